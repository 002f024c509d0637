//! Right-hand sides.

use crate::algebra::add_product;
use crate::error::FormError;
use crate::parallel::try_map;
use crate::physics::{Harmonic, Incident, IncidentView, SourceKind};
use crate::terms::{
    CellLoad, Known, LinkSide, Media, Wall, add_contrast_load, add_volume_load, integrate, point_loads,
};
use crate::unknowns::FaceForm;
use num_complex::Complex64;
use std::collections::HashMap;
use std::ops::Range;

/// The loads of this many cells are held at a time.
const BATCH_CELLS: usize = 1 << 13;

/// What some sources and the boundary values put on the right-hand side, and what a [`Recovery`](crate::Recovery)
/// needs to know of them.
#[derive(Debug, Clone)]
pub struct Load<const D: usize> {
    pub(crate) sources: Range<usize>,
    pub(crate) incident: Incident<D>,
    /// By cell.
    pub(crate) known: HashMap<usize, Known>,
}

impl<const D: usize> Load<D> {
    /// That of a right-hand side which the problem has no part in.
    pub(crate) fn foreign() -> Self {
        Self { sources: 0..0, incident: Incident::default(), known: HashMap::new() }
    }

    /// That of a harmonic which nothing scatters.
    pub(crate) fn unscattered(media: &Media<D>, sources: Range<usize>, phase: f64) -> Result<Self, FormError> {
        Ok(Self { incident: Self::incident(media, sources, phase)?, ..Self::foreign() })
    }

    fn incident(media: &Media<D>, sources: Range<usize>, phase: f64) -> Result<Incident<D>, FormError> {
        let harmonic = Harmonic { order: media.order, phase };
        let view = media.domain().axle.map_or(IncidentView::Plain, |axle| IncidentView::Harmonic(axle, harmonic));
        Ok(Incident { view, ..media.incident(sources)? })
    }

    /// Makes the load of each cell that has one, converts it in parallel, and then hands it to `add`. In a
    /// revolved problem it is that of the harmonic with this `phase`.
    pub(crate) fn by_cells<T: Send>(
        form: &FaceForm<D>,
        sources: Range<usize>,
        phase: f64,
        convert: impl Fn(usize, &CellLoad) -> Result<T, FormError> + Sync,
        mut add: impl FnMut(usize, T),
    ) -> Result<Self, FormError> {
        let media = &form.terms.media;
        let problem = media.scheme.problem();
        let sources = sources.start.min(problem.source_count())..sources.end.min(problem.source_count());
        form.terms.phases.check(media, sources.clone())?;
        let incident = Self::incident(media, sources.clone(), phase)?;
        let fixed = form.unknowns.fixed_values(&incident)?;
        let points = point_loads(media, sources.clone(), incident.harmonic())?;
        let is_volume = |&index: &usize| problem.sources[index].kind == SourceKind::Volume && media.order == 0;
        let volume_sources: Vec<usize> = sources.clone().filter(is_volume).collect();
        let mut cells: Vec<usize> = match problem.has_exact() || !volume_sources.is_empty() {
            true => (0..media.cells.len()).collect(),
            false => form.edge_cells.iter().chain(points.keys()).copied().collect(),
        };
        cells.sort_unstable();
        cells.dedup();

        let converted_load = |cell: usize| {
            let values =
                points.get(&cell).cloned().unwrap_or_else(|| vec![Complex64::ZERO; media.scheme.cell_size(cell)]);
            let mut load = CellLoad { values, ..CellLoad::default() };
            add_volume_load(media, cell, &volume_sources, &mut load.values)?;
            add_contrast_load(media, cell, &incident, &mut load.values)?;
            add_wall_loads(media, cell, &incident, &mut load.values)?;
            form.unknowns.add_known_part(cell, &incident, &fixed, &mut load)?;
            for link in form.terms.links.of_cell(cell) {
                load.links.push(link_load(media, link, &incident, &load.known)?);
            }
            Ok(if load.is_zero() { None } else { Some((convert(cell, &load)?, load.known)) })
        };
        let mut known = HashMap::new();
        for batch in cells.chunks(BATCH_CELLS) {
            for (&cell, load) in batch.iter().zip(try_map(batch.len(), |index| converted_load(batch[index]))?) {
                let Some((converted, cell_known)) = load else { continue };
                add(cell, converted);
                if !cell_known.is_empty() {
                    known.insert(cell, cell_known);
                }
            }
        }
        Ok(Self { sources, incident, known })
    }
}

/// ⟨h, v⟩.
fn add_wall_loads<const D: usize>(
    media: &Media<D>,
    cell: usize,
    incident: &Incident<D>,
    load: &mut [Complex64],
) -> Result<(), FormError> {
    for side in media.domain().walls(cell).filter(|side| !side.kind.is_fixed()) {
        let wall = Wall::new(media, side);
        if wall.is_driven(incident) {
            let rule = media.data_rule(cell, Some(side.local_face));
            let sampled = media.sample(cell, rule)?;
            integrate(load, rule, &sampled.weigh(&wall.load(&sampled, incident)?));
        }
    }
    Ok(())
}

/// A link acts on the total field, so what the unknowns lack of that goes to the right-hand side.
fn link_load<const D: usize>(
    media: &Media<D>,
    link: &LinkSide,
    incident: &Incident<D>,
    known: &Known,
) -> Result<Vec<Complex64>, FormError> {
    let mut load = vec![Complex64::ZERO; link.rows.nrows()];
    add_product(&mut load, link.rows.as_ref(), &known.lift.iter().map(|value| -value).collect::<Vec<_>>());
    if media.domain().problem.has_exact() || !incident.is_zero() {
        let sampled = media.sample(link.side.cell, media.scheme.face_rule(link.side.cell, link.side.local_face))?;
        let data = Wall::new(media, link.side).link_data(&sampled, incident)?;
        if !data.is_empty() {
            add_product(&mut load, link.functions.transpose(), &sampled.weigh(&data));
        }
    }
    Ok(load)
}
