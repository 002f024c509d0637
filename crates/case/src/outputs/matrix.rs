//! `--export-matrix`: the assembled matrix and the right-hand sides, in Matrix Market format.

use std::io::{self, Write};

use helmdg_engine::{Error, Prepared};
use num_complex::Complex64;
use sprs::CsMat;

use crate::error::RunError;
use crate::folder::{Folder, is_numbered, numbered};
use crate::sections::convention::Convention;

/// The names of the two files of one system.
pub(crate) struct MatrixFiles {
    pub matrix: String,
    pub right_hand_sides: String,
}

impl MatrixFiles {
    /// For the system with this `index` among `count`.
    pub fn new(prefix: &str, index: usize, count: usize) -> Self {
        let name = |stem: &str| numbered(&format!("{prefix}{stem}"), index, count, "mtx");
        Self { matrix: name("matrix"), right_hand_sides: name("rhs") }
    }

    /// Whether a file of this name may be one of them, without a prefix.
    pub fn owns(name: &str) -> bool {
        is_numbered(name, "matrix", "mtx") || is_numbered(name, "rhs", "mtx")
    }

    pub fn write<const D: usize>(
        &self,
        folder: &Folder,
        prepared: &Prepared<D>,
        convention: Convention,
        explain: impl Fn(Error) -> RunError,
    ) -> Result<(), RunError> {
        let assembled = prepared.matrix().map_err(&explain)?;
        folder.write(&self.matrix, |out| symmetric(out, &assembled, convention))?;
        drop(assembled);
        let columns: Vec<_> = prepared.right_hand_sides().collect::<Result<_, _>>().map_err(explain)?;
        folder.write(&self.right_hand_sides, |out| dense(out, &columns, convention))
    }
}

/// Writes the lower triangle.
fn symmetric(out: &mut dyn Write, matrix: &CsMat<Complex64>, convention: Convention) -> io::Result<()> {
    let lower = || matrix.iter().filter(|(_, (row, column))| row >= column);
    writeln!(out, "%%MatrixMarket matrix coordinate complex symmetric\n% time factor {}", convention.name())?;
    writeln!(out, "{} {} {}", matrix.rows(), matrix.cols(), lower().count())?;
    lower().try_for_each(|(value, (row, column))| {
        writeln!(out, "{} {} {:e} {:e}", row + 1, column + 1, value.re, convention.convert(*value).im)
    })
}

fn dense(out: &mut dyn Write, columns: &[Vec<Complex64>], convention: Convention) -> io::Result<()> {
    writeln!(out, "%%MatrixMarket matrix array complex general\n% time factor {}", convention.name())?;
    writeln!(out, "{} {}", columns.first().map_or(0, Vec::len), columns.len())?;
    columns.iter().flatten().try_for_each(|value| writeln!(out, "{:e} {:e}", value.re, convention.convert(*value).im))
}
