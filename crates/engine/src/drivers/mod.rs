//! What repeats the single solve.

pub(crate) mod tolerance;
