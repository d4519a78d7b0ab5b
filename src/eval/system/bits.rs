//! `•bit`: arrays as little-endian streams of bits.

use super::SystemValue;
use super::function::SystemModifier;
use crate::array::{Array, Buffer, Error, Result, Shape, Value, bail, element_count};
use crate::eval::Namespace;

#[derive(Clone, Copy)]
enum BitOperation {
    Monadic(fn(u64) -> u64),
    Dyadic(fn(u64, u64) -> u64),
}

/// The name, the least width, and the operation.
const OPERATIONS: [(&str, usize, BitOperation); 8] = [
    ("•bit._not", 1, BitOperation::Monadic(|x| !x)),
    ("•bit._neg", 8, BitOperation::Monadic(u64::wrapping_neg)),
    ("•bit._and", 1, BitOperation::Dyadic(|w, x| w & x)),
    ("•bit._or", 1, BitOperation::Dyadic(|w, x| w | x)),
    ("•bit._xor", 1, BitOperation::Dyadic(|w, x| w ^ x)),
    ("•bit._add", 8, BitOperation::Dyadic(u64::wrapping_add)),
    ("•bit._sub", 8, BitOperation::Dyadic(u64::wrapping_sub)),
    ("•bit._mul", 8, BitOperation::Dyadic(u64::wrapping_mul)),
];

pub(super) fn entries() -> Vec<SystemValue> {
    let cast = SystemModifier::new("•bit._cast", |_, derived, w, x| match w {
        None => cast(&derived.parts[0], &x),
        Some(_) => bail!("•bit._cast takes no left argument"),
    });
    let operations = OPERATIONS.map(|(name, least_width, operation)| {
        SystemModifier::new(name, move |_, derived, w, x| {
            operate(operation, least_width, &derived.parts[0], w, x)
                .map_err(|cause| Error::of_kind(cause.kind, format!("{name}: {cause}")))
        })
    });
    let fields = [cast].into_iter().chain(operations).map(|modifier| modifier.pure().into_field());
    vec![("bit", Namespace::of(fields).into())]
}

/// How an element is laid out: its width, and one of `u i c f` if that was given.
#[derive(Clone, Copy)]
struct Packing {
    width: usize,
    quality: Option<char>,
}

impl Packing {
    fn parse(value: &Value) -> Result<Packing> {
        let (width, quality) = match value {
            Value::Array(pair) if pair.shape() == [2] => match pair.get(1) {
                Value::Char(code) => (pair.get(0).as_usize(), char::from_u32(code.get()).or(Some('?'))),
                _ => (None, None),
            },
            width => (width.as_usize(), None),
        };
        match (width, quality) {
            (Some(width @ 1), None | Some('u'))
            | (Some(width @ (8 | 16 | 32)), None | Some('u' | 'i' | 'c'))
            | (Some(width @ 64), None | Some('f')) => Ok(Packing { width, quality }),
            _ => bail!("an element is 1 bit, 8, 16 or 32 bits of 'u', 'i' or 'c', or 64 bits of 'f'"),
        }
    }

    fn encode(self, element: &Value) -> Option<u64> {
        let half = 1i128 << (self.width - 1);
        let (integer, range) = match (element, self.width, self.quality) {
            (Value::Number(number), 64, _) => return Some(number.get().to_bits()),
            (&Value::Char(code), 8..=32, None | Some('c')) => (code.get().into(), 0..2 * half),
            (_, 1, _) | (_, _, Some('u')) => (element.as_integer()?, 0..2 * half),
            (_, _, None | Some('i')) => (element.as_integer()?, -half..half),
            _ => return None,
        };
        range.contains(&integer.into()).then_some(integer as u64)
    }

    fn decode(self, bits: u64) -> Result<Value> {
        let spare = 64 - self.width;
        Ok(match (self.width, self.quality) {
            (64, _) => f64::from_bits(bits).into(),
            (_, Some('c')) if bits > u64::from(char::MAX) => bail!("{bits} is not a code point"),
            (_, Some('c')) => Value::character(bits as u32),
            (1, _) | (_, Some('u')) => (bits as f64).into(),
            _ => (((bits << spare) as i64 >> spare) as f64).into(),
        })
    }
}

/// Rows of bits. Every width divides 64, so no unit straddles two words.
struct Stream {
    leading_shape: Shape,
    row_bits: usize,
    words: Buffer<u64>,
}

impl Stream {
    fn zeroed(leading_shape: &[usize], row_bits: usize) -> Result<Stream> {
        let word_count = element_count(leading_shape)?.saturating_mul(row_bits).div_ceil(64);
        let words = Buffer::collect(std::iter::repeat_n(0, word_count))?;
        Ok(Stream { leading_shape: leading_shape.into(), row_bits, words })
    }

    fn of(value: &Value, format: Packing) -> Result<Stream> {
        let (Some(array), Some((row, leading_shape))) = (value.as_array(), value.shape().split_last()) else {
            bail!("a bit operation needs arrays with at least one axis");
        };
        let mut stream = Stream::zeroed(leading_shape, row * format.width)?;
        for (index, element) in array.iter().enumerate() {
            let Some(bits) = format.encode(&element) else {
                bail!("element {index} does not fit its type of {} bits", format.width);
            };
            stream.put(index, format.width, bits);
        }
        Ok(stream)
    }

    fn get(&self, index: usize, width: usize) -> u64 {
        (self.words[index * width / 64] >> (index * width % 64)) & (u64::MAX >> (64 - width))
    }

    fn put(&mut self, index: usize, width: usize, bits: u64) {
        self.words[index * width / 64] |= (bits & (u64::MAX >> (64 - width))) << (index * width % 64);
    }

    /// The shape of the stream when it is cut into units of `width`.
    fn shape(&self, width: usize) -> Result<Shape> {
        if !self.row_bits.is_multiple_of(width) {
            bail!("a row of {} bits cannot be cut into units of {width}", self.row_bits);
        }
        Ok(self.leading_shape.iter().copied().chain([self.row_bits / width]).collect())
    }

    fn to_value(&self, format: Packing) -> Result<Value> {
        let shape = self.shape(format.width)?;
        let count = element_count(&shape)?;
        let mut elements = Buffer::with_capacity(count)?;
        for index in 0..count {
            elements.push(format.decode(self.get(index, format.width))?);
        }
        Ok(Array::from_boxed(&shape, elements, Some(format.decode(0)?)).into())
    }
}

fn cast(formats: &Value, x: &Value) -> Result<Value> {
    let Some(formats) = formats.as_array().filter(|list| list.shape() == [2]) else {
        bail!("•bit._cast needs two formats, as in 8‿32•bit._cast");
    };
    Stream::of(x, Packing::parse(&formats.get(0))?)?.to_value(Packing::parse(&formats.get(1))?)
}

fn operate(
    operation: BitOperation,
    least_width: usize,
    widths: &Value,
    w: Option<Value>,
    x: Value,
) -> Result<Value> {
    let widths = widths.clone().into_array();
    let most = if w.is_some() { 4 } else { 3 };
    if widths.rank() > 1 || !(1..=most).contains(&widths.len()) {
        bail!("the operand is a list of one to {most} widths");
    }
    let format = |index: usize| Packing::parse(&widths.get(index.min(widths.len() - 1)));
    let is_supported = |width: &usize| width.is_power_of_two() && (least_width..=64).contains(width);
    let Some(width) = widths.get(0).as_usize().filter(is_supported) else {
        bail!("the width of the operation is a power of two from {least_width} to 64");
    };
    let right = &Stream::of(&x, format(2)?)?;
    let left = w.map(|w| Stream::of(&w, format(3)?)).transpose()?;
    let is_single = |stream: &Stream| stream.leading_shape.is_empty() && stream.row_bits == width;
    let model = match &left {
        Some(left) if is_single(right) => left,
        Some(left) if !is_single(left) && left.shape(width)? != right.shape(width)? => {
            bail!("the arguments must have one shape, unless one of them is a single unit");
        }
        _ => right,
    };
    let unit = |stream: &Stream, index| stream.get(if is_single(stream) { 0 } else { index }, width);
    let compute: &dyn Fn(usize) -> u64 = match (operation, &left) {
        (BitOperation::Monadic(apply), None) => &move |index| apply(unit(right, index)),
        (BitOperation::Dyadic(apply), Some(left)) => {
            &move |index| apply(unit(left, index), unit(right, index))
        }
        (BitOperation::Monadic(_), Some(_)) => bail!("it takes no left argument"),
        (BitOperation::Dyadic(_), None) => bail!("it needs a left argument"),
    };
    let mut result = Stream::zeroed(&model.leading_shape, model.row_bits)?;
    for index in 0..element_count(&model.shape(width)?)? {
        result.put(index, width, compute(index));
    }
    result.to_value(format(1)?)
}
