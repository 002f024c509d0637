//! Lanczos's recurrence for T = P₀⁻¹M, where P₀ is real and M = −P₁ is a mass. Each complex solve serves two vectors.

use super::dense::{add_product, product, real_part, to_complex};
use super::elements::ElementSum;
use super::krylov::KrylovRecurrence;
use super::orthonormal::Orthonormal;
use super::shifted::Shifted;
use faer::{Mat, MatRef};
use helmdg_ldg_forms::symmetric_eigenpairs;
use helmdg_solvers::SolverError;
use num_complex::Complex64;
use rayon::prelude::*;

pub(super) struct Lanczos<'a, 'b> {
    shifted: &'a mut Shifted<'b>,
    mass: RealMass<'b>,
    basis: Orthonormal<f64>,
    /// The first vector of the last block but one.
    previous: usize,
}

struct RealMass<'a> {
    elements: &'a ElementSum,
    blocks: Vec<Mat<f64>>,
}

impl<'a, 'b> Lanczos<'a, 'b> {
    pub fn new(shifted: &'a mut Shifted<'b>, width: usize, room: usize) -> Result<Self, SolverError> {
        let matrix = shifted.matrix;
        let factors = &shifted.series[1];
        let block = |term: &mut Vec<Complex64>, element: usize| {
            let size = matrix.elements.rows[element].len();
            let mut sum = Mat::<f64>::zeros(size, size);
            term.resize(size * size, Complex64::ZERO);
            for (blocks, factor) in matrix.terms.iter().zip(factors) {
                blocks.fill(element, term);
                for (column, entries) in term.chunks_exact(size).enumerate() {
                    sum.col_as_slice_mut(column).iter_mut().zip(entries).for_each(|(to, it)| *to -= factor.re * it.re);
                }
            }
            sum
        };
        let blocks = (0..matrix.elements.rows.len()).into_par_iter().map_init(Vec::new, block).collect();
        let mass = RealMass { elements: &matrix.elements, blocks };
        // What T makes of a vector keeps the ties, and is zero on fixed walls.
        let start = mass.times(shifted.start(width).as_ref());
        let start = solve_real(shifted, start.as_ref())?;
        let mut basis = Orthonormal::new(matrix.elements.size, room, true)?;
        basis.extend(start, 0, Some(&|block| mass.times(block)));
        Ok(Self { shifted, mass, basis, previous: 0 })
    }
}

impl RealMass<'_> {
    fn times(&self, vectors: MatRef<'_, f64>) -> Mat<f64> {
        self.elements.sum(vectors, vectors.ncols(), &|element, local, target, _| {
            add_product(target, 1.0, self.blocks[element].as_ref(), local)
        })
    }
}

impl KrylovRecurrence for Lanczos<'_, '_> {
    /// The error of an eigenvalue is the square of it.
    fn tolerance(&self) -> f64 {
        1e-7
    }

    fn len(&self) -> usize {
        self.basis.len()
    }

    fn advance(&mut self, first: usize) -> Result<Mat<Complex64>, SolverError> {
        let images = solve_real(self.shifted, self.basis.dual().get(.., first..))?;
        let previous = std::mem::replace(&mut self.previous, first);
        Ok(to_complex(self.basis.extend(images, previous, Some(&|block| self.mass.times(block))).as_ref()))
    }

    fn eigenpairs(&self, projected: MatRef<'_, Complex64>) -> Option<(Vec<Complex64>, Mat<Complex64>)> {
        let (values, vectors) = symmetric_eigenpairs(real_part(projected).as_ref())?;
        Some((values.into_iter().map(Into::into).collect(), to_complex(vectors.as_ref())))
    }

    fn vectors(&self, coordinates: MatRef<'_, Complex64>) -> Mat<Complex64> {
        to_complex(product(self.basis.vectors.as_ref(), real_part(coordinates).as_ref()).as_ref())
    }
}

fn solve_real(shifted: &mut Shifted<'_>, rhs: MatRef<'_, f64>) -> Result<Mat<f64>, SolverError> {
    let width = rhs.ncols();
    let part = |row: usize, column: usize| if column < width { rhs[(row, column)] } else { 0.0 };
    let pairs = shifted.solve(width.div_ceil(2), |row, at| Complex64::new(part(row, 2 * at), part(row, 2 * at + 1)))?;
    let mut solved = Mat::zeros(rhs.nrows(), width);
    for column in 0..width {
        let parts = pairs.col_as_slice(column / 2).iter().map(|pair| if column % 2 == 0 { pair.re } else { pair.im });
        solved.col_as_slice_mut(column).iter_mut().zip(parts).for_each(|(value, part)| *value = part);
    }
    Ok(solved)
}
