//! What an error in one cell weighs.

use crate::algebra::{apply, simplices_in_a_box};
use crate::error::FormError;
use crate::parallel::try_map;
use crate::physics::{Coefficients, Stretch};
use crate::terms::{Media, Terms};
use helmdg_fem_core::{Basis, Rules};
use helmdg_mesh::determinant;
use num_complex::Complex64;
use std::array::from_fn;

/// A material is compared in its moments up to this degree, so that no one of them agrees by luck.
const MOMENTS: usize = 2;
/// The rule that it is compared with has this many degrees more.
const FINER: usize = 5;

/// Outside the stable API.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, Default)]
pub struct CellFacts {
    /// In 3D, if the cell is revolved.
    pub measure: f64,
    /// |κ|.
    pub wavenumber: f64,
    /// Where it starts and ends in the layer, as shares of the thickness.
    pub depths: [f64; 2],
    /// |1/ρ|, with what the layer makes of it.
    pub stiffness: f64,
    /// Whether the method's pollution is of one order more than that of Galerkin's.
    pub is_upwind: bool,
    /// The share of the material, or of the layer's stretch, that the cell's quadrature gets wrong.
    pub roughness: f64,
}

impl CellFacts {
    pub(crate) fn of_all<const D: usize>(terms: &Terms<D>) -> Result<Vec<Self>, FormError> {
        let media = &terms.media;
        let moments = Rules::new(media.scheme.problem().mesh().clone(), Basis::orthonormal(MOMENTS));
        try_map(media.cells.len(), |cell| Self::new(terms, cell, &moments))
    }

    fn new<const D: usize>(terms: &Terms<D>, cell: usize, moments: &Rules<D>) -> Result<Self, FormError> {
        let media = &terms.media;
        let mesh = media.mesh();
        let volume = determinant(&mesh.jacobian(cell, [1.0 / (D + 1) as f64; D])).abs() / simplices_in_a_box(D);
        let layer = media.domain().layer.as_ref().filter(|_| media.domain().in_layer(cell));
        let centre = mesh.cell_centre(cell);
        let corners = mesh.cell_vertices(cell).iter().map(|&vertex| mesh.vertex(vertex as usize));
        // In a corner of a box, all vertices may lie on the far side.
        let middles = corners.clone().flat_map(|a| corners.clone().map(move |b| from_fn(|i| (a[i] + b[i]) / 2.0)));
        let depths = middles.map(|x| layer.map_or(0.0, |layer| layer.depth(x)));
        let stretch = layer.map(|layer| layer.stretch(centre, &media.layer_strength));
        let is_plain = media.cells[cell].is_uniform && !layer.is_some_and(|layer| layer.starts_among(corners.clone()));
        Ok(Self {
            measure: volume * media.domain().cell_ring(cell),
            wavenumber: media.wavenumber(cell),
            depths: [depths.clone().fold(f64::INFINITY, f64::min), depths.fold(0.0, f64::max)],
            stiffness: media.cells[cell].medium.lightness_size()
                * stretch.as_ref().map_or(1.0, Stretch::softest).sqrt(),
            is_upwind: terms.is_upwind(cell),
            roughness: if is_plain { 0.0 } else { roughness(media, cell, moments)? },
        })
    }
}

fn roughness<const D: usize>(media: &Media<D>, cell: usize, moments: &Rules<D>) -> Result<f64, FormError> {
    let typical = media.cells[cell].medium;
    let integrate = |degree: usize| {
        let rule = moments.cell(degree);
        let found = media.coefficients(cell, &rule.on(cell).points)?;
        let of = |share: &dyn Fn(&Coefficients<D>) -> Complex64| {
            let weighted: Vec<_> = found.iter().zip(&rule.quadrature.weights).map(|(at, w)| w * share(at)).collect();
            apply(rule.table.values.transpose(), &weighted)
        };
        Ok([
            of(&|at| at.mass() / typical.mass()),
            of(&|at| (0..D).map(|i| at.tensor()[i][i]).sum::<Complex64>() / (D as f64 * typical.lightness)),
        ]
        .concat())
    };
    let degree = media.scheme.element(cell).matrix_degree;
    let used: Vec<Complex64> = integrate(degree)?;
    let finer: Vec<Complex64> = integrate(degree + FINER)?;
    Ok((used.iter().zip(&finer).map(|(a, b)| (a - b).norm_sqr()).sum::<f64>() / used.len() as f64).sqrt())
}
