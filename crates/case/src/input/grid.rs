//! Values at evenly spaced nodes, from a `.npy` or CSV file, interpolated linearly.

use std::path::Path;

use super::grid_table::{self, ValueRange};
use super::table::{self, CsvTable};
use super::text::{decode, read_bytes};
use super::values::GridValues;
use super::{InputError, npy};

/// The values in a file, all of them finite.
pub(crate) fn read_grid(
    path: &Path,
    range: ValueRange,
    warn: &mut dyn FnMut(String),
) -> Result<GridValues, InputError> {
    let is_npy = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("npy"));
    let bytes = read_bytes(path, if is_npy { npy::MAX_BYTES } else { table::MAX_BYTES })?;
    parse_grid(path.display().to_string(), &bytes, range, warn)
}

/// The contents decide between `.npy` and CSV.
pub(crate) fn parse_grid(
    name: String,
    bytes: &[u8],
    range: ValueRange,
    warn: &mut dyn FnMut(String),
) -> Result<GridValues, InputError> {
    if bytes.starts_with(b"PK") && name.to_lowercase().ends_with(".npz") {
        return Err(InputError::in_file(name, "is an archive of arrays; write one array with numpy.save"));
    } else if !bytes.starts_with(npy::MAGIC) {
        return grid_table::parse(&CsvTable::parse(decode(name, bytes)?)?, range, warn);
    }
    let array = npy::parse(bytes).map_err(|message| InputError::in_file(&name, message))?;
    match array.values.iter().position(|value| !value.is_finite()) {
        None => Ok(array),
        Some(at) => {
            let message = format!("the value at {:?} is {}; fill it in", array.index(at), array.values[at]);
            Err(InputError::in_file(name, message))
        }
    }
}

/// [`GridValues`] laid over a box, with x along its last index.
#[derive(Debug)]
pub(crate) struct Grid {
    pub array: GridValues,
    pub min: Vec<f64>,
    pub max: Vec<f64>,
}

impl Grid {
    /// The value and its slopes. Outside the box, the nearest value holds.
    pub fn interpolate(&self, point: [f64; 3]) -> (f64, [f64; 3]) {
        let mut base = 0;
        let mut stride = 1;
        let mut steps = [0; 3];
        let mut fractions = [0.0; 3];
        let mut densities = [0.0; 3];
        for (axis, &count) in self.array.shape.iter().rev().enumerate() {
            if count > 1 {
                let last = (count - 1) as f64;
                let density = last / (self.max[axis] - self.min[axis]);
                let position = (point[axis] - self.min[axis]) * density;
                let node = (position as usize).min(count - 2);
                base += node * stride;
                steps[axis] = stride;
                fractions[axis] = position.clamp(0.0, last) - node as f64;
                densities[axis] = if (-1e-9..=last + 1e-9).contains(&position) { density } else { 0.0 };
            }
            stride *= count;
        }
        // a + t(b − a), one axis after another, keeps a uniform grid exactly uniform.
        let blend = |axis: usize, (a, a_slopes): (f64, [f64; 3]), (b, b_slopes): (f64, [f64; 3])| {
            let mut slopes: [f64; 3] =
                std::array::from_fn(|k| a_slopes[k] + fractions[axis] * (b_slopes[k] - a_slopes[k]));
            slopes[axis] = (b - a) * densities[axis];
            (a + fractions[axis] * (b - a), slopes)
        };
        let node = |at: usize| (self.array.values[at], [0.0; 3]);
        let line = |at: usize| blend(0, node(at), node(at + steps[0]));
        let plane = |at: usize| blend(1, line(at), line(at + steps[1]));
        if steps[2] == 0 { plane(base) } else { blend(2, plane(base), plane(base + steps[2])) }
    }
}
