//! The block of a straight cell with constant coefficients, as a sum of reference matrices. It is cheaper to make
//! again than to store.

use super::combine::combine;
use crate::algebra::{I, apply_to_columns, dot, norm, simplices_in_a_box};
use crate::methods::Flux;
use crate::scheme::{FaceSet, Tables};
use crate::terms::{Coupling, THETA, Terms};
use faer::Mat;
use helmdg_fem_core::face_direction;
use helmdg_mesh::{determinant, inverse};
use num_complex::Complex64;
use pulp::{Simd, WithSimd};

/// Those of a tetrahedron. Arrays have room for them in 2D too.
const MOST_FACES: usize = 4;
const MOST_DIRECTION_PAIRS: usize = 6;

/// The geometry of a straight cell.
struct StraightCell<const D: usize> {
    /// `inverse[a][c]` is ∂ξₐ/∂x_c.
    inverse: [[f64; D]; D],
    volume: f64,
    faces: [StraightFace<D>; MOST_FACES],
    /// Those that have a û of their own.
    lifted_faces: FaceSet,
}

#[derive(Clone, Copy)]
struct StraightFace<const D: usize> {
    normal: [f64; D],
    area: f64,
    /// The z of z⟨u, v⟩.
    coefficient: Complex64,
}

impl<const D: usize> StraightCell<D> {
    #[inline(always)]
    fn new(terms: &Terms<D>, cell: usize) -> Self {
        let jacobian = terms.media.mesh().jacobian(cell, [0.0; D]);
        let inverse = inverse(&jacobian);
        let volume = determinant(&jacobian).abs() / simplices_in_a_box(D);
        let mut faces = [StraightFace { normal: [0.0; D], area: 0.0, coefficient: Complex64::ZERO }; MOST_FACES];
        let mut lifted_faces = FaceSet::default();
        for face in 0..=D {
            let outward: [f64; D] = std::array::from_fn(|c| dot(face_direction(face), inverse.map(|row| row[c])));
            let length = norm(outward);
            let term = terms.own_term(cell, face);
            faces[face] = StraightFace {
                normal: outward.map(|x| x / length),
                area: D as f64 * volume * length,
                coefficient: term.coefficient,
            };
            if term.has_own_trace {
                lifted_faces.insert(face);
            }
        }
        Self { inverse, volume, faces, lifted_faces }
    }
}

/// Writes the block on u, with `scale` in it, and on the λ of the cell's faces if it has any.
pub(crate) fn fill_tabulated<const D: usize>(terms: &Terms<D>, cell: usize, scale: f64, block: &mut [Complex64]) {
    let tables = &*terms.scheme().element(cell).tables;
    let fill = Fill { terms, tables, cell, scale, size: (block.len() as f64).sqrt() as usize, block };
    match pulp::Arch::new() {
        // The columns of linear elements fill only half of the widest vector.
        #[cfg(target_arch = "x86_64")]
        pulp::Arch::V4(widest) if tables.cell_size <= 4 => Simd::vectorize(*widest, fill),
        arch => arch.dispatch(fill),
    }
}

/// The σ of (ρσ, τ) = (∇u, τ) + ⟨û − u, τ·n⟩ in a simple cell, component by component in the orthonormal basis.
/// `traces` has the û of each face that has its own.
/// Several solutions may stand side by side.
pub(crate) fn tabulated_flux<const D: usize>(
    terms: &Terms<D>,
    cell: usize,
    coefficients: &[Complex64],
    traces: &[Vec<Complex64>],
) -> Vec<Complex64> {
    let tables = &terms.scheme().element(cell).tables;
    let geometry = StraightCell::new(terms, cell);
    let lightness = terms.media.cells[cell].medium.lightness;
    let mut flux = vec![Complex64::ZERO; D * coefficients.len()];
    let mut add = |direction: [f64; D], factor: f64, values: Vec<Complex64>| {
        for (part, component) in flux.chunks_mut(coefficients.len()).zip(direction) {
            let factor = lightness * (factor * component);
            part.iter_mut().zip(&values).for_each(|(sum, value)| *sum += value * factor);
        }
    };
    for (a, gradient) in tables.lifted(geometry.lifted_faces).gradients.iter().enumerate() {
        add(geometry.inverse[a], 1.0, apply_to_columns(gradient.as_ref(), coefficients));
    }
    for (face, trace) in geometry.lifted_faces.iter().zip(traces) {
        let StraightFace { normal, area, .. } = geometry.faces[face];
        add(normal, area.sqrt() / geometry.volume, apply_to_columns(tables.trace(face), trace));
    }
    flux
}

/// (∇u, τ) + ⟨û − u, τ·n⟩ in a straight cell with an orthonormal basis: a row for each τ, on u and then each own û.
pub(super) fn tabulated_lifting<const D: usize>(terms: &Terms<D>, cell: usize) -> Mat<f64> {
    let element = terms.scheme().element(cell);
    let tables = &element.tables;
    let count = tables.cell_size;
    let geometry = StraightCell::new(terms, cell);
    let mut lifting = Mat::zeros(D * count, count + geometry.lifted_faces.iter().count() * element.face_size);
    let mut add = |column: usize, direction: [f64; D], factor: f64, values: &[f64]| {
        for (part, component) in lifting.col_as_slice_mut(column).chunks_exact_mut(count).zip(direction) {
            part.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * component * value);
        }
    };
    for (a, gradient) in tables.lifted(geometry.lifted_faces).gradients.iter().enumerate() {
        (0..count).for_each(|column| add(column, geometry.inverse[a], geometry.volume, gradient.col_as_slice(column)));
    }
    let modes = geometry.lifted_faces.iter().flat_map(|face| (0..element.face_size).map(move |mode| (face, mode)));
    for (column, (face, mode)) in (count..).zip(modes) {
        let StraightFace { normal, area, .. } = geometry.faces[face];
        add(column, normal, area.sqrt(), &tables.traces[face][mode * count..]);
    }
    lifting
}

/// The trace of u on a face of such a cell: a row for each of the face's orthonormal polynomials.
pub(super) fn tabulated_trace<const D: usize>(terms: &Terms<D>, cell: usize, local_face: usize) -> Mat<f64> {
    let root_area = StraightCell::new(terms, cell).faces[local_face].area.sqrt();
    let trace = terms.scheme().element(cell).tables.trace(local_face);
    Mat::from_fn(trace.ncols(), trace.nrows(), |mode, function| root_area * trace[(function, mode)])
}

struct Fill<'a, const D: usize> {
    terms: &'a Terms<D>,
    tables: &'a Tables<D>,
    cell: usize,
    scale: f64,
    block: &'a mut [Complex64],
    size: usize,
}

impl<const D: usize> WithSimd for Fill<'_, D> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let geometry = StraightCell::new(self.terms, self.cell);
        self.cell_columns(simd, &geometry);
        if self.size > self.tables.cell_size {
            self.face_columns(simd, &geometry);
            self.mirror_face_columns();
        }
    }
}

impl<const D: usize> Fill<'_, D> {
    /// The u–u part: (1/ρ)(stiffness − κ² mass) + Σ z⟨u, v⟩.
    #[inline(always)]
    fn cell_columns<S: Simd>(&mut self, simd: S, geometry: &StraightCell<D>) {
        let tables = self.tables;
        let lifted = tables.lifted(geometry.lifted_faces);
        let count = tables.cell_size;
        let scale = self.scale;
        let medium = self.terms.media.cells[self.cell].medium;
        let weight = medium.lightness * geometry.volume * scale * scale;
        let mut stiffness = [(0.0, &[][..]); MOST_DIRECTION_PAIRS];
        let mut pairs = 0;
        for a in 0..D {
            for b in 0..=a {
                let metric = dot(geometry.inverse[a], geometry.inverse[b]);
                stiffness[pairs] = (weight.re * metric, &lifted.stiffness[pairs][..]);
                pairs += 1;
            }
        }
        let mut masses = arrayvec::ArrayVec::<_, { MOST_FACES + 1 + MOST_DIRECTION_PAIRS }>::new();
        if weight.im != 0.0 {
            masses.extend(imaginary_stiffness(geometry, weight.im).zip(lifted.stiffness.iter().map(Vec::as_slice)));
        }
        for face in 0..=D {
            let StraightFace { area, coefficient, .. } = geometry.faces[face];
            if coefficient != Complex64::ZERO {
                masses.push((coefficient * (area * scale * scale), &tables.face_masses[face][..]));
            }
        }
        let mass = -medium.kappa * medium.kappa * weight;
        if let Some(table) = &tables.mass {
            masses.push((mass, table));
        }
        for column in 0..count {
            let target = &mut self.block[column * self.size..];
            combine(simd, target, count, column, &stiffness[..D * (D + 1) / 2], &masses);
        }
        if tables.mass.is_none() {
            (0..count).for_each(|column| self.block[column * (self.size + 1)] += mass);
        }
    }

    /// The u–λ and λ–λ parts.
    #[inline(always)]
    fn face_columns<S: Simd>(&mut self, simd: S, geometry: &StraightCell<D>) {
        let Self { terms, tables, cell, scale, size, .. } = *self;
        let face_size = terms.scheme().element(cell).face_size;
        let lifted = tables.lifted(geometry.lifted_faces);
        let count = tables.cell_size;
        let lightness = terms.media.cells[cell].medium.lightness;
        let turned_lightness = THETA.conj() * lightness;
        let flux = terms.scheme().formulation().flux;
        let mut couplings: [Option<&Coupling>; MOST_FACES] = [None; MOST_FACES];
        let mut root_areas = [0.0; MOST_FACES];
        for face in 0..=D {
            couplings[face] = terms.coupling(cell, face);
            root_areas[face] = geometry.faces[face].area.sqrt();
        }
        let mut column = count;
        for face in 0..=D {
            let Some(coupling) = couplings[face] else { continue };
            let normal = geometry.faces[face].normal;
            for band in coupling.bands() {
                if band.modes.is_empty() {
                    continue;
                }
                // The trace of u, and then that of each reference component of the flux.
                let mut traces = [(THETA * (band.value * root_areas[face] * scale), &tables.traces[face][..]); 4];
                for a in 0..D {
                    let factor = band.flux * root_areas[face] * scale * dot(geometry.inverse[a], normal);
                    traces[a + 1] = (turned_lightness * factor, &lifted.fluxes[face][a][..]);
                }
                let lifting = I * lightness * (band.flux * root_areas[face] / geometry.volume);
                for mode in band.modes {
                    // A neighbour of a higher degree gives the face polynomials that this cell does not see.
                    if mode >= face_size {
                        self.block[column * size..][..size].fill(Complex64::ZERO);
                        self.block[column * (size + 1)].re = -band.sign / 2.0;
                        column += 1;
                        continue;
                    }
                    combine(simd, &mut self.block[column * size..], count, mode, &[], &traces[..=D]);
                    let face_rows = &mut self.block[column * size..][count..size];
                    match flux {
                        Flux::Gradient => face_rows.fill(Complex64::ZERO),
                        // σ is lifted from this face and traced on each. The two factors 1/θ make an i.
                        Flux::Unknown => {
                            let mut row = 0;
                            for other in 0..=D {
                                let Some(coupling) = couplings[other] else { continue };
                                let products = tables.trace_products[other][face].col_as_slice(mode);
                                let factor = lifting * (root_areas[other] * dot(normal, geometry.faces[other].normal));
                                for band in coupling.bands() {
                                    let factor = factor * band.flux;
                                    for other_mode in band.modes {
                                        face_rows[row] = factor * products.get(other_mode).unwrap_or(&0.0);
                                        row += 1;
                                    }
                                }
                            }
                        }
                    }
                    // Each of the two cells brings half of the face's −sλ.
                    face_rows[column - count].re -= band.sign / 2.0;
                    column += 1;
                }
            }
        }
    }

    /// The λ–u part.
    #[inline(always)]
    fn mirror_face_columns(&mut self) {
        let size = self.size;
        let count = self.tables.cell_size;
        let (cell_columns, face_columns) = self.block.split_at_mut(count * size);
        for (column, entries) in cell_columns.chunks_exact_mut(size).enumerate() {
            entries[count..].iter_mut().enumerate().for_each(|(row, entry)| *entry = face_columns[row * size + column]);
        }
    }
}

/// What a complex density adds to the factor of each stiffness matrix.
fn imaginary_stiffness<const D: usize>(geometry: &StraightCell<D>, weight: f64) -> impl Iterator<Item = Complex64> {
    (0..D).flat_map(move |a| (0..=a).map(move |b| I * (weight * dot(geometry.inverse[a], geometry.inverse[b]))))
}
