//! Uniform refinement, by Freudenthal's subdivision.
//!
//! A new vertex is a pair (a, b) of old ones with a ≤ b: the middle of an edge, or an old vertex if a = b. Numbering
//! the pairs lexicographically leaves each child's vertices ascending in the very order that the subdivision needs,
//! so that any number of refinements makes at most three shapes of each tetrahedron.

use std::array::from_fn;

use crate::error::MeshError;
use crate::group::Group;
use crate::lattice;
use crate::locate::Location;
use crate::matrix::{add_scaled, difference};
use crate::simplices::Simplices;
use crate::topology::Faces;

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
    fn new<const D: usize>(simplices: &Simplices<D>) -> Self {
        let each_pair = |visit: &mut dyn FnMut(u32, u32)| {
            (0..simplices.vertices.len() as u32).for_each(|v| visit(v, v));
            for cell in simplices.cells.chunks_exact(D + 1) {
                local_edges(D).for_each(|[a, b]| visit(cell[a], cell[b]));
            }
        };
        let mut ends = vec![0_usize; simplices.vertices.len()];
        each_pair(&mut |a, _| ends[a as usize] += 1);
        // Each vertex's end moves up from its start as its partners are listed.
        let total = ends.iter_mut().fold(0, |start, end| start + std::mem::replace(end, start));
        let mut repeated = vec![0; total];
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

/// The children of all cells. Those of cell c have the numbers from 2ᴰ·c on.
pub(crate) fn split_cells<const D: usize>(coarse: &Simplices<D>) -> Result<Simplices<D>, MeshError> {
    let per_cell = children(D).len();
    Simplices::<D>::check_size(coarse.cell_count() as u128 * per_cell as u128, 0)?;
    let pairs = Pairs::new(coarse);
    Simplices::<D>::check_size(0, pairs.partners.len() as u128)?;

    let mut vertices = Vec::with_capacity(pairs.partners.len());
    for (a, &from) in coarse.vertices.iter().enumerate() {
        let halfway = |&b: &u32| add_scaled(from, 0.5, difference(coarse.vertices[b as usize], from));
        vertices.extend(pairs.partners(a).iter().map(halfway));
    }
    let mut cells = Vec::with_capacity(coarse.cells.len() * per_cell);
    for (cell, corners) in coarse.cells.chunks_exact(D + 1).enumerate() {
        let mut numbers = [[0; 4]; 4];
        (0..=D).for_each(|a| numbers[a][a] = pairs.starts[corners[a] as usize] as u32);
        for [a, b] in local_edges(D) {
            numbers[a][b] = pairs.number(corners[a], corners[b]);
            if coarse.is_curved(cell) {
                vertices[numbers[a][b] as usize] = coarse.evaluate(cell, middle([a, b])).point;
            }
        }
        children(D).iter().for_each(|child| cells.extend(child.iter().map(|&[a, b]| numbers[a][b])));
    }
    drop(pairs);

    let references = lattice::positions(coarse.order);
    let nodes_of = |child| references.iter().map(|&at| in_parent(child, at).reference).collect::<Vec<_>>();
    let tables: Vec<_> = (0..per_cell).map(|child| coarse.shape_table(&nodes_of(child))).collect();
    let mut jacobians = Vec::new();
    Simplices::with_nodes(vertices, cells, coarse.order, |child, nodes| {
        let parent = child / per_cell;
        if coarse.is_curved(parent) {
            coarse.map_all(parent, &tables[child % per_cell], nodes, &mut jacobians);
        }
    })
}

/// A point of a child as its parent sees it.
pub(crate) fn in_parent<const D: usize>(child: usize, reference: [f64; D]) -> Location<D> {
    let per_cell = children(D).len();
    let corners = children(D)[child % per_cell];
    let origin = middle(corners[0]);
    let step = |at, j: usize| add_scaled(at, reference[j], difference(middle(corners[j + 1]), origin));
    Location { cell: child / per_cell, reference: (0..D).fold(origin, step) }
}

/// The children of a group's members.
pub(crate) fn split_group<const D: usize>(group: &Group, coarse: &Faces<D>, fine: &Faces<D>) -> Group {
    let per_cell = children(D).len();
    let per_member = 2_usize.pow(group.dimension as u32);
    let mut members = Vec::with_capacity(group.members.len() * per_member);
    for &member in &group.members {
        if group.dimension == D {
            members.extend(member * per_cell as u32..(member + 1) * per_cell as u32);
        } else {
            members.extend(split_face(member as usize, coarse, fine));
        }
    }
    let element_count = group.element_count * per_member;
    Group { element_count, ..Group::new(group.dimension, group.tag, group.name.clone(), members) }
}

/// The children of a face.
pub(crate) fn split_face<const D: usize>(face: usize, coarse: &Faces<D>, fine: &Faces<D>) -> impl Iterator<Item = u32> {
    let side = coarse.first_side(face);
    let first_child = side.cell * children(D).len();
    (first_child..).zip(children(D)).filter_map(move |(child, corners)| {
        // A child has a face in the parent's face if exactly one of its vertices lies off that face.
        let mut off_face = (0..=D).filter(|&v| corners[v].contains(&side.local_face));
        let opposite = off_face.next()?;
        off_face.next().is_none().then(|| fine.of_cell(child)[opposite])
    })
}
