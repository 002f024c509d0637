//! Finds the faces of a set of cells.

use std::array::from_fn;

use crate::{Mesh, MeshError};

/// An index that stands for nothing.
pub(crate) const NONE: u32 = u32::MAX;

/// The faces, in lexicographic order of their vertices.
#[derive(Clone, Debug, Default)]
pub(crate) struct Faces<const D: usize> {
    pub vertices: Vec<[u32; D]>,
    /// Each side is (D + 1)·cell + local face; the second is `NONE` on the boundary.
    pub sides: Vec<[u32; 2]>,
    /// The face of each side.
    pub of_cells: Vec<u32>,
}

impl<const D: usize> Faces<D> {
    /// Pairs the sides of all cells by sorting them into a bucket for their lowest vertex.
    pub fn connect(mesh: &Mesh<D>, positive: &[bool]) -> Result<Self, MeshError> {
        let cells = &mesh.cells;
        let mut ends = vec![0_u32; mesh.vertex_count()];
        for cell in cells.chunks_exact(D + 1) {
            ends[cell[0] as usize] += D as u32;
            ends[cell[1] as usize] += 1;
        }
        ends.iter_mut().fold(0, |start, end| start + std::mem::replace(end, start));
        let mut buckets = vec![0_u32; cells.len()];
        for side in 0..cells.len() as u32 {
            let end = &mut ends[Self::corners(cells, side)[0] as usize];
            buckets[*end as usize] = side;
            *end += 1;
        }

        let expected = cells.len() / 2 + cells.len() / 16;
        let mut faces = Self {
            vertices: Vec::with_capacity(expected),
            sides: Vec::with_capacity(expected),
            of_cells: vec![0; cells.len()],
        };
        // Moving the opposite vertex to the front takes as many swaps as the local face's number.
        let in_front = |side: u32| positive[side as usize / (D + 1)] == (side as usize % (D + 1)).is_multiple_of(2);
        let mut bucket = Vec::new();
        let mut start = 0;
        for end in ends {
            bucket.clear();
            bucket.extend(buckets[start..end as usize].iter().map(|&side| {
                let corners = Self::corners(cells, side);
                (u64::from(corners[1]) << 32 | u64::from(corners[D - 1]), side)
            }));
            start = end as usize;
            bucket.sort_by_key(|&(key, _)| key);
            for same in bucket.chunk_by(|a, b| a.0 == b.0) {
                let corners = Self::corners(cells, same[0].1);
                let sides = match *same {
                    [(_, only)] => [only, NONE],
                    [(_, first), (_, second)] if in_front(first) != in_front(second) => [first, second],
                    _ => {
                        let (cell, at) = (same[1].1 as usize / (D + 1), mesh.centre(&corners).to_vec());
                        return Err(match same.len() {
                            2 => MeshError::Overlapping { cell, at },
                            _ => MeshError::Branching { cell, at },
                        });
                    }
                };
                same.iter().for_each(|&(_, side)| faces.of_cells[side as usize] = faces.sides.len() as u32);
                faces.vertices.push(corners);
                faces.sides.push(sides);
            }
        }
        faces.vertices.shrink_to_fit();
        faces.sides.shrink_to_fit();
        Ok(faces)
    }

    #[inline]
    fn corners(cells: &[u32], side: u32) -> [u32; D] {
        let local = side as usize % (D + 1);
        from_fn(|i| cells[side as usize - local + i + usize::from(i >= local)])
    }
}
