"""A user of release 1.1's Python package. Run it in an empty folder; with --write it leaves its log there."""

import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import agp
import numpy as np
from scipy import optimize

TIMES = np.linspace(0, 100, 20)


def beam(x: Any, load: float) -> tuple[float, float]:
    return x[0] * x[1], load - x[0] * x[1] ** 2


def minimize() -> None:
    with ThreadPoolExecutor(2) as pool:
        result = agp.minimize(
            beam, [(0.5, 2)] * 2, (1,), inequalities=1, workers=pool, batch=2, max_trials=200
        )
    assert result.success and result.feasible and result.maxcv == 0 and abs(result["fun"] - 0.5**0.5) < 1e-3
    assert result.nit < result.nfev == len(result.history) == len(result.history.constraints)
    assert result.named == {"x1": result.x[0], "x2": result.x[1]} and result.minima.fun[0] == result.fun

    result = agp.minimize(
        lambda x: x[0], [(0, 9.5)], integrality=[True], maximize=True, target=9, x0=[2], seed=1
    )
    assert (result.stop, result.fun, result.history.x[0, 0]) == ("target", 9, 2)

    result = agp.minimize(lambda x: np.sin(x[0]), [(0, 7)], method="classic", r=2, eps=1e-3)
    assert result.stop == "accuracy" and abs(result.x[0] - 1.5 * np.pi) < 1e-3


def inside_scipy() -> None:
    on_left = {"type": "ineq", "fun": lambda x: -x[0]}
    on_line = optimize.NonlinearConstraint(lambda x: x[0] + x[1], 1, 1)
    result = optimize.minimize(
        lambda x: (x[0] - 1) ** 2 + (x[1] - 1) ** 2,
        [0, 0],
        bounds=optimize.Bounds([-2, -2], [2, 2]),
        constraints=[on_left, on_line],
        method=agp.scipy_method,
        options={"maxiter": 300},
    )
    assert result.status == 0 and result.nfev <= 300 and abs(result.fun - 1) < 1e-3


def ask_and_tell() -> None:
    with agp.Search([(-2, 2), (-2, 2)], inequalities=1, max_trials=200) as search:
        search.add([0, 0], 0, inequalities=[-2])
        while point := search.ask():
            x, y = point.x
            search.tell(point, x + y, inequalities=[x**2 + y**2 - 2])
        assert search.done and abs(search.result().fun + 2) < 1e-3


def logged_fit(trials: int) -> int:
    """Continue the log to this many trials, and return the number of calls that it took."""
    calls = []

    def residuals(x: Any) -> Any:
        calls.append(x)
        return x[0] * np.exp(-x[1] * TIMES) + x[2] - 3 * np.exp(-0.02 * TIMES)

    bounds: Any = {"amplitude": (0, 10), "rate": (1e-6, 1, "log"), "offset": (-2, 2, "int")}
    limit = {"type": "ineq", "fun": lambda x: 8 - x[0]}
    result = agp.least_squares(
        residuals, bounds, constraints=limit, max_trials=trials, log="python.csv", resume=True
    )
    assert result.nfev == trials and result.fun == np.min(result.history.fun[result.history.feasible])
    return len(calls)


if __name__ == "__main__":
    minimize()
    inside_scipy()
    ask_and_tell()
    if "--write" in sys.argv:
        logged_fit(20)
    else:
        shutil.copy(Path(__file__).with_name("logs") / "python.csv", ".")
        assert logged_fit(30) == 10
