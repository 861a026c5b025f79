"""Shifted, rotated, hybrid and blended functions on [-100, 100]^N, in the manner of the CEC suites."""

from ctypes import c_char_p, c_double, c_size_t, c_void_p

import numpy as np

from ..ground import Ground
from ..meter import native
from ..problem import Problem, generator, rotation

# In a blend, these bring the parts' values to like sizes.
FACTORS = {
    "ellipsoid": 1e-6,
    "cigar": 1e-6,
    "discus": 1e-6,
    "ackley": 10,
    "griewank": 10,
    "happy-cat": 10,
    "hgbat": 10,
}


class Composed(Ground):
    name = "composed"
    peers = ("release-1.1", "slsqp", "annealing", "bipop")
    dimensions = (10,)
    fixed = ""
    counts = dict.fromkeys(("agp", *peers), 5)
    # The parts are in native/composed.cpp. "+" shares the rotated variables out among them. With "/" each has
    # all the variables and a centre of its own, where it lies 100 above the one before.
    recipes = [
        "cigar",
        "rastrigin",
        "ackley",
        "schwefel",
        "ellipsoid+rastrigin+griewank",
        "rosenbrock+ackley+schwefel",
        "cigar+happy-cat+rastrigin+rosenbrock",
        "griewank+ackley+happy-cat+schwefel+ellipsoid",
        "rosenbrock/ellipsoid/rastrigin",
        "rastrigin/griewank/schwefel",
        "ackley/ellipsoid/griewank/rastrigin",
        "happy-cat/rastrigin/ackley/cigar/rosenbrock",
    ]

    def families(self) -> list[str]:
        return self.recipes

    def group(self, family: str) -> str:
        return "hybrid" if "+" in family else "blended" if "/" in family else "rotated"

    def load(self, family: str, dimension: int, instance: int) -> Problem:
        compose = native("compose", c_void_p, c_void_p, c_char_p, *[c_size_t, c_void_p] * 2, *[c_double] * 3)
        random, blended, names = (
            generator(family, instance),
            "/" in family,
            family.replace("/", "+").split("+"),
        )
        centres = random.uniform(-80, 80, (len(names), dimension))
        shares, data = np.array_split(rotation(random, dimension), len(names)), None
        for k, name in enumerate(names):
            centre, matrix = (centres[k], rotation(random, dimension)) if blended else (centres[0], shares[k])
            blend = (FACTORS.get(name, 1), 100 * k, 10 * (k + 1)) if blended else (1, 0, 0)
            if len(matrix := np.ascontiguousarray(matrix)):
                data = compose(
                    data,
                    name.encode(),
                    dimension,
                    centre.ctypes.data,
                    len(matrix),
                    matrix.ctypes.data,
                    *blend,
                )
        side, targets = np.full(dimension, 100.0), np.logspace(3, -3, 31)
        return Problem(-side, side, native("composed"), centres[0], 0, targets, data=data, unconfined=True)


class ComposedHeldOut(Composed):
    name = "composed-held-out"
    held_out = True
    recipes = [
        "zakharov",
        "grooves",
        "stepped",
        "levy",
        "zakharov+rosenbrock+stepped",
        "discus+hgbat+rings",
        "levy+griewank-rosenbrock+grooves+cigar",
        "hgbat+rings+ackley+stepped+schwefel",
        "discus/levy/hgbat",
        "schwefel/stepped/hgbat",
        "griewank-rosenbrock/rings/discus/levy",
        "levy/grooves/schwefel/griewank/stepped",
    ]
