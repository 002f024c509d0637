//! Tests of the public interface, against closed forms and against what Gmsh and VTK report.

mod abaqus;
mod bisection;
mod construction;
mod flaws;
mod geometry;
mod gmsh_formats;
mod gmsh_refusals;
mod location;
mod refinement;
mod splitting;
mod vtu;

use std::array::from_fn;

use helmdg_mesh::{AnyMesh, Mesh, parse_gmsh};

/// The unit disk or ball: each orthant of the cube [−1, 1]ᴰ is cut around its diagonal, and pulled in along rays.
fn ball<const D: usize>(cells: usize, order: usize) -> Mesh<D> {
    let orthant = Mesh::cuboid([0.0; D], [1.0; D], [cells; D]).unwrap();
    let mut vertices: Vec<[f64; D]> = Vec::new();
    let mut corners = Vec::new();
    for signs in 0..1 << D {
        for &v in (0..orthant.cell_count()).flat_map(|cell| orthant.cell_vertices(cell)) {
            let at = from_fn(|i| orthant.vertex(v as usize)[i] * if signs >> i & 1 == 1 { -1.0 } else { 1.0 });
            corners.push(vertices.iter().position(|&known| known == at).unwrap_or_else(|| {
                vertices.push(at);
                vertices.len() - 1
            }));
        }
    }
    // The middle stays a cube of half the size; the cube's surface goes to the sphere.
    let round = |x: [f64; D]| {
        let (length, level) = (distance(x, [0.0; D]), x.iter().fold(0.0, |most, x| x.abs().max(most)));
        x.map(|x| x * (0.5 * (1.0 - level) + level * level / length.max(f64::MIN_POSITIVE)))
    };
    Mesh::new(vertices, &corners).unwrap().curved(order, round).unwrap()
}

/// A quadratic map whose Jacobian determinant is 1 − 0.16·x·y in 2D and 1 + 0.064·x·y·z in 3D.
fn warp<const D: usize>(x: [f64; D]) -> [f64; D] {
    from_fn(|i| x[i] + 0.2 * x[(i + 1) % D].powi(2))
}

fn unit_box<const D: usize>(cells: usize) -> Mesh<D> {
    Mesh::cuboid([0.0; D], [1.0; D], [cells; D]).unwrap()
}

/// NaN if either point has one.
fn distance<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (0..D).map(|i| (a[i] - b[i]).powi(2)).sum::<f64>().sqrt()
}

/// A reference point that no symmetry of the cell keeps in place.
fn inner_point<const D: usize>() -> [f64; D] {
    from_fn(|i| [0.11, 0.23, 0.37][i])
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../../fixtures/meshes/{name}.msh", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn planar(bytes: &[u8]) -> Mesh<2> {
    let AnyMesh::Planar(mesh) = parse_gmsh(bytes).unwrap() else { panic!("expected triangles") };
    mesh
}

fn solid(bytes: &[u8]) -> Mesh<3> {
    let AnyMesh::Solid(mesh) = parse_gmsh(bytes).unwrap() else { panic!("expected tetrahedra") };
    mesh
}

/// A file of format 2.2. The first node is on line 6, and the first element 3 lines after the last node.
fn format2(nodes: &[&str], elements: &[&str]) -> Vec<u8> {
    let section = |name, lines: &[&str]| format!("${name}\n{}\n{}\n$End{name}\n", lines.len(), lines.join("\n"));
    format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{}{}", section("Nodes", nodes), section("Elements", elements)).into()
}
