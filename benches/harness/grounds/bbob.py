"""COCO's 24 noiseless functions, from its own package."""

from __future__ import annotations

import ctypes
from ctypes import c_double, c_size_t, c_void_p
from functools import cache
from typing import Any

import numpy as np

from ..ground import Case, Ground
from ..meter import declare
from ..problem import Array, Problem

# By the last function of each.
GROUPS = {
    5: "separable",
    9: "moderate",
    14: "ill-conditioned",
    19: "multimodal, with a trend",
    24: "multimodal, no trend",
}


@cache
def coco(name: str, result: Any, *arguments: Any) -> Any:
    """A function of COCO's C library. Its Python classes hide the minima, and would slow a run."""
    import cocoex.interface

    return declare(ctypes.CDLL(cocoex.interface.__file__), f"coco_{name}", result, *arguments)


def coco_problem(handle: int, dimension: int, gaps: Array, **more: Any) -> Problem:
    lower, upper = (
        np.array(
            coco(f"problem_get_{end}_values_of_interest", ctypes.POINTER(c_double), c_void_p)(handle)[
                :dimension
            ]
        )
        for end in ("smallest", "largest")
    )
    solution, best = np.empty(dimension), coco("problem_get_best_value", c_double, c_void_p)(handle)
    coco("problem_get_best_parameter", None, c_void_p, c_void_p)(handle, solution.ctypes.data)
    return Problem(
        lower, upper, coco("evaluate_function", None), solution, best, best + gaps, data=handle, **more
    )


class Bbob(Ground):
    name = "bbob"
    peers: tuple[str, ...] = ("release", "slsqp", "annealing", "bipop", "lq-cma")
    dimensions: tuple[int, ...] = (2, 5, 10, 20, 40)
    fixed = ""
    # The targets, as distances above the minimum.
    gaps = np.logspace(2, -8, 51)

    def families(self) -> list[str]:
        return [f"f{number}" for number in range(1, 25)]

    def group(self, family: str) -> str:
        return next(group for last, group in GROUPS.items() if int(family[1:]) <= last)

    def load(self, family: str, dimension: int, instance: int) -> Problem:
        handle = coco("get_bbob_problem", c_void_p, *[c_size_t] * 3)(int(family[1:]), dimension, instance)
        return coco_problem(handle, dimension, self.gaps, unconfined=True)

    def count(self, case: Case, method: str) -> int:
        if case.dimension > 32 and method not in ("agp", "slsqp"):
            return 0
        if method == "lq-cma":  # it spends milliseconds on each trial
            return {2: 10, 5: 5, 10: 3}.get(case.dimension, 1)
        return 5 if method == "bipop" and case.dimension >= 20 else 10

    def limit(self, case: Case, method: str, problem: Problem) -> int:
        if method == "lq-cma":
            return 300 if case.dimension == 5 else 100
        return self.budgets[-1]
