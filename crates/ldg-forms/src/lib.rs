//! Local discontinuous Galerkin and conforming discretisations of the Helmholtz equation.
