//! The size and the order of a geometry's cells, where the case gives none.

use crate::sections::method::DegreeChoice;

/// The degree times the cells across a layer, or along a wavelength at a high degree; in 2D and in 3D.
const POINTS: [f64; 2] = [10.0, 8.0];

/// The fewest cells along the diagonal of the domain, which a field needs however long its wave is.
const CELLS_ACROSS: f64 = 6.0;

/// The lengths that the cells must resolve.
pub(super) struct Lengths {
    pub wavelength: f64,
    pub diagonal: f64,
    pub layer: Option<f64>,
}

/// The degree that the cells are made for. A tolerance is met most cheaply by large cells of a high degree.
pub(super) fn planned_degree(choice: DegreeChoice, dimension: usize) -> usize {
    match choice {
        DegreeChoice::Fixed(degree) => degree,
        // The search needs some degrees above this one.
        DegreeChoice::ForTolerance(tolerance) => (digits(tolerance) + 1).clamp(4, if dimension == 2 { 7 } else { 5 }),
    }
}

pub(super) fn size(lengths: &Lengths, degree: usize, dimension: usize) -> f64 {
    let degree = degree as f64;
    let points = POINTS[dimension - 2];
    let points_per_wavelength = points + 16.0 / (degree * degree);
    let for_layer = lengths.layer.map_or(f64::INFINITY, |thickness| degree * thickness / points);
    (degree * lengths.wavelength / points_per_wavelength).min(for_layer).min(lengths.diagonal / CELLS_ACROSS)
}

/// No refinement improves the shape, so it must be as good as a tolerance from the start.
pub(super) fn order(choice: DegreeChoice, dimension: usize) -> usize {
    match (choice, dimension) {
        (DegreeChoice::Fixed(degree), 2) => degree.clamp(2, 6),
        (DegreeChoice::Fixed(degree), _) => degree.clamp(2, 4),
        (DegreeChoice::ForTolerance(tolerance), 2) => (digits(tolerance) + 1).clamp(4, 8),
        (DegreeChoice::ForTolerance(tolerance), _) => (digits(tolerance) + 1).clamp(3, 6),
    }
}

/// Cells of a low order follow a curve only if they are many.
pub(super) fn cells_per_turn(order: usize) -> usize {
    match order {
        1 => 48,
        2 => 16,
        _ => 12,
    }
}

fn digits(tolerance: f64) -> usize {
    (-tolerance.log10() - 1e-9).ceil() as usize
}
