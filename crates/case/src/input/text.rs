//! The one place where bytes become text.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{InputError, InputText};

/// The contents of a file of at most `limit` bytes.
pub(super) fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, InputError> {
    let error = |message: String| InputError::in_file(path.display(), message);
    let unreadable = |cause: std::io::Error| error(format!("cannot be read: {cause}"));
    let too_large = || error(format!("is larger than {} MiB, the limit for this kind of file", limit >> 20));
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    if size > limit {
        return Err(too_large());
    }
    // A pipe has no size, so the read is limited too.
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size as usize).map_err(|_| error("does not fit in memory".into()))?;
    file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
}

/// The text of a file of at most `limit` bytes, with `\n` for every kind of line end.
pub(crate) fn read_text(path: &Path, limit: u64) -> Result<Arc<InputText>, InputError> {
    decode(path.display().to_string(), &read_bytes(path, limit)?)
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and anything else as Windows-1252.
pub(crate) fn decode(name: String, bytes: &[u8]) -> Result<Arc<InputText>, InputError> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let bytes = &bytes[mark..];
    let text = match encoding == WINDOWS_1252 {
        true => legacy(bytes),
        false => encoding.decode_without_bom_handling(bytes).0,
    };
    // DOS ends a file with Ctrl-Z, and some programs pad it with zeros or write the mark twice.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
    if text.contains('\0') {
        let kind = if bytes.starts_with(b"PK") { "is a workbook or an archive" } else { "is not a text file" };
        return Err(InputError::in_file(name, format!("{kind}; save it as plain text in UTF-8")));
    }
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    Ok(Arc::new(InputText { name, text, is_file: true }))
}

/// Digits, punctuation and line ends make UTF-16 show itself by zeros in every other byte.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let start = &bytes[..bytes.len().min(4096)];
    let zeros = |parity: usize| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let even = zeros(0);
    let odd = zeros(1);
    let enough = start.len() / 16;
    if odd > enough.max(4 * even) {
        UTF_16LE
    } else if even > enough.max(4 * odd) {
        UTF_16BE
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// Windows-1252, or UTF-8 into which a few bytes of it were pasted.
fn legacy(bytes: &[u8]) -> Cow<'_, str> {
    let western = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let accents: usize = bytes.utf8_chunks().map(|chunk| chunk.valid().matches(|c: char| !c.is_ascii()).count()).sum();
    if accents < bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum() {
        return western(bytes);
    }
    bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), western(chunk.invalid())]).collect::<String>().into()
}

/// Whether `text` looks like another code page read as Windows-1252: Western words have few accents in a row.
pub(super) fn is_garbled(text: &str) -> bool {
    let is_upper_half = |c: char| ('\u{80}'..='\u{ff}').contains(&c) || "€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ".contains(c);
    text.split(|c| !is_upper_half(c)).any(|run| run.chars().count() > 3)
}
