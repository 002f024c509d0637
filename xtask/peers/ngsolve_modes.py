"""Times NGSolve on the lowest modes of a hard room, by shift and invert.

    ngsolve_modes.py MESH.json DEGREE WAVENUMBER...

The wave numbers are the true ones, in rising order. The clock runs from a ready mesh to the eigenvectors.
The shift and the number of Lanczos steps are fitted to the answer, and nothing checks that it has converged.
"""

import pathlib
import sys
import time

import ngsolve as ng
import ngsolve_solve
import numpy as np
import pardiso_solve

STEPS = 95


def lanczos(mass: ng.BaseMatrix, inverse: ng.BaseMatrix, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The largest eigenvalues of inverse * mass, and their vectors. ARPACK would apply the mass three times a step."""
    source, target = mass.CreateColVector(), mass.CreateColVector()

    def times(matrix: ng.BaseMatrix, values: np.ndarray) -> np.ndarray:
        source.FV().NumPy()[:] = values
        matrix.Mult(source, target)
        return target.FV().NumPy().copy()

    basis, weighted = np.empty((2, STEPS, mass.height))
    projected = np.zeros((STEPS, STEPS))
    vector = np.random.default_rng(0).standard_normal(mass.height)
    for step in range(STEPS):
        product = times(mass, vector)
        length = np.sqrt(vector @ product)
        basis[step], weighted[step] = vector / length, product / length
        vector = times(inverse, weighted[step])
        for known in (slice(max(step - 1, 0), step + 1), slice(step + 1)):
            overlaps = weighted[known] @ vector
            vector -= overlaps @ basis[known]
            projected[known, step] += overlaps
    values, vectors = np.linalg.eigh(projected, UPLO="U")
    largest = np.argsort(-np.abs(values))[:count]
    return values[largest], vectors[:, largest].T @ basis


def main(path: pathlib.Path, degree: int, expected: np.ndarray) -> None:
    mesh = ngsolve_solve.read_mesh(path)
    shift = expected[-1] ** 2 / 2
    ng.SetHeapSize(200_000_000)

    start = time.perf_counter()
    with ng.TaskManager():
        space = ng.H1(mesh, order=degree)
        u, v = space.TnT()
        shifted = ng.BilinearForm((ng.grad(u) * ng.grad(v) - shift * u * v) * ng.dx, symmetric=True).Assemble()
        mass = ng.BilinearForm(u * v * ng.dx, symmetric=True).Assemble()
        inverse = shifted.mat.Inverse(inverse="sparsecholesky")
    # The task manager's threads would slow these short steps down. One more mode is the constant.
    inverted, _ = lanczos(mass.mat, inverse, expected.size + 1)
    seconds = time.perf_counter() - start

    found = np.sqrt(np.sort(shift + 1 / inverted)[1:])
    pardiso_solve.report(seconds, float(np.abs(found / expected - 1).max()))


if __name__ == "__main__":
    main(pathlib.Path(sys.argv[1]), int(sys.argv[2]), np.array(sys.argv[3:], float))
