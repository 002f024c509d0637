//! Cells are joined by their vertices alone, so a wrong high-order node would leave a gap that nothing else notices.

use crate::lattice;
use crate::matrix::{difference, magnitude};
use crate::{Mesh, Side};

/// A gap below this fraction of a face's diameter is taken for rounding.
const CLOSED: f64 = 1e-4;

/// The first face whose two cells curve it differently.
pub(super) fn open_face<const D: usize>(mesh: &Mesh<D>) -> Option<usize> {
    // Both cells list a face's nodes in the same order, since their vertices are sorted.
    let nodes: Vec<_> = lattice::nodes(D, mesh.geometry_order()).collect();
    let offsets = |Side { cell, local_face }| {
        let offsets = mesh.simplices.offsets(cell);
        let on_face = nodes.iter().enumerate().filter(move |(_, weights)| weights[local_face] == 0);
        on_face.map(move |(node, _)| offsets.map_or([0.0; D], |offsets| offsets[node]))
    };
    (0..mesh.face_count()).find(|&face| match mesh.face_sides(face) {
        (first, Some(second)) if mesh.is_curved(first.cell) || mesh.is_curved(second.cell) => {
            let closed = CLOSED * mesh.face_diameter(face);
            offsets(first).zip(offsets(second)).any(|(a, b)| magnitude(difference(a, b)) > closed)
        }
        _ => false,
    })
}
