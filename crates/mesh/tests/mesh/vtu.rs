use base64::prelude::{BASE64_STANDARD, Engine};
use helmdg_mesh::{Mesh, VtuWriter, determinant};

use crate::{distance, unit_box, warp};

fn text<const D: usize>(writer: VtuWriter<D>) -> String {
    let mut file = Vec::new();
    writer.write(&mut file).unwrap();
    String::from_utf8(file).unwrap()
}

fn array<T>(file: &str, name: &str, convert: fn([u8; 8]) -> T) -> Vec<T> {
    let data = file.lines().skip_while(|line| !line.contains(&format!("Name=\"{name}\""))).nth(1).unwrap();
    let bytes = BASE64_STANDARD.decode(data).unwrap();
    let (length, words) = bytes.as_chunks().0.split_first().unwrap();
    assert_eq!(u64::from_le_bytes(*length) as usize, bytes.len() - 8);
    words.iter().copied().map(convert).collect()
}

/// The points in the order of the connectivity.
fn listed_points(file: &str) -> Vec<[f64; 3]> {
    let points = array(file, "Points", f64::from_le_bytes);
    array(file, "connectivity", i64::from_le_bytes).iter().map(|&i| points.as_chunks().0[i as usize]).collect()
}

#[test]
fn nodes_are_in_the_order_of_vtk() {
    // Five times the parametric coordinates of a vtkLagrangeTetra with 56 points, from VTK 9.7.
    let expected = "000 500 050 005 100 200 300 400 410 320 230 140 040 030 020 010 001 002 003 004 401 302 203 104 \
                    041 032 023 014 101 301 103 201 202 102 131 113 311 122 212 221 011 013 031 012 022 021 110 130 \
                    310 120 220 210 111 211 121 112";
    let (o, x, y, z) = ([0.0; 3], [5.0, 0.0, 0.0], [0.0, 5.0, 0.0], [0.0, 0.0, 5.0]);
    for vertices in [vec![o, x, y, z], vec![o, y, x, z]] {
        let file = text(VtuWriter::new(&Mesh::new(vertices, &[0, 1, 2, 3]).unwrap(), 5));
        let digits: Vec<_> = listed_points(&file).iter().map(|[x, y, z]| format!("{x:.0}{y:.0}{z:.0}")).collect();
        assert_eq!(digits.join(" "), expected);
    }
}

#[test]
fn fields_match_their_points_and_cells_are_upright() {
    let mesh = unit_box::<2>(20).curved(2, warp).unwrap();
    let file = text(
        VtuWriter::new(&mesh, 4)
            .point_scalar("<y>\n& \"z\"", |cell, at, values| (0..15).for_each(|i| values[i] = mesh.map(cell, at[i])[1]))
            .point_vector("place", |cell, at, values| (0..15).for_each(|i| values[i] = mesh.map(cell, at[i])))
            .cell_scalar("cell", |cell| cell as f64),
    );
    let points = array(&file, "Points", f64::from_le_bytes);
    assert_eq!(array(&file, "place", f64::from_le_bytes), points);
    let heights: Vec<_> = points.chunks(3).map(|point| point[1]).collect();
    assert_eq!(array(&file, "&lt;y&gt; &amp; &quot;z&quot;", f64::from_le_bytes), heights);
    assert_eq!(array(&file, "cell", f64::from_le_bytes), (0..800).map(f64::from).collect::<Vec<_>>());
    assert_eq!(array(&file, "offsets", i64::from_le_bytes), (1..=800).map(|cell| 15 * cell).collect::<Vec<_>>());
    for nodes in listed_points(&file).chunks(15) {
        assert!(determinant(&[1, 2].map(|v| [0, 1].map(|i| nodes[v][i] - nodes[0][i]))) > 0.0);
        assert!(distance(nodes[4], [0, 1, 2].map(|i| 0.5 * (nodes[0][i] + nodes[1][i]))) < 2e-4);
    }
}

#[test]
fn a_full_disk_is_an_error() {
    assert!(VtuWriter::new(&unit_box::<2>(40), 3).write(&mut [0; 1000][..]).is_err());
    assert!(VtuWriter::new(&unit_box::<2>(1), 1).write(&mut [0; 100][..]).is_err());
}
