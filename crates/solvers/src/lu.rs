//! faer's general sparse LU: the cross-check of the multifrontal method, and its fallback.

use crate::refinement::Inverse;
use crate::{Analysis, Blocks, Pattern, SolverError};
use faer::Mat;
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::{LuError, solvers::Lu};
use faer::sparse::{SparseColMat, Triplet};
use num_complex::Complex64;

pub(crate) struct SparseLu(Lu<usize, Complex64>);

impl SparseLu {
    pub fn new(pattern: &Pattern, blocks: &dyn Blocks) -> Result<Self, SolverError> {
        let (mut triplets, mut block) = (Vec::new(), Vec::new());
        for element in 0..pattern.elements.len() {
            let unknowns: Vec<usize> = pattern.element_groups(element).flatten().collect();
            block.resize(unknowns.len().pow(2), Complex64::ZERO);
            blocks.fill(element, &mut block);
            let places = unknowns.iter().flat_map(|&column| unknowns.iter().map(move |&row| (row, column)));
            let entries = places.zip(&block).filter(|(_, value)| **value != Complex64::ZERO);
            triplets.extend(entries.map(|((row, column), &value)| Triplet::new(row, column, value)));
        }
        if triplets.iter().any(|entry| !entry.val.is_finite()) {
            return Err(SolverError::NotFinite);
        }
        let (size, refused) = (pattern.unknowns(), SolverError::OutOfMemory { bytes: size_of_val(&triplets[..]) });
        let matrix = SparseColMat::try_new_from_triplets(size, size, &triplets).map_err(|_| refused.clone())?;
        drop(triplets);
        match matrix.sp_lu() {
            Ok(lu) => Ok(Self(lu)),
            Err(LuError::SymbolicSingular { .. }) => Err(SolverError::Singular),
            Err(LuError::Generic(_)) => Err(refused),
        }
    }
}

impl Inverse for SparseLu {
    fn add_solution(
        &self,
        _: &Analysis,
        rhs: &[Complex64],
        sizes: &[f64],
        x: &mut [Complex64],
    ) -> Result<(), SolverError> {
        let width = sizes.len();
        let mut columns = Mat::from_fn(rhs.len() / width, width, |row, column| rhs[row * width + column]);
        self.0.solve_in_place(&mut columns);
        x.iter_mut().enumerate().for_each(|(index, sum)| *sum += columns[(index / width, index % width)]);
        Ok(())
    }

    fn is_perturbed(&self) -> bool {
        // Rounding may have left a tiny pivot where a zero belongs, and faer does not say.
        true
    }
}
