//! Exact Helmholtz solutions, error norms, orders of convergence and far fields.
