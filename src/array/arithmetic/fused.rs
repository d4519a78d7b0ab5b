//! Whole chains of scalar functions, run in one pass.
//!
//! A [`Builder`] records a straight-line program over inputs and constants. The [`Program`] gives
//! bit for bit what its primitives give one after another, or `None`, and then the caller applies
//! them one after another to get the result or the error.

use rustc_hash::FxHashMap;

use super::program::Leaf;
pub(crate) use super::program::Program;
use super::scalar::{Binary, SHARE, Unary, is_scalar_dyad, is_scalar_monad};
use super::stream::Operator;
use crate::syntax::glyph::Prim;

/// A value in a program that is being built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Wire(usize);

#[derive(Clone, Copy)]
enum Operation {
    Input(usize),
    Constant(f64),
    Unary(Unary, Wire),
    Binary(Binary, Wire, Wire),
    Require(Wire),
}

impl Operation {
    fn operands(self) -> impl Iterator<Item = Wire> {
        let operands = match self {
            Operation::Input(_) | Operation::Constant(_) => [None, None],
            Operation::Unary(_, x) | Operation::Require(x) => [Some(x), None],
            Operation::Binary(_, w, x) => [Some(w), Some(x)],
        };
        operands.into_iter().flatten()
    }
}

#[derive(Default)]
pub(crate) struct Builder {
    operations: Vec<Operation>,
}

impl Builder {
    pub(crate) fn new() -> Builder {
        Builder::default()
    }

    fn push(&mut self, operation: Operation) -> Wire {
        self.operations.push(operation);
        Wire(self.operations.len() - 1)
    }

    /// The value at this index of the slice given to [`Program::run`].
    pub(crate) fn input(&mut self, index: usize) -> Wire {
        self.push(Operation::Input(index))
    }

    pub(crate) fn constant(&mut self, number: f64) -> Wire {
        self.push(Operation::Constant(number))
    }

    /// `None` if the primitive is not scalar with one argument.
    pub(crate) fn monad(&mut self, prim: Prim, x: Wire) -> Option<Wire> {
        is_scalar_monad(prim).then(|| self.unary(Unary::Prim(prim), x))
    }

    /// `None` if the primitive is not scalar with two arguments.
    pub(crate) fn dyad(&mut self, prim: Prim, w: Wire, x: Wire) -> Option<Wire> {
        if let Some((op, given, back)) = (prim == Prim::Less).then(|| self.as_within(w, x)).flatten() {
            return Some(self.binary(op, given, back));
        }
        is_scalar_dyad(prim).then(|| self.binary(Binary::Prim(prim), w, x))
    }

    /// The six steps of the final check, `miss<tolerance`, as one.
    fn as_within(&self, miss: Wire, tolerance: Wire) -> Option<(Binary, Wire, Wire)> {
        let dyad = |prim: Prim, wire: Wire| match self.operations[wire.0] {
            Operation::Binary(Binary::Prim(own), w, x) if own == prim => Some((w, x)),
            _ => None,
        };
        let size = |wire: Wire| match self.operations[wire.0] {
            Operation::Unary(Unary::Prim(Prim::Modulus), x) => Some(x),
            _ => None,
        };
        let number = |wire: Wire| match self.operations[wire.0] {
            Operation::Constant(number) => Some(number),
            _ => None,
        };
        let ((given, back), (floor, part)) =
            (dyad(Prim::Subtract, size(miss)?)?, dyad(Prim::Add, tolerance)?);
        let (share, whole) = dyad(Prim::Multiply, part)?;
        (number(share)? == SHARE && size(whole)? == given).then_some(())?;
        Some((Binary::Within { floor: number(floor)? }, given, back))
    }

    /// A test of each number that is no looser than any tolerance of the final check.
    pub(crate) fn close(&mut self, w: Wire, x: Wire) -> Wire {
        self.binary(Binary::Close, w, x)
    }

    /// The natural logarithm.
    pub(crate) fn log(&mut self, x: Wire) -> Wire {
        self.unary(Unary::Log, x)
    }

    pub(crate) fn map(&mut self, function: fn(f64) -> f64, x: Wire) -> Wire {
        self.unary(Unary::Map(function), x)
    }

    /// `value` where `condition` is 1, and `¯∞` elsewhere.
    pub(crate) fn keep(&mut self, condition: Wire, value: Wire) -> Wire {
        self.binary(Binary::Keep, condition, value)
    }

    /// Of two results of [`Builder::keep`] with opposite conditions, the one that was kept.
    pub(crate) fn kept(&mut self, first: Wire, second: Wire) -> Wire {
        self.binary(Binary::Kept, first, second)
    }

    /// Makes the program give `None` unless `condition` is 1 everywhere.
    pub(crate) fn require(&mut self, condition: Wire) {
        self.push(Operation::Require(condition));
    }

    /// Adds the steps of a program, whose inputs `input` gives, and gives its result.
    pub(crate) fn splice(
        &mut self,
        program: &Program,
        input: impl Fn(&mut Builder, usize) -> Option<Wire>,
    ) -> Option<Wire> {
        let (mut slots, mut result) = (vec![Wire(0); program.slots], None);
        for (slot, leaf) in slots.iter_mut().zip(&program.leaves) {
            *slot = match *leaf {
                Leaf::Input { input: index, .. } => input(self, index)?,
                Leaf::Constant(number) => self.constant(number),
            };
        }
        for step in &program.steps {
            let (to, node) = match *step {
                Operator::Unary { op, x, to } => (to, self.unary(op, slots[x])),
                Operator::Binary { op, w, x, to } => (to, self.binary(op, slots[w], slots[x])),
                Operator::Require { condition } => {
                    self.require(slots[condition]);
                    continue;
                }
            };
            (slots[to], result) = (node, Some(node));
        }
        result
    }

    fn unary(&mut self, op: Unary, x: Wire) -> Wire {
        match self.operations[x.0] {
            Operation::Constant(x) => self.constant(op.number(x)),
            _ => self.push(Operation::Unary(op, x)),
        }
    }

    fn binary(&mut self, op: Binary, w: Wire, x: Wire) -> Wire {
        match (self.operations[w.0], self.operations[x.0]) {
            (Operation::Constant(w), Operation::Constant(x)) => self.constant(op.number(w, x)),
            _ => self.push(Operation::Binary(op, w, x)),
        }
    }

    pub(crate) fn finish(mut self, mut result: Wire) -> Program {
        let computed_last =
            result.0 + 1 == self.operations.len() && self.operations[result.0].operands().count() > 0;
        if !computed_last {
            result = self.push(Operation::Unary(Unary::Prim(Prim::Add), result));
        }
        let operations = self.operations;
        let shapes_result = reachable(&operations, |index| index == result.0);
        let live = reachable(&operations, |index| {
            index == result.0 || matches!(operations[index], Operation::Require(_))
        });
        let live_operations = || operations.iter().copied().enumerate().filter(|&(index, _)| live[index]);

        let (mut leaves, mut steps) = (Vec::new(), Vec::new());
        let mut slot_of = vec![0; operations.len()];
        let mut known_leaves = FxHashMap::default();
        let mut last_use = vec![0; operations.len()];
        for (index, operation) in live_operations() {
            operation.operands().for_each(|operand| last_use[operand.0] = index);
            let (key, leaf) = match operation {
                Operation::Input(input) => (Ok(input), Leaf::Input { input, shapes_result: false }),
                Operation::Constant(number) => (Err(number.to_bits()), Leaf::Constant(number)),
                _ => continue,
            };
            slot_of[index] = *known_leaves.entry(key).or_insert_with(|| {
                leaves.push(leaf);
                leaves.len() - 1
            });
            if let Leaf::Input { shapes_result: flag, .. } = &mut leaves[slot_of[index]] {
                *flag |= shapes_result[index];
            }
        }

        let mut slots = leaves.len();
        let mut free_slots = Vec::new();
        for (index, operation) in live_operations() {
            if matches!(operation, Operation::Unary(..) | Operation::Binary(..)) {
                slot_of[index] = free_slots.pop().unwrap_or(slots);
                slots = slots.max(slot_of[index] + 1);
            }
            let to = slot_of[index];
            steps.push(match operation {
                Operation::Input(_) | Operation::Constant(_) => continue,
                Operation::Unary(op, x) => Operator::Unary { op, x: slot_of[x.0], to },
                Operation::Binary(op, w, x) => Operator::Binary { op, w: slot_of[w.0], x: slot_of[x.0], to },
                Operation::Require(condition) => Operator::Require { condition: slot_of[condition.0] },
            });
            for Wire(operand) in operation.operands() {
                if last_use[operand] == index && slot_of[operand] >= leaves.len() {
                    last_use[operand] = 0;
                    free_slots.push(slot_of[operand]);
                }
            }
        }
        Program::new(leaves, steps, slots)
    }
}

/// Which operations the roots depend on.
fn reachable(operations: &[Operation], is_root: impl Fn(usize) -> bool) -> Vec<bool> {
    let mut reached: Vec<bool> = (0..operations.len()).map(is_root).collect();
    for (index, operation) in operations.iter().enumerate().rev() {
        if reached[index] {
            operation.operands().for_each(|operand| reached[operand.0] = true);
        }
    }
    reached
}
