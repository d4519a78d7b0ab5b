//! Names, and what assignment does to them.

use egg::Id;
use symbol_table::GlobalSymbol;

use super::block::Preliminary;
use super::{Argument, Dialect, Form, Problem, Translation, Translator, Untranslatable, unsupported};
use crate::rules::term::{Call, Op};
use crate::syntax::glyph::{Mod1, Prim};
use crate::syntax::span::Span;
use crate::syntax::tree::{Arrow, Expr, ExprKind, Name, Pattern, PatternKind, Special};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ScopeId(usize);

/// What a name or an expression stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    Term(Id),
    Nothing,
    /// A block stays a tree until it is used, so that it sees the variables as they are then.
    Block(usize),
    Namespace(ScopeId),
    Form(Form),
}

#[derive(Default)]
pub(super) struct Scope {
    parent: Option<ScopeId>,
    variables: Vec<Variable>,
    specials: [Option<Meaning>; 6],
}

#[derive(Clone)]
pub(super) struct Variable {
    pub(super) symbol: GlobalSymbol,
    pub(super) meaning: Meaning,
    /// The one scope that may change it: its own, or that of the turn of a loop that carries it.
    owner: ScopeId,
    /// A lambda has copied the value, and would miss a change.
    captured: bool,
}

impl Variable {
    pub(super) fn new(symbol: GlobalSymbol, meaning: Meaning, owner: ScopeId) -> Variable {
        Variable { symbol, meaning, owner, captured: false }
    }
}

/// A variable's scope, and its index there.
pub(super) type Place = (ScopeId, usize);

/// The key under which a scope holds a system name.
pub(crate) fn system_key(name: GlobalSymbol) -> GlobalSymbol {
    GlobalSymbol::from(format!("•{name}"))
}

/// How a pattern treats the names in it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Binding {
    Define,
    Change,
    /// As `Define`, but a mismatch tries the next body.
    Header,
}

impl<D: Dialect> Translator<D> {
    pub(crate) fn new_scope(&mut self, parent: Option<ScopeId>) -> ScopeId {
        self.scopes.push(Scope { parent, ..Scope::default() });
        ScopeId(self.scopes.len() - 1)
    }

    pub(crate) fn define(&mut self, scope: ScopeId, symbol: GlobalSymbol, meaning: Meaning) {
        self.scopes[scope.0].variables.push(Variable::new(symbol, meaning, scope));
    }

    pub(crate) fn set_special(&mut self, scope: ScopeId, special: Special, meaning: Meaning) {
        self.scopes[scope.0].specials[special as usize] = Some(meaning);
    }

    pub(super) fn place_of(&self, symbol: GlobalSymbol, scope: ScopeId) -> Option<Place> {
        std::iter::successors(Some(scope), |scope| self.scopes[scope.0].parent).find_map(|scope| {
            Some((
                scope,
                self.scopes[scope.0].variables.iter().rposition(|variable| variable.symbol == symbol)?,
            ))
        })
    }

    pub(super) fn variable(&mut self, (scope, index): Place) -> &mut Variable {
        &mut self.scopes[scope.0].variables[index]
    }

    pub(crate) fn lookup(&mut self, symbol: GlobalSymbol, scope: ScopeId) -> Option<Meaning> {
        let (lambda_scopes, place) = (self.lambda_scopes, self.place_of(symbol, scope)?);
        let variable = self.variable(place);
        variable.captured |= variable.owner.0 < lambda_scopes;
        Some(variable.meaning)
    }

    pub(super) fn read(&mut self, name: &Name, scope: ScopeId) -> Translation<Meaning> {
        self.lookup(name.symbol, scope)
            .or_else(|| self.dialect.free_name(&mut self.terms, name))
            .ok_or_else(|| unbound(name.spelling.as_str(), name.span))
    }

    pub(super) fn read_special(
        &mut self,
        special: Special,
        scope: ScopeId,
        span: Span,
    ) -> Translation<Meaning> {
        match self.scopes[scope.0].specials[special as usize] {
            Some(meaning) => Ok(meaning),
            None => unsupported("uses a special name that has no value here", span),
        }
    }

    /// Reads a system name or a field.
    pub(super) fn read_path(&mut self, expr: &Expr, scope: ScopeId) -> Translation<Meaning> {
        if let Some(path) = system_path(expr)
            && let Some(meaning) = self.dialect.system(&mut self.terms, &path, expr.span)
        {
            return Ok(meaning);
        }
        match &expr.kind {
            ExprKind::System(name) => self
                .lookup(system_key(name.symbol), scope)
                .ok_or_else(|| unbound(&format!("•{}", name.spelling), name.span)),
            ExprKind::Field { namespace, name } => {
                let namespace = self.meaning(namespace, scope)?;
                self.field(namespace, name)
            }
            _ => self.meaning(expr, scope),
        }
    }

    fn field(&mut self, namespace: Meaning, name: &Name) -> Translation<Meaning> {
        match namespace {
            Meaning::Namespace(fields) => {
                self.lookup(name.symbol, fields).ok_or_else(|| unbound(name.spelling.as_str(), name.span))
            }
            _ => unsupported("reads a field of a namespace that is only known when it runs", name.span),
        }
    }

    pub(super) fn assign(
        &mut self,
        target: &Pattern,
        arrow: Arrow,
        value: &Expr,
        scope: ScopeId,
    ) -> Translation<Meaning> {
        let binding = match arrow {
            Arrow::Define => Binding::Define,
            Arrow::Change => Binding::Change,
            Arrow::Export => return unsupported("makes a namespace", target.span),
        };
        let meaning = self.meaning(value, scope)?;
        self.bind(target, meaning, binding, scope)?;
        Ok(meaning)
    }

    /// `target F↩ x`
    pub(super) fn update(
        &mut self,
        target: &Pattern,
        f: &Expr,
        x: Option<&Expr>,
        scope: ScopeId,
    ) -> Translation<Meaning> {
        let right = x.map(|x| Ok((self.meaning(x, scope)?, x.span))).transpose()?;
        let old = self.read_target(target, scope)?;
        let new = match right {
            Some(_) => self.call(Some(Argument::Known(old, target.span)), f, right, scope)?,
            None => self.call(None, f, Some((old, target.span)), scope)?,
        };
        self.bind(target, new, Binding::Change, scope)?;
        Ok(new)
    }

    fn read_target(&mut self, target: &Pattern, scope: ScopeId) -> Translation<Meaning> {
        match &target.kind {
            PatternKind::Name(name) => self.read(name, scope),
            PatternKind::Special(special) => self.read_special(*special, scope, target.span),
            PatternKind::List(items) => {
                let mut terms = Vec::new();
                for item in items {
                    let meaning = self.read_target(item, scope)?;
                    terms.push(self.term_of(meaning, item.span)?);
                }
                Ok(Meaning::Term(self.terms.add(Op::List, &terms)))
            }
            _ => unsupported("updates an array pattern", target.span),
        }
    }

    pub(super) fn bind(
        &mut self,
        target: &Pattern,
        meaning: Meaning,
        binding: Binding,
        scope: ScopeId,
    ) -> Translation<()> {
        match (&target.kind, meaning) {
            (PatternKind::Skip, _) => {}
            (PatternKind::Special(special), _) => self.set_special(scope, *special, meaning),
            (_, Meaning::Nothing) => {
                return Err(Untranslatable { problem: Problem::MissingLeft, span: target.span });
            }
            (PatternKind::Name(name), _) if binding == Binding::Change => {
                self.change(name, meaning, scope)?
            }
            (PatternKind::Name(name), _) => self.define(scope, name.symbol, meaning),
            (PatternKind::Literal(literal), _) => {
                let (literal, value) = (self.term(literal, scope)?, self.term_of(meaning, target.span)?);
                let matches = self.terms.call(Prim::Match, Some(literal), value);
                self.steps.push(Preliminary::Predicate(matches));
            }
            (PatternKind::List(items), Meaning::Namespace(_)) => {
                for item in items {
                    let (target, name) = match &item.kind {
                        PatternKind::Alias { target, field } => (&**target, field),
                        PatternKind::Name(name) => (item, name),
                        _ => return unsupported("takes a namespace apart without field names", item.span),
                    };
                    let field = self.field(meaning, name)?;
                    self.bind(target, field, binding, scope)?;
                }
            }
            (PatternKind::List(items), _) => {
                let list = self.term_of(meaning, target.span)?;
                self.bind_items(items, list, binding, scope)?;
            }
            (PatternKind::Array(items), _) => {
                let array = self.term_of(meaning, target.span)?;
                let enclose = self.terms.leaf(Op::Prim(Prim::Less));
                let f = self.terms.add(Op::Mod1(Mod1::Cells), &[enclose]);
                let cells = self.terms.push(Call { f, w: None, x: array }.node());
                self.bind_items(items, cells, binding, scope)?;
            }
            (PatternKind::Alias { field, .. }, _) => self.field(Meaning::Nothing, field).map(drop)?,
        }
        if let Meaning::Term(id) = meaning {
            self.steps.push(Preliminary::Computed(id));
        }
        Ok(())
    }

    fn bind_items(
        &mut self,
        items: &[Pattern],
        list: Id,
        binding: Binding,
        scope: ScopeId,
    ) -> Translation<()> {
        let length = items.len() as u32;
        let count = self.terms.leaf(Op::number(f64::from(length)));
        let (wanted, shape) = (self.terms.add(Op::List, &[count]), self.terms.call(Prim::Shape, None, list));
        let fits = self.terms.call(Prim::Match, Some(wanted), shape);
        let is_known = self.terms[list].op == Op::List && self.terms[list].children.len() == items.len();
        match binding {
            _ if is_known => {}
            Binding::Header => self.steps.push(Preliminary::Fits { condition: fits, list }),
            _ if length == 0 => self.assert(fits, None),
            _ => self.steps.push(Preliminary::Apart { list, fits }),
        }
        for (index, item) in (0..).zip(items) {
            let value = if is_known {
                self.terms[list].children[index as usize]
            } else {
                let f = self.terms.leaf(Op::Item { index, length });
                self.terms.add_placed(Call { f, w: None, x: list }.node(), &[item.span])
            };
            self.bind(item, Meaning::Term(value), binding, scope)?;
        }
        Ok(())
    }

    pub(super) fn change(&mut self, name: &Name, meaning: Meaning, scope: ScopeId) -> Translation<()> {
        let variable = self.place_of(name.symbol, scope).map(|place| self.variable(place));
        match variable.filter(|variable| variable.owner == scope) {
            Some(variable) if variable.captured => {
                unsupported("changes a variable that an inner function has captured", name.span)
            }
            Some(variable) => {
                variable.meaning = meaning;
                Ok(())
            }
            None => unsupported("changes a variable from an inner block", name.span),
        }
    }
}

fn unbound(name: &str, span: Span) -> Untranslatable {
    Untranslatable { problem: Problem::Unbound(name.to_owned()), span }
}

fn system_path(expr: &Expr) -> Option<String> {
    match &expr.kind {
        ExprKind::System(name) => Some(name.symbol.to_string()),
        ExprKind::Field { namespace, name } if matches!(namespace.kind, ExprKind::System(_)) => {
            Some(format!("{}.{}", system_path(namespace)?, name.symbol))
        }
        _ => None,
    }
}
