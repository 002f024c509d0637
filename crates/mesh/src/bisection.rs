//! A mesh that is refined locally, step by step.

use std::array::from_fn;
use std::sync::Arc;

use crate::error::MeshError;
use crate::mesh::Mesh;
use crate::refine::{self, Closure, Grading, Lineage, LinkedFaces, MarkedCell};
use crate::translation::FacePair;

/// Refines any mesh locally, by halving edges, and keeps it conforming.
///
/// The first cut of a cell halves its longest edge. The later ones follow marks that are kept from step to step, so that
/// the descendants of a cell have finitely many shapes. `D` bisections halve a cell's size.
///
/// Curved cells keep their shape, and groups their extent. The flaws of the first mesh are those of all later ones.
///
/// ```
/// use helmdg_mesh::{Bisection, Grading, Mesh};
///
/// let mut bisection = Bisection::new(Mesh::cuboid([0.0; 2], [1.0; 2], [1; 2])?);
/// // Bisect the first cell once, and halve the cells at vertex 0 ten times.
/// let lineage = bisection.refine(&[1, 0], &[Grading::vertex(0, 20)])?;
/// let mesh = bisection.mesh();
/// let smallest = mesh.locate([0.0, 0.0])[0].cell;
/// assert!((1024.0 * mesh.cell_diameter(smallest) - 2_f64.sqrt()).abs() < 1e-12);
/// assert_eq!(lineage.bisections(smallest), 20);
/// # Ok::<(), helmdg_mesh::MeshError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Bisection<const D: usize> {
    mesh: Arc<Mesh<D>>,
    marks: Vec<MarkedCell>,
    links: Vec<LinkedFaces<D>>,
}

impl<const D: usize> Bisection<D> {
    /// Starts from a mesh.
    pub fn new(mesh: impl Into<Arc<Mesh<D>>>) -> Self {
        Self::periodic(mesh.into(), &[])
    }

    /// As [`Bisection::new`], with pairs of faces that stay matched: those of all periodic directions together.
    #[doc(hidden)]
    pub fn periodic(mesh: Arc<Mesh<D>>, pairs: &[FacePair<D>]) -> Self {
        let link = |pair: &FacePair<D>| {
            let [first, second] = pair.faces.map(|face| mesh.face_vertices(face));
            [from_fn(|corner| first[corner]), pair.order.map(|corner| second[corner])]
        };
        let mut links: Vec<_> = pairs.iter().map(link).collect();
        let marks = refine::mark(&mesh.simplices, &mut links);
        Self { mesh, marks, links }
    }

    /// The mesh as it is now.
    pub fn mesh(&self) -> &Arc<Mesh<D>> {
        &self.mesh
    }

    /// Bisects each cell at least `times[cell]` times, grades the mesh towards some of its vertices and edges, and
    /// bisects what else must be for the cells to match.
    ///
    /// # Errors
    /// If there would be more than [`Mesh::MAX_CELLS`] cells, a cell would be too small for the digits of its
    /// coordinates, or a closer look shows that a curved cell is tangled. The mesh then stays as it was.
    ///
    /// # Panics
    /// Unless `times` has an entry for each cell, and the vertices of the `gradings` are in range.
    pub fn refine(&mut self, times: &[u8], gradings: &[Grading]) -> Result<Lineage<D>, MeshError> {
        assert_eq!(times.len(), self.mesh.cell_count(), "`times` needs an entry for each cell");
        let mut links = self.links.clone();
        let (marks, lineage) = Closure::new(&self.mesh.simplices, &self.marks, times, gradings)?.run(&mut links)?;
        let mesh = self.mesh.bisected(lineage.simplices(&self.mesh.simplices, &marks)?, &lineage)?;
        *self = Self { mesh: Arc::new(mesh), marks, links };
        Ok(lineage)
    }
}
