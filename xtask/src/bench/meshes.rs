//! Meshes in which no two cells are alike.

use anyhow::Result;
use helmdg::Mesh;
use helmdg::mesh::{Bisection, write_gmsh};
use std::array::from_fn;
use std::collections::BTreeSet;
use std::f64::consts::TAU;
use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

/// Writes the meshes that the cases in `fixtures/bench` name.
pub fn write_case_meshes(folder: &Path) -> Result<()> {
    write_mesh(&unstructured_square(39)?, folder, "unstructured-2d.msh")?;
    write_mesh(&bent_cube(5)?, folder, "curved-3d.msh")
}

pub fn write_mesh<const D: usize>(mesh: &Mesh<D>, folder: &Path, name: &str) -> Result<()> {
    Ok(write_gmsh(mesh, BufWriter::new(File::create(folder.join(name))?))?)
}

/// Writes a chamber of 360 × 180 × 180 mm, lined with 30 mm of wool, between two square pipes of 60 mm.
pub fn write_muffler(folder: &Path) -> Result<()> {
    let block = Mesh::cuboid([-0.27, -0.09, -0.09], [0.27, 0.09, 0.09], [18, 6, 6])?;
    let across = |[_, y, z]: [f64; 3]| y.abs().max(z.abs());
    let is_inside =
        |at: [f64; 3], gap: f64| across(at) < 0.03 - gap || at[0].abs() < 0.18 - gap && across(at) < 0.09 - gap;
    let kept = (0..block.cell_count()).filter(|&cell| is_inside(block.cell_centre(cell), 0.0));
    let corners: Vec<usize> = kept.flat_map(|cell| block.cell_vertices(cell)).map(|&vertex| vertex as usize).collect();
    let used = Vec::from_iter(BTreeSet::from_iter(corners.iter().copied()));
    let cells: Vec<usize> = corners.iter().map(|corner| used.partition_point(|other| other < corner)).collect();
    let mesh = Mesh::new(used.iter().map(|&vertex| block.vertex(vertex)).collect(), &cells)?
        .with_face_group("inlet", |[x, ..]| x < -0.269)
        .with_face_group("outlet", |[x, ..]| x > 0.269)
        .with_face_group("walls", |at| at[0].abs() < 0.269 && !is_inside(at, 0.001))
        .with_cell_group("gas", |at| across(at) < 0.06)
        .with_cell_group("wool", |at| across(at) > 0.06);
    write_mesh(&mesh, folder, "muffler.msh")
}

/// The Delaunay mesh of points scattered over the centred unit square, no two closer than about 0.8/`across`.
pub fn unstructured_square(across: usize) -> Result<Mesh<2>> {
    let along = (0..across).map(|step| step as f64 / across as f64 - 0.5);
    let mut points: Vec<[f64; 2]> = along.flat_map(|t| [[t, -0.5], [0.5, t], [-t, 0.5], [-0.5, -t]]).collect();
    let mut state = 1u64;
    let gap = 0.8 / across as f64;
    let mut random = || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 11) as f64 / (1u64 << 53) as f64 - 0.5
    };
    for _ in 0..100 * across * across {
        let [x, y] = [random(), random()];
        if points.iter().all(|[a, b]| (a - x).powi(2) + (b - y).powi(2) > gap * gap) {
            points.push([x, y]);
        }
    }
    let cells =
        delaunator::triangulate(&points.iter().map(|&[x, y]| delaunator::Point { x, y }).collect::<Vec<_>>()).triangles;
    let sides = [("xmin", 0, -0.5), ("xmax", 0, 0.5), ("ymin", 1, -0.5), ("ymax", 1, 0.5)];
    Ok(sides
        .into_iter()
        .fold(Mesh::new(points, &cells)?, |mesh, (name, axis, at)| mesh.with_face_group(name, |x| x[axis] == at)))
}

pub fn unit_box<const D: usize>(cells: usize) -> Result<Mesh<D>> {
    Ok(Mesh::cuboid([-0.5; D], [0.5; D], [cells; D])?)
}

/// The unit cube under a quadratic map, which NGSolve's driver applies too.
fn bent_cube(cells: usize) -> Result<Mesh<3>> {
    Ok(unit_box(cells)?.curved(2, |[x, y, z]| [x + 0.3 * y * y, y + 0.3 * z * z, z + 0.3 * x * x])?)
}

/// The unit cube, with cells that shrink in proportion to their distance from one point. It is warped within its sides.
pub fn cube_with_small_feature() -> Result<Mesh<3>> {
    let feature = [0.4, 0.3, -0.2];
    let mut bisection = Bisection::new(unit_box::<3>(4)?);
    loop {
        let mesh = bisection.mesh();
        let is_too_large = |cell: usize| {
            let centre = mesh.cell_centre(cell);
            let distance = (0..3).map(|axis| (centre[axis] - feature[axis]).powi(2)).sum::<f64>().sqrt();
            mesh.cell_diameter(cell) > f64::max(0.025, 2.0 * distance)
        };
        let times: Vec<u8> = (0..mesh.cell_count()).map(|cell| is_too_large(cell).into()).collect();
        if !times.contains(&1) {
            let warp = |x: [f64; 3]| from_fn(|i| x[i] + 0.03 * (TAU * x[i]).sin() * (5.0 * x[(i + 1) % 3] + 1.0).cos());
            return Ok(Mesh::clone(mesh).curved(1, warp)?);
        }
        bisection.refine(&times, &[])?;
    }
}
