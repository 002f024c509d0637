//! Sets of a cell's local faces.

/// Some of the up to four faces of a cell.
#[derive(Clone, Copy, Default)]
pub(crate) struct FaceSet(u8);

impl FaceSet {
    /// How many sets there are.
    pub const COUNT: usize = 16;

    #[inline(always)]
    pub fn insert(&mut self, local_face: usize) {
        self.0 |= 1 << local_face;
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn iter(self) -> impl Iterator<Item = usize> {
        (0..4).filter(move |local_face| self.0 >> local_face & 1 == 1)
    }

    /// Its place among all sets.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0.into()
    }
}
