//! A whole solution: one [`Recovery`], or in a revolved problem one for each harmonic.

use crate::discretisation::Discretisation;
use crate::error::{Entry, FormError};
use crate::groups::{GroupId, members};
use crate::half_plane::HalfPlane;
use crate::load::Load;
use crate::measures::{GroupIntegrals, PortWaves, PowerBudget};
use crate::recovery::Recovery;
use crate::terms::harmonics;
use crate::trust::PointAssessment;
use helmdg_fem_core::Field;
use helmdg_mesh::Location;
use num_complex::Complex64;
use std::sync::Arc;

/// Outside the stable API.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct Superposition<const D: usize> {
    /// In rising order, from the order 0.
    pub parts: Vec<Recovery<D>>,
}

/// A point of space, as a point of the mesh and the angle that it is turned by. Outside the stable API.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct TurnedPoint<const D: usize> {
    pub in_mesh: [f64; D],
    pub azimuth: f64,
    /// In all cells that touch it; empty outside the mesh.
    pub places: Vec<Location<D>>,
}

impl<const D: usize> Superposition<D> {
    /// The only part, or that of the order 0.
    pub fn first(&self) -> &Recovery<D> {
        &self.parts[0]
    }

    /// A 2D mesh that is not revolved has no point off the plane z = 0.
    pub fn locate(&self, point: [f64; 3]) -> TurnedPoint<D> {
        let domain = self.first().equations().media().domain();
        let (in_mesh, azimuth) = domain.meridian(point);
        let is_off_plane = D == 2 && domain.axle.is_none() && point[2] != 0.0;
        TurnedPoint { in_mesh, azimuth, places: if is_off_plane { Vec::new() } else { domain.mesh().locate(in_mesh) } }
    }

    /// The mean of the total field over the cells that touch a point.
    pub fn value(&self, point: &TurnedPoint<D>) -> Complex64 {
        let plane = self.through(point);
        let sum: Complex64 = point.places.iter().map(|place| plane.value(place.cell, place.reference)).sum();
        sum / point.places.len() as f64
    }

    pub fn assess_point(&self, point: &TurnedPoint<D>) -> PointAssessment {
        PointAssessment::of(&self.through(point), point.in_mesh, &point.places)
    }

    /// The total field on the mesh, once that is turned by an angle.
    pub fn field(&self, azimuth: f64) -> Field<D> {
        self.half_plane(self.parts.len(), azimuth).field()
    }

    /// The total flux on the mesh as it lies.
    pub fn flux(&self) -> [Field<D>; D] {
        self.half_plane(self.parts.len(), 0.0).flux()
    }

    /// Its parts, and those of a plane wave that pass everything by. Together they are the total field all over the mesh.
    pub fn complete_parts(&self) -> Result<Vec<Recovery<D>>, FormError> {
        let own = self.first().own_field();
        let media = own.media();
        let mut parts = self.parts.clone();
        let Some(axle) = media.domain().axle.filter(|_| !own.load.incident.is_zero()) else { return Ok(parts) };
        let (min, max) = media.mesh().bounds();
        let zeros = Arc::new(vec![Complex64::ZERO; own.form.size()]);
        for harmonic in harmonics(media, own.load.sources.clone(), axle.radius(min).max(axle.radius(max))) {
            if self.parts.iter().all(|part| part.harmonic() != harmonic) {
                let equations = Discretisation::of_order(media.scheme.clone(), media.omega, harmonic.order)?;
                let load = Load::unscattered(equations.media(), own.load.sources.clone(), harmonic.phase)?;
                parts.push(Recovery::new(equations, load, zeros.clone(), 0));
            }
        }
        Ok(parts)
    }

    /// The integrals over a group of this `dimension`.
    pub fn group_integrals(&self, group: &GroupId, dimension: usize) -> Result<GroupIntegrals, FormError> {
        let members = members(self.first().equations().media().mesh(), dimension, group)?;
        if dimension < D && members.iter().all(|&face| self.first().equations().media().domain().is_on_axis(face)) {
            let reason = format!("the group '{group}' lies on the axis, where it has no area");
            return Err(FormError::conflict(Entry::Measurement, reason));
        }
        let integrals = if dimension == D { GroupIntegrals::of_cells } else { GroupIntegrals::of_faces };
        let mut sum = integrals(self.first().own_field(), &members)?;
        for part in &self.complete_parts()?[1..] {
            sum.add_harmonic(integrals(part.own_field(), &members)?, part.harmonic().mean_square());
        }
        Ok(sum)
    }

    pub fn ports(&self) -> Result<Vec<PortWaves>, FormError> {
        let of_port = |port: usize| {
            let mut waves = PortWaves::of(self.first().own_field(), port)?;
            for part in &self.parts[1..] {
                let power = PortWaves::of(part.own_field(), port)?.outgoing_power;
                waves.outgoing_power += part.harmonic().mean_square() * power;
            }
            Ok(waves)
        };
        (0..self.first().equations().media().ducts.len()).map(of_port).collect()
    }

    pub fn power_budget(&self) -> Result<PowerBudget, FormError> {
        let mut sum = PowerBudget::default();
        for part in self.complete_parts()? {
            sum.add_harmonic(PowerBudget::of(part.own_field())?, part.harmonic().mean_square());
        }
        Ok(sum)
    }

    /// On the axis, every order but 0 vanishes.
    fn through(&self, point: &TurnedPoint<D>) -> HalfPlane<'_, D> {
        let is_on_axis = self.first().equations().media().domain().axle.is_some_and(|axle| axle.holds(point.in_mesh));
        self.half_plane(if is_on_axis { 1 } else { self.parts.len() }, point.azimuth)
    }

    fn half_plane(&self, parts: usize, azimuth: f64) -> HalfPlane<'_, D> {
        HalfPlane::of_sum(self.first().own_field(), self.parts[1..parts].iter().map(Recovery::own_field), azimuth)
    }
}
