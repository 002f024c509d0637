//! The calls into `shim.c`, and so into MPI and MUMPS.
//!
//! The shim's state is global. There is at most one [`Mpi`], and every call borrows it mutably, so calls never overlap.
//! Those that exchange values or run MUMPS are collective: every rank must make the same call, with slices of the same length unless they
//! hold its own entries.
#![allow(unsafe_code)]

use super::RankError;
use super::structure::MumpsStructure;
use num_complex::Complex64;
use std::ffi::{CStr, c_char, c_int};
use std::sync::atomic::{AtomicBool, Ordering};

unsafe extern "C" {
    fn helmdg_mpi_start(layout: *mut c_int) -> c_int;
    fn helmdg_mpi_stop();
    fn helmdg_mpi_combine(values: *mut f64, count: c_int, maximum: c_int, on_host: c_int);
    fn helmdg_mpi_broadcast(bytes: *mut u8, count: c_int, root: c_int);
    fn helmdg_blas_threads(count: c_int);
    fn helmdg_blas_reserve() -> c_int;
    fn helmdg_mumps_set_icntl(index: c_int, value: c_int);
    fn helmdg_mumps_set_cntl(index: c_int, value: f64);
    fn helmdg_mumps_info(index: c_int, global: c_int) -> c_int;
    fn helmdg_mumps_open(folder: *const c_char);
    fn helmdg_mumps_close();
    fn helmdg_mumps_analyse(
        size: c_int,
        entries: i64,
        rows: *mut i32,
        columns: *mut i32,
        blocks: c_int,
        block_starts: *mut i32,
        order: *mut i32,
    );
    fn helmdg_mumps_factorise(values: *mut Complex64);
    fn helmdg_mumps_solve(columns: *mut Complex64, count: c_int);
}

/// Messages are cut into pieces of this many values, which bounds their counts and MPI's own buffers.
const PIECE: usize = 1 << 20;

struct Combination {
    maximum: bool,
    on_host: bool,
}

pub(super) struct Mpi {
    /// While MUMPS is open: the structure that it points into.
    structure: Option<MumpsStructure>,
}

impl Mpi {
    /// With the rank, the number of ranks, and the number of them on this host.
    pub fn start() -> Result<(Self, [usize; 3]), RankError> {
        static STARTED: AtomicBool = AtomicBool::new(false);
        if STARTED.swap(true, Ordering::SeqCst) {
            return Err(RankError::NotRunning);
        }
        let mut layout = [0; 3];
        // SAFETY: this is the first call, and `layout` has the three places that it fills.
        let serves_threads = unsafe { helmdg_mpi_start(layout.as_mut_ptr()) } != 0;
        let mpi = Self { structure: None };
        if serves_threads { Ok((mpi, layout.map(|number| number as usize))) } else { Err(RankError::NoThreads) }
    }

    /// Replaces each value by its sum over all ranks.
    pub fn sum(&mut self, values: &mut [f64]) {
        self.combine(values, Combination { maximum: false, on_host: false });
    }

    /// Replaces each value by its sum over the ranks of this host.
    pub fn sum_on_host(&mut self, values: &mut [f64]) {
        self.combine(values, Combination { maximum: false, on_host: true });
    }

    /// Replaces each value by its maximum over all ranks.
    pub fn maximum(&mut self, values: &mut [f64]) {
        self.combine(values, Combination { maximum: true, on_host: false });
    }

    fn combine(&mut self, values: &mut [f64], Combination { maximum, on_host }: Combination) {
        for piece in values.chunks_mut(PIECE) {
            // SAFETY: the count is the slice's length.
            unsafe { helmdg_mpi_combine(piece.as_mut_ptr(), piece.len() as c_int, maximum.into(), on_host.into()) }
        }
    }

    pub fn broadcast(&mut self, bytes: &mut [u8], root: usize) {
        for piece in bytes.chunks_mut(8 * PIECE) {
            // SAFETY: the count is the slice's length.
            unsafe { helmdg_mpi_broadcast(piece.as_mut_ptr(), piece.len() as c_int, root as c_int) }
        }
    }

    /// Sets some of ICNTL and CNTL, and the threads of the BLAS.
    pub fn control(&mut self, integers: &[(i32, i32)], reals: &[(i32, f64)], threads: usize) {
        assert!(integers.iter().all(|(index, _)| (1..=60).contains(index)));
        assert!(reals.iter().all(|(index, _)| (1..=15).contains(index)));
        // SAFETY: the indices are within the two arrays.
        unsafe {
            integers.iter().for_each(|&(index, value)| helmdg_mumps_set_icntl(index, value));
            reals.iter().for_each(|&(index, value)| helmdg_mumps_set_cntl(index, value));
            helmdg_blas_threads(threads as c_int);
        }
    }

    /// Has the BLAS take its memory, and returns whether it could.
    pub fn reserve_blas(&mut self) -> bool {
        // SAFETY: it has no arguments.
        unsafe { helmdg_blas_reserve() != 0 }
    }

    /// An entry of INFO, or if `global` of INFOG.
    pub fn info(&mut self, index: i32, global: bool) -> i32 {
        assert!((1..=80).contains(&index));
        // SAFETY: the index is within both arrays.
        unsafe { helmdg_mumps_info(index, global.into()) }
    }

    /// Starts MUMPS afresh, and analyses a structure under these settings of ICNTL. Its files go into `folder`.
    pub fn analyse(&mut self, structure: MumpsStructure, integers: &[(i32, i32)], folder: &CStr) {
        let size = structure.order.len();
        let entries = structure.rows.len();
        assert!(structure.columns.len() == entries && !structure.block_starts.is_empty());
        self.close();
        // SAFETY: MUMPS is closed, and `folder` ends in a NUL.
        unsafe { helmdg_mumps_open(folder.as_ptr()) };
        self.control(integers, &[], 1);
        let MumpsStructure { rows, columns, block_starts, order } = self.structure.insert(structure);
        let rows = rows.as_mut_ptr();
        let columns = columns.as_mut_ptr();
        let blocks = block_starts.len() as c_int - 1;
        let block_starts = block_starts.as_mut_ptr();
        let order = order.as_mut_ptr();
        // SAFETY: the counts are the vectors' lengths, MUMPS checks their contents, and they stay until it is closed.
        unsafe { helmdg_mumps_analyse(size as c_int, entries as i64, rows, columns, blocks, block_starts, order) }
    }

    pub fn factorise(&mut self, values: &mut [Complex64]) {
        assert!(self.structure.as_ref().is_some_and(|structure| structure.rows.len() == values.len()));
        // SAFETY: MUMPS is open, and there is a value for each entry. Both complex types are two doubles.
        unsafe { helmdg_mumps_factorise(values.as_mut_ptr()) }
    }

    /// Overwrites `count` right-hand sides, one after the other, with their solutions. Only rank 0's are used.
    pub fn solve(&mut self, columns: &mut [Complex64], count: usize) {
        assert!(self.structure.as_ref().is_some_and(|structure| structure.order.len() * count == columns.len()));
        // SAFETY: MUMPS is open, and `columns` has the size that it is told.
        unsafe { helmdg_mumps_solve(columns.as_mut_ptr(), count as c_int) }
    }

    /// Frees MUMPS's memory and removes its files.
    pub fn close(&mut self) {
        if self.structure.is_some() {
            // SAFETY: MUMPS is open.
            unsafe { helmdg_mumps_close() }
        }
        self.structure = None;
    }
}

impl Drop for Mpi {
    fn drop(&mut self) {
        self.close();
        // SAFETY: MPI was started, and nothing can call it after this.
        unsafe { helmdg_mpi_stop() }
    }
}
