//! Colour maps.

use crate::Error;
use crate::axis::{Scale, extent};
use crate::scene::Rgb;

/// How values become colours. Both maps stay readable under colour blindness.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColorMap {
    /// Blue through white to red, for signed values. The default range is symmetric about zero.
    #[default]
    Diverging,
    /// Viridis, from dark to light, for magnitudes and levels.
    Sequential,
}

impl ColorMap {
    /// The fixed range, or else one that fits the values.
    pub(crate) fn scale(self, fixed: Option<[f64; 2]>, values: impl Iterator<Item = f64>) -> Result<Scale, Error> {
        match (fixed, self) {
            (Some(range), _) => Scale::exact(range),
            (None, Self::Diverging) => Ok(Scale::covering(extent(values.flat_map(|value| [value, -value])))),
            (None, Self::Sequential) => Ok(Scale::covering(extent(values))),
        }
    }

    /// The colour at a fraction of the range; beyond the range, that of the nearer end.
    pub(crate) fn lookup(self) -> impl Fn(f64) -> Rgb {
        // An odd count, so that the middle of the range has a colour of its own.
        const COLORS: usize = 511;
        let color = |i| match self {
            Self::Diverging => colorous::RED_BLUE.eval_rational(COLORS - 1 - i, COLORS).into_array(),
            Self::Sequential => colorous::VIRIDIS.eval_rational(i, COLORS).into_array(),
        };
        let table: Vec<Rgb> = (0..COLORS).map(color).collect();
        move |fraction| table[((fraction * COLORS as f64) as usize).min(COLORS - 1)]
    }
}
