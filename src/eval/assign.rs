//! Assignment, destructuring and modified assignment.

use super::code::{Modify, Node, Place, SECOND_INPUT, Target, TargetKind};
use super::inferred::Site;
use super::run::{Frame, no_left_argument, unset};
use super::tacit::is_scalar_primitive;
use super::{Holder, Interpreter, Namespace, inferred};
use crate::array::{self, Array, Error, Result, Value};
use crate::limits::with_stack;
use crate::syntax::glyph::{Mod1, Mod2, Prim};
use crate::syntax::span::Span;

/// Why a value was not stored.
pub(super) enum Failure<'a> {
    /// It does not fit this part of the pattern. In a header that is routine, so no message is made yet.
    Mismatch(&'a Target, Value),
    Error(Error),
}

impl From<Error> for Failure<'_> {
    fn from(error: Error) -> Self {
        Failure::Error(error)
    }
}

impl From<Failure<'_>> for Error {
    #[cold]
    fn from(failure: Failure) -> Error {
        match failure {
            Failure::Mismatch(target, value) => describe_mismatch(target, &value).at(target.span),
            Failure::Error(error) => error,
        }
    }
}

fn describe_mismatch(target: &Target, value: &Value) -> Error {
    let found = match value.shape() {
        _ if value.is_atom() => value.type_name().to_owned(),
        [length] => format!("a list of length {length}"),
        [] => "an array of rank 0".to_owned(),
        shape => format!("an array of rank {} and length {}", shape.len(), shape[0]),
    };
    let wanted = match (&target.kind, value.downcast::<Namespace>()) {
        (TargetKind::List { items, .. }, Some(namespace)) => {
            let missing =
                items.iter().filter_map(|item| item.field).find(|name| namespace.get(name.symbol).is_none());
            return match missing {
                Some(name) => namespace.missing(name),
                None => Error::new("a pattern for a namespace holds only names and aliases"),
            };
        }
        (TargetKind::List { has_alias: true, .. }, None) => "a namespace".to_owned(),
        (TargetKind::List { items, .. }, None) => format!("a list of length {}", items.len()),
        (TargetKind::Array(cells), _) => format!("an array of length {}", cells.len()),
        _ => "another value".to_owned(),
    };
    Error::new(format!("the pattern needs {wanted}, but the value is {found}"))
}

impl Frame<'_> {
    #[inline(always)]
    pub(super) fn store<'t>(&mut self, target: &'t Target, value: Value) -> Result<(), Failure<'t>> {
        if let TargetKind::Define(Place::Slot(slot)) = target.kind {
            self.slots[slot] = Some(value);
            return Ok(());
        }
        self.store_elsewhere(target, value)
    }

    /// Stores a part of a pattern, which may be nested to any depth.
    #[inline(always)]
    fn store_part<'t>(&mut self, target: &'t Target, value: Value) -> Result<(), Failure<'t>> {
        match target.kind {
            TargetKind::List { .. } | TargetKind::Array(_) => with_stack(|| self.destructure(target, value)),
            _ => self.store(target, value),
        }
    }

    #[inline(never)]
    fn store_elsewhere<'t>(&mut self, target: &'t Target, value: Value) -> Result<(), Failure<'t>> {
        match target.kind {
            TargetKind::Change(Place::Slot(SECOND_INPUT)) if self.slots[SECOND_INPUT].is_none() => {
                return Err(no_left_argument(target.span).into());
            }
            TargetKind::Define(Place::Slot(slot)) | TargetKind::Change(Place::Slot(slot)) => {
                self.slots[slot] = Some(value);
            }
            TargetKind::Change(place) if !self.shared(place).is_set() => {
                return Err(unset(target.span).into());
            }
            TargetKind::Define(place) | TargetKind::Change(place) => self.shared(place).set(value),
            TargetKind::Skip => {}
            _ => return self.destructure(target, value),
        }
        Ok(())
    }

    fn destructure<'t>(&mut self, target: &'t Target, value: Value) -> Result<(), Failure<'t>> {
        match (&target.kind, &value) {
            (TargetKind::Literal(literal), _) if *literal == value => Ok(()),
            (TargetKind::List { items, has_alias: false }, Value::Array(list)) if matches!(list.shape(), &[length] if length == items.len()) => {
                items.iter().zip(list.iter()).try_for_each(|(item, element)| self.store_part(item, element))
            }
            (TargetKind::List { items, .. }, _) if let Some(namespace) = value.downcast::<Namespace>() => {
                items.iter().try_for_each(|item| {
                    match item.field.and_then(|name| namespace.get(name.symbol)) {
                        Some(field) => self.store_part(item, field),
                        None => Err(Failure::Mismatch(target, value.clone())),
                    }
                })
            }
            (TargetKind::Array(cells), Value::Array(array))
                if array.shape().first() == Some(&cells.len()) =>
            {
                cells
                    .iter()
                    .enumerate()
                    .try_for_each(|(index, cell)| self.store_part(cell, array.cell(index)?.into()))
            }
            _ => Err(Failure::Mismatch(target, value)),
        }
    }

    /// The value of the target of a modified assignment.
    fn load(&self, target: &Target) -> Result<Value> {
        let load_all = |items: &[Target]| {
            with_stack(|| items.iter().map(|item| self.load(item)).collect::<Result<Vec<_>>>())
        };
        match &target.kind {
            &TargetKind::Change(Place::Slot(slot)) => {
                self.slots[slot].clone().ok_or_else(|| no_left_argument(target.span))
            }
            &TargetKind::Change(place) => self.shared(place).get().ok_or_else(|| unset(target.span)),
            TargetKind::List { items, .. } => Ok(Array::list(load_all(items)?).into()),
            TargetKind::Array(cells) => {
                array::merge(&[cells.len()], &load_all(cells)?).map_err(|error| error.at(target.span))
            }
            _ => unreachable!("the parser allows only names and lists of them in a modified assignment"),
        }
    }
}

impl Interpreter {
    #[inline(never)]
    pub(super) fn assign(&mut self, target: &Target, value: &Node, frame: &mut Frame) -> Result<Value> {
        let value = self.value(value, frame)?;
        frame.store(target, value.clone())?;
        Ok(value)
    }

    #[inline(always)]
    pub(super) fn modify(&mut self, modify: &Modify, frame: &mut Frame) -> Result<Value> {
        match &modify.f {
            Node::Site(site) => self.modify_at_site(site, modify, frame),
            _ => self.modify_by_call(modify, frame),
        }
    }

    #[inline(never)]
    fn modify_by_call(&mut self, modify: &Modify, frame: &mut Frame) -> Result<Value> {
        let Modify { target, span, .. } = modify;
        if let (
            &Node::Constant(Value::Prim(prim)),
            &TargetKind::Change(place @ (Place::Own(_) | Place::Outer(_))),
        ) = (&modify.f, &target.kind)
            && is_scalar_primitive(prim, true)
            && let Some(x) = frame.number_if_arithmetic(&modify.x)
            && let Some(w) = frame.shared(place).number()
        {
            let result = Value::number(array::dyad_on_numbers(prim, w, x));
            frame.shared(place).set(result.clone());
            return Ok(result);
        }
        let given = self.optional(&modify.x, frame)?;
        let f = self.value(&modify.f, frame)?;
        let result = match target.kind {
            // An error ends the call, and nothing else sees a slot, so it can always give up its value.
            TargetKind::Change(Place::Slot(slot)) => {
                let current = frame.slots[slot].take().ok_or_else(|| no_left_argument(target.span))?;
                let result = self.update(&f, *span, current, given, Holder::NONE)?;
                frame.slots[slot] = Some(result.clone());
                result
            }
            TargetKind::Change(place) => {
                let variable = frame.shared(place);
                let current = variable.get().ok_or_else(|| unset(target.span))?;
                let result = self.update(&f, *span, current, given, Holder(Some(variable)))?;
                variable.set(result.clone());
                result
            }
            _ => {
                let result = self.update(&f, *span, frame.load(target)?, given, Holder::NONE)?;
                frame.store(target, result.clone())?;
                result
            }
        };
        Ok(result)
    }

    /// `a F⌾G↩` or `a F⁼↩`
    #[inline(never)]
    fn modify_at_site(&mut self, site: &Site, modify: &Modify, frame: &mut Frame) -> Result<Value> {
        let Modify { target, span, .. } = modify;
        let variable = match target.kind {
            TargetKind::Change(place @ (Place::Own(_) | Place::Outer(_))) => Some(frame.shared(place)),
            _ => None,
        };
        let result = site.call(
            self,
            frame,
            (*span, Holder(variable)),
            #[inline(always)]
            |_, frame| {
                let current = match (variable, &target.kind) {
                    (Some(variable), _) => variable.get().ok_or_else(|| unset(target.span)),
                    (_, &TargetKind::Change(Place::Slot(slot))) => {
                        frame.slots[slot].take().ok_or_else(|| no_left_argument(target.span))
                    }
                    _ => frame.load(target),
                };
                Ok((None, current?))
            },
        )?;
        match (variable, &target.kind) {
            (Some(variable), _) => variable.set(result.clone()),
            (_, &TargetKind::Change(Place::Slot(slot))) => frame.slots[slot] = Some(result.clone()),
            _ => frame.store(target, result.clone())?,
        }
        Ok(result)
    }

    /// Calls `current F given`, or `F current`, making `holder` let go wherever that cannot be seen.
    #[inline]
    fn update(
        &mut self,
        f: &Value,
        span: Span,
        current: Value,
        given: Option<Value>,
        holder: Holder,
    ) -> Result<Value> {
        let mut f = f;
        let mut is_left = given.is_some();
        if let (Value::Derived(derived), true) = (f, is_left)
            && let Some((Mod1::Swap, operand)) = derived.as_mod1()
        {
            (f, is_left) = (operand, false);
        }
        match f {
            _ if current.is_atom() => {}
            Value::Derived(derived) if !is_left && matches!(derived.as_mod2(), Some((Mod2::Under, ..))) => {
                return self
                    .nested(|this| inferred::under(this, f, given, current, holder))
                    .map_err(|error| error.at(span));
            }
            &Value::Prim(prim) => {
                let (w, x) = match &given {
                    Some(given) if is_left => (Some(&current), given),
                    given => (given.as_ref(), &current),
                };
                if cannot_fail(prim, w, x) {
                    holder.release(&current);
                }
            }
            _ => {}
        }
        match given {
            Some(given) if is_left => self.call_at(f, span, Some(current), given),
            given => self.call_at(f, span, given, current),
        }
    }
}

/// Whether a primitive that may work in place is sure to succeed, short of running out of memory.
fn cannot_fail(prim: Prim, w: Option<&Value>, x: &Value) -> bool {
    let is_numeric = |value: &Value| match value {
        Value::Array(array) => array.kind().is_number(),
        atom => atom.as_number().is_some(),
    };
    match (prim, w) {
        (Prim::Join, Some(w)) => w.rank().max(x.rank()) <= 1 || w.shape().get(1..) == Some(x.shape()),
        (Prim::Drop, Some(w)) => w.as_integer().is_some(),
        (Prim::Reverse, None) => x.rank() > 0,
        (_, None) => is_scalar_primitive(prim, false) && is_numeric(x),
        (_, Some(w)) => {
            let agree = w.is_atom() || x.is_atom() || w.shape() == x.shape();
            is_scalar_primitive(prim, true) && is_numeric(w) && is_numeric(x) && agree
        }
    }
}
