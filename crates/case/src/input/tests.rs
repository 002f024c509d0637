use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

pub(crate) fn seeded() -> ProptestConfig {
    ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

fn probe_table(bytes: &[u8], dimension: usize) -> Result<ProbeTable, InputError> {
    ProbeTable::parse(decode("probes.csv".into(), bytes)?, dimension)
}

fn positions(table: &ProbeTable) -> Vec<Vec<f64>> {
    table.probes.iter().map(|probe| probe.at.clone()).collect()
}

fn probes(bytes: &[u8]) -> Result<Vec<Vec<f64>>, InputError> {
    probe_table(bytes, 2).map(|table| positions(&table))
}

fn array(bytes: &[u8]) -> Result<(Vec<usize>, Vec<f64>), InputError> {
    parse_grid("grid".into(), bytes, ValueRange::WithZero, &mut drop).map(|array| (array.shape, array.values))
}

/// The warnings about a file that must give the speeds 1.5, 2, 3 and 4, 5, 6.
#[track_caller]
fn warnings_about_speeds(file: &str) -> Vec<String> {
    let mut warnings = Vec::new();
    let grid =
        parse_grid("grid".into(), file.as_bytes(), ValueRange::Positive, &mut |it| warnings.push(it)).expect(file);
    assert_eq!(grid.shape, [2, 3], "{file}");
    assert_eq!(grid.values, [1.5, 2.0, 3.0, 4.0, 5.0, 6.0], "{file}");
    warnings
}

fn npy(kind: &str, fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let header = format!("{{'descr': '{kind}', 'fortran_order': {order}, 'shape': {shape}, }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

#[test]
fn every_encoding_gives_the_same_text() {
    let text = "Küche = 1\r\nb = 2\r";
    let utf16 =
        |mark: &str, bytes: fn(u16) -> [u8; 2]| (mark.to_owned() + text).encode_utf16().flat_map(bytes).collect();
    let files: [Vec<u8>; 7] = [
        text.into(),
        format!("\u{feff}{text}").into(),
        b"K\xfcche = 1\nb = 2\n\x1a".into(),
        utf16("", u16::to_le_bytes),
        utf16("", u16::to_be_bytes),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
    ];
    for bytes in files {
        assert_eq!(decode(String::new(), &bytes).unwrap().text, "Küche = 1\nb = 2\n");
    }
    assert!(decode(String::new(), b"PK\x03\x04\0\0ab").unwrap_err().0.contains("workbook"));
}

#[test]
fn probes_are_read_as_people_save_them() {
    let files = [
        "0.5,-0.25\n1,2",
        "x,y\n0.5, -0.25,\n\n1.0,2e0\n,,\n",
        "Microphones in x and y\n\nY [m];Name;X [m]\n-0,25;left;0,5\n2;right;1",
        "sep=;\n0,5;−0,25\n1;2",
        "0,5\t-0,25\n1\t2",
        "# x y\n 0.5   -0.25\n# second\n 1   2",
        "\"x\",\"y\"\n\"0,5\",\"-0,25\"\n1,2",
        "Rows,2\n\nid,pos_x,pos_y,pos_z\n,m,m,m\n7,0.5,-0.25,0\n8,1,2,0",
        "mic 1,0.5,-0.25\n\"#2\",1,2",
        "name,x,y\n#1,0.5,-0.25\n#2,1,2",
        "#,x,y\n1,0.5,-0.25\n2,1,2",
        "Microphone x, y\ny,x\n-0.25,0.5\n2,1",
        "y,x\n# x in m, y in m\n-0.25,0.5\n2,1",
        "0.5,-0.25\n# moved in x, then y\n1,2",
        "x,y,name\n0.5,-0.25,\"two\nlines\"\n1,2,5\" off",
        // Columns that pandas has numbered.
        ",0,1\n0,0.5,-0.25\n1,1.0,2.0",
        ";0;1\n7;0,5;-0,25\n3;1,0;2,0",
        " 0 1\n0 0.5 -0.25\n1 1.0 2.0",
        ",Unnamed: 0,0,1\n0,0,0.5,-0.25\n1,1,1.0,2.0",
        "station,0,1\n11,0.5,-0.25\n12,1.0,2.0",
        ",0,1\nleft,0.5,-0.25\nright,1.0,2.0",
        ",0,1,2\n0,left,0.5,-0.25\n1,right,1.0,2.0",
        "0,1,2\nleft,0.5,-0.25\nright,1.0,2.0",
        // Comments.
        "% Model: room 2.mph\n% Date: Dec 24 2025, 10:00\n% Dimension: 2\n% y   x   p (Pa)\n-0.25 0.5 9\n2 1 9",
        "% Dimension,2\n% Nodes,2\n% Y,X\n-0.25,0.5\n2,1",
        "%y x\n-0.25 0.5\n%3 4\n2 1",
        "% x and y of the seats\n0.5 -0.25\n1 2",
        "% x y\na 0.5 -0.25\nb 1 2",
        "2025\nname,x,y\n#1,0.5,-0.25\n#2,1,2",
        "// 2 seats, row 3\n0.5,-0.25\n1,2",
        "```csv\nx,y\n0.5,-0.25\n1,2\n```",
        "x,y\n#0.1,0.2\n0.5,-0.25\n#3,4\n1,2",
        "name,x,y\na,0.5,-0.25\n#b,3,4\n# c,5,6\nd,1,2",
        "id,x,y\n1,0.5,-0.25\n#2,3,4\n3,1,2",
        "#taken 24 12 2025\n#at 10 30\n#rows 1 2\n0.5,-0.25\n1,2",
        "0.5,-0.25  # moved by 3, 4\n1,2",
        "0.5 -0.25 # moved by 3 cm\n1 2",
        // Units.
        "name,x,y\n,-,-\na,0.5,-0.25\nb,1,2",
        "name,x,y,level\ntext,[m],(metres),dB SPL\na,0.5,-0.25,60\nb,1,2,60",
        "name x y\n m m\na 0.5 -0.25\nb 1 2",
        "x [m] y [m] re im\n0.5 -0.25 8 9\n1 2 8 9",
        "| x | y |\n|---|---|\n| 0.5 | -0.25 |\n| 1 | 2 |",
    ];
    for file in files {
        let table = probe_table(file.as_bytes(), 2).expect(file);
        assert_eq!(positions(&table), [[0.5, -0.25], [1.0, 2.0]], "{file}");
        assert_eq!(table.warnings, [""; 0], "{file}");
    }
    for file in [",0,1,2\n0,0.5,-0.25,3.0", "% z y x\n% m m m\n3 -0.25 0.5", "x,y,z\n-,-,-\n#1,1,1\n0.5,-0.25,3"] {
        assert_eq!(positions(&probe_table(file.as_bytes(), 3).expect(file)), [[0.5, -0.25, 3.0]], "{file}");
    }
}

#[test]
fn a_row_with_two_readings_gets_a_warning_and_the_likelier_one() {
    let check = |file: &str, expected: &[[f64; 2]], warning: Option<&str>| {
        let table = probe_table(file.as_bytes(), 2).expect(file);
        assert_eq!(positions(&table), expected, "{file}");
        assert_eq!(table.warnings.len(), warning.iter().len(), "{file}");
        assert!(warning.is_none_or(|words| table.warnings[0].contains(words)), "{file}: {:?}", table.warnings);
    };
    check("0,1\n0.5,2.0\n1e-05,3.0", &[[0.5, 2.0], [1e-5, 3.0]], Some("column numbers or a probe, and is skipped"));
    check("0,1\n2,3", &[[0.0, 1.0], [2.0, 3.0]], Some("column numbers or a probe, and is taken as a probe"));
    check("0,1\n0.5,2\n1,3", &[[0.0, 1.0], [0.5, 2.0], [1.0, 3.0]], None);
    check("x,y\n0,1\n0.5,2.0", &[[0.0, 1.0], [0.5, 2.0]], None);
    check("a,0,1\nb,0.5,2.0", &[[0.0, 1.0], [0.5, 2.0]], None);
    check(",0,1\n,0.5,2.0", &[[0.0, 1.0], [0.5, 2.0]], None);
    check("mic 1,1,2\n#2,3,4", &[[1.0, 2.0]], Some("line 2: this row is skipped as a comment"));
    check("# note: y is up, x is along\n0.5,1.5", &[[1.5, 0.5]], Some("comment is taken as a header"));
    check("# y [m], x [m]\n0.5,1.5", &[[1.5, 0.5]], None);
    check("x value y value re im\n1 2 3 4", &[[1.0, 3.0]], Some("taken from columns 1, 3"));
}

#[test]
fn names_and_units_that_may_be_misread_get_a_warning() {
    let read = |bytes: &[u8]| ProbeTable::parse(decode(String::new(), bytes).unwrap(), 2).unwrap();
    let mixed = read(b"x,y,name\n1,2,K\xc3\xbcche 20\xb0");
    assert_eq!((mixed.probes[0].name.as_deref(), mixed.warnings.len()), (Some("Küche 20°"), 0));
    assert!(read(b"x,y,name\n1,2,\xba\xb9\xbd\xe7").warnings[0].contains("UTF-8"));
    assert!(read(b"x (mm),y (mm)\n1,2").warnings[0].contains("not converted"));
    assert!(read(b"x,y\nfeet,feet\n1,2").warnings[0].contains("in ft"));
    assert!(read(b"x,y,name\n1,2,\x8b\xd8\x92\xac").warnings[0].contains("UTF-8"));
    assert!(read(b"north,east\n1,2").warnings[0].contains("`north`, `east` are taken as the titles of x, y"));
    assert!(read(b"x,y\n[in],[in]\n1,2").warnings[0].contains("in inch"));
    assert!(read(b"x,y\ndeg,deg\n1,2").warnings[0].contains("in deg"));
    let unnamed = read(b"north,east\nkm,km\n1,2").warnings;
    assert!(unnamed[0].contains("`north`, `east`") && unnamed[1].contains("in km"));
    assert!(read(b"0.5m,1m\n1,2").warnings[0].contains("line 1"));
}

#[test]
fn doubtful_probes_are_refused_with_the_line() {
    let cases = [
        ("x,y\n1,2\n\n3,n/a", "line 4: column 2 holds `n/a`"),
        ("0.5,O.3\n1,2", "line 1: column 2"),
        ("x,y\n0,5,0,25", "decimal commas"),
        ("0,5,0,25", "decimal commas"),
        ("1,0.5,0.25", "add a header"),
        ("x;y\n0,5;0.25", "mix"),
        ("x\ty\n1,250\t2", "thousands"),
        ("x,y,z\n1,2,3", "the mesh is 2D"),
        ("depth,x\n1,2", "must name the columns"),
        ("x,y\n1,nan", "finite"),
        ("name,x,y\na,1,2\nTotal,1,2", "totals"),
        ("x,y", "no points"),
        ("name,x,y\na,NaN,NaN\nb,1,2", "line 2: column 2"),
        ("name,x,y\na,,\nb,1,2", "line 2: column 2 is empty"),
        ("name,x,y\na,-,-\nb,1,2", "line 2: column 2"),
        ("x,y\n1,2\n#REF!,3", "line 3: column 1"),
        ("x,y\n1,2\n#####,3", "line 3: column 1"),
        (",0,1,2\n0,1.0,2.0,3.0", "3 numbers after its index"),
        ("# y and then x\n1 2", "line 2"),
        ("nan,nan\n1,2", "line 1"),
        ("x,y\n1,2\n#N/A,#N/A", "line 3"),
        ("x,y,name\n1,2,\"a\n3,4,b", "line 2: a quote"),
        ("1,2\n# a,\"b\n3,4", "line 2: a quote"),
        ("1,2\nx,y\n3,4", "above the header"),
        (&",".repeat(5 << 20), "longer than 4 MiB"),
    ];
    for (file, words) in cases {
        let message = probes(file.as_bytes()).unwrap_err().0;
        assert!(message.contains(words), "{file}: {message}");
    }
}

#[test]
fn grids_are_read_as_people_save_them() {
    let expected = (vec![2, 3], vec![1.5, 2.0, 3.0, 4.0, 5.0, 1480.5]);
    let files = [
        "1.5,2,3\n4,5,1480.5",
        "Speed\n\n1,5;2;3;\n\n4;5;1 480,5;",
        "x=1,x=0,x=-1\n3,2,1.5\n\"1,480.5\",5,4",
        "1.5 2 3\n4 5 1.4805D3",
        "x=.5,x=1,x=1.5\n1.5,2,3\n4,5,1480.5",
        "Depth model 7\n\nleft,middle,right\n1.5,2,3\n4,5,1480.5",
    ];
    for file in files {
        assert_eq!(array(file.as_bytes()).unwrap(), expected, "{file}");
    }
    let refused = [
        ("1,2,3\n4,5", "line 2"),
        ("a,b,c\n1,2,\n4,5,", "the header has 3"),
        ("1,2,?\n4,5,6", "line 1"),
        ("1.480;1.500\n1.490;1.510", "thousands"),
        ("x,y,c\n0,0,343", "list of points"),
        ("0,1,2\n343,343,343", "column numbers"),
        ("nan,nan\n1,2", "line 1"),
        ("1,2\n#DIV/0!,#DIV/0!\n3,4", "line 2"),
        ("x=0,x=0.1,x=2\n1,2,3", "evenly spaced at `x=0.1`"),
        ("y,x=0,x=1\n1,343,343", "labels"),
        ("station,c1,c2\n1,343,343", "labels"),
        (",0,1\n0.5,343,343", "labels"),
        (",0,1,2\n0,343,343,", "the header has 4"),
        ("depth,speed\n-,-\n1,1480", "list of points"),
        ("1,2,3\n#N/A,5,6", "line 2: column 1"),
        ("\"\",\"V1\",\"V2\"\n\"1\",343,343", "labels"),
        ("V1,V2\n1,343,343", "labels"),
        ("depth [m],speed\n1,1480\n2,1490", "list of points"),
    ];
    for (file, words) in refused {
        assert!(array(file.as_bytes()).unwrap_err().0.contains(words), "{file}");
    }
}

#[test]
fn headers_units_and_comments_leave_a_grid_as_it_is() {
    let files = [
        ",0,1,2\n0,1.5,2.0,3.0\n1,4.0,5.0,6.0",
        "0,1,2\n1.5,2,3\n4,5,6",
        "% Grid: 3 by 2\n1.5 2 3\n4 5 6",
        "1.5,2,3\n#7,8,9\n4,5,6",
        "x=2,x=1,x=0\nm/s,m/s,m/s\n3,2,1.5\n6,5,4",
        "x=2,x=1,x=0\n[kg/m3],[kg/m3],[kg/m3]\n3,2,1.5\n6,5,4",
        "a,b,c,\n1.5,2,3,\n4,5,6,",
        "Speed,,\n,,\n1.5,2,3\n\n4,5,6",
        "1.5 2 3 \n4 5 6 \n \n",
    ];
    for file in files {
        assert_eq!(warnings_about_speeds(file), [""; 0], "{file}");
    }
}

#[test]
fn an_empty_column_or_row_of_a_grid_gets_a_warning() {
    let cases = [
        ("1.5,2,3,\n4,5,6,", "line 1: the last column is empty"),
        ("Speed\n1,5;2;3;;\n4;5;6;;", "line 2: the last column is empty"),
        (",,\n1.5,2,3\n4,5,6", "line 1: this row's cells are empty"),
        ("1.5,2,3\n,,\n4,5,6", "line 2: this row's cells are empty"),
        ("1.5\t2\t3\n4\t5\t6\n\t\t\n", "line 3: this row's cells are empty"),
    ];
    for (file, words) in cases {
        let warnings = warnings_about_speeds(file);
        assert!(matches!(&warnings[..], [it] if it.contains(words) && it.contains("2 rows of 3")), "{warnings:?}");
    }
}

#[test]
fn npy_of_every_kind_gives_the_same_values() {
    let values = [1i16, -2, 3, 4, 5, 600];
    let expected = (vec![2, 3], values.map(f64::from).to_vec());
    let files = [
        npy("<f8", false, "(2, 3)", values.map(|v| f64::from(v).to_le_bytes()).as_flattened()),
        npy("<i2", false, "(2L, 3L)", values.map(i16::to_le_bytes).as_flattened()),
        npy(">f4", false, "(2, 3)", values.map(|v| f32::from(v).to_be_bytes()).as_flattened()),
        npy("<i8", false, "(2, 3)", values.map(|v| i64::from(v).to_le_bytes()).as_flattened()),
        npy(">i2", true, "(2, 3)", [1i16, 4, -2, 5, 3, 600].map(i16::to_be_bytes).as_flattened()),
        npy(
            "<f2",
            false,
            "(2, 3)",
            [0x3c00u16, 0xc000, 0x4200, 0x4400, 0x4500, 0x60b0].map(u16::to_le_bytes).as_flattened(),
        ),
    ];
    for file in files {
        assert_eq!(array(&file).unwrap(), expected);
    }
    let header = b"{u'descr': u'|u1', u'fortran_order': False, u'shape': (1L,2L)}\n";
    let from_python_2 = [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header, &[7, 8]].concat();
    assert_eq!(array(&from_python_2).unwrap(), (vec![1, 2], vec![7.0, 8.0]));
    let cube = array(&npy("|u1", true, "(2, 2, 3)", &[0, 6, 3, 9, 1, 7, 4, 10, 2, 8, 5, 11])).unwrap();
    assert_eq!(cube.1, (0..12).map(f64::from).collect::<Vec<_>>());
    let refused = [
        (npy("<c16", false, "(1, 1)", &[0; 16]), "real numbers"),
        (npy("<f8", false, "(2, 2)", &[0; 24]), "should have 32 bytes"),
        (npy("<f8", false, "(99999999999, 99999999999)", &[]), "limit"),
        (npy("<f8", false, "(1, 1)", &f64::NAN.to_le_bytes()), "[0, 0] is NaN"),
    ];
    for (file, words) in refused {
        assert!(array(&file).unwrap_err().0.contains(words), "{words}");
    }
}

#[test]
fn interpolation_reproduces_a_trilinear_function() {
    let function = |[x, y, z]: [f64; 3]| 1.0 + 2.0 * x - y + 3.0 * x * y * z;
    let node = |index: usize| [(index % 5) as f64 / 2.0, (index / 5 % 2) as f64 - 1.0, (index / 10) as f64];
    let array = GridValues { shape: vec![3, 2, 5], values: (0..30).map(node).map(function).collect() };
    let grid = Grid { array, min: vec![0.0, -1.0, 0.0], max: vec![2.0, 0.0, 2.0] };
    for point @ [x, y, z] in [[0.3, -0.2, 1.7], [2.0, 0.0, 2.0], [0.0, -1.0, 0.0]] {
        let (value, slopes) = grid.interpolate(point);
        assert!((value - function(point)).abs() < 1e-14);
        let expected = [2.0 + 3.0 * y * z, 3.0 * x * z - 1.0, 3.0 * x * y];
        assert!((0..3).all(|axis| (slopes[axis] - expected[axis]).abs() < 1e-13));
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn numbers_survive_every_dialect(
        points in prop::collection::vec([-1e4..1e4, -1.0..1.0f64], 1..5),
        (separator, mark) in prop::sample::select(&[(",", "."), (";", ","), ("\t", ","), ("\t", "."), (" ", ".")][..]),
    ) {
        let line = |point: &[f64; 2]| point.map(|x| x.to_string().replace('.', mark)).join(separator) + "\r\n";
        let text: String = points.iter().map(line).collect();
        prop_assert_eq!(probes(text.as_bytes()).unwrap(), points);
    }

    #[test]
    fn no_table_causes_a_panic(text in "(x|y|m|0|1|0,5|2\\.5|-|[,;\t \"#%()\n\r]|sep=|\\PC){0,20}") {
        prop_assert!(probes(text.as_bytes()).iter().flatten().flatten().all(|x| x.is_finite()));
        prop_assert!(array(text.as_bytes()).iter().all(|(shape, values)| shape[0] * shape[1] == values.len()));
    }

    #[test]
    fn no_damage_to_an_array_causes_a_panic(at in 0..110usize, byte: u8, length in 0..400usize) {
        let mut file = npy("<f8", true, "(2, 3)", &[0; 48]);
        file[at] = byte;
        file.truncate(length);
        prop_assert!(array(&file).iter().all(|(shape, values)| shape.iter().product::<usize>() == values.len()));
    }
}
