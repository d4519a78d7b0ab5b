//! The law of Undo: if `y` is `w F x`, then `w F w F⁼ y` is `y`.

use std::rc::Rc;

use super::cases::{Case, Left};
use super::samples::{atoms, holds_just, is_finite, is_irregular, map_atoms};
use super::trial::{Tester, Trial, unless_stopped};
use crate::array::{Error, Result, Value};
use crate::derive::{Checking, Options};
use crate::eval::inferred::inversion::Inversion;
use crate::eval::inferred::{Query, is_near};
use crate::rules::rule::{Head, Outcome, Rule, Tier, VariableKind};
use crate::rules::term::{Op, Side};
use crate::syntax::glyph::Prim;

/// How far rounding may have moved a result, as a share of its size.
const ROUNDING: f64 = 1e-13;

impl Tester<'_> {
    pub(super) fn test_undo(&mut self, case: &Case) -> Result<()> {
        let mut lefts = self.lefts(&case.left);
        if !matches!(case.left, Left::Fixed(_)) {
            let query = Query::undo(&case.function, !matches!(case.left, Left::Absent));
            if let Some(inversion) = self.derive(query)? {
                return self.try_inverse(case, query, &inversion, &lefts);
            }
        }
        // The rule may ask something of 𝕨. One that fills variables gets enough tries from those.
        match &case.left {
            Left::Any(own) if !own.is_empty() => lefts.truncate(own.len()),
            Left::Any(_) if self.rule.forms.iter().any(|form| !form.variables.is_empty()) => {
                lefts = vec![lefts.swap_remove(self.random.usize(..lefts.len()))];
            }
            _ => {}
        }
        for w in lefts.into_iter().flatten() {
            let query = Query::undo_given(&case.function, &w);
            if let Some(inversion) = self.derive(query)? {
                self.try_inverse(case, query, &inversion, &[Some(w.clone())])?;
            }
        }
        Ok(())
    }

    fn try_inverse(
        &mut self,
        case: &Case,
        query: Query,
        inversion: &Inversion,
        lefts: &[Option<Value>],
    ) -> Result<()> {
        let mut trial = Trial::new(inversion.rules(), &case.text.text);
        let has_fixed_formula = trial.rules.iter().any(|rule| is_fixed_formula(rule))
            || trial.rules.iter().all(|rule| rule.tier == Tier::Spec);
        let (f, mut checked) = (&case.function, None);
        // With no cells, the shape of a result is a guess from fills; and no cell is ever an atom.
        let has_cells = case.text.text.contains(['˘', '⎉']);
        let is_degenerate = |x: &Value, y: &Value| has_cells && (y.shape().contains(&0) || x.is_atom());
        for w in lefts.iter().map(Option::as_ref) {
            let mut results = Vec::new();
            for x in &case.arguments {
                results.extend(
                    self.call(f, w, x)?.filter(|y| is_finite(y) && !is_degenerate(x, y)).map(|y| (x, y)),
                );
            }
            for (x, y) in results.iter().cloned() {
                self.watchdog.restart();
                let is_lost = || results.iter().any(|(other, result)| *result == y && *other != x);
                let undone = match self.run(inversion, w, &y, &mut trial)? {
                    Ok(undone) => undone,
                    Err(error) => {
                        if case.is_stated(w, x) || !(is_lost() || rules_out_left(self.rule, &error)) {
                            self.hold_against(case, (w, x), &y, &mut trial);
                        }
                        continue;
                    }
                };
                let back = self.call(f, w, &undone)?;
                if back.as_ref().is_some_and(|back| is_near(back, &y)) {
                    trial.tally.confirmed += 1;
                } else if has_fixed_formula && !(is_finite(&undone) && back.as_ref().is_none_or(is_finite)) {
                    trial.tally.non_finite += 1;
                } else if is_near(&undone, x) || self.magnifies_rounding(f, w, &undone, back.as_ref(), &y)? {
                    trial.tally.ill_conditioned += 1;
                } else if !case.is_stated(w, x) && trial.rules.iter().any(|rule| may_miss(rule)) {
                    trial.tally.excused += 1;
                } else if self.leaves_to_check(&trial, (w, x), &undone)
                    && self.check_refuses(query, &mut checked, w, &y)?
                {
                    trial.tally.errors += 1;
                    self.hold_against(case, (w, x), &y, &mut trial);
                } else {
                    let (call, again) =
                        (self.shown_call(w, &case.text, x), self.shown_call(w, &case.text, &undone));
                    let story = vec![
                        format!("{call} is {}", self.shown(Some(&y))),
                        format!("the rule undoes that to {}", self.shown(Some(&undone))),
                        format!("but {again} is {}", self.shown(back.as_ref())),
                    ];
                    trial.refute(call, story);
                    break;
                }
            }
        }
        self.trials.push(trial);
        Ok(())
    }

    /// The extended rules state no guard against arguments that spread, nor on the whole of their range.
    /// So a miss may be only an error: on such arguments, or where one of them has undone an operand.
    fn leaves_to_check(&self, trial: &Trial, (w, x): (Option<&Value>, &Value), undone: &Value) -> bool {
        let spreads = w.is_some_and(|w| !w.is_atom() && (is_irregular(w) || w.shape() != x.shape()));
        let is_about_operands = self.rule.forms.iter().all(|form| {
            form.variables.iter().any(|variable| variable.kind == VariableKind::Function)
                && (self.rule.tier == Tier::Extended || !form.terms.any(form.function, |op| *op == Op::Body))
        });
        let is_other = |used: &Rc<Rule>| used.tier == Tier::Extended && !Rc::ptr_eq(used, self.rule);
        (self.rule.tier == Tier::Extended && (spreads || is_irregular(x) || holds_just(undone, x)))
            || (is_about_operands && trial.rules.iter().any(is_other))
    }

    /// Whether the inverse as programs get it fails on `y`. `checked` keeps that between calls.
    fn check_refuses(
        &mut self,
        query: Query,
        checked: &mut Option<Inversion>,
        w: Option<&Value>,
        y: &Value,
    ) -> Result<bool> {
        if checked.is_none() {
            let options = Options { checking: Checking::AsNeeded, ..self.options() };
            *checked = Inversion::attempt(self.interpreter, query, &options)?;
        }
        let Some(inversion) = checked else { return Ok(false) };
        Ok(unless_stopped(inversion.run(self.interpreter, w.cloned(), y.clone()))?.is_none())
    }

    /// An assumption excuses an error for a real result, as does another argument with that result. Nothing
    /// excuses one for the rule's own example.
    fn hold_against(&mut self, case: &Case, (w, x): (Option<&Value>, &Value), y: &Value, trial: &mut Trial) {
        let is_example = case.is_stated(w, x);
        if !is_example && trial.rules.iter().any(|rule| rule.assuming.is_some()) {
            return;
        }
        trial.tally.unexcused += 1;
        if is_example || trial.refusal.is_none() {
            let call = self.shown_call(w, &case.text, x);
            let gives = format!("{call} is {}", self.shown(Some(y)));
            trial.refusal = Some(gives.clone());
            if is_example {
                trial.refute(call, vec![gives, "but the rule gives an error for that".to_owned()]);
            }
        }
    }

    /// Whether a rounding error in `undone`, in either direction, moves its image by as much as that misses `y`.
    fn magnifies_rounding(
        &mut self,
        f: &Value,
        w: Option<&Value>,
        undone: &Value,
        back: Option<&Value>,
        y: &Value,
    ) -> Result<bool> {
        let Some((back, miss)) = back.and_then(|back| Some((back, distance(back, y)?))) else {
            return Ok(false);
        };
        for factor in [1.0 - ROUNDING, 1.0 + ROUNDING] {
            let mut nudge =
                |atom: &Value| atom.as_number().map_or_else(|| atom.clone(), |n| (n * factor).into());
            let moved = self.call(f, w, &map_atoms(undone, &mut nudge)?)?;
            if moved.and_then(|moved| distance(&moved, back)).is_none_or(|shift| shift < miss) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Whether the error comes from a guard on `𝕨` alone, which states a domain as `assuming` does.
fn rules_out_left(rule: &Rule, error: &Error) -> bool {
    rule.forms.iter().any(|form| {
        form.terms.nodes().iter().filter(|node| node.op == Op::Guard).any(|guard| {
            let mentions = |side| form.terms.any(guard.children[0], |op| *op == Op::Arg(0, side));
            let message = form.terms[guard.children[1]].op.message().filter(|message| !message.is_empty());
            mentions(Side::Left)
                && !mentions(Side::Right)
                && message.is_some_and(|own| error.message.contains(own))
        })
    })
}

/// Whether the rule leaves it to the final check to refuse what lies outside its assumption. An example
/// must then show it right. A user's inverse has no such leave, since it can assert its domain.
fn may_miss(rule: &Rule) -> bool {
    let is_equation = rule.forms.iter().any(|form| matches!(form.head, Head::Law | Head::Recovery));
    rule.assuming.is_some() && (is_equation || (rule.tier == Tier::Extended && !rule.examples.is_empty()))
}

/// The greatest difference between numbers in the same place, if nothing else differs and none is NaN.
pub(super) fn distance(a: &Value, b: &Value) -> Option<f64> {
    let outline =
        |value| map_atoms(value, &mut |atom| atom.as_number().map_or_else(|| atom.clone(), |_| Value::ZERO));
    let pairs = atoms(a).zip(atoms(b)).filter_map(|(a, b)| a.as_number().zip(b.as_number()));
    let mut gaps = pairs.map(|(a, b)| if a == b { 0.0 } else { (a - b).abs() });
    let greatest = gaps.try_fold(0.0f64, |greatest, gap| (!gap.is_nan()).then(|| greatest.max(gap)));
    greatest.filter(|_| outline(a).ok() == outline(b).ok())
}

/// Whether the specification prescribes the rule's arithmetic, even where that has no finite value.
fn is_fixed_formula(rule: &Rule) -> bool {
    let may_overflow =
        |op: &Op| matches!(op, Op::Prim(Prim::Divide | Prim::Power | Prim::Root | Prim::Multiply));
    let is_formula = |form: &crate::rules::rule::Form| matches!(form.outcome, Outcome::Result(result) if form.terms.any(result, may_overflow));
    rule.tier == Tier::Spec && rule.forms.iter().any(is_formula)
}
