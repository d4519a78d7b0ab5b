//! An array seen as a run of cells, to search or sort them without making each one.

use std::cmp::Ordering;

use crate::array::compare::{compare_ranges, hash_range, ranges_match};
use crate::array::memory::storage::product;
use crate::array::{Array, Data, Result, bail, element_count};

pub(super) struct Cells {
    pub(super) array: Array,
    frame_rank: usize,
    pub(super) count: usize,
    /// The number of elements in each.
    pub(super) size: usize,
}

impl Cells {
    pub(super) fn major(array: &Array) -> Result<Cells> {
        Cells::in_frame(array, 1)
    }

    /// The cells of `array` that have the rank of these.
    pub(super) fn alike(&self, array: &Array) -> Result<Cells> {
        let rank = self.shape().len();
        let Some(frame_rank) = array.rank().checked_sub(rank) else {
            bail!("an array of rank {} has no cells of rank {rank} to look for", array.rank());
        };
        Cells::in_frame(array, frame_rank)
    }

    fn in_frame(array: &Array, frame_rank: usize) -> Result<Cells> {
        let (frame, cell) = array.shape().split_at(frame_rank);
        let (count, size) = (element_count(frame)?, product(cell).min(array.len()));
        Ok(Cells { array: array.clone().unboxed()?, frame_rank, count, size })
    }

    pub(super) fn frame(&self) -> &[usize] {
        &self.array.shape()[..self.frame_rank]
    }

    pub(super) fn shape(&self) -> &[usize] {
        &self.array.shape()[self.frame_rank..]
    }

    pub(super) fn data(&self) -> &Data {
        self.array.data()
    }

    pub(super) fn hash(&self, index: usize) -> u64 {
        hash_range(self.data(), index * self.size..(index + 1) * self.size)
    }

    /// Whether two cells of one shape match.
    pub(super) fn matches(&self, index: usize, other: &Cells, other_index: usize) -> bool {
        ranges_match(self.data(), index * self.size, other.data(), other_index * other.size, self.size)
    }

    /// The order of the first `len` elements of two cells.
    pub(super) fn compare(
        &self,
        index: usize,
        other: &Cells,
        other_index: usize,
        len: usize,
    ) -> Result<Ordering> {
        compare_ranges(self.data(), index * self.size, other.data(), other_index * other.size, len)
    }
}
