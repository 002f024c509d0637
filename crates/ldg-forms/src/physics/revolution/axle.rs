//! The axis, and the side of it that the mesh lies on.

use crate::error::{Entry, FormError, Place};
use helmdg_mesh::Mesh;
use std::array::from_fn;
use std::f64::consts::TAU;

/// Over the size of the mesh: a vertex this near the axis is on it.
const ON_AXIS: f64 = 1e-9;

/// The axis that a plane mesh is turned about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Revolution {
    /// The line y = 0.
    AboutX,
    /// The line x = 0.
    AboutY,
}

impl Revolution {
    /// The point in the `mesh`'s half of the plane z = 0 that turns into this one.
    pub fn meridian<const D: usize>(self, point: [f64; 3], mesh: &Mesh<D>) -> [f64; D] {
        Axle::beside(self, mesh).meridian(point).0
    }

    /// Which faces of a `mesh` lie on the axis.
    pub fn axis_faces<const D: usize>(self, mesh: &Mesh<D>) -> impl Fn(usize) -> bool {
        let axle = Axle::beside(self, mesh);
        move |face| axle.holds_face(mesh, face)
    }
}

/// A [`Revolution`] on its mesh.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Axle {
    /// The coordinates along the axis and across it.
    pub along: usize,
    pub across: usize,
    /// The sign of the second on the mesh.
    pub side: f64,
    /// A smaller radius is rounding.
    pub least_radius: f64,
}

impl Axle {
    pub fn new<const D: usize>(revolution: Revolution, mesh: &Mesh<D>) -> Result<Self, FormError> {
        if D != 2 {
            return Err(FormError::conflict(Entry::Revolution, "only a 2D mesh can be revolved, and this one is 3D"));
        }
        let axle = Self::beside(revolution, mesh);
        let vertices = (0..mesh.cell_count()).flat_map(|cell| mesh.cell_vertices(cell));
        let vertices = vertices.map(|&vertex| mesh.vertex(vertex as usize));
        let curved_cells = (0..mesh.cell_count()).filter(|&cell| mesh.is_curved(cell));
        let middles = [[0.5, 0.0], [0.0, 0.5], [0.5, 0.5]];
        let edges = curved_cells.flat_map(|cell| middles.map(|middle| mesh.map(cell, from_fn(|i| middle[i % 2]))));
        let Some(beyond) = vertices.chain(edges).find(|x| axle.side * x[axle.across] < -axle.least_radius) else {
            return Ok(axle);
        };
        let reason = format!(
            "the mesh crosses its axis, {} = 0,{}; mesh only the half that lies on one side of it",
            ["x", "y"][axle.across],
            Place(&beyond)
        );
        Err(FormError::conflict(Entry::Revolution, reason))
    }

    fn beside<const D: usize>(revolution: Revolution, mesh: &Mesh<D>) -> Self {
        let [along, across] = match revolution {
            Revolution::AboutX => [0, 1],
            Revolution::AboutY => [1, 0],
        };
        let (min, max) = mesh.bounds();
        let size = (0..D).map(|i| max[i] - min[i]).fold(0.0, f64::max);
        let side = if max[across] >= -min[across] { 1.0 } else { -1.0 };
        Self { along, across, side, least_radius: ON_AXIS * size }
    }

    /// Which side of the mesh's bounding box faces the axis: 0 for the low one, and 1 for the high one.
    pub fn inner_side(&self) -> usize {
        usize::from(self.side < 0.0)
    }

    /// The distance from the axis.
    #[inline]
    pub fn radius<const D: usize>(&self, x: [f64; D]) -> f64 {
        x[self.across].abs()
    }

    /// The length of the ring that a point turns through.
    pub fn ring<const D: usize>(&self, x: [f64; D]) -> f64 {
        TAU * self.radius(x)
    }

    pub fn holds<const D: usize>(&self, x: [f64; D]) -> bool {
        self.radius(x) <= self.least_radius
    }

    pub fn holds_face<const D: usize>(&self, mesh: &Mesh<D>, face: usize) -> bool {
        let (side, _) = mesh.face_sides(face);
        let middle = from_fn(|axis| if axis + 1 == side.local_face { 0.0 } else { 1.0 / D as f64 });
        mesh.face_vertices(face).iter().all(|&vertex| self.holds(mesh.vertex(vertex as usize)))
            && self.holds(mesh.map(side.cell, middle))
    }

    /// The point or vector in the mesh's half plane that turns into this one, and the angle that it turns by.
    pub fn meridian<const D: usize>(&self, point: [f64; 3]) -> ([f64; D], f64) {
        let radius = point[self.across].hypot(point[2]);
        let in_plane = from_fn(|i| if i == self.along { point[i] } else { self.side * radius });
        (in_plane, if radius == 0.0 { 0.0 } else { point[2].atan2(self.side * point[self.across]) })
    }

    /// A point or vector of the mesh's half plane, turned by an angle.
    pub fn turned<const D: usize>(&self, x: [f64; D], azimuth: f64) -> [f64; 3] {
        // A quarter or half turn ends exactly in a plane of the axes.
        let [cosine, sine] = [azimuth.cos(), azimuth.sin()].map(|it| if it.abs() < 1e-15 { 0.0 } else { it });
        let mut point = [0.0, 0.0, self.side * x[self.across] * sine];
        point[self.along] = x[self.along];
        point[self.across] = x[self.across] * cosine;
        point.map(|x| x + 0.0)
    }

    /// A point or vector in the frame that has x along the axis, and the mesh at y ≥ 0.
    pub fn in_own_frame(&self, x: [f64; 3]) -> [f64; 3] {
        [x[self.along], self.side * x[self.across], x[2]]
    }
}
