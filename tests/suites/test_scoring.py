"""Checks the harness's tables, stored results and command line. Argument: the build folder."""

import contextlib
import io
import sys
import tempfile
import unittest
from dataclasses import replace
from pathlib import Path

import numpy as np
from harness import effects, tables
from harness.__main__ import main
from harness.arguments import parse
from harness.ground import Case
from harness.grounds import GROUNDS
from harness.grounds.bbob import Bbob
from harness.meter import use_build
from harness.methods import Contender
from harness.reporting import BenchError, rewrite_section
from harness.runner import STORED, Runner, Scores, read_store

BUILD = Path(sys.argv.pop(1))
use_build(BUILD)
SLICE = ["--parts", "bbob", "--dimensions", "2", "--problems", "f1", "f8", "--count", "2"]
BBOB, CLASSES = Case(GROUNDS["bbob"], 2), Case(GROUNDS["classes"])


def bench(command, *arguments):
    """Everything that the command prints, and the cause of its failure."""
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
        try:
            main(parse(command, [str(word) for word in (BUILD, *arguments)]))
        except (BenchError, OSError, SystemExit) as error:
            print(error)
    return printed.getvalue()


def hits(limit, *trials):
    return Scores({"hill": np.array([[t or 1, t > 0, 0, 0, limit] for t in trials])}, [limit])


class Tables(unittest.TestCase):
    def test_a_lost_group_is_named_and_counted(self):
        def scores(*shares):
            rows = {name: np.full((1, 5), share) for name, share in zip(["f1", "f10", "f11"], shares)}
            return Scores(rows, list(BBOB.ground.budgets))

        comparison = {BBOB: {"agp": scores(0.9, 0.5, 0.2), "slsqp": scores(0.1, 0.4, 0.5)}}
        self.assertIn(f"| ill-conditioned |{' 0.35, **-0.100** |' * 5} SLSQP |", tables.details(comparison))
        self.assertNotIn("separable", tables.details(comparison))
        self.assertEqual(
            tables.summary_row(comparison)[2:], ["0.533", "0.333", "5 of 10", "ill-conditioned, **-0.100**"]
        )

    def test_a_miss_counts_as_the_limit_and_a_peer_cut_short_is_no_rival(self):
        row = {"agp": hits(5000, 2800), "ags": hits(5000, 100, 200, 0, 300), "mlsl": hits(10, 0, 0, 4)}
        self.assertIn("| hill | 2,800 | 1,400 (75%) | ≥8 (33%) | **2.00** |", tables.hits_table(row))

    def test_the_standard_error_is_of_the_paired_differences(self):
        base, changes = np.array([0.1, 0.9, 0.3, 0.5]), np.array([0.01, 0.02, 0.03, 0.06])
        found = effects.difference([base[:2], base[2:]], [(base + changes)[:2], (base + changes)[2:]])
        np.testing.assert_allclose(found, [0.03, changes.std(ddof=1) / 2])
        contenders = {"base": hits(5000, 10, 300), "twice": hits(5000, 20, 600), "same": hits(5000, 10, 300)}
        text = effects.effects_table({name: [{CLASSES: {"agp": s}}] for name, s in contenders.items()}, [])
        for line in ("| base | 155 |", "| twice | +100% ±0%* |", "| same | = |"):
            self.assertIn(line, text)

    def test_the_summary_keeps_the_grounds_not_measured(self):
        with tempfile.TemporaryDirectory() as folder:
            page, frame = Path(folder, "page.md"), "<!-- measured: summary -->\n\n{}\n<!-- end -->\n"
            page.write_text(frame.format("| a | 1 |\n| b | 2 |\n"))
            rewrite_section(page, "summary", "| a | 3 |\n")
            self.assertEqual(page.read_text(), frame.format("| a | 3 |\n| b | 2 |\n"))


class Stores(unittest.TestCase):
    def test_the_stored_results_fit_the_problems_as_now_defined(self):
        runner = Runner(Contender("agp"), STORED, instances="report", count=0.1)
        cases = [(BBOB, "release"), (CLASSES, "ags"), (Case(GROUNDS["standard"]), "direct")]
        cases += [(Case(GROUNDS["composed-held-out"], 10), "bipop"), (Case(GROUNDS["discrete"]), "climber")]
        for case, peer in cases:
            (store,) = STORED.glob(f"{peer}@*")
            self.assertLessEqual(
                {run.key for run in runner.runs(case, peer, "report", 0.1)}, set(read_store(store))
            )

    def test_another_definition_or_version_has_no_results(self):
        class Coarser(Bbob):
            gaps = Bbob.gaps * 10

        with tempfile.TemporaryDirectory() as folder:
            runner = Runner(Contender("agp"), STORED, instances="report", count=1, problems=["f1"])
            self.assertIsNotNone(runner.scores(BBOB, Contender("release")))
            self.assertIsNone(runner.scores(Case(Coarser(), 2), Contender("release")))
            self.assertEqual(runner.absent, {"release@1.0.0": {"bbob-2": None}})
            Path(folder, "release@0.9.0.txt").write_text((STORED / "release@1.0.0.txt").read_text())
            self.assertIsNone(replace(runner, results=Path(folder)).scores(BBOB, Contender("release")))

    def test_an_interrupted_store_is_completed_and_jobs_change_nothing(self):
        with tempfile.TemporaryDirectory() as folder:
            both = [*SLICE, "--results", folder, "--methods", "agp", "slsqp"]
            first = bench("suites", *both).split("##")[1:]
            (store,) = Path(folder).iterdir()
            whole = read_store(store)
            store.write_text(store.read_text()[:-3])
            again = bench("suites", *both, "--jobs", "2")
            self.assertRegex(again, r"\Abbob-2 slsqp: 1 runs")
            self.assertEqual((again.split("##")[1:], read_store(store)), (first, whole))


class Command(unittest.TestCase):
    def test_settings_are_compared_on_the_same_problems(self):
        text = bench("harness", *SLICE, "--against", BUILD / "libagp.so", "method=1", "--by", "problem")
        self.assertIn("libagp.so | = | = |", text)
        self.assertRegex(text, r"method=1 \| -\.\d+ ±")

    def test_switches_reach_the_environment_and_the_key(self):
        base = Contender("agp", BUILD / "libagp.so")
        changed = base.changed("without=a,b seed=2 scale=c=0.5").changed("without=d")
        self.assertEqual(changed.environment(), {"AGP_WITHOUT": "a,b,d", "AGP_SCALE": "c=0.5"})
        others = (base, changed, base.changed("without=a"), base.changed("seed=2"))
        self.assertEqual(len({contender.version() for contender in others}), 4)

    def test_the_flags_of_trials_still_work(self):
        flags = [
            "--problems",
            "grishagin",
            "--count",
            "2",
            "--seeds",
            "tuning",
            "--methods",
            "auto",
            "classic",
        ]
        text = bench("trials", *flags, "--parts", "hits", "stop", "curves")
        for pattern in (r"\| agp \| agp classic \|", r"\| grishagin \| 100% \|", r"\| grishagin \| \d+ \(r "):
            self.assertRegex(text, pattern)

    def test_bad_arguments_are_named(self):
        for arguments, cause in [
            (["--problems", "f25"], "matches f25"),
            (["--write-docs"], "--dimensions"),
            (["--library", "absent.so"], "absent.so"),
            (["--set", "sead=1"], "no setting sead"),
            (["--against", "seed=x"], "seed must be a number"),
            (["--methods", "release", "--run-peers"], "give --release"),
            (["--parts", "composed-held-out"], "held out from tuning"),
            (["--parts", "mixint", "--dimensions", "10", "--vary", "rotated"], "cannot be rotated"),
            (["--parts", "standard", "--vary", "odd"], "its own number of variables"),
        ]:
            self.assertIn(cause, bench("harness", *SLICE, *arguments))


if __name__ == "__main__":
    unittest.main()
