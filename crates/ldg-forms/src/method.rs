use std::fmt;
use std::sync::Arc;

/// The three discretisations.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// LDG #1, whose numerical fluxes use ∇u.
    Ldg1,
    /// LDG #2, whose numerical fluxes use σ.
    Ldg2,
    /// Conforming finite elements.
    Fem,
}

impl Family {
    /// All families.
    pub const ALL: &[Self] = &[Self::Ldg1, Self::Ldg2, Self::Fem];

    /// Its name in a case file.
    pub fn name(self) -> &'static str {
        ["ldg1", "ldg2", "fem"][self as usize]
    }

    /// Whether its u is continuous from cell to cell.
    pub fn is_continuous(self) -> bool {
        self == Self::Fem
    }

    /// The penalties that suit it; none if it has no use for any.
    pub fn default_penalty(self) -> Option<Penalty> {
        (!self.is_continuous()).then(|| Method::new(self, 1).penalty)
    }
}

/// Prints as in a case file: `ldg1`, `ldg2` or `fem`.
impl fmt::Display for Family {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Ldg1 => "ldg1",
            Self::Ldg2 => "ldg2",
            Self::Fem => "fem",
        })
    }
}

/// A family, a polynomial degree and penalties. The default is LDG #2 of degree 3 with upwind penalties.
#[derive(Debug, Clone)]
pub struct Method {
    family: Family,
    degree: usize,
    pub(crate) penalty: Penalty,
}

impl Method {
    /// A family with its default penalties: [`Penalty::balanced`] for #1, and [`Penalty::upwind`] for #2.
    pub fn new(family: Family, degree: usize) -> Self {
        Self { family, degree, penalty: if family == Family::Ldg1 { Penalty::balanced() } else { Penalty::upwind() } }
    }

    /// LDG #1.
    pub fn ldg1(degree: usize) -> Self {
        Self::new(Family::Ldg1, degree)
    }

    /// LDG #2.
    pub fn ldg2(degree: usize) -> Self {
        Self::new(Family::Ldg2, degree)
    }

    /// Conforming elements, which have no penalties.
    pub fn fem(degree: usize) -> Self {
        Self::new(Family::Fem, degree)
    }

    /// Replaces the penalties.
    pub fn with_penalty(self, penalty: Penalty) -> Self {
        Self { penalty, ..self }
    }

    /// Replaces the degree.
    pub fn with_degree(self, degree: usize) -> Self {
        Self { degree, ..self }
    }

    /// The family.
    pub fn family(&self) -> Family {
        self.family
    }

    /// The degree of u, and of each component of σ.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The penalties. Conforming elements ignore them.
    pub fn penalty(&self) -> &Penalty {
        &self.penalty
    }

    /// The highest degree in a `dimension`: 12 on triangles and 8 on tetrahedra. The lowest is 1.
    pub const fn highest_degree(dimension: usize) -> usize {
        if dimension == 2 { 12 } else { 8 }
    }
}

impl Default for Method {
    fn default() -> Self {
        Self::ldg2(3)
    }
}

/// What a penalty may depend on.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct PenaltyFace {
    /// The face's longest edge.
    pub h: f64,
    /// The real wave number ω/c. Between two materials it is their mean, weighted by 1/ρ.
    pub k: f64,
    /// The polynomial degree.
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

type PenaltyFunction = dyn Fn(&PenaltyFace) -> [f64; 2] + Send + Sync;

/// The penalties β on the jump of u, and δ on the jump of the flux, for density 1. They must be positive.
///
/// Where βδ = ¼ a face needs half as many unknowns, which makes a factorisation up to eight times cheaper.
///
/// ```
/// use helmdg_ldg_forms::{Method, PenaltyFace};
///
/// let (method, face) = (Method::ldg2(3), PenaltyFace::new(0.1, 8.0, 3));
/// assert_eq!((method.penalty().beta(&face), method.penalty().delta(&face)), (4.0, 0.0625));
/// ```
#[derive(Clone)]
pub struct Penalty(pub(crate) Arc<PenaltyFunction>, Option<&'static str>);

impl Penalty {
    /// Any functions of the face.
    pub fn new(
        beta: impl Fn(&PenaltyFace) -> f64 + Send + Sync + 'static,
        delta: impl Fn(&PenaltyFace) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self(Arc::new(move |face| [beta(face), delta(face)]), None)
    }

    /// β = 0.001/h and δ = 0.1h, as in Feng and Xing's experiments.
    pub fn paper() -> Self {
        Self(Self::new(|face| 0.001 / face.h, |face| 0.1 * face.h).0, Some("paper"))
    }

    /// β = k/2 and δ = 1/(2k). They suit #2, and damp too much for #1.
    pub fn upwind() -> Self {
        Self(Self::new(|face| face.k / 2.0, |face| 0.5 / face.k).0, Some("upwind"))
    }

    /// What suits #1: the paper's penalties at degree 1, and above it β = k/2 + 2p²/h and δ = 1/(4β).
    pub fn balanced() -> Self {
        let paper = Self::paper();
        Self(
            Arc::new(move |face| {
                let beta = face.k / 2.0 + 2.0 * face.p * face.p / face.h;
                if face.p == 1.0 { (paper.0)(face) } else { [beta, 0.25 / beta] }
            }),
            Some("balanced"),
        )
    }

    /// The penalties that have a [`name`](Self::name).
    pub fn presets() -> Vec<Self> {
        vec![Self::upwind(), Self::paper(), Self::balanced()]
    }

    /// The name of a preset in a case file.
    pub fn name(&self) -> Option<&'static str> {
        self.1
    }

    /// β on a face. It is one over a length.
    pub fn beta(&self, face: &PenaltyFace) -> f64 {
        (self.0)(face)[0]
    }

    /// δ on a face. It is a length.
    pub fn delta(&self, face: &PenaltyFace) -> f64 {
        (self.0)(face)[1]
    }
}

impl fmt::Debug for Penalty {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Penalty").finish_non_exhaustive()
    }
}
