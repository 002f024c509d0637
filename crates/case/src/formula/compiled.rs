//! A formula, and its evaluation at points, including those where a smooth formula is written as 0/0.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::sync::Arc;

use helmdg_ldg_forms::Spectrum;
use num_complex::Complex64;

use super::error::FormulaError;
use super::program::{Op, Program};
use super::{FormulaJet, Points, Variable, parser};
use crate::input::Grid;

/// Points evaluated together: enough to hide the dispatch, few enough for the stack to stay in cache.
const CHUNK: usize = 64;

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

    pub fn from_spectrum(spectrum: Arc<Spectrum>) -> Self {
        Self::from_ops([Op::Variable(Variable::F), Op::LookUp(spectrum)])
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

    /// Gives ω and f their values.
    pub fn at_frequency(&self, omega: f64) -> Self {
        let formula = self.with(Variable::Omega, omega);
        if self.uses(Variable::F) { formula.with(Variable::F, hertz(omega)) } else { formula }
    }

    pub fn with_length(self, length: f64) -> Self {
        Self { length, ..self }
    }

    pub fn uses(&self, variable: Variable) -> bool {
        self.program.ops().iter().any(|op| matches!(op, Op::Variable(used) if *used == variable))
    }

    pub fn depends_on_frequency_alone(&self) -> bool {
        self.at_frequency(1.0).constant().is_some()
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

    /// One value, for formulas that are not functions of position.
    pub fn scalar(&self, variables: impl Fn(Variable) -> Complex64) -> Complex64 {
        self.once(|variable| FormulaJet::<0>::constant(variables(variable))).value
    }

    /// Hands the result at each point to `store`, with the point's index: with its derivatives if `N` is `D`, and
    /// without if it is 0.
    pub fn evaluate<const D: usize, const N: usize>(
        &self,
        points: Points<D, N>,
        mut store: impl FnMut(usize, FormulaJet<N>),
    ) {
        let mut stack = vec![FormulaJet::<N>::ZERO; points.positions.len().min(CHUNK) * self.program.depth()];
        for (chunk, positions) in points.positions.chunks(CHUNK).enumerate() {
            let first = chunk * CHUNK;
            let load = |variable, point| points.load(variable, first + point, &positions[point]);
            self.program.run(positions.len(), &load, &mut stack);
            for (index, &jet) in (first..).zip(&stack[..positions.len()]) {
                store(
                    index,
                    if jet.is_finite() { jet } else { self.limit(points, index).unwrap_or_else(|| undefined(jet)) },
                );
            }
        }
    }

    #[inline]
    fn once<const N: usize>(&self, load: impl Fn(Variable) -> FormulaJet<N>) -> FormulaJet<N> {
        let run = |stack: &mut [FormulaJet<N>]| {
            self.program.run(1, &|variable, _| load(variable), stack);
            stack[0]
        };
        match self.program.depth() {
            ..=4 => run(&mut [FormulaJet::ZERO; 4]),
            depth => run(&mut vec![FormulaJet::ZERO; depth]),
        }
    }

    /// The limit at a point where evaluation fails, if there is one.
    #[cold]
    fn limit<const D: usize, const N: usize>(&self, points: Points<D, N>, index: usize) -> Option<FormulaJet<N>> {
        let point = &points.positions[index];
        let at = |near: [f64; D]| self.once(|variable| points.load(variable, index, &near));
        if N > 0 && *point == [0.0; D] && points.wavenumbers.is_empty() {
            let jet = self.along_axes();
            if jet.is_finite() {
                return Some(jet);
            }
        }
        // Means over stars of radius δ and 2δ differ from a smooth function's value by cδ² and 4cδ².
        let mean = |radius: f64| {
            let mut sum = FormulaJet::ZERO;
            for axis in 0..D {
                for offset in [radius, -radius] {
                    let mut near = *point;
                    near[axis] += offset;
                    sum = sum + at(near);
                }
            }
            sum.map(|part| part / (2 * D) as f64)
        };
        let step = 1e-3 * self.length;
        let inner = mean(step);
        let outer = mean(2.0 * step);
        let limit = inner.map(|part| part * (4.0 / 3.0)) + outer.map(|part| part / -3.0);
        // A pole or a jump has means too, but the values do not approach them.
        let distance =
            |step: f64| (at(from_fn(|axis| point[axis] + step / (1 + axis) as f64)).value - limit.value).norm();
        let gap = |step: f64| distance(step) + distance(-step);
        let settles = gap(step / 16.0) <= 0.15 * gap(step) + 1e-6 * limit.value.norm();
        (limit.is_finite() && settles).then_some(limit)
    }

    /// Derivatives at the origin, where r has none: along each half axis r is the parameter itself.
    fn along_axes<const N: usize>(&self) -> FormulaJet<N> {
        let mut jet = FormulaJet::<N>::ZERO;
        for axis in 0..N {
            for sign in [1.0, -1.0] {
                let slope = |slope: f64| FormulaJet::<1> { gradient: [slope.into()], ..FormulaJet::ZERO };
                let ray = self.once(|variable| match variable {
                    Variable::R => slope(1.0),
                    _ if variable == Variable::AXES[axis] => slope(sign),
                    _ => FormulaJet::ZERO,
                });
                jet.value = ray.value;
                jet.gradient[axis] += 0.5 * sign * ray.gradient[0];
                jet.laplacian += 0.5 * ray.laplacian;
            }
        }
        jet
    }
}

/// Complex arithmetic turns an infinity into a mixture of infinities and NaN, which would only puzzle in a message.
fn undefined<const N: usize>(jet: FormulaJet<N>) -> FormulaJet<N> {
    if jet.value.is_finite() { jet } else { FormulaJet::constant(f64::NAN.into()) }
}

/// ω/2π, as the round number that ω came from if there is one: `f <= 125` must hold at 125 Hz.
fn hertz(omega: f64) -> f64 {
    let quotient = omega / TAU;
    format!("{quotient:.14e}").parse().ok().filter(|round| round * TAU == omega).unwrap_or(quotient)
}
