//! Turns a scene into SVG or PNG through the back ends of plotters.

use plotters::prelude::{BitMapBackend, DrawingBackend, SVGBackend};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{Color, FontTransform, IntoFont, RGBColor};

use crate::scene::{Anchor, INK, Point, Primitive, Rect, Rgb, Scene, WHITE, regular_polygon};
use crate::{PlotError, text};

/// PNG pixels to a CSS pixel, along each axis.
pub const DENSITY: usize = 2;
/// Samples to a PNG pixel, along each axis. Their mean smooths the edges.
const SAMPLES: usize = 3;
/// The back ends take whole coordinates, so they draw on a grid this many times finer than CSS pixels.
pub const FINE: f64 = (DENSITY * SAMPLES) as f64;

/// Gives both formats to a figure that has a `scene`.
macro_rules! svg_and_png {
    ($figure:ty) => {
        impl $figure {
            /// The figure as an SVG document.
            ///
            /// # Errors
            /// If a range that was set cannot be shown, or drawing fails.
            pub fn svg(&self) -> Result<String, $crate::PlotError> {
                $crate::render::svg(&self.scene()?)
            }

            /// The figure as a PNG file.
            ///
            /// # Errors
            /// As for [`svg`](Self::svg).
            pub fn png(&self) -> Result<Vec<u8>, $crate::PlotError> {
                $crate::render::png(&self.scene()?)
            }
        }
    };
}
pub(crate) use svg_and_png;

fn fine(length: f64) -> i32 {
    (length * FINE).round() as i32
}

fn on_grid(points: &[Point]) -> impl Iterator<Item = (i32, i32)> {
    points.iter().map(|&[x, y]| (fine(x), fine(y)))
}

fn paint([red, green, blue]: Rgb) -> RGBColor {
    RGBColor(red, green, blue)
}

fn failed(error: impl ToString) -> PlotError {
    PlotError::Drawing(error.to_string())
}

fn css_size(scene: &Scene) -> [usize; 2] {
    [scene.width, scene.height].map(|length| length.ceil() as usize)
}

fn fine_size(scene: &Scene) -> (u32, u32) {
    css_size(scene).map(|length| (length * DENSITY * SAMPLES) as u32).into()
}

pub fn svg(scene: &Scene) -> Result<String, PlotError> {
    let (columns, rows) = fine_size(scene);
    let mut svg = String::new();
    let mut backend = SVGBackend::with_string(&mut svg, (columns, rows));
    backend.draw_rect((0, 0), (columns as i32, rows as i32), &paint(WHITE), true).map_err(failed)?;
    scene.shapes.iter().try_for_each(|shape| draw_vector(&mut backend, shape))?;
    backend.present().map_err(failed)?;
    drop(backend);
    // The view box keeps the fine grid, and the size goes back to CSS pixels.
    let [width, height] = css_size(scene);
    let size = format!(r#"width="{width}" height="{height}" stroke-linejoin="round" stroke-linecap="round""#);
    Ok(svg.replacen(&format!(r#"width="{columns}" height="{rows}""#), &size, 1).replace(r#" opacity="1""#, ""))
}

pub fn png(scene: &Scene) -> Result<Vec<u8>, PlotError> {
    let (columns, rows) = fine_size(scene);
    let mut samples = vec![0xff; 3 * columns as usize * rows as usize];
    let mut backend = BitMapBackend::with_buffer(&mut samples, (columns, rows));
    scene.shapes.iter().try_for_each(|shape| draw_raster(&mut backend, shape))?;
    drop(backend);

    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, columns / SAMPLES as u32, rows / SAMPLES as u32);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header().map_err(failed)?;
    writer.write_image_data(&average(&samples, columns as usize)).map_err(failed)?;
    writer.finish().map_err(failed)?;
    Ok(bytes)
}

fn draw_vector(backend: &mut SVGBackend, shape: &Primitive) -> Result<(), PlotError> {
    match shape {
        Primitive::Line { points, colour, width } => {
            backend.draw_path(on_grid(points), &paint(*colour).stroke_width(fine(*width).max(1) as u32))
        }
        Primitive::Circle { centre, radius, colour } => {
            backend.draw_circle(centre.map(fine).into(), fine(*radius) as u32, &paint(*colour), true)
        }
        Primitive::Text { text, at, size, anchor } => {
            let (side, turn) = match anchor {
                Anchor::Start => (HPos::Left, FontTransform::None),
                Anchor::Middle => (HPos::Center, FontTransform::None),
                Anchor::End => (HPos::Right, FontTransform::None),
                Anchor::Upright => (HPos::Center, FontTransform::Rotate270),
            };
            // The back end divides the size by 1.24.
            let font = (text::FAMILY, size * FINE * 1.24).into_font().transform(turn);
            let style = font.color(&paint(INK)).pos(Pos::new(side, VPos::Center));
            backend.draw_text(text, &style, at.map(fine).into())
        }
        Primitive::Image { .. } => return Err(failed("a raster needs PNG")),
    }
    .map_err(failed)
}

fn draw_raster(backend: &mut BitMapBackend, shape: &Primitive) -> Result<(), PlotError> {
    let mut fill = |points: &[Point], colour| backend.fill_polygon(on_grid(points), &paint(colour)).map_err(failed);
    match shape {
        Primitive::Circle { centre, radius, colour } => fill(&regular_polygon(*centre, *radius, 24), *colour),
        // Segment by segment with round joins: the back end's own mitres grow spikes at sharp turns.
        Primitive::Line { points, colour, width } => {
            // A filled polygon includes its edges, which adds one sample to the width.
            let radius = (width - 1.0 / FINE).max(0.0) / 2.0;
            for (&[ax, ay], &[bx, by]) in points.iter().zip(points.iter().skip(1)) {
                let scale = radius / (bx - ax).hypot(by - ay).max(f64::MIN_POSITIVE);
                let nx = (ay - by) * scale;
                let ny = (bx - ax) * scale;
                fill(&[[ax + nx, ay + ny], [bx + nx, by + ny], [bx - nx, by - ny], [ax - nx, ay - ny]], *colour)?;
            }
            points.iter().try_for_each(|&point| fill(&regular_polygon(point, radius, 8), *colour))
        }
        Primitive::Text { text, at, size, anchor } => draw_text(backend, text, *at, *size, *anchor),
        Primitive::Image { area, columns, pixels } => draw_image(backend, area, *columns, pixels),
    }
}

fn draw_text(backend: &mut BitMapBackend, text: &str, at: Point, size: f64, anchor: Anchor) -> Result<(), PlotError> {
    let shift = fine(match anchor {
        Anchor::Start => 0.0,
        Anchor::Middle | Anchor::Upright => text::width(text, size) / 2.0,
        Anchor::End => text::width(text, size),
    });
    let [x, y] = at.map(fine);
    let mut pixels = Vec::new();
    text::rasterize(text, size * FINE, |along, across, coverage| {
        let along = along - shift;
        pixels.push((
            if anchor == Anchor::Upright { (x + across, y - along) } else { (x + along, y + across) },
            coverage,
        ));
    });
    pixels.into_iter().try_for_each(|(at, coverage)| {
        backend.draw_pixel(at, paint(INK).mix(coverage.into()).to_backend_color()).map_err(failed)
    })
}

fn draw_image(
    backend: &mut BitMapBackend,
    area: &Rect,
    columns: usize,
    pixels: &[Option<Rgb>],
) -> Result<(), PlotError> {
    let [left, top, width, height] = [area.left, area.top, area.width, area.height].map(fine);
    let nearest = |sample: i32, samples: i32, count: usize| (2 * sample as usize + 1) * count / (2 * samples as usize);
    let sources: Vec<usize> = (0..width).map(|x| nearest(x, width, columns)).collect();
    for y in 0..height {
        let row = &pixels[nearest(y, height, pixels.len() / columns) * columns..];
        for (x, &source) in (left..).zip(&sources) {
            if let Some(colour) = row[source] {
                backend.draw_pixel((x, top + y), paint(colour).to_backend_color()).map_err(failed)?;
            }
        }
    }
    Ok(())
}

/// The mean of each square of `SAMPLES` × `SAMPLES` RGB samples.
fn average(samples: &[u8], columns: usize) -> Vec<u8> {
    let mut pixels = Vec::with_capacity(samples.len() / (SAMPLES * SAMPLES));
    let mut sums = vec![0u16; 3 * columns];
    for band in samples.chunks_exact(3 * columns * SAMPLES) {
        sums.fill(0);
        for row in band.chunks_exact(3 * columns) {
            sums.iter_mut().zip(row).for_each(|(sum, &sample)| *sum += u16::from(sample));
        }
        for square in sums.chunks_exact(3 * SAMPLES) {
            let total = |channel| (0..SAMPLES).map(|i| usize::from(square[3 * i + channel])).sum::<usize>();
            pixels.extend([0, 1, 2].map(|channel| (total(channel) / (SAMPLES * SAMPLES)) as u8));
        }
    }
    pixels
}
