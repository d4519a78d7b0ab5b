//! What names and braces mean inside a rule.

use super::PureSystem;
use super::entry::Format;
use crate::rules::rule::{Definition, TRACK, Variable, VariableKind};
use crate::rules::term::{Builtin, Op, Preference, Terms};
use crate::rules::translate::{Dialect, Form, Meaning};
use crate::syntax::error::SyntaxError;
use crate::syntax::span::Span;
use crate::syntax::token::{TokenKind, tokenise};
use crate::syntax::tree::{Block, Name, Role};

/// What a rule can see of its file.
#[derive(Clone, Copy)]
pub(super) struct Surroundings<'a> {
    pub(super) file: u32,
    pub(super) format: Format,
    pub(super) text: &'a str,
    pub(super) base: u32,
    pub(super) definitions: &'a [Definition],
    /// The modifier names on the file's left sides.
    pub(super) goals: &'a [Name],
    pub(super) is_pure: PureSystem,
}

impl Surroundings<'_> {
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
        let found = self.surroundings.definitions.iter().find(|known| known.name.symbol == name.symbol)?;
        Some(Meaning::Term(terms.leaf(Op::Defined(found.origin))))
    }

    fn built_in(&self, terms: &mut Terms, name: &Name) -> Option<Meaning> {
        let is_goal = name.symbol.as_str() == TRACK
            || self.surroundings.goals.iter().any(|goal| goal.symbol == name.symbol);
        let mut builtin = |builtin| Meaning::Term(terms.leaf(Op::Builtin(builtin)));
        Some(match (name.role(), name.symbol.as_str()) {
            (Role::Function, "open") => builtin(Builtin::Open),
            (Role::Function, "cell") => builtin(Builtin::Cell),
            (Role::Function, "value") => builtin(Builtin::Value),
            (Role::Function, "near") => builtin(Builtin::Near),
            (Role::Function, "blend") => builtin(Builtin::Blend),
            (Role::Function, "forlists") => builtin(Builtin::ForLists),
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
        let is_word = self.surroundings.format == Format::Two && name.spelling.as_str() == "Blend";
        let kind = match name.role() {
            _ if is_word => return self.built_in(terms, name),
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
