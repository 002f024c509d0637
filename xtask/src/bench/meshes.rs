//! Meshes in which no two cells are alike.

use anyhow::Result;
use helmdg::Mesh;
use helmdg::mesh::write_gmsh;
use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

/// Writes the meshes that the cases in `fixtures/bench` name.
pub fn write_case_meshes(folder: &Path) -> Result<()> {
    write_gmsh(&unstructured_square(39)?, BufWriter::new(File::create(folder.join("unstructured-2d.msh"))?))?;
    write_gmsh(&bent_cube(5)?, BufWriter::new(File::create(folder.join("curved-3d.msh"))?))?;
    Ok(())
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
