//! The version of what is stored.

/// The version of every stored file.
pub(crate) const FORMAT: u32 = 1;
