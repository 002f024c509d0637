//! Colour maps.

use crate::PlotError;
use crate::axis::{Scale, extent};
use crate::scene::Rgb;

/// How values become colours. Both maps stay readable under colour blindness.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColourMap {
    /// Blue through white to red, for signed values. The default range is symmetric about zero.
    #[default]
    Diverging,
    /// Viridis, from dark to light, for magnitudes and levels.
    Sequential,
}

impl ColourMap {
    /// The fixed range, or else one that fits the values.
    pub(crate) fn scale(self, fixed: Option<[f64; 2]>, values: impl Iterator<Item = f64>) -> Result<Scale, PlotError> {
        match (fixed, self) {
            (Some(range), _) => Scale::exact(range),
            (None, Self::Diverging) => Ok(Scale::covering(extent(values.flat_map(|value| [value, -value])))),
            (None, Self::Sequential) => Ok(Scale::covering(extent(values))),
        }
    }

    /// The colour at a fraction of the range; beyond the range, that of the nearer end.
    pub(crate) fn lookup(self) -> impl Fn(f64) -> Rgb {
        // An odd count, so that the middle of the range has a colour of its own.
        const COLOURS: usize = 511;
        let colour = |i| match self {
            Self::Diverging => colorous::RED_BLUE.eval_rational(COLOURS - 1 - i, COLOURS).into_array(),
            Self::Sequential => colorous::VIRIDIS.eval_rational(i, COLOURS).into_array(),
        };
        let table: Vec<Rgb> = (0..COLOURS).map(colour).collect();
        move |fraction| table[((fraction * COLOURS as f64) as usize).min(COLOURS - 1)]
    }
}
