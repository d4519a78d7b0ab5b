//! Whole chains of scalar functions, run in one pass.
//!
//! A [`Builder`] records a straight-line program over inputs and constants. The [`Program`] gives
//! bit for bit what its primitives give one after another, or `None`, and then the caller applies
//! them one after another to get the result or the error.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::lanes::Flat;
use super::scalar::{Binary, Unary, is_scalar_dyad, is_scalar_monad};
use super::stream::{Code, Source, Step};
use crate::array::{Array, Buffer, Data, Kind, Value};
use crate::syntax::glyph::Prim;

/// Deeper arguments are left to the plain path, which knows how to survive them.
const DEEPEST_ARGUMENT: usize = 4;
/// An array shorter than this is not worth a call of its own when it has siblings.
const SHORT_ARRAY: usize = 256;
/// How many elements of short arrays go through the program together.
const BATCH: usize = 4096;

/// A value in a program that is being built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node(usize);

#[derive(Clone, Copy)]
enum Operation {
    Input(usize),
    Constant(f64),
    Unary(Unary, Node),
    Binary(Binary, Node, Node),
    Require(Node),
}

impl Operation {
    fn operands(self) -> impl Iterator<Item = Node> {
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

    fn push(&mut self, operation: Operation) -> Node {
        self.operations.push(operation);
        Node(self.operations.len() - 1)
    }

    /// The value at this index of the slice given to [`Program::run`].
    pub(crate) fn input(&mut self, index: usize) -> Node {
        self.push(Operation::Input(index))
    }

    pub(crate) fn constant(&mut self, number: f64) -> Node {
        self.push(Operation::Constant(number))
    }

    /// `None` if the primitive is not scalar with one argument.
    pub(crate) fn monad(&mut self, prim: Prim, x: Node) -> Option<Node> {
        is_scalar_monad(prim).then(|| self.unary(Unary::Prim(prim), x))
    }

    /// `None` if the primitive is not scalar with two arguments.
    pub(crate) fn dyad(&mut self, prim: Prim, w: Node, x: Node) -> Option<Node> {
        is_scalar_dyad(prim).then(|| self.binary(Binary::Prim(prim), w, x))
    }

    /// The natural logarithm.
    pub(crate) fn log(&mut self, x: Node) -> Node {
        self.unary(Unary::Log, x)
    }

    pub(crate) fn map(&mut self, function: fn(f64) -> f64, x: Node) -> Node {
        self.unary(Unary::Map(function), x)
    }

    /// `value` where `condition` is 1, and `¯∞` elsewhere.
    pub(crate) fn keep(&mut self, condition: Node, value: Node) -> Node {
        self.binary(Binary::Keep, condition, value)
    }

    /// Makes the program give `None` unless `condition` is 1 everywhere.
    pub(crate) fn require(&mut self, condition: Node) {
        self.push(Operation::Require(condition));
    }

    fn unary(&mut self, op: Unary, x: Node) -> Node {
        match self.operations[x.0] {
            Operation::Constant(x) => self.constant(op.number(x)),
            _ => self.push(Operation::Unary(op, x)),
        }
    }

    fn binary(&mut self, op: Binary, w: Node, x: Node) -> Node {
        match (self.operations[w.0], self.operations[x.0]) {
            (Operation::Constant(w), Operation::Constant(x)) => self.constant(op.number(w, x)),
            _ => self.push(Operation::Binary(op, w, x)),
        }
    }

    pub(crate) fn finish(mut self, mut result: Node) -> Program {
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

        let mut program = Program::default();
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
                program.leaves.push(leaf);
                program.leaves.len() - 1
            });
            if let Leaf::Input { shapes_result: flag, .. } = &mut program.leaves[slot_of[index]] {
                *flag |= shapes_result[index];
            }
        }

        program.slots = program.leaves.len();
        let mut free_slots = Vec::new();
        for (index, operation) in live_operations() {
            if matches!(operation, Operation::Unary(..) | Operation::Binary(..)) {
                slot_of[index] = free_slots.pop().unwrap_or(program.slots);
                program.slots = program.slots.max(slot_of[index] + 1);
            }
            let to = slot_of[index];
            program.steps.push(match operation {
                Operation::Input(_) | Operation::Constant(_) => continue,
                Operation::Unary(op, x) => Step::Unary { op, x: slot_of[x.0], to },
                Operation::Binary(op, w, x) => Step::Binary { op, w: slot_of[w.0], x: slot_of[x.0], to },
                Operation::Require(condition) => Step::Require { condition: slot_of[condition.0] },
            });
            for Node(operand) in operation.operands() {
                if last_use[operand] == index && slot_of[operand] >= program.leaves.len() {
                    last_use[operand] = 0;
                    free_slots.push(slot_of[operand]);
                }
            }
        }
        program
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

#[derive(Clone, Copy, Debug)]
enum Leaf {
    /// An input that only a requirement reads does not shape the result.
    Input {
        input: usize,
        shapes_result: bool,
    },
    Constant(f64),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    leaves: Vec<Leaf>,
    steps: Vec<Step>,
    slots: usize,
}

impl Program {
    /// The result for inputs that are numbers or arrays of them, all the arrays having one shape.
    /// `None` for other inputs, or if a requirement fails.
    #[inline]
    pub(crate) fn run(&self, inputs: &[Value]) -> Option<Value> {
        match self.run_numbers(|input| inputs.get(input)?.as_number()) {
            Some(number) => Some(Value::Number(number)),
            None => self.run_arrays(inputs, 0),
        }
    }

    /// The result for numbers, which `input` gives by index.
    #[inline]
    pub(crate) fn run_numbers(&self, input: impl Fn(usize) -> Option<f64>) -> Option<f64> {
        let (mut few, mut many) = ([0.0; 16], Vec::new());
        let slots = if self.slots <= few.len() {
            &mut few[..]
        } else {
            many.resize(self.slots, 0.0);
            &mut many[..]
        };
        for (slot, leaf) in slots.iter_mut().zip(&self.leaves) {
            *slot = match *leaf {
                Leaf::Input { input: index, .. } => input(index)?,
                Leaf::Constant(number) => number,
            };
        }
        self.compute(slots)
    }

    fn compute(&self, slots: &mut [f64]) -> Option<f64> {
        let mut result = 0.0;
        for step in &self.steps {
            let to;
            (to, result) = match *step {
                Step::Unary { op, x, to } => (to, op.number(slots[x])),
                Step::Binary { op, w, x, to } => (to, op.number(slots[w], slots[x])),
                Step::Require { condition } if slots[condition] == 1.0 => continue,
                Step::Require { .. } => return None,
            };
            slots[to] = result;
        }
        Some(result)
    }

    fn run_arrays(&self, inputs: &[Value], depth: usize) -> Option<Value> {
        let mut arrays: SmallVec<[(usize, &Array); 2]> = SmallVec::new();
        let mut shaped = false;
        for leaf in &self.leaves {
            if let Leaf::Input { input, shapes_result } = *leaf
                && let Value::Array(array) = inputs.get(input)?
            {
                arrays.push((input, array));
                shaped |= shapes_result;
            }
        }
        let &(position, first) = arrays.first()?;
        if !shaped || arrays.iter().any(|(_, array)| array.shape() != first.shape()) {
            return None;
        }
        if arrays.iter().all(|(_, array)| array.kind().is_number()) {
            return self.run_flat(inputs, first.shape()).map(Value::Array);
        }
        if first.is_empty() || depth >= DEEPEST_ARGUMENT {
            return None;
        }

        let mut inner = inputs.to_vec();
        let mut results = Buffer::with_capacity(first.len()).ok()?;
        while results.len() < first.len() {
            if let (1, Some(items)) = (arrays.len(), first.as_slice::<Value>())
                && self.run_batch(&mut inner, position, &items[results.len()..], &mut results)?
            {
                continue;
            }
            arrays.iter().for_each(|&(input, array)| inner[input] = array.get(results.len()));
            results.push(self.run_inner(&inner, depth)?);
        }
        // The fill is the function of the fills; where that cannot be had here, the plain path decides.
        let prototypes: Option<()> =
            arrays.iter().try_for_each(|&(input, array)| array.prototype().map(|p| inner[input] = p));
        let prototype = match prototypes {
            Some(()) => Some(self.run_inner(&inner, depth)?),
            None => None,
        };
        Some(Array::from_boxed(first.shape(), results, prototype).into())
    }

    fn run_inner(&self, inputs: &[Value], depth: usize) -> Option<Value> {
        let number = self.run_numbers(|input| inputs.get(input)?.as_number());
        number.map(Value::Number).or_else(|| self.run_arrays(inputs, depth + 1))
    }

    /// Runs the leading short numeric arrays of `items` as one list, and cuts the result up again.
    /// Returns whether there were any.
    fn run_batch(
        &self,
        inputs: &mut [Value],
        position: usize,
        items: &[Value],
        results: &mut Buffer<Value>,
    ) -> Option<bool> {
        let (mut count, mut total, mut kind) = (0, 0, Kind::I8);
        for array in items.iter().map_while(Value::as_array) {
            if total >= BATCH || array.len() >= SHORT_ARRAY || !array.kind().is_number() {
                break;
            }
            (count, total, kind) = (count + 1, total + array.len(), kind.max(array.kind()));
        }
        if count < 2 {
            return Some(false);
        }
        let batch = || items[..count].iter().filter_map(Value::as_array);
        let mut joined = Data::with_capacity(kind, total).ok()?;
        batch().for_each(|array| joined.append(array.data(), 0..array.len()));
        inputs[position] = Array::new(&[total], joined).into();
        let computed = self.run_flat(inputs, &[total])?;
        let mut start = 0;
        for array in batch() {
            let piece = computed.data().slice(start..start + array.len()).ok()?;
            results.push(Array::new(array.shape(), piece).into());
            start += array.len();
        }
        Some(true)
    }

    fn run_flat(&self, inputs: &[Value], shape: &[usize]) -> Option<Array> {
        let mut sources: SmallVec<[Source; 8]> = SmallVec::new();
        for leaf in &self.leaves {
            sources.push(match *leaf {
                Leaf::Constant(number) => Source::Constant(number),
                Leaf::Input { input, .. } => match &inputs[input] {
                    Value::Array(array) => Source::Each(Flat::of(array.data())?),
                    atom => Source::Constant(atom.as_number()?),
                },
            });
        }
        // With no elements, a requirement on the numbers alone would go untested.
        if shape.contains(&0) && self.steps.iter().any(|step| matches!(step, Step::Require { .. })) {
            return None;
        }
        Code { steps: &self.steps, slots: self.slots }.run(&sources, shape).ok()?
    }
}
