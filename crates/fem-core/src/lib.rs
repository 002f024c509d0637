//! Polynomial bases, quadrature and fields on simplices.
