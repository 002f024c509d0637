//! A value that is known at some frequencies, as a measured one is.

use num_complex::Complex64;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// A frequency may pass an end of the table by this share, since ω/2π is rounded.
const ROUNDING: f64 = 1e-9;

/// A table against the frequency in hertz. Its real and imaginary parts are interpolated linearly.
///
/// It converts to a [`Value`](crate::Value), and a problem is then refused at any frequency outside it.
///
/// ```
/// use helmdg_ldg_forms::{Complex64, Spectrum};
///
/// let impedance = Spectrum::new([(500.0, Complex64::new(600.0, -700.0)), (100.0, Complex64::new(1000.0, -1500.0))])?;
/// assert_eq!(impedance.at(200.0), Some(Complex64::new(900.0, -1300.0)));
/// assert_eq!(impedance.at(501.0), None);
/// # Ok::<(), helmdg_ldg_forms::SpectrumError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Spectrum {
    /// In rising order of frequency, and never empty.
    rows: Arc<[(f64, Complex64)]>,
}

/// Why some rows make no [`Spectrum`].
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SpectrumError {
    /// There are none.
    #[error("the table has no rows")]
    Empty,
    /// A frequency is negative or not finite.
    #[error("the table has the frequency {0}; it must be finite and not negative")]
    Frequency(f64),
    /// The value at this frequency is not finite.
    #[error("the table's value at {0} Hz is not finite")]
    Value(f64),
    /// This frequency has two different values.
    #[error("the table has two different values at {0} Hz; keep one")]
    Repeated(f64),
}

impl Spectrum {
    /// From frequencies in hertz with their values, in any order.
    ///
    /// # Errors
    /// If there are no rows, a number is not finite, a frequency is negative, or one has two values.
    pub fn new(rows: impl IntoIterator<Item = (f64, Complex64)>) -> Result<Self, SpectrumError> {
        let mut rows: Vec<(f64, Complex64)> = rows.into_iter().collect();
        for &(hertz, value) in &rows {
            if !(hertz.is_finite() && hertz >= 0.0) {
                return Err(SpectrumError::Frequency(hertz));
            }
            if !value.is_finite() {
                return Err(SpectrumError::Value(hertz));
            }
        }
        rows.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        rows.dedup();
        if let Some(pair) = rows.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(SpectrumError::Repeated(pair[0].0));
        }
        if rows.is_empty() { Err(SpectrumError::Empty) } else { Ok(Self { rows: rows.into() }) }
    }

    /// From its lowest frequency to its highest, in hertz.
    pub fn range(&self) -> RangeInclusive<f64> {
        self.rows[0].0..=self.rows[self.rows.len() - 1].0
    }

    /// The value at a frequency in hertz; none outside the table.
    pub fn at(&self, hertz: f64) -> Option<Complex64> {
        let (lowest, highest) = self.range().into_inner();
        if !(lowest * (1.0 - ROUNDING)..=highest * (1.0 + ROUNDING)).contains(&hertz) {
            return None;
        }
        let hertz = hertz.clamp(lowest, highest);
        let above = self.rows.partition_point(|&(frequency, _)| frequency <= hertz);
        let (low, at_low) = self.rows[above - 1];
        let Some(&(high, at_high)) = self.rows.get(above) else { return Some(at_low) };
        Some(at_low + (at_high - at_low) * ((hertz - low) / (high - low)))
    }
}
