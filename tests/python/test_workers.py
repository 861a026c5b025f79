"""Processes, maps and executors."""

import itertools
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing.pool import ThreadPool
from pathlib import Path
from types import SimpleNamespace

import agp
import numpy as np
import pytest
from support import bowl, is_alive, logged, mpi_launch, never, pids, wait_until

BOX = [(-2, 2), (-2, 2)]


def marking_bowl(x):
    Path(f"{os.getpid()}.pid").touch()
    wait_until(lambda: len(pids()) >= 2)
    return bowl(x)


def fails_on_the_right(x):
    if x[0] > 1:
        raise ZeroDivisionError("too far right")
    return bowl(x)


def die(_):
    os._exit(3)


def test_a_number_gives_processes_that_end_with_the_call():
    result = agp.minimize(marking_bowl, BOX, workers=2, max_trials=100)
    assert result.fun < 1e-8 and result.nfev == 100
    assert len(pids()) == 2 and os.getpid() not in pids() and not any(map(is_alive, pids()))


def test_a_process_pool_stays_usable_and_does_not_hold_the_log():
    with ProcessPoolExecutor(2) as pool:
        for limit in (30, 60):
            result = agp.minimize(
                marking_bowl, BOX, workers=pool, max_trials=limit, log="log.csv", resume=True
            )
            assert result.nfev == limit


def test_with_batch_all_workers_make_the_same_trials():
    def trials(workers):
        result = agp.minimize(bowl, BOX, workers=workers, batch=3, max_trials=60)
        return np.unique(result.history.x, axis=0).tolist()

    with multiprocessing.Pool(2) as pool:
        assert trials(1) == trials(2) == trials(map) == trials(pool.map)


def test_an_executor_is_kept_full_while_one_trial_lasts():
    # The first trial ends only after 30 others, which must have run three at a time.
    numbers, others_done, three = itertools.count(), threading.Event(), threading.Barrier(3, timeout=60)

    def f(x):
        number = next(numbers)
        if number == 0:
            assert others_done.wait(60)
        elif number <= 30:
            three.wait()
        else:
            others_done.set()
        return bowl(x)

    with ThreadPoolExecutor(4) as threads:
        assert agp.minimize(f, BOX, workers=threads, max_trials=50).nfev == 50


@pytest.mark.parametrize("workers", [2, map])
def test_a_worker_s_exception_arrives_with_its_traceback(workers):
    with pytest.raises(ZeroDivisionError) as caught:
        agp.minimize(fails_on_the_right, BOX, workers=workers, log="log.csv")
    assert "in fails_on_the_right" in "".join(
        traceback.format_exception(caught.type, caught.value, caught.tb)
    )
    assert all(x <= 1 and value == bowl(np.array([x, y])) for x, y, value in logged())


class NeedsTwoArguments(Exception):
    def __init__(self, code, place):
        super().__init__(f"{code} in {place}")


def raises_awkwardly(_):
    raise NeedsTwoArguments(7, "the solver")


def test_an_exception_that_cannot_be_pickled_arrives_too():
    with multiprocessing.Pool(2) as pool:
        for workers in (2, pool.map):
            with pytest.raises(RuntimeError, match="7 in the solver") as caught:
                agp.minimize(raises_awkwardly, BOX, workers=workers)
            assert "in raises_awkwardly" in str(caught.value.__cause__)
    with ThreadPoolExecutor(2) as threads, pytest.raises(NeedsTwoArguments):
        agp.minimize(raises_awkwardly, BOX, workers=threads)


def second_of_four_fails(x):
    """The others end only after it has failed, and it fails only once all have begun."""
    Path(f"{x[0]:.0f}.pid").touch()
    wait_until(lambda: len(pids()) == 4)
    if x[0] == 2:
        Path("failed").touch()
        raise ZeroDivisionError("no licence")
    wait_until(Path("failed").exists)
    return x[0]


def fails_at_two(x):
    return x[0] if x[0] != 2 else 1 // 0


def logged_after_error(function, workers, **arguments):
    options = {"x0": [[1], [2], [3], [4]], "max_trials": 4, "in_flight": 4, "log": "log.csv", "resume": True}
    with pytest.raises(ZeroDivisionError) as caught:
        agp.minimize(function, [(0, 9)], workers=workers, **options, **arguments)
    text = "".join(traceback.format_exception(caught.type, caught.value, caught.tb))
    assert f"in {getattr(arguments.get('callback'), '__name__', function.__name__)}" in text
    assert agp.minimize(never, [(0, 9)], log="log.csv", resume=True, max_trials=1).nfev == len(logged())
    return sorted(logged())


@pytest.mark.parametrize(
    ("kind", "method"),
    [
        *itertools.product([ThreadPoolExecutor, ProcessPoolExecutor], [None, "map"]),
        *itertools.product([ThreadPool, multiprocessing.Pool], ["map", "imap", "imap_unordered"]),
    ],
)
def test_after_an_error_the_other_trials_are_logged(kind, method):
    with kind(4) as pool:
        workers = getattr(pool, method) if method else pool
        assert logged_after_error(second_of_four_fails, workers) == [[1, 1], [3, 3], [4, 4]]


def test_a_lazy_map_begins_no_trial_after_an_error():
    assert logged_after_error(fails_at_two, map) == [[1, 1]]


@pytest.mark.parametrize("kind", [ThreadPool, multiprocessing.Pool])
def test_an_error_in_the_callback_loses_no_trial_of_the_round(kind):
    with kind(2) as pool:
        assert len(logged_after_error(sum, pool.map, callback=lambda _: 1 // 0)) == 4


def test_ctrl_c_in_a_map_keeps_the_finished_trials():
    def interrupted(function, points):
        function(points[1])
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        agp.minimize(sum, [(0, 9)], x0=[[1], [2]], workers=interrupted, in_flight=2, log="log.csv")
    assert logged() == [[2, 2]]


def test_a_map_may_answer_in_any_order_or_all_at_once():
    def backwards(function, points):
        return [pickle.loads(pickle.dumps(function(x))) for x in reversed(points)]

    def vectorised(_, points):
        return ((np.array(points) - 0.3) ** 2).sum(axis=1)

    left = {"type": "ineq", "fun": lambda x: -x[0]}
    for workers in (backwards, vectorised):
        history = agp.minimize(
            bowl, BOX, constraints=left, workers=workers, in_flight=4, max_trials=30
        ).history
        assert history.fun.tolist() == [bowl(x) for x in history.x]
        assert np.array_equal(history.constraints[:, 0], history.x[:, 0])


def test_a_map_may_catch_an_error_and_try_again():
    calls = itertools.count()

    def patient(function, points):
        for x in points:
            try:
                yield function(x)
            except ZeroDivisionError:
                yield function(x)

    assert (
        agp.minimize(lambda x: 1 // (next(calls) % 2), BOX, workers=patient, max_trials=9, log="log.csv").nfev
        == 9
    )


def test_dask():
    distributed = pytest.importorskip("distributed")
    local = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.Client(n_workers=1, threads_per_worker=4, **local) as client:
        for workers in (client, client.get_executor(), client.map, client.get_executor().map):
            assert logged_after_error(second_of_four_fails, workers) == [[1, 1], [3, 3], [4, 4]]
            for path in Path().iterdir():
                path.unlink()
        # All four threads get a trial.
        Path("failed").touch()
        assert agp.minimize(second_of_four_fails, [(3, 6, "int")], workers=client).nfev == 4


class LikeDask(Executor):
    """Its futures never say that they are running, and can be cancelled when they are."""

    def __init__(self, threads):
        self._threads, self._client = threads, SimpleNamespace(nthreads=lambda: {"worker": 4})

    def submit(self, function, x):
        outer = Future()

        def pass_on(inner):
            if not outer.cancelled():
                outer.set_exception(inner.exception()) if inner.exception() else outer.set_result(
                    inner.result()
                )

        self._threads.submit(function, x).add_done_callback(pass_on)
        return outer


def test_trials_that_could_be_cancelled_while_they_run_are_logged():
    with ThreadPoolExecutor(4) as threads:
        assert logged_after_error(second_of_four_fails, LikeDask(threads)) == [[1, 1], [3, 3], [4, 4]]


UNGUARDED = """
import agp, multiprocessing

def square(x):
    return x @ x

multiprocessing.set_start_method("forkserver")
print([agp.minimize(f, [(1, 2)], workers=2, max_trials=9).nfev for f in (square, lambda x: x[0])])
"""


@pytest.mark.parametrize("arguments", [["job.py"], ["-c", UNGUARDED]], ids=["script", "prompt"])
def test_what_only_a_fork_can_run_needs_no_fork_server(arguments):
    Path("job.py").write_text(UNGUARDED)
    assert subprocess.check_output([sys.executable, *arguments], text=True, timeout=120) == "[9, 9]\n"


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are evaluated at once")
def test_a_callback_s_annotations_are_not_evaluated():
    def callback(intermediate_result: OnlyForTypeCheckers):  # noqa: F821
        return True

    assert agp.minimize(bowl, BOX, callback=callback).nfev == 1


def test_a_dead_worker_and_a_short_map_are_errors():
    with pytest.raises(BrokenExecutor):
        agp.minimize(die, BOX, workers=2)
    with pytest.raises(ValueError, match="gave 0 values"):
        agp.minimize(bowl, BOX, workers=lambda f, points: [])
    with pytest.raises(RuntimeError, match="StopIteration"):
        agp.minimize(lambda x: next(iter(())), BOX, workers=map)


STUCK = """
import agp, os, pathlib, signal, time

def stuck(x):
    pathlib.Path(f"{os.getpid()}.pid").touch()
    time.sleep(600)

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)
    agp.minimize(stuck, [(0, 1)], workers=2, log="log.csv")
"""


@pytest.mark.parametrize("is_ctrl_c", [True, False])
def test_ctrl_c_or_a_kill_leaves_no_worker_and_no_value(is_ctrl_c):
    Path("job.py").write_text(STUCK)
    job = subprocess.Popen(
        [sys.executable, "job.py"], stderr=subprocess.PIPE, text=True, start_new_session=True
    )
    wait_until(lambda: len(pids()) == 2)
    if is_ctrl_c:
        os.killpg(job.pid, signal.SIGINT)
    else:
        job.kill()
    assert job.communicate(timeout=60)[1].count("KeyboardInterrupt") == is_ctrl_c
    wait_until(lambda: not any(map(is_alive, pids())))
    assert logged() == []
    assert agp.minimize(bowl, [(0, 1)], log="log.csv", resume=True, max_trials=5).nfev == 5


ON_RANKS = """
import agp, pathlib, time, traceback
from mpi4py import MPI
from mpi4py.futures import MPIPoolExecutor

def f(x, limit):
    pathlib.Path(f"{MPI.COMM_WORLD.rank}.pid").touch()
    while len(list(pathlib.Path().glob("*.pid"))) < 3:
        time.sleep(0.01)
    return sum((x - 0.3) ** 2) if x[0] <= limit else 1 / 0

if __name__ == "__main__":
    with MPIPoolExecutor() as ranks:
        print(agp.minimize(f, [(-2, 2)] * 2, args=(2,), workers=ranks, max_trials=80).fun)
        try:
            agp.minimize(f, [(-2, 2)] * 2, args=(1,), workers=ranks)
        except ZeroDivisionError:
            print(traceback.format_exc())
"""


def test_mpi_pool_executor():
    Path("job.py").write_text(ON_RANKS)
    command = [*mpi_launch(4), sys.executable, "-m", "mpi4py.futures", "job.py"]
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True, timeout=120, check=True).stdout
    assert float(output.split()[0]) < 1e-8 and sorted(pids()) == [1, 2, 3]
    assert "ZeroDivisionError" in output and "in f" in output


def test_ctrl_c_that_a_worker_thread_receives_does_not_wait_for_its_trial():
    signal.signal(signal.SIGINT, signal.default_int_handler)
    was_noticed, in_time = threading.Event(), []

    def simulate(x):
        wait_until(
            lambda: sys._current_frames()[threading.main_thread().ident].f_code.co_name == "next_finished"
        )
        signal.pthread_kill(threading.get_ident(), signal.SIGINT)
        in_time.append(was_noticed.wait(60))
        return 0.0

    with ThreadPoolExecutor(1) as threads:
        with pytest.raises(KeyboardInterrupt):
            agp.minimize(simulate, [(0, 1)], workers=threads, max_trials=1)
        was_noticed.set()
    assert in_time == [True]
