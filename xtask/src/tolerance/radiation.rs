//! Probes close to a point source, and far fields.

use super::corners::CornerMode;
use super::problems::{self, Dice, Known, hankel, in_2d_or_3d, uneven_box};
use super::trial::Trial;
use crate::grids::box_without;
use helmdg::mesh::unit_vector;
use helmdg::{Boundary, Complex64, Layer, Problem, Source, Value};
use std::array::from_fn;
use std::f64::consts::{FRAC_PI_4, PI, TAU};

const I: Complex64 = Complex64::I;

/// The field of a unit point source in free space, and its derivative along `normal`.
fn monopole<const D: usize>(k: f64, source: [f64; D], x: [f64; D], normal: [f64; D]) -> [Complex64; 2] {
    let r = (0..D).map(|axis| (x[axis] - source[axis]).powi(2)).sum::<f64>().sqrt();
    let cosine = (0..D).map(|axis| (x[axis] - source[axis]) * normal[axis]).sum::<f64>() / r;
    if D == 2 {
        return [-I / 4.0 * hankel(0, k * r), I / 4.0 * k * hankel(1, k * r) * cosine];
    }
    let value = Complex64::cis(-k * r) / (4.0 * PI * r);
    [value, -value * (I * k + 1.0 / r) * cosine]
}

/// Data for a wall, from a point and its normal.
fn on_wall<const D: usize>(data: impl Fn([f64; D], [f64; D]) -> Complex64 + Send + Sync + 'static) -> Value<D> {
    Value::batch(move |samples, values| {
        let all = values.iter_mut().zip(samples.points).zip(samples.normals);
        all.for_each(|((value, &x), &normal)| *value = data(x, normal));
    })
}

/// The probes are from a fifth of a cell to one cell from the source. The walls have the data of its free field.
pub fn microphones<const D: usize>(dice: &mut Dice) -> Trial<D> {
    let cells = in_2d_or_3d::<D, _>(dice.count(5, 12), 4);
    let k = cells as f64 * in_2d_or_3d::<D, _>(dice.between(0.5, 4.0), dice.between(0.4, 1.5));
    let source = dice.direction::<D>().map(|x| 0.2 * x);
    let passes = on_wall(move |x, normal| {
        let [value, slope] = monopole(k, source, x, normal);
        slope + I * k * value
    });
    let problem = Problem::new(uneven_box(cells, dice));
    let sides = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"].into_iter().take(2 * D);
    let problem = problem.boundary(sides, Boundary::absorbing(passes)).source(Source::point(source, 1.0));
    let probes = [0.2..0.35, 0.35..0.6, 0.6..1.0].map(|range| {
        let distance = dice.between(range.start, range.end) / cells as f64;
        let direction = unit_vector(dice.direction::<D>()).expect("the direction is not zero");
        from_fn(|axis| source[axis] + distance * direction[axis])
    });
    let truth = Box::new(move |x| monopole(k, source, x, [0.0; D])[0]);
    let tolerance = dice.tolerance(in_2d_or_3d::<D, _>(6, 3));
    Trial::new(Known { problem, k, tolerance, truth }).with_probes(probes.into())
}

/// A cube radiates as a source at x inside it would, whose far field is exp(ik d·x)/4π in the direction d.
pub fn cube(dice: &mut Dice) -> Trial<3> {
    let k = dice.between(4.0, 8.0);
    let source = dice.direction::<3>().map(|x| 0.05 * x);
    let mesh = box_without([-0.75; 3], [0.75; 3], 6, |x| x.iter().all(|x| x.abs() < 0.25 + 1e-9));
    let vibration = on_wall(move |x, normal| monopole(k, source, x, normal)[1]);
    let problem = Problem::new(mesh).layer(Layer::boxed(0.25)).boundary(["cut"], Boundary::neumann(vibration));
    let truth = Box::new(move |x| monopole(k, source, x, [0.0; 3])[0]);
    let towards = |direction: [f64; 3]| {
        let ahead: f64 = (0..3).map(|axis| direction[axis] * source[axis]).sum();
        (direction, Complex64::cis(k * ahead) / (4.0 * PI))
    };
    let mut trial = Trial::new(Known { problem, k, tolerance: 1e-2, truth });
    trial.far_field = (0..12).filter_map(|_| unit_vector(dice.direction())).map(towards).collect();
    trial
}

/// Adds the far field in 24 directions, from the Fourier series of what radiates through a circle:
/// Hₙ(kr) ≈ iⁿ √(2/πkr) exp(−ikr + iπ/4).
fn with_far_field(known: Known<2>, radius: f64, incident: impl Fn([f64; 2]) -> Complex64) -> Trial<2> {
    let k = known.k;
    let highest = (k * radius) as i32 + 25;
    let count = 2 * highest + 1;
    let angles = (0..count).map(|step| TAU * f64::from(step) / f64::from(count));
    let radiated = |angle: f64| {
        let x = [radius * angle.cos(), radius * angle.sin()];
        (angle, (known.truth)(x) - incident(x))
    };
    let samples: Vec<_> = angles.map(radiated).collect();
    let coefficient = |n: i32| {
        let sum: Complex64 = samples.iter().map(|(angle, u)| u * Complex64::cis(-f64::from(n) * angle)).sum();
        let outgoing = I.powi(n) * Complex64::from_polar((2.0 / (PI * k)).sqrt(), FRAC_PI_4);
        (f64::from(n), sum / f64::from(count) / hankel(n, k * radius) * outgoing)
    };
    let series: Vec<_> = (-highest..=highest).map(coefficient).collect();
    let towards = |angle: f64| {
        ([angle.cos(), angle.sin()], series.iter().map(|(n, size)| size * Complex64::cis(n * angle)).sum())
    };
    let mut trial = Trial::new(known);
    trial.far_field = (0..24).map(|step| towards(TAU * f64::from(step) / 24.0)).collect();
    trial
}

/// With probes in the disk's shadow.
pub fn disk(dice: &mut Dice) -> Trial<2> {
    let known = problems::disk(dice);
    let k = known.k;
    with_far_field(known, 1.8, |[x, _]| Complex64::cis(-k * x)).with_probes(vec![[1.1, 0.2], [1.3, -0.05], [1.5, 0.3]])
}

/// A square block radiates as a source inside it would. A volume source adds the singular mode of its corner at the
/// origin, times χ = exp(−(r/0.4)⁴), which is nothing at the other corners and in the layer.
pub fn block(dice: &mut Dice) -> Trial<2> {
    let k = dice.between(2.0, 10.0);
    let inside = [dice.between(0.3, 0.7), dice.between(-0.7, -0.3)];
    let mode = CornerMode { order: 2.0 / 3.0, phase: 0.0, weight: dice.between(0.1, 0.5).into() };
    // χ times the mode, and −(Δ + k²) of that.
    let singular = move |[x, y]: [f64; 2]| {
        let r = x.hypot(y);
        if r > 1.0 {
            return [Complex64::ZERO; 2];
        }
        let [value, outward, _] = mode.at(k, r, (y.atan2(x) + FRAC_PI_4).rem_euclid(TAU) - FRAC_PI_4);
        let power = (r / 0.4).powi(4);
        let rate = 4.0 * r * r / 0.4_f64.powi(4);
        [value, rate * (2.0 * r * outward + 4.0 * (1.0 - power) * value)].map(|part| part * (-power).exp())
    };
    let cells = 8 * dice.count(2, 3);
    let mesh = box_without([-1.5, -2.5], [2.5, 1.5], cells, |[x, y]| (x - 0.5).abs().max((y + 0.5).abs()) < 0.5 + 1e-9);
    let problem =
        Problem::new(mesh).layer(Layer::boxed(0.5)).source(Source::volume(Value::at(move |x| singular(x)[1])));
    let vibration = on_wall(move |x, normal| monopole(k, inside, x, normal)[1]);
    let problem = problem.boundary(["cut"], Boundary::neumann(vibration));
    let truth = Box::new(move |x| monopole(k, inside, x, [0.0; 2])[0] + singular(x)[0]);
    with_far_field(Known { problem, k, tolerance: dice.tolerance(6), truth }, 2.0, |_| Complex64::ZERO)
}
