//! Iterative refinement against the element blocks.

use crate::buffer::zeros;
use crate::dense::subtract_product;
use crate::{Analysis, Blocks, Pattern, SolverError};
use faer::{MatMut, MatRef};
use num_complex::Complex64;
use rayon::prelude::*;

/// The solutions for some right-hand sides.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Solved {
    /// The solutions, laid out like the right-hand sides.
    pub x: Vec<Complex64>,
    /// ‖b − Ax‖/‖b‖ for each right-hand side, and 0 where b = 0.
    pub residuals: Vec<f64>,
    /// How many times the factor was applied.
    pub steps: usize,
}

impl Solved {
    /// The largest residual; infinite if any is NaN.
    pub(crate) fn worst(&self) -> f64 {
        self.residuals.iter().fold(0.0, |worst, &r| if r.is_nan() { f64::INFINITY } else { worst.max(r) })
    }
}

/// An approximation of A⁻¹.
pub(crate) trait Inverse: Send + Sync {
    /// `x += A⁻¹ rhs`, for right-hand sides whose norms are `sizes`.
    fn add_solution(
        &self,
        analysis: &Analysis,
        rhs: &[Complex64],
        sizes: &[f64],
        x: &mut [Complex64],
    ) -> Result<(), SolverError>;

    /// Whether it may be the inverse of a regular matrix near a singular A.
    fn is_perturbed(&self) -> bool;
}

/// Improves `x` until the relative residuals are below `goal`, or a step no longer halves them.
///
/// `step` is told whether it is the first. It returns the norms of the residuals, whose right-hand sides have `rhs_sizes`.
pub(crate) fn iterate(
    x: Vec<Complex64>,
    rhs_sizes: &[f64],
    goal: f64,
    mut step: impl FnMut(bool, &mut [Complex64]) -> Result<Vec<f64>, SolverError>,
) -> Result<Solved, SolverError> {
    let mut solved = Solved { x, residuals: vec![f64::INFINITY; rhs_sizes.len()], steps: 0 };
    loop {
        let before = solved.worst();
        let sizes = step(solved.steps == 0, &mut solved.x)?;
        solved.residuals = sizes.iter().zip(rhs_sizes).map(|(r, b)| if *r == 0.0 { 0.0 } else { r / b }).collect();
        solved.steps += 1;
        if solved.worst() <= goal || solved.worst() >= before / 2.0 || solved.steps == 20 {
            return Ok(solved);
        }
    }
}

/// Solves with `inverse`, and refines towards `goal`.
///
/// With a `scaling` S, `blocks` and `inverse` are those of S A S, and the system solved is still A x = rhs.
pub(crate) fn refine(
    analysis: &Analysis,
    blocks: &dyn Blocks,
    inverse: &dyn Inverse,
    (rhs, width): (&[Complex64], usize),
    scaling: &[f64],
    goal: f64,
    residual: &mut [Complex64],
) -> Result<Solved, SolverError> {
    let rhs_sizes = norms(rhs, width);
    if rhs_sizes.iter().any(|size| !size.is_finite()) {
        return Err(SolverError::NotFinite);
    }
    let scaled = |values: &[Complex64], power: i32| -> Vec<Complex64> {
        values.iter().enumerate().map(|(index, value)| value * scaling[index / width].powi(power)).collect()
    };
    let scaled_rhs = (!scaling.is_empty()).then(|| scaled(rhs, 1));
    let mut sizes = scaled_rhs.as_ref().map_or(rhs_sizes.clone(), |rhs| norms(rhs, width));
    let rhs = scaled_rhs.as_deref().unwrap_or(rhs);
    let mut solved = iterate(zeros(rhs.len())?, &rhs_sizes, goal, |is_first, x| {
        inverse.add_solution(analysis, if is_first { rhs } else { residual }, &sizes, x)?;
        residual.par_chunks_mut(1 << 17).zip(rhs.par_chunks(1 << 17)).for_each(|(to, from)| to.copy_from_slice(from));
        subtract_matrix_times(&analysis.pattern, blocks, x, width, residual);
        sizes = norms(residual, width);
        Ok(if scaling.is_empty() { sizes.clone() } else { norms(&scaled(residual, -1), width) })
    })?;
    if !scaling.is_empty() {
        solved.x = scaled(&solved.x, 1);
    }
    Ok(solved)
}

/// The Euclidean norm of each column, summed in an order that does not depend on the threads.
fn norms(values: &[Complex64], width: usize) -> Vec<f64> {
    let squares = |rows: &[Complex64]| {
        let mut sums = vec![0.0; width];
        rows.chunks_exact(width)
            .for_each(|row| sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += value.norm_sqr()));
        sums
    };
    let parts: Vec<Vec<f64>> = values.par_chunks(width << 13).map(squares).collect();
    let norm = |column: usize| match parts.iter().map(|sums| sums[column]).sum::<f64>() {
        sum if (1e-280..1e280).contains(&sum) || sum.is_nan() => sum.sqrt(),
        // The squares left the range of f64.
        _ => values.iter().skip(column).step_by(width).fold(0.0, |norm: f64, value| norm.hypot(value.norm())),
    };
    (0..width).map(norm).collect()
}

/// `target −= A x`. Threads multiply a batch of elements while one of them adds up the previous batch.
pub(crate) fn subtract_matrix_times(
    pattern: &Pattern,
    blocks: &dyn Blocks,
    x: &[Complex64],
    width: usize,
    target: &mut [Complex64],
) {
    let count = pattern.elements.len();
    let typical = if count == 0 { 1 } else { pattern.element_size(count / 2).max(4) };
    let chunk = (4096 / (typical * width).max(typical * typical / 8)).max(1);
    let batch = chunk * 32 * rayon::current_num_threads();
    let (mut current, mut previous) = (vec![Vec::new(); batch / chunk], vec![Vec::new(); batch / chunk]);
    for start in (0..count + batch).step_by(batch) {
        let elements =
            |start: usize, part: usize| (start + part * chunk).min(count)..(start + (part + 1) * chunk).min(count);
        let multiply = || {
            current.par_iter_mut().enumerate().for_each_init(Default::default, |scratch, (part, products)| {
                products.clear();
                elements(start, part)
                    .for_each(|element| push_product(pattern, blocks, element, (x, width), products, scratch));
            })
        };
        let add_up = || {
            for (part, products) in previous.iter().enumerate().filter(|_| start > 0) {
                let mut products = products.iter();
                for group in elements(start - batch, part).flat_map(|element| pattern.element_groups(element)) {
                    let rows = &mut target[group.start * width..group.end * width];
                    rows.iter_mut().zip(&mut products).for_each(|(sum, value): (_, &Complex64)| *sum += value);
                }
            }
        };
        rayon::join(add_up, multiply);
        std::mem::swap(&mut current, &mut previous);
    }
}

/// Appends −A_e x_e for one element.
fn push_product(
    pattern: &Pattern,
    blocks: &dyn Blocks,
    element: usize,
    (x, width): (&[Complex64], usize),
    products: &mut Vec<Complex64>,
    (block, local): &mut (Vec<Complex64>, Vec<Complex64>),
) {
    local.clear();
    pattern
        .element_groups(element)
        .for_each(|group| local.extend_from_slice(&x[group.start * width..group.end * width]));
    let (size, start) = (local.len() / width, products.len());
    block.resize(size * size, Complex64::ZERO);
    blocks.fill(element, block);
    products.resize(start + local.len(), Complex64::ZERO);
    let (products, block) = (&mut products[start..], MatRef::from_column_major_slice(block, size, size));
    if width == 1 {
        let local = MatRef::from_column_major_slice(local, size, 1);
        subtract_product(MatMut::from_column_major_slice_mut(products, size, 1), block, local, false);
    } else {
        let local = MatRef::from_column_major_slice(local, width, size);
        subtract_product(MatMut::from_column_major_slice_mut(products, width, size), local, block, false);
    }
}
