"""python -m harness harness|trials|suites BUILD_FOLDER [ARGUMENT...]; see --help."""

from __future__ import annotations

import sys
from argparse import Namespace
from dataclasses import replace

from . import effects, overhead, studies, tables
from .arguments import parse
from .ground import Case
from .grounds import GROUNDS
from .meter import use_build
from .methods import METHODS, Contender
from .reporting import PAGES, BenchError, rewrite_section, table
from .runner import Runner

STUDIES = {
    "stop": studies.own_stop,
    "front": studies.front,
    "batches": studies.batches,
    "tuning": studies.local_tuning,
    "curves": studies.curves_and_blocks,
}


def wanted(arguments: Namespace, dimension: int, width: int = 1) -> bool:
    """A ground whose problems differ in dimension, and a sequential run, pass any choice of these."""
    return (dimension == 0 or dimension in (arguments.dimensions or [dimension])) and (
        width == 1 or width in (arguments.widths or [width])
    )


def compare(runner: Runner, cases: list[Case], methods: list[str]) -> tables.Comparison:
    comparison: tables.Comparison = {}
    for case in cases:
        for name in ("agp", *case.ground.peers):
            if name in methods and (scores := runner.scores(case, runner.contender(name))):
                comparison.setdefault(case, {})[name] = scores
    return comparison


def details(comparison: tables.Comparison, arguments: Namespace) -> studies.Sections:
    first, row = next(iter(comparison.items()))
    if first.ground.measure == "hit":
        if arguments.detail or arguments.by_problem:
            yield first.name, tables.hits_table(first, row)
    else:
        if arguments.detail:
            yield first.ground.name, tables.scores_table(comparison)
        if arguments.by_problem and "agp" in row:
            yield from ((case.name, tables.by_problem(case, row)) for case, row in comparison.items())
    if arguments.plots:
        from . import plots  # only this needs matplotlib

        plots.draw(comparison, arguments.plots)


def sections(runner: Runner, arguments: Namespace) -> studies.Sections:
    chosen = [GROUNDS[part].cases(arguments.vary) for part in arguments.parts if part in GROUNDS]
    grounds = [[case for case in cases if wanted(arguments, case.dimension, case.width)] for cases in chosen]
    for cases in grounds:  # a variation that makes no sense is refused before anything runs
        for case in cases[:1]:
            runner.runs(case, "agp", runner.instances, 0)
    scales = [
        s for name in arguments.scale for s in ([name] if "=" in name else [f"{name}=0.5", f"{name}=2"])
    ]
    changes = [
        *arguments.against,
        *(f"without={n}" for n in arguments.without),
        *(f"scale={s}" for s in scales),
    ]
    if changes:
        methods = ["agp", *(name for name in arguments.methods if METHODS[name].package != "agp")]
        runners = {
            change or "base": replace(runner, agp=runner.agp.changed(change)) for change in ["", *changes]
        }
        for each in runners.values():
            each.agp.version()
        # Only the first ground's cells are counted, so only it needs the peers.
        pairs = list(
            zip(
                (cases for cases in grounds if cases and runner.families(cases[0])),
                [methods, *[["agp"]] * len(grounds)],
            )
        )
        if pairs:
            results = {change: [compare(each, *pair) for pair in pairs] for change, each in runners.items()}
            yield "comparison", effects.effects_table(results, arguments.by)
        return

    summary = []
    for cases in grounds:
        # The library's other modes can be slow, and the summary has no use for the classic method.
        methods = [name for name in arguments.methods if name != "classic" or arguments.detail]
        if comparison := compare(runner, cases, methods):
            yield from details(comparison, arguments)
            summary += [tables.summary_row(comparison)] if "agp" in methods else []
    if summary:
        yield "summary", table(tables.SUMMARY, summary)
    instance = GROUNDS["bbob"].instances[runner.instances][0]
    timed = [entry for entry in overhead.TIMED if wanted(arguments, *entry[:2])]
    large = [n for n in overhead.QUADRATIC_DIMENSIONS if wanted(arguments, n)]
    for part in arguments.parts:
        if part in STUDIES:
            yield from STUDIES[part](runner)
        elif part == "time" and timed and "agp" in arguments.methods:
            yield part, overhead.own_time(runner.agp, timed, instance)
        elif part == "quadratic" and large and "agp" in arguments.methods:
            yield part, overhead.quadratic(runner.agp, large, instance)


def main(arguments: Namespace) -> None:
    use_build(arguments.build)
    agp = Contender("agp", arguments.library or arguments.build / "libagp.so").changed(
        " ".join(arguments.set)
    )
    same = {
        name: getattr(arguments, name)
        for name in ("results", "instances", "count", "budget", "run_peers", "jobs")
    }
    runner = Runner(
        agp, arguments.build / "results", releases=arguments.release, patterns=arguments.problems, **same
    )
    title = None
    for title, text in sections(runner, arguments):
        print(f"## {title}\n\n{text}", flush=True)
        for page in PAGES if arguments.write_docs else []:
            rewrite_section(page, title, text)
    for peer, cases in runner.absent.items():
        print(
            f"{peer} lacks results on {', '.join(cases)} as now defined; --run-peers makes them",
            file=sys.stderr,
        )
    if title is None:
        patterns = " or ".join(arguments.problems)
        raise BenchError(
            f"none of these parts has anything that matches {patterns}; see the other options too"
        )


if __name__ == "__main__":
    try:
        main(parse(sys.argv[1], sys.argv[2:]))
    except (BenchError, OSError) as error:
        sys.exit(f"{sys.argv[1]}: {error}")
