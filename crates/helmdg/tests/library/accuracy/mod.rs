//! Solves to a tolerance. `cargo xtask tolerance-study` runs many more of the same problems.

mod problems;

use crate::{assert_close, hankel, methods, unit_box};
use helmdg::{
    Backend, Boundary, Cause, Complex64, Error, Layer, Material, Mesh, Method, PlaneWave, Problem, Solution, Solver,
    Source, Value, Warning,
};
use problems::{Dice, Known, PLANAR, SOLID, corner, ring, scatterer, slanted_mode};
use std::f64::consts::PI;

fn solve_to<const D: usize>(problem: &Problem<D>, k: f64, tolerance: f64) -> Solution<D> {
    Solver::new(problem, &Method::default()).tolerance(tolerance).prepare(k).unwrap().solve().unwrap()
}

#[track_caller]
fn check<const D: usize>(name: &str, known: &Known<D>, method: &Method) -> Solution<D> {
    let solver = Solver::new(&known.problem, method);
    let solution = solver.tolerance(known.tolerance).prepare(known.k).unwrap().solve().unwrap();
    let (error, estimate) = (known.error(&solution), solution.estimated_error().unwrap());
    assert!(error < known.tolerance && estimate < known.tolerance, "{name}: {error:e}, estimated as {estimate:e}");
    assert_eq!(solution.shortfall(), None, "{name}");
    solution
}

/// Checks that the estimate is within a factor of 3.
#[track_caller]
fn assert_honest<const D: usize>(known: &Known<D>, solution: &Solution<D>) {
    let (error, estimate) = (known.error(solution), solution.estimated_error().unwrap());
    assert!(estimate < 3.0 * error && error < 3.0 * estimate, "{error:e}, estimated as {estimate:e}");
}

fn cause<const D: usize>(solution: &Solution<D>) -> &Cause {
    &solution.shortfall().expect("the tolerance is out of reach").cause
}

fn wave(cells: usize, k: f64) -> Known<2> {
    let problem = Problem::new(unit_box(cells)).exact(PlaneWave::new(k, [3.0, 4.0]).unwrap());
    Known { problem, k, tolerance: 1e-6, truth: Box::new(move |[x, y]| Complex64::cis(-k * (0.6 * x + 0.8 * y))) }
}

#[test]
fn problems_of_many_kinds_meet_their_tolerances() {
    let (mut dice, methods) = (Dice(7), methods(1));
    for ((name, draw), method) in PLANAR.into_iter().zip(methods.iter().cycle()) {
        let known = draw(&mut dice);
        check(name, &Known { tolerance: known.tolerance.max(1e-3), ..known }, method);
    }
    for ((name, draw), method) in SOLID.into_iter().zip(&methods) {
        check(name, &Known { tolerance: 1e-2, ..draw(&mut dice) }, method);
    }
}

#[test]
fn the_mesh_is_refined_when_degrees_run_out() {
    let known = wave(2, 50.0);
    for method in methods(1) {
        let solution = check("wave", &known, &method);
        assert!(solution.mesh().cell_count() > 8 && solution.warnings().is_empty());
        assert_honest(&known, &solution);
        let squares: f64 =
            (0..solution.mesh().cell_count()).map(|cell| solution.cell_error(cell).unwrap().powi(2)).sum();
        assert!((squares.sqrt() / solution.estimated_error().unwrap() - 1.0).abs() < 1e-5);
    }
}

#[test]
fn low_frequencies_of_a_sweep_get_lower_degrees() {
    let duct = Problem::new(Mesh::cuboid([0.0; 2], [1.0, 0.1], [20, 2]).unwrap());
    let duct = duct.boundary(["ymin", "ymax"], Boundary::hard()).boundary(["xmin"], Boundary::dirichlet(1.0));
    let mut solver = Solver::new(&duct, &Method::default()).tolerance(1e-5).backend(Backend::Lu);
    let degrees = [0.5, 10.0, 80.0, 10.0].map(|k| {
        let prepared = solver.prepare(k).unwrap();
        let (planned, solution) = (prepared.plan().degree, prepared.solve().unwrap());
        assert!((solution.at([0.9, 0.03]).unwrap() - Complex64::cis(-0.9 * k)).norm() < 1e-5);
        assert!((planned..planned + 3).contains(&solution.method().degree()));
        solution.method().degree()
    });
    assert!(degrees[0] < degrees[1] && degrees[1] < degrees[2] && degrees[3] == degrees[1], "{degrees:?}");
}

#[test]
fn each_separate_source_is_judged_away_from_itself() {
    let (k, places) = (10.0, [[-0.3, 0.1], [0.35, -0.2]]);
    let open = Problem::new(Mesh::cuboid([-1.0; 2], [1.0; 2], [12; 2]).unwrap()).layer(Layer::boxed(1.0 / 3.0));
    let problem = places.iter().fold(open, |problem, &at| problem.source(Source::point(at, 4.0)));
    let mut solver = Solver::new(&problem, &Method::default()).separate_sources(true).tolerance(1e-3);
    let solutions: Vec<_> = solver.prepare(k).unwrap().solutions().unwrap().map(Result::unwrap).collect();
    let counts = |solution: &Solution<2>, at| solution.cell_error(solution.mesh().locate(at)[0].cell).is_some();
    for (index, at) in places.into_iter().enumerate() {
        let phase = move |[x, y]: [f64; 2]| k * f64::hypot(x - at[0], y - at[1]);
        let truth = Box::new(move |x| -Complex64::new(libm::y0(phase(x)), libm::j0(phase(x))));
        assert!(Known { problem: problem.clone(), k, tolerance: 1e-3, truth }.error(&solutions[index]) < 1e-3);
        let counted = [at, places[1 - index], [0.9, 0.9]].map(|at| counts(&solutions[index], at));
        assert_eq!(counted, [false, true, false]);
    }
    let together = solver.prepare(k).unwrap().solve().unwrap();
    assert!(places.iter().all(|&at| !counts(&together, at)) && together.shortfall().is_none());
}

#[test]
fn a_source_does_not_hide_the_whole_of_a_coarse_mesh() {
    let solution = solve_to(&Problem::new(unit_box::<2>(1)).source(Source::point([0.1, 0.0], 1.0)), 3.0, 1e-2);
    let cells = solution.mesh().cell_count();
    assert!(2 * (0..cells).filter_map(|cell| solution.cell_error(cell)).count() > cells);
}

#[test]
fn the_layer_grows_strong_enough_for_a_grazing_wave() {
    check("mode", &Known { tolerance: 1e-7, ..slanted_mode::<2>([24, 3, 12], 0.96) }, &Method::default());
}

#[test]
fn a_narrow_source_is_not_taken_for_a_singularity() {
    let bump = Value::at(|[x, y]: [f64; 2]| (-4000.0 * ((x - 0.1).powi(2) + (y - 0.03).powi(2))).exp());
    let solution = solve_to(&Problem::new(unit_box(4)).source(Source::volume(bump)), 5.0, 1e-4);
    assert_eq!(solution.shortfall(), None);
}

#[test]
fn a_corner_is_graded_until_the_tolerance_holds() {
    let known = Known { tolerance: 1e-6, ..corner(3, 8.0, 1.0) };
    for method in methods(1) {
        let solution = check("corner", &known, &method);
        let mesh = solution.mesh();
        let [near, far] = [[-1e-12, 1e-12], [-0.4, 0.4]].map(|at| mesh.locate(at)[0].cell);
        assert!(mesh.cell_diameter(near) < 1e-3 && mesh.cell_diameter(far) > 0.1 && mesh.cell_count() < 500);
        assert!(solution.cell_degree(near) < solution.cell_degree(far));
        assert!(solution.estimated_error().unwrap() > known.error(&solution) / 2.0);
    }
}

#[test]
fn small_cells_get_low_degrees() {
    let graded = unit_box::<2>(8).curved(1, |[x, y]| [(x + 0.5).powi(4), (y + 0.5).powi(4)]).unwrap();
    let known = wave(1, 15.0);
    let known = Known { problem: known.problem.with_mesh(graded), tolerance: 1e-4, ..known };
    let solution = check("wave", &known, &Method::default());
    assert!(solution.mesh().cell_count() == 128 && solution.cell_degree(0) + 4 < solution.cell_degree(127));
    // Its method serves on another mesh too, at its highest degree.
    let elsewhere = wave(4, 15.0);
    assert!(helmdg::solve(&elsewhere.problem, 15.0, solution.method()).unwrap().errors().unwrap().relative().l2 < 1e-4);
}

#[test]
fn the_tolerance_holds_beside_a_source_and_far_away() {
    let (k, at) = (6.0, [0.07, 0.03]);
    let open = Problem::new(Mesh::cuboid([-1.0; 2], [1.0; 2], [8; 2]).unwrap()).layer(Layer::boxed(0.25));
    let problem = open.source(Source::point(at, 4.0 * Complex64::I));
    for method in methods(1) {
        // One probe is on the source, and one in the layer.
        let probes = [[0.08, 0.03, 0.0], [0.07, 0.03, 0.0], [0.9, 0.0, 0.0]];
        let solver = Solver::new(&problem, &method).tolerance(1e-4).control_probes(&probes);
        let mut solver = solver.control_exterior(&[[5.07, 0.03, 0.0]]).control_far_field(&[[0.0, 1.0, 0.0]]);
        let solution = solver.prepare(k).unwrap().solve().unwrap();
        assert_eq!(solution.shortfall(), None);
        let near = hankel(0, 0.01 * k);
        assert_close(solution.at([0.08, 0.03]).unwrap(), near, 1e-4 * near.norm(), &method);
        assert_close(solution.exterior_at([5.07, 0.03]).unwrap(), hankel(0, 5.0 * k), 1e-4 * near.norm(), &method);
    }
}

#[test]
fn a_probe_on_a_soft_wall_does_not_stop_the_search() {
    let problem = Problem::new(unit_box::<2>(4)).boundary(["xmax"], Boundary::soft());
    let problem = problem.boundary(["ymin", "ymax"], Boundary::hard()).boundary(["xmin"], Boundary::absorbing(1.0));
    for method in methods(1) {
        let mut solver = Solver::new(&problem, &method).tolerance(1e-3).control_probes(&[[0.5, 0.1, 0.0]]);
        assert_eq!(solver.prepare(5.0).unwrap().solve().unwrap().shortfall(), None);
    }
}

#[test]
fn a_jump_inside_the_cells_is_named() {
    let speed = Value::at(|[x, y]: [f64; 2]| if x.hypot(y) < 0.21 { 0.7 } else { 1.0 });
    let open = Problem::new(Mesh::cuboid([-0.75; 2], [0.75; 2], [6; 2]).unwrap()).layer(Layer::boxed(0.25));
    let problem = open.material(Material::default().speed(speed)).source(Source::plane_wave([1.0, 0.0], 1.0));
    let mut solver = Solver::new(&problem, &Method::fem(1)).tolerance(1e-6).memory_limit(40 << 20);
    let solution = solver.prepare(4.0).unwrap().solve().unwrap();
    let is_on_jump = |at: &[f64]| (at[0].hypot(at[1]) - 0.21).abs() < 0.05;
    assert!(matches!(cause(&solution), Cause::Material { at, .. } if is_on_jump(at)), "{solution:?}");
}

#[test]
fn a_corner_on_a_periodic_seam_is_graded() {
    // One surface with a step, cut into periods in two ways.
    let grating = |shift: f64| {
        let square = Mesh::cuboid([shift, 0.0], [shift + 1.0, 2.0], [4, 8]).unwrap();
        let is_fluid =
            |&cell: &usize| matches!(square.cell_centre(cell), [x, y] if y > 0.25 || x.rem_euclid(1.0) > 0.5);
        let kept = (0..square.cell_count()).filter(is_fluid).flat_map(|cell| square.cell_vertices(cell));
        let corners: Vec<usize> = kept.map(|&vertex| vertex as usize).collect();
        let mesh = Mesh::new((0..square.vertex_count()).map(|at| square.vertex(at)).collect(), &corners).unwrap();
        let floor = if shift == 0.0 { 0.25 } else { 0.0 };
        let is_side = move |[x, y]: [f64; 2], at: f64| (x - shift - at).abs() < 1e-9 && y > floor;
        let is_surface = |[x, y]: [f64; 2]| {
            let x = (x + 1e-12).rem_euclid(1.0);
            let is_riser = y < 0.25 && (x < 1e-9 || (x - 0.5).abs() < 1e-9);
            is_riser || y < 1e-9 || ((y - 0.25).abs() < 1e-9 && x < 0.5)
        };
        let mesh = mesh.with_face_group("left", |x| is_side(x, 0.0)).with_face_group("right", |x| is_side(x, 1.0));
        let problem = Problem::new(mesh.with_face_group("surface", is_surface)).boundary(["surface"], Boundary::hard());
        let problem = problem.boundary(["left", "right"], Boundary::periodic()).layer(Layer::on_sides(0.75, ["ymax"]));
        solve_to(&problem.source(Source::plane_wave([0.3, -1.0], 1.0)), 3.0, 1e-4)
    };
    let [on_seam, inside] = [0.0, -0.25].map(grating);
    let mesh = on_seam.mesh();
    assert!([1e-9, 1.0 - 1e-9].iter().all(|&x| mesh.cell_diameter(mesh.locate([x, 0.25 + 1e-9])[0].cell) < 0.05));
    assert_close(on_seam.at([0.6, 0.7]).unwrap(), inside.at([0.6, 0.7]).unwrap(), 1e-4, &on_seam);
}

#[test]
fn a_layer_may_start_inside_the_cells() {
    let (k, at) = (8.0, [0.05, 0.02]);
    let open = Problem::new(Mesh::cuboid([-1.0; 2], [1.0; 2], [7; 2]).unwrap()).layer(Layer::boxed(0.4));
    let truth = Box::new(move |[x, y]: [f64; 2]| hankel(0, k * f64::hypot(x - at[0], y - at[1])));
    let problem = open.source(Source::point(at, 4.0 * Complex64::I));
    check("cut", &Known { problem, k, tolerance: 1e-5, truth }, &Method::fem(1));
}

#[test]
fn a_polygon_of_nine_sides_is_solved_as_it_is_drawn() {
    let hard = (Boundary::hard(), [Complex64::ONE, Complex64::ZERO]);
    let solution = solve_to(&scatterer(ring(9, 1), 2.0, hard, [1.0; 2]).problem, 2.0, 1e-3);
    assert_eq!(solution.shortfall(), None);
    assert!(solution.warnings().iter().any(|warning| matches!(warning, Warning::Polygon { .. })), "{solution:?}");
}

#[test]
fn coarse_geometry_is_named_and_its_error_estimated() {
    for (sectors, order, tolerance) in [(48, 1, 1e-3), (16, 2, 1e-5), (12, 3, 1e-6)] {
        let hard = (Boundary::hard(), [Complex64::ONE, Complex64::ZERO]);
        let known = scatterer(ring(sectors, order), 5.0, hard, [1.0; 2]);
        let solution = solve_to(&known.problem, known.k, tolerance);
        assert!(matches!(cause(&solution), Cause::Geometry { .. }), "{solution:?}");
        assert_honest(&known, &solution);
    }
}

#[test]
fn a_shallow_roof_is_no_coarse_curve() {
    let mesh = unit_box::<2>(4).curved(1, |[x, y]| [x, y - 0.2 * x.abs() * (y + 0.5)]).unwrap();
    let problem = Problem::new(mesh).boundary(["ymax"], Boundary::hard()).boundary(["xmin"], Boundary::absorbing(1.0));
    assert_eq!(solve_to(&problem, 8.0, 1e-3).shortfall(), None);
}

#[test]
fn the_memory_limit_is_named_and_kept() {
    let (known, limit) = (wave(16, 120.0), 30 << 20);
    let mut solver = Solver::new(&known.problem, &Method::default()).tolerance(1e-9).memory_limit(limit);
    let prepared = solver.prepare(known.k).unwrap();
    assert!(prepared.plan().memory <= limit);
    let solution = prepared.solve().unwrap();
    assert!(matches!(cause(&solution), Cause::Memory { needed, .. } if *needed > limit), "{solution:?}");
    assert_honest(&known, &solution);
    assert!(matches!(solver.memory_limit(1 << 20).prepare(known.k), Err(Error::TooLarge { .. })));
}

#[test]
fn rounding_resonance_and_the_layer_are_named() {
    let known = wave(4, 10.0);
    let solution = solve_to(&known.problem, known.k, 1e-16);
    assert!(*cause(&solution) == Cause::Rounding && known.error(&solution) < 1e-11, "{solution:?}");

    let room = Problem::new(unit_box::<2>(4)).boundary(["xmin", "xmax", "ymin", "ymax"], Boundary::hard());
    let solution = solve_to(&room.source(Source::volume(Value::at(|[x, _]: [f64; 2]| x))), PI, 1e-3);
    assert_eq!(*cause(&solution), Cause::Resonance);

    // Below its cut-off a mode does not travel, and the layer leaves it as it is.
    let solution = solve_to(&slanted_mode::<2>([8, 8, 2], 0.5).problem, 3.0, 1e-6);
    assert_eq!(*cause(&solution), Cause::Layer);
}

#[test]
fn tolerances_are_checked_and_units_do_not_matter() {
    let quiet = Problem::new(unit_box::<2>(4));
    for tolerance in [0.0, 1.0, -1e-3, f64::NAN] {
        let outcome = Solver::new(&quiet, &Method::default()).tolerance(tolerance).prepare(1.0);
        assert!(matches!(outcome, Err(Error::Tolerance(_))));
    }
    assert_eq!(solve_to(&quiet, 5.0, 1e-3).estimated_error(), Some(0.0));
    let hall = Problem::new(Mesh::cuboid([0.0; 2], [30.0; 2], [4; 2]).unwrap()).layer(Layer::boxed(5.0));
    assert_eq!(solve_to(&hall, 0.5, 1e-3).estimated_error(), Some(0.0));
    let [plain, faint] = [1.0, 1e-100].map(|value| {
        solve_to(&quiet.clone().boundary(["xmin"], Boundary::absorbing(value)), 5.0, 1e-3).estimated_error().unwrap()
    });
    assert!((faint / plain - 1.0).abs() < 1e-6);
}
