use crate::count::polynomial_count;
use crate::dual::Dual;
use crate::jacobi::scaled_jacobi;
use crate::nodes::nodes;
use faer::linalg::matmul::matmul;
use faer::linalg::solvers::DenseSolveCore;
use faer::{Accum, Mat, MatRef, Par};

/// A basis of the polynomials of one degree on the reference simplex.
#[derive(Debug, Clone)]
pub struct Basis<const D: usize> {
    degree: usize,
    nodes: Vec<[f64; D]>,
    to_orthonormal: Option<Mat<f64>>,
}

/// A basis at some points: a row for each point, and a column for each function.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Table<const D: usize> {
    /// The values.
    pub values: Mat<f64>,
    /// The derivatives by each reference coordinate.
    pub derivatives: [Mat<f64>; D],
}

impl<const D: usize> Basis<D> {
    /// Dubiner's orthonormal basis, in order of degree. Its first function is 1.
    pub fn orthonormal(degree: usize) -> Self {
        const { assert!(D == 2 || D == 3, "the dimension must be 2 or 3") };
        Self { degree, nodes: Vec::new(), to_orthonormal: None }
    }

    /// The Lagrange basis on Gauss–Lobatto-like nodes. Degree 0 is raised to 1.
    pub fn nodal(degree: usize) -> Self {
        let degree = degree.max(1);
        let nodes = nodes(degree);
        let vandermonde = Self::orthonormal(degree).tabulate(&nodes).values;
        Self { degree, nodes, to_orthonormal: Some(inverse(&vandermonde)) }
    }

    /// The degree.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The number of functions.
    pub fn size(&self) -> usize {
        polynomial_count(D, self.degree)
    }

    /// The nodes of a nodal basis; none otherwise.
    pub fn nodes(&self) -> &[[f64; D]] {
        &self.nodes
    }

    /// For a nodal basis, the matrix that turns its coefficients into those of the orthonormal one.
    pub fn to_orthonormal(&self) -> Option<MatRef<'_, f64>> {
        self.to_orthonormal.as_ref().map(Mat::as_ref)
    }

    /// The functions and their derivatives at points of the reference simplex.
    pub fn tabulate(&self, points: &[[f64; D]]) -> Table<D> {
        let duals: Vec<Vec<Dual>> = points.iter().map(|point| dubiner(self.degree, point)).collect();
        let table = |part: &dyn Fn(Dual) -> f64| {
            let orthonormal = Mat::from_fn(points.len(), self.size(), |point, function| part(duals[point][function]));
            match &self.to_orthonormal {
                Some(change) => product(&orthonormal, change),
                None => orthonormal,
            }
        };
        Table {
            values: table(&|dual| dual.value),
            derivatives: std::array::from_fn(|axis| table(&|dual| dual.gradient[axis])),
        }
    }
}

// These two are not generic, so that faer's kernels are compiled here and not in every crate that uses a basis.
fn inverse(matrix: &Mat<f64>) -> Mat<f64> {
    matrix.partial_piv_lu().inverse()
}

fn product(left: &Mat<f64>, right: &Mat<f64>) -> Mat<f64> {
    let mut product = Mat::zeros(left.nrows(), right.ncols());
    matmul(&mut product, Accum::Replace, left, right, 1.0, Par::Seq);
    product
}

/// The orthonormal functions, with their derivatives, at a point of the simplex of that many dimensions.
///
/// Each is a product of Jacobi polynomials, one for each coordinate, whose α follows the degrees before it.
pub(crate) fn dubiner(degree: usize, point: &[f64]) -> Vec<Dual> {
    let coordinate = |axis: usize| Dual::coordinate(axis, point[axis]);
    // Each with its total degree.
    let mut functions = vec![(0, Dual::ONE)];
    for axis in 0..point.len() {
        // The later coordinates leave the length t to this one, along which x runs from −t to t.
        let t = (axis + 1..point.len()).fold(Dual::ONE, |left, later| left - coordinate(later));
        let x = coordinate(axis) * 2.0 - t;
        let extend = |&(before, product): &(usize, Dual)| {
            (before..=degree).zip(scaled_jacobi(2 * before + axis, x, t)).map(move |(total, factor)| {
                let norm = ((2 * total + axis + 1) as f64 / (axis + 1) as f64).sqrt();
                (total, product * factor * norm)
            })
        };
        functions = functions.iter().flat_map(extend).collect();
    }
    functions.sort_by_key(|&(total, _)| total);
    functions.into_iter().map(|(_, function)| function).collect()
}
