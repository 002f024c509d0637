//! How a cell's field divides among the degrees of its polynomials.

use helmdg_fem_core::Quadrature;
use helmdg_ldg_forms::Method;
use num_complex::Complex64;
use std::array::from_fn;

/// From the degree 0 to one beyond the highest.
const COUNT: usize = Method::highest_degree(2) + 2;
/// The slowest fall from one degree to the next that is believed.
const SLOWEST: f64 = 0.8;
/// Below this share of the field, a band is rounding.
const NOISE: f64 = 1e-14;

/// The root mean square of the polynomials of each degree, over that of the whole field.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Bands(pub [f64; COUNT]);

/// What the band of a `degree` is of the one before, for a wave whose `phase` changes so much across the cell. The factor is
/// fitted to typical directions.
pub(super) fn wave_rate(phase: f64, degree: usize) -> f64 {
    phase / 5.2 / degree as f64
}

/// The same for a field that is singular at a `gap` from a cell, in units of its size: that of Bernstein's ellipse.
pub(super) fn rate_beside(gap: f64) -> f64 {
    let x = 1.0 + 2.0 * gap;
    1.0 / (x + (x * x - 1.0).sqrt())
}

impl Bands {
    /// Those of a wave. They exceed its amplitude by as much as the cell is too large for it.
    pub fn of_wave(amplitude: f64, phase: f64) -> Self {
        let mut band = 0.4 * amplitude;
        Self(from_fn(|degree| {
            if degree == 0 {
                return amplitude;
            }
            band *= wave_rate(phase, degree);
            band
        }))
    }

    /// Those of a wave whose `phase` changes so much along the layer, and which has this `profile` from 0 to 1 across it.
    pub fn of_damped_wave(phase: f64, gauss: &Quadrature<2>, profile: impl Fn(f64) -> Complex64) -> Self {
        let mut moments = [Complex64::ZERO; COUNT];
        for (&[t, _], weight) in gauss.points.iter().zip(&gauss.weights) {
            let value = weight * profile(t);
            // Legendre's polynomials.
            let [mut before, mut own] = [0.0, 1.0];
            for (n, moment) in (0..).map(f64::from).zip(&mut moments) {
                *moment += value * own * (2.0 * n + 1.0).sqrt();
                [before, own] = [own, ((2.0 * n + 1.0) * (2.0 * t - 1.0) * own - n * before) / (n + 1.0)];
            }
        }
        let along = Self::of_wave(moments.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt(), phase);
        Self(from_fn(|degree| along.0[degree].max(moments[degree].norm())))
    }

    pub fn at_least(&self, other: &Self) -> Self {
        Self(from_fn(|degree| self.0[degree].max(other.0[degree])))
    }

    /// Where they exceed the `expected` ones, the geometric mean of the two.
    pub fn tempered_by(&self, expected: &Self) -> Self {
        Self(from_fn(|degree| self.0[degree].min((self.0[degree] * expected.0[degree]).sqrt())))
    }

    /// With those of a field of this `amplitude` that is singular at a `gap` from the cell, in units of its size.
    pub fn beside_singularity(&self, amplitude: f64, gap: f64) -> Self {
        let rate = rate_beside(gap);
        Self(from_fn(|degree| self.0[degree] + amplitude * rate.powi(degree as i32) / degree.max(1) as f64))
    }

    /// The fall from one degree to the next, as the bands up to a `degree` of 2 or more show it.
    pub fn seen_rate(&self, degree: usize) -> f64 {
        let Self(bands) = self;
        if bands[degree] < NOISE * bands[0].max(1.0) {
            return 0.0;
        }
        // Two degrees at a time, since a symmetric field may have every other one missing. The first two say nothing of the
        // decay, where the field is nearly constant.
        let two_at_a_time = || bands[degree].hypot(bands[degree - 1]) / bands[degree - 1].hypot(bands[degree - 2]);
        let last = bands[degree] / bands[degree - 1];
        match degree {
            ..=3 => last.min(1.0),
            _ => (two_at_a_time() * last.min(1.0)).sqrt().max((bands[degree] / bands[degree - 2]).sqrt()).min(1.0),
        }
    }

    /// Continues the bands beyond the `degree` that was solved for.
    pub fn continued(mut self, degree: usize, phase: f64) -> Self {
        let seen = self.seen_rate(degree).min(SLOWEST);
        // The bands of a wave fall ever faster, and those beside a singularity at one rate.
        let is_wave = seen < 1.5 * wave_rate(phase, degree);
        self.0[degree] = self.0[degree].max(0.5 * seen * self.0[degree - 1]);
        for next in degree + 1..COUNT {
            let rate = if is_wave { seen * (degree as f64 - 0.5) / next as f64 } else { seen };
            self.0[next] = self.0[next - 1] * rate.max(wave_rate(phase, next));
        }
        // A band that is missing by symmetry is no reason to stop before it.
        for lower in (1..degree).rev() {
            self.0[lower] = self.0[lower].max(self.0[lower + 1]);
        }
        self
    }

    /// Those of a part of the cell, of this `share` of its size. The field has only `smoothness` derivatives.
    pub fn shrunk(&self, share: f64, smoothness: usize) -> Self {
        let mut factor = 1.0;
        Self(from_fn(|degree| {
            factor *= if (1..=smoothness).contains(&degree) { share } else { 1.0 };
            self.0[degree] * factor
        }))
    }

    /// What a cell of this degree cannot represent.
    pub fn tail(&self, degree: usize) -> f64 {
        self.0[degree + 1] / (1.0 - self.rate(degree).powi(2)).sqrt()
    }

    /// The band after that of this degree, over that one.
    pub fn rate(&self, degree: usize) -> f64 {
        if self.0[degree] > 0.0 { (self.0[degree + 1] / self.0[degree]).min(SLOWEST) } else { 0.0 }
    }

    /// The mean square of the field.
    pub fn mean_square(&self, degree: usize) -> f64 {
        self.0[..=degree].iter().map(|band| band * band).sum()
    }

    /// That of its gradient, in a cell of size 1.
    pub fn gradient_square(&self, degree: usize) -> f64 {
        (1..=degree).map(|n| self.0[n].powi(2) * steepness(n)).sum()
    }
}

/// |∇P|²/|P|² for Legendre's polynomial of a degree, on an edge of length 1.
pub(super) fn steepness(degree: usize) -> f64 {
    4.0 * (4 * degree * degree - 1) as f64
}
