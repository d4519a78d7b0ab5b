//! A written function, split into its fixed structure and the expressions at its leaves.

use crate::array::{DerivedKind, Value};
use crate::eval::code::{Derive, Node};
use crate::syntax::span::Span;

/// Larger functions are not split, which bounds the recursion.
const MOST_PARTS: usize = 40;

pub(super) enum Template {
    Leaf(usize),
    /// A primitive, or the zero that stands for an unused part.
    Fixed(Value),
    Compound(DerivedKind, Box<[Template; 3]>, [Span; 3]),
}

impl Template {
    /// Adds the leaves in source order, which is the order of a skeleton's slots.
    pub(super) fn of(node: Node, leaves: &mut Vec<Node>) -> Template {
        if !is_compound(&node) {
            return Template::unopened(node, leaves);
        }
        let Derive { kind, parts, spans } = into_parts(node);
        let mut used = 0..kind.part_count();
        let parts = parts.map(|part| match used.next() {
            Some(_) => Template::of(part, leaves),
            None => Template::Fixed(Value::ZERO),
        });
        Template::Compound(kind, Box::new(parts), spans)
    }

    /// The whole function as one leaf, unless it is a primitive.
    pub(super) fn unopened(node: Node, leaves: &mut Vec<Node>) -> Template {
        match node {
            Node::Constant(primitive) if is_primitive(&primitive) => Template::Fixed(primitive),
            leaf => {
                leaves.push(leaf);
                Template::Leaf(leaves.len() - 1)
            }
        }
    }

    /// The function, given the values of the leaves.
    pub(super) fn filled(&self, leaves: &[Value]) -> Value {
        match self {
            Template::Leaf(index) => leaves[*index].clone(),
            Template::Fixed(value) => value.clone(),
            Template::Compound(kind, parts, spans) => {
                Value::derived(*kind, parts.each_ref().map(|part| part.filled(leaves)), *spans)
            }
        }
    }
}

fn is_primitive(value: &Value) -> bool {
    matches!(value, Value::Prim(_) | Value::Mod1(_) | Value::Mod2(_))
}

/// Whether the node is a train or applies a primitive modifier.
pub(super) fn is_compound(node: &Node) -> bool {
    match node {
        Node::Constant(Value::Derived(derived)) => derived.kind.is_plain_with(Some(&derived.parts[1])),
        // A fork becomes an atop if its first part turns out to be Nothing.
        _ => node.as_derive().is_some_and(|derive| {
            derive.is_plain() && !(derive.kind == DerivedKind::Train3 && derive.parts[0].is_optional())
        }),
    }
}

/// The parts of a compound, with those of a constant as constants.
pub(super) fn into_parts(compound: Node) -> Derive {
    match compound {
        Node::Constant(Value::Derived(derived)) => Derive {
            kind: derived.kind,
            parts: derived.parts.clone().map(Node::Constant),
            spans: derived.spans,
        },
        Node::Derive(derive) => *derive,
        Node::Rebind(rebind) => rebind.derive,
        _ => unreachable!("only a compound has parts"),
    }
}

/// How many leaves the template would have, unless it is too large.
pub(super) fn leaf_count(node: &Node) -> Option<usize> {
    fn count(node: &Node, parts_left: &mut usize) -> Option<usize> {
        *parts_left = parts_left.checked_sub(1)?;
        match node {
            Node::Constant(value) if is_primitive(value) => Some(0),
            _ if !is_compound(node) => Some(1),
            Node::Constant(Value::Derived(derived)) => {
                derived.used_parts().iter().map(|part| count(&Node::Constant(part.clone()), parts_left)).sum()
            }
            _ => {
                let derive = node.as_derive()?;
                derive.parts[..derive.kind.part_count()].iter().map(|part| count(part, parts_left)).sum()
            }
        }
    }
    count(node, &mut { MOST_PARTS })
}
