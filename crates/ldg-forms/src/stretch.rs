//! The perfectly matched layer: at depth d, the coordinate across it is stretched by s = 1 − i·strength·(d/L)².

use crate::algebra::{I, distance, dot};
use crate::error::{positive, rounded};
use crate::problem::LayerShape;
use crate::{Entry, FormError, Layer};
use helmdg_mesh::{Mesh, inverse};
use num_complex::Complex64;

const SIDES: [&str; 6] = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"];

/// A layer placed on a mesh.
pub(crate) struct LayerGeometry<const D: usize> {
    pub thickness: f64,
    inner: Inner<D>,
}

/// Where the layer starts.
enum Inner<const D: usize> {
    Box { low: [f64; D], high: [f64; D] },
    Ball { centre: [f64; D], radius: f64 },
}

/// The Jacobian of the stretch at a point: diagonal, or diagonal in a frame whose first axis is `radial`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stretch<const D: usize> {
    factors: [Complex64; D],
    radial: Option<[f64; D]>,
}

impl<const D: usize> LayerGeometry<D> {
    pub fn new(layer: &Layer<D>, mesh: &Mesh<D>) -> Result<Self, FormError> {
        let thickness = positive(Entry::Layer, "the thickness", layer.thickness, &[])?;
        let (min, max) = mesh.bounds();
        let (inner, room) = match &layer.shape {
            LayerShape::Box { sides } => {
                let mut chosen = [sides.is_none(); 6];
                for side in sides.iter().flatten() {
                    let known = &SIDES[..2 * D];
                    let unknown = || {
                        FormError::conflict(Entry::Layer, format!("'{side}' is not a side; use {}", known.join(", ")))
                    };
                    chosen[known.iter().position(|name| name.eq_ignore_ascii_case(side)).ok_or_else(unknown)?] = true;
                }
                if !chosen.contains(&true) {
                    return Err(FormError::conflict(Entry::Layer, "it lists no side; name one, or remove the list"));
                }
                let low = std::array::from_fn(|i| if chosen[2 * i] { min[i] + thickness } else { f64::NEG_INFINITY });
                let high = std::array::from_fn(|i| if chosen[2 * i + 1] { max[i] - thickness } else { f64::INFINITY });
                let room =
                    (0..D).map(|i| (max[i] - min[i]) / (f64::from(chosen[2 * i]) + f64::from(chosen[2 * i + 1])));
                (Inner::Box { low, high }, room.fold(f64::INFINITY, f64::min))
            }
            LayerShape::Radial { centre } => {
                let (centre, outer) = outer_sphere(mesh, *centre)?;
                (Inner::Ball { centre, radius: outer - thickness }, outer)
            }
        };
        if thickness >= room {
            let reason =
                format!("a thickness of {thickness} leaves no room inside it; it must be below {}", rounded(room));
            return Err(FormError::conflict(Entry::Layer, reason));
        }
        Ok(Self { thickness, inner })
    }

    /// How far into the layer a point lies, as a share of the thickness; negative before it.
    pub fn depth(&self, x: [f64; D]) -> f64 {
        let depth = match self.inner {
            Inner::Box { low, high } => {
                (0..D).map(|i| (low[i] - x[i]).max(x[i] - high[i])).fold(f64::NEG_INFINITY, f64::max)
            }
            Inner::Ball { centre, radius } => distance(x, centre) - radius,
        };
        depth / self.thickness
    }

    pub fn stretch(&self, x: [f64; D], strength: f64) -> Stretch<D> {
        let factor = |depth: f64| 1.0 - I * strength * (depth.max(0.0) / self.thickness).powi(2);
        match self.inner {
            Inner::Box { low, high } => {
                Stretch { factors: std::array::from_fn(|i| factor((low[i] - x[i]).max(x[i] - high[i]))), radial: None }
            }
            Inner::Ball { centre, radius } => {
                let r = distance(x, centre).max(radius);
                // The stretched radius is r + (s − 1)·d/3.
                let (across, depth) = (factor(r - radius), r - radius);
                let factors =
                    std::array::from_fn(|i| if i == 0 { across } else { 1.0 + (across - 1.0) * depth / (3.0 * r) });
                Stretch { factors, radial: Some(std::array::from_fn(|i| (x[i] - centre[i]) / r)) }
            }
        }
    }
}

impl<const D: usize> Stretch<D> {
    /// The determinant: what multiplies a volume.
    pub fn volume(&self) -> Complex64 {
        self.factors.iter().product()
    }

    /// What multiplies the area of a face with this normal.
    pub fn area(&self, normal: [f64; D]) -> Complex64 {
        let inverse_square = self.power(-2);
        let form: Complex64 =
            (0..D).flat_map(|i| (0..D).map(move |j| inverse_square[i][j] * normal[i] * normal[j])).sum();
        self.volume() * form.sqrt()
    }

    pub fn power(&self, exponent: i32) -> [[Complex64; D]; D] {
        let powers = self.factors.map(|factor| factor.powi(exponent));
        std::array::from_fn(|i| {
            std::array::from_fn(|j| match self.radial {
                Some(r) => powers[1] * f64::from(i == j) + (powers[0] - powers[1]) * r[i] * r[j],
                None => powers[i] * f64::from(i == j),
            })
        })
    }
}

/// The centre and radius of the mesh's outer circle or sphere, which may be a part of one.
fn outer_sphere<const D: usize>(mesh: &Mesh<D>, centre: Option<[f64; D]>) -> Result<([f64; D], f64), FormError> {
    let hull = hull_vertices(mesh);
    let reach = |centre: [f64; D]| hull.iter().map(|&x| distance(x, centre)).fold(0.0, f64::max);
    let on_sphere = |centre: [f64; D]| {
        let radius = reach(centre);
        hull.iter().filter(|&&x| distance(x, centre) > radius * (1.0 - 1e-4)).count()
    };
    // The corners of a box lie on a sphere too.
    let is_round = |centre: [f64; D]| on_sphere(centre) > 1 << D;
    if let Some(centre) = centre {
        let (min, max) = mesh.bounds();
        let gaps = (0..D).flat_map(|i| [centre[i] - min[i], max[i] - centre[i]]);
        if centre.iter().any(|x| !x.is_finite())
            || (!is_round(centre) && gaps.clone().any(|gap| gap < -1e-6 * reach(centre)))
        {
            return Err(FormError::conflict(Entry::Layer, format!("the center {centre:?} is outside the mesh")));
        }
        let nearest_side = gaps.filter(|&gap| gap > 1e-6 * reach(centre)).fold(f64::INFINITY, f64::min);
        return Ok((centre, if is_round(centre) { reach(centre) } else { nearest_side }));
    }
    let through = |trial: usize| {
        let pick =
            |i: usize| hull[(trial * (2 * i + 1) + i * hull.len() / (D + 1) + trial / hull.len() * i) % hull.len()];
        let edges: [[f64; D]; D] = std::array::from_fn(|i| std::array::from_fn(|c| pick(i + 1)[c] - pick(0)[c]));
        let (inverse, halves) = (inverse(&edges), edges.map(|edge| dot(edge, edge) / 2.0));
        std::array::from_fn(|c| pick(0)[c] + dot(inverse[c], halves))
    };
    let (min, max) = mesh.bounds();
    let candidates = (0..300).map(through).filter(|&centre| reach(centre) < 10.0 * distance(min, max));
    let misfit =
        |centre, radius: f64| hull.iter().map(|&x| (1.0 - distance(x, centre) / radius).min(1e-4)).sum::<f64>();
    let best = candidates.map(|centre| (misfit(centre, reach(centre)), centre)).min_by(|a, b| a.0.total_cmp(&b.0));
    let reason = "the mesh's outer boundary is not a circle or sphere; give the layer a center, or use shape \"box\"";
    let centre = best.map(|(_, centre)| centre).filter(|&centre| is_round(centre));
    centre.map(|centre| (centre, reach(centre))).ok_or_else(|| FormError::conflict(Entry::Layer, reason))
}

/// The boundary vertices that lie farthest in each of some directions.
fn hull_vertices<const D: usize>(mesh: &Mesh<D>) -> Vec<[f64; D]> {
    let boundary = (0..mesh.face_count()).filter(|&face| mesh.face_sides(face).1.is_none());
    let mut vertices: Vec<u32> = boundary.flat_map(|face| mesh.face_vertices(face).iter().copied()).collect();
    vertices.sort_unstable();
    vertices.dedup();
    let farthest = |step: i32| {
        let (angle, z) = (2.399963 * f64::from(step), if D == 2 { 0.0 } else { f64::from(step) / 48.0 - 0.99 });
        let direction = [angle.cos() * (1.0 - z * z).sqrt(), angle.sin() * (1.0 - z * z).sqrt(), z];
        let height = |vertex: u32| dot(mesh.vertex(vertex as usize), std::array::from_fn(|i| direction[i]));
        vertices.iter().copied().max_by(|&a, &b| height(a).total_cmp(&height(b)))
    };
    let mut hull: Vec<u32> = (0..96).filter_map(farthest).collect();
    hull.sort_unstable();
    hull.dedup();
    hull.into_iter().map(|vertex| mesh.vertex(vertex as usize)).collect()
}
