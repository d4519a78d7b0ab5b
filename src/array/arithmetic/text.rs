//! Arithmetic on characters of one byte, which lanes would widen to two.

use super::lanes::Flat;
use super::scalar::Binary;
use super::stream::Source;
use crate::array::kernel::parallel::all_parts;
use crate::array::kernel::simd::simd;
use crate::array::{Buffer, Result};
use crate::syntax::glyph::Prim;

/// Text plus or minus a number, if every result is a byte too.
pub(super) fn offset(op: Binary, w: Source, x: Source) -> Result<Option<Buffer<u8>>> {
    let (text, amount) = match (op, w, x) {
        (Binary::Prim(Prim::Add), Source::Each(Flat::C8(text)), Source::Constant(amount))
        | (Binary::Prim(Prim::Add), Source::Constant(amount), Source::Each(Flat::C8(text))) => (text, amount),
        (Binary::Prim(Prim::Subtract), Source::Each(Flat::C8(text)), Source::Constant(amount)) => {
            (text, -amount)
        }
        _ => return Ok(None),
    };
    if f64::from(amount.abs() as u8) != amount.abs() {
        return Ok(None);
    }
    let (mut moved, step) = (Buffer::<u8>::scratch(text.len())?, amount as i32 as u8);
    let fits = all_parts(&mut moved, 64, 2 * text.len(), &|start, part| {
        let (low, high) = simd!({
            let (mut low, mut high) = (u8::MAX, u8::MIN);
            for (slot, &code) in part.iter_mut().zip(&text[start..]) {
                (*slot, low, high) = (code.wrapping_add(step), low.min(code), high.max(code));
            }
            (low, high)
        });
        f64::from(low) + amount >= 0.0 && f64::from(high) + amount <= 255.0
    });
    Ok(fits.then_some(moved))
}
