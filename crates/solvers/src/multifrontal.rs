//! The numeric factorisation: each front sums its elements and its children's updates, and eliminates its pivots.

use crate::analysis::{Analysis, Run};
use crate::buffer::{Buffer, Reused};
use crate::dense::{PivotRule, Real, Strip, Trapezoid, eliminate, narrow, storage_len, vectorised};
use crate::{Blocks, SolverError};
use num_complex::{Complex, Complex64};
use rayon::prelude::*;

/// The columns of L, front by front.
pub(crate) struct Ldlt<R> {
    pub values: Buffer<Complex<R>>,
    pub replaced_pivots: usize,
    pub work: Reused<Complex<R>>,
}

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
struct Scratch<R> {
    packed: Buffer<R>,
    block: Vec<Complex64>,
    dithers: Vec<f64>,
    rows: Vec<u32>,
    /// Each group's first row in the front and in the block, and its size.
    groups: Vec<(usize, usize, usize)>,
}

impl<R> Scratch<R> {
    fn new() -> Self {
        let (block, dithers, rows, groups) = Default::default();
        Self { packed: Buffer::Heap(Vec::new()), block, dithers, rows, groups }
    }
}

struct Factorisation<'a> {
    analysis: &'a Analysis,
    blocks: &'a dyn Blocks,
}

impl<R: Real> Ldlt<R> {
    pub fn new(analysis: &Analysis, blocks: &dyn Blocks) -> Result<Self, SolverError> {
        let mut values = Buffer::zeroed(analysis.factor_len())?;
        let root = Factorisation { analysis, blocks }.subtree(analysis.root(), &mut values, 0)?;
        Ok(Self { values, replaced_pivots: root.rule.replaced, work: Reused::new() })
    }
}

impl Factorisation<'_> {
    fn subtree<R: Real>(&self, root: usize, factor: &mut [Complex<R>], depth: usize) -> Result<Update<R>, SolverError> {
        let (analysis, mut scratch) = (self.analysis, Scratch::new());
        if analysis.forks(root, depth) {
            let (parts, own) = analysis.split(root, factor, |child| analysis.factor_range(child).len());
            let updates = parts.into_par_iter().map(|(child, part)| self.subtree(child, part, depth + 1));
            return self.front(root, own, &mut updates.collect::<Result<_, _>>()?, &mut scratch);
        }
        let (start, mut stack) = (analysis.factor_range(root).start, Vec::new());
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
        scratch: &mut Scratch<R>,
    ) -> Result<Update<R>, SolverError> {
        let analysis = self.analysis;
        let front = &analysis.fronts[index];
        let (panel_shape, update_shape) = front.shapes();
        let (panel, mut update) = (&mut factor[..panel_shape.len()], Buffer::zeroed(update_shape.len())?);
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
            let (runs, shape, values) = (analysis.runs(child_front), child_front.shapes().1, &child.values[..]);
            scratch.rows.clear();
            runs.iter().for_each(|run| scratch.rows.extend(run.to..run.to + run.len));
            let add = |strip| add_update(strip, (shape, values), runs, &scratch.rows);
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
        eliminate((panel_shape, panel), (update_shape, &mut update), &mut rule, &mut scratch.packed);
        Ok(Update { front: index, values: update, rule })
    }

    /// Puts an element's block and the places of its groups in `scratch`, and returns the size of its entries.
    fn load_element<R>(&self, element: usize, scratch: &mut Scratch<R>) -> Result<f64, SolverError> {
        let pattern = &self.analysis.pattern;
        let mut size = 0;
        scratch.groups.clear();
        scratch.dithers.clear();
        for (slot, group) in pattern.elements.range(element).zip(pattern.element_groups(element)) {
            scratch.groups.push((self.analysis.element_rows[slot] as usize, size, group.len()));
            size += group.len();
            scratch.dithers.extend(group.map(dither));
        }
        scratch.groups.sort_unstable();
        scratch.block.resize(size * size, Complex64::ZERO);
        self.blocks.fill(element, &mut scratch.block);
        // The bits of |x| sort as the values do, with infinities and NaN last.
        let bits = bytemuck::cast_slice::<_, u64>(&scratch.block);
        let largest = vectorised(
            #[inline(always)]
            || bits.iter().fold(0, |largest, bits| largest.max(bits << 1)),
        );
        Some(f64::from_bits(largest >> 1)).filter(|largest| largest.is_finite()).ok_or(SolverError::NotFinite)
    }
}

fn add_element<R: Real>(mut strip: Strip<'_, Complex<R>>, scratch: &Scratch<R>) {
    let (size, first) = (scratch.dithers.len(), strip.first);
    for (position, &(to, from, len)) in scratch.groups.iter().enumerate() {
        for column in to.max(first)..(to + len).min(first + strip.columns) {
            let (source, target) = (&scratch.block[(from + column - to) * size..][..size], strip.column_mut(column));
            let scale = scratch.dithers[from + column - to];
            for &(row_to, row_from, rows) in &scratch.groups[position..] {
                let above = column.saturating_sub(row_to).min(rows);
                for row in above..rows {
                    let value = source[row_from + row] * (scale * scratch.dithers[row_from + row]);
                    target[row_to + row - first] += narrow::<R>(value);
                }
            }
        }
    }
}

/// Adds the columns of a child's update that fall in a strip. Row i of the update is row `rows[i]` of the front.
fn add_update<R: Real>(
    mut strip: Strip<'_, Complex<R>>,
    (shape, values): (Trapezoid, &[Complex<R>]),
    runs: &[Run],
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
                let (target, mut source) = (strip.column_mut(diagonal as usize), shape.column(values, column));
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
