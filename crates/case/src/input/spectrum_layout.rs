//! Which columns of a table against frequency hold what, and in which units.

use std::f64::consts::TAU;

use super::row::Row;
use super::spectrum_header::SpectrumHeader;
use super::spectrum_titles::{ColumnKind, ColumnTitle};
use super::{InputError, quoted};

const NAME_THEM: &str = "name the columns frequency, re and im, and remove any other that could be mistaken for them";

pub(super) struct SpectrumLayout {
    pub frequency: usize,
    pub hertz_per_unit: f64,
    pub values: ValueColumns,
    pub doubts: Vec<String>,
}

#[derive(Clone, Copy)]
pub(super) enum ValueColumns {
    /// Real numbers, or complex ones such as `900-2400i`.
    Single(usize),
    Parts {
        real: usize,
        imaginary: usize,
    },
    Polar {
        magnitude: usize,
        phase: usize,
        radians_per_unit: f64,
    },
}

impl ValueColumns {
    pub fn columns(self) -> Vec<usize> {
        match self {
            Self::Single(column) => vec![column],
            Self::Parts { real, imaginary } => vec![real, imaginary],
            Self::Polar { magnitude, phase, .. } => vec![magnitude, phase],
        }
    }
}

impl SpectrumLayout {
    /// `in_hertz` tells whether the case gives a `frequency`.
    pub fn find(header: &SpectrumHeader, rows: &[Row], in_hertz: bool) -> Result<Self, InputError> {
        let SpectrumHeader { titles, place, .. } = header;
        let holds_values = |column: usize| {
            let is_part = matches!(
                titles[column].kind(),
                ColumnKind::Real | ColumnKind::Imaginary | ColumnKind::Magnitude | ColumnKind::Phase
            );
            is_part
                || rows
                    .iter()
                    .any(|row| row.has_number(column) || row.complex(column).is_some() || row.is_missing(column))
        };
        let has_header = titles.iter().any(|title| !title.text.is_empty());
        let is_index = |column: usize| {
            titles[column].kind() == ColumnKind::Index || column == 0 && titles[0].text.is_empty() && has_header
        };
        let columns = (0..titles.len()).filter(|&column| holds_values(column) && !is_index(column)).collect();
        let mut unread = UnreadColumns { header, columns, doubts: header.doubts.clone() };
        let (frequency, hertz_per_unit) = unread.take_frequency(in_hertz)?;
        let values = unread.take_values()?;
        let used: Vec<&ColumnTitle> = values.columns().iter().map(|&column| &titles[column]).collect();
        if let Some(ColumnTitle { text, .. }) = used.iter().find(|title| title.is_level_or_percent()) {
            return Err(place.error(format!("{} is a level or a percentage; give the plain values", quoted(text))));
        }
        if let Some(title) = used.iter().find(|title| title.is_scaled()) {
            unread.doubts.push(format!(
                "{place}: {} is taken as it stands, not converted; give the values in the units of the case, and an \
                 impedance not divided by ρc",
                quoted(&title.text)
            ));
        }
        Ok(Self { frequency, hertz_per_unit, values, doubts: unread.doubts })
    }
}

/// The columns of numbers that have no meaning yet.
struct UnreadColumns<'a> {
    header: &'a SpectrumHeader,
    columns: Vec<usize>,
    doubts: Vec<String>,
}

impl UnreadColumns<'_> {
    fn of_kind(&self, kind: ColumnKind) -> Vec<usize> {
        self.columns.iter().copied().filter(|&column| self.header.titles[column].kind() == kind).collect()
    }

    /// The column of the frequency, and its unit in hertz.
    fn take_frequency(&mut self, in_hertz: bool) -> Result<(usize, f64), InputError> {
        let SpectrumHeader { titles, place, .. } = self.header;
        let named = self.of_kind(ColumnKind::Frequency);
        let column = *named.first().or(self.columns.first()).ok_or_else(|| place.error(NAME_THEM))?;
        self.columns.retain(|other| *other != column);
        let title = &titles[column];
        let unit = match title.kind() {
            _ if title.is_false_frequency() => None,
            ColumnKind::Frequency => Some(title.hertz_per_unit().unwrap_or(1.0)),
            ColumnKind::Wavenumber if !in_hertz => Some(1.0 / TAU),
            ColumnKind::Other => Some(1.0),
            _ => None,
        };
        if title.kind() == ColumnKind::Other && !in_hertz {
            self.doubts.push(format!(
                "{place}: the first column is taken as hertz, which is wavenumber/2π; give it the title frequency, \
                 or wavenumber if it holds those"
            ));
        }
        let refusal = || {
            place.error(format!("{} is no frequency; give a column of hertz, titled frequency", quoted(&title.text)))
        };
        Ok((column, unit.ok_or_else(refusal)?))
    }

    fn take_values(&mut self) -> Result<ValueColumns, InputError> {
        let SpectrumHeader { titles, place, .. } = self.header;
        let title = |column: usize| quoted(&titles[column].text);
        let [reals, imaginaries, magnitudes, phases] =
            [ColumnKind::Real, ColumnKind::Imaginary, ColumnKind::Magnitude, ColumnKind::Phase]
                .map(|kind| self.of_kind(kind));
        let others = [self.of_kind(ColumnKind::Other), self.of_kind(ColumnKind::Wavenumber)].concat();
        let lengths = if magnitudes.is_empty() { &others } else { &magnitudes };
        match (&reals[..], &imaginaries[..], &lengths[..], &phases[..]) {
            (&[real], &[imaginary], ..) | (&[], &[imaginary], &[real], &[]) if !magnitudes.contains(&real) => {
                Ok(ValueColumns::Parts { real, imaginary })
            }
            (&[], &[], &[magnitude], &[phase]) => match titles[phase].angle_unit() {
                Some(radians_per_unit) => Ok(ValueColumns::Polar { magnitude, phase, radians_per_unit }),
                None => Err(place.error(format!("{} has no unit; add [deg] or [rad] to that title", title(phase)))),
            },
            (&[column], &[], &[], &[]) => Ok(ValueColumns::Single(column)),
            (&[], &[], &[column], &[]) if magnitudes.is_empty() || others.is_empty() => {
                Ok(ValueColumns::Single(column))
            }
            (&[], &[], &[real, imaginary], &[]) | (&[real], &[], &[imaginary], &[]) if magnitudes.is_empty() => {
                let is_named = titles[real].text.starts_with('R') && titles[imaginary].text.starts_with('X');
                if !is_named && !titles[imaginary].text.is_empty() {
                    let [real, imaginary] = [real, imaginary].map(title);
                    self.doubts.push(format!("{place}: {real} and {imaginary} are taken as the real and the imaginary part; if they are, name them re and im"));
                }
                Ok(ValueColumns::Parts { real, imaginary })
            }
            _ if self.columns.is_empty() => {
                Err(place.error("there is no column of values beside the frequencies; add one"))
            }
            _ => Err(place.error(format!(
                "it is not clear which of the {} columns beside the frequencies hold the value; {NAME_THEM}",
                self.columns.len()
            ))),
        }
    }
}
