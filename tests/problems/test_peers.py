"""Checks that NLopt and dlib still give their stored results. Argument: the build folder."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

BUILD = sys.argv.pop(1)


def trials(*arguments):
    command = [sys.executable, "-B", "-m", "harness", "trials", BUILD, "--count", "4", *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=100, check=True)


class Peers(unittest.TestCase):
    def test_fresh_runs_in_several_jobs_give_the_stored_figures(self):
        hits = ["--parts", "hits", "--problems", "shekel", "g08-2"]
        stored = trials(*hits, "--stored-only").stdout
        self.assertRegex(stored, r"\| shekel (\| \d[^|]*){7}")
        with tempfile.TemporaryDirectory() as folder:
            self.assertEqual(trials(*hits, "--jobs", "3", "--results", folder).stdout, stored)
            self.assertEqual(len(list(Path(folder).iterdir())), 5)

    def test_the_control_problems_are_counted(self):
        done = trials("--parts", "control", "--problems", "vibration-*", "--methods", "classic", "ags")
        self.assertIn("| vibration-isolation | 189 | 47 |", done.stdout)


if __name__ == "__main__":
    unittest.main()
