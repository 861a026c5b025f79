"""The other optimisers for discrete variables. Each restarts until stopped, and puts violation first."""

from __future__ import annotations

from typing import Any

import numpy as np

from .meter import EQUALITY_TOLERANCE, Meter
from .peers import starts
from .problem import CATEGORY, Array, Problem

# Raise this with any change to the climber or its regression, whose stored results it names.
VERSION = "1"
# A climber restarts after this many trials per variable without a gain.
PATIENCE = 30


def penalised(problem: Problem, values: Array) -> Any:
    """For a trial's values, or rows of them: the objective, or a huge number that rises with violation."""
    g, h = values[..., : problem.inequalities], values[..., problem.inequalities : problem.constraints]
    violation = np.maximum(g, 0).sum(-1) + np.maximum(abs(h) - EQUALITY_TOLERANCE, 0).sum(-1)
    return np.fmin(np.where(violation > 0, 1e15 * (1 + violation), values[..., -1]), 1e300)


def moves(problem: Problem, x: Array, count: int) -> Array:
    """Each changes one to three variables: to another label, or by a step of random magnitude."""
    shape, sides, discrete = (count, len(x)), problem.upper - problem.lower, problem.discrete
    steps = np.where(
        discrete,
        np.floor((1 + sides / 2) ** np.random.random(shape)),
        sides * 1e-4 ** np.random.random(shape),
    )
    steps *= np.random.choice([-1, 1], shape)
    stepped = np.where((x + steps < problem.lower) | (x + steps > problem.upper), x - steps, x + steps)
    labels = problem.lower + (x - problem.lower + 1 + np.floor(sides * np.random.random(shape))) % (sides + 1)
    changed = np.where(
        np.equal(problem.kinds, CATEGORY), labels, np.clip(stepped, problem.lower, problem.upper)
    )
    return np.where(np.random.random(shape).argsort(1) < np.random.randint(1, 4, (count, 1)), changed, x)


class Regression:
    """Fits every value with an effect for each label, and a slope and a square for each other variable."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.is_label = problem, np.equal(problem.kinds, CATEGORY)
        ranges = [(i, range(int(problem.upper[i]) + 1)) for i in np.flatnonzero(self.is_label)]
        self.labels = (
            np.array([(i, label) for i, labels in ranges for label in labels], dtype=int).reshape(-1, 2).T
        )
        size = self.features(problem.lower[None]).shape[1]
        self.normal, self.moments = 1e-8 * np.eye(size), np.zeros((size, problem.constraints + 1))
        self.seen: set[bytes] = set()

    def features(self, points: Array) -> Array:
        unit = ((points - self.problem.lower) / (self.problem.upper - self.problem.lower))[:, ~self.is_label]
        return np.hstack(
            [np.ones((len(points), 1)), unit, unit**2, points[:, self.labels[0]] == self.labels[1]]
        )

    def add(self, x: Array, values: Array) -> None:
        self.seen.add(x.tobytes())
        if np.isfinite(values).all():
            row = self.features(x[None])
            self.normal += row.T * row
            self.moments += row.T * values

    def best_move(self, x: Array) -> Array:
        points = moves(self.problem, x, 200)
        predicted = self.features(points) @ np.linalg.solve(self.normal, self.moments)
        ranked = points[penalised(self.problem, predicted).argsort()]
        return np.array(next((point for point in ranked if point.tobytes() not in self.seen), ranked[0]))


def climber(meter: Meter, model: Regression | None = None) -> None:
    """Keeps any move that is no worse. With a model, every other move is the model's best."""
    problem = meter.problem
    while True:
        x, best, idle = np.random.uniform(*problem.widened()), np.inf, 0
        x = np.where(problem.discrete, np.round(x), x)
        while idle < PATIENCE * problem.dimension:
            point = model.best_move(x) if model and meter.trials % 2 else moves(problem, x, 1)[0]
            values = meter.values(point)
            if model:
                model.add(point, values)
            value = penalised(problem, values)
            idle = 0 if value < best else idle + 1
            x, best = (point, value) if value <= best else (x, best)


def regression(meter: Meter) -> None:
    climber(meter, Regression(meter.problem))


def differential_evolution(meter: Meter) -> None:
    from scipy import optimize

    problem = meter.problem
    while True:
        optimize.differential_evolution(
            lambda x: penalised(problem, meter.values(x)),
            optimize.Bounds(problem.lower, problem.upper),
            integrality=problem.discrete,
            polish=False,
            tol=1e-8,
            rng=np.random.randint(2**31),
        )


def cma_with_margin(meter: Meter) -> None:
    """In the unit cube, with a first step of a fifth of the side."""
    from cmaes import CMAwM

    problem = meter.problem
    sides, cube = problem.upper - problem.lower, np.tile([0.0, 1.0], (problem.dimension, 1))
    for start in starts(problem):
        search = CMAwM(
            (start - problem.lower) / sides,
            0.2,
            cube,
            problem.discrete / sides,
            seed=np.random.randint(2**31),
        )
        while not search.should_stop():
            asked = [search.ask() for _ in range(search.population_size)]
            search.tell(
                [(raw, penalised(problem, meter.values(problem.lower + sides * x))) for x, raw in asked]
            )


def tpe(meter: Meter) -> None:
    import optuna
    from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

    def distribution(low: float, high: float, kind: int) -> Any:
        if kind == CATEGORY:
            return CategoricalDistribution(range(int(low), int(high) + 1))
        return IntDistribution(int(low), int(high)) if kind else FloatDistribution(low, high)

    problem = meter.problem
    space = {
        str(i): distribution(*entry)
        for i, entry in enumerate(zip(problem.lower, problem.upper, problem.kinds))
    }
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(
        sampler=optuna.samplers.TPESampler(multivariate=True, seed=np.random.randint(2**31))
    )
    while True:
        trial = study.ask(space)
        study.tell(
            trial, float(penalised(problem, meter.values(np.array([trial.params[name] for name in space]))))
        )
