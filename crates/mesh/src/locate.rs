//! Finds the cells at a point.

use std::array::from_fn;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use crate::bounds::BoundingBox;
use crate::lattice;
use crate::maps::{Affine, MapValue};
use crate::matrix::{add_scaled, apply, difference, dot, inverse, magnitude, norm};
use crate::simplices::Simplices;

/// A point this close to a cell, in diameters, touches it.
const TOUCHING: f64 = 1e-10;

/// A point this far outside the mesh, in diameters of the nearest cell, still belongs to that cell.
pub(crate) const NEAR: f64 = 1e-4;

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
    bounds: BoundingBox<D>,
    /// Parallel to the faces of the straight cell. They fit far more closely than the box, and spare most candidates
    /// their Newton steps.
    sides: Vec<HalfSpace<D>>,
}

/// The points with `normal·(x − first vertex) ≤ height`.
#[derive(Debug)]
struct HalfSpace<const D: usize> {
    normal: [f64; D],
    height: f64,
}

/// A point's location in a cell, and its distance from that cell.
struct Approach<const D: usize> {
    location: Location<D>,
    distance: f64,
}

impl<const D: usize> Clone for Locator<D> {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl<const D: usize> Locator<D> {
    /// The nearest cells, if they are near. Every call must give the same `simplices`.
    pub fn locate(&self, simplices: &Simplices<D>, point: [f64; D]) -> Vec<Location<D>> {
        let candidates = self.candidates(simplices, point).into_iter();
        let mut near: Vec<_> = candidates.filter_map(|cell| self.approach(simplices, cell, point)).collect();
        near.sort_unstable_by_key(|near| near.location.cell);
        let least = near.iter().map(|near| near.distance).fold(f64::INFINITY, f64::min);
        near.retain(|near| near.distance <= least + rounding(simplices, near.location.cell, point));
        near.into_iter().map(|near| near.location).collect()
    }

    /// Whether a point is in a cell, up to rounding.
    pub fn touches(&self, simplices: &Simplices<D>, cell: usize, point: [f64; D]) -> bool {
        self.approach(simplices, cell, point).is_some_and(|near| near.distance <= rounding(simplices, cell, point))
    }

    /// The cells whose boxes hold a point.
    pub fn candidates(&self, simplices: &Simplices<D>, point: [f64; D]) -> Vec<usize> {
        let cells = 0..simplices.cell_count();
        let padded_box = |cell: usize| {
            let corners = simplices.cell_vertices(cell).iter().map(|&v| simplices.vertices[v as usize]);
            let bounds = self.hull(simplices, cell).map_or_else(|| BoundingBox::around(corners), |hull| hull.bounds);
            bounds.padded(NEAR * bounds.extent().iter().sum::<f64>())
        };
        if self.tree.get().is_none() && self.scans.fetch_add(1, Ordering::Relaxed) < SCANS_BEFORE_TREE {
            return cells.filter(|&cell| padded_box(cell).holds(point)).collect();
        }
        let leaf = |cell: usize| {
            let bounds = padded_box(cell);
            GeomWithData::new(Rectangle::from_corners(bounds.low, bounds.high), cell as u32)
        };
        let tree = self.tree.get_or_init(|| RTree::bulk_load(cells.map(leaf).collect()));
        tree.locate_all_at_point(point).map(|leaf| leaf.data as usize).collect()
    }

    /// None for a straight cell.
    fn hull(&self, simplices: &Simplices<D>, cell: usize) -> Option<&Hull<D>> {
        let index = simplices.curved_index(cell)?;
        Some(&self.hulls.get_or_init(|| hulls(simplices))[index])
    }

    /// None if the point is not near the cell.
    fn approach(&self, simplices: &Simplices<D>, cell: usize, point: [f64; D]) -> Option<Approach<D>> {
        // Coordinates from the cell's first vertex keep their digits in a mesh far from the origin.
        let Affine { origin, jacobian } = simplices.affine(cell);
        let local = Affine { origin: [0.0; D], jacobian };
        let target = difference(point, origin);
        let diameter = simplices.cell_diameter(cell);
        let accept = |Preimage { reference, jacobian }| {
            let distance = distance_to_cell(reference, &jacobian);
            (distance <= NEAR * diameter).then_some(Approach { location: Location { cell, reference }, distance })
        };
        let Some(offsets) = simplices.offsets(cell) else {
            return accept(Preimage { reference: apply(&inverse(&jacobian), target), jacobian });
        };
        if self.hull(simplices, cell)?.sides.iter().any(|side| dot(side.normal, target) > side.height) {
            return None;
        }
        let order = simplices.order;
        let nodes = lattice::nodes(D, order).map(lattice::position).zip(offsets);
        let misses =
            nodes.map(|(node, &offset)| (node, norm(difference(add_scaled(local.map(node), 1.0, offset), target))));
        let (nearest_node, _) = misses.min_by(|(_, a), (_, b)| a.total_cmp(b))?;
        let map = |reference| local.bent(reference, offsets, lattice::shapes(order, reference));
        // The polynomial may reach the point from outside the cell too, so a failure is tried again from elsewhere.
        let starts = [nearest_node, [1.0 / (D + 1) as f64; D]];
        starts.into_iter().find_map(|start| accept(invert(map, target, start)?))
    }
}

/// The distance from a cell within which a point touches it.
fn rounding<const D: usize>(simplices: &Simplices<D>, cell: usize, point: [f64; D]) -> f64 {
    TOUCHING * simplices.cell_diameter(cell) + 4.0 * f64::EPSILON * magnitude(point)
}

/// Those of all curved cells. A curved cell lies in the convex hull of its Bézier control points.
fn hulls<const D: usize>(simplices: &Simplices<D>) -> Vec<Hull<D>> {
    let references = lattice::positions::<D>(simplices.order);
    let coefficients = lattice::bernstein_coefficients(D, simplices.order);
    let hull = |cell: usize| {
        let offsets = simplices.offsets(cell)?;
        let affine = simplices.affine(cell);
        let control = |n: usize| {
            let terms = coefficients.iter().zip(offsets);
            terms.fold(apply(&affine.jacobian, references[n]), |sum, (row, &offset)| add_scaled(sum, row[n], offset))
        };
        let controls: Vec<_> = (0..references.len()).map(control).collect();
        let gradients = inverse(&affine.jacobian);
        let normals = gradients
            .iter()
            .map(|gradient| gradient.map(|x| -x))
            .chain([from_fn(|c| gradients.iter().map(|g| g[c]).sum())]);
        let side = |normal: [f64; D]| {
            let highest = controls.iter().map(|&point| dot(normal, point)).fold(f64::NEG_INFINITY, f64::max);
            let margin = 2.0 * NEAR * simplices.cell_diameter(cell) * norm(normal);
            HalfSpace { normal, height: highest + margin }
        };
        let bounds = BoundingBox::around(controls.iter().map(|&point| add_scaled(affine.origin, 1.0, point)));
        Some(Hull { bounds, sides: normals.filter(|&normal| norm(normal).is_finite()).map(side).collect() })
    };
    (0..simplices.cell_count()).filter_map(hull).collect()
}

/// The reference point that a cell maps to a target, and the Jacobian there.
struct Preimage<const D: usize> {
    reference: [f64; D],
    jacobian: [[f64; D]; D],
}

/// Newton's method with short steps.
fn invert<const D: usize>(
    map: impl Fn([f64; D]) -> MapValue<D>,
    target: [f64; D],
    mut reference: [f64; D],
) -> Option<Preimage<D>> {
    for _ in 0..NEWTON_STEPS {
        let MapValue { point, jacobian } = map(reference);
        let step = apply(&inverse(&jacobian), difference(target, point));
        reference = add_scaled(reference, (0.25 / norm(step)).min(1.0), step);
        // Convergence is quadratic, so what remains after such a step is rounding.
        if norm(step) < 1e-9 {
            return Some(Preimage { reference, jacobian });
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
            let start = corner(a);
            let u = difference(corner(b), start);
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
