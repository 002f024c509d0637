//! Reasons to doubt a solution, and how they print.

use crate::shortfall::Shortfall;
use helmdg_ldg_forms::Entry;
use helmdg_mesh::Flaw;
use std::fmt;

/// A reason to doubt a solution. It prints as a sentence that says what to change.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// The mesh is too coarse for the wave.
    #[non_exhaustive]
    Coarse {
        /// As in the [`Plan`](crate::Plan).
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
    /// The mesh has a flaw that the problem's walls do not settle.
    Mesh(Flaw),
}

/// With fewer points per wavelength, a wrong unit is likelier than a coarse mesh.
const HOPELESS_POINTS: f64 = 0.1;
/// A layer needs this many points across it.
pub(crate) const POINTS_ACROSS_LAYER: f64 = 6.0;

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
            Self::Mesh(flaw) => flaw.fmt(formatter),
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
