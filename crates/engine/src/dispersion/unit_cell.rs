//! The equations of one square or cube of the unbounded box mesh.

use crate::error::Error;
use faer::linalg::solvers::Solve;
use faer::{Col, Mat};
use helmdg_ldg_forms::{CellBlocks, Discretisation, Method, Problem, Scheme, Source, Value};
use helmdg_mesh::Mesh;
use num_complex::Complex64;
use std::collections::HashMap;
use std::sync::Arc;

/// The matrix is bordered by the loads of f = −k², of the plane wave, and of its reverse.
const LOADS: usize = 3;
const CONSTANT_LOAD: usize = 0;
const WAVE_LOAD: usize = 1;
const REVERSE_LOAD: usize = 2;
/// Centres of groups are multiples of one over this.
const GRID: f64 = 960.0;

/// One box, with the unknowns inside its cells eliminated.
pub(super) struct UnitCell {
    matrix: Mat<Complex64>,
    loads: Mat<Complex64>,
    unknowns: Vec<BoxUnknown>,
    /// The number of unknowns of a periodic function.
    size: usize,
    /// Kept for long waves, which differ from u = 1 by so little that products with the matrix would cancel. Its own
    /// product is known exactly: the first load.
    constant: Option<ConstantField>,
}

/// u = 1.
struct ConstantField {
    periodic: Col<Complex64>,
    energy: Complex64,
}

#[derive(Clone, Copy)]
struct BoxUnknown {
    /// Its number among the periodic unknowns, which its translates share.
    periodic: usize,
    /// Its place along the wave.
    distance: f64,
}

impl UnitCell {
    /// Takes the middle one of 3ᴰ boxes, which no boundary touches.
    pub fn new<const D: usize>(method: &Method, k: f64, direction: [f64; D]) -> Result<Self, Error> {
        let mesh = Arc::new(Mesh::cuboid([-1.5; D], [1.5; D], [3; D])?);
        let in_middle = |x: [f64; D]| x.iter().all(|x| x.abs() < 0.5);
        let along = move |x: [f64; D]| (0..D).map(|i| direction[i] * x[i]).sum::<f64>();
        let problem = [0.0, -k, k].into_iter().fold(Problem::new(mesh.clone()), |problem, phase| {
            let f = move |x| if in_middle(x) { -k * k * Complex64::cis(phase * along(x)) } else { Complex64::ZERO };
            problem.source(Source::volume(Value::at(f)))
        });
        let discretisation = Arc::new(Discretisation::new(Scheme::new(&problem, method)?, k)?);
        let groups = describe_groups(&discretisation, &mesh);
        let mut loads = vec![Complex64::ZERO; LOADS * groups.iter().map(|group| group.size).sum::<usize>()];
        for load in 0..LOADS {
            discretisation.load(load..load + 1, &mut loads, load)?;
        }

        let is_wanted = |cell: usize| in_middle(mesh.cell_centre(cell));
        let cells: Vec<usize> = (0..mesh.cell_count()).filter(|&cell| is_wanted(cell)).collect();
        let mut rows = HashMap::new();
        let mut classes = HashMap::new();
        let mut unknowns = Vec::new();
        let mut originals = Vec::new();
        let mut size = 0;
        for index in cells.iter().flat_map(|&cell| discretisation.cell_groups(cell)) {
            let group = &groups[index];
            if group.cells == 1 || rows.contains_key(&group.start) {
                continue;
            }
            let class = (group.cells, group.centre.map(|x| (x * GRID).round().rem_euclid(GRID) as i64));
            let first = *classes.entry(class).or_insert(size);
            size = size.max(first + group.size);
            for i in 0..group.size {
                rows.insert(group.start + i, unknowns.len());
                unknowns.push(BoxUnknown { periodic: first + i, distance: along(group.centre) });
                originals.push(group.start + i);
            }
        }

        let count = unknowns.len();
        let blocks = CellBlocks::new(discretisation.clone(), is_wanted)?;
        let mut bordered = Mat::from_fn(count + LOADS, count + LOADS, |i, j| match i < count && j >= count {
            true => loads[originals[i] * LOADS + j - count],
            false => Complex64::ZERO,
        });
        for cell in cells {
            let all: Vec<usize> = discretisation
                .cell_groups(cell)
                .flat_map(|at| groups[at].start..groups[at].start + groups[at].size)
                .collect();
            let mut block = vec![Complex64::ZERO; all.len().pow(2)];
            blocks.fill(cell, &mut block);
            let (shared, own): (Vec<usize>, Vec<usize>) = (0..all.len()).partition(|&i| rows.contains_key(&all[i]));
            let entry = |i: usize, j: usize| block[i * all.len() + j];
            let coupling = Mat::from_fn(own.len(), shared.len() + LOADS, |i, j| match shared.get(j) {
                Some(&column) => entry(own[i], column),
                None => loads[all[own[i]] * LOADS + j - shared.len()],
            });
            let inside = Mat::from_fn(own.len(), own.len(), |i, j| entry(own[i], own[j]));
            let update = coupling.transpose() * inside.partial_piv_lu().solve(&coupling);
            let targets: Vec<usize> = shared.iter().map(|&i| rows[&all[i]]).chain(count..count + LOADS).collect();
            for (j, &column) in targets.iter().enumerate() {
                for (i, &row) in targets.iter().enumerate() {
                    let direct = shared.get(i).zip(shared.get(j)).map_or(Complex64::ZERO, |(&i, &j)| entry(i, j));
                    bordered[(row, column)] += direct - update[(i, j)];
                }
            }
        }
        let matrix = bordered.get(..count, ..count).to_owned();
        let loads = bordered.get(..count, count..).to_owned();
        let mut this = Self { matrix, loads, unknowns, size, constant: None };
        this.constant = (k < 1.0).then(|| this.find_constant(bordered[(count, count)] - k * k));
        Ok(this)
    }

    fn find_constant(&self, energy: Complex64) -> ConstantField {
        let load = self.gather(|i| self.loads[(i, CONSTANT_LOAD)]);
        // The nearly singular solve gets the shape right but not the size, which the energy then fixes.
        let shape = self.bloch_matrix(Complex64::ZERO).partial_piv_lu().solve(&load);
        let shape = if self.size == 1 { load.clone() } else { shape };
        let factor = energy / (shape.transpose() * &load);
        ConstantField { periodic: Col::from_fn(self.size, |i| shape[i] * factor), energy }
    }

    /// Sums over the translates of each periodic unknown.
    fn gather(&self, value: impl Fn(usize) -> Complex64) -> Col<Complex64> {
        let mut sums = Col::zeros(self.size);
        self.unknowns.iter().enumerate().for_each(|(i, unknown)| sums[unknown.periodic] += value(i));
        sums
    }

    fn phases(&self, wavenumber: Complex64) -> Vec<Complex64> {
        self.unknowns.iter().map(|unknown| (-Complex64::I * wavenumber * unknown.distance).exp()).collect()
    }

    /// The equations for the periodic factor of a wave.
    pub fn bloch_matrix(&self, wavenumber: Complex64) -> Mat<Complex64> {
        let trial = self.phases(wavenumber);
        let test = self.phases(-wavenumber);
        let mut bloch = Mat::zeros(self.size, self.size);
        for (j, column) in self.unknowns.iter().enumerate() {
            for (i, row) in self.unknowns.iter().enumerate() {
                bloch[(row.periodic, column.periodic)] += test[i] * self.matrix[(i, j)] * trial[j];
            }
        }
        bloch
    }

    /// Right-hand sides of the Bloch matrix and of its transpose.
    pub fn plane_wave_loads(&self, wavenumber: Complex64) -> [Col<Complex64>; 2] {
        [(WAVE_LOAD, -wavenumber), (REVERSE_LOAD, wavenumber)].map(|(load, wavenumber)| {
            let test = self.phases(wavenumber);
            self.gather(|i| test[i] * self.loads[(i, load)])
        })
    }

    /// wᵀBv/wᵀB′v for the Bloch matrix B, where the waves with the periodic factors v and w travel in opposite directions.
    pub fn newton_step(&self, wavenumber: Complex64, [v, w]: &[Col<Complex64>; 2]) -> Complex64 {
        let trial = self.wave(wavenumber, 1.0, v);
        let test = self.wave(wavenumber, -1.0, w);
        let energy = self.constant.as_ref().map_or(Complex64::ZERO, |constant| constant.energy);
        let with_constant = trial.level * energy + self.loads.col(CONSTANT_LOAD).transpose() * &trial.rest;
        let value = test.level * with_constant + test.rest.transpose() * &trial.product;
        value / (test.slope.transpose() * &trial.product + trial.slope.transpose() * &test.product)
    }

    fn wave(&self, wavenumber: Complex64, sign: f64, periodic: &Col<Complex64>) -> BoxWave {
        let constant = self.constant.as_ref().map(|constant| &constant.periodic);
        let level = constant.map_or(Complex64::ZERO, |one| one.adjoint() * periodic / one.squared_norm_l2());
        let rates: Vec<_> = self.unknowns.iter().map(|unknown| -Complex64::I * sign * unknown.distance).collect();
        let phases = self.phases(sign * wavenumber);
        let count = self.unknowns.len();
        let rest = Col::from_fn(count, |i| {
            let at = self.unknowns[i].periodic;
            let half = rates[i] * wavenumber / 2.0;
            let phase_less_one = 2.0 * half.exp() * half.sinh();
            phase_less_one * periodic[at] + (periodic[at] - constant.map_or(Complex64::ZERO, |one| level * one[at]))
        });
        let slope = Col::from_fn(count, |i| rates[i] * phases[i] * periodic[self.unknowns[i].periodic]);
        let product = &self.matrix * &rest + Col::from_fn(count, |i| level * self.loads[(i, CONSTANT_LOAD)]);
        BoxWave { level, rest, product, slope }
    }
}

/// A wave on the box: `level` times u = 1, plus `rest`.
struct BoxWave {
    level: Complex64,
    rest: Col<Complex64>,
    /// The matrix times the wave.
    product: Col<Complex64>,
    /// The wave's derivative by its wave number.
    slope: Col<Complex64>,
}

struct BoxGroup<const D: usize> {
    start: usize,
    size: usize,
    /// The number of cells that share it, and their mean centre. Together they tell its translates from other groups.
    cells: usize,
    centre: [f64; D],
}

fn describe_groups<const D: usize>(discretisation: &Discretisation<D>, mesh: &Mesh<D>) -> Vec<BoxGroup<D>> {
    let mut end = 0;
    let empty = |size: usize| {
        end += size;
        BoxGroup { start: end - size, size, cells: 0, centre: [0.0; D] }
    };
    let mut groups: Vec<BoxGroup<D>> = discretisation.group_sizes().map(empty).collect();
    for cell in 0..mesh.cell_count() {
        let centre = mesh.cell_centre(cell);
        for index in discretisation.cell_groups(cell) {
            let group = &mut groups[index];
            group.cells += 1;
            (0..D).for_each(|i| group.centre[i] += (centre[i] - group.centre[i]) / group.cells as f64);
        }
    }
    groups
}
