"""Calls the library's reader of trial logs."""

from __future__ import annotations

import os

from ._library import check, ffi, lib, new_handle
from ._table import Column, Table


def read_table(path: str | os.PathLike[str], equality_tolerance: float = 0.0) -> Table:
    """Read a log of any release, which may still be growing. A tolerance of 0 is the log's own."""
    if b"\0" in os.fsencode(path):
        raise ValueError(f"log = {path!r} holds a NUL")
    log = new_handle("log", lib.agp_log_read, os.fsencode(path), equality_tolerance)
    native, columns = ffi.new("agp_column *"), []
    for i in range(lib.agp_log_count(log)):
        check(lib.agp_log_get(log, i, native))
        texts = [ffi.string(text) for text in (native.name, *ffi.unpack(native.labels, native.label_count))]
        columns.append(
            Column.of(native, texts, ffi.buffer(native.numbers, native.rows * ffi.sizeof("double")))
        )
    ffi.release(log)
    return Table(columns)
