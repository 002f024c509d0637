//! Line plots.

use crate::axis::{drawable, extent};
use crate::frame::{Frame, Labels};
use crate::render::svg_and_png;
use crate::scene::{Anchor, GUIDE, Point, SMALL, Scene, between, closed};
use crate::series::{Style, draw_legend};
use crate::{Axis, PlotError, Series};

/// Curves on two axes, with a legend below them.
#[derive(Clone, Debug)]
pub struct LinePlot {
    title: String,
    axes: [Axis; 2],
    size: [f64; 2],
    series: Vec<Series>,
    slopes: Vec<f64>,
}

svg_and_png!(LinePlot);

impl LinePlot {
    /// An empty plot.
    pub fn new(x: Axis, y: Axis) -> Self {
        Self { title: String::new(), axes: [x, y], size: [450.0, 310.0], series: Vec::new(), slopes: Vec::new() }
    }

    /// Sets the title.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Sets the size of the area inside the axes, from 100 to 2000 CSS pixels each way. The default is 450 by 310.
    pub fn size(self, width: u32, height: u32) -> Self {
        Self { size: [width, height].map(|side| side.clamp(100, 2000).into()), ..self }
    }

    /// Adds a curve.
    pub fn series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// Adds a triangle under the curves that shows y ∝ x^`slope`. It appears only if both axes are logarithmic.
    pub fn slope(mut self, slope: f64) -> Self {
        self.slopes.push(slope);
        self
    }

    fn scene(&self) -> Result<Scene, PlotError> {
        let curves: Vec<Vec<Vec<Point>>> = self.series.iter().map(|series| self.unbroken_parts(series)).collect();
        let mut lines = curves.concat();
        let mut guides = Vec::new();
        for &slope in self.slopes.iter().filter(|_| self.axes.iter().all(Axis::is_log)) {
            if let Some(triangle) = slope_triangle(&lines, slope) {
                lines.push(closed(triangle.to_vec()));
                guides.push((slope, triangle));
            }
        }
        let fit = |axis: usize| self.axes[axis].fit(lines.iter().flatten().map(|point| point[axis]));
        let labels = Labels { title: self.title.clone(), axes: self.axes.clone().map(|axis| axis.label) };
        let (frame, mut scene) = Frame::new(&labels, [fit(0)?, fit(1)?], self.size, 0.0);

        frame.draw_grid(&mut scene);
        for (slope, triangle) in
            guides.into_iter().filter(|(_, triangle)| triangle.iter().all(|&p| inside(frame.fractions(p))))
        {
            let corners = triangle.map(|corner| frame.place(corner));
            scene.line(closed(corners.to_vec()), GUIDE, 1.0);
            let [x, y] = between(corners[0], corners[1], 0.5);
            let (x, anchor) = if slope < 0.0 { (x - 4.0, Anchor::End) } else { (x + 4.0, Anchor::Start) };
            scene.text(&format!("{}", (slope * 100.0).round() / 100.0).replace('-', "−"), [x, y], SMALL, anchor);
        }
        for (place, (series, parts)) in self.series.iter().zip(&curves).enumerate() {
            parts.iter().for_each(|part| draw_curve(&mut scene, &frame, series.style(place), part));
        }
        if lines.is_empty() {
            scene.text("no data", frame.area.at(0.5, 0.5), SMALL, Anchor::Middle);
        }
        frame.draw_border(&mut scene);
        draw_legend(&mut scene, &self.series, frame.area.at(0.5, 0.0)[0]);
        Ok(scene)
    }

    /// The coordinates of the stretches between points that cannot be shown.
    fn unbroken_parts(&self, series: &Series) -> Vec<Vec<Point>> {
        let points: Vec<Point> = series.points.iter().map(|p| [0, 1].map(|i| self.axes[i].coordinate(p[i]))).collect();
        let parts = points.split(|point| !point.iter().all(|&coordinate| drawable(coordinate)));
        parts.filter(|part| !part.is_empty()).map(<[Point]>::to_vec).collect()
    }
}

fn inside(fractions: Point) -> bool {
    fractions.iter().all(|fraction| (-1e-9..=1.0 + 1e-9).contains(fraction))
}

fn draw_curve(scene: &mut Scene, frame: &Frame, style: Style, points: &[Point]) {
    // The clamp keeps a point far outside a fixed range finite.
    let points: Vec<Point> = points.iter().map(|&p| frame.fractions(p).map(|f| f.clamp(-1e9, 1e9))).collect();
    let place = |[x, y]: Point| frame.area.at(x, y);
    let mut visible: Vec<Point> = Vec::new();
    for (&a, &b) in points.iter().zip(&points[1..]) {
        if let Some([from, to]) = clip(a, b, [[0.0, 1.0]; 2]) {
            visible.extend(visible.is_empty().then(|| place(from)));
            visible.push(place(to));
        }
        if !inside(b) {
            style.draw_line(scene, &std::mem::take(&mut visible));
        }
    }
    style.draw_line(scene, &visible);
    for &point in points.iter().filter(|&&point| inside(point)) {
        style.draw_marker(scene, place(point), points.len() == 1);
    }
}

/// The part of a segment within the range of each coordinate.
fn clip(a: Point, b: Point, ranges: [[f64; 2]; 2]) -> Option<[Point; 2]> {
    let mut enter = 0f64;
    let mut leave = 1f64;
    for (axis, [min, max]) in ranges.into_iter().enumerate() {
        if a[axis] != b[axis] {
            let [s, t] = [min, max].map(|end| (end - a[axis]) / (b[axis] - a[axis]));
            enter = enter.max(s.min(t));
            leave = leave.min(s.max(t));
        } else if !(min..=max).contains(&a[axis]) {
            return None;
        }
    }
    (enter <= leave).then(|| [between(a, b, enter), between(a, b, leave)])
}

/// A right triangle just under the lines, near their lower end: its top, its right angle, and its tip.
fn slope_triangle(lines: &[Vec<Point>], slope: f64) -> Option<[Point; 3]> {
    let [[left, right], [bottom, top]] =
        [0, 1].map(|i| extent(lines.iter().flatten().map(|p| p[i])).unwrap_or([0.0; 2]));
    let width = right - left;
    let height = top - bottom;
    let run = (0.18 * width).min(0.25 * height / slope.abs());
    if !(run > 0.0 && slope.is_normal()) {
        return None;
    }
    let [back, tip] = [0.12 * width + run, 0.12 * width].map(|gap| if slope < 0.0 { right - gap } else { left + gap });
    let window = [[back.min(tip), back.max(tip)], [bottom, top]];
    let above = lines.iter().flat_map(|line| line.windows(2)).filter_map(|ends| clip(ends[0], ends[1], window));
    let [lowest, _] = extent(above.flatten().map(|[x, y]| y - slope * x))?;
    let on_slope = |x: f64| lowest - 0.05 * height + slope * x;
    Some([[back, on_slope(back)], [back, on_slope(tip)], [tip, on_slope(tip)]])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn segments_are_cut_at_the_border() {
        let unit = [[0.0, 1.0]; 2];
        assert_eq!(clip([-1.0, 0.5], [3.0, 0.5], unit), Some([[0.0, 0.5], [1.0, 0.5]]));
        assert_eq!(clip([0.5, 0.5], [1.0, 1.5], unit), Some([[0.5, 0.5], [0.75, 1.0]]));
        assert_eq!(clip([-1.0, 2.0], [3.0, 2.0], unit), None);
        assert_eq!(clip([0.5, 2.0], [2.0, 0.5], unit), None);
    }

    #[test]
    fn a_guide_has_its_slope_and_lies_under_the_curve() {
        for slope in [-2.0, 3.0] {
            let [top, corner, tip] = slope_triangle(&[vec![[0.0, 0.0], [1.0, slope]]], slope).unwrap();
            assert!(((tip[1] - top[1]) / (tip[0] - top[0]) - slope).abs() < 1e-12);
            assert!([top, corner, tip].iter().all(|&[x, y]| y < slope * x));
        }
    }
}
