//! Materials and walls, in ducts and boxes whose solutions have closed forms.

use crate::{I, assert_close, methods, unit_box};
use helmdg::{Boundary, Complex64, Error, Material, Mesh, Problem, Solver, Source, Warning, solve};
use std::f64::consts::{PI, TAU};

/// A duct of this length along x, with hard sides. Its second half is the group "far", behind the faces "middle".
fn duct<const D: usize>(length: f64) -> Problem<D> {
    let mesh = Mesh::cuboid(
        [0.0; D],
        std::array::from_fn(|i| if i == 0 { length } else { length / 12.0 }),
        std::array::from_fn(|i| if i == 0 { 12 } else { 1 }),
    );
    let mesh = mesh
        .unwrap()
        .with_cell_group("far", |x| x[0] > length / 2.0)
        .with_face_group("middle", |x| (x[0] / length - 0.5).abs() < 1e-9);
    Problem::new(mesh).boundary(["ymin", "ymax", "zmin", "zmax"].into_iter().take(2 * D - 2), Boundary::hard())
}

fn on_axis<const D: usize>(x: f64, length: f64) -> [f64; D] {
    std::array::from_fn(|i| length * if i == 0 { x } else { 0.03 })
}

/// Air before water, in units where a metre is `length` and a kg/m³ is `density`.
fn check_air_to_water<const D: usize>(length: f64, density: f64) -> Vec<Complex64> {
    let (omega, air, water) = (TAU * 700.0, (343.0, 1.2), (1480.0, 1000.0));
    let material = |(speed, rho): (f64, f64)| Material::default().speed(speed * length).density(rho * density);
    let problem = duct::<D>(length).material(material(air)).material(material(water).regions(["far"]));
    let problem = problem.boundary(["xmin"], Boundary::dirichlet(1.0));
    let ratio = air.0 * air.1 / (water.0 * water.1);
    let in_air = |x: f64| (omega / air.0 * (x - 0.5)).cos() - I * ratio * (omega / air.0 * (x - 0.5)).sin();
    let exact = |x: f64| if x < 0.5 { in_air(x) } else { Complex64::cis(-omega / water.0 * (x - 0.5)) } / in_air(0.0);
    let solutions = methods(6).map(|method| solve(&problem, omega, &method).unwrap());
    let probes = solutions
        .iter()
        .flat_map(|solution| [0.13, 0.5, 0.77].map(|x| (solution, x, solution.at(on_axis(x, length)).unwrap())));
    probes
        .inspect(|(solution, x, found)| assert_close(*found, exact(*x), 1e-6, solution.method()))
        .map(|probe| probe.2)
        .collect()
}

#[test]
fn air_meets_water_in_any_units() {
    let (metres, others) = (check_air_to_water::<2>(1.0, 1.0), check_air_to_water::<2>(1e3, 1e-12));
    metres.iter().zip(others).for_each(|(&a, b)| assert_close(a, b, 1e-10, "units"));
    check_air_to_water::<3>(1e-3, 1e6);
}

#[test]
fn a_piston_drives_a_lossy_duct_with_an_impedance_end() {
    let (speed, density, velocity, impedance) = (343.0, 1.2, -0.01, Complex64::new(800.0, -300.0));
    let problem = duct::<2>(1.0).material(Material::default().speed(speed).density(density).loss(0.02));
    let problem =
        problem.boundary(["xmin"], Boundary::velocity(velocity)).boundary(["xmax"], Boundary::impedance(impedance));
    for method in methods(6) {
        let mut solver = Solver::new(&problem, &method);
        for omega in [TAU * 10.0, TAU * 670.0] {
            let (kappa, wall) = (omega / speed * (1.0 - 0.02 * I), I * omega * density);
            let shape = |x: f64| (kappa * (1.0 - x)).cos() + wall / (impedance * kappa) * (kappa * (1.0 - x)).sin();
            let slope = kappa * kappa.sin() - wall / impedance * kappa.cos();
            let found = solver.prepare(omega).unwrap().solve().unwrap().at([0.3, 0.05]).unwrap();
            assert_close(found, wall * velocity / slope * shape(0.3), 1e-6, &method);
        }
    }
}

#[test]
fn an_interior_wall_acts_on_both_sides() {
    let k = 5.0;
    for method in methods(6) {
        let problem = duct::<2>(1.0).boundary(["xmin"], Boundary::dirichlet(1.0));
        let hard = solve(&problem.clone().boundary(["middle"], Boundary::hard()), k, &method).unwrap();
        assert_close(hard.at([0.2, 0.05]).unwrap(), ((0.3 * k).cos() / (0.5 * k).cos()).into(), 1e-7, &method);
        assert_close(hard.at([0.7, 0.05]).unwrap(), 0.0.into(), 1e-12, &method);
        let driven = solve(&problem.boundary(["middle"], Boundary::dirichlet(I)), k, &method).unwrap();
        assert_close(driven.at([0.7, 0.05]).unwrap(), I * Complex64::cis(-0.2 * k), 1e-7, &method);
    }
}

fn hard_room() -> Problem<2> {
    let mesh = Mesh::cuboid([0.0; 2], [1.0, 0.7], [6, 4]).unwrap();
    Problem::new(mesh)
        .boundary(["xmin", "xmax", "ymin", "ymax"], Boundary::hard())
        .source(Source::point([0.07, 0.06], 1.0))
}

#[test]
fn a_hard_room_peaks_at_its_eigenfrequencies() {
    let room = hard_room();
    for (method, (m, n)) in
        methods(5).iter().flat_map(|method| [(1.0, 0.0), (1.0, 1.0), (2.0, 1.0)].map(|mode| (method, mode)))
    {
        let (eigenvalue, mut solver) = (PI * f64::hypot(m, n / 0.7), Solver::new(&room, method));
        let [below, just_below, just_above, above] = [0.98, 0.999, 1.001, 1.02].map(|share| {
            let solution = solver.prepare(share * eigenvalue).unwrap().solve().unwrap();
            assert_eq!(solution.warnings(), []);
            solution.at([0.95, 0.66]).unwrap()
        });
        assert!(just_below.norm() > 10.0 * below.norm() && just_above.norm() > 10.0 * above.norm());
        // A simple pole halfway between them.
        assert!((just_below / just_above + 1.0).norm() < 0.05);
    }
}

#[test]
fn an_exact_eigenfrequency_is_never_silent() {
    for method in [1, 2, 4, 7, 11].into_iter().flat_map(methods) {
        match solve(&hard_room(), PI * f64::hypot(1.0, 1.0 / 0.7), &method) {
            Ok(solution) => {
                let warns = |warning: &Warning| matches!(warning, Warning::Resonance { .. } | Warning::Coarse { .. });
                assert!(solution.warnings().iter().any(warns), "{method:?}");
            }
            Err(error) => assert!(matches!(error, Error::Solver(_)) && error.to_string().contains("resonance")),
        }
    }
}

#[test]
fn source_and_probe_are_reciprocal() {
    let (a, b) = ([-0.25, 0.25], [0.31, -0.17]);
    let problem = Problem::new(unit_box::<2>(4).with_cell_group("right", |[x, _]| x > 0.0))
        .material(Material::default().regions(["right"]).speed(1.7).density(4.0).loss(0.03))
        .boundary(["ymin"], Boundary::soft())
        .boundary(["ymax"], Boundary::impedance(2.0 + I))
        .source(Source::point(a, 1.0))
        .source(Source::point(b, 1.0));
    for method in methods(3) {
        let solutions =
            Solver::new(&problem, &method).separate_sources(true).prepare(8.0).unwrap().solutions().unwrap();
        let values: Vec<_> =
            solutions.zip([b, a]).map(|(solution, probe)| solution.unwrap().at(probe).unwrap()).collect();
        assert!(values[0].norm() > 0.01);
        assert_close(values[0], values[1], 1e-12, &method);
    }
}

#[test]
fn separate_sources_add_up_to_the_joint_solution() {
    let sources = (0..37).map(|i| Source::point([0.02 * f64::from(i) - 0.4, 0.1], Complex64::cis(f64::from(i))));
    let problem = sources.fold(Problem::new(unit_box::<2>(6)), Problem::source);
    for method in methods(3) {
        let solutions =
            Solver::new(&problem, &method).separate_sources(true).prepare(8.0).unwrap().solutions().unwrap();
        let sum = solutions.map(|solution| solution.unwrap().at([0.2, -0.3]).unwrap()).sum();
        assert_close(sum, solve(&problem, 8.0, &method).unwrap().at([0.2, -0.3]).unwrap(), 1e-12, &method);
    }
}
