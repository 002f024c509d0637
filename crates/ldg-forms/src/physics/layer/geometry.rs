//! A layer placed on a mesh.

use super::shape::{Layer, LayerShape};
use super::sphere::{Sphere, outer_sphere};
use super::strength::LayerStrength;
use super::stretch::Stretch;
use crate::algebra::distance;
use crate::error::{Entry, FormError, Quantity, Subject, rounded};
use crate::physics::revolution::Axle;
use helmdg_mesh::Mesh;
use num_complex::Complex64;
use std::array::from_fn;

/// The low and the high side of each axis.
pub(crate) const SIDES: [[&str; 2]; 3] = [["xmin", "xmax"], ["ymin", "ymax"], ["zmin", "zmax"]];

pub(crate) struct LayerGeometry<const D: usize> {
    pub thickness: f64,
    start: LayerStart<D>,
    axle: Option<Axle>,
}

/// The surface at which the layer starts.
enum LayerStart<const D: usize> {
    /// A side without a layer is at infinity.
    Box {
        low: [f64; D],
        high: [f64; D],
    },
    Sphere(Sphere<D>),
}

impl<const D: usize> LayerGeometry<D> {
    pub fn new(layer: &Layer<D>, mesh: &Mesh<D>, axle: Option<Axle>) -> Result<Self, FormError> {
        let thickness = Subject::new(Entry::Layer, Quantity::Value, "the thickness").positive(layer.thickness, &[])?;
        let start = match &layer.shape {
            LayerShape::Box { sides } => box_start(thickness, sides.as_deref(), mesh, axle)?,
            LayerShape::Radial { centre } => {
                let outer = outer_sphere(mesh, *centre)?;
                check_room(thickness, outer.radius)?;
                LayerStart::Sphere(Sphere { radius: outer.radius - thickness, ..outer })
            }
        };
        Ok(Self { thickness, start, axle })
    }

    /// How far into the layer a point lies, as a share of the thickness; negative before it.
    pub fn depth(&self, x: [f64; D]) -> f64 {
        let depth = match self.start {
            LayerStart::Box { low, high } => {
                (0..D).map(|i| (low[i] - x[i]).max(x[i] - high[i])).fold(f64::NEG_INFINITY, f64::max)
            }
            LayerStart::Sphere(Sphere { centre, radius }) => distance(x, centre) - radius,
        };
        depth / self.thickness
    }

    /// Whether a stretch starts between these points.
    pub fn starts_among(&self, points: impl Iterator<Item = [f64; D]> + Clone) -> bool {
        let divides = |depth: &dyn Fn([f64; D]) -> f64| {
            [1.0, -1.0].iter().all(|sign| points.clone().any(|x| sign * depth(x) > 1e-3 * self.thickness))
        };
        match self.start {
            LayerStart::Box { low, high } => {
                (0..D).any(|i| divides(&|x| low[i] - x[i]) || divides(&|x| x[i] - high[i]))
            }
            LayerStart::Sphere(_) => divides(&|x| self.depth(x) * self.thickness),
        }
    }

    /// Whether it lies across one axis only, as at the ends of a duct, so that waves do not spread in it.
    pub fn is_channel(&self) -> bool {
        let LayerStart::Box { low, high } = self.start else { return false };
        let is_across = |axis: usize| low[axis].is_finite() || high[axis].is_finite();
        (0..D).filter(|&axis| is_across(axis)).count() == 1 && !self.axle.is_some_and(|axle| is_across(axle.across))
    }

    /// How far the stretch moves a point along one axis.
    pub fn shift(&self, x: [f64; D], axis: usize, strength: &LayerStrength) -> Complex64 {
        let moved = |depth: f64| strength.shift(depth / self.thickness) * self.thickness;
        match self.start {
            LayerStart::Box { low, high } => moved(x[axis] - high[axis]) - moved(low[axis] - x[axis]),
            LayerStart::Sphere(Sphere { centre, radius }) => {
                let r = distance(x, centre).max(radius);
                moved(r - radius) * (x[axis] - centre[axis]) / r
            }
        }
    }

    pub fn stretch(&self, x: [f64; D], strength: &LayerStrength) -> Stretch<D> {
        let factor = |depth: f64| strength.factor(depth / self.thickness);
        match self.start {
            LayerStart::Box { low, high } => Stretch::Axial(from_fn(|i| factor((low[i] - x[i]).max(x[i] - high[i])))),
            LayerStart::Sphere(Sphere { centre, radius }) => {
                let r = distance(x, centre).max(radius);
                let depth = r - radius;
                let along = factor(depth);
                let across = 1.0 + strength.shift(depth / self.thickness) * self.thickness / r;
                Stretch::Radial { outward: from_fn(|i| (x[i] - centre[i]) / r), along, across }
            }
        }
    }
}

/// A layer on the `sides` of the mesh's bounding box, or on all of them.
fn box_start<const D: usize>(
    thickness: f64,
    sides: Option<&[String]>,
    mesh: &Mesh<D>,
    axle: Option<Axle>,
) -> Result<LayerStart<D>, FormError> {
    let known = SIDES[..D].as_flattened();
    if let Some(side) = sides.into_iter().flatten().find(|side| !known.iter().any(|it| it.eq_ignore_ascii_case(side))) {
        return Err(FormError::conflict(Entry::Layer, format!("'{side}' is not a side; use {}", known.join(", "))));
    }
    if sides.is_some_and(<[String]>::is_empty) {
        return Err(FormError::conflict(Entry::Layer, "it lists no side; name one, or remove the list"));
    }
    let is_chosen = |name: &str| sides.is_none_or(|sides| sides.iter().any(|side| side.eq_ignore_ascii_case(name)));
    let axis_side = axle.map(|axle| SIDES[axle.across][axle.inner_side()]);
    if let Some(side) = axis_side.filter(|&side| sides.is_some() && is_chosen(side)) {
        let reason = format!("the side '{side}' lies along the axis, where there can be no layer; remove it");
        return Err(FormError::conflict(Entry::Layer, reason));
    }
    let is_chosen = |name: &str| is_chosen(name) && axis_side != Some(name);
    let (min, max) = mesh.bounds();
    let mut low = [f64::NEG_INFINITY; D];
    let mut high = [f64::INFINITY; D];
    let mut room = f64::INFINITY;
    for axis in 0..D {
        let [has_low, has_high] = SIDES[axis].map(is_chosen);
        if has_low {
            low[axis] = min[axis] + thickness;
        }
        if has_high {
            high[axis] = max[axis] - thickness;
        }
        room = room.min((max[axis] - min[axis]) / (f64::from(has_low) + f64::from(has_high)));
    }
    check_room(thickness, room)?;
    Ok(LayerStart::Box { low, high })
}

fn check_room(thickness: f64, room: f64) -> Result<(), FormError> {
    if thickness < room {
        return Ok(());
    }
    let reason = format!("a thickness of {thickness} leaves no room inside it; it must be below {}", rounded(room));
    Err(FormError::conflict(Entry::Layer, reason))
}
