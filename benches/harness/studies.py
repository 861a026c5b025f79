"""Measurements of agp alone on the problems with many minima. Each yields titles and Markdown tables."""

from __future__ import annotations

import subprocess
from collections.abc import Iterator
from dataclasses import replace

from .ground import Case, problem_of
from .grounds import GROUNDS
from .grounds.classes import Classes
from .meter import built
from .problem import Array, Problem
from .reporting import BenchError, table
from .runner import Runner
from .tables import ratio_cell

Sections = Iterator[tuple[str, str]]
# The settings for the values of `agp_method` and `agp_tuning`.
CLASSIC, NESTED = "method=1", "method=2"
TUNING_RULES = ("none", "maximum", "additive", "adaptive", "blended")
# The accuracy at which each class is searched in the comparison of curves and blocks.
ACCURACY = {"grishagin": 0.01, "gkls-simple-2": 0.01, "gkls-simple-3": 0.03, "gkls-simple-4": 0.02}
RELIABILITIES = [round(2 + 0.4 * step, 1) for step in range(46)]
CLASSES = Case(GROUNDS["classes"])


def whole_runs(runner: Runner, case: Case, family: str, settings: str = "") -> Array:
    scores = replace(runner, patterns=[family]).scores(case, runner.agp.changed(f"run_to_limit=0 {settings}"))
    assert scores
    return scores.rows[family]


def own_stop(runner: Runner) -> Sections:
    for case in (CLASSES, Case(GROUNDS["standard"])):
        runs = {family: whole_runs(runner, case, family) for family in runner.families(case)}
        lines = [
            [f, f"{r[:, 3].mean():.0%}", f"{r[:, 0].mean():,.0f}", f"{r[:, 0].max():,.0f}"]
            for f, r in runs.items()
        ]
        if lines:
            yield (
                f"stop-{case.name}",
                table(["problem", "minimum found", "mean trials", "most trials"], lines),
            )


class InRounds(Classes):
    def limit(self, case: Case, method: str, problem: Problem) -> int:
        return problem.budget // case.width


def batches(runner: Runner) -> Sections:
    family, widths = "gkls-hard-5", (1, 4, 16, 64, 256, 1024)
    if family in runner.families(CLASSES):
        one = replace(runner, patterns=[family])
        runs = [s for width in widths if (s := one.scores(Case(InRounds(), width=width), runner.agp))]
        rounds = [scores.spent(family).mean() for scores in runs]
        lines = [
            ["mean rounds", *(f"{count:,.1f}" for count in rounds)],
            ["times fewer", *(f"{rounds[0] / count:.1f}" for count in rounds)],
            ["solved", *(f"{scores.rows[family][:, 1].mean():.0%}" for scores in runs)],
        ]
        yield "batches", table(["batch", *(f"{width:,}" for width in widths)], lines)


def front(runner: Runner) -> Sections:
    if runner.families(Case(GROUNDS["control"])):
        done = subprocess.run([built("agp_bench_front")], capture_output=True, text=True, check=False)
        if done.returncode:
            raise BenchError(f"the sweep failed: {done.stderr}")
        yield "front", done.stdout


def least_reliability(runner: Runner, family: str, share: float, variants: list[str]) -> list[str]:
    """Each variant's mean trials to the stop, at the least r that makes this share of the answers hits."""
    cells, first = [family], 0.0
    for settings in variants:
        runs = (
            (r, whole_runs(runner, CLASSES, family, f"{settings} r={r}")) for r in RELIABILITIES if settings
        )
        r, trials = next(((r, rows[:, 0].mean()) for r, rows in runs if rows[:, 2].mean() >= share), (0, 0))
        ratio, first = f", {ratio_cell(trials / first)}" if first else "", first or trials
        cells.append(
            f"{trials:,.0f} (r {r}){ratio}" if r else f"r above {RELIABILITIES[-1]}" if settings else ""
        )
    return cells


def local_tuning(runner: Runner) -> Sections:
    variants = [f"{CLASSIC} eps_rel=1e-3 tuning={rule}" for rule in range(len(TUNING_RULES))]
    families = [family for family in runner.families(CLASSES) if family in ("grishagin", "gkls-simple-2")]
    if lines := [least_reliability(runner, family, 1, variants) for family in families]:
        yield "tuning", table(["class", *TUNING_RULES], lines)


def curves_and_blocks(runner: Runner) -> Sections:
    lines = []
    for family in filter(ACCURACY.__contains__, runner.families(CLASSES)):
        n, common = problem_of(CLASSES, family, 0).dimension, f"eps_rel={ACCURACY[family]} refine=1"
        variants = [f"{CLASSIC} {common} curves={count}" for count in (1, 2, n + 1)]
        variants += [f"{NESTED} {common} block_size={size}" if size < n else "" for size in (1, 2)]
        lines.append(least_reliability(runner, family, 0.9, variants))
    if lines:
        yield (
            "curves",
            table(["class", "1 curve", "2 curves", "N + 1 curves", "nested", "blocks of 2"], lines),
        )
