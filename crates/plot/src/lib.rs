//! Figures as SVG text or PNG bytes, and self-contained HTML pages that hold them. The font is built in, and no
//! system library is needed.
//!
//! | builder | draws |
//! | --- | --- |
//! | [`LinePlot`] | curves on linear or logarithmic axes |
//! | [`PolarPlot`] | levels against an angle |
//! | [`FieldPlot`] | a raster of values with a colour bar |
//! | [`SurfacePlot`] | shaded triangles in space |
//! | [`Wireframe`] | outlines in the plane |
//! | [`Page`] | headings, text, tables and figures in one HTML file |
//!
//! Sizes are in CSS pixels. A PNG has two pixels to each of them.
//!
//! ```
//! use helmdg_plot::{Axis, Figure, LinePlot, Marker, Page, Series};
//!
//! let errors = [[10.0, 2e-2], [20.0, 5e-3], [40.0, 1.2e-3]];
//! let svg = LinePlot::new(Axis::log("1/h"), Axis::log("error"))
//!     .series(Series::new("degree 1", errors).marker(Marker::Circle))
//!     .slope(-2.0)
//!     .svg()?;
//! let html = Page::new("Convergence").figures([Figure::svg(svg).caption("Second order")]).html();
//! assert!(html.contains("degree 1"));
//! # Ok::<(), helmdg_plot::PlotError>(())
//! ```

mod axis;
mod colour;
mod error;
mod field;
mod frame;
mod line;
mod page;
mod polar;
mod render;
mod scene;
mod series;
mod surface;
mod text;
mod wireframe;

pub use axis::Axis;
pub use colour::ColourMap;
pub use error::PlotError;
pub use field::FieldPlot;
pub use line::LinePlot;
pub use page::{Figure, HtmlTable as Table, Page, Verdict};
pub use polar::PolarPlot;
pub use series::{Dash, Marker, Series};
pub use surface::SurfacePlot;
pub use wireframe::Wireframe;
