//! Spellings that mean the same.

/// The ASCII character that a full-width or typographic one stands for.
pub(super) fn plain(c: char) -> char {
    match c {
        '！'..='～' => char::from((c as u32 - 0xFEE0) as u8),
        '−' | '–' => '-',
        'ω' => 'w',
        c if c.is_whitespace() => ' ',
        c => c,
    }
}

/// The form in which keys and choices are compared: no letter case, spaces, hyphens or underscores.
/// A sign in brackets, as in `exp(-iwt)`, stays.
pub(crate) fn folded(word: &str) -> String {
    let mut folded = String::new();
    for c in word.chars().flat_map(char::to_lowercase).map(plain) {
        if !(matches!(c, ' ' | '_') || c == '-' && folded.ends_with(char::is_alphanumeric)) {
            folded.push(c);
        }
    }
    folded
}
