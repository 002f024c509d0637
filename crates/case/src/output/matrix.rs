//! Complex matrices in Matrix Market format.

use std::io::{self, Write};

use num_complex::Complex64;
use sprs::CsMat;

use crate::case::settings::{Convention, Named};

/// Writes the lower triangle.
pub(crate) fn symmetric(out: &mut dyn Write, matrix: &CsMat<Complex64>, convention: Convention) -> io::Result<()> {
    let lower = || matrix.iter().filter(|(_, (row, column))| row >= column);
    writeln!(out, "%%MatrixMarket matrix coordinate complex symmetric\n% time factor {}", convention.name())?;
    writeln!(out, "{} {} {}", matrix.rows(), matrix.cols(), lower().count())?;
    lower().try_for_each(|(value, (row, column))| {
        writeln!(out, "{} {} {:e} {:e}", row + 1, column + 1, value.re, convention.convert(*value).im)
    })
}

pub(crate) fn dense(out: &mut dyn Write, columns: &[Vec<Complex64>], convention: Convention) -> io::Result<()> {
    writeln!(out, "%%MatrixMarket matrix array complex general\n% time factor {}", convention.name())?;
    writeln!(out, "{} {}", columns.first().map_or(0, Vec::len), columns.len())?;
    columns.iter().flatten().try_for_each(|value| writeln!(out, "{:e} {:e}", value.re, convention.convert(*value).im))
}
