//! A point source beside a thin screen, which is the half-line x = 0, y < 0.

use super::problems::{Dice, Known, hankel};
use super::trial::Trial;
use helmdg::fem_core::Quadrature;
use helmdg::{Boundary, Complex64, Layer, Mesh, Problem, Source};
use std::f64::consts::PI;

/// Macdonald's solution for a unit source: U(θ − θ₀) ± U(θ + θ₀), with angles from the screen, and + if it is hard.
///
/// U(φ) = −(i/8) H₀(kR) + (1/4π) ∫ exp(−ikR cosh t) dt, from 0 to where R sinh t = 2√(rr₀) cos(φ/2). R is the distance
/// from the source, or from its image.
pub fn diffracted(k: f64, source: [f64; 2], is_soft: bool) -> impl Fn([f64; 2]) -> Complex64 + Sync {
    let gauss = Quadrature::<2>::face(2, 31);
    let polar = |[x, y]: [f64; 2]| (x.hypot(y), x.atan2(y) + PI);
    let (source_radius, source_angle) = polar(source);
    move |x| {
        let (radius, angle) = polar(x);
        let wave = |turn: f64| {
            let mean = 2.0 * (radius * source_radius).sqrt();
            let distance = (radius - source_radius).hypot(mean * (turn / 2.0).sin());
            let reach = mean * (turn / 2.0).cos();
            let end = (reach / distance).asinh();
            // Each panel spans at most 12 radians of phase.
            let panels = (end.abs() * (4.0 + k * reach.abs()) / 12.0).ceil().max(1.0);
            let mut sum = Complex64::ZERO;
            for panel in (0..panels as u32).map(f64::from) {
                for ([along, _], weight) in gauss.points.iter().zip(&gauss.weights) {
                    sum += weight * Complex64::cis(-k * distance * (end * (panel + along) / panels).cosh());
                }
            }
            sum * end / (4.0 * PI * panels) - Complex64::I / 8.0 * hankel(0, k * distance)
        };
        wave(angle - source_angle) + wave(angle + source_angle) * if is_soft { -1.0 } else { 1.0 }
    }
}

/// The screen runs on through the layer, and all probes are in its shadow.
pub fn shadow(dice: &mut Dice) -> Trial<2> {
    let half = dice.count(4, 6);
    let thickness = 1.0 / half as f64;
    let mesh = Mesh::cuboid([-0.5 - thickness; 2], [0.5 + thickness; 2], [2 * half + 4; 2]).expect("the box is valid");
    let mesh = mesh.with_face_group("screen", |[x, y]| x.abs() < 1e-9 && y < 0.0);
    let k = dice.between(5.0, 25.0);
    let source = [dice.between(-0.4, -0.2), dice.between(-0.35, -0.1)];
    let is_soft = dice.count(0, 2) == 0;
    let problem = Problem::new(mesh).boundary(["screen"], if is_soft { Boundary::soft() } else { Boundary::hard() });
    let problem = problem.layer(Layer::boxed(thickness)).source(Source::point(source, 1.0));
    let probes = (0..4).map(|_| [dice.between(0.03, 0.45), dice.between(-0.45, -0.1)]).collect();
    let truth = Box::new(diffracted(k, source, is_soft));
    Trial::new(Known { problem, k, tolerance: dice.tolerance(6), truth }).with_probes(probes)
}
