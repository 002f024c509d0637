//! Chooses the fan of every element, and cuts faces anew where an element has no good one.

use rayon::prelude::*;

use super::fan::{CutElement, FAIR, Fan, FanSamples};
use super::list::ElementList;
use super::quads::{Course, Diagonal, QuadFace, QuadFaces};
use crate::simplices::NONE;

/// A fan that is less even has a simplex that is flat, or nearly so.
const SOUND: f64 = 1e-8;

/// A fan of this evenness is worth only mild changes, which are few.
const BEARABLE: f64 = 1e-3;

/// The highest cost of a mild change.
const MILD_COST: u32 = 2;

/// What becomes of the courses of an element's diagonals.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Courses {
    Kept,
    Chords,
    Mapped,
}

/// Other diagonals for the faces of one element. The milder ones sort first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Recut {
    /// Whether it may cut two periodic walls differently, or raises the order of the mesh.
    is_drastic: bool,
    /// One for each turned diagonal, and two for other courses.
    cost: u32,
    courses: Courses,
    /// A bit for each of the element's four-sided faces that gets its other diagonal.
    turns: u32,
}

impl Recut {
    /// The new diagonal of the element's four-sided face number `slot`.
    fn diagonal<const D: usize>(&self, slot: usize, face: &QuadFace<D>) -> Diagonal<D> {
        let course = match self.courses {
            Courses::Chords if !face.is_drawn => Course::Chord,
            Courses::Mapped if !face.is_drawn => Course::Mapped,
            _ => face.diagonal.course,
        };
        Diagonal { start: face.diagonal.start ^ (self.turns as usize >> slot & 1), course }
    }
}

/// The cut faces, and the fans that fit them.
pub(super) struct Cuts<const D: usize> {
    pub quads: QuadFaces<D>,
    pub fans: Vec<Fan>,
}

/// The error is an element that has no sound fan.
pub(super) fn choose<const D: usize>(list: &ElementList<D>) -> Result<Cuts<D>, usize> {
    let quads = QuadFaces::new(list);
    let samples = FanSamples::new(list.order());
    let elements = 0..list.elements.len();
    let best_fan = |element| CutElement::new(list, &quads, element).best_fan(&samples, 0.0);
    let fans = elements.clone().into_par_iter().map(best_fan).collect();
    let is_settled = vec![false; quads.faces.len()];
    let mut mender = Mender { list, samples, quads, fans, is_settled };
    for element in elements {
        let mut waiting = vec![element];
        while let Some(next) = waiting.pop() {
            waiting.extend(mender.mend(next).ok_or(element)?);
        }
    }
    Ok(Cuts { quads: mender.quads, fans: mender.fans })
}

struct Mender<'a, const D: usize> {
    list: &'a ElementList<'a, D>,
    samples: FanSamples<D>,
    quads: QuadFaces<D>,
    fans: Vec<Fan>,
    /// The faces that were changed at a neighbour's cost. They stay as they are, so that the mending ends.
    is_settled: Vec<bool>,
}

/// A recut that was tried.
struct RecutTrial<const D: usize> {
    diagonals: Vec<Diagonal<D>>,
    /// The least evenness of the element and of the neighbours that got worse.
    evenness: f64,
}

impl<const D: usize> Mender<'_, D> {
    /// Gives an element a sound fan, and returns the neighbours that have lost theirs by it.
    fn mend(&mut self, element: usize) -> Option<Vec<usize>> {
        if self.fans[element].evenness >= FAIR {
            return Some(Vec::new());
        }
        let faces: Vec<usize> = self.quads.indices(element).collect();
        let present: Vec<_> = faces.iter().map(|&face| self.quads.faces[face].diagonal).collect();
        let mut best = RecutTrial { diagonals: present.clone(), evenness: self.fans[element].evenness };
        let mut selfish = None;
        for recut in self.recuts(&faces) {
            let is_mild = !recut.is_drastic && recut.cost <= MILD_COST;
            if best.evenness >= FAIR || (best.evenness > BEARABLE && !is_mild) {
                break;
            }
            let diagonal = |(slot, &face): (usize, &usize)| recut.diagonal(slot, &self.quads.faces[face]);
            let diagonals: Vec<_> = faces.iter().enumerate().map(diagonal).collect();
            let changed = self.set(&faces, &diagonals);
            if changed.iter().all(|&face| !self.is_settled[face]) {
                let own = self.best_above(element, best.evenness).evenness;
                if own > SOUND {
                    selfish.get_or_insert_with(|| diagonals.clone());
                }
                if own > best.evenness {
                    let evenness = own.min(self.worst_loser(element, &changed));
                    if evenness > best.evenness {
                        best = RecutTrial { diagonals, evenness };
                    }
                }
            }
            self.set(&faces, &present);
        }
        let is_harmless = best.evenness > SOUND;
        let changed = self.set(&faces, &if is_harmless { best.diagonals } else { selfish? });
        let neighbours = self.neighbours(element, &changed);
        for &touched in neighbours.iter().chain([&element]) {
            self.fans[touched] = self.best_fan(touched);
        }
        if is_harmless {
            return Some(Vec::new());
        }
        changed.iter().for_each(|&face| self.is_settled[face] = true);
        Some(neighbours)
    }

    /// All that the faces allow, from the mildest on.
    fn recuts(&self, faces: &[usize]) -> Vec<Recut> {
        let face = |slot: usize| &self.quads.faces[faces[slot]];
        let mut recuts = Vec::new();
        for courses in [Courses::Kept, Courses::Chords, Courses::Mapped] {
            let unturned = Recut { is_drastic: false, cost: 0, courses, turns: 0 };
            let is_kept = (0..faces.len()).all(|slot| unturned.diagonal(slot, face(slot)) == face(slot).diagonal);
            if is_kept && courses != Courses::Kept {
                continue;
            }
            let raises_order = courses == Courses::Mapped && self.list.order() == 1;
            for turns in 0..1_u32 << faces.len() {
                let turned = || (0..faces.len()).filter(|slot| turns >> slot & 1 == 1).map(face);
                if turned().all(|face| !face.is_fixed) {
                    let is_drastic = raises_order || turned().any(|face| face.elements[1] == NONE);
                    let cost = turns.count_ones() + if courses == Courses::Kept { 0 } else { 2 };
                    recuts.push(Recut { is_drastic, cost, courses, turns });
                }
            }
        }
        recuts.sort_unstable();
        recuts
    }

    /// Returns the faces that have changed.
    fn set(&mut self, faces: &[usize], diagonals: &[Diagonal<D>]) -> Vec<usize> {
        let mut changed = Vec::new();
        for (&face, &diagonal) in faces.iter().zip(diagonals) {
            if std::mem::replace(&mut self.quads.faces[face].diagonal, diagonal) != diagonal {
                changed.push(face);
            }
        }
        changed
    }

    /// The least evenness among the neighbours across `faces` whose best fan is worse than the one they had.
    fn worst_loser(&self, element: usize, faces: &[usize]) -> f64 {
        let loss = |other: usize| Some(self.best_fan(other).evenness).filter(|&now| now < self.fans[other].evenness);
        self.neighbours(element, faces).into_iter().filter_map(loss).fold(1.0, f64::min)
    }

    fn neighbours(&self, element: usize, faces: &[usize]) -> Vec<usize> {
        let elements = faces.iter().flat_map(|&face| self.quads.faces[face].elements);
        elements.filter(|&other| other != NONE && other as usize != element).map(|other| other as usize).collect()
    }

    fn best_fan(&self, element: usize) -> Fan {
        self.best_above(element, 0.0)
    }

    fn best_above(&self, element: usize, floor: f64) -> Fan {
        CutElement::new(self.list, &self.quads, element).best_fan(&self.samples, floor)
    }
}
