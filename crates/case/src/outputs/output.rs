//! What an output can do. It implements the parts that it has a use for.

use std::path::Path;

use helmdg_engine::{Error, Prepared, Reading, Solution, Solver};
use helmdg_ldg_forms::FormError;
use helmdg_plot::{Figure, PlotError};

use super::doubts::SolveWarning;
use super::layout::rows::ResultTable;
use super::solve_report::SolveReport;
use crate::error::RunError;
use crate::folder::Folder;
use crate::input::InputError;
use crate::sections::convention::Convention;
use crate::sections::source_list::SourceList;
use crate::sections::space::MeshSpace;
use crate::syntax::{CaseWriter, Origin, Section};

/// An output, as a case asks for it.
pub(super) trait Output {
    /// Its keys under `[output]`.
    fn keys() -> &'static [&'static str]
    where
        Self: Sized;

    /// Reads them. Paths are relative to `folder`.
    fn read(section: &Section, folder: &Path) -> Result<Self, InputError>
    where
        Self: Sized;

    /// Writes them back.
    fn write(&self, writer: &mut CaseWriter);

    /// Checks it against the mesh. There is no gauge if there is nothing to measure.
    fn gauge<const D: usize>(&self, site: &mut Site<D>) -> Result<Option<Box<dyn Gauge<D>>>, InputError>
    where
        Self: Sized;

    /// Its place in the case, if it is the cause of this error.
    fn at_fault(&self, _cause: &FormError) -> Option<&Origin> {
        None
    }

    /// Its table in the summary and on the page, with at most `most` rows.
    fn table(_solves: &[SolveReport], _most: usize) -> Option<ResultTable>
    where
        Self: Sized,
    {
        None
    }

    /// Its pictures on the page, from the files in `folder`.
    fn pictures(&self, _solves: &[SolveReport], _folder: &Path) -> Vec<Figure> {
        Vec::new()
    }

    /// Its plots on the page, as SVG. Levels are in this `unit`.
    fn plots(&self, _solves: &[SolveReport], _unit: &str) -> Result<Vec<String>, PlotError> {
        Ok(Vec::new())
    }

    /// Writes its table of all `solves` so far, if it has rows, and returns the name of the file.
    fn write_csv(
        &self,
        _folder: &Folder,
        _solves: &[SolveReport],
        _reference_pressure: f64,
    ) -> Result<Option<&'static str>, RunError> {
        Ok(None)
    }

    /// Whether a file of this name may be its own, from this case or any other. Such files are replaced and removed.
    fn owns(&self, _name: &str) -> bool {
        false
    }

    /// Why it cannot be written into the folder `out`.
    fn obstacle(&self, _out: &Path) -> Option<String> {
        None
    }
}

/// What an output may know of the rest of its case.
pub(crate) struct Site<'a, const D: usize> {
    pub space: MeshSpace<'a, D>,
    pub convention: Convention,
    pub reference_pressure: f64,
    pub sources: &'a SourceList<'a>,
    pub separate_sources: bool,
    /// The number of solves in the run.
    pub solves: usize,
    pub warn: &'a mut dyn FnMut(String),
}

/// An output on its mesh.
pub(crate) trait Gauge<const D: usize> {
    /// The number of values that it adds to the report of each solve.
    fn values(&self) -> usize {
        0
    }

    /// Makes a tolerance hold for its values too.
    fn control(&self, solver: Solver<D>) -> Solver<D> {
        solver
    }

    /// Refuses before the solve what could not be measured after it.
    fn check(&self, _prepared: &Prepared<D>) -> Result<(), Error> {
        Ok(())
    }

    /// What is doubtful before the solve.
    fn warning(&self, _prepared: &Prepared<D>) -> Option<String> {
        None
    }

    /// Fills in its part of the `report`, and returns the reasons to doubt those values.
    fn measure(&self, _solution: &Solution<D>, _report: &mut SolveReport) -> Result<Vec<SolveWarning>, Error> {
        Ok(Vec::new())
    }

    /// Reads a batch of solutions at once, if that is faster. Each then goes to [`record`](Self::record).
    fn read_together(&self, _batch: &[Solution<D>]) -> Result<Vec<Vec<Reading>>, Error> {
        Ok(Vec::new())
    }

    /// The part of `seconds` that this reading counts as.
    fn stage(&self) -> Option<&'static str> {
        None
    }

    /// The number of directions and exterior points that it radiates to.
    fn radiation_targets(&self) -> usize {
        0
    }

    /// As [`measure`](Self::measure), for the `readings` of a solution.
    fn record(&self, _solution: &Solution<D>, _readings: &[Reading], _report: &mut SolveReport) -> Vec<SolveWarning> {
        Vec::new()
    }

    /// Whether that part stays within the range of numbers.
    fn is_finite(&self, _report: &SolveReport) -> bool {
        true
    }

    /// The memory that [`write_files`](Self::write_files) takes.
    fn writing_bytes(&self) -> usize {
        0
    }

    /// Writes its files for the solve with this `index` in the run, and lists them in the `report`.
    fn write_files(
        &self,
        _folder: &Folder,
        _solution: &Solution<D>,
        _index: usize,
        _report: &mut SolveReport,
    ) -> Result<(), RunError> {
        Ok(())
    }
}
