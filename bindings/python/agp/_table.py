"""A trial log's columns, as the library's reader gives them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ._result import Array

# In the order of the library's codes.
_ROLES = "variable", "inequality", "equality", "objective", "residual", "output", "detail"
_KINDS = "real", "log", "int", "category", "logint"


@dataclass(frozen=True, eq=False)
class Column:
    """An `agp_column`. With `labels`, each number is a position among them."""

    name: str
    role: str
    kind: str
    numbers: Array
    labels: list[str]
    values: Array
    lower: float
    upper: float
    residuals: int
    maximize: bool

    @classmethod
    def of(cls, native: Any, texts: list[bytes], numbers: Any) -> Column:
        """Copy a column of the library's, given its name and labels, and the bytes of its numbers."""
        name, *labels = (text.decode() for text in texts)
        role, kind, array = _ROLES[native.role], _KINDS[native.kind], np.frombuffer(numbers).copy()
        values = np.fromiter(native.values[0 : native.value_count] if native.value_count else (), float)
        return cls(
            name,
            role,
            kind,
            array,
            labels,
            values,
            native.lower,
            native.upper,
            native.residuals,
            native.maximize,
        )


@dataclass(frozen=True, eq=False)
class Table:
    """The trials of a log, in the order finished."""

    columns: list[Column]

    def __len__(self) -> int:
        return len(self.columns[0].numbers)

    def of(self, *roles: str) -> list[Column]:
        """Return the columns with these roles."""
        return [column for column in self.columns if column.role in roles]

    def detail(self, name: str) -> Column:
        """Return a column such as "feasible" or "folder"."""
        return next(column for column in self.of("detail") if column.name == name)

    def texts(self, name: str) -> list[str]:
        """Return the texts of a detail, for the trials that have one."""
        column = self.detail(name)
        return [column.labels[int(k)] for k in column.numbers[~np.isnan(column.numbers)]]

    def notes(self) -> list[str]:
        """Return the notes of the runs that made the trials, the latest first."""
        return list(dict.fromkeys(reversed(self.texts("note"))))
