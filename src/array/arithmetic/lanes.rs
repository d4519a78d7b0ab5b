//! Scalar functions on chunks of one number type. Integer lanes report a result that they cannot
//! hold, and the caller starts again in wider ones.

use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use super::elementary::log;
use super::scalar::{Binary, Unary, dyad_number, monad_number};
use crate::array::kernel::parallel::{all_jobs, threads_for};
use crate::array::kernel::simd::{simd, wrap_to_i32};
use crate::array::memory::buffer::{PACKED_FROM, Plain};
use crate::array::memory::data::Element;
use crate::array::{Array, Data, Kind, Result};
use crate::syntax::glyph::Prim;

/// Flat numbers or code points, borrowed in a form that threads can share.
#[derive(Clone, Copy)]
pub(crate) enum Flat<'a> {
    I8(&'a [i8]),
    I16(&'a [i16]),
    I32(&'a [i32]),
    F64(&'a [f64]),
    C8(&'a [u8]),
    C32(&'a [u32]),
}

/// Evaluates the body with the slice of a [`Flat`], whatever its element type.
macro_rules! with_flat {
    ($flat:expr, $slice:ident => $body:expr) => {
        match $flat {
            Flat::I8($slice) => $body,
            Flat::I16($slice) => $body,
            Flat::I32($slice) => $body,
            Flat::F64($slice) => $body,
            Flat::C8($slice) => $body,
            Flat::C32($slice) => $body,
        }
    };
}

/// Evaluates the body with a name for the lane type of a numeric [`Kind`].
macro_rules! with_lane {
    ($kind:expr, $type:ident => $body:expr) => {
        match $kind {
            $crate::array::Kind::I8 => {
                type $type = i8;
                $body
            }
            $crate::array::Kind::I16 => {
                type $type = i16;
                $body
            }
            $crate::array::Kind::I32 => {
                type $type = i32;
                $body
            }
            _ => {
                type $type = f64;
                $body
            }
        }
    };
}
pub(crate) use {with_flat, with_lane};

impl<'a> Flat<'a> {
    #[inline]
    pub(crate) fn of(data: &'a Data) -> Option<Flat<'a>> {
        Some(match data {
            Data::I8(buffer) => Flat::I8(buffer),
            Data::I16(buffer) => Flat::I16(buffer),
            Data::I32(buffer) => Flat::I32(buffer),
            Data::F64(buffer) => Flat::F64(buffer),
            Data::C8(buffer) => Flat::C8(buffer),
            Data::C32(buffer) => Flat::C32(buffer),
            Data::Boxed(_) => return None,
        })
    }

    /// The narrowest lanes that hold every element.
    #[inline]
    pub(crate) fn lane(self) -> Kind {
        match self {
            Flat::I8(_) => Kind::I8,
            Flat::I16(_) | Flat::C8(_) => Kind::I16,
            Flat::I32(_) | Flat::C32(_) => Kind::I32,
            Flat::F64(_) => Kind::F64,
        }
    }

    #[inline]
    pub(crate) fn skip(self, count: usize) -> Flat<'a> {
        self.range(count, with_flat!(self, slice => slice.len()))
    }

    #[inline]
    pub(crate) fn take(self, count: usize) -> Flat<'a> {
        self.range(0, count)
    }

    #[inline]
    fn range(self, start: usize, end: usize) -> Flat<'a> {
        match self {
            Flat::I8(slice) => Flat::I8(&slice[start..end]),
            Flat::I16(slice) => Flat::I16(&slice[start..end]),
            Flat::I32(slice) => Flat::I32(&slice[start..end]),
            Flat::F64(slice) => Flat::F64(&slice[start..end]),
            Flat::C8(slice) => Flat::C8(&slice[start..end]),
            Flat::C32(slice) => Flat::C32(&slice[start..end]),
        }
    }

    /// Fills `target` from the first elements, which its type must be able to hold.
    pub(crate) fn load<T: Element>(self, target: &mut [T]) {
        with_flat!(self, source => convert_slice(target, source));
    }

    /// The least and greatest element, if there is one and all are integers that fit an `i32`.
    pub(crate) fn integer_range(self) -> Option<(i32, i32)> {
        const STRETCH: usize = if cfg!(test) { 1 << 10 } else { 1 << 16 };
        let (len, bytes) = with_flat!(self, slice => (slice.len(), size_of_val(slice)));
        let threads = threads_for(bytes);
        if threads == 1 {
            return self.own_range();
        }
        let (low, high) = (AtomicI32::new(i32::MAX), AtomicI32::new(i32::MIN));
        let is_whole = all_jobs(threads, &mut (0..len).step_by(STRETCH), &|start| {
            let range = self.range(start, len.min(start + STRETCH)).own_range();
            range.map(|range| (low.fetch_min(range.0, Relaxed), high.fetch_max(range.1, Relaxed))).is_some()
        });
        is_whole.then(|| (low.into_inner(), high.into_inner()))
    }

    fn own_range(self) -> Option<(i32, i32)> {
        fn range<T: Copy + Ord + Element>(slice: &[T]) -> Option<(i32, i32)> {
            let first = *slice.first()?;
            let (low, high) = simd!({
                let (mut low, mut high) = (first, first);
                for &element in slice {
                    (low, high) = (low.min(element), high.max(element));
                }
                (low, high)
            });
            Some((low.to_i32(), high.to_i32()))
        }
        match self {
            Flat::I8(slice) => range(slice),
            Flat::I16(slice) => range(slice),
            Flat::I32(slice) => range(slice),
            Flat::C8(slice) => range(slice),
            Flat::C32(slice) => range(slice),
            Flat::F64(slice) => simd!({
                let (mut low, mut high, mut whole) = (i32::MAX, i32::MIN, true);
                for block in slice.chunks(512) {
                    for &number in block {
                        let integer = wrap_to_i32(number);
                        whole &= f64::from(integer) == number;
                        (low, high) = (low.min(integer), high.max(integer));
                    }
                    if !whole {
                        return None;
                    }
                }
                (low <= high).then_some((low, high))
            }),
        }
    }
}

/// Converts elements that the target's type can hold.
pub(crate) fn convert_slice<S: Element, T: Element>(target: &mut [T], source: &[S]) {
    simd!(for (slot, element) in target.iter_mut().zip(source) {
        *slot = T::convert(element);
    });
}

/// Stores lanes as integers or characters, and says whether that storage holds them all.
pub(crate) fn store<T: Lane, U: Element>(lanes: &[T], out: &mut [U]) -> bool {
    simd!({
        let mut fits = true;
        for (slot, lane) in out.iter_mut().zip(lanes) {
            *slot = U::convert(lane);
            fits &= match U::KIND {
                Kind::C8 if T::KIND == Kind::I8 => *lane >= T::default(),
                Kind::C32 => {
                    T::convert(slot) == *lane && lane.to_i32() as u32 <= crate::array::value::MAX_CHAR
                }
                _ => T::convert(slot) == *lane,
            };
        }
        fits
    })
}

/// The same numbers in the narrowest storage.
pub(crate) fn narrowed(x: Array) -> Result<Array> {
    if x.kind() == Kind::I8 || !x.kind().is_number() {
        return Ok(x.packed());
    }
    match Flat::of(x.data()).and_then(Flat::integer_range) {
        Some((0..=1, 0..=1)) if x.len() >= PACKED_FROM => Ok(x.packed()),
        Some((low, high)) => x.to_kind(Kind::of_range(low.into(), high.into())),
        None => Ok(x),
    }
}

/// A number type that programs compute in. The functions return false on overflow.
pub(crate) trait Lane: Element + Plain + PartialOrd {
    const ONE: Self;
    fn borrow(flat: Flat<'_>) -> Option<&[Self]>;
    fn unary(op: Unary, x: &[Self], out: &mut [Self]) -> bool;
    fn binary(op: Binary, w: &[Self], x: &[Self], out: &mut [Self]) -> bool;
}

#[inline(always)]
fn map<T: Copy>(x: &[T], out: &mut [T], function: impl Fn(T) -> (T, bool)) -> bool {
    let mut overflow = false;
    for (slot, &x) in out.iter_mut().zip(x) {
        let (result, overflowed) = function(x);
        *slot = result;
        overflow |= overflowed;
    }
    !overflow
}

#[inline(always)]
fn zip<T: Copy, U>(w: &[T], x: &[T], out: &mut [U], function: impl Fn(T, T) -> (U, bool)) -> bool {
    let mut overflow = false;
    for ((slot, &w), &x) in out.iter_mut().zip(w).zip(x) {
        let (result, overflowed) = function(w, x);
        *slot = result;
        overflow |= overflowed;
    }
    !overflow
}

/// Writes the results of a comparison primitive as lanes of any type.
pub(crate) fn compare<T: Lane, U: Lane>(prim: Prim, w: &[T], x: &[T], out: &mut [U]) -> bool {
    let truth = |holds: bool| (if holds { U::ONE } else { U::default() }, false);
    match prim {
        Prim::Greater => compare(Prim::Less, x, w, out),
        Prim::GreaterEqual => compare(Prim::LessEqual, x, w, out),
        Prim::Less => simd!(zip(w, x, out, |w, x| truth(w < x))),
        Prim::LessEqual => simd!(zip(w, x, out, |w, x| truth(w <= x))),
        Prim::Equal => simd!(zip(w, x, out, |w, x| truth(w == x))),
        Prim::NotEqual => simd!(zip(w, x, out, |w, x| truth(w != x))),
        _ => false,
    }
}

/// `w|x` for whole numbers below 2⋆52, where the quotient cannot round up to the next integer.
#[inline(always)]
fn whole_modulus(w: f64, x: f64) -> f64 {
    x - w * (x / w).floor()
}

macro_rules! integer_lane {
    ($($type:ident $wide:ident $variant:ident;)*) => {$(
        impl Lane for $type {
            const ONE: $type = 1;

            #[inline]
            fn borrow(flat: Flat<'_>) -> Option<&[$type]> {
                if let Flat::$variant(slice) = flat { Some(slice) } else { None }
            }

            fn unary(op: Unary, x: &[$type], out: &mut [$type]) -> bool {
                let Unary::Prim(prim) = op else { return false };
                match prim {
                    Prim::Add | Prim::Floor | Prim::Ceiling => map(x, out, |x| (x, false)),
                    Prim::Subtract => simd!(map(x, out, |x| (x.wrapping_neg(), x == $type::MIN))),
                    Prim::Modulus => simd!(map(x, out, |x| (x.wrapping_abs(), x == $type::MIN))),
                    Prim::Multiply => simd!(map(x, out, |x| (x.clamp(-1, 1), false))),
                    Prim::Not => simd!(map(x, out, |x| (Self::ONE.wrapping_sub(x), x <= -$type::MAX))),
                    _ => false,
                }
            }

            fn binary(op: Binary, w: &[$type], x: &[$type], out: &mut [$type]) -> bool {
                let Binary::Prim(prim) = op else { return false };
                let wide = $wide::from;
                let fit = |result: $wide| (result as $type, $wide::from(result as $type) != result);
                match prim {
                    Prim::Add => simd!(zip(w, x, out, |w, x| {
                        let sum = w.wrapping_add(x);
                        (sum, (w ^ sum) & (x ^ sum) < 0)
                    })),
                    Prim::Subtract => simd!(zip(w, x, out, |w, x| {
                        let difference = w.wrapping_sub(x);
                        (difference, (w ^ x) & (w ^ difference) < 0)
                    })),
                    Prim::Multiply | Prim::And => {
                        // Factors of half the width need no wider product to tell that theirs fits.
                        let is_large = |n: $type| (n ^ n >> ($type::BITS - 1)) >> ($type::BITS / 2 - 1) != 0;
                        (w.iter().zip(x).take(4).all(|(&w, &x)| !is_large(w) && !is_large(x))
                            && simd!(zip(w, x, out, |w, x| (w.wrapping_mul(x), is_large(w) | is_large(x)))))
                            || simd!(zip(w, x, out, |w, x| fit(wide(w) * wide(x))))
                    }
                    Prim::Or => simd!(zip(w, x, out, |w, x| fit(wide(w) + wide(x) - wide(w) * wide(x)))),
                    Prim::Not => simd!(zip(w, x, out, |w, x| fit(1 + wide(w) - wide(x)))),
                    Prim::Floor => simd!(zip(w, x, out, |w, x| (w.min(x), false))),
                    Prim::Ceiling => simd!(zip(w, x, out, |w, x| (w.max(x), false))),
                    Prim::Modulus => {
                        let is_power_of_two = |w: $type| (w > 0) & (w & w.wrapping_sub(1) == 0);
                        (w.first().is_some_and(|&w| is_power_of_two(w))
                            && simd!(zip(w, x, out, |w, x| (x & w.wrapping_sub(1), !is_power_of_two(w)))))
                            || simd!(zip(w, x, out, |w, x| {
                                (wrap_to_i32(whole_modulus(w.into(), x.into())) as $type, w == 0)
                            }))
                    }
                    _ => compare(prim, w, x, out),
                }
            }
        }
    )*};
}

integer_lane! {
    i8 i16 I8;
    i16 i32 I16;
    i32 i64 I32;
}

impl Lane for f64 {
    const ONE: f64 = 1.0;

    #[inline]
    fn borrow(flat: Flat<'_>) -> Option<&[f64]> {
        if let Flat::F64(slice) = flat { Some(slice) } else { None }
    }

    fn unary(op: Unary, x: &[f64], out: &mut [f64]) -> bool {
        macro_rules! loops {
            ($($prim:ident)*) => {
                match op {
                    $(Unary::Prim(Prim::$prim) => {
                        simd!(map(x, out, #[inline(always)] |x| (monad_number(Prim::$prim, x), false)))
                    })*
                    Unary::Log => simd!(map(x, out, #[inline(always)] |x| (log(x), false))),
                    _ => map(x, out, |x| (op.number(x), false)),
                }
            };
        }
        loops!(Add Subtract Multiply Divide Power Root Floor Ceiling Modulus Not)
    }

    fn binary(op: Binary, w: &[f64], x: &[f64], out: &mut [f64]) -> bool {
        let one_by_one = |out: &mut [f64]| zip(w, x, out, |w, x| (op.number(w, x), false));
        macro_rules! loops {
            ($($prim:ident)*) => {
                match op {
                    $(Binary::Prim(Prim::$prim) => simd!(zip(w, x, out, |w, x| (dyad_number(Prim::$prim, w, x), false))),)*
                    Binary::Prim(Prim::Modulus) => {
                        let small = |n: f64| n.abs() < (1u64 << 52) as f64;
                        let whole = |n: f64| (n.floor() == n) & small(n);
                        let exact = |w: f64, x: f64| (whole(w) & whole(x) & (w != 0.0)) | ((w == 1.0) & small(x));
                        simd!(zip(w, x, out, |w, x| (whole_modulus(w, x), !exact(w, x)))) || one_by_one(out)
                    }
                    Binary::Prim(Prim::Power) => {
                        (x.first() == Some(&2.0) && simd!(zip(w, x, out, |w, x| (w * w, x != 2.0)))) || one_by_one(out)
                    }
                    Binary::Keep => simd!(zip(w, x, out, |w, x| (Binary::Keep.number(w, x), false))),
                    Binary::Kept => simd!(zip(w, x, out, |w, x| (Binary::Kept.number(w, x), false))),
                    Binary::Within { floor } => {
                        simd!(zip(w, x, out, |w, x| (Binary::Within { floor }.number(w, x), false)))
                    }
                    Binary::Close => simd!(zip(w, x, out, |w, x| (Binary::Close.number(w, x), false))),
                    Binary::Prim(prim) => compare(prim, w, x, out) || one_by_one(out),
                    Binary::Map(_) => one_by_one(out),
                }
            };
        }
        loops!(Add Subtract Multiply Divide Floor Ceiling Not And Or)
    }
}
