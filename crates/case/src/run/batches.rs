//! The solutions of one frequency, with what the gauges read of each batch of them together.

use std::collections::BTreeMap;
use std::time::Instant;
use std::vec;

use helmdg_engine::{Error, Reading, Solution, Solutions};

use crate::outputs::Gauge;

pub(super) struct ReadSolution<const D: usize> {
    pub solution: Solution<D>,
    /// For each gauge. They are empty for one that measures each solution alone.
    pub readings: Vec<Vec<Reading>>,
}

pub(super) struct ReadSolutions<'a, const D: usize> {
    solutions: Solutions<D>,
    gauges: &'a [Box<dyn Gauge<D>>],
    seconds: &'a mut BTreeMap<String, f64>,
    ready: vec::IntoIter<ReadSolution<D>>,
}

impl<'a, const D: usize> ReadSolutions<'a, D> {
    /// It adds the time of each gauge to `seconds`.
    pub fn new(
        solutions: Solutions<D>,
        gauges: &'a [Box<dyn Gauge<D>>],
        seconds: &'a mut BTreeMap<String, f64>,
    ) -> Self {
        Self { solutions, gauges, seconds, ready: Default::default() }
    }

    fn read_batch(&mut self) -> Result<(), Error> {
        let batch = self.solutions.next_batch()?;
        let mut by_gauge = Vec::new();
        for gauge in self.gauges {
            let start = Instant::now();
            by_gauge.push(gauge.read_together(&batch)?.into_iter());
            if let Some(stage) = gauge.stage() {
                *self.seconds.entry(stage.to_owned()).or_default() += start.elapsed().as_secs_f64();
            }
        }
        let with_readings = |solution| {
            let readings = by_gauge.iter_mut().map(|readings| readings.next().unwrap_or_default()).collect();
            ReadSolution { solution, readings }
        };
        self.ready = batch.into_iter().map(with_readings).collect::<Vec<_>>().into_iter();
        Ok(())
    }
}

impl<const D: usize> Iterator for ReadSolutions<'_, D> {
    type Item = Result<ReadSolution<D>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.len() == 0
            && let Err(error) = self.read_batch()
        {
            return Some(Err(error));
        }
        self.ready.next().map(Ok)
    }
}
