//! The energy that walls take or give: Im z·|u|², for the z of σ·n + z u = h.

use super::doubt::{Doubt, DoubtKind, wall_place};
use crate::error::{Entry, FormError};
use crate::terms::Terms;
use num_complex::Complex64;

/// Im z over |z|. What is below this is rounding.
const NEGLIGIBLE: f64 = 1e-9;

pub(super) fn doubts<const D: usize>(terms: &Terms<D>) -> Result<Vec<Doubt>, FormError> {
    let scheme = terms.scheme();
    let mut doubts: Vec<Doubt> = Vec::new();
    for wall in scheme.outline().walls.iter().filter(|wall| wall.side.kind.is_passive()) {
        let entry: Entry = scheme.domain.wall_entry(wall.side.face);
        let gives_energy = |z: &Complex64| z.im < -NEGLIGIBLE * z.norm();
        // The layer makes the area complex.
        if wall.depth > 0.0 || doubts.iter().any(|doubt| doubt.entry == Some(entry)) {
            continue;
        }
        if terms.wall_coefficients(wall.side)?.iter().any(gives_energy) {
            let text = format!(
                "the impedance of {entry} has a negative real part on {}, so the wall gives off energy; change its \
                 sign, unless an active wall is meant",
                wall_place(scheme.mesh(), wall)
            );
            doubts.push(Doubt::new(DoubtKind::ActiveWall, Some(entry), text));
        }
    }
    Ok(doubts)
}

/// Whether some part of the domain is closed, and neither its materials nor its walls take any energy.
pub(crate) fn is_lossless<const D: usize>(terms: &Terms<D>) -> bool {
    let domain = &terms.scheme().domain;
    let keeps_energy = |&cell: &usize| {
        let reflects_all = |z: Vec<Complex64>| z.iter().all(|z| z.im.abs() <= NEGLIGIBLE * z.norm());
        let mut walls = domain.walls(cell).filter(|side| !side.kind.is_fixed());
        terms.media.cells[cell].medium.is_lossless()
            && walls.all(|side| terms.wall_coefficients(side).is_ok_and(reflects_all))
    };
    domain.closed_parts().iter().any(|part| part.iter().all(keeps_energy))
}
