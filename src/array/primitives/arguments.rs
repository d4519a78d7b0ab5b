//! Reading and checking the arguments of primitives.

use smallvec::SmallVec;

use crate::array::arithmetic::lanes::Flat;
use crate::array::kernel::simd::simd;
use crate::array::{Array, Buffer, Error, Kind, Result, Value, bail, display};

/// How a message mentions a value.
pub(crate) fn describe(value: &Value) -> String {
    value.as_number().map_or_else(|| value.type_name().into(), display::number)
}

pub(crate) fn array<'a>(value: &'a Value, name: &str) -> Result<&'a Array> {
    value.as_array().ok_or_else(|| Error::new(format!("{name} must be an array, not {}", value.type_name())))
}

/// An array that has an axis after the first `frame`.
#[inline]
pub(crate) fn with_axis<'a>(value: &'a Value, frame: usize, name: &str) -> Result<&'a Array> {
    match value {
        Value::Array(array) if array.rank() > frame => Ok(array),
        _ => bail!("{name} must have rank at least 1"),
    }
}

pub(crate) fn list<'a>(value: &'a Value, name: &str) -> Result<&'a Array> {
    match value {
        Value::Array(array) if array.rank() == 1 => Ok(array),
        _ => bail!("{name} must be a list, not of rank {}", value.rank()),
    }
}

#[inline]
pub(crate) fn integer(value: &Value) -> Result<i64> {
    value.as_integer().ok_or_else(|| Error::new(format!("expected an integer, not {}", describe(value))))
}

#[inline]
pub(crate) fn natural(value: &Value) -> Result<usize> {
    value.as_usize().ok_or_else(|| Error::new(format!("expected a natural number, not {}", describe(value))))
}

/// A left argument with one item for each leading axis: an atom, a unit or a list.
#[inline]
pub(crate) fn per_axis<T>(w: &Value, read: impl Fn(&Value) -> Result<T>) -> Result<SmallVec<[T; 4]>> {
    match w {
        Value::Array(array) if array.rank() > 1 => bail!("𝕨 must have rank at most 1, not {}", array.rank()),
        Value::Array(array) if array.len() > crate::limits::ARRAY_RANK => Err(Error::rank_too_high()),
        Value::Array(array) => array.iter().map(|item| read(&item)).collect(),
        atom => Ok(smallvec::smallvec![read(atom)?]),
    }
}

pub(crate) fn check_axis_count(count: usize, rank: usize) -> Result<()> {
    if count > rank {
        bail!("𝕨 refers to {count} {}, but 𝕩 has rank {rank}", if count == 1 { "axis" } else { "axes" });
    }
    Ok(())
}

/// A position along an axis of this length, where negative indices count from the end.
#[inline]
pub(crate) fn position(index: &Value, length: usize) -> Result<usize> {
    let integer = integer(index)?;
    let position = if integer < 0 { integer + length as i64 } else { integer } as usize;
    if position >= length {
        bail!("the index {} is out of bounds for length {length}", describe(index));
    }
    Ok(position)
}

/// An array of integers that fit an `i32`, in integer storage, with its least and greatest element.
pub(crate) struct Integers {
    pub(crate) array: Array,
    pub(crate) low: i32,
    pub(crate) high: i32,
}

impl Integers {
    /// `check` gives the error for an element that is unacceptable; one that it passes and that
    /// still does not fit is past the size limit. An empty array has `low` 0 and `high` ¯1.
    pub(crate) fn read(array: &Array, check: impl Fn(&Value) -> Result<usize>) -> Result<Integers> {
        if array.is_empty() {
            return Ok(Integers { array: Array::empty(array.shape(), Some(Value::ZERO)), low: 0, high: -1 });
        }
        let array = array.clone().unboxed()?;
        let range = Flat::of(array.data()).filter(|_| array.kind().is_number()).and_then(Flat::integer_range);
        let Some((low, high)) = range else {
            return Err(array
                .iter()
                .find_map(|item| check(&item).err())
                .unwrap_or_else(Error::array_too_large));
        };
        check(&low.into())?;
        check(&high.into())?;
        Ok(Integers { array: array.to_kind(array.kind().min(Kind::I32))?, low, high })
    }
}

/// Evaluates the body with the elements of an [`Integers`], whatever their width.
macro_rules! with_integers {
    ($integers:expr, $slice:ident => $body:expr) => {
        match $integers.array.data() {
            $crate::array::Data::I8($slice) => $body,
            $crate::array::Data::I16($slice) => $body,
            $crate::array::Data::I32($slice) => $body,
            _ => unreachable!("integers are read into integer storage"),
        }
    };
}
pub(crate) use with_integers;

/// Checked, non-negative indices along one axis.
pub(crate) struct Positions(Array);

impl Positions {
    pub(crate) fn read(indices: &Array, length: usize) -> Result<Positions> {
        let integers = Integers::read(indices, |index| position(index, length))?;
        let mut array = integers.array.to_kind(Kind::I32)?;
        if integers.low < 0
            && let crate::array::Data::I32(indices) = array.data_mut(Kind::I32)?
        {
            simd!(indices.iter_mut().for_each(|index| *index += (*index >> 31) & length as i32));
        }
        Ok(Positions(array))
    }

    pub(crate) fn shape(&self) -> &[usize] {
        self.0.shape()
    }

    pub(crate) fn as_slice(&self) -> &[i32] {
        self.0.as_slice().unwrap_or(&[])
    }
}

/// The items of a left argument that gives an array for each axis, or `None` if it is one array.
pub(crate) fn array_per_axis(w: &Value) -> Result<Option<SmallVec<[Array; 4]>>> {
    let items = w.as_array().and_then(Array::as_slice::<Value>).unwrap_or(&[]);
    if items.iter().all(Value::is_atom) {
        return Ok(None);
    }
    per_axis(w, |item| Ok(item.clone().into_array())).map(Some)
}

/// Natural numbers no greater than `bound`, in storage narrow enough for that.
pub(crate) fn bounded(shape: &[usize], numbers: Buffer<i32>, bound: usize) -> Result<Array> {
    Array::new(shape, numbers).to_kind(Kind::of_range(0, bound as i64).min(Kind::I32))
}
