//! What the title of a column says in a table against frequency.

use std::f64::consts::{PI, TAU};

use super::titles::words;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum ColumnKind {
    Frequency,
    /// What a case calls `wavenumber`, which is ω.
    Wavenumber,
    Real,
    Imaginary,
    Magnitude,
    Phase,
    /// Row numbers.
    Index,
    Other,
}

/// The title of a column, with its unit.
#[derive(Clone, Debug, Default)]
pub(super) struct ColumnTitle {
    pub text: String,
    words: Vec<String>,
}

impl ColumnTitle {
    pub fn new(text: &str) -> Self {
        // `ReZ` is two words.
        let spaced = ["Re", "Im", "re", "im", "real", "imag"]
            .iter()
            .find_map(|part| Some((part, text.strip_prefix(part).filter(|rest| rest.starts_with(char::is_uppercase))?)))
            .map_or(text.to_owned(), |(part, rest)| format!("{part} {rest}"));
        Self { text: text.trim().to_owned(), words: words(&spaced) }
    }

    fn has(&self, names: &str) -> bool {
        self.words.iter().any(|word| names.split(' ').any(|name| name == word))
    }

    fn has_stem(&self, stems: &str) -> bool {
        self.words.iter().any(|word| stems.split(' ').any(|stem| word.starts_with(stem)))
    }

    fn starts_with(&self, names: &str) -> bool {
        self.words.first().is_some_and(|word| names.split(' ').any(|name| name == word))
    }

    pub fn kind(&self) -> ColumnKind {
        if self.has("im") || self.has_stem("imag reactan reaktan") {
            ColumnKind::Imaginary
        } else if self.has("re") || self.has_stem("real reel réel resistan") {
            ColumnKind::Real
        } else if self.has("arg angle winkel fase phi φ") || self.has_stem("phas") && !self.has("speed velocity") {
            ColumnKind::Phase
        } else if self.has("abs mag magn magnitude modulus module betrag") || self.text.starts_with('|') {
            ColumnKind::Magnitude
        } else if self.names_frequency() {
            ColumnKind::Frequency
        } else if self.starts_with("k k0 κ kappa wavenumber") || self.has("wave") && self.has("number") {
            ColumnKind::Wavenumber
        } else if self.starts_with("unnamed index row no nr id") || self.text == "#" {
            ColumnKind::Index
        } else if self.angle_unit().is_some() {
            ColumnKind::Phase
        } else {
            ColumnKind::Other
        }
    }

    fn names_frequency(&self) -> bool {
        self.has_stem("freq fréq frek frec") || self.starts_with("f fc") || self.hertz_per_unit().is_some()
    }

    /// The frequency that 1 stands for, if the title says so. In `at 1 kHz` it does not.
    pub fn hertz_per_unit(&self) -> Option<f64> {
        let is_number = |word: &String| word.starts_with(char::is_numeric);
        let unit = |(index, word): (usize, &String)| match &word[..] {
            _ if index > 0 && is_number(&self.words[index - 1]) => None,
            "hz" if index > 0 && self.words[index - 1] == "k" => Some(1e3),
            "mhz" if self.text.contains("mHz") => Some(1e-3),
            word if word.ends_with("khz") || word == "kilohertz" => Some(1e3),
            word if word.ends_with("mhz") || word == "megahertz" => Some(1e6),
            "ghz" | "gigahertz" => Some(1e9),
            "thz" => Some(1e12),
            "hz" | "hertz" | "freqhz" | "frequencyhz" => Some(1.0),
            "rpm" => Some(1.0 / 60.0),
            _ => None,
        };
        let named = self.words.iter().enumerate().filter(|(_, word)| !is_number(word)).find_map(unit);
        let is_angular =
            self.starts_with("omega w angular kreisfrequenz pulsation") || self.has("rad") && self.has("s sec");
        named.or(is_angular.then_some(1.0 / TAU))
    }

    /// The angle in radians that 1 stands for, if the title says so.
    pub fn angle_unit(&self) -> Option<f64> {
        let is_temperature = self.text.contains("°C") || self.text.contains("°F") || self.has_stem("temp");
        if is_temperature {
            None
        } else if self.has("deg degree degrees grad") || self.text.contains(['°', 'º']) {
            Some(PI / 180.0)
        } else {
            (self.has("rad radian radians") && !self.has("m s")).then_some(1.0)
        }
    }

    /// Whether it names something that stands in for a frequency, and is none in proportion.
    pub fn is_false_frequency(&self) -> bool {
        self.has("period wavelength lambda λ time log log10 ln ka")
    }

    /// Whether its numbers are no plain values.
    pub fn is_level_or_percent(&self) -> bool {
        self.has("db dba spl percent") || self.text.chars().skip(1).any(|c| c == '%') || self.text == "%"
    }

    /// Whether its numbers are probably not in the units of the case.
    pub fn is_scaled(&self) -> bool {
        let has_reference = self.text.contains('/') && self.has("z0 z₀ ρc ρ0c0 ρ₀c₀ rhoc rho0c0 rho0 ρ0 c0");
        let is_over_rho_c = self.text.contains('/') && self.has("rho ρ") && self.has("c");
        // In `foam, 50 mm` the unit is not that of the column.
        let is_other_unit = |pair: &[String]| {
            let units = "kpa mpa hpa µpa μpa upa krayl krayls mrayl mrayls km cm mm µm μm g cc ft";
            !pair[0].starts_with(char::is_numeric) && units.split(' ').any(|unit| unit == pair[1])
        };
        self.words.windows(2).any(is_other_unit)
            || self.has("norm normalised normalized normiert")
            || has_reference
            || is_over_rho_c
    }
}
