//! Rough errors and the warnings that come from the field, against true errors from closed forms.

use crate::{I, assert_close, hankel, methods, ring, unit_box};
use helmdg::{
    Boundary, Complex64, Error, Layer, Material, Mesh, Method, PlaneWave, Problem, Solution, Solver, Source, Warning,
    solve,
};
use std::array::from_fn;
use std::f64::consts::PI;

const SIDES: [&str; 6] = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"];

fn green<const D: usize>(k: f64, from: [f64; D], to: [f64; D]) -> Complex64 {
    let r = (0..D).map(|i| (from[i] - to[i]).powi(2)).sum::<f64>().sqrt();
    if D == 2 { -0.25 * I * hankel(0, k * r) } else { Complex64::cis(-k * r) / (4.0 * PI * r) }
}

fn error_at<const D: usize>(solution: &Solution<D>, source: [f64; D], probe: [f64; D]) -> f64 {
    (solution.at(probe).unwrap() / green(solution.omega(), source, probe) - 1.0).norm()
}

#[track_caller]
fn assert_within_factor(rough: f64, error: f64, factor: f64, what: impl std::fmt::Debug) {
    assert!(rough < factor * error && error < factor * rough, "{what:?}: {rough:e} for {error:e}");
}

fn check_rough_errors<const D: usize>(degree: usize, k: f64, cells: usize) {
    let wave = PlaneWave::new(k, from_fn(|i| [0.9, 0.3, 0.5][i])).unwrap();
    for method in methods(degree) {
        let solution = solve(&Problem::new(unit_box::<D>(cells)).exact(wave), k, &method).unwrap();
        assert_within_factor(solution.rough_error(), solution.errors().unwrap().relative().l2, 5.0, (D, &method));
    }
}

#[test]
fn the_rough_error_of_a_wave_is_near_the_true_one() {
    check_rough_errors::<2>(1, 15.0, 40);
    check_rough_errors::<2>(2, 30.0, 24);
    check_rough_errors::<2>(4, 50.0, 14);
    check_rough_errors::<2>(8, 50.0, 6);
    check_rough_errors::<3>(3, 9.0, 4);
}

#[test]
fn a_phase_that_drifts_along_a_duct_is_warned_of() {
    let mesh = Mesh::cuboid([0.0; 2], [10.0, 0.1], [100, 1]).unwrap();
    let duct =
        Problem::new(mesh).boundary(["ymin", "ymax"], Boundary::hard()).boundary(["xmin"], Boundary::dirichlet(1.0));
    let error = |solution: &Solution<2>| (solution.at([9.95, 0.05]).unwrap() - Complex64::cis(-39.8)).norm();
    let rough = solve(&duct, 4.0, &Method::fem(1)).unwrap();
    assert!(error(&rough) > 0.1 && matches!(rough.warnings(), [Warning::Inaccurate { .. }]), "{rough:?}");
    let fine = solve(&duct, 4.0, &Method::fem(2)).unwrap();
    assert!(error(&fine) < 0.005 && fine.warnings().is_empty(), "{fine:?}");
}

fn check_probes<const D: usize>(degree: usize) {
    let source = from_fn(|i| [0.03, 0.02, 0.045][i]);
    let problem = Problem::new(Mesh::cuboid([-1.0; D], [1.0; D], [8; D]).unwrap()).layer(Layer::boxed(0.25));
    let solution = solve(&problem.source(Source::point(source, 1.0)), 4.0, &Method::fem(degree)).unwrap();
    let warning = |probe| solution.probe(probe).unwrap().warning;
    let beside = |distance: f64| from_fn(|i| source[i] + distance * [0.8, 0.6, 0.0][i]);
    assert!(matches!(warning(source), Some(Warning::OnSource { .. })));
    assert!(error_at(&solution, source, beside(0.01)) > 0.1);
    assert!(matches!(warning(beside(0.01)), Some(Warning::InaccurateProbe { .. })), "{D}D");
    assert!(error_at(&solution, source, beside(0.7)) < 0.03);
    assert_eq!(warning(beside(0.7)), None);
}

#[test]
fn a_probe_too_near_a_source_is_warned_of() {
    check_probes::<2>(4);
    check_probes::<3>(4);
}

#[test]
fn a_probe_on_a_thin_wall_is_warned_of() {
    let mesh = unit_box::<2>(8).with_face_group("screen", |[x, y]| x.abs() < 1e-9 && y < 0.0);
    let problem = Problem::new(mesh).boundary(["screen"], Boundary::hard()).source(Source::point([-0.3, 0.3], 1.0));
    let solution = solve(&problem, 5.0, &Method::ldg2(4)).unwrap();
    let is_divided = |probe| matches!(solution.probe(probe).unwrap().warning, Some(Warning::OnThinWall { .. }));
    assert!(is_divided([0.0, -0.3]) && is_divided([0.0, -0.25]));
    assert!(!is_divided([0.01, -0.3]) && !is_divided([0.0, 0.3]) && !is_divided([0.0, 0.0]));
}

#[test]
fn an_absorbing_circle_reflects_as_its_closed_form_says() {
    let problem = Problem::new(ring(0.5, 1.0, 3, 24)).boundary(["obstacle"], Boundary::dirichlet(1.0));
    for k in [0.2, 1.0, 10.0] {
        // The wall turns H₀⁽²⁾ into this much of H₀⁽¹⁾, which is as large.
        let misfit = |wave: fn(Complex64) -> Complex64| I * wave(hankel(0, k)) - wave(hankel(1, k));
        let share = (misfit(|outgoing| outgoing) / misfit(|outgoing| outgoing.conj())).norm();
        let solution = solve(&problem, k, &Method::ldg2(6)).unwrap();
        assert_within_factor(solution.rough_error(), share, 1.5, k);
        assert_eq!(matches!(solution.warnings(), [Warning::WallReflects { .. }]), share > 0.1, "{k}");
    }
}

#[test]
fn an_absorbing_box_that_is_too_near_is_warned_of() {
    let solution =
        solve(&Problem::new(unit_box::<3>(4)).source(Source::point([0.01; 3], 1.0)), 1.0, &Method::fem(3)).unwrap();
    assert!(error_at(&solution, [0.01; 3], [0.4; 3]) > 0.3);
    assert!(solution.warnings().iter().any(|warning| matches!(warning, Warning::WallReflects { .. })));
}

#[test]
fn waves_that_graze_the_layer_are_warned_of() {
    let source = [0.61, 0.02];
    for backing in [Boundary::absorbing(0.0), Boundary::hard(), Boundary::soft()] {
        let strip = |length: f64| {
            let mesh = Mesh::cuboid([0.0, -0.5], [length, 0.5], [(8.0 * length) as usize, 8]).unwrap();
            let problem = Problem::new(mesh).layer(Layer::boxed(0.25)).boundary(SIDES[..4].to_vec(), backing.clone());
            let solution = solve(&problem.source(Source::point(source, 1.0)), 12.0, &Method::ldg2(4)).unwrap();
            (error_at(&solution, source, [length - 0.3, 0.0]), solution.warnings().to_vec())
        };
        let (error, warnings) = strip(12.0);
        assert!(error > 0.1 && matches!(warnings[..], [Warning::LayerReflects { .. }]), "{error}, {warnings:?}");
        let (error, warnings) = strip(1.25);
        assert!(error < 0.01 && warnings.is_empty(), "{error}, {warnings:?}");
    }
}

#[test]
fn a_layer_far_thinner_than_the_wavelength_is_right() {
    let source = [0.01, 0.02];
    let mesh = Mesh::cuboid([-0.5; 2], [0.5; 2], [18; 2]).unwrap();
    let problem = Problem::new(mesh).layer(Layer::boxed(1.0 / 6.0)).source(Source::point(source, 1.0));
    let probe = [-0.2, 0.25];
    for k in [0.1, 1.0] {
        for method in methods(6) {
            let solution = solve(&problem, k, &method).unwrap();
            let error = error_at(&solution, source, probe);
            assert!(error < 1e-3 && solution.warnings().is_empty(), "{k}, {method:?}: {error:e}, {solution:?}");
        }
    }
    for method in methods(3) {
        let solution = solve(&problem, 0.001, &method).unwrap();
        assert!(error_at(&solution, source, probe) > 5e-3);
        assert!(
            solution.warnings().iter().any(|warning| matches!(warning, Warning::UnresolvedLayer { .. })),
            "{solution:?}"
        );
    }
}

#[test]
fn a_faint_echo_keeps_its_digits() {
    let (k, speed, density) = (9.0, 1.0002, 1.0003);
    let mesh = Mesh::cuboid([-1.0; 2], [1.0; 2], [12; 2]).unwrap();
    let mesh = mesh.with_cell_group("square", |[x, y]| x.abs().max(y.abs()) < 0.5);
    let problem = Problem::new(mesh).layer(Layer::boxed(1.0 / 3.0)).source(Source::plane_wave([1.0, 0.0], 1.0));
    let problem = problem.material(Material::default().regions(["square"]).speed(speed).density(density));
    // Born's approximation, whose own error is about the contrast times k.
    let contrast = 1.0 / (density * speed * speed) - 1.0 + (1.0 / density - 1.0);
    let born = k * k * contrast * k.sin() / k * Complex64::cis(-PI / 4.0) / (8.0 * PI * k).sqrt();
    for method in methods(3) {
        let echo = solve(&problem, k, &method).unwrap().far_field_readings(&[[-1.0, 0.0]]).unwrap().remove(0);
        assert_close(echo.value / born, 1.0.into(), 0.02, &method);
        assert_eq!(echo.warning, None);
    }
}

#[test]
fn a_source_beside_the_layer_is_not_warned_of() {
    let source = [0.7, 0.68];
    let problem = Problem::new(Mesh::cuboid([-1.0; 2], [1.0; 2], [16; 2]).unwrap()).layer(Layer::boxed(0.25));
    let solution = solve(&problem.source(Source::point(source, 1.0)), 12.0, &Method::ldg2(4)).unwrap();
    assert!(error_at(&solution, source, [-0.7, 0.7]) < 0.01 && solution.warnings().is_empty(), "{solution:?}");
}

#[test]
fn only_a_lone_plane_wave_is_pure_scattering() {
    let lit = Problem::new(ring(1.0, 2.0, 2, 12)).source(Source::plane_wave([1.0, 0.0], 1.0));
    let is_pure = |problem: &Problem<2>| solve(problem, 1.0, &Method::fem(1)).unwrap().is_pure_scattering();
    assert!(is_pure(&lit.clone().boundary(["obstacle"], Boundary::impedance(2.0))));
    assert!(!is_pure(&lit.clone().boundary(["obstacle"], Boundary::velocity(1.0))));
    assert!(!is_pure(&lit.source(Source::point([1.5, 0.1], 1.0))));
}

fn check_small_cavity<const D: usize>(cells: usize) {
    let (length, speed, density, velocity) = (0.01, 343.0, 1.2, 1e-6);
    let mesh = Mesh::cuboid([0.0; D], [length; D], [cells; D]).unwrap();
    let problem = Problem::new(mesh).material(Material::default().speed(speed).density(density));
    let problem =
        problem.boundary(["xmin"], Boundary::velocity(-velocity)).boundary(SIDES[1..2 * D].to_vec(), Boundary::hard());
    for method in methods(3) {
        for omega in [1e-3, 12.0, 2500.0] {
            let k = omega / speed;
            let solution = solve(&problem, omega, &method).unwrap();
            let amplitude = -I * density * speed * velocity / (k * length).sin();
            let value = amplitude * (k * 0.007).cos();
            assert_close(solution.at([0.003; D]).unwrap() / value, 1.0.into(), 1e-8, (D, omega, &method));
            let flux = amplitude * k * (k * 0.007).sin() / density;
            assert_close(solution.flux()[0].at([0.003; D]).unwrap() / flux, 1.0.into(), 1e-4, (D, omega, &method));
            assert_eq!(solution.warnings(), []);
        }
    }
}

#[test]
fn a_small_cavity_is_solved_at_any_low_frequency() {
    check_small_cavity::<2>(12);
    check_small_cavity::<3>(3);
}

#[test]
fn each_of_several_small_cavities_has_its_own_pressure() {
    let mesh = unit_box::<2>(8).with_face_group("divider", |[x, _]| (x - 0.25).abs() < 1e-9);
    let problem = Problem::new(mesh).boundary(["divider", "xmin", "ymin", "ymax"], Boundary::hard());
    let k = 1e-6;
    let problem = problem.boundary(["xmax"], Boundary::impedance(1e7)).source(Source::volume(1.0));
    for method in methods(2) {
        let solution = solve(&problem, k, &method).unwrap();
        // What the source puts in, compression and the wall take.
        assert_close(solution.at([0.0, 0.0]).unwrap() * -k * k, 1.0.into(), 1e-8, &method);
        assert_close(solution.at([0.4, 0.0]).unwrap() * (-k * k + 4.0 * I * k / 1e7), 1.0.into(), 1e-8, &method);
    }
}

#[test]
fn a_resonance_is_found_for_each_source_that_excites_it() {
    // The mode cos πx has its nodal line in x = 0.5.
    let room = Problem::new(Mesh::cuboid([0.0; 2], [1.0, 0.7], [8, 6]).unwrap())
        .boundary(SIDES[..4].to_vec(), Boundary::hard());
    let room = [0.5, 0.1, 0.5].into_iter().fold(room, |room, x| room.source(Source::point([x, 0.3], 1.0)));
    let resonates = |k: f64| -> Vec<bool> {
        let solutions =
            Solver::new(&room, &Method::ldg2(4)).separate_sources(true).prepare(k).unwrap().solutions().unwrap();
        solutions.map(|it| it.unwrap().warnings().iter().any(|it| matches!(it, Warning::Resonance { .. }))).collect()
    };
    assert_eq!(resonates(PI + 7e-6), [false, true, false]);
    assert_eq!(resonates(3.3), [false; 3]);
}

#[test]
fn a_loss_is_advised_only_where_there_is_none() {
    let advice = |end: Boundary<2>| {
        let duct = Problem::new(Mesh::cuboid([0.0; 2], [1.0, 0.2], [5, 1]).unwrap()).boundary(["xmax"], end);
        let duct = duct.boundary(["xmin", "ymin", "ymax"], Boundary::hard()).source(Source::point([0.1, 0.1], 1.0));
        let solution = solve(&duct, 3.19, &Method::fem(1)).unwrap();
        solution.warnings().iter().find(|warning| matches!(warning, Warning::Resonance { .. })).unwrap().to_string()
    };
    assert!(advice(Boundary::hard()).contains("add a loss"));
    assert!(!advice(Boundary::impedance(100.0)).contains("loss"));

    // A wall with the impedance −ρc sends back without end what a matched one lets out.
    let duct =
        Problem::new(Mesh::cuboid([0.0; 2], [1.0, 0.2], [5, 1]).unwrap()).boundary(["ymin", "ymax"], Boundary::hard());
    let duct = duct.boundary(["xmax"], Boundary::impedance(-1.0)).source(Source::point([0.1, 0.1], 1.0));
    let error = solve(&duct, 3.0, &Method::fem(10)).unwrap_err();
    assert!(matches!(error, Error::Solver(_)) && !error.is_refusal() && !error.to_string().contains("add a loss"));
}

#[test]
fn searches_that_share_a_ladder_run_in_parallel() {
    use rayon::prelude::*;
    let problem = Problem::new(unit_box::<2>(4)).exact(crate::polynomial(7));
    let mut solver = Solver::new(&problem, &Method::default()).tolerance(1e-7);
    let prepared: Vec<_> = (1..=12).map(|k| solver.prepare(f64::from(k) / 4.0).unwrap()).collect();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
    let error = |prepared: helmdg::Prepared<2>| prepared.solve().unwrap().errors().unwrap().relative().l2;
    let errors: Vec<f64> = pool.install(|| prepared.into_par_iter().map(error).collect());
    assert!(errors.iter().all(|&error| error < 1e-7), "{errors:?}");
}

#[test]
fn a_mesh_that_is_all_near_its_source_has_a_rough_error() {
    let room = Problem::new(unit_box::<2>(2)).boundary(SIDES[..4].to_vec(), Boundary::hard());
    let solution = solve(&room.source(Source::point([0.01, 0.02], 1.0)), 2.0, &Method::ldg2(3)).unwrap();
    assert!(solution.rough_error() > 1e-3 && solution.rough_error() < 1.0, "{}", solution.rough_error());
}

#[test]
fn an_outlet_that_no_wave_reaches_is_not_warned_of() {
    // Between soft walls 0.2 apart, nothing travels below k = 5π.
    let duct =
        Problem::new(Mesh::cuboid([0.0; 2], [1.0, 0.2], [15, 3]).unwrap()).boundary(["ymin", "ymax"], Boundary::soft());
    let duct = duct.boundary(["xmin"], Boundary::dirichlet(helmdg::Value::at(|[_, y]| (5.0 * PI * y).sin())));
    let solution = solve(&duct, 3.0 * PI, &Method::ldg2(5)).unwrap();
    assert_close(solution.at([0.1, 0.1]).unwrap(), (-0.4 * PI).exp().into(), 1e-5, "decay");
    assert_eq!(solution.warnings(), []);
}

#[test]
fn a_sealed_box_is_silent_under_a_long_plane_wave() {
    let mesh = unit_box::<2>(8).with_face_group("box", |[x, y]| (x.abs().max(y.abs()) - 0.25).abs() < 1e-9);
    let problem = Problem::new(mesh).boundary(["box"], Boundary::hard()).source(Source::plane_wave([1.0, 0.0], 1.0));
    for method in methods(2) {
        let solution = solve(&problem, 1e-5, &method).unwrap();
        assert_close(solution.at([0.1, 0.0]).unwrap(), 0.0.into(), 1e-12, &method);
        assert_close(solution.at([0.4, 0.0]).unwrap(), 1.0.into(), 1e-3, &method);
    }
}
