//! Numbers in table cells, with a decimal point or a decimal comma.

use super::spelling::plain;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Number {
    pub value: f64,
    /// The decimal mark, if the cell has one.
    pub mark: Option<char>,
    /// Whether the mark could as well separate thousands, as in `1,480`.
    pub may_be_thousands: bool,
}

/// The finite number that `cell` holds, if any.
pub(super) fn parse(cell: &str) -> Option<Number> {
    if let Ok(value) = cell.parse::<f64>() {
        let mark = cell.contains('.').then_some('.');
        return value.is_finite().then(|| Number { value, mark, may_be_thousands: is_grouped(cell, '.') });
    }
    let text: String = cell.chars().map(plain).map(|c| if matches!(c, 'd' | 'D') { 'e' } else { c }).collect();
    let position = text.rfind(['.', ',']);
    let (whole, fraction) = position.map_or((&text[..], ""), |at| (&text[..at], &text[at + 1..]));
    let mark = position.map(|at| char::from(text.as_bytes()[at]));
    let group = whole.chars().find(|c| matches!(c, '.' | ',' | ' ' | '\''));
    let digits = match group {
        Some(group) if Some(group) != mark && is_grouped(whole, group) => whole.replace(group, ""),
        Some(_) => return None,
        None => whole.to_owned(),
    };
    let value: f64 = if mark.is_some() { format!("{digits}.{fraction}") } else { digits }.parse().ok()?;
    let may_be_thousands = mark.is_some_and(|mark| is_grouped(&text, mark));
    value.is_finite().then_some(Number { value, mark, may_be_thousands })
}

/// Whether `text` is a whole number in groups of three digits, joined by `separator`.
fn is_grouped(text: &str, separator: char) -> bool {
    let Some((first, rest)) = text.trim_start_matches(['+', '-']).split_once(separator) else { return false };
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let leads = (1..=3).contains(&first.len()) && !first.starts_with('0') && is_digits(first);
    leads && rest.split(separator).all(|group| group.len() == 3 && is_digits(group))
}
