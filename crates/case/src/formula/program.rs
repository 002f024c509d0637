//! The flat program of a formula: a stack machine whose every step works on a whole batch.

use std::sync::Arc;

use helmdg_ldg_forms::Spectrum;
use num_complex::Complex64;

use super::bessel::Bessel;
use super::complex::divide;
use super::functions::{Function, general_power, power, truth};
use super::{FormulaJet, Variable};
use crate::input::Grid;

#[derive(Clone, Debug)]
pub(super) enum Op {
    Constant(Complex64),
    Variable(Variable),
    Grid(Arc<Grid>),
    /// The value of a table at the frequency that is its operand.
    LookUp(Arc<Spectrum>),
    Scale(Complex64),
    Shift(Complex64),
    Power(Complex64),
    Function(Function),
    Bessel(Bessel),
    Binary(BinaryOp),
    /// A choice among three operands, of which the first or the second is the condition.
    Select {
        condition: usize,
    },
}

impl Op {
    fn operands(&self) -> usize {
        match self {
            Self::Constant(_) | Self::Variable(_) | Self::Grid(_) => 0,
            Self::Scale(_)
            | Self::Shift(_)
            | Self::Power(_)
            | Self::Function(_)
            | Self::Bessel(_)
            | Self::LookUp(_) => 1,
            Self::Binary(_) => 2,
            Self::Select { .. } => 3,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    Unequal,
    And,
    Or,
    Min,
    Max,
    Atan2,
    Hypot,
}

impl BinaryOp {
    /// Orderings and `atan2` look at real parts only.
    #[inline]
    fn apply<const N: usize>(self, u: FormulaJet<N>, v: FormulaJet<N>) -> FormulaJet<N> {
        let a = u.value;
        let b = v.value;
        let defined = || !a.is_nan() && !b.is_nan();
        match self {
            Self::Add => u + v,
            Self::Subtract => u + v.map(|part| -part),
            Self::Multiply => u * v,
            Self::Divide => u / v,
            Self::Power => general_power(u, v),
            Self::Less => truth(a.re < b.re, defined()),
            Self::LessOrEqual => truth(a.re <= b.re, defined()),
            Self::Greater => truth(a.re > b.re, defined()),
            Self::GreaterOrEqual => truth(a.re >= b.re, defined()),
            Self::Equal => truth(a == b, defined()),
            Self::Unequal => truth(a != b, defined()),
            Self::And => truth(a != Complex64::ZERO && b != Complex64::ZERO, defined()),
            Self::Or => truth(a != Complex64::ZERO || b != Complex64::ZERO, defined()),
            Self::Min if a.re <= b.re || a.is_nan() => u,
            Self::Max if a.re >= b.re || a.is_nan() => u,
            Self::Min | Self::Max => v,
            Self::Atan2 => Function::Arg.apply(Function::Re.apply(v) + u.map(|part| Complex64::new(0.0, part.re))),
            Self::Hypot => Function::Sqrt.apply(u * Function::Conj.apply(u) + v * Function::Conj.apply(v)),
        }
    }
}

/// Operations in postfix order, simplified as they are pushed.
#[derive(Debug, Default)]
pub(super) struct Program {
    ops: Vec<Op>,
    /// Where the code of each operand on the stack begins.
    starts: Vec<usize>,
    depth: usize,
}

impl Program {
    pub fn ops(&self) -> &[Op] {
        &self.ops
    }

    /// A bound on the number of stack entries that [`Self::run`] needs for each point.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// Appends `op`, whose operands must be on the stack.
    pub fn push(&mut self, op: Op) {
        let operands = op.operands();
        if operands == 0 {
            self.depth = self.depth.max(self.starts.len() + 1);
            self.starts.push(self.ops.len());
            self.ops.push(op);
        } else if (0..operands).all(|below| self.constant(below).is_some()) {
            let mut stack = [FormulaJet::<0>::ZERO; 3];
            for slot in stack[..operands].iter_mut().rev() {
                slot.value = self.take_constant(0).unwrap_or_default();
            }
            operate(&op, &mut stack[..operands], 1);
            self.push(Op::Constant(stack[0].value));
        } else {
            let op = self.absorb_constant(op);
            self.starts.truncate(self.starts.len() + 1 - op.operands());
            self.ops.push(op);
        }
    }

    /// Removes and returns the operand that is `below` places under the top of the stack, if it is a constant.
    pub fn take_constant(&mut self, below: usize) -> Option<Complex64> {
        let value = self.constant(below)?;
        let operand = self.starts.len() - 1 - below;
        self.ops.remove(self.starts.remove(operand));
        self.starts[operand..].iter_mut().for_each(|start| *start -= 1);
        Some(value)
    }

    fn constant(&self, below: usize) -> Option<Complex64> {
        let operand = self.starts.len() - 1 - below;
        let end = self.starts.get(operand + 1).copied().unwrap_or(self.ops.len());
        match self.ops[self.starts[operand]..end] {
            [Op::Constant(value)] => Some(value),
            _ => None,
        }
    }

    /// Turns arithmetic with one constant operand into a cheaper operation on the other.
    fn absorb_constant(&mut self, op: Op) -> Op {
        let mut either = || self.take_constant(0).or_else(|| self.take_constant(1));
        let simpler = match op {
            Op::Binary(BinaryOp::Add) => either().map(Op::Shift),
            Op::Binary(BinaryOp::Multiply) => either().map(Op::Scale),
            Op::Binary(BinaryOp::Subtract) => self.take_constant(0).map(|c| Op::Shift(-c)),
            Op::Binary(BinaryOp::Divide) => self.take_constant(0).map(|c| Op::Scale(divide(Complex64::ONE, c))),
            Op::Binary(BinaryOp::Power) => self.take_constant(0).map(Op::Power),
            _ => None,
        };
        simpler.unwrap_or(op)
    }

    /// Evaluates at `count` points, leaving the results at the start of `stack`, of length `count * depth()`.
    pub fn run<const N: usize>(
        &self,
        count: usize,
        load: &impl Fn(Variable, usize) -> FormulaJet<N>,
        stack: &mut [FormulaJet<N>],
    ) {
        let mut top = 0;
        for op in &self.ops {
            top -= op.operands() * count;
            let free = &mut stack[top..];
            match op {
                Op::Constant(value) => free[..count].fill(FormulaJet::constant(*value)),
                Op::Variable(variable) => (0..count).for_each(|point| free[point] = load(*variable, point)),
                Op::Grid(grid) => (0..count)
                    .for_each(|point| free[point] = sample(grid, Variable::AXES.map(|axis| load(axis, point)))),
                _ => operate(op, free, count),
            }
            top += count;
        }
    }
}

/// Applies `op` to the columns at the start of `stack`, and leaves the result in the first.
#[inline]
fn operate<const N: usize>(op: &Op, stack: &mut [FormulaJet<N>], count: usize) {
    let (first, rest) = stack.split_at_mut(count);
    match *op {
        Op::Scale(c) if c.im == 0.0 => first.iter_mut().for_each(|u| *u = u.map(|part| part * c.re)),
        Op::Scale(c) => first.iter_mut().for_each(|u| *u = u.map(|part| part * c)),
        Op::Shift(c) => first.iter_mut().for_each(|u| u.value += c),
        Op::Power(c) => first.iter_mut().for_each(|u| *u = power(*u, c)),
        Op::Function(function) => first.iter_mut().for_each(|u| *u = function.apply(*u)),
        Op::Bessel(bessel) => first.iter_mut().for_each(|u| *u = bessel.apply(*u)),
        Op::LookUp(ref spectrum) => {
            first.iter_mut().for_each(|u| *u = FormulaJet::constant(spectrum.at(u.value.re).unwrap_or(f64::NAN.into())))
        }
        Op::Binary(binary) => first.iter_mut().zip(rest).for_each(|(u, v)| *u = binary.apply(*u, *v)),
        Op::Select { condition } => {
            for (point, u) in first.iter_mut().enumerate() {
                let (test, then) = if condition == 0 { (*u, rest[point]) } else { (rest[point], *u) };
                let chosen = if test.value == Complex64::ZERO { rest[count + point] } else { then };
                *u = if test.value.is_nan() { test } else { chosen };
            }
        }
        Op::Constant(_) | Op::Variable(_) | Op::Grid(_) => {}
    }
}

/// An interpolant that is linear along each axis has no Laplacian inside a grid cell.
fn sample<const N: usize>(grid: &Grid, position: [FormulaJet<N>; 3]) -> FormulaJet<N> {
    let (value, slopes) = grid.interpolate(position.map(|coordinate| coordinate.value.re));
    let along = |axis: usize| position[axis].map(|part| part * slopes[axis]);
    FormulaJet { value: value.into(), ..along(0) + along(1) + along(2) }
}
