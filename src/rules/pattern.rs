//! A rule's left side as an egg pattern.

use std::cell::OnceCell;

use egg::{ENodeOrVar, Id, Language, Pattern, PatternAst, Var};
use rustc_hash::FxHashMap;

use super::term::{Node, Op, Side, Terms};
use crate::syntax::glyph::Mod1;

/// Compiled when first used, since a run tries few of its rules.
#[derive(Clone, Debug)]
pub(crate) struct Matcher {
    pub(crate) root: Id,
    compiled: OnceCell<Compiled>,
}

#[derive(Clone, Debug)]
pub(crate) struct Compiled {
    pub(crate) pattern: Pattern<Node>,
    /// What each numbered variable of the pattern stands for.
    pub(crate) holes: Vec<Hole>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hole {
    Variable(u32),
    /// A constant of the rule. Data sits in slots, so it is compared by value once the shape matches.
    Literal(Id),
    Anything,
}

impl Matcher {
    pub(crate) fn new(root: Id) -> Matcher {
        Matcher { root, compiled: OnceCell::new() }
    }

    pub(crate) fn compiled(&self, terms: &Terms) -> &Compiled {
        self.compiled.get_or_init(|| {
            let mut builder =
                Builder { terms, ast: PatternAst::default(), holes: Vec::new(), seen: Default::default() };
            builder.add(self.root);
            Compiled { pattern: Pattern::new(builder.ast), holes: builder.holes }
        })
    }
}

/// The term as a pattern in which constants match only themselves, and `Var(n)` is egg's variable `n`.
pub(crate) fn plain_pattern(terms: &Terms, root: Id) -> Pattern<Node> {
    let mut ast = PatternAst::default();
    let mut copies: FxHashMap<Id, Id> = FxHashMap::default();
    let held = terms.reachable([root]);
    for (index, node) in terms.nodes().iter().enumerate().filter(|&(index, _)| held[index]) {
        let copy = match node.op {
            Op::Var(number) => ENodeOrVar::Var(Var::from_u32(number)),
            _ => ENodeOrVar::ENode(node.clone().map_children(|child| copies[&child])),
        };
        copies.insert(Id::from(index), ast.add(copy));
    }
    Pattern::new(ast)
}

struct Builder<'a> {
    terms: &'a Terms,
    ast: PatternAst<Node>,
    holes: Vec<Hole>,
    seen: FxHashMap<Id, Id>,
}

impl Builder<'_> {
    fn add(&mut self, id: Id) -> Id {
        if let Some(&known) = self.seen.get(&id) {
            return known;
        }
        let node = &self.terms[id];
        let added = match node.op {
            Op::Var(number) => self.hole(Hole::Variable(number)),
            // Data is its own constant function, so `k˙` matches what `k` does.
            Op::Mod1(Mod1::Constant) if !self.terms[node.children[0]].op.is_function() => {
                self.add(node.children[0])
            }
            Op::Arg(_, Side::Left | Side::Right) => self.hole(Hole::Anything),
            // An assertion without a message matches any message.
            Op::Text(ref text) if text.is_empty() && self.is_message(id) => self.hole(Hole::Anything),
            _ if self.is_literal(id) => self.hole(Hole::Literal(id)),
            _ => {
                let copy = node.clone().map_children(|child| crate::limits::with_stack(|| self.add(child)));
                self.ast.add(ENodeOrVar::ENode(copy))
            }
        };
        self.seen.insert(id, added);
        added
    }

    fn hole(&mut self, hole: Hole) -> Id {
        // A variable gets a hole for each mention, since two slots may hold equal values.
        self.holes.push(hole);
        self.ast.add(ENodeOrVar::Var(Var::from_u32(self.holes.len() as u32 - 1)))
    }

    fn is_message(&self, id: Id) -> bool {
        self.terms.nodes().iter().any(|node| node.op == Op::Guard && node.children[1] == id)
    }

    /// Data written out in the rule, such as `1`, `1‿2` or `2‿2⥊0`.
    fn is_literal(&self, id: Id) -> bool {
        let op = &self.terms[id].op;
        let varies = |op: &Op| matches!(op, Op::Var(_) | Op::Arg(..) | Op::Unknown);
        let is_data = op.is_surely_data() || *op == Op::Call;
        is_data && !self.terms.any(id, varies)
    }
}
