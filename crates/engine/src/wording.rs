//! Numbers as messages and summaries print them.

/// A size in the largest unit that keeps it above 1.
pub fn bytes(size: f64) -> String {
    let power = ((size.max(1.0).log2() / 10.0) as usize).min(6);
    format!(
        "{} {}",
        rounded(size / 1024f64.powi(power as i32), 3),
        ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"][power]
    )
}

/// `value` to this many significant digits.
pub fn rounded(value: f64, digits: usize) -> String {
    let value: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if value == 0.0 || (1e-3..1e7).contains(&value.abs()) { (value + 0.0).to_string() } else { format!("{value:e}") }
}

/// With the digits that tell places apart, even on a map.
pub fn coordinate(x: f64) -> String {
    if (100.0..1e15).contains(&x.abs()) { helmdg_mesh::rounded_coordinate(x).to_string() } else { rounded(x, 6) }
}

/// As `(x, y)`.
pub fn point(coordinates: &[f64]) -> String {
    format!("({})", coordinates.iter().map(|&x| coordinate(x)).collect::<Vec<_>>().join(", "))
}
