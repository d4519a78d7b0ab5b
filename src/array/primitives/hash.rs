//! The hash table behind the search functions.

use super::search::filled;
use crate::array::kernel::run::prefetch;
use crate::array::{Buffer, Result};

/// This many entries are asked for together, so that their cache misses overlap.
const BATCH: usize = 32;

/// An open-addressed set of cell indices. An entry holds 32 bits of hash above the index plus one.
pub(super) struct HashTable {
    entries: Buffer<u64>,
    used: usize,
}

impl HashTable {
    pub(super) fn new(expected: usize) -> Result<HashTable> {
        Ok(HashTable { entries: filled(0, (expected.min(1 << 12) * 4).next_power_of_two())?, used: 0 })
    }

    #[inline]
    fn tag(hash: u64) -> u64 {
        let mixed = (hash ^ hash >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (mixed ^ mixed >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32
    }

    /// The index in a matching entry, or else the free slot where it would go.
    #[inline]
    fn probe(&self, tag: u64, matches: impl Fn(usize) -> bool) -> Result<i32, usize> {
        let entries = &self.entries[..];
        let mut slot = self.home(tag);
        while entries[slot] != 0 {
            let index = entries[slot] as u32 - 1;
            if entries[slot] >> 32 == tag && matches(index as usize) {
                return Ok(index as i32);
            }
            slot = (slot + 1) & (entries.len() - 1);
        }
        Err(slot)
    }

    #[inline]
    fn home(&self, tag: u64) -> usize {
        ((tag * self.entries.len() as u64) >> 32) as usize
    }

    /// Works out the tags of a batch of the `count` cells, when `index` starts one.
    #[inline]
    fn next_tag(
        &self,
        tags: &mut [Option<u64>; BATCH],
        index: usize,
        count: usize,
        hash: impl Fn(usize) -> Option<u64>,
    ) -> Option<u64> {
        if index.is_multiple_of(BATCH) {
            for (tag, index) in tags.iter_mut().zip(index..count) {
                *tag = hash(index).map(Self::tag).inspect(|&tag| prefetch(&self.entries[self.home(tag)]));
            }
        }
        tags[index % BATCH]
    }

    /// For each of `count` needles, the cell that it matches, or else `missing`.
    #[inline]
    pub(super) fn find_all(
        &self,
        count: usize,
        missing: i32,
        hash: impl Fn(usize) -> u64,
        matches: impl Fn(usize, usize) -> bool,
    ) -> Result<Buffer<i32>> {
        let mut tags = [None; BATCH];
        Buffer::collect((0..count).map(|needle| {
            let tag = self.next_tag(&mut tags, needle, count, |needle| Some(hash(needle)));
            tag.and_then(|tag| self.probe(tag, |index| matches(index, needle)).ok()).unwrap_or(missing)
        }))
    }

    /// Adds cells `0..count`, and gives the first match of each.
    #[inline]
    pub(super) fn insert_all(
        &mut self,
        count: usize,
        hash: impl Fn(usize) -> Option<u64>,
        matches: impl Fn(usize, usize) -> bool,
    ) -> Result<Buffer<i32>> {
        let (mut firsts, mut tags) = (Buffer::scratch(count)?, [None; BATCH]);
        for (index, first) in firsts.iter_mut().enumerate() {
            *first = index as i32;
            let Some(tag) = self.next_tag(&mut tags, index, count, &hash) else { continue };
            let collided = std::cell::Cell::new(false);
            match self.probe(tag, |earlier| {
                collided.set(true);
                matches(earlier, index)
            }) {
                Ok(earlier) => *first = earlier,
                // A cell with a NaN matches nothing, and many of them would make one long chain.
                Err(_) if collided.get() && !matches(index, index) => {}
                Err(slot) => {
                    self.entries[slot] = tag << 32 | (index as u64 + 1);
                    self.used += 1;
                    if self.used * 2 > self.entries.len() {
                        self.grow()?;
                    }
                }
            }
        }
        Ok(firsts)
    }

    fn grow(&mut self) -> Result<()> {
        let larger = filled(0, self.entries.len() * 4)?;
        for &entry in std::mem::replace(&mut self.entries, larger).iter().filter(|&&entry| entry != 0) {
            if let Err(slot) = self.probe(entry >> 32, |_| false) {
                self.entries[slot] = entry;
            }
        }
        Ok(())
    }
}
