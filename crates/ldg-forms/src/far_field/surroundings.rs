//! Finds the open space that a far field needs.

use crate::error::{FormError, Place};
use crate::physics::Medium;
use crate::terms::UnevenMedium;
use crate::unknowns::FaceForm;
use helmdg_mesh::Mesh;

/// The open space round everything that scatters.
pub(crate) struct Surroundings {
    /// In the band and beyond.
    pub medium: Medium,
    /// Whether each vertex is on the inner side of the band.
    pub inside: Vec<bool>,
}

impl Surroundings {
    pub fn of<const D: usize>(form: &FaceForm<D>) -> Result<Self, FormError> {
        let media = &form.terms.media;
        let domain = media.domain();
        let mesh = media.mesh();
        if let Some(entry) = domain.periods.first_entry() {
            return Err(FormError::NoFarField(format!(
                "{entry} is periodic, and an endless array has none; use probes"
            )));
        }
        let refusal =
            |cause: &str, at: [f64; D], remedy: &str| FormError::NoFarField(format!("{cause}{}; {remedy}", Place(&at)));
        let outer = outer_vertices(mesh);
        let mut inside: Vec<bool> = outer.iter().map(|outer| !outer).collect();
        for cell in domain.layer_cells() {
            mesh.cell_vertices(cell).iter().for_each(|&vertex| inside[vertex as usize] = false);
        }
        let all = |vertices: &[u32], marks: &[bool]| vertices.iter().all(|&vertex| marks[vertex as usize]);
        let beyond = (0..mesh.cell_count()).filter(|&cell| !all(mesh.cell_vertices(cell), &inside));
        let medium = media.common_medium(beyond).map_err(|uneven| {
            let cell = if let UnevenMedium::DiffersIn { cell } = uneven { cell } else { 0 };
            let remedy = "surround everything else with at least one cell of a single material, inside any layer";
            refusal("the medium around the scatterer is not uniform", mesh.cell_centre(cell), remedy)
        })?;
        for wall in form.edge_cells.iter().flat_map(|&cell| domain.walls(cell)) {
            let vertices = mesh.face_vertices(wall.face);
            if all(vertices, &inside) {
                continue;
            }
            let lets_out = wall.kind.is_open && !domain.wall_drives(wall.face);
            let is_behind_layer = vertices.iter().all(|&vertex| domain.layer_contains(mesh.vertex(vertex as usize)));
            if !(all(vertices, &outer) && (lets_out || is_behind_layer)) {
                let cause = "a wall reaches the outer boundary or the layer";
                let remedy = "open space must surround everything else, with at least one cell before any layer";
                return Err(refusal(cause, mesh.face_centre(wall.face), remedy));
            }
        }
        Ok(Self { medium, inside })
    }
}

/// Whether each vertex is on the boundary's outermost connected part.
fn outer_vertices<const D: usize>(mesh: &Mesh<D>) -> Vec<bool> {
    let mut faces_at = vec![Vec::new(); mesh.vertex_count()];
    for face in (0..mesh.face_count()).filter(|&face| mesh.is_outer(face)) {
        mesh.face_vertices(face).iter().for_each(|&vertex| faces_at[vertex as usize].push(face));
    }
    let on_boundary = (0..mesh.vertex_count()).filter(|&vertex| !faces_at[vertex].is_empty());
    let leftmost = on_boundary.min_by(|&a, &b| mesh.vertex(a)[0].total_cmp(&mesh.vertex(b)[0]));
    let mut stack = Vec::from_iter(leftmost);
    let mut outer = vec![false; mesh.vertex_count()];
    while let Some(vertex) = stack.pop() {
        if !std::mem::replace(&mut outer[vertex], true) {
            let neighbours = faces_at[vertex].iter().flat_map(|&face| mesh.face_vertices(face));
            stack.extend(neighbours.map(|&next| next as usize));
        }
    }
    outer
}
