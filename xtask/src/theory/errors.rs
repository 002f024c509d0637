//! The errors of the elliptic projections and of the solutions, against the bounds of Section 4.

use anyhow::Result;
use helmdg::analysis::observed_order;
use helmdg_plot::{Axis, Dash, LinePlot, Marker, Series};

use super::math::projection::{Norms, Split, split};
use super::setting::{PAPER, Scheme, Setting, family_name};
use super::study::{Study, distinct, greatest, measure, show, with_values};
use crate::suite::{Claim, Picture, Section, Table, bounds};

/// Each norm's key, its name, and the order that the paper proves for the projection.
const NORMS: [(&str, &str, f64); 3] = [("energy", "energy", 1.0), ("l2", "L²", 2.0), ("flux", "flux", 1.0)];
const WAVE_NUMBERS: [f64; 2] = [5.0, 20.0];
const FIXED_KH: f64 = 1.0;

type Part = fn(&Split) -> Norms;

/// Solutions of one method, in order of m.
struct Curve<'a>(Vec<&'a (Setting, Split)>);

impl<'a> Curve<'a> {
    fn new(splits: &'a [(Setting, Split)], scheme: Scheme, test: impl Fn(&Setting) -> bool) -> Self {
        let mut points = Vec::from_iter(splits.iter().filter(|(setting, _)| setting.scheme == scheme && test(setting)));
        points.sort_by_key(|(setting, _)| setting.m);
        Self(points)
    }

    /// The points `[m, error]`, divided by the same norm of the exact solution.
    fn relative(&self, part: Part, norm: usize) -> Vec<[f64; 2]> {
        self.0.iter().map(|(setting, split)| [setting.m as f64, part(split)[norm] / split.exact[norm]]).collect()
    }

    /// The order in h between the two finest meshes.
    fn order(&self, part: Part, norm: usize) -> f64 {
        let [.., [m1, e1], [m2, e2]] = self.relative(part, norm)[..] else { return f64::NAN };
        observed_order((1.0 / m1, e1), (1.0 / m2, e2))
    }

    fn largest_ratio(&self, part: Part, bound: Part, norm: usize) -> f64 {
        greatest(self.0.iter().map(|(_, split)| part(split)[norm] / bound(split)[norm]))
    }
}

fn splits(study: &Study) -> Result<&[(Setting, Split)]> {
    if let Some(splits) = study.splits.get() {
        return Ok(splits);
    }
    let meshes = study.pick(&[4, 8, 16], &[4, 8, 16, 32, 64]);
    let sizes = meshes.iter().flat_map(|&m| [WAVE_NUMBERS[0], WAVE_NUMBERS[1], FIXED_KH * m as f64].map(|k| (k, m)));
    let splits = measure(sizes.flat_map(|(k, m)| PAPER.map(|scheme| Setting::linear(scheme, k, m))), split)?;
    Ok(study.splits.get_or_init(|| splits))
}

fn add_rows(section: &mut Section, splits: &[(Setting, Split)], parts: &[(&str, Part)]) {
    for (setting, split) in splits {
        let values = parts
            .iter()
            .flat_map(|(suffix, part)| NORMS.iter().map(move |norm| format!("{}{suffix}", norm.0)).zip(part(split)));
        section.rows.push(with_values(setting.row(section.name), values));
    }
}

fn at_wave_number(splits: &[(Setting, Split)], scheme: Scheme, k: f64) -> Curve<'_> {
    Curve::new(splits, scheme, |setting| setting.k == k)
}

/// An order says little until the finest mesh resolves the wave well.
fn is_resolved(curve: &Curve) -> bool {
    curve.0.iter().any(|(setting, _)| setting.kh() < 0.4)
}

pub fn projection(study: &Study, section: &mut Section) -> Result<()> {
    let splits = splits(study)?;
    let (error, bound): (Part, Part) = (|it| it.projection, |it| it.projection_bound);
    add_rows(section, splits, &[("", error), ("_bound", bound), ("_exact", |it| it.exact)]);
    section.paragraph(
        "The elliptic projection ũₕ of the exact solution solves the method's equations without their term −k²(u, v). Here u \
         is the radial solution of the paper's experiments, with degree 1 and the paper's penalties. The energy error is the \
         paper's ‖e‖₁,ₕ + √k‖e‖ on Γ, and the flux error is ‖σ − σ̃ₕ‖. Every bound is multiplied by ‖f‖ + ‖g‖, which the paper \
         leaves inside its constants. Its bound for #2 is on the sum of the energy and flux errors; each is compared with it.",
    );
    let mut pictures = Vec::new();
    let mut table =
        Table::new(["method", "norm", "proved order", "order, k = 5", "order, k = 20", "largest ratio to the bound"]);
    let mut orders = Claim::new(
        "The projections converge at the proved orders.",
        "each order between the two finest meshes is at least the proved one less 0.15; judged where the finest has kh < 0.4",
    );
    let mut no_pollution = Claim::new(
        "The projections have no pollution.",
        "at kh = 1, the relative energy error varies by less than a factor of 2 over all k",
    );
    for scheme in PAPER {
        let name = family_name(scheme.family);
        let mut plot =
            LinePlot::new(Axis::log("1/h"), Axis::log("relative error")).title(format!("Projection of {name}"));
        let curves = WAVE_NUMBERS.map(|k| at_wave_number(splits, scheme, k));
        for (norm, (_, label, proved)) in NORMS.into_iter().enumerate() {
            for ((curve, k), dash) in curves.iter().zip(WAVE_NUMBERS).zip([Dash::Solid, Dash::Dashed]) {
                let series = Series::new(format!("{label}, k = {k}"), curve.relative(error, norm));
                plot = plot.series(series.colour(norm).marker(Marker::nth(norm)).dash(dash));
                let order = curve.order(error, norm);
                orders.case(
                    format!("{name}, {label}, k = {k}: {order:.2}"),
                    is_resolved(curve).then_some(order > proved - 0.15),
                );
            }
            let [low, high] = curves.each_ref().map(|curve| format!("{:.2}", curve.order(error, norm)));
            let ratio = Curve::new(splits, scheme, |_| true).largest_ratio(error, bound, norm);
            table.push([name.into(), label.into(), proved.to_string(), low, high, format!("{ratio:.2e}")]);
        }
        pictures.push(Picture::svg(&scheme.family.to_string(), "Errors of the projection.", plot.slope(-2.0).svg()?));
        let fixed_kh = Curve::new(splits, scheme, |it| it.kh() == FIXED_KH).relative(error, 0);
        let [least, most] = bounds(fixed_kh.iter().map(|point| point[1]));
        no_pollution.case(format!("{name}: {least:.2} to {most:.2}"), most < 2.0 * least);
    }
    section.pictures(pictures);
    show(section, "Orders between the two finest meshes, and ratios over all runs.", table);
    [orders, no_pollution].into_iter().for_each(|claim| section.claim(claim));
    Ok(())
}

pub fn theorems(study: &Study, section: &mut Section) -> Result<()> {
    let splits = splits(study)?;
    let (total, pollution, term): (Part, Part, Part) = (|it| it.total, |it| it.pollution, |it| it.pollution_bound);
    let bound: Part = |it| std::array::from_fn(|norm| it.projection_bound[norm] + it.pollution_bound[norm]);
    add_rows(section, splits, &[("", total), ("_bound", bound), ("_pollution", pollution), ("_pollution_bound", term)]);
    section.paragraph(
        "The proofs split the error into that of the projection, u − ũₕ, and the pollution ũₕ − uₕ. Each theorem's bound is \
         the projection's bound plus a pollution term, which holds γ₁ or γ₂. With β = β₀/h both grow like 1/h², so \
         that term does not tend to 0 with h: the bounds are very loose. The runs and the norms are those of the projections.",
    );
    let mut table = Table::new([
        "method",
        "norm",
        "error ÷ bound",
        "pollution ÷ its term",
        "order of error",
        "order of pollution",
        "order of its term",
    ]);
    let mut constant = Claim::new(
        "The constant of the error theorems does not grow with k or 1/h.",
        "in each norm, the largest ratio of error to bound on the finest mesh is at most the largest on the others",
    );
    let mut sharp = Claim::new(
        "The pollution term of the bounds falls with h as fast as the pollution does.",
        "at k = 5 in the energy norm, the order of the term is within 0.5 of that of the pollution, given in brackets",
    );
    let mut grows = Claim::new(
        "At a fixed kh the pollution grows with k.",
        "at kh = 1, its relative energy norm rises from each k to the next; the first and the last are given",
    );
    let finest = distinct(splits.iter().map(|(setting, _)| setting.m)).pop();
    for scheme in PAPER {
        let name = family_name(scheme.family);
        let all = Curve::new(splits, scheme, |_| true);
        let low = at_wave_number(splits, scheme, WAVE_NUMBERS[0]);
        let [fine, coarse] = [true, false].map(|fine| Curve::new(splits, scheme, |it| (Some(it.m) == finest) == fine));
        for (norm, (_, label, _)) in NORMS.into_iter().enumerate() {
            let ratios =
                [(total, bound), (pollution, term)].map(|(a, b)| format!("{:.2e}", all.largest_ratio(a, b, norm)));
            let orders = [total, pollution, term].map(|part| format!("{:.2}", low.order(part, norm)));
            table.push([name.into(), label.into()].into_iter().chain(ratios).chain(orders));
            let [fine, coarse] = [&fine, &coarse].map(|curve| curve.largest_ratio(total, bound, norm));
            constant.case(format!("{name}, {label}: {fine:.1e} and {coarse:.1e}"), fine <= coarse);
        }
        let [of_term, measured] = [term, pollution].map(|part| low.order(part, 0));
        sharp.case(format!("{name}: {of_term:.2} ({measured:.2})"), (of_term - measured).abs() < 0.5);

        let fixed_kh = Curve::new(splits, scheme, |it| it.kh() == FIXED_KH);
        let sizes: Vec<f64> = fixed_kh.relative(pollution, 0).iter().map(|point| point[1]).collect();
        grows.case(
            format!("{name}: {:.2} to {:.2}", sizes[0], sizes[sizes.len() - 1]),
            sizes.is_sorted_by(|a, b| a < b),
        );
    }
    type Test = fn(&Setting) -> bool;
    let views: [(_, _, _, Test); 3] = [
        ("parts", "The error and its two parts.", "k = 20", |it| it.k == WAVE_NUMBERS[1]),
        ("bounds", "The same, with the two terms of the bound.", "k = 20", |it| it.k == WAVE_NUMBERS[1]),
        ("fixed-kh", "The parts at a fixed number of points per wavelength.", "kh = 1", |it| it.kh() == FIXED_KH),
    ];
    for (view, caption, fixed, test) in views {
        let picture = |scheme: Scheme| -> Result<Picture> {
            let plot = parts(&Curve::new(splits, scheme, test), view == "bounds");
            let plot = plot.title(format!("{}, {fixed}", family_name(scheme.family)));
            Ok(Picture::svg(&format!("{}-{view}", scheme.family), caption, plot.svg()?))
        };
        section.pictures([picture(PAPER[0])?, picture(PAPER[1])?]);
    }
    show(section, "The largest ratios over all runs, and orders in h between the two finest meshes at k = 5.", table);
    [constant, grows, sharp].into_iter().for_each(|claim| section.claim(claim));
    Ok(())
}

fn parts(curve: &Curve, with_bounds: bool) -> LinePlot {
    let series = |label: &str, part: Part, colour: usize| Series::new(label, curve.relative(part, 0)).colour(colour);
    let plot = LinePlot::new(Axis::log("1/h"), Axis::log("relative energy error"))
        .series(series("error", |it| it.total, 6).marker(Marker::Circle))
        .series(series("projection", |it| it.projection, 0).marker(Marker::Square))
        .series(series("pollution", |it| it.pollution, 1).marker(Marker::Triangle));
    if !with_bounds {
        return plot;
    }
    plot.series(series("projection's bound", |it| it.projection_bound, 0).dash(Dash::Dashed))
        .series(series("pollution term", |it| it.pollution_bound, 1).dash(Dash::Dashed))
}
