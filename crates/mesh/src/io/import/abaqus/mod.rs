//! The `.inp` files of Abaqus and CalculiX.

mod deck;
mod element;
mod msh;

pub(super) use msh::to_msh;
