//! What the title of a column says: an axis, a unit or a number.

use super::number;
use super::spelling::plain;

pub(super) const AXES: [&str; 3] = ["x", "y", "z"];

/// The words of a title, in lower case.
pub(super) fn words(title: &str) -> Vec<String> {
    let title: String = title.chars().take(200).map(plain).flat_map(char::to_lowercase).collect();
    title.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// Whether `title` names `axis` (0 for x) and no other, as `x`, `X [m]` and `pos_x` do.
pub(super) fn names_axis(title: &str, axis: usize) -> bool {
    let words = words(title);
    let stems = |word: &String| ["pos", "coord"].map(|part| word.replace(part, ""));
    let has = |axis: usize| words.iter().flat_map(stems).any(|stem| stem == AXES[axis]);
    words.len() <= 4 && (0..3).all(|other| has(other) == (other == axis))
}

/// The symbol of the unit of length that a `word` names, if it names one.
pub(super) fn length_unit(word: &str) -> Option<&'static str> {
    let units = [
        ("m", "m meter metre"),
        ("mm", "mm millimeter millimetre"),
        ("cm", "cm centimeter centimetre"),
        ("km", "km kilometer kilometre"),
        ("µm", "µm μm um micron"),
        ("nm", "nm nanometer nanometre"),
        ("inch", "inch inches"),
        ("ft", "ft feet foot"),
        ("yd", "yd yard"),
    ];
    let is_named = |name: &str| word == name || name.len() > 3 && word.strip_suffix('s') == Some(name);
    units.into_iter().find(|unit| unit.1.split(' ').any(is_named)).map(|unit| unit.0)
}

/// The unit of length in a title such as `x [mm]`. An `in` counts only at the end, unlike that of `x in m`.
pub(super) fn length_unit_in(title: &str) -> Option<&'static str> {
    let words = words(title);
    let inch = words.last().filter(|word| *word == "in").map(|_| "inch");
    words.iter().find_map(|word| length_unit(word)).or(inch)
}

pub(super) fn is_bracketed(cell: &str) -> bool {
    cell.starts_with(['[', '(']) && cell.ends_with([']', ')'])
}

/// Whether a cell is a unit, such as `mm` or `[kg/m³]`, or a dash that stands for none.
pub(super) fn is_unit(cell: &str) -> bool {
    let others = [
        "in", "s", "sec", "kg", "g", "cc", "pa", "db", "hz", "khz", "mhz", "deg", "rad", "n", "ns", "rayl", "rayls",
        "unit", "units",
    ];
    let is_symbol = |word: &String| {
        let base = word.trim_end_matches(char::is_numeric);
        base.is_empty() || length_unit(base).is_some() || others.contains(&base)
    };
    let is_dash = cell.chars().all(|c| matches!(plain(c), '-' | '—'));
    let is_symbols = cell.contains(char::is_alphabetic) && words(cell).iter().all(is_symbol);
    let starts_with_number = cell.trim_start_matches(['[', '(', '-']).starts_with(char::is_numeric);
    !cell.is_empty() && !starts_with_number && (is_dash || is_symbols || is_bracketed(cell))
}

/// The number in a title such as `x=0.5` or `c2`.
pub(super) fn title_number(title: &str) -> Option<f64> {
    let title = title.replace('−', "-");
    let first = title.find(|c: char| c.is_ascii_digit())?;
    let last = title.rfind(|c: char| c.is_ascii_digit())?;
    // After a letter, a dash is a hyphen and a point is no decimal mark.
    let follows =
        |at: usize, sign: char| title[..at].strip_suffix(sign).is_some_and(|stem| !stem.ends_with(char::is_alphabetic));
    let first = first - usize::from(follows(first, '.'));
    number::parse(&title[first..=last]).map(|number| if follows(first, '-') { -number.value } else { number.value })
}
