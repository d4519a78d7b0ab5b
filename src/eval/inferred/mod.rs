//! The inferred properties: Undo, Under and identities. Each lowers a function to a term, has the
//! rules derive an answer, and runs that as a plan.

pub(crate) mod definitions;
pub(crate) mod inversion;
pub(super) mod method;
pub(crate) mod refusal;
pub(crate) mod rule_term;
pub(crate) mod samples;
mod site;
mod spelling;
mod template;
#[cfg(test)]
mod tests;
pub(crate) mod why;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::refusal::Reason;
pub(super) use self::site::Site;
pub(crate) use super::plan::is_near;
use super::{Holder, Interpreter, plan};
use crate::array::under::places::Tracker;
use crate::array::{DerivedKind, ErrorKind, Result, Value};
use crate::derive::Options;
use crate::eval::lower::cache::{Cache, Entry};
use crate::eval::lower::captures::Captures;
use crate::eval::lower::named::NamedFunctions;
use crate::eval::lower::packed::PackedSkeleton;
use crate::rules::set::RuleSet;
use crate::syntax::glyph::{Mod1, Mod2};
use crate::syntax::span::Span;

#[derive(Default)]
pub(crate) struct State {
    /// The built-in rules, unless others are set before they are first needed.
    rules: Option<Rc<RuleSet>>,
    pub(super) options: Options,
    pub(super) cache: Cache,
    definitions: FxHashMap<(u32, u32), Value>,
    pub(super) captures: FxHashMap<u64, Rc<Captures>>,
    pub(super) named: NamedFunctions,
    sample_makers: Option<samples::Makers>,
    /// Whether a plan is running a definition from a rule file.
    pub(super) is_in_method: bool,
    /// One for each Under whose selection is being tracked.
    pub(super) trackers: Vec<Tracker>,
}

/// A set of rules to which files can be added.
pub(crate) fn no_rules() -> RuleSet {
    RuleSet::empty(|path| {
        super::system::lookup(path).is_some_and(|value| super::system::pure_name(&value).is_some())
    })
}

impl State {
    pub(crate) fn rules(interpreter: &mut Interpreter) -> Rc<RuleSet> {
        Rc::clone(interpreter.inferred.rules.get_or_insert_with(|| {
            let mut rules = no_rules();
            rules.add_built_in();
            Rc::new(rules)
        }))
    }

    /// Puts other rules in force, unless a definition in a file that was read from outside fails.
    pub(crate) fn set_rules(interpreter: &mut Interpreter, rules: RuleSet) -> Result<()> {
        let rules = Rc::new(rules);
        let options = interpreter.inferred.options.clone();
        let new = State { rules: Some(Rc::clone(&rules)), options, ..State::default() };
        let old = std::mem::replace(&mut interpreter.inferred, new);
        let mut files = (0..).zip(rules.files()).filter(|(_, file)| !file.is_built_in);
        let checked = files.try_for_each(|(file, _)| {
            let count = rules.definitions(file as usize).len() as u32;
            (0..count).try_for_each(|index| definitions::value_of(file, index, interpreter).map(drop))
        });
        let named = checked.and_then(|()| {
            let mut named = Vec::new();
            for (id, is_on_left) in rules.named_functions() {
                let value = definitions::pure_value_of(id, interpreter)?;
                named.extend(is_on_left.then_some((id, value)));
            }
            Ok(named)
        });
        match named {
            Ok(named) => {
                // What the definitions have derived on the way knew none of the names.
                (interpreter.inferred.named, interpreter.inferred.cache) = (named.into(), Cache::default());
                Ok(())
            }
            Err(error) => {
                interpreter.inferred = old;
                Err(error)
            }
        }
    }

    /// Whether any rule names a function. Its constants then count, so no shortcut may go by structure alone.
    #[inline]
    pub(super) fn has_named(&self) -> bool {
        !self.named.is_empty()
    }

    pub(crate) fn options(&self) -> &Options {
        &self.options
    }

    pub(crate) fn set_options(&mut self, options: Options) {
        (self.options, self.cache) = (options, Cache::default());
    }
}

/// A question to the rules about a function value.
#[derive(Clone, Copy)]
pub(crate) struct Query<'a> {
    /// `⁼`, `´` or `˝`, of which `function` is the operand; or none, if it is a whole `F⌾G`.
    pub(super) modifier: Option<Mod1>,
    pub(super) function: &'a Value,
    pub(super) dyadic: bool,
    /// The left argument, where the answer may be for this one alone.
    pub(super) left: Option<&'a Value>,
}

impl<'a> Query<'a> {
    pub(crate) fn undo(function: &'a Value, dyadic: bool) -> Self {
        Query { modifier: Some(Mod1::Undo), function, dyadic, left: None }
    }

    /// The dyadic inverse for one left argument, which conditions of rules can then look at.
    pub(crate) fn undo_given(function: &'a Value, left: &'a Value) -> Self {
        Query { left: Some(left), ..Query::undo(function, true) }
    }

    pub(crate) fn under(derived: &'a Value, dyadic: bool) -> Self {
        Query { modifier: None, function: derived, dyadic, left: None }
    }

    /// For `´` or `˝`.
    pub(crate) fn identity(function: &'a Value, modifier: Mod1) -> Self {
        Query { modifier: Some(modifier), function, dyadic: false, left: None }
    }

    #[inline(always)]
    fn run(
        &self,
        interpreter: &mut Interpreter,
        w: Option<Value>,
        mut x: Value,
        holder: Holder,
    ) -> Result<Value> {
        self.with_entry(interpreter, |interpreter, entry, slots| match w {
            _ if entry.plan.run_directly(slots, w.as_ref(), &mut x, holder) => Ok(x),
            // What has no inverse for every 𝕨 may have one for this 𝕨.
            Some(w) if entry.derivation.stuck.is_some() && self.modifier == Some(Mod1::Undo) => {
                self.run_for_left(interpreter, w, x)
            }
            // An assumption that failed for every 𝕨 may not be needed for this one.
            Some(w) if entry.derivation.doubts.is_some_and(|doubts| doubts.of_check) => {
                match self.run_entry(interpreter, entry, slots, (Some(w.clone()), x.clone()), holder) {
                    Err(error) if Reason::of(&error).is_some() => {
                        match self.run_for_left(interpreter, w.clone(), x.clone()) {
                            Ok(found) if !self.is_on_plateau(interpreter, &w, &found, &x) => Ok(found),
                            Err(own) if own.kind != ErrorKind::Ordinary => Err(own),
                            _ => Err(error),
                        }
                    }
                    result => result,
                }
            }
            w => self.run_entry(interpreter, entry, slots, (w, x), holder),
        })
    }

    /// Whether a number gives the result only as its neighbours do, by overflow or in the limit.
    fn is_on_plateau(&self, interpreter: &mut Interpreter, w: &Value, found: &Value, result: &Value) -> bool {
        let further = found.as_number().filter(|number| number.abs() > 1.0).map(|number| number * 1.001);
        further.is_some_and(|further| {
            interpreter
                .call(self.function, Some(w.clone()), further.into())
                .is_ok_and(|again| is_near(&again, result))
        })
    }

    #[inline(never)]
    fn run_for_left(&self, interpreter: &mut Interpreter, w: Value, x: Value) -> Result<Value> {
        let query = Query { left: Some(&w), ..*self };
        query.with_entry(interpreter, |interpreter, entry, slots| {
            query.run_entry(interpreter, entry, slots, (Some(w.clone()), x), Holder::NONE)
        })
    }

    #[inline(always)]
    fn run_entry(
        &self,
        interpreter: &mut Interpreter,
        entry: &Entry,
        slots: &[Value],
        (w, x): (Option<Value>, Value),
        holder: Holder,
    ) -> Result<Value> {
        entry.plan.run(interpreter, slots, w, x, holder).map_err(|error| {
            let is_stuck = error.details.as_ref().is_some_and(|details| details.is::<plan::ReachedStuck>());
            if is_stuck { self.refusal(interpreter, entry, slots) } else { error }
        })
    }
}

/// `w F⁼ x`, where `f` is the operand.
pub(super) fn undo(interpreter: &mut Interpreter, f: &Value, w: Option<Value>, x: Value) -> Result<Value> {
    Query::undo(f, w.is_some()).run(interpreter, w, x, Holder::NONE)
}

/// `w F⍟(-count) x`, where `count` is at least 1.
pub(super) fn undo_repeated(
    interpreter: &mut Interpreter,
    f: &Value,
    count: u64,
    w: Option<Value>,
    x: Value,
) -> Result<Value> {
    let (mut x, mut count) = (x, count);
    Query::undo(f, w.is_some()).with_entry(interpreter, |interpreter, entry, slots| {
        entry.plan.repeat(slots, w.as_ref(), &mut x, &mut count, interpreter);
        Ok(())
    })?;
    (0..count).try_fold(x, |x, _| {
        interpreter.check_interrupt()?;
        undo(interpreter, f, w.clone(), x)
    })
}

/// `G⁼ x`, if `G` is known to lose nothing and `x` is in its range.
pub(super) fn exact_undo(interpreter: &mut Interpreter, g: &Value, x: Value) -> Result<Option<Value>> {
    let undone = Query::undo(g, false).with_entry(interpreter, |interpreter, entry, slots| {
        let run = || entry.plan.run(interpreter, slots, None, x.clone(), Holder::NONE);
        match entry.derivation.is_exact.then(run) {
            Some(Err(error)) if error.kind == ErrorKind::Ordinary => Ok(None),
            result => result.transpose(),
        }
    })?;
    // The specification's formulas do not check their range.
    let Some(undone) = undone else { return Ok(None) };
    match interpreter.call(g, None, undone.clone()) {
        Err(error) if error.kind != ErrorKind::Ordinary => Err(error),
        again => Ok(again.is_ok_and(|again| is_near(&again, &x)).then_some(undone)),
    }
}

/// `w F⌾G x`, where `derived` is the whole of `F⌾G`. `holder` may hold another reference to `x`.
pub(super) fn under(
    interpreter: &mut Interpreter,
    derived: &Value,
    w: Option<Value>,
    x: Value,
    holder: Holder,
) -> Result<Value> {
    Query::under(derived, w.is_some()).run(interpreter, w, x, holder)
}

/// The same for an `F⌾G` that is not yet a value, and seldom needs to be. `spans` are those of its parts.
fn under_of_operands(
    interpreter: &mut Interpreter,
    (f, g, spans): (&Value, &Value, &[Span; 3]),
    w: Option<Value>,
    x: Value,
    holder: Holder,
) -> Result<Value> {
    let mut packed = PackedSkeleton::new();
    if packed.draw_under(f, g, w.is_some()).is_some()
        && let Some(entry) = packed.recent_entry(interpreter)?
        && entry.derivation.stuck.is_none()
    {
        return entry.plan.run(interpreter, packed.slots(), w, x, holder);
    }
    let derived = Value::derived(DerivedKind::Mod2, [f.clone(), Mod2::Under.into(), g.clone()], *spans);
    under(interpreter, &derived, w, x, holder)
}

/// `F´ x` or `F˝ x`, where `x` has length 0.
pub(super) fn identity(interpreter: &mut Interpreter, f: &Value, modifier: Mod1, x: Value) -> Result<Value> {
    Query::identity(f, modifier).run(interpreter, None, x, Holder::NONE)
}

/// `w F⁼¨ x` all at once, where `f` is the operand of the Undo. `None` leaves it to the general loop.
pub(super) fn each(
    interpreter: &mut Interpreter,
    f: &Value,
    w: Option<&Value>,
    x: &Value,
) -> Option<Result<Value>> {
    x.as_array().filter(|array| array.len() > 1)?;
    let whole = Query::undo(f, w.is_some())
        .with_entry(interpreter, |_, entry, slots| Ok(entry.plan.each(slots, w, x)));
    whole.transpose()
}
