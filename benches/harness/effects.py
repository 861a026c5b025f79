"""Libraries or settings against a base, on the same problems, with paired standard errors."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from . import tables
from .ground import Case
from .problem import Array
from .reporting import table
from .runner import Scores

SPLITS = ("ground", "case", "budget", "group", "problem")
# For each column: whether it counts trials, and the terms of its mean in blocks of equal weight.
Terms = dict[tuple[str, bool], list[Array]]


def terms(comparison: tables.Comparison, by: list[str]) -> Terms:
    """A term is a run's mean score. For hits, a family's terms average to the logarithm of its mean trials,
    and vary as that logarithm does to the first order."""
    columns: Terms = defaultdict(list)

    def add(case: Case, family: str, budget: str, values: Array) -> None:
        names = {"case": case.title, "budget": budget, "group": case.ground.group(family), "problem": family}
        words = dict.fromkeys([case.ground.name, *(names.get(split) for split in by)])
        columns[" ".join(filter(None, words)), case.ground.measure == "hit"].append(values)

    for case, row in comparison.items():
        scores: Scores = row["agp"]
        for family in scores.rows:
            if case.ground.measure == "hit":
                spent = scores.spent(family)
                add(case, family, "", np.log(spent.mean()) + spent / spent.mean() - 1)
            elif "budget" in by:
                for budget in tables.budgets(case, scores):
                    add(case, family, case.heading(budget), scores.at(budget, family))
            else:
                add(
                    case,
                    family,
                    "",
                    np.mean([scores.at(b, family) for b in tables.budgets(case, scores)], axis=0),
                )
    return columns


def difference(base: list[Array], other: list[Array]) -> tuple[float, float]:
    """The mean of the blocks' differences, and its standard error over the pairs of runs."""
    changes = np.concatenate(other) - np.concatenate(base)
    weights = np.concatenate([np.full(len(block), 1 / len(block) / len(base)) for block in base])
    mean, n = float(weights @ changes), len(changes)
    return mean, float(np.linalg.norm(weights * (changes - mean)) * np.sqrt(n / (n - 1))) if n > 1 else np.nan


def cell(base: list[Array], other: list[Array], counts_trials: bool) -> str:
    if other is base:
        mean = np.mean([block.mean() for block in base])
        return f"{np.exp(mean):,.0f}" if counts_trials else f"{mean:.3f}"
    if all(map(np.array_equal, base, other)):
        return "="
    change, error = difference(base, other)
    text = f"{np.expm1(change):+.0%} ±{error:.0%}" if counts_trials else f"{change:+.3f} ±{error:.3f}"
    return text.replace("0.", ".") + "*" * (abs(change) > 2 * error)


def effects_table(contenders: dict[str, list[tables.Comparison]], by: list[str]) -> str:
    """The contender "base" comes first. Each has a comparison for each ground."""
    columns = {
        name: {key: blocks for comparison in grounds for key, blocks in terms(comparison, by).items()}
        for name, grounds in contenders.items()
    }
    base, first = next(iter(columns.values())), next(iter(contenders["base"][0])).ground.name
    lines = [["", *(title for title, _ in base), f"{first} cells behind"]]
    for name, column in columns.items():
        behind = "{} of {}".format(*tables.cells_behind(contenders[name][0]))
        lines.append([name, *(cell(base[key], column[key], key[1]) for key in base), behind])
    if len(lines[0]) > max(len(lines), 14):
        lines = [list(line) for line in zip(*lines)]
    legend = "Scores should rise, trials (%) fall. * is beyond two standard errors, and = is no change."
    return f"{table(lines[0], lines[1:])}\n{legend}\n"
