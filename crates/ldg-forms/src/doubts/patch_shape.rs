//! The shape of a connected piece of the boundary.

use crate::algebra::distance;
use crate::scheme::{WallFace, WallOutline};

/// In radians: faces that turn by less than this are flat.
pub(super) const FLAT: f64 = 0.05;
/// In radians: faces that turn by more than this meet in a corner.
const CORNER: f64 = 0.9;

pub(super) struct PatchShape<const D: usize> {
    pub area: f64,
    pub centre: [f64; D],
    /// About its largest extent.
    pub width: f64,
    /// By how much it turns either way, in radians.
    pub convex: f64,
    pub concave: f64,
    /// The part of that which is in no corner.
    curving: f64,
    /// A wall that reflects continues its plane.
    pub lies_in_wall: bool,
    /// It ends at a wall with an impedance.
    pub meets_lining: bool,
}

impl<const D: usize> PatchShape<D> {
    /// `is_like` tells the faces of the patch from their neighbours.
    pub fn of(outline: &WallOutline<D>, patch: &[usize], is_like: impl Fn(&WallFace<D>) -> bool) -> Self {
        let faces = outline.faces(patch);
        let area: f64 = faces.clone().map(|wall| wall.area).sum();
        let centre = std::array::from_fn(|i| faces.clone().map(|wall| wall.centre[i] * (wall.area / area)).sum());
        let radius = faces.clone().map(|wall| distance(wall.centre, centre)).fold(0.0, f64::max);
        let width = if D == 2 { area } else { (2.0 * radius).max(area.sqrt()) };
        let mut shape = Self {
            area,
            centre,
            width,
            convex: 0.0,
            concave: 0.0,
            curving: 0.0,
            lies_in_wall: false,
            meets_lining: false,
        };
        for ridge in faces.flat_map(|wall| &wall.ridges) {
            let other = &outline.walls[ridge.other];
            if !is_like(other) {
                shape.lies_in_wall |= !other.is_exit() && ridge.angle.abs() < FLAT;
                shape.meets_lining |= other.side.kind.is_passive();
                continue;
            }
            // Each ridge is met twice, and in 3D it turns the surface only along its own length.
            let turn = ridge.angle * ridge.length / if D == 2 { 2.0 } else { 2.0 * area.sqrt() };
            shape.convex += turn.max(0.0);
            shape.concave += (-turn).max(0.0);
            shape.curving += if ridge.angle.abs() < CORNER { turn.abs() } else { 0.0 };
        }
        shape
    }

    pub fn is_flat(&self) -> bool {
        self.convex + self.concave < FLAT
    }

    /// Whether it is flat but for corners.
    pub fn is_angular(&self) -> bool {
        self.curving < FLAT
    }

    /// Whether the domain goes round it.
    pub fn is_hollow(&self) -> bool {
        self.concave > (self.convex / 4.0).max(1.0)
    }
}
