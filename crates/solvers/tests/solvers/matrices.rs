use crate::{Random, distance_from_dense};
use faer::Mat;
use helmdg_solvers::{Factor, Options, Solved, SolverError, Strategy, solve};
use num_complex::Complex64;
use sprs::{CsMat, TriMat};

fn sparse(dense: &Mat<Complex64>) -> CsMat<Complex64> {
    let mut triplets = TriMat::new(dense.shape());
    for (row, column) in (0..dense.nrows()).flat_map(|row| (0..dense.ncols()).map(move |column| (row, column))) {
        if dense[(row, column)] != Complex64::ZERO {
            triplets.add_triplet(row, column, dense[(row, column)]);
        }
    }
    triplets.to_csr()
}

fn real<const N: usize>(rows: [[f64; N]; N]) -> CsMat<Complex64> {
    sparse(&Mat::from_fn(N, N, |row, column| rows[row][column].into()))
}

/// Solves as [`solve`] does, and checks that LDLᵀ gave the answer.
fn solve_by_ldlt(matrix: &CsMat<Complex64>, rhs: &[Complex64]) -> Solved {
    let mut factor = Factor::from_matrix(matrix, Options::default()).unwrap();
    let solved = factor.solve(rhs, 1).unwrap();
    assert_eq!(factor.strategy(), Strategy::Ldlt);
    assert_eq!(solve(matrix, rhs).unwrap(), solved);
    solved
}

/// Unconnected parts with interleaved unknowns. A pairing of the unknowns keeps it regular without a diagonal.
fn random_matrix(random: &mut Random, parts: usize, part_size: usize, zero_diagonals: usize) -> Mat<Complex64> {
    let mut matrix = Mat::zeros(parts * part_size, parts * part_size);
    for (part, row) in (0..parts).flat_map(|part| (0..part_size).map(move |row| (part, row))) {
        let diagonal = (random.below(100) >= zero_diagonals).then_some((row, 1.0));
        let others = [(row ^ 1, 3.0), (random.below(part_size), 1.0), (random.below(part_size), 1.0)];
        for (column, size) in others.into_iter().filter(|&(column, _)| column != row).chain(diagonal) {
            let (i, j, value) = (row * parts + part, column * parts + part, Complex64::cis(4.0 * random.real()) * size);
            (matrix[(i, j)], matrix[(j, i)]) = (value, value);
        }
    }
    matrix
}

#[test]
fn random_patterns_match_dense_lu() {
    for seed in 0..60 {
        let mut random = Random::new(seed);
        let (parts, part_size) = (1 + random.below(4), 2 + 2 * random.below(60));
        let zero_diagonals = [0, 50, 100][seed as usize % 3];
        let matrix = random_matrix(&mut random, parts, part_size, zero_diagonals);
        let width = [1, 1, 3, 13][seed as usize % 4];
        let rhs = random.vector(matrix.nrows() * width);
        for strategy in [Strategy::MixedLdlt, Strategy::Ldlt, Strategy::Lu] {
            let mut factor = Factor::from_matrix(&sparse(&matrix), Options::default().strategy(strategy)).unwrap();
            let solved = factor.solve(&rhs, width).unwrap();
            // Where a front has no pivot, one is made up, which may be too small for single precision.
            let needed_double =
                zero_diagonals > 0 && strategy == Strategy::MixedLdlt && factor.strategy() == Strategy::Ldlt;
            assert!(
                factor.strategy() == strategy || needed_double,
                "seed {seed}: {strategy:?} gave way to {:?}",
                factor.strategy()
            );
            let error = distance_from_dense(&matrix, &rhs, &solved.x);
            assert!(error < 1e-8, "seed {seed}, {strategy:?}: {error:e}");
            assert!(solved.residuals.iter().all(|&residual| residual < 1e-10), "seed {seed}: {:?}", solved.residuals);
        }
    }
}

#[test]
fn a_large_dense_front_needs_no_fallback() {
    let mut random = Random::new(1);
    let matrix = random_matrix(&mut random, 1, 2400, 0);
    let rhs = random.vector(2400);
    let mut factor = Factor::from_matrix(&sparse(&matrix), Options::default()).unwrap();
    let solved = factor.solve(&rhs, 1).unwrap();
    assert_eq!(factor.strategy(), Strategy::Ldlt);
    assert!(distance_from_dense(&matrix, &rhs, &solved.x) < 1e-9);
}

#[test]
fn a_zero_diagonal_is_pivoted_round() {
    let solved =
        solve_by_ldlt(&real([[0., 2., 1.], [2., 0., 3.], [1., 3., 0.]]), &[7.0.into(), 11.0.into(), 7.0.into()]);
    assert_eq!(solved.steps, 1);
    assert!(solved.x.iter().zip([1.0, 2.0, 3.0]).all(|(x, expected)| (x - expected).norm() < 1e-14));
}

#[test]
fn rows_may_have_any_scale() {
    let mut random = Random::new(2);
    let matrix = random_matrix(&mut random, 1, 80, 0);
    let scales: Vec<f64> = (0..80).map(|_| 10f64.powf(4.0 * random.real() - 60.0)).collect();
    let rhs = random.vector(80);
    let scaled = Mat::from_fn(80, 80, |row, column| matrix[(row, column)] * (scales[row] * scales[column]));
    let times_scales = |values: &[Complex64]| values.iter().zip(&scales).map(|(v, s)| v * s).collect::<Vec<_>>();
    let solved = solve_by_ldlt(&sparse(&scaled), &times_scales(&rhs));
    assert!(distance_from_dense(&matrix, &rhs, &times_scales(&solved.x)) < 1e-9);
}

#[test]
fn a_long_chain_is_solved() {
    let size = 30_000;
    let mut triplets = TriMat::new((size, size));
    for row in 0..size {
        triplets.add_triplet(row, row, Complex64::new(2.0, 1.0));
        if row > 0 {
            triplets.add_triplet(row, row - 1, -Complex64::ONE);
            triplets.add_triplet(row - 1, row, -Complex64::ONE);
        }
    }
    let rhs: Vec<_> = (0..size).map(|row| Complex64::I + f64::from(row == 0 || row == size - 1)).collect();
    assert!(solve_by_ldlt(&triplets.to_csc(), &rhs).x.iter().all(|x| (x - 1.0).norm() < 1e-12));
}

#[test]
fn singular_systems_are_errors() {
    let consistent = [Complex64::ONE, Complex64::ZERO, -Complex64::ONE];
    let laplacian = real([[0.1, -0.1, 0.], [-0.1, 0.4, -0.3], [0., -0.3, 0.3]]);
    for matrix in [laplacian, real([[1., 0., 0.], [0., 0., 0.], [0., 0., 1.]]), real([[1.; 3]; 3])] {
        for rhs in [consistent, [Complex64::ONE; 3]] {
            assert_eq!(solve(&matrix, &rhs).unwrap_err(), SolverError::Singular);
        }
    }
}

#[test]
fn bad_input_is_named() {
    let (one, identity) = (Complex64::ONE, real([[1., 0.], [0., 1.]]));
    assert_eq!(
        solve(&real([[1., 2.], [0., 1.]]), &[one; 2]).unwrap_err(),
        SolverError::NotSymmetric { row: 0, column: 1 }
    );
    assert_eq!(solve(&CsMat::zero((2, 3)), &[one; 2]).unwrap_err(), SolverError::NotSquare { rows: 2, columns: 3 });
    assert_eq!(solve(&identity, &[one]).unwrap_err(), SolverError::WrongLength { given: 1, expected: 2 });
    assert_eq!(solve(&identity, &[one, f64::NAN.into()]).unwrap_err(), SolverError::NotFinite);
    assert_eq!(solve(&real([[f64::INFINITY]]), &[one]).unwrap_err(), SolverError::NotFinite);
}

#[test]
fn empty_systems_and_zero_right_hand_sides_are_solved() {
    assert!(solve(&CsMat::zero((0, 0)), &[]).unwrap().x.is_empty());
    let solved = solve_by_ldlt(&real([[2.]]), &[Complex64::ZERO]);
    assert_eq!((solved.x[0], solved.residuals[0]), (Complex64::ZERO, 0.0));
}
