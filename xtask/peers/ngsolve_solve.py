"""Times NGSolve's conforming elements, with static condensation and PARDISO, on a plane wave.

    ngsolve_solve.py MESH.json K DEGREE [curved]

The clock runs from a ready mesh to the solution, and stops while the matrix is handed to PARDISO.
With `curved`, the mesh is bent and the speed varies as in fixtures/bench/curved-3d.toml.
"""

import json
import pathlib
import sys
import time

import netgen.meshing
import ngsolve as ng
import numpy as np
import pardiso_solve
import scipy.sparse


def read_mesh(path: pathlib.Path) -> ng.Mesh:
    """Cells must be positively oriented, and boundary faces must look outwards."""
    lists = json.loads(path.read_text())
    vertices = np.array(lists["vertices"])
    dimension = vertices.shape[1]
    cells, faces = np.array(lists["cells"], np.int32), np.array(lists["faces"], np.int32)
    if dimension == 3:  # Netgen turns its tetrahedra the other way.
        cells = np.ascontiguousarray(cells[:, [1, 0, 2, 3]])
    mesh = netgen.meshing.Mesh(dim=dimension)
    mesh.AddPoints(np.pad(vertices, ((0, 0), (0, 3 - dimension))))
    mesh.AddElements(dim=dimension, index=mesh.AddRegion("fluid", dim=dimension), data=cells, base=0)
    mesh.AddElements(dim=dimension - 1, index=mesh.AddRegion("open", dim=dimension - 1), data=faces, base=0)
    return ng.Mesh(mesh)


def main(path: pathlib.Path, omega: float, degree: int, curved: bool) -> None:
    mesh = read_mesh(path)
    x, y, z = ng.x, ng.y, ng.z
    kappa = omega
    if curved:
        bend = ng.GridFunction(ng.VectorH1(mesh, order=2))
        bend.Set(0.3 * ng.CF((y * y, z * z, x * x)))
        mesh.SetDeformation(bend)
        kappa = omega / (1 + 0.4 * x * y + 0.2 * z)
    direction = ng.CF((0.6, 0.8) if mesh.dim == 2 else (1 / 3, 2 / 3, 2 / 3))
    wave = ng.exp(-1j * omega * (direction * ng.CF((x, y, z)[: mesh.dim])))
    ng.SetHeapSize(200_000_000)

    start = time.perf_counter()
    with ng.TaskManager():
        space = ng.H1(mesh, order=degree, complex=True)
        u, v = space.TnT()
        form = ng.BilinearForm(space, symmetric=True, condense=True)
        form += (ng.grad(u) * ng.grad(v) - kappa * kappa * u * v) * ng.dx + 1j * kappa * u * v * ng.ds
        load = ng.LinearForm(space)
        load += 1j * (kappa - omega * (direction * ng.specialcf.normal(mesh.dim))) * wave * v * ng.ds(bonus_intorder=6)
        if curved:
            load += (omega * omega - kappa * kappa) * wave * v * ng.dx(bonus_intorder=2)
        form.Assemble()
        rhs = load.Assemble().vec
        rhs.data += form.harmonic_extension_trans * rhs
    seconds = time.perf_counter() - start

    shared = np.flatnonzero(np.array(list(space.FreeDofs(True))))
    matrix = scipy.sparse.csr_matrix(tuple(np.asarray(part) for part in form.mat.CSR()), shape=form.mat.shape)
    upper = scipy.sparse.triu(matrix[shared][:, shared], format="csr")
    del matrix
    upper.sort_indices()
    field = ng.GridFunction(space)
    field.vec.FV().NumPy()[shared], solving = pardiso_solve.solve(upper, rhs.FV().NumPy()[shared])

    with ng.TaskManager():
        start = time.perf_counter()
        field.vec.data += form.harmonic_extension * field.vec
        field.vec.data += form.inner_solve * rhs
        seconds += solving + time.perf_counter() - start
        error, size = ng.Integrate(ng.CF((ng.Norm(field - wave) ** 2, 1)), mesh, order=2 * degree + 4)
    pardiso_solve.report(seconds, (error / size) ** 0.5)


if __name__ == "__main__":
    main(pathlib.Path(sys.argv[1]), float(sys.argv[2]), int(sys.argv[3]), sys.argv[4:] == ["curved"])
