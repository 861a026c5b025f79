"""BBOB with the coarser targets and smaller budgets that suit spoilt or noisy values."""

import numpy as np

from .bbob import Bbob


class Simulated(Bbob):
    name = "simulated"
    peers = ()
    dimensions = (5, 10, 20)
    budgets = (10, 30, 100)
    gaps = np.logspace(2, -3, 26)


class Noisy(Bbob):
    name = "noisy"
    peers = ()
    dimensions = (3, 6)
    budgets = (100, 1000)
    variations = ("noise",)
    gaps = np.logspace(2, -2, 21)

    def families(self) -> list[str]:
        return [f"f{number}" for number in (1, 7, 8, 10, 14, 17, 19, 21)]
