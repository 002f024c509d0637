use std::num::TryFromIntError;
use std::ops::{Index, Range};

/// Many short lists in one allocation, with fewer than 2³² items in all.
#[derive(Debug, Clone)]
pub(crate) struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    pub fn new() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }

    /// Sorts `(list, item)` pairs into `count` lists, keeping their order. Callers take them from other lists, or have
    /// one for each element of a checked pattern, so their number fits.
    pub fn from_pairs(count: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts = vec![0u32; count + 2];
        pairs.clone().for_each(|(list, _)| starts[list as usize + 2] += 1);
        for list in 2..starts.len() {
            starts[list] += starts[list - 1];
        }
        let mut items = vec![T::default(); starts[count + 1] as usize];
        pairs.for_each(|(list, item)| {
            let next = &mut starts[list as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    /// Adds a list. After an error only [`Self::item_count`] may be asked for.
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) -> Result<(), TryFromIntError> {
        self.items.extend(list);
        self.starts.push(self.items.len().try_into()?);
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn item_count(&self) -> usize {
        self.items.len()
    }

    /// Where a list lies among the items of all lists.
    #[inline]
    pub fn range(&self, list: usize) -> Range<usize> {
        self.starts[list] as usize..self.starts[list + 1] as usize
    }

    /// Every `(list, item)`.
    pub fn pairs(&self) -> impl Iterator<Item = (u32, T)> + Clone {
        (0..self.len()).flat_map(move |list| self[list].iter().map(move |&item| (list as u32, item)))
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.starts[..]) + size_of_val(&self.items[..])
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }
}

impl<T: PartialEq> PartialEq for Lists<T> {
    fn eq(&self, other: &Self) -> bool {
        self.starts == other.starts && self.items == other.items
    }
}

#[cfg(test)]
mod tests {
    use super::Lists;

    #[test]
    fn more_items_than_32_bits_count_are_refused() {
        // Items without a size take no memory.
        let mut lists = Lists::new();
        assert!(lists.push(vec![(); u32::MAX as usize]).is_ok());
        assert_eq!(lists[0].len(), u32::MAX as usize);
        assert!(lists.push([()]).is_err());
    }
}
