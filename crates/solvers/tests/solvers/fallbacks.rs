//! Matrices that one strategy cannot solve, and which strategy then answers.

use helmdg_solvers::{Analysis, Blocks, Factor, Options, Pattern, SolverError, Strategy};
use num_complex::Complex64;

/// The factor of one dense element with these entries at each row and column.
fn dense(size: usize, entry: fn(usize, usize) -> f64, options: Options) -> Result<Factor<impl Blocks>, SolverError> {
    let mut pattern = Pattern::new([size]);
    pattern.add_element([0], None);
    let blocks = move |_: usize, block: &mut [Complex64]| {
        block.iter_mut().enumerate().for_each(|(at, value)| *value = entry(at / size, at % size).into());
    };
    Factor::new(Analysis::new(pattern)?, blocks, options)
}

fn single_precision() -> Options {
    Options::default().strategy(Strategy::MixedLdlt)
}

#[test]
fn a_pivot_that_single_precision_loses_falls_back_to_double() {
    const TINY: f64 = 1.0 / (1 << 30) as f64;
    let entry = |row, column| if row == 1 && column == 1 { 1.0 + TINY } else { 1.0 };
    let mut factor = dense(2, entry, single_precision()).unwrap();
    let solved = factor.solve(&[Complex64::ZERO, TINY.into()], 1).unwrap();
    assert_eq!(factor.strategy(), Strategy::Ldlt);
    assert!((solved.x[1] - 1.0).norm() < 1e-6);
}

/// Hilbert's matrix of this size has the condition number 1.5e10.
const HILBERT_SIZE: usize = 8;

fn hilbert(row: usize, column: usize) -> f64 {
    1.0 / (row + column + 1) as f64
}

#[test]
fn refinement_that_stalls_in_single_precision_falls_back_to_double() {
    let mut factor = dense(HILBERT_SIZE, hilbert, single_precision()).unwrap();
    assert_eq!(factor.strategy(), Strategy::MixedLdlt);
    let mut rhs = [Complex64::ZERO; HILBERT_SIZE];
    rhs[0] = Complex64::ONE;
    let solved = factor.solve(&rhs, 1).unwrap();
    assert_eq!(factor.strategy(), Strategy::Ldlt);
    // The first entry of the inverse is n².
    assert!((solved.x[0] - 64.0).norm() < 1e-4);
}

/// As many rows as LDLᵀ searches for a pivot.
const HALF: usize = 16;
const COUPLING: f64 = 1e-5;

/// [[0, εI], [εI, I]]: the first half offers no pivot, and ε is too small for refinement to undo a made-up one.
fn saddle(row: usize, column: usize) -> f64 {
    match row.abs_diff(column) {
        0 if row >= HALF => 1.0,
        HALF => COUPLING,
        _ => 0.0,
    }
}

#[test]
fn a_pivot_beyond_the_reach_of_ldlt_falls_back_to_lu() {
    let rhs: Vec<Complex64> =
        (0..2 * HALF).map(|row| if row < HALF { COUPLING } else { 1.0 + COUPLING }.into()).collect();
    for options in [Options::default(), single_precision()] {
        let mut factor = dense(2 * HALF, saddle, options).unwrap();
        let solved = factor.solve(&rhs, 1).unwrap();
        assert_eq!(factor.strategy(), Strategy::Lu);
        assert!(solved.x.iter().all(|x| (x - 1.0).norm() < 1e-9));
    }
}

#[test]
fn the_memory_limit_rules_out_lu() {
    assert!(dense(2 * HALF, saddle, Options::default().memory_limit(0)).is_err());
}

#[test]
fn a_stall_that_the_memory_limit_leaves_unmended_is_not_called_singular() {
    let rhs = [Complex64::ONE; HILBERT_SIZE];
    let solve = |limit| dense(HILBERT_SIZE, hilbert, single_precision().memory_limit(limit))?.solve(&rhs, 1);
    let Err(SolverError::SinglePrecisionStalled { missing, .. }) = solve(100) else { panic!("{:?}", solve(100)) };
    assert!(solve(100 + missing - 1).is_err());
    // The first row of the inverse sums to −n.
    assert!((solve(100 + missing).unwrap().x[0] + 8.0).norm() < 1e-4);

    let lost_pivot = |row, column| if row == 1 && column == 1 { 1.0 + 1e-9 } else { 1.0 };
    let error = dense(2, lost_pivot, single_precision().memory_limit(0)).err();
    assert!(matches!(error, Some(SolverError::SinglePrecisionStalled { .. })), "{error:?}");
}
