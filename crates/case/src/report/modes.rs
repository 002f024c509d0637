//! The report of a search for modes, and its table.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use helmdg_engine::wording::{bytes, rounded};
use serde::Serialize;

use crate::outputs::layout::rows::{Rows, grouped, simplices, table, write_rows};

/// What [`Case::modes`](crate::Case::modes) found. It prints as a table.
#[derive(Clone, Debug, PartialEq, Default, Serialize)]
#[non_exhaustive]
pub struct ModesReport {
    /// The version of this layout.
    pub format: u32,
    /// 2 or 3.
    pub dimension: usize,
    /// The cells of the mesh. With a tolerance, this and the sizes that follow are those of the last setting.
    pub cells: usize,
    /// `ldg1`, `ldg2` or `fem`.
    pub method: String,
    /// The degree.
    pub degree: usize,
    /// The unknowns of the method, before those of the cells are eliminated.
    pub unknowns: usize,
    /// The unknowns of the system that is factorised.
    pub system_unknowns: usize,
    /// The resolution of the coarsest cell at the highest frequency.
    pub points_per_wavelength: f64,
    /// The time factor of every complex value.
    pub convention: String,
    /// What may make the list less accurate or less complete than expected.
    pub warnings: Vec<String>,
    /// Why the tolerance was not met, if it was not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<String>,
    /// In rising order, and repeated by multiplicity. A dry run has none.
    pub modes: Vec<ModeReport>,
    /// With a tolerance, the largest relative change of a frequency between the last two settings.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub estimated_error: Option<f64>,
    /// How many systems were factorised.
    pub factorisations: usize,
    /// The `total` time.
    pub seconds: BTreeMap<String, f64>,
    /// The peak that was predicted.
    pub estimated_memory_bytes: u64,
    /// The peak of the process, where the system reports it.
    pub peak_memory_bytes: Option<u64>,
    #[serde(skip)]
    pub(crate) is_dry_run: bool,
}

/// One mode.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ModeReport {
    /// Its angular frequency. For exp(+iωt), a mode that decays has a positive imaginary part.
    pub omega: [f64; 2],
    /// The same in hertz, if the case is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frequency: Option<[f64; 2]>,
    /// The quality factor; none if it loses no energy, and negative if it grows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quality: Option<f64>,
    /// In a revolved case, its azimuthal order.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub order: Option<usize>,
    /// ‖A(ω)x‖/‖x‖, for a matrix whose entries are about 1.
    pub residual: f64,
    /// The relative error of its frequency, judged from this mode alone.
    pub rough_error: f64,
    /// Those of its shape.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub files: Vec<String>,
}

impl ModeReport {
    /// In the units of its case.
    pub(crate) fn value(&self) -> [f64; 2] {
        self.frequency.unwrap_or(self.omega)
    }

    /// Names it in a picture.
    pub(crate) fn label(&self, index: usize) -> String {
        let value = rounded(self.value()[0], 5);
        let value = if self.frequency.is_some() { format!("{value} Hz") } else { format!("k = {value}") };
        let quality = self.quality.map_or(String::new(), |quality| format!(", Q = {}", rounded(quality, 3)));
        let order = self.order.map_or(String::new(), |order| format!(", m = {order}"));
        format!("mode {index}: {value}{quality}{order}")
    }
}

impl Display for ModesReport {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        write_rows(formatter, &facts(self))?;
        if self.modes.is_empty() {
            return Ok(());
        }
        writeln!(formatter)?;
        write_rows(formatter, &rows(self))
    }
}

pub(super) fn facts(report: &ModesReport) -> Vec<[String; 2]> {
    let memory = match report.peak_memory_bytes.filter(|_| !report.is_dry_run) {
        Some(peak) => format!("{} at the peak", bytes(peak as f64)),
        None => format!("about {}", bytes(report.estimated_memory_bytes as f64)),
    };
    let points = rounded(report.points_per_wavelength, 3);
    let mut facts = vec![
        ("mesh", simplices(report.cells, report.dimension)),
        ("method", format!("{}, degree {}", report.method, report.degree)),
        (
            "unknowns",
            format!("{}; {} in the factorised system", grouped(report.unknowns), grouped(report.system_unknowns)),
        ),
        ("resolution", format!("{points} points per wavelength in the coarsest cell")),
        ("time", format!("{} s", rounded(report.seconds.get("total").copied().unwrap_or(0.0), 3))),
        ("memory", memory),
    ];
    facts.extend(
        report.estimated_error.map(|error| ("error", format!("{error:.1e} of a frequency at most, by estimate"))),
    );
    facts.extend((!report.is_dry_run).then(|| ("modes", grouped(report.modes.len()))));
    facts.into_iter().map(|(name, value)| [name.to_owned(), value]).collect()
}

pub(super) fn rows(report: &ModesReport) -> Rows {
    let row = |(index, mode): (usize, &ModeReport)| {
        let [re, im] = mode.value();
        vec![
            index.to_string(),
            rounded(re, 8),
            mode.quality.map_or(String::new(), |_| rounded(im, 6)),
            mode.quality.map_or(String::new(), |quality| rounded(quality, 4)),
            mode.order.map_or(String::new(), |order| order.to_string()),
            format!("{:.0e}", mode.rough_error),
            format!("{:.0e}", mode.residual),
        ]
    };
    let unit = if report.modes.iter().any(|mode| mode.frequency.is_some()) { "frequency [Hz]" } else { "wavenumber" };
    let header = ["mode", unit, "imaginary part", "quality", "order", "rough error", "residual"];
    table(&header, report.modes.iter().enumerate().map(row))
}
