//! Modes against closed forms, and against the roots of the equations that ducts have.

use crate::{I, assert_close, methods, ring};
use helmdg::{
    Backend, Boundary, Complex64, Error, Layer, Material, Mesh, Method, ModeDoubt, ModeSearch, Modes, Penalty, Porous,
    Problem, Revolution, Solver, Source, Spectrum, Value, Warning,
};
use std::f64::consts::{PI, TAU};

const SIDES: [&str; 4] = ["xmin", "xmax", "ymin", "ymax"];

fn find<const D: usize>(problem: &Problem<D>, method: &Method, search: ModeSearch) -> Modes<D> {
    Solver::new(problem, method).modes(&search).unwrap()
}

/// The list must be that of the `expected` frequencies whose real parts are in the `band`.
#[track_caller]
fn assert_modes<const D: usize>(
    found: &Modes<D>,
    expected: impl IntoIterator<Item = impl Into<Complex64>>,
    band: [f64; 2],
    tolerance: f64,
) {
    let mut expected: Vec<Complex64> = expected.into_iter().map(Into::into).collect();
    expected.retain(|omega| (band[0]..band[1]).contains(&omega.re));
    expected.sort_by(|a, b| a.re.total_cmp(&b.re));
    assert!(!expected.is_empty() && found.modes.len() == expected.len(), "{found:#?} for {expected:?}");
    for (mode, omega) in found.modes.iter().zip(expected) {
        assert_close(mode.omega(), omega, tolerance * omega.norm(), mode);
        assert_eq!(mode.quality().is_none(), omega.im == 0.0, "{mode:?}");
    }
}

#[track_caller]
fn check<const D: usize>(
    problem: &Problem<D>,
    method: &Method,
    expected: &[Complex64],
    band: [f64; 2],
    tolerance: f64,
) {
    let found = find(problem, method, ModeSearch::between(band[0], band[1]));
    assert_modes(&found, expected.iter().copied(), band, tolerance);
    assert!(found.modes.iter().all(|mode| mode.residual() < 1e-8), "{found:#?}");
}

fn doubts<const D: usize>(found: &Modes<D>) -> Vec<ModeDoubt> {
    found
        .warnings
        .iter()
        .filter_map(|it| if let Warning::Modes(doubt) = it { Some(doubt.clone()) } else { None })
        .collect()
}

/// Those of the unit square with hard walls.
fn of_square() -> Vec<Complex64> {
    (0..400).map(|index| (PI * f64::hypot((index / 20).into(), (index % 20).into())).into()).collect()
}

fn square(cells: usize) -> Problem<2> {
    Problem::new(Mesh::cuboid([0.0; 2], [1.0; 2], [cells; 2]).unwrap()).boundary(SIDES, Boundary::hard())
}

/// Hard but for its far end. Beyond x = 1 it is "outer", and before that "inner".
fn duct(length: f64, width: f64) -> Mesh<2> {
    let mesh = Mesh::cuboid([0.0; 2], [length, width], [(4.0 * length) as usize, 1]).unwrap();
    let mesh = mesh.with_cell_group("inner", |[x, _]| x < 1.0).with_cell_group("outer", |[x, _]| x > 1.0);
    mesh.with_face_group("middle", |[x, _]| (x - 1.0).abs() < 1e-9)
}

fn tube(length: f64) -> Problem<2> {
    Problem::new(duct(length, 0.1)).boundary(["xmin", "ymin", "ymax"], Boundary::hard())
}

/// The distinct zeros with a quality of 2 or more that Newton's method finds from a grid of starts.
fn zeros(function: impl Fn(Complex64) -> Complex64, band: [f64; 2]) -> Vec<Complex64> {
    let mut zeros: Vec<Complex64> = Vec::new();
    for start in 0..400 {
        let re = band[0] + (band[1] - band[0]) * f64::from(start / 4) / 99.0;
        let mut z = re * (1.0 + 0.08 * I * f64::from(start % 4));
        (0..40).for_each(|_| z -= function(z) * 2e-6 * re / (function(z + 1e-6 * re) - function(z - 1e-6 * re)));
        if function(z).norm() < 1e-9 && z.im < z.re / 4.0 && zeros.iter().all(|other| (z - other).norm() > 1e-6 * re) {
            zeros.push(if z.im.abs() < 1e-12 * re { z.re.into() } else { z });
        }
    }
    zeros
}

#[test]
fn a_hard_square_has_its_repeated_modes_and_none_at_zero() {
    for method in methods(7) {
        check(&square(3), &method, &of_square(), [1e-4, 10.5], 1e-6);
    }
    let driven = square(3).source(Source::point([5.0, 5.0], 1.0));
    let found =
        Solver::new(&driven, &Method::fem(7)).backend(Backend::Lu).modes(&ModeSearch::between(1.0, 7.5)).unwrap();
    assert_modes(&found, of_square(), [1.0, 7.5], 1e-7);
    assert_eq!((found.factorisations, &found.warnings[..]), (1, &[][..]));
    // cos πx cos πy.
    let shape = found.modes[2].field().unwrap();
    let expected = (0.2 * PI).cos() * (0.7 * PI).cos() * shape.at([0.0, 0.0]).unwrap().re.signum();
    assert_close(shape.at([0.2, 0.7]).unwrap(), expected.into(), 1e-5, "the shape");
}

#[test]
fn a_wide_band_takes_several_shifts_and_has_each_mode_once() {
    let found = find(&square(5), &Method::fem(9), ModeSearch::between(1.0, 37.0));
    assert_modes(&found, of_square(), [1.0, 37.0], 1e-4);
    assert!(found.factorisations > 1);
}

#[test]
fn a_mode_may_be_repeated_more_often_than_a_block_is_wide() {
    let mesh = Mesh::cuboid([0.0; 2], [9.0, 0.25], [18, 1]).unwrap();
    let mesh = mesh.with_face_group("partitions", |[x, _]| (x - x.round()).abs() < 1e-9 && (0.5..8.5).contains(&x));
    let rooms = Problem::new(mesh).boundary(SIDES, Boundary::hard()).boundary(["partitions"], Boundary::hard());
    for method in [Method::fem(6), Method::ldg2(6)] {
        check(&rooms, &method, &[PI.into(); 9], [2.0, 4.0], 1e-7);
    }
}

#[test]
fn a_soft_cube_has_its_modes() {
    let sides = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"];
    let cube = Problem::new(Mesh::cuboid([0.0; 3], [1.0; 3], [2; 3]).unwrap()).boundary(sides, Boundary::soft());
    let expected = [3.0, 6.0, 6.0, 6.0].map(|square: f64| Complex64::from(PI * square.sqrt()));
    check(&cube, &Method::fem(5), &expected, [1.0, 8.5], 2e-4);
}

#[test]
fn the_modes_of_weak_penalties_are_left_out() {
    for method in [Method::ldg1(1), Method::ldg2(1), Method::ldg2(2)] {
        let problem = square(if method.degree() == 1 { 12 } else { 5 });
        let method = method.with_penalty(Penalty::paper());
        assert_modes(&find(&problem, &method, ModeSearch::between(0.1, 5.0)), of_square(), [0.1, 5.0], 2e-2);
    }
    // With these, the fields that jump have frequencies among the true ones.
    let weak = Penalty::new(|face| 1e-4 / face.h, |face| 1e-4 * face.h);
    let found = find(&square(4), &Method::ldg2(4).with_penalty(weak), ModeSearch::between(1.0, 12.0));
    assert_modes(&found, of_square(), [1.0, 12.0], 2e-3);
}

#[test]
fn walls_may_depend_on_the_frequency() {
    type Impedance = fn(Complex64) -> Complex64;
    let walls: [Impedance; 4] =
        [|_| 5.0.into(), |k| 0.4 + 0.8 * I * k, |k| 0.3 * I * k, |k| 3.0 + 4.0 * (I * k).sqrt()];
    for (index, impedance) in walls.into_iter().enumerate() {
        let value = if index == 0 { 5.0.into() } else { Value::of_frequency(move |k| impedance(k.into())) };
        let expected = zeros(|k| impedance(k) * k.sin() - I * k.cos(), [1.0, 11.0]);
        let problem = tube(1.0).boundary(["xmax"], Boundary::impedance(value));
        check(&problem, &methods(8)[index % 3], &expected, [1.0, 11.0], 1e-7);
    }
}

#[test]
fn a_wall_that_resonates_is_named() {
    let impedance = |k: Complex64| 0.1 + 0.5 * (I * k + 30.0 / (I * k));
    let wall = Boundary::impedance(Value::of_frequency(move |k| impedance(k.into())));
    let problem = Problem::new(duct(1.0, 0.01)).boundary(["xmin", "ymin", "ymax"], Boundary::hard());
    let found = find(&problem.boundary(["xmax"], wall), &Method::fem(7), ModeSearch::between(1.0, 11.0));
    assert_modes(&found, zeros(|k| impedance(k) * k.sin() - I * k.cos(), [1.0, 11.0]), [1.0, 11.0], 1e-6);
    assert!(matches!(doubts(&found)[..], [ModeDoubt::Crowded { omega, .. }] if (omega - 5.476).abs() < 1e-2));
}

#[test]
fn a_porous_lining_and_a_sheet_damp() {
    let (speed, density, resistivity) = (343.0, 1.2, 800.0);
    let air = Material::default().speed(speed).density(density);
    let lining = air.clone().regions(["outer"]).porous(Porous::miki(resistivity));
    let lined = tube(1.25).boundary(["xmax"], Boundary::hard()).material(air).material(lining);
    let condition = |omega: Complex64| {
        let ratio = omega / TAU / resistivity;
        let impedance = 1.0 + (0.070 - 0.107 * I) * ratio.powf(-0.632);
        let kappa = omega / speed * (1.0 + (0.109 - 0.160 * I) * ratio.powf(-0.618));
        impedance * (omega / speed).sin() * (kappa / 4.0).cos() + (omega / speed).cos() * (kappa / 4.0).sin()
    };
    check(&lined, &Method::ldg2(7), &zeros(condition, [500.0, 3000.0]), [500.0, 3000.0], 1e-7);

    let impedance = |k: Complex64| 0.2 + 0.1 * I * k;
    let sheet = Boundary::transfer_impedance(Value::of_frequency(move |k| impedance(k.into())));
    let divided = tube(1.5).boundary(["xmax"], Boundary::hard()).boundary(["middle"], sheet);
    let expected = zeros(|k| impedance(k) * k.sin() * (k / 2.0).sin() - I * (1.5 * k).sin(), [1.0, 5.5]);
    for method in methods(7) {
        check(&divided, &method, &expected, [1.0, 5.5], 1e-7);
    }
}

#[test]
fn a_table_counts_at_the_real_part_of_each_mode() {
    let rows = [(0.1, 1.0), (0.6, 1.1), (1.1, 1.05), (2.0, 1.2)];
    let speed = Spectrum::new(rows.map(|(hertz, speed)| (hertz, speed.into()))).unwrap();
    let of_number = |n: u8| (0..60).fold(5.0, |omega: f64, _| f64::from(n) * PI * speed.at(omega / TAU).unwrap().re);
    let problem = tube(1.0).boundary(["xmax"], Boundary::hard()).material(Material::default().speed(speed.clone()));
    let found = find(&problem, &Method::fem(7), ModeSearch::between(1.0, 12.0));
    assert_modes(&found, (1..=3).map(of_number), [1.0, 12.0], 1e-7);

    // Wherever a kink lies, it is not taken for a resonance. Im k is atanh(1/Z) at Re k.
    for kink in [0.3, 0.4995, 0.62, 0.79, 1.0, 1.27, 1.7505] {
        let table =
            Spectrum::new([(0.1, 90.0), (kink, 40.0), (2.0, 60.0)].map(|(hertz, z)| (hertz, z.into()))).unwrap();
        let mode = |n: u8| f64::from(n) * PI + I * table.at(f64::from(n) / 2.0).unwrap().inv().atanh();
        let problem = tube(1.0).boundary(["xmax"], Boundary::impedance(table.clone()));
        let found = find(&problem, &Method::fem(6), ModeSearch::between(2.0, 11.0));
        assert_modes(&found, (1..=3).map(mode), [2.0, 11.0], 2e-4);
        assert_eq!(found.warnings, []);
    }

    let impedance = |k: Complex64| 4.0 + 0.8 * I * k;
    let table = Spectrum::new([0.1, 2.0].map(|hertz| (hertz, impedance((TAU * hertz).into())))).unwrap();
    let expected = zeros(|k| impedance(k) * k.sin() - I * k.cos(), [1.0, 11.0]);
    check(&tube(1.0).boundary(["xmax"], Boundary::impedance(table)), &Method::fem(8), &expected, [1.0, 11.0], 1e-7);
}

/// Those of a slab that is ten times as dense as the fluid beyond it: tan k = 10i.
fn of_slab() -> Vec<Complex64> {
    (0..9).map(|n| (f64::from(n) + 0.5) * PI + I * 0.1f64.atanh()).collect()
}

fn heavy() -> Material<2> {
    Material::default().regions(["inner"]).density(10.0)
}

#[test]
fn a_slab_radiates_into_a_layer_whose_own_modes_are_left_out() {
    let problem = tube(5.0).material(heavy()).layer(Layer::on_sides(1.0, ["xmax"]));
    for method in [Method::fem(8), Method::ldg2(8)] {
        let found = find(&problem, &method, ModeSearch::between(6.0, 13.0));
        assert_modes(&found, of_slab(), [6.0, 13.0], 1e-6);
        assert!(matches!(doubts(&found)[..], [ModeDoubt::Hidden { quality, .. }] if quality < 5.0), "{found:?}");
    }
}

#[test]
fn a_slab_radiates_through_a_port_below_its_cut_on() {
    let problem = tube(1.25).material(heavy()).boundary(["xmax"], Boundary::port(1.0));
    for method in methods(8) {
        check(&problem, &method, &of_slab(), [1.0, 9.0], 1e-7);
    }
    let refusal = Solver::new(&problem, &Method::fem(4)).modes(&ModeSearch::between(1.0, 31.0)).unwrap_err();
    assert!(refusal.to_string().contains("plane wave alone"), "{refusal}");
}

#[test]
fn what_the_cells_reflect_makes_no_modes() {
    let problem = tube(6.0).material(heavy()).boundary(["xmax"], Boundary::absorbing(0.0));
    let found = find(&problem, &Method::fem(3), ModeSearch::between(3.0, 9.0));
    assert_modes(&found, of_slab(), [3.0, 9.0], 1e-3);
    assert!(matches!(doubts(&found)[..], [ModeDoubt::Hidden { .. }]), "{found:?}");
}

#[test]
fn a_hard_cylinder_in_the_open_has_the_zeros_of_hankels_derivative() {
    // Of H₈⁽²⁾′ and H₉⁽²⁾′, from SciPy.
    let expected = [[7.16672940, 1.36940968], [8.13578607, 1.42665900]].map(|[re, im]| [Complex64::new(re, im); 2]);
    let problem =
        Problem::new(ring(1.0, 1.6, 3, 12)).boundary(["obstacle"], Boundary::hard()).layer(Layer::radial(0.5));
    let found = find(&problem, &Method::fem(7), ModeSearch::between(6.5, 8.5));
    assert_modes(&found, expected.concat(), [6.5, 8.5], 1e-3);
}

#[test]
fn periodic_cells_have_the_modes_of_their_phase() {
    let phase = 1.1;
    let cell = |phase: Value<2>| {
        Problem::new(Mesh::cuboid([0.0; 2], [1.0; 2], [3; 2]).unwrap())
            .boundary(["xmin", "xmax"], Boundary::periodic_with_phase(phase))
            .boundary(["ymin", "ymax"], Boundary::periodic())
    };
    let of_phase = |phase: f64| -> Vec<Complex64> {
        (0..25).map(|at| f64::hypot(phase + TAU * f64::from(at / 5 - 2), TAU * f64::from(at % 5 - 2)).into()).collect()
    };
    for method in methods(7) {
        check(&cell(phase.into()), &method, &of_phase(phase), [0.5, 8.5], 1e-6);
    }
    check(&cell(PI.into()), &Method::fem(7), &of_phase(PI), [0.5, 8.5], 1e-6);
    let varying = cell(Value::of_frequency(|k| 0.3 * k));
    let refusal = Solver::new(&varying, &Method::fem(2)).modes(&ModeSearch::between(1.0, 2.0)).unwrap_err();
    assert!(refusal.to_string().contains("phase"), "{refusal}");

    let sides = Boundary::periodic_with_phase(0.2);
    let grating = Problem::new(duct(2.25, 0.1)).boundary(["xmin"], Boundary::hard()).boundary(["ymin", "ymax"], sides);
    let grating = grating.material(heavy()).layer(Layer::on_sides(1.0, ["xmax"]));
    let expected: Vec<Complex64> = of_slab().iter().map(|across| (across * across + 4.0).sqrt()).collect();
    check(&grating, &Method::fem(8), &expected, [4.0, 9.0], 1e-6);
}

#[test]
fn a_revolved_cylinder_has_each_order_above_zero_twice() {
    let mesh = Mesh::cuboid([0.0; 2], [0.5, 1.0], [1, 3]).unwrap();
    let problem = Problem::new(mesh).revolve(Revolution::AboutX).boundary(["xmin", "xmax", "ymax"], Boundary::hard());
    // The zeros of Jₘ′, from Abramowitz and Stegun.
    let zeros = [(1, 1.841183781), (2, 3.054236928), (0, 3.831705970), (3, 4.201188941)];
    let expected: Vec<(usize, f64)> = zeros.into_iter().flat_map(|it| vec![it; 1 + it.0.min(1)]).collect();
    for method in methods(7) {
        let found = find(&problem, &method, ModeSearch::between(0.5, 5.0));
        assert_modes(&found, expected.iter().map(|it| it.1), [0.5, 5.0], 1e-6);
        assert!(found.modes.iter().zip(&expected).all(|(mode, it)| mode.order() == Some(it.0)));
        let shape = found.modes[0].field().unwrap().at([0.2, 0.5]).unwrap();
        assert_close(shape, (libm::j1(0.5 * zeros[0].1) / libm::j1(zeros[0].1)).into(), 1e-5, "the shape");
    }
}

#[test]
fn the_nearest_modes_are_counted() {
    let found = find(&square(3), &Method::fem(7), ModeSearch::nearest(6.5, 4));
    assert_modes(&found, of_square(), [6.0, 7.5], 1e-6);
    let lowest = find(&tube(1.0).boundary(["xmax"], Boundary::hard()), &Method::ldg2(8), ModeSearch::nearest(0.01, 3));
    assert_modes(&lowest, [PI, 2.0 * PI, 3.0 * PI], [0.0, 10.0], 1e-7);
    assert!(found.warnings.is_empty() && lowest.warnings.is_empty());
    let speed = Spectrum::new([(0.0, 1.0.into()), (1.2, 1.0.into())]).unwrap();
    let measured = tube(1.0).boundary(["xmax"], Boundary::hard()).material(Material::default().speed(speed));
    let few = find(&measured, &Method::fem(6), ModeSearch::nearest(2.0, 5));
    assert_modes(&few, [PI, 2.0 * PI], [0.0, 10.0], 1e-7);
    assert!(matches!(doubts(&few)[..], [ModeDoubt::OutOfReach { .. }]), "{few:?}");
}

#[test]
fn a_tolerance_raises_the_degree_and_a_coarse_mesh_gets_a_warning() {
    let search = ModeSearch::between(1.0, 10.5);
    let found = Solver::new(&square(2), &Method::fem(1)).tolerance(1e-8).modes(&search).unwrap();
    assert_modes(&found, of_square(), [1.0, 10.5], 1e-8);
    assert!(found.warnings.is_empty() && found.estimated_error.is_some_and(|error| error < 1e-8));
    assert!(matches!(doubts(&find(&square(6), &Method::fem(1), search))[..], [ModeDoubt::Inaccurate { .. }]));
}

#[test]
fn bad_searches_are_refused() {
    let solver = Solver::new(&square(3), &Method::fem(3));
    let band = ModeSearch::between(1.0, 5.0);
    for search in [ModeSearch::between(5.0, 1.0), ModeSearch::nearest(1.0, 0), band.min_quality(f64::NAN)] {
        assert!(matches!(solver.modes(&search), Err(Error::ModeSearch(_))), "{search:?}");
    }
    assert!(matches!(solver.modes(&ModeSearch::between(0.0, 1.0)), Err(Error::Problem(_))));
    let needed = solver.plan_modes(&band).unwrap().memory;
    assert!(matches!(solver.memory_limit(needed / 2).modes(&band), Err(Error::TooLarge { .. })));
}
