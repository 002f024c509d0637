//! Reasons to doubt a solution, and how they print.

use crate::mode_doubt::ModeDoubt;
use crate::shortfall::Shortfall;
use crate::wording::{point, rounded};
use helmdg_ldg_forms::{Doubt, Entry};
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
        /// Whether nothing in the domain takes energy.
        is_lossless: bool,
    },
    /// The tolerance was not met.
    Tolerance(Shortfall),
    /// The mesh has a flaw that the problem's walls do not settle.
    Mesh(Flaw),
    /// The problem is valid, but probably not what was meant.
    Setup(Doubt),
    /// A list of modes may be inaccurate or incomplete.
    Modes(ModeDoubt),
    /// The cells do not resolve the field that was computed.
    #[non_exhaustive]
    Inaccurate {
        /// Roughly its relative error.
        error: f64,
        /// The centre of the cell that adds most to it.
        at: Vec<f64>,
    },
    /// An absorbing boundary sends back much of the field.
    #[non_exhaustive]
    WallReflects {
        /// Roughly the share of the amplitude.
        share: f64,
        /// The face that the waves meet most obliquely.
        at: Vec<f64>,
    },
    /// Waves reach the far side of the perfectly matched layer, and come back.
    #[non_exhaustive]
    LayerReflects {
        /// Roughly the share of the amplitude.
        share: f64,
        /// The face that they reach most.
        at: Vec<f64>,
    },
    /// The perfectly matched layer has too few points for its damping, as it may where it is far thinner than the
    /// wavelength.
    #[non_exhaustive]
    UnresolvedLayer {
        /// Roughly the share of the amplitude that it sends back.
        share: f64,
    },
    /// The cells round a probe do not resolve the field there.
    #[non_exhaustive]
    InaccurateProbe {
        /// Roughly its relative error.
        error: f64,
        /// The probe.
        at: Vec<f64>,
    },
    /// The far field in a direction is faint beside the errors of the field.
    #[non_exhaustive]
    InaccurateFarField {
        /// Roughly its relative error.
        error: f64,
        /// The direction.
        direction: Vec<f64>,
    },
    /// A tolerance was held for a polygon as it is drawn, which might stand for a curve.
    #[non_exhaustive]
    Polygon {
        /// Roughly the relative error, if it does.
        error: f64,
        /// The centre of one of its sides.
        at: Vec<f64>,
    },
    /// A probe lies on a point source.
    #[non_exhaustive]
    OnSource {
        /// The probe.
        at: Vec<f64>,
        /// The source.
        source: Entry,
    },
    /// A probe lies on a wall that has the field on both sides.
    #[non_exhaustive]
    OnThinWall {
        /// The probe.
        at: Vec<f64>,
    },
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
            Self::Resonance { distance, is_lossless } => write!(
                formatter,
                "the frequency is within {distance:.0e} of a resonance (an eigenfrequency) of the closed domain, so the amplitude \
                 is not reliable; {}",
                if *is_lossless { "change the frequency, or add a loss" } else { "raise the degree, or refine" }
            ),
            Self::Setup(doubt) => doubt.fmt(formatter),
            Self::Modes(doubt) => doubt.fmt(formatter),
            Self::Inaccurate { error, at } => write!(
                formatter,
                "the field may be off by {}, since the cells do not resolve it, least of all near {}; raise the degree, \
                 refine, or give a tolerance",
                percent(*error),
                point(at)
            ),
            Self::WallReflects { share, at } => write!(
                formatter,
                "the absorbing boundary sends back {} of the field, as near {}: it lets out only plane waves that meet it \
                 head on; for open space add a layer (pml), and for a wall give its condition",
                percent(share.min(0.99)),
                point(at)
            ),
            Self::LayerReflects { share, at } => write!(
                formatter,
                "the layer (pml) may send back {} of the field, most near {}: waves graze it or do not travel there, or it does \
                 not fit the mesh's shape; make it thicker, move it further out, or change its shape",
                percent(share.min(0.99)),
                point(at)
            ),
            Self::UnresolvedLayer { share } => write!(
                formatter,
                "the cells of the layer (pml) do not resolve its damping, as happens where it is far thinner than the \
                 wavelength, and may send back {} of the field; put more cells across it, or raise the degree",
                percent(share.min(0.99))
            ),
            Self::InaccurateProbe { error, at } => write!(
                formatter,
                "the value at {} may be off by {}, since the field there is too steep or too faint for its cells, as it is \
                 near a source, in a shadow or at a node; raise the degree, or refine",
                point(at),
                percent(*error)
            ),
            Self::InaccurateFarField { error, direction } => write!(
                formatter,
                "the far field towards {} may be off by {}, since it is faint beside the errors of the field; raise the \
                 degree, or refine",
                point(direction),
                percent(*error)
            ),
            Self::Polygon { error, at } => write!(
                formatter,
                "the flat faces near {} are taken for a true polygon; if they stand for a smooth curve, the field is off by {}: \
                 use curved cells, or else two faces on each side to show that it is meant",
                point(at),
                percent(*error)
            ),
            Self::OnSource { at, source } => write!(
                formatter,
                "the probe at {} lies on {source}, where the field is infinite, so its value means nothing; move it away",
                point(at)
            ),
            Self::OnThinWall { at } => write!(
                formatter,
                "the probe at {} lies on a thin wall, and its value is a mean of the two sides; move it a little to the side \
                 that is meant",
                point(at)
            ),
        }
    }
}

impl Warning {
    /// Whether it says that the field is not resolved, which a finer setting would mend.
    pub(crate) fn is_about_resolution(&self) -> bool {
        matches!(
            self,
            Self::Coarse { .. }
                | Self::ThinLayer { .. }
                | Self::Inaccurate { .. }
                | Self::UnresolvedLayer { .. }
                | Self::LayerReflects { .. }
        )
    }
}

/// A rough share.
fn percent(share: f64) -> String {
    if share < 1.0 { format!("about {}%", rounded(100.0 * share, 1)) } else { "100% or more".to_owned() }
}
