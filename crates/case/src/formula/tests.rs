use std::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex64;
use proptest::prelude::*;

use super::parser::MAX_NESTING;
use super::*;
use crate::input::tests::seeded;

fn parse(text: &str) -> Formula {
    Formula::parse(text, Variable::BOUNDARY).unwrap().with(Variable::K, 7.0)
}

fn value(text: &str, point: [f64; 3]) -> Complex64 {
    let mut value = Complex64::ZERO;
    let points = Points::<3, 0> { positions: &[point], normals: &[[0.0, 0.6, 0.8]], wavenumbers: &[] };
    parse(text).evaluate(points, |_, jet| value = jet.value);
    value
}

fn jet<const D: usize>(text: &str, point: [f64; D]) -> FormulaJet<D> {
    let mut result = FormulaJet::ZERO;
    parse(text).with_length(0.1).evaluate(Points::new(&[point]), |_, jet| result = jet);
    result
}

#[track_caller]
fn assert_close(text: &str, found: Complex64, expected: impl Into<Complex64>, tolerance: f64) {
    let expected = expected.into();
    assert!((found - expected).norm() <= tolerance * (1.0 + expected.norm()), "{text}: {found}, not {expected}");
}

#[test]
fn precedence_is_that_of_mathematics() {
    let cases = [
        ("-x^2", -9.0),
        ("2^3^2", 512.0),
        ("2**-y", 4.0),
        ("-2^2", -4.0),
        ("12/x/2", 2.0),
        ("1 - x - y", 0.0),
        ("2*-x + 1", -5.0),
        ("y^3", -8.0),
        ("y^x", -8.0),
        ("(x - 3)^0 + (x - 3)^2", 1.0),
        ("2j*1.5I + i*J", -4.0),
        (".5e1 + 1.E-1", 5.1),
        ("COS(Pi) − 2×X", -7.0),
        ("if(x > 2 and not y >= 0, 1, log(0))", 1.0),
        ("1 if x < 0 else 2 if y == -2 else 3", 2.0),
        ("(x != 3) || (z <= 6)", 1.0),
        ("min(x, y, z) + max(x, 1) + hypot(x, 4)", 6.0),
        ("r + 10*ny + 100*nz + k", 100.0),
        ("abs(x + 4i) + floor(y/4) + sign(y)", 3.0),
    ];
    for (text, expected) in cases {
        assert_close(text, value(text, [3.0, -2.0, 6.0]), expected, 1e-15);
    }
}

#[test]
fn the_sign_of_zero_picks_no_branch() {
    for text in ["-x", "0 - x", "conj(-x)", "-4", "-(4 + 0i)", "4*i*i", "x/-1"] {
        let at = |function: &str| value(&function.replace('#', text), [4.0, 0.0, 0.0]);
        assert_eq!(at("sqrt(#)"), Complex64::new(0.0, 2.0), "{text}");
        assert_eq!(at("(#)^0.5"), Complex64::new(0.0, 2.0), "{text}");
        assert_eq!(at("log(#)").im, PI, "{text}");
        assert_eq!(at("atan2(-y, #)").re, PI, "{text}");
    }
}

#[test]
fn functions_agree_with_scipy() {
    let cases = [
        ("j0(50)", 0.055812327669252086, 0.0),
        ("J1(200)", -0.05430453818237823, 0.0),
        ("y0(0.1)", -1.5342386513503667, 0.0),
        ("Y1(7)", -0.30266723702418485, 0.0),
        ("BesselJ(5, -3)", -0.043028434877047585, 0.0),
        ("besselj(-3, 2)", -0.12894324947440208, 0.0),
        ("besselj(2/3, 2 + 0.5i)", 0.6030829706978574, -0.13673335162939568),
        ("bessel_y(2, 2 + 0.5i)", -0.5918808177184265, 0.23875806296683816),
        ("bessely(0, -2)", 0.5103756726497453, 0.4477815582824713),
        ("besseli(1, 2 + 0.5i)", 1.4376098470838783, 0.717286182436847),
        ("besselk(1, 2 + 0.5i)", 0.10868737197045, -0.08318044353147594),
        ("hankel1(3, 12)", 0.19513693953109276, 0.12900614368007837),
        ("hankel2(0, 30 - i)", -0.03247357389097955, 0.04259794956167148),
        ("spherical_jn(2, 2 + 0.5i)", 0.20333455624683155, 0.07141915644838537),
        ("spherical_jn(1, -3)", -0.34567749976235623, 0.0),
        ("spherical_yn(3, 5)", -0.015442909912994185, 0.0),
        ("spherical_hankel2(1, 4)", 0.11611074925915747, -0.2300533501309578),
        ("asin(-2 + 0.5i)", -1.2930420702371825, 1.3618009008578458),
        ("acos(-2 + 0.5i)", 2.863838397032079, -1.3618009008578458),
        ("atan(-2 + 0.5i)", -1.1265564408348223, 0.09641562020299617),
        ("asinh(-2 + 0.5i)", -1.4657153519472905, 0.22101863562288385),
        ("acosh(-2 + 0.5i)", 1.3618009008578458, 2.863838397032079),
        ("atanh(-2 + 0.5i)", -0.500370000052531, 1.421546861001807),
        ("tan(-2 + 0.5i)", 0.8508781211449378, 1.3212865837711916),
        ("tanh(-2 + 0.5i)", -0.979940849961738, 0.03021598732287757),
        ("asin(-2)", -FRAC_PI_2, 1.3169578969248166),
        ("asin(2)", FRAC_PI_2, 1.3169578969248166),
        ("acos(-2)", PI, -1.3169578969248166),
        ("acos(2)", 0.0, -1.3169578969248166),
        ("acosh(-2)", 1.3169578969248166, PI),
        ("acosh(2)", 1.3169578969248166, 0.0),
        ("atanh(-2)", -0.5493061443340549, FRAC_PI_2),
        ("atanh(2)", 0.5493061443340549, FRAC_PI_2),
    ];
    for (text, re, im) in cases {
        assert_close(text, value(text, [0.0; 3]), Complex64::new(re, im), 1e-14);
    }
}

#[test]
fn every_derivative_agrees_with_differences() {
    let inner = "(0.3 + x*y - 0.2*z^2 + 0.4i*r)";
    let mut texts =
        vec!["x^y".to_owned(), "r^-3 - x/y".into(), "if(x > y, x^3, sin(y))".into(), "abs(x - 3*y^2)".into()];
    for (name, meaning) in names::spellings() {
        let names::Meaning::Call(callee) = meaning else { continue };
        match callee.parameters() {
            [_] => texts.extend([format!("{name}{inner}"), format!("{name}(-2 - x*y)")]),
            ["order", _] => texts.extend(["0", "1", "-2", "2.5"].map(|order| format!("{name}({order}, 3*{inner})"))),
            [_, _] => texts.push(format!("{name}({inner}, y*z)")),
            _ => {}
        }
    }
    let (point, step) = ([0.4, 0.7, -0.5], 1e-3);
    for text in &texts {
        let jet = jet(text, point);
        let mut laplacian = Complex64::ZERO;
        for axis in 0..3 {
            let [a, b, c, d, e] = [-2.0, -1.0, 0.0, 1.0, 2.0].map(|steps| {
                value(text, std::array::from_fn(|other| point[other] + if other == axis { steps * step } else { 0.0 }))
            });
            assert_close(text, jet.value, c, 1e-14);
            assert_close(text, jet.gradient[axis], (a - 8.0 * b + 8.0 * d - e) / (12.0 * step), 1e-8);
            laplacian += (16.0 * (b + d) - a - e - 30.0 * c) / (12.0 * step * step);
        }
        assert_close(text, jet.laplacian, laplacian, 1e-7);
    }
}

#[test]
fn waves_solve_the_equation_to_rounding() {
    for text in ["hankel2(0, k*r)", "besselj(3, k*r)*cos(3*atan2(y, x))", "exp(-i*k*(3*x + 4*y)/5)"] {
        let jet = jet(text, [0.3, -0.8]);
        assert_close(text, jet.laplacian, -49.0 * jet.value, 1e-13);
    }
    for text in ["exp(-i*k*r)/r", "spherical_hankel1(1, k*r)*z/r"] {
        let jet = jet(text, [0.3, -0.8, 0.2]);
        assert_close(text, jet.laplacian, -49.0 * jet.value, 1e-13);
    }
}

#[test]
fn smooth_formulas_have_their_limits_at_singular_points() {
    // The value, ∂/∂x and the Laplacian at the origin in 2D, and the tolerance.
    let cases = [
        ("exp(-100*r^2)", [1.0, 0.0, -400.0], 1e-15),
        ("cos(k*r)*(1 + x)", [1.0, 1.0, -98.0], 1e-15),
        ("j0(k*r)", [1.0, 0.0, -49.0], 1e-15),
        ("spherical_jn(0, k*r)", [1.0, 0.0, -98.0 / 3.0], 1e-15),
        ("x^2 + y^1 + x^3", [0.0, 0.0, 2.0], 1e-15),
        ("sin(k*r)/r", [7.0, 0.0, -686.0 / 3.0], 1e-8),
        ("cos(k*sqrt(x^2 + y^2))", [1.0, 0.0, -98.0], 1e-8),
        ("j1(k*r)*x/r", [0.0, 3.5, 0.0], 1e-8),
    ];
    for (text, expected, tolerance) in cases {
        let jet = jet(text, [0.0; 2]);
        for (found, expected) in [jet.value, jet.gradient[0], jet.laplacian].into_iter().zip(expected) {
            assert_close(text, found, expected, tolerance);
        }
    }
    assert_close("3D", jet("cos(k*r)", [0.0; 3]).laplacian, -147.0, 1e-15);
    for text in ["1/r", "log(r)", "1/x", "x/r", "1/(x - x)", "hankel2(0, r)", "if(0/(x - x) > 1, 1, 2)"] {
        assert!(!value(text, [0.0; 3]).is_finite(), "{text}");
    }
}

#[test]
fn the_wave_number_may_vary_across_a_long_batch() {
    let formula = Formula::parse("x*k", Variable::VOLUME).unwrap();
    assert!(formula.uses(Variable::K) && !formula.uses(Variable::Y));
    let positions: Vec<_> = (0..150).map(|index| [f64::from(index), 0.0]).collect();
    let (mut wavenumbers, mut found) = (Vec::new(), Vec::new());
    parse("x^2").evaluate(Points::<2, 2>::new(&positions), |_, jet| wavenumbers.push(jet));
    formula
        .evaluate(Points { wavenumbers: &wavenumbers, ..Points::new(&positions) }, |_, jet| found.push(jet.laplacian));
    assert_eq!(found, positions.iter().map(|[x, _]| (6.0 * x).into()).collect::<Vec<_>>());
    assert_eq!(parse("2*k + j0(0)").constant(), Some(15.0.into()));
}

#[test]
fn mistakes_get_a_place_and_a_remedy() {
    let cases = [
        ("1 + sinn(x)", 4, "did you mean `sin`"),
        ("omgea", 0, "did you mean `omega`"),
        ("exp(-ikx)", 5, "i*k*x"),
        ("2x", 1, "2*x"),
        ("(x)(y)", 3, "*"),
        ("0,5*x", 1, "decimal comma"),
        ("sin(0,5)", 0, "decimal comma"),
        ("h + 1", 0, "no meaning here"),
        ("0 < x < 1", 6, "do not chain"),
        ("besselj(x, 1)", 0, "constant order"),
        ("sin x", 0, "sin(z)"),
        ("(1 + x", 6, "`)`"),
        ("", 0, "ends"),
        ("1e999", 0, "too large"),
    ];
    for (text, offset, words) in cases {
        let error = Formula::parse(text, Variable::VOLUME).unwrap_err();
        assert!(error.offset == offset && error.message.contains(words), "{text}: {error:?}");
    }
}

#[test]
fn depth_is_limited_and_length_costs_no_stack() {
    for unit in ["(", "-", "x^", "sin(", "not ", "1 if x else "] {
        let error = Formula::parse(&(unit.repeat(5000) + "x"), Variable::VOLUME).unwrap_err();
        assert!(error.message.contains("nested"), "{unit}: {error}");
    }
    assert_eq!(value(&("(".repeat(MAX_NESTING) + "x" + &")".repeat(MAX_NESTING)), [2.0; 3]), 2.0.into());
    assert_eq!(value(&("x+".repeat(49_999) + "x"), [2.0; 3]), 1e5.into());
    assert!(Formula::parse(&"x+".repeat(50_001), Variable::VOLUME).unwrap_err().message.contains("limit"));
}

/// Well-formed formulas in which `#` stands for a value.
fn formulas() -> impl Strategy<Value = String> {
    prop::sample::select(&["#", "2", "0.5i", "-1.5"][..]).prop_map(String::from).prop_recursive(5, 30, 3, |inner| {
        let shapes = ["(A + B)", "(A - B)", "(A*B)", "(A/(3 + abs(B)))", "sin(A)", "(-A)", "(A)^2", "if(1, A, B)"];
        (prop::sample::select(shapes.to_vec()), inner.clone(), inner)
            .prop_map(|(shape, a, b)| shape.replace('A', &a).replace('B', &b))
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn folding_constants_changes_no_value(text in formulas()) {
        let folded = parse(&text.replace('#', "0.75")).constant().unwrap();
        prop_assume!(folded.norm() < 1e3);
        assert_close(&text, value(&text.replace('#', "x"), [0.75; 3]), folded, 1e-10);
    }

    #[test]
    fn no_text_causes_a_panic(text in "(x|r|2|1e|\\.|j|[-+*/^(),<=! ]|if|else|besselj\\(|min\\(|sin\\(|\\PC){0,12}") {
        match Formula::parse(&text, Variable::VOLUME) {
            Ok(formula) => formula.evaluate(Points::<2, 2>::new(&[[0.0, 0.0], [0.5, -1.0]]), |_, _| {}),
            Err(error) => prop_assert!(text.is_char_boundary(error.offset)),
        }
    }
}
