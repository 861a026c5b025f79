"""What all who evaluate a search's points have in common, and the plainest of them: this thread."""

from __future__ import annotations

import os
import pickle
from collections.abc import Callable, Collection
from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, Union

from ._result import Array
from ._search import Point

Function = Callable[[Array], Any]
Ask = Callable[[], Union[Point, None]]
Tell = Callable[[Point, Any], None]

# Python runs a signal's handler only when its main thread wakes. A signal that goes to another thread, or
# comes just before a wait, does not wake it, so no wait may last as long as a trial.
_WAKE_SECONDS = 0.1


class Evaluator:
    """Evaluates points one at a time, on this thread. The subclasses evaluate them elsewhere."""

    def __init__(self, function: Function) -> None:
        self.function = function

    def run(self, ask: Ask, tell: Tell) -> None:
        """Evaluate and tell points until there is none to ask for, and none outstanding."""
        function = self.function
        while point := ask():
            tell(point, function(point.x))

    def close(self) -> None:
        """End the workers that this object started."""


def call_anywhere(function: Function, home: int, x: Array) -> Any:
    """Call the function in a process that may not be `home`."""
    try:
        return function(x)
    except Exception as error:
        # An exception that does not survive pickling would break or hang the pool, and its traceback be lost.
        if os.getpid() != home:
            try:
                pickle.loads(pickle.dumps(error))
            except Exception:
                raise RuntimeError(f"the function raised {error!r}, which cannot be pickled") from error
        raise


def next_finished(finished: SimpleQueue[Future[Any]]) -> Future[Any]:
    """Wait for a future to be put in the queue."""
    while True:
        with suppress(Empty):
            return finished.get(timeout=_WAKE_SECONDS)


def tell_finished(
    futures: Collection[Future[Any]], tell: Callable[[Future[Any], Any], None], must_wait: bool
) -> None:
    """After an error, pass on the other trials' values: all of them, or those that are there already."""
    finished: SimpleQueue[Future[Any]] = SimpleQueue()
    awaited = [future for future in futures if must_wait or future.done()]
    for future in awaited:
        future.add_done_callback(finished.put)
    for _ in awaited:
        future = next_finished(finished)
        # The first error is the one to report.
        with suppress(Exception):
            if future.exception() is None:
                tell(future, future.result())
