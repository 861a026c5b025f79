"""The C library, its errors as exceptions, and the package's warnings."""

from __future__ import annotations

import importlib
import sys
import warnings
from typing import Any

import numpy as np

# maturin generates this module from the library's sources.
_native: Any = importlib.import_module("._native", __package__)
ffi = _native.ffi
lib = _native.lib


class Error(RuntimeError):
    """The library refused a trial log, or failed. Bad arguments raise ValueError, and a full disk OSError."""


def text(pointer: Any) -> str:
    """Return a C string of the library's."""
    return str(ffi.string(pointer).decode(errors="replace"))


VERSION = text(lib.agp_version())
_EXCEPTIONS: dict[int, type[Exception]] = {
    lib.AGP_ERROR_ARGUMENT: ValueError,
    lib.AGP_ERROR_MEMORY: MemoryError,
    lib.AGP_ERROR_IO: OSError,
}


def check(status: int) -> int:
    """Return a status that is no error, and raise the exception for one that is."""
    if status < 0:
        raise _EXCEPTIONS.get(status, Error)(text(lib.agp_last_error()))
    return status


def warn(message: str) -> None:
    """Warn of a call that is allowed but is likely a mistake, at the caller's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in (__package__, "scipy"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def doubles(numbers: Any) -> Any:
    """Return a C array of the numbers, which keeps their memory alive."""
    return ffi.from_buffer("double[]", np.ascontiguousarray(numbers, dtype=float))


def c_text(what: str, text: str) -> Any:
    """Return a C string in UTF-8."""
    if not isinstance(text, str) or "\0" in text:
        raise ValueError(f"{what} must be a string without NUL, not {text!r}")
    return ffi.new("char[]", text.encode(errors="backslashreplace"))


def new_handle(kind: str, create: Any, *arguments: Any) -> Any:
    """Return a new `agp_<kind>`, which is freed when nothing refers to it."""
    handle = ffi.new(f"agp_{kind} **")
    check(create(*arguments, handle))
    return ffi.gc(handle[0], getattr(lib, f"agp_{kind}_free"))
