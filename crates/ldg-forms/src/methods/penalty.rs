//! The penalties on the jumps across a face.

use std::fmt;
use std::sync::Arc;

/// What a penalty may depend on.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct PenaltyFace {
    /// The face's longest edge.
    pub h: f64,
    /// The real wave number ω/c. Between two materials it is their mean, weighted by 1/ρ.
    pub k: f64,
    /// The polynomial degree: the higher one of the two cells.
    pub p: f64,
    /// The face's index in the mesh.
    pub index: usize,
    /// The face's centre, with z = 0 in 2D.
    pub centre: [f64; 3],
}

impl PenaltyFace {
    /// A face with the index 0 at the origin, at which to read a [`Penalty`].
    pub fn new(h: f64, k: f64, degree: usize) -> Self {
        Self { h, k, p: degree as f64, index: 0, centre: [0.0; 3] }
    }
}

/// The penalties β on the jump of u, and δ on the jump of the flux, for density 1. They must be positive.
///
/// Where βδ = ¼ a face needs half as many unknowns, which makes a factorisation up to eight times cheaper.
///
/// ```
/// use helmdg_ldg_forms::{Method, PenaltyFace};
///
/// let method = Method::ldg2(3);
/// let face = PenaltyFace::new(0.1, 8.0, 3);
/// assert_eq!((method.penalty().beta(&face), method.penalty().delta(&face)), (4.0, 0.0625));
/// ```
#[derive(Clone)]
pub struct Penalty {
    name: Option<&'static str>,
    beta: Arc<PenaltyFunction>,
    delta: Arc<PenaltyFunction>,
}

type PenaltyFunction = dyn Fn(&PenaltyFace) -> f64 + Send + Sync;

impl Penalty {
    /// Any functions of the face.
    pub fn new(
        beta: impl Fn(&PenaltyFace) -> f64 + Send + Sync + 'static,
        delta: impl Fn(&PenaltyFace) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self { name: None, beta: Arc::new(beta), delta: Arc::new(delta) }
    }

    /// β = 0.001/h and δ = 0.1h, as in Feng and Xing's experiments.
    pub fn paper() -> Self {
        Self::new(paper_beta, paper_delta).named("paper")
    }

    /// β = k/2 and δ = 1/(2k). They suit #2, and damp too much for #1.
    pub fn upwind() -> Self {
        Self::new(|face| face.k / 2.0, |face| 0.5 / face.k).named("upwind")
    }

    /// What suits #1: the paper's penalties at degree 1, and above it β = k/2 + 2p²/h and δ = 1/(4β).
    pub fn balanced() -> Self {
        let strong = |face: &PenaltyFace| face.k / 2.0 + 2.0 * face.p * face.p / face.h;
        let beta = move |face: &PenaltyFace| if face.p == 1.0 { paper_beta(face) } else { strong(face) };
        let delta = move |face: &PenaltyFace| if face.p == 1.0 { paper_delta(face) } else { 0.25 / strong(face) };
        Self::new(beta, delta).named("balanced")
    }

    /// What serves where a mesh is graded down to tiny cells. Upwind penalties vanish beside the stiffness of such a cell, and
    /// leave its u as wrong as its σ/k, so they take 1/h for a smaller k. Outside the stable API.
    #[doc(hidden)]
    pub fn for_graded_meshes(self) -> Self {
        let adjusted: fn(&PenaltyFace) -> PenaltyFace = match self.name {
            Some("upwind") => |face| PenaltyFace { k: face.k.max(face.h.recip()), ..*face },
            Some("balanced") => |face| PenaltyFace { p: face.p.max(2.0), ..*face },
            _ => return self,
        };
        let Self { beta, delta, .. } = self;
        Self::new(move |face| beta(&adjusted(face)), move |face| delta(&adjusted(face)))
    }

    /// The penalties that have a [`name`](Self::name).
    pub fn presets() -> Vec<Self> {
        vec![Self::upwind(), Self::paper(), Self::balanced()]
    }

    /// The name of a preset in a case file.
    pub fn name(&self) -> Option<&'static str> {
        self.name
    }

    /// β on a face. It is one over a length.
    pub fn beta(&self, face: &PenaltyFace) -> f64 {
        (self.beta)(face)
    }

    /// δ on a face. It is a length.
    pub fn delta(&self, face: &PenaltyFace) -> f64 {
        (self.delta)(face)
    }

    fn named(self, name: &'static str) -> Self {
        Self { name: Some(name), ..self }
    }
}

fn paper_beta(face: &PenaltyFace) -> f64 {
    0.001 / face.h
}

fn paper_delta(face: &PenaltyFace) -> f64 {
    0.1 * face.h
}

impl fmt::Debug for Penalty {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Penalty").finish_non_exhaustive()
    }
}
