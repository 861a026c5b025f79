"""Which failures agp run blames on their points. The program is a model here, and so is its clock."""

import errno
import itertools
import math
import random
from pathlib import Path
from types import SimpleNamespace

import pytest
from agp import _process, _run_loop
from agp._program import Outcome
from support import command_line, logged


class Cluster:
    """Stands in for the program. `mishap(start, end)` gives the time at which a trial is struck, if it is."""

    def __init__(self):
        self.root, self.is_stopped = Path("none"), False
        self.now, self.running, self.calls, self.most_at_once = 0.0, {}, [], 0
        self.duration, self.mishap, self.is_undefined = lambda: 1, lambda *_: None, lambda *_: False
        self.prints_nan, self.room = False, math.inf

    def start(self, values):
        if len(self.running) >= self.room:
            raise OSError(errno.EAGAIN, "no more processes")
        x, y = values["x"], values["y"]
        self.calls.append((x, y))
        end, outcome = self.now + self.duration(), Outcome(self.root, [(x - 1) ** 2 + (y - 2) ** 2])
        if (struck := self.mishap(self.now, end)) is not None:
            end, outcome = struck, Outcome(self.root, failure="was struck")
        elif self.is_undefined(x, y):
            outcome = Outcome(self.root, failure="diverged", is_nan=self.prints_nan)
        self.running[len(self.calls)] = end, outcome
        self.most_at_once = max(self.most_at_once, len(self.running))
        return len(self.calls)

    def wait(self):
        trial = min(self.running, key=lambda each: self.running[each][0])
        self.now, outcome = self.running.pop(trial)
        return [(trial, outcome)]

    def number_after(self, _):
        pass

    def close(self):
        self.running.clear()

    def search(self, flags, status=0):
        problem = "run --var x=0:3 --var y=0:3 --log log.csv --resume --json"
        return command_line(f"{problem} {flags} -- true {{x}} {{y}}".split(), status)

    def wrongly_logged(self):
        return [(x, y) for x, y, value in logged() if math.isnan(value) != self.is_undefined(x, y)]


@pytest.fixture
def cluster(monkeypatch):
    cluster = Cluster()
    monkeypatch.setattr(_run_loop, "Program", lambda *_: cluster)
    monkeypatch.setattr(_run_loop, "monotonic", lambda: cluster.now)
    return cluster


def outage(begin, end):
    """Return a mishap that kills what runs at `begin`, and refuses what starts until `end`."""
    return lambda start, finish: max(start + 0.01, begin) if start < end and finish > begin else None


def refusals(begin, end):
    return lambda start, _: start + 0.01 if begin <= start < end else None


@pytest.mark.parametrize("seed", range(60))
def test_no_single_mishap_makes_a_point_undefined(cluster, seed):
    draw = random.Random(seed)
    workers, edge = draw.choice([1, 2, 4, 16]), draw.choice([3, 3, 2, 1.1])
    begin = draw.uniform(0, 50 / workers)
    end = begin + draw.choice([0, 0.02, 0.1, 1, 10])
    cluster.duration = lambda: draw.lognormvariate(0, 0.7)
    cluster.mishap = draw.choice([outage, refusals])(begin, end)
    cluster.is_undefined = lambda x, _: x > edge
    flags = f"--workers {workers} --batch {draw.choice([0, 0, 3, 16])} --max-trials 60"

    # A long mishap ends the run, and the next one begins after it.
    if isinstance(cluster.search(flags, status=None), str):
        cluster.now = max(cluster.now, end)
    assert cluster.search(flags)["nfev"] == 60
    assert cluster.wrongly_logged() == [] and cluster.most_at_once <= workers


@pytest.mark.parametrize("batch", [0, 8])
def test_workers_beyond_the_licences_cost_no_point(cluster, batch):
    draw = random.Random(1)
    cluster.duration = lambda: draw.uniform(1, 2)

    def without_licence(start, _):
        return start + 0.01 if sum(not each.failure for _, each in cluster.running.values()) >= 3 else None

    cluster.mishap = without_licence
    assert cluster.search(f"--workers 5 --batch {batch} --max-trials 60")["failures"] == 0


def test_a_second_outage_during_the_retries_costs_no_point(cluster):
    first, second = outage(2.5, 2.5), outage(5, 5)
    cluster.mishap = lambda *times: first(*times) or second(*times)
    assert cluster.search("--workers 4 --max-trials 40")["failures"] == 0
    assert len(cluster.calls) == 48


def test_all_workers_are_busy_again_soon_after_a_mishap(cluster):
    cluster.mishap = outage(1.5, 1.5)
    assert cluster.search("--workers 32 --max-trials 192")["failures"] == 0
    # Six rounds, the half that was lost, a check and a retry.
    assert cluster.now <= 8.5


@pytest.mark.parametrize(
    ("flags", "prints_nan", "runs_of_a_failure"),
    [("", False, 2), ("--workers 4", False, 2), ("", True, 1), ("--failures-in-a-row 0", False, 1)],
)
@pytest.mark.parametrize("edge", [3, 2, 0.2])
def test_what_a_failing_point_costs(cluster, edge, flags, prints_nan, runs_of_a_failure):
    cluster.is_undefined, cluster.prints_nan = lambda x, _: x > edge, prints_nan
    summary = cluster.search(f"--max-trials 80 --start x=0.1,y=1 {flags}")
    undefined = [(x, y) for x, y, value in logged() if math.isnan(value)]
    assert (summary["nfev"], summary["failures"]) == (80, len(undefined)) and cluster.wrongly_logged() == []
    assert all(cluster.calls.count(point) == runs_of_a_failure for point in undefined)
    checks = len(cluster.calls) - 80 - len(undefined) * (runs_of_a_failure - 1)
    assert bool(undefined) == (edge < 3) and checks <= min(len(undefined), 8)


def test_with_batch_mishaps_and_workers_change_no_trial(cluster):
    def trials(workers, mishap):
        Path("log.csv").unlink(missing_ok=True)
        cluster.now, cluster.mishap = 0, mishap
        cluster.search(f"--workers {workers} --batch 6 --max-trials 60")
        return sorted(map(repr, logged()))

    cluster.is_undefined = lambda x, y: x + y > 4
    assert trials(1, lambda *_: None) == trials(6, outage(3.5, 3.5)) == trials(3, refusals(6, 6.015))


def test_a_round_s_failures_are_retried_side_by_side(cluster):
    cluster.is_undefined = lambda x, _: x > 2
    assert cluster.search("--workers 16 --batch 16 --max-trials 16")["failures"] >= 3
    assert cluster.now == 3


def test_a_trial_from_before_an_outage_vouches_for_nothing(cluster):
    cluster.duration, cluster.mishap = itertools.chain([1, 9], itertools.repeat(1)).__next__, refusals(1, 99)
    assert "worked before now fails too" in cluster.search("--workers 2 --max-trials 200", status=1)
    assert len(logged()) == 2 and cluster.wrongly_logged() == [] and len(cluster.calls) == 23


def test_no_doubt_is_settled_after_the_time_is_up(cluster):
    cluster.duration, cluster.is_undefined = lambda: 1000, lambda *_: len(cluster.calls) > 1
    summary = cluster.search("--max-trials 3 --max-seconds 2500")
    assert (summary["stop"], summary["nfev"], summary["success"]) == ("max_seconds", 1, True)
    assert len(cluster.calls) == 3 and len(logged()) == 1


def test_runs_that_have_time_for_one_trial_get_past_a_failing_point(cluster):
    cluster.search("--max-trials 1")
    cluster.duration, cluster.is_undefined = lambda: 1000, lambda *point: point != cluster.calls[0]
    assert cluster.search("--max-trials 2 --max-seconds 500")["failures"] == 1


def test_workers_for_which_the_system_has_no_room_wait(cluster):
    cluster.room = 3
    assert cluster.search("--workers 2000 --max-trials 20")["nfev"] == len(cluster.calls) == 20
    cluster.room = 0
    assert "no more processes" in cluster.search("--max-trials 21", status=1)


def test_a_pause_does_not_count_towards_the_time_limit(monkeypatch):
    clock, signals = SimpleNamespace(now=0.0), []
    monkeypatch.setattr(_process, "monotonic", lambda: clock.now)
    monkeypatch.setattr(
        _process.Process, "_signal", lambda _, number: signals.append((clock.now, number.name))
    )
    process = _process.Process(SimpleNamespace(poll=lambda: None), timeout=2)
    for step in [1 / 8] * 4 + [3600] + [1 / 8] * 34:
        clock.now += step
        assert not process.is_over()
    assert signals == [(3601.75, "SIGTERM"), (3604.75, "SIGKILL")]
