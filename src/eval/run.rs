//! Evaluating compiled expressions.

use std::rc::Rc;

use super::block::{Captured, Closure};
use super::code::{BlockCode, Call, Derive, Node, Place};
use super::{Holder, Interpreter, Namespace, Variable, inferred};
use crate::array::{self, Array, Buffer, DerivedKind, Error, Result, Value, check_headroom};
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
            Node::Arithmetic(ref inner) if let Some(number) = frame.computed_number(inner) => {
                Ok(Value::Number(number))
            }
            Node::Arithmetic(ref inner) => self.compound(inner, frame),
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
            _ => self.compound(node, frame).map(Some),
        }
    }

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

    fn compound(&mut self, node: &Node, frame: &mut Frame) -> Result<Value> {
        match node {
            Node::Constant(value) => Ok(value.clone()),
            &Node::Own(index, span) => frame.own[index].get().ok_or_else(|| unset(span)),
            &Node::Outer(index, span) => frame.outer[index].get().ok_or_else(|| unset(span)),
            Node::Monad(prim, x, span) => {
                let x = self.value(x, frame)?;
                array::monad(*prim, x).map_err(|error| error.at(*span))
            }
            Node::Dyad(prim, arguments, span) => {
                let x = self.value(&arguments[1], frame)?;
                match self.optional(&arguments[0], frame)? {
                    Some(w) => array::dyad(*prim, w, x),
                    None => array::monad(*prim, x),
                }
                .map_err(|error| error.at(*span))
            }
            Node::Arithmetic(_) => self.value(node, frame),
            Node::Call(call) => self.run_call(call, frame),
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
            _ => unreachable!("leaves are evaluated inline, and Nothing only where it is allowed"),
        }
    }

    #[inline(never)]
    fn run_call(&mut self, call: &Call, frame: &mut Frame) -> Result<Value> {
        let x = self.value(&call.x, frame)?;
        let computed;
        let f = match &call.f {
            Node::Constant(f) => f,
            Node::Derive(under) if under.is_under() => {
                let g = self.value(&under.parts[2], frame)?;
                let f = self.value(&under.parts[0], frame)?;
                let w = self.optional(&call.w, frame)?;
                return self.call_under((&f, &g, &under.spans), call.span, w, x, Holder::NONE);
            }
            f => {
                computed = self.value(f, frame)?;
                &computed
            }
        };
        let w = self.optional(&call.w, frame)?;
        self.call_at(f, call.span, w, x)
    }

    /// Calls `F⌾G` given its operands and the spans of its parts.
    #[inline(never)]
    pub(super) fn call_under(
        &mut self,
        under: (&Value, &Value, &[Span; 3]),
        span: Span,
        w: Option<Value>,
        x: Value,
        holder: Holder,
    ) -> Result<Value> {
        check_headroom()?;
        self.nested(|this| inferred::under_of_operands(this, under, w, x, holder))
            .map_err(|error| error.at(span))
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
        match (kind, &second) {
            (DerivedKind::Train2, _)
            | (DerivedKind::Mod1, Value::Mod1(_))
            | (DerivedKind::Mod2, Value::Mod2(_)) => Ok(Value::derived(kind, [first, second, third], spans)),
            _ => self.apply_modifier(kind, [first, second, third], spans),
        }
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
        check_headroom()?;
        let mut values = Buffer::with_capacity(items.len())?;
        for item in items {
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

#[cold]
pub(super) fn no_left_argument(span: Span) -> Error {
    Error::new("𝕨 is needed here, but the block was called with one argument").at(span)
}

#[cold]
pub(super) fn unset(span: Span) -> Error {
    Error::new("this variable is used before its definition has run").at(span)
}
