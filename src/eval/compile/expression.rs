//! Compiling expressions.

use std::cell::RefCell;

use super::Compiler;
use super::scope::names_in;
use crate::array::{Array, DerivedKind, Result, Value, is_scalar_dyad, is_scalar_monad};
use crate::eval::Namespace;
use crate::eval::code::{Call, Deep, Derive, Modify, Node, Place, Rebind};
use crate::eval::inferred::Site;
use crate::limits::with_stack;
use crate::syntax::span::Span;
use crate::syntax::tree::{Arrow, Expr, ExprKind, Name};

/// How many nodes may nest without a check of the stack.
const UNCHECKED_DEPTH: usize = 16;

impl Compiler<'_> {
    /// An expression that must have a value.
    pub(super) fn value(&mut self, expr: &Expr) -> Result<Node> {
        self.expression(expr, false)
    }

    /// An expression in a place where it may be Nothing.
    pub(super) fn optional(&mut self, expr: &Expr) -> Result<Node> {
        self.expression(expr, true)
    }

    fn expression(&mut self, expr: &Expr, allows_nothing: bool) -> Result<Node> {
        self.depth += 1;
        let node = with_stack(|| self.node(expr, allows_nothing))?;
        self.depth -= 1;
        let needs_check =
            self.depth % UNCHECKED_DEPTH == UNCHECKED_DEPTH - 1 && !matches!(node, Node::Constant(_));
        Ok(if needs_check { Node::Deep(Box::new(Deep(node))) } else { node })
    }

    fn node(&mut self, expr: &Expr, allows_nothing: bool) -> Result<Node> {
        Ok(match &expr.kind {
            &ExprKind::Number(number) => Node::Constant(number.into()),
            &ExprKind::Char(character) => Node::Constant(character.into()),
            ExprKind::Text(text) => Node::Constant(text.as_str().into()),
            &ExprKind::Prim(prim) => Node::Constant(prim.into()),
            &ExprKind::Mod1(modifier) => Node::Constant(modifier.into()),
            &ExprKind::Mod2(modifier) => Node::Constant(modifier.into()),
            ExprKind::Nothing => Node::Nothing,
            &ExprKind::Name(name) => match self.scopes.resolve(name)? {
                Place::Slot(slot) => Node::Copy(slot, name.span),
                Place::Own(index) => Node::Own(index, name.span),
                Place::Outer(index) => Node::Outer(index, name.span),
            },
            &ExprKind::Special(special) => Node::Copy(self.scopes.special(special), expr.span),
            &ExprKind::System(name) => Node::Constant(self.interpreter.system_value(self.script, name)?),
            ExprKind::Field { namespace, name } => field(self.value(namespace)?, *name),
            ExprKind::List(items) => {
                let items = self.values(items)?;
                match constants(&items) {
                    Some(values) => Node::Constant(Array::list(values).into()),
                    None => Node::List(items),
                }
            }
            ExprKind::Array(cells) => Node::Array(self.values(cells)?, expr.span),
            ExprKind::Block(block) => self.block(block)?,
            ExprKind::Call { w, f, x } => {
                let x = self.expression(x, allows_nothing)?;
                let function = self.value(f)?;
                let w = w.as_ref().map_or(Ok(Node::Nothing), |w| self.optional(w))?;
                call(Call { w, f: function, x, span: f.span }, allows_nothing)
            }
            ExprKind::Apply1 { f, modifier } => self.derive(DerivedKind::Mod1, &[f, modifier])?,
            ExprKind::Apply2 { f, modifier, g } => self.derive(DerivedKind::Mod2, &[f, modifier, g])?,
            ExprKind::Atop { g, h } => self.derive(DerivedKind::Train2, &[g, h])?,
            ExprKind::Fork { f, g, h } => self.derive(DerivedKind::Train3, &[f, g, h])?,
            ExprKind::Assign { target, arrow, value } => {
                let value = self.value(value)?;
                Node::Assign(Box::new((self.target(target, *arrow)?, value)))
            }
            ExprKind::Modify { target, f, x } => {
                let x = x.as_ref().map_or(Ok(Node::Nothing), |x| self.value(x))?;
                let function = self.value(f)?;
                let function = if matches!(x, Node::Nothing) { Site::of(function) } else { function };
                let target = self.target(target, Arrow::Change)?;
                Node::Modify(Box::new(Modify { target, f: function, x, span: f.span }))
            }
            ExprKind::Export(names) => {
                names.iter().flat_map(|names| names_in(names)).for_each(|name| self.scopes.export(name));
                Node::Nothing
            }
        })
    }

    fn values(&mut self, exprs: &[Expr]) -> Result<Vec<Node>> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn derive(&mut self, kind: DerivedKind, exprs: &[&Expr]) -> Result<Node> {
        let mut parts = [const { Node::Constant(Value::ZERO) }; 3];
        let mut spans = [Span::NONE; 3];
        for (index, expr) in exprs.iter().enumerate().rev() {
            parts[index] = self.expression(expr, kind == DerivedKind::Train3 && index == 0)?;
            spans[index] = expr.span;
        }
        let derive = Derive { kind, parts, spans };
        let varying: Vec<usize> =
            (0..3).filter(|&index| derive.parts[index].as_constant().is_none()).collect();
        Ok(match varying[..] {
            _ if !derive.is_plain() || derive.parts[0].is_optional() && kind == DerivedKind::Train3 => {
                Node::Derive(Box::new(derive))
            }
            // One shared value for every evaluation lets what is cached in it be used again.
            [] => {
                let parts =
                    derive.parts.each_ref().map(|part| part.as_constant().cloned().unwrap_or_default());
                Node::Constant(Value::derived(kind, parts, spans))
            }
            [varying] => Node::Rebind(Box::new(Rebind { derive, varying, last: RefCell::default() })),
            _ => Node::Derive(Box::new(derive)),
        })
    }
}

fn constants(nodes: &[Node]) -> Option<Vec<Value>> {
    nodes.iter().map(|node| node.as_constant().cloned()).collect()
}

fn field(namespace: Node, name: Name) -> Node {
    if let Node::Constant(value) = &namespace
        && let Some(fixed) = value.downcast::<Namespace>().filter(|namespace| namespace.is_fixed)
        && let Some(field) = fixed.get(name.symbol)
    {
        return Node::Constant(field);
    }
    Node::Field(Box::new(namespace), name)
}

fn call(call: Call, allows_nothing: bool) -> Node {
    match call {
        call if allows_nothing && call.x.is_optional() => Node::OptionalCall(Box::new(call)),
        Call { w: Node::Nothing, f: Node::Constant(Value::Prim(prim)), x, span } => {
            if is_scalar_monad(prim) && may_be_number(&x) {
                return Node::Arithmetic(Box::new(Node::Monad(prim, Box::new(unmarked(x)), span)));
            }
            Node::Monad(prim, Box::new(x), span)
        }
        Call { w, f: Node::Constant(Value::Prim(prim)), x, span } => {
            if is_scalar_dyad(prim) && may_be_number(&w) && may_be_number(&x) {
                return Node::Arithmetic(Box::new(Node::Dyad(prim, Box::new([w, x].map(unmarked)), span)));
            }
            Node::Dyad(prim, Box::new([w, x]), span)
        }
        call => Node::Call(Box::new(Call { f: Site::of(call.f), ..call })),
    }
}

fn may_be_number(node: &Node) -> bool {
    matches!(
        node,
        Node::Constant(Value::Number(_))
            | Node::Copy(..)
            | Node::Own(..)
            | Node::Outer(..)
            | Node::Arithmetic(_)
    )
}

/// Only the root of a stretch of arithmetic is marked.
fn unmarked(node: Node) -> Node {
    if let Node::Arithmetic(inner) = node { *inner } else { node }
}
