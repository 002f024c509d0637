//! What a search keeps of a solution, to compare it with that of another degree.

use crate::error::Error;
use crate::solution::Solution;
use helmdg_fem_core::Field;
use helmdg_ldg_forms::Harmonic;
use num_complex::Complex64;

/// The total field, harmonic by harmonic. A problem that is not revolved has one.
pub(super) struct Snapshot<const D: usize> {
    pub parts: Vec<(Harmonic, Field<D>)>,
}

impl<const D: usize> Snapshot<D> {
    pub fn of(solution: &Solution<D>) -> Result<Self, Error> {
        if solution.problem().revolution().is_none() {
            return Ok(Self { parts: vec![(Harmonic::default(), solution.field().clone())] });
        }
        Ok(Self { parts: solution.harmonic_parts()?.iter().map(|part| (part.harmonic(), part.field())).collect() })
    }

    pub fn degree(&self) -> usize {
        self.parts[0].1.degree()
    }

    /// Empty for a harmonic that it lacks.
    pub fn coefficients(&self, harmonic: Harmonic, cell: usize) -> &[Complex64] {
        self.parts.iter().find(|(other, _)| *other == harmonic).map_or(&[], |(_, field)| field.coefficients(cell))
    }
}
