//! Bodies of revolution, against closed forms in space.

use crate::power::imbalance;
use crate::{I, assert_close, hankel, methods};
use helmdg::{
    Boundary, Complex64, Error, Jet, Layer, Material, Mesh, Method, Problem, Revolution, Solution, Solver, Source,
    Warning, solve,
};
use std::f64::consts::{PI, TAU};

fn green(k: f64, from: [f64; 3], to: [f64; 3]) -> Complex64 {
    let distance = (0..3).map(|i| (from[i] - to[i]).powi(2)).sum::<f64>().sqrt();
    Complex64::cis(-k * distance) / (4.0 * PI * distance)
}

fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    (0..3).map(|i| a[i] * b[i]).sum()
}

/// Half of the ring between the radii `inner` and 2, above the x axis. Its inner arc is the group "sphere".
fn half_ring(inner: f64, layers: usize, sectors: usize) -> Mesh<2> {
    let mesh = Mesh::cuboid([inner, 0.0], [2.0, PI], [layers, sectors]).unwrap();
    let mesh = mesh.with_face_group("sphere", |[r, _]| r < inner + 1e-9).with_cell_group("coat", |[r, _]| r < 1.0);
    mesh.curved(5, |[r, angle]| [r * angle.cos(), r * angle.sin()]).unwrap()
}

/// The spherical jₙ and hₙ⁽²⁾ with their derivatives, for n up to 24.
fn spherical(x: f64) -> Vec<[Complex64; 4]> {
    let j = |n: i32| {
        let first: f64 = (1..=n).map(|m| x / f64::from(2 * m + 1)).product();
        let next = |term: &mut f64, m: i32| {
            Some(std::mem::replace(term, -*term * x * x / f64::from(2 * m * (2 * (n + m) + 1))))
        };
        (1..60).scan(first, next).sum::<f64>()
    };
    let mut y = vec![-x.cos() / x, -x.cos() / (x * x) - x.sin() / x];
    (1..25).for_each(|n| y.push((2 * n + 1) as f64 / x * y[n] - y[n - 1]));
    let h = |n: i32| Complex64::new(j(n), -y[n as usize]);
    let slope = |n: i32, own: Complex64, next: Complex64| f64::from(n) / x * own - next;
    (0..25).map(|n| [j(n).into(), slope(n, j(n).into(), j(n + 1).into()), h(n), slope(n, h(n), h(n + 1))]).collect()
}

/// The scattered field of a sphere on which ∂u/∂r = `admittance`·u, at an angle to the wave that has this `cosine`.
/// `radial` stands for the Hankel function of each order.
fn from_sphere(
    k: f64,
    radius: f64,
    admittance: Complex64,
    cosine: f64,
    radial: impl Fn(i32) -> Complex64,
) -> Complex64 {
    let mut legendre = [0.0, 1.0];
    let mut sum = Complex64::ZERO;
    for (n, [j, dj, h, dh]) in (0..).zip(spherical(k * radius)) {
        let order = f64::from(n);
        let coefficient = -(-I).powi(n) * (k * dj - admittance * j) / (k * dh - admittance * h);
        sum += (2.0 * order + 1.0) * coefficient * radial(n) * legendre[1];
        legendre = [legendre[1], ((2.0 * order + 1.0) * cosine * legendre[1] - order * legendre[0]) / (order + 1.0)];
    }
    sum
}

fn far_from_sphere(k: f64, radius: f64, admittance: Complex64, cosine: f64) -> Complex64 {
    from_sphere(k, radius, admittance, cosine, |n| I.powi(n + 1) / k)
}

/// The total field, in the plane wave along the unit vector `direction`.
fn round_sphere(k: f64, radius: f64, admittance: Complex64, direction: [f64; 3], at: [f64; 3]) -> Complex64 {
    let r = dot(at, at).sqrt();
    let functions = spherical(k * r);
    let scattered = from_sphere(k, radius, admittance, dot(direction, at) / r, |n| functions[n as usize][2]);
    Complex64::cis(-k * dot(direction, at)) + scattered
}

#[test]
fn convergence_keeps_its_order_at_the_axis() {
    let k = 4.0;
    // J₀(3r) exp(−ix), which needs a source.
    let exact = |[x, r]: [f64; 2]| {
        let value = libm::j0(3.0 * r) * Complex64::cis(-x);
        Jet { value, gradient: [-I * value, -3.0 * libm::j1(3.0 * r) * Complex64::cis(-x)], laplacian: 0.0.into() }
    };
    for method in [1, 3].into_iter().flat_map(methods) {
        let error = |cells: usize| {
            let problem =
                Problem::new(Mesh::cuboid([0.0; 2], [1.0; 2], [cells; 2]).unwrap()).revolve(Revolution::AboutX);
            solve(&problem.exact(exact), k, &method).unwrap().errors().unwrap()
        };
        let cells = if method.degree() == 1 { 48 } else { 4 };
        let (coarse, fine) = (error(cells), error(2 * cells));
        let order = (coarse.absolute.l2 / fine.absolute.l2).log2();
        assert!(order > method.degree() as f64 + 0.8, "{method:?}: {order}");
        let norm = (PI * (libm::j0(3.0).powi(2) + libm::j1(3.0).powi(2))).sqrt();
        assert_close(fine.exact.l2.into(), norm.into(), 1e-9, "the norm in space");
    }
}

/// The orders 1 and 2 are those that do not vanish fast at the axis.
#[test]
fn higher_orders_keep_their_order_at_the_axis() {
    let k = 2.0;
    let direction = [0.0, 0.6, 0.8];
    let points = (0..12).map(f64::from).map(|i| [0.9 - 0.15 * i, 0.003 * i * i, 0.01]).filter(|x| x[0].abs() > 0.55);
    for method in methods(3) {
        let error = |level: usize| {
            let problem = Problem::new(half_ring(0.5, 6 << level, 8 << level)).revolve(Revolution::AboutX);
            let problem = problem.boundary(["sphere"], Boundary::hard()).layer(Layer::radial_about(1.0, [0.0; 2]));
            let solution = solve(&problem.source(Source::plane_wave_in_space(direction, 1.0)), k, &method).unwrap();
            let error =
                |at| (solution.at_in_space(at).unwrap() - round_sphere(k, 0.5, 0.0.into(), direction, at)).norm();
            points.clone().map(error).fold(0.0, f64::hypot)
        };
        let order = (error(0) / error(1)).log2();
        assert!(order > 3.3, "{method:?}: {order}");
    }
}

#[test]
fn oblique_waves_scatter_from_a_sphere_and_share_their_factors() {
    let k = 5.0;
    let impedance = Complex64::new(1.5, -0.5);
    let directions = [[1.0, 0.0, 0.0], [0.0, 0.6, 0.8], [-0.6, -0.8, 0.0]];
    let points = [[0.8, 0.0, 0.0], [0.1, 0.3, -0.5], [-0.4, -0.9, 0.2]];
    let walls = [(Boundary::impedance(impedance), I * k / impedance), (Boundary::soft(), 1e14.into())];
    for (method, (wall, admittance)) in methods(6).into_iter().zip(walls.into_iter().cycle()) {
        let problem = Problem::new(half_ring(0.5, 6, 10)).revolve(Revolution::AboutX).layer(Layer::radial(0.75));
        let sources = directions.map(|direction| Source::plane_wave_in_space(direction, 1.0));
        let problem = sources.into_iter().fold(problem.boundary(["sphere"], wall), Problem::source);
        let expected = |direction, at| round_sphere(k, 0.5, admittance, direction, at);
        let mut solver = Solver::new(&problem, &method).separate_sources(true);
        let solutions: Vec<_> = solver.prepare(k).unwrap().solutions().unwrap().map(Result::unwrap).collect();
        for (solution, direction) in solutions.iter().zip(directions) {
            for at in points {
                assert_close(
                    solution.at_in_space(at).unwrap(),
                    expected(direction, at),
                    1e-4,
                    (&method, direction, at),
                );
            }
            let opposite = solution.field_turned(PI).at([0.2, 0.7]).unwrap();
            assert_close(opposite, expected(direction, [0.2, -0.7, 0.0]), 1e-4, "the other half");
            assert!(solution.warnings().is_empty(), "{:?}", solution.warnings());
        }
        let together = solver.prepare(k).unwrap().solve().unwrap();
        let sum = directions.iter().map(|&direction| expected(direction, points[1])).sum();
        assert_close(together.at_in_space(points[1]).unwrap(), sum, 3e-4, "together");
        let factors = together.statistics().factorisations;
        assert!(factors == solutions[2].statistics().factorisations && (5..16).contains(&factors), "{factors}");
    }
}

/// The band serves for the soft sphere, and the wall itself for the hard one.
#[test]
fn far_fields_and_exterior_probes_are_those_of_space() {
    let (k, far) = (5.0, 1e5);
    let directions = [[1.0, 0.0, 0.0], [0.0, 0.6, 0.8], [-0.6, -0.8, 0.0]];
    let towards = [[-1.0, 0.0, 0.0], [0.6, 0.0, -0.8], [-1.0 / 3.0, -2.0 / 3.0, 2.0 / 3.0]];
    // The layer starts at 1.25.
    let points = [[0.1, 0.3, -0.5], [0.0, -0.756, 1.008], [-1.26, 0.0, 0.0], [1.0, -1.0, 1.0], [0.3, 2.0, -0.9]];
    let walls = [(Boundary::hard(), 0.0.into()), (Boundary::soft(), 1e14.into())];
    for (method, (wall, admittance)) in methods(6).into_iter().zip(walls.into_iter().cycle()) {
        let problem = Problem::new(half_ring(0.5, 6, 10)).revolve(Revolution::AboutX).layer(Layer::radial(0.75));
        let sources = directions.map(|direction| Source::plane_wave_in_space(direction, 1.0));
        let problem = sources.into_iter().fold(problem.boundary(["sphere"], wall), Problem::source);
        let mut solver = Solver::new(&problem, &method).separate_sources(true);
        let solutions = solver.prepare(k).unwrap().solutions().unwrap().next_batch().unwrap();
        let patterns = Solution::far_fields(&solutions, &towards).unwrap();
        let echoes = Solution::backscatter(&solutions).unwrap();
        let probes = Solution::exterior_probes(&solutions, &points).unwrap();
        for (index, direction) in directions.into_iter().enumerate() {
            let pattern = |towards| far_from_sphere(k, 0.5, admittance, dot(direction, towards));
            for (found, towards) in patterns[index].iter().zip(towards) {
                assert_close(found.value, pattern(towards), 1e-4, (&method, direction, towards));
            }
            assert_close(echoes[index][0].value, pattern(direction.map(|x| -x)), 1e-4, (&method, direction));
            for (found, at) in probes[index].iter().zip(points) {
                assert_close(found.value, round_sphere(k, 0.5, admittance, direction, at), 1e-4, (&method, at));
            }
        }
        let distant = solutions[1].exterior_at([0.0, -far]).unwrap() - Complex64::cis(0.6 * k * far);
        assert_close(distant * far * Complex64::cis(k * far), far_from_sphere(k, 0.5, admittance, -0.6), 1e-4, far);
        let inside = solutions[0].exterior_at([0.1, -0.01]).unwrap_err();
        assert!(inside.to_string().contains("inside an obstacle"), "{inside}");
    }
}

/// A coat of another density scatters by its contrast, part of which is round the axis.
#[test]
fn a_faint_coat_echoes_alike_from_every_side() {
    let coat = Material::default().regions(["coat"]).speed(1.05).density(1.2);
    let problem = Problem::new(half_ring(0.5, 6, 10)).revolve(Revolution::AboutX).layer(Layer::radial(0.75));
    let problem = problem.boundary(["sphere"], Boundary::hard()).material(coat);
    let [along, oblique] = [[1.0, 0.0, 0.0], [1.0, -2.0, 2.0]].map(|direction| {
        let problem = problem.clone().source(Source::plane_wave_in_space(direction, 1.0));
        Solution::backscatter(&[solve(&problem, 3.0, &Method::ldg2(6)).unwrap()]).unwrap()[0][0].value
    });
    assert_close(oblique, along, 1e-4, "the echo");
}

#[test]
fn a_ground_across_the_axis_has_images_of_sources_and_waves() {
    let k = 5.0;
    let (source, direction) = ([0.2, 0.4, -0.3], [0.48, -0.6, 0.64]);
    let image = |[x, y, z]: [f64; 3]| [x, -y, z];
    let points = [[0.6, 0.1, 0.2], [-1.0, 0.2, 0.4], [30.0, 2.0, -40.0]];
    let circle: Vec<[f64; 3]> = (0..200).map(|step| f64::from(step) / 32.0).map(|t| [t.cos(), 0.0, t.sin()]).collect();
    let towards = [&circle[..], &[[0.0, 1.0, 0.0], [0.6, 0.8, 0.0]]];
    for (wall, sign) in [(Boundary::hard(), 1.0), (Boundary::soft(), -1.0)] {
        let mesh = Mesh::cuboid([-1.5, 0.0], [0.0, 1.5], [9, 9]).unwrap();
        let problem = Problem::new(mesh).revolve(Revolution::AboutY).layer(Layer::on_sides(0.5, ["xmin", "ymax"]));
        let problem = problem.boundary(["ymin"], wall.mirror()).source(Source::point_in_space(source, 4.0 * PI));
        let solution =
            [solve(&problem.source(Source::plane_wave_in_space(direction, 1.0)), k, &Method::fem(6)).unwrap()];
        let wave = |at: [f64; 3]| Complex64::cis(-k * dot(direction, at)) + 4.0 * PI * green(k, source, at);
        for (found, at) in Solution::exterior_probes(&solution, &points).unwrap()[0].iter().zip(points) {
            assert_close(found.value, wave(at) + sign * wave(image(at)), 1e-3, (sign, at));
        }
        let pattern = |towards| Complex64::cis(k * dot(towards, source));
        for towards in towards {
            for (found, &at) in Solution::far_fields(&solution, towards).unwrap()[0].iter().zip(towards) {
                assert_close(found.value, pattern(at) + sign * pattern(image(at)), 1e-6, (sign, at));
            }
        }
    }
}

/// An endless hard cylinder sees an oblique wave as a disk does, at the wave number across the axis.
#[test]
fn a_cell_repeats_along_the_axis() {
    let (k, direction) = (5.0, [0.6, 0.0, 0.8]);
    let across = 0.8 * k;
    let problem = Problem::new(Mesh::cuboid([0.0, 0.5], [0.25, 2.0], [1, 8]).unwrap())
        .revolve(Revolution::AboutX)
        .boundary(["xmin", "xmax"], Boundary::periodic())
        .boundary(["ymin"], Boundary::hard())
        .layer(Layer::boxed(0.75))
        .source(Source::plane_wave_in_space(direction, 1.0));
    let [x, y, z] = [0.1, -0.4, 0.6f64];
    let term = |n: i32| {
        let slope = hankel(n - 1, 0.5 * across) - hankel(n + 1, 0.5 * across);
        -(-I).powi(n) * slope.re / slope * hankel(n, across * y.hypot(z)) * (f64::from(n) * y.atan2(z)).cos()
    };
    let expected =
        Complex64::cis(-0.6 * k * x) * (Complex64::cis(-across * z) + (-15..=15).map(term).sum::<Complex64>());
    for method in methods(6) {
        let solution = solve(&problem, k, &method).unwrap();
        assert_close(solution.at_in_space([x, y, z]).unwrap(), expected, 1e-4, &method);
        assert!(solution.far_field(&[[0.0, 1.0]]).unwrap_err().to_string().contains("periodic"));
    }
}

#[test]
fn a_source_off_the_axis_is_heard_all_round_its_own_ring() {
    let k = 6.0;
    let source = [0.3, 0.05, 0.4];
    // Turned about y, from the negative side.
    let mesh = Mesh::cuboid([-1.5, -1.0], [0.0, 1.0], [9, 12]).unwrap();
    let problem = Problem::new(mesh).revolve(Revolution::AboutY).layer(Layer::boxed(0.5));
    let problem = problem.source(Source::point_in_space(source, 2.0));
    for method in methods(6) {
        let solution = solve(&problem, k, &method).unwrap();
        for at in [[-0.3, 0.05, -0.4], [-0.4, 0.05, 0.3], [0.0, 0.4, 0.0], [0.9, -0.3, 0.1]] {
            let reading = solution.probe_in_space(at).unwrap();
            assert_close(reading.value / green(k, source, at), 2.0.into(), 4e-3, (&method, at));
            assert!(reading.warning.is_none(), "{reading:?}");
        }
        let near = solution.probe_in_space([0.33, 0.05, 0.3756]).unwrap();
        assert!(matches!(near.warning, Some(Warning::InaccurateProbe { .. })), "{near:?}");
        let budget = solution.power_budget().unwrap();
        for power in [budget.sources, budget.layer] {
            // |f|² κ/(8πω).
            assert_close((power * TAU).into(), 1.0.into(), 5e-3, (&method, budget));
        }
    }
}

#[test]
fn a_round_duct_carries_spinning_modes_through_its_ports() {
    // The zeros of J₀′, J₁′ and J₂′ that are cut on or nearly so, by their order.
    let modes = [(0, 0.0), (1, 1.841_183_781_340_659), (2, 3.054_236_928_227_14)];
    let k = 3.4;
    let radius = 0.6;
    let problem = Problem::new(Mesh::cuboid([0.0; 2], [1.0; 2], [6, 6]).unwrap())
        .revolve(Revolution::AboutX)
        .boundary(["xmin", "xmax"], Boundary::port(0.0))
        .boundary(["ymax"], Boundary::hard())
        .source(Source::point_in_space([0.45, 0.0, radius], 1.0));
    let power = |(order, cut_on): (i32, f64)| {
        let share = if order == 0 { 1.0 } else { (1.0 - (f64::from(order) / cut_on).powi(2)) / 2.0 };
        let shape = (libm::jn(order, cut_on * radius) / libm::jn(order, cut_on)).powi(2) / (PI * share);
        shape / (8.0 * k * (k * k - cut_on * cut_on).sqrt())
    };
    let expected: f64 = modes.into_iter().map(power).sum();
    for method in methods(5) {
        for port in solve(&problem, k, &method).unwrap().ports().unwrap() {
            assert_close((port.outgoing_power / expected).into(), 1.0.into(), 1e-4, &method);
        }
    }
}

#[test]
fn a_lossy_coat_takes_what_an_oblique_wave_brings() {
    let coat = Material::default().regions(["coat"]).speed(Complex64::new(0.9, 0.2)).density(Complex64::new(1.5, -0.4));
    let problem = Problem::new(half_ring(0.5, 6, 10)).revolve(Revolution::AboutX).layer(Layer::radial(0.75));
    let problem = problem.boundary(["sphere"], Boundary::hard());
    for coat in [coat, Material::default().regions(["coat"]).loss(0.02)] {
        let solve_for = |direction| {
            let problem = problem.clone().material(coat.clone()).source(Source::plane_wave_in_space(direction, 1.0));
            solve(&problem, 3.0, &Method::ldg2(6)).unwrap()
        };
        let [along, oblique] = [[1.0, 0.0, 0.0], [1.0, -2.0, 2.0]].map(solve_for);
        assert!(imbalance(oblique.power_budget().unwrap()) < 1e-4);
        // A sphere looks the same from every side.
        let [along, oblique] = [along, oblique].map(|solution| solution.in_region("coat").unwrap());
        assert_close(oblique.measure.into(), (3.5 * PI / 3.0).into(), 1e-6, "the volume");
        assert_close(oblique.mean, along.mean, 1e-5, "the mean");
        assert_close(oblique.mean_square.into(), along.mean_square.into(), 1e-5, "the mean square");
        assert_close((oblique.power / along.power).into(), 1.0.into(), 1e-5, "the power");
    }
}

#[test]
fn a_tolerance_holds_all_round_the_axis() {
    let (k, direction) = (4.0, [0.0, 0.6, 0.8]);
    let problem = Problem::new(half_ring(0.5, 6, 10)).revolve(Revolution::AboutX).layer(Layer::radial(0.75));
    let problem = problem.boundary(["sphere"], Boundary::hard()).source(Source::plane_wave_in_space(direction, 1.0));
    let solution = Solver::new(&problem, &Method::default()).tolerance(1e-3).prepare(k).unwrap().solve().unwrap();
    assert!(solution.warnings().is_empty() && solution.method().degree() < 8, "{solution:?}");
    for at in [[0.1, 0.3, -0.5], [-0.4, -0.9, 0.2]] {
        assert_close(solution.at_in_space(at).unwrap(), round_sphere(k, 0.5, 0.0.into(), direction, at), 1e-3, at);
    }
}

#[test]
fn many_sources_are_solved_a_few_at_a_time_where_memory_is_short() {
    let problem = Problem::new(half_ring(0.5, 4, 8)).revolve(Revolution::AboutX).boundary(["sphere"], Boundary::hard());
    let wave = |step: u32| Source::plane_wave([f64::from(step) - 200.0, 100.0], 1.0);
    let problem = (0..400).map(wave).fold(problem, Problem::source);
    let last = |limit: usize| {
        let mut solver = Solver::new(&problem, &Method::fem(3)).separate_sources(true).memory_limit(limit);
        let prepared = solver.prepare(1.0).unwrap();
        let memory = prepared.plan().memory;
        (memory, prepared.solutions().unwrap().last().unwrap().unwrap())
    };
    let (needed, at_once) = last(usize::MAX);
    let (_, in_turns) = last(needed - 1);
    assert!(in_turns.statistics().factorisations > at_once.statistics().factorisations);
    assert_close(in_turns.at([0.3, -0.9]).unwrap(), at_once.at([0.3, -0.9]).unwrap(), 1e-10, "the same");
}

#[test]
fn bad_revolutions_are_refused() {
    let refused = |problem: Problem<2>, words: &[&str]| {
        let error = solve(&problem, 3.0, &Method::default()).unwrap_err();
        assert!(error.is_refusal() && words.iter().all(|word| error.to_string().contains(word)), "{error}");
    };
    let plane = |bottom: f64| Problem::new(Mesh::cuboid([0.0, bottom], [1.0; 2], [4, 4]).unwrap());
    let revolved = || plane(0.0).revolve(Revolution::AboutX);
    refused(plane(-0.01).revolve(Revolution::AboutX), &["crosses its axis", "-0.01"]);
    refused(revolved().layer(Layer::on_sides(0.2, ["ymin"])), &["'ymin'", "along the axis"]);
    refused(revolved().boundary(["ymax"], Boundary::port(1.0)), &["'ymax'", "right angles"]);
    refused(revolved().boundary(["ymax"], Boundary::hard().mirror()), &["boundary[0]", "not flat", "right angles"]);
    let tube = Problem::new(Mesh::cuboid([0.0, 0.5], [1.0; 2], [2, 2]).unwrap()).revolve(Revolution::AboutX);
    refused(tube.boundary(["ymin", "ymax"], Boundary::periodic()), &["boundary[0]", "only along its axis"]);
    refused(revolved().boundary(["ymin"], Boundary::velocity(1.0)), &["boundary[0]", "on the axis"]);
    refused(plane(0.0).source(Source::point_in_space([0.5; 3], 1.0)), &["source[0]", "not revolved"]);
    let solid = Problem::new(Mesh::cuboid([0.0; 3], [1.0; 3], [1; 3]).unwrap()).revolve(Revolution::AboutX);
    assert!(solve(&solid, 1.0, &Method::default()).unwrap_err().to_string().contains("only a 2D mesh"));
    let off_axis = revolved().source(Source::point([0.5, -0.5], 1.0));
    let matrix = Solver::new(&off_axis, &Method::default()).prepare(3.0).unwrap().matrix();
    assert!(matrix.unwrap_err().to_string().contains("each azimuthal order"));
    let flat = solve(&plane(0.0).source(Source::point([0.5; 2], 1.0)), 1.0, &Method::default()).unwrap();
    assert!(matches!(flat.at_in_space([0.1; 3]), Err(Error::Outside(_))));
}
