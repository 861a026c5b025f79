"""COCO's bbob-mixint: BBOB with four fifths of the variables made integers of 2 to 16 values."""

from ctypes import c_char_p, c_size_t, c_void_p

from ..problem import INTEGER, REAL, Problem
from .bbob import Bbob, coco, coco_problem


class Mixint(Bbob):
    name, stem = "mixint", "bbob-mixint"
    peers = ("release", "bipop")
    dimensions = (10,)
    fixed = "COCO defines it only in some multiples of five"

    def load(self, family: str, dimension: int, instance: int) -> Problem:
        suite = coco("suite", c_void_p, *[c_char_p] * 3)(b"bbob-mixint", b"instances: %d" % instance, b"")
        find = coco("suite_get_problem_by_function_dimension_instance", c_void_p, c_void_p, *[c_size_t] * 3)
        handle = find(suite, int(family[1:]), dimension, instance)
        integers = coco("problem_get_number_of_integer_variables", c_size_t, c_void_p)(handle)
        kinds = (INTEGER,) * integers + (REAL,) * (dimension - integers)
        return coco_problem(handle, dimension, self.gaps, kinds=kinds)
