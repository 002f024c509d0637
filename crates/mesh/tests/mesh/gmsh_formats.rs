use helmdg_mesh::{MAX_GEOMETRY_ORDER, Mesh, write_gmsh};

use crate::{distance, fixture, format2, inner_point, planar, solid, unit_box, warp};

pub const SECTORS: [&str; 6] =
    ["sector-2.2", "sector-2.2-binary", "sector-4.0", "sector-4.1", "sector-4.1-binary", "sector-partitioned"];

fn groups<const D: usize>(mesh: &Mesh<D>) -> Vec<(usize, i64, &str, usize)> {
    mesh.groups().iter().map(|group| (group.dimension(), group.tag(), group.name(), group.element_count())).collect()
}

/// The counts and measures in this file are those that `fixtures/meshes/generate.py` prints.
fn check_sector(bytes: &[u8]) {
    let mesh = planar(bytes);
    assert_eq!((mesh.cell_count(), mesh.boundary_face_count(), mesh.geometry_order()), (7, 7, 3));
    assert!((mesh.measure() - 0.785416041203224).abs() < 1e-13);
    assert_eq!(
        groups(&mesh),
        [(0, 4, "corner", 1), (1, 1, "rim", 3), (1, 2, "all sides", 7), (2, 1, "région", 7), (2, 7, "", 7)]
    );
    for &vertex in mesh.groups()[1].members().iter().flat_map(|&face| mesh.face_vertices(face as usize)) {
        assert!((distance(mesh.vertex(vertex as usize), [0.0; 2]) - 1.0).abs() < 1e-14);
    }
    assert_eq!(mesh.groups().iter().map(|group| group.members().len()).collect::<Vec<_>>(), [0, 3, 7, 7, 7]);
}

#[test]
fn every_version_gives_the_mesh_that_gmsh_wrote() {
    SECTORS.iter().for_each(|name| check_sector(&fixture(name)));
}

#[test]
fn high_orders_have_the_measure_that_gmsh_finds() {
    assert!((solid(&fixture("octant-order-5")).measure() - 0.523616930458726).abs() < 1e-12);
    assert!((planar(&fixture("sector-incomplete")).measure() - 0.785398246317278).abs() < 1e-13);
}

#[test]
fn text_is_read_however_it_was_saved() {
    for name in ["sector-2.2", "sector-4.1"] {
        let text = String::from_utf8(fixture(name)).unwrap();
        let marked = format!("\u{feff}{text}");
        let comment = "$Comments\n$Nodes are below\n$EndComments\n";
        for text in [
            marked.clone(),
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            text.replace('\n', " \t\n\n "),
            text.replace("$Nodes", "$NODES").trim_end().into(),
            format!("{comment}{}{comment}", text.replace("$Nodes", &format!("{comment}$Nodes"))),
            text.repeat(2),
        ] {
            check_sector(text.as_bytes());
        }
        for text in [&text, &marked] {
            check_sector(&text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
            check_sector(&text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
        }
        check_sector(&encoding_rs::WINDOWS_1252.encode(&text).0);
    }
}

/// A binary file from a template in which `i7` is an `int`, `s7` a `size_t`, `d7` a `double`, and `|` parts text from data.
fn binary(template: &str, big_endian: bool, size_bytes: usize) -> Vec<u8> {
    let mut file = Vec::new();
    for (index, part) in template.split('|').enumerate() {
        for word in part.split_whitespace().filter(|_| index % 2 == 1) {
            let value: u64 = word[1..].parse().unwrap();
            let (bits, length) = match &word[..1] {
                "i" => (value, 4),
                "s" => (value, size_bytes),
                _ => ((value as f64).to_bits(), 8),
            };
            file.extend(if big_endian {
                bits.to_be_bytes()[8 - length..].to_vec()
            } else {
                bits.to_le_bytes()[..length].to_vec()
            });
        }
        file.extend(part.bytes().filter(|_| index % 2 == 0));
        file.push(b'\n');
    }
    file
}

#[test]
fn binary_files_come_in_either_byte_order_and_word_size() {
    let two =
        "$Nodes\n3|i1 d0 d0 d0 i2 d3 d0 d0 i3 d0 d4 d0|$EndNodes\n$Elements\n1|i2 i1 i2 i1 i5 i1 i1 i2 i3|$EndElements";
    let four_zero = "$Entities|s0 s0 s1 s0 i9 d0 d0 d0 d3 d4 d0 s1 i5 s0|$EndEntities\n\
                     $Nodes|s1 s3 i9 i2 i0 s3 i1 d0 d0 d0 i2 d3 d0 d0 i3 d0 d4 d0|$EndNodes\n\
                     $Elements|s1 s1 i9 i2 i2 s1 i1 i1 i2 i3|$EndElements";
    let four_one = "$Entities|s0 s0 s1 s0 i9 d0 d0 d0 d3 d4 d0 s1 i5 s0|$EndEntities\n\
                    $Nodes|s1 s3 s1 s3 i2 i9 i0 s3 s1 s2 s3 d0 d0 d0 d3 d0 d0 d0 d4 d0|$EndNodes\n\
                    $Elements|s1 s1 s1 s1 i2 i9 i2 s1 s1 s1 s2 s3|$EndElements";
    let files = [
        ("2.2 1 8", two, 8),
        ("4 1 8", four_zero, 8),
        ("4 1 8", four_zero, 4),
        ("4.1 1 8", four_one, 8),
        ("4.1 1 4", four_one, 4),
    ];
    for (header, body, size_bytes) in files {
        for big_endian in [false, true] {
            let mesh =
                planar(&binary(&format!("$MeshFormat\n{header}|i1|$EndMeshFormat\n{body}"), big_endian, size_bytes));
            assert_eq!((mesh.measure(), groups(&mesh)), (6.0, vec![(2, 5, "", 1)]));
        }
    }
}

#[test]
fn tags_may_be_huge_and_disordered_and_the_plane_may_be_any() {
    let nodes = ["9000000000000000000 3 7 0", "5 0 7 0", "77 50 50 50", "2 0 7 4", "6 3 7 4"];
    let elements =
        ["8 2 0 5 2 9000000000000000000", "1 2 3 4 1 0 6 2 9000000000000000000", "3 1 1 2 2 6", "4 1 1 -2 77 5"];
    let mesh = planar(&format2(&nodes, &elements));
    assert_eq!((mesh.vertex_count(), mesh.bounds(), mesh.measure()), (4, ([0.0; 2], [3.0, 4.0]), 12.0));
    assert_eq!(groups(&mesh), [(1, 2, "", 2), (2, 4, "", 1)]);
    let &[face] = mesh.groups()[0].members() else { panic!("only one of the two lines is a face") };
    assert_eq!((mesh.face_centre(face as usize), mesh.groups()[1].members()), ([1.5, 4.0], &[1][..]));
}

#[test]
fn names_may_lack_their_dimension_their_quotes_or_their_elements() {
    let mut file = format2(&["1 0 0 0", "2 1 0 0", "3 0 1 0"], &["1 2 1 5 1 2 3", "2 1 1 6 1 2"]);
    file.extend(b"$PhysicalNames\n3\n5 \"2 rooms\"\n1 6 the floor\n1 8 \"\"\n$EndPhysicalNames\n");
    assert_eq!(groups(&planar(&file)), [(1, 6, "the floor", 1), (1, 8, "", 0), (2, 5, "2 rooms", 1)]);
}

#[test]
fn a_cut_between_partitions_does_not_join_the_group_with_its_parents_tag() {
    let file = "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$PartitionedEntities\n2 0\n0 1 1 0\n\
                5 2 1 2 1 2 0 0 0 1 1 0 1 3 0\n6 2 1 1 1 0 0 0 1 1 0 1 3 0\n$EndPartitionedEntities\n\
                $Nodes\n1 3 1 3\n2 6 0 3\n1 2 3\n0 0 0 1 0 0 0 1 0\n$EndNodes\n\
                $Elements\n2 2 1 2\n1 5 1 1\n1 1 2\n2 6 2 1\n2 1 2 3\n$EndElements\n";
    assert_eq!(groups(&planar(file.as_bytes())), [(2, 3, "", 1)]);
}

fn written<const D: usize>(mesh: &Mesh<D>) -> Vec<u8> {
    let mut file = Vec::new();
    write_gmsh(mesh, &mut file).unwrap();
    file
}

fn check_same_cells<const D: usize>(read: &Mesh<D>, mesh: &Mesh<D>) {
    assert_eq!(read.cell_count(), mesh.cell_count());
    for cell in 0..mesh.cell_count() {
        assert!(distance(read.map(cell, inner_point()), mesh.map(cell, inner_point())) < 1e-13);
    }
}

fn check_round_trip<const D: usize>(read: fn(&[u8]) -> Mesh<D>) {
    for order in 1..=MAX_GEOMETRY_ORDER {
        let mesh = unit_box::<D>(1).with_cell_group("some", |x| x[0] > x[1]).with_cell_group("more", |x| x[0] > 0.3);
        let mesh = mesh.curved(order, warp).unwrap();
        let back = read(&written(&mesh));
        check_same_cells(&back, &mesh);
        assert_eq!((back.groups(), back.geometry_order()), (mesh.groups(), order));
    }
}

#[test]
fn a_face_knows_its_curve() {
    let elements = ["1 1 2 0 7 1 2", "2 1 2 5 8 2 3", "3 2 2 0 1 1 2 3"];
    let mesh = planar(&format2(&["1 0 0 0", "2 1 0 0", "3 0 1 0"], &elements)).scaled(2.0).unwrap();
    let patch_at = |at: [f64; 2]| mesh.face_patch((0..3).find(|&face| mesh.face_centre(face) == at).unwrap());
    assert_eq!([[1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(patch_at), [Some(7), Some(8), None]);
}

#[test]
fn written_meshes_are_read_back() {
    check_round_trip(planar);
    check_round_trip(solid);
    assert!(write_gmsh(&unit_box::<2>(1).with_cell_group("a\"b", |_| true), Vec::new()).is_err());
}

#[test]
fn incomplete_tetrahedra_keep_a_quadratic_map() {
    let mesh = unit_box::<3>(1).curved(5, warp).unwrap();
    let shorten = |line: &str| match line.split(' ').collect::<Vec<_>>().as_slice() {
        [tag, "31", rest @ ..] => format!("{tag} 33 {}\n", rest[..3 + 28].join(" ")),
        _ => format!("{line}\n"),
    };
    let complete = String::from_utf8(written(&mesh)).unwrap();
    let incomplete: String = complete.lines().map(shorten).collect();
    assert!(incomplete.len() < complete.len());
    check_same_cells(&solid(incomplete.as_bytes()), &mesh);
}
