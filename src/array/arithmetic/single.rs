//! The one way in which scalar steps run on single numbers: in few instructions a step.

use super::scalar::{Binary, Unary, dyad_number};
use super::stream::{Operator, Pass};
use crate::syntax::glyph::Prim;

/// Registers that are kept on the stack. A power of two, so that a masked index needs no check.
const FEW_REGISTERS: usize = 16;

/// Where a number that the steps read comes from.
#[derive(Clone, Copy)]
pub(crate) enum Input {
    Right,
    Left,
    /// An index for the function that [`OnNumbers::run`] is given.
    Other(usize),
    Constant(f64),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct OnNumbers {
    orders: Box<[Order]>,
    registers: usize,
}

#[derive(Clone, Debug)]
struct Order {
    opcode: Opcode,
    w: u32,
    x: u32,
    to: u32,
}

#[derive(Clone, Debug)]
#[repr(u8)]
enum Opcode {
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

impl OnNumbers {
    /// `inputs` fill the first slots of the pass.
    pub(super) fn of(pass: Pass, inputs: impl IntoIterator<Item = Input>) -> OnNumbers {
        // The arguments have the first two registers.
        let mut registers: Vec<u32> = (2..).take(pass.slots).collect();
        let mut orders = Vec::new();
        for (register, input) in registers.iter_mut().zip(inputs) {
            let load = |opcode| Order { opcode, w: 0, x: 0, to: *register };
            match input {
                Input::Right => *register = 0,
                Input::Left => *register = 1,
                Input::Other(index) => orders.push(load(Opcode::Other(index))),
                Input::Constant(number) => orders.push(load(Opcode::Constant(number))),
            }
        }
        orders.extend(pass.steps.iter().map(|step| {
            let (opcode, [w, x, to]) = match *step {
                Operator::Require { condition } => (Opcode::Require, [condition; 3]),
                Operator::Unary { op, x, to } => (Opcode::Unary(op), [x, x, to]),
                Operator::Binary { op, w, x, to } => (Opcode::binary(op), [w, x, to]),
            };
            Order { opcode, w: registers[w], x: registers[x], to: registers[to] }
        }));
        OnNumbers { orders: orders.into(), registers: pass.slots + 2 }
    }

    /// `None` if a requirement fails, or `other` has no number for an index.
    #[inline(never)]
    pub(crate) fn run(&self, w: f64, x: f64, other: impl Fn(usize) -> Option<f64>) -> Option<f64> {
        if self.registers > FEW_REGISTERS {
            return self.run_with_many(w, x, &other);
        }
        self.run_in(&mut [0.0; FEW_REGISTERS], w, x, other)
    }

    #[inline(never)]
    fn run_with_many(&self, w: f64, x: f64, other: &dyn Fn(usize) -> Option<f64>) -> Option<f64> {
        let count = self.registers.next_power_of_two();
        self.run_in(&mut smallvec::SmallVec::<[f64; 64]>::from_elem(0.0, count), w, x, other)
    }

    /// The number of `registers` is a power of two.
    #[inline(always)]
    fn run_in(
        &self,
        registers: &mut [f64],
        w: f64,
        x: f64,
        other: impl Fn(usize) -> Option<f64>,
    ) -> Option<f64> {
        let (mask, mut result) = (registers.len() - 1, 0.0);
        (registers[0], registers[1]) = (x, w);
        for order in &self.orders {
            let (w, x) = (registers[order.w as usize & mask], registers[order.x as usize & mask]);
            result = match order.opcode {
                Opcode::Add => dyad_number(Prim::Add, w, x),
                Opcode::Subtract => dyad_number(Prim::Subtract, w, x),
                Opcode::Multiply => dyad_number(Prim::Multiply, w, x),
                Opcode::Divide => dyad_number(Prim::Divide, w, x),
                Opcode::Constant(number) => number,
                Opcode::Other(index) => other(index)?,
                Opcode::Require if x == 1.0 => continue,
                Opcode::Require => return None,
                Opcode::Unary(ref op) => op.number_by_call(x),
                Opcode::Binary(ref op) => op.number_by_call(w, x),
            };
            registers[order.to as usize & mask] = result;
        }
        Some(result)
    }
}

impl Opcode {
    fn binary(op: Binary) -> Opcode {
        match op {
            Binary::Prim(Prim::Add) => Opcode::Add,
            Binary::Prim(Prim::Subtract) => Opcode::Subtract,
            Binary::Prim(Prim::Multiply) => Opcode::Multiply,
            Binary::Prim(Prim::Divide) => Opcode::Divide,
            op => Opcode::Binary(op),
        }
    }
}
