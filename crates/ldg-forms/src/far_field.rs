//! Finds a band of cells from which the far field can be computed.

use crate::error::Place;
use crate::medium::Medium;
use crate::problem::{Condition, SourceKind};
use crate::{Discretisation, FormError, Recovery};
use helmdg_fem_core::Field;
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

impl<const D: usize> Discretisation<D> {
    /// Checks that the far field is defined.
    ///
    /// # Errors
    /// Unless everything that scatters has a uniform medium all round it, and at least one cell between it and the
    /// layer or the outer boundary.
    pub fn check_far_field(&self) -> Result<(), FormError> {
        self.surroundings().map(|_| ())
    }

    /// The medium beyond the band, and whether each vertex is inside it.
    fn surroundings(&self) -> Result<(Medium, Vec<bool>), FormError> {
        let (scheme, mesh) = (&self.scheme, self.scheme.mesh());
        let refuse =
            |cause: &str, at: [f64; D], remedy: &str| FormError::NoFarField(format!("{cause}{}; {remedy}", Place(&at)));
        let outer = self.outer_vertices();
        let mut inside: Vec<bool> = outer.iter().map(|outer| !outer).collect();
        for cell in (0..self.cells.len()).filter(|&cell| scheme.in_layer(cell)) {
            mesh.cell_vertices(cell).iter().for_each(|&vertex| inside[vertex as usize] = false);
        }
        let all = |vertices: &[u32], marks: &[bool]| vertices.iter().all(|&vertex| marks[vertex as usize]);
        let beyond = (0..self.cells.len()).filter(|&cell| !all(mesh.cell_vertices(cell), &inside));
        let medium = self.common_medium(beyond).map_err(|cell| {
            let remedy = "surround everything else with at least one cell of a single material, inside any layer";
            refuse("the medium around the scatterer is not uniform", mesh.cell_centre(cell.unwrap_or(0)), remedy)
        })?;
        for &cell in &self.edge_cells {
            for (_, face, condition) in scheme.walls(cell).filter(|wall| !all(mesh.face_vertices(wall.1), &inside)) {
                let (vertices, value) = (
                    mesh.face_vertices(face),
                    scheme.boundary_of(face).map(|at| &scheme.problem.boundaries[at].1.value),
                );
                let lets_out = condition == Condition::Absorbing && value.is_none_or(|value| value.is_zero());
                let behind_layer = vertices.iter().all(|&vertex| scheme.layer_contains(mesh.vertex(vertex as usize)));
                if !(all(vertices, &outer) && (lets_out || behind_layer)) {
                    let remedy = "open space must surround everything else, with at least one cell before any layer";
                    return Err(refuse(
                        "a wall reaches the outer boundary or the layer",
                        mesh.face_centre(face),
                        remedy,
                    ));
                }
            }
        }
        Ok((medium, inside))
    }

    /// The vertices of the boundary's outermost connected part.
    fn outer_vertices(&self) -> Vec<bool> {
        let mesh = self.scheme.mesh();
        let mut faces_at = vec![Vec::new(); mesh.vertex_count()];
        for face in (0..mesh.face_count()).filter(|&face| mesh.face_sides(face).1.is_none()) {
            mesh.face_vertices(face).iter().for_each(|&vertex| faces_at[vertex as usize].push(face));
        }
        let on_boundary = (0..mesh.vertex_count()).filter(|&vertex| !faces_at[vertex].is_empty());
        let mut stack = Vec::from_iter(on_boundary.min_by(|&a, &b| mesh.vertex(a)[0].total_cmp(&mesh.vertex(b)[0])));
        let mut outer = vec![false; mesh.vertex_count()];
        while let Some(vertex) = stack.pop() {
            if !std::mem::replace(&mut outer[vertex], true) {
                stack.extend(
                    faces_at[vertex].iter().flat_map(|&face| mesh.face_vertices(face)).map(|&next| next as usize),
                );
            }
        }
        outer
    }
}

impl<const D: usize> Recovery<D> {
    /// What the far field is computed from.
    ///
    /// # Errors
    /// Those of [`Discretisation::check_far_field`].
    pub fn far_field_band(&self) -> Result<FarFieldBand<D>, FormError> {
        let (equations, mesh) = (&self.equations, self.equations.scheme.mesh());
        let (medium, inside) = equations.surroundings()?;
        let inner_vertices =
            |cell: usize| mesh.cell_vertices(cell).iter().filter(|&&vertex| inside[vertex as usize]).count();
        let outer_share = |cell: usize, reference: [f64; D]| {
            let cutoff = |vertex: usize| f64::from(inside[mesh.cell_vertices(cell)[vertex] as usize]);
            (1.0 - cutoff(0) - (0..D).map(|a| (cutoff(a + 1) - cutoff(0)) * reference[a]).sum::<f64>())
                / medium.lightness
        };
        let mut outer_sources = Vec::new();
        for index in self.load.sources.clone() {
            if let Some((amplitude, at)) = equations.point_amplitude(index)? {
                let place = equations.scheme.source_places[index][0];
                outer_sources.push((at, amplitude * outer_share(place.cell, place.reference)));
            } else if matches!(equations.scheme.problem.sources[index].0, SourceKind::Volume(_)) {
                for cell in (0..mesh.cell_count()).filter(|&cell| inner_vertices(cell) <= D) {
                    let rule = equations.data_rule(cell, None);
                    let sampled = equations.sample(cell, rule.on(cell))?;
                    let values = equations.volume_values(index, &sampled)?;
                    let strengths = sampled.weighted(|q, _| values[q] * outer_share(cell, rule.quadrature.points[q]));
                    let sources = sampled.mapped.points.iter().copied().zip(strengths);
                    outer_sources.extend(sources.filter(|&(x, _)| !equations.scheme.layer_contains(x)));
                }
            }
        }
        let in_band = |cell: usize| (1..=D).contains(&inner_vertices(cell));
        let field = self.field_from(|cell, target| {
            if in_band(cell) {
                target.copy_from_slice(&self.in_orthonormal_basis(self.coefficients(cell)));
            }
        });
        let gradient = self.vector_field(|cell| match in_band(cell) {
            true => self.own_flux(cell).into_iter().map(|flux| flux / medium.lightness).collect(),
            false => Vec::new(),
        });
        Ok(FarFieldBand { field, gradient, kappa: medium.kappa, inside, outer_sources })
    }
}
