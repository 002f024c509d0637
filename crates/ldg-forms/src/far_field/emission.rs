//! The radiators of several solutions, made a block at a time so that they are never held all at once.

use super::cell_fields::CellFields;
use super::near::{Ball, graded_rules};
use super::radiators::Radiators;
use super::route::{RadiatingPart, Route};
use super::surroundings::Surroundings;
use crate::algebra::{distance, in_space};
use crate::error::FormError;
use crate::own_field::OwnField;
use crate::physics::{Harmonic, MirrorImage};
use crate::terms::{Media, point_source};
use helmdg_fem_core::Rule;
use num_complex::Complex64;
use std::ops::Range;

/// A block has about this many rows at most.
const BLOCK_ROWS: usize = 512;

/// What radiates, in the surrounding medium, the outgoing part of some fields. Outside the stable API.
#[doc(hidden)]
pub struct Emission<'a, const D: usize> {
    /// The fields of each azimuthal order, which solve the same equations.
    orders: Vec<Vec<OwnField<'a, D>>>,
    surroundings: Surroundings,
    route: Route,
    /// Round each part.
    balls: Vec<Ball<D>>,
    /// Of the parts.
    blocks: Vec<Range<usize>>,
}

impl<'a, const D: usize> Emission<'a, D> {
    /// A block has about this many strengths at most.
    pub const BLOCK_STRENGTHS: usize = 1 << 14;

    /// There is at least one field. Either all have volume sources, or none.
    pub(crate) fn new(orders: Vec<Vec<OwnField<'a, D>>>, needs_band: bool) -> Result<Self, FormError> {
        let first = orders[0][0];
        let surroundings = Surroundings::of(first.form)?;
        let route = if needs_band { None } else { Route::by_scatterer(first, &surroundings)? };
        let route = route.unwrap_or_else(|| Route::by_band(first, &surroundings));
        let balls = route.parts.iter().map(|part| Ball::of_cell(first.media().mesh(), part.cell())).collect();
        let mut emission = Self { orders, surroundings, route, balls, blocks: Vec::new() };
        emission.blocks = emission.divide();
        Ok(emission)
    }

    /// The wave number of the surrounding medium.
    pub fn kappa(&self) -> Complex64 {
        self.surroundings.medium.kappa
    }

    /// The size of its density.
    pub fn density(&self) -> f64 {
        self.surroundings.medium.lightness_size().recip()
    }

    /// From 0 to 1: how much of an error in the field is radiated.
    pub fn sensitivity(&self) -> f64 {
        self.route.sensitivity
    }

    /// The images whose fields add up to the whole. The first is the identity.
    pub fn images(&self) -> Vec<MirrorImage> {
        self.media().domain().mirrors.images()
    }

    /// Whether each point of a block stands for a ring.
    pub fn is_revolved(&self) -> bool {
        self.media().domain().axle.is_some()
    }

    /// A point or vector in the frame of such rings, whose axis is x. Without them it stays as it is.
    pub fn in_ring_frame(&self, x: [f64; 3]) -> [f64; 3] {
        self.media().domain().axle.map_or(x, |axle| axle.in_own_frame(x))
    }

    /// The centre and radius of a ball that holds all blocks, all round any axis.
    pub fn bounding_ball(&self) -> ([f64; 3], f64) {
        let extreme = |i: usize, pick: fn(f64, f64) -> f64| self.balls.iter().map(|ball| ball.centre[i]).reduce(pick);
        let middle =
            |i: usize| extreme(i, f64::min).zip(extreme(i, f64::max)).map_or(0.0, |(min, max)| min.midpoint(max));
        let mut centre: [f64; D] = std::array::from_fn(middle);
        self.media().domain().axle.inspect(|axle| centre[axle.across] = 0.0);
        let radius = self.balls.iter().map(|ball| distance(ball.centre, centre) + ball.radius).fold(0.0, f64::max);
        (in_space(centre), radius)
    }

    /// The number of blocks.
    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    /// A block, for each order in turn.
    ///
    /// # Errors
    /// If a material, a wall or a source has a value that it may not have.
    pub fn block(&self, index: usize) -> Result<Vec<Radiators<D>>, FormError> {
        let of_order = |solutions: &Vec<OwnField<'a, D>>| {
            let mut radiators = Radiators::default();
            for &part in &self.route.parts[self.blocks[index].clone()] {
                self.add(&mut radiators, part, &cell_fields(solutions, part)?, self.rule(part))?;
            }
            Ok(radiators)
        };
        self.orders.iter().map(of_order).collect()
    }

    /// Hands over blocks that make up for what the others miss of a kernel which is singular at the `target`.
    ///
    /// # Errors
    /// Those of [`block`](Self::block).
    pub fn correct_near(&self, target: [f64; 3], mut take: impl FnMut(Vec<Radiators<D>>)) -> Result<(), FormError> {
        let media = self.media();
        let (target, _) = media.domain().meridian(target);
        let near = self.route.parts.iter().zip(&self.balls).filter(|(_, ball)| ball.is_near(target));
        for (&part, _) in near.filter(|_| self.route.is_band) {
            let fields = self.orders.iter().map(|solutions| cell_fields(solutions, part));
            let fields: Vec<CellFields<'_, D>> = fields.collect::<Result<_, _>>()?;
            let mut undoing = self.rule(part).quadrature.clone();
            undoing.weights.iter_mut().for_each(|weight| *weight = -*weight);
            for quadrature in graded_rules(media.mesh(), part.cell(), target, self.band_degree(part.cell()))
                .into_iter()
                .chain([undoing])
            {
                let rule = media.scheme.element(part.cell()).rules.on_points(quadrature);
                let mut block = vec![Radiators::default(); fields.len()];
                for (radiators, fields) in block.iter_mut().zip(&fields) {
                    self.add(radiators, part, fields, &rule)?;
                }
                take(block);
            }
        }
        Ok(())
    }

    /// The places and strengths ρf of those of these point sources, or of their shares, that no block stands for.
    ///
    /// # Errors
    /// If an amplitude is not finite.
    pub fn point_sources(&self, sources: Range<usize>) -> Result<Vec<([f64; 3], Complex64)>, FormError> {
        let media = self.media();
        let mut found = Vec::new();
        for index in sources {
            let Some(source) = point_source(media, index, Harmonic::default())? else { continue };
            let place = media.scheme.source_locations(index)[0];
            let cutoff = self.surroundings.cutoff(media.mesh().cell_vertices(place.cell));
            let share = if self.route.is_band { cutoff.outer_share(place.reference) } else { 1.0 };
            let at = media.domain().turned(source.at, media.domain().problem.sources[index].azimuth);
            found.push((at, source.amplitude * share / self.surroundings.medium.lightness));
        }
        Ok(found)
    }

    fn media(&self) -> &'a Media<D> {
        self.orders[0][0].media()
    }

    fn add(
        &self,
        radiators: &mut Radiators<D>,
        part: RadiatingPart,
        fields: &CellFields<'_, D>,
        rule: &Rule<D>,
    ) -> Result<(), FormError> {
        let surroundings = &self.surroundings;
        match part {
            RadiatingPart::Band { .. } => radiators.add_band(fields, rule, surroundings),
            RadiatingPart::OuterSources { .. } => radiators.add_outer_sources(fields, rule, surroundings),
            RadiatingPart::Contrast { .. } => radiators.add_contrast(fields, rule, surroundings, part.dipoles(D)),
            RadiatingPart::Wall(side) => radiators.add_wall(fields.solutions, side, surroundings),
        }
    }

    fn rule(&self, part: RadiatingPart) -> &'a Rule<D> {
        let media = self.media();
        match part {
            RadiatingPart::Band { cell, .. } => media.scheme.element(cell).rules.cell(self.band_degree(cell)),
            RadiatingPart::OuterSources { cell } => media.data_rule(cell, None),
            // With the matrix's rule, a material that jumps inside the cell is the one that was solved for.
            RadiatingPart::Contrast { cell, .. } => media.scheme.cell_rule(cell),
            RadiatingPart::Wall(side) => media.data_rule(side.cell, Some(side.local_face)),
        }
    }

    /// A far field converges at twice the order of the field, and the rule keeps ahead of that. The second bound lets the
    /// flux through curved cells cancel as it does in the matrix.
    fn band_degree(&self, cell: usize) -> usize {
        let degree = self.media().scheme.cell_degree(cell);
        let bend = self.media().mesh().geometry_order() - 1;
        (2 * degree + 2).max(degree + (D - 1) * bend + 2)
    }

    /// Runs of parts with equally many dipoles.
    fn divide(&self) -> Vec<Range<usize>> {
        let fields: usize = self.orders.iter().map(Vec::len).sum();
        let most_rows = BLOCK_ROWS.min(Self::BLOCK_STRENGTHS / fields);
        let parts = &self.route.parts;
        let mut blocks: Vec<Range<usize>> = Vec::new();
        let mut rows = 0;
        for (index, &part) in parts.iter().enumerate() {
            let own_rows = self.rule(part).quadrature.points.len() * (1 + part.dipoles(D));
            rows += own_rows;
            match blocks.last_mut() {
                Some(block) if rows <= most_rows && parts[block.start].dipoles(D) == part.dipoles(D) => block.end += 1,
                _ => {
                    blocks.push(index..index + 1);
                    rows = own_rows;
                }
            }
        }
        blocks
    }
}

fn cell_fields<'a, const D: usize>(
    solutions: &'a [OwnField<'a, D>],
    part: RadiatingPart,
) -> Result<CellFields<'a, D>, FormError> {
    let wants_flux = part.dipoles(D) > 0 && !matches!(part, RadiatingPart::Wall(_));
    CellFields::new(solutions, part.cell(), wants_flux)
}
