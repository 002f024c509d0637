//! Interpolated sweeps, against closed forms and against the solves that they stand for.

use crate::ducts::air;
use crate::{I, assert_close, bent_box, methods, perturbed_box, ring, unit_box};
use helmdg::{
    Backend, Boundary, Complex64, Error, Layer, Material, Mesh, Method, Penalty, Porous, Problem, Revolution, Solution,
    Solver, Source, Spectrum, Sweep, Value, Warning,
};
use std::f64::consts::{PI, TAU};

const TOLERANCE: f64 = 1e-4;
const SIDES: [&str; 4] = ["xmin", "xmax", "ymin", "ymax"];

fn evenly(from: f64, to: f64, count: u32) -> Vec<f64> {
    (0..count).map(|step| from + (to - from) * f64::from(step) / f64::from(count - 1)).collect()
}

/// The solutions of each frequency, in the order of the list.
fn swept<const D: usize>(solver: Solver<D>, omegas: &[f64], tolerance: f64) -> Vec<Vec<Solution<D>>> {
    let mut all = vec![Vec::new(); omegas.len()];
    for (index, prepared) in Sweep::new(solver, omegas, tolerance).unwrap() {
        all[index] = prepared.unwrap().solutions().unwrap().map(Result::unwrap).collect();
    }
    all
}

fn factorisations<const D: usize>(all: &[Vec<Solution<D>>]) -> usize {
    all.iter().map(|solutions| solutions[0].statistics().factorisations).sum()
}

/// The relative L2 difference, where cells have about one size. A revolved field is compared off its plane.
fn difference<const D: usize>(found: &Solution<D>, own: &Solution<D>) -> f64 {
    let [found, own] = [found, own].map(|solution| solution.field_turned(1.0));
    let cells = 0..own.mesh().cell_count();
    let pairs = cells.flat_map(|cell| found.coefficients(cell).iter().zip(own.coefficients(cell)));
    let add =
        |[error, size]: [f64; 2], (a, b): (&Complex64, &Complex64)| [error + (a - b).norm_sqr(), size + b.norm_sqr()];
    let [error, size] = pairs.fold([0.0; 2], add);
    (error / size).sqrt()
}

/// Holds every `stride`th frequency to its own solve. Returns the number of those that were solved in full, and that
/// of the factorisations.
#[track_caller]
fn compare<const D: usize>(solver: &dyn Fn() -> Solver<D>, omegas: &[f64], stride: usize) -> (usize, usize) {
    let all = swept(solver(), omegas, TOLERANCE);
    let mut plain = solver();
    for (&omega, solutions) in omegas.iter().zip(&all).step_by(stride) {
        let own: Vec<Solution<D>> = plain.prepare(omega).unwrap().solutions().unwrap().map(Result::unwrap).collect();
        assert_eq!(solutions.len(), own.len());
        for (found, own) in solutions.iter().zip(&own) {
            let (error, estimate) = (difference(found, own), found.interpolation_error().unwrap_or_default());
            assert!(
                error < TOLERANCE && estimate < TOLERANCE,
                "{error:e}, {estimate:e} at {omega}, {:?}",
                own.method()
            );
            assert!(
                error < 2.0 * estimate + 1e-8,
                "{error:e} is said to be {estimate:e} at {omega}, {:?}",
                own.method()
            );
        }
    }
    (all.iter().filter(|solutions| solutions[0].interpolation_error().is_none()).count(), factorisations(&all))
}

/// All frequencies are interpolated, from at most so many factors.
#[track_caller]
fn check<const D: usize>(problem: &Problem<D>, method: &Method, omegas: &[f64], most_factors: usize) {
    let (in_full, factors) = compare(&|| Solver::new(problem, method).separate_sources(true), omegas, 3);
    assert!(in_full == 0 && factors <= most_factors, "{in_full} in full, {factors} factors, {method:?}");
}

#[test]
fn a_driven_tube_has_its_closed_form() {
    let impedance = |omega: f64| 30.0 - 40.0 * I / omega;
    let problem = Problem::new(Mesh::cuboid([0.0; 2], [1.0, 0.1], [10, 1]).unwrap())
        .boundary(["ymin", "ymax"], Boundary::hard())
        .boundary(["xmin"], Boundary::dirichlet(1.0))
        .boundary(["xmax"], Boundary::impedance(Value::of_frequency(impedance)));
    // Any order will do.
    let omegas = evenly(20.0, 1.0, 120);
    for method in methods(7) {
        let all = swept(Solver::new(&problem, &method), &omegas, 1e-6);
        assert!(factorisations(&all) < 12, "{}", factorisations(&all));
        for (&k, solutions) in omegas.iter().zip(&all) {
            let shape = |x: f64| (k * (1.0 - x)).cos() + I * (k * (1.0 - x)).sin() / impedance(k);
            assert!(solutions[0].interpolation_error().unwrap() < 1e-6);
            assert_close(solutions[0].at([0.63, 0.04]).unwrap() * shape(0.0), shape(0.63), 1e-5, (&method, k));
        }
    }
}

#[test]
fn tables_formulas_and_any_penalty() {
    let rows = [(0.0, 3.0 + I), (0.7, 9.0 - 2.0 * I), (0.75, 1.0 + I), (2.0, 4.0.into())];
    let problem = Problem::new(bent_box(3, 2))
        .material(Material::default().speed(Value::at(|[x, _]| 1.0 + 0.3 * x)).loss(Value::of_frequency(|k| 0.01 / k)))
        .boundary(["xmin"], Boundary::impedance(Spectrum::new(rows).unwrap()))
        .boundary(["xmax"], Boundary::dirichlet(Value::of_frequency(Complex64::cis)))
        .boundary(["ymin", "ymax"], Boundary::hard())
        .source(Source::point([0.1, 0.2], Spectrum::new(rows).unwrap()))
        .source(Source::volume(Value::at(|[x, y]| x * y)));
    for method in methods(3).into_iter().chain([Method::ldg1(2).with_penalty(Penalty::paper())]) {
        check(&problem, &method, &evenly(2.0, 7.0, 60), 10);
    }
}

#[test]
fn a_lined_duct_through_the_cut_on_of_its_ports() {
    let mesh = Mesh::cuboid([0.0; 2], [0.4, 0.2], [4, 2]).unwrap();
    let mesh = mesh
        .with_cell_group("wool", |[x, y]| (x - 0.2).abs() < 0.1 && y > 0.1)
        .with_face_group("sheet", |[x, y]| (x - 0.2).abs() < 0.1 && (y - 0.1).abs() < 1e-9);
    let problem = Problem::new(mesh)
        .material(air())
        .material(air().regions(["wool"]).porous(Porous::miki(1e4)))
        .boundary(["ymin", "ymax"], Boundary::hard())
        .boundary(["sheet"], Boundary::transfer_impedance(Value::of_frequency(|omega| 200.0 + 0.02 * I * omega)))
        .boundary(["xmin"], Boundary::port(1.0))
        .boundary(["xmax"], Boundary::port(0.0));
    // The ports have more unknowns above 2860 Hz.
    for method in methods(4) {
        check(&problem, &method, &evenly(TAU * 300.0, TAU * 3300.0, 100), 20);
    }
}

#[test]
fn plane_waves_on_an_obstacle_in_a_layer() {
    let problem = Problem::new(ring(0.5, 1.5, 3, 10))
        .boundary(["obstacle"], Boundary::soft())
        .layer(Layer::radial(0.6))
        .source(Source::plane_wave([1.0, 0.0], 1.0))
        .source(Source::plane_wave([0.3, 1.0], I));
    for method in [Method::ldg2(3), Method::fem(3)] {
        check(&problem, &method, &evenly(2.0, 3.5, 40), 10);
    }
}

#[test]
fn periodic_walls_at_each_angle() {
    let problem = Problem::new(unit_box(3).with_cell_group("rod", |[x, y]| x.abs().max(y.abs()) < 0.17))
        .material(Material::default().regions(["rod"]).speed(0.6))
        .boundary(["xmin", "xmax"], Boundary::periodic())
        .source(Source::plane_wave([0.6, 0.8], 1.0))
        .source(Source::plane_wave([-0.2, 1.0], 1.0));
    for method in methods(3) {
        check(&problem, &method, &evenly(1.0, 4.0, 45), 16);
    }
}

#[test]
fn a_revolved_cavity_with_a_source_off_its_axis() {
    let problem = Problem::new(Mesh::cuboid([0.0; 2], [1.0, 0.5], [3, 2]).unwrap())
        .revolve(Revolution::AboutX)
        .boundary(["xmin", "ymax"], Boundary::hard())
        .source(Source::point_in_space([0.3, 0.1, 0.05], 1.0));
    let omegas = evenly(2.0, 5.0, 40);
    let solver = || Solver::new(&problem, &Method::fem(2));
    let orders = solver().prepare(5.0).unwrap().solve().unwrap().statistics().factorisations;
    let (in_full, factors) = compare(&solver, &omegas, 3);
    assert!(orders > 3 && in_full == 0 && factors < 5 * orders, "{in_full}, {factors}, {orders}");
}

#[test]
fn a_small_cavity_grows_out_of_its_constant() {
    let problem = Problem::new(perturbed_box(2, 1.0))
        .boundary(SIDES.into_iter().chain(["zmin", "zmax"]), Boundary::hard())
        .source(Source::point([0.1, 0.2, 0.3], 1.0));
    check(&problem, &Method::ldg2(2), &evenly(0.02, 0.4, 50), 10);
}

/// The source is nearly on a node of the modes (1, 0) and (0, 1), so they show only at the frequency that meets them.
#[test]
fn a_faint_narrow_resonance_is_not_missed() {
    let problem = Problem::new(unit_box(4)).boundary(SIDES, Boundary::hard()).source(Source::point([1e-7, 3e-7], 1.0));
    let mut omegas = evenly(2.5, 4.0, 41);
    omegas.push(PI * (1.0 + 1e-5));
    let solver = || Solver::new(&problem, &Method::fem(6));
    assert_eq!(compare(&solver, &omegas, 1).0, 0);
    let all = swept(solver(), &omegas, TOLERANCE);
    let is_resonant = |index: usize| all[index][0].warnings().iter().any(|it| matches!(it, Warning::Resonance { .. }));
    assert!(!is_resonant(0));
    let odd_part =
        |solution: &Solution<2>| (solution.at([0.1, 0.4]).unwrap() - solution.at([-0.1, -0.4]).unwrap()).norm();
    assert!(odd_part(&all[41][0]) > 100.0 * odd_part(&all[0][0]));
}

#[test]
fn a_material_that_resonates_in_one_spot_is_seen() {
    let speed = Value::batch(|samples, values| {
        for (value, [x, y]) in values.iter_mut().zip(samples.points) {
            let is_inside = (x - 0.21f64).hypot(y + 0.13) < 0.05 && (samples.omega - 4.0).abs() < 0.01;
            *value = if is_inside { 0.5 } else { 1.0 }.into();
        }
    });
    let problem =
        Problem::new(unit_box(6)).material(Material::default().speed(speed)).source(Source::point([0.1, 0.2], 1.0));
    let (in_full, factors) = compare(&|| Solver::new(&problem, &Method::ldg2(2)), &evenly(3.0, 5.0, 41), 1);
    assert!(in_full == 0 && factors < 10, "{in_full}, {factors}");
}

#[test]
fn a_band_with_many_modes_is_split() {
    let problem = Problem::new(perturbed_box(5, 2.0))
        .material(Material::default().loss(1e-3))
        .boundary(SIDES, Boundary::hard())
        .source(Source::point([0.13, 0.29], 1.0));
    // It has about 140 modes.
    let (in_full, factors) = compare(&|| Solver::new(&problem, &Method::fem(6)), &evenly(5.0, 40.0, 300), 7);
    assert!(in_full < 10 && factors < 60, "{in_full}, {factors}");
}

#[test]
fn what_cannot_be_interpolated_is_solved_in_full() {
    let problem = Problem::new(unit_box(3)).source(Source::point([0.1, 0.2], 1.0));
    let omegas = evenly(2.0, 4.0, 20);
    let solver = || Solver::new(&problem, &Method::ldg2(3));
    let is_plain = |all: Vec<Vec<Solution<2>>>| all.iter().all(|it| it[0].interpolation_error().is_none());
    assert!(!is_plain(swept(solver().backend(Backend::Lu), &omegas, TOLERANCE)));
    assert!(is_plain(swept(solver(), &omegas, 1e-17)));
    assert!(is_plain(swept(solver(), &omegas[..3], TOLERANCE)));
    let one_solve = solver().prepare(4.0).unwrap().plan().memory;
    assert!(is_plain(swept(solver().memory_limit(one_solve + 50_000), &omegas, TOLERANCE)));
    assert!(matches!(Sweep::new(solver(), &omegas, 1.0), Err(Error::Tolerance(_))));
}

#[test]
fn a_frequency_that_is_refused_leaves_the_others() {
    let speed = Value::of_frequency(|omega| if omega == 3.0 { f64::NAN } else { 1.0 });
    let problem =
        Problem::new(unit_box(2)).material(Material::default().speed(speed)).source(Source::point([0.1, 0.2], 1.0));
    let sweep = Sweep::new(Solver::new(&problem, &Method::fem(2)), &evenly(2.0, 4.0, 65), TOLERANCE).unwrap();
    let refused: Vec<usize> = sweep.filter(|(_, prepared)| prepared.is_err()).map(|(index, _)| index).collect();
    assert_eq!(refused, [32]);
}

#[test]
fn a_tolerance_of_the_method_holds_at_each_frequency() {
    let problem = Problem::new(Mesh::cuboid([0.0; 2], [1.0, 0.25], [4, 1]).unwrap())
        .boundary(["ymin", "ymax"], Boundary::hard())
        .boundary(["xmin"], Boundary::dirichlet(1.0))
        .boundary(["xmax"], Boundary::impedance(20.0));
    let omegas = evenly(2.0, 14.0, 90);
    for method in methods(1) {
        let solver = Solver::new(&problem, &method).tolerance(TOLERANCE).control_probes(&[[0.63, 0.04, 0.0]]);
        let all = swept(solver, &omegas, 1e-2);
        let interpolated = all.iter().filter(|solutions| solutions[0].interpolation_error().is_some()).count();
        assert!(interpolated > 80 && factorisations(&all) < 60, "{interpolated}, {}", factorisations(&all));
        for (&k, solutions) in omegas.iter().zip(&all) {
            let shape = |x: f64| (k * (1.0 - x)).cos() + I * (k * (1.0 - x)).sin() / 20.0;
            assert!(solutions[0].shortfall().is_none() && solutions[0].estimated_error().unwrap() < TOLERANCE);
            let found = solutions[0].at([0.63, 0.04]).unwrap();
            assert_close(found * shape(0.0) / shape(0.63), Complex64::ONE, TOLERANCE, (&method, k));
        }
    }
}
