//! A figure as a list of shapes, in CSS pixels with y downwards.

use crate::text;

pub type Point = [f64; 2];
pub type Rgb = [u8; 3];

pub const INK: Rgb = [0x22, 0x22, 0x22];
pub const GUIDE: Rgb = [0x77, 0x77, 0x77];
pub const GRID: Rgb = [0xdc, 0xdc, 0xdc];
pub const FAINT: Rgb = [0xf1, 0xf1, 0xf1];
pub const WHITE: Rgb = [0xff; 3];

/// Font sizes.
pub const SMALL: f64 = 11.5;
pub const NORMAL: f64 = 13.0;
const TITLE: f64 = 14.0;

#[derive(Clone, Copy, Debug)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Rect {
    /// The point at these fractions of the sides, from the bottom left.
    pub fn at(&self, x: f64, y: f64) -> Point {
        [self.left + x * self.width, self.top + (1.0 - y) * self.height]
    }

    pub fn outline(&self) -> Vec<Point> {
        closed(vec![self.at(0.0, 0.0), self.at(1.0, 0.0), self.at(1.0, 1.0), self.at(0.0, 1.0)])
    }
}

/// Repeats the first point at the end.
pub fn closed(mut points: Vec<Point>) -> Vec<Point> {
    points.extend(points.first().copied());
    points
}

/// The corners of a regular polygon with one corner at the top.
pub fn regular_polygon([x, y]: Point, radius: f64, corners: usize) -> Vec<Point> {
    let angles = (0..corners).map(|i| std::f64::consts::TAU * i as f64 / corners as f64);
    angles.map(|angle| [x + radius * angle.sin(), y - radius * angle.cos()]).collect()
}

/// The point at the fraction `t` of the way from `a` to `b`.
pub fn between(a: Point, b: Point, t: f64) -> Point {
    [a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])]
}

/// Which part of a line of text lies at its position. Vertically it is always the middle.
#[derive(Clone, Copy, PartialEq)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// The middle, of text that reads upwards.
    Upright,
}

pub enum Primitive {
    Line {
        points: Vec<Point>,
        colour: Rgb,
        width: f64,
    },

    Circle {
        centre: Point,
        radius: f64,
        colour: Rgb,
    },
    Text {
        text: String,
        at: Point,
        size: f64,
        anchor: Anchor,
    },
    /// Rows of pixels from the top, stretched over the area; `None` is transparent. Only PNG shows them.
    Image {
        area: Rect,
        columns: usize,
        pixels: Vec<Option<Rgb>>,
    },
}

/// A figure of fixed width, which grows downwards as parts are added.
pub struct Scene {
    pub width: f64,
    pub height: f64,
    pub shapes: Vec<Primitive>,
}

impl Scene {
    /// Starts with the title, centred on x = `centre`.
    pub fn new(width: f64, title: &str, centre: f64) -> Self {
        let mut scene = Self { width, height: 8.0, shapes: Vec::new() };
        for line in text::wrap(title, TITLE, width - 16.0) {
            let margin = text::width(&line, TITLE) / 2.0 + 8.0;
            scene.text(&line, [centre.max(margin).min(width - margin), scene.height + 10.0], TITLE, Anchor::Middle);
            scene.height += 19.0;
        }
        scene.height += 8.0;
        scene
    }

    pub fn line(&mut self, points: impl Into<Vec<Point>>, colour: Rgb, width: f64) {
        self.shapes.push(Primitive::Line { points: points.into(), colour, width });
    }

    pub fn text(&mut self, text: &str, at: Point, size: f64, anchor: Anchor) {
        if !text.is_empty() {
            self.shapes.push(Primitive::Text { text: text::printable(text), at, size, anchor });
        }
    }
}
