//! The values that every rule is tried on.

use super::pools::{self, entries};
use super::random::Random;
use crate::array::{Array, Result, Value};
use crate::eval::Interpreter;

pub(super) struct Samples {
    /// Small ones first, so that the first counterexample is a small one.
    pub(super) arguments: Vec<Value>,
    pub(super) lefts: Vec<Value>,
    pub(super) neighbours: Vec<Value>,
    pub(super) marker: Value,
}

impl Samples {
    pub(super) fn new(interpreter: &mut Interpreter) -> Result<Samples> {
        let mut values =
            |pool| entries(pool).map(|text| interpreter.evaluate(text)).collect::<Result<Vec<_>>>();
        let mut arguments = values(pools::ARGUMENTS)?;
        arguments.extend(drawn()?);
        Ok(Samples {
            arguments,
            lefts: values(pools::LEFTS)?,
            neighbours: values(pools::NEIGHBOURS)?,
            marker: interpreter.evaluate(pools::MARKER)?,
        })
    }
}

/// Arrays of booleans, naturals, fractions and letters, in several ranks.
fn drawn() -> Result<Vec<Value>> {
    let mut random = Random::seeded("arguments");
    let kinds: [fn(&mut Random) -> Value; 4] = [
        |random| random.below(2).into(),
        |random| random.below(5).into(),
        |random| ((random.below(120) as f64 - 59.5) / 10.0).into(),
        |random| char::from(b'a' + random.below(26) as u8).into(),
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

/// The value with each atom replaced.
pub(super) fn map_atoms(value: &Value, change: &mut impl FnMut(&Value) -> Value) -> Result<Value> {
    let Value::Array(array) = value else { return Ok(change(value)) };
    let elements = array.iter().map(|element| crate::limits::with_stack(|| map_atoms(&element, change)));
    Ok(Array::from_values(array.shape(), elements.collect::<Result<Vec<_>>>()?)?.into())
}
