//! Piecewise polynomials, with their gradients, traces and jumps as sparse matrices.
//!
//! Every function is held in coordinates whose Euclidean norm is its L² norm: in the cells, coefficients in an
//! orthonormal basis; on faces, values at quadrature points times the roots of the weights. A vector field has its
//! components one after the other. So an inner product (Bu, Cv) is the matrix CᵀB.

use std::sync::Arc;

use helmdg::fem_core::{Basis, NodeNumbering, Rules, oscillation_degree};
use helmdg::mesh::Side;
use helmdg::{Complex64, Field, Mesh};
use sprs::{CsMat, TriMat};

pub type Operator = CsMat<Complex64>;

pub fn apply(operator: &Operator, x: &[Complex64]) -> Vec<Complex64> {
    let mut y = vec![Complex64::ZERO; operator.rows()];
    sprs::prod::mul_acc_mat_vec_csr(operator.view(), x, &mut y[..]);
    y
}

pub fn transposed(operator: &Operator) -> Operator {
    operator.transpose_view().to_csr()
}

pub fn scaled(factor: impl Into<Complex64>, operator: &Operator) -> Operator {
    let factor = factor.into();
    operator.map(|entry| entry * factor)
}

/// The operator whose squared norm is the sum of those of the parts.
pub fn stacked<const N: usize>(parts: [Operator; N]) -> Operator {
    sprs::vstack(&parts.each_ref().map(Operator::view))
}

fn from_entries(shape: (usize, usize), entries: impl IntoIterator<Item = (usize, usize, f64)>) -> Operator {
    let mut matrix = TriMat::new(shape);
    entries.into_iter().for_each(|(row, column, value)| matrix.add_triplet(row, column, Complex64::from(value)));
    matrix.to_csr()
}

/// The polynomials of one degree on each cell of a mesh with straight cells.
pub struct Space<const D: usize> {
    pub mesh: Arc<Mesh<D>>,
    rules: Rules<D>,
    degree: usize,
    cell_size: usize,
    root_volumes: Vec<f64>,
}

impl<const D: usize> Space<D> {
    pub fn new(mesh: Arc<Mesh<D>>, degree: usize) -> Self {
        let rules = Rules::new(mesh.clone(), Basis::orthonormal(degree));
        let root_volume = |cell| rules.cell(1).on(cell).weights.iter().sum::<f64>().sqrt();
        let root_volumes = (0..mesh.cell_count()).map(root_volume).collect();
        Self { mesh, cell_size: rules.basis().size(), rules, degree, root_volumes }
    }

    fn size(&self) -> usize {
        self.mesh.cell_count() * self.cell_size
    }

    /// Picks some of the fields from LDG unknowns, of which each cell has `fields` in turn.
    pub fn select(&self, picked: std::ops::Range<usize>, fields: usize) -> Operator {
        let size = self.size();
        let n = self.cell_size;
        let entry = |row: usize| {
            let field = picked.start + row / size;
            let cell = row % size / n;
            (row, (cell * fields + field) * n + row % n, self.root_volumes[cell])
        };
        from_entries((picked.len() * size, fields * size), (0..picked.len() * size).map(entry))
    }

    /// The continuous function with given values at the nodes.
    pub fn nodal_embedding(&self) -> Operator {
        let numbering = NodeNumbering::new(&self.mesh, self.degree, |_| false);
        let basis = Basis::<D>::nodal(self.degree);
        let change = basis.to_orthonormal().expect("the basis is nodal");
        let mut starts = vec![0];
        numbering.group_sizes().iter().for_each(|&size| starts.push(starts[starts.len() - 1] + size as usize));
        let mut entries = Vec::new();
        for (cell, root_volume) in self.root_volumes.iter().enumerate() {
            let groups = numbering.cell_groups(cell).iter().map(|&group| group as usize);
            for (j, node) in groups.flat_map(|group| starts[group]..starts[group + 1]).enumerate() {
                entries.extend(
                    (0..self.cell_size).map(|i| (cell * self.cell_size + i, node, root_volume * change[(i, j)])),
                );
            }
        }
        from_entries((self.size(), starts[starts.len() - 1]), entries)
    }

    /// ∇ₕ.
    pub fn gradient(&self) -> Operator {
        let rule = self.rules.cell(2 * self.degree);
        let n = self.cell_size;
        let mut entries = Vec::new();
        for cell in 0..self.mesh.cell_count() {
            for (c, derivatives) in rule.gradients(&rule.on(cell)).iter().enumerate() {
                for (i, j) in (0..n).flat_map(|j| (0..j).map(move |i| (i, j))) {
                    // The basis is in order of degree, so a derivative has no part along a later function.
                    let terms = rule.quadrature.weights.iter().enumerate();
                    let mean = terms.map(|(q, weight)| weight * rule.table.values[(q, i)] * derivatives[(q, j)]).sum();
                    entries.push((c * self.size() + cell * n + i, cell * n + j, mean));
                }
            }
        }
        from_entries((D * self.size(), self.size()), entries)
    }

    /// The trace on Γ of each of a function's components.
    pub fn boundary_trace(&self, components: usize) -> Operator {
        let one = |c| self.traces(false, components, |_, _, _, component| f64::from(component == c));
        let parts: Vec<Operator> = (0..components).map(one).collect();
        sprs::vstack(&parts.iter().map(Operator::view).collect::<Vec<_>>())
    }

    /// u₁ − u₂ on the interior faces, times a weight that depends on the face's diameter.
    pub fn jump(&self, weight: impl Fn(f64) -> f64) -> Operator {
        self.traces(true, 1, |h, sign, _, _| sign * weight(h))
    }

    /// σ₁·n₁ + σ₂·n₂, likewise.
    pub fn normal_jump(&self, weight: impl Fn(f64) -> f64) -> Operator {
        self.traces(true, D, |h, _, normal, c| normal[c] * weight(h))
    }

    /// {σ}·n₁.
    pub fn normal_average(&self) -> Operator {
        self.traces(true, D, |_, sign, normal, c| sign * normal[c] / 2.0)
    }

    /// On each interior face, or each boundary face, the sum over its sides and over the components of the trace times
    /// `factor(diameter, +1 on the first side and −1 on the second, outward normal, component)`.
    fn traces(&self, interior: bool, components: usize, factor: impl Fn(f64, f64, [f64; D], usize) -> f64) -> Operator {
        let mut rows = 0;
        let mut entries = Vec::new();
        for face in (0..self.mesh.face_count()).filter(|&face| self.mesh.face_sides(face).1.is_some() == interior) {
            let (first, second) = self.mesh.face_sides(face);
            let rule_on = |side: Side| self.rules.face(side.local_face, 2 * self.degree);
            for (side, sign) in std::iter::once(first).chain(second).zip([1.0, -1.0]) {
                let values = &rule_on(side).table.values;
                let mapped = rule_on(side).on(side.cell);
                for c in 0..components {
                    let factor = factor(self.mesh.face_diameter(face), sign, mapped.normals[0], c);
                    let start = c * self.size() + side.cell * self.cell_size;
                    for (q, weight) in mapped.weights.iter().enumerate().filter(|_| factor != 0.0) {
                        let scale = factor * weight.sqrt() / self.root_volumes[side.cell];
                        entries.extend((0..self.cell_size).map(|i| (rows + q, start + i, scale * values[(q, i)])));
                    }
                }
            }
            rows += rule_on(first).quadrature.weights.len();
        }
        from_entries((rows, components * self.size()), entries)
    }

    /// The degree of a rule for products of polynomials and waves.
    fn wave_degree(&self, k: f64, cell: usize) -> usize {
        2 * self.degree + oscillation_degree(2.0 * k * self.mesh.cell_diameter(cell))
    }

    /// The L² projection of a function that oscillates like a wave.
    pub fn project(&self, k: f64, function: impl Fn([f64; D]) -> Complex64) -> Vec<Complex64> {
        let mut coefficients = vec![Complex64::ZERO; self.size()];
        for (cell, coefficients) in coefficients.chunks_mut(self.cell_size).enumerate() {
            let rule = self.rules.cell(self.wave_degree(k, cell));
            let mapped = rule.on(cell);
            for (q, (&x, weight)) in mapped.points.iter().zip(mapped.weights).enumerate() {
                let value = function(x) * weight / self.root_volumes[cell];
                coefficients.iter_mut().enumerate().for_each(|(i, sum)| *sum += value * rule.table.values[(q, i)]);
            }
        }
        coefficients
    }

    /// The L²(Γ) norm of `function(x, normal, field)`, which oscillates like a wave.
    pub fn boundary_norm(
        &self,
        k: f64,
        field: &Field<D>,
        function: impl Fn([f64; D], [f64; D], Complex64) -> Complex64,
    ) -> f64 {
        let mut sum = 0.0;
        for face in 0..self.mesh.face_count() {
            let (side, None) = self.mesh.face_sides(face) else { continue };
            let rule = self.rules.face(side.local_face, self.wave_degree(k, side.cell));
            let mapped = rule.on(side.cell);
            for (q, value) in field.values(side.cell, &rule.table).into_iter().enumerate() {
                sum += mapped.weights[q] * function(mapped.points[q], mapped.normals[q], value).norm_sqr();
            }
        }
        sum.sqrt()
    }

    /// One component of a function, as the libraries hold it.
    pub fn field(&self, coefficients: &[Complex64], component: usize) -> Field<D> {
        Field::from_cells(self.mesh.clone(), self.degree, |cell, target| {
            let source = &coefficients[component * self.size() + cell * self.cell_size..];
            target.iter_mut().zip(source).for_each(|(target, source)| *target = source / self.root_volumes[cell]);
        })
    }
}
