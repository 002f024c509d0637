//! The solutions at one setting, and what is known of their errors.

use super::controls::Controls;
use super::estimate::{Estimate, LayerEcho, Rates, SolvePair};
use super::outlook::{ErrorSum, Outlook};
use super::points::MarkedCells;
use super::region::Region;
use super::setting::Setting;
use super::shape::{self, Facet, ShapeError};
use super::snapshot::Snapshot;
use super::survey::{Fields, Survey};
use crate::error::Error;
use crate::plan::Plan;
use crate::shortfall::Cause;
use crate::single::{Solutions, System};
use crate::solution::Solution;

/// A total field below this share of the scattered one has cancelled, and its errors count against that share.
const CANCELLED: f64 = 1e-2;

pub(super) struct Round<const D: usize> {
    pub setting: Setting<D>,
    pub plan: Plan,
    pub solutions: Vec<Solution<D>>,
    pub outlooks: Vec<Outlook>,
    /// The largest probe over the field.
    pub probe_share: f64,
    /// One for each solution, once they have been compared.
    pub estimates: Vec<Estimate>,
    pub geometry: Vec<ShapeError<D>>,
    pub survey: Survey<D>,
    points: MarkedCells,
    snapshots: Vec<Snapshot>,
    /// The root mean square of each in its unit, over the cells that count.
    sizes: Vec<f64>,
}

/// The solutions of a system, with what is needed of that.
pub(super) struct SolvedSystem<const D: usize> {
    pub plan: Plan,
    pub phase_across: f64,
    pub solutions: Vec<Solution<D>>,
}

impl<const D: usize> SolvedSystem<D> {
    pub fn of(system: System<D>) -> Result<Self, Error> {
        let (plan, phase_across) = (system.plan.clone(), system.resolution.phase_across);
        Ok(Self { plan, phase_across, solutions: Solutions::of(system)?.collect::<Result<_, _>>()? })
    }
}

pub(super) fn snapshots<const D: usize>(
    solutions: &[Solution<D>],
    controls: &Controls,
) -> Result<Vec<Snapshot>, Error> {
    solutions.iter().zip(controls.read(solutions)?).map(|(solution, values)| Snapshot::of(solution, values)).collect()
}

impl<const D: usize> Round<D> {
    pub fn new(
        mut setting: Setting<D>,
        SolvedSystem { plan, phase_across, solutions }: SolvedSystem<D>,
        region: &Region<D>,
        controls: &Controls,
        facets: &[Facet],
    ) -> Result<Self, Error> {
        let equations = solutions[0].sum.first().equations();
        let survey = Survey::new(equations, phase_across)?;
        // Ports and periods may have raised some.
        setting.degrees = (0..plan.cells).map(|cell| equations.scheme().cell_degree(cell)).collect();
        let snapshots = snapshots(&solutions, controls)?;
        let size = |(solution, snapshot): (usize, &Snapshot)| {
            let counted =
                (0..plan.cells).filter_map(|cell| Some((cell, measure(&survey, &setting, region, solution, cell)?)));
            let square = |cell: usize| snapshot.band_squares::<D>(cell, setting.degrees[cell]).0.iter().sum::<f64>();
            let integral: f64 = counted.clone().map(|(cell, measure)| measure * square(cell)).sum();
            (integral / counted.map(|(_, measure)| measure).sum::<f64>().max(f64::MIN_POSITIVE)).sqrt()
        };
        let least = |solution: usize| CANCELLED * solutions[solution].own_amplitude() / snapshots[solution].unit;
        let sizes: Vec<f64> = snapshots.iter().enumerate().map(|it| size(it).max(least(it.0))).collect();
        let has_plane_wave = solutions.iter().any(|solution| !solution.incident_directions().is_empty());
        let fields = Fields { snapshots: &snapshots, sizes: &sizes, has_plane_wave };
        let probe_share = fields.faintest_probes();
        let points = MarkedCells::new(&setting, region);
        let mut outlooks = survey.of_fields(&mut setting, &points, &fields);
        // With one solution, the cells round its sources count for nothing.
        if snapshots.len() == 1 {
            let left_out = (0..plan.cells).filter(|&cell| region.leaves_out(0, setting.origins[cell]));
            for cell in left_out {
                outlooks[cell].share = 0.0;
                outlooks[cell].is_slow = false;
            }
        }
        points.mark(&mut outlooks, probe_share);
        let given_cell = |cell: usize| region.given_cell(setting.origins[cell]);
        let geometry =
            snapshots.iter().map(|snapshot| shape::error(facets, &survey, &setting, given_cell, snapshot)).collect();
        Ok(Self {
            setting,
            plan,
            solutions,
            outlooks,
            probe_share,
            estimates: Vec::new(),
            geometry,
            survey,
            points,
            snapshots,
            sizes,
        })
    }

    /// Estimates the errors from the solutions of the setting's companion.
    pub fn compare(&mut self, lower: &[Snapshot], region: &Region<D>) {
        let layer = LayerEcho { reflection: self.reflection(), is_channel: self.survey.is_channel };
        let rates = Rates::new(&self.outlooks, &self.setting.degrees, self.has_layer().then_some(layer));
        let peaks = self.points.peaks.iter().map(|(&cell, &peak)| (cell, peak));
        let peaks: Vec<(usize, f64)> = peaks.filter(|&(cell, _)| !self.survey.in_layer[cell]).collect();
        let estimate = |(solution, higher): (usize, &Snapshot)| {
            let comparison = SolvePair {
                higher,
                lower: &lower[solution],
                degrees: &self.setting.degrees,
                outlooks: &self.outlooks,
                rates: &rates,
                size: self.sizes[solution],
                residual: self.solutions[solution].residual(),
                peaks: &peaks,
                far_scale: self.survey.far_scale(),
            };
            comparison.estimate::<D>(|cell| measure(&self.survey, &self.setting, region, solution, cell))
        };
        self.estimates = self.snapshots.iter().enumerate().map(estimate).collect();
        self.snapshots = Vec::new();
    }

    pub fn has_layer(&self) -> bool {
        self.survey.in_layer.contains(&true)
    }

    /// The worst of its solutions' bounds.
    pub fn bound(&self) -> f64 {
        self.estimates.iter().map(|estimate| estimate.bound).fold(0.0, f64::max)
    }

    /// What the outlooks expect the bound to be.
    pub fn forecast(&self) -> f64 {
        self.total(Outlook::bound)
    }

    /// The same without the cells of the layer, whose outlooks are less sure.
    pub fn forecast_before_layer(&self) -> f64 {
        let cells = (0..self.outlooks.len()).filter(|&cell| !self.survey.in_layer[cell]);
        cells.map(|cell| self.outlooks[cell].bound(self.setting.degrees[cell])).sum::<ErrorSum>().total()
    }

    /// What the field at the far side of the layer says of its reflection.
    pub fn reflection(&self) -> f64 {
        self.solutions.iter().map(Solution::layer_reflection).fold(0.0, f64::max)
    }

    /// The rough material or the start of the layer, if that holds the error up.
    pub fn rough_cause(&self) -> Option<Cause> {
        let at = self.worst_place(Outlook::rough);
        let cell = self.worst_cell(Outlook::rough);
        let is_layer = self.survey.in_layer[cell];
        let cause = if is_layer { Cause::LayerStart { at } } else { Cause::Material { at } };
        (self.total(Outlook::rough) > self.forecast() / 20.0).then_some(cause)
    }

    /// Whether the cell that adds most to the error is in the layer.
    pub fn is_worst_in_layer(&self) -> bool {
        self.survey.in_layer[self.worst_cell(Outlook::bound)]
    }

    /// The centre of the cell that adds most to one kind of error.
    pub fn worst_place(&self, of: fn(&Outlook, usize) -> ErrorSum) -> Vec<f64> {
        self.setting.mesh().cell_centre(self.worst_cell(of)).to_vec()
    }

    fn worst_cell(&self, of: fn(&Outlook, usize) -> ErrorSum) -> usize {
        let error = |&cell: &usize| of(&self.outlooks[cell], self.setting.degrees[cell]).total();
        (0..self.outlooks.len()).max_by(|a, b| error(a).total_cmp(&error(b))).unwrap_or_default()
    }

    fn total(&self, of: fn(&Outlook, usize) -> ErrorSum) -> f64 {
        self.outlooks
            .iter()
            .zip(&self.setting.degrees)
            .map(|(outlook, &degree)| of(outlook, degree))
            .sum::<ErrorSum>()
            .total()
    }
}

/// That of a cell, if it counts for this solution.
fn measure<const D: usize>(
    survey: &Survey<D>,
    setting: &Setting<D>,
    region: &Region<D>,
    solution: usize,
    cell: usize,
) -> Option<f64> {
    (!survey.in_layer[cell] && !region.leaves_out(solution, setting.origins[cell])).then(|| survey.facts[cell].measure)
}
