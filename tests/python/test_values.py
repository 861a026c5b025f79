"""All that a function may return, and that tell, bounds and x0 may be given."""

import array
import math
from decimal import Decimal
from fractions import Fraction

import agp
import numpy as np
import pandas as pd
import pytest
from scipy import optimize
from support import bowl, logged, never

BOX = [(-2, 2), (-2, 2)]
NAMED = {"a": (-2, 2), "b": (-2, 2)}


class Convertible:
    def __float__(self):
        return 2.0


class Lazy:
    def __array__(self, dtype=None, copy=None):
        return np.ma.array([2.0], mask=True)


def told(value):
    with agp.Search(BOX) as search:
        search.tell(search.ask(), value)
        return search.result().history.fun[0]


def told_as_constraint(value):
    with agp.Search(BOX, inequalities=1) as search:
        search.add([0, 0], 0.0, value)
        return search.result().history.constraints[0, 0]


def first_trial(function, solve=agp.minimize, **arguments):
    return solve(function, BOX, max_trials=1, **arguments).history


# Each takes a value through one way in, and returns the number that the search got.
WAYS_IN = {
    "objective": lambda value: first_trial(lambda x: value).fun[0],
    "own constraint": lambda value: first_trial(lambda x: (0, value), inequalities=1).constraints[0, 0],
    "residual": lambda value: first_trial(lambda x: [value, value], agp.least_squares).fun[0] / 4,
    "constraint": lambda value: first_trial(
        bowl, constraints=optimize.NonlinearConstraint(lambda x: value, -np.inf, 0)
    ).constraints[0, 0],
    "map": lambda value: first_trial(never, workers=lambda _, points: [value]).fun[0],
    "tell": told,
    "add": told_as_constraint,
}
TWOS = [
    *(2, np.float32(2), np.uint8(2), np.longdouble(2), Fraction(2), Decimal(2), Convertible()),
    *(np.array(2.0), np.full((1, 1), 2), [2], (2.0,), range(2, 3), array.array("f", [2])),
    *(np.ma.array([2.0]), np.ma.array(2, mask=False), np.array([Decimal(2)]), pd.Series([2], dtype="Int64")),
]
MISSING = [
    *(math.nan, Decimal("NaN"), np.ma.masked, [np.ma.masked], np.ma.array(2, mask=True), Lazy()),
    *(np.ma.array([2.0], mask=True), [np.ma.array([2.0], mask=True)], np.ma.array([None], mask=True)),
    *(pd.NA, [pd.NA], pd.Series([None], dtype="Float64"), pd.Series([pd.NA], dtype=object)),
]
NO_NUMBERS = [
    *(None, [None], "1.5", b"1", bytearray(b"1"), np.str_("1"), np.array(["1"], dtype=object)),
    *(1j, np.complex128(2), np.array([np.complex64(2)], dtype=object), np.ma.array([1j])),
    *({1.0}, {"f": 1.0}, {0: 1.0}.values(), iter([1.0]), (each for each in [1.0]), bowl, Decimal("sNaN")),
    *(np.timedelta64(1, "s"), np.datetime64(1, "s"), pd.NaT, np.zeros(1, [("f", float)]), [1, [2, 3]]),
]


@pytest.mark.filterwarnings("ignore:Creating an ndarray from ragged")
@pytest.mark.parametrize("way_in", WAYS_IN.values(), ids=WAYS_IN)
def test_a_value_is_read_rightly_or_refused(way_in):
    for value in TWOS:
        assert way_in(value) == 2, repr(value)
    for value in MISSING:
        assert math.isnan(way_in(value)), repr(value)
    for value in NO_NUMBERS:
        with pytest.raises(TypeError, match="must be real"):
            pytest.fail(f"{value!r} was read as {way_in(value)}")


def test_the_edges_of_the_real_numbers():
    assert [told(value) for value in (True, 10**400, -(10**400))] == [1, math.inf, -math.inf]


@pytest.mark.parametrize(
    ("value", "words"),
    [(None, "return NaN"), ("1.5", "real"), (1j, "real"), ([1, 2], "size"), ([], "size"), ({1}, "a list")],
)
def test_other_things_are_not_logged(value, words):
    with pytest.raises((TypeError, ValueError), match=words):
        agp.minimize(lambda x: value, BOX, log="log.csv")
    assert logged() == []


def test_a_masked_point_is_never_the_answer():
    result = agp.minimize(lambda x: np.ma.log(x[0] - 1) ** 2 + 5, [(0, 4)], max_trials=100)
    assert result.x == pytest.approx([2], abs=1e-4)
    assert np.array_equal(np.isnan(result.history.fun), result.history.x[:, 0] <= 1)


def test_residuals_of_missing_data_are_explained():
    measured = np.ma.array([1, 1, -999], mask=[0, 0, 1])
    with pytest.warns(UserWarning, match="filled"):
        assert not agp.least_squares(lambda x: x[0] - measured, [(0, 4)], max_trials=5).success
    assert agp.least_squares(lambda x: (x[0] - measured).filled(0), [(0, 4)], max_trials=30).fun < 1e-20


@pytest.mark.parametrize("limits", [0, [0, 0]])
def test_one_nan_stands_for_all_values_of_a_constraint(limits):
    positive = optimize.NonlinearConstraint(lambda x: np.ma.masked if x[0] < 0 else x, limits, np.inf)
    history = agp.minimize(bowl, BOX, constraints=positive, x0=[1, 1], max_trials=30).history
    assert history.x[:, 0].min() < 0 and np.array_equal(history.feasible, (history.x >= 0).all(axis=1))


def test_a_comparison_for_a_constraint_draws_a_warning():
    with pytest.warns(UserWarning, match="always holds") as caught:
        first_trial(bowl, constraints={"type": "ineq", "fun": lambda x: x[0] > 1})
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="True counts as 1"):
        first_trial(lambda x: (0.0, x[0] > 1), inequalities=1)
    with pytest.warns(UserWarning, match="True counts as 1"):
        assert told_as_constraint([True]) == 1
    first_trial(bowl, constraints=optimize.NonlinearConstraint(lambda x: x[0] > 1, 1, 1))


def test_tell_notices_a_point_that_is_not_the_one_asked_for():
    with agp.Search([(0, 1)]) as search, agp.Search([(2, 3)]) as other:
        own, foreign = search.ask(), other.ask()
        with pytest.raises(TypeError, match="use add"):
            search.tell(own.x, 1.0)
        with pytest.warns(UserWarning, match="another search's"):
            search.tell(foreign, 1.0)


@pytest.mark.parametrize(
    "x0",
    [
        *({"b": 1, "a": 0.5}, [{"b": 1, "a": 0.5}, [0, 0]], pd.Series({"a": 0.5, "b": 1})),
        *([Decimal("0.5"), True], ["0.5", "1"], np.ma.array([0.5, 1]), np.array([0.5, 1], dtype=complex)),
    ],
)
def test_ways_to_write_a_start(x0):
    assert agp.minimize(bowl, NAMED, x0=x0, max_trials=1).x.tolist() == [0.5, 1]


def test_points_by_name():
    result = agp.minimize(bowl, optimize.Bounds(-2, 2), x0={"x2": 1, "x1": 0}, max_trials=1)
    assert result.named == {"x1": 0, "x2": 1}
    with agp.Search(NAMED) as search:
        search.add({"b": 1, "a": 0}, 3.0)
        assert search.result().x.tolist() == [0, 1]


def test_bounds_may_be_any_numbers_or_their_text():
    bounds = [("1e-3", "1e-3"), (Decimal(2), Fraction(2)), np.ma.array([3, 3]), (np.array(4), np.int8(4))]
    assert agp.minimize(bowl, bounds).x.tolist() == [1e-3, 2, 3, 4]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"x0": np.ma.array([0, 1], mask=[0, 1])}, "NaN"),
        ({"x0": np.array([0, 1j])}, "x0"),
        ({"x0": {0, 1}}, "x0"),
        ({"x0": [0, pd.NA]}, "x0"),
        ({"x0": {"a": 0, "c": 0}}, "'c'.*'b'"),
        ({"x0": [0, 2.4], "integrality": [0, 1]}, "outside"),
        ({"bounds": np.ma.array(BOX, mask=[[0, 0], [0, 1]])}, r"bounds\[1\]"),
        ({"bounds": [(0, np.complex128(1 + 1j))]}, r"bounds\[0\]"),
        ({"bounds": [(0, 10**400)]}, "finite"),
        ({"bounds": [(0, 1, ["int"])]}, "kind"),
        ({"bounds": ((0, 0, 0), (1, 1, 1))}, "zip"),
        ({"bounds": 5}, "bounds is 5"),
    ],
)
def test_bad_bounds_and_starts_are_named(arguments, words):
    with pytest.raises((TypeError, ValueError), match=words):
        agp.minimize(never, **{"bounds": NAMED, **arguments})


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"x0": pd.Series({"b": 1, "a": 0})}, "by position"),
        ({"bounds": {(0, 1), (2, 3)}}, "no particular order"),
        ({"bounds": [{1, 2}]}, "is a set"),
        ({"integrality": [2]}, "true or false"),
    ],
)
def test_what_is_likely_misread_draws_a_warning(arguments, words):
    with pytest.warns(UserWarning, match=words):
        assert agp.minimize(bowl, **{"bounds": NAMED, **arguments}, max_trials=1).success
