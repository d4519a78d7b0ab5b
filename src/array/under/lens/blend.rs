//! `k¨⌾(m⊸/)x`, which need not read what it replaces.

use crate::array::arithmetic::lanes::{Flat, with_flat};
use crate::array::booleans::Mask;
use crate::array::kernel::mask::expand;
use crate::array::kernel::parallel::{all_jobs, threads_for};
use crate::array::kernel::run::LONG_RUN;
use crate::array::memory::buffer::Plain;
use crate::array::memory::data::Element;
use crate::array::{Array, Buffer, Kind, Value};

/// As many copies of the atom stay in the nearest cache.
const PIECE: usize = if cfg!(test) { 128 } else { 1 << 12 };

/// A long flat list with `atom` wherever `mask` is 1, if the list's storage can hold that.
pub(crate) fn blend(atom: &Value, mask: &Value, x: &Value) -> Option<Value> {
    fn blended<T: Element + Plain>(atom: &Value, mask: &[u64], old: &[T]) -> Option<Array> {
        let (copies, mut list) = ([T::from_value(atom); PIECE], Buffer::scratch(old.len()).ok()?);
        let mut pieces = list.chunks_mut(PIECE).zip(old.chunks(PIECE)).zip(mask.chunks(PIECE / 64));
        all_jobs(threads_for(2 * size_of_val(old)), &mut pieces, &|((target, old), mask)| {
            expand(target, Some(old), mask, &copies);
            true
        });
        Some(Array::new(&[old.len()], list))
    }
    let list = x.as_array().filter(|list| list.rank() == 1 && list.len() >= LONG_RUN)?;
    (list.kind().join(Kind::of(atom)) == list.kind()).then_some(())?;
    let mask = Mask::of(mask.as_array().filter(|mask| mask.shape() == list.shape())?)?;
    with_flat!(Flat::of(list.data())?, old => blended(atom, &mask, old)).map(Value::Array)
}
