//! A degree for each cell.

use crate::{I, assert_close, bent_box, hankel, methods, perturbed_box, polynomial, unit_box};
use helmdg::{Boundary, Complex64, Error, FormError, Layer, Material, Mesh, Method, Problem, Solver, Source, solve};
use helmdg_solvers::{Factor, Options};

/// From `lowest` to `highest`, with no pattern.
fn scattered<const D: usize>(problem: &Problem<D>, method: Method, lowest: usize, highest: usize) -> Method {
    let degree = |cell: usize| lowest + (cell * cell * 7 + cell / 3) % 101 % (highest + 1 - lowest);
    method.with_cell_degrees((0..problem.mesh().cell_count()).map(degree))
}

fn reproduces_a_polynomial<const D: usize>(cells: usize, lowest: usize, highest: usize) {
    let problem = Problem::new(perturbed_box::<D>(cells, 1.0)).exact(polynomial::<D>(lowest));
    let problem = problem.boundary(["xmin"], Boundary::soft()).boundary(["ymax"], Boundary::hard());
    for method in methods(1) {
        let solution = solve(&problem, 3.0, &scattered(&problem, method, lowest, highest)).unwrap();
        let degrees: Vec<_> = (0..problem.mesh().cell_count()).map(|cell| solution.cell_degree(cell)).collect();
        assert!(degrees.contains(&lowest) && degrees.contains(&highest) && solution.method().degree() == highest);
        let errors = solution.errors().unwrap().relative();
        assert!(errors.l2 < 1e-11 && errors.flux < 1e-9, "{D}D, {}: {errors:?}", solution.method().family());
    }
}

#[test]
fn polynomials_of_the_lowest_degree_are_reproduced() {
    reproduces_a_polynomial::<2>(4, 1, 5);
    reproduces_a_polynomial::<2>(4, 4, 12);
    reproduces_a_polynomial::<3>(2, 1, 4);
    reproduces_a_polynomial::<3>(2, 3, 6);
}

#[test]
fn conforming_elements_stay_continuous() {
    let problem = Problem::new(bent_box::<3>(2, 2)).source(Source::point([0.1, 0.2, 0.0], 1.0));
    let solution = solve(&problem, 4.0, &scattered(&problem, Method::fem(1), 1, 6)).unwrap();
    let mesh = problem.mesh();
    for face in (0..mesh.face_count()).filter(|&face| !mesh.is_outer(face)) {
        let (first, second) = mesh.face_sides(face);
        let [a, b] = [first, second.unwrap()].map(|side| {
            let mut weights = vec![0.2, 0.3, 0.5];
            weights.insert(side.local_face, 0.0);
            solution.field().in_cell(side.cell, [weights[1], weights[2], weights[3]])
        });
        assert_close(a, b, 1e-11, face);
    }
}

#[test]
fn the_face_form_equals_the_assembled_one() {
    let problem = Problem::new(perturbed_box::<2>(3, 2.0)).boundary(["xmin"], Boundary::dirichlet(I));
    let problem = problem.source(Source::point([0.1, 0.0], 1.0));
    for method in methods(1) {
        let prepared = Solver::new(&problem, &scattered(&problem, method, 1, 4)).prepare(5.0).unwrap();
        let mut factor = Factor::from_matrix(&prepared.matrix().unwrap(), Options::default()).unwrap();
        let assembled = factor.solve(&prepared.right_hand_sides().next().unwrap().unwrap(), 1).unwrap().x;
        let solution = prepared.solve().unwrap();
        assert_eq!(assembled.len(), solution.unknowns());
        // The last cell's u, or the value at a vertex that is not fixed.
        let last = problem.mesh().cell_count() - 1;
        let degree = solution.cell_degree(last);
        let expected = match solution.method().family() {
            helmdg::Family::Fem => solution.field().in_cell(last, [0.0; 2]),
            _ => solution.field().coefficients(last)[(degree + 1) * (degree + 2) / 2 - 1],
        };
        assert!(assembled.iter().any(|value| (value - expected).norm() < 1e-9 * expected.norm()), "{solution:?}");
    }
}

#[test]
fn curved_cells_a_layer_and_the_far_field_take_them() {
    let (k, at) = (9.0, [0.1, 0.05]);
    let bulge = |[x, y]: [f64; 2]| [x + 0.03 * (1.0 - x * x) * (3.0 * y).sin(), y];
    let mesh = Mesh::cuboid([-1.0; 2], [1.0; 2], [12; 2]).unwrap().curved(3, bulge).unwrap();
    let problem = Problem::new(mesh).layer(Layer::boxed(0.4)).source(Source::point(at, 4.0 * I));
    for method in methods(1) {
        let solution = solve(&problem, k, &scattered(&problem, method, 5, 8)).unwrap();
        assert_close(solution.at([-0.4, 0.05]).unwrap(), hankel(0, 0.5 * k), 1e-4, &solution);
        let far = (2.0 * I / (std::f64::consts::PI * k)).sqrt() * Complex64::cis(k * at[0]);
        assert_close(solution.far_field(&[[1.0, 0.0]]).unwrap()[0], far, 1e-4, &solution);
    }
}

#[test]
fn ports_sheets_and_periods_take_them() {
    let (k, impedance) = (6.0, Complex64::new(1.0, 2.0));
    let mesh = unit_box::<2>(4).with_face_group("sheet", |[x, _]| x.abs() < 1e-9);
    let sheet = Problem::new(mesh).boundary(["sheet"], Boundary::transfer_impedance(impedance));
    let duct = sheet.clone().boundary(["ymin", "ymax"], Boundary::hard());
    let duct = duct.boundary(["xmin"], Boundary::port(1.0)).boundary(["xmax"], Boundary::port(0.0));
    let panel = sheet.boundary(["ymin", "ymax"], Boundary::periodic()).source(Source::plane_wave([1.0, 0.0], 1.0));
    let passed = 2.0 / (2.0 + impedance);
    for method in methods(1) {
        let [in_duct, behind_panel] = [&duct, &panel].map(|problem| {
            solve(problem, k, &scattered(problem, method.clone(), 5, 8)).unwrap().at([0.3, 0.1]).unwrap()
        });
        assert_close(in_duct, passed * Complex64::cis(-0.8 * k), 1e-5, &method);
        assert_close(behind_panel, passed * Complex64::cis(-0.3 * k), 1e-5, &method);
    }
}

#[test]
fn a_wave_enters_another_fluid_across_them() {
    let mesh = Mesh::cuboid([-1.0, 0.0], [1.0, 0.5], [8, 2]).unwrap().with_cell_group("slab", |[x, _]| x.abs() < 0.5);
    let problem = Problem::new(mesh).material(Material::default().regions(["slab"]).density(3.0));
    let problem = problem.boundary(["ymin", "ymax"], Boundary::hard()).source(Source::plane_wave([1.0, 0.0], 1.0));
    let k = 4.0f64;
    let passed = Complex64::cis(k) / (k.cos() + I * (3.0 + 1.0 / 3.0) / 2.0 * k.sin());
    for method in methods(1) {
        let solution = solve(&problem, k, &scattered(&problem, method, 5, 8)).unwrap();
        assert_close(solution.at([0.8, 0.2]).unwrap(), passed * Complex64::cis(-0.8 * k), 1e-6, &solution);
    }
}

#[test]
fn a_list_that_does_not_fit_is_refused() {
    let problem = Problem::new(unit_box::<2>(1));
    let refusal = |degrees: &[usize]| solve(&problem, 1.0, &Method::default().with_cell_degrees(degrees.to_vec()));
    assert!(matches!(refusal(&[2, 3, 4]), Err(Error::Problem(FormError::DegreeCount { degrees: 3, cells: 2, .. }))));
    assert!(matches!(refusal(&[0, 3]), Err(Error::Problem(FormError::Degree { degree: 0, .. }))));
    assert!(matches!(refusal(&[2, 300]), Err(Error::Problem(FormError::Degree { .. }))));
}
