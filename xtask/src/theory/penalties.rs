//! The stability constant against the penalties β = β₀/h and δ = δ₀h.

use anyhow::Result;
use helmdg::Family;
use helmdg_plot::{Axis, LinePlot, Marker, Series};

use super::setting::{Scheme, Setting, family_name, wave_numbers};
use super::stability::Constants;
use super::study::{Study, show};
use crate::suite::{Claim, Picture, Section, Table};

const DECADES: [f64; 7] = [1e-3, 1e-2, 0.1, 1.0, 10.0, 100.0, 1e3];
const CORNERS: [f64; 2] = [1e-3, 1e3];
const LDG: [Family; 2] = [Family::Ldg1, Family::Ldg2];

/// A mesh and a degree, and the values that β₀ and δ₀ each take there.
struct Grid<'a> {
    dimension: usize,
    degree: usize,
    m: usize,
    factors: &'a [f64],
}

impl Grid<'_> {
    fn settings(&self, study: &Study, scheme: Scheme) -> Vec<Setting> {
        let Self { dimension, degree, m, .. } = *self;
        let steps = study.pick(&[4.0], &[0.5, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0]).iter().map(|step| step * degree as f64);
        let khs: Vec<f64> = [0.01].into_iter().chain(steps).chain([1000.0]).collect();
        wave_numbers(&khs, m).map(|k| Setting { scheme, dimension, degree, k, m }).collect()
    }

    fn schemes(&self, family: Family) -> impl Iterator<Item = Scheme> {
        self.factors
            .iter()
            .flat_map(move |&beta| self.factors.iter().map(move |&delta| Scheme::scaled(family, beta, delta)))
    }

    fn peak(&self, constants: &Constants, scheme: Scheme) -> f64 {
        constants.largest(|it| (it.scheme, it.dimension, it.degree) == (scheme, self.dimension, self.degree))
    }

    fn picture(&self, constants: &Constants, family: Family) -> Result<Picture> {
        let mut plot = LinePlot::new(Axis::log("β₀"), Axis::log("largest stability constant")).title(format!(
            "{}, degree {}, m = {}",
            family_name(family),
            self.degree,
            self.m
        ));
        for (i, &delta) in self.factors.iter().enumerate() {
            let points =
                self.factors.iter().map(|&beta| [beta, self.peak(constants, Scheme::scaled(family, beta, delta))]);
            plot = plot.series(Series::new(format!("δ₀ = {delta}"), points).marker(Marker::nth(i)));
        }
        Ok(Picture::svg(&family.to_string(), "The largest constant over kh from 0.01 to 1000.", plot.svg()?))
    }
}

pub fn run(study: &Study, section: &mut Section) -> Result<()> {
    let grids = [
        Grid { dimension: 2, degree: 1, m: 4, factors: study.pick(&CORNERS, &DECADES) },
        Grid { dimension: 2, degree: 3, m: 2, factors: &[1e-3, 1.0, 1e3] },
        Grid { dimension: 3, degree: 1, m: 2, factors: &[1e-3, 1.0, 1e3] },
    ];
    let grids = study.pick(&grids[..1], &grids);
    let settings_of = |grid: &Grid| -> Vec<Setting> {
        LDG.into_iter()
            .flat_map(|family| grid.schemes(family))
            .flat_map(|scheme| grid.settings(study, scheme))
            .collect()
    };
    let constants = Constants::measure(grids.iter().flat_map(settings_of), section)?;
    section.paragraph(
        "Here β = β₀/h and δ = δ₀h, with each factor from 0.001 to 1000. The theorems hold for all positive penalties, but \
         their γ₁ and γ₂ grow without bound towards the extremes. A small constant does not mean a small error: \
         large penalties damp the wave.",
    );
    section.pictures([grids[0].picture(&constants, LDG[0])?, grids[0].picture(&constants, LDG[1])?]);

    let mut table = Table::new(["dimension", "degree", "m", "least with", "constant", "greatest with", "constant"]);
    let mut uniform = Claim::new(
        "The size of the constant hardly depends on the penalties.",
        "over the penalties, the largest constant over kh varies by less than a factor of 10",
    );
    for (grid, family) in grids.iter().flat_map(|grid| LDG.map(|family| (grid, family))) {
        let mut peaks: Vec<_> = grid.schemes(family).map(|scheme| (scheme, grid.peak(&constants, scheme))).collect();
        // Rounded, so that ties do not depend on the last digits.
        peaks.sort_by_key(|(_, peak)| (peak * 1e3).round() as u64);
        let ends = [peaks[0], peaks[peaks.len() - 1]];
        let cells = ends.into_iter().flat_map(|(scheme, peak)| [scheme.to_string(), format!("{peak:.3}")]);
        table.push([grid.dimension, grid.degree, grid.m].map(|size| size.to_string()).into_iter().chain(cells));
        let spread = ends[1].1 / ends[0].1;
        uniform.case(
            format!("{}, {}D, degree {}: {spread:.1}", family_name(family), grid.dimension, grid.degree),
            spread < 10.0,
        );
    }
    show(section, "The largest constant over kh.", table);
    section.claim(uniform);
    Ok(())
}
