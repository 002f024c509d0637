//! `--export-matrix`.

use super::RunError;
use super::setup::Setup;
use crate::fem_core::polynomial_count;
use crate::output::{Folder, matrix};
use crate::solver::BASE_MEMORY;
use crate::{Family, Prepared};

/// The bytes that the process holds while it exports, which is before it factorises.
pub(super) fn memory<const D: usize>(prepared: &Prepared<D>) -> usize {
    let (scheme, unknowns) = (prepared.equations.scheme(), prepared.plan().unknowns);
    let (mesh, method) = (scheme.problem().mesh(), scheme.method());
    let (cells, interior_faces) = (mesh.cell_count(), (D + 1) * mesh.cell_count() - mesh.face_count());
    let entries = if method.family() == Family::Fem {
        // Too few at low degrees in 3D, where the factor is far larger.
        let pairs = |dimension| polynomial_count(dimension, method.degree()).pow(2);
        (cells * pairs(D)).saturating_sub(interior_faces * pairs(D - 1))
    } else {
        (cells + 2 * interior_faces) * (unknowns / cells).pow(2)
    };
    let (matrix, sides) = (24 * (entries + unknowns), 16 * unknowns * prepared.source_sets.len());
    BASE_MEMORY + prepared.equations.memory(|_| false) + matrix.max(sides)
}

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
