use helmdg_mesh::{AnyMesh, GmshErrorKind as Kind, parse_gmsh, read_gmsh};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::construction::check_connectivity;
use crate::gmsh_formats::SECTORS;
use crate::{fixture, format2};

const SQUARE: [&str; 4] = ["1 0 0 0", "2 1 0 0", "3 1 1 0", "4 0 1 0"];

#[track_caller]
fn check(bytes: &[u8], kind: Kind, line: Option<usize>, words: &str) {
    let error = parse_gmsh(bytes).unwrap_err();
    assert_eq!((error.kind(), error.line()), (kind, line), "{error}");
    assert!(error.to_string().contains(words), "{error}");
}

#[test]
fn unusable_meshes_get_their_cause() {
    check(&format2(&SQUARE, &["1 34 0 1 2 3 4"]), Kind::UnsupportedElement, Some(13), "element type 34");
    check(&format2(&SQUARE, &["1 1 1 7 1 2"]), Kind::NoCells, None, "Physical Surface");
    check(&format2(&["1 0 0 0", "2 1 0 1", "3 0 1 0"], &["1 2 0 1 2 3"]), Kind::Surface, None, "surface mesh");
    check(&format2(&SQUARE, &["1 2 0 1 2 3", "2 2 0 1 2 4"]), Kind::InvalidMesh, Some(14), "tangled");
    check(&format2(&SQUARE, &["1 2 0 1 2 3", "2 9 0 1 3 4 1 1 1"]), Kind::UnsupportedElement, Some(14), "ElementOrder");
    let folded = ["1 0 0 0", "2 1 0 0", "3 0 1 0", "4 0.5 0.6 0", "5 0.5 0.5 0", "6 0 0.5 0"];
    check(&format2(&folded, &["1 9 0 1 2 3 4 5 6"]), Kind::InvalidMesh, Some(15), "HighOrderOptimize");
}

#[test]
fn elements_that_cannot_be_split_get_their_line_and_place() {
    let crossed = ["1 2 0 1 2 3", "2 3 0 1 3 2 4"];
    check(&format2(&SQUARE, &crossed), Kind::InvalidMesh, Some(14), "the quadrilateral at (0.5, 0.5) is flat, tangled");
    check(&format2(&SQUARE, &["1 3 0 1 2 2 1"]), Kind::InvalidMesh, Some(13), "quadrilateral");
    check(&format2(&SQUARE, &["1 5 0 1 2 3 4 1 2 3 4"]), Kind::InvalidMesh, Some(13), "hexahedron");
    check(&format2(&SQUARE, &["1 3 0 1 2 3 4", "2 9 0 1 3 4 1 1 1"]), Kind::UnsupportedElement, Some(14), "order 2");
    check(
        &format2(&SQUARE, &["1 37 0 1 2 3 3 1 1 1 2 2 2 3 3 3 4 4 4 1 1 1 1 1 1 1 1 1"]),
        Kind::InvalidMesh,
        Some(13),
        "repeats",
    );
}

#[test]
fn curved_cells_must_agree_on_their_shared_face() {
    let square = |twin: &str| {
        let middles = ["5 0.5 0 0", "6 1 0.5 0", "7 0.45 0.55 0", "8 0.5 1 0", "9 0 0.5 0", twin];
        format2(&[&SQUARE[..], &middles].concat(), &["1 9 0 1 2 3 5 6 7", "2 9 0 1 3 4 10 8 9"])
    };
    assert!(parse_gmsh(&square("10 0.45 0.55 0")).is_ok());
    for twin in ["10 0.5 0.5 0", "10 0.44 0.56 0"] {
        check(&square(twin), Kind::InvalidMesh, Some(19), "different nodes");
    }
}

#[test]
fn damage_gets_its_line_and_value() {
    check(&format2(&SQUARE, &["1 2 0 1 2 9"]), Kind::Malformed, Some(13), "node 9");
    check(&format2(&SQUARE, &["1 999 0 1 2 3"]), Kind::Malformed, Some(13), "999");
    check(&format2(&["1 0 0 0", "2 0,5 0 0"], &[]), Kind::Malformed, Some(7), "0,5");
    check(&format2(&["1 0 0 0", "2 nan 0 0"], &[]), Kind::Malformed, Some(7), "finite");
    check(&format2(&["1 0 0 0", "1 1 0 0"], &[]), Kind::Malformed, Some(7), "node 1 is listed twice");
    check(&format2(&["1 0 0 0\n2 1 0 0"], &[]), Kind::Malformed, Some(7), "$EndNodes");
}

#[test]
fn other_files_are_recognised() {
    check(b"", Kind::Format, None, "empty");
    check(b"$NOD\n1\n", Kind::Format, None, "format 1");
    check(b"$MeshFormat\n3 0 8\n$EndMeshFormat\n", Kind::Format, Some(2), "format 3");
    check(b"lc = 1;\nPoint(1) = {0, 0, 0};", Kind::Format, None, "script");
    check(b"\x1f\x8b\x08", Kind::Format, None, "compressed");
    check(b"solid \x1b[31m", Kind::Format, None, "\"solid ?[31m\"");
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    for name in SECTORS {
        let file = fixture(name);
        let end = file.windows(12).position(|word| word == b"$EndElements").unwrap() + 12;
        for length in "$MeshFormat".len()..end {
            let error = parse_gmsh(&file[..length]).unwrap_err();
            assert_eq!(error.kind(), Kind::CutShort, "{name} at {length}: {error}");
        }
    }
}

#[test]
fn claimed_counts_take_no_memory() {
    let most = u64::MAX;
    check(
        format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{most}\n1 0 0 0\n").as_bytes(),
        Kind::CutShort,
        Some(6),
        "$Nodes",
    );
    let header = "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n";
    check(
        format!("{header}$Elements\n{most} {most} 1 {most}\n3 1 75 {most}\n").as_bytes(),
        Kind::CutShort,
        Some(6),
        "$Elements",
    );

    let tags: String = (1..=2000).map(|tag| format!("{tag} ")).collect();
    let file = format!(
        "{header}$Entities\n0 0 1 0\n1 0 0 0 1 1 0 2000 {tags} 0\n$EndEntities\n\
         $Nodes\n1 3 1 3\n2 1 0 3\n1 2 3\n0 0 0 1 0 0 0 1 0\n$EndNodes\n$Elements\n1 1000 1 1\n2 1 2 1000\n{}$EndElements\n",
        "1 1 2 3\n".repeat(1000)
    );
    check(file.as_bytes(), Kind::TooLarge, None, "2000 physical groups");
}

#[test]
fn errors_name_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("salle à manger.msh");
    assert_eq!(read_gmsh(&path).unwrap_err().kind(), Kind::Io);
    assert_eq!(read_gmsh(folder.path()).unwrap_err().kind(), Kind::Io);
    std::fs::write(&path, &fixture("sector-4.1-binary")[..2000]).unwrap();
    assert!(read_gmsh(&path).unwrap_err().to_string().contains("salle à manger.msh, byte 2000: "));
    std::fs::write(&path, fixture("sector-4.1-binary")).unwrap();
    assert!(matches!(read_gmsh(&path), Ok(AnyMesh::Planar(_))));
}

fn insertion() -> impl Strategy<Value = Vec<u8>> {
    let words =
        &["", "0", "7", "-", " ", "\n", "$", "e300", "e-300", " 18446744073709551615 ", " -9223372036854775808 "];
    prop_oneof![select(words).prop_map(Vec::from), prop::collection::vec(any::<u8>(), 1..9)]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_mutated_file_gives_a_valid_mesh_or_one_line_of_error(
        name in select([&SECTORS[..], &["sector-incomplete", "octant-order-5", "block-order-2", "disk-quadrilaterals"]].concat()),
        edits in prop::collection::vec((any::<Index>(), insertion(), any::<bool>()), 1..4),
    ) {
        let mut file = fixture(name);
        for (place, bytes, overwrite) in edits {
            let start = place.index(file.len());
            let end = if overwrite { file.len().min(start + bytes.len().max(1)) } else { start };
            file.splice(start..end, bytes);
        }
        match parse_gmsh(&file) {
            Ok(AnyMesh::Planar(mesh)) => {
                check_connectivity(&mesh);
                prop_assert!(mesh.measure().is_normal());
            }
            Ok(AnyMesh::Solid(mesh)) => {
                check_connectivity(&mesh);
                prop_assert!(mesh.measure().is_normal());
            }
            Err(error) => prop_assert!(!error.to_string().contains(char::is_control)),
        }
    }
}
