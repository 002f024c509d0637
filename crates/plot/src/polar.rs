//! Polar plots of levels.

use crate::axis::{Scale, drawable, extent, round_step};
use crate::frame::{draw_tick, widest_label};
use crate::render::svg_and_png;
use crate::scene::{Anchor, GRID, INK, Point, SMALL, Scene, closed, regular_polygon};
use crate::series::draw_legend;
use crate::{PlotError, Series, text};

const WIDTH: f64 = 480.0;
const RADIUS: f64 = 180.0;

/// Levels against an angle, such as a far field in dB.
///
/// A point of a series is `[angle, level]`, with the angle in radians, anticlockwise from +x. A curve that goes round
/// the whole circle is closed. Levels beyond the range, −∞ included, are drawn at its nearer end.
#[derive(Clone, Debug)]
pub struct PolarPlot {
    title: String,
    unit: String,
    range: Option<[f64; 2]>,
    series: Vec<Series>,
}

svg_and_png!(PolarPlot);

impl PolarPlot {
    /// An empty plot of levels in this unit.
    pub fn new(unit: impl Into<String>) -> Self {
        Self { title: String::new(), unit: unit.into(), range: None, series: Vec::new() }
    }

    /// Sets the title.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Fixes the levels at the centre and at the rim. By default they fit the data, 10 to about 50 apart, as suits dB.
    pub fn range(self, centre: f64, rim: f64) -> Self {
        Self { range: Some([centre, rim]), ..self }
    }

    /// Adds a curve.
    pub fn series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    fn scale(&self) -> Result<Scale, PlotError> {
        if let Some(range) = self.range {
            return Scale::exact(range);
        }
        let levels = self.series.iter().flat_map(|series| &series.points).map(|point| point[1]);
        let [low, high] = extent(levels).unwrap_or([0.0; 2]);
        let depth = (1.2 * (high - low)).clamp(10.0, 45.0);
        let step = round_step(depth / 10.0).size;
        Ok(Scale::covering(Some([((high - depth) / step).floor() * step, (high / step).ceil() * step])))
    }

    fn scene(&self) -> Result<Scene, PlotError> {
        let scale = self.scale()?;
        let mut scene = Scene::new(WIDTH, &self.title, WIDTH / 2.0);
        let centre = [WIDTH / 2.0, scene.height + RADIUS + 20.0];
        let at = |angle: f64, radius: f64| [centre[0] + radius * angle.cos(), centre[1] - radius * angle.sin()];
        let rings = scale.ticks(5.5);

        for degrees in (0..360).step_by(30) {
            let angle = f64::from(degrees).to_radians();
            scene.line([centre, at(angle, RADIUS)], GRID, 0.7);
            let beyond_rim = RADIUS + 12.0 + 8.0 * angle.cos().abs();
            scene.text(&format!("{degrees}°"), at(angle, beyond_rim), SMALL, Anchor::Middle);
        }
        rings.iter().for_each(|ring| scene.line(closed(regular_polygon(centre, ring.at * RADIUS, 120)), GRID, 0.7));
        scene.line(closed(regular_polygon(centre, RADIUS, 120)), INK, 0.8);

        let place = |&[angle, level]: &Point| at(angle, RADIUS * scale.fraction(level).clamp(0.0, 1.0));
        for (index, series) in self.series.iter().enumerate() {
            let style = series.style(index);
            let points = if goes_round(&series.points) { closed(series.points.clone()) } else { series.points.clone() };
            for part in points.split(|&[angle, level]| !drawable(angle) || level.is_nan()) {
                let part: Vec<Point> = part.iter().map(place).collect();
                style.draw_line(&mut scene, &part);
                part.iter().for_each(|&point| style.draw_marker(&mut scene, point, part.len() == 1));
            }
        }

        // The levels go on a scale of their own under the circle, where no curve crosses them.
        let y = centre[1] + RADIUS + 30.0;
        scene.line([[centre[0], y], [centre[0] + RADIUS, y]], INK, 0.8);
        let crowded = rings.windows(2).any(|pair| (pair[1].at - pair[0].at) * RADIUS < widest_label(pair) + 4.0);
        for ring in rings.iter().rev().step_by(if crowded { 2 } else { 1 }) {
            draw_tick(&mut scene, ring, [centre[0] + ring.at * RADIUS, y], [0.0, 1.0]);
        }
        let unit = text::elide(&self.unit, SMALL, WIDTH / 2.0 - 36.0);
        scene.text(&unit, [centre[0] - 26.0, y + 15.0], SMALL, Anchor::End);
        scene.height = y + 30.0;
        draw_legend(&mut scene, &self.series, centre[0]);
        Ok(scene)
    }
}

/// Whether the gap from the last angle round to the first is no wider than the steps between the others.
fn goes_round(points: &[Point]) -> bool {
    let [first, _, .., last] = points else { return false };
    let widest = points.windows(2).map(|pair| (pair[1][0] - pair[0][0]).abs()).fold(0.0, f64::max);
    (std::f64::consts::TAU - (last[0] - first[0]).abs()).abs() < 1.01 * widest
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_full_turn_is_closed() {
        let arc = |count: u32| (0..count).map(|i| [f64::from(10 * i).to_radians(), 0.0]).collect::<Vec<_>>();
        assert!(super::goes_round(&arc(36)));
        assert!(!super::goes_round(&arc(35)));
        assert!(!super::goes_round(&arc(1)));
    }
}
