/// A failure of MPI or MUMPS, or of the ranks to work together.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RankError {
    /// The feature `mumps` is off.
    #[error(
        "this build has no MUMPS; to get it, run\n    \
         apt-get install libmumps-dev libopenblas-dev libopenmpi-dev openmpi-bin\n    \
         cargo build --release -p helmdg-cli --features mumps"
    )]
    NotBuilt,
    /// MPI has not been started, or cannot start again.
    #[error("MUMPS works only inside `Ranks::run`, which a process may call once")]
    NotRunning,
    /// The MPI library takes calls from one thread only.
    #[error("the MPI library does not offer MPI_THREAD_SERIALIZED; use one that is built for threads")]
    NoThreads,
    /// Another rank has stopped. [`Ranks::conclude`](crate::distributed::Ranks::conclude) tells why.
    #[error("another rank has stopped")]
    Interrupted,
    /// The ranks asked for different things.
    #[error("the ranks are not solving the same problem; give all of them the same arguments and the same files")]
    Disagreement,
    /// MUMPS was refused memory.
    #[error("MUMPS ran out of memory (its error {code}); use more nodes, or its out-of-core mode")]
    OutOfMemory {
        /// INFOG(1).
        code: i32,
    },
    /// MUMPS needs more workspace than the memory allows.
    #[error("MUMPS needs more memory than it may take (its error {code}); use more nodes, or its out-of-core mode")]
    Workspace {
        /// INFOG(1).
        code: i32,
    },
    /// The files of an out-of-core factor could not be written or read.
    #[error("MUMPS cannot keep the factor in {folder}; set MUMPS_OOC_TMPDIR to a folder that has room, on every node")]
    Disk {
        /// Where the rank that failed keeps them.
        folder: String,
    },
    /// MUMPS did not take the ordering that it was given.
    #[error("MUMPS used its ordering {0} in place of the one that it was given")]
    Ordering(i32),
    /// Any other error of MUMPS.
    #[error("MUMPS failed with INFOG(1) = {code} and INFOG(2) = {detail}; see \"Error diagnostics\" in its guide")]
    Mumps {
        /// INFOG(1).
        code: i32,
        /// INFOG(2).
        detail: i32,
    },
}
