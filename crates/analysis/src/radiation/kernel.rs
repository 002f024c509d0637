//! What a unit monopole or dipole gives at a target.

use super::green::{self, GreenValue};
use super::phases::exponentials;
use super::ring::{Ring, RingMean, RingScratch};
use super::vector::{Vector, difference, dot, length};
use helmdg_fem_core::faer::Mat;
use num_complex::Complex64;
use std::f64::consts::{FRAC_PI_4, PI};

/// What a radiator's point stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Spread {
    /// A line along z, as in 2D.
    Line,
    /// Itself.
    Point,
    /// The ring about the x axis that has its y as radius. The angle θ runs from y towards z.
    Ring,
}

/// What a target is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// A unit vector d, for the far field. The kernel is a multiple of exp(iκ d·x).
    Direction,
    /// A point. The kernel is Green's function.
    Point,
}

/// The field of a unit source of −Δu − κ²u.
#[derive(Debug, Clone, Copy)]
pub struct WaveKernel {
    /// The wave number.
    pub kappa: Complex64,
    /// What the source is.
    pub spread: Spread,
    /// What its targets are.
    pub reach: Reach,
}

impl WaveKernel {
    /// The size of the field of a unit source: far away, or at this `distance`.
    pub fn size(&self, distance: f64) -> f64 {
        match (self.reach, self.spread) {
            (Reach::Direction, _) => self.factor().norm(),
            (Reach::Point, Spread::Line) => green::in_plane(self.kappa, distance).value.norm(),
            (Reach::Point, Spread::Point | Spread::Ring) => (self.kappa.im * distance).exp() / (4.0 * PI * distance),
        }
    }

    /// What [`matrices`](Self::matrices) leaves out.
    pub(super) fn factor(&self) -> Complex64 {
        match (self.reach, self.spread) {
            (Reach::Point, _) => Complex64::ONE,
            (Reach::Direction, Spread::Line) => Complex64::cis(-FRAC_PI_4) / (8.0 * PI * self.kappa).sqrt(),
            (Reach::Direction, Spread::Point | Spread::Ring) => (0.25 / PI).into(),
        }
    }

    /// A matrix for each of the azimuthal `orders`, with a column for each target. Each of the `points` has a row for the
    /// kernel, and then one for its derivative along each of its equally many `axes`.
    pub(super) fn matrices(
        &self,
        points: &[Vector],
        axes: &[Vector],
        orders: &[usize],
        targets: &[Vector],
    ) -> Vec<Mat<Complex64>> {
        let places = RadiatorPlaces { points, axes, dipoles: axes.len() / points.len() };
        let mut matrices = vec![Mat::zeros(points.len() + axes.len(), targets.len()); orders.len()];
        match (self.spread, self.reach) {
            (Spread::Ring, _) => self.fill_rings(places, orders, targets, &mut matrices),
            (_, Reach::Direction) => self.fill_plane_waves(places, targets, &mut matrices[0]),
            (_, Reach::Point) => self.fill_green(places, targets, &mut matrices[0]),
        }
        matrices
    }

    fn fill_plane_waves(&self, places: RadiatorPlaces<'_>, directions: &[Vector], matrix: &mut Mat<Complex64>) {
        let slope = Complex64::I * self.kappa;
        let mut lengths = Vec::new();
        let mut waves = Vec::new();
        for (column, &direction) in directions.iter().enumerate() {
            lengths.clear();
            lengths.extend(places.points.iter().map(|&point| dot(direction, point)));
            exponentials(self.kappa, &lengths, &mut waves);
            let rows = matrix.col_as_slice_mut(column);
            for (point, &wave) in waves.iter().enumerate() {
                let derivative = slope * wave;
                places.put(rows, point, wave, |axis| derivative * dot(direction, axis));
            }
        }
    }

    fn fill_green(&self, places: RadiatorPlaces<'_>, targets: &[Vector], matrix: &mut Mat<Complex64>) {
        let mut distances = Vec::new();
        let mut waves = Vec::new();
        for (column, &target) in targets.iter().enumerate() {
            distances.clear();
            distances.extend(places.points.iter().map(|&point| length(difference(point, target))));
            let rows = matrix.col_as_slice_mut(column);
            let put = |(point, green): (usize, GreenValue)| {
                let offset = difference(places.points[point], target);
                places.put(rows, point, green.value, |axis| green.slope * dot(offset, axis));
            };
            if self.spread == Spread::Line {
                distances.iter().map(|&distance| green::in_plane(self.kappa, distance)).enumerate().for_each(put);
            } else {
                green::in_space(self.kappa, &distances, &mut waves).enumerate().for_each(put);
            }
        }
    }

    fn fill_rings(
        &self,
        places: RadiatorPlaces<'_>,
        orders: &[usize],
        targets: &[Vector],
        matrices: &mut [Mat<Complex64>],
    ) {
        let mut scratch = RingScratch::default();
        let mut means = vec![RingMean::default(); orders.iter().max().map_or(0, |highest| highest + 1)];
        for (column, &[x, y, z]) in targets.iter().enumerate() {
            let target = Ring { axial: x, radius: y.hypot(z) };
            for (point, &[axial, radius, _]) in places.points.iter().enumerate() {
                let ring = Ring { axial, radius };
                match self.reach {
                    Reach::Direction => scratch.plane_wave_means(self.kappa, target, ring, &mut means),
                    Reach::Point => scratch.green_means(self.kappa, target, ring, &mut means),
                }
                for (matrix, &order) in matrices.iter_mut().zip(orders) {
                    let mean = means[order];
                    let derivative = |axis: Vector| mean.axial * axis[0] + mean.radial * axis[1];
                    places.put(matrix.col_as_slice_mut(column), point, mean.value, derivative);
                }
            }
        }
    }
}

#[derive(Clone, Copy)]
struct RadiatorPlaces<'a> {
    points: &'a [Vector],
    axes: &'a [Vector],
    /// At each point.
    dipoles: usize,
}

impl RadiatorPlaces<'_> {
    /// Writes the rows of one point.
    #[inline(always)]
    fn put(&self, rows: &mut [Complex64], point: usize, value: Complex64, derivative: impl Fn(Vector) -> Complex64) {
        let first = point * (1 + self.dipoles);
        rows[first] = value;
        for dipole in 0..self.dipoles {
            rows[first + 1 + dipole] = derivative(self.axes[point * self.dipoles + dipole]);
        }
    }
}
