use crate::{Random, distance_from_dense};
use faer::Mat;
use helmdg_solvers::{Analysis, Factor, Options, Pattern, SolverError, Strategy};
use num_complex::Complex64;
use std::sync::Arc;

/// Random blocks on a grid of squares, each with a group of its own and one at each corner.
struct Grid {
    pattern: Pattern,
    unknowns: Vec<Vec<usize>>,
    blocks: Vec<Vec<Complex64>>,
}

impl Grid {
    fn new(side: usize, largest_group: usize, centre: impl Fn(usize, usize) -> Option<[f64; 3]>) -> Self {
        let mut random = Random::new(side as u8);
        let corners = (side + 1).pow(2);
        let sizes: Vec<usize> = (0..corners + side * side).map(|_| random.below(largest_group + 1)).collect();
        let starts: Vec<usize> =
            sizes.iter().scan(0, |next, size| Some(std::mem::replace(next, *next + size))).collect();
        let mut grid = Self { pattern: Pattern::new(sizes.clone()), unknowns: Vec::new(), blocks: Vec::new() };
        for (i, j) in (0..side).flat_map(|i| (0..side).map(move |j| (i, j))) {
            let corner = i * (side + 1) + j;
            let groups = [corner + 1, corners + i * side + j, corner, corner + side + 2, corner + side + 1];
            grid.pattern.add_element(groups, centre(i, j));
            let unknowns: Vec<usize> = groups.iter().flat_map(|&g| starts[g]..starts[g] + sizes[g]).collect();
            let (n, values) = (unknowns.len(), random.vector(unknowns.len().pow(2)));
            let diagonal = |at: usize| Complex64::I * f64::from(at / n == at % n) * (n as f64).sqrt();
            grid.blocks.push((0..n * n).map(|at| values[at] + values[at % n * n + at / n] + diagonal(at)).collect());
            grid.unknowns.push(unknowns);
        }
        grid
    }

    fn dense(&self) -> Mat<Complex64> {
        let mut matrix = Mat::zeros(self.pattern.unknowns(), self.pattern.unknowns());
        for (unknowns, block) in self.unknowns.iter().zip(&self.blocks) {
            for (at, value) in block.iter().enumerate() {
                matrix[(unknowns[at % unknowns.len()], unknowns[at / unknowns.len()])] += value;
            }
        }
        matrix
    }

    fn solve(&self, strategy: Strategy, rhs: &[Complex64]) -> Vec<Complex64> {
        let analysis = Arc::new(Analysis::new(self.pattern.clone()).unwrap());
        let blocks = |element: usize, block: &mut [Complex64]| block.copy_from_slice(&self.blocks[element]);
        let mut factor = Factor::new(analysis, blocks, Options::default().strategy(strategy)).unwrap();
        let solved = factor.solve(rhs, rhs.len() / self.pattern.unknowns()).unwrap();
        assert_eq!(factor.strategy(), strategy);
        solved.x
    }
}

#[test]
fn element_blocks_match_dense_lu_with_any_centres() {
    type Centre = fn(usize, usize) -> Option<[f64; 3]>;
    let centres: [Centre; 5] = [
        |i, j| Some([i as f64, j as f64, 0.0]),
        |i, j| Some([i as f64, j as f64, (i * j % 3) as f64]),
        |_, _| Some([1.0; 3]),
        |_, _| Some([f64::NAN; 3]),
        |_, _| None,
    ];
    for (side, largest_group, width) in [(1, 9, 1), (3, 90, 1), (7, 20, 17), (16, 3, 2)] {
        for centre in centres {
            let grid = Grid::new(side, largest_group, centre);
            let (matrix, rhs) = (grid.dense(), Random::new(0).vector(grid.pattern.unknowns() * width));
            for strategy in [Strategy::MixedLdlt, Strategy::Ldlt] {
                let error = distance_from_dense(&matrix, &rhs, &grid.solve(strategy, &rhs));
                assert!(error < 1e-8, "side {side}, {strategy:?}: {error:e}");
            }
        }
    }
}

#[test]
fn threads_do_not_change_the_solution() {
    let grid = Grid::new(36, 20, |i, j| Some([i as f64, j as f64, 0.0]));
    let rhs = Random::new(0).vector(grid.pattern.unknowns());
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| grid.solve(Strategy::Ldlt, &rhs))
    };
    assert!(on(1).iter().zip(on(3)).all(|(serial, parallel)| (serial - parallel).norm() < 1e-12));
}

#[test]
fn invalid_patterns_are_refused() {
    let analyse = |groups: &[usize]| {
        let mut pattern = Pattern::new([1, 1]);
        pattern.add_element(groups.iter().copied(), None);
        Analysis::new(pattern).unwrap_err()
    };
    assert_eq!(analyse(&[0, 2]), SolverError::InvalidGroup { element: 0, group: 2 });
    assert_eq!(analyse(&[1, 0, 1]), SolverError::InvalidGroup { element: 0, group: 1 });
    assert_eq!(analyse(&[0]), SolverError::Singular);
}
