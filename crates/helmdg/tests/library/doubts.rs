//! Problems that are probably not meant get their warning, and their sound neighbours get none.

use crate::{I, ring};
use helmdg::DoubtKind::{self, *};
use helmdg::{Boundary, Layer, Material, Mesh, Method, Problem, Solver, Source, Value, Warning};
use std::array::from_fn;

const SIDES: [&str; 6] = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"];

fn doubts<const D: usize>(problem: &Problem<D>) -> Vec<DoubtKind> {
    let prepared = Solver::new(problem, &Method::fem(1)).prepare(2.0).unwrap();
    let warnings = prepared.plan().warnings.iter();
    warnings.filter_map(|warning| if let Warning::Setup(doubt) = warning { Some(doubt.kind) } else { None }).collect()
}

/// From the origin, of this length along x, and 1 along the other axes.
fn block<const D: usize>(length: f64) -> Mesh<D> {
    Mesh::cuboid([0.0; D], from_fn(|i| if i == 0 { length } else { 1.0 }), [4; D]).unwrap()
}

fn all_but<const D: usize>(open: &[&str]) -> Vec<&'static str> {
    SIDES[..2 * D].iter().copied().filter(|side| !open.contains(side)).collect()
}

fn along_x<const D: usize>() -> [f64; D] {
    from_fn(|i| f64::from(i == 0))
}

/// The cells of a block that `keep` picks by their centres.
fn carved<const D: usize>(mesh: Mesh<D>, keep: impl Fn([f64; D]) -> bool) -> Mesh<D> {
    let kept = (0..mesh.cell_count()).filter(|&cell| keep(mesh.cell_centre(cell)));
    let cells: Vec<usize> = kept.flat_map(|cell| mesh.cell_vertices(cell)).map(|&vertex| vertex as usize).collect();
    Mesh::new((0..mesh.vertex_count()).map(|vertex| mesh.vertex(vertex)).collect(), &cells).unwrap()
}

fn check_unnamed_walls<const D: usize>() {
    let source = || Source::point([0.4; D], 1.0);
    let walled = |mesh, open: &[&str]| Problem::new(mesh).boundary(all_but::<D>(open), Boundary::hard());
    let room = walled(block::<D>(1.3), &["xmax"]).source(source());
    assert_eq!(doubts(&room), [ForgottenWall]);
    assert_eq!(doubts(&room.boundary(["xmax"], Boundary::absorbing(0.0))), []);
    assert_eq!(doubts(&walled(block(6.0), &["xmin", "xmax"]).source(source())), [], "a duct");
    assert_eq!(doubts(&walled(block(6.0), &["ymax"]).source(source())), [ForgottenWall], "the side of a duct");
    assert_eq!(doubts(&walled(block(1.3), &["xmax", "ymax"]).source(source())), [ForgottenWall], "two walls");
    let corridor = Problem::new(block::<D>(6.0)).boundary(all_but::<D>(&["xmax"]), Boundary::absorption(0.1));
    assert_eq!(doubts(&corridor.source(source())), [ForgottenWall], "a long room");
    let floor = Problem::new(block::<D>(1.0)).layer(Layer::on_sides(0.25, all_but::<D>(&["ymin"])));
    assert_eq!(doubts(&floor.source(source())), [ForgottenWall], "a floor");
    let piston = walled(block(1.0), &["xmin", "xmax"]).boundary(["xmin"], Boundary::velocity(1.0));
    assert_eq!(doubts(&piston), [], "a short duct");
    assert_eq!(doubts(&Problem::new(block(1.0)).boundary(["ymin"], Boundary::hard()).source(source())), [], "a ground");

    let is_outer = |x: [f64; D]| x.iter().any(|x| x.min(1.0 - x) < 1e-9);
    let with_door = block::<D>(1.0).with_face_group("walls", |x| is_outer(x) && !(x[0] == 0.0 && x[1] < 0.25));
    assert_eq!(
        doubts(&Problem::new(with_door).boundary(["walls"], Boundary::hard()).source(source())),
        [ForgottenWall]
    );

    let holed = carved(block::<D>(1.0), |x| x.iter().any(|x| (x - 0.5).abs() > 0.25));
    let holed = holed.with_face_group("body", |x| x.iter().all(|x| (x - 0.5).abs() < 0.26));
    let lit = Problem::new(holed).source(Source::plane_wave(along_x(), 1.0));
    assert_eq!(doubts(&lit), [OpenObstacle]);
    assert_eq!(doubts(&lit.clone().boundary(["body"], Boundary::absorbing(0.0))), [OpenObstacle]);
    assert_eq!(doubts(&lit.boundary(["body"], Boundary::impedance(1.0))), []);

    let screen = block::<D>(1.0).with_face_group("screen", |x| (x[0] - 0.5).abs() < 1e-9 && (x[1] - 0.5).abs() < 0.25);
    let lit = Problem::new(screen).source(Source::plane_wave(along_x(), 1.0));
    assert_eq!(doubts(&lit), [OpenObstacle]);

    let halves = carved(block::<D>(1.6), |x| !(0.4..0.8).contains(&x[0]));
    let halves = halves.with_face_group("sides", |x| x[1..].iter().any(|x| x.min(1.0 - x) < 1e-9));
    let halves = halves.with_face_group("inlet", |x| x[0] == 0.0);
    let halves =
        Problem::new(halves).boundary(["sides"], Boundary::hard()).boundary(["inlet"], Boundary::velocity(1.0));
    assert_eq!(doubts(&halves), [Gap]);
}

#[test]
fn forgotten_walls_and_obstacles_are_told_from_outlets() {
    check_unnamed_walls::<2>();
    check_unnamed_walls::<3>();
    assert_eq!(doubts(&Problem::new(ring(1.0, 2.0, 2, 16)).source(Source::point([1.5, 0.1], 1.0))), [OpenObstacle]);
}

#[test]
fn materials_that_lose_cells_or_values_are_named() {
    let mesh = block::<2>(1.0).with_cell_group("core", |[x, _]| x < 0.5).with_cell_group("rest", |[x, _]| x > 0.5);
    let with = |first, second| doubts(&Problem::new(mesh.clone()).material(first).material(second));
    let all = Material::<2>::default;
    let core = || all().regions(["core"]);
    assert_eq!(with(core().speed(2.0), all().speed(3.0)), [ErasedMaterial]);
    assert_eq!(with(all().speed(3.0), core().speed(2.0)), []);
    assert_eq!(with(all().speed(3.0), core().loss(0.1)), [MissingProperty]);
    assert_eq!(with(all().speed(1480.0).density(1000.0), core().speed(1600.0)), [MissingProperty]);
    assert_eq!(with(all().regions(["rest"]).speed(343.0), core().speed(1480.0).density(1000.0)), [MissingProperty]);
    assert_eq!(with(all().speed(1.2), core().speed(0.8).density(2.0)), [], "relative to the surroundings");
    assert_eq!(with(all().speed(343.0), core().speed(400.0)), [], "no densities at all");
    assert_eq!(with(all().regions(["rest"]).speed(0.3), core().density(1000.0)), [MissingProperty]);
    let moving = Problem::new(mesh.clone()).boundary(["xmin"], Boundary::velocity(1.0));
    assert_eq!(doubts(&moving.clone().material(all().speed(1480.0))), [MissingProperty]);
    assert_eq!(doubts(&moving.material(all().speed(2.0))), []);
}

fn check_layers<const D: usize>() {
    let open = Problem::new(block::<D>(1.0)).layer(Layer::boxed(0.25)).source(Source::point([0.5; D], 1.0));
    let ground = open.clone().boundary(["ymin"], Boundary::hard());
    assert_eq!(doubts(&ground), [BuriedWall]);
    assert_eq!(doubts(&ground.layer(Layer::on_sides(0.25, all_but::<D>(&["ymin"])))), []);
    assert_eq!(doubts(&open.clone().boundary(all_but::<D>(&[]), Boundary::soft())), [], "the layer's backing");
    assert_eq!(doubts(&open.boundary(all_but::<D>(&[]), Boundary::impedance(5.0))), [BuriedWall]);

    let duct = Problem::new(block::<D>(4.0)).boundary(all_but::<D>(&["xmin", "xmax"]), Boundary::hard());
    let duct = duct.boundary(["xmin"], Boundary::velocity(1.0));
    assert_eq!(doubts(&duct.clone().layer(Layer::on_sides(1.0, ["xmin"]))), [BuriedWall]);
    assert_eq!(doubts(&duct.layer(Layer::on_sides(1.0, ["xmax"]))), []);

    let screen = block::<D>(1.0).with_face_group("screen", |x| (x[0] - 0.75).abs() < 1e-9 && (x[1] - 0.5).abs() < 0.25);
    let screen = Problem::new(screen).boundary(["screen"], Boundary::hard());
    let screen = screen.boundary(all_but::<D>(&[]), Boundary::absorbing(0.0));
    assert_eq!(doubts(&screen.clone().layer(Layer::on_sides(0.4, ["xmax"]))), [BuriedWall]);
    assert_eq!(doubts(&screen.clone().layer(Layer::on_sides(0.25, ["xmax"]))), []);
    assert_eq!(
        doubts(&screen.source(Source::point(from_fn(|i| if i == 0 { 0.75 } else { 0.45 }), 1.0))),
        [SplitSource]
    );
}

#[test]
fn walls_that_the_layer_hides_are_named() {
    check_layers::<2>();
    check_layers::<3>();
}

fn check_plane_waves<const D: usize>() {
    let wave = |up: f64, amplitude: f64| Source::plane_wave(from_fn(|i| [0.6, up, 0.0][i]), amplitude);
    let layer = Layer::on_sides(0.25, all_but::<D>(&["ymin"]));
    for open in [Problem::new(block::<D>(1.0)), Problem::new(block::<D>(1.0)).layer(layer)] {
        for (wall, image) in [(Boundary::hard(), 1.0), (Boundary::soft(), -1.0), (Boundary::impedance(3.75), 0.5)] {
            let ground = open.clone().boundary(["ymin"], wall).source(wave(-0.8, 1.0));
            assert_eq!(doubts(&ground), [CutOffWave]);
            assert_eq!(doubts(&ground.source(wave(0.8, image))), [], "with its reflection");
        }
    }
    let duct = Problem::new(block::<D>(4.0)).boundary(all_but::<D>(&["xmin", "xmax"]), Boundary::hard());
    assert_eq!(doubts(&duct.source(wave(0.0, 1.0))), []);

    // Both ends of a U lie in x = 0.
    let bend = carved(block::<D>(1.0), |x| x[0] > 0.75 || (x[1] - 0.5).abs() > 0.25);
    let outer: Vec<[f64; D]> = (0..bend.face_count())
        .filter(|&face| bend.face_sides(face).1.is_none())
        .map(|face| bend.face_centre(face))
        .collect();
    let bend = bend.with_face_group("walls", |x| x[0] > 0.0 && outer.contains(&x));
    assert_eq!(doubts(&Problem::new(bend).boundary(["walls"], Boundary::hard()).source(wave(0.0, 1.0))), [SecondInlet]);

    let lossy = |start: f64| {
        let mesh = Mesh::cuboid([start; D], [start + 1.0; D], [2; D]).unwrap();
        doubts(&Problem::new(mesh).material(Material::default().loss(0.01)).source(wave(0.0, 1.0)))
    };
    assert_eq!([lossy(500.0), lossy(-500.0), lossy(1.0)], [vec![DistantOrigin], vec![DistantOrigin], vec![]]);
}

#[test]
fn plane_waves_that_cannot_be_meant_are_named() {
    check_plane_waves::<2>();
    check_plane_waves::<3>();
}

#[test]
fn a_wall_that_gives_off_energy_is_named() {
    let with =
        |impedance: Value<2>| doubts(&Problem::new(block(1.0)).boundary(["xmax"], Boundary::impedance(impedance)));
    assert_eq!(with((-2.0 + 0.3 * I).into()), [ActiveWall]);
    assert_eq!(with(Value::at(|[_, y]| 0.9 - y + I)), [ActiveWall]);
    assert_eq!(with((2.0 - I).into()), []);
    assert_eq!(with((-I).into()), []);
}
