//! A fast solver for the Helmholtz equation at large wave number.
