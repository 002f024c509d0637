use num_complex::Complex64;
use std::sync::Arc;

/// Points of one cell at which a [`Value`] is wanted.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Samples<'a, const D: usize> {
    /// The points.
    pub points: &'a [[f64; D]],
    /// The outward unit normal at each point, for a boundary value; otherwise empty.
    pub normals: &'a [[f64; D]],
    /// The angular frequency ω.
    pub omega: f64,
    /// The complex wave number κ at each point; empty for a material's own values.
    pub kappa: &'a [Complex64],
}

type Function<const D: usize> = dyn Fn(&Samples<'_, D>, &mut [Complex64]) + Send + Sync;

/// A number or a function. Real and complex numbers convert to it.
#[derive(Clone)]
pub struct Value<const D: usize>(ValueKind<D>);

#[derive(Clone)]
enum ValueKind<const D: usize> {
    Constant(Complex64),
    Function(Arc<Function<D>>),
}

impl<const D: usize> Value<D> {
    /// A function of position.
    pub fn at<T: Into<Complex64>>(function: impl Fn([f64; D]) -> T + Send + Sync + 'static) -> Self {
        Self::batch(move |samples, values| {
            values.iter_mut().zip(samples.points).for_each(|(value, &x)| *value = function(x).into())
        })
    }

    /// A function that writes one value for each point, and may use the frequency and the normal.
    pub fn batch(function: impl Fn(&Samples<'_, D>, &mut [Complex64]) + Send + Sync + 'static) -> Self {
        Self(ValueKind::Function(Arc::new(function)))
    }

    pub(crate) fn constant(&self) -> Option<Complex64> {
        match self.0 {
            ValueKind::Constant(value) => Some(value),
            ValueKind::Function(_) => None,
        }
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.constant() == Some(Complex64::ZERO)
    }

    pub(crate) fn evaluate(&self, samples: &Samples<'_, D>) -> Vec<Complex64> {
        let mut values = vec![self.constant().unwrap_or_default(); samples.points.len()];
        if let ValueKind::Function(function) = &self.0 {
            function(samples, &mut values);
        }
        values
    }
}

impl<const D: usize> From<Complex64> for Value<D> {
    fn from(value: Complex64) -> Self {
        Self(ValueKind::Constant(value))
    }
}

impl<const D: usize> From<f64> for Value<D> {
    fn from(value: f64) -> Self {
        Self(ValueKind::Constant(value.into()))
    }
}

impl<const D: usize> std::fmt::Debug for Value<D> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.constant() {
            Some(value) => write!(formatter, "{value}"),
            None => formatter.write_str("function"),
        }
    }
}
