"""Notices trials that run side by side and write over each other's files."""

from __future__ import annotations

import os
from contextlib import suppress
from itertools import islice

# A program that writes a file does so from its first trials, and a cluster's file system is slow to list.
_LOOKS = 20
_MOST_FILES = 1000


def _files() -> dict[str, tuple[int, int]]:
    """Return the time of change and the size of each file in the current folder."""
    files = {}
    with suppress(OSError), os.scandir() as entries:
        for entry in islice(entries, _MOST_FILES):
            with suppress(OSError):
                if entry.is_file():
                    files[entry.name] = entry.stat().st_mtime_ns, entry.stat().st_size
    return files


class SharedFolder:
    """Watches the current folder for a file that is rewritten. One that only grows, as a log does, is not."""

    def __init__(self) -> None:
        self._files = _files()
        self._looks_left = _LOOKS
        self._suspects: set[str] = set()

    def rewritten_file(self) -> str | None:
        """Return the name of a file that has been seen rewritten twice. It does so only once."""
        if not self._looks_left:
            return None
        self._looks_left -= 1
        before, self._files = self._files, _files()
        for name, (changed, size) in self._files.items():
            if name in before and changed != before[name][0] and size <= before[name][1]:
                # A file that is being appended to has its new time a moment before its new size.
                if name in self._suspects:
                    self._looks_left = 0
                    return name
                self._suspects.add(name)
        return None
