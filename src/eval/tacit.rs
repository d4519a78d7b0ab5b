//! Follows a function that is made only of arithmetic, step by step, without calling it.

use super::Closure;
use super::code::{FIRST_INPUT, Node};
use super::system::SystemFunction;
use crate::array::{DerivedKind, Value, is_scalar_dyad, is_scalar_monad};
use crate::syntax::glyph::{Mod1, Mod2, Prim};

/// A function that is small as a graph can be huge as a tree.
const MOST_PARTS: u32 = 200;

/// What is made of each step. `None` ends the walk.
pub(super) trait Follower {
    type Result: Copy;
    fn constant(&mut self, atom: &Value) -> Option<Self::Result>;
    /// The primitive is scalar in this valence.
    fn primitive(&mut self, prim: Prim, w: Option<Self::Result>, x: Self::Result) -> Option<Self::Result>;
    fn math(&mut self, function: fn(f64) -> f64, x: Self::Result) -> Self::Result;
    /// Whether a block that is one arithmetic expression is followed too.
    const ENTERS_BLOCKS: bool;
}

/// Whether the primitive pervades its arguments.
pub(super) fn is_scalar_primitive(prim: Prim, dyadic: bool) -> bool {
    if dyadic { is_scalar_dyad(prim) } else { is_scalar_monad(prim) }
}

/// `None` if some step is not scalar.
pub(super) fn follow<S: Follower>(
    steps: &mut S,
    f: &Value,
    w: Option<S::Result>,
    x: S::Result,
) -> Option<S::Result> {
    Traversal { steps, parts_left: MOST_PARTS }.call(f, w, x)
}

struct Traversal<'a, S> {
    steps: &'a mut S,
    parts_left: u32,
}

impl<S: Follower> Traversal<'_, S> {
    fn call(&mut self, f: &Value, w: Option<S::Result>, x: S::Result) -> Option<S::Result> {
        self.parts_left = self.parts_left.checked_sub(1)?;
        let derived = match f {
            Value::Number(_) | Value::Char(_) => return self.steps.constant(f),
            Value::Prim(Prim::Right) => return Some(x),
            Value::Prim(Prim::Left) => return Some(w.unwrap_or(x)),
            &Value::Prim(prim) if is_scalar_primitive(prim, w.is_some()) => {
                return self.steps.primitive(prim, w, x);
            }
            Value::Object(_)
                if S::ENTERS_BLOCKS
                    && let Some(block) = Closure::of_function(f) =>
            {
                let Node::Arithmetic(expression) = block.lone_expression()? else { return None };
                return self.expression(expression, block, w, x);
            }
            Value::Object(_) if w.is_none() => {
                return Some(self.steps.math(SystemFunction::of(f)?.scalar()?, x));
            }
            Value::Derived(derived) => derived,
            _ => return None,
        };
        match (derived.kind, &derived.parts) {
            (DerivedKind::Train3, [f, g, h]) => {
                let (left, right) = (self.call(f, w, x)?, self.call(h, w, x)?);
                self.call(g, Some(left), right)
            }
            (DerivedKind::Train2, [f, g, _]) | (_, [f, Value::Mod2(Mod2::Atop), g]) => {
                let right = self.call(g, w, x)?;
                self.call(f, None, right)
            }
            (_, [atom @ (Value::Number(_) | Value::Char(_)), Value::Mod1(Mod1::Constant), _]) => {
                self.steps.constant(atom)
            }
            (_, [f, Value::Mod1(Mod1::Swap), _]) => self.call(f, Some(x), w.unwrap_or(x)),
            (_, [f, Value::Mod2(Mod2::Over), g]) => {
                let left = match w {
                    Some(w) => Some(self.call(g, None, w)?),
                    None => None,
                };
                let right = self.call(g, None, x)?;
                self.call(f, left, right)
            }
            (_, [f, Value::Mod2(Mod2::Before), g]) => {
                let left = self.call(f, None, w.unwrap_or(x))?;
                self.call(g, Some(left), x)
            }
            (_, [f, Value::Mod2(Mod2::After), g]) => {
                let right = self.call(g, None, x)?;
                self.call(f, Some(w.unwrap_or(x)), right)
            }
            (_, [f, Value::Mod2(Mod2::Valences), g]) => self.call(if w.is_some() { g } else { f }, w, x),
            _ => None,
        }
    }

    fn expression(
        &mut self,
        node: &Node,
        block: &Closure,
        w: Option<S::Result>,
        x: S::Result,
    ) -> Option<S::Result> {
        self.parts_left = self.parts_left.checked_sub(1)?;
        match node {
            Node::Constant(number) => self.steps.constant(number),
            Node::Copy(FIRST_INPUT, _) | Node::Take(FIRST_INPUT, _) => Some(x),
            Node::Copy(..) | Node::Take(..) => w,
            &Node::Outer(index, _) => self.steps.constant(&block.outer_variables()[index].number()?.into()),
            Node::Monad(prim, argument, _) => {
                let argument = self.expression(argument, block, w, x)?;
                self.steps.primitive(*prim, None, argument)
            }
            Node::Dyad(prim, arguments, _) => {
                let right = self.expression(&arguments[1], block, w, x)?;
                let left = self.expression(&arguments[0], block, w, x)?;
                self.steps.primitive(*prim, Some(left), right)
            }
            _ => None,
        }
    }
}
