//! The penalties of a face, and the factors of its matrix X.

use super::Media;
use crate::algebra::I;
use crate::error::{Entry, FormError, Quantity, Subject};
use crate::methods::{Flux, PenaltyFace};
use helmdg_fem_core::polynomial_count;
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

/// θ.
pub(crate) const THETA: Complex64 = Complex64::new(FRAC_1_SQRT_2, -FRAC_1_SQRT_2);

/// X = Θ [[β, ½], [½, δ]] Θ with Θ = diag(θ, 1/θ) and θ² = −i, so a real matrix is all there is to factorise.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Coupling {
    /// The penalties, with the density in them.
    pub beta: f64,
    pub delta: f64,
    /// The columns of the two eigenvalues, for the paired modes.
    large: FactorColumn,
    small: FactorColumn,
    /// The only column of the other modes.
    single: FactorColumn,
    modes: u8,
    /// How many of the face's polynomials need two columns.
    paired_modes: u8,
}

/// A column of the real factor.
#[derive(Debug, Clone, Copy)]
struct FactorColumn {
    value: f64,
    flux: f64,
}

/// The face unknowns λ = sign·(θ·value·u + flux·q/θ), summed over both sides, for some of the face's polynomials.
pub(crate) struct Band {
    pub modes: Range<usize>,
    pub value: f64,
    pub flux: f64,
    pub sign: f64,
}

/// One λ = sign·(value·u + flux·q), on one of the face's polynomials.
#[derive(Clone, Copy)]
pub(crate) struct FaceUnknown {
    pub mode: usize,
    pub value: Complex64,
    pub flux: Complex64,
    pub sign: f64,
}

impl Coupling {
    /// Each of the two `cells` has its own of the `faces` only across a period. On a fixed wall, both are the same cell.
    pub fn new<const D: usize>(media: &Media<D>, faces: [usize; 2], cells: [usize; 2]) -> Result<Self, FormError> {
        let scheme = &media.scheme;
        let face = faces[0];
        let centre = media.mesh().face_centre(face);
        let degree = scheme.cell_degree(cells[0]).max(scheme.cell_degree(cells[1]));
        let mut lightness = 0.0;
        let mut weighted_k = 0.0;
        for (cell, own_face) in cells.into_iter().zip(faces) {
            let medium = match media.cells[cell].is_uniform {
                true => media.cells[cell].medium,
                false => media.domain().media(media.omega, cell, &[media.mesh().face_centre(own_face)])?[0],
            };
            lightness += medium.lightness_size() / 2.0;
            weighted_k += medium.lightness_size() * medium.rate() / 2.0;
        }
        let place = PenaltyFace {
            h: media.mesh().face_diameter(face),
            k: weighted_k / lightness,
            p: degree as f64,
            index: face,
            centre: from_fn(|i| if i < D { centre[i] } else { 0.0 }),
        };
        let penalty = scheme.method().penalty();
        let beta = Subject::new(Entry::Penalty, Quantity::Beta, "beta").positive(penalty.beta(&place), &centre)?;
        let delta = Subject::new(Entry::Penalty, Quantity::Delta, "delta").positive(penalty.delta(&place), &centre)?;

        let modes = scheme.of_degree(degree).face_size;
        let determinant = beta * delta - 0.25;
        let paired_modes = match scheme.formulation().flux {
            _ if determinant.abs() <= 2.0 * f64::EPSILON => 0,
            // ∇u·n has one degree less, so the highest polynomials meet only the first entry of X.
            Flux::Gradient if cells.iter().all(|&cell| media.cells[cell].is_simple) => {
                polynomial_count(D - 1, degree - 1)
            }
            Flux::Gradient | Flux::Unknown => modes,
        };
        let beta = beta * lightness;
        let delta = delta / lightness;
        let flux_over_value = (place.k + 2.0 * place.p / place.h) * lightness;
        let [large, small] = eigen_columns(beta, delta, determinant, flux_over_value);
        let single = FactorColumn { value: beta.sqrt(), flux: 0.5 / beta.sqrt() };
        Ok(Self { beta, delta, large, small, single, modes: modes as u8, paired_modes: paired_modes as u8 })
    }

    /// The number of its unknowns.
    pub fn size(&self) -> usize {
        usize::from(self.modes + self.paired_modes)
    }

    /// Whether βδ = ¼.
    pub fn has_rank_one(&self) -> bool {
        self.paired_modes == 0
    }

    /// The 2iβ of each side's own term.
    #[inline]
    pub fn one_sided(&self) -> Complex64 {
        2.0 * self.beta * I
    }

    /// Its unknowns, in order. Some bands may be empty.
    #[inline(always)]
    pub fn bands(&self) -> [Band; 3] {
        let band = |modes, FactorColumn { value, flux }, sign| Band { modes, value, flux, sign };
        let paired = usize::from(self.paired_modes);
        let small_sign = if self.beta * self.delta < 0.25 { -1.0 } else { 1.0 };
        [
            band(0..paired, self.large, 1.0),
            band(paired..usize::from(self.modes), self.single, 1.0),
            band(0..paired, self.small, small_sign),
        ]
    }

    pub fn unknowns(&self) -> impl Iterator<Item = FaceUnknown> + use<> {
        self.bands().into_iter().flat_map(|Band { modes, value, flux, sign }| {
            modes.map(move |mode| FaceUnknown { mode, value: THETA * value, flux: THETA.conj() * flux, sign })
        })
    }
}

/// The factor of [[β, ½], [½, δ]] from its eigenvectors, the large eigenvalue first. It has no cancellation once u and
/// q are made alike by their typical ratio, the `scale`.
fn eigen_columns(beta: f64, delta: f64, determinant: f64, scale: f64) -> [FactorColumn; 2] {
    let b = beta / scale;
    let d = delta * scale;
    let large = (b + d) / 2.0 + (((b - d) / 2.0).powi(2) + 0.25).sqrt();
    let [x, y] = if b >= d { [large - d, 0.5] } else { [0.5, large - b] };
    let column = |eigenvalue: f64, [x, y]: [f64; 2]| {
        let length = (eigenvalue.abs() * scale / (x * x + y * y)).sqrt();
        FactorColumn { value: x * length, flux: y * length / scale }
    };
    [column(large, [x, y]), column(determinant / large, [-y, x])]
}
