//! NumPy's `.npy` arrays of real numbers, in either byte order and either memory order.

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use super::shortened;
use super::values::GridValues;

/// The largest `.npy` file, in bytes.
pub(super) const MAX_BYTES: u64 = 1 << 30;
pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy's own reader refuses longer headers.
const MAX_HEADER: usize = 10_000;

pub(super) fn parse(bytes: &[u8]) -> Result<GridValues, String> {
    let (header, data) = read_header(bytes)?;
    let unsupported = || {
        let found = shortened(&header.dtype().descr());
        format!("holds values of type {found}; save real numbers, as with array.astype(\"f8\")")
    };
    let DType::Plain(kind) = header.dtype() else { return Err(unsupported()) };
    let size = kind.size_field() as usize;
    let convert: fn(u64, usize) -> f64 = match (kind.type_char(), size) {
        (TypeChar::Float, 8) => |bits, _| f64::from_bits(bits),
        (TypeChar::Float, 4) => |bits, _| f32::from_bits(bits as u32).into(),
        (TypeChar::Float, 2) => |bits, _| half_precision(bits),
        (TypeChar::Uint, 1..=8) => |bits, _| bits as f64,
        (TypeChar::Int, 1..=8) => |bits, size| ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
        _ => return Err(unsupported()),
    };
    if header.shape().len() > 3 || header.shape().is_empty() || header.shape().contains(&0) {
        return Err(format!("has the shape {:?}; a grid has 2 or 3 indices, none of them empty", header.shape()));
    }
    let claimed = u128::from(header.len()) * size as u128;
    if claimed != data.len() as u128 {
        return Err(format!("should have {claimed} bytes of values and has {}; save it again", data.len()));
    }
    let shape: Vec<usize> = header.shape().iter().map(|&count| count as usize).collect();
    let value = |index: usize| {
        let item = data[index * size..][..size].iter();
        let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        convert(if kind.endianness() == Endianness::Big { item.fold(0, append) } else { item.rfold(0, append) }, size)
    };
    let stored_at = |mut index: usize| match header.order() {
        Order::C => index,
        Order::Fortran => shape.iter().rev().fold(0, |stored, &count| {
            let last = index % count;
            index /= count;
            stored * count + last
        }),
    };
    let mut values = Vec::new();
    values.try_reserve_exact(data.len() / size).map_err(|_| "does not fit in memory")?;
    values.extend((0..data.len() / size).map(|index| value(stored_at(index))));
    Ok(GridValues { shape, values })
}

/// The header, and the bytes that follow it.
fn read_header(bytes: &[u8]) -> Result<(NpyHeader, &[u8]), String> {
    let (length, rest) = match bytes.strip_prefix(MAGIC) {
        Some([1, _, a, b, rest @ ..]) => (usize::from(u16::from_le_bytes([*a, *b])), rest),
        Some([_, _, a, b, c, d, rest @ ..]) => (u32::from_le_bytes([*a, *b, *c, *d]) as usize, rest),
        _ => return Err("is not a .npy file; write one array with numpy.save".into()),
    };
    let (text, data) =
        rest.split_at_checked(length).filter(|_| length <= MAX_HEADER).ok_or("has a damaged header; save it again")?;
    let text = without_python_2(text);
    check_claims(&text)?;
    let preamble = &bytes[..bytes.len() - rest.len()];
    let header = NpyHeader::from_reader(&[preamble, &text].concat()[..])
        .map_err(|cause| format!("has a damaged header ({}); save it again", shortened(&cause.to_string())))?;
    Ok((header, data))
}

/// Python 2 writes `3L` for a long integer and `u'<f8'` for a Unicode string. Spaces replace those letters.
fn without_python_2(header: &[u8]) -> Vec<u8> {
    let mut text = header.to_vec();
    for (index, around) in header.windows(3).enumerate() {
        if let [b'0'..=b'9', b'L', _] | [b' ' | b'{' | b':' | b',', b'u', b'\''] = around {
            text[index + 1] = b' ';
        }
    }
    text
}

/// The header's parser allocates, recurses and multiplies as the header says, so those claims are bounded first.
fn check_claims(header: &[u8]) -> Result<(), String> {
    if header.iter().filter(|byte| b"([{".contains(byte)).count() > 2 {
        return Err("holds records; save a plain array of real numbers".into());
    }
    let header = String::from_utf8_lossy(header);
    let counts = header.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let counts = counts.filter(|word| word.starts_with(|c: char| c.is_ascii_digit()));
    let total: f64 = counts.map(|count| count.parse().unwrap_or(f64::INFINITY).max(1.0)).product();
    if total > MAX_BYTES as f64 {
        return Err(format!("claims more values than fit in the limit of {} MiB", MAX_BYTES >> 20));
    }
    Ok(())
}

fn half_precision(bits: u64) -> f64 {
    let exponent = (bits >> 10 & 31) as i32;
    let fraction = (bits & 1023) as f64 / 1024.0;
    let magnitude = match exponent {
        0 => fraction * 2f64.powi(-14),
        31 => f64::NAN,
        _ => (1.0 + fraction) * 2f64.powi(exponent - 15),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}
