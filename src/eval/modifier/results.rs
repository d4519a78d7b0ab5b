//! Gathers the results of a loop, unboxed for as long as they are all numbers.

use crate::array::{Array, Buffer, Result, Value};

pub(super) struct Results {
    count: usize,
    numbers: Buffer<f64>,
    /// Every result, once one has been no number.
    boxed: Buffer<Value>,
}

impl Results {
    #[inline(always)]
    pub(super) fn new(count: usize) -> Results {
        Results { count, numbers: Buffer::new(), boxed: Buffer::new() }
    }

    /// Adds one of the `count` results.
    #[inline(always)]
    pub(super) fn push(&mut self, result: Value) -> Result<()> {
        match result {
            other if !self.boxed.is_empty() => self.boxed.push(other),
            Value::Number(number) => {
                if self.numbers.is_empty() {
                    self.numbers.reserve(self.count)?;
                }
                self.numbers.push(number.get());
            }
            other => self.start_boxing(other)?,
        }
        Ok(())
    }

    #[inline(never)]
    fn start_boxing(&mut self, result: Value) -> Result<()> {
        self.boxed.reserve(self.count)?;
        self.boxed.extend(std::mem::take(&mut self.numbers).iter().map(|&number| Value::number(number)));
        self.boxed.push(result);
        Ok(())
    }

    pub(super) fn finish(self, shape: &[usize]) -> Result<Value> {
        Ok(Value::Array(match self.numbers.is_empty() {
            true => Array::from_boxed(shape, self.boxed, None),
            false => Array::from_numbers(shape, &self.numbers)?,
        }))
    }
}
