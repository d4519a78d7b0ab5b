//! Kernels for cells and for many small arrays, against one call for each.

use super::arithmetic::scalar_dyads;
use super::storage::{assert_alike, boxed};
use super::{Random, assert_same, cells_of, elements};
use crate::array::{Array, Result, Value, compare, dyad, merge, merge_results, modifiers, monad};
use crate::syntax::glyph::Prim;

impl Random {
    fn flat_array(&mut self, shape: &[usize]) -> Value {
        match self.below(4) {
            0 => self.array_of(shape, |random| random.choose(&['a', 'b']).into()),
            1 => self.booleans(shape),
            _ => self.numbers(shape),
        }
    }
}

#[test]
fn pairs_of_cells_match_one_call_for_each() {
    let (mut random, mut applied) = (Random::new(41), 0);
    for _ in 0..4000 {
        let rank = 1 + random.below(2);
        let frame: Vec<usize> = random.shape(rank).iter().map(|&length| length.min(150)).collect();
        let cells: [&[usize]; 7] = [&[], &[], &[1], &[3], &[3], &[2, 3], &[70]];
        let usual = random.choose(&cells);
        let [w, x] = [(); 2].map(|()| {
            let cell = if random.below(3) == 0 { random.choose(&cells) } else { usual };
            let own = if random.below(4) == 0 { &[] } else { &frame[..] };
            (random.flat_array(&[own, cell].concat()), own.len())
        });
        let scalar = random.choose(&scalar_dyads());
        let prim = random.choose(&[Prim::Join, Prim::Couple, Prim::Match, Prim::Shape, scalar]);
        let Some(found) = modifiers::pairs(prim, (&w.0, w.1), (&x.0, x.1)) else { continue };
        let (lefts, rights) = (cells_of(&w.0, w.1), cells_of(&x.0, x.1));
        let pairs = lefts.iter().cycle().zip(rights.iter().cycle()).take(frame.iter().product());
        let results: Result<Vec<_>> = pairs.map(|(w, x)| dyad(prim, w.clone(), x.clone())).collect();
        assert_alike(Ok(found), merge(&frame, &results.unwrap()), (prim, &w, &x));
        applied += 1;
    }
    assert!(applied > 1500, "{applied}");
}

#[test]
fn rows_are_sorted_measured_and_moved_as_lists_are() {
    use Prim::*;
    let mut random = Random::new(42);
    for _ in 0..1500 {
        let length = random.choose(&[1, 2, 5, 8, 63, 64, 65, 2047, 2049]);
        let shape = [random.choose(&[1, 3, 3000 / length + 1]), length];
        let x = random.flat_array(&shape);
        let (prim, w) = match random.below(4) {
            3 => (Select, Some(random.array_of(&[3], |random| random.below(length).into()))),
            0 => (
                random.choose(&[
                    And, Or, GradeUp, GradeDown, NotEqual, Equal, Select, Pick, IndexOf, Occurrence, MemberOf,
                ]),
                None,
            ),
            1 => (random.choose(&[Take, Drop, Reverse]), Some(random.signed(length + 2).into())),
            _ => {
                let len = random.choose(&[1, 2, length, length + 1]);
                (random.choose(&[ShiftBefore, ShiftAfter]), Some(random.booleans(&[len])))
            }
        };
        let Some(found) = modifiers::cells(prim, 1, w.as_ref(), &x) else { continue };
        let call = |row: &Value| match &w {
            Some(w) => dyad(prim, w.clone(), boxed(row)).unwrap(),
            None => monad(prim, row.clone()).unwrap(),
        };
        let rows: Vec<Value> = cells_of(&x, 1).iter().map(call).collect();
        assert_alike(Ok(found), merge(&shape[..1], &rows), (prim, &w, &x));
    }
}

#[test]
fn many_small_arrays_merge_and_join_to_their_elements() {
    let mut random = Random::new(43);
    for _ in 0..1500 {
        let (count, length, odd_one) = (random.choose(&[1, 8, 9, 16, 40]), random.below(4), random.below(60));
        let (usual, family) = (random.array(&[length]), random.below(7));
        let is_varied = random.below(2) == 0;
        let part = |index| match (index == odd_one, random.below(3)) {
            (true, 0) => random.array(&[length + 1]),
            (true, _) => random.array(&[length]),
            _ if is_varied => random.array_of(&[length], |random| random.number(family).into()),
            _ => usual.clone(),
        };
        let parts: Vec<Value> = (0..count).map(part).collect();
        let all: Vec<Value> = parts.iter().flat_map(elements).collect();
        assert_same(&monad(Prim::Join, parts.clone().into()).unwrap(), &all.clone().into(), &parts);

        let (at_once, in_batches) =
            (merge(&[count], &parts), merge_results(&[count], |at| Ok(parts[at].clone())));
        let outcome = |result: &Result<Value>| match result {
            Ok(merged) => Ok(merged.clone().into_array().fill()),
            Err(error) => Err(error.message.clone()),
        };
        assert_eq!(outcome(&at_once), outcome(&in_batches), "{parts:?}");
        if let (Ok(at_once), Ok(in_batches)) = (at_once, in_batches) {
            let expected = Array::from_values(&[count, parts[0].shape()[0]], all).unwrap().into();
            assert_same(&at_once, &expected, &parts);
            assert_same(&in_batches, &expected, &parts);
        }
    }
}

#[test]
fn words_and_long_rows_are_graded_in_the_array_ordering() {
    let mut random = Random::new(44);
    for _ in 0..400 {
        let (family, longest) = (random.below(9), random.choose(&[2, 12, 70]));
        let atom = |random: &mut Random| match family {
            7 => Value::character(random.choose(&[0, 0, 0, 0, 0, 0, 97, 255])),
            8 => random.choose(&['a', 'a', 'a', '𝕩']).into(),
            _ => random.number(family).into(),
        };
        let word = |random: &mut Random| {
            let length = random.below(longest + 1);
            random.array_of(&[length], atom)
        };
        let x = if random.below(2) == 0 {
            random.array_of(&[90], word)
        } else {
            random.array_of(&[90, longest], atom)
        };
        let cells = cells_of(&x, 1);
        for (prim, flips) in [(Prim::GradeUp, false), (Prim::GradeDown, true)] {
            let mut order: Vec<usize> = (0..cells.len()).collect();
            order.sort_by(|&a, &b| {
                if flips { compare(&cells[b], &cells[a]) } else { compare(&cells[a], &cells[b]) }.unwrap()
            });
            assert_same(&monad(prim, x.clone()).unwrap(), &Array::naturals(&order).into(), (prim, &x));
        }
    }
}

#[test]
fn functions_looked_up_by_value_match_each_element() {
    let mut random = Random::new(45);
    for _ in 0..600 {
        let (len, low) = (random.edge() + 200, random.choose(&[-128, -9, 0, 100, 230, 70_000]));
        let is_text = low >= 0 && random.below(2) == 0;
        let atom = |random: &mut Random| match low + random.below(26) as i32 {
            code if is_text => Value::character(code as u32),
            number => number.into(),
        };
        let known_len = random.choose(&[1, 5, 17, 30, 200]);
        let (x, known) = (random.array_of(&[len], atom), random.array_of(&[known_len], atom));
        let (sorted, table) = (monad(Prim::And, known.clone()).unwrap(), random.flat_array(&[260]));
        let distinct = monad(Prim::Find, x.clone()).unwrap();
        let check = |found: Result<Value>, call: &dyn Fn(Value) -> Result<Value>| {
            let each: Result<Vec<_>> =
                elements(&x).into_iter().map(|atom| Ok(call(atom)?.into_array().get(0))).collect();
            assert_alike(found, each.map(Value::from), (&known, &x));
        };
        let calls: [&dyn Fn(Value) -> Result<Value>; 4] = [
            &|x| dyad(Prim::IndexOf, known.clone(), x),
            &|x| dyad(Prim::MemberOf, x, known.clone()),
            &|x| dyad(Prim::GradeUp, sorted.clone(), x),
            &|x| dyad(Prim::Select, x, table.clone()),
        ];
        calls.iter().for_each(|call| check(call(x.clone()), call));
        check(monad(Prim::IndexOf, x.clone()), &|x| dyad(Prim::IndexOf, distinct.clone(), x));
    }
}

#[test]
fn groups_hold_the_cells_with_their_keys() {
    let mut random = Random::new(48);
    for _ in 0..600 {
        let (len, count) = (random.choose(&[1, 9, 127, 128, 300]), random.choose(&[2, 2, 3, 40]));
        let lowest = random.choose(&[0, 0, -1]);
        let keys = random.array_of(&[len], |random| (lowest + random.below(count) as i32).into());
        let keys = if random.below(2) == 0 { monad(Prim::And, keys).unwrap() } else { keys };
        let shape = random.choose(&[vec![len], vec![len, 2]]);
        let x = random.array(&shape);
        let groups = elements(&dyad(Prim::Group, keys.clone(), x.clone()).unwrap());
        let (keys, cells) = (keys.into_array().to_numbers().unwrap(), cells_of(&x, 1));
        assert_eq!(groups.len() as f64, 1.0 + keys.iter().copied().fold(-1.0, f64::max));
        for (key, group) in groups.iter().enumerate() {
            let members = cells.iter().zip(&keys).filter(|(_, own)| **own == key as f64);
            let expected: Vec<Value> = members.map(|(cell, _)| cell.clone()).collect();
            assert_same(&cells_of(group, 1).into(), &expected.into(), (&keys, &x));
        }
    }
}

#[test]
fn short_cells_move_whole() {
    let mut random = Random::new(46);
    for _ in 0..1500 {
        let (count, size) =
            (random.choose(&[1, 7, 64, 200]), random.choose(&[1, 2, 3, 4, 5, 8, 9, 17, 33, 65, 300]));
        let count = count.min(4000 / size);
        let x = random.flat_array(&[count, size]);
        let rows = cells_of(&x, 1);
        let check = |found: Result<Value>, indices: Vec<usize>| {
            let all = indices.iter().flat_map(|&index| elements(&rows[index])).collect::<Vec<_>>();
            assert_alike(found, Array::from_values(&[indices.len(), size], all).map(Value::from), &x);
        };
        check(monad(Prim::Reverse, x.clone()), (0..count).rev().collect());
        let indices: Vec<usize> = (0..12).map(|_| random.below(count)).collect();
        check(dyad(Prim::Select, Array::naturals(&indices).into(), x.clone()), indices);
        let times = random.below(19);
        let list = monad(Prim::Reshape, x.clone()).unwrap();
        let copies: Vec<Value> =
            elements(&list).into_iter().flat_map(|element| vec![element; times]).collect();
        assert_alike(dyad(Prim::Replicate, times.into(), list), Ok(copies.into()), (times, &x));
        let most = random.choose(&[2, 2, 11]);
        let counts: Vec<usize> = (0..count).map(|_| random.below(most)).collect();
        let repeats: Vec<usize> = (0..count).flat_map(|index| vec![index; counts[index]]).collect();
        check(dyad(Prim::Replicate, Array::naturals(&counts).into(), x.clone()), repeats);
    }
}

#[test]
fn values_that_come_late_are_first_where_they_do() {
    let mut random = Random::new(47);
    for _ in 0..200 {
        let (low, is_text) = (random.choose(&[-20, 0, 110, 200, 1000]), random.below(2) == 0);
        let x = random.array_of(&[900], |random| {
            let offset = if random.below(100) == 0 { random.below(40) } else { 3 } as i32;
            if is_text { Value::character((low + offset).unsigned_abs()) } else { (low + offset).into() }
        });
        let items = elements(&x);
        let firsts: Vec<usize> =
            items.iter().map(|item| items.iter().position(|other| other == item).unwrap()).collect();
        let marks: Vec<Value> =
            firsts.iter().enumerate().map(|(index, &first)| (index == first).into()).collect();
        assert_alike(monad(Prim::MemberOf, x.clone()), Ok(marks.into()), &x);
        assert_alike(dyad(Prim::IndexOf, x.clone(), x.clone()), Ok(Array::naturals(&firsts).into()), &x);
    }
}
