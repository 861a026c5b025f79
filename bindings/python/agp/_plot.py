"""`agp plot`: draws a trial log."""

from __future__ import annotations

import argparse
import math
import sys
from pathlib import Path
from typing import Any

from ._log import Log, Trial, read_log, records

DESCRIPTION = "Draw a trial log, which may still be growing: the trials, and the best value against trials."
# matplotlib overflows on spans near the largest double, and takes tiny ones for zero.
PLOTTABLE = 1e100
# Values whose sizes differ by this factor go on a logarithmic axis.
DECADES = 100
MOST_PANELS = 11
MOST_LABELS, MOST_VALUES, LONGEST_TICK = 24, 8, 24


def plain(text: str) -> str:
    """Return text that stays text: matplotlib takes dollar signs for mathematics."""
    return "".join(character if character.isprintable() else " " for character in text).replace("$", r"\$")


def axis_label(log: Log, axis: int) -> str:
    """Return a variable's name."""
    return plain(log.names.get(axis, f"x{axis + 1}"))


def scaled(label: str, numbers: list[float]) -> tuple[str, float]:
    """Return an axis's label, and the unit in which its numbers can be drawn."""
    largest = max((abs(number) for number in numbers if math.isfinite(number)), default=0.0)
    if largest == 0 or 1 / PLOTTABLE < largest < PLOTTABLE:
        return label, 1.0
    unit = 10.0 ** max(math.floor(math.log10(largest)), sys.float_info.min_10_exp)
    return f"{label} / {unit:g}", unit


def set_variable_axis(axis: Any, set_scale: Any, log: Log, variable: int) -> None:
    """Give an axis its variable's scale, or ticks at its labels, its few values or whole numbers."""
    low, high = log.bounds[variable]
    ticks = list(log.ticks.get(variable, {}).items())
    has_labels = bool(ticks) and isinstance(ticks[0][0], int)
    if variable in log.logarithmic and high / low < PLOTTABLE:
        set_scale("log")
    elif has_labels or (0 < len(ticks) <= MOST_VALUES and scaled("", [low, high])[1] == 1):
        places, texts = zip(*ticks[:: math.ceil(len(ticks) / MOST_LABELS)])
        axis.set_ticks(places)
        axis.set_ticklabels([plain(text[:LONGEST_TICK]) for text in texts])
        if axis.axis_name == "x" and sum(map(len, texts)) > LONGEST_TICK:
            axis.set_tick_params(labelrotation=90)
    elif variable in log.whole:
        axis.get_major_locator().set_params(integer=True, nbins=5)


def set_value_axis(plot: Any, values: list[float]) -> None:
    """Make the vertical axis logarithmic where the values span decades. Zero and below get a linear part."""
    sizes = sorted(abs(value) for value in values if value)
    if not sizes or sizes[-1] < DECADES * sizes[0] or sizes[-1] / sizes[0] > PLOTTABLE:
        return
    if min(values) > 0:
        plot.set_yscale("log")
    elif min(values) == 0:
        plot.set_yscale("symlog", linthresh=10 ** math.floor(math.log10(sizes[0])))
        plot.yaxis.get_major_locator().set_params(numticks=8)
    elif max(values) > DECADES * -min(values):
        plot.set_yscale("symlog", linthresh=10 ** math.ceil(math.log10(-min(values))))


def draw_trials(plot: Any, log: Log, axes: list[int]) -> Any:
    """Draw values over one axis, or points over two. Return the dots, which are coloured by their order."""
    valued = [trial for trial in log.trials if math.isfinite(trial.value)]
    others = [trial for trial in log.trials if math.isnan(trial.value)]
    on_line = len(axes) == 1
    names = [scaled(axis_label(log, axis), list(log.bounds[axis])) for axis in axes]
    if on_line:
        names.append(scaled("f", [trial.value for trial in valued]))
    (x_label, x_unit), (y_label, y_unit) = names

    def places(trials: list[Trial]) -> tuple[list[float], list[float]]:
        ys = [(trial.value if on_line else trial.x[axes[1]]) / y_unit for trial in trials]
        return [trial.x[axes[0]] / x_unit for trial in trials], ys

    set_variable_axis(plot.xaxis, plot.set_xscale, log, axes[0])
    if not on_line:
        set_variable_axis(plot.yaxis, plot.set_yscale, log, axes[1])
    elif not log.maximize:
        set_value_axis(plot, places(valued)[1])
    size = min(16.0, max(1.0, 8000 / len(log.trials)))
    if others:
        xs, ys = places(others)
        style = {
            "color": "0.65",
            "marker": "x",
            "s": size,
            "linewidths": 0.6,
            "label": "infeasible or undefined",
        }
        if on_line:
            plot.scatter(xs, [0.02] * len(xs), transform=plot.get_xaxis_transform(), **style)
        else:
            plot.scatter(xs, ys, **style)
    order = [trial.number for trial in valued]
    dots = plot.scatter(*places(valued), c=order, s=size, linewidths=0, vmin=0, vmax=len(log.trials))
    if best := records(log)[-1:]:
        plot.scatter(*places(best), marker="*", s=140, color="red", edgecolors="white", label="best")
    # Unseen corners make the plot span the whole box.
    corners = [Trial(0, x, valued[0].value if valued else 0.0) for x in zip(*log.bounds)]
    plot.scatter(*places(corners), s=0)
    plot.set(xlabel=x_label, ylabel=y_label)
    return dots


def draw_best(plot: Any, log: Log) -> None:
    """Draw the best value so far against the number of trials."""
    found = records(log)
    label, unit = scaled("best value", [trial.value for trial in found])
    if found:
        numbers = [trial.number for trial in found] + [len(log.trials)]
        values = [trial.value / unit for trial in found + found[-1:]]
        set_value_axis(plot, values)
        plot.step(numbers, values, where="post", marker=".", markevery=list(range(len(found))))
    title = f"{found[-1].value:.7g} at trial {found[-1].number}" if found else "no feasible trial"
    plot.set(xlabel="trials", ylabel=label, xscale="log", xlim=(0.9, max(10, 1.1 * len(log.trials))))
    plot.set_title(f"{title} of {len(log.trials)}", fontsize="medium")
    plot.grid(alpha=0.3)


def choose_panels(log: Log, asked: list[str] | None) -> list[list[int]]:
    """Return the variables of each panel, counted from 0. Two share a plane, and more get a panel each."""
    if asked is None:
        axes = [i for i, (low, high) in enumerate(log.bounds) if low < high][:MOST_PANELS] or [0]
    else:
        known = {f"{prefix}{i + 1}": i for i in range(len(log.bounds)) for prefix in ("", "x")}
        known.update({name: i for i, name in log.names.items()})
        if not known.keys() >= set(asked):
            names = "".join(f", or {name!r}" for name in log.names.values())
            raise ValueError(f"--axes takes numbers from 1 to {len(log.bounds)}{names}")
        axes = [known[word] for word in asked]
    return [axes] if len(axes) <= 2 else [[axis] for axis in axes]


def draw_log(log: Log, asked: list[str] | None) -> Any:
    """Return the figure of a log."""
    from matplotlib.figure import Figure  # Here, so that --help works without it.

    panels = choose_panels(log, asked)
    columns = 2 if len(panels) <= 3 else 3
    rows = math.ceil((len(panels) + 1) / columns)
    figure = Figure(figsize=(4.5 * columns, 0.6 + 3 * rows), constrained_layout=True)
    plots = [figure.add_subplot(rows, columns, i + 1) for i in range(len(panels) + 1)]
    for plot, axes in zip(plots, panels):
        dots = draw_trials(plot, log, axes)
    figure.colorbar(dots, ax=plots[0], label="trial")
    if plots[0].get_legend_handles_labels()[0]:
        plots[0].legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=2, frameon=False, borderaxespad=0)
    draw_best(plots[-1], log)
    return figure


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("log", type=Path, help="the trial log")
    parser.add_argument("-o", "--output", type=Path, help="a .png, .svg or .pdf file (default: LOG as .png)")
    parser.add_argument(
        "--axes",
        nargs="+",
        metavar="VARIABLE",
        help=f"variables to show, by name or by number from 1 (default: up to {MOST_PANELS} free ones)",
    )
    parser.add_argument(
        "--equality-tolerance",
        type=float,
        metavar="T",
        help="an equality holds within this (default: what the log states, or else 1e-6)",
    )


def run(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> None:
    """Write the picture, and print its path."""
    try:
        output = arguments.output or arguments.log.with_suffix(".png")
        if output.exists() and output.samefile(arguments.log):
            raise ValueError("the picture would overwrite the log; choose another with --output")
        log = read_log(arguments.log, arguments.equality_tolerance)
        draw_log(log, arguments.axes).savefig(str(output), dpi=100)
    except ImportError as error:
        sys.exit(f"{parser.prog}: {error}; install matplotlib")
    except (OSError, ValueError, RuntimeError, MemoryError) as error:
        # The library's messages name the file themselves.
        where = "" if str(arguments.log) in str(error) else f"{arguments.log}: "
        sys.exit(f"{parser.prog}: {where}{error}")
    print(output)
