//! Packed booleans and shared runs, against the same elements stored plainly.

use super::arithmetic::scalar_dyads;
use super::{Random, assert_same, elements};
use crate::array::memory::buffer::PACKED_FROM;
use crate::array::under::lens::Lens;
use crate::array::{Array, Buffer, Kind, Result, Value, count_indices, dyad, modifiers, monad};
use crate::syntax::glyph::Prim;

impl Random {
    /// A length near a threshold, the end of a word, or the end of a chunk.
    pub(super) fn edge(&mut self) -> usize {
        self.choose(&[64, PACKED_FROM, PACKED_FROM, 192, 256, 333, 512, 1024, 4096]) + self.below(3) - 1
    }

    /// Booleans that are even, sparse, dense or all alike, and packed if they are many.
    pub(super) fn booleans(&mut self, shape: &[usize]) -> Value {
        let chance = self.choose(&[0.5, 0.5, 0.0, 1.0, 0.004, 0.996, 0.1]);
        self.array_of(shape, |random| (random.fraction() < chance).into()).into_array().packed().into()
    }
}

pub(super) fn boxed(value: &Value) -> Value {
    value.as_array().map_or_else(|| value.clone(), |array| array.to_kind(Kind::Boxed).unwrap().into())
}

/// A copy with one owner, whose booleans have never been read as bytes.
fn fresh(value: &Value) -> Value {
    let Value::Array(array) = value else { return value.clone() };
    Array::new(array.shape(), array.data().to_kind(array.kind()).unwrap()).packed().into()
}

#[track_caller]
pub(super) fn assert_alike(found: Result<Value>, expected: Result<Value>, case: impl std::fmt::Debug) {
    match (found, expected) {
        (Ok(found), Ok(expected)) => {
            assert_same(&found, &expected, &case);
            if let Some((array, bits)) =
                found.as_array().and_then(|array| Some((array, array.data().bits()?)))
            {
                let ones: u32 = bits.iter().map(|word| word.count_ones()).sum();
                assert_eq!(ones as usize, array.iter().filter(|bit| *bit == 1.into()).count(), "{case:?}");
            }
        }
        (found, expected) => assert_eq!(found.is_ok(), expected.is_ok(), "{case:?}"),
    }
}

#[test]
fn primitives_on_packed_booleans_give_what_boxed_ones_give() {
    let mut random = Random::new(31);
    for _ in 0..500 {
        let len = random.edge();
        let shape =
            random.choose(&[vec![len], vec![len], vec![len], vec![3, len.min(333)], vec![len.min(333), 3]]);
        let x = random.booleans(&shape);
        let other_len = random.edge();
        let w = match random.below(9) {
            0 | 1 => random.booleans(&shape),
            2 => random.booleans(&shape[..1]),
            3 => random.booleans(&[other_len]),
            4 => random.numbers(&shape),
            5 => random.signed(len + 70).into(),
            6 => random.signed(2).into(),
            7 => vec![random.signed(4), random.signed(200)].into(),
            _ => random.array(&[3]),
        };
        for &prim in Prim::ALL.iter().filter(|prim| !matches!(prim, Prim::Range | Prim::Assert)) {
            let is_quadratic = matches!(prim, Prim::Take | Prim::Drop) && len > 300;
            if !is_quadratic {
                assert_alike(monad(prim, fresh(&x)), monad(prim, boxed(&x)), (prim, &x));
            }
            for (w, x) in [(&w, &x), (&x, &w)] {
                let is_huge = matches!(prim, Prim::Replicate | Prim::Group | Prim::Take | Prim::Reshape)
                    && elements(w)
                        .iter()
                        .any(|count| count.as_number().is_some_and(|count| count.abs() > 5e3));
                if !is_huge && (prim != Prim::Replicate || w.rank() > 0 || len < 300) {
                    assert_alike(
                        dyad(prim, fresh(w), fresh(x)),
                        dyad(prim, boxed(w), boxed(x)),
                        (prim, w, x),
                    );
                }
            }
            if shape.len() == 2
                && w.is_atom()
                && let Some(expected) = modifiers::cells(prim, 1, Some(&w), &boxed(&x))
            {
                assert_same(
                    &modifiers::cells(prim, 1, Some(&w), &fresh(&x)).unwrap(),
                    &expected,
                    (prim, &w, &x),
                );
            }
        }
        assert_alike(dyad(Prim::Range, 2.into(), fresh(&x)), dyad(Prim::Range, 2.into(), boxed(&x)), &x);
        assert_alike(count_indices(fresh(&x)), count_indices(boxed(&x)), &x);
    }
}

#[test]
fn folds_and_scans_of_booleans_give_what_their_steps_give() {
    let mut random = Random::new(32);
    for _ in 0..3000 {
        let len = if random.below(4) == 0 { 1 + random.below(70) } else { random.edge() };
        let (x, prim) = (random.booleans(&[len]), random.choose(&scalar_dyads()));
        let w = random.choose(&[None, None, Some(0.0), Some(1.0), Some(2.5)]).map(Value::number);
        let call = |w: Value, x: Value| dyad(prim, w, x).unwrap();
        let total = elements(&x).into_iter().chain(w.clone()).rev().reduce(|x, w| call(w, x)).unwrap();
        assert_same(&modifiers::fold(prim, w.as_ref(), &x).unwrap(), &total, (prim, &w, &x));

        let totals = elements(&x).into_iter().scan(w.clone(), |total, x| {
            *total = Some(total.take().map_or(x.clone(), |total| call(total, x)));
            total.clone()
        });
        let scanned = modifiers::scan(prim, 0, w.as_ref(), &x).unwrap();
        assert_alike(Ok(scanned), Ok(totals.collect::<Vec<_>>().into()), (prim, &w, &x));
    }
}

#[test]
fn masks_select_what_a_filter_does() {
    let mut random = Random::new(33);
    for _ in 0..600 {
        let len = random.edge();
        let mask = random.booleans(&[len]);
        let x = if random.below(3) == 0 { random.booleans(&[len]) } else { random.array(&[len]) };
        let chosen = |items: Vec<Value>| {
            let pairs = items.into_iter().zip(elements(&mask));
            Value::from(pairs.filter(|(_, bit)| *bit == 1.into()).map(|(item, _)| item).collect::<Vec<_>>())
        };
        assert_alike(dyad(Prim::Replicate, mask.clone(), x.clone()), Ok(chosen(elements(&x))), (&mask, &x));
        assert_alike(
            monad(Prim::Replicate, mask.clone()),
            Ok(chosen((0..len).map(Value::from).collect())),
            &mask,
        );

        let (selected, state) = Lens::Step(Prim::Replicate, Some(mask.clone())).get(&x).unwrap();
        let new = random.booleans(selected.shape());
        let mut news = elements(&new).into_iter();
        let pairs = elements(&x).into_iter().zip(elements(&mask));
        let merged = pairs.map(|(old, bit)| if bit == 1.into() { news.next().unwrap() } else { old });
        assert_same(&state.put(x.clone(), &new).unwrap(), &merged.collect::<Vec<_>>().into(), (&mask, &x));
    }
}

#[test]
fn long_arrays_are_tested_against_an_atom_as_their_elements_are() {
    let mut random = Random::new(36);
    for _ in 0..400 {
        let len = random.edge();
        let (x, any) = (random.numbers(&[len]), random.atom());
        let atom = random.choose(&[any, 2.into(), 127.5.into(), (-128.5).into(), 'a'.into()]);
        for prim in scalar_dyads() {
            assert_alike(
                dyad(prim, atom.clone(), x.clone()),
                dyad(prim, atom.clone(), boxed(&x)),
                (prim, &atom, &x),
            );
            assert_alike(
                dyad(prim, x.clone(), atom.clone()),
                dyad(prim, boxed(&x), atom.clone()),
                (prim, &x, &atom),
            );
        }
    }
}

#[test]
fn text_moves_as_its_characters_do() {
    let mut random = Random::new(34);
    for _ in 0..600 {
        let (len, low) = (random.edge(), random.choose(&[0, 1, 97, 229, 230]));
        let text = random.array_of(&[len], |random| Value::character(low + random.below(26) as u32));
        let other = match random.below(5) {
            0 => Value::character(random.choose(&[0, 100, 240, 256])),
            1 => monad(Prim::Reverse, text.clone()).unwrap(),
            2 => random.numbers(&[len]),
            _ => random.choose(&[-256.0, -97.0, -1.0, 0.0, 0.5, 1.0, 133.0, 134.0, 255.0, f64::NAN]).into(),
        };
        for prim in scalar_dyads() {
            for (w, x) in [(&text, &other), (&other, &text)] {
                assert_alike(dyad(prim, w.clone(), x.clone()), dyad(prim, boxed(w), boxed(x)), (prim, w, x));
            }
        }
    }
}

#[test]
fn a_shared_run_and_its_owner_change_apart() {
    let mut random = Random::new(35);
    for _ in 0..400 {
        let len = random.edge() + 200;
        let whole = if random.below(3) == 0 { random.booleans(&[len]) } else { random.array(&[len]) };
        let (before, start) = (elements(&whole), random.choose(&[0, 0, 1, 64, 100]));
        let mut owner = whole.into_array();
        let mut run = owner.part(&[len - start], start, len - start).unwrap();
        let inner = run.part(&[1, len - start], 0, len - start).unwrap();
        let changes_owner = random.below(2) == 0;
        let changed = if changes_owner { &mut owner } else { &mut run };
        let (last, new) = (changed.len() - 1, changed.padding());
        changed.data_mut(Kind::of(&new)).unwrap().set(last, new.clone());
        assert_same(&changed.get(last), &new, start);
        assert_same(&changed.to_kind(Kind::Boxed).unwrap().get(last), &new, start);

        let (kept, from) = if changes_owner { (run, start) } else { (owner, 0) };
        assert_same(&kept.into(), &before[from..].to_vec().into(), start);
        let longer = dyad(Prim::Join, monad(Prim::Reshape, inner.into()).unwrap(), vec![new.clone()].into());
        assert_alike(longer, Ok([&before[start..], &[new]].concat().into()), start);
    }
}

#[test]
fn only_a_large_share_keeps_its_owner_alive() {
    let owner = Array::new(&[8000], Buffer::collect(0..8000).unwrap());
    let half = owner.part(&[4000], 10, 4000).unwrap();
    assert_eq!(half.as_slice::<i32>().unwrap().as_ptr(), owner.as_slice::<i32>().unwrap()[10..].as_ptr());
    let small = half.part(&[900], 5, 900).unwrap();
    drop(half);
    assert_eq!((owner.reference_count(), small.get(0)), (1, 15.into()));
}
