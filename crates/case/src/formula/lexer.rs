//! Splits a formula into numbers, names and symbols.

use num_complex::Complex64;

use super::error::FormulaError;
use crate::input::quoted;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Number(Complex64),
    Name(&'a str),
    Symbol(&'static str),
    End,
}

/// Each spelling and the symbol that it stands for, longest first.
#[rustfmt::skip]
const SYMBOLS: &[(&str, &str)] = &[
    ("**", "^"), ("<=", "<="), (">=", ">="), ("==", "=="), ("!=", "!="), ("&&", "and"), ("||", "or"),
    ("+", "+"), ("-", "-"), ("*", "*"), ("/", "/"), ("^", "^"), ("(", "("), (")", ")"), (",", ","),
    ("<", "<"), (">", ">"), ("!", "not"), ("−", "-"), ("–", "-"), ("×", "*"), ("·", "*"), ("≤", "<="), ("≥", ">="),
];

/// The tokens with their byte offsets. The last is [`Token::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<(usize, Token<'_>)>, FormulaError> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let offset = text.len() - rest.len();
        let (length, token) = if rest.strip_prefix('.').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit()) {
            number(rest).map_err(|message| FormulaError::new(offset, message))?
        } else if first.is_alphabetic() {
            let word = &rest[..rest.find(|c| !is_in_name(c)).unwrap_or(rest.len())];
            let keyword = ["and", "or", "not", "else"].into_iter().find(|keyword| keyword.eq_ignore_ascii_case(word));
            (word.len(), keyword.map_or(Token::Name(word), Token::Symbol))
        } else if let Some((spelling, symbol)) = SYMBOLS.iter().find(|(spelling, _)| rest.starts_with(spelling)) {
            (spelling.len(), Token::Symbol(symbol))
        } else {
            let remedy = match first {
                '[' | ']' | '{' | '}' => "; use round brackets",
                '=' => "; give only the right-hand side, and compare with ==",
                '.' => "; write functions without a prefix, as sin(x), and operators without a dot",
                '?' | ':' => "; write if(condition, then, otherwise)",
                '²' | '³' => "; write powers with ^, as in x^2",
                '|' | '&' => "; write abs(z) for a magnitude, and join conditions with `and` or `or`",
                _ => "",
            };
            return Err(FormulaError::new(offset, format!("unexpected {}{remedy}", quoted(&first.to_string()))));
        };
        tokens.push((offset, token));
        rest = rest[length..].trim_start();
    }
    tokens.push((text.trim_end().len(), Token::End));
    Ok(tokens)
}

fn is_in_name(c: char) -> bool {
    c.is_alphabetic() || c.is_ascii_digit() || c == '_'
}

/// The number at the start of `text`, with its length. A closing `i` or `j` makes it imaginary.
fn number(text: &str) -> Result<(usize, Token<'_>), String> {
    let digits_from = |start: usize| start + text[start..].bytes().take_while(u8::is_ascii_digit).count();
    let mut end = digits_from(0);
    if text[end..].starts_with('.') {
        end = digits_from(end + 1);
    }
    if text[end..].starts_with(['e', 'E']) {
        let exponent = end + 1 + usize::from(text[end + 1..].starts_with(['+', '-']));
        if digits_from(exponent) > exponent {
            end = digits_from(exponent);
        }
    }
    let value = text[..end].parse().ok().filter(|value: &f64| value.is_finite());
    let value = value.ok_or_else(|| format!("the number {} is too large", quoted(&text[..end])))?;
    match text[end..].strip_prefix(['i', 'j', 'I', 'J']) {
        Some(after) if !after.starts_with(is_in_name) => Ok((end + 1, Token::Number(Complex64::new(0.0, value)))),
        _ => Ok((end, Token::Number(value.into()))),
    }
}
