"""Checks how the harness scores, varies and drives a problem. Argument: the build folder."""

import sys
import unittest
from dataclasses import replace
from pathlib import Path

import numpy as np
from harness.ground import Case, problem_of
from harness.grounds import GROUNDS
from harness.meter import Meter, fingerprint, use_build
from harness.methods import Contender
from harness.problem import INTEGER, VARIATIONS, Problem, generator

BUILD = Path(sys.argv.pop(1))
use_build(BUILD)
AGP = Contender("agp", BUILD / "libagp.so")
POINTS = generator("points", 0).uniform(-2, 3, (2000, 2))


def square(function, target=-np.inf, **structure):
    return Problem(
        np.full(2, -2.0), np.full(2, 3.0), function, np.zeros(2), 0, np.array([target]), **structure
    )


def endless(problem):
    return Meter(problem, [1e9], persists=True)


def seen(variation, function):
    meter = endless(VARIATIONS[variation](square(function, inequalities=1), None))
    return np.array([meter.values(x) for x in POINTS])


class Scoring(unittest.TestCase):
    def test_a_value_counts_from_the_trial_that_reaches_it(self):
        values = iter([np.nan, 5, 1, 7])
        meter = Meter(square(lambda _: next(values)), [1, 2, 3, 4, 5])
        for x in POINTS[:4]:
            meter.objective(x)
        self.assertEqual(list(meter.scores), [np.inf, 5, 1, 1, 1])

    def test_only_a_feasible_and_defined_trial_has_an_objective(self):
        trials = [[0, -1e-4, 3, 4], [1e-9, 0, 3, 4], [0, -2e-4, 3, 4], [np.nan, 0, 3, 4], [0, 0, np.nan, 4]]
        meter = endless(square(lambda _: trials.pop(0), inequalities=1, equalities=1, residuals=2))
        self.assertEqual([meter.objective(x) for x in POINTS[:5]], [25, *[np.inf] * 4])

    def test_the_targets_lie_above_the_minimum_that_coco_states(self):
        from cocoex import BareProblem

        for number in (1, 9, 24):
            source, problem = BareProblem("bbob", number, 7, 3), GROUNDS["bbob"].load(f"f{number}", 7, 3)
            self.assertEqual(endless(problem).objective(np.ones(7)), source(np.ones(7)))
            np.testing.assert_allclose(problem.targets[[0, -1]] - source.best_value(), [100, 1e-8], rtol=1e-4)

    def test_any_change_to_a_problem_changes_its_fingerprint(self):
        base = square(lambda x: x @ x + x[1], 1e-3)
        changed = [
            replace(base, function=lambda x: x @ x + 1.001 * x[1]),
            replace(base, upper=base.upper + 0.01),
        ]
        changed += [replace(base, targets=base.targets / 2), replace(base, kinds=(0, INTEGER))]
        changed += [vary(base, generator("", 1)) for name, vary in VARIATIONS.items() if name != "permuted"]
        self.assertEqual(len({*map(fingerprint, [base, *changed])}), 1 + len(changed))
        self.assertEqual(fingerprint(base), fingerprint(square(lambda x: x[1] + (x**2).sum(), 1e-3)))


class Variations(unittest.TestCase):
    def test_moving_a_problem_keeps_its_minimum_and_changes_its_values(self):
        moves = ("permuted", "rotated", "off-centre")
        grounds = {"bbob": 7, "composed": 3, "composed-held-out": 13, "standard": 0, "mixint": 10}
        for name, n in grounds.items():
            for family in GROUNDS[name].families():
                case = Case(GROUNDS[name], n, 1, moves[::2] if name == "mixint" else moves)
                problem = problem_of(case, family, 1)
                points = generator(family, 0).uniform(problem.lower, problem.upper, (20, problem.dimension))
                meter = endless(problem)
                with self.subTest(f"{name} {family}"):
                    self.assertTrue(
                        ((problem.lower <= problem.solution) & (problem.solution <= problem.upper)).all()
                    )
                    self.assertGreater(min(map(meter.objective, points)), problem.minimum - 1e-9)
                    if not problem.constraints:  # rounding may cross one that is active
                        self.assertAlmostEqual(meter.objective(problem.solution), problem.minimum, delta=1e-2)
        plain = GROUNDS["bbob"].load("f2", 7, 1)
        for move in moves:
            self.assertNotEqual(fingerprint(VARIATIONS[move](plain, generator("", 1))), fingerprint(plain))

    def test_spoilt_values(self):
        np.testing.assert_allclose(seen("four-digits", lambda _: [-0.123456, 1234.56])[0], [-0.1235, 1236])
        errors = seen("error-1e-3", lambda _: [0, 9])
        np.testing.assert_array_equal(errors, seen("error-1e-3", lambda _: [0, 9]))
        np.testing.assert_allclose([errors.min(0), errors.max(0)], [[-1e-3, 9.99], [1e-3, 10.01]], atol=1e-4)
        self.assertAlmostEqual(np.isnan(seen("failures", lambda _: [0, 0])).all(1).mean(), 0.1, delta=0.02)
        noisy = seen("noise", lambda _: [-1, 10])
        np.testing.assert_allclose([noisy.mean(0), noisy.std(0)], [[-1, 11], [0, 2]], atol=0.15)

    def test_what_counts_is_the_true_value_of_the_trial_that_looked_lowest(self):
        meter = endless(VARIATIONS["four-digits"](square(lambda x: x[0]), None))
        for first in (2.0004, 2.0001):
            meter.objective(np.array([first, 0]))
        self.assertEqual(meter.best, 2.0004)


class Driving(unittest.TestCase):
    def test_a_run_ends_at_its_budget_or_its_last_target(self):
        values = []
        self.assertEqual(AGP.run(Meter(square(lambda x: x @ x), [7])).trials, 7)
        meter = AGP.run(Meter(square(lambda x: values.append(x @ x) or x @ x, 1e-6), [1000]))
        self.assertEqual(list(np.flatnonzero(np.array(values) <= 1e-6))[0], meter.trials - 1)
        self.assertEqual(len(values), meter.trials + 1)  # the answer is judged afresh

    def test_constraints_and_residuals_reach_agp(self):
        # With x0 >= 1 and x1 = x0 + 1, the least of x0^2 + x1^2 is 5.
        problem = square(
            lambda x: [1 - x[0], x[1] - x[0] - 1, *x], 5.01, inequalities=1, equalities=1, residuals=2
        )
        self.assertAlmostEqual(AGP.run(Meter(problem, [5000])).best, 5, delta=0.01)

    def test_integers_reach_agp_unless_the_caller_rounds(self):
        # The real minimum is 0, and there are only 36 points.
        problem = square(lambda x: ((x - 0.25) ** 2).sum(), kinds=(INTEGER, INTEGER))
        declared, rounded = (AGP.changed(text).run(Meter(problem, [100])) for text in ("", "rounded=1"))
        self.assertEqual((declared.best, rounded.best, rounded.trials), (0.125, 0.125, 100))
        self.assertLessEqual(declared.trials, 36)

    def test_an_error_in_a_function_is_raised(self):
        with self.assertRaises(ZeroDivisionError):
            AGP.run(Meter(square(lambda x: 1 / 0), [10]))

    def test_simulated_time(self):
        def rate(settings, spread):
            meter = Meter(square(lambda x: np.sin(9 * x).sum()), [400], workers=8, cost_spread=spread)
            return AGP.changed(settings).run(meter).trials / (8 * 400)

        # A cost averages 9 / ln 10, and the longest of eight averages 7.9.
        self.assertAlmostEqual(rate("", 1), 0.99, delta=0.011)
        self.assertAlmostEqual(1 / rate("", 10), 9 / np.log(10), delta=0.3)
        self.assertAlmostEqual(1 / rate("in_batches=1", 10), 7.9, delta=0.7)


if __name__ == "__main__":
    unittest.main()
