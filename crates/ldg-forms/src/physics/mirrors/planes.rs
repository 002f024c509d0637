//! The planes of a problem's mirrors.

use super::image::MirrorImage;
use crate::algebra::{dot, in_space};
use crate::error::Entry;
use helmdg_mesh::Mesh;

/// A wave travels along a plane if it leaves it by less than this angle.
const GRAZING: f64 = 1e-6;

/// Up to three, at right angles.
#[derive(Debug, Clone, Default)]
pub(crate) struct Mirrors {
    pub planes: Vec<Mirror>,
    /// A point this near a plane is on it.
    pub slack: f64,
}

/// The plane `normal`·x = `offset`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Mirror {
    /// It points out of the fluid.
    pub normal: [f64; 3],
    pub offset: f64,
    pub is_soft: bool,
    /// The first that has faces in it.
    pub entry: Entry,
}

impl Mirror {
    /// How far behind it a point lies.
    pub fn depth(&self, x: [f64; 3]) -> f64 {
        dot(self.normal, x) - self.offset
    }

    /// Whether a unit vector lies in it.
    pub fn is_along(&self, direction: [f64; 3]) -> bool {
        dot(self.normal, direction).abs() < GRAZING
    }

    fn after(&self, image: MirrorImage) -> MirrorImage {
        image.reflected(self.normal, self.offset, if self.is_soft { -1.0 } else { 1.0 })
    }
}

impl Mirrors {
    /// The identity, and then all reflections.
    pub fn images(&self) -> Vec<MirrorImage> {
        images_in(self.planes.iter())
    }

    /// The identity, and then the reflections that a plane wave gets.
    pub fn images_of_wave(&self, direction: [f64; 3]) -> Vec<MirrorImage> {
        images_in(self.planes.iter().filter(|mirror| !mirror.is_along(direction)))
    }

    /// The image that takes a point in front of all mirrors.
    pub fn to_front(&self, x: [f64; 3]) -> MirrorImage {
        let hiding = self.planes.iter().filter(|mirror| mirror.depth(x) > 0.0);
        hiding.fold(MirrorImage::IDENTITY, |image, mirror| mirror.after(image))
    }

    /// The mirror that a point lies behind, by more than rounding.
    pub fn hiding<const D: usize>(&self, x: [f64; D]) -> Option<&Mirror> {
        self.planes.iter().find(|mirror| mirror.depth(in_space(x)) > self.slack)
    }

    /// How many vertices of a face lie in the plane of a mirror.
    pub fn corners_on<const D: usize>(&self, mirror: &Mirror, mesh: &Mesh<D>, face: usize) -> usize {
        let depths = mesh.face_vertices(face).iter().map(|&at| mirror.depth(in_space(mesh.vertex(at as usize))));
        depths.filter(|depth| depth.abs() <= self.slack).count()
    }

    /// Whether a face of any kind lies in the plane of a mirror.
    pub fn hold<const D: usize>(&self, mesh: &Mesh<D>, face: usize) -> bool {
        self.planes.iter().any(|mirror| self.corners_on(mirror, mesh, face) == D)
    }
}

fn images_in<'a>(mirrors: impl Iterator<Item = &'a Mirror>) -> Vec<MirrorImage> {
    let mut images = vec![MirrorImage::IDENTITY];
    for mirror in mirrors {
        images.extend(images.clone().into_iter().map(|image| mirror.after(image)));
    }
    images
}
