//! The rectangle of a Cartesian plot, with its ticks and labels.

use crate::axis::{Scale, Tick};
use crate::scene::{Anchor, FAINT, GRID, INK, NORMAL, Point, Rect, SMALL, Scene};
use crate::text;

/// The texts around a figure.
#[derive(Clone, Debug)]
pub struct Labels {
    pub title: String,
    pub axes: [String; 2],
}

impl Default for Labels {
    fn default() -> Self {
        Self { title: String::new(), axes: ["x".into(), "y".into()] }
    }
}

pub struct Frame {
    pub area: Rect,
    scales: [Scale; 2],
    ticks: [Vec<Tick>; 2],
}

/// The size of the largest area with the shape of these scales that fits a figure. No side is under two pixels.
pub fn true_shape([x, y]: [Scale; 2]) -> [f64; 2] {
    let aspect = x.span() / y.span();
    let width = (400.0 * aspect).min(640.0);
    [width, (640.0 / aspect).min(400.0)].map(|side| side.round().max(2.0))
}

pub fn widest_label(ticks: &[Tick]) -> f64 {
    ticks.iter().map(|tick| text::width(&tick.label, SMALL)).fold(0.0, f64::max)
}

impl Frame {
    /// Starts a scene with a plot area of this size, its labels, and `beside` pixels free on the right.
    pub fn new(labels: &Labels, scales: [Scale; 2], [width, height]: [f64; 2], beside: f64) -> (Self, Scene) {
        let spacing = (widest_label(&scales[0].ticks(width / 48.0)) + 16.0).max(48.0);
        let ticks = [scales[0].ticks(width / spacing), scales[1].ticks((height / 30.0).min(8.5))];
        let left = (widest_label(&ticks[1]) + 36.0).max(70.0).ceil();
        let right = beside.max(widest_label(&ticks[0]) / 2.0 + 2.0).max(20.0);
        let mut scene = Scene::new((left + width + right).max(320.0), &labels.title, left + width / 2.0);
        let area = Rect { left, top: scene.height, width, height };

        let [centre, bottom] = area.at(0.5, 0.0);
        let x_label = text::elide(&labels.axes[0], NORMAL, width + 40.0);
        scene.text(&x_label, [centre, bottom + 35.0], NORMAL, Anchor::Middle);
        let y_label = text::elide(&labels.axes[1], NORMAL, height + 28.0);
        let beyond_ticks = left - widest_label(&ticks[1]) - 22.0;
        scene.text(&y_label, [beyond_ticks, area.at(0.0, 0.5)[1]], NORMAL, Anchor::Upright);
        scene.height = bottom + 50.0;
        (Self { area, scales, ticks }, scene)
    }

    /// Where coordinates lie, as fractions of the sides.
    pub fn fractions(&self, point: Point) -> Point {
        [0, 1].map(|axis| self.scales[axis].fraction(point[axis]))
    }

    /// Where coordinates lie in the scene.
    pub fn place(&self, point: Point) -> Point {
        let [x, y] = self.fractions(point);
        self.area.at(x, y)
    }

    pub fn draw_grid(&self, scene: &mut Scene) {
        for (minor, colour) in [(true, FAINT), (false, GRID)] {
            let of_kind = |axis: usize| self.ticks[axis].iter().filter(move |tick| tick.label.is_empty() == minor);
            of_kind(0).for_each(|tick| scene.line([0.0, 1.0].map(|y| self.area.at(tick.at, y)), colour, 0.7));
            of_kind(1).for_each(|tick| scene.line([0.0, 1.0].map(|x| self.area.at(x, tick.at)), colour, 0.7));
        }
    }

    pub fn draw_border(&self, scene: &mut Scene) {
        scene.line(self.area.outline(), INK, 0.8);
        for tick in &self.ticks[0] {
            draw_tick(scene, tick, self.area.at(tick.at, 0.0), [0.0, 1.0]);
        }
        for tick in &self.ticks[1] {
            draw_tick(scene, tick, self.area.at(0.0, tick.at), [-1.0, 0.0]);
        }
    }
}

/// Draws a tick and its label, along the unit vector `outward`.
pub fn draw_tick(scene: &mut Scene, tick: &Tick, at: Point, outward: Point) {
    let away = |distance: f64| [at[0] + distance * outward[0], at[1] + distance * outward[1]];
    scene.line([at, away(if tick.label.is_empty() { 2.5 } else { 4.5 })], INK, 0.8);
    let anchor = match outward[0] {
        ..-0.3 => Anchor::End,
        0.3.. => Anchor::Start,
        _ => Anchor::Middle,
    };
    let [x, y] = away(7.5 + 6.5 * outward[1].abs());
    // Digits are taller than the lower-case letters that text is centred on.
    scene.text(&tick.label, [x, y + 1.0], SMALL, anchor);
}
