use helmdg_mesh::{Mesh, MeshError};

use crate::unit_box;

pub fn check_connectivity<const D: usize>(mesh: &Mesh<D>) {
    let mut sides = 0;
    for face in 0..mesh.face_count() {
        let (first, second) = mesh.face_sides(face);
        for side in [Some(first), second].into_iter().flatten() {
            let mut vertices = mesh.cell_vertices(side.cell).to_vec();
            assert!(vertices.is_sorted());
            vertices.remove(side.local_face);
            assert_eq!(vertices, mesh.face_vertices(face));
            assert_eq!(mesh.cell_faces(side.cell)[side.local_face] as usize, face);
            sides += 1;
        }
    }
    assert_eq!(sides, (D + 1) * mesh.cell_count());
}

#[test]
fn a_rectangle_has_the_euler_characteristic_of_a_disk() {
    let mesh = Mesh::cuboid([-1.0, 2.0], [2.0, 7.0], [3, 5]).unwrap();
    check_connectivity(&mesh);
    assert_eq!((mesh.cell_count(), mesh.boundary_face_count()), (30, 16));
    assert_eq!(mesh.vertex_count() + mesh.cell_count(), mesh.face_count() + 1);
    assert_eq!(mesh.bounds(), ([-1.0, 2.0], [2.0, 7.0]));
    assert!((mesh.measure() - 15.0).abs() < 1e-14);
}

#[test]
fn a_box_is_cut_around_its_diagonals_and_names_its_sides() {
    let mesh = Mesh::cuboid([0.0; 3], [2.0, 3.0, 4.0], [2, 3, 4]).unwrap();
    check_connectivity(&mesh);
    for cell in 0..mesh.cell_count() {
        let [low, high] = [0, 3].map(|v| mesh.vertex(mesh.cell_vertices(cell)[v] as usize));
        assert!(crate::distance(low.map(|x| x + 1.0), high) < 1e-14);
    }
    let sides = [
        ("xmin", 0.0, 24),
        ("xmax", 2.0, 24),
        ("ymin", 0.0, 16),
        ("ymax", 3.0, 16),
        ("zmin", 0.0, 12),
        ("zmax", 4.0, 12),
    ];
    assert_eq!(mesh.groups().len(), 6);
    for (side, (group, (name, level, count))) in mesh.groups().iter().zip(sides).enumerate() {
        assert_eq!(
            (group.name(), group.tag(), group.dimension(), group.members().len()),
            (name, side as i64 + 1, 2, count)
        );
        assert!(group.members().iter().all(|&face| mesh.face_centre(face as usize)[side / 2] == level));
    }
}

#[test]
fn groups_select_by_centre() {
    let mesh = unit_box(4).with_cell_group("left", |[x, _]| x < 0.5).with_face_group("wall", |[x, _]| x == 0.5);
    let [left, wall] = &mesh.groups()[4..] else { panic!("expected two more groups") };
    assert_eq!((left.tag(), left.element_count(), wall.tag(), wall.element_count()), (5, 16, 6, 4));
    assert!(wall.members().iter().all(|&face| mesh.face_sides(face as usize).1.is_some()));
}

#[test]
fn bad_boxes_are_refused_with_the_value() {
    let message = |max, cells| Mesh::cuboid([0.0; 2], max, cells).unwrap_err().to_string();
    assert!(message([1.0; 2], [3, 0]).contains("0 cells along y"));
    assert!(message([-2.5, 1.0], [1, 1]).contains("-2.5 along x"));
    assert!(message([1.0, f64::NAN], [1, 1]).contains("NaN along y"));
    assert!(message([1.0; 2], [100_000; 2]).contains("20000000000 cells"));
    assert!(matches!(Mesh::cuboid([0.0; 3], [1.0; 3], [usize::MAX; 3]), Err(MeshError::TooLarge { .. })));
}

#[test]
fn bad_cells_are_refused() {
    let vertices = vec![[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [0.5, -1.0], [1.0, 1.0], [2.0, 0.0]];
    let build = |cells: &[usize]| Mesh::new(vertices.clone(), cells);
    assert_eq!(build(&[2, 1, 0, 0, 1, 3]).unwrap().bounds(), ([0.0, -1.0], [1.0, 1.0]));
    assert!(matches!(build(&[]), Err(MeshError::NoCells)));
    assert!(matches!(build(&[0, 1]), Err(MeshError::PartialCell { .. })));
    assert!(matches!(build(&[0, 1, 6]), Err(MeshError::UnknownVertex { vertex: 6, .. })));
    assert!(matches!(build(&[0, 1, 2, 0, 1, 5]), Err(MeshError::Degenerate { cell: 1, .. })));
    assert!(matches!(build(&[0, 1, 1]), Err(MeshError::Degenerate { .. })));
    assert!(matches!(build(&[0, 1, 2, 0, 1, 4]), Err(MeshError::Overlapping { .. })));
    assert!(matches!(build(&[0, 1, 2, 0, 1, 3, 0, 1, 4]), Err(MeshError::Branching { .. })));
    assert!(matches!(Mesh::new(vec![[0.0, f64::NAN]; 3], &[0, 1, 2]), Err(MeshError::NotFinite { .. })));
}
