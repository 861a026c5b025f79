"""The share of the targets reached, or of the problems solved, against the trials: a panel for each group."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from .methods import METHODS
from .tables import Comparison, groups

# Okabe and Ito's colours, which stay distinct to colour-blind readers.
PALETTE = ["#000000", "#999999", "#e69f00", "#0072b2", "#56b4e9", "#009e73", "#d55e00", "#cc79a7"]


def draw(comparison: Comparison, folder: Path) -> None:
    ground = next(iter(comparison)).ground
    firsts = {case: next(iter(row.values())) for case, row in comparison.items()}
    panels = [(case, *group) for case, scores in firsts.items() for group in groups(case, scores).items()]
    rows, colours, legend = -(-len(panels) // 5), dict(zip(["agp", *ground.peers], PALETTE)), {}
    figure = Figure(figsize=(15, 2.4 * rows + 0.6), dpi=90, layout="constrained")
    for number, (case, group, families) in enumerate(panels, 1):
        axes = figure.add_subplot(rows, 5, number, xscale="log", ylim=(0, 1.02))
        axes.set_title(f"{case.title}: {group}", fontsize=9)
        axes.set_xlabel("trials" if ground.measure == "hit" else case.heading("x"))
        for name, scores in comparison[case].items():
            style = {"color": colours[name], "lw": 2.2 if name == "agp" else 1.2}
            if ground.measure == "share":
                xs, ys = scores.checkpoints, [scores.mean(c, families) for c in scores.checkpoints]
            elif (runs := scores.rows.get(group)) is not None:
                xs = [1, *np.repeat(np.sort(runs[runs[:, 1] > 0, 0]), 2), runs[0, -1]]
                ys = [k // 2 / len(runs) for k in range(len(xs))]
            else:
                continue
            (legend[METHODS[name].label],) = axes.plot(xs, ys, **style)  # type: ignore[arg-type]
    figure.legend(legend.values(), legend.keys(), loc="outside upper center", ncol=len(legend), frameon=False)
    folder.mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / f"{'trials' if ground.measure == 'hit' else 'suites'}-{ground.name}.png")
