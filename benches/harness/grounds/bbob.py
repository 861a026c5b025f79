"""COCO's 24 noiseless functions, from its own package."""

from ctypes import CDLL, POINTER, c_double, c_size_t, c_void_p
from functools import cache
from typing import Any

import numpy as np

from ..ground import Case, Ground
from ..meter import declare
from ..problem import Array, Problem

# Each has five functions, except the second, which has four.
GROUPS = ("separable", "moderate", "ill-conditioned", "multimodal, with a trend", "multimodal, no trend")


@cache
def coco(name: str, result: Any, *arguments: Any) -> Any:
    """A function of COCO's C library. Its Python classes hide the minima, and would slow a run."""
    import cocoex.interface

    return declare(CDLL(cocoex.interface.__file__), f"coco_{name}", result, *arguments)


def coco_problem(handle: int, dimension: int, gaps: Array, **more: Any) -> Problem:
    corners = [f"problem_get_{end}_values_of_interest" for end in ("smallest", "largest")]
    lower, upper = (np.array(coco(name, POINTER(c_double), c_void_p)(handle)[:dimension]) for name in corners)
    solution, best = np.empty(dimension), coco("problem_get_best_value", c_double, c_void_p)(handle)
    coco("problem_get_best_parameter", None, c_void_p, c_void_p)(handle, solution.ctypes.data)
    evaluate = coco("evaluate_function", None)
    return Problem(lower, upper, evaluate, solution, best, best + gaps, data=handle, **more)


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
        return GROUPS[0 if family == "f5" else int(family[1:]) // 5]

    def load(self, family: str, dimension: int, instance: int) -> Problem:
        handle = coco("get_bbob_problem", c_void_p, *[c_size_t] * 3)(int(family[1:]), dimension, instance)
        return coco_problem(handle, dimension, self.gaps, unconfined=True)

    def count(self, case: Case, method: str) -> int:
        if case.dimension > 32 and method not in ("agp", "slsqp"):
            return 0
        if method == "lq-cma":  # it spends milliseconds on each trial
            return {2: 10, 5: 5, 10: 3}.get(case.dimension, 1)
        return 5 if method == "bipop" and case.dimension >= 20 else super().count(case, method)

    def limit(self, case: Case, method: str, problem: Problem) -> int:
        if method == "lq-cma":
            return 300 if case.dimension == 5 else 100
        return self.budgets[-1]
