//! `revolve` under `[mesh]`: the axis, and what may not vary round it.

use std::array::from_fn;

use helmdg_ldg_forms::Revolution;
use helmdg_mesh::Mesh;
use num_complex::Complex64;

use super::geometry::AXES;
use crate::formula::{Points, Variable};
use crate::syntax::{CaseEntry, Expression, Result};

/// A formula is compared with itself, turned, at the centres of about so many cells.
const SAMPLES: usize = 4096;
/// In radians. No symmetry of a lower order maps them onto each other.
const ANGLES: [f64; 4] = [0.0, 1.0, 2.3, 4.1];

pub(super) fn read(entry: &CaseEntry) -> Result<Revolution> {
    entry.choice(&[("x", Revolution::AboutX), ("y", Revolution::AboutY)])
}

/// The index of the coordinate along the axis.
pub(crate) fn along(revolution: Revolution) -> usize {
    usize::from(revolution == Revolution::AboutY)
}

/// The index of the mesh's other coordinate.
pub(crate) fn across(revolution: Revolution) -> usize {
    1 - along(revolution)
}

/// Without z, a formula is one of the mesh's plane, and is revolved with it. With z it is one of space, and must be the
/// same all round the axis, as `hypot(y, z)` is.
pub(crate) fn check_formula<const D: usize>(
    given: &Expression,
    revolution: Revolution,
    mesh: &Mesh<D>,
    omega: f64,
) -> Result<()> {
    if !given.formula.uses(Variable::Z) && !given.formula.uses(Variable::Nz) {
        return Ok(());
    }
    let across = across(revolution);
    let formula = given.formula.at_frequency(omega).with(Variable::K, 1.0 / mesh.cell_diameter(0));
    let cells = (0..mesh.cell_count()).step_by(mesh.cell_count().div_ceil(SAMPLES));
    let centres: Vec<[f64; D]> = cells.map(|cell| mesh.cell_centre(cell)).collect();
    let values_at = |angle: f64| {
        let turned = |x: &[f64]| -> [f64; 3] {
            from_fn(|axis| match axis {
                2 => x[across] * angle.sin(),
                _ if axis == across => x[across] * angle.cos(),
                _ => x[axis],
            })
        };
        let positions: Vec<_> = centres.iter().map(|centre| turned(centre)).collect();
        let normals = vec![turned(&[0.6, 0.8]); positions.len()];
        let mut values = vec![Complex64::ZERO; positions.len()];
        formula.evaluate(Points::<3, 0> { normals: &normals, ..Points::new(&positions) }, |index, jet| {
            values[index] = jet.value
        });
        values
    };
    let [in_plane, turned @ ..] = ANGLES.map(values_at);
    let size = in_plane.iter().map(|value| value.norm()).fold(0.0, f64::max);
    let differs = |values: &Vec<Complex64>| values.iter().zip(&in_plane).any(|(a, b)| (a - b).norm() > 1e-9 * size);
    if !turned.iter().any(differs) {
        return Ok(());
    }
    Err(given.origin.error(format!(
        "this formula varies round the axis, which none may with `revolve`; write it without z and nz, with {} for \
         the distance from the axis, or use a 3D mesh",
        AXES[across]
    )))
}
