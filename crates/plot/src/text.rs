//! The built-in font: measuring, fitting and rasterising text.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, Glyph, ScaleFont};

/// The font as SVG names it. Verdana has nearly the same widths.
pub const FAMILY: &str = "DejaVu Sans, Verdana, sans-serif";

/// Half the height of a lower-case letter, in ems: the drop from the middle of a line to its baseline.
const HALF_X_HEIGHT: f64 = 0.273;

static FONT: LazyLock<FontRef<'static>> =
    LazyLock::new(|| FontRef::try_from_slice(dejavu::sans::regular()).expect("the built-in font is valid"));

/// Replaces the characters that XML forbids, and line breaks, by spaces.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

/// A line of text that starts at x = 0 and is centred on y = 0.
struct GlyphRow {
    glyphs: Vec<Glyph>,
    width: f64,
}

/// `size` is one em.
fn lay_out(text: &str, size: f64) -> GlyphRow {
    let height_in_ems = FONT.height_unscaled() / FONT.units_per_em().unwrap_or(2048.0);
    let font = FONT.as_scaled(size as f32 * height_in_ems);
    let mut glyphs = Vec::<Glyph>::new();
    let mut x = 0.0;
    for character in text.chars() {
        let mut glyph = font.scaled_glyph(character);
        x += glyphs.last().map_or(0.0, |last| font.kern(last.id, glyph.id));
        glyph.position = ab_glyph::point(x, (HALF_X_HEIGHT * size) as f32);
        x += font.h_advance(glyph.id);
        glyphs.push(glyph);
    }
    GlyphRow { glyphs, width: x.into() }
}

pub fn width(text: &str, size: f64) -> f64 {
    lay_out(text, size).width
}

/// Calls `plot(x, y, coverage)` for the pixels of a line of text, placed as in [`lay_out`].
///
/// The rasteriser of plotters drops each glyph's left bearing, which spaces letters unevenly.
pub fn rasterize(text: &str, size: f64, mut plot: impl FnMut(i32, i32, f32)) {
    for outline in lay_out(text, size).glyphs.into_iter().filter_map(|glyph| FONT.outline_glyph(glyph)) {
        let corner = outline.px_bounds().min;
        outline.draw(|x, y, coverage| plot(corner.x as i32 + x as i32, corner.y as i32 + y as i32, coverage));
    }
}

/// Cuts the text short, with an ellipsis, if it is wider than `room`.
pub fn elide(text: &str, size: f64, room: f64) -> String {
    let text = printable(text);
    let GlyphRow { glyphs, width: full } = lay_out(&text, size);
    if full <= room {
        return text;
    }
    let fitting = glyphs.iter().take_while(|glyph| f64::from(glyph.position.x) + size <= room).count();
    text.chars().take(fitting.saturating_sub(1)).chain(['…']).collect()
}

/// Breaks the text at spaces into at most three lines no wider than `room`.
pub fn wrap(text: &str, size: f64, room: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        let full = lines.len() == 3;
        match lines.last_mut() {
            Some(line) if full || width(&format!("{line} {word}"), size) <= room => line.extend([" ", word]),
            _ => lines.push(word.into()),
        }
    }
    lines.iter().map(|line| elide(line, size, room)).collect()
}
