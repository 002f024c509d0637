//! Products with a matrix that is a sum of element blocks.

use super::dense::{Amount, add_product};
use faer::{Mat, MatMut, MatRef};
use helmdg_solvers::Blocks;
use num_complex::Complex64;
use rayon::prelude::*;

/// One task takes elements with about this many rows together.
const TASK_ROWS: usize = 512;
/// The products of this many tasks are held at a time.
const TASKS: usize = 128;

/// The unknown `copy` has the part `factor · weight` times the `original`.
#[derive(Clone, Copy)]
pub(crate) struct TieEntry {
    pub copy: usize,
    pub original: usize,
    pub weight: f64,
    pub factor: Complex64,
}

/// Which unknowns each element has.
pub(crate) struct ElementSum {
    pub size: usize,
    pub rows: Vec<Box<[u32]>>,
}

/// Adds the product of an element's block to the target. The vector is room to work in.
pub(super) type LocalProduct<'a, T> = &'a (dyn Fn(usize, MatRef<'_, T>, MatMut<'_, T>, &mut Vec<T>) + Sync);

impl ElementSum {
    /// Σⱼ AⱼXⱼ, over the elements that are `wanted`. The Xⱼ are equally wide, and side by side in `inputs`.
    pub fn times(
        &self,
        terms: &[&dyn Blocks],
        inputs: MatRef<'_, Complex64>,
        wanted: &(dyn Fn(usize) -> bool + Sync),
    ) -> Mat<Complex64> {
        let width = inputs.ncols() / terms.len();
        self.sum(inputs, width, &|element, local, mut target, block| {
            let size = local.nrows();
            block.resize(size * size, Complex64::ZERO);
            for (index, term) in terms.iter().enumerate().filter(|_| wanted(element)) {
                term.fill(element, block);
                let block = MatRef::from_column_major_slice(block, size, size);
                add_product(target.as_mut(), 1.0, block, local.subcols(index * width, width));
            }
        })
    }

    /// The sum of all elements' products, which have `width` columns.
    pub(super) fn sum<T: Amount>(&self, inputs: MatRef<'_, T>, width: usize, product: LocalProduct<'_, T>) -> Mat<T> {
        let per_task = TASK_ROWS.div_ceil(self.rows[0].len());
        let tasks: Vec<_> = self.rows.chunks(per_task).enumerate().collect();
        let mut result = Mat::<T>::zeros(self.size, width);
        for batch in tasks.chunks(TASKS) {
            let run = |room: &mut Vec<T>, &(task, elements): &(usize, &[Box<[u32]>])| {
                let rows = elements.concat();
                let local =
                    Mat::from_fn(rows.len(), inputs.ncols(), |row, column| inputs[(rows[row] as usize, column)]);
                let mut products = Mat::zeros(rows.len(), width);
                let mut first = 0;
                for (element, own) in (task * per_task..).zip(elements) {
                    product(element, local.subrows(first, own.len()), products.subrows_mut(first, own.len()), room);
                    first += own.len();
                }
                (rows, products)
            };
            for (rows, products) in batch.par_iter().map_init(Vec::new, run).collect::<Vec<_>>() {
                for column in 0..width {
                    let sums = result.col_as_slice_mut(column);
                    rows.iter().zip(products.col_as_slice(column)).for_each(|(&row, &it)| sums[row as usize] += it);
                }
            }
        }
        result
    }
}
