//! Match, ordering, hashing and depth, for values of any depth and any sharing.

use std::cmp::Ordering;
use std::hash::Hasher;

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};
use smallvec::SmallVec;

use super::arithmetic::lanes::Flat;
use super::kernel::simd::simd;
use super::memory::data::{Element, with_buffer};
use super::walk::{Identity, Walk};
use super::{Array, Data, Kind, Result, Value, bail};

/// A walk starts to remember shared values after this many containers, so that small ones pay nothing.
const REMEMBER_AFTER: usize = 64;
/// A hash looks at this many containers, this deep. Ignoring the rest keeps matching values equal.
const HASHED_CONTAINERS: usize = 4096;
const HASHED_DEPTH: usize = 32;

/// `≡`. As under `=`, NaN matches nothing, except inside a function.
#[inline]
pub(crate) fn matches(w: &Value, x: &Value) -> bool {
    match (w, x) {
        (Value::Number(w), Value::Number(x)) => w.get() == x.get(),
        _ => all_pairs(w, x, false, atoms_match, |w, x| ranges_match(w.data(), 0, x.data(), 0, w.len())),
    }
}

/// Like [`matches`], but NaN is the same as NaN.
pub(crate) fn same(w: &Value, x: &Value) -> bool {
    let same_atom = |w: &Value, x: &Value| match (w, x) {
        (Value::Number(w), Value::Number(x)) => w.get() == x.get() || (w.get().is_nan() && x.get().is_nan()),
        _ => atoms_match(w, x),
    };
    all_pairs(w, x, true, same_atom, |w, x| {
        ranges_match(w.data(), 0, x.data(), 0, w.len())
            || w.iter().zip(x.iter()).all(|(w, x)| same_atom(&w, &x))
    })
}

fn atoms_match(w: &Value, x: &Value) -> bool {
    match (w, x) {
        (Value::Number(w), Value::Number(x)) => w.get() == x.get(),
        (Value::Object(w), Value::Object(x)) => w.identity() == x.identity(),
        _ => w.identity() == x.identity(),
    }
}

/// Whether `len` elements of each, from the given starts, match.
pub(crate) fn ranges_match(w: &Data, w_start: usize, x: &Data, x_start: usize, len: usize) -> bool {
    let (w_range, x_range) = (w_start..w_start + len, x_start..x_start + len);
    match (w, x) {
        (Data::I8(left), Data::I8(right))
            if let (Some(w), Some(x), true) =
                (left.bits(), right.bits(), len == left.len() && len == right.len()) =>
        {
            w == x
        }
        (Data::I8(w), Data::I8(x)) => w[w_range] == x[x_range],
        (Data::I16(w), Data::I16(x)) => w[w_range] == x[x_range],
        (Data::I32(w), Data::I32(x)) => w[w_range] == x[x_range],
        (Data::C8(w), Data::C8(x)) => w[w_range] == x[x_range],
        (Data::C32(w), Data::C32(x)) => w[w_range] == x[x_range],
        (Data::F64(w), Data::F64(x)) => w[w_range]
            .chunks(256)
            .zip(x[x_range].chunks(256))
            .all(|(w, x)| simd!(w.iter().zip(x).fold(true, |all, (w, x)| all & (w == x)))),
        (Data::Boxed(w), Data::Boxed(x)) => w[w_range] == x[x_range],
        _ if len > 64 && w.kind().join(x.kind()) != Kind::Boxed => {
            let (mut left, mut right) = ([0.0; 256], [0.0; 256]);
            let (Some(w), Some(x)) = (Flat::of(w), Flat::of(x)) else { return false };
            (0..len).step_by(256).all(|done| {
                let (left, right) = (&mut left[..256.min(len - done)], &mut right[..256.min(len - done)]);
                w.skip(w_start + done).load(left);
                x.skip(x_start + done).load(right);
                simd!(left.iter().zip(&*right).fold(true, |all, (w, x)| all & (w == x)))
            })
        }
        _ => w_range.zip(x_range).all(|(w_index, x_index)| matches(&w.get(w_index), &x.get(x_index))),
    }
}

/// Whether two values have one structure, in which `atoms` accepts every pair of atoms and `flat`
/// every pair of unboxed arrays. If the tests are `reflexive`, an array is not compared with itself.
pub(super) fn all_pairs(
    w: &Value,
    x: &Value,
    reflexive: bool,
    atoms: impl Fn(&Value, &Value) -> bool,
    flat: impl Fn(&Array, &Array) -> bool,
) -> bool {
    let mut pending: SmallVec<[(&[Value], &[Value]); 4]> = SmallVec::new();
    let (mut seen, mut containers) = (FxHashSet::default(), 0);
    let (mut w, mut x) = (w, x);
    loop {
        let shared = w.is_worth_remembering() || x.is_worth_remembering();
        containers += usize::from(shared);
        let met_before = shared && containers > REMEMBER_AFTER && !seen.insert([w.identity(), x.identity()]);
        let agree = met_before
            || match (w, x) {
                (Value::Array(w), Value::Array(x)) if reflexive && w.address() == x.address() => true,
                (Value::Array(w), Value::Array(x)) => {
                    w.shape() == x.shape()
                        && match (w.as_slice::<Value>(), x.as_slice::<Value>()) {
                            (Some(w), Some(x)) => {
                                pending.push((w, x));
                                true
                            }
                            (None, None) => flat(w, x),
                            _ => w.iter().zip(x.iter()).all(|(w, x)| atoms(&w, &x)),
                        }
                }
                (Value::Derived(_), Value::Derived(_)) if !reflexive => same(w, x),
                (Value::Derived(w), Value::Derived(x)) if w.address() != x.address() => {
                    pending.push((w.used_parts(), x.used_parts()));
                    w.kind == x.kind
                }
                _ => atoms(w, x),
            };
        if !agree {
            return false;
        }
        (w, x) = loop {
            match pending.pop() {
                None => return true,
                Some(([w], [x])) => break (w, x),
                Some(([w, w_rest @ ..], [x, x_rest @ ..])) => {
                    pending.push((w_rest, x_rest));
                    break (w, x);
                }
                Some(_) => {}
            }
        };
    }
}

/// The order of numbers, with NaN last.
#[inline]
pub(crate) fn compare_numbers(w: f64, x: f64) -> Ordering {
    w.partial_cmp(&x).unwrap_or_else(|| w.is_nan().cmp(&x.is_nan()))
}

/// The array ordering. Operations and namespaces have none.
pub(crate) fn compare(w: &Value, x: &Value) -> Result<Ordering> {
    compare_within(w, x, &mut Walk::new())
}

type OrderWalk = Walk<[Identity; 2], Ordering>;

fn compare_within(w: &Value, x: &Value, walk: &mut OrderWalk) -> Result<Ordering> {
    match (w, x) {
        (Value::Number(w), Value::Number(x)) => Ok(compare_numbers(w.get(), x.get())),
        (Value::Char(w), Value::Char(x)) => Ok(w.get().cmp(&x.get())),
        (Value::Number(_), Value::Char(_)) => Ok(Ordering::Less),
        (Value::Char(_), Value::Number(_)) => Ok(Ordering::Greater),
        (Value::Array(left), Value::Array(right)) => {
            let shared = w.is_worth_remembering() && x.is_worth_remembering();
            walk.visit(shared.then(|| [w.identity(), x.identity()]), |walk| {
                let (len, tie) = shared_prefix(left.shape(), right.shape());
                Ok(compare_ranges_within(left.data(), 0, right.data(), 0, len, walk)?.then(tie))
            })
        }
        (Value::Array(array), _) if array.is_empty() => Ok(Ordering::Less),
        // An atom comes just before the unit that holds it.
        (Value::Array(array), atom) => {
            walk.visit(None, |walk| Ok(compare_within(&array.get(0), atom, walk)?.then(Ordering::Greater)))
        }
        (_, Value::Array(_)) => compare_within(x, w, walk).map(Ordering::reverse),
        _ => bail!("cannot order {} and {}", w.type_name(), x.type_name()),
    }
}

/// How many leading elements two arrays have at the same indices, and their order if those match.
pub(crate) fn shared_prefix(w: &[usize], x: &[usize]) -> (usize, Ordering) {
    let (w_empty, x_empty) = (w.contains(&0), x.contains(&0));
    if w_empty != x_empty {
        return (0, x_empty.cmp(&w_empty));
    }
    let mut len = usize::from(!w_empty);
    for (&w_length, &x_length) in w.iter().rev().zip(x.iter().rev()) {
        len *= w_length.min(x_length);
        if w_length != x_length {
            return (len, w_length.cmp(&x_length));
        }
    }
    (len, w.len().cmp(&x.len()))
}

/// The order of `len` elements of each, from the given starts.
pub(crate) fn compare_ranges(
    w: &Data,
    w_start: usize,
    x: &Data,
    x_start: usize,
    len: usize,
) -> Result<Ordering> {
    compare_ranges_within(w, w_start, x, x_start, len, &mut Walk::new())
}

fn compare_ranges_within(
    w: &Data,
    w_start: usize,
    x: &Data,
    x_start: usize,
    len: usize,
    walk: &mut OrderWalk,
) -> Result<Ordering> {
    if let (Data::C8(w), Data::C8(x)) = (w, x) {
        return Ok(w[w_start..w_start + len].cmp(&x[x_start..x_start + len]));
    }
    for offset in 0..len {
        let order = match (w, x) {
            (Data::Boxed(w), Data::Boxed(x)) => {
                compare_within(&w[w_start + offset], &x[x_start + offset], walk)?
            }
            _ => compare_within(&w.get(w_start + offset), &x.get(x_start + offset), walk)?,
        };
        if order.is_ne() {
            return Ok(order);
        }
    }
    Ok(Ordering::Equal)
}

/// Equal for values that match.
pub(crate) fn hash(x: &Value) -> u64 {
    let mut hasher = Hashing::new();
    hasher.value(x, 0);
    hasher.state.finish()
}

/// Equal for runs of elements that match.
pub(crate) fn hash_range(data: &Data, range: std::ops::Range<usize>) -> u64 {
    let mut hasher = Hashing::new();
    with_buffer!(data, buffer => hasher.elements(&buffer[range], 0));
    hasher.state.finish()
}

struct Hashing {
    state: FxHasher,
    containers_left: usize,
}

impl Hashing {
    fn new() -> Hashing {
        Hashing { state: FxHasher::default(), containers_left: HASHED_CONTAINERS }
    }

    #[inline]
    fn elements<T: Element>(&mut self, elements: &[T], depth: usize) {
        for element in elements {
            match element.to_value() {
                Value::Number(number) => self.number(number.get()),
                Value::Char(code) => self.state.write_u32(!code.get()),
                other => self.value(&other, depth),
            }
        }
    }

    #[inline]
    fn number(&mut self, number: f64) {
        // Whole numbers differ only in their high bits, which a product would push out.
        let bits = if number.is_nan() { 1 } else { (number + 0.0).to_bits() };
        self.state.write_u64(bits ^ bits >> 32);
    }

    fn value(&mut self, value: &Value, depth: usize) {
        match value {
            Value::Number(number) => self.number(number.get()),
            Value::Char(code) => self.state.write_u32(!code.get()),
            Value::Array(_) | Value::Derived(_) if depth >= HASHED_DEPTH || self.containers_left == 0 => {}
            Value::Array(array) => {
                self.containers_left -= 1;
                self.state.write_usize(array.rank() + 1);
                array.shape().iter().for_each(|&length| self.state.write_usize(length));
                with_buffer!(array.data(), buffer => self.elements(buffer, depth + 1));
            }
            Value::Derived(derived) => {
                self.containers_left -= 1;
                self.elements(derived.used_parts(), depth + 1);
            }
            Value::Object(object) => {
                self.state.write_usize(object.identity().0 ^ object.identity().1.rotate_left(20))
            }
            glyph => self.state.write_u64(glyph.identity().1),
        }
    }
}

/// Monadic `≡`.
pub(crate) fn depth(x: &Value) -> usize {
    struct Level<'a> {
        address: Option<usize>,
        rest: &'a [Value],
        deepest: usize,
    }
    let mut known: FxHashMap<usize, usize> = FxHashMap::default();
    let mut outer: SmallVec<[Level; 4]> = SmallVec::new();
    let mut level = Level { address: None, rest: std::slice::from_ref(x), deepest: 0 };
    let mut containers = 0;
    loop {
        let found = match level.rest.split_off_first() {
            Some(Value::Array(array)) => match (array.as_slice::<Value>(), known.get(&array.address())) {
                (None, _) => 1,
                (_, Some(&depth)) => depth,
                (Some(rest), None) => {
                    containers += 1;
                    let address = (array.is_shared() && containers > REMEMBER_AFTER).then(|| array.address());
                    outer.push(std::mem::replace(&mut level, Level { address, rest, deepest: 0 }));
                    0
                }
            },
            Some(_) => 0,
            None => {
                let Some(parent) = outer.pop() else { return level.deepest };
                let done = std::mem::replace(&mut level, parent);
                known.extend(done.address.map(|address| (address, done.deepest + 1)));
                done.deepest + 1
            }
        };
        level.deepest = level.deepest.max(found);
    }
}
