//! The loops over cells and faces.

use super::links::LinkRows;
use super::sampling::SampledFunctions;
use super::sum::{DensePart, SparseSum};
use crate::error::FormError;
use crate::methods::{CellNotation, FaceNotation, Functions, Space, TermSum};
use crate::parallel::try_map;
use crate::physics::WallSide;
use crate::terms::Wall;
use crate::unknowns::FaceForm;
use faer::{Mat, MatRef};
use num_complex::Complex64;
use sprs::CsMat;

/// Parts are made in parallel, for cell matrices of about this many entries at a time.
const BATCH_ENTRIES: usize = 1 << 18;
const LARGEST_BATCH: usize = 512;

pub(crate) fn matrix<const D: usize>(form: &FaceForm<D>) -> Result<CsMat<Complex64>, FormError> {
    let mesh = form.terms.media.mesh();
    let link_rows = LinkRows::new(form);
    let rows = |cell| {
        let of_links = form.terms.links.of_cell(cell).iter().flat_map(|link| link_rows.of(link));
        form.unknowns.assembled_rows(cell).into_iter().flatten().chain(of_links)
    };
    let owners = (0..mesh.cell_count()).flat_map(|cell| rows(cell).map(move |row| (row, cell)));
    let reach = |cell| coupled_cells(form, cell).flat_map(rows).collect();
    let mut sum = SparseSum::new(link_rows.matrix_size(), owners.collect(), reach);
    form.terms.links.sides().for_each(|link| sum.add(&link_rows.part(form, link)));

    // All cells, and then all faces.
    let count = mesh.cell_count() + mesh.face_count();
    let parts = |index: usize| match index.checked_sub(mesh.cell_count()) {
        None => Ok(vec![cell_part(form, index)?]),
        Some(face) if form.terms.media.domain().wall_kind(face).is_some() => {
            form.terms.media.domain().wall_sides(face).map(|side| wall_part(form, side)).collect()
        }
        Some(face) => Ok(Vec::from_iter(interior_part(form, face)?)),
    };
    let cell_entries = (0..mesh.cell_count()).map(|cell| form.terms.scheme().cell_size(cell)).max().unwrap_or(1).pow(2)
        * form.terms.scheme().fields().pow(2);
    let batch = (BATCH_ENTRIES / cell_entries).max(rayon::current_num_threads()).min(LARGEST_BATCH);
    for first in (0..count).step_by(batch) {
        let made = try_map(batch.min(count - first), |index| parts(first + index))?;
        made.iter().flatten().for_each(|part| sum.add(part));
    }
    Ok(sum.finish())
}

/// A cell, and those that share a face term with it.
fn coupled_cells<const D: usize>(form: &FaceForm<D>, cell: usize) -> impl Iterator<Item = usize> {
    let coupled_faces = (0..=D).filter(move |&local_face| form.terms.coupling(cell, local_face).is_some());
    let others = coupled_faces.filter_map(move |local_face| form.terms.media.domain().neighbour(cell, local_face));
    std::iter::once(cell).chain(others)
}

fn cell_part<const D: usize>(form: &FaceForm<D>, cell: usize) -> Result<DensePart, FormError> {
    let SampledFunctions { sampled, functions } = SampledFunctions::new(&form.terms.media, cell, None)?;
    let mut sum = TermSum::new(&sampled.mapped.weights, &functions);
    (form.terms.scheme().formulation().cell)(&mut sum, &functions, &CellNotation::new(&sampled));
    Ok(own_part(form, cell, sum.matrix))
}

fn interior_part<const D: usize>(form: &FaceForm<D>, face: usize) -> Result<Option<DensePart>, FormError> {
    let media = &form.terms.media;
    let (first, second) = media.mesh().face_sides(face);
    let Some((coupling, second)) = form.terms.face_coupling(face).zip(second) else { return Ok(None) };
    let near = SampledFunctions::new(media, first.cell, Some(first.local_face))?;
    let far = SampledFunctions::new(media, second.cell, Some(second.local_face))?;
    let functions = near.functions.beside(&far.functions);
    let notation = FaceNotation {
        beta: coupling.beta,
        delta: coupling.delta,
        dimension: D,
        normals: near.sampled.mapped.normals.as_flattened(),
        side_size: near.functions.value.unknowns(),
    };
    let mut sum = TermSum::new(&near.sampled.mapped.weights, &functions);
    add_face_term(form, &mut sum, &functions, &notation);
    let rows = [first, second].map(|side| form.unknowns.assembled_rows(side.cell)).concat();
    Ok(Some(DensePart { rows, matrix: sum.matrix }))
}

/// Every wall but a fixed one adds z⟨u, v⟩ whatever the method: ik⟨u, v⟩ in the paper.
fn wall_part<const D: usize>(form: &FaceForm<D>, side: WallSide) -> Result<DensePart, FormError> {
    let media = &form.terms.media;
    let SampledFunctions { sampled, functions } = SampledFunctions::new(media, side.cell, Some(side.local_face))?;
    let mut sum = TermSum::new(&sampled.mapped.weights, &functions);
    if side.kind.is_fixed() {
        let notation = FaceNotation {
            beta: form.terms.own_term(side.cell, side.local_face).coefficient.im,
            delta: 0.0,
            dimension: D,
            normals: sampled.mapped.normals.as_flattened(),
            side_size: functions.value.unknowns(),
        };
        add_face_term(form, &mut sum, &functions, &notation);
    } else {
        let z = Wall::new(media, side).coefficients(&sampled)?;
        sum.add(1.0, &functions.value.times(&z), &functions.value);
    }
    Ok(own_part(form, side.cell, sum.matrix))
}

/// From a matrix on all functions of one cell.
fn own_part<const D: usize>(form: &FaceForm<D>, cell: usize, matrix: Mat<Complex64>) -> DensePart {
    let rows = form.unknowns.assembled_rows(cell);
    let Some(embedding) = form.terms.scheme().embeddings.of(cell) else { return DensePart { rows, matrix } };
    let entries: Vec<Complex64> = matrix.col_iter().flat_map(|column| column.iter().copied()).collect();
    let entries = embedding.restrict_matrix(&entries);
    DensePart { matrix: MatRef::from_column_major_slice(&entries, rows.len(), rows.len()).to_owned(), rows }
}

fn add_face_term<const D: usize>(
    form: &FaceForm<D>,
    sum: &mut TermSum,
    functions: &Functions,
    notation: &FaceNotation,
) {
    match form.terms.scheme().formulation().space {
        Space::Broken { face, .. } => face(sum, functions, notation),
        Space::Continuous => {}
    }
}
