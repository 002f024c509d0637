use crate::SolverError;
use bytemuck::Pod;
use memmap2::MmapMut;
use num_complex::Complex64;
use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, PoisonError};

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

/// A buffer that is kept from one solve to the next, since fresh memory costs as much as a pass of the solve.
pub(crate) struct Reused<T>(Mutex<Buffer<T>>);

impl<T: Pod> Reused<T> {
    pub fn new() -> Self {
        Self(Mutex::new(Buffer::Heap(Vec::new())))
    }

    /// Lends `len` values, which hold whatever the last user left.
    pub fn with<Output>(
        &self,
        len: usize,
        work: impl FnOnce(&mut [T]) -> Result<Output, SolverError>,
    ) -> Result<Output, SolverError> {
        let swap = |buffer| std::mem::replace(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner), buffer);
        let mut buffer = Some(swap(Buffer::Heap(Vec::new())))
            .filter(|kept| kept.len() >= len)
            .map_or_else(|| Buffer::zeroed(len), Ok)?;
        let output = work(&mut buffer[..len]);
        swap(buffer);
        output
    }
}

/// A vector of zeros for right-hand sides. Where the system has huge pages, a large one is several times cheaper to
/// touch than `vec![0; len]`.
///
/// # Errors
/// If the system refuses the memory.
pub fn zeros(len: usize) -> Result<Vec<Complex64>, SolverError> {
    let refused = |()| SolverError::OutOfMemory { bytes: len.saturating_mul(size_of::<Complex64>()) };
    #[allow(unused_mut)]
    let mut values: Vec<Complex64> = bytemuck::allocation::try_zeroed_vec(len).map_err(refused)?;
    #[cfg(target_os = "linux")]
    {
        let bytes = bytemuck::cast_slice_mut::<_, u8>(&mut values);
        let skipped = bytes.as_ptr().align_offset(HUGE_PAGE_BYTES).min(bytes.len());
        let whole_pages = (bytes.len() - skipped) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES;
        if whole_pages > 0 {
            // SAFETY: the range lies inside `values`, and this advice changes no contents.
            #[allow(unsafe_code)]
            unsafe {
                libc::madvise(bytes[skipped..].as_mut_ptr().cast(), whole_pages, libc::MADV_HUGEPAGE)
            };
        }
    }
    Ok(values)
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
