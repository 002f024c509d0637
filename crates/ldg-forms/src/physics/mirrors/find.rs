//! Fits planes to the faces of the walls that are mirrors.

use super::planes::{Mirror, Mirrors};
use crate::algebra::{distance, dot, in_space, norm};
use crate::error::{Entry, FormError, Place, rounded};
use crate::groups::Owners;
use crate::physics::problem::Problem;
use helmdg_fem_core::{Quadrature, face_direction};
use helmdg_mesh::{Mesh, Side, determinant, inverse};
use std::array::from_fn;

/// Of the size of the mesh. Some formats round coordinates nearly as much.
const FLATNESS: f64 = 1e-5;
/// In radians: faces whose normals are this close are meant to be parallel.
const PARALLEL: f64 = 1e-2;
/// In radians: by how much a right angle may be off.
pub(crate) const SQUARENESS: f64 = 1e-4;

const SHAPE: &str = "a mirror must be flat, and at right angles to any other";

struct MirrorFace {
    side: Side,
    entry: Entry,
    is_soft: bool,
    centre: [f64; 3],
    normal: [f64; 3],
    /// In proportion to its area.
    weight: f64,
}

pub(crate) fn find_mirrors<const D: usize>(problem: &Problem<D>, owners: &Owners) -> Result<Mirrors, FormError> {
    for (index, placed) in problem.boundaries.iter().enumerate() {
        placed.condition.check_mirror().map_err(|reason| FormError::conflict(Entry::Boundary(index), reason))?;
    }
    if !problem.has_mirror() {
        return Ok(Mirrors::default());
    }
    let mesh = problem.mesh();
    let mut sheets: Vec<Vec<MirrorFace>> = Vec::new();
    for face in 0..mesh.face_count() {
        let Some(index) = owners.get(face) else { continue };
        let condition = &problem.boundaries[index].condition;
        if !condition.is_mirror {
            continue;
        }
        let face = MirrorFace::new(mesh, face, Entry::Boundary(index), condition.kind.is_fixed())?;
        match sheets.iter_mut().find(|sheet| distance(sheet[0].normal, face.normal) < PARALLEL) {
            Some(sheet) => sheet.push(face),
            None => {
                sheets.iter().try_for_each(|sheet| check_angle::<D>(&sheet[0], &face, PARALLEL))?;
                sheets.push(vec![face]);
            }
        }
    }
    let (min, max) = mesh.bounds();
    let slack = FLATNESS * distance(min, max);
    let mut planes = Vec::new();
    let mut means: Vec<MirrorFace> = Vec::new();
    for sheet in &sheets {
        let mean = MirrorFace::mean(sheet);
        let offset = dot(mean.normal, mean.centre);
        let mirror = Mirror { normal: mean.normal, offset, is_soft: mean.is_soft, entry: mean.entry };
        check_sheet(mesh, sheet, &mirror, slack)?;
        means.iter().try_for_each(|earlier| check_angle::<D>(earlier, &mean, SQUARENESS))?;
        means.push(mean);
        planes.push(mirror);
    }
    Ok(Mirrors { planes, slack })
}

impl MirrorFace {
    fn new<const D: usize>(mesh: &Mesh<D>, face: usize, entry: Entry, is_soft: bool) -> Result<Self, FormError> {
        let centre = mesh.face_centre(face);
        let (side, None) = mesh.face_sides(face) else {
            let reason =
                format!("the mirror has mesh on both sides{}; mesh one side only, or remove `mirror`", Place(&centre));
            return Err(FormError::conflict(entry, reason));
        };
        let on_face = from_fn(|axis| if axis + 1 == side.local_face { 0.0 } else { 1.0 / D as f64 });
        let jacobian = mesh.jacobian(side.cell, on_face);
        let inverse = inverse(&jacobian);
        let outward: [f64; D] = from_fn(|c| dot(face_direction(side.local_face), inverse.map(|row| row[c])));
        let normal = in_space(outward.map(|x| x / norm(outward)));
        let weight = determinant(&jacobian).abs() * norm(outward);
        Ok(Self { side, entry, is_soft, centre: in_space(centre), normal, weight })
    }

    /// The rounding of the vertices averages out.
    fn mean(faces: &[Self]) -> Self {
        let weight: f64 = faces.iter().map(|face| face.weight).sum();
        let mean = |part: fn(&Self) -> [f64; 3]| -> [f64; 3] {
            let first = part(&faces[0]);
            from_fn(|i| {
                first[i] + faces.iter().map(|face| face.weight / weight * (part(face)[i] - first[i])).sum::<f64>()
            })
        };
        let normal = mean(|face| face.normal);
        Self { centre: mean(|face| face.centre), normal: normal.map(|x| x / norm(normal)), weight, ..faces[0] }
    }
}

fn check_angle<const D: usize>(earlier: &MirrorFace, face: &MirrorFace, tolerance: f64) -> Result<(), FormError> {
    let cosine = dot(earlier.normal, face.normal);
    if cosine.abs() < tolerance {
        return Ok(());
    }
    let other = if earlier.entry == face.entry { "itself".to_owned() } else { earlier.entry.to_string() };
    let relation = match cosine < PARALLEL.powi(2) - 1.0 {
        true => "faces the opposite way from".to_owned(),
        false => format!("turns by {}° from", rounded(cosine.acos().to_degrees())),
    };
    let [here, there] = [face, earlier].map(|face| Place(&face.centre[..D]));
    Err(FormError::conflict(face.entry, format!("the mirror{here} {relation} {other}{there}; {SHAPE}")))
}

/// Faces that look the same way must lie in the plane, and be of its kind.
fn check_sheet<const D: usize>(
    mesh: &Mesh<D>,
    faces: &[MirrorFace],
    mirror: &Mirror,
    slack: f64,
) -> Result<(), FormError> {
    let samples: Vec<Quadrature<D>> = (0..=D).map(|local_face| Quadrature::face(local_face, 4)).collect();
    for face in faces {
        let Side { cell, local_face } = face.side;
        for point in samples[local_face].points.iter().map(|&reference| mesh.map(cell, reference)) {
            let gap = mirror.depth(in_space(point)).abs();
            if gap > slack {
                let reason = format!("the mirror is {} off its mean plane{}; {SHAPE}", rounded(gap), Place(&point));
                return Err(FormError::conflict(face.entry, reason));
            }
        }
        if face.is_soft != mirror.is_soft {
            let reason = format!(
                "it lies in one plane with {}, but one is hard and the other soft; keep `mirror` on the one that goes on \
                 for ever",
                mirror.entry
            );
            return Err(FormError::conflict(face.entry, reason));
        }
    }
    Ok(())
}
