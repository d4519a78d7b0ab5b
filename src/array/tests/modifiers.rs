use super::arithmetic::scalar_dyads;
use super::{Random, assert_same, cells_of, elements};
use crate::array::{Array, Result, Value, dyad, merge, modifiers, monad};
use crate::syntax::glyph::Prim;

fn call(prim: Prim, w: Option<&Value>, x: &Value) -> Result<Value> {
    w.map_or_else(|| monad(prim, x.clone()), |w| dyad(prim, w.clone(), x.clone()))
}

fn on_cells(x: &Value, frame: usize, function: impl Fn(&Value) -> Result<Value>) -> Result<Value> {
    merge(&x.shape()[..frame], &cells_of(x, frame).iter().map(function).collect::<Result<Vec<_>>>()?)
}

fn reduce(prim: Prim, initial: Option<&Value>, items: Vec<Value>) -> Value {
    items.into_iter().chain(initial.cloned()).rev().reduce(|x, w| dyad(prim, w, x).unwrap()).unwrap()
}

#[test]
fn reductions_and_scans_match_one_call_at_a_time() {
    let mut random = Random::new(4);
    for _ in 0..3000 {
        let rank = random.choose(&[1, 1, 2, 3]);
        let (shape, frame, prim) = (random.shape(rank), random.below(rank), random.choose(&scalar_dyads()));
        let (shape, x) = if rank > 1 && random.below(4) == 0 {
            let mut shape = shape.iter().map(|&length| length.min(9)).collect::<Vec<_>>();
            shape[rank - 1] = random.choose(&[2, 7, 33, 63, 64, 65, 130]);
            shape[0] = random.choose(&[3, 3, 70, 20_000 / shape[1..].iter().product::<usize>()]);
            (shape.clone(), random.booleans(&shape))
        } else {
            (shape.clone(), random.numbers(&shape))
        };
        let w = (random.below(3) == 0).then(|| random.atom());
        let w = w.as_ref();
        if rank == 1 {
            assert_same(
                &modifiers::fold(prim, w, &x).unwrap(),
                &reduce(prim, w, elements(&x)),
                (prim, w, &x),
            );
        }
        let expected = on_cells(&x, frame, |cell| Ok(reduce(prim, w, cells_of(cell, 1)))).unwrap();
        assert_same(&modifiers::insert(prim, frame, w, &x).unwrap(), &expected, (prim, frame, w, &x));

        let w = w.map(|_| random.numbers(&shape[frame + 1..]));
        let expected = on_cells(&x, frame, |cell| {
            let mut total = w.clone();
            let step = |next: Value| {
                let sum = total.take().map_or(next.clone(), |total| dyad(prim, total, next).unwrap());
                total.insert(sum).clone()
            };
            merge(&cell.shape()[..1], &cells_of(cell, 1).into_iter().map(step).collect::<Vec<_>>())
        });
        assert_same(
            &modifiers::scan(prim, frame, w.as_ref(), &x).unwrap(),
            &expected.unwrap(),
            (prim, frame, &w, &x),
        );
    }
}

#[test]
fn tables_match_their_definition() {
    let mut random = Random::new(5);
    for _ in 0..1000 {
        let (prim, shape) = (random.choose(&scalar_dyads()), random.shape(2));
        let (w, x) = (random.numbers(&shape[..1]), random.numbers(&shape[1..]));
        let rows: Vec<Value> = elements(&w).iter().map(|w| call(prim, Some(w), &x).unwrap()).collect();
        let table = modifiers::table(prim, &w, &x).unwrap();
        assert_same(&table, &merge(&shape[..1], &rows).unwrap(), (prim, &w, &x));
    }
}

/// A left argument that often suits a structural primitive.
pub(super) fn small_left(random: &mut Random) -> Option<Value> {
    let length = random.below(4);
    match random.below(6) {
        0 | 1 => None,
        2 | 3 => Some(random.signed(3).into()),
        _ => Some(random.array_of(&[length], |random| random.choose(&[-1, 0, 0, 1, 1, 2]).into())),
    }
}

#[test]
fn primitives_on_cells_match_one_call_for_each() {
    let (mut random, mut applied) = (Random::new(6), 0);
    for _ in 0..8000 {
        let rank = 1 + random.below(3);
        let (shape, frame, prim) = (random.shape(rank), 1 + random.below(rank), random.choose(Prim::ALL));
        let (w, x) = (small_left(&mut random), random.array(&shape));
        if let Some(found) = modifiers::cells(prim, frame, w.as_ref(), &x) {
            let expected = on_cells(&x, frame, |cell| call(prim, w.as_ref(), cell)).unwrap();
            assert_same(&found, &expected, (prim, frame, &w, &x));
            applied += 1;
        }
        if let Some(found) = modifiers::each(prim, None, &x) {
            let expected =
                Array::from_values(&shape, elements(&x).into_iter().map(|item| monad(prim, item).unwrap()));
            assert_same(&found, &expected.unwrap().into(), (prim, &x));
        }
    }
    assert!(applied > 1500, "only {applied} cases took a kernel");
}

#[test]
fn transposing_and_repeating_put_every_element_in_its_place() {
    let mut random = Random::new(11);
    for _ in 0..200 {
        let [rows, columns] = [(); 2].map(|()| random.choose(&[2, 3, 4, 7, 16, 17, 45, 270]));
        let x = random.array(&[rows, columns]);
        let old = elements(&x);
        let expected = (0..old.len()).map(|index| old[index % rows * columns + index / rows].clone());
        let expected = Array::from_values(&[columns, rows], expected).unwrap().into();
        assert_same(&call(Prim::Transpose, None, &x).unwrap(), &expected, (rows, columns));

        let times = random.below(6);
        let expected = Array::list((0..old.len() * times).map(|index| old[index / times].clone())).into();
        assert_same(
            &dyad(Prim::Replicate, times.into(), old.into()).unwrap(),
            &expected,
            (rows, columns, times),
        );
    }
}

#[test]
fn masks_and_counts_match_one_element_at_a_time() {
    let mut random = Random::new(12);
    for _ in 0..200 {
        let (length, rarity) = (random.choose(&[5, 64, 700, 40_000]), 1 + random.below(12));
        let mask = random.array_of(&[length], |random| (random.below(rarity) == 0).into());
        let (x, bits) = (random.array(&[length]), elements(&mask));
        let ones: Vec<usize> = (0..length).filter(|&index| bits[index] == 1.into()).collect();
        assert_same(&call(Prim::Replicate, None, &mask).unwrap(), &Array::naturals(&ones).into(), length);
        let items = elements(&x);
        let kept = Array::list(ones.iter().map(|&index| items[index].clone())).into();
        assert_same(&call(Prim::Replicate, Some(&mask), &x).unwrap(), &kept, (length, rarity));

        let bins = random.choose(&[3, 900, 3000, 5000]);
        let keys: Vec<usize> = (0..length).map(|_| random.below(bins) * random.below(2)).collect();
        let mut counts = vec![0; keys.iter().max().unwrap() + 1];
        keys.iter().for_each(|&key| counts[key] += 1);
        let found = crate::array::count_indices(Array::naturals(&keys).into()).unwrap();
        assert_same(&found, &Array::naturals(&counts).into(), (length, bins));
    }
}

#[test]
fn reversing_in_place_matches_a_copy() {
    let mut random = Random::new(14);
    for length in [0, 1, 2, 63, 64, 65, 2048, 2049, 4097, 30_001] {
        let x = random.array(&[length]);
        let expected = Array::list(elements(&x).into_iter().rev()).into();
        assert_same(&monad(Prim::Reverse, x).unwrap(), &expected, length);
    }
}
