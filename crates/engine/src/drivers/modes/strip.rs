//! A strip of frequencies with one tuning and one continuation: its matrix, and the search of it.

use super::census::Census;
use super::spectrum::{
    COLUMNS, Continuation, Eigenpair, ElementSum, MatrixFunction, SharedBlocks, TieEntry, TileTally, Tiling, Wedge,
};
use crate::backends::FactorPlan;
use crate::error::Error;
use helmdg_ldg_forms::{CellBlocks, Discretisation, FormError, Tuning};
use num_complex::Complex64;
use std::sync::Arc;

pub(super) struct FrequencyStrip<const D: usize> {
    pub tuning: Tuning<D>,
    pub order: usize,
    /// At the tuning's own frequency.
    pub equations: Discretisation<D>,
    pub matrix: MatrixFunction,
    pub ties: Vec<TieEntry>,
    tie_factors: Vec<Complex64>,
    blocks: Vec<Arc<CellBlocks<D>>>,
}

impl<const D: usize> FrequencyStrip<D> {
    pub fn new(
        tuning: Tuning<D>,
        order: usize,
        equations: Discretisation<D>,
        continuation: Continuation,
    ) -> Result<Self, FormError> {
        let blocks = blocks_at(&tuning, &continuation.nodes, &|_| true)?;
        let mut starts = vec![0];
        equations.group_sizes().for_each(|size| starts.push(starts[starts.len() - 1] + size));
        let rows_of = |cell: usize| {
            equations.cell_groups(cell).flat_map(|group| starts[group] as u32..starts[group + 1] as u32).collect()
        };
        let rows = (0..equations.scheme().problem().mesh().cell_count()).map(rows_of).collect();
        let tie_factors = equations.tie_factors(0..0)?;
        let mut ties = Vec::new();
        for (tie, &factor) in equations.ties().iter().zip(&tie_factors) {
            let [copies, originals] = [starts[tie.copy], starts[tie.original]];
            ties.extend(tie.weights.iter().map(|&(copy, original, weight)| TieEntry {
                copy: copies + copy,
                original: originals + original,
                weight,
                factor,
            }));
        }
        let elements = ElementSum { size: equations.face_form_size(), rows };
        let matrix = MatrixFunction { elements, continuation, terms: as_terms(&blocks) };
        Ok(Self { tuning, order, equations, matrix, ties, tie_factors, blocks })
    }

    pub fn has_layer(&self) -> bool {
        (0..self.matrix.elements.rows.len()).any(|cell| self.equations.scheme().in_layer(cell))
    }

    /// Whether the matrix is still symmetric once its ties are folded in.
    pub fn is_symmetric(&self) -> bool {
        self.tie_factors.iter().all(|factor| (factor * factor - 1.0).norm() < 1e-14)
    }

    /// Whether the phases of its periods are real.
    pub fn has_real_phases(&self) -> bool {
        self.tie_factors.iter().all(|factor| (factor.norm() - 1.0).abs() < 1e-14)
    }

    /// Whether nothing but the penalties takes energy or gives it.
    pub fn is_lossless(&self) -> bool {
        self.matrix.continuation.is_real && !self.has_layer() && self.has_real_phases()
    }

    /// The eigenpairs in a region, with `room` for so many vectors. If it is `transposed`, the vectors are the left ones.
    pub fn eigenpairs(
        &self,
        region: Wedge,
        transposed: bool,
        (plan, room): (&dyn FactorPlan<D>, usize),
        census: &Census,
    ) -> Result<(Vec<Eigenpair>, TileTally), Error> {
        let turned = |factor: Complex64| if transposed { factor.inv() } else { factor };
        let tie_factors: Vec<Complex64> = self.tie_factors.iter().copied().map(turned).collect();
        let ties: Vec<TieEntry> = self.ties.iter().map(|&tie| TieEntry { factor: turned(tie.factor), ..tie }).collect();
        let is_continuous = self.equations.scheme().method().family().is_continuous();
        let is_definite =
            is_continuous && self.matrix.continuation.is_pencil && self.is_lossless() && self.is_symmetric();
        let mut tiling = Tiling {
            matrix: &self.matrix,
            ties: &ties,
            factorise: &|factors| {
                let mut factor = plan.factorise(CellBlocks::combination(factors, &self.blocks))?;
                factor.set_ties(&tie_factors).map(|()| factor)
            },
            expected: &|omega| census.of_order(omega, self.order),
            is_definite,
            width: if D == 2 { COLUMNS / 2 } else { COLUMNS },
            room,
            tally: TileTally::default(),
        };
        Ok((tiling.cover(region)?, tiling.tally))
    }
}

/// The blocks of the `wanted` cells at some frequencies.
pub(super) fn blocks_at<const D: usize>(
    tuning: &Tuning<D>,
    omegas: &[f64],
    wanted: &(dyn Fn(usize) -> bool + Sync),
) -> Result<Vec<Arc<CellBlocks<D>>>, FormError> {
    omegas.iter().map(|&omega| Ok(Arc::new(CellBlocks::new(Arc::new(tuning.at(omega)?), wanted)?))).collect()
}

pub(super) fn as_terms<const D: usize>(blocks: &[Arc<CellBlocks<D>>]) -> Vec<SharedBlocks> {
    let term =
        |blocks: Arc<CellBlocks<D>>| Box::new(move |cell, block: &mut [Complex64]| blocks.fill(cell, block)) as _;
    blocks.iter().cloned().map(term).collect()
}
