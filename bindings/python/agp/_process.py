"""A trial's process, with all that it starts. Nothing here waits, so one thread can watch thousands."""

from __future__ import annotations

import os
import signal
import subprocess
from contextlib import suppress
from pathlib import Path
from time import monotonic

# How long a process group has between SIGTERM and SIGKILL. A launcher needs it to end its ranks.
_SECONDS_TO_END = 3.0
# A longer gap between two looks at a process means that the job was suspended.
_LONGEST_GAP = 0.25


class Process:
    """Follows a process that leads a group of its own, and ends the group after `timeout` seconds.

    The time for which the job is suspended does not count.
    """

    def __init__(self, popen: subprocess.Popen[bytes], timeout: float) -> None:
        self._popen = popen
        self._seconds_left, self._last_look = timeout, monotonic()
        self._was_ended = False

    @property
    def status(self) -> int | None:
        """The exit status of a process that is over, or None if it had to be ended."""
        return None if self._was_ended else self._popen.returncode

    def end(self) -> None:
        """Ask the group to end. `is_over` uses force if it does not."""
        if not self._was_ended:
            self._was_ended, self._seconds_left = True, _SECONDS_TO_END
            self._signal(signal.SIGTERM)

    def is_over(self) -> bool:
        """Return whether the process has gone, and its group too if that had to be ended."""
        before, self._last_look = self._last_look, monotonic()
        self._seconds_left -= min(self._last_look - before, _LONGEST_GAP)
        has_exited = self._popen.poll() is not None
        if not self._was_ended:
            if not has_exited and self._seconds_left <= 0:
                self.end()
            return has_exited
        if self._seconds_left > 0 and (not has_exited or _is_running(self._popen.pid)):
            return False
        self._signal(signal.SIGKILL)
        return has_exited

    def _signal(self, number: int) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._popen.pid, number)


def _is_running(group: int) -> bool:
    """Return whether a process group has a live member. A container may never reap the dead ones."""
    try:
        os.killpg(group, 0)
    except (ProcessLookupError, PermissionError):
        return False
    if not Path("/proc/self/stat").exists():
        return True
    for pid in filter(str.isdecimal, os.listdir("/proc")):
        with suppress(OSError, ValueError):
            state, _parent, its_group = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()[:3]
            if int(its_group) == group and state != b"Z":
                return True
    return False
