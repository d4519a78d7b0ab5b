//! A shortcut for arithmetic on single numbers, which stays in registers and makes no values.

use super::code::Node;
use super::run::Frame;
use crate::array::{Value, dyad_on_numbers, monad_on_number};

impl Frame<'_> {
    /// The value inside a `Node::Arithmetic`, if every name in it holds a number. It has no effect.
    #[inline(always)]
    pub(super) fn number(&self, node: &Node) -> Option<f64> {
        match node {
            &Node::Constant(Value::Number(number)) => Some(number.get()),
            &Node::Copy(slot, _) | &Node::Take(slot, _) => self.slots[slot].as_ref()?.as_number(),
            _ => self.computed_number(node),
        }
    }

    /// The value of any node, if it is a number that takes no effect to find.
    #[inline(always)]
    pub(super) fn number_if_arithmetic(&self, node: &Node) -> Option<f64> {
        match node {
            Node::Arithmetic(inner) => self.computed_number(inner),
            Node::Monad(..) | Node::Dyad(..) => None,
            leaf => self.number(leaf),
        }
    }

    pub(super) fn computed_number(&self, node: &Node) -> Option<f64> {
        match node {
            Node::Dyad(prim, arguments, _) => {
                let x = self.number(&arguments[1])?;
                let w = self.number(&arguments[0])?;
                Some(dyad_on_numbers(*prim, w, x))
            }
            Node::Monad(prim, x, _) => Some(monad_on_number(*prim, self.number(x)?)),
            &Node::Own(index, _) => self.own[index].number(),
            &Node::Outer(index, _) => self.outer[index].number(),
            _ => None,
        }
    }
}
