//! The shortest wave in a problem's materials.

use super::{Material, Medium, Samples};
use crate::error::{Entry, FormError};
use helmdg_mesh::Mesh;
use std::f64::consts::TAU;

/// A material that varies is sampled at about so many points, and so often at all frequencies together.
const POINTS: usize = 100_000;
const EVALUATIONS: usize = 5_000_000;

/// The steps of a sequence that fills a cube evenly: the powers of the inverse root of x⁴ = x + 1.
const STEPS: [f64; 3] = [0.819_172_513_396_164, 0.671_043_606_703_789, 0.549_700_477_901_970];

/// 2π/|κ| at its least. `owners` has the material of each cell.
pub(super) fn shortest<const D: usize>(
    materials: &[Material<D>],
    owners: &[Option<usize>],
    mesh: &Mesh<D>,
    omegas: &[f64],
) -> Result<f64, FormError> {
    let mut largest = if owners.contains(&None) { omegas.iter().copied().fold(0.0, f64::max) } else { 0.0 };
    for (index, material) in materials.iter().enumerate() {
        let entry = Entry::Material(index);
        let cells: Vec<usize> = (0..owners.len()).filter(|&cell| owners[cell] == Some(index)).collect();
        let points = match cells.first() {
            None => continue,
            Some(&cell) if material.is_uniform() => vec![mesh.cell_centre(cell)],
            Some(_) => scattered(mesh, &cells, POINTS.min(EVALUATIONS / omegas.len().max(1))),
        };
        for &omega in omegas {
            material.values().try_for_each(|value| value.check_frequency(entry, omega))?;
            let media = |points| material.media(entry, &Samples { points, normals: &[], omega, kappa: &[] });
            // A coarse mesh reaches a little beyond a curved wall, where a formula need not hold.
            let valid = |error| {
                let media: Vec<Medium> = points.chunks(1).filter_map(|point| media(point).ok()).flatten().collect();
                if 2 * media.len() > points.len() { Ok(media) } else { Err(error) }
            };
            largest = media(&points).or_else(valid)?.iter().map(|medium| medium.kappa.norm()).fold(largest, f64::max);
        }
    }
    Ok(TAU / largest)
}

/// About `count` points, and one in each cell at least.
fn scattered<const D: usize>(mesh: &Mesh<D>, cells: &[usize], count: usize) -> Vec<[f64; D]> {
    let point = |index: usize| {
        // The gaps between sorted numbers of the unit interval fill a simplex evenly.
        let mut cuts: [f64; D] = std::array::from_fn(|axis| (0.5 + index as f64 * STEPS[axis]).fract());
        cuts.sort_by(f64::total_cmp);
        let reference = std::array::from_fn(|axis| cuts[axis] - if axis == 0 { 0.0 } else { cuts[axis - 1] });
        mesh.map(cells[index % cells.len()], reference)
    };
    (1..=count.max(cells.len())).map(point).collect()
}
