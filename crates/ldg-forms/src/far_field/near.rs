//! Quadrature for a kernel that is singular just outside a cell.

use crate::algebra::distance;
use helmdg_fem_core::Quadrature;
use helmdg_mesh::Mesh;
use std::array::from_fn;

/// A simplex is far from a point beyond this many of its radii from its centre.
const FAR: f64 = 1.75;
/// Of the cell's radius. The kernel is integrable, so a smaller piece adds too little to need more care.
const SMALLEST: f64 = 1e-4;
/// That of the rules on small pieces, where the field is nearly linear.
const LEAST_DEGREE: usize = 7;
/// A rule has about this many points at most, which bounds the memory of its tables.
const MOST_POINTS: usize = 512;

/// A simplex in the reference cell.
#[derive(Clone)]
struct ReferencePiece<const D: usize> {
    corners: Vec<[f64; D]>,
    /// Of the cell's measure.
    share: f64,
}

/// What holds the corners of a simplex.
#[derive(Debug, Clone, Copy)]
pub(super) struct Ball<const D: usize> {
    /// Their mean.
    pub centre: [f64; D],
    /// The distance of the farthest.
    pub radius: f64,
}

impl<const D: usize> Ball<D> {
    pub(super) fn of_cell(mesh: &Mesh<D>, cell: usize) -> Self {
        let corners = mesh.cell_vertices(cell).iter().map(|&vertex| mesh.vertex(vertex as usize));
        Self::around(&corners.collect::<Vec<_>>())
    }

    pub(super) fn is_near(&self, point: [f64; D]) -> bool {
        distance(self.centre, point) < FAR * self.radius
    }

    fn around(points: &[[f64; D]]) -> Self {
        let centre = from_fn(|i| points.iter().map(|point| point[i]).sum::<f64>() / points.len() as f64);
        Self { centre, radius: points.iter().map(|&point| distance(point, centre)).fold(0.0, f64::max) }
    }
}

/// Rules that together integrate over a cell, on pieces that shrink towards the `target`. The `degree` suits the whole
/// cell when the target is far.
pub(super) fn graded_rules<const D: usize>(
    mesh: &Mesh<D>,
    cell: usize,
    target: [f64; D],
    degree: usize,
) -> Vec<Quadrature<D>> {
    let whole_radius = Ball::of_cell(mesh, cell).radius;
    let mut by_degree: Vec<Option<Quadrature<D>>> = vec![None; degree.max(LEAST_DEGREE) + 1];
    let mut rules: Vec<Quadrature<D>> = Vec::new();
    let mut pieces = vec![ReferencePiece::whole()];
    while let Some(piece) = pieces.pop() {
        let corners = piece.mapped(mesh, cell);
        let ball = Ball::around(&corners);
        if ball.is_near(target) && ball.radius > SMALLEST * whole_radius {
            pieces.extend(piece.halves(&corners));
            continue;
        }
        let halvings = (whole_radius / ball.radius).log2() as usize;
        let degree = degree.saturating_sub(halvings).max(LEAST_DEGREE);
        let rule = piece.place(by_degree[degree].get_or_insert_with(|| Quadrature::cell(degree)));
        match rules.last_mut().filter(|last| last.points.len() + rule.points.len() <= MOST_POINTS) {
            Some(last) => {
                last.points.extend(rule.points);
                last.weights.extend(rule.weights);
            }
            None => rules.push(rule),
        }
    }
    rules
}

impl<const D: usize> ReferencePiece<D> {
    fn whole() -> Self {
        Self { corners: (0..=D).map(|vertex| from_fn(|axis| f64::from(axis + 1 == vertex))).collect(), share: 1.0 }
    }

    fn mapped(&self, mesh: &Mesh<D>, cell: usize) -> Vec<[f64; D]> {
        self.corners.iter().map(|&corner| mesh.map(cell, corner)).collect()
    }

    /// Cut through the edge that is longest between the `mapped` corners.
    fn halves(&self, mapped: &[[f64; D]]) -> [Self; 2] {
        let length = |[a, b]: [usize; 2]| distance(mapped[a], mapped[b]);
        let edges = (0..mapped.len()).flat_map(|a| (0..a).map(move |b| [a, b]));
        let [a, b] = edges.fold([1, 0], |longest, edge| if length(edge) > length(longest) { edge } else { longest });
        [a, b].map(|moved| {
            let mut corners = self.corners.clone();
            corners[moved] = from_fn(|i| (self.corners[a][i] + self.corners[b][i]) / 2.0);
            Self { corners, share: self.share / 2.0 }
        })
    }

    fn place(&self, standard: &Quadrature<D>) -> Quadrature<D> {
        let origin = self.corners[0];
        let mut rule = standard.clone();
        for point in &mut rule.points {
            let edges = self.corners[1..].iter().zip(*point);
            *point = from_fn(|i| origin[i] + edges.clone().map(|(end, part)| part * (end[i] - origin[i])).sum::<f64>());
        }
        rule.weights.iter_mut().for_each(|weight| *weight *= self.share);
        rule
    }
}
