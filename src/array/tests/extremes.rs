use crate::array::{
    Array, DerivedKind, ErrorKind, Result, Value, compare, depth, display, dyad, hash, monad,
};
use crate::syntax::glyph::{Mod2, Prim};
use crate::syntax::span::Span;

fn repeat(times: usize, start: Value, step: impl Fn(Value) -> Value) -> Value {
    (0..times).fold(start, |value, _| step(value))
}

#[track_caller]
fn assert_limit<T>(result: Result<T>) {
    assert_eq!(result.err().map(|error| error.kind), Some(ErrorKind::Limit));
}

#[test]
fn a_value_nested_a_million_deep_is_survived() {
    let [a, b] = [(); 2].map(|()| repeat(1_000_000, 1.into(), |inner| Array::unit(inner).into()));
    assert!(a == b);
    assert_eq!((depth(&a), hash(&a)), (1_000_000, hash(&b)));
    assert_limit(compare(&a, &b));
    assert_limit(display::format(&a));
    assert_limit(display::repr(&a));
    assert_limit(monad(Prim::Subtract, a.clone()));
    assert_limit(dyad(Prim::Add, a, b));
}

#[test]
fn an_array_doubled_sixty_times_is_survived() {
    let doubled = |leaf: i32| repeat(60, leaf.into(), |half| dyad(Prim::Pair, half.clone(), half).unwrap());
    assert!(doubled(1) == doubled(1) && doubled(1) != doubled(2));
    assert_eq!((depth(&doubled(1)), hash(&doubled(1))), (60, hash(&doubled(1))));
    assert!(compare(&doubled(1), &doubled(1)).unwrap().is_eq());
    assert!(dyad(Prim::Add, doubled(1), doubled(2)).unwrap() == doubled(3));
    assert!(Array::unit(doubled(1)).fill() == Some(doubled(0)));
    assert_limit(display::format(&doubled(1)));
}

#[test]
fn a_function_doubled_sixty_times_is_survived() {
    let compose =
        |f: Value| Value::derived(DerivedKind::Mod2, [f.clone(), Mod2::Atop.into(), f], [Span::NONE; 3]);
    let [f, g] = [(); 2].map(|()| repeat(60, Prim::Add.into(), compose));
    assert!(f == g && hash(&f) == hash(&g));
    assert_limit(display::format(&f));
    assert!(repeat(1_000_000, f, compose) != g);
}

#[test]
fn oversized_arrays_are_limit_errors() {
    assert_limit(monad(Prim::Range, 1e13.into()));
    assert_limit(dyad(Prim::Reshape, vec![1e9; 3].into(), 0.into()));
    assert_limit(dyad(Prim::Reshape, vec![1.0; 300].into(), 0.into()));
    assert_limit(dyad(Prim::Take, (-1e300).into(), "a".into()));
    assert_limit(dyad(Prim::Replicate, 1e18.into(), "abc".into()));
    assert_limit(dyad(Prim::Group, vec![1e15].into(), "a".into()));
}

#[test]
fn appending_to_a_list_with_one_owner_keeps_it() {
    let list = Value::from(vec![1.0]);
    let identity = list.identity();
    let list = repeat(1000, list, |list| dyad(Prim::Join, list, 2.into()).unwrap());
    assert_eq!((list.identity(), list.shape()), (identity, &[1001][..]));
}
