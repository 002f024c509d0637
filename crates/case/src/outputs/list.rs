//! The list of outputs, which together are the section `[output]`.

use std::path::Path;

use helmdg_ldg_forms::FormError;
use helmdg_plot::{Figure, PlotError};

use super::fields::ShapeFiles;
use super::layout::rows::ResultTable;
use super::output::{Gauge, Output, Site};
use super::solve_report::SolveReport;
use crate::error::RunError;
use crate::folder::Folder;
use crate::input::InputError;
use crate::sections::convention::Convention;
use crate::sections::space::MeshSpace;
use crate::syntax::{CaseEntry, CaseWriter, Origin};

/// Defines [`Outputs`] with a field for each output, and the methods that need their types.
macro_rules! outputs {
    ($($field:ident: $kind:ty,)*) => {
        #[derive(Clone, Debug)]
        pub(crate) struct Outputs {
            $($field: $kind,)*
        }

        impl Outputs {
            pub fn read(entry: &CaseEntry, folder: &Path) -> Result<Self, InputError> {
                let section = entry.section(&[$(<$kind>::keys()),*].concat())?;
                Ok(Self { $($field: <$kind>::read(&section, folder)?),* })
            }

            pub fn gauges<const D: usize>(&self, site: &mut Site<D>) -> Result<Vec<Box<dyn Gauge<D>>>, InputError> {
                Ok([$(self.$field.gauge(site)?),*].into_iter().flatten().collect())
            }

            pub fn tables(solves: &[SolveReport], most: usize) -> impl Iterator<Item = ResultTable> {
                [$(<$kind>::table(solves, most)),*].into_iter().flatten()
            }

            fn each(&self) -> impl Iterator<Item = &dyn Output> {
                [$(&self.$field as &dyn Output),*].into_iter()
            }
        }
    };
}

// Keys, tables and plots come in this order. That of the keys is part of the fingerprints of stored runs.
outputs! {
    errors: super::errors::ErrorOutput,
    probes: super::probes::ProbeOutput,
    far_field: super::far_field::FarFieldOutput,
    ports: super::ports::PortOutput,
    groups: super::groups::GroupOutput,
    power: super::power::PowerOutput,
    levels: super::levels::LevelOutput,
    fields: super::fields::FieldOutput,
}

impl Outputs {
    pub fn write(&self, writer: &mut CaseWriter) {
        writer.heading("[output]");
        self.each().for_each(|output| output.write(writer));
    }

    /// What writes the shapes of modes.
    pub fn shape_files<const D: usize>(
        &self,
        space: MeshSpace<D>,
        convention: Convention,
    ) -> Result<ShapeFiles<D>, InputError> {
        self.fields.shape_files(space, convention)
    }

    pub fn reference_pressure(&self) -> f64 {
        self.levels.reference_pressure
    }

    pub fn at_fault(&self, cause: &FormError) -> Option<&Origin> {
        self.each().find_map(|output| output.at_fault(cause))
    }

    pub fn pictures(&self, solves: &[SolveReport], folder: &Path) -> Vec<Figure> {
        self.each().flat_map(|output| output.pictures(solves, folder)).collect()
    }

    pub fn plots(&self, solves: &[SolveReport], unit: &str) -> Result<Vec<String>, PlotError> {
        let plots: Vec<_> = self.each().map(|output| output.plots(solves, unit)).collect::<Result<_, _>>()?;
        Ok(plots.concat())
    }

    /// Writes the tables that have rows, and returns the names of their files.
    pub fn write_csv(&self, folder: &Folder, solves: &[SolveReport]) -> Result<Vec<&'static str>, RunError> {
        self.each()
            .filter_map(|output| output.write_csv(folder, solves, self.reference_pressure()).transpose())
            .collect()
    }

    pub fn owns(&self, name: &str) -> bool {
        self.each().any(|output| output.owns(name))
    }

    pub fn obstacle(&self, out: &Path) -> Option<String> {
        self.each().find_map(|output| output.obstacle(out))
    }
}
