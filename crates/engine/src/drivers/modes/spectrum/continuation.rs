//! The matrix at a complex frequency, as a sum of those at a few real ones.
//!
//! Formulas, closures and tables know only real frequencies. So a [`Sketch`] of the matrix is sampled at many, and the
//! simplest function that passes through them all is continued: one that is linear in ω², a quadratic in ω, or a rational one.

use super::rational::{Barycentric, RealSample};
use helmdg_ldg_forms::{FormError, Sketch};
use num_complex::Complex64;
use std::f64::consts::PI;

const SAMPLES: usize = 65;
const MOST_NODES: usize = 16;
/// What has kinks or noise gets no more nodes than this.
const MOST_ROUGH_NODES: usize = 6;
/// A misfit that ends the search for a better function.
const EXACT: f64 = 1e-12;
/// One that needs no correction.
const SMOOTH: f64 = 1e-9;
/// Modes crowd round a pole without end, so those within this share of its frequency are not sought.
pub(crate) const NEAR_POLE: f64 = 0.01;

pub(crate) struct Continuation {
    /// The real frequencies whose matrices it sums.
    pub nodes: Vec<f64>,
    pub poles: Vec<Complex64>,
    /// Its largest relative error on the real axis.
    pub misfit: f64,
    /// Whether all coefficients are real.
    pub is_real: bool,
    /// Whether only the mass changes with ω, and in proportion to ω².
    pub is_pencil: bool,
    function: Barycentric,
    /// It is a function of (ω/unit)^power, where the unit is the end of the interval.
    power: i32,
    interval: [f64; 2],
}

impl Continuation {
    /// From samples in an `interval`; three will do for what `is_quadratic`.
    pub fn new(
        interval: [f64; 2],
        is_quadratic: bool,
        sketch: &dyn Fn(f64) -> Result<Sketch, FormError>,
    ) -> Result<Self, FormError> {
        let count = if is_quadratic { 3 } else { SAMPLES };
        let [low, high] = interval;
        let spread = |index: usize| (low * (high / low).powf(chebyshev(index, count))).clamp(low, high);
        let omegas: Vec<f64> = (0..count).map(spread).collect();
        let sketches: Vec<Sketch> = omegas.iter().map(|&omega| sketch(omega)).collect::<Result<_, _>>()?;
        let values = normalised(&sketches);
        let in_variable = |power: i32| -> Vec<RealSample> {
            let sample =
                |index: usize| RealSample { at: (omegas[index] / high).powi(power), values: values[index].clone() };
            (0..count).map(sample).collect()
        };
        let in_square = in_variable(2);
        let line = Candidate::new(Barycentric::polynomial(&in_square, vec![0, count - 1]), &in_square);
        let (power, best) = if line.misfit < EXACT { (2, line) } else { (1, simplest(&in_variable(1))) };

        let is_constant =
            |kind: fn(&Sketch) -> [Complex64; 3]| sketches.iter().all(|it| kind(it) == kind(&sketches[0]));
        Ok(Self {
            nodes: best.function.picks.iter().map(|&pick| omegas[pick]).collect(),
            poles: best.poles.iter().map(|pole| pole * high).collect(),
            misfit: best.misfit,
            is_real: values.iter().flatten().all(|value| value.im.abs() < EXACT * (1.0 + value.re.abs())),
            is_pencil: power == 2
                && is_constant(|it| it.lightness)
                && is_constant(|it| it.walls)
                && sketches.iter().all(|it| it.links == Sketch::default().links),
            function: best.function,
            power,
            interval,
        })
    }

    /// Whether it is the matrix itself, but for rounding.
    pub fn is_smooth(&self) -> bool {
        self.misfit < SMOOTH
    }

    /// About what its misfit is multiplied by at a complex frequency: a power of the size of Bernstein's ellipse.
    pub fn amplification(&self, omega: Complex64) -> f64 {
        let [low, high] = self.interval;
        let z = (2.0 * omega - low - high) / (high - low);
        (z + (z - 1.0).sqrt() * (z + 1.0).sqrt()).norm().powi(self.nodes.len() as i32)
    }

    /// What multiplies the matrix of each node.
    pub fn factors(&self, omega: Complex64) -> Vec<Complex64> {
        self.function.factors(self.variable(omega))
    }

    /// The derivatives of those by ω.
    pub fn slopes(&self, omega: Complex64) -> Vec<Complex64> {
        let step = 1e-5 * omega.norm();
        let pairs = self.factors(omega + step).into_iter().zip(self.factors(omega - step));
        pairs.map(|(above, below)| (above - below) / (2.0 * step)).collect()
    }

    pub(super) fn variable(&self, omega: Complex64) -> Complex64 {
        (omega / self.interval[1]).powi(self.power)
    }

    pub(super) fn omega(&self, variable: Complex64) -> Complex64 {
        self.interval[1] * if self.power == 2 { variable.sqrt() } else { variable }
    }

    /// See [`Barycentric::taylor`].
    pub(super) fn taylor(&self, centre: Complex64, radius: f64) -> Vec<Vec<Complex64>> {
        self.function.taylor(centre, radius)
    }

    pub(super) fn is_near_pole(&self, omega: Complex64) -> bool {
        self.poles.iter().any(|pole| (omega - pole).norm() < NEAR_POLE * pole.norm())
    }
}

struct Candidate {
    function: Barycentric,
    misfit: f64,
    poles: Vec<Complex64>,
}

impl Candidate {
    fn new(function: Barycentric, samples: &[RealSample]) -> Self {
        Self { misfit: function.misfits(samples).into_iter().fold(0.0, f64::max), function, poles: Vec::new() }
    }

    /// A kink, and rounding too, is met by weak poles beside it, which mean nothing.
    fn is_believable(&self, samples: &[RealSample], polynomial: &Self) -> bool {
        let ends = [samples[0].at, samples[samples.len() - 1].at];
        if self.misfit >= SMOOTH {
            // Only a table of a resonance is so far from any polynomial.
            let resonates = polynomial.misfit > 0.12 && polynomial.misfit > 5.0 * self.misfit;
            let clearance = if resonates { 0.01 } else { 0.35 };
            let is_clear = |pole: &Complex64| (pole - pole.re.clamp(ends[0], ends[1])).norm() > clearance * pole.norm();
            return self.function.picks.len() <= MOST_ROUGH_NODES && self.poles.iter().all(is_clear);
        }
        // The samples between the nodes give away a kink, unless it is next to an end.
        let is_at_end = |pole: Complex64| ends.iter().any(|end| (pole / end - 1.0).norm() < 0.03);
        let least_residue = |pole: Complex64| if is_at_end(pole) { 1e-4 } else { SMOOTH };
        let is_in_reach =
            |pole: &&Complex64| pole.re > ends[0] / 1.1 && pole.re < 1.005 * ends[1] && pole.im.abs() < pole.re;
        self.poles.iter().filter(is_in_reach).all(|&pole| self.function.residue(samples, pole) > least_residue(pole))
    }
}

/// Of the polynomials and the rational functions through some samples.
fn simplest(samples: &[RealSample]) -> Candidate {
    let polynomial = |nodes: usize| {
        let picks = (0..nodes).map(|node| node * (samples.len() - 1) / (nodes - 1)).collect();
        Candidate::new(Barycentric::polynomial(samples, picks), samples)
    };
    let quadratic = polynomial(3);
    if quadratic.misfit < EXACT || samples.len() < SAMPLES {
        return quadratic;
    }
    let mut rationals: Vec<Candidate> = Vec::new();
    let mut picks = quadratic.function.picks.clone();
    while picks.len() <= MOST_NODES && rationals.last().is_none_or(|last| last.misfit >= EXACT) {
        let function = Barycentric::fitted(samples, picks.clone());
        // The odd samples are kept to judge it by.
        let misfits = function.misfits(samples);
        let free = (0..samples.len()).step_by(2).filter(|index| !picks.contains(index));
        picks.push(free.max_by(|&a, &b| misfits[a].total_cmp(&misfits[b])).unwrap_or_default());
        rationals.push(Candidate { poles: function.poles(), ..Candidate::new(function, samples) });
    }
    let cost = |it: &Candidate| it.misfit * (it.function.picks.len() as f64).exp2();
    let cheaper = |best: Candidate, other: Candidate| if cost(&other) < cost(&best) { other } else { best };
    let polynomial = (4..=MOST_ROUGH_NODES).map(polynomial).fold(quadratic, cheaper);
    rationals.retain(|rational| rational.is_believable(samples, &polynomial));
    rationals.into_iter().fold(polynomial, cheaper)
}

/// The points of Chebyshev and Lobatto, from 0 to 1.
fn chebyshev(index: usize, count: usize) -> f64 {
    (1.0 - (PI * index as f64 / (count - 1) as f64).cos()) / 2.0
}

/// The sums of each sketch, each kind over its median size.
fn normalised(sketches: &[Sketch]) -> Vec<Vec<Complex64>> {
    let median = |kind: usize| {
        let size = |sketch: &Sketch| sketch.kinds()[kind].iter().map(|sum| sum.norm()).fold(0.0, f64::max);
        let mut sizes: Vec<f64> = sketches.iter().map(size).filter(|&size| size > 0.0).collect();
        sizes.sort_by(f64::total_cmp);
        sizes.get(sizes.len() / 2).copied().unwrap_or(1.0)
    };
    let units: [f64; 4] = std::array::from_fn(median);
    let of_sketch = |sketch: &Sketch| {
        sketch.kinds().into_iter().zip(units).flat_map(|(sums, unit)| sums.map(|sum| sum / unit)).collect()
    };
    sketches.iter().map(of_sketch).collect()
}
