//! Finds the faces of a set of cells.

use std::array::from_fn;

use crate::error::MeshError;
use crate::simplices::{NONE, Simplices};

/// A face as one of its cells sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Side {
    /// The cell.
    pub cell: usize,
    /// The face's number in that cell, which is that of the opposite local vertex.
    pub local_face: usize,
}

/// The faces, in lexicographic order of their vertices. Sides are stored by their number, (D + 1)·cell + local face.
#[derive(Clone, Debug)]
pub(crate) struct Faces<const D: usize> {
    pub vertices: Vec<[u32; D]>,
    /// The second is `NONE` on the boundary.
    sides: Vec<[u32; 2]>,
    /// The face of each side.
    of_sides: Vec<u32>,
}

/// One of the sides that share their lowest vertex.
struct KeyedSide {
    /// The other vertices, in one word that sorts as they do.
    key: u64,
    side: u32,
}

impl<const D: usize> Faces<D> {
    /// Pairs the sides of all cells by sorting them into a bucket for their lowest vertex.
    pub fn connect(simplices: &Simplices<D>) -> Result<Self, MeshError> {
        let is_positive = simplices.orientations()?;
        let cells = &simplices.cells;
        // Each bucket's end moves up from its start as the bucket is filled.
        let mut ends = vec![0_u32; simplices.vertices.len()];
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
            of_sides: vec![0; cells.len()],
        };
        // Moving the opposite vertex to the front takes as many swaps as the local face's number.
        let in_front = |keyed: &KeyedSide| {
            let side = Self::side(keyed.side);
            is_positive[side.cell] == side.local_face.is_multiple_of(2)
        };
        let mut bucket = Vec::new();
        let mut start = 0;
        for end in ends {
            bucket.clear();
            bucket.extend(buckets[start..end as usize].iter().map(|&side| {
                let corners = Self::corners(cells, side);
                KeyedSide { key: u64::from(corners[1]) << 32 | u64::from(corners[D - 1]), side }
            }));
            start = end as usize;
            bucket.sort_by_key(|keyed| keyed.key);
            for same in bucket.chunk_by(|a, b| a.key == b.key) {
                let corners = Self::corners(cells, same[0].side);
                let sides = match same {
                    [only] => [only.side, NONE],
                    [first, second] if in_front(first) != in_front(second) => [first.side, second.side],
                    _ => {
                        let cell = Self::side(same[1].side).cell;
                        let at = simplices.centre(&corners).to_vec();
                        return Err(match same.len() {
                            2 => MeshError::Overlapping { cell, at },
                            _ => MeshError::Branching { cell, at },
                        });
                    }
                };
                same.iter().for_each(|keyed| faces.of_sides[keyed.side as usize] = faces.sides.len() as u32);
                faces.vertices.push(corners);
                faces.sides.push(sides);
            }
        }
        faces.vertices.shrink_to_fit();
        faces.sides.shrink_to_fit();
        Ok(faces)
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.sides.len()
    }

    /// The faces that have only one cell.
    pub fn on_boundary(&self) -> impl Iterator<Item = usize> {
        (0..self.count()).filter(|&face| self.sides[face][1] == NONE)
    }

    #[inline]
    pub fn of_cell(&self, cell: usize) -> &[u32] {
        &self.of_sides[cell * (D + 1)..][..D + 1]
    }

    #[inline]
    pub fn sides(&self, face: usize) -> (Side, Option<Side>) {
        let [first, second] = self.sides[face];
        (Self::side(first), (second != NONE).then(|| Self::side(second)))
    }

    /// The only one, on the boundary.
    #[inline]
    pub fn first_side(&self, face: usize) -> Side {
        Self::side(self.sides[face][0])
    }

    pub fn bytes(&self) -> usize {
        (D * self.vertices.capacity() + 2 * self.sides.capacity() + self.of_sides.capacity()) * size_of::<u32>()
    }

    #[inline]
    fn side(number: u32) -> Side {
        Side { cell: number as usize / (D + 1), local_face: number as usize % (D + 1) }
    }

    #[inline]
    fn corners(cells: &[u32], side: u32) -> [u32; D] {
        let Side { cell, local_face } = Self::side(side);
        from_fn(|i| cells[cell * (D + 1) + i + usize::from(i >= local_face)])
    }
}
