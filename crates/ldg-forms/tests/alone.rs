//! The crate as a user with a solver of their own takes it, against closed forms.

use faer::linalg::solvers::Solve;
use faer::{Col, Mat};
use helmdg_ldg_forms::mesh::Mesh;
use helmdg_ldg_forms::{
    Boundary, CellBlocks, Complex64, Discretisation, Entry, Family, FormError, Layer, Material, Method, Penalty,
    Problem, Quantity, Recovery, Scheme, Source,
};
use std::sync::Arc;

const I: Complex64 = Complex64::I;

fn discretise<const D: usize>(problem: &Problem<D>, method: &Method, k: f64) -> Result<Discretisation<D>, FormError> {
    Discretisation::new(Scheme::new(problem, method)?, k)
}

/// Adds up the face form, and solves it as a dense matrix.
fn solve<const D: usize>(problem: &Problem<D>, method: &Method, k: f64) -> Recovery<D> {
    let discretisation = Arc::new(discretise(problem, method, k).unwrap());
    let mut starts = vec![0];
    discretisation.group_sizes().for_each(|size| starts.push(starts[starts.len() - 1] + size));
    let size = discretisation.face_form_size();
    let blocks = CellBlocks::new(discretisation.clone(), |_| true).unwrap();
    let mut matrix = Mat::<Complex64>::zeros(size, size);
    for cell in 0..problem.mesh().cell_count() {
        let rows: Vec<usize> =
            discretisation.cell_groups(cell).flat_map(|group| starts[group]..starts[group + 1]).collect();
        let mut block = vec![Complex64::ZERO; rows.len().pow(2)];
        blocks.fill(cell, &mut block);
        for (at, entry) in block.iter().enumerate() {
            matrix[(rows[at % rows.len()], rows[at / rows.len()])] += entry;
        }
    }
    let mut rhs = vec![Complex64::ZERO; size];
    let load = discretisation.load(0..problem.source_count(), &mut rhs, 0).unwrap();
    let solution = matrix.partial_piv_lu().solve(Col::from_fn(size, |row| rhs[row]));
    Recovery::new(discretisation, load, solution.iter().copied().collect::<Vec<_>>(), 0)
}

/// A duct of length 1 with hard sides.
fn duct<const D: usize>(cells: usize) -> Problem<D> {
    let far_corner = std::array::from_fn(|i| if i == 0 { 1.0 } else { 0.3 });
    let mesh = Mesh::cuboid([0.0; D], far_corner, std::array::from_fn(|i| if i == 0 { cells } else { 1 })).unwrap();
    Problem::new(mesh).boundary(["ymin", "ymax", "zmin", "zmax"].into_iter().take(2 * D - 2), Boundary::hard())
}

fn value<const D: usize>(recovery: &Recovery<D>, x: f64) -> Complex64 {
    let point = std::array::from_fn(|i| if i == 0 { x } else { 0.11 });
    let place = recovery.equations().scheme().problem().mesh().locate(point)[0];
    recovery.value(place.cell, place.reference)
}

/// A piston at x = 0 drives a duct whose end at x = 1 reflects a known share.
fn check_duct<const D: usize>(degree: usize, tolerance: f64) {
    let (speed, density, omega) = (2.0, 3.0, 4.0);
    let k = omega / speed;
    let ends = [
        (Boundary::absorbing(0.0), 0.0),
        (Boundary::hard(), 1.0),
        (Boundary::soft(), -1.0),
        (Boundary::impedance(3.0 * density * speed), 0.5),
        (Boundary::absorption(0.36), 0.8),
        (Boundary::absorption(0.0), 1.0),
        (Boundary::absorption(1.0), 0.0),
    ];
    for (end, reflection) in ends {
        let problem = duct::<D>(3)
            .material(Material::default().speed(speed).density(density))
            .boundary(["xmin"], Boundary::velocity(-1.0))
            .boundary(["xmax"], end);
        let back = reflection * (-2.0 * I * k).exp();
        let expected = density * speed * ((-I * k * 0.4).exp() + back * (I * k * 0.4).exp()) / (1.0 - back);
        for &family in Family::ALL {
            let error = (value(&solve(&problem, &Method::new(family, degree), omega), 0.4) / expected - 1.0).norm();
            assert!(error < tolerance, "{D}D, {family}, reflection {reflection}: {error:e}");
        }
    }
}

#[test]
fn each_wall_reflects_as_its_closed_form_says() {
    check_duct::<2>(6, 1e-6);
    check_duct::<3>(3, 5e-3);
}

#[test]
fn a_plane_wave_crosses_into_another_medium_and_the_layer_takes_its_echo() {
    let mesh = Mesh::cuboid([0.0; 2], [1.0, 0.1], [10, 1]).unwrap().with_cell_group("heavy", |[x, _]| x > 0.6);
    // The end matches the heavy medium, whose impedance is 3, so half the wave comes back from x = 0.6.
    let problem = Problem::new(mesh)
        .material(Material::default().regions(["heavy"]).density(3.0))
        .boundary(["ymin", "ymax"], Boundary::hard())
        .boundary(["xmax"], Boundary::impedance(3.0))
        .layer(Layer::on_sides(0.4, ["xmin"]))
        .source(Source::plane_wave([1.0, 0.0], 1.0));
    let k = 8.0;
    for &family in Family::ALL {
        let recovery = solve(&problem, &Method::new(family, 5), k);
        let at = |x: f64| {
            let place = problem.mesh().locate([x, 0.03])[0];
            recovery.value(place.cell, place.reference)
        };
        assert!((at(0.85) - 1.5 * (-I * k * 0.85).exp()).norm() < 1e-4, "{family}");
        assert!((at(0.45) - (-I * k * 0.45).exp() - 0.5 * (-I * k * 0.75).exp()).norm() < 1e-4, "{family}");
    }
}

#[test]
fn linear_elements_assemble_to_the_five_point_stencil_less_the_mass() {
    let problem = Problem::new(Mesh::cuboid([0.0; 2], [2.0; 2], [2, 2]).unwrap());
    let matrix = discretise(&problem, &Method::fem(1), 3.0).unwrap().assembled_matrix().unwrap();
    // Only the middle vertex is on no absorbing wall.
    let middle = (0..9).find(|&row| matrix.get(row, row).unwrap().im.abs() < 1e-12).unwrap();
    let mut row: Vec<f64> = matrix.outer_view(middle).unwrap().iter().map(|(_, entry)| entry.re).collect();
    row.sort_by(f64::total_cmp);
    let (to_itself, to_neighbour) = (9.0 / 2.0, 9.0 / 12.0);
    let expected = [vec![-1.0 - to_neighbour; 4], vec![-to_neighbour; 2], vec![4.0 - to_itself]].concat();
    assert_eq!(row.len(), expected.len());
    assert!(row.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-13), "{row:?}");
}

#[test]
fn a_refusal_names_its_entry_and_its_quantity() {
    let blame = |problem: Problem<2>, method: Method| {
        let error = discretise(&problem, &method, 1.0).unwrap_err();
        (error.entry(), error.quantity())
    };
    let heavy = duct(1).material(Material::default()).material(Material::default().density(-1.0));
    assert_eq!(blame(heavy, Method::fem(1)), (Some(Entry::Material(1)), Some(Quantity::Density)));
    let shorted = duct(1).boundary(["xmax"], Boundary::impedance(0.0));
    assert_eq!(blame(shorted, Method::fem(1)), (Some(Entry::Boundary(1)), Some(Quantity::Value)));
    for share in [Complex64::from(-0.1), 1.1.into(), 0.5 + 0.1 * I] {
        let lined = duct(1).boundary(["xmax"], Boundary::absorption(share));
        assert_eq!(blame(lined, Method::fem(1)), (Some(Entry::Boundary(1)), Some(Quantity::Value)));
    }
    let no_delta = Method::ldg1(1).with_penalty(Penalty::new(|_| 1.0, |_| 0.0));
    assert_eq!(blame(duct(1), no_delta), (Some(Entry::Penalty), Some(Quantity::Delta)));
    assert_eq!(blame(duct(1).source(Source::point([2.0, 0.0], 1.0)), Method::fem(1)), (Some(Entry::Source(0)), None));
}

#[test]
fn the_band_has_the_outgoing_field_and_the_sources_beyond_it() {
    let open =
        Problem::new(Mesh::cuboid([-1.0; 2], [1.0; 2], [4; 2]).unwrap()).material(Material::default().density(3.0));
    // The cutoff falls from 1 at x = 0.5 to 0 at x = 1.
    let recovery = solve(&open.source(Source::point([0.9, 0.0], 2.0)), &Method::fem(2), 1.0);
    let band = recovery.far_field_band().unwrap();
    assert_eq!(band.inside.iter().filter(|&&inside| inside).count(), 9);
    assert!((band.outer_sources[0].1 - 0.8 * 3.0 * 2.0).norm() < 1e-12);
    assert!((band.field.at([-0.8, 0.11]).unwrap() - value(&recovery, -0.8)).norm() < 1e-12);
}
