//! Which variable each name refers to.

use rustc_hash::FxHashMap;
use symbol_table::GlobalSymbol;

use crate::eval::code::{FIRST_INPUT, Place, SECOND_INPUT};
use crate::eval::namespace::nearest;
use crate::eval::{Scope, Variable};
use crate::limits::with_stack;
use crate::syntax::error::{Result, SyntaxError};
use crate::syntax::lookalike::advice_for_name;
use crate::syntax::tree::{Arrow, Body, Expr, ExprKind, Name, Pattern, PatternKind, Special};

/// The scopes around the code being compiled.
pub(super) struct Scopes<'a> {
    /// The program, then each block inside it.
    levels: Vec<Level>,
    /// If given, the program's variables live here instead of in its frame.
    lasting: Option<&'a mut Scope>,
}

/// A block, and the body of it that is being compiled.
#[derive(Default)]
struct Level {
    takes_arguments: bool,
    /// The outer variables that the block uses, and where the level above has them.
    captures: Vec<(Name, Place)>,
    capture_index: FxHashMap<GlobalSymbol, usize>,
    body: Locals,
}

/// The variables of one body. Each starts as a slot; `ownership` moves the shared ones.
#[derive(Default)]
pub(super) struct Locals {
    by_name: FxHashMap<GlobalSymbol, Local>,
    /// For each slot, whether an inner block or a namespace refers to it.
    pub(super) shared: Vec<bool>,
    /// The special names that need a slot of their own.
    pub(super) specials: Vec<(Special, usize)>,
    pub(super) is_changed_within: bool,
    exports: Vec<Name>,
}

struct Local {
    slot: usize,
    state: Standing,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    /// The definition comes later, so only inner blocks see it yet.
    Ahead,
    Defined,
    /// It names an immediate block, and cannot be used.
    Label,
}

impl Locals {
    fn new_slot(&mut self) -> usize {
        self.shared.push(false);
        self.shared.len() - 1
    }

    fn declare(&mut self, name: Name) {
        if !self.by_name.contains_key(&name.symbol) {
            let slot = self.new_slot();
            self.by_name.insert(name.symbol, Local { slot, state: Standing::Ahead });
        }
    }

    fn declare_pattern(&mut self, pattern: &Pattern) {
        names_in(pattern).into_iter().for_each(|name| self.declare(name));
    }

    fn declare_within(&mut self, expr: &Expr) {
        with_stack(|| expr.children().into_iter().for_each(|child| self.declare_within(child)));
        if let ExprKind::Assign { target, arrow: Arrow::Define | Arrow::Export, .. } = &expr.kind {
            self.declare_pattern(target);
        }
    }
}

/// The variables that a pattern names, from left to right.
pub(super) fn names_in(pattern: &Pattern) -> Vec<Name> {
    let mut names = Vec::new();
    let mut pending = vec![pattern];
    while let Some(pattern) = pending.pop() {
        match pattern.kind {
            PatternKind::Name(name) => names.push(name),
            _ => pending.extend(pattern.children().iter().rev()),
        }
    }
    names
}

impl<'a> Scopes<'a> {
    pub(super) fn new(lasting: Option<&'a mut Scope>) -> Scopes<'a> {
        Scopes { levels: vec![Level::default()], lasting }
    }

    fn innermost(&mut self) -> &mut Level {
        self.levels.last_mut().expect("the program's level is never left")
    }

    pub(super) fn enter_block(&mut self, takes_arguments: bool) {
        self.levels.push(Level { takes_arguments, ..Level::default() });
    }

    /// Gives the outer variables that the block uses.
    pub(super) fn leave_block(&mut self) -> Vec<(Name, Place)> {
        self.levels.pop().map(|level| level.captures).unwrap_or_default()
    }

    /// Gives the lasting variables that the program uses, making those that are new.
    pub(super) fn finish(mut self) -> Vec<Variable> {
        let captures = self.leave_block();
        let Some(scope) = self.lasting else { return Vec::new() };
        captures.iter().map(|(name, _)| scope.variables.entry(name.symbol).or_default().clone()).collect()
    }

    /// Finds the body's definitions first, because its inner blocks see them all.
    pub(super) fn enter_body(&mut self, body: &Body) {
        let mut locals = Locals { shared: vec![false; 2], ..Locals::default() };
        if let Some(header) = &body.header {
            header.label.into_iter().for_each(|label| locals.declare(label));
            for input in [&header.w, &header.f, &header.g, &header.x].into_iter().flatten() {
                locals.declare_pattern(input);
            }
        }
        body.statements.iter().for_each(|statement| locals.declare_within(&statement.expr));
        self.innermost().body = locals;
    }

    pub(super) fn leave_body(&mut self) -> Locals {
        std::mem::take(&mut self.innermost().body)
    }

    pub(super) fn special(&mut self, special: Special) -> usize {
        let level = self.innermost();
        match (special, level.takes_arguments) {
            (Special::X, _) | (Special::F, false) => return FIRST_INPUT,
            (Special::W, _) | (Special::G, false) => return SECOND_INPUT,
            _ => {}
        }
        if let Some(&(_, slot)) = level.body.specials.iter().find(|(known, _)| *known == special) {
            return slot;
        }
        let slot = level.body.new_slot();
        level.body.specials.push((special, slot));
        slot
    }

    pub(super) fn define(&mut self, name: Name) -> Result<Place> {
        let is_kept = |scope: &Scope| scope.strict && scope.variables.contains_key(&name.symbol);
        let defined_earlier = self.levels.len() == 1 && self.lasting.as_deref().is_some_and(is_kept);
        match self.innermost().body.by_name.get_mut(&name.symbol) {
            Some(local) if local.state == Standing::Ahead && !defined_earlier => {
                local.state = Standing::Defined
            }
            _ => {
                return Err(SyntaxError::new(format!("{} is already defined", name.spelling), name.span)
                    .with_help("use ↩ to change a variable; case and underscores do not make a new name"));
            }
        }
        self.resolve(name)
    }

    pub(super) fn define_subject_label(&mut self, name: Name) {
        if let Some(local) = self.innermost().body.by_name.get_mut(&name.symbol) {
            local.state = Standing::Label;
        }
    }

    pub(super) fn resolve(&mut self, name: Name) -> Result<Place> {
        let innermost = self.levels.len() - 1;
        let (depth, mut place) = self.find(name)?;
        if let Place::Slot(slot) = place {
            self.levels[depth].body.shared[slot] |= depth < innermost;
        }
        for level in &mut self.levels[depth + 1..] {
            place = level.capture(name, place);
        }
        Ok(place)
    }

    /// Resolves the target of `↩`.
    pub(super) fn change(&mut self, name: Name) -> Result<Place> {
        let place = self.resolve(name)?;
        let mut outer_bodies = self.levels.iter_mut().rev().skip(1).map(|level| &mut level.body);
        if let Place::Outer(_) = place
            && let Some(owner) = outer_bodies.find(|body| body.by_name.contains_key(&name.symbol))
        {
            owner.is_changed_within = true;
        }
        Ok(place)
    }

    /// The innermost level that knows the name, and where it has the variable.
    fn find(&mut self, name: Name) -> Result<(usize, Place)> {
        let innermost = self.levels.len() - 1;
        for (depth, level) in self.levels.iter_mut().enumerate().rev() {
            let local = level.body.by_name.get(&name.symbol);
            let local = local.filter(|local| local.state != Standing::Ahead || depth < innermost);
            if let Some(Local { state: Standing::Label, .. }) = local {
                let message = format!("{} labels a block that has no value until it ends", name.spelling);
                return Err(SyntaxError::new(message, name.span));
            }
            if depth == 0
                && let Some(scope) = &self.lasting
                && (local.is_some() || scope.variables.contains_key(&name.symbol))
            {
                return Ok((0, level.capture(name, Place::Outer(0))));
            }
            if let Some(local) = local {
                return Ok((depth, Place::Slot(local.slot)));
            }
            if let Some(&index) = level.capture_index.get(&name.symbol) {
                return Ok((depth, Place::Outer(index)));
            }
        }
        Err(self.undefined(name))
    }

    fn undefined(&mut self, name: Name) -> SyntaxError {
        if self.innermost().body.by_name.contains_key(&name.symbol) {
            return SyntaxError::new(format!("{} is used before its definition", name.spelling), name.span);
        }
        let lasting = self.lasting.iter().flat_map(|scope| scope.variables.keys());
        let known = self.levels.iter().flat_map(|level| level.body.by_name.keys()).chain(lasting);
        let help = advice_for_name(name.spelling.as_str()).map(String::from).or_else(|| {
            nearest(name.symbol.as_str(), known.map(|name| name.as_str()))
                .map(|name| format!("did you mean {name}?"))
        });
        SyntaxError { message: format!("{} is not defined", name.spelling), span: name.span, help }
    }

    pub(super) fn export(&mut self, name: Name) {
        self.innermost().body.exports.push(name);
    }

    /// The fields of the body's namespace, in order of definition.
    pub(super) fn exports(&mut self) -> Result<Vec<(GlobalSymbol, Place)>> {
        let mut fields = Vec::new();
        for name in std::mem::take(&mut self.innermost().body.exports) {
            let body = &mut self.innermost().body;
            let Some(&Local { slot, .. }) = body.by_name.get(&name.symbol) else {
                let message =
                    format!("{} cannot be exported, as it is not defined in this scope", name.spelling);
                return Err(SyntaxError::new(message, name.span));
            };
            body.shared[slot] = true;
            fields.push((slot, name.symbol, self.resolve(name)?));
        }
        fields.sort_by_key(|&(slot, ..)| slot);
        fields.dedup_by_key(|&mut (slot, ..)| slot);
        Ok(fields.into_iter().map(|(_, name, place)| (name, place)).collect())
    }
}

impl Level {
    fn capture(&mut self, name: Name, place_above: Place) -> Place {
        Place::Outer(*self.capture_index.entry(name.symbol).or_insert_with(|| {
            self.captures.push((name, place_above));
            self.captures.len() - 1
        }))
    }
}
