//! What names and braces mean inside a rule.

use std::rc::Rc;

use super::PureSystem;
use super::entry::Format;
use crate::rules::rule::{Definition, Source, TRACK, Tier, Variable, VariableKind};
use crate::rules::term::{Builtin, Op, Preference, Terms};
use crate::rules::translate::{Dialect, Form, Meaning};
use crate::syntax::error::SyntaxError;
use crate::syntax::span::Span;
use crate::syntax::token::{TokenKind, tokenise};
use crate::syntax::tree::{Block, Expr, ExprKind, Name, Role};

/// What a rule can see of its file.
#[derive(Clone, Copy)]
pub(super) struct Surroundings<'a> {
    pub(super) file: u32,
    pub(super) format: Format,
    pub(super) tier: Tier,
    pub(super) text: &'a str,
    pub(super) base: u32,
    pub(super) definitions: &'a [Definition],
    /// The names on the file's left sides.
    pub(super) left_names: &'a [Name],
    pub(super) is_pure: PureSystem,
}

impl<'a> Surroundings<'a> {
    pub(super) fn definition(&self, name: &Name) -> Option<&'a Definition> {
        self.definitions
            .iter()
            .find(|known| known.name.symbol == name.symbol && known.source != Source::Pasted)
    }

    pub(super) fn text_at(&self, span: Span) -> &str {
        &self.text[(span.start - self.base) as usize..(span.end - self.base) as usize]
    }
}

/// The part of a rule being read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    /// New names are variables, and braces hold an expression in the unknown.
    Pattern,
    /// What a fact is given: braces hold an expression in the unknown.
    Question,
    Result,
}

pub(super) struct RuleDialect<'a> {
    pub(super) surroundings: Surroundings<'a>,
    pub(super) part: Part,
    pub(super) variables: Vec<Variable>,
    /// A fault that translation has no word for.
    pub(super) fault: Option<SyntaxError>,
}

impl RuleDialect<'_> {
    fn variable(&mut self, terms: &mut Terms, name: &Name) -> Option<Meaning> {
        let index = self.variables.iter().position(|variable| variable.name.symbol == name.symbol)?;
        let bound = self.variables[index].name;
        if bound.role() != name.role() {
            let message = format!(
                "role mismatch: {} is {} here, but {} was bound as {}",
                name.spelling,
                name.role().describe(),
                bound.spelling,
                bound.role().describe()
            );
            let help =
                "a name's first letter gives its role: upper case for a function, lower case for a value";
            self.fault.get_or_insert(SyntaxError::new(message, name.span).with_help(help));
        }
        Some(Meaning::Term(terms.leaf(Op::Var(index as u32))))
    }

    fn definition(&self, terms: &mut Terms, name: &Name) -> Option<Meaning> {
        let found = self.surroundings.definition(name)?;
        // Laws match a number by its value, which they cannot ask a definition for.
        let op = match found.expression.as_deref().map(|expression| &expression.kind) {
            Some(&ExprKind::Number(number)) if self.part == Part::Pattern => Op::number(number),
            Some(&ExprKind::Prim(prim)) if self.part == Part::Pattern => Op::Prim(prim),
            _ => Op::Defined(found.origin),
        };
        Some(Meaning::Term(terms.leaf(op)))
    }

    fn built_in(&self, terms: &mut Terms, name: &Name) -> Option<Meaning> {
        let is_goal = name.symbol.as_str() == TRACK
            || (self.surroundings.left_names.iter())
                .any(|goal| goal.symbol == name.symbol && goal.role() == Role::Mod1);
        let mut builtin = |builtin| Meaning::Term(terms.leaf(Op::Builtin(builtin)));
        Some(match (name.role(), name.symbol.as_str()) {
            (Role::Function, "open") => builtin(Builtin::Open),
            (Role::Function, "cell") => builtin(Builtin::Cell),
            (Role::Function, "value") => builtin(Builtin::Value),
            (Role::Function, "near") => builtin(Builtin::Near),
            (Role::Function, "blend") => builtin(Builtin::Blend),
            (Role::Function, "forlists") => builtin(Builtin::ForLists),
            (Role::Function, "plainly") => builtin(Builtin::Plainly),
            (Role::Function, "limit") => builtin(Builtin::Edge),
            (Role::Function, "whole") => builtin(Builtin::Whole),
            (Role::Function, "else") => Meaning::Form(Form::Choice(Preference::First)),
            (Role::Function, "greatest") => Meaning::Form(Form::Choice(Preference::Greatest)),
            (Role::Function, "above") => Meaning::Form(Form::Choice(Preference::Above)),
            (Role::Function, "provided") => Meaning::Form(Form::Provided),
            (Role::Function, "at") => Meaning::Form(Form::At),
            (Role::Mod1, "native") => Meaning::Form(Form::Native),
            (Role::Mod2, "through") => Meaning::Form(Form::Through),
            (Role::Mod1, _) if is_goal => Meaning::Form(Form::Goal(name.symbol)),
            _ => return None,
        })
    }
}

impl Dialect for RuleDialect<'_> {
    fn free_name(&mut self, terms: &mut Terms, name: &Name) -> Option<Meaning> {
        if let Some(meaning) = self.variable(terms, name) {
            return Some(meaning);
        }
        let is_format_2 = self.surroundings.format == Format::Two;
        let kind = match name.role() {
            _ if is_format_2 && self.surroundings.definition(name).is_some() => {
                return self.definition(terms, name);
            }
            _ if is_format_2 && name.spelling.as_str() == "Blend" => return self.built_in(terms, name),
            Role::Function if self.part == Part::Pattern => VariableKind::Function,
            Role::Subject if self.part == Part::Pattern => VariableKind::Value,
            _ => return self.definition(terms, name).or_else(|| self.built_in(terms, name)),
        };
        self.variables.push(Variable { name: *name, kind });
        self.variable(terms, name)
    }

    fn system(&mut self, terms: &mut Terms, path: &str, span: Span) -> Option<Meaning> {
        if !(self.surroundings.is_pure)(path) {
            self.fault.get_or_insert(impure(self.surroundings.text_at(span), span));
        }
        Some(Meaning::Term(terms.leaf(Op::System(path.into()))))
    }

    /// A definition that no rule is about is undone as any function is.
    fn undone(&self, operand: &Expr) -> Option<Rc<Expr>> {
        let ExprKind::Name(name) = operand.kind else { return None };
        let has_rule = self.surroundings.left_names.iter().any(|other| other.symbol == name.symbol);
        let definition =
            self.surroundings.definition(&name).filter(|_| !has_rule && self.part == Part::Result)?;
        let is_readable =
            definition.origin.file == self.surroundings.file || definition.source == Source::Exported;
        let calls_itself = definition.mentions.contains(&name.symbol);
        definition
            .expression
            .clone()
            .filter(|_| self.surroundings.format == Format::Two && is_readable && !calls_itself)
    }

    fn is_body(&self, block: &Block) -> bool {
        let holds_unknown = |name: Name| {
            self.variables
                .iter()
                .any(|known| known.kind.may_hold_unknown() && known.name.symbol == name.symbol)
        };
        self.part != Part::Result
            || (tokenise(block.text(), 1).unwrap_or_default().iter())
                .any(|token| matches!(token.kind, TokenKind::Name(name) if holds_unknown(name)))
    }
}

pub(super) fn impure(name: &str, span: Span) -> SyntaxError {
    SyntaxError::new(format!("a rule cannot use {name}: it is no pure system function"), span)
        .with_help("an inverse may not print, read files, run text or draw random numbers")
}
