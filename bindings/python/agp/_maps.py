"""Evaluates a search's points through a map, such as a pool's."""

from __future__ import annotations

import os
import traceback
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from ._evaluator import Ask, Evaluator, Tell, call_anywhere, tell_finished
from ._problem import Problem, Values
from ._result import Array
from ._search import Point


class _Answer(tuple[Any, ...]):
    """A trial's values, which know their point, because a map may return them in any order."""

    x: object = None
    error: Exception | None = None
    # The error's traceback as text, since pickling drops the traceback itself.
    trace = ""


class _RemoteTraceback(Exception):
    """Where in another process an exception was raised."""


class _Call:
    """The function that a map gets for one round.

    Most maps drop all of a round's values if one call raises. So a call in this process keeps its answer in
    `begun`, and one elsewhere returns its exception if there is a log to save the others for.
    """

    def __init__(self, problem: Problem, is_logged: bool) -> None:
        self._problem, self._is_logged, self._home = problem, is_logged, os.getpid()
        self.begun: list[Future[_Answer]] | None = []
        # Dask names its tasks by this.
        self.__name__ = "agp_trial"

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "begun": None}

    def __call__(self, x: Array) -> _Answer:
        if self.begun is not None and os.getpid() == self._home:
            future: Future[_Answer] = Future()
            future.set_running_or_notify_cancel()
            self.begun.append(future)
            try:
                future.set_result(self._evaluate(x))
            except BaseException as error:
                future.set_exception(error)
            return future.result()
        try:
            return self._evaluate(x)
        except Exception as error:
            if not self._is_logged:
                raise
            answer = _Answer()
            answer.error, answer.trace = error, traceback.format_exc()
            return answer

    def _evaluate(self, x: Array) -> _Answer:
        try:
            answer = _Answer(call_anywhere(self._problem, self._home, x))
        except StopIteration as error:
            # A map would take it for the end of its points.
            raise RuntimeError("the function raised StopIteration") from error
        answer.x = np.asarray(x).tolist()
        return answer


class MapEvaluator(Evaluator):
    """Evaluates rounds of up to `width` points, each with one call of a map.

    With `is_logged`, an error waits for the round's other trials, so that the log gets them.
    """

    def __init__(
        self, problem: Problem, map_points: Callable[..., Iterable[Any]], width: int, is_logged: bool
    ) -> None:
        self._problem, self._map, self._width, self._is_logged = problem, map_points, width, is_logged

    def run(self, ask: Ask, tell: Tell) -> None:
        while points := list(islice(iter(ask, None), self._width)):
            self._run_round(points, tell)

    def _run_round(self, points: list[Point], tell: Tell) -> None:
        call, untold = _Call(self._problem, self._is_logged), list(points)

        def take(answer: Any) -> None:
            if isinstance(answer, _Answer) and answer.error is not None:
                raise answer.error from _RemoteTraceback(f"\n{answer.trace}")
            point = untold.pop(_place(answer, untold) or 0)
            tell(point, self._values(point, answer))

        def take_if_untold(_: object, answer: Any) -> None:
            if _place(answer, untold) is not None:
                take(answer)

        answers: Iterator[Any] = iter(())
        try:
            answers = map(_awaited, self._map(call, [point.x.copy() for point in points]))
            for answer in islice(answers, len(points)):
                take(answer)
        except BaseException as error:
            must_wait = self._is_logged and isinstance(error, Exception)
            if call.begun:
                # To read on would make a lazy map begin more trials.
                tell_finished(list(call.begun), take_if_untold, must_wait)
            elif must_wait:
                # The first error is the one to report.
                with suppress(Exception):
                    for answer in answers:
                        with suppress(Exception):
                            take_if_untold(None, answer)
            raise
        if untold:
            count = len(points) - len(untold)
            raise ValueError(f"the map in workers gave {count} values for {len(points)} points")

    def _values(self, point: Point, answer: Any) -> Values:
        """Return a trial's values. A map that works on all points at once gives what the function would."""
        return answer if isinstance(answer, tuple) else self._problem.complete(point.x, answer)


def _awaited(answer: Any) -> Any:
    """Return what a map gave, or its result if it is a future, as from Dask's map."""
    return answer.result() if hasattr(answer, "add_done_callback") else answer


def _place(answer: Any, points: list[Point]) -> int | None:
    """Return which of the points an answer belongs to, if it says."""
    if not isinstance(answer, _Answer):
        return None
    return next((i for i, point in enumerate(points) if point.x.tolist() == answer.x), None)
