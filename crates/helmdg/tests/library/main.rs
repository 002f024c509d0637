//! The library against closed forms, the paper's assembled matrix and an independent program.

mod accuracy;
mod api;
mod degrees;
mod dispersion;
mod doubts;
mod ducts;
mod factors;
mod forms;
mod methods;
mod modes;
mod open_domains;
mod periodic;
mod power;
mod radiation;
mod refusals;
mod revolved;
mod sweeps;
mod trust;
mod walls;

use helmdg::{Complex64, Jet, Mesh, Method};
use std::f64::consts::TAU;

const I: Complex64 = Complex64::I;

/// Hₙ⁽²⁾.
fn hankel(n: i32, x: f64) -> Complex64 {
    Complex64::new(libm::jn(n, x), -libm::yn(n, x))
}

fn methods(degree: usize) -> [Method; 3] {
    [Method::ldg1(degree), Method::ldg2(degree), Method::fem(degree)]
}

fn unit_box<const D: usize>(m: usize) -> Mesh<D> {
    Mesh::cuboid([-0.5; D], [0.5; D], [m; D]).unwrap()
}

/// A box with curved cells, whose groups are kept.
fn bent_box<const D: usize>(m: usize, order: usize) -> Mesh<D> {
    unit_box(m).curved(order, |x| std::array::from_fn(|i| x[i] + 0.08 * (2.0 * x[(i + 1) % D] + 0.4).sin())).unwrap()
}

/// A box of straight cells, each vertex moved by up to a fifth of a cell.
fn perturbed_box<const D: usize>(m: usize, seed: f64) -> Mesh<D> {
    let noise = |x: [f64; D], i: usize| {
        (seed + 91.7 * i as f64 + (0..D).map(|j| x[j] * (437.5 + 97.3 * j as f64)).sum::<f64>()).sin()
    };
    unit_box(m).curved(1, |x| std::array::from_fn(|i| x[i] + 0.3 / D as f64 * noise(x, i) / m as f64)).unwrap()
}

/// The ring between two radii, with its inner circle as the group "obstacle".
fn ring(inner: f64, outer: f64, layers: usize, sectors: usize) -> Mesh<2> {
    let at = |layer: usize, sector: usize| layer * sectors + sector % sectors;
    let polar = |radius: f64, angle: f64| [radius * angle.cos(), radius * angle.sin()];
    let grid = |rows: usize| (0..rows).flat_map(move |layer| (0..sectors).map(move |sector| (layer, sector)));
    let vertices = grid(layers + 1)
        .map(|(l, s)| polar(inner + (outer - inner) * l as f64 / layers as f64, TAU * s as f64 / sectors as f64));
    let cells: Vec<usize> = grid(layers)
        .flat_map(|(l, s)| [at(l, s), at(l + 1, s), at(l + 1, s + 1), at(l, s), at(l + 1, s + 1), at(l, s + 1)])
        .collect();
    let step = TAU / sectors as f64;
    // Pushes each chord out onto its arc.
    let round =
        |[x, y]: [f64; 2]| [x, y].map(|c| c * (y.atan2(x).rem_euclid(step) - step / 2.0).cos() / (step / 2.0).cos());
    let mesh = Mesh::new(vertices.collect(), &cells).unwrap().with_face_group("obstacle", |[x, y]| x.hypot(y) < inner);
    mesh.curved(5, round).unwrap()
}

/// (c + d·x)^degree, with complex c and d.
fn polynomial<const D: usize>(degree: usize) -> impl Fn([f64; D]) -> Jet<D> + Copy {
    move |x| {
        let (slopes, n) = ([Complex64::new(0.5, 0.2), Complex64::new(-0.3, 0.4), 0.35.into()], degree as i32);
        let base = 1.0 - 0.2 * I + (0..D).map(|i| slopes[i] * x[i]).sum::<Complex64>();
        let gradient = std::array::from_fn(|i| f64::from(n) * base.powi(n - 1) * slopes[i]);
        let laplacian =
            f64::from(n * (n - 1)) * base.powi(n - 2) * (0..D).map(|i| slopes[i] * slopes[i]).sum::<Complex64>();
        Jet { value: base.powi(n), gradient, laplacian }
    }
}

#[track_caller]
fn assert_close(found: Complex64, expected: Complex64, tolerance: f64, what: impl std::fmt::Debug) {
    assert!(
        (found - expected).norm() < tolerance,
        "{what:?}: {found} for {expected}, off by {:e}",
        (found - expected).norm()
    );
}
