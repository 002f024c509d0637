//! Outlines in the plane.

use crate::axis::drawable;
use crate::frame::{Frame, Labels, true_shape};
use crate::render::svg_and_png;
use crate::scene::{Point, Scene, closed};
use crate::{Axis, PlotError};

/// The outlines of polygons, such as the cells of a mesh, in their true shape. The SVG grows with their number.
#[derive(Clone, Debug)]
pub struct Wireframe {
    labels: Labels,
    polygons: Vec<Vec<Point>>,
}

svg_and_png!(Wireframe);

impl Wireframe {
    /// Takes the corners of each polygon in order. A polygon with a corner that is not finite is left out.
    pub fn new(polygons: impl IntoIterator<Item = impl IntoIterator<Item = [f64; 2]>>) -> Self {
        let polygons = polygons.into_iter().map(Vec::from_iter);
        let polygons = polygons.filter(|corners| corners.iter().flatten().all(|&coordinate| drawable(coordinate)));
        Self { labels: Labels::default(), polygons: polygons.collect() }
    }

    /// Sets the title.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.labels.title = title.into();
        self
    }

    fn scene(&self) -> Result<Scene, PlotError> {
        let fit = |axis: usize| Axis::linear("").fit(self.polygons.iter().flatten().map(|corner| corner[axis]));
        let scales = [fit(0)?, fit(1)?];
        let (frame, mut scene) = Frame::new(&self.labels, scales, true_shape(scales), 0.0);
        // Thinner lines keep small polygons open.
        let width = (30.0 / (self.polygons.len() as f64).sqrt()).clamp(0.2, 1.1);
        for polygon in &self.polygons {
            scene.line(closed(polygon.iter().map(|&corner| frame.place(corner)).collect()), [0x00, 0x4a, 0x75], width);
        }
        frame.draw_border(&mut scene);
        Ok(scene)
    }
}
