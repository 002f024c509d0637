//! The block of a straight cell with constant coefficients, as a sum of reference matrices. It is cheaper to make
//! again than to store.

use super::coupling::THETA;
use crate::Discretisation;
use crate::Family;
use crate::algebra::dot;
use helmdg_fem_core::face_direction;
use helmdg_mesh::{determinant, inverse};
use num_complex::Complex64;
use pulp::{Simd, WithSimd};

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
        let fill = Fill { equations: self, cell, size: (block.len() as f64).sqrt() as usize, block };
        match pulp::Arch::new() {
            // The columns of linear elements fill only half of the widest vector.
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V4(widest) if self.scheme.cell_size() <= 4 => Simd::vectorize(*widest, fill),
            arch => arch.dispatch(fill),
        }
    }
}

struct Fill<'a, const D: usize> {
    equations: &'a Discretisation<D>,
    cell: usize,
    block: &'a mut [Complex64],
    size: usize,
}

impl<const D: usize> WithSimd for Fill<'_, D> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let geometry = StraightCell::new(self.equations, self.cell);
        if self.equations.scheme.numbering.is_some() {
            self.cell_columns(simd, &geometry, 1.0);
        } else {
            self.cell_columns(simd, &geometry, self.equations.cells[self.cell].scale);
            self.face_columns(simd, &geometry);
        }
    }
}

/// Writes Σ factor·table, from entry `first` of the tables, to the first `count` entries of `target`. It may also
/// write to the few entries after those, so columns must be filled in order.
#[inline(always)]
fn combine<S: Simd>(
    simd: S,
    (target, count): (&mut [Complex64], usize),
    first: usize,
    real_terms: &[(f64, &[f64])],
    complex_terms: &[(Complex64, &[f64])],
) {
    let mut row = 0;
    while row < count {
        let [mut re, mut im] = [simd.splat_f64s(0.0); 2];
        for &(factor, table) in real_terms {
            re = simd.mul_add_e_f64s(
                simd.splat_f64s(factor),
                S::as_simd_f64s(&table[first + row..][..S::F64_LANES]).0[0],
                re,
            );
        }
        for &(factor, table) in complex_terms {
            let entries = S::as_simd_f64s(&table[first + row..][..S::F64_LANES]).0[0];
            re = simd.mul_add_e_f64s(simd.splat_f64s(factor.re), entries, re);
            im = simd.mul_add_e_f64s(simd.splat_f64s(factor.im), entries, im);
        }
        let parts = [re, im];
        let (re, im) = bytemuck::cast_slice::<_, f64>(&parts).split_at(S::F64_LANES);
        match target.get_mut(row..row + S::F64_LANES) {
            Some(whole) => (0..S::F64_LANES).for_each(|lane| whole[lane] = Complex64::new(re[lane], im[lane])),
            None => (row..count).for_each(|at| target[at] = Complex64::new(re[at - row], im[at - row])),
        }
        row += S::F64_LANES;
    }
}

impl<const D: usize> Fill<'_, D> {
    /// The u–u part: (1/ρ)(stiffness − κ² mass) + Σ z⟨u, v⟩.
    #[inline(always)]
    fn cell_columns<S: Simd>(&mut self, simd: S, geometry: &StraightCell<D>, scale: f64) {
        let (tables, medium) = (&self.equations.scheme.tables, self.equations.cells[self.cell].medium);
        let (count, lifted) = (tables.cell_size, tables.lifted(geometry.lifted_faces));
        let weight = medium.lightness * geometry.volume * scale * scale;
        let (mut stiffness, mut others) = ([(0.0, &[][..]); 6], [(Complex64::ZERO, &[][..]); 5]);
        for a in 0..D {
            for b in 0..=a {
                let pair = a * (a + 1) / 2 + b;
                stiffness[pair] = (weight * dot(geometry.inverse[a], geometry.inverse[b]), &lifted.stiffness[pair][..]);
            }
        }
        let (mass, mut other_count) = (-medium.kappa * medium.kappa * weight, 0);
        for face in 0..=D {
            others[other_count] =
                (geometry.own_terms[face] * (geometry.areas[face] * scale * scale), &tables.face_masses[face][..]);
            other_count += usize::from(geometry.own_terms[face] != Complex64::ZERO);
        }
        if let Some(table) = &tables.mass {
            others[other_count] = (mass, table);
            other_count += 1;
        }
        for column in 0..count {
            let target = &mut self.block[column * self.size..];
            combine(simd, (target, count), column * count, &stiffness[..D * (D + 1) / 2], &others[..other_count]);
        }
        if tables.mass.is_none() {
            (0..count).for_each(|column| self.block[column * (self.size + 1)] += mass);
        }
    }

    /// The u–λ and λ–λ parts.
    #[inline(always)]
    fn face_columns<S: Simd>(&mut self, simd: S, geometry: &StraightCell<D>) {
        let (equations, cell, size) = (self.equations, self.cell, self.size);
        let (tables, scale, lightness) =
            (&equations.scheme.tables, equations.cells[cell].scale, equations.cells[cell].medium.lightness);
        let (count, lifted) = (tables.cell_size, tables.lifted(geometry.lifted_faces));
        let (mut couplings, mut roots) = ([None; 4], [0.0; 4]);
        for face in 0..=D {
            (couplings[face], roots[face]) = (equations.coupling(cell, face), geometry.areas[face].sqrt());
        }
        let mut column = count;
        for face in 0..=D {
            let Some(coupling) = couplings[face] else { continue };
            for index in 0..3 {
                let band = coupling.band(index);
                if band.modes.is_empty() {
                    continue;
                }
                let mut terms = [(THETA * (band.value * roots[face] * scale), &tables.traces[face][..]); 4];
                for a in 0..D {
                    let normal = dot(geometry.inverse[a], geometry.normals[face]);
                    terms[a + 1] = (
                        THETA.conj() * (band.flux * roots[face] * scale * lightness * normal),
                        &lifted.fluxes[face][a][..],
                    );
                }
                for mode in band.modes {
                    combine(simd, (&mut self.block[column * size..], count), mode * count, &[], &terms[..=D]);
                    let rows = &mut self.block[column * size..][count..size];
                    if equations.scheme.method.family() == Family::Ldg2 {
                        // σ is lifted from this face and traced on each. The two factors 1/θ make an i.
                        let (mut row, lifting) = (0, band.flux * roots[face] * lightness / geometry.volume);
                        for other in 0..=D {
                            let Some(coupling) = couplings[other] else { continue };
                            let products = tables.trace_products[other][face].col_as_slice(mode);
                            let factor = lifting * roots[other] * dot(geometry.normals[face], geometry.normals[other]);
                            for index in 0..3 {
                                let band = coupling.band(index);
                                for product in &products[band.modes] {
                                    rows[row] = Complex64::new(0.0, factor * band.flux * product);
                                    row += 1;
                                }
                            }
                        }
                    } else {
                        rows.fill(Complex64::ZERO);
                    }
                    // Each of the two cells brings half of the face's −sλ.
                    rows[column - count].re = -band.sign / 2.0;
                    column += 1;
                }
            }
        }
        let (cell_columns, face_columns) = self.block.split_at_mut(count * size);
        for (column, entries) in cell_columns.chunks_exact_mut(size).enumerate() {
            entries[count..].iter_mut().enumerate().for_each(|(row, entry)| *entry = face_columns[row * size + column]);
        }
    }
}
