"""agp beside its peers, as Markdown. Bold marks a loss for agp."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from statistics import geometric_mean, mean

from .ground import Case, problem_of
from .methods import METHODS
from .reporting import table
from .runner import Scores

Row = dict[str, Scores]
Comparison = dict[Case, Row]
SUMMARY = ["ground", "measure", "agp", "best peer", "cells behind", "furthest behind"]


def budgets(case: Case, scores: Scores) -> list[int]:
    return [budget for budget in case.ground.budgets if budget in scores.checkpoints]


def groups(case: Case, scores: Scores) -> dict[str, list[str]]:
    return {
        g: [f for f in scores.rows if case.ground.group(f) == g] for g in map(case.ground.group, scores.rows)
    }


def lead_cell(value: float) -> str:
    return f"**{value:+.3f}**" if round(value, 3) < 0 else f"{abs(value):+.3f}"


def ratio_cell(ratio: float | None) -> str:
    text = "" if ratio is None else f"{ratio:.2f}" if ratio >= 0.01 else f"{ratio:.3f}"
    return f"**{text}**" if ratio and ratio > 1 else text


def leads(case: Case, row: Row, families: Sequence[str] = ()) -> list[tuple[float, str]]:
    """At each budget: agp's score less the best other's, as the tables show it, and whose that is."""
    others = [name for name in row if name != "agp"]
    return [
        min(
            (round(row["agp"].mean(b, families) - row[m].mean(b, families), 3), METHODS[m].label)
            for m in others
        )
        for b in (budgets(case, row["agp"]) if others and "agp" in row else [])
    ]


def group_leads(comparison: Comparison) -> Iterator[tuple[Case, str, list[tuple[float, str]]]]:
    for case, row in comparison.items():
        if "agp" in row and len(row) > 1:
            yield from ((case, g, leads(case, row, names)) for g, names in groups(case, row["agp"]).items())


def hit_ratios(row: Row, package: str = "nlopt") -> dict[str, float]:
    """By family: agp's mean trials over those of the package's best method."""
    ratios = {}
    for family, ours in row["agp"].rows.items() if "agp" in row else []:
        rivals = [s for name, s in row.items() if METHODS[name].package == package and family in s.rows]
        # The mean of a rival that was cut off, and solved under half, says more about the cut than about it.
        fair = [
            s for s in rivals if s.rows[family][0, -1] == ours[0, -1] or s.rows[family][:, 1].mean() >= 0.5
        ]
        if fair:
            ratios[family] = row["agp"].spent(family).mean() / min(s.spent(family).mean() for s in fair)
    return ratios


def cells_behind(comparison: Comparison) -> tuple[int, int]:
    """A cell is a group of functions at one budget, or a family on which hits are counted."""
    if next(iter(comparison)).ground.measure == "hit":
        losses = [ratio > 1 for row in comparison.values() for ratio in hit_ratios(row).values()]
    else:
        losses = [lead < 0 for _, _, cells in group_leads(comparison) for lead, _ in cells]
    return sum(losses), len(losses)


def summary_row(comparison: Comparison) -> list[str]:
    """The best peer is chosen anew for each budget, or each family. Releases count only in the losses."""
    first, row = next(iter(comparison.items()))
    behind = "{} of {}".format(*cells_behind(comparison)).replace("0 of 0", "")
    if first.ground.measure == "hit":
        ratios = hit_ratios(row)
        trials = geometric_mean(row["agp"].spent(family).mean() for family in ratios or row["agp"].rows)
        cells = [first.ground.name, "trials", f"{trials:,.0f}", "", "", ""]
        if ratios:
            overall, worst = geometric_mean(ratios.values()), max(ratios, key=ratios.__getitem__)
            furthest = f"{worst}, {ratio_cell(ratios[worst])} times" if ratios[worst] > 1 else ""
            cells[3:] = f"{trials / overall:,.0f}, ratio {ratio_cell(overall)}", behind, furthest
        return cells
    ours, theirs = [], []
    for case, row in comparison.items():
        for budget in budgets(case, row["agp"]):
            ours.append(row["agp"].mean(budget))
            rivals = [
                s.mean(budget) for name, s in row.items() if name != "agp" and not METHODS[name].release
            ]
            theirs += sorted(rivals)[-1:]
    gaps = [(mean(lead for lead, _ in cells), case, group) for case, group, cells in group_leads(comparison)]
    gap, case, group = min(gaps, key=lambda entry: entry[0], default=(0, first, ""))
    furthest = f"{group}{f' ({case.title})' * (len(comparison) > 1)}, {lead_cell(gap)}" if gap < 0 else ""
    best = f"{mean(theirs):.3f}" if len(theirs) == len(ours) else ""
    return [first.ground.name, "score", f"{mean(ours):.3f}", best, behind, furthest]


def scores_table(comparison: Comparison) -> str:
    first, row = next(iter(comparison.items()))
    shown, lines = budgets(first, next(iter(row.values()))), []
    for case, row in comparison.items():
        for name, scores in row.items():
            cells = [f"{scores.mean(b):.3f}" if b in scores.checkpoints else "" for b in shown]
            overall = f"{mean(map(scores.mean, shown)):.3f}" if all(cells) else ""
            lines.append(
                [case.title, METHODS[name].label, len(next(iter(scores.rows.values()))), *cells, overall]
            )
        if gaps := [lead for lead, _ in leads(case, row)]:
            lines.append(["", "*agp less the best other*", "", *map(lead_cell, [*gaps, mean(gaps)])])
    text = table(["", "method", "instances", *map(first.heading, shown), "mean"], lines)
    losses = [
        [case.title, group, *(lead_cell(lead) for lead, _ in cells), ", ".join(ahead)]
        for case, group, cells in group_leads(comparison)
        if (ahead := dict.fromkeys(who for lead, who in cells if lead < 0))
    ]
    return text + (
        "\n" + table(["", "group", *map(first.heading, shown), "ahead of agp"], losses) if losses else ""
    )


def by_problem(case: Case, row: Row) -> str:
    """agp's score on each family, and after it its lead over the best other."""
    shown, lines = budgets(case, row["agp"]), []
    for family in row["agp"].rows:
        gaps = leads(case, row, [family])
        cells = [f"{row['agp'].mean(b, [family]):.2f}" for b in shown]
        cells = [f"{cell}, {lead_cell(lead)}" for cell, (lead, _) in zip(cells, gaps)] or cells
        lines.append([family, *cells, min(gaps)[1] if gaps and min(gaps)[0] < 0 else ""])
    return table(["problem", *map(case.heading, shown), "furthest ahead of agp"], lines)


def hits_table(case: Case, row: Row) -> str:
    """The mean trials, and the share solved unless it is all. "≥" marks a method that was cut off."""

    def cell(scores: Scores, family: str) -> str:
        if family not in scores.rows:
            return ""
        solved, limit = scores.rows[family][:, 1].mean(), scores.rows[family][0, -1]
        cut = limit < problem_of(case, family, case.ground.instances["report"][0]).budget
        trials = f"{scores.spent(family).mean():,.0f}"
        return trials if solved == 1 else f"{'≥' if cut else ''}{trials} ({solved:.0%})"

    ratios = {"best NLopt": hit_ratios(row), "dlib": hit_ratios(row, "dlib")}
    ratios = {name: column for name, column in ratios.items() if column}
    lines = [
        [
            family,
            *(cell(s, family) for s in row.values()),
            *(ratio_cell(c.get(family)) for c in ratios.values()),
        ]
        for family in dict.fromkeys(family for scores in row.values() for family in scores.rows)
    ]
    return table(
        ["problem", *(METHODS[name].label for name in row), *(f"agp / {name}" for name in ratios)], lines
    )
