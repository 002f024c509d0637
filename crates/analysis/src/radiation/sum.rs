//! Kernels times strengths, a few blocks of radiators at a time.

use super::kernel::{Spread, WaveKernel};
use super::vector::Vector;
use helmdg_fem_core::faer::linalg::matmul::matmul;
use helmdg_fem_core::faer::{Accum, Mat, MatMut, MatRef, Par};
use num_complex::Complex64;
use rayon::prelude::*;

/// This many blocks are held at a time.
const BLOCKS_AT_ONCE: usize = 16;
/// This many targets are taken at a time.
const TARGETS_AT_ONCE: usize = 512;
/// The kernels that one thread holds have about this many entries, and stay in its cache.
const KERNEL_ENTRIES: usize = 1 << 15;

/// Some points, each with a monopole and equally many dipoles.
#[derive(Debug, Clone, Default)]
pub struct RadiatorBlock {
    /// Where they are.
    pub points: Vec<Vector>,
    /// The axes of the dipoles, point by point.
    pub axes: Vec<Vector>,
    /// A matrix for each [`AzimuthalOrder`], row by row, with a column for each of its fields. Each point has a row that
    /// multiplies the kernel, and then one that multiplies its derivative along each axis.
    pub strengths: Vec<Vec<Complex64>>,
}

/// The fields that vary as cos(mθ − φ) with one m. Anything but rings has the order 0 alone.
#[derive(Debug, Clone)]
pub struct AzimuthalOrder {
    /// m.
    pub order: usize,
    /// For each field, the solution that it is a part of, and its φ.
    pub fields: Vec<(usize, f64)>,
}

/// How blocks of radiators add up to a matrix with a row for each target and a column for each solution.
#[derive(Debug, Clone, Copy)]
pub struct Summation<'a> {
    /// What each radiates.
    pub kernel: WaveKernel,
    /// What their strengths stand for.
    pub orders: &'a [AzimuthalOrder],
}

impl Summation<'_> {
    /// Adds `count` blocks, which are made in parallel as they are needed. The result does not depend on the threads.
    ///
    /// # Errors
    /// The first of `make`.
    pub fn add_blocks<E: Send>(
        &self,
        count: usize,
        make: impl Fn(usize) -> Result<RadiatorBlock, E> + Sync,
        targets: &[Vector],
        mut sums: MatMut<'_, Complex64>,
    ) -> Result<(), E> {
        for first in (0..count).step_by(BLOCKS_AT_ONCE) {
            let blocks: Vec<_> = (first..count.min(first + BLOCKS_AT_ONCE)).into_par_iter().map(&make).collect();
            self.add_all(&blocks.into_iter().collect::<Result<Vec<_>, E>>()?, targets, sums.as_mut());
        }
        Ok(())
    }

    /// About the bytes that [`add_blocks`](Self::add_blocks) takes, where a block has this many strengths.
    pub fn memory(strengths: usize, solutions: usize) -> usize {
        let held = BLOCKS_AT_ONCE * (2 * strengths + TARGETS_AT_ONCE * solutions);
        size_of::<Complex64>() * (held + rayon::current_num_threads() * (KERNEL_ENTRIES + 2 * strengths))
    }

    /// Adds one block, on this thread.
    pub fn add(&self, block: &RadiatorBlock, targets: &[Vector], mut sums: MatMut<'_, Complex64>) {
        if block.points.is_empty() {
            return;
        }
        let orders: Vec<usize> = self.orders.iter().map(|order| order.order).collect();
        let rows = block.points.len() + block.axes.len();
        let step = (KERNEL_ENTRIES / (rows * orders.len())).max(1);
        for (first, targets) in (0..).step_by(step).zip(targets.chunks(step)) {
            let kernels = self.kernel.matrices(&block.points, &block.axes, &orders, targets);
            for ((order, kernels), strengths) in self.orders.iter().zip(&kernels).zip(&block.strengths) {
                let strengths = MatRef::from_row_major_slice(strengths, rows, order.fields.len());
                let mut fields = Mat::zeros(targets.len(), strengths.ncols());
                matmul(&mut fields, Accum::Replace, kernels.transpose(), strengths, self.kernel.factor(), Par::Seq);
                self.add_fields(order, &fields, targets, sums.as_mut().subrows_mut(first, targets.len()));
            }
        }
    }

    fn add_all(&self, blocks: &[RadiatorBlock], targets: &[Vector], mut sums: MatMut<'_, Complex64>) {
        let solutions = sums.ncols();
        for (first, targets) in (0..).step_by(TARGETS_AT_ONCE).zip(targets.chunks(TARGETS_AT_ONCE)) {
            let of_block = |block: &RadiatorBlock| {
                let mut part = Mat::zeros(targets.len(), solutions);
                self.add(block, targets, part.as_mut());
                part
            };
            let mut sums = sums.as_mut().subrows_mut(first, targets.len());
            for part in blocks.par_iter().map(of_block).collect::<Vec<_>>() {
                sums += part;
            }
        }
    }

    fn add_fields(
        &self,
        order: &AzimuthalOrder,
        fields: &Mat<Complex64>,
        targets: &[Vector],
        mut sums: MatMut<'_, Complex64>,
    ) {
        for (field, &(solution, phase)) in order.fields.iter().enumerate() {
            for (row, &[_, y, z]) in targets.iter().enumerate() {
                let share = match self.kernel.spread {
                    Spread::Ring => (order.order as f64 * z.atan2(y) - phase).cos(),
                    Spread::Line | Spread::Point => 1.0,
                };
                sums[(row, solution)] += fields[(row, field)] * share;
            }
        }
    }
}
