//! The values of a grid, whatever file they came from.

/// The last index runs fastest.
#[derive(Debug)]
pub(crate) struct GridValues {
    pub shape: Vec<usize>,
    pub values: Vec<f64>,
}

impl GridValues {
    /// The indices of the value at `position`.
    pub fn index(&self, position: usize) -> Vec<usize> {
        let stride = |axis: usize| self.shape[axis + 1..].iter().product::<usize>();
        (0..self.shape.len()).map(|axis| position / stride(axis) % self.shape[axis]).collect()
    }
}
