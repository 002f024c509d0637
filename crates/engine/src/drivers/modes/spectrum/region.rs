//! Parts of the plane of complex ω, and how the modes of two of them are joined.

use num_complex::Complex64;

/// The halves of a region overlap by this share of it, each way.
const OVERLAP: f64 = 0.02;

/// The part of a rectangle in which Im ω/Re ω lies between two `slopes`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Wedge {
    pub re: [f64; 2],
    pub im: [f64; 2],
    slopes: [f64; 2],
}

/// A strip in which two regions overlap.
pub(crate) struct Seam {
    pub between: [f64; 2],
    /// Whether those are imaginary parts.
    pub is_level: bool,
}

impl Wedge {
    /// The first slope is negative, and the second positive.
    pub fn new(re: [f64; 2], slopes: [f64; 2]) -> Self {
        Self { re, im: slopes.map(|slope| slope * re[1]), slopes }
    }

    pub fn contains(&self, omega: Complex64) -> bool {
        let [low, high] = self.heights(omega.re);
        (self.re[0]..=self.re[1]).contains(&omega.re) && (low..=high).contains(&omega.im)
    }

    /// The least and the greatest Im ω at a real part.
    pub fn heights(&self, re: f64) -> [f64; 2] {
        [self.im[0].max(self.slopes[0] * re), self.im[1].min(self.slopes[1] * re)]
    }

    /// Its corners, and the middles of its sides.
    pub fn outline(&self) -> [Complex64; 8] {
        let places = [[1.0, 0.0], [0.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.5, 0.0], [0.5, 1.0], [0.0, 0.5], [1.0, 0.5]];
        places.map(|[along, up]| {
            let re = part_way(self.re, along);
            Complex64::new(re, part_way(self.heights(re), up))
        })
    }

    pub fn centre(&self) -> Complex64 {
        Complex64::new(part_way(self.re, 0.5), part_way(self.im, 0.5))
    }

    /// Half of its diagonal.
    pub fn radius(&self) -> f64 {
        (self.re[1] - self.re[0]).hypot(self.im[1] - self.im[0]) / 2.0
    }

    /// Cuts it across its longer side, or in any case across the real axis.
    pub fn halves(&self, only_real: bool) -> ([Self; 2], Seam) {
        let is_level = !only_real && self.im[1] - self.im[0] > self.re[1] - self.re[0];
        let side = if is_level { self.im } else { self.re };
        let between = [0.5 - OVERLAP, 0.5 + OVERLAP].map(|share| part_way(side, share));
        let half = |side: [f64; 2]| if is_level { Self { im: side, ..*self } } else { Self { re: side, ..*self } };
        let halves = [[side[0], between[1]], [between[0], side[1]]].map(|side| half(side).trimmed());
        (halves, Seam { between, is_level })
    }

    /// With the least rectangle that holds it.
    fn trimmed(self) -> Self {
        let start = self.re[0].max(self.im[0] / self.slopes[1]).max(self.im[1] / self.slopes[0]);
        Self { re: [start.min(self.re[1]), self.re[1]], im: self.heights(self.re[1]), ..self }
    }
}

impl Seam {
    /// Both sides have the modes in the strip, and may disagree a little on them. So it is cut where it has none.
    pub fn join<T>(&self, mut lower: Vec<T>, upper: Vec<T>, omega: impl Fn(&T) -> Complex64) -> Vec<T> {
        let place = |mode: &T| if self.is_level { omega(mode).im } else { omega(mode).re };
        let [start, end] = self.between;
        let inside = lower.iter().chain(&upper).map(place).filter(|place| (start..end).contains(place));
        let mut places: Vec<f64> = inside.chain(self.between).collect();
        places.sort_by(f64::total_cmp);
        let widest = places.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
        let cut = widest.map_or(start, |gap| (gap[0] + gap[1]) / 2.0);
        lower.retain(|mode| place(mode) < cut);
        lower.extend(upper.into_iter().filter(|mode| place(mode) >= cut));
        lower
    }
}

pub(super) fn part_way([start, end]: [f64; 2], share: f64) -> f64 {
    start + share * (end - start)
}
