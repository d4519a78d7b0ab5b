//! Arrays of a few numbers, made without the set-up that a vector loop needs.

use super::{Array, Parts, to_shape};
use crate::array::kernel::simd::wrap_to_i32;
use crate::array::memory::buffer::Plain;
use crate::array::memory::data::Element;
use crate::array::{Buffer, Counted, Data, Kind, Result, check_headroom};

/// As many 16-bit integers as an array holds inline.
pub(crate) const FEW: usize = 24;

impl Array {
    /// The array of `number` at each index below `len`, in the narrowest storage. There are at most
    /// [`FEW`], and each may be asked for twice.
    #[inline(always)]
    pub(crate) fn tabulate(shape: &[usize], len: usize, number: impl Fn(usize) -> f64) -> Result<Array> {
        let (mut integers, mut size) = ([0; FEW], 0);
        for (index, integer) in integers[..len].iter_mut().enumerate() {
            let number = number(index);
            *integer = wrap_to_i32(number);
            if f64::from(*integer) != number {
                break;
            }
            size |= *integer ^ *integer >> 31;
            if index + 1 == len {
                return Array::of_few_integers(shape, &integers, len, Kind::of_range(0, size.into()));
            }
        }
        check_headroom()?;
        Array::collect(shape, (0..len).map(number), None)
    }

    /// The array of at most [`FEW`] integers, in the narrowest storage.
    #[inline(always)]
    pub(crate) fn of_few(shape: &[usize], source: impl ExactSizeIterator<Item = i32>) -> Result<Array> {
        let (mut integers, mut size, len) = ([0; FEW], 0, source.len());
        for (slot, integer) in integers[..len].iter_mut().zip(source) {
            (*slot, size) = (integer, size | integer ^ integer >> 31);
        }
        Array::of_few_integers(shape, &integers, len, Kind::of_range(0, size.into()))
    }

    /// A copy after `change` has written integers of this kind into it, if this holds few integers.
    #[inline(always)]
    pub(crate) fn with_few_changed(
        &self,
        kind: Kind,
        change: impl FnOnce(&mut [i32]),
    ) -> Option<Result<Array>> {
        let mut integers = [0; FEW];
        let wanted = integers.get_mut(..self.len())?.iter_mut();
        match self.data() {
            Data::I8(buffer) => wanted.zip(buffer.iter()).for_each(|(slot, &old)| *slot = old.into()),
            Data::I16(buffer) => wanted.zip(buffer.iter()).for_each(|(slot, &old)| *slot = old.into()),
            Data::I32(buffer) => wanted.zip(buffer.iter()).for_each(|(slot, &old)| *slot = old),
            _ => return None,
        }
        change(&mut integers);
        Some(Array::of_few_integers(self.shape(), &integers, self.len(), self.kind().max(kind)))
    }

    #[inline(never)]
    fn of_few_integers(shape: &[usize], integers: &[i32; FEW], len: usize, kind: Kind) -> Result<Array> {
        check_headroom()?;
        Ok(match (kind, len) {
            (Kind::I8, ..=8) => Array::of_first::<i8, 8>(shape, integers, len),
            (Kind::I8, _) => Array::of_first::<i8, FEW>(shape, integers, len),
            (Kind::I16, ..=8) => Array::of_first::<i16, 8>(shape, integers, len),
            (Kind::I16, _) => Array::of_first::<i16, FEW>(shape, integers, len),
            (_, ..=12) => Array::of_first::<i32, 12>(shape, integers, len),
            _ => Array::collect(shape, integers[..len].iter().copied(), None)?,
        })
    }

    /// Converting a fixed number of elements takes a few vector instructions and no loop.
    #[inline(always)]
    fn of_first<T: Element + Plain, const N: usize>(
        shape: &[usize],
        integers: &[i32; FEW],
        len: usize,
    ) -> Array {
        let elements: [T; N] = std::array::from_fn(|index| T::convert(&integers[index]));
        Array(Counted::new(
            #[inline(always)]
            || Parts {
                shape: to_shape(shape),
                data: T::wrap(Buffer::inline(elements, len)),
                prototype: None,
            },
        ))
    }
}
