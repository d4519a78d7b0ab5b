//! The elements of an array, stored flat by type.

use crate::array::kernel::run::{LONG_RUN, copy_run};
use crate::array::kernel::simd::wrap_to_i32;
use crate::array::memory::buffer::{Buffer, PACKED_FROM};
use crate::array::{Result, Value, check_headroom};

/// A storage type. Within numbers and within characters, a later one holds all that an earlier does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    I8,
    I16,
    I32,
    F64,
    C8,
    C32,
    Boxed,
}

impl Kind {
    /// The narrowest storage for a value. Negative zero counts as zero.
    #[inline]
    pub(crate) fn of(value: &Value) -> Kind {
        match *value {
            Value::Number(number) => {
                let integer = wrap_to_i32(number.get());
                if f64::from(integer) == number.get() {
                    Kind::of_range(integer.into(), integer.into())
                } else {
                    Kind::F64
                }
            }
            Value::Char(code) if code.get() < 256 => Kind::C8,
            Value::Char(_) => Kind::C32,
            _ => Kind::Boxed,
        }
    }

    /// The narrowest storage for the integers from `low` to `high`.
    #[inline]
    pub(crate) fn of_range(low: i64, high: i64) -> Kind {
        match high.max(!low) {
            ..0x80 => Kind::I8,
            0x80..0x8000 => Kind::I16,
            0x8000..0x8000_0000 => Kind::I32,
            _ => Kind::F64,
        }
    }

    /// The narrowest storage that holds both.
    #[inline]
    pub(crate) fn join(self, other: Kind) -> Kind {
        if self.is_number() == other.is_number() { self.max(other) } else { Kind::Boxed }
    }

    #[inline]
    pub(crate) fn is_integer(self) -> bool {
        self <= Kind::I32
    }

    #[inline]
    pub(crate) fn is_number(self) -> bool {
        self <= Kind::F64
    }

    #[inline]
    pub(crate) fn is_char(self) -> bool {
        matches!(self, Kind::C8 | Kind::C32)
    }
}

/// Flat elements. Unsigned types hold characters.
pub(crate) enum Data {
    I8(Buffer<i8>),
    I16(Buffer<i16>),
    I32(Buffer<i32>),
    F64(Buffer<f64>),
    C8(Buffer<u8>),
    C32(Buffer<u32>),
    Boxed(Buffer<Value>),
}

/// Evaluates the body with the buffer of a [`Data`], whatever its element type.
macro_rules! with_buffer {
    ($data:expr, $buffer:ident => $body:expr) => {
        match $data {
            $crate::array::Data::I8($buffer) => $body,
            $crate::array::Data::I16($buffer) => $body,
            $crate::array::Data::I32($buffer) => $body,
            $crate::array::Data::F64($buffer) => $body,
            $crate::array::Data::C8($buffer) => $body,
            $crate::array::Data::C32($buffer) => $body,
            $crate::array::Data::Boxed($buffer) => $body,
        }
    };
}

/// Evaluates the body with a name for the element type of a [`Kind`].
macro_rules! with_type {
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
            $crate::array::Kind::F64 => {
                type $type = f64;
                $body
            }
            $crate::array::Kind::C8 => {
                type $type = u8;
                $body
            }
            $crate::array::Kind::C32 => {
                type $type = u32;
                $body
            }
            $crate::array::Kind::Boxed => {
                type $type = $crate::array::Value;
                $body
            }
        }
    };
}
pub(crate) use {with_buffer, with_type};

/// A type that [`Data`] stores.
pub(crate) trait Element: Clone + Default + 'static {
    const KIND: Kind;
    fn to_value(&self) -> Value;
    /// Converts a value that this type can hold.
    fn from_value(value: &Value) -> Self;
    /// The number or code point.
    fn to_f64(&self) -> f64;
    /// Converts from a type whose value this one can hold.
    fn convert<S: Element>(source: &S) -> Self;
    /// The integer or code point, for an element known to be one.
    fn to_i32(&self) -> i32;
    fn wrap(buffer: Buffer<Self>) -> Data;
    fn buffer(data: &Data) -> Option<&Buffer<Self>>;
    #[inline]
    fn slice(data: &Data) -> Option<&[Self]> {
        Self::buffer(data).map(|buffer| &buffer[..])
    }
    fn buffer_mut(data: &mut Data) -> Option<&mut Buffer<Self>>;
    /// `len` elements of arbitrary value, to be overwritten.
    fn blank(len: usize) -> Result<Buffer<Self>>;
}

macro_rules! stored_as {
    ($variant:ident) => {
        const KIND: Kind = Kind::$variant;

        #[inline]
        fn wrap(buffer: Buffer<Self>) -> Data {
            Data::$variant(buffer)
        }

        #[inline]
        fn buffer(data: &Data) -> Option<&Buffer<Self>> {
            if let Data::$variant(buffer) = data { Some(buffer) } else { None }
        }

        #[inline]
        fn buffer_mut(data: &mut Data) -> Option<&mut Buffer<Self>> {
            if let Data::$variant(buffer) = data { Some(buffer) } else { None }
        }
    };
}

macro_rules! plain_element {
    ($($type:ident $variant:ident $atom:ident $make:ident;)*) => {$(
        impl Element for $type {
            stored_as!($variant);

            #[inline]
            fn to_value(&self) -> Value {
                Value::$make((*self).into())
            }

            #[inline]
            fn from_value(value: &Value) -> Self {
                if let Value::$atom(atom) = value { Self::convert(&atom.get()) } else { Self::default() }
            }

            #[inline]
            fn to_f64(&self) -> f64 {
                (*self).into()
            }

            #[inline]
            fn to_i32(&self) -> i32 {
                if Self::KIND == Kind::F64 { wrap_to_i32(self.to_f64()) } else { *self as i32 }
            }

            #[inline]
            fn convert<S: Element>(source: &S) -> Self {
                if Self::KIND == Kind::F64 { source.to_f64() as $type } else { source.to_i32() as $type }
            }

            #[inline]
            fn blank(len: usize) -> Result<Buffer<Self>> {
                Buffer::scratch(len)
            }
        }
    )*};
}

plain_element! {
    i8 I8 Number number;
    i16 I16 Number number;
    i32 I32 Number number;
    f64 F64 Number number;
    u8 C8 Char character;
    u32 C32 Char character;
}

impl Element for Value {
    stored_as!(Boxed);

    #[inline]
    fn to_value(&self) -> Value {
        self.clone()
    }

    #[inline]
    fn from_value(value: &Value) -> Value {
        value.clone()
    }

    #[inline]
    fn to_f64(&self) -> f64 {
        match *self {
            Value::Number(number) => number.get(),
            Value::Char(code) => code.get().into(),
            _ => f64::NAN,
        }
    }

    #[inline]
    fn to_i32(&self) -> i32 {
        self.to_f64() as i32
    }

    #[inline]
    fn convert<S: Element>(source: &S) -> Value {
        source.to_value()
    }

    #[inline]
    fn blank(len: usize) -> Result<Buffer<Value>> {
        Buffer::collect((0..len).map(|_| Value::ZERO))
    }
}

impl<T: Element> From<Buffer<T>> for Data {
    #[inline]
    fn from(buffer: Buffer<T>) -> Data {
        T::wrap(buffer)
    }
}

impl Data {
    /// No elements, and room for `capacity`.
    #[inline]
    pub(crate) fn with_capacity(kind: Kind, capacity: usize) -> Result<Data> {
        with_type!(kind, T => Ok(Buffer::<T>::with_capacity(capacity)?.into()))
    }

    /// `len` elements of arbitrary value, to be overwritten.
    #[inline]
    pub(crate) fn blank(kind: Kind, len: usize) -> Result<Data> {
        with_type!(kind, T => Ok(T::blank(len)?.into()))
    }

    /// `len` copies of a value.
    pub(crate) fn repeat(value: &Value, len: usize) -> Result<Data> {
        Data::repeat_as(Kind::of(value), value, len)
    }

    /// `len` copies of a value, in storage that can hold it.
    pub(crate) fn repeat_as(kind: Kind, value: &Value, len: usize) -> Result<Data> {
        if let (Kind::I8, PACKED_FROM.., Some(truth)) = (kind, len, value.as_bool()) {
            return Ok(Buffer::from_bits(len, |words| words.fill(u64::from(truth).wrapping_neg()))?.into());
        }
        with_type!(kind, T => {
            let element = T::from_value(value);
            Ok(Buffer::collect((0..len).map(|_| Clone::clone(&element)))?.into())
        })
    }

    #[inline]
    pub(crate) fn kind(&self) -> Kind {
        fn kind_of<T: Element>(_: &Buffer<T>) -> Kind {
            T::KIND
        }
        with_buffer!(self, buffer => kind_of(buffer))
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        with_buffer!(self, buffer => buffer.len())
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> Value {
        match self {
            Data::I8(buffer) if let Some(words) = buffer.bits() => {
                (words[index / 64] >> (index % 64) & 1 == 1).into()
            }
            _ => with_buffer!(self, buffer => buffer[index].to_value()),
        }
    }

    /// The elements as bits, if they are packed booleans.
    #[inline(always)]
    pub(crate) fn bits(&self) -> Option<&[u64]> {
        i8::buffer(self)?.bits()
    }

    #[inline(always)]
    pub(in crate::array) fn is_lent(&self) -> bool {
        with_buffer!(self, buffer => buffer.is_lent())
    }

    /// Overwrites one element with a value that the storage can hold.
    #[inline(always)]
    pub(crate) fn set(&mut self, index: usize, value: Value) {
        match self {
            Data::Boxed(buffer) => buffer[index] = value,
            Data::I8(buffer) => buffer.set(index, Element::from_value(&value)),
            typed => with_buffer!(typed, buffer => buffer[index] = Element::from_value(&value)),
        }
    }

    /// Appends, into reserved room, elements that the storage can hold.
    #[inline]
    pub(crate) fn append(&mut self, source: &Data, range: std::ops::Range<usize>) {
        with_buffer!(self, target => append(target, source, range))
    }

    /// A copy of some elements, in storage that can hold them.
    pub(crate) fn slice_as(&self, kind: Kind, range: std::ops::Range<usize>) -> Result<Data> {
        check_headroom()?;
        if range.len() >= LONG_RUN && kind != Kind::Boxed {
            let mut copy = Data::blank(kind, range.len())?;
            copy_run(&mut copy, 0, self, range);
            return Ok(copy);
        }
        let mut copy = Data::with_capacity(kind, range.len())?;
        copy.append(self, range);
        Ok(copy)
    }

    /// A copy in storage that can hold every element.
    pub(crate) fn to_kind(&self, kind: Kind) -> Result<Data> {
        self.slice_as(kind, 0..self.len())
    }

    pub(crate) fn slice(&self, range: std::ops::Range<usize>) -> Result<Data> {
        self.slice_as(self.kind(), range)
    }
}

#[inline]
pub(crate) fn append<T: Element>(target: &mut Buffer<T>, source: &Data, range: std::ops::Range<usize>) {
    match T::slice(source) {
        Some(same) => target.extend(same[range].iter().cloned()),
        None => with_buffer!(source, other => target.extend(other[range].iter().map(T::convert))),
    }
}

/// The narrowest storage for all the values.
#[inline]
pub(crate) fn common_kind(values: &[Value]) -> Kind {
    let mut kind = values.first().map_or(Kind::I8, Kind::of);
    for value in values {
        kind = kind.join(Kind::of(value));
        if kind == Kind::Boxed {
            break;
        }
    }
    kind
}
