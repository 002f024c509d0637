/// Why a figure could not be drawn. Data points never cause an error: those that cannot be shown are left out.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PlotError {
    /// A range that the caller set is empty, not finite, or not positive on a logarithmic axis.
    #[error("cannot plot from {min} to {max}: a range must be finite and increasing, and positive on a log axis")]
    Range {
        /// The lower end.
        min: f64,
        /// The upper end.
        max: f64,
    },
    /// The samples do not fill the raster.
    #[error("{found} samples do not fill a raster of {columns} columns and {rows} rows")]
    Raster {
        /// Samples along x.
        columns: usize,
        /// Samples along y.
        rows: usize,
        /// The number of samples given.
        found: usize,
    },
    /// The drawing back end or the PNG encoder failed.
    #[error("cannot draw the figure: {0}")]
    Drawing(String),
}
