//! Messages about input: the place, the value and the remedy, short whatever the input's size.

use std::fmt::Display;
use std::sync::Arc;

use super::folded;

/// Input that cannot be used. The message starts with the place.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct InputError(pub String);

impl InputError {
    pub fn in_file(file: impl Display, message: impl Display) -> Self {
        Self(format!("{file}: {message}"))
    }
}

/// A text that messages can point into.
#[derive(Debug)]
pub(crate) struct InputText {
    pub name: String,
    pub text: String,
    /// Whether line numbers mean anything, which they do not in a command-line argument.
    pub is_file: bool,
}

impl InputText {
    pub fn place(self: &Arc<Self>, offset: usize) -> TextPlace {
        TextPlace { source: self.clone(), offset: self.text.floor_char_boundary(offset) }
    }
}

/// A position in an [`InputText`].
#[derive(Clone, Debug)]
pub(crate) struct TextPlace {
    source: Arc<InputText>,
    offset: usize,
}

impl TextPlace {
    pub fn file(&self) -> &str {
        &self.source.name
    }

    /// The text from here on.
    pub fn rest(&self) -> &str {
        &self.source.text[self.offset..]
    }

    pub fn advanced(&self, bytes: usize) -> Self {
        self.source.place(self.offset + bytes)
    }

    /// An error that shows the line, with a mark under this place.
    pub fn error(&self, message: impl Display) -> InputError {
        const REACH: usize = 60;
        let (before, after) = self.source.text.split_at(self.offset);
        let before = before.rsplit('\n').next().unwrap_or("");
        let after = after.split('\n').next().unwrap_or("");
        let hidden = before.chars().count().saturating_sub(REACH);
        let left = format!("{}{}", if hidden > 0 { "…" } else { "" }, printable(before.chars().skip(hidden)));
        let cut = if after.chars().nth(REACH).is_some() { "…" } else { "" };
        let right = printable(after.chars().take(REACH));
        let indent = " ".repeat(left.chars().count());
        InputError(format!("{self}: {message}\n    {left}{right}{cut}\n    {indent}^"))
    }
}

impl Display for TextPlace {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.source.name)?;
        if self.source.is_file {
            write!(formatter, ", line {}", 1 + self.source.text[..self.offset].matches('\n').count())?;
        }
        Ok(())
    }
}

/// Control characters would act on the terminal that shows the message.
fn printable(text: impl Iterator<Item = char>) -> String {
    text.map(|c| if c.is_control() { ' ' } else { c }).collect()
}

/// The start of a user's `text`, safe to print.
pub(crate) fn shortened(text: &str) -> String {
    const LONGEST: usize = 80;
    printable(text.chars().take(LONGEST)) + if text.chars().nth(LONGEST).is_some() { "…" } else { "" }
}

pub(crate) fn quoted(text: &str) -> String {
    format!("`{}`", shortened(text))
}

/// The candidate that `word` may be a misspelling or a part of.
pub(crate) fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = folded(&shortened(word));
    let length = word.chars().count();
    let score = |candidate: &'a str| {
        let other = folded(&shortened(candidate));
        let distance = strsim::osa_distance(&word, &other);
        let is_part = length.min(other.len()) >= 3 && (other.contains(&word) || word.contains(&other));
        let is_close = distance <= length.div_ceil(3) && distance < length;
        (is_close || is_part).then_some((distance, candidate))
    };
    candidates.into_iter().filter_map(score).min_by_key(|scored| scored.0).map(|scored| scored.1)
}

/// The remedy for an unknown `word`: the nearest of the `valid` ones, or else a list of them.
pub(crate) fn did_you_mean(word: &str, valid: &[&str]) -> String {
    const LISTED: usize = 20;
    if let Some(name) = nearest(word, valid.iter().copied()) {
        return format!("did you mean {}?", quoted(name));
    }
    let names: Vec<_> = valid.iter().take(LISTED).map(|name| quoted(name)).collect();
    format!("choose from {}{}", names.join(", "), if valid.len() > LISTED { ", …" } else { "" })
}
