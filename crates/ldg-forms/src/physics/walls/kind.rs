//! What a kind of wall must say of itself.

use crate::physics::Medium;
use num_complex::Complex64;

/// A kind of wall. The normal n points out of the fluid.
pub(crate) struct WallKind {
    /// Its `type` in a case file.
    pub name: &'static str,
    /// Whether it stands for unbounded space. Incident waves then enter by it, and it acts on the scattered field.
    pub is_open: bool,
    /// Whether its value means nothing without the true density, as a velocity does.
    pub needs_density: bool,
    pub law: WallLaw,
}

/// The condition, and the part that the wall's value plays in it.
pub(crate) enum WallLaw {
    /// σ·n + z u = h, where the value gives the load h.
    Driven { coefficient: fn(Fluid) -> Complex64, load: fn(Fluid, Complex64) -> Complex64 },
    /// σ·n + z u = 0, where the value gives the coefficient z.
    Passive { coefficient: fn(Fluid, Complex64) -> Result<Complex64, Unfit> },
    /// u = value.
    Fixed,
    /// σ·n + y (u − u′) = 0, where u′ is on the other side, and the value gives y.
    Sheet { admittance: fn(Fluid, Complex64) -> Result<Complex64, Unfit> },
    /// Each mode of the cross-section leaves, and the value is the amplitude of a plane wave that enters.
    Port,
    /// No wall: each face is coupled to its translate. The value may be the phase between them.
    Periodic { has_phase: bool },
}

impl WallKind {
    /// Whether its value describes the wall, and does not drive the field.
    pub fn is_passive(&self) -> bool {
        match self.law {
            WallLaw::Passive { .. } | WallLaw::Sheet { .. } | WallLaw::Periodic { .. } => true,
            WallLaw::Driven { .. } | WallLaw::Fixed | WallLaw::Port => false,
        }
    }

    pub fn is_fixed(&self) -> bool {
        matches!(self.law, WallLaw::Fixed)
    }

    pub fn is_sheet(&self) -> bool {
        matches!(self.law, WallLaw::Sheet { .. })
    }

    pub fn is_periodic(&self) -> bool {
        matches!(self.law, WallLaw::Periodic { .. })
    }

    pub fn is_port(&self) -> bool {
        matches!(self.law, WallLaw::Port)
    }
}

/// What meets the wall at a point.
#[derive(Clone, Copy)]
pub(crate) struct Fluid {
    pub omega: f64,
    pub medium: Medium,
}

/// Why a wall cannot have a value: "`name` is …; it must be `requirement`".
pub(crate) struct Unfit {
    pub name: &'static str,
    pub requirement: &'static str,
}

impl std::fmt::Debug for WallKind {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.name)
    }
}
