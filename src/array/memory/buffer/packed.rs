//! Booleans as bits, within a buffer of bytes.
//!
//! One block holds room for the bytes, then a word that says whether they have been written, then
//! the bits, lowest first and with zeros past the last. The bytes are written when they are first
//! read, which cannot fail; so code that knows nothing of bits still works. Writing to them drops the bits.

use std::ptr::NonNull;
use std::slice;

use super::Buffer;
use crate::array::Result;
use crate::array::kernel::bits::unpack;

/// Fewer booleans than this stay bytes.
pub(crate) const PACKED_FROM: usize = if cfg!(test) { 128 } else { 1 << 12 };
const CACHE_LINE: usize = 64;

impl Buffer<i8> {
    /// `len` booleans, all of whose words `fill` writes. Its bits past the last are ignored.
    pub(crate) fn from_bits(len: usize, fill: impl FnOnce(&mut [u64])) -> Result<Buffer<i8>> {
        let count = len.div_ceil(64);
        if len < PACKED_FROM {
            let (words, mut bytes) = (&mut [0; PACKED_FROM / 64][..count], Buffer::scratch(len)?);
            fill(words);
            unpack(words, &mut bytes);
            return Ok(bytes);
        }
        let mut buffer = Buffer::<i8>::with_room(len, 2 * CACHE_LINE + 8 * count)?;
        // SAFETY: the block is initialised, and after the bytes it has room for the flag, for
        // aligning what follows, and for the words.
        let words = unsafe {
            let heap = &mut *buffer.store.heap;
            let after_flag = heap.block.start.add(len + 8);
            let first: NonNull<u64> = after_flag.add(after_flag.align_offset(CACHE_LINE)).cast();
            first.sub(1).write(0);
            heap.words = Some(first);
            slice::from_raw_parts_mut(first.as_ptr(), count)
        };
        fill(words);
        words[count - 1] &= u64::MAX >> (64 * count - len);
        Ok(buffer)
    }

    /// Overwrites one element, and leaves booleans packed if it is one too.
    #[inline(always)]
    pub(crate) fn set(&mut self, index: usize, element: i8) {
        match self.packed_words() {
            Some(first) if element & !1 == 0 => self.set_bit(first, index, element),
            _ => self[index] = element,
        }
    }

    fn set_bit(&mut self, first: NonNull<u64>, index: usize, bit: i8) {
        assert!(index < self.len && !self.is_lent());
        // SAFETY: the word and the byte lie within the block, to which nothing else refers.
        unsafe {
            let word = first.add(index / 64).as_mut();
            *word = *word & !(1 << (index % 64)) | (bit as u64) << (index % 64);
            if first.sub(1).read() != 0 {
                self.store.heap.block.start.add(index).write(bit as u8);
            }
        }
    }

    /// The elements as bits, if they are stored so.
    #[inline(always)]
    pub(crate) fn bits(&self) -> Option<&[u64]> {
        // SAFETY: there are this many words, and they do not change while the buffer is borrowed.
        self.packed_words()
            .map(|first| unsafe { slice::from_raw_parts(first.as_ptr(), self.len.div_ceil(64)) })
    }
}

impl<T> Buffer<T> {
    /// Writes the bytes of packed booleans, unless that has been done.
    #[cold]
    #[inline(never)]
    pub(super) fn spell_out(&self) {
        let Some(first) = self.packed_words() else { return };
        // SAFETY: the block is laid out as above. Until the flag is set nothing refers to the
        // bytes, and a buffer stays on one thread.
        unsafe {
            if first.sub(1).replace(1) == 0 {
                let bytes =
                    slice::from_raw_parts_mut(self.store.heap.block.start.as_ptr().cast::<i8>(), self.len);
                unpack(slice::from_raw_parts(first.as_ptr(), self.len.div_ceil(64)), bytes);
            }
        }
    }

    #[cold]
    #[inline(never)]
    pub(super) fn give_up_bits(&mut self) {
        self.spell_out();
        // SAFETY: only a buffer on the heap is packed.
        unsafe { (*self.store.heap).words = None };
    }
}
