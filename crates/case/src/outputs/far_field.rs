//! `far_field`: the scattered wave far away, in given directions.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::io::{self, Write};
use std::path::Path;

use helmdg_engine::wording::point;
use helmdg_engine::{Error, Prepared, Reading, Solution};
use helmdg_ldg_forms::FormError;
use helmdg_plot::{Dash, Marker, PlotError, PolarPlot};

use super::doubts::{SolveWarning, doubts};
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
use crate::sections::geometry::{AXES, coordinates};
use crate::syntax::{CaseEntry, CaseWriter, Located, MAX_COUNT, Origin, Section, list_text, number_text, numbers_text};

const FILE: &str = "far-field.csv";
const POLAR_CURVES: usize = 4;
/// Fewer directions than this show no pattern.
const POLAR_DIRECTIONS: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct FarFieldOutput {
    directions: Option<Located<Directions>>,
}

#[derive(Clone, Debug)]
enum Directions {
    /// Evenly spread round the xy-plane.
    Count(usize),
    List(Vec<Vec<f64>>),
}

impl Output for FarFieldOutput {
    fn keys() -> &'static [&'static str] {
        &["far_field"]
    }

    fn read(section: &Section, _folder: &Path) -> Result<Self, InputError> {
        Ok(Self { directions: section.optional("far_field", |entry| entry.located(read_directions))? })
    }

    fn write(&self, writer: &mut CaseWriter) {
        match self.directions.as_ref().map(|directions| &directions.value) {
            None => {}
            Some(Directions::Count(count)) => writer.key("far_field", format!("{{ count = {count} }}")),
            Some(Directions::List(directions)) => {
                let list = list_text(directions, |direction| numbers_text(direction));
                writer.key("far_field", format!("{{ directions = {list} }}"));
            }
        }
    }

    fn gauge<const D: usize>(&self, site: &mut Site<D>) -> Result<Option<Box<dyn Gauge<D>>>, InputError> {
        let Some(Located { value, origin }) = &self.directions else { return Ok(None) };
        let directions = match value {
            Directions::Count(count) => (0..*count).map(|index| towards(TAU * index as f64 / *count as f64)).collect(),
            Directions::List(list) => {
                list.iter().map(|direction| coordinates(direction, origin)).collect::<Result<_, _>>()?
            }
        };
        Ok(Some(Box::new(FarFieldGauge {
            directions,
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
        [far_response(solves, unit), polar(solves, unit)].into_iter().flatten().collect()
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
    let section = entry.section(&["count", "directions"])?;
    section.exclusive("count", "directions")?;
    Ok(match section.get("directions") {
        Some(entry) => Directions::List(entry.list(MAX_COUNT, CaseEntry::direction)?),
        None => Directions::Count(section.required("count", "360")?.whole(1..=MAX_COUNT)?),
    })
}

/// The unit vector at this angle from +x in the xy-plane, with exact zeros on the axes.
fn towards<const D: usize>(angle: f64) -> [f64; D] {
    let (sin, cos) = angle.sin_cos();
    let direction = [cos, sin, 0.0].map(|x| if x.abs() < 1e-15 { 0.0 } else { x });
    from_fn(|axis| direction[axis])
}

/// The angle from +x in the xy-plane, from 0 up to 2π.
fn azimuth(direction: &[f64]) -> f64 {
    direction[1].atan2(direction[0]).rem_euclid(TAU)
}

struct FarFieldGauge<const D: usize> {
    directions: Vec<[f64; D]>,
    convention: Convention,
    reference_pressure: f64,
}

impl<const D: usize> Gauge<D> for FarFieldGauge<D> {
    fn values(&self) -> usize {
        self.directions.len()
    }

    fn check(&self, prepared: &Prepared<D>) -> Result<(), Error> {
        prepared.check_far_field()
    }

    fn measure(&self, solution: &Solution<D>, report: &mut SolveReport) -> Result<Vec<SolveWarning>, Error> {
        let readings = solution.far_field_readings(&self.directions)?;
        let incident = solution.incident_amplitude().filter(|_| solution.is_pure_scattering());
        let value = |(direction, reading): (&[f64; D], &Reading)| FarFieldValue {
            direction: direction.to_vec(),
            amplitude: self.convention.pair(reading.value),
            rough_error: Some(reading.rough_error).filter(|error| error.is_finite()),
            level: sound_level(reading.value, self.reference_pressure),
            target_strength: incident.and_then(|incident| decibels(reading.value, incident.norm())),
        };
        report.far_field = self.directions.iter().zip(&readings).map(value).collect();
        Ok(doubts(&readings, "directions"))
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

fn far_response(solves: &[SolveReport], unit: &str) -> Option<Result<String, PlotError>> {
    let values = &solves.first()?.far_field;
    let (axis, level) = far_level(solves, unit);
    // Of a whole circle, the four quarters are the directions to follow.
    let stride = if values.len() > CURVES { values.len().div_ceil(4) } else { 1 };
    let name = |index: usize| format!("towards {}", point(&values[index * stride].direction));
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
    const X: usize = 0;
    const Y: usize = 1;
    const Z: usize = 2;
    let is_normal_to =
        |axis: usize| values.iter().all(|value| value.direction.get(axis).is_none_or(|part| part.abs() < 1e-9));
    let normal = [Z, Y, X].into_iter().find(|&axis| is_normal_to(axis));
    let (angle, title): (fn(&[f64]) -> f64, _) = match normal {
        Some(Z) => (azimuth, "from +x towards +y"),
        Some(Y) => (|d| azimuth(&[d[X], d[Z]]), "from +x towards +z"),
        Some(_) => (|d| azimuth(&[d[Y], d[Z]]), "from +y towards +z"),
        None => (|d| d[X].clamp(-1.0, 1.0).acos(), "to the +x axis"),
    };
    let (quantity, level) = far_level(solves, unit);
    let mut plot = PolarPlot::new("dB").title(format!("Far field: {quantity}, by the angle {title}"));
    let is_curve = values.len() >= 12 && normal.is_some();
    for solve in spread(solves, POLAR_CURVES) {
        let sample = |value: &FarFieldValue| [angle(&value.direction), level(value).unwrap_or(f64::NEG_INFINITY)];
        let series = marked_if_sparse(solve.label(), sorted(solve.far_field.iter().map(sample)));
        plot = plot.series(if is_curve { series } else { series.dash(Dash::None).marker(Marker::Circle) });
    }
    Some(plot.svg())
}
