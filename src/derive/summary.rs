//! The e-class analysis: what a term mentions. None of it depends on the value of a constant.

use egg::{Analysis, DidMerge, EGraph, Id};

use crate::rules::term::{Level, Node, Op, Side, SlotKind};
use crate::syntax::glyph::{Mod1, Mod2, Prim};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Summary {
    /// The arguments that no lambda inside the term binds, two bits to a level.
    free: u128,
    /// How often the unknown occurs, counted as in a tree.
    pub(crate) unknowns: u32,
    /// The longest way down to a leaf.
    pub(crate) height: u32,
    /// A bit for each primitive function that occurs.
    prims: u64,
    pub(crate) impure: bool,
    /// Holds something that rules may have to derive, such as an Undo.
    pub(crate) has_goals: bool,
    pub(crate) has_choice: bool,
    pub(crate) has_stuck: bool,
    /// Holds a call of a combinator or a lambda, or a guard, that opening would write out.
    pub(crate) reducible: bool,
}

/// The highest level that a summary can record.
pub(crate) const LAST_LEVEL: Level = 63;

fn bit(level: Level, side: Side) -> u128 {
    1 << (2 * u32::from(level.min(LAST_LEVEL)) + side as u32)
}

impl Summary {
    pub(crate) fn mentions(self, level: Level, side: Side) -> bool {
        self.free & bit(level, side) != 0
    }

    pub(crate) fn mentions_level(self, level: Level) -> bool {
        self.mentions(level, Side::Left) || self.mentions(level, Side::Right)
    }

    pub(crate) fn mentions_prim(self, prim: Prim) -> bool {
        self.prims & (1 << prim as u32) != 0
    }

    pub(crate) fn mentions_arguments(self) -> bool {
        self.free != 0
    }

    /// The lowest level above every argument that the term mentions.
    pub(crate) fn next_level(self) -> Level {
        (u128::BITS - self.free.leading_zeros()).div_ceil(2) as Level
    }

    /// Whether the value can be computed while deriving.
    pub(crate) fn is_closed(self) -> bool {
        self.free == 0 && self.unknowns == 0 && !self.impure && !self.has_choice && !self.has_stuck
    }
}

#[derive(Default)]
pub(crate) struct Summaries;

impl Analysis<Node> for Summaries {
    type Data = Summary;

    fn make(egraph: &mut EGraph<Node, Self>, node: &Node, _id: Id) -> Summary {
        let mut summary = Summary::default();
        for &child in &node.children {
            let part = egraph[child].data;
            summary.free |= part.free;
            summary.unknowns = summary.unknowns.saturating_add(part.unknowns);
            summary.height = summary.height.max(part.height + 1);
            summary.prims |= part.prims;
            summary.impure |= part.impure;
            summary.has_goals |= part.has_goals;
            summary.has_choice |= part.has_choice;
            summary.has_stuck |= part.has_stuck;
            summary.reducible |= part.reducible;
        }
        let child = |index: usize| egraph.id_to_node(node.children[index]);
        match node.op {
            Op::Arg(level, side) => summary.free = bit(level, side),
            Op::Lambda(level) => summary.free &= !(bit(level, Side::Left) | bit(level, Side::Right)),
            Op::Prim(prim) => summary.prims = 1 << prim as u32,
            Op::Unknown => summary.unknowns = 1,
            Op::Body => summary.unknowns = 0,
            Op::Slot(_, SlotKind::Function { pure, .. }) => summary.impure = !pure,
            Op::Dynamic => summary.impure = true,
            Op::Choice(_) => summary.has_choice = true,
            Op::Stuck => summary.has_stuck = true,
            Op::Mod1(Mod1::Undo | Mod1::Fold) | Op::Mod2(Mod2::Under | Mod2::Repeat) | Op::Goal(_) => {
                summary.has_goals = true;
            }
            Op::Call => summary.reducible |= is_written_out(child(0)),
            _ => {}
        }
        if matches!(node.op, Op::Call | Op::List) {
            summary.reducible |= (0..node.children.len()).any(|index| child(index).op == Op::Guard);
        }
        summary.reducible &= !node.op.is_function();
        summary
    }

    /// Only a goal and its answer are ever merged, and the class keeps standing for the goal.
    fn merge(&mut self, _goal: &mut Summary, _answer: Summary) -> DidMerge {
        DidMerge(false, false)
    }
}

fn is_written_out(function: &Node) -> bool {
    match function.op {
        Op::Prim(prim) => matches!(prim, Prim::Left | Prim::Right | Prim::Pair),
        Op::Mod1(modifier) => modifier == Mod1::Constant,
        Op::Mod2(modifier) => {
            matches!(modifier, Mod2::Atop | Mod2::Over | Mod2::Before | Mod2::After | Mod2::Valences)
        }
        Op::Atop | Op::Fork | Op::Lambda(_) | Op::Body => true,
        _ => !function.op.is_function(),
    }
}
