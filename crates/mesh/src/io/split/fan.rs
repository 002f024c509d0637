//! The simplices of one element, once its faces are cut.

use std::array::from_fn;

use super::element::ShapedElement;
use super::list::ElementList;
use super::quads::{Course, QuadFace, QuadFaces};
use super::shape::{MAX_CORNERS, Shape};
use crate::lattice::{self, Weights};
use crate::maps::{Affine, ShapeTable};
use crate::matrix::{add_scaled, determinant, difference, dot};
use crate::simplices::{DOUBTFUL, sample_points};

/// The number of an element's centre, after those of its corners.
pub(super) const CENTRE: usize = MAX_CORNERS;

/// A fan of this evenness is good enough to have straight inner edges.
const GOOD: f64 = 0.3;

/// A fan of this evenness is worth no further cells, and no other diagonals.
pub(super) const FAIR: f64 = 0.05;

/// Roundness must grow by this factor to decide between two fans, so that rounding does not.
const ROUNDER: f64 = 1.05;

/// A simplex of a fan, by the element's corners. A triangle leaves the last unused.
pub(super) type Piece = [usize; 4];

/// The simplices between an apex and the faces that it is not on.
#[derive(Clone, Copy, Default)]
pub(super) struct Fan {
    /// A corner, or `CENTRE`.
    pub apex: usize,
    /// Whether the inner edges follow the element's map, and not their chords.
    pub is_mapped: bool,
    /// The least Jacobian determinant of the simplices over the greatest; 0 if one is flat, inverted or folded.
    pub evenness: f64,
    /// The least ratio of a simplex's Jacobian determinant to the D-th power of its size.
    roundness: f64,
}

/// The points at which curved simplices are tried: those at which the mesh will check them.
pub(super) struct FanSamples<const D: usize> {
    nodes: Vec<Weights>,
    first: ShapeTable<D>,
    closer: Vec<[f64; D]>,
}

impl<const D: usize> FanSamples<D> {
    /// For elements of the given order. Those of order 1 may need simplices of order 2.
    pub fn new(order: usize) -> Self {
        let order = order.max(2);
        let [first, closer] = sample_points(order);
        Self { nodes: lattice::nodes(D, order).collect(), first: ShapeTable::new(order, &first), closer }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Look {
    First,
    /// Also at further points, in simplices that come near to folding.
    Closer,
}

/// The extremes of some positive Jacobian determinants.
#[derive(Clone, Copy)]
struct Stretches {
    least: f64,
    greatest: f64,
}

impl Stretches {
    const NONE: Self = Self { least: f64::INFINITY, greatest: 0.0 };

    /// None if one is not positive.
    fn of(determinants: impl IntoIterator<Item = f64>) -> Option<Self> {
        let add = |known: Self, x: f64| (x > 0.0 && x.is_finite()).then(|| known.with(Self { least: x, greatest: x }));
        determinants.into_iter().try_fold(Self::NONE, add)
    }

    fn with(self, other: Self) -> Self {
        Self { least: self.least.min(other.least), greatest: self.greatest.max(other.greatest) }
    }

    fn evenness(self) -> f64 {
        self.least / self.greatest
    }
}

/// An element with the diagonals of its faces.
pub(super) struct CutElement<'a, const D: usize> {
    pub element: ShapedElement<'a, D>,
    index: usize,
    quads: &'a QuadFaces<D>,
}

impl<'a, const D: usize> CutElement<'a, D> {
    pub fn new(list: &'a ElementList<D>, quads: &'a QuadFaces<D>, index: usize) -> Self {
        Self { element: list.place(index), index, quads }
    }

    /// The simplest fan that is sound, or else the most even. Its evenness may be overrated if it is not above `floor`.
    pub fn best_fan(&self, samples: &FanSamples<D>, floor: f64) -> Fan {
        let fan = self.best_at_first_look(samples);
        let is_doubtful = floor < fan.evenness && fan.evenness < DOUBTFUL && self.is_bent();
        if is_doubtful { self.judge(fan, samples, Look::Closer) } else { fan }
    }

    fn best_at_first_look(&self, samples: &FanSamples<D>) -> Fan {
        let element = &self.element;
        if element.shape.is_simplex() {
            // It stays whole, and is checked with the mesh.
            return Fan { evenness: 1.0, ..Fan::default() };
        }
        let mut apices: Vec<usize> = (0..element.corners.len()).filter(|&corner| self.can_be_apex(corner)).collect();
        apices.sort_by(|&a, &b| element.compare(a, b));
        let roundest = |apices: &[usize], is_mapped: bool| {
            let fans =
                apices.iter().map(|&apex| self.judge(Fan { apex, is_mapped, ..Fan::default() }, samples, Look::First));
            fans.fold(Fan::default(), |best, fan| if fan.roundness > ROUNDER * best.roundness { fan } else { best })
        };
        let more_even = |first: Fan, second: Fan| if second.evenness > first.evenness { second } else { first };
        let best_from = |apices: &[usize]| {
            let straight = roundest(apices, false);
            let may_bend = straight.evenness < GOOD && self.is_bent();
            if may_bend { more_even(straight, roundest(apices, true)) } else { straight }
        };
        let best = best_from(&apices);
        // The centre of a pyramid sees no face that its tip does not.
        if best.evenness >= FAIR || element.shape == Shape::Pyramid {
            return best;
        }
        let central = best_from(&[CENTRE]);
        if central.evenness > 2.0 * best.evenness { central } else { best }
    }

    /// The simplices of a fan. If it is sound, all have one orientation.
    pub fn pieces(&self, apex: usize) -> Vec<Piece> {
        let element = &self.element;
        if element.shape.is_simplex() {
            return vec![[0, 1, 2, 3]];
        }
        let mut pieces = Vec::with_capacity(12);
        let mut add = |base: &[usize]| {
            let piece: Piece = from_fn(|v| if (1..=D).contains(&v) { element.first_alias(base[v - 1]) } else { apex });
            if (1..=D).all(|v| !piece[..v].contains(&piece[v])) {
                pieces.push(piece);
            }
        };
        if D == 2 {
            element.shape.edges().iter().for_each(|edge| add(edge));
            return pieces;
        }
        for (number, polygon) in element.shape.polygons().iter().enumerate() {
            let start = self.quad(number).map_or(0, |quad| self.diagonal_start(polygon, quad));
            for k in start + 1..start + polygon.len() - 1 {
                add(&[polygon[start], polygon[k], polygon[(k + 1) % polygon.len()]]);
            }
        }
        pieces
    }

    /// A corner or the centre, seen from the first corner.
    pub fn vertex(&self, vertex: usize) -> [f64; D] {
        if vertex != CENTRE {
            return self.element.corner(vertex);
        }
        let centre = self.element.shape.centre();
        add_scaled(self.element.straight(centre), 1.0, self.element.offset(centre))
    }

    pub fn affine(&self, piece: Piece) -> Affine<D> {
        let origin = self.vertex(piece[0]);
        let edges: [[f64; D]; D] = from_fn(|j| difference(self.vertex(piece[j + 1]), origin));
        Affine { origin, jacobian: from_fn(|i| from_fn(|j| edges[j][i])) }
    }

    /// Whether any simplex may be curved.
    pub fn is_bent(&self) -> bool {
        let is_bent = |face: usize| self.quads.faces[face].diagonal.course != Course::Chord;
        self.element.is_curved() || self.quads.indices(self.index).any(is_bent)
    }

    /// How far some nodes of a simplex are from their straight positions: by the element's own offset there, and by
    /// 4λₐλᵦ times the bend of each edge. With all edges mapped, a simplex of order 2 has the element's own nodes.
    pub fn offsets(&self, piece: Piece, is_mapped: bool, nodes: &[Weights]) -> Vec<[f64; D]> {
        let mut offsets: Vec<_> = nodes.iter().map(|&weights| self.own_offset(piece, weights)).collect();
        for (a, b) in (1..=D).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let bend = self.bend([piece[a], piece[b]], is_mapped);
            for (offset, weights) in offsets.iter_mut().zip(nodes) {
                let order: usize = weights.iter().sum();
                let bubble = (4 * weights[a] * weights[b]) as f64 / (order * order) as f64;
                *offset = add_scaled(*offset, bubble, bend);
            }
        }
        offsets
    }

    fn own_offset(&self, piece: Piece, weights: Weights) -> [f64; D] {
        let element = &self.element;
        if !element.is_curved() {
            return [0.0; D];
        }
        let Some(centre) = (0..=D).find(|&v| piece[v] == CENTRE && weights[v] > 0) else {
            let corners = element.shape.corners();
            let used = || (0..=D).filter(|&v| weights[v] > 0);
            return element.offset_of(from_fn(|axis| used().map(|v| weights[v] * corners[piece[v]][axis]).sum()));
        };
        let lambda = weights.map(|weight| weight as f64 / element.layout.order as f64);
        let reference = (0..=D).fold([0.0; 3], |sum, v| add_scaled(sum, lambda[v], self.reference(piece[v])));
        // The vertex at the centre has moved by its offset already.
        add_scaled(element.offset(reference), -lambda[centre], element.offset(element.shape.centre()))
    }

    /// What the middle of the edge between two vertices of the fan adds to the element's own offset there.
    fn bend(&self, ends: [usize; 2], is_mapped: bool) -> [f64; D] {
        let element = &self.element;
        let sag = |[a, b]: [usize; 2]| element.sag(self.reference(a), self.reference(b));
        let inner = || if is_mapped { sag(ends) } else { [0.0; D] };
        if ends.contains(&CENTRE) {
            return inner();
        }
        let nodes = ends.map(|corner| element.corners[corner]);
        let on_face = |(number, polygon): (usize, &&[usize])| {
            let quad = self.quad(number)?;
            let start = self.diagonal_start(polygon, quad);
            let diagonal = [polygon[start], polygon[start + 2]];
            element.joins(diagonal, nodes).then_some((diagonal, quad.diagonal.course))
        };
        let on_edge = element.edge_between(nodes).map(|edge| (edge, Course::Chord));
        let Some((line, course)) = on_edge.or_else(|| element.shape.polygons().iter().enumerate().find_map(on_face))
        else {
            return inner();
        };
        let bend = match course {
            Course::Chord => [0.0; D],
            Course::Mapped => sag(line),
            Course::Given(shift) => shift,
        };
        if line.iter().all(|corner| ends.contains(corner)) {
            return bend;
        }
        // In a collapsed element several lines join the same two nodes, and the neighbours know only this one.
        let [known, own] = [line, ends].map(|line| element.offset(element.shape.mean(&line)));
        add_scaled(bend, 1.0, difference(known, own))
    }

    /// The fan with its evenness and roundness.
    fn judge(&self, fan: Fan, samples: &FanSamples<D>, look: Look) -> Fan {
        let unsound = Fan { evenness: 0.0, roundness: 0.0, ..fan };
        let is_bent = self.is_bent();
        let mut orientation = None;
        let mut of_fan = Stretches::NONE;
        let mut roundness = f64::INFINITY;
        for piece in self.pieces(fan.apex) {
            let affine = self.affine(piece);
            let mut stretch = |jacobian: [[f64; D]; D]| {
                let signed = determinant(&jacobian);
                signed * *orientation.get_or_insert(signed.signum())
            };
            let stretches = if is_bent {
                let offsets = self.offsets(piece, fan.is_mapped, &samples.nodes);
                let first = samples.first.map(self.affine(piece), &offsets);
                let at = |&reference| affine.bent(reference, &offsets, lattice::shapes(samples.first.order, reference));
                match Stretches::of(first.map(|value| stretch(value.jacobian))) {
                    Some(first) if look == Look::Closer && first.evenness() < DOUBTFUL => {
                        Stretches::of(samples.closer.iter().map(|reference| stretch(at(reference).jacobian)))
                    }
                    first => first,
                }
            } else {
                Stretches::of([stretch(affine.jacobian)])
            };
            let Some(stretches) = stretches else { return unsound };
            of_fan = of_fan.with(stretches);
            roundness = roundness.min(stretches.least / self.size(piece).powi(D as i32));
        }
        if orientation.is_none() { unsound } else { Fan { evenness: of_fan.evenness(), roundness, ..fan } }
    }

    /// The root of the sum of the squared edges.
    fn size(&self, piece: Piece) -> f64 {
        let vertices: [[f64; D]; 4] = from_fn(|v| if v <= D { self.vertex(piece[v]) } else { [0.0; D] });
        let edges = (1..=D).flat_map(|b| (0..b).map(move |a| difference(vertices[a], vertices[b])));
        edges.map(|edge| dot(edge, edge)).sum::<f64>().sqrt()
    }

    /// A fan cuts the faces at its apex from there.
    fn can_be_apex(&self, corner: usize) -> bool {
        let node = self.element.corners[corner];
        let mut quads = self.quads.indices(self.index).map(|face| &self.quads.faces[face]);
        self.element.first_alias(corner) == corner
            && quads.all(|quad| !quad.corners.contains(&node) || quad.ends().contains(&node))
    }

    fn quad(&self, polygon: usize) -> Option<&QuadFace<D>> {
        self.quads.index(self.index, polygon).map(|face| &self.quads.faces[face])
    }

    /// The corner of the element's own polygon that the diagonal starts from: 0 or 1.
    fn diagonal_start(&self, polygon: &[usize], quad: &QuadFace<D>) -> usize {
        usize::from(!quad.ends().contains(&self.element.corners[polygon[0]]))
    }

    fn reference(&self, vertex: usize) -> [f64; 3] {
        if vertex == CENTRE { self.element.shape.centre() } else { self.element.shape.mean(&[vertex]) }
    }
}
