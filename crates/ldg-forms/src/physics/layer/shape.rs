//! The layer as a user describes it.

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
