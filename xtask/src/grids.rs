//! Meshes with re-entrant corners, for the tolerance study and the benchmarks.

use helmdg::Mesh;

/// A box of `cells` blocks along each axis, less the cells whose centre `is_cut`. Their faces are the group "cut".
pub fn box_without<const D: usize>(
    min: [f64; D],
    max: [f64; D],
    cells: usize,
    is_cut: impl Fn([f64; D]) -> bool,
) -> Mesh<D> {
    let whole = Mesh::cuboid(min, max, [cells; D]).expect("the box is valid");
    let kept = (0..whole.cell_count()).filter(|&cell| !is_cut(whole.cell_centre(cell)));
    let corners: Vec<usize> = kept.flat_map(|cell| whole.cell_vertices(cell)).map(|&vertex| vertex as usize).collect();
    let vertices = (0..whole.vertex_count()).map(|vertex| whole.vertex(vertex)).collect();
    Mesh::new(vertices, &corners).expect("some cells are kept").with_face_group("cut", is_cut)
}

/// Cuts the cells at the origin into `rings` rings, each `ratio` times smaller than the last. Groups are lost.
pub fn ringed(mesh: &Mesh<2>, rings: usize, ratio: f64) -> Mesh<2> {
    let mut vertices: Vec<[f64; 2]> = (0..mesh.vertex_count()).map(|vertex| mesh.vertex(vertex)).collect();
    let is_origin = |&vertex: &usize| mesh.vertex(vertex).iter().all(|x| x.abs() < 1e-9);
    let mut first_inner = vec![None; vertices.len()];
    let mut cells = Vec::new();
    for cell in 0..mesh.cell_count() {
        let corners = mesh.cell_vertices(cell).iter().map(|&vertex| vertex as usize);
        let (origin, others): (Vec<_>, Vec<_>) = corners.partition(is_origin);
        let mut rim = others;
        if !origin.is_empty() {
            let firsts = [rim[0], rim[1]].map(|outer| {
                *first_inner[outer].get_or_insert_with(|| {
                    vertices.extend((1..=rings as i32).map(|ring| mesh.vertex(outer).map(|x| x / ratio.powi(ring))));
                    vertices.len() - rings
                })
            });
            for [a, b] in (0..rings).map(|ring| firsts.map(|first| first + ring)) {
                cells.extend([rim[0], rim[1], a, rim[1], a, b]);
                rim = vec![a, b];
            }
        }
        cells.extend(origin.iter().chain(&rim));
    }
    Mesh::new(vertices, &cells).expect("the rings are valid")
}
