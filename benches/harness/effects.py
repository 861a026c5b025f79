"""Libraries or settings against a base, on the same problems, with paired standard errors."""

from collections import defaultdict

import numpy as np

from . import tables
from .problem import Array
from .reporting import table

SPLITS = ("case", "budget", "group", "problem")
# For each column: whether it counts trials, and the terms of its mean in blocks of equal weight.
Terms = dict[tuple[str, bool], list[Array]]


def terms(comparison: tables.Comparison, by: list[str]) -> Terms:
    """A term is a run's mean score. For hits, a family's terms average to the logarithm of its mean trials,
    and vary as that logarithm does to the first order."""
    columns: Terms = defaultdict(list)
    for case, row in comparison.items():
        scores, ground = row["agp"], case.ground
        for family in scores.rows:
            blocks = {case.heading(b): scores.at(b, family) for b in tables.budgets(case, scores)}
            if ground.measure == "hit":
                spent = scores.spent(family)
                blocks = {"": np.log(spent.mean()) + spent / spent.mean() - 1}
            for budget, block in blocks.items() if "budget" in by else [("", np.mean([*blocks.values()], 0))]:
                names = dict(zip(SPLITS, (case.title, budget, ground.group(family), family)))
                words = dict.fromkeys(filter(None, [ground.name, *map(names.get, by)]))
                columns[" ".join(words), ground.measure == "hit"].append(block)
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
