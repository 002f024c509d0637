//! Nested dissection by cutting the elements with planes.
//!
//! The groups that touch both sides of a cut are its separator. Each cut is the best of several directions and
//! positions, so that it follows the grid lines of a regular mesh.

use super::Order;
use super::cut::Cut;
use crate::Pattern;
use crate::lists::Lists;
use std::sync::atomic::{AtomicU8, AtomicU64, Ordering::Relaxed};

/// The normals tried: in 2D the first four.
const DIRECTIONS: [[f32; 3]; 13] = [
    [1., 0., 0.],
    [0., 1., 0.],
    [1., -1., 0.],
    [1., 1., 0.],
    [0., 0., 1.],
    [1., 0., -1.],
    [0., 1., -1.],
    [1., 0., 1.],
    [0., 1., 1.],
    [1., 1., 1.],
    [1., 1., -1.],
    [1., -1., 1.],
    [-1., 1., 1.],
];
const MOST_BINS: usize = 48;

pub(crate) fn by_cutting_space(pattern: &Pattern, group_elements: &Lists<u32>) -> Order {
    let (mut order, private) = Order::private_first(pattern, group_elements);
    let mut low = [f64::INFINITY; 3];
    let mut high = [f64::NEG_INFINITY; 3];
    for centre in &pattern.centres {
        low = std::array::from_fn(|axis| low[axis].min(centre[axis]));
        high = std::array::from_fn(|axis| high[axis].max(centre[axis]));
    }
    let extent = (0..3).map(|axis| high[axis] - low[axis]).fold(f64::MIN_POSITIVE, f64::max);
    let mut elements: Vec<PlacedElement> = (pattern.centres.iter().zip(0..))
        .map(|(centre, index)| PlacedElement {
            index,
            at: std::array::from_fn(|a| ((centre[a] - low[a]) / extent) as f32),
        })
        .collect();
    let groups = &mut order.groups[private..];
    let starts_set = &mut order.starts_set[private..];
    if high[2] == low[2] {
        Dissection::<4, 1>::new(pattern, group_elements).dissect(&mut elements, groups, starts_set, 0);
    } else {
        Dissection::<13, 2>::new(pattern, group_elements).dissect(&mut elements, groups, starts_set, 0);
    }
    order
}

#[derive(Clone, Copy)]
struct PlacedElement {
    index: u32,
    at: [f32; 3],
}

/// Cuts with `N` directions. An element's bins take a byte each, and fill `WORDS` words. Threads work on different
/// elements, so relaxed atomics are all that they need.
struct Dissection<'a, const N: usize, const WORDS: usize> {
    pattern: &'a Pattern,
    group_elements: &'a Lists<u32>,
    bins: Vec<[AtomicU64; WORDS]>,
    sides: Vec<AtomicU8>,
}

impl<'a, const N: usize, const WORDS: usize> Dissection<'a, N, WORDS> {
    fn new(pattern: &'a Pattern, group_elements: &'a Lists<u32>) -> Self {
        let count = pattern.elements.len();
        let bins = (0..count).map(|_| std::array::from_fn(|_| AtomicU64::new(0))).collect();
        Self { pattern, group_elements, bins, sides: (0..count).map(|_| AtomicU8::new(0)).collect() }
    }

    /// Orders `groups`, which touch only `elements`, as one side, the other side, and the separator.
    fn dissect(&self, elements: &mut [PlacedElement], groups: &mut [u32], starts_set: &mut [bool], depth: usize) {
        if groups.len() <= 1 || elements.len() <= 2 || depth > 200 {
            starts_set.iter_mut().take(1).for_each(|start| *start = true);
            return;
        }
        let separator_size = self.choose_sides(elements, groups);
        let side = |element: u32| self.sides[element as usize].load(Relaxed);
        // Smoothing a cut pays where factorising its separator takes much longer than visiting the elements.
        let smoothed = separator_size.pow(3) > 20_000 * elements.len() as u128;
        if smoothed {
            let members = elements.iter().map(|element| element.index);
            Cut::new(self.pattern, self.group_elements, members, groups, &self.sides).improve();
        }
        let first_count = partition(elements, |element| side(element.index) == 0);
        let mut first_end = 0;
        let mut next = 0;
        let mut separator = groups.len();
        while next < separator {
            let touched = &self.group_elements[groups[next] as usize];
            let on_second_side: usize = touched.iter().map(|&element| usize::from(side(element))).sum();
            if on_second_side == 0 {
                groups.swap(first_end, next);
                first_end += 1;
                next += 1;
            } else if on_second_side == touched.len() {
                next += 1;
            } else {
                separator -= 1;
                groups.swap(next, separator);
            }
        }
        self.arrange(&mut groups[separator..]);
        starts_set[separator..].iter_mut().take(1).for_each(|start| *start = true);
        let parallel = elements.len() > if smoothed { 100 } else { 2000 };
        let (elements, other_elements) = elements.split_at_mut(first_count);
        let (groups, other_groups) = groups[..separator].split_at_mut(first_end);
        let (starts, other_starts) = starts_set[..separator].split_at_mut(first_end);
        let mut first = || self.dissect(elements, groups, starts, depth + 1);
        let mut second = || self.dissect(other_elements, other_groups, other_starts, depth + 1);
        if parallel {
            rayon::join(first, second);
        } else {
            first();
            second();
        }
    }

    /// Sorts a separator along itself, so that the part next to a smaller front is a few runs of rows.
    fn arrange(&self, separator: &mut [u32]) {
        if separator.len() <= 2 {
            return;
        }
        let at = |group: u32| self.pattern.centres[self.group_elements[group as usize][0] as usize];
        let spread = |axis: usize| {
            let values = separator.iter().map(|&group| at(group)[axis]);
            values.clone().fold(f64::NEG_INFINITY, f64::max) - values.fold(f64::INFINITY, f64::min)
        };
        let spreads = [spread(0), spread(1), spread(2)];
        let axis = (0..3).fold(0, |best, axis| if spreads[axis] > spreads[best] { axis } else { best });
        let order = |a: &u32, b: &u32| at(*a)[axis].total_cmp(&at(*b)[axis]);
        if N == 4 {
            return separator.sort_unstable_by(order);
        }
        let half = separator.len() / 2;
        separator.select_nth_unstable_by(half, order);
        let (first, second) = separator.split_at_mut(half);
        self.arrange(first);
        self.arrange(second);
    }

    /// Puts each element on a side of the best plane, and returns the number of unknowns that it cuts.
    fn choose_sides(&self, elements: &[PlacedElement], groups: &[u32]) -> u128 {
        let bin_count = (elements.len() / 2 + 2).min(MOST_BINS);
        let counts = self.fill_bins(elements, bin_count);
        // A plane before bin b cuts the groups with lowest bin < b ≤ highest bin.
        let mut changes = [[0i32; N]; MOST_BINS];
        for &group in groups {
            let mut lowest = [u8::MAX; N];
            let mut highest = [0; N];
            for &element in &self.group_elements[group as usize] {
                let bins = self.bins_of(element);
                for direction in 0..N {
                    lowest[direction] = lowest[direction].min(bins[direction]);
                    highest[direction] = highest[direction].max(bins[direction]);
                }
            }
            if lowest != highest {
                let size = self.pattern.group_size(group) as i32;
                for direction in 0..N {
                    changes[lowest[direction] as usize][direction] += size;
                    changes[highest[direction] as usize][direction] -= size;
                }
            }
        }
        let mut best = None;
        let mut best_cost = f32::INFINITY;
        for direction in 0..N {
            let mut before = 0;
            let mut cut = 0;
            for bin in 0..bin_count - 1 {
                before += counts[bin][direction];
                cut += changes[bin][direction];
                let cost = (cut as f32 + 0.1) / (before as f32 * (elements.len() as u32 - before) as f32);
                if cost < best_cost {
                    best = Some((direction, bin as u8, cut));
                    best_cost = cost;
                }
            }
        }
        for (position, element) in elements.iter().enumerate() {
            // Elements that all lie at one point have no plane between them.
            let second =
                best.map_or(2 * position >= elements.len(), |(d, bin, _)| self.bins_of(element.index)[d] > bin);
            self.sides[element.index as usize].store(u8::from(second), Relaxed);
        }
        best.map_or(0, |(_, _, cut)| cut as u128)
    }

    /// Divides the middle of the elements into bins along each direction, and returns the count in each.
    fn fill_bins(&self, elements: &[PlacedElement], bin_count: usize) -> [[u32; N]; MOST_BINS] {
        let origin = elements[0].at;
        let project = |element: &PlacedElement| -> [f32; N] {
            let [x, y, z] = [0, 1, 2].map(|axis| element.at[axis] - origin[axis]);
            std::array::from_fn(|d| DIRECTIONS[d][0] * x + DIRECTIONS[d][1] * y + DIRECTIONS[d][2] * z)
        };
        let mut sums = [0f64; N];
        let mut squares = [0f64; N];
        for along in elements.iter().map(project) {
            for d in 0..N {
                sums[d] += f64::from(along[d]);
                squares[d] += f64::from(along[d] * along[d]);
            }
        }
        let mut means = [0f32; N];
        let mut scales = [0f32; N];
        let share = 1.0 / elements.len() as f64;
        for d in 0..N {
            means[d] = (sums[d] * share) as f32;
            let deviation = ((squares[d] * share - (sums[d] * share).powi(2)) as f32).max(1e-30).sqrt();
            scales[d] = bin_count as f32 / (1.2 * deviation);
        }
        let mut counts = [[0; N]; MOST_BINS];
        let middle = bin_count as f32 / 2.0;
        let last = bin_count as i32 - 1;
        for element in elements {
            let along = project(element);
            let mut words = [0u64; WORDS];
            for d in 0..N {
                let bin = (((along[d] - means[d]) * scales[d] + middle) as i32).clamp(0, last);
                counts[bin as usize][d] += 1;
                words[d / 8] |= (bin as u64) << (8 * (d % 8));
            }
            self.bins[element.index as usize].iter().zip(words).for_each(|(slot, word)| slot.store(word, Relaxed));
        }
        counts
    }

    #[inline]
    fn bins_of(&self, element: u32) -> [u8; N] {
        let words: [_; WORDS] = std::array::from_fn(|w| self.bins[element as usize][w].load(Relaxed).to_le_bytes());
        std::array::from_fn(|d| words[d / 8][d % 8])
    }
}

/// Moves the items that satisfy `first` to the front, and returns their number.
fn partition<T>(items: &mut [T], first: impl Fn(&T) -> bool) -> usize {
    let mut count = 0;
    for next in 0..items.len() {
        let goes_first = first(&items[next]);
        items.swap(count, next);
        count += usize::from(goes_first);
    }
    count
}
