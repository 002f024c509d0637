//! Rational interpolants of vectors, in barycentric form: Σ wⱼfⱼ/(s − sⱼ) over Σ wⱼ/(s − sⱼ).

use super::dense::eigenpairs;
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Mat, Par};
use num_complex::Complex64;

/// A vector at a real point.
pub(super) struct RealSample {
    pub at: f64,
    pub values: Vec<Complex64>,
}

pub(super) struct Barycentric {
    /// The indices of the samples that it passes through.
    pub picks: Vec<usize>,
    nodes: Vec<f64>,
    weights: Vec<Complex64>,
}

impl Barycentric {
    pub fn polynomial(samples: &[RealSample], picks: Vec<usize>) -> Self {
        let nodes: Vec<f64> = picks.iter().map(|&pick| samples[pick].at).collect();
        let weight = |j: usize| others(&nodes, j).map(|other| nodes[j] - other).product::<f64>().recip().into();
        Self { weights: (0..nodes.len()).map(weight).collect(), nodes, picks }
    }

    /// With the weights that suit every other sample best, as in the AAA algorithm of Nakatsukasa, Sète and Trefethen.
    pub fn fitted(samples: &[RealSample], picks: Vec<usize>) -> Self {
        let nodes: Vec<f64> = picks.iter().map(|&pick| samples[pick].at).collect();
        let free: Vec<usize> = (0..samples.len()).step_by(2).filter(|index| !picks.contains(index)).collect();
        let length = samples[0].values.len();
        let loewner = Mat::from_fn(free.len() * length, picks.len(), |row, j| {
            let sample = &samples[free[row / length]];
            let value = sample.values[row % length];
            (value - samples[picks[j]].values[row % length]) / ((sample.at - nodes[j]) * (1.0 + value.norm()))
        });
        Self { weights: least_singular_vector(loewner), nodes, picks }
    }

    /// What multiplies each of its samples at a point.
    pub fn factors(&self, s: Complex64) -> Vec<Complex64> {
        self.taylor(s, 0.0).swap_remove(0)
    }

    /// The coefficients of tᵏ in the numerators of those at s = `centre` + t·`radius`, over the denominator at the centre.
    pub fn taylor(&self, centre: Complex64, radius: f64) -> Vec<Vec<Complex64>> {
        let count = self.nodes.len();
        let numerator = |j: usize| {
            let mut series = vec![Complex64::ZERO; count];
            series[0] = self.weights[j];
            for node in others(&self.nodes, j) {
                (1..count).rev().for_each(|k| series[k] = series[k] * (centre - node) + series[k - 1] * radius);
                series[0] *= centre - node;
            }
            series
        };
        let numerators: Vec<Vec<Complex64>> = (0..count).map(numerator).collect();
        let denominator: Complex64 = numerators.iter().map(|series| series[0]).sum();
        (0..count).map(|k| numerators.iter().map(|series| series[k] / denominator).collect()).collect()
    }

    /// The zeros of its denominator, if the nodes are about 1.
    pub fn poles(&self) -> Vec<Complex64> {
        let centre = Complex64::new(0.7, -0.6);
        let series: Vec<Complex64> = self.taylor(centre, 1.0).iter().map(|factors| factors.iter().sum()).collect();
        let degree = series.len() - 1;
        let companion =
            Mat::from_fn(degree, degree, |i, j| if i == 0 { -series[j + 1] } else { f64::from(i == j + 1).into() });
        let inverses = eigenpairs(companion.as_ref()).map_or(Vec::new(), |(values, _)| values);
        inverses.into_iter().map(|inverse| centre + inverse.inv()).filter(|pole| pole.is_finite()).collect()
    }

    /// The largest size of its residues at a pole, over that of the pole.
    pub fn residue(&self, samples: &[RealSample], pole: Complex64) -> f64 {
        const STEP: f64 = 1e-7;
        let [above, below] = [1.0 + STEP, 1.0 - STEP].map(|factor| self.values(samples, factor * pole));
        above.iter().zip(below).map(|(above, below)| (above - below).norm() * STEP / 2.0).fold(0.0, f64::max)
    }

    fn values(&self, samples: &[RealSample], s: Complex64) -> Vec<Complex64> {
        let factors = self.factors(s);
        let value = |at: usize| factors.iter().zip(&self.picks).map(|(it, &pick)| it * samples[pick].values[at]).sum();
        (0..samples[0].values.len()).map(value).collect()
    }

    /// Its error at each sample, relative where that is large.
    pub fn misfits(&self, samples: &[RealSample]) -> Vec<f64> {
        let misfit = |sample: &RealSample| {
            let pairs = self.values(samples, sample.at.into()).into_iter().zip(&sample.values);
            let errors = pairs.map(|(own, value)| (own - value).norm() / (1.0 + value.norm()));
            // NaN counts as the worst.
            errors.map(|error| error.min(1e9)).fold(0.0, f64::max)
        };
        samples.iter().map(misfit).collect()
    }
}

fn others(nodes: &[f64], j: usize) -> impl Iterator<Item = f64> {
    nodes[..j].iter().chain(&nodes[j + 1..]).copied()
}

/// By inverse iteration with the triangle of Gram and Schmidt.
fn least_singular_vector(mut matrix: Mat<Complex64>) -> Vec<Complex64> {
    let count = matrix.ncols();
    let floor = 1e-17 * matrix.norm_l2();
    let mut triangle = Mat::<Complex64>::zeros(count, count);
    for j in 0..count {
        let own = matrix.col_as_slice(j).to_vec();
        let length = matrix.col(j).norm_l2().max(floor);
        triangle[(j, j)] = length.into();
        for later in j + 1..count {
            let column = matrix.col_as_slice_mut(later);
            let overlap = own.iter().zip(&*column).map(|(a, b)| a.conj() * b).sum::<Complex64>() / length;
            column.iter_mut().zip(&own).for_each(|(entry, value)| *entry -= overlap / length * value);
            triangle[(j, later)] = overlap;
        }
    }
    let adjoint = Mat::from_fn(count, count, |i, j| triangle[(j, i)].conj());
    let mut vector = Mat::from_fn(count, 1, |row, _| Complex64::cis((row * row) as f64));
    for _ in 0..20 {
        solve_lower_triangular_in_place(adjoint.as_ref(), vector.as_mut(), Par::Seq);
        solve_upper_triangular_in_place(triangle.as_ref(), vector.as_mut(), Par::Seq);
        let length = vector.norm_l2();
        vector.col_as_slice_mut(0).iter_mut().for_each(|entry| *entry /= length);
    }
    vector.col_as_slice(0).to_vec()
}
