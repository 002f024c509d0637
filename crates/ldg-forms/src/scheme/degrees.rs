//! The degree of each cell.

use crate::error::FormError;
use crate::methods::Method;
use crate::physics::Domain;
use std::sync::Arc;

pub(super) fn check_degrees<const D: usize>(method: &Method, cells: usize) -> Result<(), FormError> {
    let highest = Method::highest_degree(D);
    let own = method.cell_degrees(cells);
    if let Some(degrees) = own.filter(|degrees| degrees.len() != cells) {
        return Err(FormError::DegreeCount { degrees: degrees.len(), cells });
    }
    let mut degrees = own.into_iter().flatten().map(|&degree| degree.into()).chain([method.degree()]);
    degrees
        .find(|degree| !(1..=highest).contains(degree))
        .map_or(Ok(()), |degree| Err(FormError::Degree { degree, highest }))
}

/// None if all cells have the same. A port has the modes of one degree, and periodic faces tie equal groups of unknowns, so
/// the cells at each are raised to one degree.
pub(super) fn cell_degrees<const D: usize>(domain: &Domain<D>, method: &Method) -> Option<Arc<[u8]>> {
    let mut degrees = method.cell_degrees(domain.mesh().cell_count())?.to_vec();
    let mut sets: Vec<Vec<usize>> =
        (0..domain.ports.len()).map(|port| domain.port_sides(port).map(|side| side.cell).collect()).collect();
    sets.push(cells_at_periods(domain));
    // A cell may be in two sets.
    for cells in sets.iter().cycle().take(sets.len().pow(2)) {
        let highest = cells.iter().map(|&cell| degrees[cell]).max().unwrap_or_default();
        cells.iter().for_each(|&cell| degrees[cell] = highest);
    }
    degrees.iter().any(|&degree| degree != degrees[0]).then(|| degrees.into())
}

/// Those with a vertex on a periodic face.
fn cells_at_periods<const D: usize>(domain: &Domain<D>) -> Vec<usize> {
    let mesh = domain.mesh();
    let mut is_periodic = vec![false; mesh.vertex_count()];
    for face in domain.periods.list.iter().flat_map(|period| &period.pairs).flat_map(|pair| pair.faces) {
        mesh.face_vertices(face).iter().for_each(|&vertex| is_periodic[vertex as usize] = true);
    }
    (0..mesh.cell_count()).filter(|&cell| mesh.cell_vertices(cell).iter().any(|&at| is_periodic[at as usize])).collect()
}
