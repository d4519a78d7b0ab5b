//! Arrays of zeros and ones, worked on as bits. Long ones are stored so; see [`Buffer::from_bits`].

pub(super) mod arrange;
pub(super) mod fold;
pub(super) mod rows;
pub(super) mod scan;
pub(super) mod search;

use std::ops::Deref;

use super::arithmetic::lanes::{Flat, with_flat};
use super::kernel::bits::{count, pack, select, spread};
use super::memory::buffer::{PACKED_FROM, Plain};
use super::memory::data::Element;
use super::{Array, Buffer, Result, Value, dyad_number};
use crate::syntax::glyph::Prim;

/// The elements of an array as bits, with zeros past the last.
pub(crate) enum Mask<'a> {
    Stored(&'a [u64]),
    Made(Buffer<u64>),
}

impl Mask<'_> {
    /// `None` unless the array holds only zeros and ones, or without the memory to pack it.
    pub(crate) fn of(array: &Array) -> Option<Mask<'_>> {
        if let Some(words) = array.data().bits() {
            return Some(Mask::Stored(words));
        }
        let flat = Flat::of(array.data()).filter(|_| array.kind().is_number())?;
        with_flat!(flat, numbers => Mask::of_numbers(numbers))
    }

    pub(crate) fn of_numbers<T: Element + Plain + PartialEq>(numbers: &[T]) -> Option<Mask<'static>> {
        let mut words = Buffer::scratch(numbers.len().div_ceil(64)).ok()?;
        pack(numbers, &mut words).then_some(Mask::Made(words))
    }

    pub(crate) fn ones(&self) -> usize {
        count(self)
    }
}

impl Deref for Mask<'_> {
    type Target = [u64];

    fn deref(&self) -> &[u64] {
        match self {
            Mask::Stored(words) => words,
            Mask::Made(words) => words,
        }
    }
}

/// The results of a function of two booleans, indexed by `w` and then `x`, each spread over a word.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct TruthTable([[u64; 2]; 2]);

impl TruthTable {
    const AND: TruthTable = TruthTable([[0, 0], [0, !0]]);
    const OR: TruthTable = TruthTable([[0, !0], [!0, !0]]);
    const DIFFER: TruthTable = TruthTable([[0, !0], [!0, 0]]);

    /// `None` unless all four results are booleans.
    #[inline]
    pub(crate) fn of(mut function: impl FnMut(f64, f64) -> Option<f64>) -> Option<TruthTable> {
        let mut truth = |w, x| Value::number(function(w, x)?).as_bool().map(spread);
        Some(TruthTable([[truth(0.0, 0.0)?, truth(0.0, 1.0)?], [truth(1.0, 0.0)?, truth(1.0, 1.0)?]]))
    }

    fn of_primitive(prim: Prim) -> Option<TruthTable> {
        TruthTable::of(|w, x| Some(dyad_number(prim, w, x)))
    }

    #[inline(always)]
    pub(crate) fn apply(self, w: u64, x: u64) -> u64 {
        select(w, [select(x, self.0[0]), select(x, self.0[1])])
    }
}

#[inline(always)]
fn bit(words: &[u64], index: usize) -> bool {
    words[index / 64] >> (index % 64) & 1 == 1
}

impl Array {
    /// An array of booleans, all of whose words `fill` writes.
    pub(crate) fn from_bits(shape: &[usize], fill: impl FnOnce(&mut [u64])) -> Result<Array> {
        Ok(Array::new(shape, Buffer::from_bits(super::element_count(shape)?, fill)?))
    }

    /// The same array, as bits if it is long and holds only zeros and ones.
    #[inline]
    pub(crate) fn packed(self) -> Array {
        if self.len() < PACKED_FROM { self } else { self.packed_copy().unwrap_or(self) }
    }

    fn packed_copy(&self) -> Option<Array> {
        let starts_so = (0..8).all(|index| self.get(index).as_bool().is_some());
        let is_worth_trying = starts_so && self.kind().is_number() && self.data().bits().is_none();
        let (flat, mut are_booleans) = (is_worth_trying.then(|| Flat::of(self.data()))??, false);
        let copy = Array::from_bits(self.shape(), |words| {
            are_booleans = with_flat!(flat, numbers => pack(numbers, words))
        });
        copy.ok().filter(|_| are_booleans)
    }
}
