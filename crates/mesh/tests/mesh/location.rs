use helmdg_mesh::Mesh;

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
