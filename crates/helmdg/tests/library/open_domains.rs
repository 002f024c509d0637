//! Layers, sources and far fields against Green's functions and series.

use crate::{I, assert_close, hankel, methods, ring};
use helmdg::{Boundary, Complex64, Layer, Material, Mesh, Method, Problem, Source, Value, Warning, solve};
use std::f64::consts::{FRAC_PI_4, PI};

fn bessel(n: i32, x: f64) -> Complex64 {
    libm::jn(n, x).into()
}

fn slope(function: fn(i32, f64) -> Complex64, n: i32, x: f64) -> Complex64 {
    (function(n - 1, x) - function(n + 1, x)) / 2.0
}

fn open_square(cells: usize) -> Problem<2> {
    Problem::new(Mesh::cuboid([-1.0; 2], [1.0; 2], [cells; 2]).unwrap()).layer(Layer::boxed(0.25))
}

#[test]
fn a_point_source_counts_once_wherever_it_lies() {
    let (k, probe) = (12.0, [0.6, -0.55]);
    for (method, at) in
        methods(5).iter().flat_map(|method| [[0.0, 0.0], [0.06, 0.0], [0.03, -0.04]].map(|at| (method, at)))
    {
        let solution = solve(&open_square(16).source(Source::point(at, 2.0 * I)), k, method).unwrap();
        assert_close(
            solution.at(probe).unwrap(),
            0.5 * hankel(0, k * f64::hypot(probe[0] - at[0], probe[1] - at[1])),
            1e-4,
            method,
        );
        let far = 2.0 * I * Complex64::cis(k * at[0] - FRAC_PI_4) / (8.0 * PI * k).sqrt();
        assert_close(solution.far_field(&[[3.0, 0.0]]).unwrap()[0], far, 1e-4, method);
    }
}

#[test]
fn a_gaussian_source_radiates_its_fourier_transform() {
    let (k, width) = (9.0, 60.0);
    let problem = open_square(16).material(Material::default().density(3.0));
    let problem = problem.source(Source::volume(Value::at(move |[x, y]| (-width * (x * x + y * y)).exp())));
    let strength = 3.0 * PI / width * (-k * k / (4.0 * width)).exp();
    let solution = solve(&problem, k, &Method::ldg2(5)).unwrap();
    assert_close(solution.at([0.7, 0.0]).unwrap(), -0.25 * I * strength * hankel(0, 0.7 * k), 1e-5, "probe");
    assert_close(
        solution.far_field(&[[0.6, 0.8]]).unwrap()[0],
        strength * Complex64::cis(-FRAC_PI_4) / (8.0 * PI * k).sqrt(),
        1e-5,
        "far",
    );
}

#[test]
fn a_monopole_in_a_cube_has_its_field() {
    let mesh = Mesh::cuboid([-1.0; 3], [1.0; 3], [6; 3]).unwrap();
    let problem = Problem::new(mesh).layer(Layer::boxed(1.0 / 3.0)).source(Source::point([0.0; 3], 4.0 * PI));
    for method in [Method::ldg2(3), Method::fem(4)] {
        let solution = solve(&problem, 5.0, &method).unwrap();
        assert_close(
            solution.at([0.5, 0.4, -0.3]).unwrap(),
            Complex64::cis(-5.0 * 0.5f64.sqrt()) / 0.5f64.sqrt(),
            0.05,
            &method,
        );
        assert_close(solution.far_field(&[[1.0, 2.0, 2.0]]).unwrap()[0], 1.0.into(), 0.03, &method);
    }
}

/// Checks a probe and the far field against Σ (−i)ⁿ (Jₙ + aₙ Hₙ) e^(inθ), for a wave along x.
fn check_series(problem: Problem<2>, k: f64, coefficient: impl Fn(i32) -> Complex64) {
    let (problem, r, angle) =
        (problem.layer(Layer::radial(0.8)).source(Source::plane_wave([2.0, 0.0], 1.0)), 1.3, 2.2f64);
    let term = |n: i32| coefficient(n) * Complex64::cis(f64::from(n) * angle);
    let near = Complex64::cis(-k * r * angle.cos())
        + (-20..=20).map(|n| (-I).powi(n) * term(n) * hankel(n, k * r)).sum::<Complex64>();
    let far = (2.0 / (PI * k)).sqrt() * Complex64::cis(FRAC_PI_4) * (-20..=20).map(term).sum::<Complex64>();
    for method in methods(6) {
        let solution = solve(&problem, k, &method).unwrap();
        assert_close(solution.at([r * angle.cos(), r * angle.sin()]).unwrap(), near, 1e-4, &method);
        assert_close(solution.field().at([r * angle.cos(), r * angle.sin()]).unwrap(), near, 1e-4, &method);
        assert_close(solution.far_field(&[[angle.cos(), angle.sin()]]).unwrap()[0], far, 1e-4, &method);
    }
}

#[test]
fn disks_scatter_as_their_series_say() {
    let (k, disk) = (4.0, |wall| Problem::new(ring(1.0, 2.4, 7, 24)).boundary(["obstacle"], wall));
    check_series(disk(Boundary::soft()), k, |n| -bessel(n, k) / hankel(n, k));
    check_series(disk(Boundary::hard()), k, |n| -slope(bessel, n, k) / slope(hankel, n, k));
    let wall = |function: fn(i32, f64) -> Complex64, n| I / 2.0 * function(n, k) - slope(function, n, k);
    check_series(disk(Boundary::impedance(2.0)), k, |n| -wall(bessel, n) / wall(hankel, n));
}

#[test]
fn a_coated_disk_scatters_as_its_series_says() {
    let k = 4.0;
    let mesh = ring(0.6, 2.4, 9, 24).with_cell_group("coat", |[x, y]| x.hypot(y) < 0.99);
    // A strong coat and a faint one solve for different fields, and a soft core takes its far field from the band.
    for (speed, density, is_soft) in [(0.8, 2.0, true), (0.9, 1.2, false), (1.01, 1.05, true), (1.01, 1.05, false)] {
        let problem = Problem::new(mesh.clone())
            .boundary(["obstacle"], if is_soft { Boundary::soft() } else { Boundary::hard() });
        check_series(problem.material(Material::default().regions(["coat"]).speed(speed).density(density)), k, |n| {
            let inner = k / speed;
            let at_core = |function: fn(i32, f64) -> Complex64| {
                if is_soft { function(n, 0.6 * inner) } else { slope(function, n, 0.6 * inner) }
            };
            let mix = at_core(bessel) / at_core(hankel);
            let ratio = (slope(bessel, n, inner) - mix * slope(hankel, n, inner))
                / (bessel(n, inner) - mix * hankel(n, inner))
                / (speed * density);
            -(slope(bessel, n, k) - ratio * bessel(n, k)) / (slope(hankel, n, k) - ratio * hankel(n, k))
        });
    }
}

#[test]
fn a_faint_graded_density_in_a_duct_has_its_closed_form() {
    // With 1/ρ = (1 + εx)², the field is a sum of plane waves over 1 + εx.
    let (k, slant) = (9.0, 0.04);
    let mesh = Mesh::cuboid([-0.5, 0.0], [1.0, 0.2], [9, 1]).unwrap().with_cell_group("graded", |[x, _]| x > 0.0);
    let graded = Material::default().regions(["graded"]).density(Value::at(move |[x, _]| (1.0 + slant * x).powi(-2)));
    let problem = Problem::new(mesh).material(graded).boundary(["ymin", "ymax"], Boundary::hard());
    let problem = problem.boundary(["xmax"], Boundary::soft()).source(Source::plane_wave([1.0, 0.0], 1.0));
    let shape = |x: f64| (k * (1.0 - x)).sin() / (1.0 + slant * x);
    let gradient = |x: f64| (-k * (k * (1.0 - x)).cos() - slant * shape(x)) / (1.0 + slant * x);
    let amplitude = 2.0 / (shape(0.0) + I * gradient(0.0) / k);
    for method in methods(7) {
        let solution = solve(&problem, k, &method).unwrap();
        assert_close(solution.at([0.4, 0.1]).unwrap(), amplitude * shape(0.4), 1e-6, &method);
        let flux = amplitude * gradient(0.4) * (1.0 + slant * 0.4).powi(2);
        assert_close(solution.flux()[0].at([0.4, 0.1]).unwrap(), flux, 1e-4, &method);
    }
}

#[test]
fn layered_ground_runs_into_the_layer() {
    // With equal speeds, a jump in density reflects like an image source.
    let mesh = Mesh::cuboid([-1.0; 2], [1.0; 2], [16; 2]).unwrap().with_cell_group("ground", |[_, y]| y < 0.0);
    let ground = Material::default().regions(["ground"]).density(4.0);
    let problem =
        Problem::new(mesh).layer(Layer::boxed(0.25)).material(ground).source(Source::point([0.0, 0.3], 4.0 * I));
    for method in methods(5) {
        let solution = solve(&problem, 12.0, &method).unwrap();
        assert_close(
            solution.at([0.6, 0.3]).unwrap(),
            hankel(0, 7.2) + 0.6 * hankel(0, 7.2 * 2f64.sqrt()),
            2e-4,
            &method,
        );
        assert_close(solution.at([0.6, -0.5]).unwrap(), 1.6 * hankel(0, 12.0), 2e-4, &method);
        assert!(solution.far_field(&[[1.0, 0.0]]).unwrap_err().to_string().contains("not uniform"));
    }
}

#[test]
fn a_hard_floor_runs_into_the_layer() {
    let mesh = Mesh::cuboid([-1.0, 0.0], [1.0, 1.0], [16, 8]).unwrap();
    let problem =
        Problem::new(mesh).layer(Layer::on_sides(0.25, ["xmin", "xmax", "ymax"])).boundary(["ymin"], Boundary::hard());
    let solution = solve(&problem.source(Source::point([0.0, 0.3], 4.0 * I)), 12.0, &Method::ldg2(5)).unwrap();
    assert_close(solution.at([0.6, 0.3]).unwrap(), hankel(0, 7.2) + hankel(0, 7.2 * 2f64.sqrt()), 2e-4, "image");
    assert!(solution.far_field(&[[0.0, 1.0]]).unwrap_err().to_string().contains("wall"));
}

#[test]
fn coarse_meshes_and_thin_layers_are_warned_of() {
    let warnings = |k, degree| solve(&open_square(8), k, &Method::ldg2(degree)).unwrap().warnings().to_vec();
    assert_eq!(warnings(10.0, 6), []);
    assert!(matches!(warnings(3.0, 3)[..], [Warning::ThinLayer { .. }]));
    assert!(matches!(warnings(50.0, 6)[..], [Warning::Coarse { degree: Some(_), .. }]));
}
