//! The LU of a dense matrix, with row exchanges.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::triangular_solve::{solve_unit_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Mat, MatRef, Par};
use num_complex::Complex64;

pub(crate) struct DenseLu {
    /// Both triangles of P A = L U.
    triangles: Mat<Complex64>,
    /// P: the row of A in each row of L U.
    exchanged: Vec<usize>,
}

impl DenseLu {
    pub fn new(mut matrix: Mat<Complex64>, par: Par) -> Self {
        let size = matrix.nrows();
        let mut exchanged = vec![0; size];
        let mut scratch = MemBuffer::new(lu_in_place_scratch::<usize, Complex64>(size, size, par, Default::default()));
        let stack = MemStack::new(&mut scratch);
        lu_in_place(matrix.as_mut(), &mut exchanged, &mut vec![0; size], par, stack, Default::default());
        Self { triangles: matrix, exchanged }
    }

    pub fn size(&self) -> usize {
        self.exchanged.len()
    }

    /// A⁻¹ `rhs`.
    pub fn divide(&self, rhs: MatRef<'_, Complex64>, par: Par) -> Mat<Complex64> {
        let mut solved = Mat::from_fn(rhs.nrows(), rhs.ncols(), |row, column| rhs[(self.exchanged[row], column)]);
        solve_unit_lower_triangular_in_place(self.triangles.as_ref(), solved.as_mut(), par);
        solve_upper_triangular_in_place(self.triangles.as_ref(), solved.as_mut(), par);
        solved
    }
}
