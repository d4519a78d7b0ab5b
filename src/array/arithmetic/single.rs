//! A scalar program on single numbers, in a form that costs few instructions a step.

use super::program::{Leaf, Program};
use super::scalar::{Binary, Unary, dyad_number};
use super::stream::Operator;
use crate::array::Value;
use crate::syntax::glyph::Prim;

/// A power of two, so that a masked index needs no check.
const REGISTERS: usize = 16;

/// Where an input of a program comes from.
#[derive(Clone, Copy)]
pub(crate) enum Input {
    Right,
    Left,
    /// An index into the values given to [`Single::run`].
    Other(usize),
    Constant(f64),
}

pub(crate) struct Single(Box<[Instruction]>);

struct Instruction {
    operation: Operation,
    w: u8,
    x: u8,
    to: u8,
}

#[repr(u8)]
enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Constant(f64),
    Other(usize),
    Require,
    Unary(Unary),
    Binary(Binary),
}

impl Single {
    /// `None` for a program with many values at once, or an input that `input` does not know.
    pub(crate) fn of(program: &Program, input: impl Fn(usize) -> Option<Input>) -> Option<Single> {
        // The arguments have the first two registers.
        let mut registers: Vec<u8> = (2..REGISTERS as u8).take(program.slots).collect();
        (registers.len() == program.slots).then_some(())?;
        let mut instructions = Vec::new();
        for (register, leaf) in registers.iter_mut().zip(&program.leaves) {
            let source = match *leaf {
                Leaf::Constant(number) => Input::Constant(number),
                Leaf::Input { input: index, .. } => input(index)?,
            };
            let load = |operation| Instruction { operation, w: 0, x: 0, to: *register };
            match source {
                Input::Right => *register = 0,
                Input::Left => *register = 1,
                Input::Other(index) => instructions.push(load(Operation::Other(index))),
                Input::Constant(number) => instructions.push(load(Operation::Constant(number))),
            }
        }
        instructions.extend(program.steps.iter().map(|step| {
            let (operation, [w, x, to]) = match *step {
                Operator::Require { condition } => (Operation::Require, [condition; 3]),
                Operator::Unary { op, x, to } => (Operation::Unary(op), [x, x, to]),
                Operator::Binary { op, w, x, to } => (Operation::binary(op), [w, x, to]),
            };
            Instruction { operation, w: registers[w], x: registers[x], to: registers[to] }
        }));
        Some(Single(instructions.into()))
    }

    /// `None` if a requirement fails, or another input that is read is no number.
    #[inline(never)]
    pub(crate) fn run(&self, others: &[Value], w: f64, x: f64) -> Option<f64> {
        let (mut registers, mut result) = ([0.0; REGISTERS], 0.0);
        (registers[0], registers[1]) = (x, w);
        for instruction in &self.0 {
            let read = |register: u8| registers[usize::from(register) % REGISTERS];
            let (w, x) = (read(instruction.w), read(instruction.x));
            result = match instruction.operation {
                Operation::Add => dyad_number(Prim::Add, w, x),
                Operation::Subtract => dyad_number(Prim::Subtract, w, x),
                Operation::Multiply => dyad_number(Prim::Multiply, w, x),
                Operation::Divide => dyad_number(Prim::Divide, w, x),
                Operation::Constant(number) => number,
                Operation::Other(index) => others.get(index)?.as_number()?,
                Operation::Require if x == 1.0 => continue,
                Operation::Require => return None,
                Operation::Unary(ref op) => op.number_by_call(x),
                Operation::Binary(ref op) => op.number_by_call(w, x),
            };
            registers[usize::from(instruction.to) % REGISTERS] = result;
        }
        Some(result)
    }
}

impl Operation {
    fn binary(op: Binary) -> Operation {
        match op {
            Binary::Prim(Prim::Add) => Operation::Add,
            Binary::Prim(Prim::Subtract) => Operation::Subtract,
            Binary::Prim(Prim::Multiply) => Operation::Multiply,
            Binary::Prim(Prim::Divide) => Operation::Divide,
            op => Operation::Binary(op),
        }
    }
}
