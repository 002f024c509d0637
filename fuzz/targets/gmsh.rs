//! A mesh that is accepted can be measured, and reads back as itself.
#![no_main]

use helmdg::mesh::{AnyMesh, Mesh, parse_gmsh, write_gmsh};

fn written<const D: usize>(mesh: &Mesh<D>) -> Option<Vec<u8>> {
    assert!((0..mesh.cell_count()).all(|cell| mesh.cell_diameter(cell).is_finite()));
    let mut bytes = Vec::new();
    // The writer refuses names with quotes in them.
    write_gmsh(mesh, &mut bytes).ok().map(|()| bytes)
}

fn counts(mesh: &AnyMesh) -> [usize; 2] {
    match mesh {
        AnyMesh::Planar(mesh) => [mesh.cell_count(), mesh.face_count()],
        AnyMesh::Solid(mesh) => [mesh.cell_count(), mesh.face_count()],
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(mesh) = parse_gmsh(bytes) else { return };
    let bytes = match &mesh {
        AnyMesh::Planar(mesh) => written(mesh),
        AnyMesh::Solid(mesh) => written(mesh),
    };
    if let Some(bytes) = bytes {
        assert_eq!(counts(&parse_gmsh(&bytes).unwrap()), counts(&mesh));
    }
});
