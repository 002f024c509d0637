//! Finds the cells at a point.

use std::array::from_fn;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use crate::geometry::Affine;
use crate::matrix::{add_scaled, apply, difference, dot, enclose, inverse, magnitude, norm};
use crate::{Mesh, lattice};

/// A point this close to a cell, in diameters, touches it.
const TOUCHING: f64 = 1e-10;

/// A point this far outside the mesh, in diameters of the nearest cell, still belongs to that cell.
const NEAR: f64 = 1e-4;

/// Building the tree costs about as much as this many scans of all cells.
const SCANS_BEFORE_TREE: usize = 32;

const NEWTON_STEPS: usize = 40;

/// A point as one cell sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Location<const D: usize> {
    /// The cell.
    pub cell: usize,
    /// The reference coordinates that the cell maps to the point.
    pub reference: [f64; D],
}

/// What searches build when they first need it.
#[derive(Debug, Default)]
pub(crate) struct Locator<const D: usize> {
    scans: AtomicUsize,
    hulls: OnceLock<Vec<Hull<D>>>,
    tree: OnceLock<RTree<GeomWithData<Rectangle<[f64; D]>, u32>>>,
}

/// What encloses a curved cell.
#[derive(Debug)]
struct Hull<const D: usize> {
    bounds: ([f64; D], [f64; D]),
    /// Half-spaces `normal·(x − first vertex) ≤ height`, parallel to the faces of the straight cell. They fit far
    /// more closely than the box, and spare most candidates their Newton steps.
    sides: Vec<([f64; D], f64)>,
}

impl<const D: usize> Clone for Locator<D> {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl<const D: usize> Mesh<D> {
    /// Every cell that touches a point, in ascending order: several if it is on a face or vertex.
    ///
    /// If none does, these are the nearest cells within 1e-4 of their diameter, and the reference coordinates lie just
    /// outside the reference cell. For a point further out the result is empty.
    ///
    /// The first few calls scan all cells; later ones use a search tree.
    pub fn locate(&self, point: [f64; D]) -> Vec<Location<D>> {
        if !point.iter().all(|x| x.is_finite()) {
            return Vec::new();
        }
        let mut near: Vec<_> = self.candidates(point).into_iter().filter_map(|c| self.approach(c, point)).collect();
        near.sort_unstable_by_key(|(location, _)| location.cell);
        let least = near.iter().map(|&(_, distance)| distance).fold(f64::INFINITY, f64::min);
        let slack = |cell| TOUCHING * self.cell_diameter(cell) + 4.0 * f64::EPSILON * magnitude(point);
        near.into_iter().filter(|(at, distance)| *distance <= least + slack(at.cell)).map(|(at, _)| at).collect()
    }

    /// The cells whose boxes hold a point.
    fn candidates(&self, point: [f64; D]) -> Vec<usize> {
        let Locator { scans, tree, .. } = &self.locator;
        let padded_box = |cell: usize| {
            let (low, high) = match self.is_curved(cell) {
                true => self.hull(cell).bounds,
                false => enclose(self.cell_vertices(cell).iter().map(|&v| self.vertices[v as usize])),
            };
            let margin = NEAR * difference(high, low).iter().sum::<f64>();
            (low.map(|x| x - margin), high.map(|x| x + margin))
        };
        if tree.get().is_none() && scans.fetch_add(1, Ordering::Relaxed) < SCANS_BEFORE_TREE {
            let holds = |(low, high): ([f64; D], [f64; D])| (0..D).all(|i| low[i] <= point[i] && point[i] <= high[i]);
            return (0..self.cell_count()).filter(|&cell| holds(padded_box(cell))).collect();
        }
        let leaf = |cell: usize| {
            let (low, high) = padded_box(cell);
            GeomWithData::new(Rectangle::from_corners(low, high), cell as u32)
        };
        let tree = tree.get_or_init(|| RTree::bulk_load((0..self.cell_count()).map(leaf).collect()));
        tree.locate_all_at_point(point).map(|leaf| leaf.data as usize).collect()
    }

    fn hull(&self, curved_cell: usize) -> &Hull<D> {
        &self.locator.hulls.get_or_init(|| self.hulls())[self.curvature.slots[curved_cell] as usize]
    }

    /// A curved cell lies in the convex hull of its Bézier control points.
    fn hulls(&self) -> Vec<Hull<D>> {
        let references = lattice::positions::<D>(self.geometry_order());
        let coefficients = lattice::bernstein_coefficients(D, self.geometry_order());
        let hull = |cell: usize| {
            let (offsets, affine) = (self.offsets(cell)?, self.affine(cell));
            let control = |(n, &reference): (usize, &[f64; D])| {
                let terms = coefficients.iter().zip(offsets);
                terms.fold(apply(&affine.jacobian, reference), |sum, (row, &offset)| add_scaled(sum, row[n], offset))
            };
            let (controls, gradients) =
                (references.iter().enumerate().map(control).collect::<Vec<_>>(), inverse(&affine.jacobian));
            let normals = gradients
                .iter()
                .map(|gradient| gradient.map(|x| -x))
                .chain([from_fn(|c| gradients.iter().map(|g| g[c]).sum())]);
            let side = |normal: [f64; D]| {
                let margin = 2.0 * NEAR * self.cell_diameter(cell) * norm(normal);
                (normal, controls.iter().map(|&point| dot(normal, point)).fold(f64::NEG_INFINITY, f64::max) + margin)
            };
            let bounds = enclose(controls.iter().map(|&point| add_scaled(affine.origin, 1.0, point)));
            Some(Hull { bounds, sides: normals.filter(|&normal| norm(normal).is_finite()).map(side).collect() })
        };
        (0..self.curvature.slots.len()).filter_map(hull).collect()
    }

    /// A point's location in a cell and its distance from that cell, if it is near.
    fn approach(&self, cell: usize, point: [f64; D]) -> Option<(Location<D>, f64)> {
        // Coordinates from the cell's first vertex keep their digits in a mesh far from the origin.
        let Affine { origin, jacobian } = self.affine(cell);
        let (local, target) = (Affine { origin: [0.0; D], jacobian }, difference(point, origin));
        let diameter = self.cell_diameter(cell);
        let accept = |(reference, jacobian): ([f64; D], [[f64; D]; D])| {
            let distance = distance_to_cell(reference, &jacobian);
            (distance <= NEAR * diameter).then_some((Location { cell, reference }, distance))
        };
        let Some(offsets) = self.offsets(cell) else {
            return accept((apply(&inverse(&jacobian), target), jacobian));
        };
        if self.hull(cell).sides.iter().any(|&(normal, height)| dot(normal, target) > height) {
            return None;
        }
        let order = self.geometry_order();
        let miss = |node: &([f64; D], &[f64; D])| norm(difference(add_scaled(local.map(node.0), 1.0, *node.1), target));
        let nodes = lattice::nodes(D, order).map(lattice::position).zip(offsets);
        let (nearest_node, _) = nodes.min_by(|a, b| miss(a).total_cmp(&miss(b)))?;
        let map = |reference| local.bent(reference, offsets, lattice::shapes(order, reference));
        // The polynomial may reach the point from outside the cell too, so a failure is tried again from elsewhere.
        let starts = [nearest_node, [1.0 / (D + 1) as f64; D]];
        starts.into_iter().find_map(|start| accept(invert(map, target, start)?))
    }
}

/// Newton's method with short steps. Returns the reference point and the Jacobian there.
fn invert<const D: usize>(
    map: impl Fn([f64; D]) -> ([f64; D], [[f64; D]; D]),
    target: [f64; D],
    mut reference: [f64; D],
) -> Option<([f64; D], [[f64; D]; D])> {
    for _ in 0..NEWTON_STEPS {
        let (point, jacobian) = map(reference);
        let step = apply(&inverse(&jacobian), difference(target, point));
        reference = add_scaled(reference, (0.25 / norm(step)).min(1.0), step);
        // Convergence is quadratic, so what remains after such a step is rounding.
        if norm(step) < 1e-9 {
            return Some((reference, jacobian));
        }
        if !reference.iter().all(|x| (-1.0..2.0).contains(x)) {
            break;
        }
    }
    None
}

/// The distance from a reference point to the reference cell, once both are mapped by `jacobian`.
fn distance_to_cell<const D: usize>(reference: [f64; D], jacobian: &[[f64; D]; D]) -> f64 {
    if reference.iter().all(|&x| x >= 0.0) && reference.iter().sum::<f64>() <= 1.0 {
        return 0.0;
    }
    let corner = |v: usize| apply(jacobian, from_fn(|i| f64::from(i + 1 == v) - reference[i]));
    let mut least = f64::INFINITY;
    for a in 0..=D {
        for b in 0..a {
            let (start, u) = (corner(a), difference(corner(b), corner(a)));
            let along = -dot(start, u) / dot(u, u);
            least = least.min(norm(add_scaled(start, along.clamp(0.0, 1.0), u)));
            for c in (0..b).filter(|_| D == 3) {
                let v = difference(corner(c), start);
                let slant = dot(v, u) / dot(u, u);
                let upright = add_scaled(v, -slant, u);
                let t = -dot(start, upright) / dot(upright, upright);
                let s = along - t * slant;
                if s >= 0.0 && t >= 0.0 && s + t <= 1.0 {
                    least = least.min(norm(add_scaled(add_scaled(start, s, u), t, v)));
                }
            }
        }
    }
    least
}
