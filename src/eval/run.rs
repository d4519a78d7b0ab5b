//! Evaluating compiled expressions.

use std::rc::Rc;

use super::block::{Captured, Closure};
use super::code::{BlockCode, Call, Derive, Node, Place, Rebind};
use super::inferred::Site;
use super::{Holder, Interpreter, Namespace, Variable};
use crate::array::{
    self, Array, Buffer, Counted, Derived, DerivedKind, Error, Result, Value, check_headroom,
};
use crate::syntax::glyph::Prim;
use crate::syntax::span::Span;
use crate::syntax::tree::{BlockKind, Name};

/// The variables that a running body can reach. `Place` indexes them.
pub(super) struct Frame<'a> {
    pub(super) slots: &'a mut [Option<Value>],
    pub(super) own: &'a [Variable],
    pub(super) outer: &'a [Variable],
}

impl<'a> Frame<'a> {
    /// The variable at a place that is not a slot.
    #[inline]
    pub(super) fn shared(&self, place: Place) -> &'a Variable {
        match place {
            Place::Own(index) => &self.own[index],
            Place::Outer(index) => &self.outer[index],
            Place::Slot(_) => unreachable!("a shared variable has no slot"),
        }
    }
}

impl Interpreter {
    /// Evaluates a node that must give a value. The leaves are handled without a call.
    #[inline(always)]
    pub(super) fn value(&mut self, node: &Node, frame: &mut Frame) -> Result<Value> {
        match *node {
            Node::Constant(ref value) => Ok(value.clone()),
            Node::Copy(slot, span) => frame.slots[slot].clone().ok_or_else(|| no_left_argument(span)),
            Node::Take(slot, span) => frame.slots[slot].take().ok_or_else(|| no_left_argument(span)),
            Node::Outer(index, span) => frame.outer[index].get().ok_or_else(|| unset(span)),
            Node::Arithmetic(ref inner) if let Some(number) = frame.computed_number(inner) => {
                Ok(Value::number(number))
            }
            _ => self.compound(node, frame),
        }
    }

    /// Evaluates a node that may give Nothing.
    #[inline(always)]
    pub(super) fn optional(&mut self, node: &Node, frame: &mut Frame) -> Result<Option<Value>> {
        match *node {
            Node::Nothing => Ok(None),
            Node::Copy(slot, _) => Ok(frame.slots[slot].clone()),
            Node::Take(slot, _) => Ok(frame.slots[slot].take()),
            Node::OptionalCall(_) | Node::Deep(_) => self.optional_compound(node, frame),
            _ => self.value(node, frame).map(Some),
        }
    }

    #[inline(never)]
    fn optional_compound(&mut self, node: &Node, frame: &mut Frame) -> Result<Option<Value>> {
        match node {
            Node::OptionalCall(call) => {
                let x = self.optional(&call.x, frame)?;
                let f = self.value(&call.f, frame)?;
                let w = self.optional(&call.w, frame)?;
                x.map(|x| self.call_at(&f, call.span, w, x)).transpose()
            }
            Node::Deep(deep) => self.nested(|this| this.optional(&deep.0, frame)),
            _ => self.compound(node, frame).map(Some),
        }
    }

    /// Only passes the node on, so that each kind pays for no more registers than it uses.
    #[inline(never)]
    pub(super) fn compound(&mut self, node: &Node, frame: &mut Frame) -> Result<Value> {
        let node = if let Node::Arithmetic(inner) = node { inner } else { node };
        match node {
            Node::Constant(_) | Node::Copy(..) | Node::Take(..) | Node::Outer(..) => self.leaf(node, frame),
            &Node::Own(index, span) => own(index, span, frame),
            Node::Monad(prim, x, span) => self.monad(*prim, x, span, frame),
            Node::Dyad(prim, arguments, span) => self.dyad(*prim, arguments, span, frame),
            Node::Call(call) if let Node::Site(site) = &call.f => self.call_site(site, call, frame),
            Node::Call(call) => self.run_call(call, frame),
            Node::Rebind(rebind) => self.rebind(rebind, frame),
            Node::Derive(derive) => self.derive(derive, frame),
            Node::Assign(assign) => self.assign(&assign.0, &assign.1, frame),
            Node::Modify(modify) => self.modify(modify, frame),
            Node::Field(namespace, name) => self.field(namespace, name, frame),
            Node::List(items) => self.list(items, frame),
            Node::Block(code, places) => self.block(code, places, frame),
            _ => self.uncommon(node, frame),
        }
    }

    #[inline(never)]
    fn leaf(&mut self, node: &Node, frame: &mut Frame) -> Result<Value> {
        self.value(node, frame)
    }

    #[inline(never)]
    fn monad(&mut self, prim: Prim, x: &Node, span: &Span, frame: &mut Frame) -> Result<Value> {
        let x = self.value(x, frame)?;
        array::monad(prim, x).map_err(|error| error.at(*span))
    }

    #[inline(never)]
    fn dyad(&mut self, prim: Prim, [w, x]: &[Node; 2], span: &Span, frame: &mut Frame) -> Result<Value> {
        let x = self.value(x, frame)?;
        match self.optional(w, frame)? {
            Some(w) => array::dyad(prim, w, x),
            None => array::monad(prim, x),
        }
        .map_err(|error| error.at(*span))
    }

    #[inline(never)]
    fn uncommon(&mut self, node: &Node, frame: &mut Frame) -> Result<Value> {
        match node {
            Node::Array(cells, span) => {
                let cells = cells.iter().map(|cell| self.value(cell, frame)).collect::<Result<Vec<_>>>()?;
                array::merge(&[cells.len()], &cells).map_err(|error| error.at(*span))
            }
            Node::Namespace(names, places) => {
                let variables = places.iter().map(|&place| frame.shared(place).clone()).collect();
                Ok(Namespace { names: names.clone(), variables, is_fixed: false }.into())
            }
            Node::Deep(deep) => self.nested(|this| this.value(&deep.0, frame)),
            _ => unreachable!("a site is run by its call, and Nothing stands only where it is allowed"),
        }
    }

    #[inline(never)]
    fn run_call(&mut self, call: &Call, frame: &mut Frame) -> Result<Value> {
        let x = self.value(&call.x, frame)?;
        let computed;
        let f = match &call.f {
            Node::Constant(f) => f,
            f => {
                computed = self.value(f, frame)?;
                &computed
            }
        };
        let w = self.optional(&call.w, frame)?;
        match Closure::of_function(f) {
            Some(closure) => self.call_block(closure, f, w, x),
            None => self.call_inline(f, w, x),
        }
        .map_err(|error| error.at(call.span))
    }

    #[inline(never)]
    fn call_site(&mut self, site: &Site, call: &Call, frame: &mut Frame) -> Result<Value> {
        let x = self.value(&call.x, frame)?;
        site.call(
            self,
            frame,
            (call.span, Holder::NONE),
            #[inline(always)]
            |this, frame| Ok((this.optional(&call.w, frame)?, x)),
        )
    }

    #[inline(never)]
    fn derive(&mut self, derive: &Derive, frame: &mut Frame) -> Result<Value> {
        let &Derive { kind, ref parts, spans } = derive;
        check_headroom()?;
        let third = self.value(&parts[2], frame)?;
        let second = self.value(&parts[1], frame)?;
        if kind == DerivedKind::Train3 {
            return Ok(match self.optional(&parts[0], frame)? {
                Some(first) => Value::derived(kind, [first, second, third], spans),
                None => Value::derived(
                    DerivedKind::Train2,
                    [second, third, Value::ZERO],
                    [spans[1], spans[2], Span::NONE],
                ),
            });
        }
        let first = self.value(&parts[0], frame)?;
        match kind.is_plain_with(Some(&second)) {
            true => Ok(Value::derived(kind, [first, second, third], spans)),
            false => self.apply_modifier(kind, [first, second, third], spans),
        }
    }

    #[inline(never)]
    fn rebind(&mut self, rebind: &Rebind, frame: &mut Frame) -> Result<Value> {
        let mut part = self.value(&rebind.derive.parts[rebind.varying], frame)?;
        let mut last = rebind.last.borrow_mut();
        if let (Some(derived), false) = (&mut *last, part.is_counted()) {
            match derived.replace_part(rebind.varying, part) {
                Ok(()) => return Ok(Value::Derived(derived.clone())),
                Err(unused) => part = unused,
            }
        }
        rebind.afresh(part, &mut last)
    }

    #[inline(never)]
    fn field(&mut self, namespace: &Node, name: &Name, frame: &mut Frame) -> Result<Value> {
        let value = self.value(namespace, frame)?;
        let Some(namespace) = value.downcast::<Namespace>() else {
            return Err(Error::new(format!(
                "only a namespace has fields, but this is {}",
                value.type_name()
            ))
            .at(name.span));
        };
        namespace.get(name.symbol).ok_or_else(|| namespace.missing(*name))
    }

    #[inline(never)]
    fn list(&mut self, items: &[Node], frame: &mut Frame) -> Result<Value> {
        // The leading items are kept unboxed while they are numbers, as they often all are.
        let (mut numbers, mut count, mut other) = ([0.0; 4], 0, None);
        for (number, item) in numbers.iter_mut().zip(items) {
            match self.value(item, frame)? {
                Value::Number(found) => (*number, count) = (found.get(), count + 1),
                found => {
                    other = Some(found);
                    break;
                }
            }
        }
        if count == items.len() && count > 0 {
            return Array::tabulate(&[count], count, |index| numbers[index]).map(Value::Array);
        }
        check_headroom()?;
        let mut values = Buffer::with_capacity(items.len())?;
        numbers[..count].iter().for_each(|&number| values.push(Value::number(number)));
        other.into_iter().for_each(|other| values.push(other));
        for item in &items[values.len()..] {
            values.push(self.value(item, frame)?);
        }
        Ok(Array::from_boxed(&[items.len()], values, None).into())
    }

    #[inline(never)]
    fn block(&mut self, code: &Rc<BlockCode>, places: &[Place], frame: &Frame) -> Result<Value> {
        check_headroom()?;
        let captured: Captured = places.iter().map(|&place| frame.shared(place).clone()).collect();
        if code.syntax.kind == BlockKind::Immediate {
            return self.run_immediate(&code.routine, &captured).map_err(|error| error.at(code.syntax.span));
        }
        Ok(Value::object(Closure::new(code.clone(), captured)))
    }
}

impl Rebind {
    #[inline(never)]
    fn afresh(&self, part: Value, last: &mut Option<Counted<Derived>>) -> Result<Value> {
        check_headroom()?;
        // Keeping an array alive would stop its owner from updating it in place.
        let (may_keep, Derive { kind, parts, spans }) = (!part.is_counted(), &self.derive);
        let constant = |index: usize| parts[index].as_constant().cloned().unwrap_or_default();
        let parts = match self.varying {
            0 => [part, constant(1), constant(2)],
            1 => [constant(0), part, constant(2)],
            _ => [constant(0), constant(1), part],
        };
        let function = Value::derived(*kind, parts, *spans);
        if let (Value::Derived(derived), true) = (&function, may_keep) {
            *last = Some(derived.clone());
        }
        Ok(function)
    }
}

#[inline(never)]
fn own(index: usize, span: Span, frame: &Frame) -> Result<Value> {
    frame.own[index].get().ok_or_else(|| unset(span))
}

#[cold]
pub(super) fn no_left_argument(span: Span) -> Error {
    Error::new("𝕨 is needed here, but the block was called with one argument").at(span)
}

#[cold]
pub(super) fn unset(span: Span) -> Error {
    Error::new("this variable is used before its definition has run").at(span)
}
