//! Finds the modes of a case, and writes them.

use std::f64::consts::TAU;
use std::sync::Arc;
use std::time::Instant;

use helmdg_engine::{Error, Mode, ModeDoubt, ModeSearch, Plan, Solver, Warning};
use helmdg_mesh::{AnyMesh, Mesh};

use super::log::{Listener, Log};
use super::meshing::{MeshImport, import};
use super::{explain, ranks, warnings};
use crate::error::RunError;
use crate::folder::{Folder, path_from};
use crate::format::FORMAT;
use crate::memory::MemoryLimit;
use crate::options::Options;
use crate::outputs::ShapeFiles;
use crate::report::{ModeReport, ModesReport, modes_files};
use crate::sections::materials::MaterialFormulas;
use crate::sections::source_list::SourceList;
use crate::sections::sources::SourceEntry;
use crate::sections::space::MeshSpace;
use crate::sections::walls::WallEntry;
use crate::settings::Settings;

const DEFAULT_COUNT: usize = 10;

/// Which modes of a case are wanted.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ModeOptions {
    /// How many, for a case with one frequency. The default is 10.
    pub count: Option<usize>,
    /// The least quality factor. The default is 2.
    pub min_quality: Option<f64>,
}

impl ModeOptions {
    fn search(&self, settings: &Settings) -> Result<ModeSearch, RunError> {
        let frequencies = &settings.frequencies;
        let lowest = (0..frequencies.count()).map(|step| frequencies.omega(step)).fold(f64::INFINITY, f64::min);
        let highest = frequencies.omega(frequencies.highest());
        let search = match self.count {
            _ if lowest == highest => ModeSearch::nearest(lowest, self.count.unwrap_or(DEFAULT_COUNT)),
            None => ModeSearch::between(lowest, highest),
            Some(_) => {
                let key = if frequencies.in_hertz { "frequency" } else { "wavenumber" };
                let message = format!(
                    "--count is for a case with one {key}, but this one has a band, of which all modes are found; remove \
                     --count, or add --set {key}=VALUE"
                );
                return Err(RunError::Refused(message));
            }
        };
        Ok(self.min_quality.map_or(search, |quality| search.min_quality(quality)))
    }
}

pub(crate) fn modes(
    settings: &Settings,
    choices: &ModeOptions,
    options: &Options,
    listener: Listener,
) -> Result<ModesReport, RunError> {
    let start = Instant::now();
    if options.export_matrix || options.resume {
        return Err(RunError::Refused("--export-matrix and --resume are for solves, and not for modes".into()));
    }
    let run = ModesRun { settings, options, search: choices.search(settings)?, limit: options.memory_limit()? };
    options.in_pool(|| {
        let mut log = Log::new(listener, 1);
        log.begin("making the mesh");
        let MeshImport { mesh, msh } = import(settings, options, &run.limit)?;
        let (mut report, folder) = match settings.mesh.load(mesh, &settings.method.method(), 0, &run.limit)? {
            AnyMesh::Planar(mesh) => run.on_mesh(mesh, &mut log)?,
            AnyMesh::Solid(mesh) => run.on_mesh(mesh, &mut log)?,
        };
        report.warnings = log.take_warnings();
        report.seconds.insert("total".into(), start.elapsed().as_secs_f64());
        report.peak_memory_bytes = ranks::peak_memory(options, &mut [])?;
        if let Some((folder, pictures)) = folder {
            let resolved = settings.resolved(&|file| path_from(folder.path(), file)).text();
            msh.iter().try_for_each(|msh| folder.write_bytes(modes_files::MESH, msh))?;
            modes_files::write(folder, &format!("Modes of {}", settings.title()), &report, pictures, &resolved)?;
        }
        Ok(report)
    })
}

struct ModesRun<'a> {
    settings: &'a Settings,
    options: &'a Options,
    search: ModeSearch,
    limit: MemoryLimit,
}

/// The folder that holds back the files of the shapes, and the pictures for the page.
type HeldShapes = (Folder, Vec<helmdg_plot::Figure>);

impl ModesRun<'_> {
    fn on_mesh<const D: usize>(
        &self,
        mesh: Mesh<D>,
        log: &mut Log,
    ) -> Result<(ModesReport, Option<HeldShapes>), RunError> {
        let Self { settings, options, .. } = *self;
        let space = MeshSpace { mesh: &mesh, revolution: settings.mesh.revolution() };
        let sources = SourceList::load(&[], space, &mut |_| {})?;
        let mut shapes = settings.outputs.shape_files(space, settings.convention)?;
        let mesh = Arc::new(mesh);
        let materials = MaterialFormulas::load(&settings.materials, &mesh, &mut |warning| log.warn(warning))?;
        let problem = settings.problem(mesh, &materials, &sources)?;
        warnings::doubts(settings, D).into_iter().for_each(|warning| log.warn(warning));

        let has_wave = settings.sources.iter().any(SourceEntry::is_plane_wave);
        if has_wave && settings.walls.iter().any(WallEntry::takes_phase_of_wave) {
            log.warn(
                "modes ignore the plane wave, so periodic boundaries have the phase 0; give them a `phase`".into(),
            );
        }

        let writing = if options.out.is_some() { ShapeFiles::<D>::BYTES } else { 0 };
        let reserved = writing + materials.iter().map(|material| material.grid_bytes).sum::<usize>();
        let solver = Solver::new(&problem, &settings.method.method()).backend(options.backend);
        let mut solver = solver.memory_limit(self.limit.less(reserved));
        if let Some(tolerance) = settings.method.tolerance() {
            solver = solver.tolerance(tolerance);
        }
        let explain = |error: Error| match error {
            Error::TooLarge { needed, .. } => {
                let what = format!("{}: the search for modes", settings.origin.place.file());
                let remedy = "use a narrower band, fewer cells or a lower degree";
                self.limit.refusal(what, needed as f64 + reserved as f64, remedy)
            }
            _ => explain::error(settings, &sources, error),
        };
        if options.dry_run {
            let plan = solver.plan_modes(&self.search).map_err(explain)?;
            plan.warnings.iter().for_each(|warning| log.warn(warning.to_string()));
            return Ok((ModesReport { is_dry_run: true, ..self.planned::<D>(&plan, reserved) }, None));
        }
        let inputs = [settings.files(), vec![settings.path.clone()]].concat();
        let prepare = |out| Folder::prepare(out, &inputs, modes_files::owns).map(Folder::holding);
        let folder = options.destination().map(prepare).transpose()?;

        log.begin("searching for modes");
        // On a thread of the pool, its many short parallel steps wake no other first.
        let found = rayon::scope(|_| solver.modes(&self.search)).map_err(explain)?;
        let mut report = self.planned::<D>(&found.plan, reserved);
        report.factorisations = found.factorisations;
        report.estimated_error = found.estimated_error;
        report.modes = found.modes.iter().map(|mode| self.entry(mode)).collect();
        for warning in &found.warnings {
            match warning {
                Warning::Modes(ModeDoubt::Tolerance { .. }) => report.failure = Some(warning.to_string()),
                _ => log.warn(warning.to_string()),
            }
        }
        let Some(folder) = folder else { return Ok((report, None)) };
        log.begin("writing the shapes");
        for (index, mode) in found.modes.iter().enumerate().take(shapes.most) {
            // The sine of an order has the files of its cosine.
            let earlier =
                index.checked_sub(1).filter(|&it| mode.order() > Some(0) && found.modes[it].omega() == mode.omega());
            report.modes[index].files = match earlier {
                Some(cosine) => report.modes[cosine].files.clone(),
                None => {
                    let label = report.modes[index].label(index);
                    shapes.write(&folder, &mode.as_solution().map_err(explain)?, index, found.modes.len(), &label)?
                }
            };
        }
        Ok((report, Some((folder, shapes.pictures))))
    }

    fn planned<const D: usize>(&self, plan: &Plan, reserved: usize) -> ModesReport {
        ModesReport {
            format: FORMAT,
            dimension: D,
            cells: plan.cells,
            method: self.settings.method.family.to_string(),
            degree: plan.degree,
            unknowns: plan.unknowns,
            system_unknowns: plan.system_unknowns,
            points_per_wavelength: plan.points_per_wavelength,
            convention: self.settings.convention.name().to_owned(),
            estimated_memory_bytes: (plan.memory + reserved) as u64,
            ..ModesReport::default()
        }
    }

    fn entry<const D: usize>(&self, mode: &Mode<D>) -> ModeReport {
        let omega = self.settings.convention.pair(mode.omega());
        ModeReport {
            omega,
            frequency: self.settings.frequencies.in_hertz.then(|| omega.map(|part| part / TAU)),
            quality: mode.quality(),
            order: mode.order(),
            residual: mode.residual(),
            rough_error: mode.rough_error(),
            files: Vec::new(),
        }
    }
}
