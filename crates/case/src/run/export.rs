//! `--export-matrix`.

use super::RunError;
use super::setup::Setup;
use crate::Prepared;
use crate::output::{Folder, matrix};

/// Writes the matrix and the right-hand sides under these two `names`.
pub(super) fn write<const D: usize>(
    setup: &Setup<D>,
    prepared: &Prepared<D>,
    folder: &Folder,
    names: &[String; 2],
) -> Result<(), RunError> {
    let (convention, explain) = (setup.settings.convention, |error| setup.explain(error));
    let assembled = prepared.matrix().map_err(explain)?;
    folder.write(&names[0], |out| matrix::symmetric(out, &assembled, convention))?;
    drop(assembled);
    let columns: Vec<_> = prepared.right_hand_sides().collect::<Result<_, _>>().map_err(explain)?;
    folder.write(&names[1], |out| matrix::dense(out, &columns, convention))
}
