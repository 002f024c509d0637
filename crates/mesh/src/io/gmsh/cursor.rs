//! Reads numbers from a file, as text or as binary.

use super::error::FilePosition;
use super::{GmshError, GmshErrorKind};

/// How a binary file stores numbers.
#[derive(Clone, Copy)]
pub(super) struct BinaryLayout {
    pub big_endian: bool,
    /// The length of a `size_t`: 4 or 8.
    pub size_bytes: usize,
}

/// A position in a file. Every read moves on or fails, so a loop over a claimed count ends with the file.
#[derive(Clone)]
pub(super) struct MshCursor<'a> {
    bytes: &'a [u8],
    position: usize,
    /// Where the last item that was read starts.
    pub mark: usize,
    /// The name of the section being read, without its `$`.
    pub section: &'a [u8],
    pub binary: Option<BinaryLayout>,
}

/// Text from a file, made short and safe to print.
pub(super) fn excerpt(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(&bytes[..bytes.len().min(40)]).replace(char::is_control, "?");
    if bytes.len() > 40 { text + "…" } else { text }
}

pub(super) fn parse<T: std::str::FromStr>(word: &[u8]) -> Option<T> {
    std::str::from_utf8(word).ok()?.parse().ok()
}

impl<'a> MshCursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0, mark: 0, section: b"", binary: None }
    }

    /// An error about the item that starts at `mark`.
    #[cold]
    pub fn error_at(&self, mark: usize, kind: GmshErrorKind, message: impl Into<String>) -> GmshError {
        let count = |end: u8| self.bytes[..mark].iter().filter(|&&byte| byte == end).count();
        let place = if self.binary.is_some() {
            FilePosition::Byte(mark)
        } else {
            FilePosition::Line(1 + count(b'\n').max(count(b'\r')))
        };
        GmshError::new(kind, message).at(place)
    }

    /// An error about a file that breaks the format's rules at `mark`.
    #[cold]
    pub fn malformed(&self, mark: usize, cause: &str) -> GmshError {
        self.error_at(
            mark,
            GmshErrorKind::Malformed,
            format!("{cause}; the file is damaged, so save it again from Gmsh"),
        )
    }

    #[cold]
    pub fn cut_short(&self, when: &str) -> GmshError {
        let message = format!("the file is cut short: it ends {when}; copy or save it again");
        let end = if self.binary.is_some() { self.bytes.len() } else { self.bytes.trim_ascii_end().len() };
        self.error_at(end, GmshErrorKind::CutShort, message)
    }

    /// An error about the last item that was read.
    #[cold]
    pub fn expected(&self, what: &str, found: impl std::fmt::Display) -> GmshError {
        let section = excerpt(self.section);
        if self.position == self.bytes.len() {
            return self.cut_short(&format!("inside ${section}"));
        }
        self.malformed(self.mark, &format!("expected {what} in ${section}, but found \"{found}\""))
    }

    #[cold]
    fn ended(&mut self) -> GmshError {
        self.position = self.bytes.len();
        self.expected("", "")
    }

    #[inline]
    fn take_while(&mut self, keep: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = &self.bytes[self.position..];
        let length = rest.iter().position(|&byte| !keep(byte)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    #[inline]
    fn skip_space(&mut self) {
        self.take_while(|byte| byte.is_ascii_whitespace());
        self.mark = self.position;
    }

    /// The next word; empty at the end of the file.
    #[inline]
    pub fn word(&mut self) -> &'a [u8] {
        self.skip_space();
        self.take_while(|byte| !byte.is_ascii_whitespace())
    }

    /// The next line that is not blank, trimmed.
    pub fn line(&mut self) -> &'a [u8] {
        self.skip_space();
        self.take_while(|byte| byte != b'\n' && byte != b'\r').trim_ascii_end()
    }

    /// Moves past the end of the line, to where binary data starts.
    pub fn start_data(&mut self) {
        if self.binary.is_some() {
            self.take_while(|byte| byte != b'\n');
            self.position = (self.position + 1).min(self.bytes.len());
        }
    }

    /// Moves past the next line that starts with `$`, and returns the name in it.
    pub fn next_section(&mut self) -> Option<&'a [u8]> {
        loop {
            if let Some(name) = Some(self.line()).filter(|line| !line.is_empty())?.strip_prefix(b"$") {
                self.section = name.split(u8::is_ascii_whitespace).next()?;
                return Some(self.section);
            }
        }
    }

    pub fn end_section(&mut self) -> Result<(), GmshError> {
        let word = self.word();
        if !word.eq_ignore_ascii_case(&[b"$End", self.section].concat()) {
            return Err(self.expected(&format!("$End{}, by the counts", excerpt(self.section)), excerpt(word)));
        }
        Ok(())
    }

    pub fn skip_section(&mut self) -> Result<(), GmshError> {
        // A `$` in the name could make the comparisons overlap, and the search quadratic.
        let end = [b"End", self.section.split(|&byte| byte == b'$').next().unwrap_or_default()].concat();
        while self.position < self.bytes.len() {
            self.take_while(|byte| byte != b'$');
            self.take_while(|byte| byte == b'$');
            if self.take_while(|byte| byte != b'$' && !byte.is_ascii_whitespace()).eq_ignore_ascii_case(&end) {
                return Ok(());
            }
        }
        Err(self.ended())
    }

    /// A number that is written as text even in a binary file.
    #[inline]
    pub fn text<T: std::str::FromStr>(&mut self, what: &str) -> Result<T, GmshError> {
        let word = self.word();
        parse(word).ok_or_else(|| self.expected(what, excerpt(word)))
    }

    /// The next N bytes, least significant first.
    #[inline]
    pub fn raw<const N: usize>(&mut self, big_endian: bool) -> Result<[u8; N], GmshError> {
        let Some(&(mut bytes)) = self.bytes[self.position..].first_chunk::<N>() else { return Err(self.ended()) };
        self.mark = self.position;
        self.position += N;
        if big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    /// A C `int`.
    #[inline]
    pub fn int(&mut self, what: &str) -> Result<i64, GmshError> {
        match self.binary {
            Some(binary) => Ok(i32::from_le_bytes(self.raw(binary.big_endian)?).into()),
            None => self.text(what),
        }
    }

    /// A C `int` that cannot be negative.
    #[inline]
    pub fn natural(&mut self, what: &str) -> Result<u64, GmshError> {
        let value = self.int(what)?;
        value.try_into().map_err(|_| self.expected(what, value))
    }

    /// A C `size_t`.
    #[inline]
    pub fn size(&mut self, what: &str) -> Result<u64, GmshError> {
        match self.binary {
            Some(BinaryLayout { big_endian, size_bytes: 4 }) => Ok(u32::from_le_bytes(self.raw(big_endian)?).into()),
            Some(BinaryLayout { big_endian, .. }) => Ok(u64::from_le_bytes(self.raw(big_endian)?)),
            None => self.text(what),
        }
    }

    pub fn dimension(&mut self) -> Result<usize, GmshError> {
        const WHAT: &str = "a dimension from 0 to 3";
        match self.int(WHAT)? {
            value @ 0..=3 => Ok(value as usize),
            value => Err(self.expected(WHAT, value)),
        }
    }

    #[inline]
    fn real(&mut self, what: &str) -> Result<f64, GmshError> {
        match self.binary {
            Some(binary) => Ok(f64::from_le_bytes(self.raw(binary.big_endian)?)),
            None => self.text(what),
        }
    }

    pub fn point(&mut self) -> Result<[f64; 3], GmshError> {
        let mut point = [0.0; 3];
        for x in &mut point {
            *x = self.real("a coordinate")?;
            if !x.is_finite() {
                return Err(self.expected("a finite coordinate", x));
            }
        }
        Ok(point)
    }

    pub fn skip_reals(&mut self, count: usize) -> Result<(), GmshError> {
        (0..count).try_for_each(|_| self.real("a number").map(drop))
    }

    pub fn skip_ints(&mut self, count: u64) -> Result<(), GmshError> {
        (0..count).try_for_each(|_| self.int("a tag").map(drop))
    }
}
