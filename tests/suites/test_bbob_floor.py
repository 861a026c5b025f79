"""Guards the default method's score on a slice of BBOB. Argument: the build folder."""

import sys
import tempfile
import unittest
from pathlib import Path
from statistics import mean

from harness.ground import Case
from harness.grounds import GROUNDS
from harness.meter import use_build
from harness.methods import Contender
from harness.runner import Runner

# For each case: how many of the tuning instances are run, and the least mean score. Raise a floor when the
# method gains. Each lies 0.02 below the measured score, by which a harmless change of the trials can move it.
FLOORS = {
    Case(GROUNDS["bbob"], 2): (5, 0.596),
    Case(GROUNDS["bbob"], 5): (2, 0.521),
    Case(GROUNDS["rounds"], 5, 16): (2, 0.412),
}

BUILD = Path(sys.argv.pop(1))
use_build(BUILD)


class BbobFloor(unittest.TestCase):
    def test_the_mean_score_keeps_above_its_floor(self):
        agp = Contender("agp", BUILD / "libagp.so")
        for case, (count, floor) in FLOORS.items():
            with self.subTest(case.name), tempfile.TemporaryDirectory() as folder:
                scores = Runner(agp, Path(folder), count=count).scores(case, agp)
                score = mean(map(scores.mean, case.ground.budgets))
                print(f"{case.name}: {score:.3f}")
                self.assertGreaterEqual(score, floor)


if __name__ == "__main__":
    unittest.main()
