//! `•rand` and `•MakeRand`.

use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::SystemValue;
use super::function::{SystemFunction, natural};
use crate::array::{self, Array, Buffer, Result, Shape, Value, bail, element_count};
use crate::eval::Namespace;
use crate::syntax::glyph::Prim;

pub(super) fn entries() -> Vec<SystemValue> {
    let make = SystemFunction::monadic("•MakeRand", |_, x| match x.as_number() {
        Some(seed) => Ok(generator(seed.to_bits())),
        None => bail!("•MakeRand needs a number as its seed"),
    });
    vec![make.into_field(), ("rand", generator(RandomState::new().hash_one(0)))]
}

type Draw = fn(&Generator, Option<Value>, usize) -> Result<Value>;

fn generator(seed: u64) -> Value {
    let methods: [(&str, Draw); 3] = [
        ("•rand.Range", Generator::range),
        ("•rand.Deal", Generator::deal),
        ("•rand.Subset", Generator::subset),
    ];
    let generator = Rc::new(Generator(Cell::new(seed)));
    let fields = methods.map(|(name, method)| {
        let generator = generator.clone();
        SystemFunction::new(name, move |_, w, x| match natural(name, &x)? {
            bound if bound as u64 > 1 << 53 => bail!("{name} cannot choose among more than 2⋆53 numbers"),
            bound => method(&generator, w, bound),
        })
        .into_field()
    });
    Namespace::of(fields).into()
}

/// Folds the two halves of a product together.
pub(super) fn mix(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    (product >> 64) as u64 ^ product as u64
}

/// Wang Yi's wyrand. It is not for cryptography. It is written out here, and not taken from a crate,
/// because a seed must give a program the same numbers in every release.
struct Generator(Cell<u64>);

impl Generator {
    fn next(&self) -> u64 {
        let state = self.0.get().wrapping_add(0xa076_1d64_78bd_642f);
        self.0.set(state);
        mix(state, state ^ 0xe703_7ed1_a0b4_28db)
    }

    fn below(&self, bound: usize) -> usize {
        ((u128::from(self.next()) * bound as u128) >> 64) as usize
    }

    fn unit_interval(&self) -> f64 {
        (self.next() >> 12) as f64 / (1u64 << 52) as f64
    }

    fn range(&self, shape: Option<Value>, bound: usize) -> Result<Value> {
        let draw = || if bound == 0 { self.unit_interval() } else { self.below(bound) as f64 };
        let Some(shape) = shape.map(Value::into_array) else { return Ok(draw().into()) };
        let lengths = shape.iter().map(|length| length.as_usize()).collect::<Option<Shape>>();
        let Some(shape) = lengths.filter(|_| shape.rank() <= 1) else {
            bail!("the left argument of •rand.Range must be a shape");
        };
        // A generator of the loop's own stays in a register.
        let (own, indices) = (Generator(self.0.clone()), 0..element_count(&shape)?);
        let array = match bound {
            0 => Array::new(&shape, Buffer::collect(indices.map(|_| own.unit_interval()))?).into(),
            _ => naturals(&shape, bound, indices.map(|_| own.below(bound)))?,
        };
        self.0.set(own.0.get());
        Ok(array)
    }

    fn deal(&self, count: Option<Value>, bound: usize) -> Result<Value> {
        let count = count.map_or(Ok(bound), |count| natural("•rand.Deal", &count))?;
        if count > bound {
            bail!("cannot choose {count} different numbers out of {bound}");
        }
        element_count(&[count])?;
        // A Fisher–Yates shuffle of `↕bound`, stopped early. A short one stores only what it moves.
        if count < bound / 8 || bound > i32::MAX as usize {
            let mut moved = FxHashMap::default();
            moved.try_reserve(count)?;
            let draws = (0..count).map(|index| {
                let chosen = index + self.below(bound - index);
                let displaced = moved.remove(&index).unwrap_or(index);
                if chosen == index { displaced } else { moved.insert(chosen, displaced).unwrap_or(chosen) }
            });
            return naturals(&[count], bound, draws);
        }
        let mut deck = Buffer::collect(0..bound as i32)?;
        for index in 0..count {
            deck.swap(index, index + self.below(bound - index));
        }
        naturals(&[count], bound, deck[..count].iter().map(|&card| card as usize))
    }

    fn subset(&self, count: Option<Value>, bound: usize) -> Result<Value> {
        match count {
            Some(_) => array::monad(Prim::And, self.deal(count, bound)?),
            None => array::monad(Prim::Replicate, self.range(Some(bound.into()), 2)?),
        }
    }
}

/// An array of numbers below `bound`, in the narrowest storage for them.
fn naturals(shape: &[usize], bound: usize, numbers: impl ExactSizeIterator<Item = usize>) -> Result<Value> {
    let array = match bound {
        ..=0x80 => Array::new(shape, Buffer::collect(numbers.map(|n| n as i8))?),
        0x81..=0x8000 => Array::new(shape, Buffer::collect(numbers.map(|n| n as i16))?),
        0x8001..=0x8000_0000 => Array::new(shape, Buffer::collect(numbers.map(|n| n as i32))?),
        _ => Array::new(shape, Buffer::collect(numbers.map(|n| n as f64))?),
    };
    Ok(array.into())
}
