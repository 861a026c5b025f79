"""Checks the trials benchmark's arithmetic and its stored results. Argument: the build folder."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SCRIPT = Path(__file__).resolve().parents[2] / "benches" / "trials" / "trials.py"
BUILD = sys.argv.pop(1)


def bench(*arguments):
    command = [sys.executable, "-B", SCRIPT, BUILD, "--parts", "hits", "--count", "4", *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=100, check=False)


def cells(done, problem):
    (line,) = (line for line in done.stdout.splitlines() if line.startswith(f"| {problem} "))
    return [cell.strip() for cell in line.split("|")[2:-1]]


class TrialsBenchmark(unittest.TestCase):
    def test_stored_peers_are_reused_and_a_miss_counts_as_the_budget(self):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "report-ags.txt").write_text("hill 5000 100 200 - 300\n")
            Path(folder, "report-mlsl.txt").write_text("hill 5000 1 1 1 1\n")
            done = bench("--problems", "hill", "--methods", "auto", "ags", "mlsl", "--results", folder)
        agp, ags, mlsl, ratio = cells(done, "hill")
        self.assertEqual((ags, mlsl), ("1,400 (75%)", "1"))
        self.assertAlmostEqual(float(ratio.strip("*")), float(agp), delta=0.5)
        self.assertIn("agp loses on: hill.", done.stdout)

    def test_jobs_and_storing_leave_the_figures_alone(self):
        problems = ["--problems", "shekel", "g08-2"]
        alone = bench(*problems)
        self.assertTrue(all(cell[0].isdigit() for cell in cells(alone, "shekel")[:7]), alone.stdout)
        with tempfile.TemporaryDirectory() as folder:
            for _ in ("measured", "reused"):
                self.assertEqual(bench(*problems, "--jobs", "3", "--results", folder).stdout, alone.stdout)

    def test_bad_arguments_are_named(self):
        for arguments, cause in [(["--problems", "hil"], "matches hil;"), (["--write-docs"], "--count")]:
            done = bench(*arguments)
            self.assertNotEqual(done.returncode, 0)
            self.assertIn(cause, done.stderr)


if __name__ == "__main__":
    unittest.main()
