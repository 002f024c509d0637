"""Times MKL PARDISO on a complex symmetric system.

    pardiso_solve.py FOLDER

FOLDER holds the upper triangle in compressed rows, and the right-hand side, as raw arrays.
"""

import ctypes
import json
import pathlib
import sys
import time

import numpy as np
import scipy.sparse

COMPLEX_SYMMETRIC = 6
ORDER_FACTORISE_SOLVE = 13
RELEASE = -1
# Positions in iparm, from 0: own settings, parallel METIS, refinement, pivot floor, 2x2 pivots, indices from 0.
SETTINGS = {0: 1, 1: 3, 7: 2, 9: 13, 20: 1, 34: 1}


def solve(upper: scipy.sparse.csr_matrix, rhs: np.ndarray) -> tuple[np.ndarray, float]:
    """Returns the solution, and the seconds of ordering, factorisation and solve."""
    library = ctypes.CDLL(str(next(pathlib.Path(sys.prefix, "lib").glob("libmkl_rt.so*"))))
    state, settings = np.zeros(64, np.int64), np.zeros(64, np.int32)
    for position, value in SETTINGS.items():
        settings[position] = value
    solution = np.zeros_like(rhs)

    def run(phase: int) -> None:
        one, status = np.ones(1, np.int32), np.zeros(1, np.int32)
        kind, step, size, silent = (np.array([n], np.int32) for n in (COMPLEX_SYMMETRIC, phase, rhs.size, 0))
        matrix = (upper.data, upper.indptr.astype(np.int32, copy=False), upper.indices.astype(np.int32, copy=False))
        arguments = (state, one, one, kind, step, size, *matrix, one, one, settings, silent, rhs, solution, status)
        library.pardiso(*(ctypes.c_void_p(argument.ctypes.data) for argument in arguments))
        if status[0] != 0:
            sys.exit(f"PARDISO failed with error {status[0]}")

    start = time.perf_counter()
    run(ORDER_FACTORISE_SOLVE)
    seconds = time.perf_counter() - start
    run(RELEASE)
    return solution, seconds


def report(seconds: float, error: float) -> None:
    """Prints what the benchmark reads."""
    # getrusage would count the peak of the process that started this one.
    peak = 1024 * int(pathlib.Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    print(json.dumps({"seconds": seconds, "peak_memory_bytes": peak, "error": error}))


def main(folder: pathlib.Path) -> None:
    values, rhs = (np.fromfile(folder / name, np.complex128) for name in ("values", "rhs"))
    columns, starts = (np.fromfile(folder / name, np.int32) for name in ("columns", "starts"))
    upper = scipy.sparse.csr_matrix((values, columns, starts))
    x, seconds = solve(upper, rhs)
    residual = rhs - upper @ x - upper.T @ x + upper.diagonal() * x
    report(seconds, float(np.linalg.norm(residual) / np.linalg.norm(rhs)))


if __name__ == "__main__":
    main(pathlib.Path(sys.argv[1]))
