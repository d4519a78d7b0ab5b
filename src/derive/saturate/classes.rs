//! The e-graph of one saturation, and the way of terms into it.

use std::cell::RefCell;

use egg::{EGraph, Id, Language};
use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::Facts;
use crate::derive::graph::{Graph, rebuild};
use crate::derive::substitute::Substitution;
use crate::rules::term::{Call, Node, Op};
use crate::syntax::glyph::Prim;

/// Classes of equal terms. egg numbers its nodes as they come, so a lower number is an older node.
#[derive(Default)]
pub(super) struct Classes {
    egraph: EGraph<Node, ()>,
    imported: FxHashMap<Id, Id>,
    extracted: RefCell<FxHashMap<Id, Id>>,
    /// The term that each imported node came from.
    pub(super) origins: FxHashMap<Id, Id>,
    /// For each `Op::Sealed`, its lambda as a function of the list of its outer values.
    sealed: Vec<Id>,
    /// As of the last `rebuild`: every node with its children's classes, and each class's nodes, oldest first.
    nodes: Vec<Node>,
    members: Vec<Vec<Id>>,
    /// The nodes that are no copy of an older one.
    pub(super) distinct: Vec<Id>,
    pub(super) facts: Vec<Facts>,
    /// Set once the function is in, so that later terms do not count as written.
    pub(super) is_stated: bool,
    /// Whether a node or a union has come since.
    pub(super) is_stale: bool,
}

impl Classes {
    pub(super) fn len(&self) -> usize {
        self.egraph.nodes().len()
    }

    pub(super) fn find(&self, id: Id) -> Id {
        self.egraph.find(id)
    }

    pub(super) fn push(&mut self, node: Node) -> Id {
        let before = self.len();
        let id = self.egraph.add(node);
        self.is_stale |= self.len() > before;
        id
    }

    pub(super) fn add(&mut self, op: Op, children: &[Id]) -> Id {
        self.push(Node::new(op, children))
    }

    pub(super) fn number(&mut self, value: f64) -> Id {
        self.add(Op::number(value + 0.0), &[])
    }

    pub(super) fn call(&mut self, op: Op, w: Option<Id>, x: Id) -> Id {
        let f = self.add(op, &[]);
        self.push(Call { f, w, x }.node())
    }

    pub(super) fn dyad(&mut self, w: Id, prim: Prim, x: Id) -> Id {
        self.call(Op::Prim(prim), Some(w), x)
    }

    pub(super) fn union(&mut self, a: Id, b: Id) -> bool {
        let has_merged = self.egraph.union(a, b);
        self.is_stale |= has_merged;
        has_merged
    }

    /// The class of a node, if the last `rebuild` saw it.
    pub(super) fn lookup(&self, node: Node) -> Option<Id> {
        self.egraph.lookup(node).filter(|&id| usize::from(id) < self.nodes.len())
    }

    pub(super) fn node(&self, id: Id) -> &Node {
        &self.nodes[usize::from(id)]
    }

    pub(super) fn members(&self, class: Id) -> &[Id] {
        self.members.get(usize::from(class)).map_or(&[], Vec::as_slice)
    }

    /// The oldest node of a class. Functions are never merged, so for one of those it is the only one.
    pub(super) fn first(&self, class: Id) -> &Node {
        self.node(self.members(class).first().copied().unwrap_or(class))
    }

    pub(super) fn of(&self, class: Id) -> Facts {
        self.facts.get(usize::from(class)).copied().unwrap_or(Facts::NONE)
    }

    pub(super) fn is_known(&self, class: Id) -> bool {
        self.of(class).is_known
    }

    /// Whether some child of the node is still unknown.
    pub(super) fn is_open(&self, node: Id) -> bool {
        self.node(node).children.iter().any(|&child| !self.is_known(child))
    }

    pub(super) fn prim_call(&self, node: Id) -> Option<(Prim, Option<Id>, Id)> {
        let Call { f, w, x } = self.node(node).as_call()?;
        if let Op::Prim(prim) = self.first(f).op { Some((prim, w, x)) } else { None }
    }

    /// The items of a class that is equal to a list written out.
    pub(super) fn items(&self, class: Id) -> Option<&[Id]> {
        let mut nodes = self.members(class).iter().map(|&id| self.node(id));
        nodes.find(|node| node.op == Op::List).map(|node| &node.children[..])
    }

    /// Restores congruence, and takes the picture that matching and extraction read.
    pub(super) fn rebuild(&mut self) {
        rebuild(&mut self.egraph);
        let canonical = |node: &Node| node.clone().map_children(|child| self.egraph.find(child));
        self.nodes = self.egraph.nodes().iter().map(canonical).collect();
        self.members = vec![Vec::new(); self.nodes.len()];
        self.facts.resize(self.nodes.len(), Facts::NONE);
        self.distinct.clear();
        let mut seen = FxHashSet::default();
        for (index, node) in self.nodes.iter().enumerate() {
            let class = usize::from(self.egraph.find(Id::from(index)));
            self.facts[class] = self.facts[class].and(self.facts[index]);
            if seen.insert(node) {
                self.members[class].push(Id::from(index));
                self.distinct.push(Id::from(index));
            }
        }
        self.is_stale = false;
    }

    /// The class of a term, if there is one already.
    pub(super) fn class_of(&self, graph: &Graph, term: Id) -> Option<Id> {
        if let Some(known) = self.seen(term) {
            return Some(known);
        }
        let children = graph.node(term).children.iter().map(|&child| self.class_of(graph, child));
        self.lookup(Node { op: graph.op(term).clone(), children: children.collect::<Option<_>>()? })
    }

    /// Notes that extraction made this term for a class.
    pub(super) fn remember(&self, term: Id, class: Id) {
        self.extracted.borrow_mut().insert(term, class);
    }

    fn seen(&self, term: Id) -> Option<Id> {
        let known = self.imported.get(&term).copied().or_else(|| self.extracted.borrow().get(&term).copied());
        known.map(|class| self.find(class))
    }

    /// Adds a term, and gives its class.
    pub(super) fn import(&mut self, graph: &mut Graph, root: Id) -> Id {
        if let Some(known) = self.seen(root) {
            return known;
        }
        let node = match graph.op(root) {
            Op::Lambda(_) | Op::Body => self.seal(graph, root),
            _ => graph.node(root).clone(),
        };
        let node = node.map_children(|child| crate::limits::with_stack(|| self.import(graph, child)));
        let before = self.len();
        let class = self.push(node);
        if self.len() > before {
            self.origins.extend((!self.is_stated).then_some((class, root)));
        }
        self.imported.insert(root, class);
        class
    }

    /// A law must not move a term across the lambda that binds its arguments, so only the outer values show.
    fn seal(&mut self, graph: &mut Graph, lambda: Id) -> Node {
        let mut outer: Vec<Id> = Vec::new();
        if let Op::Lambda(level) = *graph.op(lambda) {
            let is_outer = |id: Id| graph.summary(id).next_level() <= level && !graph.op(id).is_function();
            for id in graph.subterms(lambda, |id| graph.has_unknown(id) && !is_outer(id)) {
                for &child in
                    graph.node(id).children.iter().filter(|&&id| graph.has_unknown(id) && is_outer(id))
                {
                    outer.extend((!outer.contains(&child)).then_some(child));
                }
            }
        }
        let unknown = graph.unknown();
        let items = graph.items_of(unknown, outer.len());
        let pairs: Vec<(Id, Id)> = outer.iter().copied().zip(items).collect();
        let template = graph.replace(lambda, &pairs);
        let index = self.sealed.iter().position(|&known| known == template).unwrap_or_else(|| {
            self.sealed.push(template);
            self.sealed.len() - 1
        });
        Node::new(Op::Sealed(index as u32), &outer)
    }

    /// A term for a class that has come since the last `rebuild`, from the nodes that made it.
    pub(super) fn newest_term(&self, graph: &mut Graph, class: Id) -> Id {
        if let Some(&origin) = self.origins.get(&class) {
            return origin;
        }
        let node = self.egraph.id_to_node(class).clone();
        let children: Vec<Id> = node.children.iter().map(|&child| self.newest_term(graph, child)).collect();
        self.export(graph, class, &children)
    }

    /// The term for a node, given those for its children.
    pub(super) fn export(&self, graph: &mut Graph, id: Id, children: &[Id]) -> Id {
        let term = match self.egraph.id_to_node(id).op {
            Op::Sealed(index) if children.is_empty() => self.sealed[index as usize],
            Op::Sealed(index) => {
                let list = graph.add(Op::List, children);
                let lambda = Substitution::of_unknown(list).apply(graph, self.sealed[index as usize]);
                let items = graph.items_of(list, children.len());
                graph.replace(lambda, &items.into_iter().zip(children.iter().copied()).collect::<Vec<_>>())
            }
            ref op => graph.add(op.clone(), children),
        };
        if let Some(places) = self.origins.get(&id).and_then(|origin| graph.places.get(origin)).copied() {
            graph.places.entry(term).or_insert(places);
        }
        term
    }
}
