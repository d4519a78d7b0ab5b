//! The ways to make an array.

use super::{Array, FEW, Parts, product, to_shape};
use crate::array::arithmetic::lanes::with_lane;
use crate::array::kernel::run::LONG_RUN;
use crate::array::kernel::simd::wrap_to_i32;
use crate::array::kernel::splice::read_bits;
use crate::array::memory::buffer::Buffer;
use crate::array::memory::data::{Element, common_kind, with_buffer, with_type};
use crate::array::{Counted, Data, Kind, Result, Value, check_headroom};

impl Array {
    /// An array of `data` as it is stored. Boxed data has no fill.
    #[inline]
    pub(crate) fn new(shape: &[usize], data: impl Into<Data>) -> Array {
        Array::with_prototype(shape, data.into(), None)
    }

    /// An array of `data` as it is stored; the prototype matters only if that is boxed.
    #[inline]
    pub(crate) fn with_prototype(shape: &[usize], data: Data, prototype: Option<Value>) -> Array {
        debug_assert_eq!(product(shape), data.len());
        let prototype = prototype.filter(|_| data.kind() == Kind::Boxed);
        Array(Counted::new(
            #[inline(always)]
            || Parts { shape: to_shape(shape), data, prototype },
        ))
    }

    /// An array of as many `items` as the shape holds, written straight into their place.
    #[inline(always)]
    pub(crate) fn collect<T: Element>(
        shape: &[usize],
        items: impl ExactSizeIterator<Item = T>,
        prototype: Option<&Value>,
    ) -> Result<Array> {
        let mut array = Array(Counted::new(
            #[inline(always)]
            || Parts {
                shape: to_shape(shape),
                data: T::wrap(Buffer::new()),
                prototype: prototype.filter(|_| T::KIND == Kind::Boxed).cloned(),
            },
        ));
        if let Some(buffer) = array.unique_data().and_then(T::buffer_mut) {
            buffer.reserve(items.len())?;
            buffer.extend(items);
        }
        Ok(array)
    }

    /// An array of `items` taken from this one, and so with the same fill.
    #[inline(always)]
    pub(crate) fn collect_like<T: Element>(
        &self,
        shape: &[usize],
        items: impl ExactSizeIterator<Item = T>,
    ) -> Result<Array> {
        Array::collect(shape, items, self.0.prototype.as_ref())
    }

    /// The `len` elements from `start` on, in a shape that holds as many. A long run is shared.
    #[inline]
    pub(crate) fn part(&self, shape: &[usize], start: usize, len: usize) -> Result<Array> {
        if len >= LONG_RUN { self.long_part(shape, start, len) } else { self.copied_part(shape, start, len) }
    }

    fn long_part(&self, shape: &[usize], start: usize, len: usize) -> Result<Array> {
        check_headroom()?;
        let lent = with_buffer!(self.data(), buffer => buffer.lend(self, start..start + len).map(Data::from));
        lent.map_or_else(|| self.copied_part(shape, start, len), |lent| Ok(Array::new(shape, lent)))
    }

    pub(super) fn copied_part(&self, shape: &[usize], start: usize, len: usize) -> Result<Array> {
        if len >= LONG_RUN {
            return match self.data().bits() {
                Some(bits) => Array::from_bits(shape, |words| read_bits(words, bits, start)),
                None => Ok(self.like(shape, self.data().slice(start..start + len)?)),
            };
        }
        check_headroom()?;
        with_buffer!(self.data(), buffer => self.collect_like(shape, buffer[start..start + len].iter().map(Clone::clone)))
    }

    /// An array of as many numbers as the shape holds, in the narrowest storage.
    pub(crate) fn from_numbers(shape: &[usize], numbers: &[f64]) -> Result<Array> {
        if (1..=FEW).contains(&numbers.len()) {
            return Array::tabulate(shape, numbers.len(), |index| numbers[index]);
        }
        let (mut size, mut is_whole) = (0, true);
        for &number in numbers {
            let integer = wrap_to_i32(number);
            is_whole &= f64::from(integer) == number;
            size |= integer ^ integer >> 31;
        }
        let kind = if is_whole { Kind::of_range(0, size.into()) } else { Kind::F64 };
        with_lane!(kind, T => Array::collect(shape, numbers.iter().map(T::convert), None))
    }

    /// An array of data taken from this one, and so with the same fill.
    #[inline]
    pub(crate) fn like(&self, shape: &[usize], data: Data) -> Array {
        Array::with_prototype(shape, data, self.0.prototype.clone())
    }

    /// An array of `items` in the narrowest storage. The prototype counts if they are empty or
    /// stay boxed.
    #[inline]
    pub(crate) fn from_boxed(shape: &[usize], items: Buffer<Value>, prototype: Option<Value>) -> Array {
        let kind = if items.is_empty() {
            prototype.as_ref().map_or(Kind::Boxed, Kind::of)
        } else {
            common_kind(&items)
        };
        // Without the memory to narrow them, the items are as good boxed.
        if kind != Kind::Boxed
            && let Ok(array) =
                with_type!(kind, T => Array::collect(shape, items.iter().map(T::from_value), None))
        {
            return array;
        }
        Array::with_prototype(shape, Data::Boxed(items), prototype)
    }

    /// An array of as many `items` as the shape holds, in the narrowest storage.
    #[inline]
    pub(crate) fn from_values<I>(shape: &[usize], items: I) -> Result<Array>
    where
        I: IntoIterator<Item = Value, IntoIter: ExactSizeIterator>,
    {
        Ok(Array::from_boxed(shape, Buffer::collect(items.into_iter())?, None))
    }

    /// A list as `⟨…⟩` writes it. For items already in memory; [`Array::from_values`] is the
    /// form that reports a failed allocation.
    #[inline]
    pub(crate) fn list<I>(items: I) -> Array
    where
        I: IntoIterator<Item = Value, IntoIter: ExactSizeIterator>,
    {
        let items = in_memory(Buffer::collect(items.into_iter()));
        let prototype = items.is_empty().then_some(Value::ZERO);
        Array::from_boxed(&[items.len()], items, prototype)
    }

    /// A list of numbers already in memory, in the narrowest storage.
    pub(crate) fn numbers(numbers: &[f64]) -> Array {
        in_memory(Array::from_numbers(&[numbers.len()], numbers))
    }

    /// A list of natural numbers, in the narrowest storage.
    pub(crate) fn naturals(numbers: &[usize]) -> Array {
        let kind = Kind::of(&numbers.iter().copied().max().unwrap_or(0).into());
        let numbers = numbers.iter().map(|&n| n as f64);
        with_type!(kind, T => Array::new(&[numbers.len()], in_memory(Buffer::collect(numbers.map(|n| T::convert(&n))))))
    }

    /// The characters of a text already in memory.
    pub(crate) fn string(text: &str) -> Array {
        in_memory(Array::try_string(text))
    }

    pub(crate) fn try_string(text: &str) -> Result<Array> {
        let len = text.chars().count();
        let kind = if text.chars().all(|c| u32::from(c) < 256) { Kind::C8 } else { Kind::C32 };
        with_type!(kind, T => {
            let mut buffer = Buffer::with_capacity(len)?;
            text.chars().for_each(|c| buffer.push(T::convert(&u32::from(c))));
            Ok(Array::new(&[len], buffer))
        })
    }

    /// `<value`
    #[inline]
    pub(crate) fn unit(value: Value) -> Array {
        Array::single(&[], value)
    }

    /// An array of one element, which gives the fill too.
    pub(crate) fn single(shape: &[usize], value: Value) -> Array {
        with_type!(Kind::of(&value), T => {
            in_memory(Array::collect(shape, std::iter::once(T::from_value(&value)), Some(&value)))
        })
    }

    /// An array with no elements, whose fill is the zeroed form of `prototype`.
    pub(crate) fn empty(shape: &[usize], prototype: Option<Value>) -> Array {
        Array::from_boxed(shape, Buffer::new(), prototype)
    }
}

/// Treats a failed copy of data that is already in memory as the standard collections do.
#[inline]
fn in_memory<T>(allocation: Result<T>) -> T {
    allocation.unwrap_or_else(|_| std::alloc::handle_alloc_error(std::alloc::Layout::new::<Parts>()))
}
