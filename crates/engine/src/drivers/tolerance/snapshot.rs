//! What a search keeps of a solution, to compare it with that of other degrees.

use super::bands::Bands;
use super::controls::Values;
use crate::error::Error;
use crate::solution::Solution;
use helmdg_fem_core::polynomial_count;
use helmdg_ldg_forms::{Harmonic, Recovery};
use num_complex::Complex64;
use rayon::prelude::*;
use std::ops::Range;

/// The coefficients of each cell, harmonic by harmonic. A problem that is not revolved has one.
pub(super) struct Snapshot {
    parts: Vec<(Harmonic, Vec<Vec<Complex64>>)>,
    /// The size of the largest. Squares of the field itself could leave the range of numbers.
    pub unit: f64,
    pub values: Values,
}

impl Snapshot {
    pub fn of<const D: usize>(solution: &Solution<D>, values: Values) -> Result<Self, Error> {
        let cells = |part: &Recovery<D>| -> Vec<_> {
            (0..solution.mesh().cell_count())
                .into_par_iter()
                .with_min_len(64)
                .map(|cell| part.cell_coefficients(cell))
                .collect()
        };
        let parts: Vec<_> = solution.harmonic_parts()?.iter().map(|part| (part.harmonic(), cells(part))).collect();
        let all = parts.iter().flat_map(|(_, cells)| cells.iter().flatten());
        Ok(Self { unit: all.map(Complex64::l1_norm).fold(f64::MIN_POSITIVE, f64::max), parts, values })
    }

    /// The squares of a cell's bands up to its `degree`, in the unit.
    pub fn band_squares<const D: usize>(&self, cell: usize, degree: usize) -> Bands {
        self.change_squares::<D>(None, cell, degree)
    }

    /// The same for its difference from one of `lower` degrees.
    pub fn change_squares<const D: usize>(&self, lower: Option<&Self>, cell: usize, degree: usize) -> Bands {
        let mut squares = Bands::default();
        for (harmonic, cells) in &self.parts {
            let of_lower = lower.into_iter().flat_map(|lower| &lower.parts).find(|(other, _)| other == harmonic);
            // The basis is in order of degree, so the lower field has the first coefficients.
            let of_lower = of_lower.map_or(&[][..], |(_, cells)| &cells[cell]);
            let square =
                |at: usize| ((cells[cell][at] - of_lower.get(at).unwrap_or(&Complex64::ZERO)) / self.unit).norm_sqr();
            for band in 0..=degree {
                squares.0[band] += harmonic.mean_square() * functions::<D>(band).map(square).sum::<f64>();
            }
        }
        squares
    }
}

/// Those of one degree.
fn functions<const D: usize>(degree: usize) -> Range<usize> {
    degree.checked_sub(1).map_or(0, |below| polynomial_count(D, below))..polynomial_count(D, degree)
}
