//! TOML as a tree in which every key and value knows its place.

use std::collections::HashMap;
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::input::{InputError, InputText, TextPlace, folded, quoted, shortened};

#[derive(Clone, Debug)]
pub(crate) struct TomlNode {
    pub value: TomlValue,
    pub place: TextPlace,
}

#[derive(Clone, Debug)]
pub(crate) enum TomlValue {
    Number(f64),
    Text(String),
    Flag(bool),
    List(Vec<TomlNode>),
    Table(Vec<TomlMember>),
}

#[derive(Clone, Debug)]
pub(crate) struct TomlMember {
    pub key: String,
    pub place: TextPlace,
    pub node: TomlNode,
}

impl TomlMember {
    pub fn is(&self, key: &str) -> bool {
        folded(&self.key) == folded(key)
    }
}

/// Parses a whole document.
pub(crate) fn parse(source: Arc<InputText>) -> Result<TomlNode, InputError> {
    const MAX_REPAIRS: usize = 8;
    let mut source = source;
    for _ in 0..MAX_REPAIRS {
        let offset = match DeTable::parse(&source.text) {
            Ok(table) => {
                return Ok(TomlNode { value: convert_table(table.get_ref(), &source)?, place: source.place(0) });
            }
            Err(error) => error.span().map_or(0, |span| span.start),
        };
        match repaired(&source.text, source.text.floor_char_boundary(offset)) {
            Some(text) => source = Arc::new(InputText { name: source.name.clone(), text, is_file: true }),
            None => break,
        }
    }
    let error = DeTable::parse(&source.text).err();
    let (message, span) = error.as_ref().map_or(("", None), |error| (error.message(), error.span()));
    let offset = source.text.floor_char_boundary(span.map_or(0, |span| span.start));
    Err(source.place(offset).error(explain(message, &source.text, offset)))
}

/// Parses the value that `source` holds from `start` on. What is no TOML value is text.
pub(crate) fn parse_value(source: &Arc<InputText>, start: usize) -> Result<TomlNode, InputError> {
    let text = source.text[start..].trim();
    let alone = Arc::new(InputText { name: source.name.clone(), text: text.to_owned(), is_file: false });
    match DeValue::parse(text) {
        Ok(value) if !value.get_ref().is_datetime() => convert(&value, &alone),
        Err(error) if text.starts_with(['[', '{']) => {
            let offset = text.floor_char_boundary(error.span().map_or(0, |span| span.start));
            Err(alone.place(offset).error(explain(error.message(), text, offset)))
        }
        _ => Ok(TomlNode { value: TomlValue::Text(text.to_owned()), place: source.place(start) }),
    }
}

/// Mends what has only one reading: `True` for `true`, and spaces and minus signs pasted from a web page.
fn repaired(text: &str, offset: usize) -> Option<String> {
    let word = text[offset..].split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or("");
    if ["true", "false"].iter().any(|flag| flag.eq_ignore_ascii_case(word) && *flag != word) {
        return Some(format!("{}{}{}", &text[..offset], word.to_lowercase(), &text[offset + word.len()..]));
    }
    // Strings and comments stay as they are.
    let mut closing = None;
    let mend = |c: char| {
        match (closing, c) {
            (_, '\n') => closing = None,
            (Some(end), _) if c == end => closing = None,
            (None, '"' | '\'') => closing = Some(c),
            (None, '#') => closing = Some('\n'),
            (None, '−') => return '-',
            (None, _) if c.is_whitespace() && !c.is_ascii() => return ' ',
            _ => {}
        }
        c
    };
    Some(text.chars().map(mend).collect::<String>()).filter(|mended| mended != text)
}

/// The parser's `message`, with a remedy for the usual slips.
fn explain(message: &str, text: &str, offset: usize) -> String {
    let start = text[..offset].rfind('\n').map_or(0, |at| at + 1);
    let line = text[start..].split('\n').next().unwrap_or("");
    let value = line.split_once('=').map_or("", |(_, value)| value.split('#').next().unwrap_or("").trim());
    let is_digit_comma_digit = |w: &[u8]| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit();
    let is_unquoted = value.starts_with(char::is_alphabetic) && text[start..offset].contains('=');
    if message.contains("recurs") {
        return "lists and tables are nested too deeply; flatten them".to_owned();
    } else if is_unquoted && !value.contains(['"', '\'', '\\']) {
        return format!("text and formulas need quotes, as in \"{}\"", shortened(value));
    }
    let remedy = if line.contains(['“', '”', '„', '‘', '’']) {
        "use straight quotes, \"like this\""
    } else if line.contains('\\') {
        "write a path with / or in single quotes, 'like\\this'"
    } else if !value.starts_with(['[', '"']) && value.as_bytes().windows(3).any(is_digit_comma_digit) {
        "write a decimal point in place of a decimal comma, and put a list in [brackets]"
    } else if message.contains("duplicate") {
        "give each key once, and start each of several entries with double brackets, as in [[source]]"
    } else if value.is_empty() {
        "a line is either `key = value` or a [section]"
    } else {
        "write numbers like 0.5 and without a unit, and put text and formulas in quotes"
    };
    format!("{}; {remedy}", shortened(message))
}

fn convert_table(table: &DeTable, source: &Arc<InputText>) -> Result<TomlValue, InputError> {
    let mut members = Vec::new();
    for (key, value) in table {
        let place = source.place(key.span().start);
        members.push(TomlMember { key: key.get_ref().to_string(), place, node: convert(value, source)? });
    }
    Ok(TomlValue::Table(joined(members)))
}

/// Joins sections whose names differ only in spelling, such as `[[source]]` and `[[Source]]`. Other twins stay apart.
fn joined(members: Vec<TomlMember>) -> Vec<TomlMember> {
    let are_entries = |items: &[TomlNode]| items.iter().all(|item| matches!(item.value, TomlValue::Table(_)));
    let mut joined = Vec::<TomlMember>::new();
    let mut positions = HashMap::new();
    for mut member in members {
        let position = *positions.entry(folded(&member.key)).or_insert(joined.len());
        match (joined.get_mut(position).map(|twin| &mut twin.node.value), &mut member.node.value) {
            (Some(TomlValue::Table(first)), TomlValue::Table(second)) => first.append(second),
            (Some(TomlValue::List(first)), TomlValue::List(second)) if are_entries(second) => first.append(second),
            _ => joined.push(member),
        }
    }
    for member in &mut joined {
        match &mut member.node.value {
            TomlValue::Table(members) => *members = self::joined(std::mem::take(members)),
            TomlValue::List(items) => items.sort_by_key(|item| std::cmp::Reverse(item.place.rest().len())),
            _ => {}
        }
    }
    joined
}

fn convert(value: &Spanned<DeValue>, source: &Arc<InputText>) -> Result<TomlNode, InputError> {
    let place = source.place(value.span().start);
    let unusable = |text: &str| place.error(format!("{} is no number; put text in quotes", quoted(text)));
    let value = match value.get_ref() {
        DeValue::String(text) => TomlValue::Text(text.to_string()),
        DeValue::Integer(whole) if whole.radix() != 10 => {
            let parsed = i64::from_str_radix(whole.as_str(), whole.radix());
            TomlValue::Number(parsed.map_err(|_| unusable(whole.as_str()))? as f64)
        }
        DeValue::Integer(whole) => TomlValue::Number(whole.as_str().parse().map_err(|_| unusable(whole.as_str()))?),
        DeValue::Float(float) => TomlValue::Number(float.as_str().parse().map_err(|_| unusable(float.as_str()))?),
        DeValue::Boolean(flag) => TomlValue::Flag(*flag),
        DeValue::Datetime(date) => return Err(unusable(&date.to_string())),
        DeValue::Array(items) => {
            TomlValue::List(items.iter().map(|item| convert(item, source)).collect::<Result<_, _>>()?)
        }
        DeValue::Table(table) => convert_table(table, source)?,
    };
    Ok(TomlNode { value, place })
}
