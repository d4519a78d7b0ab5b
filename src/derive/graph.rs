//! The e-graph of one derivation, with its budget and its line to the oracle.

use egg::{EGraph, Id, Language, Pattern, Searcher, Subst};
use rustc_hash::{FxHashMap, FxHashSet};

use super::oracle::{Oracle, Property, Question, Reply};
use super::summary::{LAST_LEVEL, Summaries, Summary};
use crate::limits::{DERIVATION_NODES, DERIVATION_STEPS};
use crate::rules::term::{Call, Level, NO_PREIMAGE, Node, Op, Places, Side, Terms};
use crate::syntax::glyph::{Mod1, Prim};

/// A budget that ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Budget {
    Nodes,
    Steps,
    Depth,
    Levels,
    Interrupted,
}

pub(crate) struct Graph<'a> {
    egraph: EGraph<Node, Summaries>,
    oracle: &'a mut dyn Oracle,
    replies: FxHashMap<(Id, Question), Reply>,
    pub(crate) places: FxHashMap<Id, Places>,
    /// How numbers that have been computed were written, by their bits.
    spellings: FxHashMap<u64, Id>,
    steps: usize,
    /// Once set, every walk returns at once with a result that is thrown away.
    pub(crate) exhausted: Option<Budget>,
}

impl<'a> Graph<'a> {
    pub(crate) fn new(oracle: &'a mut dyn Oracle) -> Self {
        let (replies, places, spellings) = Default::default();
        Graph { egraph: EGraph::default(), oracle, replies, places, spellings, steps: 0, exhausted: None }
    }

    /// An empty graph with the same oracle.
    pub(crate) fn beside(&mut self) -> Graph<'_> {
        Graph::new(self.oracle)
    }

    /// Counts one unit of work; false once a budget has run out.
    pub(crate) fn spend(&mut self) -> bool {
        self.steps += 1;
        if self.steps > DERIVATION_STEPS {
            self.exhaust(Budget::Steps);
        } else if self.egraph.nodes().len() > DERIVATION_NODES {
            self.exhaust(Budget::Nodes);
        } else if self.steps.is_multiple_of(4096) && self.oracle.is_interrupted() {
            self.exhaust(Budget::Interrupted);
        }
        self.exhausted.is_none()
    }

    pub(crate) fn spend_many(&mut self, units: usize) {
        self.steps += units;
    }

    pub(crate) fn exhaust(&mut self, budget: Budget) {
        self.exhausted.get_or_insert(budget);
    }

    pub(crate) fn push(&mut self, node: Node) -> Id {
        match node.op {
            Op::Mod1(Mod1::Constant) if self.op(node.children[0]).is_surely_data() => node.children[0],
            Op::Dynamic if self.is_settled(node.children[0]) => node.children[0],
            Op::Lambda(level) | Op::Arg(level, _) if level >= LAST_LEVEL => {
                self.exhaust(Budget::Levels);
                self.leaf(Op::Stuck)
            }
            _ => self.egraph.add(node),
        }
    }

    fn is_settled(&self, id: Id) -> bool {
        self.op(id).is_function() || self.op(id).is_surely_data()
    }

    pub(crate) fn add(&mut self, op: Op, children: &[Id]) -> Id {
        self.push(Node::new(op, children))
    }

    pub(crate) fn leaf(&mut self, op: Op) -> Id {
        self.add(op, &[])
    }

    pub(crate) fn number(&mut self, value: f64) -> Id {
        self.leaf(Op::number(value))
    }

    pub(crate) fn text(&mut self, text: &str) -> Id {
        self.leaf(Op::Text(text.into()))
    }

    pub(crate) fn arg(&mut self, level: Level, side: Side) -> Id {
        self.leaf(Op::Arg(level, side))
    }

    pub(crate) fn unknown(&mut self) -> Id {
        self.leaf(Op::Unknown)
    }

    pub(crate) fn body(&mut self, expression: Id) -> Id {
        self.add(Op::Body, &[expression])
    }

    pub(crate) fn call(&mut self, f: Id, w: Option<Id>, x: Id) -> Id {
        self.push(Call { f, w, x }.node())
    }

    pub(crate) fn monad(&mut self, prim: Prim, x: Id) -> Id {
        let f = self.leaf(Op::Prim(prim));
        self.call(f, None, x)
    }

    pub(crate) fn dyad(&mut self, w: Id, prim: Prim, x: Id) -> Id {
        let f = self.leaf(Op::Prim(prim));
        self.call(f, Some(w), x)
    }

    /// The items of a list of this length.
    pub(crate) fn items_of(&mut self, list: Id, length: usize) -> Vec<Id> {
        let item = |index: u32| {
            let f = self.leaf(Op::Item { index, length: length as u32 });
            self.call(f, None, list)
        };
        (0..length as u32).map(item).collect()
    }

    /// What stands for a part that saturation has recovered from the result `y`.
    pub(crate) fn recovered(&mut self, index: u32, is_atom: bool, y: Id) -> Id {
        let f = self.leaf(Op::Recovered { index, is_atom });
        self.call(f, None, y)
    }

    /// The number, which may be printed as the term that it came from.
    pub(crate) fn spelled_as(&mut self, number: f64, term: Id) -> Id {
        let known = self.spellings.get(&number.to_bits()).copied();
        if self.literal(term).is_none()
            && known.is_none_or(|known| self.summary(term).height < self.summary(known).height)
        {
            self.spellings.insert(number.to_bits(), term);
        }
        self.number(number)
    }

    pub(crate) fn spelling(&self, literal: Id) -> Option<Id> {
        self.spellings.get(&self.literal(literal)?.to_bits()).copied()
    }

    /// Whether the term is the answer for a piece that has no root.
    pub(crate) fn is_nothing(&self, mut id: Id) -> bool {
        loop {
            id = match self.op(id) {
                Op::Error(message) => return **message == *NO_PREIMAGE,
                Op::Call | Op::Lambda(_) => self.child(id, 0),
                Op::Guard => self.child(id, 2),
                _ => return false,
            };
        }
    }

    /// The node that made the class. Its children are older than it, so these nodes form no cycle.
    pub(crate) fn node(&self, id: Id) -> &Node {
        self.egraph.id_to_node(id)
    }

    pub(crate) fn op(&self, id: Id) -> &Op {
        &self.node(id).op
    }

    pub(crate) fn child(&self, id: Id, index: usize) -> Id {
        self.node(id).children[index]
    }

    pub(crate) fn summary(&self, id: Id) -> Summary {
        self.egraph[id].data
    }

    pub(crate) fn has_unknown(&self, id: Id) -> bool {
        self.summary(id).unknowns > 0
    }

    /// The call, if it is one of a primitive.
    pub(crate) fn prim_call(&self, id: Id) -> Option<(Prim, Option<Id>, Id)> {
        let Call { f, w, x } = self.node(id).as_call()?;
        match self.op(f) {
            Op::Prim(prim) => Some((*prim, w, x)),
            _ => None,
        }
    }

    pub(crate) fn literal(&self, id: Id) -> Option<f64> {
        self.node(id).as_number()
    }

    /// The node with its children mapped, keeping its place in the source.
    pub(crate) fn rebuild(&mut self, id: Id, mut map: impl FnMut(&mut Self, Id) -> Id) -> Id {
        let node = self.node(id).clone().map_children(|child| map(self, child));
        let rebuilt = if node == *self.node(id) { id } else { self.push(node) };
        if let Some(&places) = self.places.get(&id) {
            self.places.entry(rebuilt).or_insert(places);
        }
        rebuilt
    }

    /// The ways in which a pattern matches one class.
    pub(crate) fn search(&mut self, pattern: &Pattern<Node>, class: Id) -> Vec<Subst> {
        // A rebuild walks the whole graph, which would make a chain cost the square of its length.
        // None is due: adding keeps congruence, and `answer` merges only a class that has no parents.
        self.egraph.clean = true;
        pattern.search_eclass(&self.egraph, class).map_or_else(Vec::new, |found| found.substs)
    }

    /// Records that the goal equals the function that a step gave.
    pub(crate) fn answer(&mut self, goal: Id, step: usize, function: Id) {
        let answer = self.add(Op::Answer(step as u32), &[function]);
        self.egraph.union(goal, answer);
    }

    /// The step and the function that answer a goal.
    pub(crate) fn extract(&self, goal: Id) -> Option<(usize, Id)> {
        self.egraph[goal].iter().find_map(|node| match node.op {
            Op::Answer(step) => Some((step as usize, node.children[0])),
            _ => None,
        })
    }

    /// Adds terms and gives the class of `root`.
    pub(crate) fn import(&mut self, terms: &Terms, root: Id) -> Id {
        let held = terms.reachable([root]);
        let mut ids = vec![Id::default(); held.len()];
        for (index, node) in terms.nodes().iter().enumerate().filter(|&(index, _)| held[index]) {
            ids[index] = self.push(node.clone().map_children(|child| ids[usize::from(child)]));
        }
        for &(id, places) in terms.places().iter().filter(|(id, _)| held[usize::from(*id)]) {
            self.places.entry(ids[usize::from(id)]).or_insert(places);
        }
        ids[usize::from(root)]
    }

    /// A copy of one term, with the term itself last.
    pub(crate) fn export(&self, root: Id) -> Terms {
        let mut export = Export::default();
        export.add(self, root);
        export.terms
    }

    /// The terms that pass the test and that `root` holds through such terms, children first.
    pub(crate) fn subterms(&self, root: Id, enters: impl Fn(Id) -> bool) -> Vec<Id> {
        let mut seen = FxHashSet::default();
        let (mut order, mut pending) = (Vec::new(), vec![(root, false)]);
        while let Some((id, is_done)) = pending.pop() {
            if is_done {
                order.push(id);
            } else if enters(id) && seen.insert(id) {
                pending.push((id, true));
                pending.extend(self.node(id).children.iter().map(|&child| (child, false)));
            }
        }
        order
    }

    /// The terms inside `root` that hold the unknown, children first.
    pub(crate) fn unknown_parts(&self, root: Id) -> Vec<Id> {
        self.subterms(root, |id| self.has_unknown(id))
    }

    pub(crate) fn ask(&mut self, id: Id, question: Question) -> Reply {
        if let Some(number) = self.literal(id) {
            return match question {
                Question::Is(property) if property.of_number(number) => Reply::Yes,
                Question::Is(_) => Reply::No,
                Question::Atom => Reply::Atom(self.op(id).clone()),
                Question::Range => Reply::Range(number, number),
            };
        }
        if !self.summary(id).is_closed() || self.exhausted.is_some() {
            return Reply::No;
        }
        if let Some(reply) = self.replies.get(&(id, question)) {
            return reply.clone();
        }
        let reply = self.oracle.ask(self.export(id), question);
        self.replies.insert((id, question), reply.clone());
        reply
    }

    /// Whether the term is a constant that is known to have the property.
    pub(crate) fn is(&mut self, id: Id, property: Property) -> bool {
        self.ask(id, Question::Is(property)) == Reply::Yes
    }

    /// The value of a constant number. The derivation then holds for that value alone.
    pub(crate) fn value(&mut self, id: Id) -> Option<f64> {
        match self.ask(id, Question::Atom) {
            Reply::Atom(Op::Number(bits)) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    /// Whether two terms are one, or are constants that match.
    pub(crate) fn are_equal(&mut self, a: Id, b: Id) -> bool {
        let is_constant = |id| self.summary(id).is_closed() && !self.op(id).is_function();
        if a == b || !is_constant(a) || !is_constant(b) {
            return a == b;
        }
        let comparison = self.dyad(a, Prim::Match, b);
        self.is(comparison, Property::One)
    }
}

/// Terms copied out of a graph, with what they share kept shared.
#[derive(Default)]
pub(crate) struct Export {
    pub(crate) terms: Terms,
    copies: FxHashMap<Id, Id>,
}

impl Export {
    pub(crate) fn add(&mut self, graph: &Graph, root: Id) -> Id {
        for id in graph.subterms(root, |id| !self.copies.contains_key(&id)) {
            let copy = self.terms.push(graph.node(id).clone().map_children(|child| self.copies[&child]));
            self.copies.insert(id, copy);
        }
        self.copies[&root]
    }
}

/// Restores congruence. egg times that with a clock whose first use calibrates it, for 10 to 200 ms, so
/// it is given one that stands still.
pub(super) fn rebuild<A: egg::Analysis<Node>>(egraph: &mut egg::EGraph<Node, A>) {
    quanta::with_clock(&quanta::Clock::mock().0, || egraph.rebuild());
}
