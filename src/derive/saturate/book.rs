//! The laws and recoveries in force, indexed by the function that their patterns start with.

use std::rc::Rc;

use egg::Id;
use rustc_hash::FxHashMap;

use super::classes::Classes;
use crate::derive::scalar::{Scalar, scalar_call};
use crate::rules::rule::{Form, Head, Outcome, Rule};
use crate::rules::term::{Node, Op};
use crate::syntax::glyph::Prim;

/// The outermost operator of a call's function, or of any other node, and the number of children.
type Key = (Op, usize);

pub(super) struct Entry {
    pub(super) rule: Rc<Rule>,
    form: usize,
    /// What the entry is matched by.
    pub(super) pattern: Id,
}

impl Entry {
    pub(super) fn form(&self) -> &Form {
        &self.rule.forms[self.form]
    }

    /// Whether it is a law that takes away a root or a logarithm, and so says that its argument is not negative.
    pub(super) fn narrows(&self) -> bool {
        let form = self.form();
        let is_partial = |id: Id| {
            scalar_call(|id| &form.terms[id], id)
                .is_some_and(|call| matches!(call.function, Scalar::Prim(Prim::Root) | Scalar::Log))
        };
        let mut calls = std::iter::successors(Some(self.pattern), |&id| Some(form.terms[id].as_call()?.x));
        matches!(form.outcome, Outcome::Result(right) if matches!(form.terms[right].op, Op::Var(_)))
            && calls.clone().skip(1).any(is_partial)
            && calls.all(|id| form.terms[id].as_call().is_none_or(|call| call.w.is_none()))
    }
}

#[derive(Default)]
pub(super) struct Shelf {
    pub(super) entries: Vec<Entry>,
    keyed: FxHashMap<Key, Vec<usize>>,
    /// Those whose function is a variable.
    unkeyed: Vec<usize>,
}

#[derive(Default)]
pub(crate) struct Book {
    pub(super) laws: Shelf,
    pub(super) recoveries: Shelf,
    /// The recoveries whose first pattern is any expression.
    pub(super) wholes: Vec<Entry>,
    /// The inverses of expressions of some form, such as `{𝕩+⌊𝕩}⁼`.
    pub(super) spellings: Shelf,
}

fn key<'n>(node: &Node, child: impl Fn(Id) -> &'n Node) -> Key {
    (node.as_call().map_or(&node.op, |call| &child(call.f).op).clone(), node.children.len())
}

impl Shelf {
    fn add(&mut self, entry: Entry) {
        let terms = &entry.form().terms;
        match key(&terms[entry.pattern], |id| &terms[id]) {
            (Op::Var(_), _) => self.unkeyed.push(self.entries.len()),
            key => self.keyed.entry(key).or_default().push(self.entries.len()),
        }
        self.entries.push(entry);
    }

    /// The entries that may match a node, each with its place.
    pub(super) fn about<'b>(
        &'b self,
        classes: &Classes,
        id: Id,
    ) -> impl Iterator<Item = (usize, &'b Entry)> + use<'b> {
        let node = classes.node(id);
        let keyed = self.keyed.get(&key(node, |class| classes.first(class))).map_or(&[][..], Vec::as_slice);
        let unkeyed = if node.op == Op::Call { &self.unkeyed[..] } else { &[] };
        keyed.iter().chain(unkeyed).map(|&index| (index, &self.entries[index]))
    }
}

impl Book {
    pub(crate) fn of<'r>(rules: impl Iterator<Item = &'r Rc<Rule>>) -> Book {
        let mut book = Book::default();
        for rule in rules {
            for (index, form) in rule.forms.iter().enumerate() {
                let entry = |pattern| Entry { rule: Rc::clone(rule), form: index, pattern };
                let is_variable = |id: Id| matches!(form.terms[id].op, Op::Var(_) | Op::Unknown);
                match (&form.head, &form.outcome) {
                    (Head::Law, Outcome::Result(_)) => book.laws.add(entry(form.function)),
                    (Head::Recovery, _) if is_variable(form.function) => {
                        book.wholes.push(entry(form.function))
                    }
                    (Head::Recovery, _) => book.recoveries.add(entry(form.function)),
                    (Head::Undo, Outcome::Result(_)) => {
                        let operand = &form.terms[form.terms[form.function].children[0]];
                        let body = operand.children.first().filter(|_| operand.op == Op::Body);
                        let names_function =
                            |&&id: &&Id| form.terms[id].as_call().is_some_and(|call| !is_variable(call.f));
                        body.filter(names_function).into_iter().for_each(|&id| book.spellings.add(entry(id)));
                    }
                    _ => {}
                }
            }
        }
        book
    }

    /// Rule files of format 1 have no recoveries, and are solved by their own rules alone.
    pub(crate) fn can_solve(&self) -> bool {
        !self.recoveries.entries.is_empty() || !self.wholes.is_empty()
    }
}
