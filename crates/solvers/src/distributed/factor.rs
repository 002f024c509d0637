//! A distributed factorisation that checks its answers, and tries again with more workspace or more care.
//!
//! Every decision here rests on figures that all ranks share, so they take the same path.

use super::condensation::{Condensed, subtract_matrix_times};
use super::mumps::{self, Attempt, FIRST_SPARE};
use super::{Distribution, RankError};
use crate::buffer::{Buffer, zeros};
use crate::refinement::{GOOD, POOR, iterate, scattered};
use crate::{Blocks, Solved, SolverError};
use bytemuck::cast_slice_mut;
use num_complex::Complex64;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// Each is tried when refinement stalls with the one before. MUMPS's usual threshold comes last: near a resonance of
/// the elements it puts off most pivots, at many times the planned memory.
const ATTEMPTS: [Attempt; 4] = [
    Attempt { threshold: 1e-6, dropping: 1e-5 },
    Attempt { threshold: 1e-6, dropping: 1e-9 },
    Attempt { threshold: 1e-6, dropping: 0.0 },
    Attempt { threshold: 1e-2, dropping: 0.0 },
];
/// The most spare workspace, in per cent.
const MOST_SPARE: i32 = 20_000;

/// A matrix that MUMPS has factorised over the ranks, ready for any number of right-hand sides.
///
/// MUMPS holds one factor at a time. An earlier one is made again when it is used.
pub struct DistributedFactor<B> {
    distribution: Arc<Distribution>,
    blocks: B,
    memory_limit: usize,
    condensed: Condensed,
    /// Those that have not failed.
    attempts: &'static [Attempt],
    ticket: u64,
}

impl<B> std::fmt::Debug for DistributedFactor<B> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("DistributedFactor").field("distribution", &self.distribution).finish_non_exhaustive()
    }
}

impl<B: Blocks> DistributedFactor<B> {
    /// Factorises the sum of all ranks' `blocks`. Collective.
    ///
    /// If MUMPS runs out of workspace it gets more, as long as this rank stays within `memory_limit` bytes.
    ///
    /// # Errors
    /// If the matrix is singular, MUMPS fails or lacks memory, or another rank has stopped.
    pub fn new(
        distribution: impl Into<Arc<Distribution>>,
        blocks: B,
        memory_limit: usize,
    ) -> Result<Self, SolverError> {
        let distribution = distribution.into();
        let attempts = &ATTEMPTS[if distribution.options.low_rank { 0 } else { 2 }..];
        let condensed = Condensed::default();
        let ticket = distribution.ranks.ticket();
        let mut factor = Self { distribution, blocks, memory_limit, condensed, attempts, ticket };
        factor.factorise()?;
        // MUMPS takes a pivot that is mere rounding for a real one. But a singular matrix cannot reach a right-hand
        // side that has no pattern.
        let probe = |unknown: usize, _| scattered(unknown as u64);
        if factor.solve_rows(&probe, 1, POOR)?.worst() <= POOR { Ok(factor) } else { Err(SolverError::Singular) }
    }

    /// The workspace that MUMPS has beyond its estimate, in per cent. It starts at 20.
    pub fn spare_workspace(&self) -> usize {
        self.distribution.spare.load(Relaxed) as usize
    }

    /// As [`Factor::solve`](crate::Factor::solve). Collective: all ranks give the whole of `rhs`, and get all solutions.
    ///
    /// # Errors
    /// Those of [`Factor::solve`](crate::Factor::solve) and of [`new`](Self::new).
    pub fn solve(&mut self, rhs: &[Complex64], columns: usize) -> Result<Solved, SolverError> {
        let expected = self.distribution.analysis.pattern.unknowns().saturating_mul(columns);
        if rhs.len() != expected {
            return Err(SolverError::WrongLength { given: rhs.len(), expected });
        } else if rhs.is_empty() {
            return Ok(Solved { x: Vec::new(), residuals: vec![0.0; columns], steps: 0 });
        } else if !rhs.iter().all(|value| value.is_finite()) {
            return Err(SolverError::NotFinite);
        }
        // Scaled to size 1, the squares of a residual stay in range.
        let mut sizes = vec![f64::MIN_POSITIVE; columns];
        for (value, column) in rhs.iter().zip((0..columns).cycle()) {
            sizes[column] = sizes[column].max(value.re.abs()).max(value.im.abs());
        }
        let scaled = |unknown: usize, column: usize| rhs[unknown * columns + column] / sizes[column];
        let solved = self.solve_rows(&scaled, columns, GOOD / 100.0)?;
        match solved.worst() {
            residual if residual <= POOR => {}
            residual if residual.is_finite() => return Err(SolverError::PoorResidual { residual }),
            _ => return Err(SolverError::Singular),
        }
        let Distribution { ranks, share, .. } = &*self.distribution;
        let mut x: Vec<Complex64> = bytemuck::allocation::try_zeroed_vec(rhs.len())
            .map_err(|()| SolverError::OutOfMemory { bytes: size_of_val(rhs) })?;
        // One rank gives each value, so that their sum is exact.
        for (&unknown, values) in share.unknowns.iter().zip(solved.x.chunks(columns)).skip(self.first_own_row()) {
            (0..columns).for_each(|column| x[unknown as usize * columns + column] = values[column] * sizes[column]);
        }
        ranks.sum(cast_slice_mut(&mut x))?;
        Ok(Solved { x, ..solved })
    }

    /// Rank 0 answers for the shared rows.
    fn first_own_row(&self) -> usize {
        if self.distribution.ranks.rank() == 0 { 0 } else { self.distribution.share.shared() }
    }

    fn factorise(&mut self) -> Result<(), SolverError> {
        let Distribution { ranks, share, spare, options, mumps_bytes, .. } = &*self.distribution;
        // How well a factor compresses is only a guess, so MUMPS must watch the limit itself.
        let left = self.memory_limit.saturating_sub(self.distribution.memory(1) - mumps_bytes);
        let limit = (options.low_rank && !options.out_of_core).then_some(left);
        self.distribution.load()?;
        self.condensed = Condensed::default();
        let (condensed, mut entries) = Condensed::new(share, &self.blocks)?;
        self.condensed = condensed;
        while share.shared() > 0 {
            match mumps::factorise(ranks, self.ticket, &mut entries, self.attempts[0], spare.load(Relaxed), limit) {
                Ok(()) => break,
                Err(error) => self.enlarge_workspace(error)?,
            }
        }
        Ok(())
    }

    /// Passes on any error that more workspace cannot mend.
    fn enlarge_workspace(&self, error: SolverError) -> Result<(), SolverError> {
        if !matches!(error, SolverError::Ranks(RankError::Workspace { .. })) {
            return Err(error);
        }
        let Distribution { ranks, spare, mumps_bytes, .. } = &*self.distribution;
        let larger = 2 * spare.load(Relaxed) + FIRST_SPARE;
        let added = mumps_bytes / (100 + FIRST_SPARE) as usize * (larger - FIRST_SPARE) as usize;
        let fits = larger <= MOST_SPARE && self.distribution.memory(1) + added <= self.memory_limit;
        if ranks.gather(fits.into())?.contains(&0.0) {
            return Err(error);
        }
        spare.store(larger, Relaxed);
        Ok(())
    }

    /// The solution in this rank's rows, for the right-hand side with these values at each unknown and column.
    fn solve_rows(
        &mut self,
        rhs: &dyn Fn(usize, usize) -> Complex64,
        width: usize,
        goal: f64,
    ) -> Result<Solved, SolverError> {
        if self.distribution.share.shared() > 0 && !self.distribution.ranks.holds(self.ticket) {
            self.factorise()?;
        }
        loop {
            // Without compression, a residual that stalls this low has met the rounding of A x itself.
            let enough = if self.attempts[0].dropping > 0.0 { goal.max(GOOD) } else { POOR };
            match self.refine(rhs, width, goal) {
                Ok(solved) if solved.worst() <= enough || self.attempts.len() == 1 => return Ok(solved),
                Ok(_) => self.attempts = &self.attempts[1..],
                Err(error) => self.enlarge_workspace(error)?,
            }
            self.factorise()?;
        }
    }

    /// Refines towards `goal`, on the unreduced equations.
    fn refine(&self, rhs: &dyn Fn(usize, usize) -> Complex64, width: usize, goal: f64) -> Result<Solved, SolverError> {
        let Distribution { ranks, share, .. } = &*self.distribution;
        let len = share.unknowns.len() * width;
        let shared_len = share.shared() * width;
        let own = self.first_own_row() * width;
        // The residual is the sum over the ranks: only rank 0 keeps anything in the shared rows.
        let mut residual = Buffer::zeroed(len)?;
        let reset = |residual: &mut [Complex64]| {
            (own..len).for_each(|at| residual[at] = rhs(share.unknowns[at / width] as usize, at % width));
        };
        let norms = |residual: &[Complex64]| -> Result<Vec<f64>, RankError> {
            let mut sums = vec![0.0; width];
            residual.iter().zip((0..width).cycle()).for_each(|(value, column)| sums[column] += value.norm_sqr());
            Ok(ranks.agreed_sums(sums)?.into_iter().map(f64::sqrt).collect())
        };
        reset(&mut residual);
        let sizes = norms(&residual)?;
        iterate(zeros(len)?, &sizes, goal, |_, x| {
            self.add_solution(&residual, width, x)?;
            reset(&mut residual);
            subtract_matrix_times(share, &self.blocks, x, width, &mut residual);
            ranks.sum(cast_slice_mut(&mut residual[..shared_len]))?;
            residual[..own].fill(Complex64::ZERO);
            Ok(norms(&residual)?)
        })
    }

    /// `x += A⁻¹ rhs`.
    fn add_solution(&self, rhs: &[Complex64], width: usize, x: &mut [Complex64]) -> Result<(), SolverError> {
        let Distribution { ranks, share, .. } = &*self.distribution;
        let size = share.shared();
        let mut rows = Buffer::zeroed(size * width)?;
        let mut columns = Buffer::zeroed(size * width)?;
        if size > 0 {
            rows.copy_from_slice(&rhs[..size * width]);
            self.condensed.reduce(share, rhs, width, &mut rows);
            ranks.sum(cast_slice_mut(&mut rows))?;
            rows.iter().enumerate().for_each(|(at, &value)| columns[at % width * size + at / width] = value);
            mumps::solve(ranks, &mut columns, width)?;
            rows.iter_mut().enumerate().for_each(|(at, value)| *value = columns[at % width * size + at / width]);
            x.iter_mut().zip(rows.iter()).for_each(|(sum, value)| *sum += value);
        }
        self.condensed.recover(share, rhs, &rows, width, x);
        Ok(())
    }
}
