//! A step's view of its inputs, which are read where they are unless the step must own them.

use smallvec::SmallVec;

use super::Operand;
use crate::array::Value;

pub(super) type Values = SmallVec<[Value; 6]>;

pub(super) struct Inputs<'a> {
    pub(super) operands: &'a [Operand],
    pub(super) outer: &'a [Value],
    pub(super) registers: &'a mut [Value],
}

impl Operand {
    #[inline(always)]
    pub(super) fn get<'a>(&'a self, outer: &'a [Value], registers: &'a [Value]) -> &'a Value {
        match *self {
            Operand::Constant(ref value) => value,
            Operand::Outer(index) => &outer[index],
            Operand::Register(register) | Operand::Last(register) => &registers[register],
        }
    }

    #[inline(always)]
    pub(super) fn take(&self, outer: &[Value], registers: &mut [Value]) -> Value {
        match *self {
            Operand::Last(register) => std::mem::take(&mut registers[register]),
            _ => self.get(outer, registers).clone(),
        }
    }
}

impl Inputs<'_> {
    #[inline(always)]
    pub(super) fn get(&self, index: usize) -> &Value {
        self.operands[index].get(self.outer, self.registers)
    }

    /// Earlier inputs may share the register, and so cannot be read after this.
    #[inline(always)]
    pub(super) fn take(&mut self, index: usize) -> Value {
        self.operands[index].take(self.outer, self.registers)
    }

    #[inline(always)]
    pub(super) fn optional(&mut self, index: usize) -> Option<Value> {
        (index < self.operands.len()).then(|| self.take(index))
    }

    /// Takes the inputs from this one on.
    pub(super) fn take_from(&mut self, first: usize) -> Values {
        let mut values = Values::new();
        (first..self.operands.len()).for_each(|index| values.push(self.take(index)));
        values
    }

    /// Copies the inputs from this one on.
    pub(super) fn cloned_from(&self, first: usize) -> Values {
        (first..self.operands.len()).map(|index| self.get(index).clone()).collect()
    }

    /// Frees what no later step reads.
    #[inline(always)]
    pub(super) fn release(&mut self) {
        for operand in self.operands {
            if let Operand::Last(register) = *operand {
                self.registers[register].clear();
            }
        }
    }
}
