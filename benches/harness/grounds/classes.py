"""The problems of c_examples/problems, on which the trials to the first hit are counted."""

import ctypes
import itertools
from ctypes import c_char_p, c_double, c_size_t, c_void_p
from dataclasses import replace
from functools import partial

import numpy as np

from ..ground import Case, Ground
from ..meter import fields, native
from ..problem import Problem

# These slow down so steeply that full budgets would take hours. 0 is for a method that cannot run.
CAPS = {"direct": 150_000, "mlsl": 100_000, "direct-l": 50_000, "dlib": 500}
CONSTRAINED_CAPS = {"direct": 2_000, "direct-l": 2_000, "mlsl": 0, "dlib": 0}
NO_TARGET = np.array([-np.inf])


class Made(ctypes.Structure):
    _fields_ = fields(
        ("problem", c_void_p),
        ("dimension constraints budget", c_size_t),
        ("lower upper solution", ctypes.POINTER(c_double)),
        ("minimum", c_double),
    )


class Classes(Ground):
    name = "classes"
    measure = "hit"
    peers: tuple[str, ...] = ("classic", "ags", "direct", "direct-l", "mlsl", "dlib")
    instances = {"tuning": range(10**6), "report": range(10**6, 2 * 10**6)}
    instances_per_count = 10

    def families(self) -> list[str]:
        family = partial(native("family", c_char_p, c_char_p, c_size_t), self.name.encode())
        return [name.decode() for name in itertools.takewhile(bool, map(family, itertools.count()))]

    def load(self, family: str, dimension: int, instance: int) -> Problem:
        made, make = Made(), native("make", None, c_char_p, c_size_t, c_size_t, c_void_p)
        make(self.name.encode(), self.families().index(family), instance, ctypes.addressof(made))
        n = made.dimension
        lower, upper, solution = np.array([made.lower[:n], made.upper[:n], made.solution[:n]])
        plain = Problem(lower, upper, native("evaluate"), solution, made.minimum, NO_TARGET, made.constraints)
        return replace(plain, data=made.problem, hits=native("hits"), budget=made.budget, ordered=True)

    def limit(self, case: Case, method: str, problem: Problem) -> int:
        if method == "dlib" and problem.dimension > 2:
            return 0
        caps = CONSTRAINED_CAPS if problem.constraints else CAPS
        return min(problem.budget, caps.get(method, problem.budget)) // case.width


class Standard(Classes):
    name = "standard"
    instances_per_count = 1


class Control(Standard):
    name = "control"
    peers = ("classic", "ags")
    # The values that Globalizer reached.
    goals = {"vibration-isolation": 0.8666, "oscillation-damping": 1.0566}
    instances = {"tuning": range(1), "report": range(1)}

    def load(self, family: str, dimension: int, instance: int) -> Problem:
        targets = np.array([self.goals[family]])
        return replace(super().load(family, dimension, instance), hits=None, targets=targets)
