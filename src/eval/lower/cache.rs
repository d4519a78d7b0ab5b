//! Derives each skeleton once. An entry serves a function only if its constants give the same replies.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;

use super::oracle::{ALL_SLOTS, Asked, Constants};
use super::packed::PackedSkeleton;
use super::skeleton::{Skeleton, Token};
use super::{Lowered, Naming, Opacity, lower};
use crate::array::{Result, Value};
use crate::derive::{Budget, Cause, Derivation, Left, Options, Request, Stuck, derive};
use crate::eval::inferred::{Query, State};
use crate::eval::plan::Plan;
use crate::eval::{Holder, Interpreter};
use crate::rules::term::Op;
use crate::syntax::glyph::{Mod1, Mod2};
use crate::syntax::span::Span;

/// Past these the oldest are forgotten, which costs time but changes no result.
const MOST_SKELETONS: usize = 4096;
const MOST_ENTRIES: usize = 16;

/// Remembering costs as much as a few lookups.
const MISSES_TO_REMEMBER: u8 = 3;

pub(in crate::eval) struct Entry {
    pub(in crate::eval) asked: Vec<Asked>,
    pub(in crate::eval) plan: Plan,
    pub(in crate::eval) derivation: Derivation,
    pub(in crate::eval) opaque: FxHashMap<u32, Opacity>,
    /// Where the parts stood of the function that it was derived for.
    pub(in crate::eval) places: Vec<[Span; 3]>,
}

pub(in crate::eval) struct Cache {
    entries: FxHashMap<Box<[Token]>, Vec<Rc<Entry>>>,
    /// The entry that last served each packed.
    recent: FxHashMap<u128, Rc<Entry>>,
    /// Skeletons not in use, kept for their buffers.
    spare: Vec<Skeleton>,
    /// Identifies these rules and options to the functions and sites that remember an entry. Never 0.
    pub(in crate::eval) era: u64,
}

impl Default for Cache {
    fn default() -> Cache {
        static NEXT_ERA: AtomicU64 = AtomicU64::new(1);
        let era = NEXT_ERA.fetch_add(1, Ordering::Relaxed);
        Cache { entries: FxHashMap::default(), recent: FxHashMap::default(), spare: Vec::new(), era }
    }
}

/// What a function value remembers, so that its next call costs no walk.
struct Remembered {
    era: u64,
    question: (Option<Mod1>, bool),
    entry: Rc<Entry>,
    slots: Box<[Value]>,
}

impl Remembered {
    #[inline(always)]
    fn answers(&self, query: &Query, interpreter: &Interpreter) -> bool {
        self.question == (query.modifier, query.dyadic) && self.era == interpreter.inferred.cache.era
    }
}

type Memory = RefCell<Option<Rc<Remembered>>>;

impl PackedSkeleton {
    /// The entry that last served this skeleton, if it serves these slots too.
    #[inline(always)]
    pub(in crate::eval) fn recent_entry(&self, interpreter: &mut Interpreter) -> Result<Option<Rc<Entry>>> {
        let Some(entry) = interpreter.inferred.cache.recent.get(&self.key).cloned() else { return Ok(None) };
        Ok((entry.asked.is_empty() || Asked::all_hold(&entry.asked, ALL_SLOTS, self.slots(), interpreter)?)
            .then_some(entry))
    }
}

impl Query<'_> {
    fn skeleton(&self, skeleton: &mut Skeleton, interpreter: &mut Interpreter) {
        match (self.modifier, self.function) {
            (None, Value::Derived(under)) => {
                // A primitive may join the arithmetic around it in one pass.
                match &under.parts[0] {
                    f @ Value::Prim(_) => skeleton.add(f, interpreter),
                    f => skeleton.seal(f),
                }
                skeleton.add(&under.parts[2], interpreter);
                skeleton.compound(Token::Mod2(Mod2::Under), [under.spans[0], under.spans[2], Span::NONE]);
            }
            (modifier, f) => {
                skeleton.add(f, interpreter);
                skeleton.compound(Token::Mod1(modifier.unwrap_or(Mod1::Undo)), Default::default());
            }
        }
        match self.left {
            Some(w) => skeleton.add(w, interpreter),
            None if self.dyadic => skeleton.tokens.push(Token::Unset),
            None => {}
        }
    }

    /// The skeleton with the place of every part, as a derivation needs it to say where it is stuck.
    pub(in crate::eval) fn placed_skeleton(&self, interpreter: &mut Interpreter) -> Skeleton {
        let mut skeleton = Skeleton::default();
        skeleton.places = Some(Vec::new());
        self.skeleton(&mut skeleton, interpreter);
        skeleton
    }

    /// Derives afresh, and gives the slots too.
    pub(in crate::eval) fn derive(
        &self,
        interpreter: &mut Interpreter,
        options: &Options,
    ) -> Result<(Entry, Vec<Value>)> {
        let skeleton = self.placed_skeleton(interpreter);
        let plain = lower(&skeleton, Naming::Ignored, interpreter);
        let may_name = interpreter.inferred.has_named() && !options.strict;
        let named = may_name
            .then(|| lower(&skeleton, Naming::Used, interpreter))
            .filter(|named| named.terms.nodes().iter().any(|node| matches!(node.op, Op::Defined(_))));
        let rules = State::rules(interpreter);
        let mut constants = Constants::new(interpreter, &skeleton.slots);
        let mut attempt = |lowered: &Lowered, options: &Options| {
            let left = match (self.left, lowered.roots.get(1)) {
                (Some(_), Some(&w)) => Left::Known(w),
                _ if self.dyadic => Left::Any,
                _ => Left::Absent,
            };
            let request = Request { terms: &lowered.terms, goal: lowered.roots[0], left, options };
            (derive(&request, &rules, &mut constants), lowered.opaque.clone())
        };
        let (derivation, opaque) = match &named {
            Some(named) => self.by_name_or_not(named, &plain, options, attempt),
            None => attempt(&plain, options),
        };
        let asked = constants.finish()?;
        if let Some(Stuck { cause: Cause::Budget(Budget::Interrupted, _), .. }) = derivation.stuck {
            interpreter.check_interrupt()?;
        }
        let plan = Plan::of_derivation(&derivation, interpreter)?;
        Ok((
            Entry { asked, plan, derivation, opaque, places: skeleton.places.unwrap_or_default() },
            skeleton.slots,
        ))
    }

    /// The specification comes first, and so does any Under that can do without the names, since that keeps
    /// what the selection leaves out. A name hides what its function does, so the last resort is to look inside.
    fn by_name_or_not<T>(
        &self,
        named: &Lowered,
        plain: &Lowered,
        options: &Options,
        mut attempt: impl FnMut(&Lowered, &Options) -> (Derivation, T),
    ) -> (Derivation, T) {
        let is_solved = |(derivation, _): &(Derivation, T)| derivation.stuck.is_none();
        let first = Options { strict: self.modifier.is_some(), ..options.clone() };
        options.favoured.is_none().then(|| attempt(plain, &first)).filter(is_solved).unwrap_or_else(|| {
            let by_name = attempt(named, options);
            (!is_solved(&by_name)).then(|| attempt(plain, options)).filter(is_solved).unwrap_or(by_name)
        })
    }

    /// Turns `x` into the result, if the function remembers a plan that can do so directly. Says whether it did.
    #[inline(always)]
    pub(in crate::eval) fn run_remembered(
        &self,
        interpreter: &Interpreter,
        w: Option<&Value>,
        x: &mut Value,
    ) -> bool {
        let Some(memory) = self.remembered() else { return false };
        let Some(known) = &*memory.borrow() else { return false };
        known.answers(self, interpreter) && known.entry.plan.run_directly(&known.slots, w, x, Holder::NONE)
    }

    /// Runs `work` on the entry for this query and the function's slots.
    #[inline]
    pub(in crate::eval) fn with_entry<T>(
        &self,
        interpreter: &mut Interpreter,
        work: impl FnOnce(&mut Interpreter, &Entry, &[Value]) -> Result<T>,
    ) -> Result<T> {
        if let Some(known) = self.remembered().and_then(|cell| cell.borrow().clone())
            && known.answers(self, interpreter)
        {
            return work(interpreter, &known.entry, &known.slots);
        }
        let mut packed = PackedSkeleton::new();
        let is_small = packed.draw(self).is_some();
        if !self.is_due()
            && is_small
            && let Some(entry) = packed.recent_entry(interpreter)?
        {
            return work(interpreter, &entry, packed.slots());
        }
        self.with_entry_by_skeleton(interpreter, is_small.then_some(&packed), work)
    }

    /// Counts a call of a function that remembers nothing, and says whether it now should.
    #[inline(always)]
    fn is_due(&self) -> bool {
        let Value::Derived(derived) = self.function else { return false };
        derived.misses.replace(derived.misses.get().saturating_add(1)) == MISSES_TO_REMEMBER
    }

    #[inline(always)]
    fn remembered(&self) -> Option<&Memory> {
        match self.function {
            Value::Derived(derived) if self.left.is_none() => derived.cache.get()?.downcast_ref(),
            _ => None,
        }
    }

    #[inline(never)]
    fn with_entry_by_skeleton<T>(
        &self,
        interpreter: &mut Interpreter,
        packed: Option<&PackedSkeleton>,
        work: impl FnOnce(&mut Interpreter, &Entry, &[Value]) -> Result<T>,
    ) -> Result<T> {
        let mut skeleton = interpreter.inferred.cache.spare.pop().unwrap_or_default();
        skeleton.clear();
        self.skeleton(&mut skeleton, interpreter);
        let entry = self.entry(&skeleton, interpreter)?;
        if let Some(packed) = packed.filter(|packed| {
            packed.slots().len() == skeleton.slots.len() && !interpreter.inferred.has_named()
        }) {
            let recent = &mut interpreter.inferred.cache.recent;
            if recent.len() >= MOST_SKELETONS {
                recent.clear();
            }
            recent.insert(packed.key, Rc::clone(&entry));
        }
        // A function that nothing else holds is usually gone after this call, unless a modifier repeats it.
        if let Value::Derived(derived) = self.function
            && self.left.is_none()
            && skeleton.is_stable
            && (derived.owners().count() > 1 || derived.misses.get() > MISSES_TO_REMEMBER)
        {
            let (era, question) = (interpreter.inferred.cache.era, (self.modifier, self.dyadic));
            let known =
                Remembered { era, question, entry: Rc::clone(&entry), slots: skeleton.slots[..].into() };
            derived.cache.get_or_init(|| Rc::new(Memory::default()));
            self.remembered().inspect(|cell| drop(cell.replace(Some(Rc::new(known)))));
        }
        let result = work(interpreter, &entry, &skeleton.slots);
        skeleton.slots.clear();
        interpreter.inferred.cache.spare.push(skeleton);
        result
    }

    /// The entry for this query, if the function's slots are these very values and always will be.
    pub(in crate::eval) fn entry_with_slots(
        &self,
        slots: &[Value],
        interpreter: &mut Interpreter,
    ) -> Result<Option<Rc<Entry>>> {
        if interpreter.inferred.has_named() {
            return Ok(None);
        }
        let mut skeleton = Skeleton::default();
        skeleton.clear();
        self.skeleton(&mut skeleton, interpreter);
        let is_same = skeleton.is_stable
            && skeleton.slots.iter().map(Value::identity).eq(slots.iter().map(Value::identity));
        is_same.then(|| self.entry(&skeleton, interpreter)).transpose()
    }

    fn entry(&self, skeleton: &Skeleton, interpreter: &mut Interpreter) -> Result<Rc<Entry>> {
        for index in 0.. {
            let entries = interpreter.inferred.cache.entries.get(&skeleton.tokens[..]);
            let Some(entry) = entries.and_then(|entries| entries.get(index)).cloned() else { break };
            if Asked::all_hold(&entry.asked, ALL_SLOTS, &skeleton.slots, interpreter)? {
                return Ok(entry);
            }
        }
        let options = interpreter.inferred.options.clone();
        let entry = Rc::new(interpreter.nested(|interpreter| self.derive(interpreter, &options))?.0);
        let all = &mut interpreter.inferred.cache.entries;
        if all.len() >= MOST_SKELETONS {
            all.clear();
        }
        let entries = all.entry(skeleton.tokens[..].into()).or_default();
        entries.truncate(MOST_ENTRIES - 1);
        entries.insert(0, Rc::clone(&entry));
        Ok(entry)
    }
}
