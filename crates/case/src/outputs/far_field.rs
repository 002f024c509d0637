//! `far_field`: the scattered wave far away, in given directions.

use std::io::{self, Write};
use std::path::Path;

use helmdg_engine::wording::point;
use helmdg_engine::{Error, Prepared, Reading, Solution, Solver};
use helmdg_ldg_forms::FormError;
use helmdg_plot::{Dash, Marker, PlotError, PolarPlot};

use super::backscatter;
use super::doubts::{SolveWarning, doubts};
use super::layout::angles::{AngleMeasure, azimuth};
use super::layout::cells::{cells, complex_columns, key_titles, keys};
use super::layout::curves::{CURVES, marked_if_sparse, response, sorted, spread};
use super::layout::rows::{ResultTable, complex, decimals};
use super::levels::{decibels, sound_level};
use super::output::{Gauge, Output, Site};
use super::solve_report::{FarFieldValue, SolveReport};
use crate::error::RunError;
use crate::folder::Folder;
use crate::input::InputError;
use crate::sections::convention::Convention;
use crate::sections::directions::DirectionSet;
use crate::sections::geometry::AXES;
use crate::syntax::{CaseEntry, CaseWriter, Located, Origin, Section, number_text, string_text};

const FILE: &str = "far-field.csv";
const BACKSCATTER: &str = "backscatter";
const POLAR_CURVES: usize = 4;
/// Fewer directions than this show no pattern.
const POLAR_DIRECTIONS: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct FarFieldOutput {
    directions: Option<Located<Directions>>,
}

#[derive(Clone, Debug)]
enum Directions {
    Given(DirectionSet),
    /// Opposite to each plane wave.
    Backscatter,
}

impl Output for FarFieldOutput {
    fn keys() -> &'static [&'static str] {
        &["far_field"]
    }

    fn read(section: &Section, _folder: &Path) -> Result<Self, InputError> {
        Ok(Self { directions: section.optional("far_field", |entry| entry.located(read_directions))? })
    }

    fn write(&self, writer: &mut CaseWriter) {
        let text = match self.directions.as_ref().map(|directions| &directions.value) {
            None => return,
            Some(Directions::Backscatter) => string_text(BACKSCATTER),
            Some(Directions::Given(set @ DirectionSet::Count(_))) => set.text(),
            Some(Directions::Given(set @ DirectionSet::List(_))) => format!("{{ directions = {} }}", set.text()),
        };
        writer.key("far_field", text);
    }

    fn gauge<const D: usize>(&self, site: &mut Site<D>) -> Result<Option<Box<dyn Gauge<D>>>, InputError> {
        let Some(Located { value, origin }) = &self.directions else { return Ok(None) };
        let (directions, count) = match value {
            Directions::Backscatter => (None, backscatter::direction_count(site, origin)?),
            Directions::Given(set) => {
                let vectors = set.vectors(site.space.dimension());
                let directions =
                    vectors.iter().map(|vector| site.space.vector(vector, origin)).collect::<Result<_, _>>()?;
                (Some(directions), vectors.len())
            }
        };
        Ok(Some(Box::new(FarFieldGauge {
            directions,
            count,
            dimension: site.space.dimension(),
            convention: site.convention,
            reference_pressure: site.reference_pressure,
        })))
    }

    fn at_fault(&self, cause: &FormError) -> Option<&Origin> {
        let origin = &self.directions.as_ref()?.origin;
        matches!(cause, FormError::NoFarField(_)).then_some(origin)
    }

    fn table(solves: &[SolveReport], most: usize) -> Option<ResultTable> {
        let count = solves.first()?.far_field.len();
        let header = ["direction", "far field", "level [dB]", "target strength [dB]"];
        ResultTable::sample("Far field", &header, solves, count, most, |solve, index| {
            let value = solve.far_field.get(index)?;
            let level = value.level.filter(|_| value.target_strength.is_none());
            Some(vec![
                point(&value.direction),
                complex(value.amplitude),
                decimals(level),
                decimals(value.target_strength),
            ])
        })
    }

    fn plots(&self, solves: &[SolveReport], unit: &str) -> Result<Vec<String>, PlotError> {
        let is_backscatter = matches!(self.directions, Some(Located { value: Directions::Backscatter, .. }));
        let (axis, level) = far_level(solves, unit);
        let pattern =
            if is_backscatter { backscatter::against_angle(solves, &axis, level) } else { polar(solves, unit) };
        [far_response(solves, unit, is_backscatter), pattern].into_iter().flatten().collect()
    }

    fn write_csv(
        &self,
        folder: &Folder,
        solves: &[SolveReport],
        reference_pressure: f64,
    ) -> Result<Option<&'static str>, RunError> {
        if solves.iter().all(|solve| solve.far_field.is_empty()) {
            return Ok(None);
        }
        folder.write(FILE, |out| csv(out, solves, reference_pressure))?;
        Ok(Some(FILE))
    }

    fn owns(&self, name: &str) -> bool {
        name == FILE
    }
}

fn read_directions(entry: &CaseEntry) -> Result<Directions, InputError> {
    if entry.is_table() || entry.is_list() {
        return DirectionSet::read(entry).map(Directions::Given);
    }
    if entry.text().is_err() {
        return Err(entry.expected("a table, as in { count = 360 } or { directions = [[1, 0]] }, or \"backscatter\""));
    }
    entry.choice(&[(BACKSCATTER, Directions::Backscatter)])
}

struct FarFieldGauge {
    /// None for backscatter.
    directions: Option<Vec<[f64; 3]>>,
    /// Of the directions of each solve.
    count: usize,
    /// The number of coordinates that are reported.
    dimension: usize,
    convention: Convention,
    reference_pressure: f64,
}

impl<const D: usize> Gauge<D> for FarFieldGauge {
    fn values(&self) -> usize {
        self.count
    }

    fn control(&self, solver: Solver<D>) -> Solver<D> {
        match &self.directions {
            Some(directions) => solver.control_far_field(directions),
            None => solver.control_backscatter(),
        }
    }

    fn check(&self, prepared: &Prepared<D>) -> Result<(), Error> {
        prepared.check_far_field()
    }

    fn read_together(&self, batch: &[Solution<D>]) -> Result<Vec<Vec<Reading>>, Error> {
        match &self.directions {
            Some(directions) => Solution::far_fields(batch, directions),
            None => Solution::backscatter(batch),
        }
    }

    fn stage(&self) -> Option<&'static str> {
        Some("far_field")
    }

    fn radiation_targets(&self) -> usize {
        self.count
    }

    fn record(&self, solution: &Solution<D>, readings: &[Reading], report: &mut SolveReport) -> Vec<SolveWarning> {
        let opposite = || solution.incident_directions().into_iter().map(|towards| towards.map(|x| 0.0 - x)).collect();
        let directions = self.directions.clone().unwrap_or_else(opposite);
        let incident = solution.incident_amplitude().filter(|_| solution.is_pure_scattering());
        let value = |(direction, reading): (&[f64; 3], &Reading)| FarFieldValue {
            direction: direction[..self.dimension].to_vec(),
            amplitude: self.convention.pair(reading.value),
            rough_error: Some(reading.rough_error).filter(|error| error.is_finite()),
            level: sound_level(reading.value, self.reference_pressure),
            target_strength: incident.and_then(|incident| decibels(reading.value, incident.norm())),
        };
        report.far_field = directions.iter().zip(readings).map(value).collect();
        doubts(readings, "directions")
    }

    fn is_finite(&self, report: &SolveReport) -> bool {
        report.far_field.iter().flat_map(|value| value.amplitude).all(f64::is_finite)
    }
}

fn csv(out: &mut dyn Write, solves: &[SolveReport], reference: f64) -> io::Result<()> {
    let Some((solve, first)) = solves.first().and_then(|solve| Some((solve, solve.far_field.first()?))) else {
        return Ok(());
    };
    let direction: String = AXES[..first.direction.len()].iter().map(|axis| format!("direction_{axis},")).collect();
    let (unit, area) = if first.direction.len() == 2 { ("Pa*mesh unit^0.5", "") } else { ("Pa*mesh unit", "^2") };
    writeln!(
        out,
        "{}{direction}azimuth [deg],re_f [{unit}],im_f [{unit}],abs_f [{unit}],phase [deg],\
         spl [dB re {} Pa at 1 mesh unit],target_strength [dB re 1 mesh unit{area}]",
        key_titles(solve),
        number_text(reference)
    )?;
    for solve in solves {
        for value in &solve.far_field {
            let degrees = (azimuth(&value.direction).to_degrees() * 1e9).round() / 1e9;
            let numbers = value.direction.iter().copied().chain([degrees]).chain(complex_columns(value.amplitude));
            writeln!(out, "{}{}", keys(solve), cells(numbers.map(Some).chain([value.level, value.target_strength])))?;
        }
    }
    Ok(())
}

fn far_response(solves: &[SolveReport], unit: &str, is_backscatter: bool) -> Option<Result<String, PlotError>> {
    let values = &solves.first()?.far_field;
    let (axis, level) = far_level(solves, unit);
    // Of a whole circle, the four quarters are the directions to follow.
    let stride = if values.len() > CURVES { values.len().div_ceil(4) } else { 1 };
    let name = |index: usize| match is_backscatter && values.len() == 1 {
        true => BACKSCATTER.to_owned(),
        false => format!("towards {}", point(&values[index * stride].direction)),
    };
    let count = values.len().div_ceil(stride);
    response(solves, "Far field", &axis, count, name, |solve, index| level(&solve.far_field[index * stride]))
}

/// The target strength where every solve has one, and otherwise the level, with its name.
fn far_level(solves: &[SolveReport], unit: &str) -> (String, fn(&FarFieldValue) -> Option<f64>) {
    match solves.iter().all(|solve| solve.far_field.iter().any(|value| value.target_strength.is_some())) {
        true => ("target strength [dB]".to_owned(), |value| value.target_strength),
        false => (format!("level at unit distance [{unit}]"), |value| value.level),
    }
}

fn polar(solves: &[SolveReport], unit: &str) -> Option<Result<String, PlotError>> {
    let values = &solves.first().filter(|solve| solve.far_field.len() >= POLAR_DIRECTIONS)?.far_field;
    let AngleMeasure { of: angle, reference, is_plane } = AngleMeasure::suiting(values);
    let (quantity, level) = far_level(solves, unit);
    let mut plot = PolarPlot::new("dB").title(format!("Far field: {quantity}, by the angle {reference}"));
    let is_curve = values.len() >= 12 && is_plane;
    for solve in spread(solves, POLAR_CURVES) {
        let sample = |value: &FarFieldValue| [angle(&value.direction), level(value).unwrap_or(f64::NEG_INFINITY)];
        let series = marked_if_sparse(solve.label(), sorted(solve.far_field.iter().map(sample)));
        plot = plot.series(if is_curve { series } else { series.dash(Dash::None).marker(Marker::Circle) });
    }
    Some(plot.svg())
}
