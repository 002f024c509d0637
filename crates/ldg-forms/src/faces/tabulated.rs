//! The block of a straight cell with constant coefficients, as a sum of reference matrices. It is cheaper to make
//! again than to store.

use crate::Discretisation;
use crate::Family;
use crate::algebra::dot;
use helmdg_fem_core::face_direction;
use helmdg_mesh::{determinant, inverse};
use num_complex::Complex64;

/// The geometry of a straight cell. Arrays over its faces have room for four.
pub(crate) struct StraightCell<const D: usize> {
    /// `inverse[a][c]` is ∂ξₐ/∂x_c.
    pub inverse: [[f64; D]; D],
    pub volume: f64,
    pub normals: [[f64; D]; 4],
    pub areas: [f64; 4],
    /// The z of z⟨u, v⟩ on each face.
    own_terms: [Complex64; 4],
    /// The faces that have a û of their own, as a bit set.
    pub lifted_faces: usize,
}

impl<const D: usize> StraightCell<D> {
    #[inline(always)]
    pub fn new(equations: &Discretisation<D>, cell: usize) -> Self {
        let jacobian = equations.scheme.mesh().jacobian(cell, [0.0; D]);
        let (inverse, volume) = (inverse(&jacobian), determinant(&jacobian).abs() / if D == 2 { 2.0 } else { 6.0 });
        let (normals, areas, own_terms) = ([[0.0; D]; 4], [0.0; 4], [Complex64::ZERO; 4]);
        let mut this = Self { inverse, volume, normals, areas, own_terms, lifted_faces: 0 };
        for face in 0..=D {
            let outward: [f64; D] = std::array::from_fn(|c| dot(face_direction(face), inverse.map(|row| row[c])));
            let (length, (z, lifted)) = (dot(outward, outward).sqrt(), equations.own_term(cell, face));
            (this.normals[face], this.areas[face]) = (outward.map(|x| x / length), D as f64 * volume * length);
            this.own_terms[face] = z.unwrap_or_default();
            this.lifted_faces |= usize::from(lifted) << face;
        }
        this
    }
}

impl<const D: usize> Discretisation<D> {
    /// Writes the block, with the cell's scale in it for LDG but not for conforming elements.
    pub(crate) fn fill_tabulated(&self, cell: usize, block: &mut [Complex64]) {
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || {
                let (geometry, size) = (StraightCell::new(self, cell), block.len().isqrt());
                let conforming = self.scheme.numbering.is_some();
                self.fill_cell_rows(
                    cell,
                    &geometry,
                    if conforming { 1.0 } else { self.cells[cell].scale },
                    block,
                    size,
                );
                if !conforming {
                    self.fill_face_rows(cell, &geometry, block, size);
                }
            },
        )
    }

    /// The u–u part: (1/ρ)(stiffness − κ² mass) + Σ z⟨u, v⟩.
    #[inline(always)]
    fn fill_cell_rows(
        &self,
        cell: usize,
        geometry: &StraightCell<D>,
        scale: f64,
        block: &mut [Complex64],
        size: usize,
    ) {
        let (tables, medium) = (&self.scheme.tables, self.cells[cell].medium);
        let (count, lifted, weight) = (
            tables.cell_size,
            tables.lifted(geometry.lifted_faces),
            medium.lightness * geometry.volume * scale * scale,
        );
        let (pairs, mass) = (D * (D + 1) / 2, -medium.kappa * medium.kappa * weight);
        let mut metric = [0.0; 6];
        for a in 0..D {
            for b in 0..=a {
                metric[a * (a + 1) / 2 + b] = weight * dot(geometry.inverse[a], geometry.inverse[b]);
            }
        }
        let own: [Complex64; 4] =
            std::array::from_fn(|face| geometry.own_terms[face] * (geometry.areas[face] * scale * scale));
        let has_face_terms = own.iter().any(|&z| z != Complex64::ZERO);
        for column in 0..count {
            let (target, rows) = (&mut block[column * size..][..count], column * count..(column + 1) * count);
            let stiffness: [&[f64]; 6] =
                std::array::from_fn(|pair| &lifted.stiffness[pair.min(pairs - 1)][rows.clone()][..count]);
            let faces: [&[f64]; 4] =
                std::array::from_fn(|face| &tables.face_masses[face.min(D)][rows.clone()][..count]);
            for row in 0..count {
                let mut sum = Complex64::ZERO;
                for pair in 0..pairs {
                    sum.re += metric[pair] * stiffness[pair][row];
                }
                if has_face_terms {
                    for face in 0..=D {
                        sum += own[face] * faces[face][row];
                    }
                }
                target[row] = sum;
            }
            match &tables.mass {
                Some(table) => target.iter_mut().zip(&table[rows]).for_each(|(sum, entry)| *sum += mass * entry),
                None => target[column] += mass,
            }
        }
    }

    /// The u–λ and λ–λ parts.
    #[inline(always)]
    fn fill_face_rows(&self, cell: usize, geometry: &StraightCell<D>, block: &mut [Complex64], size: usize) {
        let (tables, data) = (&self.scheme.tables, &self.cells[cell]);
        let (count, lifted, lightness) =
            (tables.cell_size, tables.lifted(geometry.lifted_faces), data.medium.lightness);
        let bands: [_; 4] =
            std::array::from_fn(|face| (face <= D).then(|| self.coupling(cell, face)).flatten().map(|c| c.bands()));
        let roots = geometry.areas.map(f64::sqrt);
        let mut column = count;
        for (face, band) in
            bands.iter().enumerate().flat_map(|(face, bands)| bands.iter().flatten().map(move |band| (face, band)))
        {
            let (of_value, of_flux) =
                (band.value * (roots[face] * data.scale), band.flux * (roots[face] * data.scale * lightness));
            let normal: [f64; D] = geometry.inverse.map(|row| dot(row, geometry.normals[face]));
            let of_lifting = band.flux * (roots[face] * lightness / geometry.volume);
            for mode in band.modes.clone() {
                let (target, own_rows) = block[column * size..][..size].split_at_mut(count);
                let trace = &tables.traces[face].col_as_slice(mode)[..count];
                let fluxes: [&[f64]; D] = std::array::from_fn(|a| &lifted.fluxes[face][a].col_as_slice(mode)[..count]);
                for row in 0..count {
                    target[row] =
                        of_value * trace[row] + of_flux * (0..D).map(|a| normal[a] * fluxes[a][row]).sum::<f64>();
                }
                if self.scheme.method.family() == Family::Ldg2 {
                    let mut rows = &mut own_rows[..];
                    for (other, other_bands) in bands.iter().enumerate() {
                        for other_band in other_bands.iter().flatten() {
                            let factor = of_lifting
                                * other_band.flux
                                * (roots[other] * dot(geometry.normals[face], geometry.normals[other]));
                            let products =
                                &tables.trace_products[other][face].col_as_slice(mode)[other_band.modes.clone()];
                            let (part, rest) = rows.split_at_mut(products.len());
                            part.iter_mut().zip(products).for_each(|(entry, product)| *entry = factor * product);
                            rows = rest;
                        }
                    }
                } else {
                    own_rows.fill(Complex64::ZERO);
                }
                // Each of the two cells brings half of the face's −sλ.
                own_rows[column - count] -= band.sign / 2.0;
                column += 1;
            }
        }
        for first in (count..size).step_by(4) {
            for column in 0..count {
                for row in first..(first + 4).min(size) {
                    block[column * size + row] = block[row * size + column];
                }
            }
        }
    }
}
