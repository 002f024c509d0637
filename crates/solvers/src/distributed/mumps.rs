//! MUMPS's controls and error codes, by the names of its users' guide (version 5.5.1, sections 6 to 8).

use super::binding::Mpi;
use super::ranks::{Held, broadcast_text};
use super::structure::MumpsStructure;
use super::{RankError, Ranks};
use crate::SolverError;
use num_complex::Complex64;
use std::ffi::CString;

/// The modes of MUMPS. By default the factor is whole, and in memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[must_use]
pub struct MumpsOptions {
    pub(super) out_of_core: bool,
    pub(super) low_rank: bool,
}

impl MumpsOptions {
    /// Keeps the factor on disk: in `MUMPS_OOC_TMPDIR`, or else in the system's temporary folder.
    pub fn out_of_core(self, out_of_core: bool) -> Self {
        Self { out_of_core, ..self }
    }

    /// Compresses blocks of the factor to low rank. Refinement makes up for the loss.
    pub fn low_rank(self, low_rank: bool) -> Self {
        Self { low_rank, ..self }
    }
}

/// ICNTL(14) at first: the percentage of workspace beyond MUMPS's estimate.
pub(super) const FIRST_SPARE: i32 = 20;
/// The value of ICNTL(7) and INFOG(7) for an ordering in PERM_IN.
const GIVEN_ORDERING: i32 = 1;

/// What OpenBLAS maps for each thread.
const BLAS_BUFFER: usize = 128 << 20;

/// How much care a factorisation takes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Attempt {
    /// CNTL(1): a pivot below this share of its column is put off to a later front.
    pub threshold: f64,
    /// CNTL(7): what a low-rank block may leave out, in a matrix that is scaled to entries of size 1.
    pub dropping: f64,
}

/// Analyses under the name `ticket`, and returns the bytes that MUMPS expects to take on this rank.
pub(super) fn analyse(
    ranks: &Ranks,
    ticket: u64,
    structure: MumpsStructure,
    options: MumpsOptions,
) -> Result<usize, SolverError> {
    let MumpsOptions { out_of_core, low_rank } = options;
    let integers = [
        // No messages, on any of the three streams.
        (1, 0),
        (2, 0),
        (3, 0),
        (4, 0),
        // An assembled matrix, whose structure and values are both distributed.
        (5, 0),
        (18, 3),
        // A sequential analysis with the given ordering, on the graph of the groups. That rules out the two
        // permutations that look at values.
        (28, 1),
        (7, GIVEN_ORDERING),
        (15, 1),
        (6, 0),
        (12, 1),
        // Rows and columns are scaled at each factorisation, which gives CNTL(7) its meaning.
        (8, 7),
        // ScaLAPACK stores both triangles of the last front and cannot compress it, so MUMPS splits that front itself.
        (13, 1),
        (14, FIRST_SPARE),
        (22, out_of_core.into()),
        // Compressed blocks are never written to disk, so out of core they serve only to save arithmetic.
        (35, if low_rank { 2 + i32::from(out_of_core) } else { 0 }),
    ];
    // The entry of INFO with the estimate, in millions of bytes.
    let estimate = match (out_of_core, low_rank) {
        (true, _) => 17,
        (false, true) => 30,
        (false, false) => 15,
    };
    // MUMPS has room for 255 characters.
    let name = CString::new(folder()).ok().filter(|name| name.count_bytes() < 256);
    let name = name.or((!out_of_core).then(CString::default)).ok_or(RankError::Disk { folder: folder() })?;
    ranks.together(("analyse", ticket, options), |mpi, held| {
        *held = Held::default();
        mpi.analyse(structure, &integers, &name);
        check(ranks, mpi)?;
        // Without the library that an ordering needs, MUMPS takes another one and says nothing.
        match mpi.info(7, true) {
            GIVEN_ORDERING => held.analysis = Some(ticket),
            other => return Err(RankError::Ordering(other).into()),
        }
        Ok(mpi.info(estimate, false).max(0) as usize * 1_000_000)
    })?
}

/// Frees the factor of another analysis, before anything is made for the next.
pub(super) fn release(ranks: &Ranks) -> Result<(), RankError> {
    ranks.together("release", |mpi, held| {
        *held = Held::default();
        mpi.close();
    })
}

/// Factorises under the name `ticket`, with `spare` per cent of workspace, and in at most `limit` bytes on this rank.
pub(super) fn factorise(
    ranks: &Ranks,
    ticket: u64,
    values: &mut [Complex64],
    attempt: Attempt,
    spare: i32,
    limit: Option<usize>,
) -> Result<(), SolverError> {
    let millions = limit.map_or(0, |bytes| (bytes / 1_000_000).clamp(1, 1_000_000_000) as i32);
    // OpenBLAS started with a thread and a buffer for each core.
    let threads = rayon::current_num_threads().min(std::thread::available_parallelism().map_or(1, usize::from));
    ranks.together(("factorise", ticket), |mpi, held| {
        held.factor = None;
        let mut refused = [f64::from(!mpi.reserve_blas())];
        mpi.maximum(&mut refused);
        if refused[0] > 0.0 {
            return Err(SolverError::OutOfMemory { bytes: BLAS_BUFFER });
        }
        mpi.control(&[(14, spare), (23, millions)], &[(1, attempt.threshold), (7, attempt.dropping)], threads);
        mpi.factorise(values);
        check(ranks, mpi).inspect(|()| held.factor = Some(ticket))
    })?
}

/// Overwrites rank 0's `count` right-hand sides with their solutions, and gives those to all ranks.
pub(super) fn solve(ranks: &Ranks, columns: &mut [Complex64], count: usize) -> Result<(), SolverError> {
    ranks.together(("solve", columns.len()), |mpi, _| {
        mpi.solve(columns, count);
        check(ranks, mpi).inspect(|()| mpi.broadcast(bytemuck::cast_slice_mut(columns), 0))
    })?
}

fn folder() -> String {
    let given = std::env::var("MUMPS_OOC_TMPDIR").ok().filter(|folder| !folder.is_empty());
    given.unwrap_or_else(|| std::env::temp_dir().display().to_string())
}

/// The outcome of the last call, which is the same on all ranks. Collective.
fn check(ranks: &Ranks, mpi: &mut Mpi) -> Result<(), SolverError> {
    Err(match mpi.info(1, true) {
        0.. => return Ok(()),
        // In its structure, and in its values.
        -6 | -10 => SolverError::Singular,
        // Reals and integers in the analysis, anything later, and the limit of ICNTL(23).
        code @ (-5 | -7 | -13 | -19) => RankError::OutOfMemory { code }.into(),
        // The integer and the complex array in the factorisation, the same two in a solve, and the buffers for sending
        // and receiving. ICNTL(14) enlarges them all.
        code @ (-8 | -9 | -14 | -11 | -17 | -20) => RankError::Workspace { code }.into(),
        -90 => RankError::Disk { folder: failed_folder(ranks, mpi) }.into(),
        code => RankError::Mumps { code, detail: mpi.info(2, true) }.into(),
    })
}

/// The folder of a rank that could not use its own. Collective.
fn failed_folder(ranks: &Ranks, mpi: &mut Mpi) -> String {
    // A rank that did not fail has −1 in INFO(1), and in INFO(2) one that did. Several may have, so the last is chosen.
    let mut failed = [if mpi.info(1, false) == -1 { f64::from(mpi.info(2, false)) } else { ranks.rank() as f64 }];
    mpi.maximum(&mut failed);
    broadcast_text(mpi, folder(), (failed[0] as usize).min(ranks.count() - 1))
}
