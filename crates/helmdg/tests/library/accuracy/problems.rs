//! Families of problems with known solutions. Sizes, materials and tolerances are drawn at random.

use helmdg::fem_core::{Basis, Rules};
use helmdg::{
    Boundary, Complex64, Jet, Layer, Material, Mesh, PlaneWave, Problem, RadialBessel, Smooth, Solution, Source, Value,
};
use std::array::from_fn;
use std::f64::consts::{PI, TAU};

const I: Complex64 = Complex64::I;

type Truth<const D: usize> = Box<dyn Fn([f64; D]) -> Complex64 + Sync>;

/// A problem, its solution, and a tolerance that is within reach.
pub struct Known<const D: usize> {
    pub problem: Problem<D>,
    pub k: f64,
    pub tolerance: f64,
    pub truth: Truth<D>,
}

impl<const D: usize> Known<D> {
    /// The true relative L2 error, in the cells whose error is controlled.
    pub fn error(&self, solution: &Solution<D>) -> f64 {
        self.error_in_cells_of(solution, solution)
    }

    /// The same in the cells that a `search` on the same mesh controls. A solve without a tolerance controls none.
    pub fn error_in_cells_of(&self, search: &Solution<D>, solution: &Solution<D>) -> f64 {
        let (mesh, degree) = (solution.mesh(), solution.method().degree());
        let (rules, mut squares) = (Rules::new(mesh.clone(), Basis::orthonormal(degree)), [0.0; 2]);
        let rule = rules.cell(2 * degree + 4);
        for cell in (0..mesh.cell_count()).filter(|&cell| search.cell_error(cell).is_some()) {
            let (mapped, values) = (rule.on(cell), solution.field().values(cell, &rule.table));
            for ((&x, weight), value) in mapped.points.iter().zip(&mapped.weights).zip(values) {
                let truth = (self.truth)(x);
                squares = [squares[0] + weight * (truth - value).norm_sqr(), squares[1] + weight * truth.norm_sqr()];
            }
        }
        (squares[0] / squares[1]).sqrt()
    }
}

/// The name of a family, and what draws a member.
pub type Family<const D: usize> = (&'static str, fn(&mut Dice) -> Known<D>);

pub const PLANAR: [Family<2>; 11] = [
    ("plane waves", plane_waves),
    ("paper's solution", radial),
    ("graded medium", graded_medium),
    ("two-fluid duct", duct),
    ("closed room", closed_room),
    ("point source, layer", point_source),
    ("ring source, layer", ring_source),
    ("disk, layer", disk),
    ("coated disk, layer", coated_disk),
    ("duct mode, layer", duct_mode),
    ("weak corner", weak_corner),
];

pub const SOLID: [Family<3>; 5] = [
    ("plane waves", plane_waves),
    ("graded medium", graded_medium),
    ("two-fluid duct", duct),
    ("closed room", closed_room),
    ("duct mode, layer", duct_mode),
];

/// SplitMix64, so that a seed means the same problems everywhere.
pub struct Dice(pub u64);

impl Dice {
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mix = |bits: u64, shift: u32, factor: u64| (bits ^ (bits >> shift)).wrapping_mul(factor);
        let bits = mix(mix(mix(self.0, 30, 0xbf58_476d_1ce4_e5b9), 27, 0x94d0_49bb_1331_11eb), 31, 1);
        low + (high - low) * (bits as f64 / u64::MAX as f64)
    }

    pub fn count(&mut self, low: usize, high: usize) -> usize {
        self.between(low as f64, high as f64 + 0.999) as usize
    }

    /// From 1e-2 down to 1e-`digits`.
    pub fn tolerance(&mut self, digits: usize) -> f64 {
        1.0 / 10f64.powi(self.count(2, digits) as i32)
    }

    pub fn direction<const D: usize>(&mut self) -> [f64; D] {
        from_fn(|_| self.between(-1.0, 1.0))
    }
}

pub fn in_2d_or_3d<const D: usize, T>(planar: T, solid: T) -> T {
    if D == 2 { planar } else { solid }
}

pub fn hankel(n: i32, x: f64) -> Complex64 {
    Complex64::new(libm::jn(n, x), -libm::yn(n, x))
}

/// The unit box about the origin, with its vertices moved a little.
pub fn uneven_box<const D: usize>(cells: usize, dice: &mut Dice) -> Mesh<D> {
    let (seed, reach) = (dice.between(0.0, TAU), dice.between(0.0, 0.3) / (D * cells) as f64);
    let noise = |x: [f64; D], i: usize| {
        (seed + 91.7 * i as f64 + (0..D).map(|j| x[j] * (437.5 + 97.3 * j as f64)).sum::<f64>()).sin()
    };
    let mesh = Mesh::cuboid([-0.5; D], [0.5; D], [cells; D]).expect("the box is valid");
    mesh.curved(1, |x| from_fn(|i| x[i] + reach * noise(x, i))).expect("no cell folds")
}

pub fn manufactured<const D: usize>(
    problem: Problem<D>,
    k: f64,
    tolerance: f64,
    u: impl Smooth<D> + Copy + 'static,
) -> Known<D> {
    Known { problem: problem.exact(u), k, tolerance, truth: Box::new(move |x| u.jet(x).value) }
}

pub fn two_waves<const D: usize>(k: f64, dice: &mut Dice) -> impl Smooth<D> + Copy + use<D> {
    let [first, second] = [(); 2].map(|()| PlaneWave::new(k, dice.direction()).expect("the wave is valid"));
    let weight = dice.between(0.0, 1.0);
    move |x: [f64; D]| {
        let (a, b) = (first.jet(x), second.jet(x));
        let gradient = from_fn(|i| a.gradient[i] + weight * b.gradient[i]);
        Jet { value: a.value + weight * b.value, gradient, laplacian: a.laplacian + weight * b.laplacian }
    }
}

fn plane_waves<const D: usize>(dice: &mut Dice) -> Known<D> {
    let k = in_2d_or_3d::<D, _>(f64::min(dice.between(10.0, 260.0), 200.0), dice.between(3.0, 14.0));
    let cells = (k / in_2d_or_3d::<D, _>(dice.between(3.0, 9.0), dice.between(2.0, 4.0))).ceil().max(2.0) as usize;
    let problem = Problem::new(uneven_box(cells, dice));
    manufactured(problem, k, dice.tolerance(in_2d_or_3d::<D, _>(8, 6)), two_waves(k, dice))
}

fn radial(dice: &mut Dice) -> Known<2> {
    let k = f64::min(dice.between(1.0, 16.0).powi(2), 200.0);
    let problem = Problem::new(uneven_box(dice.count(6, 30), dice));
    manufactured(problem, k, dice.tolerance(8), RadialBessel::new(k).expect("k is positive"))
}

/// Curved cells, with a speed and a loss that vary.
fn graded_medium<const D: usize>(dice: &mut Dice) -> Known<D> {
    let k = in_2d_or_3d::<D, _>(dice.between(5.0, 50.0), dice.between(2.0, 6.0));
    let (contrast, loss) = (dice.between(-0.4, 0.6), dice.between(0.0, 0.05));
    let mesh = Mesh::cuboid([-0.5; D], [0.5; D], [in_2d_or_3d::<D, _>(dice.count(5, 12), 2); D]);
    let bend = |x: [f64; D]| from_fn(|i| x[i] + 0.08 * (2.0 * x[(i + 1) % D] + 0.4).sin());
    let mesh = mesh.and_then(|mesh| mesh.curved(3, bend)).expect("no cell folds");
    let lens = Value::at(move |x: [f64; D]| 1.0 + contrast * (-8.0 * x.iter().map(|x| x * x).sum::<f64>()).exp());
    let material = Material::default().speed(lens).loss(Value::at(move |x: [f64; D]| loss * (1.0 + x[0])));
    let tolerance = dice.tolerance(in_2d_or_3d::<D, _>(8, 4));
    manufactured(Problem::new(mesh).material(material), k, tolerance, two_waves(k, dice))
}

/// The box from 0 to 1 along x, with `across` boxes on each of its other sides, which are hard.
fn hard_duct<const D: usize>(along: usize, across: usize) -> Problem<D> {
    let width = across as f64 / along as f64;
    let mesh = Mesh::cuboid(
        [0.0; D],
        from_fn(|i| if i == 0 { 1.0 } else { width }),
        from_fn(|i| if i == 0 { along } else { across }),
    );
    let mesh = mesh.expect("the box is valid").with_cell_group("far half", |x| x[0] > 0.5);
    Problem::new(mesh).boundary(["ymin", "ymax", "zmin", "zmax"].into_iter().take(2 * D - 2), Boundary::hard())
}

/// A piston drives a wave through two fluids to an impedance.
fn duct<const D: usize>(dice: &mut Dice) -> Known<D> {
    let along = 2 * in_2d_or_3d::<D, _>(dice.count(8, 30), dice.count(4, 10));
    let k = along as f64 * in_2d_or_3d::<D, _>(dice.between(0.2, 3.0), dice.between(0.2, 1.5));
    let (speed, density, loss) = (dice.between(0.5, 3.0), dice.between(0.2, 8.0), dice.between(0.0, 0.03));
    let impedance = speed * density * Complex64::new(dice.between(0.5, 3.0), dice.between(-1.0, 1.0));
    let fluid = Material::default().regions(["far half"]).speed(speed).density(density).loss(loss);
    let problem = hard_duct(along, in_2d_or_3d::<D, _>(6, 2)).material(fluid);
    let problem =
        problem.boundary(["xmin"], Boundary::velocity(-1.0)).boundary(["xmax"], Boundary::impedance(impedance));
    // u and u′/ρ, carried from the far end towards the piston.
    let carry = |[u, flux]: [Complex64; 2], kappa: Complex64, density: f64, length: f64| {
        let (cos, sin) = ((kappa * length).cos(), (kappa * length).sin());
        [u * cos - flux * density / kappa * sin, flux * cos + u * kappa / density * sin]
    };
    let state = move |x: f64| {
        let far = carry([Complex64::ONE, -I * k / impedance], k / speed * (1.0 - I * loss), density, 1.0 - x.max(0.5));
        carry(far, k.into(), 1.0, 0.5 - x.min(0.5))
    };
    let amplitude = -I * k / state(0.0)[1];
    Known { problem, k, tolerance: dice.tolerance(8), truth: Box::new(move |x| amplitude * state(x[0])[0]) }
}

/// Lossless walls, so some resonance is near.
fn closed_room<const D: usize>(dice: &mut Dice) -> Known<D> {
    let k = in_2d_or_3d::<D, _>(dice.between(5.0, 60.0), dice.between(2.0, 9.0));
    let mesh = uneven_box(in_2d_or_3d::<D, _>(dice.count(6, 20), dice.count(2, 4)), dice);
    let others = ["xmax", "ymin", "ymax", "zmin", "zmax"].into_iter().take(2 * D - 1);
    let problem = Problem::new(mesh).boundary(["xmin"], Boundary::soft()).boundary(others, Boundary::hard());
    manufactured(problem, k, dice.tolerance(in_2d_or_3d::<D, _>(8, 5)), two_waves(k, dice))
}

fn open_square(dice: &mut Dice) -> Problem<2> {
    let (inside, across) = (dice.count(8, 14), dice.count(2, 4));
    let thickness = across as f64 / inside as f64;
    let mesh = Mesh::cuboid([-0.5 - thickness; 2], [0.5 + thickness; 2], [inside + 2 * across; 2]);
    Problem::new(mesh.expect("the box is valid")).layer(Layer::boxed(thickness))
}

fn point_source(dice: &mut Dice) -> Known<2> {
    let (k, at) = (dice.between(4.0, 50.0), dice.direction::<2>().map(|x| 0.4 * x));
    let problem = open_square(dice).source(Source::point(at, 4.0 * I));
    let truth = Box::new(move |[x, y]: [f64; 2]| hankel(0, k * f64::hypot(x - at[0], y - at[1])));
    Known { problem, k, tolerance: dice.tolerance(6), truth }
}

/// The source of χ(r) H₀(kr), where χ rises from 0 to 1 well inside the layer.
fn ring_source(dice: &mut Dice) -> Known<2> {
    let (k, width) = (dice.between(4.0, 50.0), dice.between(0.035, 0.045));
    let step = move |r: f64| (r - 0.25) / width;
    let f = move |[x, y]: [f64; 2]| {
        let r = x.hypot(y).max(0.01);
        let slope = (-step(r).powi(2)).exp() / (width * PI.sqrt());
        slope * ((2.0 * step(r) / width - 1.0 / r) * hankel(0, k * r) + 2.0 * k * hankel(1, k * r))
    };
    let truth = move |[x, y]: [f64; 2]| libm::erfc(-step(x.hypot(y))) / 2.0 * hankel(0, k * x.hypot(y).max(0.01));
    let problem = open_square(dice).source(Source::volume(Value::at(f)));
    Known { problem, k, tolerance: dice.tolerance(7), truth: Box::new(truth) }
}

/// The ring from radius 1 to 2.5 in five layers, with the unit circle as "obstacle" and the first layer as "coat".
pub fn ring(sectors: usize, order: usize) -> Mesh<2> {
    let (step, at) = (TAU / sectors as f64, |layer: usize, sector: usize| layer * sectors + sector % sectors);
    let grid = |rows: usize| (0..rows).flat_map(move |layer| (0..sectors).map(move |sector| (layer, sector)));
    let vertices = grid(6).map(|(l, s)| Complex64::from_polar(1.0 + 0.3 * l as f64, step * s as f64));
    let cells: Vec<usize> = grid(5)
        .flat_map(|(l, s)| [at(l, s), at(l + 1, s), at(l + 1, s + 1), at(l, s), at(l + 1, s + 1), at(l, s + 1)])
        .collect();
    let mesh = Mesh::new(vertices.map(|z| [z.re, z.im]).collect(), &cells).expect("the ring is valid");
    let mesh = mesh.with_face_group("obstacle", |[x, y]| x.hypot(y) < 1.0);
    // Spreads each chord evenly over its arc.
    let round = |[x, y]: [f64; 2]| {
        let middle = ((y.atan2(x) / step).floor() + 0.5) * step;
        let local = Complex64::new(x, y) * Complex64::cis(-middle);
        let angle = middle + local.im / local.re / (step / 2.0).tan() * step / 2.0;
        let moved = Complex64::from_polar(local.re / (step / 2.0).cos(), angle);
        [moved.re, moved.im]
    };
    mesh.with_cell_group("coat", |[x, y]| x.hypot(y) < 1.27).curved(order, round).expect("no cell folds")
}

/// A radial function a·Jₙ(kr) + b·Hₙ(kr), and its slope.
fn cylinder_wave(n: i32, k: f64, [a, b]: [Complex64; 2], r: f64) -> [Complex64; 2] {
    let wave = |n: i32| a * libm::jn(n, k * r) + b * hankel(n, k * r);
    [wave(n), k * (wave(n - 1) - wave(n + 1)) / 2.0]
}

/// The b of Jₙ + b·Hₙ whose value and slope at `r` are in the ratio of `state`.
fn scattered(n: i32, k: f64, r: f64, state: [Complex64; 2]) -> Complex64 {
    let misfit = |[u, slope]: [Complex64; 2]| u * state[1] - slope * state[0];
    let [regular, outgoing] = [[1.0, 0.0], [0.0, 1.0]].map(|mix| cylinder_wave(n, k, mix.map(Into::into), r));
    -misfit(regular) / misfit(outgoing)
}

/// A wave along x meets the unit disk, on which u and ∂u/∂r are in the ratio of `state`. The coat has this speed and density.
pub fn scatterer(mesh: Mesh<2>, k: f64, (wall, state): (Boundary<2>, [Complex64; 2]), coat: [f64; 2]) -> Known<2> {
    let inner_k = k / coat[0];
    let mode = |n: i32| {
        let inner = [Complex64::ONE, scattered(n, inner_k, 1.0, state)];
        let [u, slope] = cylinder_wave(n, inner_k, inner, 1.3);
        let outer = [Complex64::ONE, scattered(n, k, 1.3, [u, slope / coat[1]])];
        let weight = (-I).powi(n) * if n == 0 { 1.0 } else { 2.0 };
        let size = weight * cylinder_wave(n, k, outer, 1.3)[0] / u;
        (inner.map(|part| part * size), weight * outer[1])
    };
    let modes: Vec<_> = (0..(1.3 * k.max(inner_k)) as i32 + 22).map(mode).collect();
    let truth = move |[x, y]: [f64; 2]| {
        let (r, angle) = (x.hypot(y), y.atan2(x));
        let in_coat = r < 1.3 && coat != [1.0; 2];
        let term = |(n, &([a, b], outgoing)): (i32, &([Complex64; 2], Complex64))| {
            let radial = match in_coat {
                true => a * libm::jn(n, inner_k * r) + b * hankel(n, inner_k * r),
                false => outgoing * hankel(n, k * r),
            };
            radial * (f64::from(n) * angle).cos()
        };
        (0..).zip(&modes).map(term).sum::<Complex64>() + f64::from(!in_coat) * Complex64::cis(-k * x)
    };
    let material = Material::default().regions(["coat"]).speed(coat[0]).density(coat[1]);
    let problem = Problem::new(mesh).boundary(["obstacle"], wall).layer(Layer::radial(0.6));
    let problem = if coat == [1.0; 2] { problem } else { problem.material(material) };
    Known { problem: problem.source(Source::plane_wave([1.0, 0.0], 1.0)), k, tolerance: 1e-3, truth: Box::new(truth) }
}

pub fn disk(dice: &mut Dice) -> Known<2> {
    let k = dice.between(2.0, 20.0);
    let wall = match dice.count(0, 2) {
        0 => (Boundary::soft(), [Complex64::ZERO, Complex64::ONE]),
        1 => (Boundary::hard(), [Complex64::ONE, Complex64::ZERO]),
        _ => (Boundary::impedance(2.0), [Complex64::ONE, I * k / 2.0]),
    };
    Known { tolerance: dice.tolerance(7), ..scatterer(ring(dice.count(20, 36), 7), k, wall, [1.0; 2]) }
}

fn coated_disk(dice: &mut Dice) -> Known<2> {
    let (k, coat) = (dice.between(2.0, 12.0), [dice.between(0.6, 1.6), dice.between(0.4, 4.0)]);
    let wall = (Boundary::hard(), [Complex64::ONE, Complex64::ZERO]);
    Known { tolerance: dice.tolerance(7), ..scatterer(ring(dice.count(20, 36), 7), k, wall, coat) }
}

/// A mode that crosses a duct, and so meets the layer at its end at up to 70° from the normal.
pub fn slanted_mode<const D: usize>([along, across, in_layer]: [usize; 3], sine: f64) -> Known<D> {
    let crossing = PI * along as f64 / across as f64;
    let k = crossing / sine;
    let truth = move |x: [f64; D]| (crossing * x[1]).cos() * Complex64::cis(-k * (1.0 - sine * sine).sqrt() * x[0]);
    let problem = hard_duct(along, across).boundary(["xmin"], Boundary::dirichlet(Value::at(truth)));
    let problem = problem.layer(Layer::on_sides(in_layer as f64 / along as f64, ["xmax"]));
    Known { problem, k, tolerance: 1e-3, truth: Box::new(truth) }
}

fn duct_mode<const D: usize>(dice: &mut Dice) -> Known<D> {
    let planar = [dice.count(20, 50), dice.count(3, 8), dice.count(2, 8)];
    let cells = in_2d_or_3d::<D, _>(planar, [dice.count(8, 10), 2, dice.count(3, 5)]);
    let sine = dice.between(0.5, in_2d_or_3d::<D, _>(0.94, 0.8));
    Known { tolerance: dice.tolerance(in_2d_or_3d::<D, _>(8, 4)), ..slanted_mode(cells, sine) }
}

/// An L-shaped domain with a wave, plus `strength` times the singular solution J_⅔(kr) sin(⅔θ).
pub fn corner(cells: usize, k: f64, strength: f64) -> Known<2> {
    let square = Mesh::cuboid([-0.5; 2], [0.5; 2], [2 * cells; 2]).expect("the box is valid");
    let kept =
        (0..square.cell_count()).filter(|&cell| !matches!(square.cell_centre(cell), [x, y] if x > 0.0 && y < 0.0));
    let corners: Vec<usize> = kept.flat_map(|cell| square.cell_vertices(cell)).map(|&at| at as usize).collect();
    let mesh = Mesh::new((0..square.vertex_count()).map(|at| square.vertex(at)).collect(), &corners);
    let on_wall = |[x, y]: [f64; 2]| (x.abs() < 1e-9 && y < 0.0) || (y.abs() < 1e-9 && x > 0.0);
    let mesh = mesh.expect("the mesh is valid").with_face_group("walls", on_wall);
    let mesh = mesh.with_face_group("outside", |[x, y]| x.abs().max(y.abs()) > 0.499_999);
    let truth = move |[x, y]: [f64; 2]| {
        let (half, angle) = (k * x.hypot(y) / 2.0, (y.atan2(x) + 0.5).rem_euclid(TAU) - 0.5);
        let series =
            (1..40).rev().fold(1.0, |sum, m| 1.0 - sum * half * half / (f64::from(m) * (f64::from(m) + 2.0 / 3.0)));
        Complex64::cis(k * (0.6 * x - 0.8 * y)) + strength * half.powf(2.0 / 3.0) * series * (2.0 * angle / 3.0).sin()
    };
    let absorbing = Value::batch(move |samples, values| {
        for ((value, &x), normal) in values.iter_mut().zip(samples.points).zip(samples.normals) {
            let at = |step: f64| truth(from_fn(|i| x[i] + step * normal[i]));
            *value = (8.0 * (at(1e-4) - at(-1e-4)) - at(2e-4) + at(-2e-4)) / 12e-4 + I * k * at(0.0);
        }
    });
    let problem = Problem::new(mesh).boundary(["walls"], Boundary::dirichlet(Value::at(truth)));
    let problem = problem.boundary(["outside"], Boundary::absorbing(absorbing));
    Known { problem, k, tolerance: 1e-3, truth: Box::new(truth) }
}

/// The singular part is so weak that it surfaces only near the tolerance.
fn weak_corner(dice: &mut Dice) -> Known<2> {
    let tolerance = dice.tolerance(7);
    let strength = f64::min(tolerance * dice.between(10.0, 50.0).powi(2), 1.0);
    Known { tolerance, ..corner(dice.count(3, 6), dice.between(4.0, 16.0), strength) }
}
