//! Evaluation at points, including those where a smooth formula is written as 0/0.

use std::array::from_fn;

use num_complex::Complex64;

use super::{Formula, Jet, Variable};

/// Points evaluated together: enough to hide the dispatch, few enough for the stack to stay in cache.
const CHUNK: usize = 64;

/// Points, and the variables that are given at each. A list that the formula does not use may be empty.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Points<'a, const D: usize, const N: usize> {
    pub positions: &'a [[f64; D]],
    pub normals: &'a [[f64; D]],
    pub wavenumbers: &'a [Jet<N>],
}

impl<'a, const D: usize, const N: usize> Points<'a, D, N> {
    pub fn new(positions: &'a [[f64; D]]) -> Self {
        Self { positions, normals: &[], wavenumbers: &[] }
    }
}

impl Formula {
    /// One value, for formulas that are not functions of position.
    pub fn scalar(&self, variables: impl Fn(Variable) -> Complex64) -> Complex64 {
        self.once(|variable| Jet::<0>::constant(variables(variable))).value
    }

    /// Hands the result at each point to `store`, with the point's index: with its derivatives if `N` is `D`, and
    /// without if it is 0.
    pub fn evaluate<const D: usize, const N: usize>(&self, points: Points<D, N>, mut store: impl FnMut(usize, Jet<N>)) {
        let mut stack = vec![Jet::<N>::ZERO; points.positions.len().min(CHUNK) * self.program.depth()];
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
    fn once<const N: usize>(&self, load: impl Fn(Variable) -> Jet<N>) -> Jet<N> {
        let run = |stack: &mut [Jet<N>]| {
            self.program.run(1, &|variable, _| load(variable), stack);
            stack[0]
        };
        match self.program.depth() {
            ..=4 => run(&mut [Jet::ZERO; 4]),
            depth => run(&mut vec![Jet::ZERO; depth]),
        }
    }

    /// The limit at a point where evaluation fails, if there is one.
    #[cold]
    fn limit<const D: usize, const N: usize>(&self, points: Points<D, N>, index: usize) -> Option<Jet<N>> {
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
            let arm = |arm: usize| {
                let mut near = *point;
                near[arm / 2] += [radius, -radius][arm % 2];
                at(near)
            };
            (0..2 * D).map(arm).fold(Jet::ZERO, |sum, jet| sum + jet).map(|part| part / (2 * D) as f64)
        };
        let step = 1e-3 * self.length;
        let (inner, outer) = (mean(step), mean(2.0 * step));
        let limit = inner.map(|part| part * (4.0 / 3.0)) + outer.map(|part| part / -3.0);
        // A pole or a jump has means too, but the values do not approach them.
        let distance =
            |step: f64| (at(from_fn(|axis| point[axis] + step / (1 + axis) as f64)).value - limit.value).norm();
        let gap = |step: f64| distance(step) + distance(-step);
        let settles = gap(step / 16.0) <= 0.15 * gap(step) + 1e-6 * limit.value.norm();
        (limit.is_finite() && settles).then_some(limit)
    }

    /// Derivatives at the origin, where r has none: along each half axis r is the parameter itself.
    fn along_axes<const N: usize>(&self) -> Jet<N> {
        let mut jet = Jet::<N>::ZERO;
        for axis in 0..N {
            for sign in [1.0, -1.0] {
                let slope = |slope: f64| Jet::<1> { gradient: [slope.into()], ..Jet::ZERO };
                let ray = self.once(|variable| match variable {
                    Variable::R => slope(1.0),
                    _ if variable == Variable::AXES[axis] => slope(sign),
                    _ => Jet::ZERO,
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
fn undefined<const N: usize>(jet: Jet<N>) -> Jet<N> {
    if jet.value.is_finite() { jet } else { Jet::constant(f64::NAN.into()) }
}

impl<const D: usize, const N: usize> Points<'_, D, N> {
    /// A variable at `point`, which is at or near the one with this `index`.
    #[inline]
    fn load(&self, variable: Variable, index: usize, point: &[f64; D]) -> Jet<N> {
        let (normal, unknown) = (self.normals.get(index), Jet::constant(f64::NAN.into()));
        let coordinate = |axis: usize| Jet {
            gradient: from_fn(|other| f64::from(other == axis).into()),
            ..Jet::constant(point.get(axis).map_or(Complex64::ZERO, Complex64::from))
        };
        let component =
            |axis: usize| Jet::constant(normal.and_then(|n| n.get(axis)).map_or(Complex64::ZERO, Into::into));
        match variable {
            Variable::X => coordinate(0),
            Variable::Y => coordinate(1),
            Variable::Z => coordinate(2),
            Variable::R => {
                let r = point.iter().map(|x| x * x).sum::<f64>().sqrt();
                let laplacian = if N == 0 { 0.0 } else { (D - 1) as f64 / r };
                Jet { value: r.into(), gradient: from_fn(|axis| (point[axis] / r).into()), laplacian: laplacian.into() }
            }
            Variable::Nx => component(0),
            Variable::Ny => component(1),
            Variable::Nz => component(2),
            Variable::K => self.wavenumbers.get(index).copied().unwrap_or(unknown),
            Variable::Omega | Variable::H | Variable::P => unknown,
        }
    }
}
