//! Linings, perforates and ports, against transfer matrices and the modes of ducts.

use crate::{I, assert_close, methods, perturbed_box};
use helmdg::{
    Boundary, Complex64, DoubtKind, Layer, Material, Mesh, Method, PlaneWave, Pores, Porous, Problem, Solver, Source,
    Spectrum, Value, Warning, solve,
};
use helmdg_solvers::{Factor, Options, Strategy};
use std::array::from_fn;
use std::f64::consts::{PI, TAU};

const SPEED: f64 = 343.0;
const DENSITY: f64 = 1.2;
const LENGTH: f64 = 0.4;
const WIDTH: f64 = 0.04;

pub fn air<const D: usize>() -> Material<D> {
    Material::default().speed(SPEED).density(DENSITY)
}

/// A tube of air with hard sides. Its second half is the group "far", behind the faces "middle".
fn tube<const D: usize>() -> Problem<D> {
    let max = from_fn(|i| if i == 0 { LENGTH } else { WIDTH });
    let mesh = Mesh::cuboid([0.0; D], max, from_fn(|i| if i == 0 { 8 } else { 1 })).unwrap();
    let mesh = mesh
        .with_cell_group("far", |x| x[0] > LENGTH / 2.0)
        .with_face_group("middle", |x| (x[0] - LENGTH / 2.0).abs() < 1e-9);
    Problem::new(mesh)
        .material(air())
        .boundary(["ymin", "ymax", "zmin", "zmax"].into_iter().take(2 * D - 2), Boundary::hard())
}

fn between_ports<const D: usize>(problem: Problem<D>) -> Problem<D> {
    problem.boundary(["xmin"], Boundary::port(2.0)).boundary(["xmax"], Boundary::port(0.0))
}

/// The reflection at the inlet of the tube, if its middle has this impedance.
fn reflection(omega: f64, impedance: Complex64) -> Complex64 {
    (impedance - SPEED * DENSITY) / (impedance + SPEED * DENSITY) * Complex64::cis(-omega / SPEED * LENGTH)
}

fn check_sample<const D: usize>(bend: bool, sample: Material<D>, speed: Complex64, density: Complex64) {
    let omega = TAU * 800.0;
    let mut problem = tube().material(sample.regions(["far"]));
    if bend {
        let bent = |x: [f64; D]| {
            from_fn(|i| x[i] + f64::from(i == 0) * 0.003 * (TAU * x[0] / LENGTH).sin() * (50.0 * x[1]).sin())
        };
        let mesh = Mesh::clone(problem.mesh()).curved(2, bent).unwrap();
        problem = problem.with_mesh(mesh);
    }
    let problem = problem.boundary(["xmin"], Boundary::port(2.0)).boundary(["xmax"], Boundary::hard());
    let expected = reflection(omega, -I * speed * density / (omega / speed * LENGTH / 2.0).tan());
    for method in methods(if D == 2 { 7 } else { 5 }) {
        let solution = solve(&problem, omega, &method).unwrap();
        let port = &solution.ports().unwrap()[0];
        assert_close(port.amplitude / 2.0, expected, 1e-6, &method);
        let absorbed = solution.in_region("far").unwrap().power / port.incident_power;
        assert_close(absorbed.into(), (1.0 - expected.norm_sqr()).into(), 1e-4, &method);
        assert!(solution.warnings().is_empty(), "{:?}", solution.warnings());
    }
}

#[test]
fn a_complex_material_reflects_and_absorbs() {
    let (speed, density) = (Complex64::new(210.0, 70.0), Complex64::new(2.1, -1.3));
    check_sample::<2>(false, Material::default().speed(speed).density(density), speed, density);
    check_sample::<2>(true, Material::default().speed(speed).density(density), speed, density);
    check_sample::<3>(false, Material::default().speed(speed).density(density), speed, density);
    let table = Spectrum::new([(1000.0, density + 0.2), (200.0, density - 0.6)]).unwrap();
    check_sample::<2>(
        false,
        Material::default().speed(Value::of_frequency(move |_| speed)).density(table),
        speed,
        density,
    );
}

#[test]
fn a_complex_density_may_vary() {
    let density = Value::at(|[x, y]: [f64; 2]| Complex64::new(2.0 + x, -1.0 - y));
    let problem = Problem::new(perturbed_box(3, 1.0)).material(Material::default().density(density).loss(0.6));
    let problem = problem.exact(PlaneWave::new(3.0, [1.0, 2.0]).unwrap());
    for method in methods(6) {
        let error = solve(&problem, 3.0, &method).unwrap().errors().unwrap().relative();
        assert!(error.l2 < 1e-6 && error.flux < 1e-4, "{method:?}: {error:?}");
    }
}

/// The pressure on a piston that moves at 1 cm/s, 40 cm before 6 cm of lining. The values are from transfer matrices,
/// evaluated by another program.
#[test]
fn the_porous_models_have_their_published_formulas() {
    let pores = Pores::new(12000.0, 0.97, 1.06, 9e-5, 1.9e-4);
    let models = [
        (Porous::delany_bazley(12000.0), Complex64::new(5.6183232992, -2.4112436793)),
        (Porous::miki(12000.0), Complex64::new(5.736151334, -2.4845018049)),
        (Porous::jca(pores), Complex64::new(5.9780810675, -2.7569154295)),
    ];
    let mesh = Mesh::cuboid([0.0; 2], [0.46, 0.05], [23, 1]).unwrap().with_cell_group("sample", |[x, _]| x > 0.4);
    for (model, expected) in models {
        let problem = Problem::new(mesh.clone()).material(air()).material(air().regions(["sample"]).porous(model));
        let problem =
            problem.boundary(["xmin"], Boundary::velocity(-0.01)).boundary(["xmax", "ymin", "ymax"], Boundary::hard());
        let solution = solve(&problem, TAU * 800.0, &Method::ldg2(6)).unwrap();
        assert_close(solution.on_faces("xmin").unwrap().mean, expected, 1e-7, &problem);
    }
}

fn doubt_kinds(material: Material<2>, hertz: f64) -> Vec<DoubtKind> {
    let problem = between_ports(tube().material(material.regions(["far"])));
    let prepared = Solver::new(&problem, &Method::ldg2(8)).prepare(TAU * hertz).unwrap();
    let kind = |warning: &Warning| if let Warning::Setup(doubt) = warning { Some(doubt.kind) } else { None };
    prepared.plan().warnings.iter().filter_map(kind).collect()
}

#[test]
fn gain_and_models_out_of_range_are_warned_of() {
    for active in [air().speed(Complex64::new(340.0, -5.0)), air().density(Complex64::new(1.2, 0.1)).loss(0.5)] {
        assert_eq!(doubt_kinds(active, 500.0), [DoubtKind::ActiveMaterial]);
    }
    assert_eq!(doubt_kinds(air().speed(Complex64::new(340.0, 5.0)), 500.0), []);
    let out_of_range = [
        (Porous::delany_bazley(12000.0), 90.0, 100.0),
        (Porous::delany_bazley(1200.0), 1100.0, 1000.0),
        (Porous::miki(1e5), 50.0, 200.0),
        (Porous::jca(Pores::new(1e4, 0.9, 1.1, 0.01, 0.02)), 3000.0, 100.0),
    ];
    for (model, outside, inside) in out_of_range {
        assert_eq!(doubt_kinds(air().porous(model.clone()), outside), [DoubtKind::ModelOutOfRange]);
        assert_eq!(doubt_kinds(air().porous(model), inside), []);
    }
}

fn check_sheet<const D: usize>(impedance: Complex64) {
    let omega = TAU * 800.0;
    let problem = between_ports(tube::<D>().boundary(["middle"], Boundary::transfer_impedance(impedance)));
    let transmission = 2.0 * SPEED * DENSITY / (impedance + 2.0 * SPEED * DENSITY);
    for method in methods(if D == 2 { 7 } else { 5 }) {
        let solution = solve(&problem, omega, &method).unwrap();
        let ports = solution.ports().unwrap();
        assert_close(ports[0].amplitude / 2.0, reflection(omega, impedance + SPEED * DENSITY), 1e-6, &method);
        let loss = solution.transmission_loss().unwrap().unwrap();
        assert_close(loss.into(), (-20.0 * transmission.norm().log10()).into(), 1e-5, &method);
        let absorbed = solution.on_faces("middle").unwrap().power / ports[0].incident_power;
        let expected = transmission.norm_sqr() * impedance.re / (SPEED * DENSITY);
        assert_close(absorbed.into(), expected.into(), 1e-6, &method);
        assert!(solution.warnings().is_empty(), "{impedance}: {:?}", solution.warnings());
    }
}

#[test]
fn a_sheet_of_any_impedance_obeys_its_transfer_matrix() {
    for impedance in [Complex64::ZERO, 1e-3.into(), Complex64::new(300.0, 200.0), -900.0 * I, 1e9 * I] {
        check_sheet::<2>(impedance);
    }
    check_sheet::<3>(Complex64::new(300.0, 200.0));
}

#[test]
fn a_sheet_and_a_port_act_on_the_total_field_of_a_plane_wave() {
    let omega = TAU * 800.0;
    let impedance = Complex64::new(300.0, 200.0);
    let problem = tube::<2>().boundary(["middle"], Boundary::transfer_impedance(impedance));
    let problem = problem.boundary(["xmax"], Boundary::port(0.0)).source(Source::plane_wave([1.0, 0.0], 1.0));
    let expected = Complex64::cis(-omega / SPEED * LENGTH) / (1.0 + impedance / (2.0 * SPEED * DENSITY));
    for method in methods(7) {
        assert_close(solve(&problem, omega, &method).unwrap().ports().unwrap()[0].amplitude, expected, 1e-7, &method);
    }
}

#[test]
fn a_small_cavity_with_a_sheet_keeps_its_digits() {
    let omega = 0.5;
    let impedance = Complex64::from(1e4);
    let problem = tube::<2>().boundary(["middle"], Boundary::transfer_impedance(impedance));
    let problem = problem.boundary(["xmin"], Boundary::velocity(-1e-6)).boundary(["xmax"], Boundary::hard());
    let tangent = (omega / SPEED * LENGTH / 2.0).tan();
    let behind = impedance / (SPEED * DENSITY) - I / tangent;
    let expected = 1e-6 * SPEED * DENSITY * (behind + I * tangent) / (1.0 + I * behind * tangent);
    for method in methods(3) {
        assert_close(
            solve(&problem, omega, &method).unwrap().at([0.0, 0.01]).unwrap() / expected,
            1.0.into(),
            1e-8,
            &method,
        );
    }
}

/// A point source in an endless duct of width 1, by its modes.
fn in_flat_duct(k: f64, source: [f64; 2], at: [f64; 2]) -> Complex64 {
    let mode = |m: i32| {
        let across = f64::from(m) * PI;
        let along = Complex64::from(k * k - across * across).sqrt().conj();
        let shapes = (across * source[1]).cos() * (across * at[1]).cos() * if m == 0 { 1.0 } else { 2.0 };
        shapes * (-I * along * (at[0] - source[0]).abs()).exp() / (2.0 * I * along)
    };
    (0..400).map(mode).sum()
}

#[test]
fn all_modes_leave_by_a_port_close_to_a_source() {
    let source = [0.13, 0.31];
    let problem = Problem::new(Mesh::cuboid([0.0; 2], [0.5, 1.0], [6, 12]).unwrap())
        .boundary(["xmin", "xmax"], Boundary::port(0.0))
        .boundary(["ymin", "ymax"], Boundary::hard())
        .source(Source::point(source, 1.0));
    for method in methods(7) {
        let mut solver = Solver::new(&problem, &method);
        for k in [0.01, 20.0] {
            let solution = solver.prepare(k).unwrap().solve().unwrap();
            for at in [[0.0, 0.8], [0.5, 0.1]] {
                assert_close(solution.at(at).unwrap(), in_flat_duct(k, source, at), 1e-5, (k, &method));
            }
            let outgoing: f64 = solution.ports().unwrap().iter().map(|port| port.outgoing_power).sum();
            let expected = -in_flat_duct(k, source, source).im / (2.0 * k);
            assert_close((outgoing / expected).into(), 1.0.into(), 1e-4, (k, &method));
        }
    }
}

/// In a round duct of radius 1, the mode J₁(μr) cos θ has μ = 1.8412, and has a twin.
#[test]
fn a_round_port_lets_a_spinning_mode_out() {
    const MU: f64 = 1.841_183_781_340_659;
    let k = 2.5;
    let along = (k * k - MU * MU).sqrt();
    let shape = |[_, y, z]: [f64; 3]| libm::j1(MU * y.hypot(z)) * Complex64::cis(z.atan2(y));
    let round = |[x, y, z]: [f64; 3]| {
        let bulge = y.abs().max(z.abs());
        let pull = if bulge == 0.0 { 1.0 } else { bulge / y.hypot(z) };
        [x, y * pull, z * pull]
    };
    // Eight triangles meet at the axis, so that the map is smooth along each radius.
    let rim = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1], [0, 0]];
    let vertices = [0.0, 0.5].map(|x| rim.map(|[y, z]| [x, f64::from(y), f64::from(z)])).concat();
    let prism = |i: usize| {
        let [a, b] = [i.min((i + 1) % 8), i.max((i + 1) % 8)];
        [a, a + 9, b + 9, 17, a, b, b + 9, 17, a, b, 8, 17]
    };
    let mesh = Mesh::new(vertices, &(0..8).flat_map(prism).collect::<Vec<_>>()).unwrap();
    let mesh =
        mesh.with_face_group("piston", |[x, _, _]| x < 1e-9).with_face_group("outlet", |[x, _, _]| x > 0.5 - 1e-9);
    let mesh = mesh.with_face_group("wall", |[_, y, z]| y.abs().max(z.abs()) > 0.999).refined().unwrap();
    let blend = |x: [f64; 3]| {
        let share = (2.0 * x[1].abs().max(x[2].abs()) - 1.0).max(0.0);
        from_fn(|i| x[i] + share * (round(x)[i] - x[i]))
    };
    let problem = Problem::new(mesh.curved(4, blend).unwrap())
        .boundary(["piston"], Boundary::neumann(Value::at(move |x| I * along * shape(x))))
        .boundary(["outlet"], Boundary::port(0.0))
        .boundary(["wall"], Boundary::hard());
    let solution = solve(&problem, k, &Method::fem(4)).unwrap();
    let at = [0.5, 0.3, -0.6];
    assert_close(solution.at(at).unwrap(), shape(at) * Complex64::cis(-0.5 * along), 1e-3, "the mode");
    let port = &solution.ports().unwrap()[0];
    let power = along / (2.0 * k) * PI * (1.0 - MU.powi(-2)) * libm::j1(MU).powi(2);
    assert_close((port.outgoing_power / power).into(), 1.0.into(), 1e-3, "its power");
    assert!(port.amplitude.norm() < 1e-3);
}

#[test]
fn a_tolerance_holds_with_ports_and_sheets() {
    let omega = TAU * 3000.0;
    let impedance = Complex64::new(300.0, 200.0);
    let problem = between_ports(tube::<2>().boundary(["middle"], Boundary::transfer_impedance(impedance)));
    let solution = Solver::new(&problem, &Method::default()).tolerance(1e-6).prepare(omega).unwrap().solve().unwrap();
    assert!(solution.warnings().is_empty(), "{:?}", solution.warnings());
    let found = solution.ports().unwrap()[0].amplitude / 2.0;
    assert_close(found, reflection(omega, impedance + SPEED * DENSITY), 1e-6, solution.method());
}

#[test]
fn the_assembled_matrix_has_the_rows_of_links() {
    let omega = TAU * 800.0;
    let problem = between_ports(tube::<2>().boundary(["middle"], Boundary::transfer_impedance(300.0)));
    let prepared = Solver::new(&problem, &Method::ldg1(3)).prepare(omega).unwrap();
    let rhs = prepared.right_hand_sides().next().unwrap().unwrap();
    let mut factor =
        Factor::from_matrix(&prepared.matrix().unwrap(), Options::default().strategy(Strategy::Lu)).unwrap();
    let assembled = factor.solve(&rhs, 1).unwrap().x;
    let solution = prepared.solve().unwrap();
    let found = (0..solution.mesh().cell_count()).flat_map(|cell| solution.field().coefficients(cell));
    found.zip(assembled).for_each(|(&found, expected)| assert_close(found, expected, 1e-9, "a coefficient"));
}

#[test]
fn bad_ducts_are_refused() {
    let refused = |problem: Problem<2>, words: &[&str]| {
        let error = solve(&problem, TAU * 500.0, &Method::default()).unwrap_err();
        assert!(error.is_refusal() && words.iter().all(|word| error.to_string().contains(word)), "{error}");
    };
    let port = || Boundary::port(1.0);
    let ends = Mesh::clone(tube().mesh()).with_face_group("ends", |[x, _]| (x - 0.2).abs() > 0.199);
    refused(tube().with_mesh(ends).boundary(["ends"], port()), &["boundary[1]", "'ends' is not flat"]);
    refused(tube().boundary(["middle"], port()), &["'middle'", "both sides"]);
    refused(tube().boundary(["xmax"], port()).layer(Layer::on_sides(0.1, ["xmax"])), &["'xmax'", "layer"]);
    refused(tube().boundary(["xmax"], Boundary::port(Value::at(|[_, y]| y))), &["cannot vary"]);
    refused(between_ports(tube().material(air().speed(Value::at(|[_, y]| 300.0 + y)))), &["'xmin'", "uniform"]);
    refused(tube().boundary(["xmax"], Boundary::transfer_impedance(1.0)), &["transfer-impedance", "both sides"]);
    refused(tube().material(air().porous(Porous::jca(Pores::new(1e4, 97.0, 1.0, 1e-4, 2e-4)))), &["porosity is 97"]);
    refused(tube().material(Material::default().speed(SPEED).porous(Porous::miki(1e4))), &["material[1]", "density"]);
    refused(tube().material(air().density(Complex64::new(-1.0, -1.0))), &["density", "positive real part"]);
    let table = Spectrum::new([(100.0, I), (400.0, I)]).unwrap();
    refused(tube().boundary(["xmax"], Boundary::impedance(table)), &["boundary[1]", "100 to 400 Hz", "500 Hz"]);
}
