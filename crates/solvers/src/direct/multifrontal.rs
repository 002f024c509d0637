//! The numeric factorisation: each front sums its elements and its children's updates, and eliminates its pivots.

use super::analysis::{Analysis, RowRun};
use crate::buffer::Buffer;
use crate::dense::{PivotRule, Real, Strip, Trapezoid, eliminate, narrow, storage_len, vectorised};
use crate::{Blocks, SolverError};
use num_complex::{Complex, Complex64};
use rayon::prelude::*;

/// The factor is that of S A S, and this is the diagonal of S: between 1 and 1¼, without a pattern.
///
/// The equal cells of a regular mesh would otherwise all round alike. That acts like an error in the wave number, which
/// builds up across the domain and slows refinement.
#[inline(always)]
pub(crate) fn dither(unknown: usize) -> f64 {
    let mixed = (unknown as u32).wrapping_mul(0x9e37_79b9);
    1.0 + f64::from((mixed ^ (mixed >> 15)).wrapping_mul(0x85eb_ca6b) >> 8) / f64::from(1 << 26)
}

/// The Schur complement that a subtree passes up.
struct Update<R> {
    front: usize,
    values: Buffer<Complex<R>>,
    rule: PivotRule,
}

/// What one thread reuses from front to front.
struct FrontScratch<R> {
    packed: Buffer<R>,
    block: Vec<Complex64>,
    dithers: Vec<f64>,
    rows: Vec<u32>,
    groups: Vec<PlacedGroup>,
}

/// The rows of one of an element's groups. They sort by their place in the front.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct PlacedGroup {
    in_front: usize,
    in_block: usize,
    len: usize,
}

impl<R> FrontScratch<R> {
    fn new() -> Self {
        Self {
            packed: Buffer::Heap(Vec::new()),
            block: Vec::new(),
            dithers: Vec::new(),
            rows: Vec::new(),
            groups: Vec::new(),
        }
    }
}

struct Factorisation<'a> {
    analysis: &'a Analysis,
    blocks: &'a dyn Blocks,
}

/// Writes the columns of L into the zeroed `factor`, and returns how many pivots had to be replaced.
pub(super) fn factorise<R: Real>(
    analysis: &Analysis,
    blocks: &dyn Blocks,
    factor: &mut [Complex<R>],
) -> Result<usize, SolverError> {
    let root = Factorisation { analysis, blocks }.subtree(analysis.root(), factor, 0)?;
    Ok(root.rule.replaced)
}

/// As [`factorise`], where unknowns are kept. It returns the update that each child of the root has for them.
pub(super) fn factorise_below_root(
    analysis: &Analysis,
    blocks: &dyn Blocks,
    factor: &mut [Complex64],
) -> Result<Vec<Buffer<Complex64>>, SolverError> {
    let factorisation = Factorisation { analysis, blocks };
    let (parts, _) = analysis.split(analysis.root(), factor, |child| analysis.factor_range(child).len());
    parts.into_par_iter().map(|(child, part)| Ok(factorisation.subtree(child, part, 1)?.values)).collect()
}

impl Factorisation<'_> {
    fn subtree<R: Real>(&self, root: usize, factor: &mut [Complex<R>], depth: usize) -> Result<Update<R>, SolverError> {
        let analysis = self.analysis;
        let mut scratch = FrontScratch::new();
        if analysis.forks(root, depth) {
            let (parts, own) = analysis.split(root, factor, |child| analysis.factor_range(child).len());
            let updates = parts.into_par_iter().map(|(child, part)| self.subtree(child, part, depth + 1));
            return self.front(root, own, &mut updates.collect::<Result<_, _>>()?, &mut scratch);
        }
        let start = analysis.factor_range(root).start;
        let mut stack = Vec::new();
        for index in analysis.fronts[root].first_descendant as usize..root {
            let update =
                self.front(index, &mut factor[analysis.fronts[index].offset - start..], &mut stack, &mut scratch)?;
            stack.push(update);
        }
        self.front(root, &mut factor[analysis.fronts[root].offset - start..], &mut stack, &mut scratch)
    }

    /// Factorises a front into the start of `factor`, and takes its children's updates off the stack.
    fn front<R: Real>(
        &self,
        index: usize,
        factor: &mut [Complex<R>],
        stack: &mut Vec<Update<R>>,
        scratch: &mut FrontScratch<R>,
    ) -> Result<Update<R>, SolverError> {
        let analysis = self.analysis;
        let front = &analysis.fronts[index];
        let panel_shape = front.panel();
        let update_shape = front.update();
        let panel = &mut factor[..panel_shape.len()];
        let mut update = Buffer::zeroed(update_shape.len())?;
        let mut rule = PivotRule { scale: 0.0, replaced: 0 };
        macro_rules! strips {
            () => {
                panel_shape.strips_mut(&mut *panel).chain(update_shape.strips_mut(&mut update))
            };
        }
        for &element in &analysis.elements[index] {
            rule.scale = rule.scale.max(self.load_element(element as usize, scratch)?);
            strips!().for_each(|strip| add_element(strip, scratch));
        }
        for child in stack.drain(stack.len() - analysis.children[index].len()..) {
            rule = PivotRule { scale: rule.scale.max(child.rule.scale), replaced: rule.replaced + child.rule.replaced };
            let child_front = &analysis.fronts[child.front];
            let runs = analysis.runs(child_front);
            let shape = child_front.update();
            let values = &child.values[..];
            scratch.rows.clear();
            runs.iter().for_each(|run| scratch.rows.extend(run.to..run.to + run.len));
            let add = |strip| add_update(strip, shape, values, runs, &scratch.rows);
            if front.size > 1000 {
                strips!().collect::<Vec<_>>().into_par_iter().with_max_len(1).for_each(add);
            } else {
                strips!().for_each(add);
            }
        }
        if front.pivots > 0 && rule.scale == 0.0 {
            return Err(SolverError::Singular);
        }
        if scratch.packed.len() < storage_len(panel_shape) {
            scratch.packed = Buffer::zeroed(storage_len(panel_shape))?;
        }
        eliminate(panel_shape, panel, update_shape, &mut update, &mut rule, &mut scratch.packed);
        Ok(Update { front: index, values: update, rule })
    }

    /// Puts an element's block and the places of its groups in `scratch`, and returns the size of its entries.
    fn load_element<R>(&self, element: usize, scratch: &mut FrontScratch<R>) -> Result<f64, SolverError> {
        let pattern = &self.analysis.pattern;
        let mut size = 0;
        scratch.groups.clear();
        scratch.dithers.clear();
        for (slot, group) in pattern.elements.range(element).zip(pattern.element_groups(element)) {
            let in_front = self.analysis.element_rows[slot] as usize;
            scratch.groups.push(PlacedGroup { in_front, in_block: size, len: group.len() });
            size += group.len();
            scratch.dithers.extend(group.map(dither));
        }
        scratch.groups.sort_unstable();
        scratch.block.resize(size * size, Complex64::ZERO);
        self.blocks.fill(element, &mut scratch.block);
        // Once the sign is shifted out, the bits of x sort as |x| does, with infinities and NaN last.
        let bits = bytemuck::cast_slice::<_, u64>(&scratch.block);
        let largest = vectorised(
            #[inline(always)]
            || bits.iter().fold(0, |largest, bits| largest.max(bits << 1)),
        );
        Some(f64::from_bits(largest >> 1)).filter(|largest| largest.is_finite()).ok_or(SolverError::NotFinite)
    }
}

fn add_element<R: Real>(mut strip: Strip<'_, Complex<R>>, scratch: &FrontScratch<R>) {
    let size = scratch.dithers.len();
    let first = strip.first;
    for (position, &columns) in scratch.groups.iter().enumerate() {
        for column in columns.in_front.max(first)..(columns.in_front + columns.len).min(first + strip.columns) {
            let block_column = columns.in_block + column - columns.in_front;
            let source = &scratch.block[block_column * size..][..size];
            let target = strip.column_mut(column);
            let scale = scratch.dithers[block_column];
            for &rows in &scratch.groups[position..] {
                let above = column.saturating_sub(rows.in_front).min(rows.len);
                for row in above..rows.len {
                    let value = source[rows.in_block + row] * (scale * scratch.dithers[rows.in_block + row]);
                    target[rows.in_front + row - first] += narrow::<R>(value);
                }
            }
        }
    }
}

/// Adds the columns of a child's update that fall in a strip. Row i of the update is row `rows[i]` of the front.
fn add_update<R: Real>(
    mut strip: Strip<'_, Complex<R>>,
    shape: Trapezoid,
    values: &[Complex<R>],
    runs: &[RowRun],
    rows: &[u32],
) {
    let first = strip.first;
    let start = rows.partition_point(|&row| (row as usize) < first);
    let columns = start..rows.partition_point(|&row| (row as usize) < first + strip.columns);
    if rows.len() < 8 * runs.len() {
        for column in columns {
            let target = strip.column_mut(rows[column] as usize);
            for (&row, &value) in rows[column..].iter().zip(shape.column(values, column)) {
                target[row as usize - first] += value;
            }
        }
        return;
    }
    let mut runs = runs;
    vectorised(
        #[inline(always)]
        || {
            for column in columns {
                let diagonal = rows[column];
                while runs[0].to + runs[0].len <= diagonal {
                    runs = &runs[1..];
                }
                let target = strip.column_mut(diagonal as usize);
                let mut source = shape.column(values, column);
                for run in runs {
                    let target =
                        &mut target[run.to.max(diagonal) as usize - first..(run.to + run.len) as usize - first];
                    let (part, rest) = source.split_at(target.len());
                    target.iter_mut().zip(part).for_each(|(sum, &value)| *sum += value);
                    source = rest;
                }
            }
        },
    )
}
