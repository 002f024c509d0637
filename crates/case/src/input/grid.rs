//! Values at evenly spaced nodes, from a `.npy` or CSV file, interpolated linearly.

use std::path::Path;
use std::sync::Arc;

use super::table::{self, CsvTable, Row, length_unit, words};
use super::text::{decode, read_bytes};
use super::{InputError, InputText, npy, number, quoted};

/// Finite values, the last index running fastest.
#[derive(Debug)]
pub(crate) struct GridValues {
    pub shape: Vec<usize>,
    pub values: Vec<f64>,
}

impl GridValues {
    pub fn read(path: &Path) -> Result<Self, InputError> {
        let is_npy = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("npy"));
        let bytes = read_bytes(path, if is_npy { npy::MAX_BYTES } else { table::MAX_BYTES })?;
        Self::parse(path.display().to_string(), &bytes)
    }

    /// The contents decide between `.npy` and CSV.
    pub fn parse(name: String, bytes: &[u8]) -> Result<Self, InputError> {
        if bytes.starts_with(b"PK") && name.to_lowercase().ends_with(".npz") {
            return Err(InputError::in_file(name, "is an archive of arrays; write one array with numpy.save"));
        } else if !bytes.starts_with(npy::MAGIC) {
            return Self::from_csv(decode(name, bytes)?);
        }
        let stored = npy::parse(bytes).map_err(|message| InputError::in_file(&name, message))?;
        let array = Self { shape: stored.shape, values: stored.values };
        match array.values.iter().position(|value| !value.is_finite()) {
            None => Ok(array),
            Some(at) => {
                let message = format!("the value at {:?} is {}; fill it in", array.index(at), array.values[at]);
                Err(InputError::in_file(name, message))
            }
        }
    }

    /// The indices of the value at `position`.
    pub fn index(&self, position: usize) -> Vec<usize> {
        let stride = |axis: usize| self.shape[axis + 1..].iter().product::<usize>();
        (0..self.shape.len()).map(|axis| position / stride(axis) % self.shape[axis]).collect()
    }

    fn from_csv(source: Arc<InputText>) -> Result<Self, InputError> {
        let table = CsvTable::parse(source)?;
        let is_data = |row: &Row| row.numbers() == row.width();
        let start = table.rows.iter().position(is_data).map_or(&[][..], |first| &table.rows[..=first]);
        if let [.., header, first] = start
            && labels_rows(header, first.width())
        {
            return Err(table.place(header).error(
                "the first column looks like labels, or this is a list of points; a grid holds values alone: \
                 a row for each y, and a column for each x",
            ));
        }
        let first = table.first_data_row(is_data)?;
        let (header, rows) = (table.rows[..first].last(), &table.rows[first..]);
        let width = rows[0].width();
        let lists_points = |row: &&Row| row.width() > 2 && (0..2).all(|axis| row.columns_of_axis(axis).len() == 1);
        if let Some(header) = table.rows[..first].iter().find(lists_points) {
            let message =
                "this is a list of points, but a grid holds values alone: a row for each y, a column for each x";
            return Err(table.place(header).error(message));
        }
        if let Some(row) = rows.iter().find(|row| row.width() != width) {
            let message = format!("this row has {} cells and the first has {width}; make them equal", row.width());
            return Err(table.place(row).error(message));
        }
        if let Some(header) = header.filter(|header| header.width() > width && !rows[0].follows_gap) {
            let message =
                format!("the header has {} columns and the rows {width}; fill in or remove the rest", header.width());
            return Err(table.place(header).error(message));
        }
        let counts_columns = |row: &Row| row.cells().enumerate().all(|(column, cell)| cell == column.to_string());
        if width > 1 && counts_columns(&rows[0]) && rows.get(1).is_some_and(|row| !counts_columns(row)) {
            let message = "this row may be column numbers or values; remove it, or write the values as 0.0, 1.0, …";
            return Err(table.place(&rows[0]).error(message));
        }
        let mut columns: Vec<usize> = (0..width).collect();
        let numbered = header.filter(|header| header.width() == width).and_then(|it| Some((it, title_numbers(it)?)));
        if let Some((header, numbers)) = numbered {
            columns.sort_by(|&a, &b| numbers[a].total_cmp(&numbers[b]));
            let (low, high) = (numbers[columns[0]], numbers[columns[width - 1]]);
            let step = (high - low) / (width - 1) as f64;
            // Titles may be rounded.
            let strays = |rank: &usize| (numbers[columns[*rank]] - low - step * *rank as f64).abs() > 0.3 * step;
            if let Some(rank) = (0..width).find(strays) {
                let title = quoted(header.cell(columns[rank]));
                let message =
                    format!("the columns are not evenly spaced at {title}; resample the grid, or remove this row");
                return Err(table.place(header).error(message));
            }
        }
        Ok(Self { shape: vec![rows.len(), width], values: table.numbers(rows, &columns)? })
    }
}

/// Whether a `header` shows that the first of `width` columns holds row numbers or coordinates.
fn labels_rows(header: &Row, width: usize) -> bool {
    let labels = ["x", "y", "z", "depth", "height", "row", "index", "id"];
    let is_label = |word: &String| labels.contains(&&word[..]) || length_unit(word).is_some();
    let corner = header.cell(0);
    if header.width() != width {
        // R leaves out the title of that column.
        return width > 2 && header.width() + 1 == width && title_numbers(header).is_some();
    }
    let is_odd_one = header.numbers() == 0
        && title_number(corner).is_none()
        && width > 2
        && header.cells().skip(1).all(|title| title_number(title).is_some());
    width > 1 && (is_odd_one || words(corner).iter().all(is_label) && corner != header.cell(1))
}

fn title_numbers(header: &Row) -> Option<Vec<f64>> {
    header.cells().map(title_number).collect()
}

/// The number in a title such as `x=0.5` or `c2`.
fn title_number(title: &str) -> Option<f64> {
    let title = title.replace('−', "-");
    let (first, last) = (title.find(|c: char| c.is_ascii_digit())?, title.rfind(|c: char| c.is_ascii_digit())?);
    // After a letter, a dash is a hyphen and a point is no decimal mark.
    let follows =
        |at: usize, sign: char| title[..at].strip_suffix(sign).is_some_and(|stem| !stem.ends_with(char::is_alphabetic));
    let first = first - usize::from(follows(first, '.'));
    number::parse(&title[first..=last]).map(|number| if follows(first, '-') { -number.value } else { number.value })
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
        let (mut base, mut stride) = (0, 1);
        let (mut steps, mut fractions, mut densities) = ([0; 3], [0.0; 3], [0.0; 3]);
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
