//! Means of a kernel times cos mθ round a ring about the x axis, for all orders m at once.

use super::green;
use helmdg_fem_core::Quadrature;
use num_complex::Complex64;
use std::f64::consts::PI;
use std::sync::LazyLock;

/// A panel of Gauss's rule follows this many radians of phase to about ten digits.
const PHASE_PER_PANEL: f64 = 16.0;
/// Fourier coefficients that have fallen by e to this power are neglected.
const NEGLIGIBLE: f64 = 23.0;

/// Gauss's rule of 14 points on (0, 1).
static PANEL: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| {
    let rule = Quadrature::<2>::face(2, 27);
    rule.points.iter().map(|point| point[0]).zip(rule.weights).collect()
});

/// A mean, and its derivatives by the ring's place.
#[derive(Clone, Copy, Default)]
pub(super) struct RingMean {
    pub value: Complex64,
    pub axial: Complex64,
    pub radial: Complex64,
}

/// A ring, or a point by the ring through it.
#[derive(Clone, Copy)]
pub(super) struct Ring {
    pub axial: f64,
    pub radius: f64,
}

/// Room to work in, which saves allocations.
#[derive(Default)]
pub(super) struct RingScratch {
    /// Angles from 0 to π, with weights that sum to 1.
    rule: Vec<(f64, f64)>,
    /// 1 − cos θ.
    versines: Vec<f64>,
    distances: Vec<f64>,
    waves: Vec<Complex64>,
}

impl RingScratch {
    /// Of exp(iκ d·x), for each order from 0. The direction d lies at θ = 0.
    pub fn plane_wave_means(&mut self, kappa: Complex64, direction: Ring, ring: Ring, means: &mut [RingMean]) {
        let along = Complex64::I * kappa * direction.axial;
        let across = Complex64::I * kappa * direction.radius;
        let phase = (along * ring.axial).exp();
        let bessels = &mut self.waves;
        modified_bessels(across * ring.radius, means.len(), bessels);
        for (order, mean) in means.iter_mut().enumerate() {
            let value = phase * bessels[order];
            let slope = 0.5 * (bessels[order.abs_diff(1)] + bessels[order + 1]);
            *mean = RingMean { value, axial: along * value, radial: phase * across * slope };
        }
    }

    /// Of Green's function, for each order from 0. The `target` lies at θ = 0, and off the ring.
    pub fn green_means(&mut self, kappa: Complex64, target: Ring, ring: Ring, means: &mut [RingMean]) {
        let axial_gap = ring.axial - target.axial;
        let radial_gap = ring.radius - target.radius;
        let gap = axial_gap.hypot(radial_gap);
        // ρ² = gap² + chord²·sin²(θ/2).
        let chord = 2.0 * (ring.radius * target.radius).sqrt();
        let phase_rate = kappa.norm() * ring.radius.min(target.radius);
        self.choose_rule(means.len() as f64, phase_rate, 2.0 * (gap / chord).asinh());
        self.versines.clear();
        self.versines.extend(self.rule.iter().map(|(angle, _)| 2.0 * (angle / 2.0).sin().powi(2)));
        self.distances.clear();
        let steepness = (chord / gap).powi(2) / 2.0;
        self.distances.extend(self.versines.iter().map(|versine| gap * (1.0 + steepness * versine).sqrt()));

        means.fill(RingMean::default());
        for (index, green) in green::in_space(kappa, &self.distances, &mut self.waves).enumerate() {
            let weight = self.rule[index].1;
            let versine = self.versines[index];
            let radial = green.slope * (radial_gap + target.radius * versine);
            let cosine = 1.0 - versine;
            // The weight times cos (m − 1)θ and cos mθ.
            let mut previous = weight * cosine;
            let mut current = weight;
            for mean in means.iter_mut() {
                mean.value += green.value * current;
                mean.axial += green.slope * (axial_gap * current);
                mean.radial += radial * current;
                (previous, current) = (current, 2.0 * cosine * current - previous);
            }
        }
    }

    /// Equal steps, or panels that grow away from θ = 0 if those need fewer points. The integrand is singular at
    /// θ = ±i·`clearance`.
    fn choose_rule(&mut self, orders: f64, phase_rate: f64, clearance: f64) {
        let bandwidth = orders + phase_rate + 8.0 * phase_rate.cbrt() + 4.0;
        let steps = ((bandwidth + NEGLIGIBLE / clearance) / 2.0).ceil();
        let widest = (PHASE_PER_PANEL / (orders + phase_rate)).min(PI / 2.0);
        let narrowest = clearance.max(f64::EPSILON).min(widest);
        let panels = PI / widest + (widest / narrowest).log2() + 1.0;
        self.rule.clear();
        if steps <= panels * PANEL.len() as f64 {
            self.rule.extend((0..steps as usize).map(|step| (PI * (step as f64 + 0.5) / steps, 1.0 / steps)));
            return;
        }
        let mut start = 0f64;
        while start < PI {
            let end = (start + start.max(narrowest).min(widest)).min(PI);
            let width = end - start;
            self.rule.extend(PANEL.iter().map(|(at, weight)| (start + width * at, weight * width / PI)));
            start = end;
        }
    }
}

/// Iₘ(a), the mean of exp(a cos θ) cos mθ, from m = 0 to at least `highest`. This is Miller's backward recurrence, scaled
/// by exp(a) = I₀ + 2ΣIₘ, which does not cancel for Re a ≥ 0.
fn modified_bessels(argument: Complex64, highest: usize, values: &mut Vec<Complex64>) {
    const LARGE: f64 = 1e100;
    let size = argument.norm();
    let start = highest.max(size as usize) + 12 + (11.0 * size.cbrt()) as usize;
    values.clear();
    values.resize(start + 2, Complex64::ZERO);
    if size < 1e-30 {
        values[0] = Complex64::ONE;
        return;
    }
    let step = 2.0 / argument;
    values[start] = Complex64::ONE;
    for order in (1..=start).rev() {
        values[order - 1] = step * order as f64 * values[order] + values[order + 1];
        if values[order - 1].l1_norm() > LARGE {
            values[order - 1..].iter_mut().for_each(|value| *value /= LARGE);
        }
    }
    let scale = argument.exp() / (2.0 * values.iter().sum::<Complex64>() - values[0]);
    values.truncate(highest + 1);
    values.iter_mut().for_each(|value| *value *= scale);
}
