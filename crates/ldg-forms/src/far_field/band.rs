//! The field in the outermost band of cells.

use super::surroundings::Surroundings;
use crate::error::FormError;
use crate::own_field::OwnField;
use crate::physics::SourceKind;
use crate::terms::{point_source, volume_values};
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

impl<const D: usize> FarFieldBand<D> {
    pub(crate) fn of(own: OwnField<'_, D>) -> Result<Self, FormError> {
        let media = own.media();
        let mesh = media.mesh();
        if !media.domain().mirrors.planes.is_empty() {
            return Err(FormError::NoFarField("a band alone lacks the images in mirrors; ask the solution".into()));
        }
        if media.domain().axle.is_some() {
            return Err(FormError::NoFarField("a band alone is not revolved; ask the solution".into()));
        }
        let surroundings = Surroundings::of(own.form)?;
        let medium = surroundings.medium;
        let inner_vertices = |cell: usize| surroundings.count_inside(mesh.cell_vertices(cell));
        let outer_share = |cell: usize, reference: [f64; D]| {
            surroundings.cutoff(mesh.cell_vertices(cell)).outer_share(reference) / medium.lightness
        };
        let mut outer_sources = Vec::new();
        for index in own.load.sources.clone() {
            if let Some(source) = point_source(media, index, own.load.incident.harmonic())? {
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
        Ok(Self { field, gradient, kappa: medium.kappa, inside: surroundings.inside, outer_sources })
    }
}
