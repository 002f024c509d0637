//! Finds a band of cells from which the far field can be computed.

use crate::error::{FormError, Place};
use crate::own_field::OwnField;
use crate::physics::{Medium, SourceKind};
use crate::terms::{UnevenMedium, point_source, volume_values};
use crate::unknowns::FaceForm;
use helmdg_fem_core::Field;
use helmdg_mesh::Mesh;
use num_complex::Complex64;

/// The outgoing field in a band of cells round everything that scatters or radiates.
///
/// It is all that Kirchhoff's integral needs: the first four fields are the arguments of `FarField::new` in
/// `helmdg-analysis`, and each outer source those of its `add_source`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FarFieldBand<const D: usize> {
    /// The field less any incident wave; valid in the band.
    pub field: Field<D>,
    /// Its gradient, from the flux; valid in the band.
    pub gradient: [Field<D>; D],
    /// The wave number in the band and beyond.
    pub kappa: Complex64,
    /// Whether each vertex is on the inner side of the band.
    pub inside: Vec<bool>,
    /// The places and strengths ρf of the parts of the sources that the band does not enclose.
    pub outer_sources: Vec<([f64; D], Complex64)>,
}

impl<const D: usize> FarFieldBand<D> {
    pub(crate) fn of(own: OwnField<'_, D>) -> Result<Self, FormError> {
        let media = own.media();
        let mesh = media.mesh();
        let Surroundings { medium, inside } = Surroundings::of(own.form)?;
        let inner_vertices =
            |cell: usize| mesh.cell_vertices(cell).iter().filter(|&&vertex| inside[vertex as usize]).count();
        // ρ(1 − χ), where the cutoff χ is linear in each cell, and 1 at the inner vertices.
        let outer_share = |cell: usize, reference: [f64; D]| {
            let cutoff = |vertex: usize| f64::from(inside[mesh.cell_vertices(cell)[vertex] as usize]);
            let rise: f64 = (0..D).map(|a| (cutoff(a + 1) - cutoff(0)) * reference[a]).sum();
            (1.0 - cutoff(0) - rise) / medium.lightness
        };
        let mut outer_sources = Vec::new();
        for index in own.load.sources.clone() {
            if let Some(source) = point_source(media, index)? {
                let place = media.scheme.source_locations(index)[0];
                outer_sources.push((source.at, source.amplitude * outer_share(place.cell, place.reference)));
            } else if media.scheme.problem().sources[index].kind == SourceKind::Volume {
                for cell in (0..mesh.cell_count()).filter(|&cell| inner_vertices(cell) <= D) {
                    let rule = media.data_rule(cell, None);
                    let sampled = media.sample(cell, rule)?;
                    let values = volume_values(media, index, &sampled)?;
                    let strengths = sampled.weighted(|q, _| values[q] * outer_share(cell, rule.quadrature.points[q]));
                    let sources = sampled.mapped.points.iter().copied().zip(strengths);
                    outer_sources.extend(sources.filter(|&(x, _)| !media.domain().layer_contains(x)));
                }
            }
        }
        let in_band = |cell: usize| (1..=D).contains(&inner_vertices(cell));
        let field = own.scalar_field(|cell, target| {
            if in_band(cell) {
                target.copy_from_slice(&own.values(cell));
            }
        });
        let gradient = own.vector_field(|cell| match in_band(cell) {
            true => own.flux(cell).into_iter().map(|flux| flux / medium.lightness).collect(),
            false => Vec::new(),
        });
        Ok(Self { field, gradient, kappa: medium.kappa, inside, outer_sources })
    }
}

/// The open space round everything that scatters.
pub(crate) struct Surroundings {
    /// In the band and beyond.
    medium: Medium,
    /// Whether each vertex is on the inner side of the band.
    inside: Vec<bool>,
}

impl Surroundings {
    pub fn of<const D: usize>(form: &FaceForm<D>) -> Result<Self, FormError> {
        let media = &form.terms.media;
        let domain = media.domain();
        let mesh = media.mesh();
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
    for face in (0..mesh.face_count()).filter(|&face| mesh.face_sides(face).1.is_none()) {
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
