//! The inputs of scalar code, and how a chunk of each reaches a register.

use super::lanes::{Flat, Lane, with_flat};
use crate::array::kernel::bits::unpack;
use crate::array::kernel::shuffle::stretch;
use crate::array::{Data, Kind, Value};

/// Where a slot gets its elements.
#[derive(Clone, Copy)]
pub(crate) enum Feed<'a> {
    Constant(f64),
    /// One element for each of the result's.
    Each(Flat<'a>),
    /// The same from packed booleans.
    Bits(&'a [u64]),
    /// Each element this many times in a row, as leading-axis agreement pairs them.
    Stretched(Flat<'a>, usize),
    /// This many elements over and over, as the right argument of a table.
    Cycled(Flat<'a>, usize),
    /// Each element this many places late. The places before those have their own elements.
    Late(Flat<'a>, usize),
}

impl<'a> Feed<'a> {
    /// All the elements, unless they are boxed.
    #[inline]
    pub(crate) fn each(data: &'a Data) -> Option<Feed<'a>> {
        data.bits().map(Feed::Bits).or_else(|| Flat::of(data).map(Feed::Each))
    }

    #[inline]
    pub(super) fn lane(&self) -> Kind {
        match *self {
            Feed::Bits(_) => Kind::I8,
            Feed::Constant(number) => Kind::of(&Value::number(number)),
            Feed::Each(flat) | Feed::Stretched(flat, _) | Feed::Cycled(flat, _) | Feed::Late(flat, _) => {
                flat.lane()
            }
        }
    }

    pub(super) fn has_fraction(&self) -> bool {
        match *self {
            Feed::Bits(_) => false,
            Feed::Constant(number) => number.fract() != 0.0,
            Feed::Each(flat) | Feed::Stretched(flat, _) | Feed::Cycled(flat, _) | Feed::Late(flat, _) => {
                matches!(flat, Flat::F64(numbers) if numbers.iter().any(|number| number.fract() != 0.0))
            }
        }
    }

    /// The elements from `start` on, if they can be read where they are.
    #[inline(always)]
    pub(super) fn in_place<T: Lane>(&self, start: usize) -> Option<&[T]> {
        match *self {
            Feed::Each(flat) => Some(&T::borrow(flat)?[start..]),
            Feed::Late(flat, delay) => Some(&T::borrow(flat)?[start.checked_sub(delay)?..]),
            _ => None,
        }
    }

    /// Puts the elements from `start` on into a register, unless they can be read where they are.
    #[inline]
    pub(super) fn load<T: Lane>(&self, start: usize, register: &mut [T]) {
        match *self {
            Feed::Constant(_) => {}
            _ if self.in_place::<T>(start).is_some() => {}
            Feed::Each(flat) => flat.skip(start).load(register),
            Feed::Bits(words) => unpack(&words[start / 64..], register),
            Feed::Late(flat, delay) => {
                let (own, late) = register.split_at_mut(delay.saturating_sub(start).min(register.len()));
                flat.skip(start).load(own);
                flat.skip(start.saturating_sub(delay)).load(late);
            }
            Feed::Stretched(flat, times) => {
                let (first, rest) = register.split_at_mut((times - start % times).min(register.len()));
                with_flat!(flat.skip(start / times), slice => {
                    first.fill(T::convert(&slice[0]));
                    stretch(rest, &slice[1..], times, T::convert);
                });
            }
            Feed::Cycled(flat, period) => {
                let (phase, len) = (start % period, register.len());
                let (tail, head) = register[..period.min(len)].split_at_mut((period - phase).min(len));
                flat.skip(phase).load(tail);
                flat.load(head);
                let mut filled = period;
                while filled < len {
                    register.copy_within(..filled.min(len - filled), filled);
                    filled *= 2;
                }
            }
        }
    }
}
