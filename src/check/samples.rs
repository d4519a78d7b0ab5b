//! The values that every rule is tried on.

use super::pools::{self, entries};
use crate::array::{Array, Result, Value, depth};
use crate::eval::Interpreter;

pub(super) struct Samples {
    /// Small ones first, so that the first counterexample is a small one.
    pub(super) arguments: Vec<Value>,
    pub(super) lefts: Vec<Value>,
    pub(super) neighbours: Vec<Value>,
    pub(super) marker: Value,
    pub(super) spread: Value,
    /// For the variables of laws and recoveries. The first holds plain numbers.
    pub(super) families: Vec<Vec<Value>>,
}

impl Samples {
    pub(super) fn new(interpreter: &mut Interpreter) -> Result<Samples> {
        let mut values =
            |pool| entries(pool).map(|text| interpreter.evaluate(text)).collect::<Result<Vec<_>>>();
        let mut arguments = values(pools::ARGUMENTS)?;
        let mut families = pools::FAMILIES.into_iter().map(&mut values).collect::<Result<Vec<_>>>()?;
        families.push([&arguments[..], &values(pools::LEFTS)?].concat());
        // Tenths stay out of the families: a floor or a remainder would magnify their rounding.
        arguments.extend(drawn()?);
        Ok(Samples {
            families,
            arguments,
            lefts: values(pools::LEFTS)?,
            neighbours: values(pools::NEIGHBOURS)?,
            marker: interpreter.evaluate(pools::MARKER)?,
            spread: interpreter.evaluate(pools::SPREAD)?,
        })
    }
}

/// Arrays of booleans, naturals, fractions and letters, in several ranks.
fn drawn() -> Result<Vec<Value>> {
    let mut random = seeded("arguments");
    let kinds: [fn(&mut fastrand::Rng) -> Value; 4] = [
        |random| random.usize(..2).into(),
        |random| random.usize(..5).into(),
        |random| ((random.usize(..120) as f64 - 59.5) / 10.0).into(),
        |random| char::from(b'a' + random.usize(..26) as u8).into(),
    ];
    let shapes: [&[usize]; 3] = [&[6], &[3, 4], &[2, 2, 3]];
    let arrays = shapes.into_iter().flat_map(|shape| kinds.map(|kind| (shape, kind))).map(|(shape, kind)| {
        let elements: Vec<Value> = (0..shape.iter().product()).map(|_| kind(&mut random)).collect();
        Array::from_values(shape, elements).map(Value::from)
    });
    arrays.collect()
}

/// Every atom of a value, in order. Samples and their results are shallow, but a rule may not be.
pub(super) fn atoms(value: &Value) -> impl Iterator<Item = Value> {
    let mut pending = vec![value.clone()];
    std::iter::from_fn(move || {
        loop {
            match pending.pop()? {
                Value::Array(array) => pending.extend(array.iter().rev()),
                atom => return Some(atom),
            }
        }
    })
}

pub(super) fn is_finite(value: &Value) -> bool {
    atoms(value).all(|atom| atom.as_number().is_none_or(f64::is_finite))
}

/// Whether it is an array that is empty, nested or without axes.
pub(super) fn is_irregular(value: &Value) -> bool {
    value.as_array().is_some_and(|array| array.is_empty() || array.rank() == 0 || depth(value) > 1)
}

/// Whether `atom` is one, and all that is in `array`.
pub(super) fn holds_just(array: &Value, atom: &Value) -> bool {
    atom.is_atom() && !array.is_atom() && atoms(array).eq([atom.clone()])
}

/// The value with each atom replaced.
pub(super) fn map_atoms(value: &Value, change: &mut impl FnMut(&Value) -> Value) -> Result<Value> {
    let Value::Array(array) = value else { return Ok(change(value)) };
    let elements = array.iter().map(|element| crate::limits::with_stack(|| map_atoms(&element, change)));
    Ok(Array::from_values(array.shape(), elements.collect::<Result<Vec<_>>>()?)?.into())
}

/// Seeding from a rule's name keeps its samples the same whatever other rules are loaded.
pub(super) fn seeded(name: &str) -> fastrand::Rng {
    let mixed = |seed: u64, byte: u8| fastrand::Rng::with_seed(seed ^ u64::from(byte)).u64(..);
    fastrand::Rng::with_seed(name.bytes().fold(0, mixed))
}

pub(super) fn shuffled<T>(random: &mut fastrand::Rng, mut items: Vec<T>) -> Vec<T> {
    random.shuffle(&mut items);
    items
}

/// The sorts of value that an assumption may be about.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// 1, 2 or 3, which is no more than the length of most samples.
    Count,
    Natural,
    Number,
    Character,
    Booleans,
    Permutation,
    Naturals,
    List,
    Table,
    Other,
}

impl Kind {
    /// `None` for a value so slight that a wrong rule may hold for it: 0, or fewer than two elements.
    pub(super) fn of(value: &Value) -> Option<Kind> {
        let is_natural = |number: f64| number >= 0.0 && number.fract() == 0.0;
        let Value::Array(array) = value else {
            return match value.as_number() {
                Some(0.0) => None,
                Some(1.0 | 2.0 | 3.0) => Some(Kind::Count),
                Some(number) => Some(if is_natural(number) { Kind::Natural } else { Kind::Number }),
                None => Some(Kind::Character),
            };
        };
        let naturals = array.to_numbers().filter(|numbers| numbers.iter().all(|&number| is_natural(number)));
        (array.len() > 1).then(|| match (array.rank(), depth(value), naturals) {
            (1, 1, Some(numbers)) if numbers.iter().all(|&number| number <= 1.0) => Kind::Booleans,
            (1, 1, Some(numbers)) if (0..numbers.len()).all(|index| numbers.contains(&(index as f64))) => {
                Kind::Permutation
            }
            (1, 1, Some(_)) => Kind::Naturals,
            (1, 1, None) => Kind::List,
            (2, 1, _) => Kind::Table,
            _ => Kind::Other,
        })
    }
}
