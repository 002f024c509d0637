//! The `helmdg` command.

fn main() {}
