//! Calling any value as a function.

use std::sync::atomic::Ordering;

use super::inferred::Query;
use super::system::{SystemFunction, SystemModifier};
use super::{Closure, Interpreter};
use crate::array::{self, Derived, DerivedKind, Error, Object, Result, Value, short};
use crate::limits::{MAX_CALL_DEPTH, with_stack};
use crate::syntax::glyph::{Mod1, Mod2, Prim};
use crate::syntax::span::Span;
use crate::syntax::tree::Direction;

/// How many calls may nest without a check of the stack.
const UNCHECKED_CALLS: u32 = 8;

impl Interpreter {
    /// `w F x`, or `F x`. Data is a constant function.
    #[inline(never)]
    pub(crate) fn call(&mut self, f: &Value, w: Option<Value>, x: Value) -> Result<Value> {
        self.call_inline(f, w, x)
    }

    /// The same, for the few places that most calls pass through.
    #[inline(always)]
    pub(crate) fn call_inline(&mut self, f: &Value, w: Option<Value>, x: Value) -> Result<Value> {
        match (f, w) {
            (&Value::Prim(prim), None) => array::monad(prim, x),
            (&Value::Prim(prim), Some(w)) => array::dyad(prim, w, x),
            (Value::Derived(derived), w) => self.call_derived(f, derived, w, x),
            (Value::Object(object), w) => self.call_object(f, object, w, x),
            (Value::Mod1(_) | Value::Mod2(_), _) => Err(not_a_function(f)),
            (Value::Number(_) | Value::Char(_) | Value::Array(_), _) => Ok(f.clone()),
        }
    }

    /// A call whose errors point at `span`, unless they have a more exact place.
    #[inline]
    pub(crate) fn call_at(&mut self, f: &Value, span: Span, w: Option<Value>, x: Value) -> Result<Value> {
        self.call(f, w, x).map_err(|error| error.at(span))
    }

    /// Calls one part of a derived function.
    #[inline(never)]
    pub(super) fn call_part(
        &mut self,
        derived: &Derived,
        index: usize,
        w: Option<Value>,
        x: Value,
    ) -> Result<Value> {
        self.call_part_inline(derived, index, w, x)
    }

    #[inline(always)]
    fn call_part_inline(
        &mut self,
        derived: &Derived,
        index: usize,
        w: Option<Value>,
        x: Value,
    ) -> Result<Value> {
        self.call_inline(&derived.parts[index], w, x).map_err(|error| error.at(derived.spans[index]))
    }

    #[inline(never)]
    fn call_object(&mut self, f: &Value, object: &Object, w: Option<Value>, x: Value) -> Result<Value> {
        if let Some(closure) = Closure::of_function(f) {
            return self.call_block(closure, f, w, x);
        }
        match object.downcast::<SystemFunction>() {
            Some(function) => self.nested(|this| function.call(this, w, x)),
            None if f.type_number() == 6 => Ok(f.clone()),
            None => Err(not_a_function(f)),
        }
    }

    /// The commonest functions call nothing but a primitive, and so need no frame of their own.
    #[inline(never)]
    fn call_derived(
        &mut self,
        f: &Value,
        derived: &Derived,
        w: Option<Value>,
        mut x: Value,
    ) -> Result<Value> {
        let (prim, span, w, x) = match (derived.kind, &derived.parts) {
            (DerivedKind::Mod2, [k, Value::Mod2(Mod2::Before), Value::Prim(prim)]) if is_data(k) => {
                (prim, &derived.spans[2], k.clone(), x)
            }
            (DerivedKind::Mod2, [Value::Prim(prim), Value::Mod2(Mod2::After), k]) if is_data(k) => {
                (prim, &derived.spans[0], w.unwrap_or(x), k.clone())
            }
            (DerivedKind::Mod1, [k, Value::Mod1(Mod1::Constant), _]) => return Ok(k.clone()),
            (DerivedKind::Mod1, [Value::Prim(Prim::Add), Value::Mod1(Mod1::Fold), _])
                if w.is_none()
                    && let Some(sum) = short::sum(&x) =>
            {
                return Ok(sum);
            }
            (DerivedKind::Mod1, [Value::Prim(Prim::Add), Value::Mod1(Mod1::Scan), _])
                if w.is_none()
                    && let Some(sums) = short::running_sum(&x) =>
            {
                return Ok(sums);
            }
            (DerivedKind::Mod2, [_, Value::Mod2(Mod2::Under), _])
                if Query::under(f, w.is_some()).run_remembered(self, w.as_ref(), &mut x) =>
            {
                return Ok(x);
            }
            _ => return self.call_compound(f, derived, w, x),
        };
        array::dyad(*prim, w, x).map_err(|error| error.at(*span))
    }

    #[inline(never)]
    fn call_compound(&mut self, f: &Value, derived: &Derived, w: Option<Value>, x: Value) -> Result<Value> {
        self.nested(
            #[inline(always)]
            |this| match (derived.kind, &derived.parts[1]) {
                (DerivedKind::Train2, _) => {
                    let right = this.call_part(derived, 1, w, x)?;
                    this.call_part(derived, 0, None, right)
                }
                (DerivedKind::Train3, _) => this.call_fork(derived, w, x),
                (_, &Value::Mod1(modifier)) => this.call_mod1(modifier, derived, w, x),
                (_, &Value::Mod2(modifier)) => this.call_mod2(modifier, f, derived, w, x),
                (_, modifier) => this.call_defined_modifier(modifier, f, derived, w, x),
            },
        )
    }

    #[inline(always)]
    fn call_fork(&mut self, fork: &Derived, w: Option<Value>, x: Value) -> Result<Value> {
        // A constant tine needs no arguments, so the other one may own them and work in place.
        let (left, right) = if is_data(&fork.parts[0]) {
            (fork.parts[0].clone(), self.call_part_inline(fork, 2, w, x)?)
        } else {
            let right = self.call_part(fork, 2, w.clone(), x.clone())?;
            (self.call_part(fork, 0, w, x)?, right)
        };
        self.call_part_inline(fork, 1, Some(left), right)
    }

    #[inline(never)]
    fn call_defined_modifier(
        &mut self,
        modifier: &Value,
        f: &Value,
        derived: &Derived,
        w: Option<Value>,
        x: Value,
    ) -> Result<Value> {
        if let Some(closure) = modifier.downcast::<Closure>() {
            return self.run_closure(closure, f, Direction::Forward, w, x);
        }
        match modifier.downcast::<SystemModifier>() {
            Some(modifier) => modifier.call(self, derived, w, x),
            None => {
                Err(Error::new(format!("this is used as a modifier, but it is {}", modifier.type_name())))
            }
        }
    }

    /// Runs `work` one level deeper, within the call depth limit and with stack to spare.
    #[inline(always)]
    pub(crate) fn nested<T>(&mut self, work: impl FnOnce(&mut Interpreter) -> Result<T>) -> Result<T> {
        self.check_interrupt()?;
        self.depth += 1;
        let result = if self.depth.is_multiple_of(UNCHECKED_CALLS) {
            self.nested_with_checks(work)
        } else {
            work(self)
        };
        self.depth -= 1;
        result
    }

    #[inline(never)]
    fn nested_with_checks<T>(&mut self, work: impl FnOnce(&mut Interpreter) -> Result<T>) -> Result<T> {
        if self.depth > MAX_CALL_DEPTH {
            return Err(too_deep());
        }
        with_stack(|| work(self))
    }

    /// Fails if the computation has been asked to stop. Every long loop calls this.
    #[inline(always)]
    pub(crate) fn check_interrupt(&self) -> Result<()> {
        if self.interrupt.load(Ordering::Relaxed) { self.count_or_stop() } else { Ok(()) }
    }
}

/// Whether calling the value just gives it back.
#[inline]
pub(super) fn is_data(value: &Value) -> bool {
    matches!(value, Value::Number(_) | Value::Char(_) | Value::Array(_))
}

impl Derived {
    /// The modifier and operand, if this applies a primitive 1-modifier.
    #[inline]
    pub(crate) fn as_mod1(&self) -> Option<(Mod1, &Value)> {
        match (self.kind, &self.parts) {
            (DerivedKind::Mod1, [f, Value::Mod1(modifier), _]) => Some((*modifier, f)),
            _ => None,
        }
    }

    /// The modifier and operands, if this applies a primitive 2-modifier.
    #[inline]
    pub(crate) fn as_mod2(&self) -> Option<(Mod2, &Value, &Value)> {
        match (self.kind, &self.parts) {
            (DerivedKind::Mod2, [f, Value::Mod2(modifier), g]) => Some((*modifier, f, g)),
            _ => None,
        }
    }
}

#[cold]
fn not_a_function(value: &Value) -> Error {
    Error::new(format!("this is called as a function, but it is {}", value.type_name()))
}

#[cold]
fn too_deep() -> Error {
    Error::limit(format!("calls are nested deeper than the call depth limit of {MAX_CALL_DEPTH}"))
        .with_help("a recursion may lack its base case; for a long loop, use ⍟ or •_while_")
}
