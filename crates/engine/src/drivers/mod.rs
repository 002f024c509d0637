//! What repeats the single solve.

pub(crate) mod modes;
pub(crate) mod sweep;
pub(crate) mod tolerance;
