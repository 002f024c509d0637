//! Meshes that are valid, and yet not what was meant. The counts follow from the boxes' numbers of cells.

use std::array::from_fn;
use std::f64::consts::TAU;

use helmdg_mesh::{Flaw, Mesh};

use crate::{ball, distance, fixture, format2, planar, solid, unit_box};

/// The cells of some straight meshes, each with vertices of its own.
fn side_by_side<const D: usize>(parts: &[Mesh<D>]) -> Mesh<D> {
    let mut vertices = Vec::new();
    let mut corners = Vec::new();
    for part in parts {
        let own = (0..part.cell_count()).flat_map(|cell| part.cell_vertices(cell));
        corners.extend(own.map(|&vertex| vertices.len() + vertex as usize));
        vertices.extend((0..part.vertex_count()).map(|vertex| part.vertex(vertex)));
    }
    Mesh::new(vertices, &corners).unwrap()
}

/// The unit box, moved along x.
fn shifted<const D: usize>(by: f64, cells: usize) -> Mesh<D> {
    let corner = |level: f64| from_fn(|axis| if axis == 0 { level + by } else { level });
    Mesh::cuboid(corner(0.0), corner(1.0), [cells; D]).unwrap()
}

/// The faces of one side of a box.
fn side_faces<const D: usize>(cells: usize) -> usize {
    (D - 1) * cells.pow(D as u32 - 1)
}

/// The kind and count of each flaw.
fn summary(flaws: &[Flaw]) -> Vec<(&'static str, usize)> {
    let entry = |flaw: &Flaw| match *flaw {
        Flaw::UnmergedFaces { count, .. } => ("unmerged", count),
        Flaw::UnmatchedFaces { count, .. } => ("unmatched", count),
        Flaw::Overlap { count, .. } => ("overlap", count),
        Flaw::DroppedElements { count, .. } => ("dropped", count),
        Flaw::SkippedPeriodic { links, .. } => ("periodic", links),
        Flaw::EmptiedGroups { count, .. } => ("emptied", count),
        _ => panic!("{flaw}"),
    };
    flaws.iter().map(entry).collect()
}

fn has_overlap<const D: usize>(mesh: &Mesh<D>) -> bool {
    mesh.flaws().iter().any(|flaw| matches!(flaw, Flaw::Overlap { .. }))
}

/// Bends the planes x = constant into cylinders.
fn bend<const D: usize>(at: [f64; D]) -> [f64; D] {
    let radius = 1.0 + at[0];
    from_fn(|axis| [radius * at[1].cos(), radius * at[1].sin(), at[D - 1]][axis])
}

fn check_sound<const D: usize>() {
    let sheet = Mesh::cuboid([0.0; D], from_fn(|axis| if axis == 0 { 1e-3 } else { 1.0 }), [2; D]).unwrap();
    for order in [1, 2] {
        for mesh in [ball::<D>(2, order), sheet.clone().curved(order, bend).unwrap(), side_by_side(&[unit_box(1)])] {
            assert_eq!(mesh.flaws(), []);
            assert_eq!(mesh.refined().unwrap().flaws(), []);
            assert_eq!(mesh.part_count(), 1);
        }
    }
    let apart = side_by_side::<D>(&[unit_box(3), shifted(1.02, 2), shifted(5.0, 1)]);
    assert_eq!(apart.flaws(), []);
    assert_eq!(apart.part_count(), 3);
}

#[test]
fn sound_meshes_have_no_flaw_however_thin_or_close_their_parts() {
    check_sound::<2>();
    check_sound::<3>();
    assert_eq!(planar(&fixture("sector-partitioned")).flaws(), []);
    assert_eq!(solid(&fixture("octant-order-5")).flaws(), []);
}

fn check_unmerged<const D: usize>() {
    for gap in [0.0, 1e-7, -1e-7, 1e-12, -1e-12] {
        let mesh = side_by_side::<D>(&[unit_box(3), shifted(1.0 + gap, 3)]);
        assert_eq!(mesh.part_count(), 2);
        assert_eq!(summary(&mesh.flaws()), [("unmerged", 2 * side_faces::<D>(3))], "gap {gap}");
        assert_eq!(summary(&mesh.refined().unwrap().flaws()), [("unmerged", 2 * side_faces::<D>(6))]);
        let [Flaw::UnmergedFaces { at, .. }] = &mesh.scaled(1e-3).unwrap().flaws()[..] else { panic!("gap {gap}") };
        assert!((at[0] - 1e-3).abs() < 1e-9);
    }
    let far = side_by_side::<D>(&[unit_box(3), shifted(1.0, 3)]).curved(2, |at| bend(at).map(|x| x + 5e6)).unwrap();
    assert_eq!(summary(&far.flaws()), [("unmerged", 2 * side_faces::<D>(3))]);
    assert!(far.flaws()[0].to_string().contains("(500000"));
}

#[test]
fn parts_that_touch_without_sharing_nodes_are_found() {
    check_unmerged::<2>();
    check_unmerged::<3>();
}

fn check_unmatched<const D: usize>() {
    for [left, right] in [[2, 4], [3, 5], [7, 2]] {
        let flat = side_by_side::<D>(&[unit_box(left), shifted(1.0, right)]);
        let faces = side_faces::<D>(left) + side_faces::<D>(right);
        assert_eq!(summary(&flat.flaws()), [("unmatched", faces)]);
        for order in 1..=3 {
            let bent = flat.clone().curved(order, bend).unwrap();
            assert_eq!(summary(&bent.flaws()), [("unmatched", faces)], "{left}, {right}, order {order}");
            assert_eq!(summary(&bent.refined().unwrap().flaws()), [("unmatched", 2 * (D - 1) * faces)]);
        }
    }
}

#[test]
fn hanging_nodes_and_surfaces_meshed_twice_are_found_flat_or_curved() {
    check_unmatched::<2>();
    check_unmatched::<3>();
}

fn check_overlaps<const D: usize>() {
    let inner = Mesh::cuboid([0.45; D], [0.55; D], [2; D]).unwrap();
    let nested = side_by_side::<D>(&[unit_box(7), inner]);
    assert_eq!(summary(&nested.flaws()), [("overlap", 2 * D * side_faces::<D>(2))]);
    assert_eq!(summary(&nested.flaws_apart_from(|_| true)), summary(&nested.flaws()));
    assert_eq!(summary(&nested.clone().curved(2, bend).unwrap().flaws()), summary(&nested.flaws()));
    let twice = side_by_side::<D>(&[unit_box(2), unit_box(2)]);
    assert_eq!(summary(&twice.flaws()), [("overlap", 4 * D * side_faces::<D>(2))]);
    assert!(has_overlap(&side_by_side::<D>(&[unit_box(3), shifted(0.9, 4)])));
    let at_corner = Mesh::cuboid([0.9; D], [1.9; D], [2; D]).unwrap();
    assert!(has_overlap(&side_by_side(&[unit_box(2), at_corner])));
}

#[test]
fn parts_that_overlap_are_found() {
    check_overlaps::<2>();
    check_overlaps::<3>();
}

fn check_ring<const D: usize>() {
    let ring = |angle: f64| {
        let max = from_fn(|axis| if axis == 1 { angle } else { 1.0 });
        let cells = from_fn(|axis| if axis == 1 { 24 } else { 3 });
        Mesh::<D>::cuboid([0.0; D], max, cells).unwrap().curved(2, bend).unwrap()
    };
    assert_eq!(ring(TAU - 0.1).flaws(), []);
    assert_eq!(summary(&ring(TAU).flaws()), [("unmerged", 2 * side_faces::<D>(3))]);
    assert!(has_overlap(&ring(TAU + 1.0)));
    assert_eq!(ring(TAU + 1.0).part_count(), 1);
}

#[test]
fn one_part_may_touch_or_overlap_itself() {
    check_ring::<2>();
    check_ring::<3>();
}

#[test]
fn faces_that_are_meant_as_walls_are_left_out() {
    let mesh = side_by_side::<2>(&[unit_box(2), shifted(1.0, 2), shifted(2.0, 2)]);
    let flaws = mesh.flaws_apart_from(|face| mesh.face_centre(face)[0] < 1.5);
    let [Flaw::UnmergedFaces { count: 4, at, .. }] = &flaws[..] else { panic!("{flaws:?}") };
    assert!((at[0] - 2.0).abs() < 1e-15);
}

const SQUARE: [&str; 5] = ["1 0 0 0", "2 1 0 0", "3 1 1 0", "4 0 1 0", "5 0.5 0.25 0"];

#[test]
fn elements_that_are_no_face_are_counted_and_placed() {
    let elements = ["1 2 1 9 1 2 3", "2 2 1 9 1 3 4", "3 1 1 7 1 2", "4 1 1 7 2 4", "5 1 1 7 2 5", "6 15 1 8 5"];
    let flaws = planar(&format2(&SQUARE, &elements)).scaled(2.0).unwrap().refined().unwrap().flaws();
    let [Flaw::DroppedElements { tag: 7, count: 2, at, .. }] = &flaws[..] else { panic!("{flaws:?}") };
    assert!(distance([at[0], at[1]], [1.0, 1.0]) < 1e-15);

    let nodes = ["1 0 0 0", "2 1 0 0", "3 0 1 0", "4 0 0 1", "5 0.2 0.2 0"];
    let mesh = solid(&format2(&nodes, &["1 4 1 9 1 2 3 4", "2 2 1 7 1 2 3", "3 2 1 7 1 4 5"]));
    assert_eq!(summary(&mesh.flaws()), [("dropped", 1)]);
}

#[test]
fn groups_that_save_all_has_emptied_are_named() {
    let file = |group: u32| {
        let cells = [format!("1 2 2 {group} 1 1 2 3"), format!("2 2 2 {group} 1 1 3 4")];
        let names = b"$PhysicalNames\n2\n1 1 \"wall\"\n2 2 \"air\"\n$EndPhysicalNames\n";
        [&format2(&SQUARE, &[&cells[0], &cells[1]])[..], names].concat()
    };
    let flaws = planar(&file(0)).flaws();
    assert_eq!(summary(&flaws), [("emptied", 2)]);
    assert!(flaws[0].to_string().contains("SaveAll"));
    assert_eq!(planar(&file(2)).flaws(), []);
}

#[test]
fn periodic_links_are_traced_to_their_faces_in_every_format() {
    for name in ["periodic-2.2-binary", "periodic-4.0", "periodic-4.1-binary"] {
        let coarse = planar(&fixture(name));
        for mesh in [coarse.refined().unwrap(), coarse] {
            // The side and its two ends.
            assert_eq!(summary(&mesh.flaws()), [("periodic", 3)], "{name}");
            let height = |face| mesh.face_centre(face)[1];
            assert_eq!(mesh.flaws_apart_from(|face| height(face) == 0.0 || height(face) == 1.0), [], "{name}");
            let flaws = mesh.flaws_apart_from(|face| height(face) == 0.0);
            assert!(matches!(&flaws[..], [Flaw::SkippedPeriodic { at, .. }] if at[1] == 1.0), "{name}: {flaws:?}");
        }
    }
}

#[test]
fn a_periodic_section_that_cannot_be_followed_refuses_no_file() {
    let file = |section: &str| {
        let section = format!("$Periodic\n{section}\n$EndPeriodic\n");
        planar(&[&format2(&SQUARE, &["1 2 0 1 2 3", "2 2 0 1 3 4"])[..], section.as_bytes()].concat())
    };
    assert_eq!(summary(&file("1\n1 3 1\nunknown").flaws()), [("periodic", 1)]);
    assert_eq!(summary(&file("1\n1 3 1\n1\n98 99").flaws()), [("periodic", 1)]);
    assert_eq!(file("0").flaws(), []);
}
