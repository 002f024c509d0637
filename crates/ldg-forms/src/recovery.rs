//! From the unknowns of the face form back to u and σ.

use crate::algebra::add_product;
use crate::discretisation::Discretisation;
use crate::error::FormError;
use crate::far_field::{FarFieldBand, Scatterer};
use crate::groups::{GroupId, members};
use crate::load::Load;
use crate::measures::{GroupIntegrals, PortWaves, PowerBudget};
use crate::own_field::OwnField;
use crate::physics::WaveValue;
use crate::resonance;
use crate::trust::{Assessment, PointAssessment};
use crate::unknowns::SolutionColumn;
use helmdg_fem_core::{Basis, Field};
use helmdg_mesh::Location;
use num_complex::Complex64;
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
        self.own_field().total_value(cell, reference)
    }

    /// The total field u_h. An incident wave is interpolated.
    pub fn field(&self) -> Field<D> {
        let own = self.own_field();
        let basis = self.basis_for_incident();
        own.scalar_field(|cell, target| {
            target.copy_from_slice(&own.values(cell));
            self.add_incident(basis.as_ref(), cell, |wave| wave.value, target);
        })
    }

    /// The components of the total flux σ_h. For LDG #1 it has the jump terms. For conforming elements it is ∇u_h/ρ,
    /// projected onto the polynomials where the cell is curved or ρ varies.
    pub fn flux(&self) -> [Field<D>; D] {
        let own = self.own_field();
        let basis = self.basis_for_incident();
        own.vector_field(|cell| {
            let mut flux = own.flux(cell);
            for (c, component) in flux.chunks_mut(own.media().scheme.cell_size()).enumerate() {
                self.add_incident(basis.as_ref(), cell, |wave| wave.flux[c], component);
            }
            flux
        })
    }

    /// The amplitude of the incident wave, if there is exactly one.
    pub fn incident_amplitude(&self) -> Option<Complex64> {
        if let [wave] = self.load.incident.waves[..] { Some(wave.amplitude) } else { None }
    }

    /// Whether one plane wave is all that drives this solution.
    pub fn is_pure_scattering(&self) -> bool {
        let problem = self.discretisation.scheme().problem();
        self.load.sources.len() == 1 && self.load.incident.waves.len() == 1 && !problem.has_driven_wall()
    }

    /// The integrals over a group of this `dimension`. Outside the stable API.
    #[doc(hidden)]
    pub fn group_integrals(&self, group: &GroupId, dimension: usize) -> Result<GroupIntegrals, FormError> {
        let members = members(self.discretisation.media().mesh(), dimension, group)?;
        let integrals = if dimension == D { GroupIntegrals::of_cells } else { GroupIntegrals::of_faces };
        integrals(self.own_field(), &members)
    }

    /// What passes through each port. Outside the stable API.
    #[doc(hidden)]
    pub fn ports(&self) -> Result<Vec<PortWaves>, FormError> {
        (0..self.discretisation.media().ducts.len()).map(|port| PortWaves::of(self.own_field(), port)).collect()
    }

    /// Where the power goes. Outside the stable API.
    #[doc(hidden)]
    pub fn power_budget(&self) -> Result<PowerBudget, FormError> {
        PowerBudget::of(self.own_field())
    }

    /// How far this solution can be trusted, if a wave stays in the domain for this `phase`. Outside the stable API.
    #[doc(hidden)]
    pub fn assess(&self, phase: f64) -> Assessment<D> {
        Assessment::of(self.own_field(), phase)
    }

    /// How far it can be trusted at a point, which has these `places` in the mesh. Outside the stable API.
    #[doc(hidden)]
    pub fn assess_point(&self, point: [f64; D], places: &[Location<D>]) -> PointAssessment {
        PointAssessment::of(self.own_field(), point, places)
    }

    /// What radiates the far field. Outside the stable API.
    #[doc(hidden)]
    pub fn scatterer(&self) -> Result<Scatterer<D>, FormError> {
        Scatterer::of(self.own_field())
    }

    /// What the far field can be computed from.
    ///
    /// # Errors
    /// Those of [`Discretisation::check_far_field`].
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

    fn own_field(&self) -> OwnField<'_, D> {
        let solution = SolutionColumn { values: &self.solutions, column: self.column, width: self.width };
        OwnField { form: &self.discretisation.form, load: &self.load, solution }
    }

    /// The basis that interpolates the incident wave, if there is one.
    fn basis_for_incident(&self) -> Option<Basis<D>> {
        (!self.load.incident.is_zero()).then(|| Basis::nodal(self.discretisation.scheme().method().degree()))
    }

    /// Adds the interpolant of a `part` of the incident wave to a cell's coefficients, if its unknown lacks that wave.
    fn add_incident(
        &self,
        basis: Option<&Basis<D>>,
        cell: usize,
        part: impl Fn(WaveValue<D>) -> Complex64,
        target: &mut [Complex64],
    ) {
        let media = self.discretisation.media();
        let Some(basis) = basis.filter(|_| media.cells[cell].is_scattered) else { return };
        let points: Vec<[f64; D]> = basis.nodes().iter().map(|&node| media.mesh().map(cell, node)).collect();
        let values: Vec<Complex64> = self.own_field().incident(cell, &points).into_iter().map(part).collect();
        if let Some(change) = basis.to_orthonormal() {
            add_product(target, change, &values);
        }
    }
}

impl<const D: usize> std::fmt::Debug for Recovery<D> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (formatter.debug_struct("Recovery").field("equations", &self.discretisation))
            .field("sources", &self.load.sources)
            .finish_non_exhaustive()
    }
}
