//! Decides the conditions of laws and recoveries: from the facts of classes where it can, and else on terms.

use egg::Id;

use super::Saturation;
use super::classes::Classes;
use super::extract::Aim;
use super::facts::{Facts, Kind, of_scalar};
use super::matching::Match;
use crate::derive::directed::Bindings;
use crate::derive::scalar::{Scalar, is_scalar, scalar_call};
use crate::rules::fact::Fact;
use crate::rules::rule::{Condition, Form, Test};
use crate::rules::term::Op;
use crate::syntax::glyph::{Mod1, Prim};

impl Classes {
    /// The facts of a rule's term, without adding it.
    fn judge(&self, form: &Form, id: Id, matched: &Match) -> Option<Facts> {
        let node = &form.terms[id];
        let existing = self.existing(form, id, matched).map(|class| self.of(class));
        let computed = match (node.as_number(), scalar_call(|id| &form.terms[id], id)) {
            (Some(number), _) => Some(Facts::of_number(number)),
            (_, Some(call)) => {
                let w = call.w.map_or(Some(None), |w| self.judge(form, w, matched).map(Some))?;
                let x = self.judge(form, call.x, matched)?;
                let facts = of_scalar(&call, w, x);
                let is_constant = x.is_constant && w.is_none_or(|w| w.is_constant);
                Some(Facts { is_constant, ..facts })
            }
            _ if matches!(node.op, Op::Body | Op::Mod1(Mod1::Constant)) => {
                self.judge(form, node.children[0], matched)
            }
            _ => None,
        };
        existing.zip(computed).map(|(a, b)| a.and(b)).or(existing).or(computed)
    }

    /// `None` where only the terms can tell.
    fn decide(&self, form: &Form, condition: &Condition, matched: &Match) -> Option<bool> {
        let (fact, subject) = match &condition.test {
            Test::Expression(id) => {
                let facts = self.judge(form, *id, matched)?;
                let wanted = if condition.negated { 0.0 } else { 1.0 };
                let is_open = facts.is_constant && facts.range.as_point().is_none();
                return (!is_open).then_some(facts.range.as_point() == Some(wanted));
            }
            Test::Fact { fact, given, .. } => (*fact, *given.first()?),
        };
        if let (Fact::Scalar, Op::Var(number)) = (fact, &form.terms[subject].op) {
            let is_dyadic = form
                .terms
                .nodes()
                .iter()
                .filter_map(|node| node.as_call())
                .any(|call| form.terms[call.f].op == Op::Var(*number) && call.w.is_some());
            return Some(
                self.is_scalar_function(matched.variables()[*number as usize]?, is_dyadic)
                    != condition.negated,
            );
        }
        let facts = || self.judge(form, subject, matched);
        let parity = |rest: f64| Some(facts()?.number.is_some_and(|number| number.abs() % 2.0 == rest));
        let holds = match fact {
            // Of a function it asks whether the constants are known, which the terms tell.
            Fact::Known if form.terms[subject].op == Op::Body => return None,
            Fact::Known => facts()?.is_constant,
            Fact::Atom => facts()?.kind == Kind::Atom,
            Fact::Array => facts()?.kind == Kind::Array,
            Fact::Number => facts()?.number.is_some(),
            Fact::Integer => facts()?.is_whole,
            Fact::Natural => facts().map(|facts| facts.is_whole && facts.range.low >= 0.0)?,
            Fact::Boolean => facts()?.is_boolean(),
            Fact::Positive => facts()?.range.low > 0.0,
            Fact::Negative => facts()?.range.high < 0.0,
            Fact::Nonzero => !facts()?.range.holds(0.0),
            Fact::Zero => facts()?.range.as_point() == Some(0.0),
            Fact::Odd => parity(1.0)?,
            Fact::Even => parity(0.0)?,
            Fact::Character if !facts()?.is_constant || facts()?.number.is_some() => false,
            _ => return None,
        };
        Some(holds != condition.negated)
    }

    fn is_scalar_function(&self, class: Id, is_dyadic: bool) -> bool {
        let node = self.first(class);
        let operand = node.children.first().map(|&operand| &self.first(operand).op);
        match (&node.op, operand) {
            (&Op::Prim(prim), _) => is_scalar(prim, is_dyadic),
            (Op::Mod1(Mod1::Swap), Some(&Op::Prim(prim))) => is_scalar(prim, true),
            (Op::Mod1(Mod1::Undo) | Op::Native, Some(Op::Prim(Prim::Power))) => true,
            (Op::System(path), _) => Scalar::of_system(path).is_some(),
            _ => false,
        }
    }
}

impl Saturation<'_, '_, '_> {
    /// The conditions that the classes leave open; `None` if they refute one.
    pub(super) fn undecided(&self, form: &Form, matched: &Match) -> Option<Vec<Condition>> {
        let mut open = Vec::new();
        for condition in &form.conditions {
            match self.classes.decide(form, condition, matched) {
                Some(true) => {}
                Some(false) => {
                    self.search.options.note_match(form, Some(condition), &[]);
                    return None;
                }
                None => open.push(condition.clone()),
            }
        }
        Some(open)
    }

    /// A term for each variable that the match has bound.
    pub(super) fn terms_of(&mut self, matched: &Match) -> Bindings {
        matched.variables().iter().map(|class| class.map(|class| self.term(class, Aim::Easy))).collect()
    }

    /// The match with the classes of the terms that conditions have found.
    pub(super) fn with_findings(&mut self, mut matched: Match, bindings: &Bindings) -> Match {
        for (variable, term) in bindings.iter().enumerate() {
            if let (None, Some(term)) = (matched.variables()[variable], term) {
                let class = self.import(*term);
                matched = matched.with(variable, class).unwrap_or(matched);
            }
        }
        matched
    }
}
