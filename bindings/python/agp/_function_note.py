"""What a log keeps of a Python function, so that a resume can say what has changed."""

from __future__ import annotations

import hashlib
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from types import CodeType
from typing import Any, NamedTuple

import numpy as np

from ._resume import Change

_DEEPEST = 6


def _digest(value: Any) -> str:
    """Return a digest of numbers, texts, arrays and code. No other object is sure to stay the same."""
    digest = hashlib.sha256()

    def take(value: Any, depth: int) -> None:
        if isinstance(value, CodeType):
            value = value.co_code, value.co_consts, value.co_names
        if isinstance(value, (tuple, list, dict)) and depth < _DEEPEST:
            for each in value.items() if isinstance(value, dict) else value:
                take(each, depth + 1)
        elif type(value) in (np.ndarray, np.ma.MaskedArray) and not value.dtype.hasobject:
            digest.update(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
        elif isinstance(value, (str, bytes, int, float, complex, np.number)):
            digest.update(str(value).encode(errors="replace"))
        digest.update(b",")

    take(value, 0)
    return digest.hexdigest()[:8]


def _arrays_of(function: Any) -> list[Any]:
    """Return the arrays that a function names, which are usually the data that it fits."""
    named = [function.__globals__.get(name) for name in function.__code__.co_names]
    for cell in function.__closure__ or ():
        # A cell may still be empty.
        with suppress(ValueError):
            named.append(cell.cell_contents)
    return [each for each in named if isinstance(each, np.ndarray)]


class Note(NamedTuple):
    """The caller's `log_note`, and digests of `args` and of a function's name, code and arrays."""

    own: str
    args: str
    name: str
    code: str
    arrays: str

    @classmethod
    def of(cls, function: Any, args: tuple[Any, ...], own: str | None) -> Note:
        """Describe a function. Only one that was written with `def` can be known again by its name."""
        name = code = arrays = ""
        if (
            isinstance(getattr(function, "__code__", None), CodeType)
            and function.__code__.co_name != "<lambda>"
        ):
            # Each release of Python compiles the same source to other code.
            name = _digest((function.__code__.co_name, sys.version_info[:2]))
            code, arrays = _digest(function.__code__), _digest(_arrays_of(function))
        return cls(own or "", _digest(args), name, code, arrays)

    @classmethod
    def read(cls, text: str) -> Note | None:
        """Return the note in a log, unless another program wrote that."""
        match = re.fullmatch(r"(.*?) ?python:(\w+):(\w*):(\w*):(\w*)", text, re.DOTALL)
        return cls(*match.groups()) if match else None

    def text(self) -> str:
        """Return the note for the log."""
        return f"{self.own}{' ' if self.own else ''}python:{':'.join(self[1:])}"

    def changes_since(self, old: Note) -> Iterator[Change]:
        """Name what differs from an earlier run."""
        if old.own != self.own:
            yield Change(f"log_note has changed from {old.own!r} to {self.own!r}", True)
        if old.args != self.args:
            yield Change("args have changed", old.code == self.code)
        if old.name == self.name and old.code != self.code:
            yield Change("the function's code has changed", False)
        elif old.name == self.name and old.arrays != self.arrays:
            yield Change("an array that the function reads has changed", True)
