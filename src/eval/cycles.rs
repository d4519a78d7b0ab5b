//! Frees the reference cycles that counting cannot, such as an inner function that calls itself by name.
//!
//! Values are immutable, so every cycle passes through a variable. A variable that is still
//! referred to when its call ends is a suspect. Now and then we count the references among
//! everything that the suspects reach: what has no others, and is not reached from something that
//! has, is garbage. What we cannot look into counts as an outside reference, so it is kept.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::variable::WeakVariable;
use super::{Closure, Namespace, Variable};
use crate::array::{Kind, Value};

/// Few, because each piece of garbage may hold a large array.
const MIN_SUSPECTS: usize = 16;

#[derive(Default)]
pub(super) struct CycleCollector {
    suspects: Vec<WeakVariable>,
    /// The number of suspects at which to search next. It grows with the cost of a search.
    next_search: usize,
}

impl CycleCollector {
    /// Takes over the shared variables of a call that has ended.
    #[inline]
    pub(super) fn abandon(&mut self, variables: impl Iterator<Item = Variable>) {
        let referred_to = variables.filter(|variable| variable.reference_count() > 1);
        self.suspects.extend(referred_to.map(|variable| variable.downgrade()));
        if self.suspects.len() >= self.next_search.max(MIN_SUSPECTS) {
            self.search();
        }
    }

    fn search(&mut self) {
        let mut graph = References::default();
        for variable in self.suspects.drain(..).filter_map(|suspect| suspect.upgrade()) {
            graph.insert(Referent::Variable(variable));
        }
        let suspect_count = graph.nodes.len();
        graph.explore();
        let alive = graph.alive();
        let mut lasting_work = 0;
        for (index, node) in graph.nodes.iter().enumerate() {
            match &node.item {
                Referent::Variable(variable) if !alive[index] => drop(variable.take()),
                Referent::Variable(variable) if index < suspect_count => {
                    self.suspects.push(variable.downgrade())
                }
                _ => {}
            }
            lasting_work += if alive[index] { node.work } else { 0 };
        }
        self.next_search = 2 * self.suspects.len() + lasting_work / 4;
    }
}

impl Drop for CycleCollector {
    fn drop(&mut self) {
        self.search();
    }
}

enum Referent {
    Variable(Variable),
    Value(Value),
}

impl Referent {
    /// The address and reference count of something that can hold references.
    fn allocation(&self) -> Option<(usize, usize)> {
        match self {
            Referent::Variable(variable) => Some((variable.address(), variable.reference_count())),
            Referent::Value(Value::Array(array)) if array.kind() == Kind::Boxed => {
                Some((array.address(), array.reference_count()))
            }
            Referent::Value(Value::Derived(derived)) => Some((derived.address(), derived.owners().count())),
            Referent::Value(Value::Object(object)) => Some((object.address(), object.owners().count())),
            Referent::Value(_) => None,
        }
    }

    fn contents(&self) -> SmallVec<[Referent; 4]> {
        let variables = |variables: &[Variable]| variables.iter().cloned().map(Referent::Variable).collect();
        match self {
            Referent::Variable(variable) => variable.get().map(Referent::Value).into_iter().collect(),
            Referent::Value(Value::Array(array)) => array.iter().map(Referent::Value).collect(),
            Referent::Value(Value::Derived(derived)) => {
                derived.parts.iter().cloned().map(Referent::Value).collect()
            }
            Referent::Value(value) if let Some(closure) = value.downcast::<Closure>() => {
                variables(closure.outer_variables())
            }
            Referent::Value(value)
                if let Some(namespace) = value.downcast::<Namespace>()
                    && !namespace.is_fixed =>
            {
                variables(&namespace.variables)
            }
            Referent::Value(_) => SmallVec::new(),
        }
    }
}

#[derive(Default)]
struct References {
    nodes: Vec<GraphNode>,
    index_of: FxHashMap<usize, usize>,
}

struct GraphNode {
    /// The graph's own reference, of which it holds exactly one.
    item: Referent,
    targets: SmallVec<[usize; 4]>,
    references_within: usize,
    /// How many values were looked at to find the targets.
    work: usize,
}

impl References {
    fn insert(&mut self, item: Referent) -> Option<usize> {
        let (address, _) = item.allocation()?;
        Some(*self.index_of.entry(address).or_insert_with(|| {
            self.nodes.push(GraphNode { item, targets: SmallVec::new(), references_within: 0, work: 0 });
            self.nodes.len() - 1
        }))
    }

    fn explore(&mut self) {
        let mut next = 0;
        while next < self.nodes.len() {
            let contents = self.nodes[next].item.contents();
            self.nodes[next].work = contents.len();
            for item in contents {
                if let Some(target) = self.insert(item) {
                    self.nodes[target].references_within += 1;
                    self.nodes[next].targets.push(target);
                }
            }
            next += 1;
        }
    }

    fn alive(&self) -> Vec<bool> {
        let is_held_outside = |node: &GraphNode| {
            node.item.allocation().is_some_and(|(_, count)| count > node.references_within + 1)
        };
        let mut alive: Vec<bool> = self.nodes.iter().map(is_held_outside).collect();
        let mut pending: Vec<usize> = (0..alive.len()).filter(|&index| alive[index]).collect();
        while let Some(index) = pending.pop() {
            for &target in &self.nodes[index].targets {
                if !std::mem::replace(&mut alive[target], true) {
                    pending.push(target);
                }
            }
        }
        alive
    }
}
