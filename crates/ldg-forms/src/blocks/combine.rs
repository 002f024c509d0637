//! Linear combinations of reference matrices, in vector arithmetic.

use num_complex::Complex64;
use pulp::Simd;

/// Writes one `column` of Σ factor·table, for tables of `rows` rows, to the start of `target`. It may also write to the
/// few entries after those, so columns must be filled in order.
#[inline(always)]
pub(super) fn combine<S: Simd>(
    simd: S,
    target: &mut [Complex64],
    rows: usize,
    column: usize,
    real_terms: &[(f64, &[f64])],
    complex_terms: &[(Complex64, &[f64])],
) {
    let lanes = S::F64_LANES;
    let mut row = 0;
    while row < rows {
        let first = column * rows + row;
        let [mut re, mut im] = [simd.splat_f64s(0.0); 2];
        for &(factor, table) in real_terms {
            re = simd.mul_add_e_f64s(simd.splat_f64s(factor), load::<S>(&table[first..]), re);
        }
        for &(factor, table) in complex_terms {
            let entries = load::<S>(&table[first..]);
            re = simd.mul_add_e_f64s(simd.splat_f64s(factor.re), entries, re);
            im = simd.mul_add_e_f64s(simd.splat_f64s(factor.im), entries, im);
        }
        let parts = [re, im];
        let (re, im) = bytemuck::cast_slice::<_, f64>(&parts).split_at(lanes);
        match target.get_mut(row..row + lanes) {
            Some(whole) => (0..lanes).for_each(|lane| whole[lane] = Complex64::new(re[lane], im[lane])),
            None => (row..rows).for_each(|at| target[at] = Complex64::new(re[at - row], im[at - row])),
        }
        row += lanes;
    }
}

#[inline(always)]
fn load<S: Simd>(values: &[f64]) -> S::f64s {
    let (vectors, _) = S::as_simd_f64s(&values[..S::F64_LANES]);
    vectors[0]
}
