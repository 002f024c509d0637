//! Products with a matrix that is a sum of element blocks, and norms. A vector holds `width` columns side by side.

use crate::dense::subtract_product;
use crate::{Blocks, Pattern};
use faer::{MatMut, MatRef};
use num_complex::Complex64;
use rayon::prelude::*;

/// The rows that one task sums.
const CHUNK_ROWS: usize = 8192;

/// The Euclidean norm of each column, summed in an order that does not depend on the threads.
pub(crate) fn norms(values: &[Complex64], width: usize) -> Vec<f64> {
    let squares = |rows: &[Complex64]| {
        let mut sums = vec![0.0; width];
        rows.chunks_exact(width)
            .for_each(|row| sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += value.norm_sqr()));
        sums
    };
    let parts: Vec<Vec<f64>> = values.par_chunks(width * CHUNK_ROWS).map(squares).collect();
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
    let mut current = vec![Vec::new(); batch / chunk];
    let mut previous = current.clone();
    for start in (0..count + batch).step_by(batch) {
        let elements =
            |start: usize, part: usize| (start + part * chunk).min(count)..(start + (part + 1) * chunk).min(count);
        let multiply = || {
            current.par_iter_mut().enumerate().for_each_init(Default::default, |scratch, (part, products)| {
                products.clear();
                elements(start, part)
                    .for_each(|element| push_product(pattern, blocks, element, x, width, products, scratch));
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

/// Room for one element's A_e and x_e.
#[derive(Default)]
struct ElementScratch {
    block: Vec<Complex64>,
    local: Vec<Complex64>,
}

/// Appends −A_e x_e for one element.
fn push_product(
    pattern: &Pattern,
    blocks: &dyn Blocks,
    element: usize,
    x: &[Complex64],
    width: usize,
    products: &mut Vec<Complex64>,
    scratch: &mut ElementScratch,
) {
    let ElementScratch { block, local } = scratch;
    local.clear();
    pattern
        .element_groups(element)
        .for_each(|group| local.extend_from_slice(&x[group.start * width..group.end * width]));
    let size = local.len() / width;
    let start = products.len();
    block.resize(size * size, Complex64::ZERO);
    blocks.fill(element, block);
    products.resize(start + local.len(), Complex64::ZERO);
    let products = &mut products[start..];
    let block = MatRef::from_column_major_slice(block, size, size);
    if width == 1 {
        let local = MatRef::from_column_major_slice(local, size, 1);
        subtract_product(MatMut::from_column_major_slice_mut(products, size, 1), block, local, false);
    } else {
        let local = MatRef::from_column_major_slice(local, width, size);
        subtract_product(MatMut::from_column_major_slice_mut(products, width, size), local, block, false);
    }
}
