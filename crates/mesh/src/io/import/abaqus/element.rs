//! Abaqus's element types, in Gmsh's terms.

/// The letters before the number of nodes, for lines, surfaces and solids.
const FAMILIES: [&[&str]; 3] = [
    &["T2D", "T3D", "AC1D", "DC1D", "R2D", "ASI2D", "ASIAX"],
    &["AC2D", "ACAX", "CPS", "CPE", "CAX", "DC2D", "DCAX", "S", "STRI", "DS", "M3D", "R3D", "SFM3D", "ASI3D"],
    &["AC3D", "C3D", "DC3D"],
];

/// Types whose digits are no count of nodes, and one of the same shape.
const ALIASES: [(&str, &str); 5] =
    [("B21", "T3D2"), ("B31", "T3D2"), ("B22", "T3D3"), ("B32", "T3D3"), ("STRI65", "S6")];

/// The corners of the faces S1, S2 and so on.
type FaceCorners = &'static [&'static [usize]];

const TRIANGLE: FaceCorners = &[&[0, 1], &[1, 2], &[2, 0]];
const QUADRILATERAL: FaceCorners = &[&[0, 1], &[1, 2], &[2, 3], &[3, 0]];
const TETRAHEDRON: FaceCorners = &[&[0, 1, 2], &[0, 3, 1], &[1, 3, 2], &[2, 3, 0]];
const PYRAMID: FaceCorners = &[&[0, 1, 2, 3], &[0, 4, 1], &[1, 4, 2], &[2, 4, 3], &[3, 4, 0]];
const PRISM: FaceCorners = &[&[0, 1, 2], &[3, 5, 4], &[0, 3, 4, 1], &[1, 4, 5, 2], &[2, 5, 3, 0]];
const HEXAHEDRON: FaceCorners =
    &[&[0, 1, 2, 3], &[4, 7, 6, 5], &[0, 4, 5, 1], &[1, 5, 6, 2], &[2, 6, 7, 3], &[3, 7, 4, 0]];

#[derive(Clone, Copy)]
pub(super) struct AbaqusType {
    pub dimension: usize,
    pub node_count: usize,
    /// Gmsh's number of the type.
    pub number: u8,
    /// Where Abaqus lists the nodes that Gmsh lists last. Those before them are in the same order.
    last_nodes: &'static [usize],
    pub faces: FaceCorners,
}

impl AbaqusType {
    /// From a name in capitals.
    pub fn named(name: &str) -> Option<Self> {
        let name = ALIASES.iter().find(|(alias, _)| name.starts_with(alias)).map_or(name, |(_, plain)| plain);
        let count =
            |family: &&str| name.strip_prefix(family)?.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok();
        let (dimension, node_count) = (1..)
            .zip(FAMILIES)
            .find_map(|(dimension, families)| Some((dimension, families.iter().find_map(count)?)))?;
        let (number, last_nodes, faces): (u8, &[usize], FaceCorners) = match (dimension, node_count) {
            (1, 2) => (1, &[], &[]),
            (1, 3) => (8, &[2, 1], &[]),
            (2, 3) => (2, &[], TRIANGLE),
            (2, 6) => (9, &[], TRIANGLE),
            (2, 4) => (3, &[], QUADRILATERAL),
            (2, 8) => (16, &[], QUADRILATERAL),
            (2, 9) => (10, &[], QUADRILATERAL),
            (3, 4) => (4, &[], TETRAHEDRON),
            (3, 10) => (11, &[9, 8], TETRAHEDRON),
            (3, 5) => (7, &[], PYRAMID),
            (3, 6) => (6, &[], PRISM),
            (3, 15) => (18, &[8, 12, 7, 13, 14, 9, 11, 10], PRISM),
            (3, 8) => (5, &[], HEXAHEDRON),
            (3, 20) => (17, &[11, 16, 9, 17, 10, 18, 19, 12, 15, 13, 14], HEXAHEDRON),
            _ => return None,
        };
        Some(Self { dimension, node_count, number, last_nodes, faces })
    }

    /// An element's nodes in Gmsh's order.
    pub fn reordered(&self, nodes: &[u64]) -> Vec<u64> {
        let places = (0..self.node_count - self.last_nodes.len()).chain(self.last_nodes.iter().copied());
        places.map(|place| nodes[place]).collect()
    }
}
