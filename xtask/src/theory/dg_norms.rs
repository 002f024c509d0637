//! The DG norms of the solution for the worst data, against the bounds of the stability theorems.

use anyhow::Result;
use helmdg::Family;
use helmdg_plot::{Axis, Dash, LinePlot, Marker, Series};

use super::math::constants::{Bounded, DgNorms, dg_norms};
use super::setting::{PAPER, Penalties, Scheme, Setting, UPWIND, family_name, wave_numbers};
use super::study::{Study, distinct, greatest, measure, show, with_values};
use crate::suite::{Claim, Picture, Section, Table};

/// An estimate of the paper.
struct Estimate {
    name: &'static str,
    family: Family,
    of: fn(&DgNorms) -> Option<Bounded>,
}

const ESTIMATES: [Estimate; 3] = [
    Estimate { name: "#1, DG norm", family: Family::Ldg1, of: |norms| Some(norms.solution) },
    Estimate { name: "#1, flux", family: Family::Ldg1, of: |norms| norms.flux },
    Estimate { name: "#2, DG norm", family: Family::Ldg2, of: |norms| Some(norms.solution) },
];

fn settings(study: &Study) -> Vec<Setting> {
    let khs = study.pick(&[0.01, 1.0, 1000.0], &[0.01, 0.1, 0.3, 1.0, 2.0, 4.0, 10.0, 100.0, 1000.0]);
    let extremes = [1e-3, 1e3].into_iter().flat_map(|beta| [(beta, 1e-3), (beta, 1e3)]).chain([(1.0, 1.0)]);
    let extremes = extremes.flat_map(|(beta, delta)| PAPER.map(|it| Scheme::scaled(it.family, beta, delta)));
    let named = [PAPER, UPWIND].concat();
    let extremes = Vec::from_iter(extremes);
    let mut sizes = vec![(2, 1, 2, &named[..]), (2, 1, 4, &named), (2, 1, 2, &extremes), (2, 2, 2, &named)];
    let larger = [(2, 1, 8), (2, 1, 16), (2, 3, 2), (2, 5, 2), (3, 1, 2)].map(|(d, p, m)| (d, p, m, &named[..]));
    sizes.extend(study.pick(&[], &larger));
    sizes.extend(study.pick(&[], &[(2, 1, 4, &extremes[..])]));
    let mut settings = Vec::new();
    for (dimension, degree, m, schemes) in sizes {
        for &scheme in schemes {
            settings.extend(wave_numbers(khs, m).map(|k| Setting { scheme, dimension, degree, k, m }));
        }
    }
    settings
}

pub fn run(study: &Study, section: &mut Section) -> Result<()> {
    let results = measure(settings(study), dg_norms)?;
    for (setting, DgNorms { gamma, solution, flux }) in &results {
        let flux = flux.iter().flat_map(|flux| [("flux", flux.norm), ("flux_bound", flux.bound)]);
        let values = [("gamma", *gamma), ("norm", solution.norm), ("bound", solution.bound)];
        section.rows.push(with_values(setting.row("dg-norms"), values.into_iter().chain(flux)));
    }
    section.paragraph(
        "The theorems bound the DG norm of the solution by Cγ(‖f‖ + ‖g‖)/k, with γ₁ for LDG #1 and γ₂ for LDG #2. For #1, \
         ‖σₕ‖ has its own bound, larger by the factor 1 + (δ + 1/k)/h. Each norm here is the supremum over all f and g with \
         ‖f‖ + ‖g‖ = 1, so its ratio to the bound is the least C that would do for that setting.",
    );
    section.pictures([picture(&results, PAPER[0])?, picture(&results, PAPER[1])?]);

    let mut table = Table::new(["estimate", "settings", "largest norm", "largest ratio", "at"]);
    let mut refinement = Claim::new(
        "The constant C of the stability theorems does not grow as the mesh is refined.",
        "at degree 1 in 2D, the largest ratio on each mesh is at most that on the mesh before",
    );
    let mut short_waves = Claim::new(
        "Nor does it grow with k.",
        "the largest ratio with kh ≥ 100 is at most the largest with a smaller kh, which is given in brackets",
    );
    for estimate in ESTIMATES {
        let of_family = results.iter().filter(|(setting, _)| setting.scheme.family == estimate.family);
        let all: Vec<_> = of_family.filter_map(|(setting, norms)| Some((setting, (estimate.of)(norms)?))).collect();
        let largest = |test: &dyn Fn(&Setting) -> bool| {
            greatest(all.iter().filter(|(setting, _)| test(setting)).map(|(_, it)| it.norm / it.bound))
        };
        for name in distinct(all.iter().map(|(setting, _)| kind(setting))) {
            let ratio = largest(&|it| kind(it) == name);
            let of_kind = all.iter().filter(|it| kind(it.0) == name);
            let norm = greatest(of_kind.clone().map(|(_, it)| it.norm));
            let at =
                of_kind.filter(|(_, it)| it.norm / it.bound == ratio).map(|(setting, _)| setting.to_string()).next();
            table.push([
                estimate.name.into(),
                name.into(),
                format!("{norm:.2e}"),
                format!("{ratio:.2e}"),
                at.unwrap_or_default(),
            ]);
        }
        let named = all.iter().filter(|it| kind(it.0) == NAMED);
        let on_mesh = |m| largest(&|it| kind(it) == NAMED && it.m == m);
        let ratios: Vec<f64> = distinct(named.map(|(setting, _)| setting.m)).into_iter().map(on_mesh).collect();
        let listed = ratios.iter().map(|ratio| format!("{ratio:.1e}")).collect::<Vec<_>>().join(", ");
        refinement.case(format!("{}: {listed}", estimate.name), ratios.is_sorted_by(|a, b| a >= b));
        let [short, long] = [true, false].map(|short| largest(&|it| (it.kh() >= 100.0) == short));
        short_waves.case(format!("{}: {short:.1e} ({long:.1e})", estimate.name), short <= long);
    }
    show(section, "The largest observed ratios of norm to bound. The theorems do not cover higher degree.", table);
    [refinement, short_waves].into_iter().for_each(|claim| section.claim(claim));
    Ok(())
}

const NAMED: &str = "paper and upwind";

fn kind(setting: &Setting) -> &'static str {
    match (setting.dimension, setting.degree, setting.scheme.penalties) {
        (3, ..) => "3D",
        (_, 2.., _) => "higher degree",
        (.., Penalties::Scaled { .. }) => "six decades of penalties",
        _ => NAMED,
    }
}

fn picture(results: &[(Setting, DgNorms)], scheme: Scheme) -> Result<Picture> {
    let drawn = || results.iter().filter(|(setting, _)| setting.scheme == scheme && kind(setting) == NAMED);
    let mut plot = LinePlot::new(Axis::log("kh"), Axis::log("DG norm for the worst data"))
        .title(format!("{}, the paper's penalties", family_name(scheme.family)));
    for (i, m) in distinct(drawn().map(|(setting, _)| setting.m)).into_iter().enumerate() {
        let curve = |value: fn(&Bounded) -> f64| {
            drawn()
                .filter(move |(setting, _)| setting.m == m)
                .map(move |(setting, norms)| [setting.kh(), value(&norms.solution)])
        };
        plot = plot.series(Series::new(format!("m = {m}"), curve(|it| it.norm)).colour(i).marker(Marker::nth(i)));
        plot = plot.series(Series::new("", curve(|it| it.bound)).colour(i).dash(Dash::Dashed));
    }
    Ok(Picture::svg(&scheme.family.to_string(), "The norm, and dashed its bound γ/k.", plot.svg()?))
}
