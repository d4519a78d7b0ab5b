//! Arithmetic on characters of one byte, which lanes would widen to two.

use super::lanes::Flat;
use super::scalar::Binary;
use super::stream::Source;
use crate::array::buffer::Plain;
use crate::array::data::Element;
use crate::array::kernel::parallel::all_parts;
use crate::array::kernel::simd::simd;
use crate::array::{Buffer, Result};
use crate::syntax::glyph::Prim;

/// Text plus or minus a number, or a character plus bytes, if every result is a byte too.
pub(super) fn offset(op: Binary, w: Source, x: Source) -> Result<Option<Buffer<u8>>> {
    match (op, w, x) {
        (Binary::Prim(Prim::Add), Source::Each(flat), Source::Constant(amount))
        | (Binary::Prim(Prim::Add), Source::Constant(amount), Source::Each(flat)) => add(flat, amount),
        (Binary::Prim(Prim::Subtract), Source::Each(flat @ Flat::C8(_)), Source::Constant(amount)) => {
            add(flat, -amount)
        }
        _ => Ok(None),
    }
}

fn add(flat: Flat, amount: f64) -> Result<Option<Buffer<u8>>> {
    match flat {
        _ if f64::from(amount as i16) != amount => Ok(None),
        Flat::C8(bytes) => add_bytes(bytes, amount as i32),
        Flat::I8(bytes) => add_bytes(bytes, amount as i32),
        _ => Ok(None),
    }
}

fn add_bytes<T: Element + Plain + Ord>(bytes: &[T], amount: i32) -> Result<Option<Buffer<u8>>> {
    let mut moved = Buffer::<u8>::scratch(bytes.len())?;
    let fits = all_parts(&mut moved, 64, 2 * bytes.len(), &|start, part| {
        let Some(&first) = bytes.get(start) else { return true };
        let (low, high) = simd!({
            let (mut low, mut high, step) = (first, first, amount as u8);
            for (slot, &byte) in part.iter_mut().zip(&bytes[start..]) {
                (*slot, low, high) = (u8::convert(&byte).wrapping_add(step), low.min(byte), high.max(byte));
            }
            (low, high)
        });
        low.to_i32() + amount >= 0 && high.to_i32() + amount <= 255
    });
    Ok(fits.then_some(moved))
}
