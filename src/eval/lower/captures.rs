//! What a block reads from outside itself.

use std::cell::OnceCell;

use symbol_table::GlobalSymbol;

use crate::array::Value;
use crate::eval::{Closure, Interpreter, Namespace};
use crate::rules::translate::system_key;
use crate::syntax::span::Span;
use crate::syntax::tree::{Arrow, Expr, ExprKind, Name, Pattern, PatternKind};

/// The same for every closure of one piece of code.
pub(in crate::eval) struct Captures {
    /// A namespace comes before its fields.
    pub(in crate::eval) paths: Vec<Capture>,
    /// An outer variable that the block assigns to.
    pub(super) changes: Option<Name>,
    wording: OnceCell<Vec<String>>,
}

pub(in crate::eval) struct Capture {
    pub(in crate::eval) origin: Origin,
    /// Its name in the scope or the namespace that holds it.
    pub(in crate::eval) key: GlobalSymbol,
    pub(super) span: Span,
}

pub(in crate::eval) enum Origin {
    Outer(usize),
    System(Option<Value>),
    /// A field of an earlier path.
    Field(usize),
}

impl Captures {
    pub(super) fn of(closure: &Closure, interpreter: &mut Interpreter) -> Captures {
        let outer = |(index, name): (usize, &Name)| Capture {
            origin: Origin::Outer(index),
            key: name.symbol,
            span: name.span,
        };
        let mut captures = Captures {
            paths: closure.outer_names().iter().enumerate().map(outer).collect(),
            changes: None,
            wording: OnceCell::new(),
        };
        let mut pending: Vec<&Expr> = statements(closure.syntax()).collect();
        while let Some(expr) = pending.pop() {
            match &expr.kind {
                ExprKind::System(_) | ExprKind::Field { .. } => {
                    captures.path(expr, closure, interpreter);
                }
                ExprKind::Block(block) => pending.extend(statements(block)),
                ExprKind::Modify { target, .. } | ExprKind::Assign { target, arrow: Arrow::Change, .. } => {
                    captures.changes = captures.changes.or_else(|| outer_target(target, closure));
                }
                ExprKind::Assign { target, value, .. } if !target.children().is_empty() => {
                    if let Some(namespace) = captures.path(value, closure, interpreter) {
                        for name in target.children().iter().filter_map(field_name) {
                            captures.field(namespace, name, name.span);
                        }
                    }
                }
                _ => {}
            }
            pending.extend(expr.children());
        }
        captures
    }

    /// The index of the path that an expression spells, if it does.
    fn path(&mut self, expr: &Expr, closure: &Closure, interpreter: &mut Interpreter) -> Option<usize> {
        let is_root = |path: &Capture, key| path.key == key && !matches!(path.origin, Origin::Field(_));
        match &expr.kind {
            ExprKind::Name(name) => self.paths.iter().position(|path| is_root(path, name.symbol)),
            ExprKind::System(name) => {
                let key = system_key(name.symbol);
                self.paths.iter().position(|path| is_root(path, key)).or_else(|| {
                    let origin = Origin::System(closure.system_value(interpreter, *name).ok());
                    self.paths.push(Capture { origin, key, span: expr.span });
                    Some(self.paths.len() - 1)
                })
            }
            ExprKind::Field { namespace, name } => {
                let namespace = crate::limits::with_stack(|| self.path(namespace, closure, interpreter))?;
                Some(self.field(namespace, name, expr.span))
            }
            _ => None,
        }
    }

    fn field(&mut self, namespace: usize, name: &Name, span: Span) -> usize {
        let is_same = |path: &Capture| {
            path.key == name.symbol && matches!(path.origin, Origin::Field(of) if of == namespace)
        };
        self.paths.iter().position(is_same).unwrap_or_else(|| {
            self.paths.push(Capture { origin: Origin::Field(namespace), key: name.symbol, span });
            self.paths.len() - 1
        })
    }

    pub(super) fn wording(&self, closure: &Closure) -> &[String] {
        self.wording.get_or_init(|| super::named::wording(closure.syntax()))
    }

    /// What a path holds now.
    pub(in crate::eval) fn read(&self, index: usize, closure: &Closure) -> Option<Value> {
        match &self.paths[index].origin {
            Origin::Outer(variable) => closure.outer_variables()[*variable].get(),
            Origin::System(value) => value.clone(),
            Origin::Field(namespace) => {
                let namespace = crate::limits::with_stack(|| self.read(*namespace, closure))?;
                namespace.downcast::<Namespace>()?.get(self.paths[index].key)
            }
        }
    }
}

fn statements(block: &crate::syntax::tree::Block) -> impl Iterator<Item = &Expr> {
    block.bodies.iter().flat_map(|body| &body.statements).map(|statement| &statement.expr)
}

fn field_name(pattern: &Pattern) -> Option<&Name> {
    match &pattern.kind {
        PatternKind::Name(name) | PatternKind::Alias { field: name, .. } => Some(name),
        _ => None,
    }
}

fn outer_target(target: &Pattern, closure: &Closure) -> Option<Name> {
    let mut pending = vec![target];
    while let Some(pattern) = pending.pop() {
        match pattern.kind {
            PatternKind::Name(name)
                if closure.outer_names().iter().any(|outer| outer.symbol == name.symbol) =>
            {
                return Some(name);
            }
            _ => pending.extend(pattern.children()),
        }
    }
    None
}
