//! Finds the open space that a far field needs.

use crate::algebra::dot;
use crate::error::{FormError, Place};
use crate::physics::{Domain, Medium, WallSide};
use crate::terms::UnevenMedium;
use crate::unknowns::FaceForm;
use std::array::from_fn;

/// The open space round everything that scatters.
pub(crate) struct Surroundings {
    /// In the band and beyond.
    pub medium: Medium,
    /// Whether each vertex is on the inner side of the band. The cutoff χ is 1 there, 0 at the others, and linear in each
    /// cell.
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
        let outer = outer_vertices(domain);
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
        for wall in radiating_walls(form) {
            let vertices = mesh.face_vertices(wall.face);
            if all(vertices, &inside) {
                continue;
            }
            let lets_out = wall.kind.is_open && !domain.wall_drives(wall.face);
            let is_behind_layer = vertices.iter().all(|&vertex| domain.layer_contains(mesh.vertex(vertex as usize)));
            if !(all(vertices, &outer) && (lets_out || is_behind_layer)) {
                let cause = "a wall reaches the outer boundary or the layer";
                let remedy = "open space must surround everything else, with at least one cell before any layer; give \
                              an endless flat wall that is hard or soft `mirror = true`";
                return Err(refusal(cause, mesh.face_centre(wall.face), remedy));
            }
        }
        Ok(Self { medium, inside })
    }

    /// How many of these vertices are on the inner side.
    pub fn count_inside(&self, vertices: &[u32]) -> usize {
        vertices.iter().filter(|&&vertex| self.inside[vertex as usize]).count()
    }

    /// χ in the cell with these vertices.
    pub fn cutoff<const D: usize>(&self, vertices: &[u32]) -> Cutoff<D> {
        let at = |vertex: usize| f64::from(self.inside[vertices[vertex] as usize]);
        Cutoff { start: at(0), slopes: from_fn(|axis| at(axis + 1) - at(0)) }
    }
}

/// χ in one cell, as a function of the reference coordinates.
pub(crate) struct Cutoff<const D: usize> {
    start: f64,
    pub slopes: [f64; D],
}

impl<const D: usize> Cutoff<D> {
    /// 1 − χ: the share of a source there that the band does not enclose.
    pub fn outer_share(&self, reference: [f64; D]) -> f64 {
        1.0 - self.start - dot(self.slopes, reference)
    }
}

/// All walls but the mirrors, which the images stand for.
pub(super) fn radiating_walls<const D: usize>(form: &FaceForm<D>) -> impl Iterator<Item = WallSide> {
    let domain = form.terms.media.domain();
    form.edge_cells.iter().flat_map(|&cell| domain.walls(cell)).filter(|wall| !domain.is_mirror(wall.face))
}

/// The faces that would still end the mesh if it were revolved, and its images were added to it.
pub(super) fn shell_faces<const D: usize>(domain: &Domain<D>) -> impl Iterator<Item = usize> {
    let mesh = domain.mesh();
    (0..mesh.face_count())
        .filter(move |&face| mesh.is_outer(face) && !domain.is_on_axis(face) && !domain.mirrors.hold(mesh, face))
}

/// Whether each vertex is on the outermost connected part of those faces.
pub(super) fn outer_vertices<const D: usize>(domain: &Domain<D>) -> Vec<bool> {
    let mesh = domain.mesh();
    let mut faces_at = vec![Vec::new(); mesh.vertex_count()];
    for face in shell_faces(domain) {
        mesh.face_vertices(face).iter().for_each(|&vertex| faces_at[vertex as usize].push(face));
    }
    let away = away_from_mirrors(domain);
    let height = |vertex: usize| dot(mesh.vertex(vertex), away);
    let on_boundary = (0..mesh.vertex_count()).filter(|&vertex| !faces_at[vertex].is_empty());
    let mut stack = Vec::from_iter(on_boundary.max_by(|&a, &b| height(a).total_cmp(&height(b))));
    let mut outer = vec![false; mesh.vertex_count()];
    while let Some(vertex) = stack.pop() {
        if !std::mem::replace(&mut outer[vertex], true) {
            let neighbours = faces_at[vertex].iter().flat_map(|&face| mesh.face_vertices(face));
            stack.extend(neighbours.map(|&next| next as usize));
        }
    }
    outer
}

/// A direction in which the mesh ends at open space.
fn away_from_mirrors<const D: usize>(domain: &Domain<D>) -> [f64; D] {
    let planes = &domain.mirrors.planes;
    let from_axis = |i: usize| domain.axle.filter(|axle| axle.across == i).map_or(0.0, |axle| axle.side);
    match planes.is_empty() && domain.axle.is_none() {
        true => from_fn(|i| -f64::from(i == 0)),
        false => from_fn(|i| from_axis(i) - planes.iter().map(|mirror| mirror.normal[i]).sum::<f64>()),
    }
}
