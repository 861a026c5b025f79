"""What the two halves of the discrete families share: their form, their scoring, and exact solvers."""

from __future__ import annotations

import inspect
import itertools
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..ground import Case, Ground
from ..meter import built, digest, fingerprint
from ..problem import CATEGORY, INTEGER, REAL, Array, Problem, generator
from ..reporting import BenchError

Random = np.random.Generator
Variable = tuple[float, float, int]
Pairs = dict[tuple[int, int], Array]
SWITCH: Variable = (0, 1, INTEGER)


def integer(low: int, high: int) -> Variable:
    return low, high, INTEGER


def category(labels: int) -> Variable:
    return 0, labels - 1, CATEGORY


def real(low: float, high: float) -> Variable:
    return low, high, REAL


@dataclass(frozen=True)
class Design:
    variables: Sequence[Variable]
    # Gives the inequalities, the equalities, and then the objective.
    function: Callable[[Array], Any]
    # Gives a point that is proven to be optimal.
    solve: Callable[[], Any]
    inequalities: int = 0
    equalities: int = 0


def total(tables: Array, x: Any, pairs: Pairs | None = None) -> Any:
    """The sum of tables[..., i, x[i]] over the variables, and of pairs[i, j][x[i], x[j]]."""
    at = x.astype(int)
    return tables[..., np.arange(len(at)), at].sum(-1) + sum(
        t[at[i], at[j]] for (i, j), t in (pairs or {}).items()
    )


def cheapest(
    costs: Array, pairs: Pairs | None = None, uses: Any = (), low: Any = -np.inf, high: Any = np.inf
) -> Array:
    """The x with the least total(costs, x, pairs), among those with low <= total(uses, x) <= high."""
    from scipy.optimize import Bounds, milp

    # There is an unknown from 0 to 1 for each value of each variable, and for each two values of each pair.
    (n, k), pairs = costs.shape, pairs or {}
    prices = np.concatenate([costs.ravel(), *(table.ravel() for table in pairs.values())])
    unknowns = np.eye(len(prices))
    single, double = (
        unknowns[: n * k].reshape(n, k, -1),
        unknowns[n * k :].reshape(len(pairs), k, k, len(prices)),
    )
    constraints = [(single.sum(1), 1, 1)]
    for (i, j), both in zip(pairs, double):
        constraints += [(both.sum(1) - single[i], 0, 0), (both.sum(0) - single[j], 0, 0)]
    if len(uses):
        constraints.append((np.reshape(uses, (-1, n * k)) @ unknowns[: n * k], low, high))
    whole = np.arange(len(prices)) < n * k
    found = milp(
        prices, integrality=whole, bounds=Bounds(0, 1), constraints=constraints, options={"mip_rel_gap": 0}
    )
    if not found.success:
        raise BenchError(f"no optimum was proven: {found.message}")
    return np.array(found.x[: n * k].reshape(n, k).argmax(1), dtype=float)


def every_point(n: int, values: int) -> Any:
    return np.indices([values] * n).reshape(n, -1).T


def best_subset(n: int, k: int, costs: Callable[[Any], Array]) -> Array:
    """`costs` takes a row of k members for each subset."""
    subsets = np.array(list(itertools.combinations(range(n), k)))
    return np.isin(range(n), subsets[costs(subsets).argmin()]).astype(float)


def sparse_pairs(random: Random, n: int, count: int) -> list[tuple[int, int]]:
    pairs = list(itertools.combinations(range(n), 2))
    return [pairs[i] for i in random.permutation(len(pairs))[:count]]


class Designs(Ground):
    peers = ("release-1.1", "rounded", "climber", "regression", "evolution", "cma-margin", "tpe")
    budgets = (30, 100, 300)
    instances = {"tuning": range(30), "report": range(102, 108)}
    instances_per_count = 3
    counts = dict.fromkeys(peers, 6) | {"rounded": 30, "tpe": 3}
    # Each family, with the numbers of variables that its instances take in turn.
    sizes: dict[Callable[[Random, int], Design], tuple[int, int, int]]
    fixed = "its instances have 3 to 30 variables as it is, odd numbers too"

    def families(self) -> list[str]:
        return [make.__name__.replace("_", "-") for make in self.sizes]

    def limit(self, case: Case, method: str, problem: Problem) -> int:
        return 30 if method == "tpe" else 300  # it spends milliseconds on each trial

    def load(self, family: str, dimension: int, instance: int) -> Problem:
        """The targets are 10%, 1% and 0.1% from the optimum, and the optimum: to 1e-6 if there are reals."""
        make, sizes = list(self.sizes.items())[self.families().index(family)]
        design = make(generator(family, instance), dimension or sizes[instance % 3])
        lower, upper, kinds = np.array(design.variables, dtype=float).T.copy()
        counts = design.inequalities, design.equalities
        problem = Problem(
            lower, upper, design.function, lower, 0, np.zeros(1), *counts, 0, tuple(map(int, kinds))
        )
        sources = [Path(file).read_bytes() for file in (inspect.getfile(make), __file__)]
        cached = built("") / f"optimum-{digest(fingerprint(problem), sources)}.npy"
        if not cached.exists():
            np.save(draft := cached.with_suffix(f".{os.getpid()}.npy"), np.array(design.solve(), dtype=float))
            draft.replace(cached)
        solution = np.load(cached)
        best = float(np.ravel(design.function(solution))[-1])
        targets = best + abs(best) * np.array([0.1, 0.01, 0.001, 1e-12 if kinds.all() else 1e-6])
        return replace(problem, solution=solution, minimum=best, targets=targets)
