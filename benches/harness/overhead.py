"""The optimisers' own processor time and memory. Both sides of a ratio are measured in the same run."""

import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from .grounds import GROUNDS
from .meter import Meter
from .methods import METHODS, Contender
from .problem import Array, Problem, generator
from .reporting import table

# One from each group of BBOB.
FUNCTIONS = ("f3", "f8", "f10", "f15", "f21")
# The number of variables, the workers, the trials and the peer.
TIMED = [(10, 1, 1000, "lq-cma"), (20, 1, 1000, "lq-cma"), (20, 1024, 30 * 1024, "cma")]
QUADRATIC_DIMENSIONS = [200, 1000]


class TimedMeter(Meter):
    """Leaves the call from Python out of a peer's own time too."""

    seconds_evaluating: float

    def objective(self, x: Array) -> float:
        start = time.process_time() - self.seconds_evaluating
        try:
            return super().objective(x)
        finally:
            self.seconds_evaluating = time.process_time() - start


def cost(contender: Contender, problem: Problem, trials: int, width: int = 1) -> tuple[float, Meter]:
    """The seconds spent outside the function."""
    contender.run(Meter(problem, [1], workers=width))  # so that no import is timed
    start = time.process_time()
    meter = contender.run(TimedMeter(problem, [trials // width], workers=width, timed=True))
    return time.process_time() - start - meter.seconds_evaluating, meter


def own_time(agp: Contender, timed: list[tuple[int, int, int, str]], instance: int) -> str:
    def microseconds(contender: Contender, n: int, width: int, trials: int) -> float:
        costs = [cost(contender, GROUNDS["bbob"].load(f, n, instance), trials, width) for f in FUNCTIONS]
        return 1e6 * sum(seconds for seconds, _ in costs) / sum(int(meter.trials) for _, meter in costs)

    lines = []
    for n, width, trials, peer in timed:
        ours, theirs = (microseconds(contender, n, width, trials) for contender in (agp, Contender(peer)))
        times = [f"{ours:,.1f}", METHODS[peer].label, f"{theirs:,.1f}", f"{ours / theirs:.3f}"]
        lines.append([n, f"{width:,}", f"{trials:,}", *times])
    return table(["N", "workers", "trials", "agp, µs", "peer", "peer, µs", "agp / peer"], lines)


def quadratic_line(contender: Contender, n: int, instance: int) -> list[str]:
    """The Hessian is dense, with condition number 100. A cosine transform makes it quick to evaluate."""
    import scipy.optimize  # noqa: F401 (its memory is not to be counted)
    from scipy.fft import dct

    random, side = generator("quadratic", instance), np.full(n, 5.0)
    solution, signs = random.uniform(-4, 4, n), random.choice([-1.0, 1.0], n)
    curvatures = random.permutation(np.logspace(0, 2, n))

    def evaluate(x: Array) -> float:
        return float(curvatures @ dct(signs * (x - solution), norm="ortho") ** 2)

    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    seconds, meter = cost(contender, Problem(-side, side, evaluate, solution, 0, np.array([1e-6])), 100 * n)
    megabytes = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024
    trials = f"{meter.trials / n:.1f} N"
    trials = trials if meter.reached else f"**only to {meter.best:.1e} in {trials}**"
    own = f"{1e6 * seconds / meter.trials:,.1f}", f"{megabytes:,.0f}"
    return [f"{n:,}", METHODS[contender.name].label, trials, *own]


def quadratic(agp: Contender, dimensions: list[int], instance: int) -> str:
    lines = []
    agp.version()  # copies the library here, where the copy is also removed
    for n in dimensions:
        for contender in (agp, Contender("l-bfgs-b")):
            # A process has only one peak of memory, so each run gets a new one.
            with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
                lines.append(pool.submit(quadratic_line, contender, n, instance).result())
    return table(["N", "method", "trials to 1e-6", "own time per trial, µs", "peak memory, MB"], lines)
