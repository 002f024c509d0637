//! Complex formulas: parsed once to a flat program, then evaluated in batches, with exact derivatives on request.

mod bessel;
mod compiled;
mod complex;
mod error;
mod functions;
mod jet;
mod lexer;
mod names;
mod parser;
mod points;
mod program;
#[cfg(test)]
mod tests;
mod variable;

pub(crate) use compiled::Formula;
pub(crate) use complex::real;
pub(crate) use jet::FormulaJet;
pub(crate) use points::Points;
pub(crate) use variable::Variable;
