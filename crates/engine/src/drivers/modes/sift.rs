//! From the eigenpairs of a strip to its modes: drops those of the layer and of the penalties, and corrects the rest for
//! what the continuation misses.

use super::mode::Mode;
use super::spectrum::{Eigenpair, MatrixFunction, SharedBlocks};
use super::strip::{FrequencyStrip, as_terms, blocks_at};
use helmdg_ldg_forms::{FormError, ShapeTraits};
use num_complex::Complex64;
use std::sync::Arc;

/// The share by which the layer is made stronger, to see which modes move.
const LAYER_STEP: f64 = 1e-5;
/// A mode of the layer moves by about its Im ω when the layer's strength grows e-fold. A true one moves by less than this
/// share of that.
const STEADY: f64 = 0.1;
/// Or else it hardly reaches the layer, and moves by less than this share of ω.
const TRAPPED: f64 = 1e-3;
const HARDLY_REACHES: f64 = 1e-2;
/// Jumps with more of a mode's energy than this are the mode.
const PENALTY_MODE: f64 = 0.5;
/// A mode may be an echo from the cells if it grows e-fold across the domain, its condition number is above this, and its
/// error is above this share of Im ω.
const SENSITIVE: f64 = 2.0;
const SHAKY: f64 = 5e-4;
/// At another degree, a true mode moves by less than this share of Im ω, or than this phase across the domain.
const STAYS: [f64; 2] = [0.04, 0.15];
/// A share of ω that is rounding.
const ROUNDING: f64 = 1e-10;
/// Left and right eigenvalues this near to each other are the same.
const PARTNERS: f64 = 1e-6;
const MOST_CORRECTIONS: usize = 10;

pub(super) enum Sifted<const D: usize> {
    True(Box<Mode<D>>),
    OfLayer(Complex64),
    OfPenalties,
}

pub(super) struct Sieve<'a, const D: usize> {
    strip: &'a FrequencyStrip<D>,
    /// The frequencies at which the equations may be asked for.
    valid: [f64; 2],
    /// The time that sound takes across the domain.
    crossing: f64,
    /// The terms of the layer's cells, when that is a little stronger.
    stronger: Option<Vec<SharedBlocks>>,
}

impl<'a, const D: usize> Sieve<'a, D> {
    pub fn new(strip: &'a FrequencyStrip<D>, valid: [f64; 2]) -> Result<Self, FormError> {
        let stronger = || {
            let tuning = strip.tuning.with_layer_times(1.0 + LAYER_STEP)?;
            let in_layer = |cell: usize| strip.equations.scheme().in_layer(cell);
            Ok(as_terms(&blocks_at(&tuning, &strip.matrix.continuation.nodes, &in_layer)?))
        };
        let crossing = strip.equations.resolution().phase_across / strip.tuning.omega();
        Ok(Self { strip, valid, crossing, stronger: strip.has_layer().then(stronger).transpose()? })
    }

    /// Whether [`judge`](Self::judge) has any use for left eigenvectors.
    pub fn needs_partners(&self) -> bool {
        !(self.strip.is_lossless() && self.strip.matrix.continuation.is_smooth())
    }

    pub fn judge(&self, pair: &Eigenpair, partners: &[Eigenpair]) -> Result<Sifted<D>, FormError> {
        let scheme = self.strip.equations.scheme();
        let continuation = &self.strip.matrix.continuation;
        let vector = Arc::new(pair.vector.clone());
        let shape = self.strip.tuning.field_of(self.nearest_valid(pair.omega), vector.clone())?;
        let own = &shape.parts[shape.parts.len() - 1];
        let is_plain = scheme.method().family().is_continuous() && !self.needs_partners();
        let traits = if is_plain { ShapeTraits::default() } else { ShapeTraits::of(own) };
        let left = if self.needs_partners() { self.left_vector(pair, partners) } else { Vec::new() };
        let drift = self.drift(pair, &left);
        if self.stronger.is_some() && is_of_layer(pair.omega, drift, traits) {
            return Ok(Sifted::OfLayer(pair.omega));
        }
        if traits.jumps >= PENALTY_MODE {
            return Ok(Sifted::OfPenalties);
        }
        let (mut omega, residual) =
            if continuation.is_smooth() { (pair.omega, pair.residual) } else { self.corrected(pair, &left)? };
        // The vector is not corrected, and the slope off the real axis is that of the continuation.
        let misfit = (omega - pair.omega).norm().max(continuation.misfit * omega.im.abs());
        let from_data = misfit / omega.re * (continuation.amplification(omega) - 1.0 + continuation.misfit);
        // A mode that grows on its way out is moved by errors that are small beside its far parts.
        let condition = (2.0 * traits.energy / omega.re * length(&left) / length(&pair.vector)).max(1.0);
        let from_cells = condition * own.assess(0.0).pollution;
        if self.strip.is_lossless() || omega.im.abs() <= drift.max(ROUNDING * omega.re) {
            omega.im = 0.0;
        }
        let may_be_echo =
            omega.im * self.crossing > 1.0 && condition > SENSITIVE && from_cells * omega.re > SHAKY * omega.im;
        Ok(Sifted::True(Box::new(Mode {
            omega,
            residual,
            from_cells: from_cells + drift / omega.re,
            from_data,
            leeway: may_be_echo.then(|| (STAYS[0] * omega.im).max(STAYS[1] / self.crossing)),
            order: scheme.problem().revolution().map(|_| self.strip.order),
            tuning: self.strip.tuning.clone(),
            vector,
        })))
    }

    fn nearest_valid(&self, omega: Complex64) -> f64 {
        omega.re.clamp(self.valid[0], self.valid[1])
    }

    fn times(
        &self,
        terms: &[SharedBlocks],
        pair: &Eigenpair,
        factors: Vec<Complex64>,
        in_layer: bool,
    ) -> Vec<Complex64> {
        let scheme = self.strip.equations.scheme();
        let wanted = |cell: usize| !in_layer || scheme.in_layer(cell);
        self.strip.matrix.combine(terms, &[(&pair.vector, factors)], &wanted).col_as_slice(0).to_vec()
    }

    /// The shortest left eigenvector y with yᵀA′(ω)x = 1, so that a change E of the matrix moves ω by −yᵀEx. NaN if the
    /// pair has no partner.
    fn left_vector(&self, pair: &Eigenpair, partners: &[Eigenpair]) -> Vec<Complex64> {
        let matrix = &self.strip.matrix;
        let slope = self.times(&matrix.terms, pair, matrix.continuation.slopes(pair.omega), false);
        let mut left = vec![Complex64::ZERO; slope.len()];
        for partner in partners.iter().filter(|it| (it.omega - pair.omega).norm() < PARTNERS * pair.omega.norm()) {
            let weight = dot(&partner.vector, &slope).conj();
            left.iter_mut().zip(&partner.vector).for_each(|(sum, value)| *sum += weight * value);
        }
        let scale = dot(&left, &slope).finv();
        left.into_iter().map(|value| value * scale).collect()
    }

    /// |dω/d ln s|, for the layer's strength s.
    fn drift(&self, pair: &Eigenpair, left: &[Complex64]) -> f64 {
        let Some(stronger) = &self.stronger else { return 0.0 };
        let matrix = &self.strip.matrix;
        let tested = |terms| dot(left, &self.times(terms, pair, matrix.continuation.factors(pair.omega), true));
        (tested(stronger) - tested(&matrix.terms)).norm() / LAYER_STEP
    }

    /// The frequency and the residual, once what the continuation misses at Re ω is added to it.
    fn corrected(&self, pair: &Eigenpair, left: &[Complex64]) -> Result<(Complex64, f64), FormError> {
        let matrix = &self.strip.matrix;
        let continuation = &matrix.continuation;
        let mut omega = pair.omega;
        let mut product = Vec::new();
        for _ in 0..MOST_CORRECTIONS {
            let real = self.nearest_valid(omega);
            let actual = as_terms(&blocks_at(&self.strip.tuning, &[real], &|_| true)?);
            let factors = continuation.factors(omega).into_iter().zip(continuation.factors(real.into()));
            product = self.times(&matrix.terms, pair, factors.map(|(own, on_axis)| own - on_axis).collect(), false);
            let on_axis = self.times(&actual, pair, vec![Complex64::ONE], false);
            product.iter_mut().zip(on_axis).for_each(|(sum, value)| *sum += value);
            let step = dot(left, &product);
            if !step.is_finite() || step.norm() < ROUNDING * omega.re {
                break;
            }
            omega -= step;
        }
        Ok((omega, MatrixFunction::residual(&mut product, &pair.vector, &self.strip.ties)))
    }
}

fn is_of_layer(omega: Complex64, drift: f64, traits: ShapeTraits) -> bool {
    let leaks = omega.im > 100.0 * ROUNDING * omega.re && drift < STEADY * omega.im;
    let is_trapped = traits.in_layer < HARDLY_REACHES && drift < TRAPPED * omega.re;
    !(leaks || is_trapped)
}

fn length(vector: &[Complex64]) -> f64 {
    faer::ColRef::from_slice(vector).norm_l2()
}

fn dot(left: &[Complex64], right: &[Complex64]) -> Complex64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}
