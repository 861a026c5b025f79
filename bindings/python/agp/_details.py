"""What a log can keep of a trial beside its values, and its translation to `agp_details`."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any, TypedDict

from ._library import c_text, doubles, ffi
from ._values import real_numbers


class Details(TypedDict, total=False):
    """The keyword arguments of `Search.tell` and `Search.add`, which only the log hears of.

    Attributes:
        start: When the trial began, as from `time.time()`. The default is when its point was asked for.
        seconds: How long it took. The default is from the ask to the tell.
        folder: Where its files are.
        failure: Why it failed.
        outputs: Further results, by name. Those of a log's first trial get columns.
    """

    start: float | None
    seconds: float | None
    folder: str | os.PathLike[str] | None
    failure: str | None
    outputs: Mapping[str, float] | None


def native_details(details: Details) -> tuple[Any, list[Any]]:
    """Return the `agp_details`, and the arrays that it points to."""
    if not details:
        return ffi.NULL, []
    for name in details.keys() - Details.__annotations__.keys():
        raise TypeError(f"{name!r} is none of a trial's details: {', '.join(Details.__annotations__)}")
    outputs = details.get("outputs") or {}
    numbers = real_numbers("the outputs", list(outputs.values()))
    if len(numbers) != len(outputs):
        raise ValueError("each of the outputs must be one number")
    texts = os.fsdecode(details.get("folder") or ""), details.get("failure") or ""
    arrays = [c_text("a detail", text.replace("\0", " ")) for text in texts]
    names = [c_text("an output's name", name) for name in outputs]
    arrays += [ffi.new("char *[]", names), doubles(numbers)]
    times = details.get("start") or 0.0, details.get("seconds") or 0.0
    return ffi.new("agp_details *", [*times, *arrays, len(names)]), arrays + names
