//! Fiduccia–Mattheyses refinement, which smooths the ragged cut that a plane leaves in an unstructured mesh.

use crate::Pattern;
use crate::lists::Lists;
use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

/// A bisection of some elements, with elements and groups numbered from 0.
pub(super) struct Cut<'a> {
    members: Vec<u32>,
    shared_sides: &'a [AtomicU8],
    group_elements: Lists<u32>,
    element_groups: Lists<u32>,
    group_sizes: Vec<i32>,
    sides: Vec<usize>,
    /// How many of each group's elements lie on each side.
    counts: Vec<[u32; 2]>,
    side_sizes: [usize; 2],
    cut_unknowns: i32,
}

impl<'a> Cut<'a> {
    pub fn new(
        pattern: &Pattern,
        all_group_elements: &Lists<u32>,
        members: impl Iterator<Item = u32>,
        groups: &[u32],
        shared_sides: &'a [AtomicU8],
    ) -> Self {
        let mut members: Vec<u32> = members.collect();
        members.sort_unstable();
        let sides: Vec<usize> = members.iter().map(|&e| usize::from(shared_sides[e as usize].load(Relaxed))).collect();
        let mut group_elements = Lists::new();
        let mut counts = vec![[0; 2]; groups.len()];
        for &group in groups {
            let positions =
                all_group_elements[group as usize].iter().map(|e| members.partition_point(|m| m < e) as u32);
            group_elements.push(positions).expect("these are some of the lists that already fit");
        }
        group_elements.pairs().for_each(|(group, element)| counts[group as usize][sides[element as usize]] += 1);
        let element_groups = Lists::from_pairs(members.len(), group_elements.pairs().map(|(g, e)| (e, g)));
        let group_sizes: Vec<i32> = groups.iter().map(|&group| pattern.group_size(group) as i32).collect();
        let cut_unknowns =
            counts.iter().zip(&group_sizes).filter(|(count, _)| is_cut(count)).map(|(_, size)| size).sum();
        let second: usize = sides.iter().sum();
        let side_sizes = [members.len() - second, second];
        Self {
            members,
            shared_sides,
            group_elements,
            element_groups,
            group_sizes,
            sides,
            counts,
            side_sizes,
            cut_unknowns,
        }
    }

    /// Moves elements across while that helps, and writes their sides back.
    pub fn improve(mut self) {
        for _ in 0..8 {
            if !self.pass() {
                break;
            }
        }
        for (&element, &side) in self.members.iter().zip(&self.sides) {
            self.shared_sides[element as usize].store(side as u8, Relaxed);
        }
    }

    fn cost(&self) -> f64 {
        (f64::from(self.cut_unknowns) + 0.1) / (self.side_sizes[0] as f64 * self.side_sizes[1] as f64)
    }

    /// The unknowns that leave the separator if the element changes side.
    fn gain(&self, element: u32) -> i32 {
        let from = self.sides[element as usize];
        let gain = |&group: &u32| {
            let count = self.counts[group as usize];
            self.group_sizes[group as usize] * (i32::from(count[from] == 1) - i32::from(count[1 - from] == 0))
        };
        self.element_groups[element as usize].iter().map(gain).sum()
    }

    fn flip(&mut self, element: u32) {
        self.cut_unknowns -= self.gain(element);
        let from = self.sides[element as usize];
        self.sides[element as usize] = 1 - from;
        self.side_sizes[from] -= 1;
        self.side_sizes[1 - from] += 1;
        for &group in &self.element_groups[element as usize] {
            self.counts[group as usize][from] -= 1;
            self.counts[group as usize][1 - from] += 1;
        }
    }

    /// Moves each element at most once, the best first even at a loss, and keeps the best cut on the way.
    fn pass(&mut self) -> bool {
        let on_cut = |&e: &u32| self.element_groups[e as usize].iter().any(|&g| is_cut(&self.counts[g as usize]));
        // Among equal gains the latest goes first, which lets a bump be worn away in one run of moves.
        let mut queue: BinaryHeap<(i32, u32, u32)> =
            (0..self.members.len() as u32).filter(on_cut).map(|element| (self.gain(element), 0, element)).collect();
        let patience = 20 + queue.len() / 2;
        let mut moves = Vec::new();
        let mut moved = vec![false; self.members.len()];
        let mut best_cost = self.cost();
        let mut best_moves = 0;
        while let Some((gain, _, element)) = queue.pop() {
            let from = self.sides[element as usize];
            if moved[element as usize]
                || gain != self.gain(element)
                || 3 * self.side_sizes[from] <= self.members.len() + 2
            {
                continue;
            }
            self.flip(element);
            moved[element as usize] = true;
            moves.push(element);
            if self.cost() < best_cost {
                best_cost = self.cost();
                best_moves = moves.len();
            } else if moves.len() > best_moves + patience {
                break;
            }
            for &group in &self.element_groups[element as usize] {
                let count = self.counts[group as usize];
                if count[from] <= 1 || count[1 - from] <= 2 {
                    let others = self.group_elements[group as usize].iter().filter(|&&other| !moved[other as usize]);
                    queue.extend(others.map(|&other| (self.gain(other), moves.len() as u32, other)));
                }
            }
        }
        moves[best_moves..].iter().for_each(|&element| self.flip(element));
        best_moves > 0
    }
}

fn is_cut(count: &[u32; 2]) -> bool {
    count[0] > 0 && count[1] > 0
}
