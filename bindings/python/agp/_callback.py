"""Calls a callback in whichever of SciPy's forms it asks for."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from ._result import Result
from ._search import Search

Callback = Callable[..., Any]


def _parameters(callback: Callback) -> list[inspect.Parameter]:
    try:
        if sys.version_info >= (3, 14):
            from annotationlib import Format

            # An annotation may name what only a type checker imports.
            return list(inspect.signature(callback, annotation_format=Format.FORWARDREF).parameters.values())
        return list(inspect.signature(callback).parameters.values())
    except ValueError:
        return []


def _adapted(callback: Callback) -> Callable[[Result], Any]:
    parameters = _parameters(callback)
    names = [each.name for each in parameters]
    needed = [
        each.name for each in parameters if each.default is each.empty and each.kind < each.VAR_POSITIONAL
    ]
    if names == ["intermediate_result"]:
        return lambda result: callback(intermediate_result=result)
    # differential_evolution
    if len(needed) == 2 and needed[1].startswith("conv"):
        return lambda result: callback(result.x, 1 - result.unvisited)
    if "convergence" in names:
        return lambda result: callback(result.x, convergence=1 - result.unvisited)
    # trust-constr
    if len(needed) == 2:
        return lambda result: callback(result.x, result)
    # dual_annealing's context of 1 is a minimum from a local search, and basinhopping's 1 an accepted one.
    if len(needed) == 3:
        return lambda result: callback(result.x, result.fun, 1)
    return lambda result: callback(result.x)


def notifier(callback: Callback | None) -> Callable[[Search], None]:
    """Return what to do after a trial: call the callback, and obey it."""
    if callback is None:
        return lambda _: None
    call = _adapted(callback)

    def notify(search: Search) -> None:
        try:
            answer = call(search.result())
        except StopIteration:
            answer = True
        if isinstance(answer, (bool, np.bool_)) and answer:
            search.stop()

    return notify
