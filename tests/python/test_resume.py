"""Resumes after a change, failed trials that are tried again, and what a log keeps beside the values."""

import itertools
import math
import os
import random
import re
import time
from pathlib import Path

import agp
import numpy as np
import pandas as pd
import pytest
from agp._reader import read_table
from scipy.optimize import LinearConstraint
from support import bowl, command_line, logged, never

BOX = [(-2, 2), (-2, 2)]
LOG = {"log": "log.csv", "resume": True, "max_trials": 30}
VERSION_2 = "x1,x2,g1,f,agp log v2 constraints=1 evaluator=1 x1=[-2.0:2.0] x2=[-2.0:2.0]\n"


def at_least(limit):
    return {"type": "ineq", "fun": lambda x: x[0] - limit}


@pytest.mark.parametrize("header", ["", VERSION_2])
@pytest.mark.parametrize(
    ("constraints", "words"),
    [
        ([], "number of constraints is 1 there and 0 here"),
        ([at_least(1), at_least(0)], "number of inequalities is 1 there and 2 here"),
        ([{**at_least(1), "type": "eq"}], "number of inequalities is 1 there and 0 here"),
        ([at_least(1.5)], "the constraints have changed, and trial .* now gives g1 = "),
        ([LinearConstraint([0, 1], 1)], "the constraints have changed"),
    ],
)
def test_other_constraints_are_refused(header, constraints, words):
    Path("log.csv").write_text(header)
    first = agp.minimize(bowl, BOX, constraints=at_least(1), **LOG)
    text = Path("log.csv").read_text()
    with pytest.raises(agp.Error, match=words):
        agp.minimize(bowl, BOX, constraints=constraints, **LOG)
    assert agp.minimize(never, BOX, constraints=LinearConstraint([1, 0], 1), **LOG).fun == first.fun
    assert Path("log.csv").read_text() == text


def test_an_old_header_that_r_has_rewritten_still_resumes():
    Path("log.csv").write_text(VERSION_2)
    first = agp.minimize(bowl, BOX, constraints=at_least(1), **LOG)
    Path("log.csv").write_text(
        re.sub(r"[^\w,\n]", ".", VERSION_2) + Path("log.csv").read_text()[len(VERSION_2) :]
    )
    assert agp.minimize(bowl, BOX, constraints=at_least(1), **LOG).fun == first.fun


def test_constraints_that_need_the_function_or_are_noisy_still_resume():
    state, noise = {}, random.Random(1)

    def simulate(x):
        state["margin"] = x[0] - 1
        return bowl(x)

    for margin in (lambda _: state["margin"], lambda x: x[0] + noise.random()):
        Path("log.csv").write_text("")
        for trials in (20, 30):
            state.clear()
            constraints = {"type": "ineq", "fun": margin}
            assert (
                agp.minimize(simulate, BOX, constraints=constraints, **{**LOG, "max_trials": trials}).nfev
                == trials
            )


def test_other_args_are_refused_only_if_they_change_the_values():
    def misfit(x, data, _folder):
        return x[0] - data

    agp.least_squares(misfit, [(0, 9)], (np.arange(4.0), "here"), **LOG)
    agp.least_squares(never, [(0, 9)], (np.arange(4.0), "here"), **LOG)
    with pytest.raises(agp.Error, match="number of constraints is 0 there and 1 here"):
        agp.least_squares(never, [(0, 9)], inequalities=1, **LOG)
    with pytest.warns(UserWarning, match="args have changed"):
        assert agp.least_squares(misfit, [(0, 9)], (np.arange(4.0), "there"), **LOG).x == pytest.approx(1.5)
    for data, words in (
        (np.ones(4), "now gives f = .*, not 5"),
        (np.arange(5.0), "residuals is 4 there and 5 here"),
    ):
        with pytest.warns(UserWarning), pytest.raises(agp.Error, match=words):
            agp.least_squares(misfit, [(0, 9)], (data, "here"), **LOG)


def test_a_fit_to_other_data_is_refused_and_other_code_or_notes_are_named():
    def fit(data, **options):
        def misfit(x):
            return x[0] - data

        return agp.least_squares(misfit, [(0, 9)], **LOG, **options)

    assert fit(np.arange(4.0)).fun == fit(np.arange(4.0)).fun
    with (
        pytest.warns(UserWarning, match="an array"),
        pytest.raises(agp.Error, match="residuals is 4 there and 5"),
    ):
        fit(np.arange(5.0))
    with pytest.warns(UserWarning, match="log_note has changed from '' to 'v2'"):
        fit(np.arange(4.0), log_note="v2")

    def misfit(_):
        raise AssertionError

    with pytest.warns(UserWarning, match="code has changed"):
        agp.least_squares(misfit, [(0, 9)], **LOG)


def test_labels_and_values_by_name_in_any_order():
    prices, calls = {"=steel": 1, 10: 2, "wood, oiled": 3}, []
    for trials, labels in zip((3, 6, 9), itertools.permutations(prices)):

        def cost(x, labels=labels):
            calls.append((labels[int(x[0])], x[1]))
            return prices[labels[int(x[0])]] + abs(x[1] - 4)

        space = {"material": agp.Choice(labels), "size": agp.Values([1, 2.2, 5])}
        start = {"material": 10, "size": 2.2}
        result = agp.minimize(cost, space, x0=start, run_to_limit=True, **{**LOG, "max_trials": trials})
    assert repr(result.named) == "{'material': '=steel', 'size': 5}" and result.fun == 2
    assert calls[0] == (10, 2.2) and len(set(calls)) == len(calls) == 9
    assert set(pd.read_csv("log.csv").material) == {"'=steel'", "'10'", "wood, oiled"}
    with pytest.raises(agp.Error, match='has the label "10" there, but not here'):
        agp.minimize(never, {**space, "material": agp.Choice(["=steel", "brass", "wood, oiled"])}, **LOG)
    for entry, words in (
        (agp.Choice([]), "0 labels"),
        (agp.Choice([1, "1"]), "repeated"),
        (agp.Values([2, 1]), "ascending"),
    ):
        with pytest.raises(ValueError, match=words):
            agp.minimize(never, [entry])


def test_failed_trials_are_tried_again():
    first = agp.minimize(lambda x: bowl(x) if x[0] < 0 else math.nan, BOX, constraints=at_least(-3), **LOG)
    again = agp.minimize(bowl, BOX, constraints=at_least(-3), retry_failed=True, **LOG)
    assert np.isnan(first.history.fun).sum() == len(logged()) - 30 > 0
    assert sorted(again.history.fun) == sorted(map(bowl, first.history.x))


def test_details_reach_the_log():
    with agp.Search([(0, 1)], log="log.csv", log_note="v7") as search:
        search.tell(search.ask(), 1.0, outputs={"gain": np.float32(28)}, folder=Path("a"), seconds=2)
        search.add([0.123], math.nan, failure="no\0licence", start=86400)
        with pytest.raises(TypeError, match="'cause' is none of"):
            search.tell(search.ask(), 1.0, cause="")
    frame, table = pd.read_csv("log.csv"), read_table("log.csv")
    assert (frame.gain[0], frame["trial seconds"][0], frame["trial start"][1]) == (
        28,
        2,
        "1970-01-02T00:00:00Z",
    )
    assert [table.texts(name) for name in ("folder", "failure", "note")] == [
        ["a"],
        ["no licence"],
        ["v7", "v7"],
    ]


def script(body, name="sim"):
    Path(name).write_text(f"#!/bin/sh\necho >>{os.getcwd()}/calls\n{body}\n")
    Path(name).chmod(0o755)


def run(flags, command, status=0):
    """Return what `agp run` prints, and how often it ran the program."""
    Path("calls").write_text("")
    text = command_line(
        ["run", "--log", "log.csv", "--resume", *flags.split(), "--", *command.split()], status
    )
    return text, len(Path("calls").read_text())


@pytest.mark.parametrize(
    ("template", "command", "words", "status", "calls"),
    [
        ("{k} 1", "./sim {input} 0", None, 0, 2),
        ("{k} 1", "env A=1 ./sim {input} 0", "launcher has changed from '' to 'env A=1'", 0, 2),
        ("{k} 1", "copy/sim {input} 0", "path in the command has changed from './sim' to 'copy/sim'", 0, 2),
        ("{k} 1", "./sim {input} 0 -v", "the command has changed from '' to '-v'", 0, 3),
        ("{k} 1 remark", "./sim {input} 0", "the template of model.in has changed", 0, 3),
        ("{k} 1", "./sim {input} 5", "another problem: the command has changed from '0' to '5'", 1, 2),
        ("{k} 9", "./sim {input} 0", "another problem: the template of model.in has changed", 1, 2),
    ],
)
def test_a_changed_command_is_named_and_refused_if_it_matters(template, command, words, status, calls):
    os.mkdir("copy")
    for name in ("sim", "copy/sim"):
        script("""awk -v offset="$2" '{ print ($1 - $2) ^ 2 + offset }' "$1" """, name)
    flags = "--var k=0:4 --template model.in.tmpl --max-trials"
    Path("model.in.tmpl").write_text("{k} 1")
    run(f"{flags} 4", "./sim {input} 0")
    Path("model.in.tmpl").write_text(template)
    text, count = run(f"{flags} 6", command, status)
    assert (words in text if words else "warning" not in text) and count == calls
    assert len(logged()) == (4 if status else 6)
    if not status:
        text, count = run(f"{flags} 7", command)
        assert "warning" not in text and count == 1


def test_choices_in_another_order_keep_their_trials():
    script('case "$1 $2" in "steel 10") echo 1 ;; steel*) echo 2 ;; *) echo 3 ;; esac')
    for order, calls in (("steel,brass", 4), ("brass,steel", 0)):
        text, count = run(f"--var m={order} --var r=4.7,10:ordered", "./sim {m} {r}")
        assert "m = steel\n  r = 10\n" in text and "warning" not in text and count == calls
    assert (
        'the label "brass" there' in run("--var m=steel,wood --var r=4.7,10:ordered", "./sim {m} {r}", 2)[0]
    )

    Path("log.csv").write_text("m,f,agp log v2 constraints=0 x1=[0.0:1.0]:category:m\n")
    assert "warning" not in run("--var m=steel,brass", "./sim {m}")[0]
    assert "taken to be in the order brass,steel" in run("--var m=brass,steel", "./sim {m}")[0]


def test_the_log_has_each_trials_folder_and_cause_and_failures_can_be_run_again():
    flags = "--var x=0:3:int --failures-in-a-row 0 --trial-dir runs"
    script('echo "$1" >x; [ "$1" != 0 ] || { echo "=no, licence" >&2; exit 3; }; echo "$1"')
    assert "x = 1\n" in run(flags, "./sim {x}")[0]
    frame = pd.read_csv("log.csv")
    assert [int(Path(folder, "x").read_text()) for folder in frame["trial folder"]] == list(frame.x)
    assert list(frame["trial failure"].dropna()) == ["exited with status 3: '=no, licence'"]
    assert abs(read_table("log.csv").detail("start").numbers - time.time()).max() < 3600
    script('echo "$1"')
    text, count = run(f"{flags} --retry-failed", "./sim {x}")
    assert "x = 0\n" in text and "the program sim has changed" in text and count == 1


def test_a_longer_timeout_points_to_the_trials_that_ran_past_the_old_one():
    script('echo "$1"')
    with agp.Search({"x": (0, 1)}, log="log.csv") as search:
        search.add([0.5], math.nan, failure="ran past the limit of 600 s")
    for flags, is_advised in (("--timeout 600", False), ("--timeout 900", True), ("--retry-failed", False)):
        assert (
            "shorter --timeout" in run(f"--var x=0:1 --max-trials 3 {flags}", "./sim {x}")[0]
        ) == is_advised
