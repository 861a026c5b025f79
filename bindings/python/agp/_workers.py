"""What `workers` stands for, and two of its meanings: an executor, and processes of our own."""

from __future__ import annotations

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from functools import partial
from queue import SimpleQueue
from typing import Any, Union

from ._evaluator import Ask, Evaluator, Function, Tell, call_anywhere, next_finished, tell_finished
from ._maps import MapEvaluator
from ._options import whole_number
from ._problem import Problem
from ._result import Array
from ._search import Point

Workers = Union[int, Executor, Callable[..., Iterable[Any]]]

# ProcessPoolExecutor refuses more than this on Windows.
_MOST_WINDOWS_PROCESSES = 61


def usable_cores() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _is_dask(executor: Any) -> bool:
    return hasattr(getattr(executor, "_client", None), "nthreads")


def _fork_early(executor: object) -> None:
    """Have a pool fork its workers before the log is opened. Otherwise they would inherit its lock."""
    if isinstance(executor, ProcessPoolExecutor):
        executor.submit(int).result()


class ExecutorEvaluator(Evaluator):
    """Keeps `width` points in an executor: each one that finishes is replaced at once.

    With `is_logged`, an error waits for the trials in progress, so that the log gets them. Ctrl-C does not.
    """

    def __init__(self, function: Function, executor: Executor, width: int, is_logged: bool) -> None:
        super().__init__(partial(call_anywhere, function, os.getpid()))
        self._executor, self._width, self._is_logged = executor, width, is_logged
        _fork_early(executor)

    def run(self, ask: Ask, tell: Tell) -> None:
        running: dict[Future[Any], Point] = {}
        finished: SimpleQueue[Future[Any]] = SimpleQueue()
        try:
            while True:
                while len(running) < self._width and (point := ask()):
                    future = self._executor.submit(self.function, point.x)
                    running[future] = point
                    future.add_done_callback(finished.put)
                if not running:
                    return
                future = next_finished(finished)
                tell(running.pop(future), future.result())
        except BaseException as error:
            must_wait = self._is_logged and isinstance(error, Exception)
            # Dask would cancel a trial in progress too.
            keeps_all = must_wait and _is_dask(self._executor)
            begun = [future for future in running if keeps_all or not future.cancel()]
            tell_finished(begun, lambda future, values: tell(running[future], values), must_wait)
            raise


# In a worker process, the function that it evaluates.
_worker_function: Function


def _start_worker(function: Function) -> None:
    global _worker_function
    _worker_function = function
    # Ctrl-C is for the parent, which then ends the workers. Unlike SIG_IGN, a handler does not pass to the
    # programs that the function starts.
    signal.signal(signal.SIGINT, lambda *_: None)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _call_in_worker(x: Array) -> Any:
    return _worker_function(x)


def _needs_fork(function: Function) -> bool:
    """Return whether only a forked process can run the function. Any other imports the main module anew."""
    try:
        pickled = pickle.dumps(function)
    except Exception:
        return True
    main = sys.modules["__main__"]
    if not os.path.isfile(getattr(main, "__file__", None) or ""):
        # A notebook's functions cannot be imported, and nor can a script from standard input.
        return b"__main__" in pickled or hasattr(main, "__file__")
    # A script without `if __name__ == "__main__"` would start its search again in each worker.
    return any(
        frame.f_globals is vars(main)
        and frame.f_code.co_name == "<module>"
        and "__main__" not in frame.f_code.co_consts
        for frame, _ in traceback.walk_stack(sys._getframe())
    )


class ProcessEvaluator(ExecutorEvaluator):
    """Evaluates on new processes. Each gets the function once, and a forked one gets it without pickling."""

    def __init__(self, function: Function, count: int, is_logged: bool) -> None:
        context: Any = multiprocessing.get_context()
        # From Python 3.14 a fork server is the default where forking was. What worked before must still work.
        if context.get_start_method() == "forkserver" and _needs_fork(function):
            context = multiprocessing.get_context("fork")
        self._pool = ProcessPoolExecutor(count, context, initializer=_start_worker, initargs=(function,))
        self._is_idle = False
        try:
            super().__init__(_call_in_worker, self._pool, count, is_logged)
        except BaseException:
            self.close()
            raise
        self._is_idle = True

    def run(self, ask: Ask, tell: Tell) -> None:
        self._is_idle = False
        super().run(ask, tell)
        self._is_idle = True

    def close(self) -> None:
        if not self._is_idle:
            # Before Python 3.14 the pool has no public way to end a task in progress.
            for process in list((self._pool._processes or {}).values()):
                process.kill()
        self._pool.shutdown(cancel_futures=True)


def _size(executor: Any) -> int:
    """Return how many tasks an executor runs at once, or the number of cores if it does not say."""
    if _is_dask(executor):
        # A Dask cluster may still be starting.
        return max(int(sum(executor._client.nthreads().values())), usable_cores())
    # mpi4py's executors have the first of these, and the standard library's and loky's the second.
    return getattr(executor, "num_workers", None) or getattr(executor, "_max_workers", None) or usable_cores()


def new_evaluator(function: Problem, workers: Workers, width: int | None, is_logged: bool) -> Evaluator:
    """Return the evaluator that `workers` stands for. `width` overrides the size of a map or an executor."""
    if width is not None:
        width = whole_number("in_flight", width, least=1)
    if hasattr(workers, "submit"):
        executor: Any = workers
        if hasattr(executor, "get_executor"):
            # A Dask client's own futures are not the standard library's.
            executor = executor.get_executor(pure=False)
        return ExecutorEvaluator(function, executor, width or _size(executor), is_logged)
    if callable(workers):
        _fork_early(getattr(workers, "__self__", None))
        return MapEvaluator(function, workers, width or usable_cores(), is_logged)
    if hasattr(workers, "map"):
        raise TypeError(f"workers = {workers!r} is no executor: pass its map")
    count = usable_cores() if workers == -1 else whole_number("workers", workers, least=1)
    if workers == -1 and sys.platform == "win32":
        count = min(count, _MOST_WINDOWS_PROCESSES)
    return Evaluator(function) if count == 1 else ProcessEvaluator(function, count, is_logged)
