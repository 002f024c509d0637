//! The multifrontal factor of all but the kept unknowns, and the Schur complement that it leaves on those.

use super::analysis::Analysis;
use super::ldlt::{gather, scatter};
use super::multifrontal::{dither, factorise_below_root};
use super::substitution::substitute_below_root;
use crate::buffer::Buffer;
use crate::{Blocks, SolverError};
use num_complex::Complex64;

pub(crate) struct PartialLdlt {
    /// The columns of L, front by front.
    values: Buffer<Complex64>,
    /// The Schur complement is a sum of pieces, one from each child of the root.
    pieces: Vec<ComplementPiece>,
}

struct ComplementPiece {
    front: usize,
    lower_triangle: Buffer<Complex64>,
    /// What undoes the dither of each row.
    scales: Vec<f64>,
}

impl PartialLdlt {
    pub fn new(analysis: &Analysis, blocks: &dyn Blocks) -> Result<Self, SolverError> {
        let mut values = Buffer::zeroed(analysis.factor_len())?;
        let updates = factorise_below_root(analysis, blocks, &mut values)?;
        let kept = analysis.kept_unknowns();
        let piece = |(&front, lower_triangle): (&u32, _)| {
            let front = front as usize;
            let scales = analysis.rows_in_parent(front).map(|row| dither(kept[row] as usize).recip()).collect();
            ComplementPiece { front, lower_triangle, scales }
        };
        Ok(Self { values, pieces: analysis.children[analysis.root()].iter().zip(updates).map(piece).collect() })
    }

    /// Overwrites `values` with one column of a piece of the Schur complement.
    pub fn complement_column(&self, analysis: &Analysis, piece: usize, column: usize, values: &mut [Complex64]) {
        let ComplementPiece { front, lower_triangle, scales } = &self.pieces[piece];
        let shape = analysis.fronts[*front].update();
        for row in 0..column {
            values[row] = shape.column(lower_triangle, row)[column - row];
        }
        values[column..].copy_from_slice(shape.column(lower_triangle, column));
        values.iter_mut().zip(scales).for_each(|(value, scale)| *value *= scale * scales[column]);
    }

    /// Adds the solution for `rhs` to `x`. `solve_kept` gives it on the kept unknowns, from their reduced right-hand sides.
    pub fn add_solution(
        &self,
        analysis: &Analysis,
        rhs: &[Complex64],
        width: usize,
        x: &mut [Complex64],
        solve_kept: impl FnOnce(&mut [Complex64]),
    ) -> Result<(), SolverError> {
        // The factor is that of S A S, so its right-hand sides are S b and its solutions S⁻¹ x.
        let divide_by_dither = |kept: &mut [Complex64]| {
            for (row, &unknown) in kept.chunks_exact_mut(width).zip(analysis.kept_unknowns()) {
                row.iter_mut().for_each(|value| *value /= dither(unknown as usize));
            }
        };
        let ones = vec![1.0; width];
        let mut work = Buffer::zeroed(rhs.len())?;
        gather(rhs, &analysis.unknown_at, &ones, &mut work);
        substitute_below_root(analysis, &self.values, &mut work, width, |kept| {
            divide_by_dither(kept);
            solve_kept(kept);
            divide_by_dither(kept);
        });
        scatter(&work, &analysis.step_of, 0, &ones, x);
        Ok(())
    }
}
