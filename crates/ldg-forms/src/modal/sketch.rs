//! A few numbers that depend on the frequency in every way that the matrix does, at a small part of its cost.

use crate::algebra::scattered;
use crate::discretisation::Discretisation;
use crate::error::FormError;
use crate::parallel::try_map;
use crate::physics::Medium;
use crate::terms::Terms;
use num_complex::Complex64;

/// Sums of each kind. One with random weights would do, but for chance.
const SUMS: usize = 3;
/// Modes of a port that are this near to its last one add only rounding to the matrix.
const LIKE_THE_LAST: f64 = 1e-4;

/// Sums of the coefficients in which the matrix of a [`Tuning`](crate::Tuning) is linear, with real weights that look
/// random. Outside the stable API.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, Default)]
pub struct Sketch {
    /// Of 1/ρ.
    pub lightness: [Complex64; SUMS],
    /// Of κ²/ρ.
    pub mass: [Complex64; SUMS],
    /// Of the z of walls.
    pub walls: [Complex64; SUMS],
    /// Of the 1/y of sheets, and the √(z − z_last) of ports.
    pub links: [Complex64; SUMS],
}

impl Sketch {
    /// That of some equations.
    pub fn of<const D: usize>(equations: &Discretisation<D>) -> Result<Self, FormError> {
        let terms = &equations.form.terms;
        let mut sketch = Self::default();
        let cells = try_map(terms.media.cells.len(), |cell| of_cell(terms, cell))?;
        for (cell, [lightness, mass, walls, sheets]) in cells.into_iter().enumerate() {
            add(&mut sketch.lightness, cell, lightness);
            add(&mut sketch.mass, cell, mass);
            add(&mut sketch.walls, cell, walls);
            add(&mut sketch.links, cell, sheets);
        }
        for (port, (duct, tuned)) in terms.media.ducts.iter().zip(&terms.media.reference().ducts).enumerate() {
            let eigenvalues = &duct.modes.eigenvalues;
            let last = eigenvalues[eigenvalues.len() - 1];
            for mode in (0..eigenvalues.len()).filter(|&mode| last - eigenvalues[mode] > LIKE_THE_LAST * last) {
                let change = (duct.coefficients[mode] - duct.local_coefficient())
                    / (tuned.coefficients[mode] - tuned.local_coefficient());
                // The i says that a port takes energy.
                add(&mut sketch.links, port + 1000 * mode, Complex64::I * change.sqrt());
            }
        }
        Ok(sketch)
    }

    /// Its four kinds of sums.
    pub fn kinds(&self) -> [[Complex64; SUMS]; 4] {
        [self.lightness, self.mass, self.walls, self.links]
    }
}

/// A cell's value of each kind, in the units of its tuning.
fn of_cell<const D: usize>(terms: &Terms<D>, cell: usize) -> Result<[Complex64; 4], FormError> {
    let media = &terms.media;
    let points;
    let inside = match media.domain().has_constant_material(cell) {
        true => &[media.cells[cell].medium][..],
        false => {
            points = media.domain().media(media.omega, cell, &media.scheme.cell_rule(cell).on(cell).points)?;
            &points
        }
    };
    let lightness = media.reference().cells[cell].medium.lightness_size();
    let k = media.reference().wavenumber(cell);
    let mut walls = Complex64::ZERO;
    let mut sheets = Complex64::ZERO;
    for side in media.domain().walls(cell).filter(|side| !side.kind.is_fixed()) {
        let values = terms.wall_coefficients(side)?.into_iter().map(|value| value / (lightness * k));
        match side.kind.is_sheet() {
            true => sheets += weight(side.face) * mean(values.map(|admittance| admittance.inv())),
            false => walls += weight(side.face) * mean(values),
        }
    }
    Ok([
        mean(inside.iter().map(|medium| medium.lightness)) / lightness,
        mean(inside.iter().map(Medium::mass)) / (lightness * k * k),
        walls,
        sheets,
    ])
}

fn add(sums: &mut [Complex64; SUMS], index: usize, value: Complex64) {
    sums.iter_mut().enumerate().for_each(|(sum, total)| *total += (weight(SUMS * index + sum) - 0.9) * value);
}

/// With uneven weights.
fn mean(values: impl ExactSizeIterator<Item = Complex64>) -> Complex64 {
    let total: f64 = (0..values.len()).map(weight).sum();
    values.enumerate().map(|(index, value)| weight(index) * value).sum::<Complex64>() / total
}

/// Between ½ and 3/2.
fn weight(index: usize) -> f64 {
    1.0 + scattered(index as u64) / 2.0
}
