use crate::SolverError;
use bytemuck::Pod;
use memmap2::MmapMut;
use std::ops::{Deref, DerefMut};

/// From this size on, the first touch of small pages costs as much as the arithmetic done in them.
const HUGE_PAGE_BYTES: usize = 2 << 20;

/// Zeroed storage. Large buffers ask for huge pages, and go back to the system when dropped.
pub(crate) enum Buffer<T> {
    Heap(Vec<T>),
    Mapped(MmapMut, usize),
}

impl<T: Pod> Buffer<T> {
    pub fn zeroed(len: usize) -> Result<Self, SolverError> {
        let bytes = len.saturating_mul(size_of::<T>());
        let refused = SolverError::OutOfMemory { bytes };
        if bytes < HUGE_PAGE_BYTES {
            let mut values = Vec::new();
            values.try_reserve_exact(len).map_err(|_| refused)?;
            values.resize(len, T::zeroed());
            return Ok(Self::Heap(values));
        }
        let whole_pages = bytes.checked_next_multiple_of(HUGE_PAGE_BYTES).ok_or(refused.clone())?;
        let map = MmapMut::map_anon(whole_pages).map_err(|_| refused)?;
        // Only advice: small pages work too.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Ok(Self::Mapped(map, bytes))
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match self {
            Self::Heap(values) => values,
            Self::Mapped(map, bytes) => bytemuck::cast_slice(&map[..*bytes]),
        }
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::Heap(values) => values,
            Self::Mapped(map, bytes) => bytemuck::cast_slice_mut(&mut map[..*bytes]),
        }
    }
}
