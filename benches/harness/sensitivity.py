"""The effect of every tuned number and mechanism, for a library built with the feature `ablation`.

Each run has all the numbers raised or lowered at random, and a few mechanisms turned off. A regression then
separates their effects, so every run counts for every name.
"""

import os
import re
from pathlib import Path

import numpy as np

from .ground import Case
from .methods import ENVIRONMENT
from .problem import Array
from .reporting import BenchError, table
from .runner import Run, Runner

PARAMETERS = Path(__file__).resolve().parents[2] / "src" / "parameters.rs"
CHANCE_OF_ABSENCE = 0.04
# A tenth fewer trials to the first hit count as much as a score that is higher by 0.01.
WORTH_OF_TRIALS = 0.1


def factor(value: float) -> float:
    """Tolerances move further, and a share stays below 1."""
    return 3 if value < 1e-3 else value**-0.3 if 0.25 < value < 1 else 1.5


def score(run: Run, outcome: list[int]) -> float:
    if run.case.ground.measure == "hit":
        return float(-WORTH_OF_TRIALS * np.log(outcome[0] if outcome[1] else run.limit))
    return float(np.mean(outcome)) / len(run.problem.targets)


def regress(settings: Array, scores: Array) -> tuple[Array, Array]:
    """The effects and their standard errors. The first axis is the pass, and the second the problem."""
    passes, problems, names = settings.shape
    x = (settings - settings.mean(axis=0)).reshape(-1, names)
    y = (scores - scores.mean(axis=0)).ravel()
    inverse = np.linalg.inv(x.T @ x + np.eye(names))
    effects = inverse @ x.T @ y
    variance = np.sum((y - x @ effects) ** 2) / max(1, (passes - 1) * problems - names)
    return effects, np.sqrt(variance * np.diag(inverse))


def effects_table(runner: Runner, grounds: list[list[Case]], passes: int) -> str:
    if passes < 2:
        raise BenchError("--sensitivity needs at least 2 passes")
    source = PARAMETERS.read_text()
    factors = {name: factor(float(value)) for name, value in re.findall(r"(\w+) = ([\d._e-]+);", source)}
    mechanisms = re.findall(r"^ +(\w+);$", source, re.MULTILINE)
    cases = [case for cases in grounds for case in cases]
    runs = [run for case in cases for run in runner.runs(case, "agp", runner.instances, runner.count)]
    random = np.random.default_rng(0)
    signs = random.choice([-1.0, 1.0], (passes, len(runs), len(factors)))
    absent = random.random((passes, len(runs), len(mechanisms))) < CHANCE_OF_ABSENCE
    scores = np.empty((passes, len(runs)))
    for k, i in np.ndindex(passes, len(runs)):
        scales = (f"{name}={size**sign}" for (name, size), sign in zip(factors.items(), signs[k, i]))
        os.environ[ENVIRONMENT["scale"]] = ",".join(scales)
        os.environ[ENVIRONMENT["without"]] = ",".join(np.compress(absent[k, i], mechanisms))
        with np.errstate(all="ignore"):
            scores[k, i] = score(runs[i], runs[i].perform(runner.agp))
    if not np.ptp(scores, axis=0).any():
        raise BenchError("no run changed: build the library with the feature `ablation`")

    settings, labels = np.concatenate([signs, absent], axis=2), np.array([r.case.ground.name for r in runs])
    overall = regress(settings, scores)
    apart = {
        name: regress(settings[:, labels == name], scores[:, labels == name]) for name in np.unique(labels)
    }
    rows = []
    titles = [f"{name} × {size:.2f}" for name, size in factors.items()] + [f"no {m}" for m in mechanisms]
    for j, title in enumerate(titles):
        clearest = max(apart, key=lambda name: abs(apart[name][0][j] / apart[name][1][j]))  # noqa: B023
        cells = [f"{effects[j]:+.4f} ±{errors[j]:.4f}" for effects, errors in (overall, apart[clearest])]
        rows.append([title, cells[0], f"{clearest} {cells[1]}"])
    return f"{table(['change', 'all grounds', 'the clearest'], rows)}\n{scores.size:,} runs.\n"
