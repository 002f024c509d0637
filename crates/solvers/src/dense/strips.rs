use faer::{MatMut, MatRef};

/// Some columns of the lower triangle of a front, stored in strips.
///
/// A strip is a column-major rectangle from its diagonal block down to the front's last row, so the triangle costs
/// little more than half a square and every strip is a plain matrix.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Trapezoid {
    first: usize,
    end: usize,
    size: usize,
    width: usize,
}

/// Columns `first..first + columns` of a front, from row `first` down.
pub(crate) struct Strip<'a, T> {
    pub first: usize,
    pub columns: usize,
    pub rows: usize,
    pub values: &'a mut [T],
}

impl Trapezoid {
    /// The pivot columns of a front of `size` rows, and the columns of its update.
    #[inline]
    pub fn split(pivots: usize, size: usize) -> (Self, Self) {
        // Wide strips make efficient products, and narrow ones store less above the diagonal.
        let width = (size / 8).next_power_of_two().clamp(super::pivot::BLOCK, 256);
        (Self { first: 0, end: pivots, size, width }, Self { first: pivots, end: size, size, width })
    }

    /// The columns of the first strip, which is the widest.
    #[inline]
    pub fn first_width(self) -> usize {
        self.width.min(self.column_count())
    }

    /// What follows the first strip.
    #[inline]
    pub fn rest(self) -> Self {
        Self { first: (self.first + self.width).min(self.end), ..self }
    }

    /// A column's position in its strip. The width is a power of two, which spares a division.
    #[inline(always)]
    fn within_strip(self, column: usize) -> usize {
        column & (self.width - 1)
    }

    /// The number of values stored before a column, counted from the first one.
    #[inline]
    fn values_before(self, column: usize) -> usize {
        let strips = column >> self.width.trailing_zeros();
        let within = self.within_strip(column);
        let whole = column - within;
        let rows = self.size - self.first;
        whole * rows - whole * self.width * strips.saturating_sub(1) / 2 + within * (rows - whole)
    }

    #[inline]
    pub fn len(self) -> usize {
        self.values_before(self.end - self.first)
    }

    /// A column, counted from the first one, from its diagonal entry down.
    #[inline]
    pub fn column<T>(self, values: &[T], column: usize) -> &[T] {
        &values[self.values_before(column) + self.within_strip(column)..][..self.size - self.first - column]
    }

    /// Up to `count` columns of one strip, counted from the first one, from their diagonal block down.
    #[inline(always)]
    pub fn columns_from_diagonal<T: Copy>(self, values: &[T], column: usize, count: usize) -> MatRef<'_, T> {
        let within = self.within_strip(column);
        let rows = self.row_count() - column;
        let values = &values[self.values_before(column) + within..];
        let count = count.min(self.column_count() - column);
        let values = &values[..count * (rows + within) - within];
        if size_of_val(values) > 1024 {
            // Kernels read many columns in step, which defeats the prefetcher. A pass in order fetches them.
            values.iter().step_by(64 / size_of::<T>()).for_each(|&value| _ = std::hint::black_box(value));
        }
        MatRef::from_column_major_slice_with_stride(values, rows, count, rows + within)
    }

    #[inline]
    pub fn row_count(self) -> usize {
        self.size - self.first
    }

    #[inline]
    pub fn column_count(self) -> usize {
        self.end - self.first
    }

    #[inline]
    pub fn strips_mut<T>(mut self, mut values: &mut [T]) -> impl Iterator<Item = Strip<'_, T>> {
        std::iter::from_fn(move || {
            let strip = self.take_strip(&mut values)?;
            self = self.rest();
            Some(strip)
        })
    }

    /// Splits the first strip off `values`.
    #[inline]
    pub fn take_strip<'a, T>(self, values: &mut &'a mut [T]) -> Option<Strip<'a, T>> {
        let columns = self.first_width();
        let rows = self.row_count();
        let values = values.split_off_mut(..columns * rows).filter(|_| columns > 0)?;
        Some(Strip { first: self.first, columns, rows, values })
    }
}

impl<'a, T> Strip<'a, T> {
    #[inline]
    pub fn into_matrix(self) -> MatMut<'a, T> {
        MatMut::from_column_major_slice_mut(self.values, self.rows, self.columns)
    }

    /// A column of the front, from row `self.first` down.
    #[inline]
    pub fn column_mut(&mut self, column: usize) -> &mut [T] {
        &mut self.values[(column - self.first) * self.rows..][..self.rows]
    }
}
