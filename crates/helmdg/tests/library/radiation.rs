//! Far fields of many solutions, mirrors and exterior probes, against Green's functions and series.

use crate::{I, assert_close, hankel, methods, ring};
use helmdg::{Boundary, Complex64, Layer, Material, Mesh, Method, Problem, Solution, Solver, Source, Value, solve};
use std::array::from_fn;
use std::f64::consts::{FRAC_PI_4, PI, TAU};

fn distance<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (0..D).map(|i| (a[i] - b[i]).powi(2)).sum::<f64>().sqrt()
}

fn green(k: f64, a: [f64; 2], b: [f64; 2]) -> Complex64 {
    -0.25 * I * hankel(0, k * distance(a, b))
}

fn polar(radius: f64, angle: f64) -> [f64; 2] {
    [radius * angle.cos(), radius * angle.sin()]
}

fn separately<const D: usize>(problem: &Problem<D>, k: f64, method: &Method) -> Vec<Solution<D>> {
    let solutions = Solver::new(problem, method).separate_sources(true).prepare(k).unwrap().solutions().unwrap();
    solutions.map(Result::unwrap).collect()
}

/// The disk of radius 1 about the origin.
#[derive(Clone, Copy)]
struct Disk {
    k: f64,
    is_soft: bool,
}

impl Disk {
    fn wall(self) -> Boundary<2> {
        if self.is_soft { Boundary::soft() } else { Boundary::hard() }
    }

    fn problem(self) -> Problem<2> {
        Problem::new(ring(1.0, 2.4, 7, 24)).boundary(["obstacle"], self.wall()).layer(Layer::radial(0.8))
    }

    /// Σ aₙ radial(n) exp(inθ), at the angle θ to the incident wave.
    fn series(self, angle: f64, radial: impl Fn(i32) -> Complex64) -> Complex64 {
        let coefficient = |n: i32| {
            let at_wall = if self.is_soft { hankel(n, self.k) } else { hankel(n - 1, self.k) - hankel(n + 1, self.k) };
            -at_wall.re / at_wall
        };
        (-20..=20).map(|n| coefficient(n) * radial(n) * Complex64::cis(f64::from(n) * angle)).sum()
    }

    fn far_field(self, angle: f64) -> Complex64 {
        self.series(angle, |_| (2.0 / (PI * self.k)).sqrt() * Complex64::cis(FRAC_PI_4))
    }

    fn scattered(self, radius: f64, angle: f64) -> Complex64 {
        self.series(angle, |n| (-I).powi(n) * hankel(n, self.k * radius))
    }

    fn total(self, radius: f64, angle: f64) -> Complex64 {
        Complex64::cis(-self.k * radius * angle.cos()) + self.scattered(radius, angle)
    }
}

#[test]
fn many_waves_have_their_patterns_and_their_backscatter() {
    let incidences: Vec<f64> = (0..18).map(|index| 0.3 * f64::from(index)).collect();
    let angles: Vec<f64> = (0..360).map(|degrees| f64::from(degrees).to_radians()).collect();
    let directions: Vec<[f64; 3]> = angles.iter().map(|angle| [angle.cos(), angle.sin(), 0.0]).collect();
    for (is_soft, method) in [(true, Method::ldg2(5)), (false, Method::fem(6))] {
        let disk = Disk { k: 4.0, is_soft };
        let waves = incidences.iter().map(|&angle| Source::plane_wave(polar(2.0, angle), 1.0));
        let solutions = separately(&waves.fold(disk.problem(), Problem::source), disk.k, &method);
        let patterns = Solution::far_fields(&solutions, &directions).unwrap();
        let echoes = Solution::backscatter(&solutions).unwrap();
        let series: Vec<Complex64> = angles.iter().map(|angle| disk.far_field(angle - incidences[17])).collect();
        (0..360).for_each(|index| assert_close(patterns[17][index].value, series[index], 1e-4, (index, &method)));
        for (index, incidence) in incidences.iter().enumerate() {
            assert_close(patterns[index][50].value, disk.far_field(angles[50] - incidence), 1e-4, index);
            assert_close(echoes[index][0].value, disk.far_field(PI), 1e-4, index);
        }
    }
}

#[test]
fn sources_of_each_kind_keep_their_own_far_fields_in_one_batch() {
    let (k, width) = (9.0, 60.0);
    let problem = Problem::new(Mesh::cuboid([-1.0; 2], [1.0; 2], [16; 2]).unwrap()).layer(Layer::boxed(0.25));
    let bell = |height: f64| Source::volume(Value::at(move |[x, y]| height * (-width * (x * x + y * y)).exp()));
    let problem = problem.source(Source::point([0.7, 0.0], 1.0)).source(bell(1.0)).source(bell(2.0));
    let solutions = separately(&problem, k, &Method::ldg1(5));
    let strength = PI / width * (-k * k / (4.0 * width)).exp();
    let expected = [Complex64::cis(0.7 * k), strength.into(), (2.0 * strength).into()];
    let found = Solution::far_fields(&solutions, &[[1.0, 0.0, 0.0]]).unwrap();
    for (found, expected) in found.iter().zip(expected) {
        assert_close(found[0].value, expected * Complex64::cis(-FRAC_PI_4) / (8.0 * PI * k).sqrt(), 1e-6, "far");
    }
    let found = Solution::exterior_probes(&solutions, &[[-0.8, 0.3, 0.0]]).unwrap();
    assert_close(found[0][0].value, green(k, [0.7, 0.0], [-0.8, 0.3]), 1e-4, "a source in the band");
    assert_close(found[2][0].value, 2.0 * strength * green(k, [0.0; 2], [-0.8, 0.3]), 1e-6, "a bell");
}

#[test]
fn exterior_probes_are_right_at_any_distance() {
    let disk = Disk { k: 4.0, is_soft: false };
    let problem = disk.problem().source(Source::plane_wave([1.0, 0.0], 1.0));
    // The layer starts at 1.6, and the mesh ends at 2.4.
    let places = [(1.3, 0.4), (1.601, 0.0), (1.601, 2.0), (1.65, 3.0), (2.4, 1.0), (9.0, 5.0), (1.6e6, 2.5)];
    let points = places.map(|(radius, angle)| polar(radius, angle)).map(|[x, y]| [x, y, 0.0]);
    for method in methods(6) {
        let solution = solve(&problem, disk.k, &method).unwrap();
        let readings = &Solution::exterior_probes(std::slice::from_ref(&solution), &points).unwrap()[0];
        for (reading, (radius, angle)) in readings.iter().zip(places) {
            assert_close(reading.value, disk.total(radius, angle), 5e-5 / radius.sqrt(), (radius, &method));
            assert!(reading.warning.is_none() && reading.rough_error < 1e-2 / radius.sqrt(), "{reading:?}");
        }
        assert!(solution.exterior_at([0.3, 0.9]).unwrap_err().to_string().contains("inside an obstacle"));
    }
}

#[test]
fn rough_errors_of_exterior_probes_follow_the_true_ones() {
    let disk = Disk { k: 6.0, is_soft: true };
    let problem = disk.problem().source(Source::plane_wave([1.0, 0.0], 1.0));
    for (method, radius) in [(Method::fem(2), 1.7), (Method::fem(3), 50.0), (Method::ldg1(2), 1e4)] {
        let angles: Vec<f64> = (0..12).map(|index| TAU * f64::from(index) / 12.0).collect();
        let points: Vec<_> = angles.iter().map(|&angle| polar(radius, angle)).map(|[x, y]| [x, y, 0.0]).collect();
        let readings = &Solution::exterior_probes(&[solve(&problem, disk.k, &method).unwrap()], &points).unwrap()[0];
        let errors = readings.iter().zip(&angles).map(|(it, &angle)| (it.value - disk.total(radius, angle)).norm());
        let ratio = readings.iter().map(|reading| reading.rough_error).sum::<f64>() / errors.sum::<f64>();
        assert!(ratio > 0.3 && ratio < 30.0, "{ratio} with {method:?}");
    }
}

#[test]
fn exterior_probes_fade_in_a_lossy_solid() {
    let kappa = Complex64::new(4.0, -0.4);
    let source = [0.02, -0.03, 0.01];
    let problem = Problem::new(Mesh::cuboid([0.0; 3], [1.0; 3], [4; 3]).unwrap());
    let problem =
        problem.boundary(["xmin", "ymin"], Boundary::hard().mirror()).boundary(["zmin"], Boundary::soft().mirror());
    let problem =
        problem.material(Material::default().loss(0.1)).layer(Layer::on_sides(0.25, ["xmax", "ymax", "zmax"]));
    let source: [f64; 3] = from_fn(|i| 0.15 + source[i]);
    let solution = solve(&problem.source(Source::point(source, 1.0)), 4.0, &Method::fem(5)).unwrap();
    for point in [[0.752, 0.3, 0.6], [3.0, 1.0, 2.0], [-20.0, 9.0, -30.0]] {
        let of_image = |image: usize| {
            let sign = |axis: usize| if image >> axis & 1 == 1 { -1.0 } else { 1.0 };
            let r = distance(point, from_fn(|i| sign(i) * source[i]));
            sign(2) * (-I * kappa * r).exp() / (4.0 * PI * r)
        };
        let expected: Complex64 = (0..8).map(of_image).sum();
        assert_close(solution.exterior_at(point).unwrap(), expected, 2e-3 * expected.norm(), point);
    }
}

/// The half of the ring y > 0, turned by an `angle` and moved to `centre`.
fn half_ring(angle: f64, centre: [f64; 2]) -> Mesh<2> {
    let place = move |[radius, turn]: [f64; 2]| from_fn(|i| centre[i] + polar(radius, turn + angle)[i]);
    Mesh::cuboid([1.0, 0.0], [2.4, PI], [7, 12]).unwrap().curved(5, place).unwrap()
}

#[test]
fn a_bump_on_a_slope_scatters_as_a_disk_does_in_two_waves() {
    let (slope, centre, incidence) = (0.4, [0.7, -1.1], -0.9);
    let disk = Disk { k: 4.0, is_soft: false };
    let phase = |angle: f64| Complex64::cis(-disk.k * (centre[0] * angle.cos() + centre[1] * angle.sin()));
    for (ground, sign) in [(Boundary::hard(), 1.0), (Boundary::soft(), -1.0)] {
        let problem = Problem::new(half_ring(slope, centre)).boundary(["xmin"], disk.wall());
        let problem = problem.boundary(["ymin", "ymax"], ground.mirror()).layer(Layer::radial_about(0.8, centre));
        let problem = problem.source(Source::plane_wave(polar(1.0, slope + incidence), 2.0));
        let of_both = |part: &dyn Fn(f64) -> Complex64, angle: f64| {
            2.0 * phase(slope + incidence) * (part(angle - incidence) + sign * part(angle + incidence))
        };
        for method in methods(6) {
            let solution = solve(&problem, disk.k, &method).unwrap();
            assert_eq!(solution.warnings(), []);
            assert!(solution.is_pure_scattering() && solution.incident_amplitude() == Some(2.0.into()));
            // The last two are behind the mirror.
            for (radius, angle) in [(1.2, 1.0), (1.61, 0.02), (30.0, 2.0), (1.2, -2.0), (3.0, -0.5)] {
                let found = solution.exterior_at(from_fn(|i| centre[i] + polar(radius, slope + angle)[i])).unwrap();
                assert_close(found, of_both(&|angle| disk.total(radius, angle), angle), 2e-4, (radius, &method));
                let far = of_both(&|angle| disk.far_field(angle), angle) / phase(slope + angle);
                assert_close(solution.far_field(&[polar(1.0, slope + angle)]).unwrap()[0], far, 2e-4, &method);
            }
            let in_bump = from_fn(|i| centre[i] + polar(0.5, slope - 0.1)[i]);
            assert!(solution.exterior_at(in_bump).unwrap_err().to_string().contains("inside an obstacle"));
        }
    }
}

#[test]
fn half_a_disk_has_the_echo_of_the_whole() {
    let disk = Disk { k: 4.0, is_soft: true };
    let problem = Problem::new(half_ring(0.0, [0.0; 2])).boundary(["xmin"], disk.wall());
    let problem =
        problem.boundary(["ymin", "ymax"], Boundary::hard().mirror()).layer(Layer::radial_about(0.8, [0.0; 2]));
    let solution = solve(&problem.source(Source::plane_wave([1.0, 0.0], 1.0)), disk.k, &Method::ldg2(6)).unwrap();
    assert_eq!(solution.warnings(), []);
    assert_close(Solution::backscatter(&[solution]).unwrap()[0][0].value, disk.far_field(PI), 1e-5, "echo");
}

fn half_plane() -> Mesh<2> {
    Mesh::cuboid([-1.0, 0.0], [1.0, 1.0], [16, 8]).unwrap()
}

fn open_above(problem: Problem<2>) -> Problem<2> {
    problem.layer(Layer::on_sides(0.25, ["xmin", "xmax", "ymax"]))
}

#[test]
fn a_strip_in_a_baffle_radiates_rayleighs_integral() {
    let (k, half_width) = (10.0, 0.25);
    let mesh = half_plane().with_face_group("strip", |[x, y]| y == 0.0 && x.abs() < half_width);
    let mesh = mesh.with_face_group("baffle", |[x, y]| y == 0.0 && x.abs() > half_width);
    let problem = Problem::new(mesh).boundary(["baffle"], Boundary::hard().mirror());
    let solution =
        solve(&open_above(problem.boundary(["strip"], Boundary::neumann(1.0))), k, &Method::ldg2(5)).unwrap();
    let far = 4.0 * (0.6 * k * half_width).sin() / (0.6 * k) * Complex64::cis(-FRAC_PI_4) / (8.0 * PI * k).sqrt();
    assert_close(solution.far_field(&[[0.6, 0.8]]).unwrap()[0], far, 1e-9, "far");
    let step = 2.0 * half_width / 1000.0;
    let along = (0..1000).map(|index| [step * (f64::from(index) + 0.5) - half_width, 0.0]);
    let near: Complex64 = along.map(|at| 2.0 * step * green(k, at, [2.0, 0.0])).sum();
    assert_close(solution.exterior_at([2.0, 0.0]).unwrap(), near, 1e-4 * near.norm(), "on the baffle");
}

#[test]
fn a_flanged_duct_radiates_the_power_that_its_port_loses() {
    // The duct −0.2 < x < 0.2 reaches back to y = −0.6.
    let whole = Mesh::cuboid([-1.0, -0.6], [1.0, 1.0], [10, 8]).unwrap();
    let kept = (0..whole.cell_count())
        .filter(|&cell| whole.cell_centre(cell)[1] > 0.0 || whole.cell_centre(cell)[0].abs() < 0.2);
    let cells: Vec<usize> = kept.flat_map(|cell| whole.cell_vertices(cell)).map(|&vertex| vertex as usize).collect();
    let mesh = Mesh::new((0..whole.vertex_count()).map(|vertex| whole.vertex(vertex)).collect(), &cells).unwrap();
    let mesh = mesh.with_face_group("flange", |[x, y]| y.abs() < 1e-9 && x.abs() > 0.2);
    let mesh =
        mesh.with_face_group("duct", |[x, y]| y < -0.01 && x.abs() > 0.19).with_face_group("inlet", |[_, y]| y < -0.59);
    let problem =
        Problem::new(mesh).boundary(["flange"], Boundary::hard().mirror()).boundary(["duct"], Boundary::hard());
    let problem =
        problem.boundary(["inlet"], Boundary::port(1.0)).layer(Layer::on_sides(0.4, ["xmin", "xmax", "ymax"]));
    let solution = solve(&problem, 5.0, &Method::fem(6)).unwrap();
    let directions: Vec<[f64; 2]> = (0..40).map(|index| polar(1.0, PI * (f64::from(index) + 0.5) / 40.0)).collect();
    let radiated: f64 =
        solution.far_field(&directions).unwrap().iter().map(|far| far.norm_sqr() / 2.0 * PI / 40.0).sum();
    let port = &solution.ports().unwrap()[0];
    assert!((radiated / (port.incident_power - port.outgoing_power) - 1.0).abs() < 1e-3, "{radiated}, {port:?}");
    assert_eq!(solution.exterior_at([0.1, -0.3]), solution.at([0.1, -0.3]));
}

#[test]
fn a_source_on_a_mirror_is_its_own_image() {
    let problem = Problem::new(half_plane()).boundary(["ymin"], Boundary::hard().mirror());
    let solution = solve(&open_above(problem).source(Source::point([0.1, 0.0], 1.0)), 12.0, &Method::ldg2(5)).unwrap();
    for point in [[0.5, 0.4], [0.8, 0.1], [-9.0, 4.0]] {
        assert_close(solution.exterior_at(point).unwrap(), 2.0 * green(12.0, [0.1, 0.0], point), 1e-4, point);
    }
}

#[test]
fn a_quarter_of_open_space_is_no_room() {
    let problem =
        Problem::new(Mesh::cuboid([0.0; 2], [1.0; 2], [8; 2]).unwrap()).source(Source::point([0.1, 0.1], 1.0));
    let doubts = |wall: Boundary<2>| {
        let prepared = Solver::new(&problem.clone().boundary(["xmin", "ymin"], wall), &Method::ldg2(4)).prepare(9.0);
        prepared.unwrap().plan().warnings.len()
    };
    assert_eq!([doubts(Boundary::hard()), doubts(Boundary::hard().mirror())], [1, 0]);
}

#[test]
fn what_cannot_be_a_mirror_is_refused() {
    let mirror = || Boundary::hard().mirror();
    let on = |mesh: Mesh<2>, groups: &[&str], wall| Problem::new(mesh).boundary(groups.iter().copied(), wall);
    let bent = |bend: fn([f64; 2]) -> [f64; 2]| half_plane().curved(2, bend).unwrap();
    let halves = half_plane().with_face_group("left", |[x, y]| y == 0.0 && x < 0.0);
    let halves = halves.with_face_group("right", |[x, y]| y == 0.0 && x > 0.0);
    let block = ring(1.0, 2.0, 2, 4)
        .curved(1, |x| x)
        .unwrap()
        .with_face_group("side", |[x, y]| x > 0.0 && y > 0.0 && x + y < 1.01);
    let sloping = bent(|[x, y]| [x, y + x.max(0.0)]).with_face_group("low", |[x, y]| x < 0.0 && y == 0.0);
    let soft_ground = || on(half_plane(), &["ymin"], Boundary::soft().mirror());
    let cases = [
        (on(bent(|[x, y]| [x, y + 0.2 * x * x]), &["ymin"], mirror()), "flat"),
        (on(bent(|[x, y]| [x, y + 1e-3 * x * x]), &["ymin"], mirror()), "off its mean plane"),
        (on(bent(|[x, y]| [x + 0.001 * y, y]), &["ymin", "xmin"], mirror()), "right angles"),
        (on(half_plane(), &["ymin", "ymax"], mirror()), "opposite"),
        (on(half_plane().with_face_group("middle", |[x, _]| x == 0.0), &["middle"], mirror()), "both sides"),
        (on(block, &["side"], mirror()), "both sides"),
        (on(half_plane(), &["ymin"], Boundary::neumann(1.0).mirror()), "no value"),
        (on(half_plane(), &["ymin"], Boundary::impedance(1.0).mirror()), "hard or soft"),
        (on(halves, &["left"], mirror()).boundary(["right"], Boundary::soft().mirror()), "one is hard"),
        (soft_ground().layer(Layer::on_sides(0.2, ["ymin", "ymax"])), "covers the mirror"),
        (soft_ground().source(Source::plane_wave([1.0, 0.0], 1.0)), "along the soft mirror"),
        (soft_ground().boundary(["xmin"], Boundary::port(1.0)), "meets the soft mirror"),
        (on(sloping, &["low"], mirror()).boundary(["xmin", "xmax"], Boundary::periodic()), "must lie along"),
    ];
    for (problem, words) in cases {
        let message = Solver::new(&problem, &Method::ldg2(1)).prepare(1.0).expect_err(words).to_string();
        assert!(message.contains(words), "{words}: {message}");
    }
    let floor = open_above(on(half_plane(), &["ymin"], Boundary::hard())).source(Source::plane_wave([1.0, -1.0], 1.0));
    let prepared = Solver::new(&floor, &Method::ldg2(4)).prepare(5.0).unwrap();
    assert!(prepared.plan().warnings.iter().any(|warning| warning.to_string().contains("`mirror = true`")));
    assert!(prepared.check_exterior(&[[0.0, 5.0, 0.0]]).unwrap_err().to_string().contains("`mirror = true`"));
    assert_eq!(prepared.check_exterior(&[[0.0, 0.5, 0.0]]), Ok(()));
}
