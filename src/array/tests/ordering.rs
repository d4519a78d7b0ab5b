use super::{Random, assert_same, cells_of};
use crate::array::{Array, Value, compare, count_indices, dyad, monad};
use crate::syntax::glyph::Prim;

fn naturals(numbers: impl Iterator<Item = usize>) -> Value {
    Array::naturals(&numbers.collect::<Vec<_>>()).into()
}

#[test]
fn sorting_agrees_with_the_array_ordering() {
    let mut random = Random::new(7);
    for _ in 0..600 {
        let rank = random.choose(&[1, 1, 2]);
        let shape = random.shape(rank);
        let x = random.array(&shape);
        let cells = cells_of(&x, 1);
        for (grade, sort) in [(Prim::GradeUp, Prim::And), (Prim::GradeDown, Prim::Or)] {
            let order =
                |a: &Value, b: &Value| if sort == Prim::And { compare(a, b) } else { compare(b, a) }.unwrap();
            let mut indices: Vec<usize> = (0..cells.len()).collect();
            indices.sort_by(|&a, &b| order(&cells[a], &cells[b]));
            let expected = naturals(indices.iter().copied());
            assert_same(&monad(grade, x.clone()).unwrap(), &expected, (grade, &x));
            let sorted = dyad(Prim::Select, expected, x.clone()).unwrap();
            assert_same(&monad(sort, x.clone()).unwrap(), &sorted, (sort, &x));
            let bins =
                cells.iter().map(|cell| indices.partition_point(|&index| order(&cells[index], cell).is_le()));
            assert_same(&dyad(grade, sorted, x.clone()).unwrap(), &naturals(bins), (grade, &x));
        }
    }
}

#[test]
fn searching_agrees_with_comparing_all_pairs() {
    let mut random = Random::new(8);
    for _ in 0..600 {
        let cell = random.choose(&[&[][..], &[], &[2], &[3]]);
        let [w, x] = [(); 2].map(|()| {
            let length = random.choose(&[1, 3, 20, 150, 150, 300]);
            random.array(&[&[length], cell].concat())
        });
        let x = if random.below(2) == 0 { dyad(Prim::Join, x, w.clone()).unwrap() } else { x };
        let (known, sought) = (cells_of(&w, 1), cells_of(&x, 1));
        let first = |cell: &Value| known.iter().position(|other| other == cell).unwrap_or(known.len());
        let check = |found: crate::array::Result<Value>, expected: Value| {
            assert_same(&found.unwrap(), &expected, (&w, &x))
        };
        check(dyad(Prim::IndexOf, w.clone(), x.clone()), naturals(sought.iter().map(first)));
        check(
            dyad(Prim::MemberOf, x.clone(), w.clone()),
            naturals(sought.iter().map(|cell| usize::from(known.contains(cell)))),
        );
        let earlier = |index: usize| sought[..index].iter().filter(|&other| *other == sought[index]).count();
        check(monad(Prim::Occurrence, x.clone()), naturals((0..sought.len()).map(earlier)));
        check(
            monad(Prim::MemberOf, x.clone()),
            naturals((0..sought.len()).map(|index| usize::from(earlier(index) == 0))),
        );
        let unused =
            |index: usize| (0..known.len()).filter(|&at| known[at] == sought[index]).nth(earlier(index));
        let progressive = (0..sought.len()).map(|index| unused(index).unwrap_or(known.len()));
        check(dyad(Prim::Occurrence, w.clone(), x.clone()), naturals(progressive));
    }
}

#[test]
fn counting_undoes_indices_in_any_order() {
    let mut random = Random::new(9);
    for (length, bound) in [(0, 1), (10, 4), (3000, 5000), (70_001, 300)] {
        let x = random.array_of(&[length], |random| random.below(bound).into());
        let counts = count_indices(x.clone()).unwrap();
        assert_eq!(monad(Prim::Replicate, counts).unwrap(), monad(Prim::And, x).unwrap());
    }
    assert!(count_indices(vec![1.0, -1.0].into()).is_err() && count_indices(vec![0.5].into()).is_err());
}

#[test]
fn a_permutation_and_its_near_misses_are_graded() {
    let mut random = Random::new(10);
    for round in 0..60 {
        let mut keys: Vec<usize> = (7..307).collect();
        // This keeps the range and the sum.
        if round % 2 == 1 {
            (keys[10], keys[20]) = (keys[11], keys[19]);
        }
        (1..keys.len()).for_each(|index| keys.swap(index, random.below(index + 1)));
        let (x, mut order) = (naturals(keys.iter().copied()), Vec::from_iter(0..keys.len()));
        order.sort_by_key(|&index| keys[index]);
        assert_same(&monad(Prim::GradeUp, x.clone()).unwrap(), &naturals(order.iter().copied()), &x);
        order.sort_by_key(|&index| !keys[index]);
        assert_same(&monad(Prim::GradeDown, x.clone()).unwrap(), &naturals(order.into_iter()), &x);
    }
}
