//! Boundary conditions. Each kind is a file here, and a constructor of [`Boundary`].

mod absorbing;
mod absorption;
mod dirichlet;
mod impedance;
mod kind;
mod neumann;
mod periodic;
mod port;
mod transfer_impedance;
mod velocity;

use super::Value;
pub(crate) use kind::{Fluid, Unfit, WallKind, WallLaw};

/// What the outer faces that no entry names are.
pub(super) const UNNAMED: &WallKind = &absorbing::ABSORBING;

/// A boundary condition, with n pointing out of the fluid.
#[derive(Debug, Clone)]
pub struct Boundary<const D: usize> {
    pub(crate) kind: &'static WallKind,
    pub(crate) value: Value<D>,
    pub(crate) is_mirror: bool,
}

impl<const D: usize> Boundary<D> {
    fn new(kind: &'static WallKind, value: impl Into<Value<D>>) -> Self {
        Self { kind, value: value.into(), is_mirror: false }
    }

    /// ∂u/∂n + iκu = value. With a plane wave it acts on the scattered field; all other conditions act on the total.
    pub fn absorbing(value: impl Into<Value<D>>) -> Self {
        Self::new(&absorbing::ABSORBING, value)
    }

    /// ∂u/∂n = value.
    pub fn neumann(value: impl Into<Value<D>>) -> Self {
        Self::new(&neumann::NEUMANN, value)
    }

    /// ∂u/∂n = 0.
    pub fn hard() -> Self {
        Self::neumann(0.0)
    }

    /// u = value.
    pub fn dirichlet(value: impl Into<Value<D>>) -> Self {
        Self::new(&dirichlet::DIRICHLET, value)
    }

    /// u = 0.
    pub fn soft() -> Self {
        Self::dirichlet(0.0)
    }

    /// A wall that moves outwards with this velocity: ∂u/∂n = −iωρ·value.
    pub fn velocity(value: impl Into<Value<D>>) -> Self {
        Self::new(&velocity::VELOCITY, value)
    }

    /// A wall with this specific acoustic impedance: ∂u/∂n + (iωρ/value)·u = 0.
    pub fn impedance(value: impl Into<Value<D>>) -> Self {
        Self::new(&impedance::IMPEDANCE, value)
    }

    /// A wall that absorbs this share α of the energy at normal incidence: the real impedance
    /// ρc(1 + √(1 − α))/(1 − √(1 − α)).
    pub fn absorption(value: impl Into<Value<D>>) -> Self {
        Self::new(&absorption::ABSORPTION, value)
    }

    /// A perforate, a screen or a limp panel on interior faces: v·n is continuous, and u₁ − u₂ = value·v·n, with n from
    /// side 1 to side 2.
    pub fn transfer_impedance(value: impl Into<Value<D>>) -> Self {
        Self::new(&transfer_impedance::TRANSFER_IMPEDANCE, value)
    }

    /// Makes each group a flat cross-section, beyond which a uniform duct with hard walls goes on for ever. The value is
    /// the amplitude there of an incoming plane wave.
    pub fn port(value: impl Into<Value<D>>) -> Self {
        Self::new(&port::PORT, value)
    }

    /// Makes the plane of a [`hard`](Self::hard) or [`soft`](Self::soft) wall infinite: a ground, a baffle or a plane of
    /// symmetry. Up to three may meet at right angles, and other walls may lie in them. Far fields and exterior probes
    /// include the images, and a plane wave gets its reflection unless it travels along the plane.
    pub fn mirror(self) -> Self {
        Self { is_mirror: true, ..self }
    }

    /// Why it cannot be the mirror that it is meant to be.
    pub(super) fn check_mirror(&self) -> Result<(), String> {
        let name = self.kind.name;
        let remedy = "remove `mirror` here, and give it to a hard or soft wall in the same plane";
        if self.is_mirror && ![neumann::NEUMANN.name, dirichlet::DIRICHLET.name].contains(&name) {
            return Err(format!("a mirror must be hard or soft, but its type is {name}; {remedy}"));
        }
        if self.is_mirror && self.drives() {
            return Err(format!("a mirror goes on for ever, so it can have no value; {remedy}"));
        }
        Ok(())
    }

    /// Joins two groups, the second of which is a translate of the first by a: u(x + a) = exp(−i·phase)·u(x). The phase
    /// is that of the plane wave, κ d·a, or 0 in a solution without one. The two groups' faces must match.
    pub fn periodic() -> Self {
        Self::new(&periodic::PERIODIC, 0.0)
    }

    /// As [`periodic`](Self::periodic), with a given phase in radians. It may be complex, and may depend on ω or κ.
    pub fn periodic_with_phase(phase: impl Into<Value<D>>) -> Self {
        Self::new(&periodic::PERIODIC_WITH_PHASE, phase)
    }

    /// Whether its value puts something on the right-hand side.
    pub(crate) fn drives(&self) -> bool {
        !self.kind.is_passive() && !self.value.is_zero()
    }
}
