//! The sources one by one, as the engine counts them. An entry with a file or with `directions` makes many.

use std::path::Path;

use helmdg_ldg_forms::{Entry, FormError, Problem, Source};

use super::binder::Binder;
use super::sources::{SourceEntry, SourcePlace};
use super::space::MeshSpace;
use crate::input::{ProbeTable, quoted};
use crate::syntax::{Located, Origin, Result};

pub(crate) struct SourceList<'a> {
    entries: &'a [SourceEntry],
    sources: Vec<SingleSource>,
}

struct SingleSource {
    /// The index of its entry.
    entry: usize,
    /// Its position or direction, which a volume source lacks.
    vector: Option<Located<Vec<f64>>>,
}

impl<'a> SourceList<'a> {
    /// Reads the files of the `entries`.
    pub fn load<const D: usize>(
        entries: &'a [SourceEntry],
        space: MeshSpace<D>,
        warn: &mut dyn FnMut(String),
    ) -> Result<Self> {
        let mut sources = Vec::new();
        for (entry, SourceEntry { place, .. }) in entries.iter().enumerate() {
            let vectors = match place {
                SourcePlace::Point { at: vector } | SourcePlace::PlaneWave { direction: vector } => {
                    vec![vector.clone()]
                }
                SourcePlace::Points { file, key } => read_points(file, key, space, warn)?,
                SourcePlace::PlaneWaves { directions: Located { value: set, origin } } => {
                    let origin = |index| Origin { key: format!("{}[{index}]", origin.key), ..origin.clone() };
                    let vectors = set.vectors(space.dimension()).into_iter().enumerate();
                    vectors.map(|(index, value)| Located { value, origin: origin(index) }).collect()
                }
                SourcePlace::Volume => {
                    sources.push(SingleSource { entry, vector: None });
                    continue;
                }
            };
            sources.extend(vectors.into_iter().map(|vector| SingleSource { entry, vector: Some(vector) }));
        }
        Ok(Self { entries, sources })
    }

    pub fn count(&self) -> usize {
        self.sources.len()
    }

    pub fn plane_wave_count(&self) -> usize {
        self.sources.iter().filter(|source| source.vector.is_some() && !self.is_point(source)).count()
    }

    pub fn add_to<const D: usize>(&self, mut problem: Problem<D>, binder: Binder) -> Result<Problem<D>> {
        let strengths: Vec<_> = self.entries.iter().map(|entry| binder.value(&entry.strength.formula)).collect();
        let mesh = problem.mesh().clone();
        let space = MeshSpace { mesh: &mesh, revolution: problem.revolution() };
        for single in &self.sources {
            let strength = strengths[single.entry].clone();
            let source = match &single.vector {
                None => Source::volume(strength),
                Some(at) if self.is_point(single) => Source::point_in_space(inside(space, at)?, strength),
                Some(direction) => {
                    Source::plane_wave_in_space(space.vector(&direction.value, &direction.origin)?, strength)
                }
            };
            problem = problem.source(source);
        }
        Ok(problem)
    }

    /// The positions of the point sources, as they were given.
    pub fn points(&self) -> impl Iterator<Item = &[f64]> {
        self.sources
            .iter()
            .filter(|source| self.is_point(source))
            .filter_map(|source| Some(&source.vector.as_ref()?.value[..]))
    }

    fn is_point(&self, source: &SingleSource) -> bool {
        matches!(self.entries[source.entry].place, SourcePlace::Point { .. } | SourcePlace::Points { .. })
    }

    /// The place of the fault of the source with this `index`.
    pub fn at_fault(&self, index: usize, cause: &FormError) -> Option<&Origin> {
        let source = self.sources.get(index)?;
        let entry = &self.entries[source.entry];
        match entry.place {
            _ if cause.quantity().is_some() => Some(&entry.strength.origin),
            SourcePlace::Points { .. } | SourcePlace::PlaneWaves { .. } => source.vector.as_ref().map(|it| &it.origin),
            _ => Some(&entry.origin),
        }
    }

    /// A `text` of the engine, in which each `source[n]` has the name that the case knows it by.
    pub fn reword(&self, text: &str) -> String {
        const START: &str = "source[";
        let mut parts = text.split(START);
        let first = parts.next().unwrap_or_default().to_owned();
        parts.fold(first, |text, part| {
            let renamed = part.split_once(']').and_then(|(index, rest)| Some(self.name(index.parse().ok()?)? + rest));
            text + &renamed.unwrap_or_else(|| format!("{START}{part}"))
        })
    }

    fn name(&self, index: usize) -> Option<String> {
        let source = self.sources.get(index)?;
        let entry = Entry::Source(source.entry);
        Some(match (&self.entries[source.entry].place, &source.vector) {
            (SourcePlace::Points { .. }, Some(at)) => format!("{entry} ({})", at.origin.place),
            (SourcePlace::PlaneWaves { .. }, Some(direction)) => direction.origin.key.clone(),
            _ => entry.to_string(),
        })
    }
}

fn inside<const D: usize>(space: MeshSpace<D>, Located { value, origin }: &Located<Vec<f64>>) -> Result<[f64; 3]> {
    let at = space.vector(value, origin)?;
    if space.contains(at) { Ok(at) } else { Err(origin.error(space.outside(value) + "; move it, or check `scale`")) }
}

fn read_points<const D: usize>(
    file: &Path,
    key: &str,
    space: MeshSpace<D>,
    warn: &mut dyn FnMut(String),
) -> Result<Vec<Located<Vec<f64>>>> {
    let ProbeTable { probes, warnings, strength_title } = space.read_points(file)?;
    warnings.into_iter().for_each(&mut *warn);
    if let Some(title) = strength_title {
        warn(format!(
            "the column {} of {} is not used: all sources of {key} have their entry's `amplitude`; give each \
             amplitude an entry of its own",
            quoted(&title),
            file.display()
        ));
    }
    let origin = |place| Origin { key: key.to_owned(), place };
    Ok(probes.into_iter().map(|row| Located { value: row.at, origin: origin(row.place) }).collect())
}
