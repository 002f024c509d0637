//! faer's general sparse LU: the cross-check of the multifrontal method, and its fallback.
//!
//! Plain partial pivoting can fill fifty times what LDLᵀ does, by an amount that is not known beforehand. So columns
//! follow the analysis, and each row is weighted by the inverse square of its front's subtree. A pivot then comes from
//! an ancestor only where those of its own front are several times smaller.

use super::analysis::Analysis;
use super::inverse::Inverse;
use crate::{Blocks, Pattern, SolverError};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::Perm;
use faer::sparse::linalg::LuError;
use faer::sparse::linalg::lu::simplicial::{self, SimplicialLu};
use faer::sparse::{SparseColMat, SymbolicSparseColMat};
use faer::{Conj, Mat, Par};
use num_complex::Complex64;

pub(crate) struct SparseLu {
    factors: SimplicialLu<usize, Complex64>,
    rows: Perm<usize>,
    columns: Perm<usize>,
    weights: Vec<f64>,
}

impl SparseLu {
    pub fn new(analysis: &Analysis, blocks: &dyn Blocks) -> Result<Self, SolverError> {
        let size = analysis.pattern.unknowns();
        let mut weights = vec![0.0; size];
        for (index, front) in analysis.fronts.iter().enumerate() {
            for &unknown in &analysis.unknown_at[front.first_step as usize..][..front.pivots as usize] {
                weights[unknown as usize] = (analysis.step_range(index).len() as f64).powi(-2);
            }
        }
        let matrix = assemble(&analysis.pattern, blocks, &weights)?;
        let widened = |steps: &[u32]| steps.iter().map(|&step| step as usize).collect();
        let columns = Perm::new_checked(widened(&analysis.unknown_at), widened(&analysis.step_of), size);
        let mut rows = vec![0; size];
        let mut steps = vec![0; size];
        let mut factors = SimplicialLu::new();
        let scratch = simplicial::factorize_simplicial_numeric_lu_scratch::<usize, Complex64>(size, size);
        match simplicial::factorize_simplicial_numeric_lu(
            &mut rows,
            &mut steps,
            &mut factors,
            matrix.as_ref(),
            columns.as_ref(),
            MemStack::new(&mut MemBuffer::new(scratch)),
        ) {
            Ok(()) => Ok(Self { factors, rows: Perm::new_checked(rows.into(), steps.into(), size), columns, weights }),
            Err(LuError::SymbolicSingular { .. }) => Err(SolverError::Singular),
            Err(LuError::Generic(_)) => Err(SolverError::OutOfMemory { bytes: analysis.lu_bytes() }),
        }
    }
}

/// The sum of the blocks, with each row multiplied by its weight.
fn assemble(
    pattern: &Pattern,
    blocks: &dyn Blocks,
    weights: &[f64],
) -> Result<SparseColMat<usize, Complex64>, SolverError> {
    let group_elements = pattern.group_elements()?;
    let size = pattern.unknowns();
    let mut starts = vec![0];
    let mut rows = Vec::new();
    let mut coupled = Vec::new();
    for group in 0..pattern.group_count() {
        coupled.clear();
        coupled.extend(group_elements[group].iter().flat_map(|&element| &pattern.elements[element as usize]).copied());
        coupled.sort_unstable();
        coupled.dedup();
        for _ in pattern.group(group as u32) {
            rows.extend(coupled.iter().flat_map(|&other| pattern.group(other)));
            starts.push(rows.len());
        }
    }
    let mut values = crate::zeros(rows.len())?;
    let mut block = Vec::new();
    for element in 0..pattern.elements.len() {
        let unknowns: Vec<usize> = pattern.element_groups(element).flatten().collect();
        block.resize(unknowns.len().pow(2), Complex64::ZERO);
        blocks.fill(element, &mut block);
        for (&column, entries) in unknowns.iter().zip(block.chunks(unknowns.len().max(1))) {
            let listed = &rows[starts[column]..starts[column + 1]];
            for (&row, entry) in unknowns.iter().zip(entries) {
                values[starts[column] + listed.partition_point(|&other| other < row)] += entry * weights[row];
            }
        }
    }
    if values.iter().any(|value| !value.is_finite()) {
        return Err(SolverError::NotFinite);
    }
    Ok(SparseColMat::new(SymbolicSparseColMat::new_checked(size, size, starts, None, rows), values))
}

impl Inverse for SparseLu {
    fn add_solution(
        &self,
        _: &Analysis,
        rhs: &[Complex64],
        sizes: &[f64],
        x: &mut [Complex64],
    ) -> Result<(), SolverError> {
        let size = self.weights.len();
        let width = sizes.len();
        let mut solved = Mat::from_fn(size, width, |row, column| rhs[row * width + column] * self.weights[row]);
        let mut scratch = MemBuffer::new(simplicial::solve_in_place_scratch::<usize, Complex64>(size, width, Par::Seq));
        let stack = MemStack::new(&mut scratch);
        self.factors.solve_in_place_with_conj(
            self.rows.as_ref(),
            self.columns.as_ref(),
            Conj::No,
            solved.as_mut(),
            Par::Seq,
            stack,
        );
        x.iter_mut().enumerate().for_each(|(index, sum)| *sum += solved[(index / width, index % width)]);
        Ok(())
    }

    fn is_perturbed(&self) -> bool {
        // Rounding may have left a tiny pivot where a zero belongs, and faer does not say.
        true
    }
}
