//! Counts the connected parts of a mesh.

use crate::topology::Faces;

/// The number of sets of cells that share no face with the others.
pub(crate) fn part_count<const D: usize>(faces: &Faces<D>, cell_count: usize) -> usize {
    // Each cell points to a lower one of its part, and the lowest to itself.
    let mut lower: Vec<u32> = (0..cell_count as u32).collect();
    let mut count = cell_count;
    for face in 0..faces.count() {
        let (first, Some(second)) = faces.sides(face) else { continue };
        let [a, b] = [first, second].map(|side| lowest(&mut lower, side.cell));
        if a != b {
            lower[a.max(b)] = a.min(b) as u32;
            count -= 1;
        }
    }
    count
}

/// The lowest cell of a cell's part. The way there is halved for the next call.
fn lowest(lower: &mut [u32], mut cell: usize) -> usize {
    while lower[cell] as usize != cell {
        lower[cell] = lower[lower[cell] as usize];
        cell = lower[cell] as usize;
    }
    cell
}
