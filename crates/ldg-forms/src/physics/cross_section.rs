//! The faces of a port.

use super::{Axle, Problem};
use crate::algebra::{distance, dot};
use crate::error::{Entry, FormError, Place};
use crate::groups::{find_groups, label};
use helmdg_fem_core::{Basis, Rules};
use helmdg_mesh::{Group, Mesh};
use std::array::from_fn;

/// Over its width: how far a port may stray from its plane, as the rounded coordinates of a file do.
const OFF_PLANE: f64 = 1e-3;
/// The least cosine between the normals of a port.
const PARALLEL: f64 = 0.99;

/// One group of a port's entry.
pub(crate) struct CrossSection {
    pub entry: Entry,
    /// That of its group, or else the group's number.
    pub name: String,
    /// In rising order.
    pub faces: Vec<usize>,
    /// About its largest extent.
    pub width: f64,
}

impl CrossSection {
    /// All ports of a problem. `in_layer` tells the points of the layer.
    pub(super) fn all<const D: usize>(
        problem: &Problem<D>,
        axle: Option<Axle>,
        in_layer: impl Fn([f64; D]) -> bool,
    ) -> Result<Vec<Self>, FormError> {
        let mesh = &problem.mesh;
        let mut ports: Vec<Self> = Vec::new();
        for (index, placed) in problem.boundaries.iter().enumerate().filter(|(_, it)| it.condition.kind.is_port()) {
            let entry = Entry::Boundary(index);
            let rules = Rules::new(mesh.clone(), Basis::orthonormal(1));
            for group in find_groups(mesh, D - 1, &placed.on, entry)? {
                let refusal = |fault: String| FormError::conflict(entry, format!("the port {} {fault}", label(group)));
                let name = if group.name().is_empty() { group.tag().to_string() } else { group.name().to_owned() };
                let faces: Vec<usize> = group.members().iter().map(|&face| face as usize).collect();
                if faces.is_empty() || ports.iter().any(|port| port.name == name && port.faces == faces) {
                    continue;
                }
                let clashes =
                    |port: &&Self| port.name == name || faces.iter().any(|&face| port.side_of(face).is_some());
                if let Some(other) = ports.iter().find(clashes) {
                    return Err(refusal(format!("shares its faces or its name with '{}'; keep one", other.name)));
                }
                check_place(mesh, &faces, &in_layer).map_err(refusal)?;
                let width = flat_width(mesh, &rules, axle, group).map_err(refusal)?;
                ports.push(Self { entry, name, faces, width });
            }
        }
        Ok(ports)
    }

    /// The place of a face among its own.
    pub fn side_of(&self, face: usize) -> Option<usize> {
        self.faces.binary_search(&face).ok()
    }
}

fn check_place<const D: usize>(
    mesh: &Mesh<D>,
    faces: &[usize],
    in_layer: impl Fn([f64; D]) -> bool,
) -> Result<(), String> {
    for &face in faces {
        let centre = mesh.face_centre(face);
        if !mesh.is_outer(face) {
            return Err(format!("has cells on both sides{}; a port must end the mesh", Place(&centre)));
        }
        if mesh.face_vertices(face).iter().any(|&vertex| in_layer(mesh.vertex(vertex as usize))) {
            return Err(format!(
                "lies in the layer (pml){}; a port needs no layer, so leave its side out of the layer's sides",
                Place(&centre)
            ));
        }
    }
    Ok(())
}

/// The width of a group of faces, if it is flat.
fn flat_width<const D: usize>(
    mesh: &Mesh<D>,
    rules: &Rules<D>,
    axle: Option<Axle>,
    group: &Group,
) -> Result<f64, String> {
    let on_face = |&face: &u32| {
        let (side, _) = mesh.face_sides(face as usize);
        rules.face(side.local_face, 2 * mesh.geometry_order()).on(side.cell)
    };
    let faces: Vec<_> = group.members().iter().map(on_face).collect();
    let points = || faces.iter().flat_map(|face| (0..face.points.len()).map(move |q| (face, q)));
    let area: f64 = points().map(|(face, q)| face.weights[q]).sum();
    let normal: [f64; D] = from_fn(|c| points().map(|(face, q)| face.weights[q] * face.normals[q][c] / area).sum());
    let origin = faces[0].points[0];
    let reach = points().map(|(face, q)| distance(face.points[q], origin)).fold(0.0, f64::max);
    let width = reach.max(area.powf(1.0 / (D - 1) as f64));
    for (face, q) in points() {
        let height = dot(normal, from_fn(|c| face.points[q][c] - origin[c]));
        if height.abs() > OFF_PLANE * width || dot(normal, face.normals[q]) < PARALLEL {
            return Err(format!(
                "is not flat{}; each group must be one plane cross-section, so give each opening a group of its own",
                Place(&face.points[q])
            ));
        }
    }
    if axle.is_some_and(|axle| normal[axle.across].abs() > OFF_PLANE) {
        return Err(format!(
            "is not flat{} once it is revolved; it must stand at right angles to the axis",
            Place(&origin)
        ));
    }
    Ok(width)
}
