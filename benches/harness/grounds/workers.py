"""BBOB with many workers: in rounds of equal costs, and in simulated time with uneven ones."""

from ..ground import Case
from .bbob import Bbob


class Rounds(Bbob):
    name = "rounds"
    peers = ("release", "cma")
    dimensions = (5, 10, 20)
    widths = (16, 64, 256, 1024)
    budgets = (10, 30, 100)

    def count(self, case: Case, method: str) -> int:
        return {16: 10, 64: 5, 256: 3, 1024: 1}[case.width]


class Async(Bbob):
    name = "async"
    peers = ("in-batches",)
    dimensions = (5, 10)
    widths = (16, 64, 256)
    budgets = (30, 100, 300)
    cost_spread = 10
    counts = {"agp": 2, "in-batches": 2}
