use super::Spectrum;
use crate::error::{Entry, FormError, rounded};
use num_complex::Complex64;
use std::f64::consts::TAU;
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

/// A number, a table or a function. Real and complex numbers convert to it, and so does a [`Spectrum`].
#[derive(Clone)]
pub struct Value<const D: usize>(ValueKind<D>);

#[derive(Clone)]
enum ValueKind<const D: usize> {
    Constant(Complex64),
    Table(Spectrum),
    OfFrequency(Arc<dyn Fn(f64) -> Complex64 + Send + Sync>),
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

    /// A function of the angular frequency ω alone. A material of such values is as quick as one of numbers.
    pub fn of_frequency<T: Into<Complex64>>(function: impl Fn(f64) -> T + Send + Sync + 'static) -> Self {
        Self(ValueKind::OfFrequency(Arc::new(move |omega| function(omega).into())))
    }

    /// Whether it is known to be the same everywhere.
    pub(crate) fn is_uniform(&self) -> bool {
        !matches!(self.0, ValueKind::Function(_))
    }

    /// Refuses a frequency that its table does not reach.
    pub(crate) fn check_frequency(&self, entry: Entry, omega: f64) -> Result<(), FormError> {
        let hertz = omega / TAU;
        match &self.0 {
            ValueKind::Table(table) if table.at(hertz).is_none() => {
                let (lowest, highest) = table.range().into_inner();
                let reason = format!(
                    "its table runs from {lowest} to {highest} Hz, and has no value at {} Hz; extend it",
                    rounded(hertz)
                );
                Err(FormError::conflict(entry, reason))
            }
            _ => Ok(()),
        }
    }

    /// The lowest and the highest ω at which it may have a value.
    pub(crate) fn reach(&self) -> [f64; 2] {
        match &self.0 {
            ValueKind::Table(table) => [TAU * table.range().start(), TAU * table.range().end()],
            _ => [0.0, f64::INFINITY],
        }
    }

    pub(crate) fn constant(&self) -> Option<Complex64> {
        match self.0 {
            ValueKind::Constant(value) => Some(value),
            _ => None,
        }
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.constant() == Some(Complex64::ZERO)
    }

    pub(crate) fn evaluate(&self, samples: &Samples<'_, D>) -> Vec<Complex64> {
        let everywhere = match &self.0 {
            ValueKind::Constant(value) => *value,
            ValueKind::Table(table) => table.at(samples.omega / TAU).unwrap_or(f64::NAN.into()),
            ValueKind::OfFrequency(function) => function(samples.omega),
            ValueKind::Function(function) => {
                let mut values = vec![Complex64::ZERO; samples.points.len()];
                function(samples, &mut values);
                return values;
            }
        };
        vec![everywhere; samples.points.len()]
    }
}

impl<const D: usize> From<Complex64> for Value<D> {
    fn from(value: Complex64) -> Self {
        Self(ValueKind::Constant(value))
    }
}

impl<const D: usize> From<Spectrum> for Value<D> {
    fn from(table: Spectrum) -> Self {
        Self(ValueKind::Table(table))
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
