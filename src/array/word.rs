//! A number or a code point, held as a machine word.
//!
//! With an integer word in every variant, the compiler treats a [`Value`](super::Value) as two
//! registers. With a float or a narrower integer in one, it passes every value through memory.

use std::marker::PhantomData;

#[derive(Clone, Copy)]
pub(crate) struct Word<T>(u64, PhantomData<T>);

impl Word<f64> {
    #[inline(always)]
    pub(super) const fn of_number(number: f64) -> Self {
        Word(number.to_bits(), PhantomData)
    }

    #[inline(always)]
    pub(crate) fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

impl Word<u32> {
    #[inline(always)]
    pub(super) const fn of_code(code: u32) -> Self {
        Word(code as u64, PhantomData)
    }

    #[inline(always)]
    pub(crate) fn get(self) -> u32 {
        self.0 as u32
    }
}
