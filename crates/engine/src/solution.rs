//! A solved field, and what can be asked of it.

use crate::checks::discretisation_error;
use crate::error::Error;
use crate::measures::{GroupMeasures, transmission_loss};
use crate::plan::Plan;
use crate::radiation::{self, Radiant, in_space};
use crate::readings::{self, Reading};
use crate::shortfall::Shortfall;
use crate::statistics::Statistics;
use crate::warning::Warning;
use helmdg_analysis::{Errors, Expected, weighted_errors};
use helmdg_fem_core::Field;
use helmdg_ldg_forms::{
    Assessment, ExactValue, GroupId, Method, PortWaves, PowerBudget, Problem, Recovery, Superposition, TurnedPoint,
};
use helmdg_mesh::Mesh;
use num_complex::Complex64;
use std::sync::{Arc, OnceLock};

/// The field of a problem at one frequency, for the time factor exp(+iωt). Values are peak amplitudes.
#[derive(Clone)]
pub struct Solution<const D: usize> {
    pub(crate) sum: Superposition<D>,
    pub(crate) residual: f64,
    assessment: Assessment<D>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) statistics: Statistics,
    pub(crate) accuracy: Option<ControlledError>,
    pub(crate) interpolation_error: Option<f64>,
    field: OnceLock<Field<D>>,
    flux: OnceLock<[Field<D>; D]>,
}

/// What a solve to a tolerance knows of its error. Errors are relative to the norm of the field.
#[derive(Clone)]
pub(crate) struct ControlledError {
    pub error: f64,
    /// None for a cell whose error is not controlled.
    pub cells: Vec<Option<f32>>,
    /// Of the last solve.
    pub plan: Plan,
}

impl<const D: usize> Solution<D> {
    pub(crate) fn new(
        sum: Superposition<D>,
        residual: f64,
        assessment: Assessment<D>,
        warnings: Vec<Warning>,
        statistics: Statistics,
    ) -> Self {
        Self {
            sum,
            residual,
            assessment,
            warnings,
            statistics,
            accuracy: None,
            interpolation_error: None,
            field: OnceLock::new(),
            flux: OnceLock::new(),
        }
    }

    /// The angular frequency.
    pub fn omega(&self) -> f64 {
        self.sum.first().equations().omega()
    }

    /// The mesh that was used. A tolerance may have refined the problem's.
    pub fn mesh(&self) -> &Arc<Mesh<D>> {
        self.sum.first().equations().scheme().problem().mesh()
    }

    /// The degree in a cell of that mesh.
    pub fn cell_degree(&self, cell: usize) -> usize {
        self.sum.first().equations().scheme().cell_degree(cell)
    }

    /// The method that was used, with the degrees that a tolerance chose.
    pub fn method(&self) -> &Method {
        self.sum.first().equations().scheme().method()
    }

    /// The size of the paper's matrix.
    pub fn unknowns(&self) -> usize {
        self.sum.first().equations().scheme().unknowns()
    }

    /// ‖F − Ax‖/‖F‖ of the cell and face equations together. If it is interpolated, an estimate of that ratio once a
    /// factor of the sweep is applied to both.
    pub fn residual(&self) -> f64 {
        self.residual
    }

    /// The relative L2 error of the field away from point sources, with what its open boundaries reflect. It is judged from
    /// this solution alone, and may be several times too high or too low. With a plane wave it is that of the scattered
    /// field.
    pub fn rough_error(&self) -> f64 {
        discretisation_error(&self.assessment).hypot(self.assessment.reflection())
    }

    /// With a [`tolerance`](crate::Solver::tolerance), the estimate of the relative L2 error of [`field`](Self::field).
    pub fn estimated_error(&self) -> Option<f64> {
        self.accuracy.as_ref().map(|accuracy| accuracy.error)
    }

    /// A cell's part of the [`estimated_error`](Self::estimated_error): the squares add up, apart from any error of the
    /// geometry. None where the error is not controlled: in the layer, next to a point source, or without a tolerance.
    pub fn cell_error(&self, cell: usize) -> Option<f64> {
        self.accuracy.as_ref()?.cells.get(cell)?.map(f64::from)
    }

    /// If a [`Sweep`](crate::Sweep) interpolated it: an estimate, from above, of its relative L2 difference from a solve of
    /// the same equations in full.
    pub fn interpolation_error(&self) -> Option<f64> {
        self.interpolation_error
    }

    /// Why the tolerance was not met, if it was not. This solution is then the best that was reached.
    pub fn shortfall(&self) -> Option<&Shortfall> {
        self.warnings.iter().find_map(|warning| if let Warning::Tolerance(it) = warning { Some(it) } else { None })
    }

    /// With a [`tolerance`](crate::Solver::tolerance), the plan of the solve that it led to.
    pub fn chosen_plan(&self) -> Option<&Plan> {
        self.accuracy.as_ref().map(|accuracy| &accuracy.plan)
    }

    /// The problem that was solved, on the [`mesh`](Self::mesh) that was used.
    pub fn problem(&self) -> &Problem<D> {
        self.sum.first().equations().scheme().problem()
    }

    /// The root mean square of the field that was solved for, which is the scattered one where there is a plane wave.
    pub(crate) fn own_amplitude(&self) -> f64 {
        self.assessment.amplitude
    }

    /// Roughly the share of the field that comes back from the far side of the layer.
    pub(crate) fn layer_reflection(&self) -> f64 {
        self.assessment.layer_reflection.map_or(0.0, |reflection| reflection.share)
    }

    pub(crate) fn wavenumber(&self, cell: usize) -> f64 {
        self.sum.first().equations().wavenumber(cell)
    }

    /// Reasons to doubt this solution.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Where the time went.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// Whether a cell reaches into the perfectly matched layer, where the field is not physical.
    pub fn in_layer(&self, cell: usize) -> bool {
        self.sum.first().equations().scheme().in_layer(cell)
    }

    /// Whether a point lies in that layer.
    pub fn layer_contains(&self, point: [f64; D]) -> bool {
        self.sum.first().equations().scheme().layer_contains(point)
    }

    /// The total field at a point. On a face or vertex it is the mean over the cells that touch it. In a revolved problem
    /// the point is in the plane z = 0, on either side of the axis.
    ///
    /// # Errors
    /// [`Error::Outside`] if the point is outside the mesh, by more than [`Mesh::locate`] allows.
    pub fn at(&self, point: [f64; D]) -> Result<Complex64, Error> {
        Ok(self.sum.value(&self.locate(&point)?))
    }

    /// As [`at`](Self::at), with three coordinates, as a revolved problem has.
    ///
    /// # Errors
    /// Those of [`at`](Self::at).
    pub fn at_in_space(&self, point: [f64; 3]) -> Result<Complex64, Error> {
        Ok(self.sum.value(&self.locate(&point)?))
    }

    /// The value of [`at`](Self::at), with how far it can be trusted.
    ///
    /// # Errors
    /// Those of [`at`](Self::at).
    pub fn probe(&self, point: [f64; D]) -> Result<Reading, Error> {
        Ok(readings::probe(&self.sum, &self.assessment, &point, &self.locate(&point)?))
    }

    /// As [`probe`](Self::probe), with three coordinates.
    ///
    /// # Errors
    /// Those of [`at`](Self::at).
    pub fn probe_in_space(&self, point: [f64; 3]) -> Result<Reading, Error> {
        let turned = self.locate(&point)?;
        Ok(readings::probe(&self.sum, &self.assessment, &point[..self.problem().space_dimension()], &turned))
    }

    fn locate(&self, point: &[f64]) -> Result<TurnedPoint<D>, Error> {
        let turned = self.sum.locate(std::array::from_fn(|i| point.get(i).copied().unwrap_or_default()));
        if turned.places.is_empty() { Err(Error::Outside(point.to_vec())) } else { Ok(turned) }
    }

    /// The total field u_h, made on first use. An incident wave is interpolated here, and exact in [`at`](Self::at).
    pub fn field(&self) -> &Field<D> {
        get_or_make(&self.field, || self.sum.field(0.0))
    }

    /// In a revolved problem, the total field on the mesh once that is turned by an angle towards +z: π gives the other half
    /// of the plane z = 0. Any other problem has only its [`field`](Self::field).
    pub fn field_turned(&self, angle: f64) -> Field<D> {
        self.sum.field(angle)
    }

    /// The coefficient of each harmonic in the total field and its flux. Outside the stable API.
    #[doc(hidden)]
    pub fn harmonic_parts(&self) -> Result<Vec<Recovery<D>>, Error> {
        Ok(self.sum.complete_parts()?)
    }

    /// The components of σ_h ≈ ∇u/ρ, made on first use.
    pub fn flux(&self) -> &[Field<D>; D] {
        get_or_make(&self.flux, || self.sum.flux())
    }

    /// The field on a group of faces, and the power that their walls take. A face with two sides has the mean of both.
    ///
    /// # Errors
    /// If the mesh has no such group.
    pub fn on_faces(&self, group: impl Into<GroupId>) -> Result<GroupMeasures, Error> {
        Ok(GroupMeasures::of(self.sum.group_integrals(&group.into(), D - 1)?))
    }

    /// The field in a group of cells, and the power that their materials or the layer take.
    ///
    /// # Errors
    /// If the mesh has no such group.
    pub fn in_region(&self, group: impl Into<GroupId>) -> Result<GroupMeasures, Error> {
        Ok(GroupMeasures::of(self.sum.group_integrals(&group.into(), D)?))
    }

    /// Where the power comes from, and where it goes.
    ///
    /// # Errors
    /// If a function of the problem is not finite at a point that the solve did not need.
    pub fn power_budget(&self) -> Result<PowerBudget, Error> {
        Ok(self.sum.power_budget()?)
    }

    /// What passes through each port, in the order of the problem's entries and their groups.
    ///
    /// # Errors
    /// Those of [`power_budget`](Self::power_budget).
    pub fn ports(&self) -> Result<Vec<PortWaves>, Error> {
        Ok(self.sum.ports()?)
    }

    /// Where exactly one port is driven: 10·log₁₀ of its incident power over the outgoing power of the others. None if
    /// nothing leaves by those.
    ///
    /// # Errors
    /// Those of [`ports`](Self::ports).
    pub fn transmission_loss(&self) -> Result<Option<f64>, Error> {
        Ok(transmission_loss(&self.ports()?))
    }

    /// The errors from the problem's exact solution, outside any layer.
    ///
    /// # Errors
    /// If the problem has none, or it is not finite.
    pub fn errors(&self) -> Result<Errors, Error> {
        if !self.problem().has_exact() {
            return Err(Error::NoExactSolution);
        }
        let failure = OnceLock::new();
        let expected = |ExactValue { jet, coefficient, .. }| Expected {
            value: jet.value,
            gradient: jet.gradient,
            coefficient: Some(coefficient),
        };
        let exact = |cell: usize, points: &[[f64; D]]| {
            if self.in_layer(cell) {
                return Vec::new();
            }
            let found = self.sum.first().equations().exact(cell, points).map_err(|error| failure.set(error));
            found.unwrap_or_default().into_iter().map(expected).collect()
        };
        // The flux of a continuous space is its gradient.
        let flux = (!self.method().family().is_continuous()).then(|| self.flux());
        let errors = weighted_errors(
            self.field(),
            flux,
            |cell| self.wavenumber(cell),
            exact,
            |x| self.sum.first().equations().ring(x),
        );
        failure.into_inner().map_or(Ok(errors), |error| Err(error.into()))
    }

    /// The far field F in each direction, where u − u_incident ≈ F exp(−iκr)/r^((D−1)/2) and r is measured from the
    /// origin. Directions may have any length. A revolved problem has the far field of 3D.
    ///
    /// # Errors
    /// If a direction is zero or not finite, and those of
    /// [`Prepared::check_far_field`](crate::Prepared::check_far_field).
    pub fn far_field(&self, directions: &[[f64; D]]) -> Result<Vec<Complex64>, Error> {
        Ok(self.far_field_readings(directions)?.into_iter().map(|reading| reading.value).collect())
    }

    /// The values of [`far_field`](Self::far_field), with how far each can be trusted.
    ///
    /// # Errors
    /// Those of [`far_field`](Self::far_field).
    pub fn far_field_readings(&self, directions: &[[f64; D]]) -> Result<Vec<Reading>, Error> {
        let directions: Vec<[f64; 3]> = directions.iter().copied().map(in_space).collect();
        Ok(Self::far_fields(std::slice::from_ref(self), &directions)?.concat())
    }

    /// The [`far_field_readings`](Self::far_field_readings) of each of the `solutions`. Those of one
    /// [batch](crate::Solutions::next_batch) share most of the work. Directions have z = 0 in a plane problem.
    ///
    /// # Errors
    /// Those of [`far_field`](Self::far_field).
    pub fn far_fields(solutions: &[Self], directions: &[[f64; 3]]) -> Result<Vec<Vec<Reading>>, Error> {
        radiation::far_fields(&Self::radiants(solutions), directions)
    }

    /// The far field of each of the `solutions` opposite to each of its
    /// [`incident_directions`](Self::incident_directions).
    ///
    /// # Errors
    /// Those of [`far_field`](Self::far_field).
    pub fn backscatter(solutions: &[Self]) -> Result<Vec<Vec<Reading>>, Error> {
        radiation::backscatter(&Self::radiants(solutions))
    }

    /// The total field anywhere in the fluid. In the layer and beyond the mesh it is the field that radiates there, and
    /// behind a mirror that of the image. Elsewhere it is that of [`at`](Self::at).
    ///
    /// # Errors
    /// Those of [`Prepared::check_exterior`](crate::Prepared::check_exterior).
    pub fn exterior_at(&self, point: [f64; D]) -> Result<Complex64, Error> {
        Ok(Self::exterior_probes(std::slice::from_ref(self), &[in_space(point)])?[0][0].value)
    }

    /// The values of [`exterior_at`](Self::exterior_at) for each of the `solutions`, with how far each can be trusted. This
    /// is far faster than one call for each point. Points have z = 0 in a plane problem.
    ///
    /// # Errors
    /// Those of [`exterior_at`](Self::exterior_at).
    pub fn exterior_probes(solutions: &[Self], points: &[[f64; 3]]) -> Result<Vec<Vec<Reading>>, Error> {
        let probe = |index: usize, at: [f64; 3]| solutions[index].probe_in_space(at);
        radiation::exterior_probes(&Self::radiants(solutions), points, probe)
    }

    fn radiants(solutions: &[Self]) -> Vec<Radiant<'_, D>> {
        solutions.iter().map(|it| Radiant { sum: &it.sum, assessment: &it.assessment }).collect()
    }

    /// The unit vectors along which its plane waves travel, without their reflections.
    pub fn incident_directions(&self) -> Vec<[f64; 3]> {
        self.sum.first().wave_directions()
    }

    /// Whether one plane wave is all that drives this solution, so that its far field gives a target strength.
    pub fn is_pure_scattering(&self) -> bool {
        self.sum.first().is_pure_scattering()
    }

    /// The amplitude of the incident plane wave, if this solution has exactly one.
    pub fn incident_amplitude(&self) -> Option<Complex64> {
        self.sum.first().incident_amplitude()
    }
}

/// `make` runs in parallel, and a thread that waited inside `get_or_init` could be handed a task that needs the value.
fn get_or_make<T>(slot: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    slot.get().unwrap_or_else(|| {
        let value = make();
        slot.get_or_init(|| value)
    })
}

impl<const D: usize> std::fmt::Debug for Solution<D> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (formatter.debug_struct("Solution").field("omega", &self.omega()).field("unknowns", &self.unknowns()))
            .field("residual", &self.residual)
            .field("warnings", &self.warnings)
            .finish_non_exhaustive()
    }
}
