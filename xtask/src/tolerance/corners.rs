//! Corners at the origin, or edges along z, with solutions made of the modes J_ν(kr) cos(νθ − φ).

use super::problems::{Dice, Known, in_2d_or_3d, manufactured};
use super::trial::Trial;
use helmdg::{Boundary, Complex64, Jet, Material, Mesh, Problem};
use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};

/// The thickness of the solids.
const HEIGHT: f64 = 0.5;

/// weight · J_order(kr) · cos(order·θ − phase)
#[derive(Clone, Copy)]
pub struct CornerMode {
    pub order: f64,
    pub phase: f64,
    pub weight: Complex64,
}

impl CornerMode {
    /// The value, and its derivatives along r and across it.
    pub fn at(&self, k: f64, r: f64, angle: f64) -> [Complex64; 3] {
        // The power series of J loses five digits at kr = 14.
        let half = k * r.max(1e-100) / 2.0;
        let mut term = half.powf(self.order) / libm::tgamma(self.order + 1.0);
        let mut bessel = 0.0;
        let mut slope = 0.0;
        for m in (0..(14.0 + 3.0 * half) as u32).map(f64::from) {
            bessel += term;
            slope += term * (self.order + 2.0 * m);
            term *= -half * half / ((m + 1.0) * (m + 1.0 + self.order));
        }
        let (sin, cos) = (self.order * angle - self.phase).sin_cos();
        let per_radius = k / (2.0 * half);
        [bessel * cos, per_radius * slope * cos, -per_radius * self.order * bessel * sin].map(|part| self.weight * part)
    }
}

/// The sum of the two `modes` at each angle, which runs once round from `cut`. In 3D it travels along the edge.
fn with_modes<const D: usize>(
    problem: Problem<D>,
    cut: f64,
    modes: impl Fn(f64) -> [CornerMode; 2] + Copy + Send + Sync + 'static,
    dice: &mut Dice,
) -> Known<D> {
    let k = in_2d_or_3d::<D, _>(dice.between(2.0, 14.0), dice.between(2.0, 5.0));
    let along = in_2d_or_3d::<D, _>(0.0, k * dice.between(0.2, 0.8));
    let across = (k * k - along * along).sqrt();
    let solution = move |x: [f64; D]| {
        let angle = (x[1].atan2(x[0]) - cut).rem_euclid(TAU) + cut;
        let [first, second] = modes(angle).map(|mode| mode.at(across, x[0].hypot(x[1]), angle));
        let [value, outward, around] = from_fn(|part| (first[part] + second[part]) * Complex64::cis(-along * x[D - 1]));
        let (sin, cos) = angle.sin_cos();
        let gradient = [outward * cos - around * sin, outward * sin + around * cos, -Complex64::I * along * value];
        Jet { value, gradient: from_fn(|axis| gradient[axis]), laplacian: -k * k * value }
    };
    let tolerance = in_2d_or_3d::<D, _>(dice.tolerance(7), [3e-3, 1e-3, 3e-4][dice.count(0, 2)]);
    manufactured(problem, k, tolerance, solution)
}

/// Triangles of unlike shapes about the origin, between rays at the `angles`. In 3D they are drawn out along z.
fn fan<const D: usize>(angles: &[f64], is_closed: bool, dice: &mut Dice) -> Mesh<D> {
    let mut rim = Vec::new();
    for ends in angles.windows(2) {
        let sectors = ((ends[1] - ends[0]) / 1.1).ceil();
        let angle = |step: f64| ends[0] + (ends[1] - ends[0]) * step / sectors;
        rim.push(Complex64::cis(ends[0]));
        for step in (1..sectors as u32).map(f64::from) {
            rim.push(Complex64::from_polar(dice.between(0.8, 1.0), angle(step + dice.between(-0.2, 0.2))));
        }
    }
    let sectors = rim.len();
    rim.extend(angles.last().filter(|_| !is_closed).map(|&angle| Complex64::cis(angle)));
    let cells: Vec<usize> = (0..sectors).flat_map(|sector| [rim.len(), sector, (sector + 1) % rim.len()]).collect();
    let vertices = rim.iter().map(|z| [z.re, z.im]).chain([[0.0; 2]]).collect();
    let coarse = Mesh::new(vertices, &cells).expect("the fan is valid");
    let levels = in_2d_or_3d::<D, _>(dice.count(1, 3), 1);
    drawn_out(&(0..levels).fold(coarse, |mesh, _| mesh.refined().expect("the mesh is small")))
}

/// The same triangles in 2D, and in 3D a layer of prisms on them, each cut into three tetrahedra.
fn drawn_out<const D: usize>(plane: &Mesh<2>) -> Mesh<D> {
    let count = plane.vertex_count();
    let lifted = |vertex: usize| {
        let [x, y] = plane.vertex(vertex % count);
        from_fn(|axis| [x, y, HEIGHT * (vertex / count) as f64][axis])
    };
    let mut cells = Vec::new();
    for cell in 0..plane.cell_count() {
        let prism: [usize; 6] = from_fn(|corner| plane.cell_vertices(cell)[corner % 3] as usize + corner / 3 * count);
        cells.extend(prism[..3 * (D - 1)].windows(D + 1).flatten());
    }
    Mesh::new((0..(D - 1) * count).map(lifted).collect(), &cells).expect("the prisms are valid")
}

fn is_on_ray<const D: usize>(x: [f64; D], angle: f64) -> bool {
    let turned = Complex64::new(x[0], x[1]) * Complex64::cis(-angle);
    turned.re > 0.0 && turned.im.abs() < 1e-12
}

/// Fluid from θ = 0 to `angle`, between two walls, each of which is soft or hard.
fn wedge<const D: usize>(angle: f64, is_closed: bool, is_soft: [bool; 2], dice: &mut Dice) -> Trial<D> {
    let mesh = fan::<D>(&[0.0, angle], is_closed, dice).with_face_group("first", |x| is_on_ray(x, 0.0));
    let mesh = mesh.with_face_group("second", |x| is_on_ray(x, angle));
    let [first, second] = is_soft.map(|is_soft| if is_soft { Boundary::soft() } else { Boundary::hard() });
    let problem = Problem::new(mesh).boundary(["first"], first);
    let problem = if angle < TAU { problem.boundary(["second"], second) } else { problem };
    let lowest = if is_soft[0] == is_soft[1] { 1.0 } else { 0.5 };
    let phase = if is_soft[0] { FRAC_PI_2 } else { 0.0 };
    let weights = [Complex64::ONE, Complex64::from_polar(dice.between(0.0, 3.0), dice.between(0.0, TAU))];
    let modes = from_fn(|n| CornerMode { order: (lowest + n as f64) * PI / angle, phase, weight: weights[n] });
    Trial::new(with_modes(problem, angle / 2.0 - PI, move |_| modes, dice))
}

fn reentrant_angle(dice: &mut Dice) -> f64 {
    dice.between(200.0, 345.0).to_radians()
}

pub fn hard<const D: usize>(dice: &mut Dice) -> Trial<D> {
    wedge(reentrant_angle(dice), false, [false; 2], dice)
}

pub fn soft<const D: usize>(dice: &mut Dice) -> Trial<D> {
    wedge(reentrant_angle(dice), false, [true; 2], dice)
}

/// A flat wall that turns from soft to hard.
pub fn junction(dice: &mut Dice) -> Trial<2> {
    wedge(PI, false, [true, false], dice)
}

/// The same at a corner, with ν from 3/4 down to 1/3.
pub fn mixed(dice: &mut Dice) -> Trial<2> {
    wedge(dice.between(120.0, 270.0).to_radians(), false, [true, false], dice)
}

/// A thin screen, soft or hard, of interior faces or with two sets of nodes.
pub fn tip<const D: usize>(dice: &mut Dice) -> Trial<D> {
    wedge(TAU, dice.count(0, 1) == 1, [dice.count(0, 1) == 1; 2], dice)
}

/// The quadrant |θ| < π/4 has the density ρ, and the same speed. A mode that is even in θ has a continuous value and
/// flux if ρ = −tan(νπ/4)/tan(3νπ/4), and an odd one if 1/ρ is that.
pub fn interface(dice: &mut Dice) -> Trial<2> {
    let order = dice.between(0.68, 0.9);
    let is_odd = dice.count(0, 1) == 1;
    let ratio = -(order * FRAC_PI_4).tan() / (3.0 * order * FRAC_PI_4).tan();
    let density = if is_odd { 1.0 / ratio } else { ratio };
    let mesh = fan(&[-FRAC_PI_4, FRAC_PI_4, TAU - FRAC_PI_4], true, dice);
    let mesh = mesh.with_cell_group("quadrant", |[x, y]| x > y.abs());
    let problem = Problem::new(mesh).material(Material::default().regions(["quadrant"]).density(density));
    let phase = if is_odd { FRAC_PI_2 } else { 0.0 };
    let outside = (order * FRAC_PI_4 - phase).cos() / (3.0 * order * FRAC_PI_4 + phase).cos();
    // J₀ has no flux through the interface.
    let smooth = CornerMode { order: 0.0, phase: 0.0, weight: Complex64::I * dice.between(0.0, 2.0) };
    let modes = move |angle: f64| match angle < FRAC_PI_4 {
        true => [CornerMode { order, phase, weight: Complex64::ONE }, smooth],
        false => [CornerMode { order, phase: phase + order * PI, weight: outside.into() }, smooth],
    };
    Trial::new(with_modes(problem, -FRAC_PI_4, modes, dice))
}
