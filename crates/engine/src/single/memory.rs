//! Estimates of memory that need no ordering.

use crate::backends::BASE_MEMORY;
use crate::error::Error;
use helmdg_fem_core::polynomial_count;
use helmdg_ldg_forms::{Discretisation, Method};
use helmdg_solvers::distributed::Ranks;

/// Refuses a mesh of this many cells if they alone take more than `limit` bytes, and names what a typical factor adds.
pub(crate) fn check_size<const D: usize>(cells: usize, method: &Method, limit: usize) -> Result<(), Error> {
    let is_continuous = method.family().is_continuous();
    let mean = |of: &dyn Fn(usize) -> f64| {
        method.mean_over_cells(cells, |degree| of(degree.clamp(1, Method::highest_degree(D))))
    };
    // The unknowns of a cell and of a face, less those that neighbours share.
    let in_cell = mean(&|degree| polynomial_count(D, degree) as f64 / if is_continuous { 2.0 } else { 1.0 });
    let on_face = mean(&|degree| match is_continuous {
        true => (degree as f64).powi(D as i32 - 1) / (D - 1) as f64,
        false => polynomial_count(D - 1, degree) as f64,
    });
    let cells = cells as f64;
    // Ranks divide the factor among them, but each has the mesh and the vectors.
    let ranks = Ranks::current().map_or(1.0, |ranks| ranks.count() as f64);
    let least = cells * (500.0 + 56.0 * in_cell + 4.0 * in_cell * in_cell / ranks);
    if least as usize <= limit {
        return Ok(());
    }
    let fill = if D == 2 { 1.9 * cells.log2() } else { 5.0 * cells.cbrt() };
    let factor = 8.0 * cells * on_face * (in_cell * (D + 1) as f64 + on_face * fill) / ranks;
    Err(Error::TooLarge { needed: (least + factor) as usize, limit })
}

/// About the bytes that the process holds while it makes the paper's matrix, or this many right-hand sides of it.
pub(crate) fn assembled_memory<const D: usize>(discretisation: &Discretisation<D>, sides: usize) -> usize {
    let scheme = discretisation.scheme();
    let unknowns = scheme.unknowns();
    let mesh = scheme.problem().mesh();
    let cells = mesh.cell_count();
    let interior_faces = (D + 1) * cells - mesh.face_count();
    let mean_square = |of: &dyn Fn(usize) -> usize| {
        scheme.method().mean_over_cells(cells, |degree| of(degree).pow(2) as f64) as usize
    };
    let entries = if scheme.method().family().is_continuous() {
        let pairs = |dimension| mean_square(&|degree| polynomial_count(dimension, degree));
        (cells * pairs(D)).saturating_sub(interior_faces * pairs(D - 1))
    } else {
        let fields = unknowns / (0..cells).map(|cell| polynomial_count(D, scheme.cell_degree(cell))).sum::<usize>();
        (cells + 2 * interior_faces) * mean_square(&|degree| fields * polynomial_count(D, degree))
    };
    let matrix = 24 * (entries + unknowns);
    BASE_MEMORY + discretisation.memory(|_| false) + matrix.max(16 * unknowns * sides)
}
