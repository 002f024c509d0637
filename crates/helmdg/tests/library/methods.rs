use crate::{bent_box, methods, perturbed_box, polynomial, unit_box};
use helmdg::analysis::observed_order;
use helmdg::{
    Boundary, Family, Layer, Material, Mesh, Method, Penalty, PlaneWave, Problem, RadialBessel, Source, Value, solve,
};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

#[track_caller]
fn assert_reproduced<const D: usize>(problem: &Problem<D>, k: f64, method: &Method, tolerance: f64) {
    let solution = solve(problem, k, method).unwrap();
    let errors = solution.errors().unwrap().relative();
    let what = format!("{D}D, {} of degree {}: {errors:?}", method.family(), method.degree());
    assert!(errors.l2 < tolerance && errors.h1 < 100.0 * tolerance && errors.flux < 100.0 * tolerance, "{what}");
    assert!(solution.residual() < 1e-10, "{what}");
}

#[test]
fn polynomials_are_reproduced_at_every_degree() {
    for method in (1..=12).flat_map(methods) {
        assert_reproduced(
            &Problem::new(perturbed_box::<2>(3, 0.0)).exact(polynomial(method.degree())),
            4.0,
            &method,
            1e-10,
        );
    }
    for method in (1..=8).flat_map(methods) {
        assert_reproduced(
            &Problem::new(perturbed_box::<3>(1, 0.0)).exact(polynomial(method.degree())),
            4.0,
            &method,
            1e-10,
        );
    }
}

#[test]
fn a_linear_solution_is_reproduced_on_curved_cells() {
    for method in methods(3) {
        assert_reproduced(
            &Problem::new(bent_box::<2>(2, 3)).boundary(["xmin"], Boundary::soft()).exact(polynomial(1)),
            3.0,
            &method,
            1e-9,
        );
        assert_reproduced(&Problem::new(bent_box::<3>(2, 3)).exact(polynomial(1)), 3.0, &method, 1e-9);
    }
}

#[test]
fn a_resonant_cell_does_no_harm() {
    // π√5/h is the lowest Dirichlet eigenvalue of a cell.
    let problem = Problem::new(unit_box::<2>(3)).exact(polynomial(3));
    methods(10)
        .iter()
        .for_each(|method| assert_reproduced(&problem, 3.0 * std::f64::consts::PI * 5f64.sqrt(), method, 1e-9));
}

/// Orders p + 1 in L² and p for the gradient and the flux, with a bound on the error itself.
fn check_orders<const D: usize>(problem: impl Fn(usize) -> Problem<D>, m: usize, degree: usize, bound: f64) {
    for method in methods(degree) {
        let [coarse, fine] = [m, 2 * m].map(|m| {
            let problem = problem(m).exact(PlaneWave::new(3.0, std::array::from_fn(|i| 1.0 + i as f64)).unwrap());
            solve(&problem, 3.0, &method).unwrap().errors().unwrap().relative()
        });
        let order = |coarse: f64, fine: f64| observed_order((2.0, coarse), (1.0, fine)) - degree as f64;
        let surplus = [order(coarse.l2, fine.l2) - 1.0, order(coarse.h1, fine.h1), order(coarse.flux, fine.flux)];
        let what = format!("{D}D, {} of degree {degree}: {surplus:?}, {fine:?}", method.family());
        assert!(surplus.iter().all(|&surplus| surplus > -0.3) && fine.l2 < bound, "{what}");
    }
}

#[test]
fn orders_on_straight_cells() {
    for (degree, bound) in [(1, 1e-2), (2, 1e-4), (4, 1e-8)] {
        check_orders::<2>(|m| Problem::new(unit_box(m)), 8, degree, bound);
    }
    check_orders::<3>(|m| Problem::new(unit_box(m)), 4, 1, 5e-2);
    check_orders::<3>(|m| Problem::new(unit_box(m)), 2, 3, 1e-3);
}

#[test]
fn orders_on_curved_cells() {
    check_orders::<2>(|m| Problem::new(bent_box(m, 3)), 4, 3, 1e-4);
    check_orders::<3>(|m| Problem::new(bent_box(m, 2)), 2, 2, 1e-2);
}

fn with_everything<const D: usize>(m: usize) -> Problem<D> {
    let material = Material::default().speed(Value::at(|x: [f64; D]| 1.0 + 0.3 * x[0])).loss(0.05);
    Problem::new(bent_box(m, 2))
        .material(material.density(Value::at(|x: [f64; D]| 2.0 + x[1].sin())))
        .boundary(["xmin"], Boundary::soft())
        .boundary(["xmax"], Boundary::impedance(Value::at(|x: [f64; D]| 3.0 + x[1])))
        .boundary(["ymin"], Boundary::hard())
}

#[test]
fn orders_with_varying_materials_walls_and_a_layer() {
    check_orders::<2>(with_everything, 4, 3, 1e-4);
    check_orders::<3>(with_everything, 2, 2, 1e-2);
    check_orders::<2>(|m| Problem::new(unit_box(m)).layer(Layer::boxed(0.25)), 8, 3, 1e-4);
}

#[test]
fn errors_match_an_independent_program() {
    let check = |errors: helmdg::Errors, expected: [f64; 3], tolerance: f64| {
        let found = [errors.absolute.l2, errors.absolute.h1, errors.absolute.flux];
        assert!(
            found.iter().zip(expected).all(|(found, expected)| (found / expected - 1.0).abs() < tolerance),
            "{found:?}"
        );
    };
    let square = Problem::new(unit_box::<2>(20)).exact(RadialBessel::new(10.0).unwrap());
    let paper = Method::ldg1(1).with_penalty(Penalty::paper());
    check(solve(&square, 10.0, &paper).unwrap().errors().unwrap(), [0.00356120728, 0.152062528, 0.224724576], 1e-7);
    let cube = Problem::new(unit_box::<3>(3)).exact(PlaneWave::new(9.0, [1.0, 2.0, 2.0]).unwrap());
    for (family, expected) in
        [(Family::Ldg1, [0.078850618, 1.52759931, 2.86013236]), (Family::Ldg2, [0.04293471, 1.4489092, 0.802990257])]
    {
        check(
            solve(&cube, 9.0, &Method::new(family, 3).with_penalty(Penalty::upwind())).unwrap().errors().unwrap(),
            expected,
            1e-5,
        );
    }
}

proptest! {
    #![proptest_config(Config { cases: 150, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

    /// Absolute stability: there is a solution for every k, β and δ, and it is the linear function that fits the data.
    #[test]
    fn ldg_solves_for_any_positive_parameters(
        log_kh in -2.0..3.0, log_beta in -4.0..3.0, log_delta in -4.0..2.0, m in 1usize..7, degree in 1usize..4, seed in 0.0..6.0,
    ) {
        let power = |exponent: f64| 10f64.powf(exponent);
        let (k, beta, delta) = (power(log_kh) * m as f64, power(log_beta), power(log_delta));
        let mesh: Mesh<2> = perturbed_box(m, seed);
        for family in [Family::Ldg1, Family::Ldg2] {
            let method = Method::new(family, degree).with_penalty(Penalty::new(move |face| beta / face.h, move |face| delta * face.h));
            let solution = solve(&Problem::new(mesh.clone()).exact(polynomial(1)), k, &method).unwrap();
            prop_assert!(solution.residual() < 1e-8 && solution.errors().unwrap().relative().l2 < 1e-7);
            let driven = solve(&Problem::new(mesh.clone()).source(Source::volume(Value::at(|[x, y]| (9.0 * x * y).cos()))), k, &method).unwrap();
            prop_assert!(driven.residual() < 1e-8);
        }
    }
}
