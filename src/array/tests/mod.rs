//! Seeded comparisons of each fast path with the plain one, and values that are hard to survive.

mod arithmetic;
mod cells;
mod extremes;
mod modifiers;
mod ordering;
mod storage;
mod under;

use super::{Array, Value, same};

/// Draws values of every kind from a seed.
struct Random(fastrand::Rng);

impl Random {
    fn new(seed: u64) -> Random {
        Random(fastrand::Rng::with_seed(seed))
    }

    fn bits(&mut self) -> u64 {
        self.0.u64(..)
    }

    fn below(&mut self, bound: usize) -> usize {
        self.0.usize(..bound)
    }

    fn signed(&mut self, size: usize) -> f64 {
        self.below(2 * size + 1) as f64 - size as f64
    }

    fn fraction(&mut self) -> f64 {
        self.0.f64()
    }

    fn choose<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    /// A number of one of seven families, from booleans to the edges of each storage type.
    fn number(&mut self, family: usize) -> f64 {
        match family {
            0 => self.below(2) as f64,
            1 => self.signed(5),
            2 => self.choose(&[-128.0, -127.0, -1.0, 1.0, 64.0, 127.0]),
            3 => self.signed(32_767),
            4 => self.choose(&[-2_147_483_648.0, -3.0, 0.0, 70_000.0, 2_147_483_647.0]),
            5 => self.signed(1000) / 7.0,
            _ => self.choose(&[f64::NAN, f64::INFINITY, f64::NEG_INFINITY, -0.0, 0.5, 2.0, 1e300, -1e-310]),
        }
    }

    fn atom(&mut self) -> Value {
        let family = self.below(7);
        self.number(family).into()
    }

    fn array_of(&mut self, shape: &[usize], mut item: impl FnMut(&mut Random) -> Value) -> Value {
        let array = Array::from_values(shape, (0..shape.iter().product()).map(|_| item(self))).unwrap();
        if self.below(4) == 0 { array } else { array.packed() }.into()
    }

    fn numbers(&mut self, shape: &[usize]) -> Value {
        let family = self.below(7);
        self.array_of(shape, |random| random.number(family).into())
    }

    /// Numbers, characters, or short lists.
    fn array(&mut self, shape: &[usize]) -> Value {
        match self.below(5) {
            0 => self.array_of(shape, |random| random.choose(&['a', 'b', 'z', '𝕩']).into()),
            1 => self.array_of(shape, |random| {
                let length = 1 + random.below(3);
                random.numbers(&[length])
            }),
            _ => self.numbers(shape),
        }
    }

    /// A shape with elements; now and then long enough for vectors, chunks and threads.
    fn shape(&mut self, rank: usize) -> Vec<usize> {
        let mut shape: Vec<usize> = (0..rank).map(|_| 1 + self.below(4)).collect();
        if rank > 0 {
            shape[self.below(rank)] = self.choose(&[1, 2, 3, 3, 5, 5, 9, 9, 40, 70, 300, 5000 / rank.pow(3)]);
        }
        shape
    }
}

#[track_caller]
fn assert_same(found: &Value, expected: &Value, case: impl std::fmt::Debug) {
    assert!(same(found, expected), "{case:?}\n gave {found:?}\n not {expected:?}");
}

fn elements(value: &Value) -> Vec<Value> {
    value.clone().into_array().iter().collect()
}

fn cells_of(value: &Value, frame: usize) -> Vec<Value> {
    let (array, count) = (value.clone().into_array(), value.shape()[..frame].iter().product());
    (0..count).map(|index| array.cell_in_frame(frame, index).unwrap().into()).collect()
}
