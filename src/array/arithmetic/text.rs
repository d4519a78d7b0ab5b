//! Characters plus or minus an atom, in their own width, where lanes would widen them.

use std::ops::RangeInclusive;

use super::feed::Feed;
use super::lanes::Flat;
use super::scalar::Binary;
use crate::array::kernel::parallel::all_parts;
use crate::array::kernel::simd::simd;
use crate::array::memory::buffer::Plain;
use crate::array::memory::data::Element;
use crate::array::value::MAX_CHAR;
use crate::array::{Buffer, Data};
use crate::syntax::glyph::Prim;

/// A result that does not fit is noticed within this many elements.
const PIECE: usize = 1 << 13;

/// The array and the integer that is added to it.
fn terms<'a>(op: Binary, w: Feed<'a>, x: Feed<'a>) -> Option<(Flat<'a>, i32)> {
    let (flat, amount) = match (op, w, x) {
        (Binary::Prim(Prim::Add), Feed::Each(flat), Feed::Constant(amount))
        | (Binary::Prim(Prim::Add), Feed::Constant(amount), Feed::Each(flat)) => (flat, amount),
        (Binary::Prim(Prim::Subtract), Feed::Each(flat), Feed::Constant(amount)) => (flat, -amount),
        _ => return None,
    };
    (f64::from(amount as i32) == amount).then_some((flat, amount as i32))
}

/// The result as characters, if all are.
pub(super) fn to_characters(op: Binary, w: Feed, x: Feed) -> Option<Data> {
    fn narrowest<T: Element + Plain + Ord>(elements: &[T], amount: i32) -> Option<Data> {
        add::<T, u8>(elements, amount, 0..=255)
            .or_else(|| add::<T, u32>(elements, amount, 0..=MAX_CHAR.into()))
    }
    match terms(op, w, x)? {
        (Flat::I8(elements), amount) => narrowest(elements, amount),
        (Flat::I16(elements), amount) => narrowest(elements, amount),
        (Flat::I32(elements), amount) => narrowest(elements, amount),
        (Flat::C8(elements), amount) => narrowest(elements, amount),
        (Flat::C32(elements), amount) => narrowest(elements, amount),
        (Flat::F64(_), _) => None,
    }
}

/// The distances of characters from one, if they take no more room than the characters do.
#[inline]
pub(super) fn to_distances(op: Binary, w: Feed, x: Feed) -> Option<Data> {
    match terms(op, w, x)? {
        (Flat::C8(text), amount) => add::<u8, i8>(text, amount, -128..=127),
        (Flat::C32(text), amount) => add::<u32, i32>(text, amount, i32::MIN.into()..=i32::MAX.into()),
        _ => None,
    }
}

fn add<T: Element + Plain + Ord, U: Element + Plain>(
    elements: &[T],
    amount: i32,
    room: RangeInclusive<i64>,
) -> Option<Data> {
    let fits = |element: T| room.contains(&(i64::from(element.to_i32()) + i64::from(amount)));
    let first = *elements.first().filter(|&&first| fits(first))?;
    let mut sums = Buffer::<U>::scratch(elements.len()).ok()?;
    let all_fit =
        all_parts(&mut sums, 64, elements.len() * (size_of::<T>() + size_of::<U>()), &|start, part| {
            part.chunks_mut(PIECE).zip(elements[start..].chunks(PIECE)).all(|(sums, elements)| {
                let (low, high) = simd!({
                    let (mut low, mut high, amount) = (first, first, amount);
                    for (sum, &element) in sums.iter_mut().zip(elements) {
                        *sum = U::convert(&element.to_i32().wrapping_add(amount));
                        (low, high) = (low.min(element), high.max(element));
                    }
                    (low, high)
                });
                fits(low) && fits(high)
            })
        });
    all_fit.then(|| sums.into())
}
