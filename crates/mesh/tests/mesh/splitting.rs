use std::array::from_fn;
use std::collections::BTreeSet;

use helmdg_mesh::{Mesh, Translation};

use crate::{distance, fixture, format2, planar, solid, warp};

const TRIANGLE: u8 = 2;
const QUADRILATERAL: u8 = 3;
const TETRAHEDRON: u8 = 4;
const HEXAHEDRON: u8 = 5;
const TETRAHEDRON_10: u8 = 11;
const HEXAHEDRON_20: u8 = 17;

/// The corners of a hexahedron, and the edges that have its further nodes, as in Gmsh's manual.
const CUBE: [[usize; 3]; 8] = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];
const EDGES: [[usize; 2]; 12] =
    [[0, 1], [0, 3], [0, 4], [1, 2], [1, 5], [2, 3], [2, 6], [3, 7], [4, 5], [4, 7], [5, 6], [6, 7]];

/// A file in the making. Equal points are one node.
#[derive(Default)]
struct Draft {
    points: Vec<[f64; 3]>,
    elements: Vec<String>,
}

impl Draft {
    fn add(&mut self, kind: u8, group: usize, points: &[[f64; 3]]) {
        let mut line = format!("{} {kind} 1 {group}", self.elements.len() + 1);
        for point in points {
            let position = self.points.iter().position(|known| known == point).unwrap_or(self.points.len());
            if position == self.points.len() {
                self.points.push(*point);
            }
            line += &format!(" {}", position + 1);
        }
        self.elements.push(line);
    }

    fn add_quadratic_hexahedron(&mut self, corners: [[f64; 3]; 8]) {
        let middles = EDGES.map(|[a, b]| from_fn(|i| 0.5 * (corners[a][i] + corners[b][i])));
        self.add(HEXAHEDRON_20, 1, &[&corners[..], &middles].concat());
    }

    /// With each node moved.
    fn file(&self, mut map: impl FnMut([f64; 3]) -> [f64; 3]) -> Vec<u8> {
        let line = |(tag, [x, y, z]): (usize, [f64; 3])| format!("{tag} {x} {y} {z}");
        let nodes: Vec<_> = (1..).zip(self.points.iter().map(|&point| map(point))).map(line).collect();
        let [nodes, elements] = [&nodes, &self.elements].map(|lines| Vec::from_iter(lines.iter().map(String::as_str)));
        format2(&nodes, &elements)
    }
}

fn cube(at: [usize; 3]) -> [[f64; 3]; 8] {
    CUBE.map(|corner| from_fn(|i| (at[i] + corner[i]) as f64))
}

/// The n³ unit cubes of a grid, out of order, and each turned or mirrored in its own way.
fn shuffled_cubes(n: usize) -> impl Iterator<Item = [[f64; 3]; 8]> {
    (0..n * n * n).map(move |index| {
        let place = index * 7 % (n * n * n);
        let at = [place % n, place / n % n, place / (n * n)];
        CUBE.map(|corner| from_fn(|i| (at[i] + (corner[(i + index) % 3] ^ (index >> i & 1))) as f64))
    })
}

fn grid(n: usize) -> Draft {
    let mut draft = Draft::default();
    shuffled_cubes(n).for_each(|corners| draft.add(HEXAHEDRON, 1, &corners));
    draft
}

/// Evenly spread numbers between −1 and 1.
fn noise(mut state: u64) -> impl FnMut() -> f64 {
    move || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 11) as f64 / (1_u64 << 52) as f64 - 1.0
    }
}

fn members<const D: usize>(mesh: &Mesh<D>, tag: i64) -> Vec<usize> {
    let group = mesh.groups().iter().find(|group| group.tag() == tag).unwrap();
    assert_eq!(group.element_count(), group.members().len());
    group.members().iter().map(|&member| member as usize).collect()
}

fn curved_count<const D: usize>(mesh: &Mesh<D>) -> usize {
    (0..mesh.cell_count()).filter(|&cell| mesh.is_curved(cell)).count()
}

/// A file of format 2.2 with its nodes moved by `warp`.
fn warped(file: &[u8]) -> Vec<u8> {
    let moved = |line: &str| match line.split(' ').map(str::parse).collect::<Result<Vec<f64>, _>>().as_deref() {
        Ok(&[tag, x, y, z]) => {
            let [x, y, z] = warp([x, y, z]);
            format!("{tag} {x} {y} {z}\n")
        }
        _ => format!("{line}\n"),
    };
    std::str::from_utf8(file).unwrap().lines().map(moved).collect::<String>().into()
}

#[test]
fn all_solids_have_their_nodes_where_gmsh_puts_them() {
    for name in ["block-order-2", "block-order-2-incomplete", "block-order-4-incomplete", "block-order-5"] {
        let file = fixture(name);
        // A node that is mistaken for another would bend its cell.
        let straight = solid(&file);
        assert_eq!((straight.cell_count(), straight.boundary_face_count(), curved_count(&straight)), (12, 18, 0));
        assert!((straight.measure() - 2.0).abs() < 1e-13, "{name}");
        // The integral of x·y·z over the block is 274/720.
        let curved = solid(&warped(&file));
        assert!((curved.measure() - (2.0 + 0.064 * 274.0 / 720.0)).abs() < 1e-12, "{name}");
    }
}

#[test]
fn curved_quadrilaterals_have_the_measure_that_gmsh_finds() {
    let mesh = planar(&fixture("disk-quadrilaterals"));
    assert!((mesh.measure() - 3.14159639195394).abs() < 1e-13);
    assert_eq!((members(&mesh, 1).len(), members(&mesh, 2).len(), mesh.geometry_order()), (8, 8, 4));
    // A triangle with two edges on the rim would be flat between them.
    assert!(mesh.quality().min_jacobian_ratio > 0.2);
}

#[test]
fn a_quadrilateral_is_cut_along_its_better_diagonal() {
    let dart = [[0.0, 0.0], [4.0, 1.0], [0.0, 2.0], [1.0, 1.0]];
    let straight_angle = [[0.0, 0.0], [3.0, 1.0], [0.0, 2.0], [0.0, 1.0]];
    let rhomboid = [[0.0, 0.0], [3.0, 0.0], [5.0, 1.0], [2.0, 1.0]];
    for corners in [dart, straight_angle, rhomboid] {
        for (first, step) in (0..4).flat_map(|first| [(first, 1), (first, 3)]) {
            let mut draft = Draft::default();
            let listed: [_; 4] = from_fn(|k| corners[(first + step * k) % 4]);
            draft.add(QUADRILATERAL, 1, &listed.map(|[x, y]| [x, y, 0.0]));
            let mesh = planar(&draft.file(|at| at));
            let diagonal = (0..mesh.face_count()).find(|&face| !mesh.is_outer(face)).unwrap();
            assert_eq!(mesh.face_centre(diagonal), from_fn(|i| 0.5 * (corners[1][i] + corners[3][i])));
            assert_eq!((mesh.cell_count(), mesh.measure()), (2, 3.0));
        }
    }
}

#[test]
fn opposite_sides_of_a_grid_are_cut_alike_however_it_is_numbered() {
    for shear in [0.0, -0.7, 2.5] {
        let mesh = solid(&grid(3).file(|[x, y, z]| [x + shear * y, y, z]));
        assert_eq!((mesh.boundary_face_count(), mesh.geometry_order(), mesh.flaws().len()), (108, 1, 0));
        assert!((mesh.measure() - 27.0).abs() < 1e-12);
        assert!(shear > 1.0 || mesh.cell_count() == 6 * 27);
        let in_thirds = |[x, y, z]: [f64; 3]| [x - shear * y, y, z].map(|x| (3.0 * x).round() as i32);
        let outer = || (0..mesh.face_count()).filter(|&face| mesh.is_outer(face));
        let centres = || outer().map(|face| in_thirds(mesh.face_centre(face)));
        for axis in 0..3 {
            let side = |level: i32| -> BTreeSet<_> {
                centres().filter(|at| at[axis] == level).map(|at| [at[(axis + 1) % 3], at[(axis + 2) % 3]]).collect()
            };
            assert_eq!((side(0).len(), side(0)), (18, side(9)));
        }
    }
}

#[test]
fn the_warped_sides_of_a_periodic_cell_match() {
    for seed in 0..10 {
        // Nodes that are three cubes apart move alike.
        let shaken = |at: [f64; 3]| {
            let mut noise = noise(at.iter().fold(seed, |state, &x| 3 * state + x as u64 % 3));
            noise();
            at.map(|x| x + 0.25 * noise())
        };
        let mesh = solid(&grid(3).file(shaken));
        for axis in 0..3 {
            let side = |level: f64| {
                let is_on_side = |&vertex: &u32| (mesh.vertex(vertex as usize)[axis] - level).abs() < 0.3;
                Vec::from_iter((0..mesh.face_count()).filter(|&face| mesh.face_vertices(face).iter().all(is_on_side)))
            };
            assert_eq!(Translation::between(&mesh, &side(0.0), &side(3.0)).unwrap().pairs.len(), 18);
        }
    }
}

#[test]
fn distorted_hexahedra_fill_their_box() {
    let mut with_centres = 0;
    for seed in 0..20 {
        let mut noise = noise(seed);
        let mesh = solid(&grid(3).file(|at| at.map(|x| if x % 3.0 == 0.0 { x } else { x + 0.45 * noise() })));
        // An inverted simplex would count twice.
        assert!((mesh.measure() - 27.0).abs() < 1e-12);
        assert_eq!((mesh.boundary_face_count(), mesh.geometry_order()), (108, 1));
        with_centres += mesh.vertex_count() - 64;
    }
    assert!(with_centres > 0);
}

#[test]
fn a_warped_wall_or_interface_keeps_its_shape() {
    for upper_group in [None, Some(1), Some(2)] {
        let mut draft = Draft::default();
        draft.add(HEXAHEDRON, 1, &cube([0; 3]));
        upper_group.inspect(|&group| draft.add(HEXAHEDRON, group, &cube([0, 0, 1])));
        let mesh = solid(&draft.file(|[x, y, z]| [x, y, if z == 1.0 { 1.0 + 0.4 * x * y } else { z }]));
        assert!((mesh.measure() - if upper_group.is_some() { 2.0 } else { 1.1 }).abs() < 1e-14);
        if upper_group == Some(1) {
            assert_eq!(mesh.geometry_order(), 1);
            continue;
        }
        assert_eq!((mesh.geometry_order(), mesh.wall_order(), mesh.refined().unwrap().wall_order()), (2, 1, 1));
        let lower = members(&mesh, 1);
        let is_lower = |z: f64| mesh.locate([0.5, 0.4, z]).iter().any(|found| lower.contains(&found.cell));
        assert!(is_lower(1.079) && !is_lower(1.081));
    }
}

#[test]
fn thin_layers_on_a_sphere_are_split() {
    let mut straight = Draft::default();
    let mut curved = Draft::default();
    for corners in shuffled_cubes(3) {
        straight.add(HEXAHEDRON, 1, &corners);
        curved.add_quadratic_hexahedron(corners);
    }
    for thickness in [0.1, 1e-4] {
        // One side of a cube casts a sixth of the shell.
        let onto_shell = |[x, y, z]: [f64; 3]| {
            let ray = [x / 1.5 - 1.0, y / 1.5 - 1.0, 1.0];
            ray.map(|c| c * (1.0 + thickness * z / 3.0) / distance(ray, [0.0; 3]))
        };
        let volume = 2.0 / 9.0 * std::f64::consts::PI * ((1.0 + thickness).powi(3) - 1.0);
        for (draft, tolerance) in [(&straight, 0.15), (&curved, 0.01)] {
            let mesh = solid(&draft.file(onto_shell));
            assert_eq!(mesh.boundary_face_count(), 108);
            assert!((mesh.measure() / volume - 1.0).abs() < tolerance, "{}", mesh.measure() / volume);
        }
    }
}

#[test]
fn groups_go_over_to_the_parts() {
    let [left, right] = [cube([0; 3]), cube([1, 0, 0])];
    let mut draft = Draft::default();
    for (group, corners) in [(1, left), (2, right), (3, left), (3, right)] {
        draft.add(HEXAHEDRON, group, &corners);
    }
    draft.add(QUADRILATERAL, 4, &[2, 1, 5, 6].map(|k| left[k]));
    draft.add(QUADRILATERAL, 4, &[1, 2, 6, 5].map(|k| left[k]));
    draft.add(TRIANGLE, 5, &[0, 1, 3].map(|k| left[k]));
    draft.add(TRIANGLE, 6, &[0, 1, 2].map(|k| right[k]));
    draft.add(QUADRILATERAL, 7, &cube([5; 3])[..4]);
    let mesh = solid(&draft.file(|at| at));
    let left_cells: Vec<_> = (0..mesh.cell_count()).filter(|&cell| mesh.cell_centre(cell)[0] < 1.0).collect();
    assert_eq!(members(&mesh, 1), left_cells);
    assert_eq!([members(&mesh, 1), members(&mesh, 2)].concat(), Vec::from_iter(0..mesh.cell_count()));
    assert_eq!(members(&mesh, 3).len(), mesh.cell_count());
    let centres = |tag| Vec::from_iter(members(&mesh, tag).into_iter().map(|face| mesh.face_centre(face)));
    assert_eq!(centres(4).iter().map(|at| at[0]).collect::<Vec<_>>(), [1.0; 2]);
    assert_eq!([centres(5), centres(6)], [[[1.0 / 3.0, 1.0 / 3.0, 0.0]], [[5.0 / 3.0, 1.0 / 3.0, 0.0]]]);
    let stray = mesh.groups().iter().find(|group| group.tag() == 7).unwrap();
    assert_eq!((stray.element_count(), stray.members().len(), mesh.flaws().len()), (2, 0, 1));
}

#[test]
fn a_hexahedron_obeys_any_tetrahedra_on_its_faces() {
    let faces = [[0, 3, 2, 1], [0, 1, 5, 4], [0, 4, 7, 3], [1, 2, 6, 5], [2, 3, 7, 6], [4, 5, 6, 7]];
    // The frustum's faces are flat, but their middles are not on their diagonals.
    let taper = |[x, y, z]: [f64; 3]| [x * (2.0 - z), y * (2.0 - z), z];
    let corners = cube([0; 3]).map(taper);
    for diagonals in 0..64 {
        let [mut linear, mut quadratic] = [Draft::default(), Draft::default()];
        linear.add(HEXAHEDRON, 1, &corners);
        quadratic.add_quadratic_hexahedron(corners);
        for (number, face) in faces.iter().enumerate() {
            let tip = taper(from_fn(|i| face.iter().map(|&k| CUBE[k][i] as f64).sum::<f64>() / 2.0 - 0.5));
            for from in [0, 2].map(|from| from + (diagonals >> number & 1)) {
                let points: [_; 4] = from_fn(|k| if k < 3 { corners[face[(from + k) % 4]] } else { tip });
                let middle = |[a, b]: [usize; 2]| from_fn(|i| 0.5 * (points[a][i] + points[b][i]));
                let middles = [[0, 1], [1, 2], [2, 0], [3, 0], [3, 2], [3, 1]].map(middle);
                linear.add(TETRAHEDRON, 2, &points);
                quadratic.add(TETRAHEDRON_10, 2, &[&points[..], &middles].concat());
            }
        }
        for mesh in [solid(&linear.file(|at| at)), solid(&quadratic.file(|at| at)), solid(&quadratic.file(warp))] {
            assert_eq!((mesh.boundary_face_count(), mesh.part_count()), (24, 1));
        }
    }
}

#[test]
fn collapsed_hexahedra_fit_together() {
    // Two prisms that make a cube, on it a pyramid, and a tetrahedron against that.
    let [a, b, c, d, e, f, g, h] = cube([0; 3]);
    let [tip, aside] = [[1.0, 0.0, 2.0], [2.0, 0.0, 1.0]];
    let elements = [
        [a, b, c, c, e, f, g, g],
        [a, a, c, d, e, e, g, h],
        [e, f, g, h, tip, tip, tip, tip],
        [f, aside, g, g, tip, tip, tip, tip],
    ];
    let [mut linear, mut quadratic] = [Draft::default(), Draft::default()];
    for corners in elements {
        linear.add(HEXAHEDRON, 1, &corners);
        quadratic.add_quadratic_hexahedron(corners);
    }
    linear.add(QUADRILATERAL, 2, &[a, b, c, c]);
    let mesh = solid(&linear.file(|at| at));
    assert_eq!((mesh.cell_count(), mesh.boundary_face_count(), members(&mesh, 2).len()), (9, 16, 1));
    assert!((mesh.measure() - 1.5).abs() < 1e-14);
    // The integral of x·y·z is 199/720.
    let curved = solid(&quadratic.file(warp));
    assert!((curved.measure() - (1.5 + 0.064 * 199.0 / 720.0)).abs() < 1e-13, "{}", curved.measure());

    let mut flat = Draft::default();
    flat.add(QUADRILATERAL, 1, &[a, b, b, c]);
    flat.add(QUADRILATERAL, 1, &[a, c, d, a]);
    let square = planar(&flat.file(|at| at));
    assert_eq!((square.cell_count(), square.boundary_face_count(), square.measure()), (2, 4, 1.0));
}
