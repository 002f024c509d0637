//! The meshes of the examples.

use std::array::from_fn;
use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use helmdg_mesh::{Mesh, MeshError};

/// The ring between the radii 1 and 3.
pub(super) fn disk() -> Result<Mesh<2>, MeshError> {
    const SECTORS: usize = 48;
    let corners: Vec<_> = (0..SECTORS).map(|j| TAU * j as f64 / SECTORS as f64).map(|t| [t.cos(), t.sin()]).collect();
    let sides: Vec<_> = (0..SECTORS).map(|j| [j, (j + 1) % SECTORS]).collect();
    shell(&corners, &sides, &from_fn::<_, 9, _>(|ring| 1.0 + 0.25 * ring as f64), "disk")
}

/// The space between the radii 10 and 40, in millimetres.
pub(super) fn sphere() -> Result<Mesh<3>, MeshError> {
    let (corners, triangles) = subdivided_icosahedron();
    shell(&corners, &triangles, &[10.0, 14.0, 20.0, 26.0, 33.0, 40.0], "sphere")
}

/// Above the axis: the space between a spheroid with semi-axes of 70 and 10 mm, and a sphere of radius 125 mm.
pub(super) fn spheroid() -> Result<Mesh<2>, MeshError> {
    const SECTORS: usize = 24;
    let place = |[minor, turn]: [f64; 2]| {
        // The rings start as ellipses with the body's foci, and are circles from 90 mm on.
        let roundness = ((minor - 10.0) / 80.0).min(1.0);
        let major = (minor * minor + (70.0 * 70.0 - 10.0 * 10.0) * (1.0 - roundness * roundness)).sqrt();
        // The sectors are narrower at the tips.
        let angle = turn - 0.2 * (2.0 * turn).sin();
        [major * angle.cos(), minor * angle.sin()]
    };
    blocks(&[10.0, 16.0, 28.0, 45.0, 67.0, 90.0, 107.5, 125.0], &steps(0.0, PI / SECTORS as f64, SECTORS), |_| true)?
        .with_face_group("body", |[minor, _]| minor < 10.1)
        .with_face_group("outside", |[minor, _]| minor > 124.9)
        .with_cell_group("water", |_| true)
        .curved(4, place)
}

/// Above the axis: 200 × 150 mm in front of a wall, with small cells at the rim of a piston of radius 50 mm.
pub(super) fn piston() -> Result<Mesh<2>, MeshError> {
    let along = [vec![0.0, 2.0, 8.0], steps(20.0, 20.0, 9)].concat();
    let across = [vec![0.0, 15.0, 30.0, 42.0, 48.0, 50.0, 52.0, 58.0], steps(70.0, 20.0, 4)].concat();
    Ok(blocks(&along, &across, |_| true)?
        .with_face_group("piston", |[x, y]| x < 0.1 && y < 50.0)
        .with_face_group("baffle", |[x, y]| x < 0.1 && y > 50.0)
        .with_cell_group("air", |_| true))
}

/// A chamber of 400 × 160 mm between two pipes of 160 × 40 mm.
pub(super) fn muffler() -> Result<Mesh<2>, MeshError> {
    let is_inside = |[x, y]: [f64; 2], margin: f64| {
        let within =
            |half_length: f64, half_height: f64| x.abs() < half_length - margin && y.abs() < half_height - margin;
        within(200.0, 80.0) || within(360.0, 20.0)
    };
    Ok(blocks(&steps(-360.0, 20.0, 36), &steps(-80.0, 20.0, 8), |at| is_inside(at, 0.0))?
        .with_face_group("inlet", |[x, _]| x < -359.0)
        .with_face_group("outlet", |[x, _]| x > 359.0)
        .with_face_group("walls", |at| at[0].abs() < 359.0 && !is_inside(at, 1.0))
        .with_cell_group("gas", |_| true))
}

/// Above the axis: a tube of radius 25 mm, with a chamber of radius 85 mm round 260 mm of it.
pub(super) fn lined_muffler() -> Result<Mesh<2>, MeshError> {
    let is_inside = |[x, y]: [f64; 2], margin: f64| y < 25.0 - margin || x.abs() < 130.0 - margin && y < 85.0 - margin;
    let along = steps(-170.0, 20.0, 17);
    Ok(blocks(&along, &[0.0, 15.0, 25.0, 35.0, 50.0, 67.0, 85.0], |at| is_inside(at, 0.0))?
        .with_face_group("inlet", |[x, _]| x < -169.0)
        .with_face_group("outlet", |[x, _]| x > 169.0)
        .with_face_group("perforate", |[x, y]| x.abs() < 129.0 && (y - 25.0).abs() < 1.0)
        .with_face_group("walls", |at| !is_inside(at, 1.0))
        .with_face_group("axis", |[_, y]| y < 1.0)
        .with_cell_group("gas", |[_, y]| y < 25.0)
        .with_cell_group("wool", |[_, y]| y > 25.0))
}

/// A tube of 150 × 25 mm, whose last 50 mm hold a sample.
pub(super) fn impedance_tube() -> Result<Mesh<2>, MeshError> {
    Ok(blocks(&steps(-100.0, 12.5, 12), &steps(0.0, 12.5, 2), |_| true)?
        .with_face_group("inlet", |[x, _]| x < -99.0)
        .with_face_group("walls", |[x, y]| x > 49.0 || !(1.0..24.0).contains(&y))
        .with_cell_group("air", |[x, _]| x < 0.0)
        .with_cell_group("sample", |[x, _]| x > 0.0))
}

/// Three layers under 2400 m of level surface, the lower two folded into a dome.
pub(super) fn ground() -> Result<Mesh<2>, MeshError> {
    // 1 at 0, and 0 from ±1 on. The fold ends before the perfectly matched layer begins.
    let bump = |t: f64| (0.5 * PI * t.clamp(-1.0, 1.0)).cos().powi(2);
    blocks(&steps(-1200.0, 50.0, 48), &steps(-1200.0, 50.0, 24), |_| true)?
        .with_face_group("surface", |[_, y]| y > -1.0)
        .with_cell_group("sediment", |[_, y]| y > -300.0)
        .with_cell_group("sandstone", |[_, y]| (-600.0..-300.0).contains(&y))
        .with_cell_group("limestone", |[_, y]| y < -600.0)
        .curved(1, |[x, y]| [x, y + 100.0 * bump(x / 800.0) * bump(y / 500.0 + 1.0)])
}

/// The ends of `count` steps.
fn steps(from: f64, step: f64, count: usize) -> Vec<f64> {
    (0..=count).map(|index| from + step * index as f64).collect()
}

/// The triangles of a grid with these lines whose centres are `wanted`.
fn blocks(xs: &[f64], ys: &[f64], wanted: impl Fn([f64; 2]) -> bool) -> Result<Mesh<2>, MeshError> {
    let counts = [xs.len() - 1, ys.len() - 1];
    let grid = Mesh::cuboid([0.0; 2], counts.map(|count| count as f64), counts)?;
    let position = |vertex: u32| {
        let [column, row] = grid.vertex(vertex as usize).map(|index| index.round() as usize);
        [xs[column], ys[row]]
    };
    let centre = |corners: &[u32]| from_fn(|axis| corners.iter().map(|&corner| position(corner)[axis] / 3.0).sum());
    let triangles = (0..grid.cell_count()).map(|cell| grid.cell_vertices(cell));
    let mut vertices = Vec::new();
    let mut numbers = HashMap::new();
    let mut cells = Vec::new();
    for &vertex in triangles.filter(|corners| wanted(centre(corners))).flatten() {
        cells.push(*numbers.entry(vertex).or_insert_with(|| {
            vertices.push(position(vertex));
            vertices.len() - 1
        }));
    }
    Mesh::new(vertices, &cells)
}

/// Concentric rings or shells over a convex polytope whose `corners` are unit vectors. The innermost is curved to fit
/// the round obstacle.
fn shell<const D: usize>(
    corners: &[[f64; D]],
    facets: &[[usize; D]],
    radii: &[f64],
    obstacle: &str,
) -> Result<Mesh<D>, MeshError> {
    let vertices = radii.iter().flat_map(|radius| corners.iter().map(move |corner| corner.map(|x| radius * x)));
    let mut cells = Vec::new();
    for ring in 0..radii.len() - 1 {
        for mut facet in facets.iter().copied() {
            // Neighbouring prisms are cut alike if all take their corners in ascending order.
            facet.sort_unstable();
            for split in 0..D {
                cells.extend(facet[..=split].iter().map(|corner| corner + ring * corners.len()));
                cells.extend(facet[split..].iter().map(|corner| corner + (ring + 1) * corners.len()));
            }
        }
    }
    // The factor by which the polytope must grow to reach x.
    let planes: Vec<_> = facets.iter().map(|facet| plane_through(facet.map(|corner| corners[corner]))).collect();
    let radius = |x: [f64; D]| planes.iter().map(|&plane| dot(plane, x)).fold(0.0, f64::max);
    let inner = radii[0];
    let outer = radii[radii.len() - 1];
    Mesh::new(vertices.collect(), &cells)?
        .with_face_group(obstacle, |x| radius(x) < 1.001 * inner)
        .with_face_group("outside", |x| radius(x) > 0.999 * outer)
        .with_cell_group("fluid", |_| true)
        .curved(4, |x| {
            let round = with_length(x, radius(x));
            let share = (radii[1] - radius(x)) / (radii[1] - inner);
            from_fn(|i| x[i] + share.max(0.0) * (round[i] - x[i]))
        })
}

/// The n for which n·x = 1 at each of the points, by Gram–Schmidt on the edges from the first.
fn plane_through<const D: usize>(points: [[f64; D]; D]) -> [f64; D] {
    let across =
        |x: [f64; D], units: &[[f64; D]]| units.iter().fold(x, |x, &unit| from_fn(|i| x[i] - dot(x, unit) * unit[i]));
    let mut edges = Vec::new();
    for point in &points[1..] {
        edges.push(with_length(across(from_fn(|i| point[i] - points[0][i]), &edges), 1.0));
    }
    let foot = across(points[0], &edges);
    foot.map(|x| x / dot(foot, foot))
}

/// 80 triangles with their corners on the unit sphere.
fn subdivided_icosahedron() -> (Vec<[f64; 3]>, Vec<[usize; 3]>) {
    let golden = 0.5 * (1.0 + 5f64.sqrt());
    let rectangle = [[0.0, 1.0, golden], [0.0, -1.0, golden], [0.0, 1.0, -golden], [0.0, -1.0, -golden]];
    let icosahedron: [[f64; 3]; 12] = from_fn(|j| with_length(from_fn(|i| rectangle[j % 4][(i + j / 4) % 3]), 1.0));
    let pairs = (0..12).flat_map(|a| (a + 1..12).map(move |b| [a, b]));
    let edges: Vec<_> = pairs.filter(|&[a, b]| dot(icosahedron[a], icosahedron[b]) > 0.0).collect();
    let middles = edges.iter().map(|&[a, b]| with_length(from_fn(|i| icosahedron[a][i] + icosahedron[b][i]), 1.0));
    let middle = |a, b| edges.iter().position(|&edge| edge == [a, b]).map(|edge| 12 + edge);
    let mut triangles = Vec::new();
    for (&[a, b], c) in edges.iter().flat_map(|edge| (0..12).map(move |c| (edge, c))) {
        if let (Some(ab), Some(bc), Some(ac)) = (middle(a, b), middle(b, c), middle(a, c)) {
            triangles.extend([[a, ab, ac], [b, ab, bc], [c, ac, bc], [ab, bc, ac]]);
        }
    }
    (icosahedron.into_iter().chain(middles).collect(), triangles)
}

fn dot<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn with_length<const D: usize>(x: [f64; D], length: f64) -> [f64; D] {
    let factor = length / dot(x, x).sqrt();
    x.map(|x| factor * x)
}
