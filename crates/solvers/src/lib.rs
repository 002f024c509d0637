//! A parallel multifrontal solver for sparse complex symmetric systems.
