//! Exact solutions, norms and far fields against values from outside the crate.

use helmdg_analysis::radiation::{
    AzimuthalOrder, DirectionCircle, RadiatorBlock, Reach, Spread, Summation, WaveKernel,
};
use helmdg_analysis::{AnalysisError, FarField, PlaneWave, RadialBessel, best_possible_h1, errors};
use helmdg_fem_core::faer::Mat;
use helmdg_fem_core::{Field, Jet, Smooth};
use helmdg_mesh::Mesh;
use num_complex::Complex64;
use std::f64::consts::PI;
use std::sync::Arc;

/// k, r, u and du/dr, from mpmath at 30 digits. SciPy agrees on u to 1e-13.
const BESSEL: [[f64; 6]; 25] = [
    [1.0, 0.0, -5.84704867950255e-03, -5.21234458589094e-01, 0.00000000000000e+00, 0.00000000000000e+00],
    [1.0, 1e-09, -5.84704867950255e-03, -5.21234458589094e-01, -4.97076475660249e-10, 2.60617229294547e-10],
    [1.0, 0.013, -5.88905090053373e-03, -5.21212436665826e-01, -6.46176613441098e-03, 3.38795240932650e-03],
    [1.0, 0.37, -3.93880200096122e-02, -5.03547267116116e-01, -1.78699938925462e-01, 9.47876300946227e-02],
    [1.0, 0.707, -1.23712796226985e-01, -4.58106636763945e-01, -3.15747135911606e-01, 1.72981126068183e-01],
    [10.0, 0.0, -1.92921387748297e-01, -2.72982696826229e-01, 0.00000000000000e+00, 0.00000000000000e+00],
    [10.0, 1e-09, -1.92921387748297e-01, -2.72982696826229e-01, 4.64606938741487e-09, 1.36491348413115e-08],
    [10.0, 0.013, -1.92528912107544e-01, -2.71830562588337e-01, 6.03628248647310e-02, 1.77064177427944e-01],
    [10.0, 0.37, 3.21330620314835e-02, 1.08982937570752e-01, 6.87527404892748e-01, 1.46957471556664e-01],
    [10.0, 0.707, -1.71701028869283e-02, -8.18054647805986e-02, -6.60480363121320e-01, 4.43854285181179e-02],
    [50.0, 0.0, -1.05862392017242e-01, -1.25878549724073e-01, 0.00000000000000e+00, 0.00000000000000e+00],
    [50.0, 1e-09, -1.05862392017242e-01, -1.25878549724073e-01, 1.07327990021553e-07, 1.57348187155091e-07],
    [50.0, 0.013, -9.69934583759267e-02, -1.12929629936959e-01, 1.33394683994830e+00, 1.93938218379832e+00],
    [50.0, 0.37, 9.07834887113905e-03, -9.71339581038826e-03, -7.06164807640421e-01, -1.04878004698520e+00],
    [50.0, 0.707, 2.84788644323253e-03, 1.68916726440739e-02, 6.97158536551807e-01, -1.49405727918330e-02],
    [200.0, 0.0, -5.75970386663446e-02, -6.26517877355234e-02, 0.00000000000000e+00, 0.00000000000000e+00],
    [200.0, 1e-09, -5.75970386663441e-02, -6.26517877355227e-02, 1.05194077332689e-06, 1.25303575471046e-06],
    [200.0, 0.013, 1.77525970664039e-03, 6.06500345463026e-03, 5.37886447498298e+00, 5.89952121917328e+00],
    [200.0, 0.37, 4.20607459798604e-03, 3.35041569260540e-03, 3.18474676412660e-02, -9.54132573827944e-01],
    [200.0, 0.707, -1.94763173544548e-03, 3.05302977242202e-03, 6.03643361238753e-01, 5.75819749902913e-01],
    [1000.0, 0.0, -2.70323983352126e-02, -2.80123616940841e-02, 0.00000000000000e+00, 0.00000000000000e+00],
    [1000.0, 1e-09, -2.70323983352060e-02, -2.80123616940771e-02, 1.30161991676047e-05, 1.40061808470403e-05],
    [1000.0, 0.013, -4.89318814633674e-03, -5.79648882373350e-03, -2.39135068406057e+00, -1.96977470965872e+00],
    [1000.0, 0.37, 6.70114081487030e-04, -8.95293950782191e-05, -5.08942849344922e-01, -1.15837922510671e+00],
    [1000.0, 0.707, -3.17249979941050e-04, 6.72253158660718e-04, 6.45697142038206e-01, 5.04156836302616e-01],
];

#[test]
fn the_bessel_solution_has_eleven_digits() {
    for rows in BESSEL.chunks(5) {
        let largest = |at: usize| rows.iter().map(|row| row[at].hypot(row[at + 1])).fold(0.0, f64::max);
        for &[k, r, u_re, u_im, slope_re, slope_im] in rows {
            let jet = RadialBessel::new(k).unwrap().jet([0.6 * r, -0.8 * r]);
            let slope = Complex64::new(slope_re, slope_im);
            assert!((jet.value - Complex64::new(u_re, u_im)).norm() < 1e-11 * largest(2), "k = {k}, r = {r}");
            assert!(
                (jet.gradient[0] - 0.6 * slope).norm() + (jet.gradient[1] + 0.8 * slope).norm() < 1e-11 * largest(4)
            );
        }
    }
}

fn check_laplacian<const D: usize>(exact: &impl Smooth<D>, point: [f64; D]) {
    let slope = |axis: usize, step: f64| {
        exact.jet(std::array::from_fn(|i| point[i] + step * f64::from(i == axis))).gradient[axis]
    };
    let differences: Complex64 = (0..D).map(|axis| (slope(axis, 1e-5) - slope(axis, -1e-5)) / 2e-5).sum();
    assert!((differences / exact.jet(point).laplacian - 1.0).norm() < 1e-7);
}

#[test]
fn laplacians_match_differences() {
    let bessel = RadialBessel::new(7.0).unwrap();
    [[0.0; 2], [0.3, 0.2]].into_iter().for_each(|point| check_laplacian(&bessel, point));
    [[0.0; 3], [0.3, 0.2, -0.1]].into_iter().for_each(|point| check_laplacian(&bessel, point));
    check_laplacian(&PlaneWave::new(7.0, [1.0, 2.0, 2.0]).unwrap(), [0.1, 0.2, 0.3]);
}

#[test]
fn scilib_agrees_where_its_series_converges() {
    use scilib::math::bessel::j_n;
    let j = |order: i32, x: f64| j_n(order, x);
    for (k, r) in [(1.0, 0.5), (2.5, 0.7), (4.0, 1.0)] {
        let expected = f64::cos(k * r) / k - Complex64::cis(k) / (k * Complex64::new(j(0, k), j(1, k))) * j(0, k * r);
        assert!((RadialBessel::new(k).unwrap().jet([r, 0.0]).value - expected).norm() < 1e-9);
    }
}

#[test]
fn bad_wave_numbers_are_named() {
    assert_eq!(RadialBessel::new(-2.0).unwrap_err(), AnalysisError::Wavenumber(-2.0));
    assert!(RadialBessel::new(f64::NAN).unwrap_err().to_string().contains("NaN"));
    assert_eq!(PlaneWave::new(1.0, [0.0; 2]).unwrap_err(), AnalysisError::Direction(vec![0.0; 2]));
}

#[test]
fn norms_match_closed_forms() {
    // The interpolant of x² is off by s(h − s) on each strip: ‖e‖² = h⁴/30 and ‖∇e‖² = h²/3.
    let (mesh, h) = (Mesh::cuboid([0.0; 2], [1.0; 2], [4, 4]).unwrap(), 0.25);
    let c = Complex64::new(0.6, 0.8);
    let exact = |[x, _]: [f64; 2]| Jet { value: c * x * x, gradient: [2.0 * c * x, 0.0.into()], laplacian: 2.0 * c };
    let field = Field::interpolate(mesh, 1, |x| exact(x).value);
    let flux = [0, 1].map(|c| Field::interpolate(field.mesh().clone(), 1, |x| exact(x).gradient[c]));
    let found = errors(&field, Some(&flux), &exact, 0.0);
    assert!((found.absolute.l2 - h * h / 30f64.sqrt()).abs() < 1e-14 && found.absolute.flux < 1e-14);
    assert!(
        (found.real_part.h1 - 0.6 * h / 3f64.sqrt()).abs() < 1e-14 && (found.relative().h1 - h / 2.0).abs() < 1e-14
    );
}

#[test]
fn the_best_linear_error_matches_an_independent_program() {
    let mesh = Arc::new(Mesh::cuboid([-0.5; 2], [0.5; 2], [40, 40]).unwrap());
    assert!((best_possible_h1(mesh, &RadialBessel::new(10.0).unwrap(), 10.0) / 0.0600899329 - 1.0).abs() < 1e-8);
}

#[test]
fn a_monopole_has_its_far_field() {
    let (k, at) = (3.0, [0.03, -0.02, 0.01]);
    let mesh = Arc::new(Mesh::cuboid([-1.0; 3], [1.0; 3], [6; 3]).unwrap());
    let field = Field::interpolate(mesh.clone(), 5, |x| {
        let r = (0..3).map(|i| (x[i] - at[i]).powi(2)).sum::<f64>().sqrt();
        Complex64::cis(-k * r) / (4.0 * PI * r)
    });
    let far = FarField::new(&field, None, k.into(), |vertex| mesh.vertex(vertex).iter().all(|x| x.abs() < 0.9));
    assert!((far.amplitude([0.6, 0.0, 0.8]).unwrap() * 4.0 * PI - Complex64::cis(k * 0.026)).norm() < 1e-4);
}

/// What a monopole and a dipole along `axis` at one point give at some targets, as cos(mθ − 0.3) if it is a ring.
fn radiated(kernel: WaveKernel, order: usize, at: [f64; 3], axis: [f64; 3], targets: &[[f64; 3]]) -> Mat<Complex64> {
    let strengths = vec![vec![Complex64::ONE, Complex64::ZERO, Complex64::ZERO, Complex64::ONE]];
    let orders = [AzimuthalOrder { order, fields: vec![(0, 0.3), (1, 0.3)] }];
    let mut sums = Mat::zeros(targets.len(), 2);
    let block = RadiatorBlock { points: vec![at], axes: vec![axis], strengths };
    Summation { kernel, orders: &orders }.add(&block, targets, sums.as_mut());
    sums
}

#[test]
fn a_ring_is_the_mean_of_its_points() {
    const POINTS: usize = 20_000;
    let directions = [[1.0, 0.0, 0.0], [0.36, 0.48, -0.8]];
    let points = [[2.0, 0.0, 0.0], [0.302, 0.42, 0.56], [0.1, -0.4, 0.2], [3e3, 1e3, -2e3]];
    for (kappa, order) in [(Complex64::new(40.0, 0.0), 0), (Complex64::new(40.0, -1e-3), 23), (0.01.into(), 1)] {
        for (reach, targets) in [(Reach::Direction, &directions[..]), (Reach::Point, &points[..])] {
            let ring = WaveKernel { kappa, spread: Spread::Ring, reach };
            let found = radiated(ring, order, [0.3, 0.7, 0.0], [0.6, 0.8, 0.0], targets);
            for (row, target) in targets.iter().enumerate() {
                let mut mean = [Complex64::ZERO; 2];
                let mut size = [0.0; 2];
                for angle in (0..POINTS).map(|index| 2.0 * PI * index as f64 / POINTS as f64) {
                    let at = [0.3, 0.7 * angle.cos(), 0.7 * angle.sin()];
                    let axis = [0.6, 0.8 * angle.cos(), 0.8 * angle.sin()];
                    for (column, value) in in_space(kappa, reach, at, axis, *target).into_iter().enumerate() {
                        mean[column] += value * (order as f64 * angle - 0.3).cos() / POINTS as f64;
                        size[column] += value.norm() / POINTS as f64;
                    }
                }
                let errors = [0, 1].map(|column| (found[(row, column)] - mean[column]).norm() / size[column]);
                assert!(errors.iter().all(|&error| error < 1e-8), "{errors:?} at {target:?}, order {order}");
            }
        }
    }
}

/// The kernel of a point, and its derivative along an axis.
fn in_space(kappa: Complex64, reach: Reach, at: [f64; 3], axis: [f64; 3], target: [f64; 3]) -> [Complex64; 2] {
    let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    let slope = Complex64::I * kappa;
    if reach == Reach::Direction {
        let wave = (slope * dot(target, at)).exp() / (4.0 * PI);
        return [wave, slope * dot(target, axis) * wave];
    }
    let offset = [0, 1, 2].map(|i| at[i] - target[i]);
    let distance = dot(offset, offset).sqrt();
    let green = (-slope * distance).exp() / (4.0 * PI * distance);
    [green, -(slope + 1.0 / distance) * green * dot(offset, axis) / distance]
}

#[test]
fn a_few_directions_give_all_of_their_plane() {
    let kappa = Complex64::new(30.0, -1.0);
    let (at, axis) = ([5.5, -2.6, 1.6], [0.0, 0.6, 0.8]);
    let tilted = |angle: f64| [angle.cos(), 0.6 * angle.sin(), 0.8 * angle.sin()];
    let mut directions: Vec<[f64; 3]> = (0..500).map(|index| tilted(0.0123 * f64::from(index))).collect();
    let circle = DirectionCircle::new(kappa, [5.0, -2.0, 1.0], 1.0, &directions).unwrap();
    let kernel = WaveKernel { kappa, spread: Spread::Point, reach: Reach::Direction };
    assert!(circle.samples().len() < 150);
    let found = circle.interpolate(&radiated(kernel, 0, at, axis, &circle.samples()), &directions);
    for (row, &direction) in directions.iter().enumerate() {
        let [wave, slope] = in_space(kappa, Reach::Direction, at, axis, direction);
        assert!((found[(row, 0)] - wave).norm() + (found[(row, 1)] - slope).norm() / 30.0 < 1e-11 * wave.norm());
    }
    directions.push([0.0, 1.0, 0.0]);
    assert!(DirectionCircle::new(kappa, [0.0; 3], 1.0, &directions).is_none());
}

#[test]
fn a_line_in_a_lossy_medium_has_hankels_function() {
    // κ, ρ, and −(i/4) H₀⁽²⁾(κρ) and its derivative, from mpmath.
    let rows = [
        [2.0, -0.5, 0.01, 6.3618050117e-01, -2.1095088499e-01, -1.5926805540e+01, 1.1113749876e-02],
        [2.0, -0.5, 30.0, -4.3794890395e-09, 6.4000968088e-09, 1.5063268835e-08, 5.4526559118e-09],
        [2.0, -1e-06, 2000000.0, 1.0787188007e-05, 8.1132979714e-06, 1.6226582459e-05, -2.1574386155e-05],
    ];
    for [re, im, distance, parts @ ..] in rows {
        let kernel = WaveKernel { kappa: Complex64::new(re, im), spread: Spread::Line, reach: Reach::Point };
        let found = radiated(kernel, 0, [distance, 0.0, 0.0], [1.0, 0.0, 0.0], &[[0.0; 3]]);
        for column in 0..2 {
            assert!(
                (found[(0, column)] / Complex64::new(parts[2 * column], parts[2 * column + 1]) - 1.0).norm() < 1e-8
            );
        }
    }
}
