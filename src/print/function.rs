//! Modifiers and trains, and lambdas that read better as tacit functions.

use egg::Id;

use super::Printer;
use super::phrase::{Class, Phrase};
use crate::derive::scalar::is_scalar;
use crate::derive::valence;
use crate::limits::with_stack;
use crate::rules::term::{Call, Level, Op, Side};
use crate::syntax::glyph::{Mod1, Mod2};
use crate::syntax::tree::Role;

pub(super) fn class_of_name(name: &str) -> Class {
    match Role::of_spelling(name) {
        Role::Subject | Role::Nothing => Class::Atom,
        Role::Function => Class::Function,
        Role::Mod1 | Role::Mod2 => Class::Modifier,
    }
}

impl Printer<'_> {
    pub(super) fn function(&mut self, id: Id, dyadic: Option<bool>) -> Phrase {
        let node = &self.terms[id];
        let called = dyadic.map(|dyadic| valence::operands(node, dyadic)).unwrap_or_default();
        let part = |this: &mut Self, index: usize| {
            let dyadic = called.iter().find(|&&(operand, _)| operand == index).map(|&(_, dyadic)| dyadic);
            this.term(node.children[index], dyadic)
        };
        match &node.op {
            Op::Prim(prim) => Phrase::function(prim.glyph()),
            Op::Item { index, .. } => Phrase::new(format!("{index}⊸⊑"), Class::Derived),
            &Op::Lambda(level) => {
                self.section(node.children[0], level, dyadic).unwrap_or_else(|| self.block(id))
            }
            Op::Body => self.block(id),
            Op::Recursive => self.block(node.children[0]),
            Op::Itself => self.itself(id),
            Op::Atop | Op::Fork => {
                Phrase::train((0..node.children.len()).map(|index| part(self, index)).collect())
            }
            Op::Dynamic => part(self, 0).into_function(),
            // Only where it is the whole answer would `⁼` look as if nothing had been derived.
            Op::Native if self.whole_call != Some(id) => part(self, 0).modified("⁼"),
            Op::Native => part(self, 0).modified("_native"),
            Op::Goal(name) => self.term(node.children[0], dyadic).modified(&format!("_{name}")),
            Op::Mod1(Mod1::Undo) => self.term(node.children[0], dyadic).modified("⁼"),
            Op::Mod1(modifier) => part(self, 0).modified(&modifier.glyph().to_string()),
            Op::Mod2(Mod2::Valences) if dyadic.is_some() && self.is_block(id) => {
                part(self, usize::from(dyadic == Some(true)))
            }
            Op::Mod2(Mod2::Under) => {
                self.term(node.children[0], dyadic).combined("⌾", self.term(node.children[1], Some(false)))
            }
            &Op::Mod2(modifier) => {
                let [left, right] = [0, 1].map(|index| match self.plain_constant(id, index) {
                    Some(constant) => self.value(constant),
                    None => part(self, index),
                });
                left.combined(&modifier.glyph().to_string(), right)
            }
            Op::Through => {
                let selection = match self.terms[node.children[1]].op {
                    Op::Lambda(level) => self.tacit(self.terms[node.children[1]].children[0], level),
                    _ => None,
                };
                let selection = selection.unwrap_or_else(|| self.term(node.children[1], Some(false)));
                part(self, 0).combined("⌾", selection)
            }
            _ => {
                let (modifier, operand) = (part(self, 0).text, part(self, 1));
                if node.children.len() == 2 {
                    operand.modified(&modifier)
                } else {
                    operand.combined(&modifier, part(self, 2))
                }
            }
        }
    }

    /// Whether the two valences are those of one block.
    fn is_block(&self, valences: Id) -> bool {
        self.terms[valences].children.iter().all(|&child| matches!(self.terms[child].op, Op::Lambda(_)))
    }

    /// The value of an operand `k˙`, where it must be data and so needs no `˙`.
    fn plain_constant(&self, derived: Id, index: usize) -> Option<Id> {
        let node = &self.terms[derived];
        let operand = &self.terms[node.children[index]];
        let is_data = match node.op {
            Op::Mod2(Mod2::Repeat | Mod2::Rank | Mod2::Depth) => index == 1,
            Op::Mod2(Mod2::Choose) => index == 0,
            Op::Mod2(Mod2::Before | Mod2::After) => {
                self.is_note || self.takes_numbers(node.children[1 - index])
            }
            _ => false,
        };
        (is_data && operand.op == Op::Mod1(Mod1::Constant))
            .then(|| operand.children[0])
            .filter(|&k| !self.terms[k].op.is_function())
    }

    fn takes_numbers(&self, function: Id) -> bool {
        matches!(self.terms[function].op, Op::Prim(prim) if is_scalar(prim, true))
    }

    /// A constant as a tine or an operand.
    fn constant(&mut self, id: Id, is_data: bool) -> Phrase {
        let phrase = self.value(id);
        let is_literal =
            self.levels[usize::from(id)] == 0 && phrase.is_subject() && !phrase.text.starts_with('⊑');
        if is_data || is_literal { phrase } else { phrase.modified("˙") }
    }

    /// `k⊸F` or `F⟜k` for a lambda that is no more than that.
    fn section(&mut self, body: Id, level: Level, dyadic: Option<bool>) -> Option<Phrase> {
        let Call { f, w, x } =
            self.terms[body].as_call().filter(|call| !self.mentions(call.f, level) && !self.is_note)?;
        let is_argument = |id: Id| self.terms[id].op == Op::Arg(level, Side::Right);
        // An operand is computed even if it is never called, so it must be too simple to fail.
        let is_simple = |id: Id| !self.mentions(id, level) && self.terms[id].children.is_empty();
        let (w, is_data) = (w?, self.takes_numbers(f));
        if is_argument(x) && is_simple(w) {
            return Some(self.constant(w, is_data).combined("⊸", self.term(f, Some(true))));
        }
        (is_argument(w) && is_simple(x) && dyadic == Some(false))
            .then(|| self.term(f, Some(true)).combined("⟜", self.constant(x, is_data)))
    }

    /// A selection as a tacit function, since other implementations cannot see into a block under `⌾`.
    fn tacit(&mut self, body: Id, level: Level) -> Option<Phrase> {
        let node = &self.terms[body];
        self.room = self.room.checked_sub(1)?;
        let is_argument = |id: Id| self.terms[id].op == Op::Arg(level, Side::Right);
        let (is_whole, call) = (is_argument(body), node.as_call().map(|call| (call, is_argument(call.x))));
        let tine = |this: &mut Self, id: Id| with_stack(|| this.tacit(id, level));
        match (call, &node.op, &node.children[..]) {
            _ if !self.mentions(body, level) => Some(self.constant(body, true)),
            _ if is_whole => Some(Phrase::function("⊢")),
            (Some((Call { f, w, x }, is_direct)), ..) if !self.mentions(f, level) => {
                let function = self.selection(f, w.is_some());
                Some(match w {
                    None if is_direct => function,
                    None => Phrase::train(vec![function, tine(self, x)?]),
                    Some(w) if is_direct => tine(self, w)?.combined("⊸", function),
                    Some(w) => Phrase::train(vec![tine(self, w)?, function, tine(self, x)?]),
                })
            }
            (_, Op::List, &[only]) => Some(Phrase::train(vec![Phrase::function("⋈"), tine(self, only)?])),
            (_, Op::List, [first, second, rest @ ..]) => {
                let pair =
                    Phrase::train(vec![tine(self, *first)?, Phrase::function("⋈"), tine(self, *second)?]);
                let append = || Phrase::new("∾⟜<", Class::Derived);
                rest.iter().try_fold(pair, |list, &item| {
                    Some(Phrase::train(vec![list, append(), tine(self, item)?]))
                })
            }
            _ => None,
        }
    }

    /// A function inside a selection, with its operand tacit too.
    fn selection(&mut self, f: Id, dyadic: bool) -> Phrase {
        let node = &self.terms[f];
        let operand = match node
            .children
            .first()
            .map(|&operand| (&self.terms[operand].op, &self.terms[operand].children))
        {
            Some((&Op::Lambda(level), body)) if !dyadic => self.tacit(body[0], level),
            _ => None,
        };
        match (operand, &node.op) {
            (Some(operand), Op::Mod1(modifier @ (Mod1::Each | Mod1::Table | Mod1::Cells))) => {
                operand.modified(&modifier.glyph().to_string())
            }
            (Some(operand), Op::Mod2(modifier @ (Mod2::Rank | Mod2::Depth | Mod2::Repeat))) => {
                let amount = self.plain_constant(f, 1).unwrap_or(node.children[1]);
                operand.combined(&modifier.glyph().to_string(), self.value(amount))
            }
            _ => self.term(f, Some(dyadic)),
        }
    }
}
