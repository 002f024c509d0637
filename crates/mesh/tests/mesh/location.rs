use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use helmdg_mesh::{Mesh, unit_vector};

use crate::{ball, distance, inner_point, unit_box};

#[test]
fn faces_and_vertices_belong_to_all_their_cells_with_and_without_the_tree() {
    let (square, cube) = (unit_box::<2>(10), unit_box::<3>(10));
    for _ in 0..20 {
        assert_eq!([[0.32, 0.31], [0.3, 0.35], [0.3, 0.7], [0.0, 0.0]].map(|at| square.locate(at).len()), [1, 2, 6, 2]);
        assert_eq!([[0.31, 0.32, 0.33], [0.35; 3], [0.3, 0.7, 0.1]].map(|at| cube.locate(at).len()), [1, 6, 24]);
    }
}

#[test]
fn points_just_outside_go_to_the_nearest_cells() {
    let mesh = unit_box::<2>(10);
    let count = |at| mesh.locate(at).len();
    assert_eq!([[0.35, -1e-5], [0.3, -1e-5], [0.35, -2e-5], [f64::NAN, 0.0], [1e300, 0.0]].map(count), [1, 3, 0, 0, 0]);
    assert_eq!(count([0.3 + 1e-7, 0.35]), 1);
    let found = mesh.locate([0.35, -1e-5])[0];
    assert!(distance(mesh.map(found.cell, found.reference), [0.35, -1e-5]) < 1e-15);
    assert_eq!([-1e-4, -2e-4].map(|z| unit_box(1).locate([0.3, 0.6, z]).len()), [1, 0]);
}

#[test]
fn nearness_is_a_distance_even_beyond_a_sharp_tip() {
    let needle = Mesh::new(vec![[0.0, 0.0], [1.0, 1.0], [1.0, 1.001]], &[0, 1, 2]).unwrap();
    assert_eq!([-0.9e-4, -1.5e-4].map(|x| needle.locate([x, x]).len()), [1, 0]);
}

#[test]
fn a_mesh_far_from_the_origin_still_shares_its_vertices() {
    let mesh = Mesh::cuboid([5e6; 2], [5e6 + 1.0; 2], [10; 2]).unwrap();
    assert_eq!(mesh.locate([5e6 + 0.3, 5e6 + 0.7]).len(), 6);
}

fn check_curved<const D: usize>(order: usize) {
    let mesh = ball::<D>(2, order);
    for cell in 0..mesh.cell_count() {
        for reference in
            [inner_point(), [0.0; D], [1.0 / D as f64; D], inner_point().map(|x| if x < 0.2 { 0.0 } else { x })]
        {
            let found = mesh.locate(mesh.map(cell, reference));
            assert!(found.iter().any(|at| at.cell == cell && distance(at.reference, reference) < 1e-11));
        }
    }
    assert!(mesh.locate([1.01 / (D as f64).sqrt(); D]).is_empty());
}

#[test]
fn curved_cells_find_their_own_points() {
    check_curved::<2>(2);
    check_curved::<2>(10);
    check_curved::<3>(4);
}

#[test]
fn a_cell_is_found_where_it_bulges_past_its_nodes() {
    // The top edge's nodes reach y = 1 + 2/9, and its middle 1.25.
    let mesh = unit_box(1).curved(3, |[x, y]| [x, y * (1.0 + x * (1.0 - x))]).unwrap();
    assert_eq!([1.249, 1.251].map(|y| mesh.locate([0.5, y]).len()), [1, 0]);
}

/// Points all over the unit circle or sphere.
fn directions<const D: usize>() -> impl Iterator<Item = [f64; D]> {
    (1..500).map(|n| unit_vector(from_fn(|i| (f64::from(n * n) * [0.7, 1.3, 2.9][i]).sin())).unwrap())
}

fn check_true_wall<const D: usize>(cells: usize, order: usize) {
    let coarse = ball::<D>(cells, order);
    let fine = coarse.refined().unwrap().scaled(3.0).unwrap();
    for (mesh, radius) in [(coarse, 1.0), (fine, 3.0)] {
        for direction in directions::<D>() {
            let on_wall = direction.map(|x| radius * x);
            let found = mesh.locate(on_wall);
            assert!(!found.is_empty(), "order {order}, radius {radius}: {on_wall:?}");
            assert!(distance(mesh.map(found[0].cell, found[0].reference), on_wall) < 1e-9);
            assert!(mesh.locate(on_wall.map(|x| 1.07 * x)).is_empty(), "order {order}: {on_wall:?}");
        }
    }
}

#[test]
fn a_point_on_the_true_curved_wall_is_found_and_one_beyond_it_is_not() {
    for order in 1..=3 {
        check_true_wall::<2>(2, order);
        check_true_wall::<3>(4, order);
    }
}

#[test]
fn flat_walls_and_holes_have_no_leeway() {
    // A quarter of a ring, with straight cells. Its chords cut into the hole, and fall short of the outer circle.
    let polar = |[radius, angle]: [f64; 2]| [radius * angle.cos(), radius * angle.sin()];
    let ring = Mesh::cuboid([1.0, 0.0], [2.0, FRAC_PI_2], [3, 5]).unwrap().curved(1, polar).unwrap();
    let count = |at| ring.locate(polar(at)).len();
    assert_eq!([[2.0, FRAC_PI_4], [0.985, FRAC_PI_4], [1.5, -1e-3], [1.9, -1e-3]].map(count), [1, 0, 0, 0]);
}
