//! The space round the unit sphere, whose surface is the group "sphere": one cell of fluid, and one for the layer.

use anyhow::Result;
use helmdg::Mesh;
use std::array::from_fn;
use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

/// Its half above the x axis, in so many `sectors`. The cells lie between the three `radii`, and have this geometry `order`.
pub fn half_ring(sectors: usize, radii: [f64; 3], order: usize) -> Result<Mesh<2>> {
    let strip = Mesh::cuboid([0.0; 2], [2.0, PI], [2, sectors])?.with_face_group("sphere", |[step, _]| step < 1e-9);
    let radius = |step: f64| radii[1] + (step - 1.0).abs() * (radii[if step < 1.0 { 0 } else { 2 }] - radii[1]);
    Ok(strip.curved(order, |[step, angle]| [angle.cos(), angle.sin()].map(|x| radius(step) * x))?)
}

/// All of it, over an icosahedron whose edges are cut into so many `pieces`.
pub fn hollow_ball(pieces: usize, radii: [f64; 3], order: usize) -> Result<Mesh<3>> {
    let faces = icosahedron();
    let mut numbers = BTreeMap::new();
    let mut vertices: Vec<[f64; 3]> = Vec::new();
    let mut cells = Vec::new();
    for triangle in faces.iter().flat_map(|&face| subdivided(face, pieces)) {
        let mut feet = triangle.map(|foot| {
            *numbers.entry(foot.map(|x| (x * 1e6).round() as i64)).or_insert_with(|| {
                vertices.extend(radii.map(|radius| foot.map(|x| x * radius)));
                vertices.len() - 3
            })
        });
        // In this order, neighbouring prisms cut their common side alike.
        feet.sort_unstable();
        let [a, b, c] = feet;
        let prism = [a, a + 1, b + 1, c + 1, a, b, b + 1, c + 1, a, b, c, c + 1];
        cells.extend(prism.into_iter().chain(prism.map(|vertex| vertex + 1)));
    }
    let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    let centres: Vec<[f64; 3]> = faces.iter().map(|[a, b, c]| from_fn(|i| (a[i] + b[i] + c[i]) / 3.0)).collect();
    let radius = |x: [f64; 3]| centres.iter().map(|&centre| dot(centre, x) / dot(centre, centre)).fold(0.0, f64::max);
    let flat = Mesh::new(vertices, &cells)?.with_face_group("sphere", |x| radius(x) < 1.0 + 1e-9);
    Ok(flat.curved(order, |x| x.map(|part| part * radius(x) / dot(x, x).sqrt()))?)
}

type Triangle = [[f64; 3]; 3];

/// A band of ten triangles round the z axis, and a cap of five at each pole.
fn icosahedron() -> Vec<Triangle> {
    let height = 0.2f64.sqrt();
    let corner = |index: i32| {
        let (sine, cosine) = (TAU * f64::from(index) / 10.0).sin_cos();
        [2.0 * height * cosine, 2.0 * height * sine, height * (-1f64).powi(index)]
    };
    let pole = |index: i32| [0.0, 0.0, (-1f64).powi(index)];
    (0..10)
        .flat_map(|index| [corner(index + 1), pole(index)].map(|tip| [corner(index), corner(index + 2), tip]))
        .collect()
}

fn subdivided([a, b, c]: Triangle, pieces: usize) -> Vec<Triangle> {
    let at = |row: usize, column: usize| -> [f64; 3] {
        from_fn(|i| a[i] + ((b[i] - a[i]) * row as f64 + (c[i] - a[i]) * column as f64) / pieces as f64)
    };
    let mut triangles = Vec::new();
    for (row, column) in (0..pieces).flat_map(|row| (0..pieces - row).map(move |column| (row, column))) {
        triangles.push([at(row, column), at(row + 1, column), at(row, column + 1)]);
        if row + column + 1 < pieces {
            triangles.push([at(row + 1, column + 1), at(row + 1, column), at(row, column + 1)]);
        }
    }
    triangles
}
