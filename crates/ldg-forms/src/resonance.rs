//! How near a closed domain is to one of its eigenfrequencies, by one step of inverse iteration.

use crate::algebra::{apply, simplices_in_a_box};
use crate::load::Load;
use crate::own_field::OwnField;
use crate::terms::{CellLoad, Media};
use crate::unknowns::SolutionColumn;
use helmdg_mesh::determinant;
use num_complex::Complex64;

/// |ω − ω₀|/ω for the mode that dominates a field.
pub(crate) fn distance<const D: usize, E>(
    field: OwnField<'_, D>,
    solve: impl FnOnce(&[Complex64]) -> Result<Vec<Complex64>, E>,
) -> Result<f64, E> {
    let values = solve(&mass_load(field))?;
    assert_eq!(values.len(), field.form.size(), "`solve` must return one solution");
    let solution = SolutionColumn { values: &values, column: 0, width: 1 };
    let response = OwnField { form: field.form, load: &Load::foreign(), solution };
    // The response is larger than u by ω²/|ω² − ω₀²|.
    Ok(mass_norm(field) / mass_norm(response) / 2.0)
}

/// The right-hand side for f ≈ (|κ|²/ρ) u.
fn mass_load<const D: usize>(field: OwnField<'_, D>) -> Vec<Complex64> {
    let media = field.media();
    let mut rhs = vec![Complex64::ZERO; field.form.size()];
    for cell in 0..media.cells.len() {
        let mut values = field.values(cell);
        if let Some(change) = media.scheme.element(cell).rules.basis().to_orthonormal() {
            values = apply(change.transpose(), &values);
        }
        let weight = mass_weight(media, cell);
        values.iter_mut().for_each(|value| *value *= weight);
        // A load without a known part is never refused.
        let values =
            field.form.unknowns.block_load(cell, &CellLoad { values, ..CellLoad::default() }).unwrap_or_default();
        field.form.cell_unknowns(cell).zip(values).for_each(|(unknown, value)| rhs[unknown] += value);
    }
    rhs
}

/// The norm of u with the same weight.
fn mass_norm<const D: usize>(field: OwnField<'_, D>) -> f64 {
    let media = field.media();
    let mean_square = |cell| field.values(cell).iter().map(Complex64::norm_sqr).sum::<f64>();
    (0..media.cells.len()).map(|cell| mass_weight(media, cell) * mean_square(cell)).sum::<f64>().sqrt()
}

/// The volume times |κ|²/ρ.
fn mass_weight<const D: usize>(media: &Media<D>, cell: usize) -> f64 {
    let medium = media.cells[cell].medium;
    let jacobian = media.mesh().jacobian(cell, [1.0 / (D + 1) as f64; D]);
    medium.kappa.norm_sqr() * medium.lightness_size() * determinant(&jacobian).abs() / simplices_in_a_box(D)
        * media.domain().cell_ring(cell)
}
