//! What is known of a solve before it is done.

use crate::Shortfall;
use helmdg_fem_core::polynomial_count;
use helmdg_ldg_forms::{Discretisation, Entry, Family, FormError, Method, Resolution};
use std::fmt;

/// The size of a solve at one frequency.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The polynomial degree. With a tolerance, the whole plan is that of the first setting to be judged.
    pub degree: usize,
    /// The number of cells.
    pub cells: usize,
    /// The size of the paper's matrix: the coefficients of u, and for LDG #2 those of σ too.
    pub unknowns: usize,
    /// The unknowns that are left once each cell's own are eliminated: those of the faces.
    pub system_unknowns: usize,
    /// The least 2πp/(kh) of any cell outside the layer, where h is the cell's longest edge.
    pub points_per_wavelength: f64,
    /// The estimated peak of memory, in bytes. With MUMPS it is that of the largest rank.
    pub memory: usize,
    /// With MUMPS, the part of each rank. Otherwise empty.
    pub ranks: Vec<RankPlan>,
    /// What may make the solution inaccurate. Each [`Solution`](crate::Solution) repeats them.
    pub warnings: Vec<Warning>,
}

/// One rank's part of a solve.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct RankPlan {
    /// The cells that it eliminates and recovers.
    pub cells: usize,
    /// The estimated peak of its memory, in bytes.
    pub memory: usize,
}

/// A reason to doubt a solution. It prints as a sentence that says what to change.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// The mesh is too coarse for the wave.
    #[non_exhaustive]
    Coarse {
        /// As in the [`Plan`].
        points_per_wavelength: f64,
        /// A degree that would do on this mesh, if there is one.
        degree: Option<usize>,
        /// The number of uniform refinements that would do at this degree.
        refinements: usize,
    },
    /// The perfectly matched layer is too thin for its cells.
    #[non_exhaustive]
    ThinLayer {
        /// The degree times the number of cells across it.
        points_across: f64,
    },
    /// A volume source does not vanish in the layer.
    #[non_exhaustive]
    SourceInLayer {
        /// The source.
        source: Entry,
        /// Its largest size in the layer, over the largest elsewhere.
        share: f64,
    },
    /// Refinement left a residual above 1e-8.
    Residual(f64),
    /// A closed domain is driven at one of its eigenfrequencies, as far as this discretisation can tell.
    #[non_exhaustive]
    Resonance {
        /// The relative distance from the eigenfrequency.
        distance: f64,
    },
    /// The tolerance was not met.
    Tolerance(Shortfall),
}

/// With fewer points per wavelength, a wrong unit is likelier than a coarse mesh.
const HOPELESS_POINTS: f64 = 0.1;
/// A layer needs this many points across it.
const POINTS_ACROSS_LAYER: f64 = 6.0;

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Coarse { points_per_wavelength: points, .. } if *points < HOPELESS_POINTS => write!(
                formatter,
                "the mesh is far too coarse for the wave ({points:.1e} points per wavelength), so the result means nothing: \
                 check the units of the mesh (scale), the frequency and the speed"
            ),
            Self::Coarse { points_per_wavelength: points, degree, refinements } => {
                let degree = degree.map_or(String::new(), |degree| format!("raise the degree to {degree}, or "));
                let factor = 1u64 << refinements;
                write!(
                    formatter,
                    "the mesh is too coarse for the wave ({points:.1} points per wavelength), so expect errors of 10% or more: \
                     {degree}make the cells {factor} times smaller (add {refinements} to refine)"
                )
            }
            Self::ThinLayer { points_across } => write!(
                formatter,
                "the layer (pml) is too thin for its mesh and will reflect: degree × cells across it is {points_across:.1}, and \
                 should be {POINTS_ACROSS_LAYER} or more; make it thicker, refine, or raise the degree"
            ),
            Self::SourceInLayer { source, share } => write!(
                formatter,
                "{source} reaches into the layer (pml) with {share:.1e} of its peak; that part does not radiate as it should"
            ),
            Self::Tolerance(shortfall) => shortfall.fmt(formatter),
            Self::Residual(residual) => {
                write!(
                    formatter,
                    "the residual is {residual:.1e}, above 1e-8: the system is nearly singular, and digits are lost"
                )
            }
            Self::Resonance { distance } => write!(
                formatter,
                "the frequency is within {distance:.0e} of a resonance (an eigenfrequency) of the closed domain, so the amplitude \
                 is not reliable; change the frequency, or add a loss"
            ),
        }
    }
}

/// The relative error in the wave number of conforming elements: (p!/(2p)!)² (kh)^2p / (2(2p + 1)), after Ainsworth.
pub(crate) fn dispersion_error(degree: usize, kh: f64) -> f64 {
    let product: f64 = (degree + 1..=2 * degree).map(|i| kh / i as f64).product();
    product * product / (4 * degree + 2) as f64
}

pub(crate) fn warnings<const D: usize>(
    equations: &Discretisation<D>,
    resolution: &Resolution,
) -> Result<Vec<Warning>, FormError> {
    let (mut warnings, degree) = (Vec::new(), equations.scheme().method().degree());
    // Too coarse: some cell cannot hold its wave, or the phase error adds up across the domain.
    let will_do = |other: usize, refinements: usize| {
        let shrink = 0.5f64.powi(refinements as i32);
        let points = resolution.points_per_wavelength * other as f64 / degree as f64 / shrink;
        points >= 2.0 + 4.0 / other as f64
            && dispersion_error(other, resolution.typical_kh * shrink) * resolution.phase_across < 0.5
    };
    if !will_do(degree, 0) {
        warnings.push(Warning::Coarse {
            points_per_wavelength: resolution.points_per_wavelength,
            degree: (degree..=Method::highest_degree(D)).find(|&other| will_do(other, 0)),
            refinements: (1..60).find(|&refinements| will_do(degree, refinements)).unwrap_or(60),
        });
    }
    if let Some(points_across) = resolution.points_across_layer.filter(|&points| points < POINTS_ACROSS_LAYER - 0.05) {
        warnings.push(Warning::ThinLayer { points_across });
    }
    let in_layer = equations.sources_in_layer()?.into_iter().filter(|&(_, share)| share > 1e-3);
    warnings.extend(in_layer.map(|(source, share)| Warning::SourceInLayer { source, share }));
    Ok(warnings)
}

/// Bounds on the bytes for a solve on this many cells: what the cells alone take, and that with a typical factor.
pub(crate) fn rough_memory(dimension: usize, cells: usize, method: &Method) -> (usize, usize) {
    let (degree, cells) = (method.degree(), cells as f64);
    let (own, face) = match method.family() {
        Family::Fem => (
            polynomial_count(dimension, degree) as f64 / 2.0,
            (degree as f64).powi(dimension as i32 - 1) / (dimension - 1) as f64,
        ),
        _ => (polynomial_count(dimension, degree) as f64, polynomial_count(dimension - 1, degree) as f64),
    };
    // Ranks divide the factor among them, but each has the mesh and the vectors.
    let ranks = crate::Ranks::current().map_or(1.0, |ranks| ranks.count() as f64);
    let least = cells * (500.0 + 56.0 * own + 4.0 * own * own / ranks);
    let fill = if dimension == 2 { 1.9 * cells.log2() } else { 5.0 * cells.cbrt() };
    (least as usize, (least + 8.0 * cells * face * (own * (dimension + 1) as f64 + face * fill) / ranks) as usize)
}
