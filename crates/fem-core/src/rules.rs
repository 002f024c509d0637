//! Quadrature rules with a basis and the mesh's geometry tabulated on them.

use crate::basis::dubiner;
use crate::quadrature::{check_local_face, simplex_rule};
use crate::{Basis, Quadrature, Table, polynomial_count};
use faer::Mat;
use helmdg_mesh::{Mesh, ShapeTable, determinant, inverse};
use std::sync::{Arc, OnceLock};

/// Rules stop at this degree: in 3D it already has 30,000 points.
const fn highest_degree(dimension: usize) -> usize {
    if dimension == 2 { 100 } else { 60 }
}

/// The [`Rule`]s of one basis on one mesh, each made when it is first needed.
///
/// ```
/// use helmdg_fem_core::{Basis, Rules, mesh::Mesh};
///
/// let rules = Rules::new(Mesh::cuboid([0.0; 2], [1.0; 2], [1, 1])?, Basis::orthonormal(1));
/// let in_cell = |cell| {
///     let mapped = rules.cell(2).on(cell);
///     mapped.points.iter().zip(&mapped.weights).map(|([x, y], weight)| weight * x * y).sum::<f64>()
/// };
/// assert!((in_cell(0) + in_cell(1) - 0.25).abs() < 1e-14);
/// # Ok::<(), helmdg_fem_core::mesh::MeshError>(())
/// ```
#[derive(Debug)]
pub struct Rules<const D: usize> {
    mesh: Arc<Mesh<D>>,
    basis: Basis<D>,
    /// By degree.
    on_cell: Vec<OnceLock<Rule<D>>>,
    /// By local face, and then by degree.
    on_faces: Vec<Vec<OnceLock<Rule<D>>>>,
}

/// A quadrature rule on a cell or one of its faces, with a basis at its points.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Rule<const D: usize> {
    /// The points and weights.
    pub quadrature: Quadrature<D>,
    /// The cell's basis at the points.
    pub table: Table<D>,
    /// On a face, the orthonormal basis of the face's own polynomials at the points, in order of degree.
    pub face_basis: Mat<f64>,
    face: Option<usize>,
    shapes: ShapeTable<D>,
    mesh: Arc<Mesh<D>>,
}

/// A [`Rule`] on one cell of the mesh.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Mapped<const D: usize> {
    /// The points in space.
    pub points: Vec<[f64; D]>,
    /// The weights, which sum to the measure of the cell or face.
    pub weights: Vec<f64>,
    /// `inverses[point][a][c]` is ∂ξₐ/∂x_c.
    pub inverses: Vec<[[f64; D]; D]>,
    /// On a face, the outward unit normals.
    pub normals: Vec<[f64; D]>,
}

/// What a rule takes from the Jacobian at one point.
#[derive(Clone, Copy)]
struct PointMetric<const D: usize> {
    inverse: [[f64; D]; D],
    /// The measure that the cell or face would have with this Jacobian everywhere.
    measure: f64,
    /// On a face, the outward unit normal.
    normal: Option<[f64; D]>,
}

/// Minus the reference gradient of the barycentric coordinate that vanishes on a local face. It points out of that face.
///
/// # Panics
/// If `local_face` is above `D`.
#[inline]
pub fn face_direction<const D: usize>(local_face: usize) -> [f64; D] {
    check_local_face::<D>(local_face);
    std::array::from_fn(|axis| if local_face == 0 { 1.0 } else { -f64::from(local_face == axis + 1) })
}

/// The weights of a local face's vertices, at a point of it with these reference coordinates. Outside the stable API.
#[doc(hidden)]
pub fn face_weights<const D: usize>(local_face: usize, reference: [f64; D]) -> [f64; D] {
    let of_vertex =
        |vertex: usize| if vertex == 0 { 1.0 - reference.iter().sum::<f64>() } else { reference[vertex - 1] };
    std::array::from_fn(|corner| of_vertex(corner + usize::from(corner >= local_face)))
}

impl<const D: usize> Rules<D> {
    /// No rule is made yet.
    pub fn new(mesh: impl Into<Arc<Mesh<D>>>, basis: Basis<D>) -> Self {
        let for_each_degree = || (0..=highest_degree(D)).map(|_| OnceLock::new()).collect();
        let on_faces = (0..=D).map(|_| for_each_degree()).collect();
        Self { mesh: mesh.into(), basis, on_cell: for_each_degree(), on_faces }
    }

    /// The same rules on another mesh. Those that have been made are copied. Outside the stable API.
    #[doc(hidden)]
    pub fn moved_to(&self, mesh: &Arc<Mesh<D>>) -> Self {
        let moved = |rule: &Rule<D>| Rule {
            shapes: mesh.shape_table(&rule.quadrature.points),
            mesh: mesh.clone(),
            ..rule.clone()
        };
        let all = |rules: &Vec<OnceLock<Rule<D>>>| {
            rules.iter().map(|slot| slot.get().map(moved).map_or_else(OnceLock::new, OnceLock::from)).collect()
        };
        let on_faces = self.on_faces.iter().map(all).collect();
        Self { mesh: mesh.clone(), basis: self.basis.clone(), on_cell: all(&self.on_cell), on_faces }
    }

    /// The basis.
    pub fn basis(&self) -> &Basis<D> {
        &self.basis
    }

    /// A cell rule of at least this degree. Degrees stop at 100 in 2D and 60 in 3D.
    pub fn cell(&self, degree: usize) -> &Rule<D> {
        self.rule(None, degree)
    }

    /// The same on a local face.
    ///
    /// # Panics
    /// If `local_face` is above `D`.
    pub fn face(&self, local_face: usize, degree: usize) -> &Rule<D> {
        check_local_face::<D>(local_face);
        self.rule(Some(local_face), degree)
    }

    /// A cell rule with the caller's own points and weights. Outside the stable API.
    #[doc(hidden)]
    pub fn on_points(&self, quadrature: Quadrature<D>) -> Rule<D> {
        let table = self.basis.tabulate(&quadrature.points);
        let shapes = self.mesh.shape_table(&quadrature.points);
        Rule { quadrature, table, face_basis: Mat::new(), face: None, shapes, mesh: self.mesh.clone() }
    }

    fn rule(&self, face: Option<usize>, degree: usize) -> &Rule<D> {
        let degree = degree.min(highest_degree(D));
        // High degrees come in steps, so that a graded mesh does not keep a large table for each.
        let degree =
            if degree > 15 { (degree + 1).next_multiple_of(if degree > 30 { 8 } else { 2 }) - 1 } else { degree };
        let degree = degree.min(highest_degree(D));
        let by_degree = face.map_or(&self.on_cell, |face| &self.on_faces[face]);
        by_degree[degree].get_or_init(|| {
            let quadrature = face.map_or_else(|| Quadrature::cell(degree), |face| Quadrature::face(face, degree));
            let on_face = face.map_or(Vec::new(), |_| simplex_rule(D - 1, degree));
            let values_at = |x: &[f64]| dubiner(self.basis.degree(), x).into_iter().map(|dual| dual.value).collect();
            let modes: Vec<Vec<f64>> = on_face.iter().map(|(x, _)| values_at(&x[..D - 1])).collect();
            let face_basis =
                Mat::from_fn(modes.len(), polynomial_count(D - 1, self.basis.degree()), |q, i| modes[q][i]);
            let table = self.basis.tabulate(&quadrature.points);
            let shapes = self.mesh.shape_table(&quadrature.points);
            Rule { quadrature, table, face_basis, face, shapes, mesh: self.mesh.clone() }
        })
    }
}

impl<const D: usize> Rule<D> {
    /// Places the rule on a cell.
    pub fn on(&self, cell: usize) -> Mapped<D> {
        let mut mapped = Mapped::default();
        self.mesh.map_all(cell, &self.shapes, &mut mapped.points, &mut mapped.inverses);
        mapped.weights.clone_from(&self.quadrature.weights);
        let curved = self.mesh.is_curved(cell);
        let mut previous = None;
        // Each Jacobian is overwritten with its inverse.
        for (jacobian, weight) in mapped.inverses.iter_mut().zip(&mut mapped.weights) {
            // A straight cell has the same metric at all points.
            let metric = previous.filter(|_| !curved).unwrap_or_else(|| self.metric(jacobian));
            previous = Some(metric);
            *jacobian = metric.inverse;
            *weight *= metric.measure;
            mapped.normals.extend(metric.normal);
        }
        mapped
    }

    /// The [`face_basis`](Self::face_basis) of this degree, for a face that has the same vertices in another order: its
    /// vertex i is this face's vertex `order[i]`. Empty on a cell. Outside the stable API.
    #[doc(hidden)]
    pub fn reordered_face_basis(&self, order: [usize; D], degree: usize) -> Mat<f64> {
        let Some(local_face) = self.face else { return Mat::new() };
        let modes_at = |&point: &[f64; D]| {
            let weights = face_weights(local_face, point);
            dubiner(degree, &order.map(|vertex| weights[vertex])[1..])
        };
        let modes: Vec<_> = self.quadrature.points.iter().map(modes_at).collect();
        Mat::from_fn(modes.len(), polynomial_count(D - 1, degree), |q, i| modes[q][i].value)
    }

    fn metric(&self, jacobian: &[[f64; D]; D]) -> PointMetric<D> {
        let inverse = inverse(jacobian);
        let volume = determinant(jacobian).abs() / if D == 2 { 2.0 } else { 6.0 };
        let Some(face) = self.face else { return PointMetric { inverse, measure: volume, normal: None } };
        let direction = face_direction::<D>(face);
        let outward: [f64; D] = std::array::from_fn(|c| (0..D).map(|a| direction[a] * inverse[a][c]).sum());
        let length = outward.iter().map(|x| x * x).sum::<f64>().sqrt();
        PointMetric { inverse, measure: D as f64 * volume * length, normal: Some(outward.map(|x| x / length)) }
    }

    /// The derivatives of the basis by x, y and z on a cell, where `mapped` comes from this rule's [`on`](Self::on).
    pub fn gradients(&self, mapped: &Mapped<D>) -> [Mat<f64>; D] {
        let (points, functions) = self.table.values.shape();
        std::array::from_fn(|c| {
            let factors: [Vec<f64>; D] =
                std::array::from_fn(|a| mapped.inverses.iter().map(|inverse| inverse[a][c]).collect());
            let mut gradient = Mat::zeros(points, functions);
            for function in 0..functions {
                let column = gradient.col_as_slice_mut(function);
                for a in 0..D {
                    let terms = self.table.derivatives[a].col_as_slice(function).iter().zip(&factors[a]);
                    column.iter_mut().zip(terms).for_each(|(sum, (derivative, factor))| *sum += derivative * factor);
                }
            }
            gradient
        })
    }
}
