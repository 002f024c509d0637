//! The face form is held to the assembled one, which faer's LU solves.

use crate::{I, methods, perturbed_box, unit_box};
use helmdg::{
    Backend, Boundary, Complex64, Family, Field, Layer, Material, Method, Penalty, PlaneWave, Problem, Solver, Source,
    Value,
};
use helmdg_solvers::{Factor, Options, Strategy};

fn distance(found: &[Complex64], expected: &[Complex64]) -> f64 {
    let squares = |values: &mut dyn Iterator<Item = Complex64>| values.map(|value| value.norm_sqr()).sum::<f64>();
    assert_eq!(found.len(), expected.len());
    (squares(&mut found.iter().zip(expected).map(|(a, b)| a - b)) / squares(&mut expected.iter().copied())).sqrt()
}

/// Checks the assembled matrix's symmetry, and returns its solution beside that of the face form.
fn both_solutions<const D: usize>(
    problem: &Problem<D>,
    k: f64,
    method: &Method,
) -> (Vec<Complex64>, helmdg::Solution<D>) {
    let prepared = Solver::new(problem, method).prepare(k).unwrap();
    let (matrix, rhs) = (prepared.matrix().unwrap(), prepared.right_hand_sides().next().unwrap().unwrap());
    assert_eq!(matrix.rows(), prepared.plan().unknowns);
    let largest = matrix.data().iter().map(|value| value.norm()).fold(0.0, f64::max);
    assert!(
        matrix
            .iter()
            .all(|(value, (i, j))| (value - matrix.get(j, i).unwrap_or(&Complex64::ZERO)).norm() < 1e-13 * largest)
    );
    let mut factor = Factor::from_matrix(&matrix, Options::default().strategy(Strategy::Lu)).unwrap();
    (factor.solve(&rhs, 1).unwrap().x, prepared.solve().unwrap())
}

/// Compares the cells that `total` picks.
fn compare<const D: usize>(problem: &Problem<D>, k: f64, method: &Method, total: impl Fn(usize) -> bool) {
    let (assembled, solution) = both_solutions(problem, k, method);
    let fields =
        [solution.field()].into_iter().chain(solution.flux().iter().filter(|_| method.family() == Family::Ldg2));
    let cells = (0..problem.mesh().cell_count()).filter(|&cell| total(cell));
    let found: Vec<_> = cells
        .clone()
        .flat_map(|cell| fields.clone().flat_map(move |field| field.coefficients(cell)))
        .copied()
        .collect();
    let size = assembled.len() / problem.mesh().cell_count();
    let expected: Vec<_> = cells.flat_map(|cell| &assembled[cell * size..][..size]).copied().collect();
    let error = distance(&found, &expected);
    assert!(error < 1e-10, "{D}D, {} of degree {}: {error:e}", method.family(), method.degree());
}

fn penalties() -> [Penalty; 5] {
    [
        Penalty::paper(),
        Penalty::upwind(),
        Penalty::new(|face| face.k / 2.0, |face| 1.000000001 / (2.0 * face.k)),
        Penalty::new(|face| 30.0 / face.h, |_| 0.1),
        Penalty::new(|face| 1.0 + (face.index % 3) as f64, |face| if face.centre[0] > 0.0 { 0.25 } else { face.h }),
    ]
}

fn compare_on_the_papers_problem<const D: usize>(m: usize, degrees: &[usize]) {
    let problem = Problem::new(perturbed_box::<D>(m, 1.0)).exact(PlaneWave::new(7.0, [1.0; D]).unwrap());
    for (&degree, penalty) in degrees.iter().flat_map(|degree| penalties().map(|penalty| (degree, penalty))) {
        compare(&problem, 7.0, &Method::ldg1(degree).with_penalty(penalty.clone()), |_| true);
        compare(&problem, 7.0, &Method::ldg2(degree).with_penalty(penalty), |_| true);
    }
}

#[test]
fn ldg_face_forms_equal_the_assembled_ones() {
    compare_on_the_papers_problem::<2>(3, &[1, 2, 5]);
    compare_on_the_papers_problem::<3>(2, &[1, 2]);
}

#[test]
fn they_are_equal_with_materials_walls_and_waves() {
    let mesh = unit_box::<2>(4).with_cell_group("core", |[x, y]| x.abs() < 0.25 && y.abs() < 0.25);
    let core = mesh.groups().iter().find(|group| group.name() == "core").unwrap().members().to_vec();
    let problem = Problem::new(mesh)
        .material(Material::default().regions(["core"]).speed(0.7).density(3.0).loss(0.1))
        .boundary(["xmin"], Boundary::dirichlet(Value::at(|[_, y]| y + I)))
        .boundary(["ymin"], Boundary::impedance(Value::at(|[x, _]| 2.0 + x + I)))
        .source(Source::point([0.1, 0.0], 1.0));
    for method in [Method::ldg1(3), Method::ldg2(3), Method::ldg2(2).with_penalty(Penalty::paper())] {
        compare(&problem, 5.0, &method, |_| true);
        compare(&problem.clone().source(Source::plane_wave([1.0, 2.0], I)), 5.0, &method, |cell| {
            core.contains(&(cell as u32))
        });
    }
}

#[test]
fn they_are_equal_for_a_faint_scatterer_and_a_small_cavity() {
    let mesh = unit_box::<2>(4).with_cell_group("core", |[x, y]| x.abs() < 0.25 && y.abs() < 0.25);
    let faint = Problem::new(mesh).material(Material::default().regions(["core"]).speed(1.02).density(1.04));
    let cavity = faint.clone().boundary(["xmin", "xmax", "ymin", "ymax"], Boundary::impedance(50.0));
    for method in [Method::ldg1(3), Method::ldg2(3)] {
        compare(&cavity.clone().source(Source::point([0.1, 0.0], 1.0)), 0.15, &method, |_| true);

        let (assembled, solution) =
            both_solutions(&faint.clone().source(Source::plane_wave([0.6, 0.8], 1.0)), 5.0, &method);
        let size = assembled.len() / solution.mesh().cell_count();
        let scattered = Field::from_cells(solution.mesh().clone(), 3, |cell, target| {
            target.copy_from_slice(&assembled[cell * size..][..target.len()])
        });
        let expected = scattered.at([0.1, 0.05]).unwrap() + Complex64::cis(-0.5);
        crate::assert_close(solution.at([0.1, 0.05]).unwrap(), expected, 1e-11, &method);
    }
}

#[test]
fn they_are_equal_in_the_layer_for_method_two() {
    let problem = Problem::new(unit_box::<2>(4)).layer(Layer::boxed(0.25)).source(Source::point([0.1, 0.0], 1.0));
    compare(&problem, 9.0, &Method::ldg2(3), |_| true);
}

#[test]
fn conforming_elements_equal_their_assembled_form() {
    let problem = Problem::new(perturbed_box::<3>(2, 2.0)).exact(PlaneWave::new(4.0, [1.0; 3]).unwrap());
    let (assembled, solution) = both_solutions(&problem, 4.0, &Method::fem(3));
    let (mesh, basis) = (problem.mesh(), helmdg::fem_core::Basis::<3>::nodal(3));
    let numbering = helmdg::fem_core::NodeNumbering::new(mesh, 3, |_| false);
    let start = |group: u32| numbering.group_sizes()[..group as usize].iter().sum::<u32>() as usize;
    let mut found = vec![Complex64::ZERO; assembled.len()];
    for cell in 0..mesh.cell_count() {
        let unknowns = numbering.cell_groups(cell).iter().flat_map(|&group| start(group)..start(group + 1));
        unknowns.zip(basis.nodes()).for_each(|(unknown, &node)| found[unknown] = solution.field().in_cell(cell, node));
    }
    assert!(distance(&found, &assembled) < 1e-10);
}

#[test]
fn back_ends_and_threads_agree() {
    let problem = Problem::new(perturbed_box::<2>(24, 3.0)).source(Source::point([0.1, 0.2], 1.0));
    for method in methods(2) {
        let value = |backend, threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| Solver::new(&problem, &method).backend(backend).prepare(20.0)?.solve()?.at([-0.3, 0.1]))
                .unwrap()
        };
        crate::assert_close(value(Backend::Ldlt, 3), value(Backend::Ldlt, 1), 1e-14, "threads");
        crate::assert_close(value(Backend::Lu, 2), value(Backend::Ldlt, 1), 1e-11, "LU");
    }
}

#[test]
fn a_rank_one_coupling_halves_the_face_unknowns() {
    let problem = Problem::new(unit_box::<2>(4));
    let unknowns = |method: Method| Solver::new(&problem, &method).prepare(7.3).unwrap().plan().system_unknowns;
    let interior_edges = 40;
    assert_eq!(unknowns(Method::ldg2(1).with_penalty(Penalty::paper())), 4 * interior_edges);
    assert_eq!(unknowns(Method::ldg1(1).with_penalty(Penalty::paper())), 3 * interior_edges);
    assert_eq!(unknowns(Method::ldg2(1)), 2 * interior_edges);
    assert_eq!(unknowns(Method::ldg1(2)), 3 * interior_edges);
}
