//! Where a formula is evaluated.

use std::array::from_fn;

use num_complex::Complex64;

use super::{FormulaJet, Variable};

/// Points, and the variables that are given at each. A list that the formula does not use may be empty.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Points<'a, const D: usize, const N: usize> {
    pub positions: &'a [[f64; D]],
    pub normals: &'a [[f64; D]],
    pub wavenumbers: &'a [FormulaJet<N>],
}

impl<'a, const D: usize, const N: usize> Points<'a, D, N> {
    pub fn new(positions: &'a [[f64; D]]) -> Self {
        Self { positions, normals: &[], wavenumbers: &[] }
    }

    /// A variable at `point`, which is at or near the one with this `index`.
    #[inline]
    pub(super) fn load(&self, variable: Variable, index: usize, point: &[f64; D]) -> FormulaJet<N> {
        let normal = self.normals.get(index);
        let unknown = FormulaJet::constant(f64::NAN.into());
        let coordinate = |axis: usize| FormulaJet {
            gradient: from_fn(|other| f64::from(other == axis).into()),
            ..FormulaJet::constant(point.get(axis).map_or(Complex64::ZERO, Complex64::from))
        };
        let component =
            |axis: usize| FormulaJet::constant(normal.and_then(|n| n.get(axis)).map_or(Complex64::ZERO, Into::into));
        match variable {
            Variable::X => coordinate(0),
            Variable::Y => coordinate(1),
            Variable::Z => coordinate(2),
            Variable::R => {
                let r = point.iter().map(|x| x * x).sum::<f64>().sqrt();
                let laplacian = if N == 0 { 0.0 } else { (D - 1) as f64 / r };
                FormulaJet {
                    value: r.into(),
                    gradient: from_fn(|axis| (point[axis] / r).into()),
                    laplacian: laplacian.into(),
                }
            }
            Variable::Nx => component(0),
            Variable::Ny => component(1),
            Variable::Nz => component(2),
            Variable::K => self.wavenumbers.get(index).copied().unwrap_or(unknown),
            Variable::Omega | Variable::F | Variable::H | Variable::P => unknown,
        }
    }
}
