//! Systems with ties, against a dense LU of the folded matrix.

use crate::Random;
use faer::Mat;
use faer::linalg::solvers::Solve;
use helmdg_solvers::tied::{DoubledBlocks, Doubling, Tie, TiedAnalysis, TiedFactor};
use helmdg_solvers::{Analysis, Blocks, Factor, Options, Pattern, Strategy};
use num_complex::Complex64;
use std::sync::Arc;

/// The unknowns of each node.
const SIZE: usize = 2;

/// Squares with random symmetric blocks, whose right column of nodes is a copy of the left one.
struct Strip {
    pattern: Pattern,
    ties: Arc<[Tie]>,
    blocks: StripBlocks,
    matrix: Mat<Complex64>,
}

#[derive(Clone)]
struct StripBlocks(Vec<Vec<Complex64>>);

impl Blocks for StripBlocks {
    fn fill(&self, element: usize, block: &mut [Complex64]) {
        block.copy_from_slice(&self.0[element]);
    }
}

impl Strip {
    fn new(across: usize, along: usize, is_located: bool, random: &mut Random) -> Self {
        let node = |x: usize, y: usize| y * (across + 1) + x;
        let mut pattern = Pattern::new(vec![SIZE; (across + 1) * (along + 1)]);
        let mut matrix = Mat::zeros(pattern.unknowns(), pattern.unknowns());
        let mut blocks = Vec::new();
        for (x, y) in (0..along).flat_map(|y| (0..across).map(move |x| (x, y))) {
            let nodes = [node(x + 1, y), node(x, y), node(x, y + 1), node(x + 1, y + 1)];
            pattern.add_element(nodes, is_located.then_some([x as f64, y as f64, 0.0]));
            let rows: Vec<usize> = nodes.iter().flat_map(|node| node * SIZE..(node + 1) * SIZE).collect();
            let count = rows.len();
            let values = random.vector(count * count);
            let mirrored = |at: usize| values[at % count * count + at / count];
            let block: Vec<Complex64> = (0..values.len()).map(|at| values[at] + mirrored(at)).collect();
            (0..block.len()).for_each(|at| matrix[(rows[at % count], rows[at / count])] += block[at]);
            blocks.push(block);
        }
        let tie = |y: usize| {
            let weights = vec![(0, 1, 1.0), (1, 0, -1.0), (1, 1, random.real())];
            Tie { copy: node(across, y), original: node(0, y), weights }
        };
        Self { pattern, ties: (0..=along).map(tie).collect(), blocks: StripBlocks(blocks), matrix }
    }

    /// T, without the columns of the copies.
    fn unfolding(&self, factor: impl Fn(usize) -> Complex64) -> Mat<Complex64> {
        let count = self.pattern.unknowns();
        let mut square = Mat::<Complex64>::identity(count, count);
        for (index, tie) in self.ties.iter().enumerate() {
            for &(row, column, weight) in &tie.weights {
                square[(tie.copy * SIZE + row, tie.original * SIZE + column)] = factor(index) * weight;
            }
        }
        let free: Vec<usize> = (0..count).filter(|at| self.ties.iter().all(|tie| tie.copy != at / SIZE)).collect();
        Mat::from_fn(count, free.len(), |row, column| square[(row, free[column])])
    }

    fn distance_from_dense(&self, factors: &[Complex64], rhs: &[Complex64], x: &[Complex64]) -> f64 {
        let count = self.pattern.unknowns();
        let width = rhs.len() / count;
        let columns = |values: &[Complex64]| Mat::from_fn(count, width, |row, column| values[row * width + column]);
        let trial = self.unfolding(|tie| factors[tie]);
        let test = self.unfolding(|tie| factors[tie].inv());
        let folded = test.transpose() * &self.matrix * &trial;
        let expected = &trial * folded.partial_piv_lu().solve(test.transpose() * columns(rhs));
        (columns(x) - &expected).norm_l2() / expected.norm_l2()
    }

    fn factors(&self, random: &mut Random) -> Vec<Complex64> {
        self.ties.iter().map(|_| random.complex().exp()).collect()
    }
}

/// One square across, where no unknown is left to eliminate; long strips, which fall into pieces; and a compact one.
const SHAPES: [(usize, usize); 5] = [(1, 1), (1, 12), (2, 40), (3, 30), (9, 9)];

#[test]
fn one_factor_serves_any_factors_of_the_ties() {
    let mut random = Random::new(1);
    for (across, along) in SHAPES {
        for (strategy, is_located) in [(Strategy::Ldlt, true), (Strategy::Ldlt, false), (Strategy::Lu, true)] {
            let strip = Strip::new(across, along, is_located, &mut random);
            let analysis = Arc::new(TiedAnalysis::new(strip.pattern.clone(), strip.ties.clone()).unwrap());
            // The limit rules out the fallback, which would hide a fault.
            let options = Options::default().strategy(strategy).memory_limit(0);
            let mut factor = TiedFactor::new(analysis, strip.blocks.clone(), options).unwrap();
            for width in [1, 3] {
                let factors = strip.factors(&mut random);
                let rhs = random.vector(strip.pattern.unknowns() * width);
                factor.set_factors(&factors).unwrap();
                let solved = factor.solve(&rhs, width).unwrap();
                let distance = strip.distance_from_dense(&factors, &rhs, &solved.x);
                assert!(distance < 1e-9 && solved.steps <= 2, "{across} × {along}, {strategy:?}: {distance:e}");
            }
            assert_eq!(factor.factorisations(), if strategy == Strategy::Lu { 2 } else { 1 });
        }
    }
}

#[test]
fn the_doubled_system_is_symmetric_and_has_the_same_solution() {
    let mut random = Random::new(2);
    for (across, along) in SHAPES {
        let strip = Strip::new(across, along, true, &mut random);
        let factors = strip.factors(&mut random);
        let rhs = random.vector(strip.pattern.unknowns() * 2);
        let doubling = Arc::new(Doubling::new(strip.pattern.clone(), strip.ties.clone()));
        let analysis = Analysis::new(doubling.pattern()).unwrap();
        let blocks = DoubledBlocks {
            doubling: doubling.clone(),
            blocks: Arc::new(strip.blocks.clone()),
            factors: factors.clone(),
        };
        let mut factor = Factor::new(analysis, blocks, Options::default().memory_limit(0)).unwrap();
        let solved = doubling.solve(&factors, &rhs, 2, |rhs| factor.solve(rhs, 2)).unwrap();
        assert!(strip.distance_from_dense(&factors, &rhs, &solved.x) < 1e-9, "{across} × {along}");
    }
}

#[test]
fn the_work_on_a_long_strip_grows_only_with_its_length() {
    let flops = |along: usize| {
        let strip = Strip::new(3, along, true, &mut Random::new(3));
        TiedAnalysis::new(strip.pattern, strip.ties).unwrap().flops()
    };
    // One dense block for all tied unknowns would make this 64.
    assert!(flops(200) / flops(50) < 8.0);
}
