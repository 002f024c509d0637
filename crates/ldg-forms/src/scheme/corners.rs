//! Where the field is singular by the shape of the walls.

use super::wall_face::WallFace;
use helmdg_mesh::Mesh;

/// In radians: a wall that turns away from the domain by more than this has a corner, and not a curve.
const SHARP: f64 = 0.6;

/// The cells that touch a re-entrant corner, the rim of a thin wall, or the end of a fixed part of a flat wall.
pub(super) fn corner_cells<const D: usize>(walls: &[WallFace<D>], mesh: &Mesh<D>) -> Vec<usize> {
    let mut corners: Vec<u32> = Vec::new();
    let mut thin_ridges = Vec::new();
    let mut outer_ridges = Vec::new();
    for wall in walls.iter().filter(|wall| wall.depth <= 0.0) {
        for ridge in &wall.ridges {
            let changes_kind = wall.side.kind.is_fixed() != walls[ridge.other].side.kind.is_fixed();
            if ridge.angle < if changes_kind { SHARP } else { -SHARP } {
                corners.extend(ridge.ends);
            }
            outer_ridges.push(ridge.ends);
        }
        if !wall.is_outer {
            thin_ridges.extend(wall.ridge_ends(mesh));
        }
    }
    // A thin wall has two sides, so a ridge that is met only twice belongs to one face.
    thin_ridges.sort_unstable();
    outer_ridges.sort_unstable();
    let rims = thin_ridges.chunk_by(|a, b| a == b).filter(|same| same.len() == 2).map(|same| same[0]);
    corners.extend(rims.filter(|ends| outer_ridges.binary_search(ends).is_err()).flatten());
    if corners.is_empty() {
        return Vec::new();
    }
    let mut is_corner = vec![false; mesh.vertex_count()];
    corners.iter().for_each(|&vertex| is_corner[vertex as usize] = true);
    (0..mesh.cell_count()).filter(|&cell| mesh.cell_vertices(cell).iter().any(|&at| is_corner[at as usize])).collect()
}
