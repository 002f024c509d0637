use crate::unit_box;
use helmdg::{Boundary, Error, Layer, Material, Method, Penalty, PlaneWave, Problem, Solver, Source, Value, solve};

#[track_caller]
fn assert_refused(problem: Problem<2>, k: f64, method: Method, words: &[&str]) {
    let error = solve(&problem, k, &method).unwrap_err();
    assert!(error.is_refusal() && words.iter().all(|word| error.to_string().contains(word)), "{error}");
}

fn square() -> Problem<2> {
    Problem::new(unit_box(4).with_cell_group("left", |[x, _]| x < 0.0))
}

#[test]
fn bad_parameters_are_named() {
    for (k, text) in [(0.0, "is 0"), (-3.0, "-3"), (f64::NAN, "NaN"), (f64::INFINITY, "inf"), (1e200, "1e200")] {
        assert_refused(square(), k, Method::default(), &["wave number", text]);
    }
    assert_refused(square(), 1.0, Method::ldg1(1).with_penalty(Penalty::new(|_| -2.0, |_| 1.0)), &["beta is -2"]);
    assert_refused(square(), 1.0, Method::ldg2(1).with_penalty(Penalty::new(|_| 2.0, |_| f64::NAN)), &["delta is NaN"]);
    assert_refused(square(), 1.0, Method::fem(0), &["degree is 0"]);
    assert_refused(square(), 1.0, Method::fem(13), &["degree is 13", "12"]);
}

#[test]
fn bad_entries_are_named() {
    let refused = |problem, words: &[&str]| assert_refused(problem, 3.0, Method::default(), words);
    let (wave, left) = (PlaneWave::new(3.0, [1.0, 0.0]).unwrap(), || Material::default().regions(["left"]));
    refused(square().boundary(["xmn"], Boundary::hard()), &["boundary[0]", "xmn", "did you mean 'xmin'"]);
    refused(
        square().boundary(["xmin"], Boundary::hard()).boundary([1], Boundary::soft()),
        &["boundary[1]", "overlaps boundary[0]"],
    );
    refused(square().boundary(["xmin"], Boundary::impedance(0.0)), &["boundary[0]", "impedance is 0"]);
    refused(square().boundary(["xmin"], Boundary::neumann(1.0)).exact(wave), &["boundary[0]", "exact"]);
    refused(square().material(left().density(2.0)).require_speed(), &["material[0]", "'left' has no speed"]);
    refused(square().material(left().speed(Value::at(|[x, _]| x))), &["material[0]", "speed is -0."]);
    refused(square().material(left().loss(-0.1)), &["loss is -0.1"]);
    refused(
        square().material(left().speed(2.0)).source(Source::plane_wave([1.0, 0.0], 1.0)),
        &["source[0]", "uniform"],
    );
    refused(square().source(Source::point([0.7, 0.0], 1.0)), &["source[0]", "(0.7, 0)", "outside"]);
    refused(square().source(Source::volume(Value::at(|_| f64::NAN))), &["source[0]", "NaN"]);
    refused(
        square().source(Source::point([0.4, 0.0], 1.0)).layer(Layer::boxed(0.25)),
        &["source[0]", "inside the layer"],
    );
    refused(
        square().source(Source::volume(Value::at(|[x, _]| x))).layer(Layer::boxed(0.25)),
        &["source[0]", "inside the layer"],
    );
    refused(square().layer(Layer::boxed(0.5)), &["layer", "no room"]);
    refused(square().layer(Layer::radial(0.1)), &["layer", "not a circle"]);
    refused(square().layer(Layer::on_sides(0.1, ["zmin"])), &["'zmin' is not a side"]);
}

#[test]
fn a_solve_above_the_memory_limit_is_refused() {
    let problem = Problem::new(unit_box::<2>(60));
    let plan = Solver::new(&problem, &Method::default()).prepare(3.0).unwrap().plan().clone();
    for limit in [1000, plan.memory / 2] {
        let refusal = Solver::new(&problem, &Method::default()).memory_limit(limit).prepare(3.0).err();
        assert!(matches!(refusal, Some(Error::TooLarge { needed, .. }) if needed > limit));
    }
}
