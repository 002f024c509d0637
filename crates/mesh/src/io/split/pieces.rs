//! The simplices of a list of elements.

use std::array::from_fn;

use super::fan::{CENTRE, CutElement, Piece};
use super::list::ElementList;
use super::mend::{self, Cuts};
use super::quads::Course;
use crate::error::{MeshError, point};
use crate::lattice;
use crate::matrix::add_scaled;
use crate::simplices::{NONE, Simplices};

/// Why an element cannot be split.
pub(crate) struct SplitError {
    pub element: usize,
    /// The cause and the remedy.
    pub message: String,
}

pub(crate) struct Pieces<'a, const D: usize> {
    /// Its points go on with the centres that have become vertices.
    list: ElementList<'a, D>,
    cuts: Cuts<D>,
    /// `D + 1` nodes for each simplex, in ascending order.
    pub nodes: Vec<u32>,
    /// The first simplex of each element, and then the number of all.
    pub starts: Vec<usize>,
    /// The node at each element's centre, or `NONE`.
    centres: Vec<u32>,
}

impl<'a, const D: usize> Pieces<'a, D> {
    pub fn new(list: ElementList<'a, D>) -> Result<Self, SplitError> {
        let count = list.elements.len();
        let is_beyond_mending = |&element: &usize| {
            let element = list.place(element);
            !element.shape.is_simplex() && element.is_collapsed() && element.is_curved()
        };
        // The nodes inside a collapsed face are not where a triangle has them.
        if list.order() > 2
            && let Some(element) = (0..count).find(is_beyond_mending)
        {
            let cause = "is curved and repeats a corner, which is supported up to order 2; save the mesh with order 2";
            return Err(refusal(&list, element, cause));
        }
        let cuts = mend::choose(&list).map_err(|element| {
            let cause = match list.place(element).is_curved() {
                true => {
                    "folds over itself, or is too distorted to be split; use smaller cells there or a lower geometry \
                         order (in Gmsh, try Mesh.HighOrderOptimize = 2)"
                }
                false => {
                    "is flat, tangled or too distorted to be split; check the order of its nodes, or mesh that \
                          region again (in Gmsh, without Recombine)"
                }
            };
            refusal(&list, element, cause)
        })?;
        let mut pieces = Self { list, cuts, nodes: Vec::new(), starts: vec![0], centres: vec![NONE; count] };
        (0..count).for_each(|element| pieces.add(element));
        Ok(pieces)
    }

    /// Of the nodes, centres included.
    pub fn points(&self) -> &[[f64; D]] {
        &self.list.points
    }

    /// The simplices, given the points that they use and their `nodes` as positions among those.
    pub fn simplices(&self, vertices: Vec<[f64; D]>, cells: Vec<u32>) -> Result<Simplices<D>, MeshError> {
        Simplices::<D>::check_size((cells.len() / (D + 1)) as u128, self.points().len() as u128)?;
        // Two triangles of order 2 hold a warped face of order 1 exactly.
        let is_bent = self.cuts.quads.faces.iter().any(|face| face.diagonal.course != Course::Chord);
        let order = self.list.order().max(if is_bent { 2 } else { 1 });
        let lattice: Vec<_> = lattice::nodes(D, order).collect();
        let mut each_simplex = (0..self.list.elements.len()).flat_map(|element| {
            let cut = self.cut(element);
            let place = |piece: Piece| {
                if !cut.is_bent() {
                    return Vec::new();
                }
                let affine = cut.affine(piece);
                let offsets = cut.offsets(piece, self.cuts.fans[element].is_mapped, &lattice);
                let moved = |(&weights, offset)| add_scaled(affine.map(lattice::position(weights)), 1.0, offset);
                lattice.iter().zip(offsets).map(moved).map(|point| cut.element.in_mesh(point)).collect()
            };
            self.sorted_pieces(&cut, element).into_iter().map(place).collect::<Vec<_>>()
        });
        let place = |_, nodes: &mut Vec<_>| nodes.extend(each_simplex.next().into_iter().flatten());
        let mut simplices = Simplices::with_nodes(vertices, cells, order, place)?;
        simplices.wall_order = self.list.order();
        Ok(simplices)
    }

    fn add(&mut self, element: usize) {
        if self.cuts.fans[element].apex == CENTRE {
            let cut = self.cut(element);
            let centre = cut.element.in_mesh(cut.vertex(CENTRE));
            self.centres[element] = self.list.points.len() as u32;
            self.list.points.push(centre);
        }
        for piece in self.sorted_pieces(&self.cut(element), element) {
            let nodes: [u32; 4] = from_fn(|v| if v <= D { self.node(element, piece[v]) } else { NONE });
            self.nodes.extend(&nodes[..=D]);
        }
        self.starts.push(self.nodes.len() / (D + 1));
    }

    fn cut(&self, element: usize) -> CutElement<'_, D> {
        CutElement::new(&self.list, &self.cuts.quads, element)
    }

    /// The simplices of an element, each with its nodes in ascending order.
    fn sorted_pieces(&self, cut: &CutElement<D>, element: usize) -> Vec<Piece> {
        let mut pieces = cut.pieces(self.cuts.fans[element].apex);
        for piece in &mut pieces {
            piece[..=D].sort_unstable_by_key(|&vertex| self.node(element, vertex));
        }
        pieces
    }

    fn node(&self, element: usize, vertex: usize) -> u32 {
        if vertex == CENTRE { self.centres[element] } else { self.list.nodes(element)[vertex] }
    }
}

fn refusal<const D: usize>(list: &ElementList<D>, element: usize, cause: &str) -> SplitError {
    let placed = list.place(element);
    let centre = placed.in_mesh(placed.straight(placed.shape.centre()));
    SplitError { element, message: format!("the {} at {} {cause}", placed.shape.name(), point(&centre)) }
}
