//! Structured meshes of rectangles and boxes.

use std::array::from_fn;

use crate::topology::NONE;
use crate::{Mesh, MeshError};

const AXES: [char; 3] = ['x', 'y', 'z'];

/// The orders in which a path from a block's lowest corner to its highest can take the axes: one for each simplex.
fn axis_orders(dimension: usize) -> &'static [&'static [usize]] {
    match dimension {
        2 => &[&[0, 1], &[1, 0]],
        _ => &[&[0, 1, 2], &[0, 2, 1], &[1, 0, 2], &[1, 2, 0], &[2, 0, 1], &[2, 1, 0]],
    }
}

impl<const D: usize> Mesh<D> {
    /// A rectangle or box with `cells[i]` equal blocks along axis i.
    ///
    /// Each block is cut into the two triangles or six tetrahedra around the diagonal from its lowest corner to its
    /// highest. Blocks and vertices are numbered with x running fastest. The sides are the face groups `xmin`, `xmax`,
    /// `ymin`, `ymax`, `zmin` and `zmax`, with tags from 1.
    ///
    /// # Errors
    /// If a count is zero, `max` is not above `min`, or there would be more than [`Mesh::MAX_CELLS`] cells.
    pub fn cuboid(min: [f64; D], max: [f64; D], cells: [usize; D]) -> Result<Self, MeshError> {
        for i in 0..D {
            if cells[i] == 0 {
                return Err(MeshError::EmptyAxis { axis: AXES[i] });
            }
            if !(max[i] > min[i] && (max[i] - min[i]).is_finite()) {
                return Err(MeshError::BadExtent { axis: AXES[i], min: min[i], max: max[i] });
            }
        }
        let product = |extra: u128| cells.iter().fold(1_u128, |all, &n| all.saturating_mul(n as u128 + extra));
        let cell_count = product(0).saturating_mul(axis_orders(D).len() as u128);
        Self::check_size(cell_count, product(1))?;

        let strides: [u32; D] = from_fn(|i| cells[..i].iter().map(|&n| n as u32 + 1).product());
        let steps = |vertex: u32| -> [usize; D] { from_fn(|i| (vertex / strides[i] % (cells[i] as u32 + 1)) as usize) };
        let ticks: [Vec<f64>; D] = from_fn(|i| {
            let inner = (0..cells[i]).map(|step| min[i] + (max[i] - min[i]) * (step as f64 / cells[i] as f64));
            inner.chain([max[i]]).collect()
        });
        let mut vertices = Vec::with_capacity(product(1) as usize);
        let mut corners = Vec::with_capacity(cell_count as usize * (D + 1));
        for vertex in 0..product(1) as u32 {
            let step = steps(vertex);
            vertices.push(from_fn(|i| ticks[i][step[i]]));
            if (0..D).all(|i| step[i] < cells[i]) {
                for order in axis_orders(D) {
                    let mut corner = vertex;
                    corners.push(corner);
                    for &axis in *order {
                        corner += strides[axis];
                        corners.push(corner);
                    }
                }
            }
        }
        let mut mesh = Self::from_sorted(vertices, corners)?;

        let mut sides = vec![Vec::new(); 2 * D];
        for face in (0..mesh.face_count()).filter(|&face| mesh.faces.sides[face][1] == NONE) {
            let corners = mesh.faces.vertices[face];
            let (lowest, highest) = (steps(corners[0]), steps(corners[D - 1]));
            if let Some(axis) = (0..D).find(|&i| lowest[i] == highest[i]) {
                sides[2 * axis + usize::from(lowest[axis] > 0)].push(face as u32);
            }
        }
        for (side, members) in sides.into_iter().enumerate() {
            mesh = mesh.with_group(D - 1, format!("{}{}", AXES[side / 2], ["min", "max"][side % 2]), members);
        }
        Ok(mesh)
    }
}
