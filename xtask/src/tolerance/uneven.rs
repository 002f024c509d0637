//! Smooth waves on meshes that have small cells beside large ones.

use super::problems::{Dice, in_2d_or_3d, manufactured, two_waves, uneven_box};
use super::trial::Trial;
use helmdg::Problem;
use helmdg::mesh::{Bisection, Grading};

/// The cells at one vertex are 8 to 256 times smaller than the largest.
pub fn waves<const D: usize>(dice: &mut Dice) -> Trial<D> {
    let cells = in_2d_or_3d::<D, _>(dice.count(4, 10), dice.count(2, 3));
    let k = cells as f64 * in_2d_or_3d::<D, _>(dice.between(2.0, 8.0), dice.between(1.5, 3.5));
    let coarse = uneven_box::<D>(cells, dice);
    let halvings = in_2d_or_3d::<D, _>(dice.count(4, 8), dice.count(3, 4));
    let grading = Grading::vertex(dice.count(0, coarse.vertex_count() - 1), (D * halvings) as u8);
    let times = vec![0; coarse.cell_count()];
    let mut bisection = Bisection::new(coarse);
    bisection.refine(&times, &[grading]).expect("the mesh is small");
    let tolerance = dice.tolerance(in_2d_or_3d::<D, _>(8, 4));
    Trial::new(manufactured(Problem::new(bisection.mesh().clone()), k, tolerance, two_waves(k, dice)))
}
