//! What factorises the face form. Each back end is a file here, and a [`Backend`].

mod interface;
mod local;
mod mumps;
mod tied;
mod tied_mumps;
mod ties;

use crate::error::Error;
use helmdg_solvers::Strategy;
use helmdg_solvers::distributed::{Distribution, MumpsOptions};
use helmdg_solvers::tied::TiedAnalysis;
pub(crate) use interface::{CellElements, FactorPlan, Factored, Request};
pub(crate) use local::BASE_MEMORY;
use std::sync::Arc;
use tied::TiedPlan;
use tied_mumps::{DoubledDivision, DoubledSystem};
use ties::ForTies;

/// What factorises the matrix.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Backend {
    /// The built-in multifrontal LDLᵀ. Where it saves time or memory, the factor is in single precision and is refined
    /// to double.
    #[default]
    Ldlt,
    /// faer's general sparse LU: a cross-check, which is far slower and larger.
    Lu,
    /// MUMPS over MPI, in a build with the feature `mumps` and inside [`Ranks::run`](crate::Ranks::run). All ranks must
    /// make the same calls, and all get the same solutions. The memory limit is then that of one rank.
    Mumps(MumpsOptions),
}

/// What a back end keeps from one frequency to the next.
#[derive(Default)]
pub(crate) struct BackendCache {
    distribution: Option<Arc<Distribution>>,
    tied: ForTies<Arc<TiedAnalysis>>,
    doubled: ForTies<DoubledSystem>,
}

impl Backend {
    /// Plans the factor, and refuses one that would not fit.
    pub(crate) fn plan<const D: usize>(
        self,
        request: &Request<'_, D>,
        cache: &mut BackendCache,
    ) -> Result<Box<dyn FactorPlan<D>>, Error> {
        let has_ties = !request.discretisation.ties().is_empty();
        Ok(match self {
            Self::Ldlt if has_ties => Box::new(TiedPlan::new(request, Strategy::Ldlt, &mut cache.tied)?),
            Self::Lu if has_ties => Box::new(TiedPlan::new(request, Strategy::Lu, &mut cache.tied)?),
            Self::Mumps(options) if has_ties => {
                Box::new(DoubledDivision::new(request, options, &mut cache.doubled, &mut cache.distribution)?)
            }
            Self::Ldlt => Box::new(local::LocalPlan::ldlt(request)?),
            Self::Lu => Box::new(local::LocalPlan::lu(request)?),
            Self::Mumps(options) => Box::new(mumps::Division::new(request, options, &mut cache.distribution)?),
        })
    }
}
