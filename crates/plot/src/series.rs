//! Curves, their styles and their legend.

use crate::scene::{Anchor, Point, Primitive, Rgb, Scene, between, closed, regular_polygon};
use crate::text;

/// From the palette of Okabe and Ito, which stays distinct under colour blindness. Its yellow is too pale for lines.
const PALETTE: [Rgb; 7] = [
    [0x00, 0x72, 0xb2],
    [0xd5, 0x5e, 0x00],
    [0x00, 0x9e, 0x73],
    [0xcc, 0x79, 0xa7],
    [0xe6, 0x9f, 0x00],
    [0x56, 0xb4, 0xe9],
    [0x22, 0x22, 0x22],
];
const LEGEND_TEXT: f64 = 12.0;
/// The length of the sample of a curve in the legend.
const SAMPLE: f64 = 32.0;

/// How the points of a series are joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dash {
    /// An unbroken line.
    Solid,
    /// Long dashes.
    Dashed,
    /// Dots.
    Dotted,
    /// No line, only markers.
    None,
}

/// The symbol at each point of a series. Most are open, so that curves that coincide all stay visible.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Marker {
    /// ●
    Circle,
    /// □
    Square,
    /// △
    Triangle,
    /// ◇
    Diamond,
    /// ×
    Cross,
    /// +
    Plus,
}

impl Marker {
    /// The markers in turn, for series made in a loop.
    pub fn nth(index: usize) -> Self {
        [Self::Circle, Self::Square, Self::Triangle, Self::Diamond, Self::Cross, Self::Plus][index % 6]
    }

    fn draw(self, scene: &mut Scene, centre: Point, colour: Rgb) {
        let square = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
        let square = |half: f64| square.map(|[x, y]| [centre[0] + half * x, centre[1] + half * y]);
        let diamond = regular_polygon(centre, 4.2, 4);
        let mut diagonals =
            |corners: &[Point]| (0..2).for_each(|i| scene.line([corners[i], corners[i + 2]], colour, 1.3));
        match self {
            Self::Cross => diagonals(&square(2.9)),
            Self::Plus => diagonals(&diamond),
            Self::Circle => scene.shapes.push(Primitive::Circle { centre, radius: 2.7, colour }),
            Self::Square => scene.line(closed(square(3.1).into()), colour, 1.1),
            Self::Triangle => scene.line(closed(regular_polygon(centre, 4.4, 3)), colour, 1.1),
            Self::Diamond => scene.line(closed(diamond), colour, 1.1),
        }
    }
}

/// One curve. A point that cannot be shown, such as NaN, breaks the line; a point left alone gets a marker.
///
/// Unless they are set, the colour and the dash follow from the place of the series in its plot, and 21 series differ.
#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    label: String,
    pub(crate) points: Vec<Point>,
    colour: Option<usize>,
    dash: Option<Dash>,
    marker: Option<Marker>,
}

impl Series {
    /// A curve through the points `[x, y]`. With an empty label it stays out of the legend.
    pub fn new(label: impl Into<String>, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self { label: label.into(), points: points.into_iter().collect(), colour: None, dash: None, marker: None }
    }

    /// Picks from the palette, which repeats: blue, red, green, pink, orange, light blue, black.
    pub fn colour(self, index: usize) -> Self {
        Self { colour: Some(index), ..self }
    }

    /// Sets the style of the line.
    pub fn dash(self, dash: Dash) -> Self {
        Self { dash: Some(dash), ..self }
    }

    /// Marks each point.
    pub fn marker(self, marker: Marker) -> Self {
        Self { marker: Some(marker), ..self }
    }

    /// The style of the series at this place in its plot.
    pub(crate) fn style(&self, place: usize) -> Style {
        let in_turn = [Dash::Solid, Dash::Dashed, Dash::Dotted][place / PALETTE.len() % 3];
        let dash = self.dash.unwrap_or(if self.colour.is_some() { Dash::Solid } else { in_turn });
        let marker = self.marker.or((dash == Dash::None).then_some(Marker::Circle));
        Style { colour: PALETTE[self.colour.unwrap_or(place) % PALETTE.len()], dash, marker }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Style {
    colour: Rgb,
    dash: Dash,
    marker: Option<Marker>,
}

impl Style {
    pub fn draw_line(&self, scene: &mut Scene, points: &[Point]) {
        let (pieces, width) = match self.dash {
            Dash::Solid => (vec![points.to_vec()], 1.5),
            Dash::Dashed => (dashes(points, 6.0, 5.0), 1.5),
            Dash::Dotted => (dashes(points, 0.5, 3.8), 1.7),
            Dash::None => return,
        };
        pieces.into_iter().filter(|piece| piece.len() > 1).for_each(|piece| scene.line(piece, self.colour, width));
    }

    /// Marks a point, if the style has markers or no line shows that point.
    pub fn draw_marker(&self, scene: &mut Scene, at: Point, alone: bool) {
        if let Some(marker) = self.marker.or(alone.then_some(Marker::Circle)) {
            marker.draw(scene, at, self.colour);
        }
    }
}

/// Cuts a line into pieces of length `on`, `off` apart.
fn dashes(points: &[Point], on: f64, off: f64) -> Vec<Vec<Point>> {
    let mut pieces = vec![points.first().copied().into_iter().collect::<Vec<_>>()];
    let mut drawing = true;
    let mut next_change = on;
    for (&a, &b) in points.iter().zip(points.iter().skip(1)) {
        let length = (b[0] - a[0]).hypot(b[1] - a[1]);
        while next_change < length {
            let point = between(a, b, next_change / length);
            match pieces.last_mut() {
                Some(piece) if drawing => piece.push(point),
                _ => pieces.push(vec![point]),
            }
            drawing = !drawing;
            next_change += if drawing { on } else { off };
        }
        next_change -= length;
        if let Some(piece) = pieces.last_mut().filter(|_| drawing) {
            piece.push(b);
        }
    }
    pieces
}

/// Adds the legend below the figure, where it hides nothing. Entries run down the columns.
pub(crate) fn draw_legend(scene: &mut Scene, series: &[Series], centre: f64) {
    let room = scene.width - 16.0;
    let labelled = series.iter().enumerate().filter(|(_, series)| !series.label.is_empty());
    let entries: Vec<_> = labelled
        .map(|(place, series)| (text::elide(&series.label, LEGEND_TEXT, room - SAMPLE - 24.0), series.style(place)))
        .collect();
    let column_width = |column: &[(String, Style)]| {
        column.iter().map(|(label, _)| text::width(label, LEGEND_TEXT)).fold(0.0, f64::max) + SAMPLE + 22.0
    };
    let width = |rows: usize| entries.chunks(rows).map(column_width).sum::<f64>() - 16.0;
    let Some(fewest) = (1..=entries.len()).find(|&rows| width(rows) <= room) else { return };
    // Series tend to come in groups of equal size, which full columns keep together.
    let rows = (fewest..=fewest + 1).find(|&rows| entries.len() % rows == 0 && width(rows) <= room).unwrap_or(fewest);

    let mut left = (centre - width(rows) / 2.0).min(scene.width - 8.0 - width(rows)).max(8.0);
    for column in entries.chunks(rows) {
        for (row, (label, style)) in column.iter().enumerate() {
            let y = scene.height + 9.0 + 18.0 * row as f64;
            style.draw_line(scene, &[[left, y], [left + SAMPLE, y]]);
            style.draw_marker(scene, [left + SAMPLE / 2.0, y], false);
            scene.text(label, [left + SAMPLE + 6.0, y + 0.5], LEGEND_TEXT, Anchor::Start);
        }
        left += column_width(column);
    }
    scene.height += 18.0 * rows as f64 + 6.0;
}

#[cfg(test)]
mod tests {
    #[test]
    fn dashes_carry_on_around_corners() {
        let pieces = super::dashes(&[[0.0, 0.0], [4.0, 0.0], [4.0, 4.0]], 2.0, 1.0);
        let expected =
            [&[[0.0, 0.0], [2.0, 0.0]][..], &[[3.0, 0.0], [4.0, 0.0], [4.0, 1.0]], &[[4.0, 2.0], [4.0, 4.0]]];
        assert_eq!(pieces, expected);
    }
}
