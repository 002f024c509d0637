//! From the unknowns of the face form back to u and σ.

use crate::discretisation::Discretisation;
use crate::error::FormError;
use crate::far_field::{Emission, FarFieldBand};
use crate::half_plane::HalfPlane;
use crate::load::Load;
use crate::own_field::OwnField;
use crate::physics::{Harmonic, Incident, IncidentView};
use crate::resonance;
use crate::trust::Assessment;
use crate::unknowns::SolutionColumn;
use helmdg_fem_core::Field;
use num_complex::Complex64;
use std::ops::Range;
use std::sync::Arc;

/// One solution of the face form, from which fields are made when they are wanted.
#[derive(Clone)]
pub struct Recovery<const D: usize> {
    discretisation: Arc<Discretisation<D>>,
    load: Load<D>,
    solutions: Arc<Vec<Complex64>>,
    column: usize,
    width: usize,
}

impl<const D: usize> Recovery<D> {
    /// Takes one `column` of `solutions`, laid out like the right-hand sides of [`Discretisation::load`].
    ///
    /// # Panics
    /// If `solutions` does not have that column.
    pub fn new(
        discretisation: impl Into<Arc<Discretisation<D>>>,
        load: Load<D>,
        solutions: impl Into<Arc<Vec<Complex64>>>,
        column: usize,
    ) -> Self {
        let discretisation = discretisation.into();
        let solutions = solutions.into();
        let width = discretisation.form.width(solutions.len(), column);
        Self { discretisation, load, solutions, column, width }
    }

    /// The equations that were solved.
    pub fn equations(&self) -> &Arc<Discretisation<D>> {
        &self.discretisation
    }

    /// The total field at reference coordinates of a cell. An incident wave is added exactly.
    pub fn value(&self, cell: usize, reference: [f64; D]) -> Complex64 {
        HalfPlane::of_part(self.own_field()).value(cell, reference)
    }

    /// The total field u_h. An incident wave is interpolated.
    pub fn field(&self) -> Field<D> {
        HalfPlane::of_part(self.own_field()).field()
    }

    /// Its coefficients in one cell; in the layer, those of the field that is damped there. Outside the stable API.
    #[doc(hidden)]
    pub fn cell_coefficients(&self, cell: usize) -> Vec<Complex64> {
        let plane = HalfPlane::of_part(self.own_field());
        if self.discretisation.scheme().in_layer(cell) { plane.values(cell) } else { plane.total_values(cell) }
    }

    /// The components of the total flux σ_h. For LDG #1 it has the jump terms. For conforming elements it is ∇u_h/ρ,
    /// projected onto the polynomials where the cell is curved or ρ varies.
    pub fn flux(&self) -> [Field<D>; D] {
        HalfPlane::of_part(self.own_field()).flux()
    }

    /// The amplitude of the incident wave, if there is exactly one.
    pub fn incident_amplitude(&self) -> Option<Complex64> {
        let mut waves = self.load.incident.given();
        waves.next().filter(|_| waves.next().is_none()).map(|wave| wave.amplitude)
    }

    /// Whether one plane wave is all that drives this solution.
    pub fn is_pure_scattering(&self) -> bool {
        let problem = self.discretisation.scheme().problem();
        self.load.sources.len() == 1 && self.load.incident.given().count() == 1 && !problem.has_driven_wall()
    }

    /// Which part of a revolved solution it is. Outside the stable API.
    #[doc(hidden)]
    pub fn harmonic(&self) -> Harmonic {
        self.load.incident.harmonic()
    }

    /// How far this solution can be trusted, if a wave stays in the domain for this `phase`. Outside the stable API.
    #[doc(hidden)]
    pub fn assess(&self, phase: f64) -> Assessment<D> {
        Assessment::of(self.own_field(), phase)
    }

    /// What radiates the fields of each azimuthal order, which all radiate alike. Outside the stable API.
    #[doc(hidden)]
    pub fn emission<'a>(orders: &[Vec<&'a Self>], needs_band: bool) -> Result<Emission<'a, D>, FormError> {
        let own_fields = |order: &Vec<&'a Self>| order.iter().map(|recovery| recovery.own_field()).collect();
        Emission::new(orders.iter().map(own_fields).collect(), needs_band)
    }

    /// Whether it can share an [`emission`](Self::emission) with another. Outside the stable API.
    #[doc(hidden)]
    pub fn radiates_like(&self, other: &Self) -> bool {
        let fills_domain = |recovery: &Self| recovery.own_field().volume_sources().next().is_some();
        Arc::ptr_eq(&self.discretisation, &other.discretisation) && fills_domain(self) == fills_domain(other)
    }

    /// The problem's sources that drive it. Outside the stable API.
    #[doc(hidden)]
    pub fn sources(&self) -> Range<usize> {
        self.load.sources.clone()
    }

    /// The unit vectors of its plane waves, without their reflections. Outside the stable API.
    #[doc(hidden)]
    pub fn wave_directions(&self) -> Vec<[f64; 3]> {
        let domain = self.discretisation.media().domain();
        self.load.incident.given().map(|wave| domain.turned(wave.direction, wave.azimuth)).collect()
    }

    /// The sum of its plane waves and their reflections, anywhere. Outside the stable API.
    #[doc(hidden)]
    pub fn incident_in_space(&self, point: [f64; 3]) -> Complex64 {
        let domain = self.discretisation.media().domain();
        let (at, azimuth) = domain.meridian(point);
        let view = domain.axle.map_or(IncidentView::Plain, |axle| IncidentView::Turned(axle, azimuth));
        Incident { view, ..self.load.incident.clone() }.at(at).value
    }

    /// What the far field can be computed from.
    ///
    /// # Errors
    /// Those of [`Discretisation::check_far_field`], and if the problem has a mirror or is revolved.
    pub fn far_field_band(&self) -> Result<FarFieldBand<D>, FormError> {
        FarFieldBand::of(self.own_field())
    }

    /// The relative distance |ω − ω₀|/ω from the eigenfrequency ω₀ whose mode dominates this solution. It is large if no
    /// mode does, and NaN if the solution is zero.
    ///
    /// A small residual says nothing near a resonance, so this takes one step of inverse iteration: `solve` is called
    /// once, with one right-hand side of the face form, and returns its solution.
    ///
    /// # Errors
    /// Those of `solve`.
    ///
    /// # Panics
    /// If `solve` returns a vector of another length.
    pub fn resonance_distance<E>(
        &self,
        solve: impl FnOnce(&[Complex64]) -> Result<Vec<Complex64>, E>,
    ) -> Result<f64, E> {
        resonance::distance(self.own_field(), solve)
    }

    pub(crate) fn own_field(&self) -> OwnField<'_, D> {
        let solution = SolutionColumn { values: &self.solutions, column: self.column, width: self.width };
        OwnField { form: &self.discretisation.form, load: &self.load, solution }
    }
}

impl<const D: usize> std::fmt::Debug for Recovery<D> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (formatter.debug_struct("Recovery").field("equations", &self.discretisation))
            .field("sources", &self.load.sources)
            .finish_non_exhaustive()
    }
}
