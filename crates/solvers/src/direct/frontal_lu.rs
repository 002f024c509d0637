//! A multifrontal LU, for large dense elements that are not symmetric. Rows are exchanged within each front's pivots.

use super::analysis::Analysis;
use super::dense_lu::DenseLu;
use crate::buffer::Buffer;
use crate::{Blocks, SolverError};
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use num_complex::Complex64;

/// A front with more rows than this shares its work between threads.
const PARALLEL_ROWS: usize = 256;

pub(crate) struct FrontalLu {
    fronts: Vec<FrontLu>,
}

/// What is left of a front [[A, B], [C, D]], whose pivots are those of A.
struct FrontLu {
    pivots: DenseLu,
    /// C.
    below: Mat<Complex64>,
    /// A⁻¹ B.
    beside: Mat<Complex64>,
    /// The unknown of each row.
    unknowns: Vec<u32>,
}

impl FrontalLu {
    /// `blocks` are read column by column.
    pub fn new(analysis: &Analysis, blocks: &dyn Blocks) -> Result<Self, SolverError> {
        let mut fronts = Vec::with_capacity(analysis.fronts.len());
        let mut updates: Vec<Mat<Complex64>> = Vec::new();
        for (index, unknowns) in front_unknowns(analysis).into_iter().enumerate() {
            let mut front = Mat::zeros(unknowns.len(), unknowns.len());
            for &element in &analysis.elements[index] {
                add_element(analysis, blocks, element as usize, &mut front)?;
            }
            let children = &analysis.children[index];
            for (&child, update) in children.iter().zip(updates.drain(updates.len() - children.len()..)) {
                add_at(&mut front, &analysis.rows_in_parent(child as usize).collect::<Vec<_>>(), update.as_ref());
            }
            let (factor, update) = FrontLu::eliminate(front, analysis.fronts[index].pivots as usize, unknowns);
            fronts.push(factor);
            updates.push(update);
        }
        Ok(Self { fronts })
    }

    /// The most values that are alive at once.
    pub fn peak_entries(analysis: &Analysis) -> usize {
        let mut held = 0;
        let mut peak = 0;
        for (index, front) in analysis.fronts.iter().enumerate() {
            // Beside the front there is one element, or the parts that the front is divided into.
            let square = (front.size as usize).pow(2);
            peak = peak.max(held + 2 * square);
            held += square;
            let children = analysis.children[index].iter().map(|&child| &analysis.fronts[child as usize]);
            held -= children.map(|child| child.boundary().pow(2)).sum::<usize>();
        }
        peak
    }

    /// Overwrites right-hand sides, `width` for each unknown, with their solutions.
    pub fn solve(&self, values: &mut [Complex64], width: usize) {
        for front in &self.fronts {
            let (own, later) = front.unknowns.split_at(front.pivots.size());
            let solved = front.pivots.divide(read_rows(values, own, width).as_ref(), Par::Seq);
            let mut rest = read_rows(values, later, width);
            subtract_times(rest.as_mut(), front.below.as_ref(), solved.as_ref(), Par::Seq);
            write_rows(values, own, &solved);
            write_rows(values, later, &rest);
        }
        for front in self.fronts.iter().rev() {
            let (own, later) = front.unknowns.split_at(front.pivots.size());
            let mut solved = read_rows(values, own, width);
            subtract_times(solved.as_mut(), front.beside.as_ref(), read_rows(values, later, width).as_ref(), Par::Seq);
            write_rows(values, own, &solved);
        }
    }
}

impl FrontLu {
    /// With the update D − C A⁻¹ B.
    fn eliminate(front: Mat<Complex64>, pivots: usize, unknowns: Vec<u32>) -> (Self, Mat<Complex64>) {
        let par = if unknowns.len() > PARALLEL_ROWS { Par::rayon(0) } else { Par::Seq };
        let (square, beside, below, rest) = front.split_at(pivots, pivots);
        let pivots = DenseLu::new(square.to_owned(), par);
        let beside = pivots.divide(beside, par);
        let mut update = rest.to_owned();
        subtract_times(update.as_mut(), below, beside.as_ref(), par);
        (Self { pivots, below: below.to_owned(), beside, unknowns }, update)
    }
}

/// The unknown of each row of each front.
fn front_unknowns(analysis: &Analysis) -> Vec<Vec<u32>> {
    let pivots =
        analysis.fronts.iter().map(|front| &analysis.unknown_at[front.first_step as usize..][..front.pivots as usize]);
    let mut unknowns: Vec<Vec<u32>> = pivots.map(<[u32]>::to_vec).collect();
    for parent in (0..unknowns.len()).rev() {
        for child in analysis.children[parent].iter().map(|&child| child as usize) {
            let later: Vec<u32> = analysis.rows_in_parent(child).map(|row| unknowns[parent][row]).collect();
            unknowns[child].extend(later);
        }
    }
    unknowns
}

fn add_element(
    analysis: &Analysis,
    blocks: &dyn Blocks,
    element: usize,
    front: &mut Mat<Complex64>,
) -> Result<(), SolverError> {
    let pattern = &analysis.pattern;
    let first_rows = analysis.element_rows[pattern.elements.range(element)].iter().map(|&row| row as usize);
    let groups = first_rows.zip(pattern.element_groups(element));
    let rows: Vec<usize> = groups.flat_map(|(first, group)| first..first + group.len()).collect();
    let mut block = Buffer::zeroed(rows.len().pow(2))?;
    blocks.fill(element, &mut block);
    add_at(front, &rows, MatRef::from_column_major_slice(&block, rows.len(), rows.len()));
    Ok(())
}

fn add_at(front: &mut Mat<Complex64>, rows: &[usize], block: MatRef<'_, Complex64>) {
    for (&column, values) in rows.iter().zip(block.col_iter()) {
        let target = front.col_as_slice_mut(column);
        rows.iter().zip(values.iter()).for_each(|(&row, value)| target[row] += value);
    }
}

fn subtract_times(target: MatMut<'_, Complex64>, left: MatRef<'_, Complex64>, right: MatRef<'_, Complex64>, par: Par) {
    matmul(target, Accum::Add, left, right, -Complex64::ONE, par);
}

fn read_rows(values: &[Complex64], unknowns: &[u32], width: usize) -> Mat<Complex64> {
    Mat::from_fn(unknowns.len(), width, |row, column| values[unknowns[row] as usize * width + column])
}

fn write_rows(values: &mut [Complex64], unknowns: &[u32], rows: &Mat<Complex64>) {
    for (&unknown, row) in unknowns.iter().zip(rows.row_iter()) {
        values[unknown as usize * row.ncols()..].iter_mut().zip(row.iter()).for_each(|(slot, value)| *slot = *value);
    }
}
