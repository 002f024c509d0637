//! Bisects the cells that were asked for, and then those that have a new vertex on an edge, until none has.

use std::array::from_fn;
use std::collections::HashMap;

use super::lineage::{Descent, Lineage};
use super::marks::{Edge, LinkedFaces, MarkedCell, edge, edges, half_face};
use crate::error::MeshError;
use crate::simplices::Simplices;

/// A vertex or an edge towards which cells shrink geometrically.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grading {
    edge: Edge,
    times: u8,
}

impl Grading {
    /// The cells at a vertex are bisected at least `times` times. The number of cells grows in proportion.
    pub fn vertex(vertex: usize, times: u8) -> Self {
        Self::edge([vertex; 2], times)
    }

    /// The same for the cells that touch the edge between two vertices. Their number doubles with every `D` times.
    pub fn edge([a, b]: [usize; 2], times: u8) -> Self {
        Self { edge: edge(a as u32, b as u32), times }
    }
}

/// A cell of the mesh that is being cut.
#[derive(Clone, Copy)]
struct Piece {
    marked: MarkedCell,
    /// With its corners in the order of the marked cell's.
    descent: Descent,
}

/// A vertex of the mesh that is being cut.
struct Joint {
    /// The old edge that it lies on, if any; an old vertex is both ends of its own.
    old_edge: Option<Edge>,
    /// How often the cells at it must have been bisected.
    times: u8,
    /// The pieces that have it, and some that had.
    pieces: Vec<u32>,
}

/// One step of bisection.
pub(crate) struct Closure<'a, const D: usize> {
    times: &'a [u8],
    graded_edges: HashMap<Edge, u8>,
    pieces: Vec<Piece>,
    joints: Vec<Joint>,
    middles: HashMap<Edge, u32>,
    /// The edge that each new vertex halves.
    halved: Vec<Edge>,
    /// The pieces that may need a cut.
    pending: Vec<u32>,
}

impl<'a, const D: usize> Closure<'a, D> {
    pub fn new(
        coarse: &Simplices<D>,
        marks: &[MarkedCell],
        times: &'a [u8],
        gradings: &[Grading],
    ) -> Result<Self, MeshError> {
        let along_edges = gradings.iter().filter(|grading| grading.edge[0] != grading.edge[1]);
        let doubled = |times: u8| 2_u128.saturating_pow(times.into());
        let on_one_edge = along_edges.map(|grading| doubled(grading.times / D as u8)).max().unwrap_or(0);
        let in_cells = times.iter().map(|&times| doubled(times)).fold(0, u128::saturating_add);
        Simplices::<D>::check_size(in_cells.max(on_one_edge), 0)?;

        let joint = |vertex: u32| Joint { old_edge: Some([vertex; 2]), times: 0, pieces: Vec::new() };
        let mut joints: Vec<_> = (0..coarse.vertices.len() as u32).map(joint).collect();
        let mut graded_edges = HashMap::new();
        for &Grading { edge, times } in gradings {
            graded_edges.entry(edge).and_modify(|most| *most = times.max(*most)).or_insert(times);
            edge.iter().for_each(|&end| joints[end as usize].times = times.max(joints[end as usize].times));
        }
        let mut pieces = Vec::with_capacity(marks.len());
        for (cell, &marked) in marks.iter().enumerate() {
            let vertices = coarse.cell_vertices(cell);
            vertices.iter().for_each(|&vertex| joints[vertex as usize].pieces.push(cell as u32));
            let weights = marked.corners.map(|corner| from_fn(|local| f64::from(vertices.get(local) == Some(&corner))));
            pieces.push(Piece { marked, descent: Descent { parent: cell as u32, bisections: 0, weights } });
        }
        let pending = (0..pieces.len() as u32).rev().collect();
        Ok(Self { times, graded_edges, pieces, joints, middles: HashMap::new(), halved: Vec::new(), pending })
    }

    /// The new cells in the order of their parents, and where they come from. The `links` are cut with them.
    pub fn run(mut self, links: &mut Vec<LinkedFaces<D>>) -> Result<(Vec<MarkedCell>, Lineage<D>), MeshError> {
        while !self.pending.is_empty() {
            while let Some(piece) = self.pending.pop() {
                if self.needs_cut(&self.pieces[piece as usize]) {
                    Simplices::<D>::check_size(self.pieces.len() as u128 + 1, self.joints.len() as u128 + 1)?;
                    self.bisect(piece);
                }
            }
            self.match_links(links);
        }
        self.pieces.sort_by_key(|piece| piece.descent.parent);
        let in_ascending_order = |Piece { marked, descent }: &Piece| {
            let mut order = [0, 1, 2, 3];
            order.sort_unstable_by_key(|&corner| marked.corners[corner]);
            Descent { weights: order.map(|corner| descent.weights[corner]), ..*descent }
        };
        let descents = self.pieces.iter().map(in_ascending_order).collect();
        let lineage = Lineage::new(descents, self.joints.len() - self.halved.len(), self.halved);
        Ok((self.pieces.iter().map(|piece| piece.marked).collect(), lineage))
    }

    fn needs_cut(&self, Piece { marked, descent }: &Piece) -> bool {
        let corners = &marked.corners[..=D];
        let at_corners = corners.iter().map(|&corner| self.joints[corner as usize].times);
        let wanted = at_corners.fold(self.times[descent.parent as usize], u8::max);
        descent.bisections < wanted.into() || self.has_halved_edge(corners)
    }

    fn has_halved_edge(&self, corners: &[u32]) -> bool {
        edges(corners).any(|edge| self.middles.contains_key(&edge))
    }

    /// One half takes the piece's place, and the other goes to the end.
    fn bisect(&mut self, piece: u32) {
        let Piece { marked, descent } = self.pieces[piece as usize];
        let middle = self.middle(marked.corners[0], marked.corners[1]);
        let halfway = from_fn(|local| 0.5 * (descent.weights[0][local] + descent.weights[1][local]));
        let weights_of = |vertex: u32| {
            marked.corners.iter().position(|&corner| corner == vertex).map_or(halfway, |corner| descent.weights[corner])
        };
        let [first, second] = [0, 1].map(|end| marked.half(end, middle)).map(|marked| Piece {
            marked,
            descent: Descent { bisections: descent.bisections + 1, weights: marked.corners.map(weights_of), ..descent },
        });
        let last = self.pieces.len() as u32;
        self.pieces[piece as usize] = first;
        self.pieces.push(second);
        self.joints[middle as usize].pieces.push(piece);
        second.marked.corners[..=D].iter().for_each(|&corner| self.joints[corner as usize].pieces.push(last));
        self.pending.extend([last, piece]);
    }

    /// The vertex that halves an edge. If it is new, all pieces around the edge need a cut.
    fn middle(&mut self, a: u32, b: u32) -> u32 {
        let halved = edge(a, b);
        let next = self.joints.len() as u32;
        let middle = *self.middles.entry(halved).or_insert(next);
        if middle == next {
            let [from, to] = halved.map(|end| &self.joints[end as usize]);
            let has_edge =
                |piece: &&u32| halved.iter().all(|end| self.pieces[**piece as usize].marked.corners.contains(end));
            let fewer = if from.pieces.len() < to.pieces.len() { &from.pieces } else { &to.pieces };
            self.pending.extend(fewer.iter().filter(has_edge));
            let old_edge = from.old_edge.zip(to.old_edge).and_then(|(from, to)| common_edge(from, to));
            let times = old_edge.and_then(|edge| self.graded_edges.get(&edge)).copied().unwrap_or(0);
            self.joints.push(Joint { old_edge, times, pieces: Vec::new() });
            self.halved.push(halved);
        }
        middle
    }

    /// Cuts both of two linked faces wherever one is cut.
    fn match_links(&mut self, links: &mut Vec<LinkedFaces<D>>) {
        let mut at = 0;
        while let Some(&link) = links.get(at) {
            if link.iter().any(|face| self.has_halved_edge(face)) {
                let middles = link.map(|face| self.middle(face[0], face[1]));
                let half = |end: usize| from_fn(|side| half_face(link[side], end, middles[side]));
                links[at] = half(0);
                links.push(half(1));
            } else {
                at += 1;
            }
        }
    }
}

/// The edge that holds both, each of which may be a single vertex.
fn common_edge(first: Edge, second: Edge) -> Option<Edge> {
    let spanned = [first[0].min(second[0]), first[1].max(second[1])];
    first.iter().chain(&second).all(|end| spanned.contains(end)).then_some(spanned)
}
