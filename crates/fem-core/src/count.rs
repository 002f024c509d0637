/// The dimension of the polynomials of at most this degree in `dimension` variables.
pub fn polynomial_count(dimension: usize, degree: usize) -> usize {
    (1..=dimension).fold(1, |count, i| count * (degree + i) / i)
}
