//! Finds the circle or sphere that bounds a mesh. The mesh may have only a part of it.

use crate::algebra::{distance, dot};
use crate::error::{Entry, FormError};
use helmdg_mesh::{Mesh, inverse};
use std::array::from_fn;

/// A vertex is on a sphere if it is within this share of the radius.
const ON_SPHERE: f64 = 1e-4;
const HULL_DIRECTIONS: i32 = 96;
const CANDIDATES: usize = 300;
/// In radians. Its multiples spread evenly round a circle.
const GOLDEN_ANGLE: f64 = 2.399963;

#[derive(Clone, Copy)]
pub(super) struct Sphere<const D: usize> {
    pub centre: [f64; D],
    pub radius: f64,
}

pub(super) fn outer_sphere<const D: usize>(mesh: &Mesh<D>, centre: Option<[f64; D]>) -> Result<Sphere<D>, FormError> {
    let hull = ExtremePoints::of(mesh);
    let (min, max) = mesh.bounds();
    let Some(centre) = centre else {
        let reason =
            "the mesh's outer boundary is not a circle or sphere; give the layer a center, or use shape \"box\"";
        let sphere = hull.best_sphere(10.0 * distance(min, max)).filter(|&sphere| hull.is_round(sphere));
        return sphere.ok_or_else(|| FormError::conflict(Entry::Layer, reason));
    };
    let around = hull.sphere_about(centre);
    let is_round = hull.is_round(around);
    let slack = 1e-6 * around.radius;
    let gaps_to_sides = (0..D).flat_map(|i| [centre[i] - min[i], max[i] - centre[i]]);
    let is_outside = gaps_to_sides.clone().any(|gap| gap < -slack);
    if centre.iter().any(|x| !x.is_finite()) || (is_outside && !is_round) {
        return Err(FormError::conflict(Entry::Layer, format!("the center {centre:?} is outside the mesh")));
    }
    let nearest_side = gaps_to_sides.filter(|&gap| gap > slack).fold(f64::INFINITY, f64::min);
    Ok(if is_round { around } else { Sphere { centre, radius: nearest_side } })
}

/// The boundary vertices that lie farthest in each of some directions.
struct ExtremePoints<const D: usize> {
    points: Vec<[f64; D]>,
}

impl<const D: usize> ExtremePoints<D> {
    fn of(mesh: &Mesh<D>) -> Self {
        let boundary = (0..mesh.face_count()).filter(|&face| mesh.is_outer(face));
        let vertices = distinct(boundary.flat_map(|face| mesh.face_vertices(face).iter().copied()));
        let farthest = |step: i32| {
            let angle = GOLDEN_ANGLE * f64::from(step);
            let z = if D == 2 { 0.0 } else { f64::from(2 * step) / f64::from(HULL_DIRECTIONS) - 0.99 };
            let across = (1.0 - z * z).sqrt();
            let direction = [angle.cos() * across, angle.sin() * across, z];
            let height = |vertex: u32| dot(mesh.vertex(vertex as usize), from_fn(|i| direction[i]));
            vertices.iter().copied().max_by(|&a, &b| height(a).total_cmp(&height(b)))
        };
        let extremes = distinct((0..HULL_DIRECTIONS).filter_map(farthest));
        Self { points: extremes.into_iter().map(|vertex| mesh.vertex(vertex as usize)).collect() }
    }

    /// The least sphere about `centre` that holds all points.
    fn sphere_about(&self, centre: [f64; D]) -> Sphere<D> {
        Sphere { centre, radius: self.points.iter().map(|&x| distance(x, centre)).fold(0.0, f64::max) }
    }

    /// Whether more points lie on the sphere than the corners of a box would.
    fn is_round(&self, sphere: Sphere<D>) -> bool {
        let is_on_it = |&&x: &&[f64; D]| distance(x, sphere.centre) > sphere.radius * (1.0 - ON_SPHERE);
        self.points.iter().filter(is_on_it).count() > 2usize.pow(D as u32)
    }

    /// Of the spheres through D + 1 points, the one that passes through most others.
    fn best_sphere(&self, largest_radius: f64) -> Option<Sphere<D>> {
        let misfit = |sphere: &Sphere<D>| -> f64 {
            self.points.iter().map(|&x| (1.0 - distance(x, sphere.centre) / sphere.radius).min(ON_SPHERE)).sum()
        };
        let candidates = (0..CANDIDATES).map(|trial| self.sphere_about(self.circumcentre(trial)));
        candidates.filter(|sphere| sphere.radius < largest_radius).min_by(|a, b| misfit(a).total_cmp(&misfit(b)))
    }

    /// The centre of the sphere through D + 1 points that differ from trial to trial.
    fn circumcentre(&self, trial: usize) -> [f64; D] {
        let count = self.points.len();
        let pick = |i: usize| self.points[(trial * (2 * i + 1) + i * count / (D + 1) + trial / count * i) % count];
        let origin = pick(0);
        let edges: [[f64; D]; D] = from_fn(|i| from_fn(|c| pick(i + 1)[c] - origin[c]));
        // The offset x of the centre has e·x = |e|²/2 for each edge e.
        let halves = edges.map(|edge| dot(edge, edge) / 2.0);
        let inverse = inverse(&edges);
        from_fn(|c| origin[c] + dot(inverse[c], halves))
    }
}

fn distinct(vertices: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut vertices: Vec<u32> = vertices.collect();
    vertices.sort_unstable();
    vertices.dedup();
    vertices
}
