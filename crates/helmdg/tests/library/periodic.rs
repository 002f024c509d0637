//! Periodic cells, against plane waves, rows of sources and layered panels.

use crate::{I, assert_close, methods};
use helmdg::{
    Backend, Boundary, Complex64, Error, Layer, Material, Mesh, Method, Penalty, PlaneWave, Problem, Solution, Solver,
    Source, Value, Warning, solve,
};
use std::array::from_fn;
use std::f64::consts::{PI, TAU};

const SIDES: [[&str; 2]; 3] = [["xmin", "xmax"], ["ymin", "ymax"], ["zmin", "zmax"]];

/// A box whose vertices are numbered without a pattern, so that opposite faces have theirs in different orders.
fn shuffled_box<const D: usize>(max: [f64; D], cells: [usize; D]) -> Mesh<D> {
    let regular = Mesh::cuboid([0.0; D], max, cells).unwrap();
    let mut order: Vec<usize> = (0..regular.vertex_count()).collect();
    order.sort_by(|&a, &b| (a as f64 * 12.9898).sin().total_cmp(&(b as f64 * 12.9898).sin()));
    let renumbered = |&vertex: &u32| order.iter().position(|&old| old == vertex as usize).unwrap();
    let corners: Vec<usize> =
        (0..regular.cell_count()).flat_map(|cell| regular.cell_vertices(cell)).map(renumbered).collect();
    let mut mesh = Mesh::new(order.iter().map(|&old| regular.vertex(old)).collect(), &corners).unwrap();
    for axis in 0..D {
        for (name, end) in SIDES[axis].into_iter().zip([0.0, max[axis]]) {
            mesh = mesh.with_face_group(name, |x| (x[axis] - end).abs() < 1e-9);
        }
    }
    mesh
}

fn dot<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (0..D).map(|axis| a[axis] * b[axis]).sum()
}

/// In a skew cell with wavy sides, periodic faces along the first axes cost a plane wave no accuracy beside open ones.
#[track_caller]
fn check_plane_wave<const D: usize>(cells: usize, periodic_axes: usize, bend: f64, method: &Method, tolerance: f64) {
    let k = 2.3;
    let direction: [f64; D] = from_fn(|axis| if D == 2 { [0.6, 0.8][axis] } else { [2.0, -1.0, 2.0][axis] / 3.0 });
    let skew = |x: [f64; D]| -> [f64; D] { from_fn(|axis| x[axis] + 0.3 * x[(axis + 1) % D]) };
    let wavy = |x: [f64; D]| skew(from_fn(|axis| x[axis] + bend * (TAU * x[(axis + 1) % D]).sin()));
    let mesh = shuffled_box([1.0; D], [cells; D]).curved(if bend > 0.0 { 2 } else { 1 }, wavy).unwrap();
    // Without a loss, the wave would be a mode of the closed cell.
    let open = Problem::new(mesh).material(Material::default().loss(0.2)).exact(PlaneWave::new(k, direction).unwrap());
    let mut periodic = open.clone();
    for axis in 0..periodic_axes {
        let phase = k * dot(direction, skew(from_fn(|i| f64::from(i == axis))));
        periodic = periodic.boundary(SIDES[axis], Boundary::periodic_with_phase(phase));
    }
    let [open, periodic] = [open, periodic].map(|it| solve(&it, k, method).unwrap().errors().unwrap().relative().l2);
    let what = format!("{method:?}, {periodic_axes} axes, {cells} cells, {bend}: {periodic:e}, and open {open:e}");
    assert!(periodic < 3.0 * open && periodic < tolerance, "{what}");
}

#[test]
fn a_plane_wave_repeats_in_skew_and_curved_cells() {
    let paper = [Method::ldg1(6), Method::ldg2(6)].map(|method| method.with_penalty(Penalty::paper()));
    for method in methods(6).iter().chain(&paper) {
        for axes in 1..=2 {
            check_plane_wave::<2>(1, axes, 0.0, method, 1e-3);
            check_plane_wave::<2>(3, axes, 0.04, method, 1e-5);
        }
    }
}

#[test]
fn a_plane_wave_repeats_in_up_to_three_directions() {
    for (method, axes) in methods(3).into_iter().zip([1, 3, 2]) {
        check_plane_wave::<3>(2, axes, 0.0, &method, 1e-2);
        check_plane_wave::<3>(1, 3, 0.0, &method, 1e-1);
    }
}

#[test]
fn curved_faces_match_in_three_dimensions() {
    for method in [Method::ldg2(3), Method::fem(4)] {
        check_plane_wave::<3>(2, 3, 0.04, &method, 1e-2);
    }
}

/// The field of unit sources at (`source` + n·`period`, 0), each behind the one before by `phase`, as a sum of modes.
fn row_of_sources(k: f64, period: f64, phase: Complex64, [x, y]: [f64; 2]) -> Complex64 {
    let mode = |n: i32| {
        let along = (phase + TAU * f64::from(n)) / period;
        let root = (k * k - along * along).sqrt();
        let across = if root.re > root.im { root } else { -root };
        (-I * (along * x + across * y.abs())).exp() / (2.0 * I * period * across)
    };
    (-60..=60).map(mode).sum()
}

fn strip() -> Problem<2> {
    Problem::new(Mesh::cuboid([0.0, -1.4], [0.5, 1.4], [4, 20]).unwrap()).layer(Layer::boxed(0.84))
}

#[test]
fn a_row_of_sources_has_its_sum_of_modes() {
    let k = 9.0;
    let by_kappa = Value::batch(|samples, phases| phases.fill(samples.kappa[0] * 0.1));
    let phases = [(Boundary::periodic(), 0.0), (Boundary::periodic_with_phase(by_kappa), 0.9)];
    for (boundary, phase) in phases {
        // The second source lies on the periodic faces.
        for (method, start) in methods(6).into_iter().flat_map(|method| [(method.clone(), 0.21), (method, 0.5)]) {
            let problem = strip().boundary(SIDES[0], boundary.clone()).source(Source::point([start, 0.03], 1.0));
            let solution = solve(&problem, k, &method).unwrap();
            assert!(solution.warnings().is_empty(), "{:?}", solution.warnings());
            for [x, y] in [[0.0, 0.5], [0.5, 0.5], [0.13, -0.45]] {
                let expected = row_of_sources(k, 0.5, phase.into(), [x - start, y - 0.03]);
                assert_close(solution.at([x, y]).unwrap(), expected, 3e-5, (&method, phase, start));
            }
        }
    }
}

#[test]
fn the_groups_may_come_in_either_order_and_in_several_pairs() {
    let mut mesh = Mesh::cuboid([0.0, -1.4], [0.5, 1.4], [4, 20]).unwrap();
    for (name, x, sign) in [("a", 0.0, 1.0), ("b", 0.5, 1.0), ("c", 0.0, -1.0), ("d", 0.5, -1.0)] {
        mesh = mesh.with_face_group(name, |at| (at[0] - x).abs() < 1e-9 && at[1] * sign > 0.0);
    }
    let upper = strip().with_mesh(mesh).boundary(["a", "b"], Boundary::periodic_with_phase(1.1));
    let upper = upper.source(Source::point([0.21, 0.03], 1.0));
    for method in methods(6) {
        let problem = upper.clone().boundary(["d", "c"], Boundary::periodic_with_phase(TAU - 1.1));
        let found = solve(&problem, 9.0, &method).unwrap().at([0.1, -0.5]).unwrap();
        assert_close(found, row_of_sources(9.0, 0.5, 1.1.into(), [-0.11, -0.53]), 3e-5, &method);
    }
    assert_refused(&upper.boundary(["d", "c"], Boundary::periodic()), &["boundary[1]", "boundary[0]", "phase -1.1"]);
}

/// A slab of another fluid, a sheet on it, and open space above.
#[derive(Clone, Copy)]
struct Panel {
    speed: Complex64,
    density: f64,
    sheet: Complex64,
    is_backing_soft: bool,
    /// Of the open space.
    loss: f64,
}

const THICKNESS: f64 = 0.25;
const FOAM: Panel =
    Panel { speed: Complex64::new(0.7, 0.1), density: 2.0, sheet: Complex64::ZERO, is_backing_soft: false, loss: 0.0 };

impl Panel {
    /// Its last axis is the normal.
    fn problem<const D: usize>(self, across: usize) -> Problem<D> {
        let normal = D - 1;
        let max = from_fn(|axis| if axis == normal { 2.0 } else { 0.125 * across as f64 });
        let mesh = shuffled_box(max, from_fn(|axis| if axis == normal { 16 } else { across }))
            .with_cell_group("slab", |x| x[normal] < THICKNESS)
            .with_face_group("sheet", |x| (x[normal] - THICKNESS).abs() < 1e-9);
        let [bottom, top] = SIDES[normal];
        let mut problem = Problem::new(mesh)
            .material(Material::default().speed(1.0).density(1.0).loss(self.loss))
            .material(Material::default().speed(self.speed).density(self.density).regions(["slab"]))
            .boundary([bottom], if self.is_backing_soft { Boundary::soft() } else { Boundary::hard() })
            .layer(Layer::on_sides(1.5, [top]));
        if self.sheet != Complex64::ZERO {
            problem = problem.boundary(["sheet"], Boundary::transfer_impedance(self.sheet));
        }
        SIDES[..normal].iter().fold(problem, |problem, &sides| problem.boundary(sides, Boundary::periodic()))
    }

    /// The total field above the slab, from the impedance of its surface.
    fn field<const D: usize>(self, omega: f64, direction: [f64; D], x: [f64; D]) -> Complex64 {
        let kappa = omega * (1.0 - I * self.loss);
        let cosine = -direction[D - 1];
        let in_slab = ((omega / self.speed).powi(2) - kappa * kappa * (1.0 - cosine * cosine)).sqrt();
        let tangent = (in_slab * THICKNESS).tan();
        let backed = if self.is_backing_soft { I * tangent } else { -I / tangent };
        let impedance = self.sheet + omega * self.density / in_slab * backed;
        let ratio = impedance * kappa * cosine / omega;
        let reflection = (ratio - 1.0) / (ratio + 1.0);
        let incident = (-I * kappa * dot(direction, x)).exp();
        incident * (1.0 + reflection * (-2.0 * I * kappa * cosine * (x[D - 1] - THICKNESS)).exp())
    }

    #[track_caller]
    fn check<const D: usize>(self, solution: &Solution<D>, omega: f64, direction: [f64; D], tolerance: f64) {
        for side in [0.0, 0.05, 0.125] {
            let x = from_fn(|axis| if axis + 1 == D { 0.4 } else { side });
            assert_close(solution.at(x).unwrap(), self.field(omega, direction, x), tolerance, solution.method());
        }
    }
}

#[test]
fn a_layered_panel_reflects_an_oblique_wave() {
    let direction = [0.6, -0.8];
    let faint = Panel { speed: 0.98.into(), density: 1.03, ..FOAM };
    let with_sheet = Panel { sheet: Complex64::new(0.8, 0.5), ..FOAM };
    for panel in [FOAM, faint, with_sheet, Panel { is_backing_soft: true, ..FOAM }, Panel { loss: 0.03, ..FOAM }] {
        for (method, across) in methods(5).into_iter().zip([2, 1, 3]) {
            let solution =
                solve(&panel.problem(across).source(Source::plane_wave(direction, 1.0)), 5.0, &method).unwrap();
            panel.check(&solution, 5.0, direction, 1e-5);
            assert!(solution.warnings().is_empty(), "{:?}", solution.warnings());
        }
    }
}

#[test]
fn a_panel_that_is_periodic_in_two_directions_takes_the_power_that_it_does_not_reflect() {
    let direction = [1.0 / 3.0, 2.0 / 3.0, -2.0 / 3.0];
    let panel = Panel { sheet: Complex64::new(0.8, 0.5), is_backing_soft: true, ..FOAM };
    let at = [0.0, 0.0, THICKNESS];
    let reflection = panel.field(5.0, direction, at) / Complex64::cis(-5.0 * dot(direction, at)) - 1.0;
    let absorbed = (1.0 - reflection.norm_sqr()) * (2.0 / 3.0) * 0.125 * 0.125 / 2.0;
    for method in methods(4) {
        let solution = solve(&panel.problem(1).source(Source::plane_wave(direction, 1.0)), 5.0, &method).unwrap();
        panel.check(&solution, 5.0, direction, 2e-4);
        let budget = solution.power_budget().unwrap();
        assert!(((budget.materials + budget.boundaries) / absorbed - 1.0).abs() < 1e-3, "{budget:?}");
        assert!((budget.layer / absorbed + 1.0).abs() < 1e-3, "{budget:?}");
        assert_eq!(solution.on_faces("xmin").unwrap().power, 0.0);
    }
}

#[test]
fn separate_waves_share_one_factorisation() {
    let directions = [[0.6, -0.8], [0.6, -0.8], [0.0, -1.0], [-0.28, -0.96]];
    let problem = directions.iter().fold(FOAM.problem(2), |problem, &it| problem.source(Source::plane_wave(it, 1.0)));
    for (backend, factorisations) in [(Backend::Ldlt, 1), (Backend::Lu, 3)] {
        let mut solver = Solver::new(&problem, &Method::ldg2(5)).separate_sources(true).backend(backend);
        for omega in [5.0, 6.0] {
            let solutions: Vec<_> = solver.prepare(omega).unwrap().solutions().unwrap().map(Result::unwrap).collect();
            assert_eq!((solutions.len(), solutions[3].statistics().factorisations), (4, factorisations));
            solutions.iter().zip(directions).for_each(|(solution, it)| FOAM.check(solution, omega, it, 1e-5));
        }
    }
    assert_refused(&problem, &["source[2]", "source[0]", "separate sources"]);
}

#[test]
fn a_tolerance_is_met_on_refined_faces() {
    let direction = [0.6, -0.8];
    let problem = FOAM.problem::<2>(1).source(Source::plane_wave(direction, 1.0));
    let refined = problem.clone().with_mesh(problem.mesh().refined().unwrap());
    let solution = Solver::new(&refined, &Method::default()).tolerance(1e-5).prepare(5.0).unwrap().solve().unwrap();
    assert!(solution.shortfall().is_none());
    FOAM.check(&solution, 5.0, direction, 3e-5);
}

/// A cell of a row of strips must not depend on where the row is cut, even through a strip or at its end.
#[test]
fn an_obstacle_may_cross_or_touch_the_periodic_faces() {
    let field = |start: f64, is_soft: bool, method: &Method| {
        let is_strip = |x: f64| (x + 1e-9).rem_euclid(1.0) < 0.5;
        let mesh = Mesh::cuboid([start, -1.0], [start + 1.0, 1.0], [4, 8])
            .unwrap()
            .with_face_group("strip", |[x, y]| is_strip(x) && y.abs() < 1e-9)
            .with_cell_group("block", |[x, y]| is_strip(x) && (0.0..0.25).contains(&y));
        let problem = Problem::new(mesh)
            .material(Material::default().speed(0.6).density(3.0).regions(["block"]))
            .boundary(["strip"], if is_soft { Boundary::dirichlet(0.0) } else { Boundary::hard() })
            .boundary(SIDES[0], Boundary::periodic())
            .source(Source::plane_wave([0.6, -0.8], 1.0));
        solve(&problem, 4.0, method).unwrap().at([0.6, -0.3]).unwrap()
    };
    for (method, is_soft) in methods(3).into_iter().flat_map(|method| [(method.clone(), true), (method, false)]) {
        let apart = field(-0.25, is_soft, &method);
        for start in [0.0, 0.25, 0.5] {
            assert_close(field(start, is_soft, &method), apart, 1e-8, (&method, is_soft, start));
        }
    }
}

#[test]
fn a_closed_cell_resonates_on_its_bands_and_nowhere_else() {
    let problem = Problem::new(shuffled_box([1.0; 2], [3; 2]))
        .boundary(SIDES[0], Boundary::periodic_with_phase(1.0))
        .boundary(SIDES[1], Boundary::periodic_with_phase(0.5))
        .source(Source::volume(Value::at(|[x, y]: [f64; 2]| Complex64::cis(-x - 0.5 * y))));
    let resonates =
        |solution: &Solution<2>| solution.warnings().iter().any(|it| matches!(it, Warning::Resonance { .. }));
    for method in methods(8) {
        // The second is a resonance of the cell with soft sides, and the last is far below all.
        for k in [2.0, PI * 2f64.sqrt(), 1e-3] {
            let solution = solve(&problem, k, &method).unwrap();
            let expected = Complex64::cis(-0.3 - 0.2) / (1.25 - k * k);
            assert_close(solution.at([0.3, 0.4]).unwrap(), expected, 1e-8, (&method, k));
            assert!(!resonates(&solution), "{method:?}, {k}");
        }
    }
    for method in methods(3) {
        assert!(resonates(&solve(&problem, 1.25f64.sqrt() + 2e-6, &method).unwrap()), "{method:?}");
    }
}

#[track_caller]
fn assert_words(error: Option<Error>, words: &[&str]) {
    let message = error.expect("a refusal").to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{words:?}: {message}");
}

#[track_caller]
fn assert_refused<const D: usize>(problem: &Problem<D>, words: &[&str]) {
    assert_words(Solver::new(problem, &Method::ldg2(2)).prepare(5.0).err(), words);
}

#[test]
fn sides_that_do_not_match_are_refused_with_their_place() {
    let square = || Mesh::cuboid([0.0; 2], [2.0, 1.0], [2, 2]).unwrap();
    let periodic = |mesh: Mesh<2>, on: &[&str]| Problem::new(mesh).boundary(on.iter().copied(), Boundary::periodic());
    let moved = square().curved(1, |[x, y]| [x, y + 0.1 * x * y * (1.0 - y)]).unwrap();
    assert_refused(&periodic(moved, &SIDES[0]), &["boundary[0]", "(0.0, 0.25)", "Periodic Curve", "{2, 0, 0}"]);
    let bulging = square().curved(2, |[x, y]| [x + 0.01 * x * (TAU * y).sin(), y]).unwrap();
    assert_refused(&periodic(bulging, &SIDES[0]), &["no match"]);
    assert_refused(&periodic(square(), &["xmin", "ymax"]), &["no translate"]);
    assert_refused(&periodic(square(), &["xmin", "xmin"]), &["both have"]);
    assert_refused(&periodic(square(), &["xmin", "xmax", "ymin"]), &["two groups", "names 3"]);
    let with_middle = square().with_face_group("middle", |[x, _]| x == 1.0);
    assert_refused(&periodic(with_middle, &["xmin", "middle"]), &["inside the mesh"]);
    let halves = square().with_face_group("a", |at| at == [0.5, 0.0]).with_face_group("b", |at| at == [1.5, 0.0]);
    assert_refused(&periodic(halves, &["a", "b"]), &["face the same way"]);
    let cube = Mesh::cuboid([0.0; 3], [1.0; 3], [2; 3]).unwrap();
    let cube = cube.curved(1, |[x, y, z]| [x, y + 0.1 * z * y * (1.0 - y), z]).unwrap();
    assert_refused(&Problem::new(cube).boundary(SIDES[2], Boundary::periodic()), &["Periodic Surface", "{0, 0, 1}"]);
}

#[test]
fn what_cannot_go_with_a_period_is_refused_by_name() {
    let periodic = || strip().boundary(SIDES[0], Boundary::periodic());
    let with_phase = |phase: Value<2>| strip().boundary(SIDES[0], Boundary::periodic_with_phase(phase));
    let wave = || Source::plane_wave([0.6, -0.8], 1.0);
    assert_refused(&with_phase(1.0.into()).source(wave()), &["boundary[0]", "source[0]", "1.5"]);
    assert!(Solver::new(&with_phase((1.5 - TAU).into()).source(wave()), &Method::ldg2(2)).prepare(5.0).is_ok());
    assert_refused(&with_phase(f64::NAN.into()), &["the phase", "finite"]);
    assert_refused(&with_phase(Value::at(|[_, y]: [f64; 2]| y)), &["the same all along"]);
    assert_refused(&periodic().layer(Layer::on_sides(0.1, ["xmax"])), &["'xmax'", "boundary[0]"]);
    assert_refused(&periodic().layer(Layer::radial(0.1)), &["radial", "boundary[0]"]);
    assert_refused(&periodic().boundary(SIDES[1], Boundary::periodic()), &["every axis is periodic"]);
    assert_refused(&periodic().exact(PlaneWave::new(5.0, [0.6, 0.8]).unwrap()), &["boundary[0]", "does not repeat"]);
    let duct = periodic().layer(Layer::on_sides(0.5, ["ymax"])).boundary(["ymin"], Boundary::port(1.0));
    assert_refused(&duct, &["boundary[1]", "port 'ymin'", "periodic"]);

    let mut solver = Solver::new(&periodic().source(wave()), &Method::ldg2(2));
    let prepared = solver.prepare(5.0).unwrap();
    assert_words(prepared.matrix().err(), &["boundary[0]", "not symmetric"]);
    assert_words(prepared.check_far_field().err(), &["boundary[0]", "periodic"]);
    let limit = prepared.plan().memory - 1;
    assert!(matches!(solver.memory_limit(limit).prepare(5.0), Err(Error::TooLarge { .. })));
}
