"""A log in Python: pandas opens it, and scripts/plot_log.py draws it with no package installed."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import pandas as pd

FIXTURES = Path(__file__).resolve().parent / "fixtures"
LOG = FIXTURES / "version1.csv"
SCRIPT = FIXTURES.parents[2] / "scripts" / "plot_log.py"


class LogInPython(unittest.TestCase):
    def test_pandas_needs_no_options(self):
        table = pd.read_csv(LOG)
        self.assertEqual(list(table.select_dtypes(float)), ["x1", "x2", "g1", "f"])
        self.assertEqual(len(table), 40)
        self.assertTrue(table.f[table.g1 > 0].isna().all())

    def test_the_script_draws_every_version_in_the_format_asked_for(self):
        for log in (LOG, FIXTURES / "version2.csv", FIXTURES / "version3.csv"):
            table = pd.read_csv(log)
            with tempfile.TemporaryDirectory() as folder:
                picture = Path(folder) / "trials.svg"
                flags = ["--axes", "2", "--equality-tolerance", "0.1", "-o", picture]
                subprocess.run([sys.executable, "-B", SCRIPT, log, *flags], check=True)
                title = f"{table.f.min():.7g} at trial {table.f.idxmin() + 1} of {len(table)}"
                self.assertIn(title, picture.read_text())


if __name__ == "__main__":
    unittest.main()
