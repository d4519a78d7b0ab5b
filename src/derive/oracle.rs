//! Questions about constants. Derivation holds no data, so it asks the evaluator, which notes each
//! question: a cached derivation serves another function only if the replies stay the same.

use crate::rules::fact::Fact;
use crate::rules::term::{Op, Terms};

pub(crate) trait Oracle {
    /// Evaluates the last of the terms, which has no effect and mentions no argument.
    fn ask(&mut self, terms: Terms, question: Question) -> Reply;

    /// Whether the user has asked to stop.
    fn is_interrupted(&self) -> bool;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Question {
    Is(Property),
    /// The value, if it is a number or a character.
    Atom,
    /// The least and greatest element of an array of numbers.
    Range,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Reply {
    Yes,
    Atom(Op),
    Range(f64, f64),
    /// Also when the value cannot be computed.
    No,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Property {
    Atom,
    Character,
    Number,
    Finite,
    One,
    Zero,
    Nonzero,
    Integer,
    Natural,
    Positive,
    Negative,
    Odd,
    Even,
}

impl Property {
    pub(crate) fn of_fact(fact: Fact) -> Option<Property> {
        Some(match fact {
            Fact::Atom => Property::Atom,
            Fact::Number => Property::Number,
            Fact::Character => Property::Character,
            Fact::Integer => Property::Integer,
            Fact::Natural => Property::Natural,
            Fact::Positive => Property::Positive,
            Fact::Negative => Property::Negative,
            Fact::Nonzero => Property::Nonzero,
            Fact::Zero => Property::Zero,
            Fact::Odd => Property::Odd,
            Fact::Even => Property::Even,
            _ => return None,
        })
    }

    pub(crate) fn of_number(self, n: f64) -> bool {
        let is_integer = n.fract() == 0.0;
        match self {
            Property::Atom | Property::Number => true,
            Property::Character => false,
            Property::Finite => n.is_finite(),
            Property::One => n == 1.0,
            Property::Zero => n == 0.0,
            Property::Nonzero => n != 0.0,
            Property::Integer => is_integer,
            Property::Natural => is_integer && n >= 0.0,
            Property::Positive => n > 0.0,
            Property::Negative => n < 0.0,
            Property::Odd => is_integer && n % 2.0 != 0.0,
            Property::Even => is_integer && n % 2.0 == 0.0,
        }
    }
}
