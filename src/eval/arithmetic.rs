//! A shortcut for arithmetic on single numbers, which stays in registers and makes no values.

use super::code::Node;
use super::run::Frame;
use crate::array::{Value, dyad_number, monad_number};
use crate::syntax::glyph::Prim;

impl Frame<'_> {
    /// The value inside a `Node::Arithmetic`, if every name in it holds a number. It has no effect.
    #[inline(always)]
    pub(super) fn number(&self, node: &Node) -> Option<f64> {
        match node {
            &Node::Constant(Value::Number(number)) => Some(number),
            &Node::Copy(slot, _) | &Node::Take(slot, _) => self.slots[slot].as_ref()?.as_number(),
            _ => self.computed_number(node),
        }
    }

    pub(super) fn computed_number(&self, node: &Node) -> Option<f64> {
        match node {
            Node::Dyad(prim, arguments, _) => {
                let x = self.number(&arguments[1])?;
                let w = self.number(&arguments[0])?;
                Some(match prim {
                    Prim::Add => w + x,
                    Prim::Subtract => w - x,
                    _ => dyad_number(*prim, w, x),
                })
            }
            Node::Monad(prim, x, _) => Some(monad_number(*prim, self.number(x)?)),
            &Node::Own(index, _) => self.own[index].number(),
            &Node::Outer(index, _) => self.outer[index].number(),
            _ => None,
        }
    }
}
