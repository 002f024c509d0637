//! The discrete wave number against kh, the direction and the degree.

use std::f64::consts::TAU;
use std::fmt;

use anyhow::Result;
use helmdg::analysis::observed_order;
use helmdg::{Complex64, Error, dispersion};
use helmdg_plot::{Axis, LinePlot, Marker, Series};
use serde_json::json;

use super::setting::{FEM, SCHEMES, Scheme, UPWIND, number};
use super::study::{Study, distinct, greatest, measure, show, with_values};
use crate::suite::{Claim, Picture, Row, Section, Table};

/// The values of kh/p, from about 3 points per wavelength to 400.
const STEPS: [f64; 13] = [2.0, 1.75, 1.5, 1.25, 1.0, 0.75, 0.5, 0.375, 0.25, 0.125, 0.0625, 0.03125, 0.015625];
/// Errors below this are too close to rounding to be drawn, or to give an order.
const FLOOR: f64 = 1e-11;
/// The error for which the table gives the points per wavelength.
const TARGET: f64 = 1e-4;

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    /// Degrees from +x.
    Plane(u32),
    Space([i32; 3]),
}

/// An axis, the diagonal that cuts the boxes, and a direction across it.
const PLANE: [Direction; 3] = [Direction::Plane(0), Direction::Plane(45), Direction::Plane(135)];
const SPACE: [Direction; 3] = [Direction::Space([1, 0, 0]), Direction::Space([1, 1, 1]), Direction::Space([1, -1, 0])];

#[derive(Clone, Copy, PartialEq)]
struct Wave {
    scheme: Scheme,
    degree: usize,
    kh: f64,
    direction: Direction,
}

impl Wave {
    fn dimension(&self) -> usize {
        if matches!(self.direction, Direction::Plane(_)) { 2 } else { 3 }
    }

    /// None where the mesh is too coarse to carry the wave.
    fn ratio(&self) -> Result<Option<Complex64>> {
        let method = self.scheme.method(self.degree);
        let ratio = match self.direction {
            Direction::Plane(angle) => {
                let (sin, cos) = f64::from(angle).to_radians().sin_cos();
                dispersion(&method, self.kh, [cos, sin])
            }
            Direction::Space(direction) => dispersion(&method, self.kh, direction.map(f64::from)),
        };
        Ok(if matches!(ratio, Err(Error::NoWave { .. })) { None } else { Some(ratio?) })
    }

    fn row(&self, ratio: Complex64) -> Row {
        let direction = match self.direction {
            Direction::Plane(angle) => ("angle", json!(angle)),
            Direction::Space(direction) => ("direction", json!(direction)),
        };
        let values = [("kh", number(self.kh)), direction, ("ratio", json!([ratio.re, ratio.im]))];
        with_values(self.scheme.row("dispersion", self.dimension(), self.degree), values)
    }
}

impl fmt::Display for Wave {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}, {}D, degree {}, kh = {}", self.scheme, self.dimension(), self.degree, self.kh)
    }
}

fn waves(study: &Study) -> Vec<Wave> {
    let plane = study.pick(&[1, 2], &[1, 2, 3, 4, 6, 8]).iter().map(|&degree| (degree, PLANE));
    let mut waves = Vec::new();
    for (degree, directions) in plane.chain(study.pick(&[1], &[1, 2]).iter().map(|&degree| (degree, SPACE))) {
        // Finer meshes would leave a high degree with nothing but rounding errors.
        let steps = study.pick(&[1.0, 0.25, 0.125], &STEPS).iter().filter(|step| step.powi(2 * degree as i32) > 1e-8);
        for (scheme, step) in SCHEMES.into_iter().flat_map(|scheme| steps.clone().map(move |step| (scheme, step))) {
            waves.extend(directions.map(|direction| Wave { scheme, degree, kh: step * degree as f64, direction }));
        }
    }
    for (scheme, &degree) in SCHEMES.into_iter().flat_map(|it| study.pick(&[1], &[1, 3]).iter().map(move |p| (it, p))) {
        let angles = (0..=180).step_by(study.pick(&[45], &[5])[0]).map(Direction::Plane);
        waves.extend(angles.map(|direction| Wave { scheme, degree, kh: degree as f64, direction }));
    }
    distinct(waves)
}

struct Ratios(Vec<(Wave, Complex64)>);

impl Ratios {
    /// The points `[points per wavelength, |k_h/k − 1| in the worst of three directions]`, from coarse to fine.
    fn errors(&self, scheme: Scheme, dimension: usize, degree: usize) -> Vec<[f64; 2]> {
        let directions = if dimension == 2 { PLANE } else { SPACE };
        let wanted =
            |wave: &Wave| (wave.scheme, wave.degree) == (scheme, degree) && directions.contains(&wave.direction);
        let curve = || self.0.iter().filter(|(wave, _)| wanted(wave));
        let worst =
            |kh: f64| greatest(curve().filter(|(wave, _)| wave.kh == kh).map(|(_, ratio)| (ratio - 1.0).norm()));
        let is_complete = |kh: &f64| curve().filter(|(wave, _)| wave.kh == *kh).count() == directions.len();
        let khs = distinct(curve().map(|(wave, _)| wave.kh)).into_iter().filter(is_complete);
        let points = khs.map(|kh| [TAU * degree as f64 / kh, worst(kh)]);
        points.take_while(|point| point[1] > FLOOR).collect()
    }

    /// Each dimension and degree.
    fn sizes(&self) -> Vec<(usize, usize)> {
        distinct(self.0.iter().map(|(wave, _)| (wave.dimension(), wave.degree)))
    }

    fn table(&self, entry: impl Fn(&[[f64; 2]]) -> Option<String>) -> Table {
        let mut table =
            Table::new(["dimension".into(), "degree".into()].into_iter().chain(SCHEMES.map(|it| it.to_string())));
        for (dimension, degree) in self.sizes() {
            let entries = SCHEMES.map(|scheme| entry(&self.errors(scheme, dimension, degree)).unwrap_or("–".into()));
            table.push([dimension.to_string(), degree.to_string()].into_iter().chain(entries));
        }
        table
    }

    fn schemes_picture(&self, degree: usize) -> Result<Picture> {
        let mut plot = LinePlot::new(Axis::log("kh"), Axis::log("|kₕ/k − 1|")).title(format!("Degree {degree}"));
        for (i, scheme) in SCHEMES.into_iter().enumerate() {
            let points =
                self.errors(scheme, 2, degree).into_iter().map(|[points, error]| [TAU * degree as f64 / points, error]);
            plot = plot.series(Series::new(scheme.to_string(), points).marker(Marker::nth(i)));
        }
        Ok(Picture::svg(
            &format!("degree{degree}"),
            "The error of the wave number, in the worst direction.",
            plot.svg()?,
        ))
    }

    fn degrees_picture(&self, scheme: Scheme) -> Result<Picture> {
        let mut plot = LinePlot::new(Axis::log("points per wavelength, 2πp/(kh)"), Axis::log("|kₕ/k − 1|"));
        for (i, (_, degree)) in self.sizes().into_iter().filter(|size| size.0 == 2).enumerate() {
            plot = plot
                .series(Series::new(format!("degree {degree}"), self.errors(scheme, 2, degree)).marker(Marker::nth(i)));
        }
        let name = scheme.family.to_string();
        let plot = plot.title(scheme.to_string());
        Ok(Picture::svg(&name, "The same error at each degree.", plot.svg()?))
    }

    fn angle_pictures(&self, degree: usize) -> Result<[Picture; 2]> {
        let picture = |name: &str, axis: &str, caption: &str, part: fn(Complex64) -> f64| -> Result<Picture> {
            let mut plot = LinePlot::new(Axis::linear("angle from +x, degrees").range(0.0, 180.0), Axis::linear(axis));
            for scheme in SCHEMES {
                let wanted = |wave: &Wave| (wave.scheme, wave.degree, wave.kh) == (scheme, degree, degree as f64);
                let point = |(wave, ratio): &(Wave, Complex64)| match wave.direction {
                    Direction::Plane(angle) if wanted(wave) => Some([f64::from(angle), part(*ratio)]),
                    _ => None,
                };
                let mut points: Vec<[f64; 2]> = self.0.iter().filter_map(point).collect();
                points.sort_by(|a, b| a[0].total_cmp(&b[0]));
                plot = plot.series(Series::new(scheme.to_string(), points));
            }
            let plot = plot.title(format!("Degree {degree}, kh = {degree}"));
            Ok(Picture::svg(&format!("{name}-degree{degree}"), caption, plot.svg()?))
        };
        Ok([
            picture("phase", "Re kₕ/k − 1", "The error of the phase, against the direction.", |ratio| {
                ratio.re - 1.0
            })?,
            picture("damping", "Im kₕ/k", "The damping, against the direction.", |ratio| ratio.im)?,
        ])
    }
}

/// The order in kh between the two finest meshes.
fn order(errors: &[[f64; 2]]) -> Option<f64> {
    let &[.., [n1, e1], [n2, e2]] = errors else { return None };
    Some(observed_order((1.0 / n1, e1), (1.0 / n2, e2)))
}

/// The points per wavelength beyond which the error stays below the target, interpolated between two samples.
fn points_needed(errors: &[[f64; 2]]) -> Option<f64> {
    let pair = errors.windows(2).rfind(|pair| pair[0][1] > TARGET && pair[1][1] <= TARGET)?;
    Some(pair[0][0] * (pair[0][1] / TARGET).powf(1.0 / order(pair)?))
}

pub fn run(study: &Study, section: &mut Section) -> Result<()> {
    let results = measure(waves(study), Wave::ratio)?;
    let ratios = Ratios(results.iter().filter_map(|&(wave, ratio)| Some((wave, ratio?))).collect());
    section.rows.extend(ratios.0.iter().map(|(wave, ratio)| wave.row(*ratio)));
    section.paragraph(
        "On the unbounded mesh, exp(−ikₕ d·x) times a periodic function solves the discrete equations. Over a distance L such \
         a wave is wrong by about kL|kₕ/k − 1|: that is the pollution. A negative imaginary part of kₕ is damping. The worst \
         direction is the worst of three: along an axis, along the diagonal that cuts the boxes, and across it.",
    );
    let lost = Vec::from_iter(
        results.iter().filter(|(_, ratio)| ratio.is_none()).map(|(wave, _)| wave.kh / wave.degree as f64),
    );
    if !lost.is_empty() {
        section.paragraph(format!("In {} of {} runs no discrete wave resembles the true one, and there is no row. They have at most {:.1} points \
             per wavelength.", lost.len(), results.len(), greatest(lost.iter().map(|step| TAU / step))));
    }
    section.pictures([ratios.schemes_picture(1)?, ratios.schemes_picture(study.pick(&[2], &[3])[0])?]);
    section.pictures([ratios.degrees_picture(UPWIND[1])?, ratios.degrees_picture(FEM)?]);
    for &degree in study.pick(&[1], &[1, 3]) {
        section.pictures(ratios.angle_pictures(degree)?);
    }
    let needed = ratios.table(|errors| points_needed(errors).map(|points| format!("{points:.1}")));
    show(
        section,
        &format!("Points per wavelength for |kₕ/k − 1| = {TARGET:e}. A dash is outside the samples."),
        needed,
    );
    let orders = ratios.table(|errors| order(errors).map(|order| format!("{order:.1}")));
    show(section, &format!("The order in kh, between the two finest meshes whose error is above {FLOOR:e}."), orders);

    let mut higher = Claim::new(
        "With upwind penalties, LDG #2 gains an order over conforming elements.",
        "up to degree 4, its order less theirs is within 0.25 of 1",
    );
    for (dimension, degree) in ratios.sizes().into_iter().filter(|size| size.1 <= 4) {
        let [ldg, fem] = [UPWIND[1], FEM].map(|it| order(&ratios.errors(it, dimension, degree)).unwrap_or(f64::NAN));
        higher.case(format!("{dimension}D, degree {degree}: {:.2}", ldg - fem), (ldg - fem - 1.0).abs() < 0.25);
    }
    section.claim(higher);
    Ok(())
}
