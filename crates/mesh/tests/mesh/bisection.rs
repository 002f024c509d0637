use std::array::from_fn;
use std::collections::HashSet;
use std::sync::Arc;

use helmdg_mesh::{Bisection, Flaw, Grading, Group, Mesh, MeshError, Translation};

use crate::construction::check_connectivity;
use crate::{ball, distance, inner_point, unit_box};

/// From 0 to 1, without a pattern.
fn scatter(index: usize) -> f64 {
    (43_758.545 * (12.9898 * (index + 1) as f64).sin()).rem_euclid(1.0)
}

/// The unit box with its vertices shaken and renumbered, so that its cells have all kinds of marks. Opposite sides
/// are shaken alike, and the plane x = 0.5 stays.
fn shaken_box<const D: usize>() -> Mesh<D> {
    let regular = unit_box::<D>(4);
    let count = regular.vertex_count();
    let mut vertices = vec![[0.0; D]; count];
    for vertex in 0..count {
        let at = regular.vertex(vertex);
        let seed = at.iter().fold(0, |seed, x| 4 * seed + (4.0 * x) as usize % 4);
        let stays = |axis: usize| at[axis] % if axis == 0 { 0.5 } else { 1.0 } == 0.0;
        let shift = |axis: usize| if stays(axis) { 0.0 } else { 0.16 * (scatter(3 * seed + axis) - 0.5) };
        vertices[7 * vertex % count] = from_fn(|axis| at[axis] + shift(axis));
    }
    let corners = (0..regular.cell_count()).flat_map(|cell| regular.cell_vertices(cell));
    let corners: Vec<usize> = corners.map(|&vertex| 7 * vertex as usize % count).collect();
    Mesh::new(vertices, &corners).unwrap()
}

/// Up to three bisections for one cell in twenty.
fn scattered_times(cells: usize, step: usize) -> Vec<u8> {
    (0..cells).map(|cell| [1, 2, 3].get((60.0 * scatter(cell + 977 * step)) as usize).copied().unwrap_or(0)).collect()
}

fn face_measure<const D: usize>(mesh: &Mesh<D>, face: usize) -> f64 {
    let corner = |corner: usize| mesh.vertex(mesh.face_vertices(face)[corner % D] as usize);
    let [a, b, c] = from_fn(|side| distance(corner(side), corner(side + 1)));
    if D == 2 { a } else { ((a + b + c) * (b + c - a) * (a + c - b) * (a + b - c)).sqrt() / 4.0 }
}

/// A hanging node would leave outer faces inside the unit box.
fn check_fills_box<const D: usize>(mesh: &Mesh<D>) {
    check_connectivity(mesh);
    assert!((mesh.measure() - 1.0).abs() < 1e-13);
    let mut outer = (0..mesh.face_count()).filter(|&face| mesh.is_outer(face));
    assert!(outer.all(|face| mesh.face_centre(face).iter().any(|&x| x == 0.0 || x == 1.0)));
}

fn check_scattered<const D: usize>() {
    let mesh = shaken_box::<D>().with_cell_group("left", |x| x[0] < 0.5).with_face_group("sheet", |x| x[0] == 0.5);
    let mut bisection = Bisection::new(mesh.with_face_group("floor", |x| x[1] == 0.0));
    for step in 0..3 {
        let coarse = Arc::clone(bisection.mesh());
        let times = scattered_times(coarse.cell_count(), step);
        let lineage = bisection.refine(&times, &[]).unwrap();
        let fine = bisection.mesh();
        check_fills_box(fine);
        for cell in 0..fine.cell_count() {
            let parent = lineage.parent(cell);
            let [ours, theirs] = [(fine, cell), (&coarse, parent)]
                .map(|(mesh, cell)| helmdg_mesh::determinant(&mesh.jacobian(cell, [0.0; D])).abs());
            assert!((theirs / ours - f64::from(1 << lineage.bisections(cell))).abs() < 1e-9);
            assert!(lineage.bisections(cell) >= times[parent].into());
            assert!(lineage.children(parent).contains(&cell));
        }
        for vertex in 0..fine.vertex_count() {
            let expected = match lineage.halved_edge(vertex) {
                Some([a, b]) => from_fn(|axis| 0.5 * (fine.vertex(a)[axis] + fine.vertex(b)[axis])),
                None => coarse.vertex(vertex),
            };
            assert!(distance(fine.vertex(vertex), expected) < 1e-15);
        }
        let [left, sheet, floor] = fine.groups() else { panic!("expected three groups") };
        let on_left = (0..fine.cell_count() as u32).filter(|&cell| fine.cell_centre(cell as usize)[0] < 0.5);
        assert_eq!(left.members(), on_left.collect::<Vec<_>>());
        for (group, axis, level) in [(sheet, 0, 0.5), (floor, 1, 0.0)] {
            let faces = || group.members().iter().map(|&face| face as usize);
            assert!(faces().all(|face| fine.face_centre(face)[axis] == level));
            assert!((faces().map(|face| face_measure(fine, face)).sum::<f64>() - 1.0).abs() < 1e-11);
            assert_eq!(group.element_count(), faces().count());
        }
    }
}

#[test]
fn bisected_cells_match_and_keep_their_groups() {
    check_scattered::<2>();
    check_scattered::<3>();
}

/// The lengths of a cell's edges over the longest, in ascending order.
fn shape<const D: usize>(mesh: &Mesh<D>, cell: usize) -> Vec<i64> {
    let corner = |corner: usize| mesh.vertex(mesh.cell_vertices(cell)[corner] as usize);
    let lengths = (0..=D).flat_map(|a| (0..a).map(move |b| distance(corner(a), corner(b))));
    let mut shape: Vec<_> = lengths.map(|length| (1e6 * length / mesh.cell_diameter(cell)).round() as i64).collect();
    shape.sort_unstable();
    shape
}

fn shape_count<const D: usize>(vertices: Vec<[f64; D]>) -> usize {
    let mut bisection = Bisection::new(Mesh::new(vertices, &Vec::from_iter(0..=D)).unwrap());
    let mut shapes = HashSet::new();
    for _ in 0..10 {
        bisection.refine(&vec![1; bisection.mesh().cell_count()], &[]).unwrap();
        shapes.extend((0..bisection.mesh().cell_count()).map(|cell| shape(bisection.mesh(), cell)));
    }
    shapes.len()
}

/// Sewell's bound for triangles, and that of Arnold, Mukherjee and Pouly for tetrahedra.
#[test]
fn descendants_have_few_shapes() {
    for seed in 0..20 {
        let coordinate = |vertex: usize, axis: usize| scatter(12 * seed + 3 * vertex + axis);
        assert!(shape_count::<2>((0..3).map(|vertex| from_fn(|axis| coordinate(vertex, axis))).collect()) <= 4);
        assert!(shape_count::<3>((0..4).map(|vertex| from_fn(|axis| coordinate(vertex, axis))).collect()) <= 72);
    }
}

fn check_grading<const D: usize>(coarse: Mesh<D>, vertex: usize) {
    let at = coarse.vertex(vertex);
    let graded = |halvings: usize| {
        let mut bisection = Bisection::new(coarse.clone());
        bisection.refine(&vec![0; coarse.cell_count()], &[Grading::vertex(vertex, (D * halvings) as u8)]).unwrap();
        Arc::clone(bisection.mesh())
    };
    let [shallow, half, deep] = [10, 20, 40].map(graded);
    check_connectivity(&deep);
    assert!((deep.measure() - coarse.measure()).abs() < 1e-12);
    assert_eq!(deep.cell_count() - half.cell_count(), 2 * (half.cell_count() - shallow.cell_count()));
    assert!(deep.quality().min_shape_ratio > 0.95 * shallow.quality().min_shape_ratio);
    assert_eq!(deep.flaws(), []);
    let touching = deep.locate(at);
    assert!(!touching.is_empty());
    assert!(touching.iter().all(|found| deep.cell_diameter(found.cell) < 4.0 * 0.5_f64.powi(40)));
    for cell in 0..deep.cell_count() {
        assert!(deep.locate(deep.map(cell, inner_point())).iter().any(|found| found.cell == cell));
    }
}

#[test]
fn forty_halvings_towards_a_vertex_cost_the_same_each() {
    check_grading(shaken_box::<2>(), 9);
    check_grading(shaken_box::<3>(), 0);
    check_grading(ball::<2>(1, 4), 2);
    check_grading(ball::<3>(1, 2), 3);
}

#[test]
fn cells_shrink_all_along_a_graded_edge() {
    let mut bisection = Bisection::new(unit_box::<3>(1));
    bisection.refine(&[0; 6], &[Grading::edge([0, 1], 15)]).unwrap();
    let mesh = bisection.mesh();
    check_fills_box(mesh);
    for found in (0..=100).flat_map(|step| mesh.locate([f64::from(step) / 100.0, 0.0, 0.0])) {
        assert!(mesh.cell_diameter(found.cell) < 1.001 * 3_f64.sqrt() / 32.0);
    }
    assert!(mesh.cell_count() < 6 * 32 * 32 * 32 / 100);
}

fn check_curved<const D: usize>() {
    let coarse = ball::<D>(1, 3);
    let mut bisection = Bisection::new(coarse.clone());
    let times: Vec<u8> = (0..coarse.cell_count()).map(|cell| if cell % 5 == 0 { 4 } else { 0 }).collect();
    let lineage = bisection.refine(&times, &[]).unwrap();
    let fine = bisection.mesh();
    assert!((fine.measure() - coarse.measure()).abs() < 1e-13);
    for cell in 0..fine.cell_count() {
        let parent = lineage.parent_reference(cell, inner_point());
        assert!(distance(fine.map(cell, inner_point()), coarse.map(parent.cell, parent.reference)) < 1e-14);
    }
}

#[test]
fn bisected_cells_keep_the_curved_geometry_of_their_parents() {
    check_curved::<2>();
    check_curved::<3>();
}

#[test]
fn only_the_children_of_curved_cells_are_curved() {
    let bulge = |[x, y]: [f64; 2]| [x, y + (x - 0.5).max(0.0).powi(2)];
    let mut bisection = Bisection::new(unit_box::<2>(2).curved(2, bulge).unwrap());
    bisection.refine(&[3; 8], &[]).unwrap();
    let mesh = bisection.mesh();
    assert!((0..mesh.cell_count()).all(|cell| mesh.is_curved(cell) == (mesh.cell_centre(cell)[0] > 0.5)));
}

fn check_periodic<const D: usize>(mesh: Mesh<D>) {
    let pairs = |mesh: &Mesh<D>| -> Vec<_> {
        let side = |axis: usize, level: f64| -> Vec<_> {
            (0..mesh.face_count()).filter(|&face| mesh.face_centre(face)[axis] == level).collect()
        };
        (0..D).flat_map(|axis| Translation::between(mesh, &side(axis, 0.0), &side(axis, 1.0)).unwrap().pairs).collect()
    };
    let first = pairs(&mesh);
    let mut bisection = Bisection::periodic(Arc::new(mesh), &first);
    for step in 0..2 {
        bisection.refine(&scattered_times(bisection.mesh().cell_count(), step), &[Grading::vertex(0, 5)]).unwrap();
        check_fills_box(bisection.mesh());
        assert!(pairs(bisection.mesh()).len() > first.len());
    }
}

#[test]
fn periodic_sides_stay_matched() {
    check_periodic(shaken_box::<2>());
    check_periodic(shaken_box::<3>());
    check_periodic(unit_box::<3>(1));
}

#[test]
fn the_sides_of_a_thin_wall_stay_apart_and_gain_no_flaw() {
    // A slit from the centre of a square to its right side, where vertices 1 and 5 coincide.
    let vertices = vec![[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0], [1.0, 0.0]];
    let coarse = Mesh::new(vertices, &[0, 1, 2, 0, 2, 3, 0, 3, 4, 0, 4, 5]).unwrap();
    let coarse = coarse.with_face_group("slit", |[x, y]| x > 0.0 && y == 0.0);
    assert!(matches!(coarse.flaws()[..], [Flaw::UnmergedFaces { .. }]));
    let mut bisection = Bisection::new(coarse.clone());
    bisection.refine(&[6, 0, 0, 0], &[Grading::vertex(0, 30)]).unwrap();
    let mesh = bisection.mesh();
    let slit = mesh.groups().first().map(Group::members).unwrap();
    assert!(slit.iter().all(|&face| mesh.is_outer(face as usize)));
    assert!((slit.iter().map(|&face| face_measure(mesh, face as usize)).sum::<f64>() - 2.0).abs() < 1e-14);
    assert_eq!(mesh.flaws(), coarse.flaws());
    assert_eq!(mesh.flaws_apart_from(|face| slit.contains(&(face as u32))), []);
}

#[test]
fn a_bisection_that_cannot_be_done_changes_nothing() {
    let mut bisection = Bisection::new(unit_box::<2>(1));
    assert!(matches!(bisection.refine(&[200, 0], &[]), Err(MeshError::TooLarge { .. })));
    assert!(matches!(bisection.refine(&[0, 0], &[Grading::edge([0, 1], 200)]), Err(MeshError::TooLarge { .. })));
    assert!(matches!(bisection.refine(&[0, 0], &[Grading::vertex(3, 200)]), Err(MeshError::Degenerate { .. })));
    assert_eq!(bisection.mesh().cell_count(), 2);
}
