//! Complex formulas: parsed once to a flat program, then evaluated in batches, with exact derivatives on request.

mod bessel;
mod evaluate;
mod functions;
mod jet;
mod lexer;
mod names;
mod parser;
mod program;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use num_complex::Complex64;

use crate::input::Grid;
pub(crate) use evaluate::Points;
pub(crate) use jet::Jet;
pub(crate) use names::Variable;
use program::{Op, Program};

/// The longest formula, in bytes.
const MAX_LENGTH: usize = 100_000;
/// The deepest nesting of brackets, calls, signs and powers.
const MAX_NESTING: usize = 100;

/// Why a text is no formula, and the byte at which that shows.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub(crate) struct FormulaError {
    pub offset: usize,
    pub message: String,
}

impl FormulaError {
    fn new(offset: usize, message: impl Into<String>) -> Self {
        Self { offset, message: message.into() }
    }
}

/// A complex function of position and of the other [`Variable`]s. Cloning is cheap.
#[derive(Clone, Debug)]
pub(crate) struct Formula {
    program: Arc<Program>,
    /// A distance over which the formula changes noticeably: it sets the step for limits at points of 0/0.
    length: f64,
}

impl Formula {
    /// Compiles `text`, in which the `allowed` variables may appear.
    pub fn parse(text: &str, allowed: &[Variable]) -> Result<Self, FormulaError> {
        parser::parse(text, allowed).map(Self::from_program)
    }

    pub fn from_constant(value: Complex64) -> Self {
        Self::from_ops([Op::Constant(value)])
    }

    pub fn from_grid(grid: Arc<Grid>) -> Self {
        Self::from_ops([Op::Grid(grid)])
    }

    /// Gives `variable` a value, and folds what has become constant.
    pub fn with(&self, variable: Variable, value: impl Into<Complex64>) -> Self {
        if !self.uses(variable) {
            return self.clone();
        }
        let value = value.into();
        let ops = self.program.ops().iter().map(|op| match op {
            Op::Variable(used) if *used == variable => Op::Constant(value),
            other => other.clone(),
        });
        Self::from_ops(ops).with_length(self.length)
    }

    pub fn with_length(self, length: f64) -> Self {
        Self { length, ..self }
    }

    pub fn uses(&self, variable: Variable) -> bool {
        self.program.ops().iter().any(|op| matches!(op, Op::Variable(used) if *used == variable))
    }

    /// The value, if it depends on nothing.
    pub fn constant(&self) -> Option<Complex64> {
        match self.program.ops() {
            [Op::Constant(value)] => Some(*value),
            _ => None,
        }
    }

    fn from_ops(ops: impl IntoIterator<Item = Op>) -> Self {
        let mut program = Program::default();
        ops.into_iter().for_each(|op| program.push(op));
        Self::from_program(program)
    }

    fn from_program(program: Program) -> Self {
        Self { program: Arc::new(program), length: 1.0 }
    }
}

/// The real part of `value`, unless its imaginary part is more than rounding.
pub(crate) fn real(value: Complex64) -> Option<f64> {
    (value.im.abs() <= 1e-12 * value.re.abs()).then_some(value.re)
}
