use super::modifiers::small_left;
use super::{Random, assert_same, cells_of, elements};
use crate::array::under::lens::{Lens, Path};
use crate::array::under::places::{Mismatch, Tracker};
use crate::array::{Array, Result, Value, dyad, merge, monad};
use crate::syntax::glyph::Prim;

fn step(prim: Prim, w: impl Into<Value>) -> Lens {
    Lens::Step(prim, Some(w.into()))
}

fn atop(outer: Lens, inner: Lens) -> Lens {
    Lens::Compose(outer.into(), inner.into())
}

fn each(x: &Value, function: impl FnMut(Value) -> Result<Value>) -> Result<Value> {
    let results = elements(x).into_iter().map(function).collect::<Result<Vec<_>>>()?;
    Ok(Array::from_values(x.shape(), results)?.into())
}

/// Runs a lens with ordinary primitives, calling `open` on whatever one looks into.
fn run(lens: &Lens, x: Value, open: &mut dyn FnMut(Value) -> Result<Value>) -> Result<Value> {
    match lens {
        Lens::Step(Prim::Less, None) => monad(Prim::Less, x),
        Lens::Step(prim @ (Prim::Join | Prim::Greater), None) => monad(*prim, each(&open(x)?, open)?),
        Lens::Step(prim, None) => monad(*prim, open(x)?),
        Lens::Step(prim, Some(w)) => dyad(*prim, w.clone(), open(x)?),
        Lens::Compose(outer, inner) => run(outer, run(inner, x, open)?, open),
        Lens::Each(lens) => each(&open(x)?, |item| run(lens, item, open)),
        Lens::Cells(frame, lens) => {
            let x = open(x)?;
            let cells = cells_of(&x, *frame).into_iter().map(|cell| run(lens, cell, open));
            merge(&x.shape()[..*frame], &cells.collect::<Result<Vec<_>>>()?)
        }
        Lens::Rank(..) => unreachable!("no test draws this"),
    }
}

fn under(function: impl Fn(Value) -> Value, lens: &Lens, x: impl Into<Value>) -> Result<Value, Mismatch> {
    let mut tracker = Tracker::new(x.into());
    let places = run(lens, tracker.root(), &mut |places| tracker.open(&places))?;
    tracker.put_back(&places, &function(tracker.value_at(&places)?))
}

fn increment(x: Value) -> Value {
    dyad(Prim::Add, 1.into(), x).unwrap()
}

fn random_lens(random: &mut Random, length: usize, depth: usize) -> Lens {
    use Prim::*;
    let list = |random: &mut Random, bound| random.array_of(&[length], |random| random.below(bound).into());
    match random.below(if depth == 0 { 8 } else { 12 }) {
        0 => step(Replicate, {
            let bound = 2 + random.below(2);
            list(random, bound)
        }),
        1 => step(random.choose(&[Group, Select]), list(random, length.min(4))),
        2 => Lens::Step(random.choose(&[Less, Greater, Join, Couple]), None),
        3..8 => Lens::Step(
            random.choose(&[Pick, Select, Reverse, Transpose, Reshape, Take, Drop]),
            small_left(random),
        ),
        8 => Lens::Each(random_lens(random, 2, depth - 1).into()),
        9 => Lens::Cells(1, random_lens(random, 3, depth - 1).into()),
        _ => atop(random_lens(random, 3, depth - 1), random_lens(random, length, depth - 1)),
    }
}

#[test]
fn the_lens_agrees_with_the_tracker() {
    let (mut random, mut direct) = (Random::new(10), 0);
    for _ in 0..12_000 {
        let rank = random.choose(&[1, 1, 2, 3]);
        let shape = random.shape(rank);
        let (lens, x) = (random_lens(&mut random, shape[0], 2), random.array(&shape));
        let Some((selected, state)) = lens.get(&x) else { continue };
        assert_same(&selected, &run(&lens, x.clone(), &mut Ok).unwrap(), (&lens, &x));
        let new = match random.below(4) {
            0 => monad(Prim::Reverse, selected.clone()).unwrap_or(selected),
            1 => dyad(Prim::NotEqual, selected.clone(), 1.into()).unwrap(),
            2 => random.array(selected.shape()),
            _ => increment(selected),
        };
        // A copy with one owner takes the path that writes in place.
        let owned = if random.below(2) == 0 { each(&x, Ok).unwrap() } else { x.clone() };
        match (state.put(owned, &new), under(|_| new.clone(), &lens, x.clone())) {
            (Ok(found), expected) => {
                assert_same(
                    &found,
                    &expected.unwrap_or_else(|why| panic!("{why:?} {lens:?} {x:?}")),
                    (&lens, &x, &new),
                );
                direct += 1;
            }
            (Err(untouched), _) => assert_same(&untouched, &x, (&lens, &new)),
        }
    }
    assert!(direct > 3000, "only {direct} cases were direct");
}

#[test]
fn the_tracker_sees_through_copies_and_padding() {
    let (first, list) = (Lens::Step(Prim::Pick, None), || vec![1.0, 2.0, 3.0]);
    let first_copy = atop(first.clone(), step(Prim::Replicate, 2));
    assert_eq!(under(increment, &first_copy, list()).unwrap(), vec![2.0, 2.0, 3.0].into());
    let padded_and_cut = atop(step(Prim::Take, 3), step(Prim::Take, 5));
    assert_eq!(under(increment, &padded_and_cut, list()).unwrap(), vec![2.0, 3.0, 4.0].into());
    assert_eq!(under(increment, &first, 4).unwrap(), Array::unit(5.into()).into());
    let expect_padded = |text: Value| {
        assert_eq!(text, "ab  ".into());
        text
    };
    assert_eq!(under(expect_padded, &step(Prim::Take, 4), "ab").unwrap(), "ab".into());
}

#[test]
fn the_tracker_tells_mismatches_apart() {
    let list = || vec![1.0, 2.0];
    assert!(matches!(under(increment, &step(Prim::Take, 3), list()), Err(Mismatch::Fill { .. })));
    let twice = step(Prim::Select, vec![0.0, 0.0]);
    assert!(matches!(under(|_| list().into(), &twice, list()), Err(Mismatch::Copies { .. })));
    assert!(matches!(under(|_| "abc".into(), &twice, list()), Err(Mismatch::Shape { .. })));
}

#[test]
fn an_array_and_its_element_must_agree() {
    let mut tracker = Tracker::new(vec![1.0, 2.0].into());
    let first = monad(Prim::Pick, tracker.open(&tracker.root()).unwrap()).unwrap();
    let places = Value::from(vec![tracker.root(), first]);
    let put =
        |element: i32| tracker.put_back(&places, &vec![vec![7.0, 8.0].into(), Value::from(element)].into());
    assert_eq!(put(7).unwrap(), vec![7.0, 8.0].into());
    assert!(matches!(put(9), Err(Mismatch::Copies { .. })));
}

#[test]
fn a_path_writes_in_place_only_with_one_owner() {
    let mut x = Value::from(vec![Value::from(vec![1.0, 2.0]), "ab".into()]);
    let (address, last) = (x.identity(), Value::from(-1));
    let (selected, path) = Path::get([None, Some(&last)], &x).unwrap();
    path.put(&mut x, increment(selected)).unwrap();
    assert_eq!(x.identity(), address);
    let before = x.clone();
    path.put(&mut x, 0.5.into()).unwrap();
    assert_eq!(
        [elements(&before)[0].clone(), elements(&x)[0].clone()],
        [vec![1.0, 3.0].into(), vec![1.0, 0.5].into()]
    );
}

#[test]
fn numbers_in_a_real_fill_are_not_taken_for_places() {
    let pairs = dyad(Prim::Pair, vec![500.0, 2.0].into(), vec![3.0, 900.0].into()).unwrap();
    let mut tracker = Tracker::new(pairs.clone());
    let places = dyad(Prim::Take, 3.into(), tracker.open(&tracker.root()).unwrap()).unwrap();
    let selected = tracker.value_at(&places).unwrap();
    assert_eq!(selected, dyad(Prim::Take, 3.into(), pairs).unwrap());
    assert_eq!(selected.into_array().fill(), Some(vec![0.0, 0.0].into()));
}
