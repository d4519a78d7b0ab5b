//! Arrays: shape, flat data and fill behind one counted pointer.

mod few;
mod make;

use smallvec::SmallVec;

use crate::array::memory::buffer::Buffer;
use crate::array::memory::counted::{Counted, Owners, Shareable};
use crate::array::memory::data::{Element, common_kind, with_buffer, with_type};
use crate::array::memory::release::release;
use crate::array::{Data, Error, Kind, Result, Value};
use crate::limits::{ARRAY_ELEMENTS, ARRAY_RANK};

pub(crate) use few::FEW;

pub(crate) type Shape = SmallVec<[usize; 2]>;

/// The number of elements in an array of this shape, checked against the size limit.
#[inline]
pub(crate) fn element_count(shape: &[usize]) -> Result<usize> {
    let count = shape.iter().fold(1usize, |count, &length| count.saturating_mul(length));
    if shape.len() > ARRAY_RANK {
        return Err(Error::rank_too_high());
    }
    let too_large =
        count > super::ceiling::most_elements() || shape.iter().any(|&length| length > ARRAY_ELEMENTS);
    if too_large { Err(Error::array_too_large()) } else { Ok(count) }
}

/// The product of some axes of an existing array. It saturates, which only an empty array's can.
#[inline]
pub(crate) fn product(axes: &[usize]) -> usize {
    axes.iter().fold(1, |count, &length| count.saturating_mul(length))
}

#[inline(always)]
pub(crate) fn to_shape(shape: &[usize]) -> Shape {
    match *shape {
        [length] => Shape::from_buf_and_len([length, 0], 1),
        [rows, columns] => Shape::from_buf([rows, columns]),
        _ => Shape::from_slice(shape),
    }
}

/// Unlike `==`, this makes no call, which would cost more than a few axes do.
#[inline(always)]
pub(crate) fn same_shape(a: &[usize], b: &[usize]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a == b)
}

/// An array. Cloning shares it.
///
/// Numeric storage implies the fill 0 and character storage a space. A boxed array keeps a
/// *prototype* instead of its fill: any value whose zeroed form is the fill, so that enclosing a
/// large array costs nothing until the fill is wanted.
#[derive(Clone)]
pub(crate) struct Array(Counted<Parts>);

struct Parts {
    shape: Shape,
    data: Data,
    prototype: Option<Value>,
}

impl Shareable for Parts {
    /// Flat storage has no prototype.
    #[inline(always)]
    fn holds_nothing(&self) -> bool {
        self.data.kind() != Kind::Boxed
            && with_buffer!(&self.data, buffer => buffer.is_inline())
            && !self.shape.spilled()
    }
}

impl Drop for Parts {
    #[inline]
    fn drop(&mut self) {
        if let Data::Boxed(items) = &mut self.data {
            let clear = |(items, prototype): &mut (&mut Buffer<Value>, &mut Option<Value>)| {
                items.truncate(0);
                **prototype = None;
            };
            release(&mut (items, &mut self.prototype), clear, |(items, prototype)| {
                (std::mem::take(*items), prototype.take())
            });
        }
    }
}

impl Array {
    #[inline]
    pub(crate) fn shape(&self) -> &[usize] {
        &self.0.shape
    }

    #[inline]
    pub(crate) fn rank(&self) -> usize {
        self.0.shape.len()
    }

    /// The number of elements.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.0.data.len()
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// `≠`: the number of major cells, and 1 for a unit.
    #[inline]
    pub(crate) fn length(&self) -> usize {
        self.shape().first().copied().unwrap_or(1)
    }

    #[inline]
    pub(crate) fn data(&self) -> &Data {
        &self.0.data
    }

    #[inline]
    pub(crate) fn kind(&self) -> Kind {
        self.0.data.kind()
    }

    /// The elements, if they are stored as `T`.
    #[inline]
    pub(crate) fn as_slice<T: Element>(&self) -> Option<&[T]> {
        T::slice(self.data())
    }

    /// The element at an index below `len`, in index order.
    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> Value {
        self.0.data.get(index)
    }

    #[inline]
    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = Value> + DoubleEndedIterator + Clone + '_ {
        (0..self.len()).map(
            #[inline(always)]
            |index| self.get(index),
        )
    }

    /// The elements, if all are numbers.
    pub(crate) fn to_numbers(&self) -> Option<Vec<f64>> {
        self.iter().map(|value| value.as_number()).collect()
    }

    /// A major cell of an array that has one at `index`.
    #[inline]
    pub(crate) fn cell(&self, index: usize) -> Result<Array> {
        self.cell_in_frame(1, index)
    }

    /// The cell at `index`, in index order, of the frame made of the first `frame_rank` axes.
    pub(crate) fn cell_in_frame(&self, frame_rank: usize, index: usize) -> Result<Array> {
        let shape = &self.shape()[frame_rank..];
        let size = product(shape);
        self.part(shape, index * size, size)
    }

    /// A value whose zeroed form is the fill.
    #[inline]
    pub(crate) fn prototype(&self) -> Option<Value> {
        match self.kind() {
            Kind::Boxed => self.0.prototype.clone(),
            Kind::C8 | Kind::C32 => Some(Value::SPACE),
            _ => Some(Value::ZERO),
        }
    }

    /// Identifies the allocation, for as long as the array lives.
    #[inline]
    pub(crate) fn address(&self) -> usize {
        self.0.address()
    }

    #[inline(always)]
    pub(crate) fn owners(&self) -> &Owners {
        self.0.owners()
    }

    #[inline]
    pub(crate) fn reference_count(&self) -> usize {
        self.owners().count()
    }

    /// Whether something else refers to the array or to its elements.
    #[inline]
    pub(crate) fn is_shared(&self) -> bool {
        self.reference_count() > 1 || self.data().is_lent()
    }

    /// The elements, if nothing else refers to them. Their number must stay the same, or
    /// [`Array::reshaped`] must follow.
    #[inline]
    pub(crate) fn unique_data(&mut self) -> Option<&mut Data> {
        self.0.unique().map(|parts| &mut parts.data).filter(|data| !data.is_lent())
    }

    /// The elements for writing, copied first if they are shared or cannot hold a `kind`.
    #[inline(always)]
    pub(crate) fn data_mut(&mut self, kind: Kind) -> Result<&mut Data> {
        let own = self.kind();
        if kind != own && own.join(kind) != own {
            *self = self.copy_as(own.join(kind))?;
        } else if self.is_shared() {
            *self = self.copy()?;
        }
        Ok(self.unique_data().expect("a fresh copy has one owner"))
    }

    #[inline(always)]
    fn inline_copy(&self) -> Option<Array> {
        macro_rules! copy {
            ($buffer:expr) => {{
                let buffer = $buffer.inline_copy()?;
                Some(Array(Counted::new(
                    #[inline(always)]
                    || Parts { shape: to_shape(self.shape()), data: buffer.into(), prototype: None },
                )))
            }};
        }
        match self.data() {
            Data::I8(buffer) => copy!(buffer),
            Data::I16(buffer) => copy!(buffer),
            Data::I32(buffer) => copy!(buffer),
            Data::F64(buffer) => copy!(buffer),
            Data::C8(buffer) => copy!(buffer),
            Data::C32(_) | Data::Boxed(_) => None,
        }
    }

    #[inline(never)]
    fn copy(&self) -> Result<Array> {
        match self.as_slice::<Value>() {
            Some(items) => self.collect_like(self.shape(), items.iter().map(Value::clone)),
            None => self.inline_copy().map_or_else(|| self.copied_part(self.shape(), 0, self.len()), Ok),
        }
    }

    /// A copy in other storage.
    fn copy_as(&self, kind: Kind) -> Result<Array> {
        if self.len() <= 64 {
            let prototype = self.prototype();
            return with_buffer!(self.data(), items => {
                with_type!(kind, T => Array::collect(self.shape(), items.iter().map(T::convert), prototype.as_ref()))
            });
        }
        Ok(Array::with_prototype(self.shape(), self.data().to_kind(kind)?, self.prototype()))
    }

    /// Appends an atom to a list that has one owner, and room for it in its storage. Says whether it could.
    #[inline(always)]
    pub(crate) fn push(&mut self, atom: &Value) -> bool {
        let (own, has_room) = (self.kind(), with_buffer!(self.data(), buffer => buffer.has_room()));
        let fits = has_room && own != Kind::Boxed && own.join(Kind::of(atom)) == own;
        match self.0.unique() {
            Some(Parts { shape, data, .. })
                if fits && matches!(shape[..], [(1..)]) && data.len() < super::ceiling::most_elements() =>
            {
                with_buffer!(data, buffer => buffer.push(Element::from_value(atom)));
                shape[0] += 1;
                true
            }
            _ => false,
        }
    }

    /// The same array in storage that can hold its elements.
    pub(crate) fn to_kind(&self, kind: Kind) -> Result<Array> {
        if kind == self.kind() { Ok(self.clone()) } else { self.copy_as(kind) }
    }

    /// The same array, in flat storage if its boxed elements are all numbers or all characters.
    #[inline]
    pub(crate) fn unboxed(self) -> Result<Array> {
        match self.as_slice::<Value>() {
            Some(items) if !items.is_empty() => self.to_kind(common_kind(items)),
            _ => Ok(self),
        }
    }

    /// The same elements in a shape that holds as many.
    pub(crate) fn reshaped(mut self, shape: &[usize]) -> Result<Array> {
        if same_shape(self.shape(), shape) {
            return Ok(self);
        }
        match self.0.unique() {
            Some(parts) => {
                parts.shape = to_shape(shape);
                Ok(self)
            }
            None => self.part(shape, 0, self.len()),
        }
    }

    /// The same array with the fill that `prototype` gives, if it is boxed or empty.
    pub(crate) fn refilled(mut self, prototype: Option<Value>) -> Result<Array> {
        if self.is_empty() {
            return Ok(Array::empty(self.shape(), prototype));
        }
        if self.kind() == Kind::Boxed {
            self.data_mut(Kind::Boxed)?;
            if let Some(parts) = self.0.unique() {
                parts.prototype = prototype;
            }
        }
        Ok(self)
    }
}
