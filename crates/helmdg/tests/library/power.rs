//! Powers and means on groups, and their balance.

use crate::{I, assert_close, methods, unit_box};
use helmdg::{Boundary, Complex64, Layer, Material, Mesh, PlaneWave, PowerBudget, Problem, Source, Value, solve};
use std::f64::consts::PI;

/// What is left over, as a share of the largest part.
pub fn imbalance(PowerBudget { sources, boundaries, materials, layer, .. }: PowerBudget) -> f64 {
    let largest = [sources, boundaries, materials, layer].into_iter().fold(0.0, |most: f64, it| most.max(it.abs()));
    (sources - boundaries - materials - layer).abs() / largest
}

fn check_every_wall<const D: usize>(cells: usize, degree: usize, tolerance: f64) {
    let mesh =
        unit_box::<D>(cells).with_cell_group("lining", |x| x[0] < 0.0).with_face_group("sheet", |x| x[0].abs() < 1e-9);
    let lining =
        Material::default().regions(["lining"]).speed(Complex64::new(0.9, 0.2)).density(Complex64::new(1.5, -0.4));
    let shaped = || Value::at(|x: [f64; D]| (1.0 + 0.5 * I) * (PI * x[1]).sin());
    let walls = [
        Boundary::absorbing(shaped()),
        Boundary::neumann(shaped()),
        Boundary::dirichlet(shaped()),
        Boundary::velocity(shaped()),
        Boundary::impedance(Complex64::new(2.0, 1.0)),
        Boundary::absorption(0.4),
        Boundary::port(0.3),
    ];
    for wall in walls {
        let problem = Problem::new(mesh.clone())
            .material(lining.clone())
            .boundary(["xmax"], wall.clone())
            .boundary(["sheet"], Boundary::transfer_impedance(Complex64::new(0.7, 0.3)))
            .boundary(["xmin", "ymin", "ymax", "zmin", "zmax"].into_iter().take(2 * D - 1), Boundary::hard())
            .source(Source::volume(Value::at(|x: [f64; D]| 2.0 + (PI * x[1]).sin())));
        for method in methods(degree) {
            let solution = solve(&problem, 3.5, &method).unwrap();
            let budget = solution.power_budget().unwrap();
            assert!(imbalance(budget) < tolerance, "{wall:?}, {method:?}: {:e}", imbalance(budget));
            let [end, sheet] = ["xmax", "sheet"].map(|group| solution.on_faces(group).unwrap().power);
            assert!(end.abs() > 0.01 * budget.materials && sheet > 0.0, "{wall:?}: {end}, {sheet}");
            assert_close((end + sheet).into(), budget.boundaries.into(), 1e-12, &wall);
            assert_close(solution.in_region("lining").unwrap().power.into(), budget.materials.into(), 1e-12, &wall);
        }
    }
}

#[test]
fn powers_balance_on_every_kind_of_wall() {
    check_every_wall::<2>(4, 7, 1e-6);
    check_every_wall::<3>(2, 4, 1e-2);
}

#[test]
fn a_layer_takes_what_a_point_source_gives() {
    let k = 12.0;
    let mesh = Mesh::cuboid([-1.0; 2], [1.0; 2], [12, 12]).unwrap().with_cell_group("all", |_| true);
    let problem = Problem::new(mesh).layer(Layer::boxed(1.0 / 3.0)).source(Source::point([0.05, 0.1], 2.0));
    for method in methods(7) {
        let solution = solve(&problem, k, &method).unwrap();
        let budget = solution.power_budget().unwrap();
        // |f|²/(8ω), from Green's function.
        for found in [budget.sources, budget.layer] {
            assert_close((found * 2.0 * k).into(), 1.0.into(), 1e-3, &method);
        }
        assert_close(solution.in_region("all").unwrap().measure.into(), (16.0 / 9.0).into(), 1e-12, "the measure");
    }
}

#[test]
fn a_plane_wave_brings_what_a_lossy_body_takes() {
    let mesh = Mesh::cuboid([-1.0; 2], [1.0; 2], [8, 8]).unwrap().with_cell_group("body", |[x, y]| x.hypot(y) < 0.3);
    let open = Problem::new(mesh).source(Source::plane_wave([1.0, 0.4], 1.0));
    // The second is so faint that its unknown is the scattered field.
    for loss in [0.5, 0.01] {
        let problem = open.clone().material(Material::default().regions(["body"]).loss(loss));
        for problem in [problem.clone(), problem.layer(Layer::boxed(0.25))] {
            for method in methods(7) {
                let budget = solve(&problem, 6.0, &method).unwrap().power_budget().unwrap();
                assert!(budget.materials > 0.0 && imbalance(budget) < 1e-4, "{method:?}: {budget:?}");
            }
        }
    }
}

#[test]
fn a_plane_wave_has_its_means_and_its_intensity() {
    let k = 4.0;
    let mesh = unit_box::<2>(3).with_cell_group("all", |_| true);
    let problem = Problem::new(mesh).exact(PlaneWave::new(k, [0.6, 0.8]).unwrap());
    let sinc = |phase: f64| (phase / 2.0).sin() / (phase / 2.0);
    for method in methods(7) {
        let solution = solve(&problem, k, &method).unwrap();
        let (side, whole) = (solution.on_faces("xmax").unwrap(), solution.in_region("all").unwrap());
        assert_close(side.mean, Complex64::cis(-0.3 * k) * sinc(0.8 * k), 1e-7, &method);
        assert_close(side.power.into(), 0.3.into(), 1e-7, &method);
        assert_close(whole.mean, (sinc(0.6 * k) * sinc(0.8 * k)).into(), 1e-7, &method);
        assert_close(whole.mean_square.into(), 1.0.into(), 1e-7, &method);
        assert!(solution.on_faces("all").unwrap_err().to_string().contains("no group of faces 'all'"));
    }
}
