use super::{Random, assert_same, elements};
use crate::array::arithmetic::elementary::{exp, log};
use crate::array::fused::Builder;
use crate::array::{Array, Value, dyad, is_scalar_dyad, is_scalar_monad, logarithm, monad};
use crate::syntax::glyph::Prim;

pub(super) fn scalar_dyads() -> Vec<Prim> {
    Prim::ALL.iter().copied().filter(|&prim| is_scalar_dyad(prim)).collect()
}

fn scalar_monads() -> Vec<Prim> {
    Prim::ALL.iter().copied().filter(|&prim| is_scalar_monad(prim)).collect()
}

#[test]
fn arrays_give_what_their_atoms_give() {
    let mut random = Random::new(1);
    for _ in 0..3000 {
        let (shape, short) = (random.shape(2), random.below(3));
        let (w, x) = (random.numbers(&shape[..short]), random.numbers(&shape));
        let (lefts, rights) = (elements(&w), elements(&x));
        let repeats = rights.len() / lefts.len();
        let (prim, swap) = (random.choose(&scalar_dyads()), random.below(2) == 1);
        let call = |w: &Value, x: &Value| {
            if swap { dyad(prim, x.clone(), w.clone()) } else { dyad(prim, w.clone(), x.clone()) }.unwrap()
        };
        let expected = rights.iter().enumerate().map(|(index, x)| call(&lefts[index / repeats], x));
        assert_same(
            &call(&w, &x),
            &Array::from_values(&shape, expected).unwrap().into(),
            (prim, swap, &w, &x),
        );

        let prim = random.choose(&scalar_monads());
        let expected =
            Array::from_values(&shape, rights.into_iter().map(|x| monad(prim, x).unwrap())).unwrap();
        assert_same(&monad(prim, x.clone()).unwrap(), &expected.into(), (prim, &x));
    }
}

#[test]
fn fused_programs_give_what_their_primitives_give() {
    let mut random = Random::new(2);
    for _ in 0..1500 {
        let (rank, nested) = (random.below(3), random.below(4) == 0);
        let shape = random.shape(rank);
        let x = match rank {
            0 => random.atom(),
            _ if nested => random.array_of(&[7], |random| {
                let length = random.choose(&[0, 1, 5, 300]);
                if length == 0 { random.atom() } else { random.numbers(&[length]) }
            }),
            _ => random.numbers(&shape),
        };
        let inputs = [x, random.atom()];
        let mut builder = Builder::new();
        let constant = random.signed(3);
        let mut known = vec![
            (builder.constant(constant), constant.into()),
            (builder.input(1), inputs[1].clone()),
            (builder.input(0), inputs[0].clone()),
        ];
        for _ in 0..random.below(7) {
            let ((other_node, other), (node, value)) =
                (random.choose(&known), known[known.len() - 1].clone());
            let (one, two) = (random.choose(&scalar_monads()), random.choose(&scalar_dyads()));
            known.push(match random.below(7) {
                0 => (builder.log(node), logarithm(None, value).unwrap()),
                1 | 2 => (builder.monad(one, node).unwrap(), monad(one, value).unwrap()),
                3 | 4 => (builder.dyad(two, other_node, node).unwrap(), dyad(two, other, value).unwrap()),
                _ => (builder.dyad(two, node, other_node).unwrap(), dyad(two, value, other).unwrap()),
            });
        }
        let (node, expected) = known.pop().unwrap();
        let program = builder.finish(node);
        assert_same(&program.run(&inputs).unwrap(), &expected, (&program, &inputs));
    }
}

#[test]
fn requirements_decline_and_keep_masks() {
    let mut builder = Builder::new();
    let (x, zero, ten) = (builder.input(0), builder.constant(0.0), builder.constant(10.0));
    let (small, positive) =
        (builder.dyad(Prim::Less, x, ten).unwrap(), builder.dyad(Prim::Greater, x, zero).unwrap());
    let kept = builder.keep(positive, x);
    builder.require(small);
    let program = builder.finish(kept);
    assert_eq!(program.run(&[vec![3.0, -2.0].into()]), Some(vec![3.0, f64::NEG_INFINITY].into()));
    assert_eq!(program.run(&[vec![3.0, 12.0].into()]), None);
    assert_eq!(program.run(&[12.into()]), None);
    assert_eq!(program.run(&["ab".into()]), None);
}

#[test]
fn logarithm_and_exponential_are_almost_always_correctly_rounded() {
    let mut random = Random::new(3);
    let mut differing = 0;
    for _ in 0..100_000 {
        let positive = if random.below(2) == 0 {
            f64::from_bits(random.bits() % f64::MAX.to_bits() + 1)
        } else {
            2.0 * random.fraction()
        };
        let power = (random.fraction() - 0.5) * random.choose(&[1e-3, 2.0, 1400.0]);
        for (ours, reference) in [(log(positive), positive.ln()), (exp(power), power.exp())] {
            assert!(ours.to_bits().abs_diff(reference.to_bits()) <= 1, "{positive} {power}");
            differing += usize::from(ours != reference);
        }
    }
    assert!(differing < 2000, "{differing} results differ from the standard library's");
}

#[test]
fn logarithm_and_exponential_are_exact_at_landmarks() {
    assert_eq!([log(1.0), log(0.0), log(f64::INFINITY)], [0.0, f64::NEG_INFINITY, f64::INFINITY]);
    assert_eq!([exp(0.0), exp(1.0), exp(-800.0), exp(710.0)], [1.0, std::f64::consts::E, 0.0, f64::INFINITY]);
    assert!(log(-1.0).is_nan() && log(f64::NAN).is_nan() && exp(f64::NAN).is_nan());
    assert_eq!(exp(-745.0), f64::from_bits(1));
    (0..100).map(f64::from).for_each(|n| assert_eq!(log(exp(n)), n));
    assert_eq!(logarithm(Some(2.into()), 8.into()).unwrap(), 3.into());
}

#[test]
fn shifted_characters_match_one_at_a_time() {
    let mut random = Random::new(13);
    for _ in 0..400 {
        let (shape, top) = (random.shape(1), random.choose(&['z', 'ÿ', '𝕩', char::MAX]));
        let text = random.array_of(&shape, |random| random.choose(&['a', 'b', top]).into());
        let shift = Value::from(random.choose(&[1.0, -1.0, -98.0, 200.0, 40_000.0, 0.5, 4_294_967_296.0]));
        let each =
            elements(&text).into_iter().map(|character| dyad(Prim::Add, character, shift.clone()).ok());
        let expected = each.collect::<Option<Vec<_>>>().map(Value::from);
        assert_eq!(dyad(Prim::Add, text, shift.clone()).ok(), expected, "{top} {shift:?}");
    }
}
