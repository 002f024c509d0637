//! Points and directions in space.

pub(super) type Vector = [f64; 3];

#[inline(always)]
pub(super) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
pub(super) fn difference(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

/// It does not overflow before its result does.
#[inline]
pub(super) fn length(vector: Vector) -> f64 {
    let square = dot(vector, vector);
    if square.is_finite() { square.sqrt() } else { vector[0].hypot(vector[1]).hypot(vector[2]) }
}

pub(super) fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}
