//! The stability constant against kh: for the paper's case, at higher degree, and in 3D.

use anyhow::Result;
use helmdg::Family;
use helmdg_plot::{Axis, LinePlot, Series};

use super::math::constants::stability;
use super::setting::{FEM, PAPER, SCHEMES, Scheme, Setting, UPWIND, wave_numbers};
use super::study::{Study, distinct, greatest, measure, show, with_values};
use crate::suite::{Claim, Picture, Section, Table};

/// The limits, where little happens.
const SMALL_KH: [f64; 4] = [0.01, 0.03, 0.1, 0.3];
const LARGE_KH: [f64; 3] = [100.0, 300.0, 1000.0];
/// The values of k and m that the reference has.
const REFERENCE: [(f64, usize); 5] = [(1.0, 4), (10.0, 4), (10.0, 8), (30.0, 8), (1000.0, 4)];
/// The mesh on which k goes up to 60 in steps of ½.
const DENSE_MESH: usize = 6;

/// Settings with their constants, each curve in order of k.
pub struct Constants(pub Vec<(Setting, f64)>);

impl Constants {
    pub fn measure(settings: impl IntoIterator<Item = Setting>, section: &mut Section) -> Result<Self> {
        let results = measure(settings, stability)?;
        let row =
            |(setting, constant): &(Setting, f64)| with_values(setting.row("stability"), [("constant", *constant)]);
        section.rows.extend(results.iter().map(row));
        Ok(Self(results))
    }

    pub fn largest(&self, test: impl Fn(&Setting) -> bool) -> f64 {
        greatest(self.0.iter().filter(|(setting, _)| test(setting)).map(|&(_, constant)| constant))
    }

    fn against_kh(&self, test: impl Fn(&Setting) -> bool) -> Vec<[f64; 2]> {
        self.0
            .iter()
            .filter(|(setting, _)| test(setting))
            .map(|(setting, constant)| [setting.kh(), *constant])
            .collect()
    }

    /// Each degree and m.
    fn sizes(&self) -> Vec<(usize, usize)> {
        distinct(self.0.iter().map(|(setting, _)| (setting.degree, setting.m)))
    }

    fn schemes_picture(&self, (degree, m): (usize, usize)) -> Result<Picture> {
        let mut plot = plot(format!("{}D, degree {degree}, m = {m}", self.0[0].0.dimension));
        for scheme in SCHEMES {
            let points = self.against_kh(|it| (it.scheme, it.degree, it.m) == (scheme, degree, m));
            plot = plot.series(Series::new(scheme.to_string(), points));
        }
        Ok(Picture::svg(&format!("degree{degree}-m{m}"), "Every method on one mesh.", plot.svg()?))
    }

    fn meshes_picture(&self, scheme: Scheme) -> Result<Picture> {
        let mut plot = plot(scheme.to_string());
        for (_, m) in self.sizes() {
            plot = plot.series(Series::new(format!("m = {m}"), self.against_kh(|it| (it.scheme, it.m) == (scheme, m))));
        }
        let name = scheme.to_string().to_lowercase().replace(" #", "").replace(' ', "-");
        Ok(Picture::svg(&name, "One method on every mesh.", plot.svg()?))
    }

    fn report(&self, section: &mut Section) {
        let mut peaks = Table::new(["degree".into(), "m".into()].into_iter().chain(SCHEMES.map(|it| it.to_string())));
        for (degree, m) in self.sizes() {
            let peak =
                |scheme| format!("{:.3}", self.largest(|it| (it.scheme, it.degree, it.m) == (scheme, degree, m)));
            peaks.push([degree.to_string(), m.to_string()].into_iter().chain(SCHEMES.map(peak)));
        }
        show(section, "The largest constant observed, over all kh.", peaks);

        let mut bounded = Claim::new(
            "The constant of the LDG methods stays small, however coarse the mesh is for the wave.",
            "the largest constant is below 1",
        );
        for scheme in SCHEMES {
            let peak = self.largest(|it| it.scheme == scheme);
            bounded.case(format!("{scheme}: {peak:.2}"), (scheme.family != Family::Fem).then_some(peak < 1.0));
        }
        section.claim(bounded);

        let long_waves: (_, _, fn(&Setting) -> f64) =
            (0.01, "For long waves the constant tends to |Ω|/|Γ|.", |it| 0.5 / it.dimension as f64);
        for (kh, statement, limit) in [long_waves, (1e3, "For very short waves it tends to 1/k.", |it| 1.0 / it.k)] {
            let mut claim = Claim::new(
                statement,
                format!("at kh = {kh}, the largest relative distance from that limit is below 1%"),
            );
            for scheme in SCHEMES {
                let ends = self.0.iter().filter(|(it, _)| it.scheme == scheme && (it.kh() / kh - 1.0).abs() < 1e-9);
                let distance = greatest(ends.map(|(setting, constant)| (constant / limit(setting) - 1.0).abs()));
                claim.case(format!("{scheme}: {distance:.0e}"), distance < 0.01);
            }
            section.claim(claim);
        }
    }
}

fn plot(title: String) -> LinePlot {
    LinePlot::new(Axis::log("kh"), Axis::linear("stability constant")).title(title)
}

/// A curve for each scheme. Its samples are densest up to kh = 8p, where the mesh has waves of its own.
fn curves(study: &Study, dimension: usize, (degree, m): (usize, usize)) -> Vec<Setting> {
    let steps = [0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 4.5, 5.0, 5.5, 6.0, 7.0, 8.0, 10.0, 15.0];
    let khs = Vec::from_iter(study.pick(&[4.0], &steps).iter().map(|step| step * degree as f64));
    let khs = [study.pick(&SMALL_KH[..1], &SMALL_KH), &khs, study.pick(&LARGE_KH[2..], &LARGE_KH)].concat();
    let mut ks = Vec::from_iter(wave_numbers(&khs, m));
    if (dimension, degree) == (2, 1) {
        ks.extend(REFERENCE.iter().filter(|point| point.1 == m).map(|point| point.0));
        ks.extend((1..=120).filter(|_| m == DENSE_MESH).map(|halves| f64::from(halves) / 2.0));
    }
    ks.sort_by(f64::total_cmp);
    ks.dedup();
    SCHEMES
        .into_iter()
        .flat_map(|scheme| ks.iter().map(move |&k| Setting { scheme, dimension, degree, k, m }))
        .collect()
}

pub fn linear(study: &Study, section: &mut Section) -> Result<()> {
    let meshes = study.pick(&[2, 4, 8], &[2, 4, DENSE_MESH, 8, 16]);
    let constants = Constants::measure(meshes.iter().flat_map(|&m| curves(study, 2, (1, m))), section)?;
    section.paragraph(
        "The stability constant is k sup ‖uₕ‖/‖f‖ over all f, with g = 0: the largest singular value of the solution \
         operator. The paper proves that it is finite for both LDG methods at degree 1, whatever k, h and the penalties are.",
    );
    section.pictures([constants.schemes_picture((1, meshes[2]))?, constants.meshes_picture(FEM)?]);
    for [first, second] in [PAPER, UPWIND] {
        section.pictures([constants.meshes_picture(first)?, constants.meshes_picture(second)?]);
    }
    constants.report(section);
    Ok(())
}

pub fn higher_degree(study: &Study, section: &mut Section) -> Result<()> {
    section.paragraph("The paper's proofs are for degree 1 alone. This is the same constant at higher degree.");
    let sizes = study.pick(&[(3, 2)], &[(2, 2), (2, 4), (3, 2), (3, 4), (5, 2), (8, 2)]);
    beyond_the_paper(study, section, 2, sizes, study.pick(&[(3, 2)], &[(3, 4), (8, 2)]))
}

pub fn in_3d(study: &Study, section: &mut Section) -> Result<()> {
    section.paragraph(
        "The paper's experiments are in 2D alone. This is the same constant on the cube, with six tetrahedra to a box.",
    );
    let sizes = study.pick(&[(1, 2)], &[(1, 2), (1, 3), (2, 2)]);
    beyond_the_paper(study, section, 3, sizes, study.pick(&[(1, 2)], &[(1, 3), (2, 2)]))
}

/// Measures on these degrees and m, and draws some of them.
fn beyond_the_paper(
    study: &Study,
    section: &mut Section,
    dimension: usize,
    sizes: &[(usize, usize)],
    drawn: &[(usize, usize)],
) -> Result<()> {
    let constants = Constants::measure(sizes.iter().flat_map(|&size| curves(study, dimension, size)), section)?;
    section.pictures(drawn.iter().map(|&size| constants.schemes_picture(size)).collect::<Result<Vec<_>>>()?);
    constants.report(section);
    Ok(())
}
