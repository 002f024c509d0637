//! Uniform refinement, by Freudenthal's subdivision.
//!
//! A new vertex is a pair (a, b) of old ones with a ≤ b: the middle of an edge, or an old vertex if a = b. Numbering
//! the pairs lexicographically leaves each child's vertices ascending in the very order that the subdivision needs,
//! so that any number of refinements makes at most three shapes of each tetrahedron.

use std::array::from_fn;

use crate::lattice;
use crate::matrix::{add_scaled, difference};
use crate::{Group, Location, Mesh, MeshError};

type Pair = [usize; 2];

/// The vertices of each child, as pairs of the parent's local vertices.
fn children(dimension: usize) -> &'static [&'static [Pair]] {
    match dimension {
        2 => &[
            &[[0, 0], [0, 1], [0, 2]],
            &[[0, 1], [1, 1], [1, 2]],
            &[[0, 1], [0, 2], [1, 2]],
            &[[0, 2], [1, 2], [2, 2]],
        ],
        _ => &[
            &[[0, 0], [0, 1], [0, 2], [0, 3]],
            &[[0, 1], [0, 2], [0, 3], [1, 3]],
            &[[0, 1], [0, 2], [1, 2], [1, 3]],
            &[[0, 1], [1, 1], [1, 2], [1, 3]],
            &[[0, 2], [0, 3], [1, 3], [2, 3]],
            &[[0, 2], [1, 2], [1, 3], [2, 3]],
            &[[0, 2], [1, 2], [2, 2], [2, 3]],
            &[[0, 3], [1, 3], [2, 3], [3, 3]],
        ],
    }
}

fn local_edges(dimension: usize) -> impl Iterator<Item = Pair> {
    (1..=dimension).flat_map(|b| (0..b).map(move |a| [a, b]))
}

/// The reference coordinates of the middle of a pair.
fn middle<const D: usize>([a, b]: Pair) -> [f64; D] {
    from_fn(|i| 0.5 * (f64::from(a == i + 1) + f64::from(b == i + 1)))
}

/// All pairs of a mesh: `partners[starts[a]..starts[a + 1]]` are the b of vertex a, in ascending order.
struct Pairs {
    starts: Vec<usize>,
    partners: Vec<u32>,
}

impl Pairs {
    fn new<const D: usize>(mesh: &Mesh<D>) -> Self {
        let each_pair = |visit: &mut dyn FnMut(u32, u32)| {
            (0..mesh.vertex_count() as u32).for_each(|v| visit(v, v));
            for cell in mesh.cells.chunks_exact(D + 1) {
                local_edges(D).for_each(|[a, b]| visit(cell[a], cell[b]));
            }
        };
        let mut ends = vec![0_usize; mesh.vertex_count()];
        each_pair(&mut |a, _| ends[a as usize] += 1);
        let mut repeated = vec![0; ends.iter_mut().fold(0, |start, end| start + std::mem::replace(end, start))];
        each_pair(&mut |a, b| {
            repeated[ends[a as usize]] = b;
            ends[a as usize] += 1;
        });
        let mut pairs = Self { starts: vec![0], partners: Vec::new() };
        let mut start = 0;
        for end in ends {
            repeated[start..end].sort_unstable();
            pairs.partners.extend(repeated[start..end].chunk_by(u32::eq).map(|same| same[0]));
            pairs.starts.push(pairs.partners.len());
            start = end;
        }
        pairs
    }

    fn partners(&self, a: usize) -> &[u32] {
        &self.partners[self.starts[a]..self.starts[a + 1]]
    }

    fn number(&self, a: u32, b: u32) -> u32 {
        (self.starts[a as usize] + self.partners(a as usize).partition_point(|&other| other < b)) as u32
    }
}

impl<const D: usize> Mesh<D> {
    /// Halves every edge, which cuts each cell into 2ᴰ. Groups and the curved geometry are kept exactly.
    ///
    /// The children of cell c are the cells from 2ᴰ·c up to 2ᴰ·(c + 1); see [`Mesh::parent_reference`]. Vertices and
    /// faces get new numbers. Shapes do not get worse after the first refinement, and a refined [`Mesh::cuboid`] has
    /// the cells of the box with twice as many blocks along each axis.
    ///
    /// # Errors
    /// If there would be more than [`Mesh::MAX_CELLS`] cells, or a closer look shows that a curved cell is tangled.
    pub fn refined(&self) -> Result<Self, MeshError> {
        Self::check_size((self.cell_count() as u128) << D, 0)?;
        let pairs = Pairs::new(self);
        Self::check_size(0, pairs.partners.len() as u128)?;

        let mut vertices = Vec::with_capacity(pairs.partners.len());
        for (a, &from) in self.vertices.iter().enumerate() {
            let halfway = |&b: &u32| add_scaled(from, 0.5, difference(self.vertex(b as usize), from));
            vertices.extend(pairs.partners(a).iter().map(halfway));
        }
        let mut cells = Vec::with_capacity(self.cells.len() << D);
        for (cell, corners) in self.cells.chunks_exact(D + 1).enumerate() {
            let mut numbers = [[0; 4]; 4];
            (0..=D).for_each(|a| numbers[a][a] = pairs.starts[corners[a] as usize] as u32);
            for [a, b] in local_edges(D) {
                numbers[a][b] = pairs.number(corners[a], corners[b]);
                if self.is_curved(cell) {
                    vertices[numbers[a][b] as usize] = self.map(cell, middle([a, b]));
                }
            }
            children(D).iter().for_each(|child| cells.extend(child.iter().map(|&[a, b]| numbers[a][b])));
        }
        drop(pairs);

        let references = lattice::positions(self.geometry_order());
        let in_parent = |child| references.iter().map(|&at| Self::parent_reference(child, at).reference).collect();
        let tables: Vec<_> = (0..1 << D).map(in_parent).map(|points: Vec<_>| self.shape_table(&points)).collect();
        let mut jacobians = Vec::new();
        let mut fine = Self::from_nodes(vertices, cells, self.geometry_order(), |child, nodes| {
            if self.is_curved(child >> D) {
                self.map_all(child >> D, &tables[child % (1 << D)], nodes, &mut jacobians);
            }
        })?;
        fine.groups = self.groups.iter().map(|group| self.refined_group(group, &fine)).collect();
        Ok(fine)
    }

    /// The cell and reference coordinates that a point of a [refined](Mesh::refined) mesh had before the refinement.
    pub fn parent_reference(child: usize, reference: [f64; D]) -> Location<D> {
        let corners = children(D)[child % (1 << D)];
        let origin = middle(corners[0]);
        let step = |at, j: usize| add_scaled(at, reference[j], difference(middle(corners[j + 1]), origin));
        Location { cell: child >> D, reference: (0..D).fold(origin, step) }
    }

    fn refined_group(&self, group: &Group, fine: &Self) -> Group {
        let mut members = Vec::with_capacity(group.members.len() << group.dimension);
        for &member in &group.members {
            if group.dimension == D {
                members.extend(member << D..(member + 1) << D);
                continue;
            }
            let (side, _) = self.face_sides(member as usize);
            for (child, corners) in children(D).iter().enumerate() {
                // A child has a face in the parent's face if exactly one of its vertices lies off that face.
                let mut off_face = (0..=D).filter(|&v| corners[v].contains(&side.local_face));
                if let (Some(opposite), None) = (off_face.next(), off_face.next()) {
                    members.push(fine.cell_faces((side.cell << D) + child)[opposite]);
                }
            }
        }
        let element_count = group.element_count << group.dimension;
        Group { element_count, ..Group::new(group.dimension, group.tag, group.name.clone(), members) }
    }
}
