//! Structured meshes of rectangles and boxes.

use std::array::from_fn;

use crate::error::MeshError;
use crate::group::Group;
use crate::simplices::Simplices;
use crate::topology::Faces;

const AXES: [char; 3] = ['x', 'y', 'z'];

/// The orders in which a path from a block's lowest corner to its highest can take the axes: one for each simplex.
fn axis_orders(dimension: usize) -> &'static [&'static [usize]] {
    match dimension {
        2 => &[&[0, 1], &[1, 0]],
        _ => &[&[0, 1, 2], &[0, 2, 1], &[1, 0, 2], &[1, 2, 0], &[2, 0, 1], &[2, 1, 0]],
    }
}

/// A box that is cut into equal blocks.
pub(crate) struct BlockGrid<const D: usize> {
    blocks: [usize; D],
    /// The coordinates of the vertices along each axis.
    ticks: [Vec<f64>; D],
    /// What a step along each axis adds to the number of a vertex.
    strides: [u32; D],
}

impl<const D: usize> BlockGrid<D> {
    pub fn new(min: [f64; D], max: [f64; D], blocks: [usize; D]) -> Result<Self, MeshError> {
        for i in 0..D {
            if blocks[i] == 0 {
                return Err(MeshError::EmptyAxis { axis: AXES[i] });
            }
            if !(max[i] > min[i] && (max[i] - min[i]).is_finite()) {
                return Err(MeshError::BadExtent { axis: AXES[i], min: min[i], max: max[i] });
            }
        }
        let cell_count = blocks.iter().fold(axis_orders(D).len() as u128, |all, &n| all.saturating_mul(n as u128));
        let vertex_count = blocks.iter().fold(1_u128, |all, &n| all.saturating_mul(n as u128 + 1));
        Simplices::<D>::check_size(cell_count, vertex_count)?;

        let ticks = from_fn(|i| {
            let inner = (0..blocks[i]).map(|step| min[i] + (max[i] - min[i]) * (step as f64 / blocks[i] as f64));
            inner.chain([max[i]]).collect()
        });
        let strides = from_fn(|i| blocks[..i].iter().map(|&n| n as u32 + 1).product());
        Ok(Self { blocks, ticks, strides })
    }

    pub fn simplices(&self) -> Result<Simplices<D>, MeshError> {
        let vertex_count: usize = self.ticks.iter().map(Vec::len).product();
        let cell_count = self.blocks.iter().product::<usize>() * axis_orders(D).len();
        let mut vertices = Vec::with_capacity(vertex_count);
        let mut corners = Vec::with_capacity(cell_count * (D + 1));
        for vertex in 0..vertex_count as u32 {
            let steps = self.steps(vertex);
            vertices.push(from_fn(|i| self.ticks[i][steps[i]]));
            if (0..D).all(|i| steps[i] < self.blocks[i]) {
                for order in axis_orders(D) {
                    let mut corner = vertex;
                    corners.push(corner);
                    for &axis in *order {
                        corner += self.strides[axis];
                        corners.push(corner);
                    }
                }
            }
        }
        Simplices::straight(vertices, corners)
    }

    /// The face groups `xmin`, `xmax`, `ymin` and so on, with tags from 1.
    pub fn sides(&self, faces: &Faces<D>) -> Vec<Group> {
        let mut on_axes: [[Vec<u32>; 2]; D] = from_fn(|_| Default::default());
        for face in faces.on_boundary() {
            let lowest = self.steps(faces.vertices[face][0]);
            let highest = self.steps(faces.vertices[face][D - 1]);
            if let Some(axis) = (0..D).find(|&i| lowest[i] == highest[i]) {
                let [at_min, at_max] = &mut on_axes[axis];
                if lowest[axis] == 0 { at_min } else { at_max }.push(face as u32);
            }
        }
        let mut groups = Vec::new();
        for (axis, ends) in AXES.into_iter().zip(on_axes) {
            for (end, members) in ["min", "max"].into_iter().zip(ends) {
                groups.push(Group::new(D - 1, groups.len() as i64 + 1, format!("{axis}{end}"), members));
            }
        }
        groups
    }

    /// How many blocks a vertex is from the lowest corner along each axis.
    fn steps(&self, vertex: u32) -> [usize; D] {
        from_fn(|i| (vertex / self.strides[i] % (self.blocks[i] as u32 + 1)) as usize)
    }
}
