//! Boxes along the axes.

use std::array::from_fn;

use crate::matrix::difference;

/// A box along the axes, by its lowest and highest corner.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BoundingBox<const D: usize> {
    pub low: [f64; D],
    pub high: [f64; D],
}

impl<const D: usize> BoundingBox<D> {
    /// The smallest box around some points.
    #[inline]
    pub fn around(points: impl IntoIterator<Item = [f64; D]>) -> Self {
        let empty = Self { low: [f64::INFINITY; D], high: [f64::NEG_INFINITY; D] };
        points.into_iter().fold(empty, |Self { low, high }, x| Self {
            low: from_fn(|i| if x[i] < low[i] { x[i] } else { low[i] }),
            high: from_fn(|i| if x[i] > high[i] { x[i] } else { high[i] }),
        })
    }

    /// The length along each axis.
    #[inline]
    pub fn extent(&self) -> [f64; D] {
        difference(self.high, self.low)
    }

    #[inline]
    pub fn padded(&self, margin: f64) -> Self {
        Self { low: self.low.map(|x| x - margin), high: self.high.map(|x| x + margin) }
    }

    #[inline]
    pub fn holds(&self, point: [f64; D]) -> bool {
        (0..D).all(|i| self.low[i] <= point[i] && point[i] <= self.high[i])
    }
}
