//! The definitions in rule files, as terms.

use std::rc::Rc;

use egg::Id;
use rustc_hash::FxHashMap;

use super::{Flattener, Frame, NotArithmetic, Result, Value};
use crate::formula::graph::Operation;
use crate::rules::rule::Definition;
use crate::rules::term::{DefinitionId, Level, Levels, Op, Terms};
use crate::rules::translate::{Dialect, Meaning, Translator};
use crate::syntax::parse::parse_program;
use crate::syntax::span::Span;
use crate::syntax::tree::{Name, Role};

/// Stands for `•_while_`, since terms apply only modifiers that are primitives or definitions.
pub(super) const WHILE: DefinitionId = DefinitionId { file: u32::MAX, index: 0, is_function: true };

/// The built-in methods that have a name in ordinary notation. `k ExpSum y` is written `y - W(k*exp(y))`.
const SPECIAL: [(&str, Operation); 6] = [
    ("ExpSum", Operation::LambertW),
    ("ExpSumUpper", Operation::LambertWLower),
    ("LambertW", Operation::LambertW),
    ("LambertWLower", Operation::LambertWLower),
    ("ErfInverse", Operation::ErfInverse),
    ("ErfcInverse", Operation::ErfcInverse),
];

/// The terms of an inverse or of one definition. A definition's operands are its variables.
pub(super) struct Unit {
    pub(super) terms: Terms,
    root: Id,
    levels: Vec<Levels>,
    /// What the source calls each term.
    pub(super) names: FxHashMap<Id, Rc<str>>,
}

impl Unit {
    pub(super) fn of(terms: Terms) -> Unit {
        Unit { levels: terms.levels(), root: terms.root(), terms, names: FxHashMap::default() }
    }

    pub(super) fn mentions(&self, id: Id, level: Level) -> bool {
        self.levels[usize::from(id)] & (1 << level) != 0
    }

    /// Terms keep no names, but they do keep the places of their arguments, where a name may stand.
    fn with_names<'a>(mut self, text_at: impl Fn(Span) -> &'a str) -> Unit {
        for &(id, places) in self.terms.places() {
            let children = &self.terms[id].children;
            let is_item = matches!(self.terms[children[0]].op, Op::Item { .. });
            let named = if is_item { &[id][..] } else { children };
            for (&term, span) in named.iter().zip(places).filter(|(_, span)| !span.is_none()) {
                let text = text_at(span);
                if text.chars().all(|character| character.is_ascii_lowercase()) {
                    self.names.entry(term).or_insert_with(|| text.into());
                }
            }
        }
        self
    }
}

/// The definitions that come before one in its file.
struct Earlier<'a>(&'a [Definition]);

impl Dialect for Earlier<'_> {
    fn free_name(&mut self, terms: &mut Terms, name: &Name) -> Option<Meaning> {
        let definition = self.0.iter().find(|definition| definition.name.symbol == name.symbol)?;
        Some(Meaning::Term(terms.leaf(Op::Defined(definition.origin))))
    }

    fn system(&mut self, terms: &mut Terms, path: &str, _: Span) -> Option<Meaning> {
        Some(Meaning::Term(terms.leaf(if path == "while" {
            Op::Defined(WHILE)
        } else {
            Op::System(path.into())
        })))
    }
}

impl Flattener<'_> {
    fn definition(&self, id: DefinitionId) -> Result<&Definition> {
        (id != WHILE)
            .then(|| &self.rules.definitions(id.file as usize)[id.index as usize])
            .ok_or(NotArithmetic)
    }

    fn translate(&self, id: DefinitionId) -> Option<Unit> {
        let (definition, file) = (self.definition(id).ok()?, &self.rules.files()[id.file as usize]);
        let program = parse_program(file.text_at(definition.span), definition.span.start).ok()?;
        let mut translator =
            Translator::new(Earlier(&self.rules.definitions(id.file as usize)[..id.index as usize]), 0);
        let scope = translator.new_scope(None);
        let mut meaning = translator.meaning(&program.statements.first()?.expr, scope).ok()?;
        if let (Meaning::Block(block), role @ (Role::Mod1 | Role::Mod2)) = (meaning, definition.name.role()) {
            let [f, g] = [0, 1].map(|operand| Meaning::Term(translator.terms.leaf(Op::Var(operand))));
            meaning =
                translator.give_operands(block, f, (role == Role::Mod2).then_some(g), Span::NONE).ok()?;
        }
        let root = translator.term_of(meaning, Span::NONE).ok()?;
        Some(Unit { root, ..Unit::of(translator.terms) }.with_names(|span| file.text_at(span)))
    }

    /// The value of a definition, or the function that it makes of its operands.
    pub(super) fn defined(&mut self, id: DefinitionId, operands: Vec<Value>) -> Result<Value> {
        let id = self.definition(id)?.origin;
        if !self.units.contains_key(&id) {
            self.units.insert(id, Rc::new(self.translate(id).ok_or(NotArithmetic)?));
        }
        let unit = Rc::clone(&self.units[&id]);
        self.evaluate(unit.root, &Frame::new(Rc::clone(&unit), None, None, operands))
    }

    pub(super) fn call_defined(&mut self, id: DefinitionId, w: Option<Value>, x: Value) -> Result<Value> {
        let definition = self.definition(id)?;
        let is_built_in = self.rules.files()[definition.origin.file as usize].is_built_in;
        match SPECIAL.iter().find(|(name, _)| *name == definition.name.spelling.as_str()) {
            Some(&(name, operation)) if self.keeps_names && is_built_in => match w {
                Some(factor) if name.starts_with("ExpSum") => self.pervade(&[factor, x], &|graph, parts| {
                    let exponential = graph.apply(Operation::Exp, &parts[1..]);
                    let product = graph.apply(Operation::Multiply, &[parts[0], exponential]);
                    let root = graph.apply(operation, &[product]);
                    Ok(graph.apply(Operation::Subtract, &[parts[1], root]))
                }),
                _ => self.scalar(operation, &[x]),
            },
            _ => {
                let function = self.defined(id, Vec::new())?;
                self.call(&function, w, x)
            }
        }
    }
}
