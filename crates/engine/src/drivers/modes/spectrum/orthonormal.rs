//! An orthonormal basis that grows by blocks.

use super::dense::{Amount, add_product, add_tall, overlaps, product};
use faer::{Mat, MatRef};
use helmdg_solvers::SolverError;
use num_complex::Complex64;

/// A vector of which less is left lies in the basis already.
const DEPENDENT: f64 = 1e-13;
/// A pass that leaves less of a vector has lost digits of its product with the weight.
const CANCELLED: f64 = 1e-3;
const MOST_PASSES: usize = 5;

/// The product with the matrix M of an inner product.
pub(super) type InnerWeight<'a, T> = &'a dyn Fn(MatRef<'_, T>) -> Mat<T>;

pub(super) struct Orthonormal<T> {
    pub vectors: Mat<T>,
    /// M times them, unless M is the identity.
    weighted: Option<Mat<T>>,
}

impl<T: Amount> Orthonormal<T> {
    pub fn new(rows: usize, room: usize, is_weighted: bool) -> Result<Self, SolverError> {
        let empty = || {
            let mut matrix = Mat::zeros(rows, 0);
            matrix.try_reserve(rows, room).map(|()| matrix).map_err(|_| SolverError::TooLarge { unknowns: rows })
        };
        Ok(Self { vectors: empty()?, weighted: is_weighted.then(empty).transpose()? })
    }

    pub fn len(&self) -> usize {
        self.vectors.ncols()
    }

    /// Adds what is new in a `block`, and returns the block's coordinates. But for rounding, the block is orthogonal to the
    /// vectors before the `first`.
    pub fn extend(&mut self, block: Mat<T>, first: usize, weight: Option<InnerWeight<'_, T>>) -> Mat<T> {
        let known = self.len();
        let width = block.ncols();
        let mut new = Self { vectors: block, weighted: None };
        // The block is the basis times `old`, and the new vectors times `own`.
        let mut old = Mat::<T>::zeros(known, width);
        let mut own = Mat::<T>::identity(width, width);
        for pass in 0..MOST_PASSES {
            let first = if pass == 0 { first } else { 0 };
            let removed = self.remove_from(&mut new, first);
            add_product(old.subrows_mut(first, known - first), 1.0, removed.as_ref(), own.as_ref());
            new.weighted = new.weighted.or_else(|| weight.map(|weight| weight(new.vectors.as_ref())));
            let (triangle, least_share);
            (new, triangle, least_share) = new.among_themselves(removed.as_ref());
            own = product(triangle.as_ref(), own.as_ref());
            if pass > 0 && least_share > 0.5 {
                break;
            }
            new.weighted = new.weighted.filter(|_| least_share > CANCELLED || pass + 1 == MOST_PASSES);
        }
        self.append(&new);
        Mat::from_fn(self.len(), width, |i, j| if i < known { old[(i, j)] } else { own[(i - known, j)] })
    }

    /// M times its vectors.
    pub fn dual(&self) -> MatRef<'_, T> {
        self.weighted.as_ref().unwrap_or(&self.vectors).as_ref()
    }

    /// Subtracts from `others` their parts along the vectors from the `first` on, and returns the coordinates of those.
    fn remove_from(&self, others: &mut Self, first: usize) -> Mat<T> {
        let parts = overlaps(self.dual().get(.., first..), others.vectors.as_ref());
        add_tall(others.vectors.as_mut(), -1.0, self.vectors.get(.., first..), parts.as_ref());
        if let Some(weighted) = &mut others.weighted {
            add_tall(weighted.as_mut(), -1.0, self.dual().get(.., first..), parts.as_ref());
        }
        parts
    }

    /// Gram and Schmidt's factors of these vectors, from which some parts were `removed`, and the least share that is
    /// left of any that is kept.
    fn among_themselves(self, removed: MatRef<'_, T>) -> (Self, Mat<T>, f64) {
        let column = |matrix: &Mat<T>, first: usize, count: usize| matrix.subcols(first, count).to_owned();
        let part = |first: usize, count: usize| Self {
            vectors: column(&self.vectors, first, count),
            weighted: self.weighted.as_ref().map(|weighted| column(weighted, first, count)),
        };
        let mut kept = part(0, 0);
        let mut triangle = Mat::<T>::zeros(self.len(), self.len());
        let mut least_share = 1f64;
        let square = |parts: MatRef<'_, T>| Into::<Complex64>::into(overlaps(parts, parts)[(0, 0)]).re;
        for index in 0..self.len() {
            let mut one = part(index, 1);
            let parts = kept.remove_from(&mut one, 0);
            triangle.submatrix_mut(0, index, kept.len(), 1).copy_from(&parts);
            let left = Into::<Complex64>::into(overlaps(one.dual(), one.vectors.as_ref())[(0, 0)]).re;
            let share = (left / (left + square(parts.as_ref()) + square(removed.subcols(index, 1)))).sqrt();
            if share > DEPENDENT {
                least_share = least_share.min(share);
                triangle[(kept.len(), index)] = left.sqrt().into();
                let scale = left.sqrt().recip();
                for matrix in std::iter::once(&mut one.vectors).chain(&mut one.weighted) {
                    matrix.col_as_slice_mut(0).iter_mut().for_each(|entry| *entry *= scale);
                }
                kept.vectors.reserve(self.vectors.nrows(), self.len());
                kept.weighted.iter_mut().for_each(|matrix| matrix.reserve(self.vectors.nrows(), self.len()));
                kept.append(&one);
            }
        }
        triangle.truncate(kept.len(), self.len());
        (kept, triangle, least_share)
    }

    fn append(&mut self, new: &Self) {
        let known = self.len();
        let targets = std::iter::once(&mut self.vectors).chain(&mut self.weighted);
        for (matrix, columns) in targets.zip([new.vectors.as_ref(), new.dual()]) {
            matrix.resize_with(columns.nrows(), known + new.len(), |row, column| columns[(row, column - known)]);
        }
    }
}
