//! What a file holds and its mesh does not.

use super::flaw::Flaw;
use crate::group::Group;

#[derive(Clone, Default)]
pub(crate) struct Omissions<const D: usize> {
    pub strays: Vec<StrayElements<D>>,
    pub periodic: Option<PeriodicFaces>,
    /// Whether the file is of format 2, and no element of it is in a group.
    pub is_untagged: bool,
}

/// The elements of a group of faces that are no face of a cell.
#[derive(Clone)]
pub(crate) struct StrayElements<const D: usize> {
    /// The group's position among those of the mesh.
    pub group: usize,
    pub count: usize,
    /// The middle of the first.
    pub at: [f64; D],
}

/// The faces that a `$Periodic` section links.
#[derive(Clone)]
pub(crate) struct PeriodicFaces {
    pub links: usize,
    pub faces: Vec<u32>,
}

impl<const D: usize> Omissions<D> {
    pub fn moved(mut self, map: impl Fn([f64; D]) -> [f64; D]) -> Self {
        self.strays.iter_mut().for_each(|strays| strays.at = map(strays.at));
        self
    }

    /// With each linked face replaced by its `children`.
    pub fn refined<Children: Iterator<Item = u32>>(&self, children: impl Fn(usize) -> Children) -> Self {
        let periodic = self.periodic.as_ref().map(|periodic| PeriodicFaces {
            links: periodic.links,
            faces: periodic.faces.iter().flat_map(|&face| children(face as usize)).collect(),
        });
        Self { strays: self.strays.clone(), periodic, is_untagged: self.is_untagged }
    }

    /// Linked faces that are `settled` are left out.
    pub fn flaws(
        &self,
        groups: &[Group],
        centre: impl Fn(usize) -> [f64; D],
        is_settled: impl Fn(usize) -> bool,
    ) -> Vec<Flaw> {
        let mut flaws = Vec::new();
        for &StrayElements { group, count, at } in &self.strays {
            let Group { tag, name, .. } = &groups[group];
            flaws.push(Flaw::DroppedElements { tag: *tag, name: name.clone(), count, at: at.to_vec() });
        }
        if let Some(PeriodicFaces { links, faces }) = &self.periodic {
            let unsettled = faces.iter().map(|&face| face as usize).find(|&face| !is_settled(face));
            flaws.extend(unsettled.map(|face| Flaw::SkippedPeriodic { links: *links, at: centre(face).to_vec() }));
        }
        let count = groups.iter().filter(|group| group.element_count == 0).count();
        if self.is_untagged && count > 0 {
            flaws.push(Flaw::EmptiedGroups { count });
        }
        flaws
    }
}
