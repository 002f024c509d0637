//! The total field on the mesh: of one solution of the face form, or of a sum of harmonics at one angle.

use crate::algebra::{add_product, apply};
use crate::own_field::OwnField;
use crate::physics::{Incident, IncidentView, WaveValue};
use helmdg_fem_core::{Basis, Field};
use num_complex::Complex64;
use std::borrow::Cow;

pub(crate) struct HalfPlane<'a, const D: usize> {
    first: OwnField<'a, D>,
    /// Each with its factor.
    others: Vec<(f64, OwnField<'a, D>)>,
    incident: Cow<'a, Incident<D>>,
    /// The angle by which the mesh is turned.
    pub azimuth: f64,
}

impl<'a, const D: usize> HalfPlane<'a, D> {
    /// One solution as it is, with its own part of the incident wave.
    pub fn of_part(own: OwnField<'a, D>) -> Self {
        Self { first: own, others: Vec::new(), incident: Cow::Borrowed(&own.load.incident), azimuth: 0.0 }
    }

    /// The sum of the `symmetric` harmonic and the `others` at an angle, with all of the incident wave.
    pub fn of_sum(symmetric: OwnField<'a, D>, others: impl Iterator<Item = OwnField<'a, D>>, azimuth: f64) -> Self {
        let Some(axle) = symmetric.media().domain().axle else { return Self::of_part(symmetric) };
        let incident = Incident { view: IncidentView::Turned(axle, azimuth), ..symmetric.load.incident.clone() };
        let others = others.map(|own| (own.load.incident.harmonic().at(azimuth), own)).collect();
        Self { first: symmetric, others, incident: Cow::Owned(incident), azimuth }
    }

    pub fn symmetric_part(&self) -> OwnField<'a, D> {
        self.first
    }

    /// What a cell solved for, in the orthonormal basis.
    pub fn values(&self, cell: usize) -> Vec<Complex64> {
        let mut values = self.first.values(cell);
        self.others.iter().for_each(|&(factor, own)| add_scaled(&mut values, factor, &own.values(cell)));
        values
    }

    /// At reference coordinates of a cell. An incident wave is added exactly.
    pub fn value(&self, cell: usize, reference: [f64; D]) -> Complex64 {
        let media = self.first.media();
        let basis = Basis::orthonormal(media.scheme.cell_degree(cell)).tabulate(&[reference]).values;
        let own = apply(basis.as_ref(), &self.values(cell))[0];
        match media.cells[cell].is_scattered {
            true => own + self.incident.at(media.mesh().map(cell, reference)).value,
            false => own,
        }
    }

    /// u_h. An incident wave is interpolated.
    pub fn field(&self) -> Field<D> {
        self.first.scalar_field(|cell, target| target.copy_from_slice(&self.total_values(cell)))
    }

    /// Its coefficients in one cell.
    pub fn total_values(&self, cell: usize) -> Vec<Complex64> {
        let mut values = self.values(cell);
        self.add_incident(cell, |wave| wave.value, &mut values);
        values
    }

    /// The components of σ_h in the mesh's plane, before it is turned.
    pub fn flux(&self) -> [Field<D>; D] {
        self.first.vector_field(|cell| {
            let mut coefficients = self.first.coefficients(cell);
            let mut traces = self.first.traces(cell);
            for &(factor, own) in &self.others {
                add_scaled(&mut coefficients, factor, &own.coefficients(cell));
                traces.iter_mut().zip(own.traces(cell)).for_each(|(sum, trace)| add_scaled(sum, factor, &trace));
            }
            let mut flux = self.first.flux_of(cell, coefficients, traces);
            for (c, component) in flux.chunks_mut(self.first.media().scheme.cell_size(cell)).enumerate() {
                self.add_incident(cell, |wave| wave.flux[c], component);
            }
            flux
        })
    }

    /// Adds the interpolant of a `part` of the incident wave to a cell's coefficients, if its unknown lacks that wave.
    fn add_incident(&self, cell: usize, part: impl Fn(WaveValue<D>) -> Complex64, target: &mut [Complex64]) {
        let media = self.first.media();
        if self.incident.is_zero() || !media.cells[cell].is_scattered {
            return;
        }
        let basis = media.scheme.element(cell).nodal_basis();
        let points: Vec<[f64; D]> = basis.nodes().iter().map(|&node| media.mesh().map(cell, node)).collect();
        let values: Vec<Complex64> = self.first.waves(&self.incident, cell, &points).into_iter().map(part).collect();
        if let Some(change) = basis.to_orthonormal() {
            add_product(target, change, &values);
        }
    }
}

fn add_scaled(sum: &mut [Complex64], factor: f64, values: &[Complex64]) {
    sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}
