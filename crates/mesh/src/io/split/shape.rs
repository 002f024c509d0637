//! The reference elements. Their corners and faces are numbered as in Gmsh.

use std::array::from_fn;

/// The most corners that an element has.
pub(super) const MAX_CORNERS: usize = 8;

/// The most faces that an element has.
pub(super) const MAX_FACES: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Point,
    Line,
    Triangle,
    Quadrilateral,
    Tetrahedron,
    Hexahedron,
    Prism,
    Pyramid,
}

impl Shape {
    pub fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Line => "line",
            Self::Triangle => "triangle",
            Self::Quadrilateral => "quadrilateral",
            Self::Tetrahedron => "tetrahedron",
            Self::Hexahedron => "hexahedron",
            Self::Prism => "prism",
            Self::Pyramid => "pyramid",
        }
    }

    #[inline]
    pub fn dimension(self) -> usize {
        match self {
            Self::Point => 0,
            Self::Line => 1,
            Self::Triangle | Self::Quadrilateral => 2,
            Self::Tetrahedron | Self::Hexahedron | Self::Prism | Self::Pyramid => 3,
        }
    }

    pub fn is_simplex(self) -> bool {
        self.corners().len() == self.dimension() + 1
    }

    /// The corners are among those of the unit cube, so a simplex between them has its nodes among the element's.
    pub fn corners(self) -> &'static [[usize; 3]] {
        match self {
            Self::Point => &[[0, 0, 0]],
            Self::Line => &[[0, 0, 0], [1, 0, 0]],
            Self::Triangle => &[[0, 0, 0], [1, 0, 0], [0, 1, 0]],
            Self::Quadrilateral => &[[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]],
            Self::Tetrahedron => &[[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]],
            Self::Hexahedron => {
                &[[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]]
            }
            Self::Prism => &[[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [0, 1, 1]],
            Self::Pyramid => &[[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1]],
        }
    }

    pub fn edges(self) -> &'static [[usize; 2]] {
        match self {
            Self::Point => &[],
            Self::Line => &[[0, 1]],
            Self::Triangle => &[[0, 1], [1, 2], [2, 0]],
            Self::Quadrilateral => &[[0, 1], [1, 2], [2, 3], [3, 0]],
            Self::Tetrahedron => &[[0, 1], [1, 2], [2, 0], [3, 0], [3, 2], [3, 1]],
            Self::Hexahedron => {
                &[[0, 1], [0, 3], [0, 4], [1, 2], [1, 5], [2, 3], [2, 6], [3, 7], [4, 5], [4, 7], [5, 6], [6, 7]]
            }
            Self::Prism => &[[0, 1], [0, 2], [0, 3], [1, 2], [1, 4], [2, 5], [3, 4], [3, 5], [4, 5]],
            Self::Pyramid => &[[0, 1], [0, 3], [0, 4], [1, 2], [1, 4], [2, 3], [2, 4], [3, 4]],
        }
    }

    /// The polygons that bound a solid, anticlockwise as seen from outside. A polygon has only itself.
    pub fn polygons(self) -> &'static [&'static [usize]] {
        match self {
            Self::Point | Self::Line => &[],
            Self::Triangle => &[&[0, 1, 2]],
            Self::Quadrilateral => &[&[0, 1, 2, 3]],
            Self::Tetrahedron => &[&[0, 2, 1], &[0, 1, 3], &[0, 3, 2], &[3, 1, 2]],
            Self::Hexahedron => {
                &[&[0, 3, 2, 1], &[0, 1, 5, 4], &[0, 4, 7, 3], &[1, 2, 6, 5], &[2, 3, 7, 6], &[4, 5, 6, 7]]
            }
            Self::Prism => &[&[0, 2, 1], &[3, 4, 5], &[0, 1, 4, 3], &[0, 3, 5, 2], &[1, 2, 5, 4]],
            Self::Pyramid => &[&[0, 1, 4], &[3, 0, 4], &[1, 2, 4], &[2, 3, 4], &[0, 3, 2, 1]],
        }
    }

    /// The mean of some corners.
    pub fn mean(self, corners: &[usize]) -> [f64; 3] {
        let sum = |axis: usize| corners.iter().map(|&corner| self.corners()[corner][axis]).sum::<usize>();
        from_fn(|axis| sum(axis) as f64 / corners.len() as f64)
    }

    /// The mean of all corners.
    pub fn centre(self) -> [f64; 3] {
        self.mean(&[0, 1, 2, 3, 4, 5, 6, 7][..self.corners().len()])
    }

    /// The weight of each corner at a point of an element with straight edges.
    pub fn weights(self, [x, y, z]: [f64; 3]) -> [f64; MAX_CORNERS] {
        let square = [(1.0 - x) * (1.0 - y), x * (1.0 - y), x * y, (1.0 - x) * y];
        let triangle = [1.0 - x - y, x, y];
        let height = [1.0 - z, z];
        match self {
            Self::Quadrilateral | Self::Hexahedron => from_fn(|corner| square[corner % 4] * height[corner / 4]),
            Self::Prism => from_fn(|corner| height.get(corner / 3).map_or(0.0, |height| triangle[corner % 3] * height)),
            Self::Pyramid => {
                let far = if z < 1.0 { x * y / (1.0 - z) } else { 0.0 };
                [1.0 - x - y - z + far, x - far, far, y - far, z, 0.0, 0.0, 0.0]
            }
            _ => [1.0 - x - y - z, x, y, z, 0.0, 0.0, 0.0, 0.0],
        }
    }

    /// The affine functions that vanish on one face each, for the element enlarged by `size`; padded with zeros.
    pub fn depths(self, [x, y, z]: [f64; 3], size: f64) -> [f64; MAX_FACES] {
        match self {
            Self::Quadrilateral => [x, y, size - x, size - y, 0.0, 0.0],
            Self::Hexahedron => [x, y, z, size - x, size - y, size - z],
            Self::Prism => [x, y, z, size - x - y, size - z, 0.0],
            Self::Pyramid => [x, y, z, size - x - z, size - y - z, 0.0],
            _ => [x, y, z, size - x - y - z, 0.0, 0.0],
        }
    }
}
