//! `fields` and `slice`: each solution as a VTU file and as a picture.

mod picture;
mod shapes;
mod vtu;

use std::array::from_fn;
use std::cell::RefCell;
use std::path::Path;

use helmdg_engine::Solution;
use helmdg_engine::wording::point;
use helmdg_plot::Figure;

use super::layout::curves::spread;
use super::output::{Gauge, Output, Site};
use super::solve_report::SolveReport;
use crate::error::RunError;
use crate::folder::{Folder, is_numbered, numbered};
use crate::input::InputError;
use crate::sections::convention::Convention;
use crate::sections::geometry::AXES;
use crate::sections::space::MeshSpace;
use crate::syntax::{CaseEntry, CaseWriter, Located, Section, TomlValue, number_text, string_text};
use picture::{PICTURE_BYTES, Raster, SlicePlane};
pub(crate) use shapes::{ShapeFiles, is_shape_file};

const STEM: &str = "field";
/// That of the picture of the mesh that a tolerance led to.
const DEGREES: &str = "degrees";
/// Unless the case decides, a run with more solves than this writes no field files.
const MOST_SOLVES: usize = 20;
/// The most pictures on the page.
const MOST_PICTURES: usize = 6;

#[derive(Clone, Debug)]
pub(super) struct FieldOutput {
    /// Whether each solve gets field files; `None` leaves it to their number.
    is_wanted: Option<bool>,
    slice: Option<Located<SlicePlane>>,
}

impl FieldOutput {
    pub fn shape_files<const D: usize>(
        &self,
        space: MeshSpace<D>,
        convention: Convention,
    ) -> Result<ShapeFiles<D>, InputError> {
        self.check_slice(space)?;
        let (min, max) = space.mesh.bounds();
        let slice = self.slice.as_ref().map_or_else(|| SlicePlane::off_middle(min, max), |slice| slice.value);
        Ok(ShapeFiles::new(self.is_wanted, slice, convention))
    }

    fn check_slice<const D: usize>(&self, space: MeshSpace<D>) -> Result<(), InputError> {
        if let Some(Located { value: slice, origin }) = &self.slice {
            let (min, max) = space.mesh.bounds();
            if space.revolution.is_some() {
                return Err(origin.error("the picture of a revolved case shows the plane z = 0; remove `slice`"));
            } else if D == 2 || !(min[slice.normal]..=max[slice.normal]).contains(&slice.position) {
                let extent = format!("from {} to {}", point(&min), point(&max));
                return Err(origin.error(format!("a slice must cut a 3D mesh; this one is {extent}")));
            }
        }
        Ok(())
    }
}

impl Output for FieldOutput {
    fn keys() -> &'static [&'static str] {
        &["fields", "slice"]
    }

    fn read(section: &Section, _folder: &Path) -> Result<Self, InputError> {
        let wish = |entry: &CaseEntry| match entry.node.value {
            TomlValue::Flag(flag) => Ok(Some(flag)),
            _ => entry.choice(&[("auto", None), ("true", Some(true)), ("false", Some(false))]),
        };
        Ok(Self {
            is_wanted: section.optional("fields", wish)?.flatten(),
            slice: section.optional("slice", |entry| entry.located(read_slice))?,
        })
    }

    fn write(&self, writer: &mut CaseWriter) {
        let auto = string_text("auto");
        writer.defaulted("fields", self.is_wanted.map_or(auto.clone(), |flag| flag.to_string()), auto);
        if let Some(Located { value: slice, .. }) = &self.slice {
            writer.key("slice", format!("{{ {} = {} }}", AXES[slice.normal], number_text(slice.position)));
        }
    }

    fn gauge<const D: usize>(&self, site: &mut Site<D>) -> Result<Option<Box<dyn Gauge<D>>>, InputError> {
        self.check_slice(site.space)?;
        if !self.is_wanted.unwrap_or(site.solves <= MOST_SOLVES) {
            return Ok(None);
        }
        Ok(Some(Box::new(FieldGauge {
            convention: site.convention,
            slice: self.slice.as_ref().map(|slice| slice.value),
            point_sources: site
                .sources
                .points()
                .map(|at| site.space.in_mesh(from_fn(|axis| at.get(axis).copied().unwrap_or(0.0))))
                .collect(),
            solves: site.solves,
            raster: RefCell::new(None),
        })))
    }

    fn pictures(&self, solves: &[SolveReport], folder: &Path) -> Vec<Figure> {
        let pictured: Vec<&SolveReport> = solves.iter().filter(|solve| pictures(solve).next().is_some()).collect();
        let figure = |solve: &SolveReport, name: &String| {
            Some(Figure::png(std::fs::read(folder.join(name)).ok()?).caption(format!("{name}: {}", solve.label())))
        };
        let shown = spread(&pictured, MOST_PICTURES);
        shown.flat_map(|solve| pictures(solve).filter_map(|name| figure(solve, name))).collect()
    }

    fn owns(&self, name: &str) -> bool {
        is_numbered(name, STEM, "vtu") || is_numbered(name, STEM, "png") || is_numbered(name, DEGREES, "png")
    }
}

fn pictures(solve: &SolveReport) -> impl Iterator<Item = &String> {
    solve.files.iter().filter(|name| name.ends_with(".png"))
}

fn read_slice(entry: &CaseEntry) -> Result<SlicePlane, InputError> {
    let section = entry.section(&AXES)?;
    let given: Vec<_> = AXES.iter().enumerate().filter_map(|(axis, name)| Some((axis, section.get(name)?))).collect();
    match &given[..] {
        [(axis, position)] => Ok(SlicePlane { normal: *axis, position: position.number()? }),
        _ => Err(entry.error("give one coordinate, as in { z = 0.5 }")),
    }
}

struct FieldGauge<const D: usize> {
    convention: Convention,
    slice: Option<SlicePlane>,
    point_sources: Vec<[f64; D]>,
    solves: usize,
    /// That of the last picture, which serves until a tolerance changes the mesh.
    raster: RefCell<Option<Raster<D>>>,
}

impl<const D: usize> Gauge<D> for FieldGauge<D> {
    fn writing_bytes(&self) -> usize {
        PICTURE_BYTES
    }

    fn write_files(
        &self,
        folder: &Folder,
        solution: &Solution<D>,
        index: usize,
        report: &mut SolveReport,
    ) -> Result<(), RunError> {
        let [vtu, png] = ["vtu", "png"].map(|extension| numbered(STEM, index, self.solves, extension));
        folder.write(&vtu, |out| vtu::write(out, solution, self.convention))?;
        let raster = match self.raster.take().filter(|raster| raster.fits(solution)) {
            Some(raster) => raster,
            None => Raster::new(solution, self.slice, &self.point_sources)?,
        };
        folder.write_bytes(&png, raster.picture(solution, self.convention, &report.label())?)?;
        report.files.extend([vtu, png]);
        // Separate sources share their mesh.
        if solution.estimated_error().is_some() && report.source.unwrap_or(0) == 0 {
            let name = numbered(DEGREES, index, self.solves, "png");
            folder.write_bytes(&name, raster.degrees(solution, &report.label())?)?;
            report.files.push(name);
        }
        self.raster.replace(Some(raster));
        Ok(())
    }
}
