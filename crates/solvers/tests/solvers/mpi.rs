//! The distributed factor against dense LU. One test starts this program again, on several ranks.

use crate::{Random, distance_from_dense};
use faer::Mat;
use helmdg_solvers::distributed::{DistributedFactor, Distribution, MumpsOptions, RankError, Ranks};
use helmdg_solvers::{Analysis, Blocks, Pattern, SolverError};
use num_complex::Complex64;
use std::process::Command;
use std::sync::Arc;

/// Runs an ignored `test` on one rank for each of the `folders`, which is that rank's for an out-of-core factor.
fn start(test: &str, folders: &[&str]) {
    let mut command = Command::new("bash");
    command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/../../.ci/on-this-host")).arg("mpirun");
    for (rank, folder) in folders.iter().enumerate() {
        command.args((rank > 0).then_some(":"));
        command.args(["-n", "1", "env", &format!("MUMPS_OOC_TMPDIR={folder}")]).arg(std::env::current_exe().unwrap());
        command.args(["--ignored", "--exact", test]);
    }
    let output = command.output().unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success(), "{text}\n{}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(text.matches("1 passed").count(), folders.len(), "{text}");
}

const USABLE_FOLDER: &str = env!("CARGO_TARGET_TMPDIR");
const MISSING_FOLDER: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/no-such-folder");

#[test]
fn on_one_two_and_three_ranks() {
    for ranks in 1..=3 {
        start("mpi::each_rank", &vec![USABLE_FOLDER; ranks]);
    }
}

#[test]
#[ignore = "is started by the test above"]
fn each_rank() {
    let panicked = std::panic::catch_unwind(|| {
        Ranks::run(|ranks| {
            factors_take_turns(ranks);
            too_little_workspace_is_enlarged(ranks);
            a_singular_matrix_is_an_error(ranks);
            if ranks.rank() == ranks.count() - 1 {
                std::panic::panic_any(Planned);
            }
            assert_eq!(ranks.gather(1.0), Err(RankError::Interrupted));
            assert_eq!(ranks.conclude(None).map(|(rank, _)| rank), Some(ranks.count() - 1));
        })
    });
    assert!(panicked.map_or_else(|cause| cause.is::<Planned>(), |outcome| outcome.is_ok()));
}

struct Planned;

#[test]
fn all_ranks_name_the_folder_that_failed() {
    start("mpi::each_rank_out_of_core", &[USABLE_FOLDER, MISSING_FOLDER, USABLE_FOLDER]);
    start("mpi::each_rank_out_of_core", &[MISSING_FOLDER, USABLE_FOLDER]);
}

#[test]
#[ignore = "is started by the test above"]
fn each_rank_out_of_core() {
    let mut pattern = Pattern::new([1; 40]);
    (0..39).for_each(|link| pattern.add_element([link, link + 1], None));
    let blocks = |_: usize, block: &mut [Complex64]| block.copy_from_slice(&[2.0, 1.0, 1.0, 2.0].map(Complex64::from));
    let error = Ranks::run(|ranks| {
        let options = MumpsOptions::default().out_of_core(true);
        let distribution = Distribution::new(ranks, Analysis::new(pattern).unwrap(), options, usize::MAX).unwrap();
        DistributedFactor::new(distribution, blocks, usize::MAX).err()
    });
    assert_eq!(error.unwrap(), Some(RankError::Disk { folder: MISSING_FOLDER.into() }.into()));
}

#[test]
fn the_environment_is_ready_before_any_thread_starts() {
    assert!(std::env::var_os("OMPI_MCA_ess_singleton_isolated").is_some());
}

/// Random elements, each on some of the groups.
struct System {
    distribution: Arc<Distribution>,
    blocks: Vec<Vec<Complex64>>,
    matrix: Mat<Complex64>,
}

impl System {
    /// `entry` makes a value from a random one, its row and its column.
    fn new(
        ranks: &'static Ranks,
        sizes: &[usize],
        elements: impl Iterator<Item = Vec<usize>>,
        entry: impl Fn(Complex64, usize, usize) -> Complex64,
    ) -> Self {
        let (mut pattern, mut random, mut blocks) = (Pattern::new(sizes.to_vec()), Random::new(1), Vec::new());
        let mut matrix = Mat::zeros(pattern.unknowns(), pattern.unknowns());
        for groups in elements {
            let start = |group: usize| sizes[..group].iter().sum::<usize>();
            let unknowns: Vec<usize> = groups.iter().flat_map(|&group| start(group)..start(group + 1)).collect();
            let (n, mut block) = (unknowns.len(), random.vector(unknowns.len().pow(2)));
            for (i, j) in (0..n).flat_map(|i| (0..n).map(move |j| (i, j))) {
                let (row, column) = (unknowns[i], unknowns[j]);
                block[i * n + j] = if j < i { block[j * n + i] } else { entry(block[i * n + j], row, column) };
                matrix[(row, column)] += block[i * n + j];
            }
            pattern.add_element(groups, None);
            blocks.push(block);
        }
        let analysis = Arc::new(Analysis::new(pattern).unwrap());
        let distribution = Arc::new(Distribution::new(ranks, analysis, MumpsOptions::default(), usize::MAX).unwrap());
        let counts = ranks.gather(distribution.element_count() as f64).unwrap();
        assert_eq!(counts.iter().sum::<f64>(), blocks.len() as f64);
        Self { distribution, blocks, matrix }
    }

    fn factor(&self, memory_limit: usize) -> Result<DistributedFactor<impl Blocks>, SolverError> {
        let own_blocks = |element: usize, block: &mut [Complex64]| {
            assert!(self.distribution.owns(element));
            block.copy_from_slice(&self.blocks[element]);
        };
        DistributedFactor::new(self.distribution.clone(), own_blocks, memory_limit)
    }

    fn check(&self, factor: &mut DistributedFactor<impl Blocks>, width: usize) {
        let rhs = Random::new(2).vector(self.matrix.nrows() * width);
        let error = distance_from_dense(&self.matrix, &rhs, &factor.solve(&rhs, width).unwrap().x);
        assert!(error < 1e-9, "{error:e}");
    }
}

fn factors_take_turns(ranks: &'static Ranks) {
    let chain = |links: usize| (0..links).map(|link| vec![2 * link + 2, 2 * link + 1, 2 * link]);
    let sizes: Vec<usize> = (0..41).map(|group| group * 11 % 37).collect();
    // The last one has no shared unknown, and nothing for MUMPS to do.
    let systems = [20, 2, 1].map(|links| System::new(ranks, &sizes[..=2 * links], chain(links), |value, _, _| value));
    let mut factors = systems.each_ref().map(|system| system.factor(usize::MAX).unwrap());
    for width in [1, 5] {
        systems.iter().zip(&mut factors).for_each(|(system, factor)| system.check(factor, width));
    }
}

/// Forty groups fill the last front. Each has a partner with zeros on the diagonal, whose pivots must wait for that
/// front and double its size.
fn too_little_workspace_is_enlarged(ranks: &'static Ranks) {
    let elements = (0..80).map(|pair| vec![pair / 2, 40 + pair / 2]).chain([(0..40).collect()]);
    let system = System::new(ranks, &[10; 80], elements, |value, row, column| value * f64::from(row.min(column) < 400));
    assert!(matches!(system.factor(0).err(), Some(SolverError::Ranks(RankError::Workspace { .. }))));
    let mut factor = system.factor(usize::MAX).unwrap();
    assert!(factor.spare_workspace() > 20);
    system.check(&mut factor, 1);
}

/// Each element of a ring has rank 1, and there are fewer of them than unknowns.
fn a_singular_matrix_is_an_error(ranks: &'static Ranks) {
    let ring = (0..9).map(|group| vec![group, (group + 1) % 9]);
    let product = |_, row: usize, column: usize| Complex64::cis(row as f64) * Complex64::cis(column as f64);
    assert_eq!(System::new(ranks, &[2; 9], ring, product).factor(usize::MAX).err(), Some(SolverError::Singular));
}
