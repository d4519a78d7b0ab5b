//! Running a chain of scalar functions on numbers, flat arrays, their cells, and nested arrays.

use smallvec::SmallVec;

use super::feed::Feed;
use super::lanes::{Flat, narrowed};
use super::short::{self, SHORT};
use super::single::{Input, OnNumbers};
use super::stream::{Operator, Pass};
use crate::array::kernel::strided::{View, copy};
use crate::array::memory::data::{Element, append, with_buffer};
use crate::array::memory::storage::{product, same_shape};
use crate::array::{Array, Buffer, Data, Kind, Value};

/// Deeper arguments are left to the plain path, which knows how to survive them.
const DEEPEST_ARGUMENT: usize = 4;
/// An array shorter than this is not worth a call of its own when it has siblings.
const SHORT_ARRAY: usize = 256;
/// How many elements of short arrays go through the program together.
const BATCH: usize = 4096;
/// About how many steps of a repeated program make one pass.
const REPEATED_STEPS: usize = 256;

#[derive(Clone, Copy, Debug)]
pub(super) enum Leaf {
    /// An input that only a requirement reads does not shape the result.
    Input {
        input: usize,
        shapes_result: bool,
    },
    Constant(f64),
}

#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub(super) leaves: Vec<Leaf>,
    pub(super) steps: Vec<Operator>,
    pub(super) slots: usize,
    on_numbers: OnNumbers,
}

impl Program {
    pub(super) fn new(leaves: Vec<Leaf>, steps: Vec<Operator>, slots: usize) -> Program {
        let mut program = Program { leaves, steps, slots, on_numbers: OnNumbers::default() };
        program.on_numbers = program.on_numbers(|index| Some(Input::Other(index))).unwrap_or_default();
        program
    }

    /// The program for single numbers, unless `input` does not know where one of them comes from.
    pub(crate) fn on_numbers(&self, input: impl Fn(usize) -> Option<Input>) -> Option<OnNumbers> {
        let inputs = self.leaves.iter().map(|leaf| match *leaf {
            Leaf::Constant(number) => Some(Input::Constant(number)),
            Leaf::Input { input: index, .. } => input(index),
        });
        Some(OnNumbers::of(self.pass(), inputs.collect::<Option<Vec<_>>>()?))
    }

    /// The result for inputs that are numbers or arrays of them. Flat arrays may agree along their
    /// leading axes, and nested ones must have one shape. `None` for other inputs, or if a
    /// requirement fails.
    pub(crate) fn run(&self, inputs: &[Value]) -> Option<Value> {
        self.run_inner(inputs, 0)
    }

    /// The result for numbers, which `input` gives by index.
    #[inline]
    pub(crate) fn run_numbers(&self, input: impl Fn(usize) -> Option<f64>) -> Option<f64> {
        self.on_numbers.run(0.0, 0.0, input)
    }

    fn pass(&self) -> Pass<'_> {
        Pass { steps: &self.steps, slots: self.slots }
    }

    /// The inputs that are read, each with whether it shapes the result.
    fn inputs(&self) -> impl Iterator<Item = (usize, bool)> {
        self.leaves.iter().filter_map(|leaf| match *leaf {
            Leaf::Input { input, shapes_result } => Some((input, shapes_result)),
            Leaf::Constant(_) => None,
        })
    }

    fn run_arrays(&self, inputs: &[Value], depth: usize) -> Option<Value> {
        let mut arrays: SmallVec<[(usize, &Array); 2]> = SmallVec::new();
        for (input, _) in self.inputs() {
            arrays.extend(inputs.get(input)?.as_array().map(|array| (input, array)));
        }
        if arrays.iter().all(|(_, array)| array.kind().is_number()) {
            return self.run_cells(inputs, 0, &|_| true);
        }
        let &(_, first) = arrays.first()?;
        let shaped = self.inputs().any(|(input, shapes_result)| shapes_result && !inputs[input].is_atom());
        if !shaped || arrays.iter().any(|(_, array)| array.shape() != first.shape()) {
            return None;
        }
        if first.is_empty() || depth >= DEEPEST_ARGUMENT {
            return None;
        }

        let mut inner = inputs.to_vec();
        let mut results = Buffer::with_capacity(first.len()).ok()?;
        while results.len() < first.len() {
            if self.run_batch(&mut inner, &arrays, &mut results)? {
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
        number.map(Value::number).or_else(|| self.run_arrays(inputs, depth + 1))
    }

    /// Runs the next short numeric elements of one nested array as one list, and cuts the result up
    /// again. The other `arrays` must be flat. Returns whether there were any.
    fn run_batch(
        &self,
        inputs: &mut [Value],
        arrays: &[(usize, &Array)],
        results: &mut Buffer<Value>,
    ) -> Option<bool> {
        let mut nested = arrays.iter().filter(|(_, array)| !array.kind().is_number());
        let (Some(&(position, lists)), None) = (nested.next(), nested.next()) else { return Some(false) };
        let (done, shapes_result) = (results.len(), self.inputs().any(|input| input == (position, true)));
        let Some(items) = lists.as_slice::<Value>().filter(|_| shapes_result).map(|items| &items[done..])
        else {
            return Some(false);
        };
        let (mut count, mut total, mut kind) = (0, 0, Kind::I8);
        for array in items.iter().map_while(Value::as_array) {
            let is_short = (usize::from(arrays.len() > 1)..SHORT_ARRAY).contains(&array.len());
            if total >= BATCH || !is_short || !array.kind().is_number() {
                break;
            }
            (count, total, kind) = (count + 1, total + array.len(), kind.max(array.kind()));
        }
        if count < 2 {
            return Some(false);
        }
        let batch = || items[..count].iter().filter_map(Value::as_array);
        for &(input, flat) in arrays.iter().filter(|&&(input, _)| input != position) {
            let spread: Data = with_buffer!(flat.data(), numbers => {
                let mut spread = Buffer::with_capacity(total).ok()?;
                for (array, number) in batch().zip(&numbers[done..]) {
                    spread.extend((0..array.len()).map(|_| Clone::clone(number)));
                }
                spread.into()
            });
            inputs[input] = Array::new(&[total], spread).into();
        }
        let mut joined = Data::with_capacity(kind, total).ok()?;
        with_buffer!(&mut joined, joined => batch().for_each(|array| append(joined, array.data(), 0..array.len())));
        inputs[position] = Array::new(&[total], joined).into();
        let computed = self.run_cells(inputs, 0, &|_| true)?.into_array();
        let mut start = 0;
        for array in batch() {
            results.push(computed.part(array.shape(), start, array.len()).ok()?.into());
            start += array.len();
        }
        Some(true)
    }

    /// The result on each cell below the first `frame` axes of the inputs that are `framed`, which
    /// all have those axes. The other inputs go whole to every cell. All are numbers or flat arrays.
    pub(crate) fn run_cells(
        &self,
        inputs: &[Value],
        frame: usize,
        framed: &dyn Fn(usize) -> bool,
    ) -> Option<Value> {
        let shaping = self.inputs().filter(|&(input, shapes_result)| shapes_result && framed(input));
        let largest =
            shaping.filter_map(|(input, _)| inputs[input].as_array()).max_by_key(|array| array.rank())?;
        let (shape, len) = (largest.shape(), largest.len());
        let is_alike = |(input, _): (usize, bool)| {
            inputs[input].is_atom()
                || (framed(input)
                    && same_shape(inputs[input].shape(), shape)
                    && short::as_short(&inputs[input]).is_some())
        };
        if (1..=SHORT).contains(&len) && self.inputs().all(is_alike) {
            let numbers = &mut [0.0; SHORT][..len];
            for (index, number) in numbers.iter_mut().enumerate() {
                *number = self.run_numbers(|input| match &inputs[input] {
                    Value::Array(array) => Some(array.get(index).to_f64()),
                    atom => atom.as_number(),
                })?;
            }
            return short::finish(shape, numbers);
        }
        let source = |input: usize| {
            let Value::Array(array) = &inputs[input] else {
                return inputs[input].as_number().map(Feed::Constant);
            };
            array.kind().is_number().then_some(())?;
            let flat = || Flat::of(array.data());
            match framed(input) {
                true if same_shape(array.shape(), shape) => Feed::each(array.data()),
                true if len > 0 && shape.starts_with(array.shape()) => {
                    Some(Feed::Stretched(flat()?, len / array.len()))
                }
                false if len > 0 && array.shape() == &shape[frame..] => {
                    Some(Feed::Cycled(flat()?, array.len()))
                }
                _ => None,
            }
        };
        self.run_flat(shape, &source).map(Value::Array)
    }

    /// For each cell below the first `frame` axes of an array: its first major cell as it is, and
    /// then the result on each other one and the one before it. The inputs `later` and `earlier`
    /// are both that array, and the others numbers.
    pub(crate) fn run_neighbours(
        &self,
        inputs: &[Value],
        frame: usize,
        later: usize,
        earlier: usize,
    ) -> Option<Value> {
        let x =
            inputs[later].as_array().filter(|x| x.kind().is_number() && !x.is_empty() && x.rank() > frame)?;
        self.inputs()
            .any(|(input, shapes_result)| shapes_result && [later, earlier].contains(&input))
            .then_some(())?;
        let (flat, cell) = (Flat::of(x.data())?, product(&x.shape()[frame + 1..]));
        if x.len() <= SHORT && frame == 0 && x.length() > 1 {
            let numbers = &mut [0.0; SHORT][..x.len()];
            for (index, number) in numbers.iter_mut().enumerate() {
                let input = |input: usize| match input {
                    _ if input == later => x.get(index).as_number(),
                    _ if input == earlier => x.get(index - cell).as_number(),
                    _ => inputs[input].as_number(),
                };
                *number = if index < cell { input(later) } else { self.run_numbers(input) }?;
            }
            return short::finish(x.shape(), numbers);
        }
        let source = |input: usize| match input {
            _ if input == later => Some(Feed::Each(flat)),
            _ if input == earlier => Some(Feed::Late(flat, cell)),
            _ => inputs[input].as_number().map(Feed::Constant),
        };
        // Computing the first cells too and then overwriting them keeps this to one pass.
        let mut result = self.run_flat(x.shape(), &source)?;
        let firsts = View::whole(x.shape()).at(frame, 0);
        let kept = firsts.read(x).ok()?;
        copy(result.data_mut(x.kind()).ok()?, &firsts, kept.data(), &View::whole(kept.shape())).ok()?;
        Some(result.into())
    }

    /// A scan of a list of numbers, whose elements are input 0, with the result so far as input 1.
    /// The other inputs are numbers.
    pub(crate) fn scan(&self, inputs: &[Value], start: Option<f64>, list: &Array) -> Option<Array> {
        let step = self.on_numbers(|input| match input {
            0 => Some(Input::Right),
            1 => Some(Input::Left),
            _ => inputs[input].as_number().map(Input::Constant),
        })?;
        let (list, mut total) = (list.to_kind(Kind::F64).ok()?, start);
        let mut results = Buffer::<f64>::scratch(list.len()).ok()?;
        for (result, &element) in results.iter_mut().zip(list.as_slice::<f64>()?) {
            *result = total.map_or(Some(element), |total| step.run(total, element, |_| None))?;
            total = Some(*result);
        }
        narrowed(Array::new(list.shape(), results)).ok()
    }

    /// A program that feeds the result back to this input, and how often it does: at least once, and
    /// at most `times`. `None` unless the result has the shape of that input.
    pub(crate) fn repeated(&self, input: usize, times: u64) -> Option<(Program, u64)> {
        let is_fed =
            |leaf: &Leaf| matches!(*leaf, Leaf::Input { input: own, shapes_result: true } if own == input);
        let (fed, (last, earlier)) = (self.leaves.iter().position(is_fed)?, self.steps.split_last()?);
        let times = times.min((REPEATED_STEPS / self.steps.len()) as u64).max(1);
        let (mut steps, mut carried) = (Vec::new(), fed);
        for round in 0..times as usize {
            let (read, next) = (move |slot| if slot == fed { carried } else { slot }, self.slots + round % 2);
            steps.extend(earlier.iter().map(|step| step.renamed(read, |slot| slot)));
            steps.push(last.renamed(read, |_| next));
            carried = next;
        }
        Some((Program::new(self.leaves.clone(), steps, self.slots + 2), times))
    }

    fn run_flat<'a>(&self, shape: &[usize], source: &dyn Fn(usize) -> Option<Feed<'a>>) -> Option<Array> {
        let mut sources: SmallVec<[Feed; 8]> = SmallVec::new();
        for leaf in &self.leaves {
            sources.push(match *leaf {
                Leaf::Constant(number) => Feed::Constant(number),
                Leaf::Input { input, .. } => source(input)?,
            });
        }
        // With no elements, a requirement on the numbers alone would go untested.
        if shape.contains(&0) && self.steps.iter().any(|step| matches!(step, Operator::Require { .. })) {
            return None;
        }
        self.pass().run(&sources, shape).ok()?
    }
}
