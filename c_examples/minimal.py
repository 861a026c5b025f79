"""agp from Python, through ctypes. The loader must find libagp.so.1: see LD_LIBRARY_PATH."""

import ctypes
import math
from collections.abc import Callable
from ctypes import POINTER, c_bool, c_char_p, c_double, c_int32, c_uint64, c_void_p


class Result(ctypes.Structure):
    _fields_ = (
        ("x", c_double),
        ("value", c_double),
        ("trials", c_uint64),
        ("iterations", c_uint64),
        ("lipschitz", c_double),
        ("stop", c_int32),
        ("feasible", c_bool),
        ("reserved", c_uint64 * 8),
    )


Objective = ctypes.CFUNCTYPE(c_double, c_double)
agp = ctypes.CDLL("libagp.so.1")
agp.agp_minimize.argtypes = (Objective, c_double, c_double, c_void_p, POINTER(Result))
agp.agp_last_error.restype = c_char_p
agp.agp_failure.restype = c_double


def minimize(f: Callable[[float], float], a: float, b: float) -> Result:
    raised: list[BaseException] = []

    # ctypes would print an exception and hand agp an arbitrary value; agp_failure ends the search.
    def guarded(x: float) -> float:
        try:
            return float(f(x))
        except BaseException as error:
            raised.append(error)
            return float(agp.agp_failure())

    result = Result()
    if agp.agp_minimize(Objective(guarded), a, b, None, result) != 0:
        raise raised[0] if raised else RuntimeError(agp.agp_last_error().decode())
    return result


if __name__ == "__main__":
    best = minimize(lambda x: math.sin(x) + math.sin(10 * x / 3), 2.7, 7.5)
    print(f"f({best.x:.4f}) = {best.value:.4f}")
