//! Lowers a function value to a term, by way of its skeleton, and caches what is derived for each skeleton.

pub(super) mod cache;
pub(super) mod captures;
pub(super) mod named;
pub(super) mod oracle;
pub(super) mod packed;
pub(super) mod skeleton;

use std::rc::Rc;

use egg::Id;
use rustc_hash::FxHashMap;

use self::captures::Origin;
use self::named::NamedBlocks;
use self::skeleton::{Skeleton, Token, captures_of};
use crate::array::Value;
use crate::eval::system::pure_name;
use crate::eval::{Closure, Interpreter};
use crate::rules::term::{Headers, Node, Op, SlotKind, Terms};
use crate::rules::translate::{Meaning, Problem, Translator, Untranslatable};
use crate::syntax::span::Span;
use crate::syntax::tree::BlockKind;

/// Why a function is a slot and not a term.
#[derive(Clone, Debug)]
pub(super) enum Opacity {
    /// Completes "it …".
    Effect(String, Span),
    Untranslatable(Untranslatable),
    Headers,
}

pub(super) struct Lowered {
    pub(super) terms: Terms,
    /// The values that were added to the skeleton.
    pub(super) roots: Vec<Id>,
    pub(super) opaque: FxHashMap<u32, Opacity>,
}

#[derive(Clone)]
struct LoweredPart {
    meaning: Option<Meaning>,
    effect: Option<(String, Span)>,
}

struct Lowering<'a> {
    translator: Translator<NamedBlocks>,
    skeleton: &'a Skeleton,
    stack: Vec<LoweredPart>,
    next_slot: u32,
    opaque: FxHashMap<u32, Opacity>,
}

/// Whether a function that rules name becomes that name, or is looked into like any other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Naming {
    Used,
    Ignored,
}

pub(super) fn lower(skeleton: &Skeleton, naming: Naming, interpreter: &mut Interpreter) -> Lowered {
    let blocks = if naming == Naming::Used { NamedBlocks::of(interpreter) } else { NamedBlocks::default() };
    let translator = Translator::new(blocks, 0);
    let mut lowering =
        Lowering { translator, skeleton, stack: Vec::new(), next_slot: 0, opaque: FxHashMap::default() };
    let mut places = skeleton.places.iter().flatten();
    let mut parts: Vec<LoweredPart> = Vec::with_capacity(skeleton.tokens.len());
    for &token in &skeleton.tokens {
        let mut compound =
            |op: Op, count: usize| lowering.compound(op, count, places.next().copied().unwrap_or_default());
        let part = match token {
            Token::Mod1(modifier) => compound(Op::Mod1(modifier), 1),
            Token::Mod2(modifier) => compound(Op::Mod2(modifier), 2),
            Token::Atop => compound(Op::Atop, 2),
            Token::Fork => compound(Op::Fork, 3),
            Token::List(length) => lowering.compound(Op::List, length as usize, Default::default()),
            Token::Prim(prim) => lowering.leaf(Op::Prim(prim)),
            Token::Bare1(modifier) => lowering.leaf(Op::Bare1(modifier)),
            Token::Bare2(modifier) => lowering.leaf(Op::Bare2(modifier)),
            Token::Again(end) => parts[end as usize].clone(),
            Token::Named(id) => {
                let part = lowering.pop(1).remove(0);
                if naming == Naming::Used { lowering.leaf(Op::Defined(id)) } else { part }
            }
            Token::Unset | Token::Itself => LoweredPart { meaning: None, effect: None },
            _ => lowering.slotted(token, interpreter),
        };
        parts.push(part.clone());
        lowering.stack.push(part);
    }
    let roots = std::mem::take(&mut lowering.stack).iter().map(|part| lowering.term(part)).collect();
    Lowered { terms: lowering.translator.terms, roots, opaque: lowering.opaque }
}

impl Lowering<'_> {
    fn leaf(&mut self, op: Op) -> LoweredPart {
        LoweredPart { meaning: Some(Meaning::Term(self.translator.terms.leaf(op))), effect: None }
    }

    fn term(&mut self, part: &LoweredPart) -> Id {
        match part.meaning {
            Some(Meaning::Term(id)) => id,
            _ => self.translator.terms.leaf(Op::Error("a modifier cannot be called".into())),
        }
    }

    fn pop(&mut self, count: usize) -> Vec<LoweredPart> {
        self.stack.split_off(self.stack.len() - count)
    }

    fn compound(&mut self, op: Op, count: usize, places: [Span; 3]) -> LoweredPart {
        let parts = self.pop(count);
        let children: Vec<Id> = parts.iter().map(|part| self.term(part)).collect();
        let id = self.translator.terms.add_placed(Node::new(op, &children), &places);
        LoweredPart {
            meaning: Some(Meaning::Term(id)),
            effect: parts.into_iter().find_map(|part| part.effect),
        }
    }

    fn slotted(&mut self, token: Token, interpreter: &mut Interpreter) -> LoweredPart {
        let (slot, value) = (self.next_slot, &self.skeleton.slots[self.next_slot as usize]);
        self.next_slot += 1;
        match (token, value.downcast::<Closure>()) {
            (Token::Number, _) => self.leaf(Op::Slot(slot, SlotKind::Number)),
            (Token::Char, _) => self.leaf(Op::Slot(slot, SlotKind::Char)),
            (Token::System(_), _) => {
                let path = pure_name(value).unwrap_or_default().replace(['•', '_'], "");
                self.leaf(Op::System(path.to_ascii_lowercase().into()))
            }
            (Token::Sealed { pure: true }, _) => {
                let problem = Problem::Unsupported("calls itself by way of another");
                self.sealed(slot, Opacity::Untranslatable(Untranslatable { problem, span: Span::NONE }))
            }
            (Token::Sealed { .. }, _) => {
                let name = if let Value::Object(object) = value {
                    object.get().display()
                } else {
                    "a function".to_owned()
                };
                self.sealed(slot, Opacity::Effect(format!("calls {name}"), Span::NONE))
            }
            (Token::Block(_), Some(closure)) => self.block(slot, closure, interpreter),
            (Token::Applied { operands }, _) => self.applied(slot, usize::from(operands)),
            _ => self.leaf(Op::Slot(slot, SlotKind::Data)),
        }
    }

    fn sealed(&mut self, slot: u32, opacity: Opacity) -> LoweredPart {
        let has_header = |swapped, dyadic| {
            Closure::behind(&self.skeleton.slots[slot as usize])
                .is_some_and(|closure| closure.has_undo_header(swapped, dyadic))
        };
        let headers = Headers {
            monadic: has_header(false, false),
            dyadic: has_header(false, true),
            swapped: has_header(true, true),
        };
        let effect =
            if let Opacity::Effect(what, span) = &opacity { Some((what.clone(), *span)) } else { None };
        self.opaque.insert(slot, if headers == Headers::default() { opacity } else { Opacity::Headers });
        let leaf = self.leaf(Op::Slot(slot, SlotKind::Function { pure: effect.is_none(), headers }));
        LoweredPart { effect, ..leaf }
    }

    fn block(&mut self, slot: u32, closure: &Closure, interpreter: &mut Interpreter) -> LoweredPart {
        let captures = captures_of(closure, interpreter);
        let parts = self.pop(captures.paths.len());
        let changes =
            captures.changes.map(|name| (format!("changes the outer variable {}", name.spelling), name.span));
        let calls = || {
            let mut effects = parts
                .iter()
                .zip(&captures.paths)
                .filter_map(|(part, path)| Some((part.effect.clone()?, path.span)));
            effects.next().map(|((what, span), mention)| (what, if span.is_none() { mention } else { span }))
        };
        if let Some((what, span)) = changes.or_else(calls) {
            return self.sealed(slot, Opacity::Effect(what, span));
        }
        let outside = self.translator.new_scope(None);
        let mut namespaces = FxHashMap::default();
        for (index, (path, part)) in captures.paths.iter().zip(&parts).enumerate() {
            let has_fields = captures.paths.iter().zip(&parts).any(|(field, value)| {
                matches!(field.origin, Origin::Field(of) if of == index) && value.meaning.is_some()
            });
            let own = has_fields
                .then(|| *namespaces.entry(index).or_insert_with(|| self.translator.new_scope(None)));
            let scope = if let Origin::Field(of) = path.origin {
                namespaces.get(&of).copied()
            } else {
                Some(outside)
            };
            if let (Some(scope), Some(meaning)) = (scope, own.map(Meaning::Namespace).or(part.meaning)) {
                self.translator.define(scope, path.key, meaning);
            }
        }
        let syntax = closure.syntax();
        let meaning = self.translator.block(Rc::clone(syntax), outside).and_then(|meaning| {
            for (index, path) in captures.paths.iter().enumerate() {
                let is_outer = matches!(path.origin, Origin::Outer(_));
                if is_outer
                    && captures.read(index, closure).as_ref() == Some(&self.skeleton.slots[slot as usize])
                {
                    self.translator.define(outside, path.key, meaning);
                }
            }
            match syntax.kind {
                BlockKind::Function => self.translator.term_of(meaning, syntax.span).map(Meaning::Term),
                _ => Ok(meaning),
            }
        });
        self.translated(slot, meaning)
    }

    fn translated(&mut self, slot: u32, meaning: Result<Meaning, Untranslatable>) -> LoweredPart {
        match meaning {
            Ok(meaning) => LoweredPart { meaning: Some(meaning), effect: None },
            Err(failure) => self.sealed(slot, Opacity::Untranslatable(failure)),
        }
    }

    fn applied(&mut self, slot: u32, operands: usize) -> LoweredPart {
        let parts = self.pop(operands + 1);
        if let Some((what, span)) = parts.iter().find_map(|part| part.effect.clone()) {
            return self.sealed(slot, Opacity::Effect(what, span));
        }
        let [f, g] = [0, 2].map(|index| parts.get(index).and_then(|part| part.meaning));
        let meaning = match (parts[1].meaning, f) {
            (Some(Meaning::Block(closure)), Some(f)) => {
                (self.translator.give_operands(closure, f, g, Span::NONE))
                    .and_then(|meaning| self.translator.term_of(meaning, Span::NONE))
                    .map(Meaning::Term)
            }
            (Some(Meaning::Term(id)), _) if matches!(self.translator.terms[id].op, Op::System(_)) => {
                let operands: Vec<Id> = parts.iter().step_by(2).map(|part| self.term(part)).collect();
                Ok(Meaning::Term(self.translator.system_applied(id, &operands)))
            }
            // The modifier is sealed, for a reason that was noted when it was met.
            (Some(Meaning::Term(id)), _) => match self.translator.terms[id].op {
                Op::Slot(modifier, _) if self.opaque.contains_key(&modifier) => {
                    return self.sealed(slot, self.opaque[&modifier].clone());
                }
                _ => return self.sealed(slot, Opacity::Headers),
            },
            _ => return self.sealed(slot, Opacity::Headers),
        };
        self.translated(slot, meaning)
    }
}
