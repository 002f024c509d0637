//! Work on many cells or faces, any of which may be refused.

use crate::error::FormError;
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Maps `0..count` in parallel. The error is that of the first index that fails, whatever the threads do.
pub(crate) fn try_map<T: Send + Default>(
    count: usize,
    function: impl Fn(usize) -> Result<T, FormError> + Sync,
) -> Result<Vec<T>, FormError> {
    let first_failure = AtomicUsize::new(usize::MAX);
    let attempt = |index: usize| {
        if index >= first_failure.load(Relaxed) {
            return T::default();
        }
        function(index).inspect_err(|_| _ = first_failure.fetch_min(index, Relaxed)).unwrap_or_default()
    };
    let values = (0..count).into_par_iter().map(attempt).collect();
    match first_failure.into_inner() {
        usize::MAX => Ok(values),
        index => function(index).map(|_| values),
    }
}
