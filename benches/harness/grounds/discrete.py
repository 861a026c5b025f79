"""Discrete and mixed families on which the default method may be tuned."""

from typing import Any

import numpy as np

from ..problem import Array, rotation
from .designs import (
    SWITCH,
    Design,
    Designs,
    Random,
    best_subset,
    category,
    cheapest,
    every_point,
    integer,
    real,
    sparse_pairs,
    total,
)


def wide_valley(random: Random, n: int) -> Design:
    """A rotated quadratic over integers up to a million, whose real minimiser lies between them."""
    centre = random.uniform(1e5, 9e5, n)
    r = np.linalg.qr(np.logspace(-0.5, 0.7, n)[:, None] * rotation(random, n))[1]

    def nearest(tail: list[int], spent: float, best: tuple[float, list[int]]) -> tuple[float, list[int]]:
        """Enumerates from the last variable on, outwards from each one's best value, while that can gain."""
        if (i := n - 1 - len(tail)) < 0:
            return spent, tail
        middle = centre[i] - r[i, i + 1 :] @ (tail - centre[i + 1 :]) / r[i, i]
        for value in sorted(range(int(middle) - 50, int(middle) + 51), key=lambda v: abs(v - middle)):
            if (cost := spent + (r[i, i] * (value - middle)) ** 2) >= best[0]:
                return best
            best = nearest([value, *tail], cost, best)
        raise AssertionError("the window is too narrow")

    return Design(
        [integer(0, 10**6)] * n,
        lambda x: 100 + np.square(r @ (x - centre)).sum(),
        lambda: nearest([], 0, (np.inf, []))[1],
    )


def knapsack(random: Random, n: int) -> Design:
    """Three capacities. An item's worth goes with its weights, so no item is plainly the best."""
    weights = random.integers(5, 100, (3, n))
    worth, room = weights.mean(0) + random.uniform(0, 40, n), np.floor(0.4 * weights.sum(1))
    return Design(
        [SWITCH] * n,
        lambda x: [*(weights @ x - room), -worth @ x],
        lambda: cheapest(-worth[:, None] * [0, 1], uses=weights[..., None] * [0, 1], high=room),
        inequalities=3,
    )


def allocation(random: Random, n: int) -> Design:
    """A fixed number of units among sites, with falling returns and a cost for opening each site."""
    units, demand = np.arange(25), random.uniform(20, 200, (n, 1))
    costs = demand / (1 + units * random.uniform(0.1, 1, (n, 1))) + random.uniform(0, 30, (n, 1)) * (
        units > 0
    )
    return Design(
        [integer(0, 24)] * n,
        lambda x: [x.sum() - 7 * n, total(costs, x)],
        lambda: cheapest(costs, uses=[[units] * n], low=7 * n, high=7 * n),
        equalities=1,
    )


def portfolio(random: Random, n: int) -> Design:
    """The least variance of exactly k of n assets, which share three factors."""
    k, factors = n // 4 + 1, random.normal(0, 1, (n, 3))
    covariance = factors @ factors.T + np.diag(random.uniform(0.5, 3, n))
    return Design(
        [SWITCH] * n,
        lambda x: [x.sum() - k, x @ covariance @ x],
        lambda: best_subset(n, k, lambda s: covariance[s[:, :, None], s[:, None, :]].sum((1, 2))),
        equalities=1,
    )


def machines(random: Random, n: int) -> Design:
    """Each job goes to one of four machines with limited hours, and is cheaper where it takes longer."""
    hours = random.integers(5, 26, (n, 4))
    costs, uses = 35 - hours + random.uniform(-8, 8, (n, 4)), hours * np.eye(4)[:, None, :]
    room = np.maximum(np.floor(0.22 * hours.sum(0)), total(uses, np.arange(n) % 4))
    return Design(
        [category(4)] * n,
        lambda x: [*(total(uses, x) - room), total(costs, x)],
        lambda: cheapest(costs, uses=uses, high=room),
        inequalities=4,
    )


def cantilever(random: Random, n: int) -> Design:
    """The lightest beam whose segments have depths from a catalogue, under a limit on its deflection."""
    depths, lengths = np.cumprod(random.uniform(1.04, 1.2, 16)), random.uniform(0.5, 1.5, n)
    reach = np.cumsum([0, *lengths])
    bending, weights = np.diff(reach**3)[:, None] / depths**3, lengths[:, None] * depths
    bending /= bending[:, 9].sum() * random.uniform(0.8, 1.2)
    return Design(
        [integer(0, 15)] * n,
        lambda x: [total(bending, x) - 1, total(weights, x)],
        lambda: cheapest(weights, uses=[1e3 * bending], high=1e3),
        inequalities=1,
    )


def chain(random: Random, n: int) -> Design:
    """Stages with five labels each, and a cost for each two labels that follow one another."""
    costs, links = (
        random.uniform(0, 1, (n, 5)),
        {(i, i + 1): random.uniform(0, 1.5, (5, 5)) for i in range(n - 1)},
    )
    return Design([category(5)] * n, lambda x: total(costs, x, links), lambda: cheapest(costs, links))


def spin_glass(random: Random, n: int) -> Design:
    """Each switch wants to agree or to disagree with about four others."""
    fields = random.normal(0, 0.5, (n, 1)) * [-1, 1]
    bonds = {pair: random.normal() * (2 * np.eye(2) - 1) for pair in sparse_pairs(random, n, 2 * n)}
    return Design([SWITCH] * n, lambda x: total(fields, x, bonds), lambda: cheapest(fields, bonds))


def generators(random: Random, n: int) -> Design:
    """Which generators run, and at what power, to meet a demand at the least cost."""
    m = n // 2
    low, high = random.uniform(10, 30, m), random.uniform(60, 150, m)
    fixed, linear, square = (
        random.uniform(100, 500, m),
        random.uniform(5, 12, m),
        random.uniform(0.03, 0.12, m),
    )
    demand = 0.45 * high.sum()

    def values(on: Any, power: Array) -> list[Array]:
        return [
            1 - (on * power).sum(-1) / demand,
            (on * (fixed + linear * power + square * power**2)).sum(-1),
        ]

    def solve() -> list[float]:
        """For each set of generators, bisects for the least marginal price that meets the demand."""
        on, price = every_point(m, 2), np.full((2**m, 1), 64.0)

        def powers(at: Array) -> Array:
            return np.array(np.clip((at - linear) / (2 * square), low, high))

        for step in 0.5 ** np.arange(-5, 45):
            price -= step * (values(on, powers(price - step))[0] <= -1e-12)[:, None]
        shortfall, cost = values(on, powers(price))
        best = np.where(shortfall <= 0, cost, np.inf).argmin()
        return [*on[best], *powers(price)[best]]

    return Design(
        [*[SWITCH] * m, *map(real, low, high)], lambda x: values(x[:m], x[m:]), solve, inequalities=1
    )


def moving_bowl(random: Random, n: int) -> Design:
    """Each choice has a cost of its own, and moves the centre of a rotated bowl in the reals."""
    m = n // 3
    costs, shifts = random.uniform(1, 3, (m, 5)), random.uniform(-4, 4, (n - m, m, 5)) / m
    shape = np.logspace(-0.5, 0.3, n - m)[:, None] * rotation(random, n - m)
    return Design(
        [category(5)] * m + [real(-5, 5)] * (n - m),
        lambda x: total(costs, x[:m]) + np.square(shape @ (x[m:] - total(shifts, x[:m]))).sum(),
        lambda: [*costs.argmin(1), *total(shifts, costs.argmin(1))],
    )


class Discrete(Designs):
    name = "discrete"
    sizes = {
        wide_valley: (3, 5, 8),
        knapsack: (13, 20, 30),
        allocation: (5, 10, 19),
        portfolio: (12, 17, 23),
        machines: (7, 12, 20),
        cantilever: (4, 9, 16),
        chain: (6, 13, 25),
        spin_glass: (12, 21, 30),
        generators: (6, 12, 20),
        moving_bowl: (4, 9, 15),
    }
