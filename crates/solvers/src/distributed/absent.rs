//! The binding of a build without MUMPS: MPI never starts, so nothing else can be called.

use super::RankError;
use super::structure::MumpsStructure;
use num_complex::Complex64;
use std::ffi::CStr;

pub(super) enum Mpi {}

impl Mpi {
    pub fn start() -> Result<(Self, [usize; 3]), RankError> {
        Err(RankError::NotBuilt)
    }
    pub fn sum(&mut self, _: &mut [f64]) {}
    pub fn sum_on_host(&mut self, _: &mut [f64]) {}
    pub fn maximum(&mut self, _: &mut [f64]) {}
    pub fn broadcast(&mut self, _: &mut [u8], _: usize) {}
    pub fn control(&mut self, _: &[(i32, i32)], _: &[(i32, f64)], _: usize) {}
    pub fn reserve_blas(&mut self) -> bool {
        match *self {}
    }
    pub fn info(&mut self, _: i32, _: bool) -> i32 {
        match *self {}
    }
    pub fn analyse(&mut self, _: MumpsStructure, _: &[(i32, i32)], _: &CStr) {}
    pub fn factorise(&mut self, _: &mut [Complex64]) {}
    pub fn solve(&mut self, _: &mut [Complex64], _: usize) {}
    pub fn close(&mut self) {}
}
