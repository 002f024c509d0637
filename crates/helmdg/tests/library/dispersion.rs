//! Discrete wave numbers against an independent program, closed forms and solves.

use crate::{assert_close, methods};
use helmdg::{AnalysisError, Boundary, Complex64, Error, Mesh, Method, Penalty, Problem, dispersion, solve};

#[test]
fn degree_one_matches_an_independent_program() {
    let [ldg1_paper, ldg1_upwind] = [Penalty::paper(), Penalty::upwind()].map(|it| Method::ldg1(1).with_penalty(it));
    let (ldg2_paper, ldg2_upwind, fem) =
        (Method::ldg2(1).with_penalty(Penalty::paper()), Method::ldg2(1), Method::fem(1));
    let rows = [
        (&ldg1_paper, 0.25, 0.0, [1.0017456866, -0.00105123]),
        (&ldg1_paper, 1.0, 0.0, [1.0305422612, -0.0183970723]),
        (&ldg1_paper, 1.0, 45.0, [1.0066732602, -0.0170369445]),
        (&ldg1_paper, 1.0, 135.0, [1.0067149342, -0.0170283601]),
        (&ldg2_paper, 0.25, 0.0, [0.9996603991, -0.0004901379]),
        (&ldg2_paper, 1.0, 0.0, [0.9943713735, -0.0082432786]),
        (&ldg2_paper, 1.0, 45.0, [0.9863079883, -0.0138858339]),
        (&ldg2_paper, 1.0, 135.0, [0.998746566, -0.0023509638]),
        (&ldg1_upwind, 0.25, 0.0, [1.0011741358, -0.0189605142]),
        (&ldg1_upwind, 1.0, 0.0, [1.0073627795, -0.1059645429]),
        (&ldg1_upwind, 1.0, 45.0, [0.9932218581, -0.0849994527]),
        (&ldg1_upwind, 1.0, 135.0, [0.9975838489, -0.0750927588]),
        (&ldg2_upwind, 0.25, 0.0, [0.9999960814, -0.0001081771]),
        (&ldg2_upwind, 1.0, 0.0, [0.9989659609, -0.0065886007]),
        (&ldg2_upwind, 1.0, 45.0, [0.9974253139, -0.0121557716]),
        (&ldg2_upwind, 1.0, 135.0, [0.9996801905, -0.002369932]),
        (&fem, 0.25, 0.0, [0.997414015, 0.0]),
        (&fem, 1.0, 0.0, [0.9625507479, 0.0]),
        (&fem, 1.0, 45.0, [0.9164872797, 0.0]),
        (&fem, 1.0, 135.0, [0.9802761422, 0.0]),
    ];
    for (method, kh, degrees, [re, im]) in rows {
        let (sin, cos) = f64::to_radians(degrees).sin_cos();
        assert_close(dispersion(method, kh, [cos, sin]).unwrap(), Complex64::new(re, im), 1e-9, (method, kh, degrees));
    }
}

#[test]
fn linear_elements_follow_their_closed_form_into_the_stop_band() {
    for kh in [1e-7, 1e-3, 0.9, 3.0, 3.6f64] {
        // sin²(k_h h/2) = 3(kh)²/(12 + 2(kh)²)
        let root = 2.0 * Complex64::from(3.0 * kh * kh / (12.0 + 2.0 * kh * kh)).sqrt().asin();
        let expected = if kh < 3.4 { 2.0 * (kh / (4.0 + kh * kh / 1.5).sqrt()).asin() } else { root.re };
        let expected = Complex64::new(expected, if kh < 3.4 { 0.0 } else { -root.im.abs() }) / kh;
        assert_close(dispersion(&Method::fem(1), kh, [-2.0, 0.0]).unwrap(), expected, 1e-13, kh);
        assert_close(dispersion(&Method::fem(1), kh, [0.0, 0.0, 1.0]).unwrap(), expected, 1e-13, kh);
    }
}

#[test]
fn resolved_waves_are_exact_to_rounding() {
    for kh in [1e-5, 1e-3, 0.1, 1.0, std::f64::consts::PI] {
        for method in methods(12).into_iter().chain([Method::ldg2(12).with_penalty(Penalty::paper())]) {
            for direction in [[1.0, 0.0], [0.6, 0.8]] {
                assert_close(dispersion(&method, kh, direction).unwrap(), Complex64::ONE, 2e-12, (&method, kh));
            }
        }
    }
    for method in methods(4) {
        assert_close(dispersion(&method, 1e-3, [1.0, 2.0, -2.0]).unwrap(), Complex64::ONE, 2e-12, &method);
    }
}

#[test]
fn a_wave_in_a_duct_has_the_predicted_wave_number() {
    // The walls disturb the pattern of the wave a little, so the errors agree only roughly.
    for (method, kh) in methods(3).map(|method| (method, 2.5)).into_iter().chain([(Method::ldg2(6), 8.0)]) {
        let duct = Problem::new(Mesh::cuboid([0.0; 2], [60.0, 12.0], [60, 12]).unwrap());
        let duct = duct.boundary(["ymin", "ymax"], Boundary::hard()).boundary(["xmin"], Boundary::absorbing(1.0));
        let solution = solve(&duct, kh, &method).unwrap();
        let mean = |x: f64| (0..12).map(|row| solution.at([x, f64::from(row) + 0.2]).unwrap()).sum::<Complex64>();
        let drift = (mean(55.5) / mean(5.5) * Complex64::cis(50.0 * kh)).ln() * Complex64::I / (50.0 * kh);
        let predicted = dispersion(&method, kh, [1.0, 0.0]).unwrap() - 1.0;
        assert_close(drift, predicted, 0.15 * predicted.norm(), &method);
    }
}

#[test]
fn errors_fall_at_the_known_orders_in_3d() {
    for (method, order) in [(Method::fem(2), 4.0), (Method::ldg1(2), 4.0), (Method::ldg2(2), 5.0)] {
        let [coarse, fine] = [0.4, 0.2].map(|kh| (dispersion(&method, kh, [1.0, 2.0, 2.0]).unwrap() - 1.0).norm());
        assert!(((coarse / fine).log2() - order).abs() < 0.15, "{method:?}: {coarse:e}, {fine:e}");
    }
}

#[test]
fn what_is_no_wave_is_refused() {
    let method = Method::ldg2(2);
    assert!(matches!(dispersion(&method, 1000.0, [1.0, 0.0]), Err(Error::NoWave { .. })));
    assert!(matches!(dispersion(&Method::fem(1), 6.0, [1.0, 0.0]), Err(Error::NoWave { .. })));
    assert!(matches!(dispersion(&method, 1.0, [0.0; 2]), Err(Error::Analysis(AnalysisError::Direction(_)))));
    assert!(matches!(dispersion(&method, f64::NAN, [1.0; 2]), Err(Error::Problem(_))));
    assert!(matches!(dispersion(&Method::ldg2(13), 1.0, [1.0; 2]), Err(Error::Problem(_))));
}
