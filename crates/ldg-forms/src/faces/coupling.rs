//! The penalties of a face, and the factors of its matrix X.

use crate::algebra::I;
use crate::error::positive;
use crate::{Discretisation, Entry, Family, FormError, PenaltyFace};
use helmdg_fem_core::polynomial_count;
use helmdg_mesh::Side;
use num_complex::Complex64;
use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

/// What a face adds to the blocks of its cells.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) enum FaceTerm {
    /// Between conforming elements: nothing.
    #[default]
    Continuous,
    Coupled(Coupling),
    /// The z of z⟨u, v⟩ on each side, where it does not vary along the face.
    Wall {
        dirichlet: bool,
        uniform: [Option<Complex64>; 2],
    },
}

impl FaceTerm {
    #[inline]
    pub fn coupling(&self) -> Option<&Coupling> {
        if let Self::Coupled(coupling) = self { Some(coupling) } else { None }
    }
}

/// X = Θ [[β, ½], [½, δ]] Θ with Θ = diag(θ, 1/θ) and θ² = −i, so a real matrix is all there is to factorise.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Coupling {
    /// The penalties, with the density in them.
    pub beta: f64,
    pub delta: f64,
    /// The column of the real factor for each [`Band`].
    columns: [[f64; 2]; 3],
    modes: u8,
    /// How many of the face's polynomials need two columns.
    paired_modes: u8,
}

/// θ.
pub(crate) const THETA: Complex64 = Complex64::new(FRAC_1_SQRT_2, -FRAC_1_SQRT_2);

/// The face unknowns λ = sign·(θ·value·u + flux·q/θ), summed over both sides, for some of the face's polynomials.
pub(crate) struct Band {
    pub modes: Range<usize>,
    pub value: f64,
    pub flux: f64,
    pub sign: f64,
}

impl Coupling {
    /// On a Dirichlet wall, both sides are the same one.
    pub fn new<const D: usize>(
        equations: &Discretisation<D>,
        face: usize,
        first: Side,
        second: Side,
    ) -> Result<Self, FormError> {
        let (scheme, cells) = (&equations.scheme, [first, second].map(|side| &equations.cells[side.cell]));
        let (centre, degree) = (scheme.mesh().face_centre(face), scheme.method.degree());
        let (mut lightness, mut weighted_k) = (0.0, 0.0);
        for (cell, side) in cells.iter().zip([first, second]) {
            let medium =
                if cell.uniform { cell.medium } else { scheme.media(equations.omega, side.cell, &[centre])?[0] };
            lightness += medium.lightness / 2.0;
            weighted_k += medium.lightness * medium.kappa.re / 2.0;
        }
        let (h, k, p) = (scheme.mesh().face_diameter(face), weighted_k / lightness, degree as f64);
        let place =
            PenaltyFace { h, k, p, index: face, centre: std::array::from_fn(|i| if i < D { centre[i] } else { 0.0 }) };
        let [beta, delta] = (scheme.method.penalty.0)(&place);
        let (beta, delta) =
            (positive(Entry::Penalty, "beta", beta, &centre)?, positive(Entry::Penalty, "delta", delta, &centre)?);

        let (modes, determinant) = (scheme.face_size(), beta * delta - 0.25);
        let (beta, delta) = (beta * lightness, delta / lightness);
        let paired_modes = match scheme.method.family() {
            _ if determinant.abs() <= 2.0 * f64::EPSILON => 0,
            // ∇u·n has one degree less, so the highest polynomials meet only the first entry of X.
            Family::Ldg1 if cells.iter().all(|cell| cell.simple) => polynomial_count(D - 1, degree - 1),
            _ => modes,
        };
        // Eigenvectors, once u and q are scaled alike, give a factor without cancellation.
        let scale = (k + 2.0 * p / h) * lightness;
        let (b, d) = (beta / scale, delta * scale);
        let large = (b + d) / 2.0 + (((b - d) / 2.0).powi(2) + 0.25).sqrt();
        let [x, y] = if b >= d { [large - d, 0.5] } else { [0.5, large - b] };
        let column = |eigenvalue: f64, [x, y]: [f64; 2]| {
            let length = (eigenvalue.abs() * scale / (x * x + y * y)).sqrt();
            [x * length, y * length / scale]
        };
        let columns = [column(large, [x, y]), [beta.sqrt(), 0.5 / beta.sqrt()], column(determinant / large, [-y, x])];
        Ok(Self { beta, delta, columns, modes: modes as u8, paired_modes: paired_modes as u8 })
    }

    pub fn size(&self) -> usize {
        usize::from(self.modes + self.paired_modes)
    }

    /// The 2iβ of each side's own term.
    #[inline]
    pub fn one_sided(&self) -> Complex64 {
        2.0 * self.beta * I
    }

    /// The face's unknowns come in three bands, of which some may be empty.
    #[inline(always)]
    pub fn band(&self, index: usize) -> Band {
        let (paired, [value, flux]) = (usize::from(self.paired_modes), self.columns[index]);
        let sign = if index == 2 && self.beta * self.delta < 0.25 { -1.0 } else { 1.0 };
        Band { modes: if index == 1 { paired..usize::from(self.modes) } else { 0..paired }, value, flux, sign }
    }

    /// The polynomial of each unknown in turn, with its complex factors of u and q, and its sign.
    pub fn unknowns(&self) -> impl Iterator<Item = (usize, Complex64, Complex64, f64)> {
        (0..3).map(|index| self.band(index)).flat_map(|Band { modes, value, flux, sign }| {
            modes.map(move |mode| (mode, THETA * value, THETA.conj() * flux, sign))
        })
    }
}

impl<const D: usize> Discretisation<D> {
    /// The z of z⟨u, v⟩ on a local face of a cell, unless it varies; and whether û stands apart from u there.
    #[inline(always)]
    pub(crate) fn own_term(&self, cell: usize, local_face: usize) -> (Option<Complex64>, bool) {
        let face = self.scheme.mesh().cell_faces(cell)[local_face] as usize;
        match &self.faces[face] {
            FaceTerm::Continuous => (Some(Complex64::ZERO), false),
            FaceTerm::Coupled(coupling) => (Some(coupling.one_sided()), true),
            FaceTerm::Wall { dirichlet, uniform } => {
                let side = usize::from(self.scheme.mesh().face_sides(face).0.cell != cell);
                (uniform[side], *dirichlet && self.scheme.numbering.is_none())
            }
        }
    }

    #[inline]
    pub(crate) fn coupling(&self, cell: usize, local_face: usize) -> Option<&Coupling> {
        self.faces[self.scheme.mesh().cell_faces(cell)[local_face] as usize].coupling()
    }
}
