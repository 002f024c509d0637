//! Pictures of a field in the plane.

use crate::axis::Scale;
use crate::frame::{Frame, Labels, draw_tick, true_shape, widest_label};
use crate::render::{self, DENSITY};
use crate::scene::{Anchor, INK, NORMAL, Point, Primitive, Rect, Rgb, Scene, between};
use crate::{ColourMap, PlotError, text};

/// The colour where there is no value. Neither colour map has it.
const NO_VALUE: Rgb = [0xb8; 3];
const HATCH: Rgb = [0x60; 3];
/// The distance between lines of hatching, in their widths.
const HATCH_SPACING: usize = 8;

/// A raster of values over a rectangle, in its true shape, with axes and a colour bar.
///
/// ```
/// use helmdg_plot::FieldPlot;
///
/// let min = [-2.0, -1.0];
/// let max = [2.0, 1.0];
/// let size = FieldPlot::raster_size(min, max)?;
/// let outside_disk = |[x, y]: [f64; 2]| (x.hypot(y) > 0.5).then(|| (10.0 * x).cos());
/// let samples = FieldPlot::sample_points(min, max, size).map(outside_disk).collect();
/// let png = FieldPlot::new(min, max, size, samples)?.quantity("Re u").png()?;
/// assert!(png.starts_with(b"\x89PNG"));
/// # Ok::<(), helmdg_plot::PlotError>(())
/// ```
#[derive(Clone, Debug)]
pub struct FieldPlot {
    labels: Labels,
    quantity: String,
    scales: [Scale; 2],
    columns: usize,
    samples: Vec<Option<f64>>,
    map: ColourMap,
    range: Option<[f64; 2]>,
    hatched: Vec<bool>,
    pieces: Vec<Option<usize>>,
    dashed_lines: Vec<[[f64; 2]; 2]>,
}

fn scales(min: [f64; 2], max: [f64; 2]) -> Result<[Scale; 2], PlotError> {
    Ok([Scale::exact([min[0], max[0]])?, Scale::exact([min[1], max[1]])?])
}

fn draw_dashes(scene: &mut Scene, [from, to]: [Point; 2]) {
    const PERIOD: f64 = 14.0;
    const MOST: f64 = 1000.0;
    let count = ((to[0] - from[0]).hypot(to[1] - from[1]) / PERIOD).round().clamp(1.0, MOST);
    for dash in 0..count as usize {
        scene.line([0.2, 0.8].map(|part| between(from, to, (dash as f64 + part) / count)), INK, 0.8);
    }
}

impl FieldPlot {
    /// The `[columns, rows]` that give one sample to each pixel of the picture: at most 1280 by 800. Any other size is
    /// stretched to fit, and half of this one still looks sharp on an ordinary screen.
    ///
    /// # Errors
    /// If the corners are not finite, or `max` is not above `min`.
    pub fn raster_size(min: [f64; 2], max: [f64; 2]) -> Result<[usize; 2], PlotError> {
        Ok(true_shape(scales(min, max)?).map(|side| side as usize * DENSITY))
    }

    /// The centres of the cells of a raster, in the order of its samples: row by row from `min`, x running fastest.
    pub fn sample_points(min: [f64; 2], max: [f64; 2], size: [usize; 2]) -> impl Iterator<Item = [f64; 2]> {
        let centre =
            move |axis: usize, i: usize| min[axis] + (max[axis] - min[axis]) * (i as f64 + 0.5) / size[axis] as f64;
        (0..size[1]).flat_map(move |row| (0..size[0]).map(move |column| [centre(0, column), centre(1, row)]))
    }

    /// A picture of the values at [`sample_points`](Self::sample_points). `None` and NaN are grey.
    ///
    /// # Errors
    /// As for [`raster_size`](Self::raster_size), and if the samples do not fill the raster.
    pub fn new(min: [f64; 2], max: [f64; 2], size: [usize; 2], samples: Vec<Option<f64>>) -> Result<Self, PlotError> {
        let [columns, rows] = size;
        if samples.is_empty() || columns.checked_mul(rows) != Some(samples.len()) {
            return Err(PlotError::Raster { columns, rows, found: samples.len() });
        }
        let (labels, quantity, map) = Default::default();
        Ok(Self {
            labels,
            quantity,
            scales: scales(min, max)?,
            columns,
            samples,
            map,
            range: None,
            hatched: Vec::new(),
            pieces: Vec::new(),
            dashed_lines: Vec::new(),
        })
    }

    /// Sets the title.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.labels.title = title.into();
        self
    }

    /// Names the axes, which are otherwise x and y.
    pub fn axes(mut self, x: impl Into<String>, y: impl Into<String>) -> Self {
        self.labels.axes = [x.into(), y.into()];
        self
    }

    /// Labels the colour bar.
    pub fn quantity(self, quantity: impl Into<String>) -> Self {
        Self { quantity: quantity.into(), ..self }
    }

    /// Sets the colour map, which is otherwise diverging.
    pub fn colour_map(self, map: ColourMap) -> Self {
        Self { map, ..self }
    }

    /// Fixes the ends of the colour bar. Values beyond them take the colour of the nearer end.
    pub fn range(self, min: f64, max: f64) -> Self {
        Self { range: Some([min, max]), ..self }
    }

    /// Hatches a part of the picture. `marks` says for each sample, in their order, whether it is in that part.
    pub fn hatched(self, marks: impl IntoIterator<Item = bool>) -> Self {
        Self { hatched: marks.into_iter().take(self.samples.len()).collect(), ..self }
    }

    /// Outlines the pieces of the picture, such as the cells of a mesh. `pieces` says which one each sample is in.
    pub fn outlined(self, pieces: impl IntoIterator<Item = Option<usize>>) -> Self {
        Self { pieces: pieces.into_iter().take(self.samples.len()).collect(), ..self }
    }

    fn is_on_outline(&self, row: usize, column: usize) -> bool {
        let piece = |row: usize, column: usize| self.pieces.get(row * self.columns + column);
        let before = [piece(row.saturating_sub(1), column), piece(row, column.saturating_sub(1))];
        piece(row, column).is_some() && before.iter().any(|&other| other != piece(row, column))
    }

    /// Draws a dashed line between two points of the picture, as for an axis of symmetry.
    pub fn dashed_line(mut self, ends: [[f64; 2]; 2]) -> Self {
        self.dashed_lines.push(ends);
        self
    }

    /// The figure as a PNG file.
    ///
    /// # Errors
    /// If a range that was set cannot be shown, or drawing fails.
    pub fn png(&self) -> Result<Vec<u8>, PlotError> {
        let values = self.map.scale(self.range, self.samples.iter().flatten().copied())?;
        let colour = self.map.lookup();
        let size = true_shape(self.scales);
        let bar_height = size[1].max(150.0);
        let ticks = values.ticks(bar_height / 30.0);
        let label_offset = 18.0 + 14.0 + 8.0 + widest_label(&ticks) + 14.0;
        let (frame, mut scene) = Frame::new(&self.labels, self.scales, size, label_offset + 14.0);

        let stroke = (self.columns as f64 / size[0]).round().max(1.0) as usize;
        let shade = |row: usize, column: usize| {
            let index = row * self.columns + column;
            if self.is_on_outline(row, column) {
                return Some(INK);
            }
            let Some(value) = self.samples[index].filter(|value| !value.is_nan()) else { return Some(NO_VALUE) };
            let is_on_line =
                self.hatched.get(index) == Some(&true) && ((row + column) / stroke).is_multiple_of(HATCH_SPACING);
            Some(if is_on_line { HATCH } else { colour(values.fraction(value)) })
        };
        let rows = (0..self.samples.len() / self.columns).rev();
        let pixels = rows.flat_map(|row| (0..self.columns).map(move |column| shade(row, column))).collect();
        scene.shapes.push(Primitive::Image { area: frame.area, columns: self.columns, pixels });
        self.dashed_lines.iter().for_each(|ends| draw_dashes(&mut scene, ends.map(|end| frame.place(end))));
        frame.draw_border(&mut scene);

        let [right, top] = frame.area.at(1.0, 1.0);
        let bar = Rect { left: right + 18.0, top, width: 14.0, height: bar_height };
        let pixels = (0..512).rev().map(|i| Some(colour(f64::from(i) / 511.0))).collect();
        scene.shapes.push(Primitive::Image { area: bar, columns: 1, pixels });
        scene.line(bar.outline(), INK, 0.8);
        ticks.iter().for_each(|tick| draw_tick(&mut scene, tick, bar.at(1.0, tick.at), [1.0, 0.0]));
        let quantity = text::elide(&self.quantity, NORMAL, bar_height + 28.0);
        scene.text(&quantity, [right + label_offset, bar.at(0.0, 0.5)[1]], NORMAL, Anchor::Upright);
        scene.height = scene.height.max(top + bar_height + 16.0);
        render::png(&scene)
    }
}
