//! Chooses a term for each class by cost.

use egg::Id;
use rustc_hash::FxHashMap;

use super::classes::Classes;
use crate::derive::graph::Graph;
use crate::derive::scalar::Scalar;
use crate::limits::with_stack;
use crate::rules::term::{Builtin, Node, Op};
use crate::syntax::glyph::{Mod1, Prim};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Aim {
    /// The form that is easiest to solve.
    Easy,
    /// The form in which it was written.
    Written,
    /// The form that prints shortest.
    Short,
}

/// Compared in order. For `Easy`: roots, exponentials and their like of the unknown; how often the
/// unknown occurs; the size of those functions' arguments; and the whole size. For `Short`: the
/// printed length, and then how much of it stands in brackets.
type Cost = [u64; 4];

pub(super) struct Extraction {
    aim: Aim,
    best: Vec<Option<(Cost, Id)>>,
    terms: FxHashMap<Id, Id>,
}

/// How many characters a number takes.
pub(crate) fn width(number: f64) -> u64 {
    if number.abs() == std::f64::consts::PI || number.is_infinite() {
        return 1 + u64::from(number < 0.0);
    }
    let is_plain = number == 0.0 || (1e-4..1e15).contains(&number.abs());
    (if is_plain { number.to_string() } else { format!("{number:e}") }).len() as u64
}

impl Extraction {
    pub(super) fn new(classes: &Classes, aim: Aim) -> Extraction {
        let mut extraction =
            Extraction { aim, best: vec![None; classes.facts.len()], terms: FxHashMap::default() };
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &id in &classes.distinct {
                let class = classes.find(id);
                // A known class is a leaf to the equation, so nothing unknown may stand for it.
                if classes.is_known(class) && (classes.is_open(id) || classes.node(id).op == Op::Unknown) {
                    continue;
                }
                let candidate = extraction.cost(classes, id).map(|cost| (cost, id));
                let best = &mut extraction.best[usize::from(class)];
                if candidate.is_some() && (best.is_none() || candidate < *best) {
                    (*best, has_changed) = (candidate, true);
                }
            }
        }
        extraction
    }

    pub(super) fn cost(&self, classes: &Classes, id: Id) -> Option<Cost> {
        let node = classes.node(id);
        let is_open = classes.is_open(id);
        let mut cost = [0u64; 4];
        for &child in &node.children {
            let part = self.best[usize::from(child)]?.0;
            let is_leaf = self.aim != Aim::Short && is_open && classes.is_known(child);
            let part = if is_leaf { [0, 0, 0, 1] } else { part };
            cost = std::array::from_fn(|index| cost[index].saturating_add(part[index]));
        }
        if self.aim == Aim::Short {
            let left = node.as_call().and_then(|call| self.best[usize::from(call.w?)]);
            let bracketed = left.filter(|&(_, id)| classes.node(id).op == Op::Call);
            cost[2] = cost[2].saturating_add(self.printed(classes, node));
            cost[3] = cost[3].saturating_add(bracketed.map_or(0, |(cost, _)| cost[2]));
            return Some(cost);
        }
        cost[3] = cost[3].saturating_add(1);
        // A size that the bounds have decided gives way to the negation, which sums can gather.
        if self.aim == Aim::Easy && matches!(classes.prim_call(id), Some((Prim::Modulus, None, _))) {
            cost[3] = cost[3].saturating_add(1);
        }
        match self.aim {
            Aim::Written if is_open => {
                cost[0] = cost[0].saturating_add(u64::from(!classes.origins.contains_key(&id)))
            }
            Aim::Easy if node.op == Op::Unknown => cost[1] = 1,
            Aim::Easy if is_open && is_transcendental(classes, node) => {
                // The functions of `•math` have fewer laws and facts than the primitives.
                let is_system = matches!(classes.first(node.children[0]).op, Op::System(_));
                cost[0] = cost[0].saturating_add(1);
                cost[2] = cost[2].saturating_add(cost[3]).saturating_add(2 * u64::from(is_system));
            }
            // The laws of lengths push a measure inwards, until only the unknown's own is left.
            Aim::Easy if is_open && is_outer_measure(classes, node) => cost[0] = cost[0].saturating_add(1),
            _ => {}
        }
        // A constant is preferred to the same value taken from the result.
        if matches!(node.op, Op::Recovered { .. } | Op::Arg(..)) {
            cost[3] += 1;
        }
        Some(cost)
    }

    /// Twice the characters that the node itself adds, and one more for the work of a call.
    fn printed(&self, classes: &Classes, node: &Node) -> u64 {
        let is_call = |class: Id| self.chosen(class).is_some_and(|id| classes.node(id).op == Op::Call);
        match (&node.op, node.as_call()) {
            (_, Some(call)) => 1 + 4 * u64::from(call.w.is_some_and(is_call)),
            // A number with all its digits says less than the arithmetic that gave it.
            (&Op::Number(bits), _) => match width(f64::from_bits(bits)) {
                width @ 15.. => 3 * width,
                width => 2 * width,
            },
            (Op::System(_), _) => 8,
            (Op::Builtin(Builtin::Blend), _) => 60,
            (Op::List, _) => 2 * node.children.len() as u64 + 1,
            _ => 2,
        }
    }

    pub(super) fn chosen(&self, class: Id) -> Option<Id> {
        self.best.get(usize::from(class)).copied().flatten().map(|(_, id)| id)
    }

    pub(super) fn term(&mut self, classes: &Classes, graph: &mut Graph, class: Id) -> Id {
        if let Some(&term) = self.terms.get(&class) {
            return term;
        }
        let term = match self.chosen(class) {
            Some(id) => with_stack(|| self.term_of_node(classes, graph, id)),
            None => graph.leaf(Op::Stuck),
        };
        self.terms.insert(class, term);
        classes.remember(term, class);
        term
    }

    pub(super) fn term_of_node(&mut self, classes: &Classes, graph: &mut Graph, id: Id) -> Id {
        let children = classes.node(id).children.iter().map(|&child| self.term(classes, graph, child));
        let children: Vec<Id> = children.collect();
        classes.export(graph, id, &children)
    }
}

fn is_outer_measure(classes: &Classes, node: &Node) -> bool {
    node.as_call().is_some_and(|call| {
        let is_measure = matches!(classes.first(call.f).op, Op::Prim(Prim::NotEqual | Prim::Shape));
        is_measure
            && call.w.is_none()
            && classes.members(call.x).iter().all(|&id| classes.node(id).op != Op::Unknown)
    })
}

fn is_transcendental(classes: &Classes, node: &Node) -> bool {
    let Some(call) = classes.scalar_call(node) else {
        // A fold over a list that is written out hides its arithmetic.
        return node
            .as_call()
            .is_some_and(|call| matches!(classes.first(call.f).op, Op::Mod1(Mod1::Fold | Mod1::Each)));
    };
    match call.function {
        Scalar::Prim(Prim::Power) => {
            call.w.is_none() || !classes.of(call.x).number.is_some_and(|n| n.fract() == 0.0)
        }
        Scalar::Prim(prim) => prim == Prim::Root || (prim == Prim::Modulus && call.w.is_some()),
        _ => true,
    }
}
