//! From the outlooks of one setting's cells to the next setting.

use super::allot::{Allotment, Latitude, allot, lowest_degree};
use super::outlook::{Corner, Outlook, Roughness};
use super::points::{MarkedCells, add_source_fields};
use super::region::Region;
use super::setting::Setting;
use super::survey::Survey;
use crate::error::Error;
use crate::geometry::{cell_volume, distance};
use helmdg_ldg_forms::Method;
use helmdg_mesh::{Grading, Lineage, Mesh};
use rayon::prelude::*;
use std::array::from_fn;

/// No cell is made smaller than this share of its coordinates.
const SMALLEST: f64 = 1e-12;
/// The cell of a point source is made at most this share of the distance to the nearest probe.
const SOURCE_CELL: f64 = 0.45;
/// The bands beside a corner, over its strength times their rate to the power of their degree.
const BESIDE_CORNER: f64 = 0.15;

pub(super) struct Forecast<'a, const D: usize> {
    pub setting: &'a Setting<D>,
    pub outlooks: &'a [Outlook],
    pub region: &'a Region<D>,
    /// The largest probe over the field.
    pub probe_share: f64,
    pub survey: &'a Survey<D>,
    /// Whether degrees may fall, to make room for others.
    pub is_tight: bool,
}

/// A setting, with its forecast error.
pub(super) struct Proposal<const D: usize> {
    pub setting: Setting<D>,
    pub error: f64,
}

impl<const D: usize> Forecast<'_, D> {
    /// How each cell would be divided. This takes no mesh, so its size can be checked first.
    pub fn divisions(&self, target: f64, size: f64) -> Allotment {
        let mesh = self.setting.mesh();
        let latitude = |cell: usize| {
            let outlook = &self.outlooks[cell];
            let reach = mesh.cell_centre(cell).iter().fold(outlook.size, |reach, x| reach.max(x.abs()));
            let for_waves = (outlook.phase / Method::highest_degree(D) as f64).log2().max(0.0);
            let halvings = match outlook.corner {
                Some(_) => {
                    if D == 2 {
                        30.0
                    } else {
                        5.0
                    }
                }
                None => for_waves + if D == 2 { 2.0 } else { 1.0 },
            };
            let most_bisections = (D as f64 * halvings.min((outlook.size / reach / SMALLEST).log2())) as u8;
            Latitude { most_bisections, ..self.same_cell(cell) }
        };
        allot::<D>(self.outlooks, latitude, target, size)
    }

    /// Divides the cells, and then chooses the degrees of those that there are.
    pub fn proposal(&self, divisions: &Allotment, target: f64, size: f64) -> Result<Proposal<D>, Error> {
        let mut setting = self.setting.clone();
        if divisions.choices.iter().all(|choice| choice.bisections == 0) {
            setting.degrees = divisions.choices.iter().map(|choice| choice.degree).collect();
            return Ok(Proposal { setting, error: divisions.error });
        }
        let (times, gradings) = self.bisections(divisions);
        let lineage = setting.refine(&times, &gradings)?;
        let mut outlooks = inherited(self.setting, self.outlooks, &setting, &lineage);
        MarkedCells::new(&setting, self.region).mark(&mut outlooks, self.probe_share);
        let seen = |cell: usize| self.outlooks[lineage.parent(cell)].point_source.is_none();
        add_source_fields(&mut outlooks, &setting, self.region, &self.survey.near_field(), seen);
        let latitude = |cell: usize| match lineage.bisections(cell) {
            0 => self.same_cell(lineage.parent(cell)),
            _ => Latitude { lowest_degree: lowest_degree(D), degree_around: 0, most_bisections: 0 },
        };
        let Allotment { choices, error, .. } = allot::<D>(&outlooks, latitude, target.max(divisions.error), size);
        setting.degrees = choices.iter().map(|choice| choice.degree).collect();
        Ok(Proposal { setting, error })
    }

    fn same_cell(&self, cell: usize) -> Latitude {
        let degree = self.setting.degrees.get(cell).copied().filter(|_| !self.is_tight).unwrap_or_default();
        let lowest_degree = degree.max(lowest_degree(D));
        Latitude { lowest_degree, degree_around: if D == 2 { 6 } else { 3 }, most_bisections: 0 }
    }

    /// A cell at a corner is graded towards it, and any other is bisected as a whole.
    fn bisections(&self, divisions: &Allotment) -> (Vec<u8>, Vec<Grading>) {
        let by_vertex = self.setting.ridges_by_vertex();
        let mut times = Vec::new();
        let mut of_ridges = vec![0; self.setting.ridges.len()];
        for (cell, choice) in divisions.choices.iter().enumerate() {
            let is_corner = self.outlooks[cell].corner.is_some();
            times.push(if is_corner { 0 } else { choice.bisections });
            let ridges = self.setting.mesh().cell_vertices(cell).iter().filter_map(|at| by_vertex.get(at)).flatten();
            for &ridge in ridges.filter(|&&ridge| is_corner && self.setting.ridges[ridge].is_certain) {
                of_ridges[ridge] = choice.bisections.max(of_ridges[ridge]);
            }
        }
        let graded = self.setting.ridges.iter().zip(of_ridges).filter(|&(_, times)| times > 0);
        (times, graded.map(|(ridge, times)| Grading::edge(ridge.ends.map(|end| end as usize), times)).collect())
    }
}

/// Bisects the cells of point sources until no probe is in or beside them, and a moderate degree meets the `tolerance` in the
/// cells that count.
pub(super) fn grade_sources<const D: usize>(
    setting: &mut Setting<D>,
    outlooks: &mut Vec<Outlook>,
    region: &Region<D>,
    tolerance: f64,
) -> Result<(), Error> {
    // The error falls by size/(4·distance) with each degree, and bisection is dearer in 3D.
    let share = 4.0 * tolerance.powf(1.0 / (2 * D + 1) as f64);
    loop {
        let mesh = setting.mesh();
        let mut times = vec![0; mesh.cell_count()];
        for source in &region.sources {
            let greatest = (share * source.to_cells).min(share.min(SOURCE_CELL) * source.to_probe);
            let greatest = greatest.max(SMALLEST * distance(source.at, [0.0; D]));
            for place in mesh.locate(source.at) {
                times[place.cell] |= u8::from(mesh.cell_diameter(place.cell) > greatest);
            }
        }
        if !times.contains(&1) {
            return Ok(());
        }
        let before = setting.clone();
        let lineage = setting.refine(&times, &[])?;
        *outlooks = inherited(&before, outlooks, setting, &lineage);
    }
}

/// The outlooks of the cells of a `fine` setting, from those of the `coarse` one.
fn inherited<const D: usize>(
    coarse: &Setting<D>,
    outlooks: &[Outlook],
    fine: &Setting<D>,
    lineage: &Lineage<D>,
) -> Vec<Outlook> {
    let [old_ridges, new_ridges] = [coarse, fine].map(Setting::ridges_by_vertex);
    let child = |cell: usize| {
        let index = lineage.parent(cell);
        let parent = &outlooks[index];
        if lineage.bisections(cell) == 0 {
            return *parent;
        }
        let mesh = fine.mesh();
        let size = mesh.cell_diameter(cell) / parent.size;
        let part = cell_volume(mesh, cell) / cell_volume(coarse.mesh(), index);
        let roughness =
            |it: Roughness| Roughness { drift: it.drift * part * size, scatter: it.scatter * part * size.sqrt(), ..it };
        let mut child = Outlook {
            share: parent.share * part,
            drift_weight: parent.drift_weight * part,
            source_weight: parent.source_weight * part,
            roughness: parent.roughness.map(roughness),
            corner: None,
            ..parent.divided::<D>(size)
        };
        let Some(corner) = parent.corner else { return child };
        let shrink = size.powf(corner.exponent);
        let mut touched = mesh.cell_vertices(cell).iter().filter_map(|at| new_ridges.get(at)).flatten();
        if touched.any(|&ridge| fine.ridges[ridge].is_certain) {
            child.corner = Some(Corner { strength: corner.strength * shrink, echo: corner.echo * shrink, ..corner });
            return child;
        }
        let ridges = coarse.mesh().cell_vertices(index).iter().filter_map(|at| old_ridges.get(at)).flatten();
        let ridges = ridges.map(|&ridge| coarse.ridges[ridge]).filter(|ridge| ridge.is_certain);
        let gap = ridges.map(|ridge| gap(mesh, cell, ridge.ends)).fold(f64::INFINITY, f64::min);
        child.bands = child.bands.beside_singularity(BESIDE_CORNER * corner.strength * shrink, gap / child.size);
        child
    };
    (0..fine.mesh().cell_count()).into_par_iter().with_min_len(64).map(child).collect()
}

/// From the nearest vertex of a cell to the edge between two others, which may be the same.
fn gap<const D: usize>(mesh: &Mesh<D>, cell: usize, ends: [u32; 2]) -> f64 {
    let [from, to] = ends.map(|end| mesh.vertex(end as usize));
    let to_edge = |&vertex: &u32| {
        let x = mesh.vertex(vertex as usize);
        let along: f64 = (0..D).map(|i| (x[i] - from[i]) * (to[i] - from[i])).sum();
        let share = (along / distance(from, to).powi(2).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        distance(x, from_fn(|i| from[i] + share * (to[i] - from[i])))
    };
    mesh.cell_vertices(cell).iter().map(to_edge).fold(f64::INFINITY, f64::min)
}
