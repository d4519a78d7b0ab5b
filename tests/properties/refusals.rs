//! A claim that information is lost is true.

use obverse::{Reason, Valence};

use crate::draw::Draw;
use crate::{engine, holds};

#[test]
fn a_loss_comes_with_two_arguments_that_have_one_result() {
    let (mut engine, mut draw) = (engine(), Draw::new(8));
    let mut proved = 0;
    for _ in 0..300 {
        let f = draw.lossy();
        let Err(error) = engine.invert(&f, Valence::Monadic) else { continue };
        assert_eq!(error.witness().is_some(), error.reason() == Some(Reason::LosesInformation), "{f}");
        if let Some(witness) = error.witness() {
            let ([a, b], y) = (witness.arguments(), witness.result());
            let claim = format!("F←{f} ⋄ (({a})≢{b})∧(({y})≡F {a})∧({y})≡F {b}");
            assert!(holds(&mut engine, &claim), "{claim}");
            proved += 1;
        }
    }
    assert!(proved > 50, "only {proved} had a witness");
}
