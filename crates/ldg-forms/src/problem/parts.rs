use super::Value;
use crate::GroupId;

/// A fluid: by default everywhere, with speed 1, density 1 and no loss. Its values must be real.
#[derive(Debug, Clone)]
pub struct Material<const D: usize> {
    pub(crate) regions: Option<Vec<GroupId>>,
    pub(crate) speed: Option<Value<D>>,
    pub(crate) density: Value<D>,
    pub(crate) loss: Value<D>,
}

impl<const D: usize> Default for Material<D> {
    fn default() -> Self {
        Self { regions: None, speed: None, density: 1.0.into(), loss: 0.0.into() }
    }
}

impl<const D: usize> Material<D> {
    /// Limits the material to groups of cells.
    pub fn regions(self, regions: impl IntoIterator<Item = impl Into<GroupId>>) -> Self {
        Self { regions: Some(regions.into_iter().map(Into::into).collect()), ..self }
    }

    /// The speed of sound c.
    pub fn speed(self, speed: impl Into<Value<D>>) -> Self {
        Self { speed: Some(speed.into()), ..self }
    }

    /// The density ρ.
    pub fn density(self, density: impl Into<Value<D>>) -> Self {
        Self { density: density.into(), ..self }
    }

    /// The loss factor η ≥ 0, in κ = (ω/c)(1 − iη).
    pub fn loss(self, loss: impl Into<Value<D>>) -> Self {
        Self { loss: loss.into(), ..self }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Condition {
    Absorbing,
    Neumann,
    Dirichlet,
    Velocity,
    Impedance,
}

/// A boundary condition, with n pointing out of the fluid.
#[derive(Debug, Clone)]
pub struct Boundary<const D: usize> {
    pub(crate) condition: Condition,
    pub(crate) value: Value<D>,
}

impl<const D: usize> Boundary<D> {
    /// ∂u/∂n + iκu = value. With a plane wave it acts on the scattered field; all other conditions act on the total.
    pub fn absorbing(value: impl Into<Value<D>>) -> Self {
        Self { condition: Condition::Absorbing, value: value.into() }
    }

    /// ∂u/∂n = value.
    pub fn neumann(value: impl Into<Value<D>>) -> Self {
        Self { condition: Condition::Neumann, value: value.into() }
    }

    /// ∂u/∂n = 0.
    pub fn hard() -> Self {
        Self::neumann(0.0)
    }

    /// u = value.
    pub fn dirichlet(value: impl Into<Value<D>>) -> Self {
        Self { condition: Condition::Dirichlet, value: value.into() }
    }

    /// u = 0.
    pub fn soft() -> Self {
        Self::dirichlet(0.0)
    }

    /// A wall that moves outwards with this velocity: ∂u/∂n = −iωρ·value.
    pub fn velocity(value: impl Into<Value<D>>) -> Self {
        Self { condition: Condition::Velocity, value: value.into() }
    }

    /// A wall with this specific acoustic impedance: ∂u/∂n + (iωρ/value)·u = 0.
    pub fn impedance(value: impl Into<Value<D>>) -> Self {
        Self { condition: Condition::Impedance, value: value.into() }
    }
}

#[derive(Debug, Clone)]
pub(crate) enum SourceKind<const D: usize> {
    Point { at: [f64; D], amplitude: Value<D> },
    PlaneWave { direction: [f64; D], amplitude: Value<D> },
    Volume(Value<D>),
}

/// What drives the field, besides boundary values.
#[derive(Debug, Clone)]
pub struct Source<const D: usize>(pub(crate) SourceKind<D>);

impl<const D: usize> Source<D> {
    /// f = amplitude·δ(x − at). An amplitude that is a function is evaluated at that point.
    pub fn point(at: [f64; D], amplitude: impl Into<Value<D>>) -> Self {
        Self(SourceKind::Point { at, amplitude: amplitude.into() })
    }

    /// The incident wave amplitude·exp(−iκ d·x), where d is `direction` scaled to length 1, and κ is that of the
    /// medium along the open boundary. An amplitude that is a function is evaluated at the origin.
    pub fn plane_wave(direction: [f64; D], amplitude: impl Into<Value<D>>) -> Self {
        Self(SourceKind::PlaneWave { direction, amplitude: amplitude.into() })
    }

    /// f itself.
    pub fn volume(value: impl Into<Value<D>>) -> Self {
        Self(SourceKind::Volume(value.into()))
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum LayerShape<const D: usize> {
    Box { sides: Option<Vec<String>> },
    Radial { centre: Option<[f64; D]> },
}

/// A perfectly matched layer: the outermost part of the mesh, in which outgoing waves die without reflection.
/// Its `thickness` is in the mesh's unit of length, and its strength is chosen automatically.
#[derive(Debug, Clone, PartialEq)]
pub struct Layer<const D: usize> {
    pub(crate) shape: LayerShape<D>,
    pub(crate) thickness: f64,
}

impl<const D: usize> Layer<D> {
    /// A layer along every side of the mesh's bounding box.
    pub fn boxed(thickness: f64) -> Self {
        Self { shape: LayerShape::Box { sides: None }, thickness }
    }

    /// A layer along some of the sides `xmin`, `xmax`, `ymin`, `ymax`, `zmin` and `zmax`.
    pub fn on_sides(thickness: f64, sides: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { shape: LayerShape::Box { sides: Some(sides.into_iter().map(Into::into).collect()) }, thickness }
    }

    /// A layer inside the circle or sphere that is the mesh's outer boundary.
    pub fn radial(thickness: f64) -> Self {
        Self { shape: LayerShape::Radial { centre: None }, thickness }
    }

    /// A radial layer about a given centre.
    pub fn radial_about(thickness: f64, centre: [f64; D]) -> Self {
        Self { shape: LayerShape::Radial { centre: Some(centre) }, thickness }
    }
}
