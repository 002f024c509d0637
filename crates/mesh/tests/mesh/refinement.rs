use helmdg_mesh::Mesh;

use crate::construction::check_connectivity;
use crate::{ball, distance, inner_point, unit_box};

fn sorted_centres<const D: usize>(members: &[u32], centre: impl Fn(usize) -> [f64; D]) -> Vec<[i64; D]> {
    let mut centres: Vec<_> =
        members.iter().map(|&i| centre(i as usize).map(|x| (x * 4800.0).round() as i64)).collect();
    centres.sort_unstable();
    centres
}

fn check_box<const D: usize>() {
    let grouped = |cells| {
        let mesh = unit_box::<D>(cells).with_cell_group("all", |_| true).with_cell_group("left", |x| x[0] < 0.5);
        mesh.with_face_group("wall", |x| x[1] == 0.5)
    };
    let (refined, direct) = (grouped(2).refined().unwrap().refined().unwrap(), grouped(8));
    check_connectivity(&refined);
    assert_eq!(refined.groups().len(), direct.groups().len());
    for (ours, theirs) in refined.groups().iter().zip(direct.groups()) {
        let centre = if ours.dimension() == D { Mesh::cell_centre } else { Mesh::face_centre };
        assert_eq!(
            (ours.name(), ours.tag(), ours.element_count()),
            (theirs.name(), theirs.tag(), theirs.element_count())
        );
        assert_eq!(
            sorted_centres(ours.members(), |i| centre(&refined, i)),
            sorted_centres(theirs.members(), |i| centre(&direct, i))
        );
    }
}

#[test]
fn a_refined_box_is_the_finer_box() {
    check_box::<2>();
    check_box::<3>();
}

fn check_parents<const D: usize>() {
    let coarse = ball::<D>(1, 3);
    let fine = coarse.refined().unwrap();
    assert!((fine.measure() - coarse.measure()).abs() < 1e-13);
    assert_eq!(fine.boundary_face_count(), coarse.boundary_face_count() << (D - 1));
    for child in 0..fine.cell_count() {
        let parent = Mesh::parent_reference(child, inner_point::<D>());
        assert_eq!(parent.cell, child >> D);
        assert!(distance(fine.map(child, inner_point()), coarse.map(parent.cell, parent.reference)) < 1e-14);
    }
}

#[test]
fn children_keep_the_curved_geometry_of_their_parents() {
    check_parents::<2>();
    check_parents::<3>();
}

#[test]
fn tetrahedra_do_not_degenerate() {
    let vertices = vec![[0.9, 0.1, 0.0], [0.0, 0.0, 0.2], [0.3, 0.2, 1.1], [0.2, 1.3, 0.1]];
    let mut mesh = Mesh::new(vertices, &[0, 1, 2, 3]).unwrap().refined().unwrap();
    let first = mesh.quality();
    for level in 1..4 {
        mesh = mesh.refined().unwrap();
        assert!((mesh.quality().min_shape_ratio - first.min_shape_ratio).abs() < 1e-12);
        assert!((mesh.quality().max_diameter * f64::from(1 << level) - first.max_diameter).abs() < 1e-12);
    }
}
