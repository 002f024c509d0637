use std::array::from_fn;
use std::f64::consts::{PI, SQRT_2};

use helmdg_mesh::{MAX_GEOMETRY_ORDER, Mesh, MeshError, determinant, inverse};

use crate::{ball, distance, inner_point, unit_box, warp};

fn check_quadratic_map<const D: usize>(measure: f64) {
    let straight = unit_box::<D>(1);
    for order in 2..=MAX_GEOMETRY_ORDER {
        let mesh = straight.clone().curved(order, warp).unwrap();
        assert!((mesh.measure() - measure).abs() < 1e-13, "order {order}");
        let table = mesh.shape_table(&[inner_point()]);
        let (mut points, mut jacobians) = (Vec::new(), Vec::new());
        for cell in 0..mesh.cell_count() {
            let (x, inner) = (straight.map(cell, inner_point()), straight.jacobian(cell, inner_point()));
            mesh.map_all(cell, &table, &mut points, &mut jacobians);
            assert_eq!(points, [mesh.map(cell, inner_point())]);
            assert_eq!(jacobians, [mesh.jacobian(cell, inner_point())]);
            assert!(distance(points[0], warp(x)) < 1e-14);
            for (i, next) in (0..D).map(|i| (i, (i + 1) % D)) {
                assert!(distance(jacobians[0][i], from_fn(|j| inner[i][j] + 0.4 * x[next] * inner[next][j])) < 1e-13);
            }
        }
    }
}

#[test]
fn every_order_holds_a_quadratic_map_exactly() {
    check_quadratic_map::<2>(1.0 - 0.16 / 4.0);
    check_quadratic_map::<3>(1.0 + 0.064 / 8.0);
}

#[test]
fn disks_and_balls_converge_to_their_measures() {
    for (order, rate, bound) in [(1, 2.0, 3e-2), (2, 4.0, 3e-5), (4, 6.0, 1e-7)] {
        let [coarse, fine] = [2, 4].map(|cells| (ball::<2>(cells, order).measure() / PI - 1.0).abs());
        assert!(fine < bound && (coarse / fine).log2() > rate - 0.3, "disk, order {order}: {coarse:e} {fine:e}");
    }
    for (order, rate, bound) in [(1, 2.0, 3e-2), (2, 4.0, 1e-4), (4, 6.0, 1e-6)] {
        let [coarse, fine] = [2, 4].map(|cells| (ball::<3>(cells, order).measure() * 0.75 / PI - 1.0).abs());
        assert!(fine < bound && (coarse / fine).log2() > rate - 0.3, "ball, order {order}: {coarse:e} {fine:e}");
    }
}

#[test]
fn affine_cells_stay_straight_even_far_from_the_origin() {
    let mesh = unit_box(4).curved(4, |[x, y]| [1e7 + x + 0.3 * y, y + (y - 0.5).max(0.0).powi(2)]).unwrap();
    assert_eq!(mesh.geometry_order(), 4);
    assert!((0..32).all(|cell| mesh.is_curved(cell) == (cell >= 16)));
}

#[test]
fn bounds_and_scaling_follow_the_curved_cells() {
    let mesh = unit_box(1).curved(2, |[x, y]| [x, y + x * (1.0 - x)]).unwrap().scaled(2.0).unwrap();
    assert!(distance(mesh.bounds().1, [2.0, 2.5]) < 1e-14);
    assert!(distance(mesh.map(0, [0.5, 0.0]), [1.0, 0.5]) < 1e-14);
    assert!(matches!(mesh.clone().scaled(-1.0), Err(MeshError::BadScale(_))));
    assert!(matches!(mesh.scaled(1e-200), Err(MeshError::Degenerate { .. })));
}

#[test]
fn folded_cells_are_refused() {
    // The vertices stay in place, but dx/dξ = 1 + a·(1 − 2ξ) changes sign once a > 1.
    let bent = |a: f64| unit_box(1).curved(2, |[x, y]| [x + a * x * (1.0 - x), y]);
    assert!((bent(0.9).unwrap().quality().min_jacobian_ratio - 0.1 / 1.9).abs() < 1e-14);
    assert!(matches!(bent(1.1), Err(MeshError::Tangled { .. })));
    assert!(matches!(unit_box::<2>(1).curved(11, warp), Err(MeshError::BadOrder(11))));
}

#[test]
fn a_narrow_fold_is_found() {
    // dx/dξ = (ξ − 1/24)² − depth is negative only within 0.02 of ξ = 1/24.
    let bent = |depth: f64| unit_box(1).curved(3, |[x, y]| [(x - 1.0 / 24.0).powi(3) / 3.0 - depth * x, y]);
    assert!(bent(-1e-4).is_ok());
    assert!(matches!(bent(4e-4), Err(MeshError::Tangled { .. })));
}

#[test]
fn a_curved_cell_is_valid_even_if_its_vertices_alone_are_inverted() {
    // A shear keeps areas, and drops the third vertex below the chord between the first two.
    let vertices = vec![[0.0, 0.0], [2.0, 0.0], [1.0, 0.1], [0.0, 0.2]];
    let mesh = Mesh::new(vertices, &[0, 1, 2, 0, 2, 3]).unwrap().curved(2, |[x, y]| [x, y + x * x]).unwrap();
    assert!((mesh.refined().unwrap().measure() - 0.2).abs() < 1e-14);
}

#[test]
fn quality_of_right_triangles() {
    let quality = unit_box::<2>(2).quality();
    let inradius = 1.0 - SQRT_2 / 2.0;
    assert!((quality.min_shape_ratio - 12_f64.sqrt() * inradius / SQRT_2).abs() < 1e-15);
    assert!(distance([quality.min_diameter, quality.max_diameter], [SQRT_2 / 2.0; 2]) < 1e-15);
}

#[test]
fn small_matrices() {
    let matrix = [[1.0, 2.0, 3.0], [0.0, 1.0, 4.0], [5.0, 6.0, 0.0]];
    assert_eq!(determinant(&matrix), 1.0);
    assert_eq!(inverse(&matrix), [[-24.0, 18.0, 5.0], [20.0, -15.0, -4.0], [-5.0, 4.0, 1.0]]);
    assert_eq!(inverse(&[[1.0, 2.0], [3.0, 4.0]]), [[-2.0, 1.0], [1.5, -0.5]]);
}
