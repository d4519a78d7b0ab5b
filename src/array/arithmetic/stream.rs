//! Runs straight-line scalar code over flat arrays, one cache-sized chunk at a time.

use smallvec::SmallVec;

use super::lanes::{Flat, Lane, compare, narrowed, with_flat, with_lane};
use super::scalar::{Binary, Unary, is_comparison};
use crate::array::kernel::parallel::all_parts;
use crate::array::kernel::simd::simd;
use crate::array::{Array, Buffer, Data, Kind, Result, Value, element_count};
use crate::syntax::glyph::Prim;

/// The size of one register. Several fit in the nearest cache.
const CHUNK_BYTES: usize = 4096;

/// One operation. Operands and results are slots: first the sources, then the temporaries.
#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    Unary { op: Unary, x: usize, to: usize },
    Binary { op: Binary, w: usize, x: usize, to: usize },
    Require { condition: usize },
}

/// Steps of which the last computes the result. No step writes to a slot that it reads.
#[derive(Clone, Copy)]
pub(super) struct Code<'a> {
    pub(super) steps: &'a [Step],
    /// How many slots there are, with the sources.
    pub(super) slots: usize,
}

/// Where a slot gets its elements.
#[derive(Clone, Copy)]
pub(crate) enum Source<'a> {
    Constant(f64),
    /// One element for each of the result's.
    Each(Flat<'a>),
    /// Each element this many times in a row, as leading-axis agreement pairs them.
    Stretched(Flat<'a>, usize),
    /// This many elements over and over, as the right argument of a table.
    Cycled(Flat<'a>, usize),
    /// The number, and then each element one place late.
    Shifted(f64, Flat<'a>),
}

impl Source<'_> {
    #[inline]
    fn lane(&self) -> Kind {
        match *self {
            Source::Constant(number) => Kind::of(&Value::Number(number)),
            Source::Each(flat) | Source::Stretched(flat, _) | Source::Cycled(flat, _) => flat.lane(),
            Source::Shifted(first, flat) => flat.lane().max(Source::Constant(first).lane()),
        }
    }

    /// Puts the elements from `start` on into a register, unless they can be read where they are.
    #[inline]
    fn load<T: Lane>(&self, start: usize, mut register: &mut [T]) {
        match *self {
            Source::Constant(_) => {}
            Source::Each(flat) if T::borrow(flat).is_some() => {}
            Source::Each(flat) => flat.skip(start).load(register),
            Source::Shifted(first, flat) if start == 0 => {
                register[0] = T::convert(&first);
                flat.load(&mut register[1..]);
            }
            Source::Shifted(_, flat) => flat.skip(start - 1).load(register),
            Source::Stretched(flat, times) => {
                let (mut index, mut run) = (start / times, times - start % times);
                while let Some(piece) =
                    register.split_off_mut(..run.min(register.len())).filter(|p| !p.is_empty())
                {
                    piece.fill(with_flat!(flat, slice => T::convert(&slice[index])));
                    (index, run) = (index + 1, times);
                }
            }
            Source::Cycled(flat, period) => {
                let (phase, len) = (start % period, register.len());
                let (tail, head) = register[..period.min(len)].split_at_mut((period - phase).min(len));
                flat.skip(phase).load(tail);
                flat.load(head);
                let mut filled = period;
                while filled < len {
                    register.copy_within(..filled.min(len - filled), filled);
                    filled *= 2;
                }
            }
        }
    }
}

impl Step {
    fn keeps_integers(&self) -> bool {
        match *self {
            Step::Unary { op: Unary::Prim(prim), .. } | Step::Binary { op: Binary::Prim(prim), .. } => {
                !matches!(prim, Prim::Divide | Prim::Power | Prim::Root)
            }
            Step::Require { .. } => true,
            _ => false,
        }
    }
}

impl Code<'_> {
    /// The result for sources that cover `shape`, or `None` if a requirement fails.
    pub(super) fn run(self, sources: &[Source], shape: &[usize]) -> Result<Option<Array>> {
        let len = element_count(shape)?;
        let narrowest = match self.steps.iter().all(Step::keeps_integers) {
            true => sources.iter().map(Source::lane).max().unwrap_or(Kind::I8),
            false => Kind::F64,
        };
        for lane in [Kind::I8, Kind::I16, Kind::I32, Kind::F64].into_iter().filter(|&lane| lane >= narrowest)
        {
            if let Some(data) = with_lane!(lane, T => self.run_in::<T>(sources, len)?) {
                let result = Array::new(shape, data);
                return Ok(Some(if self.often_narrows(lane) { narrowed(result)? } else { result }));
            }
        }
        Ok(None)
    }

    fn often_narrows(self, lane: Kind) -> bool {
        match self.steps.last() {
            Some(Step::Unary { op: Unary::Prim(Prim::Floor | Prim::Ceiling), .. }) => lane == Kind::F64,
            Some(Step::Unary { op: Unary::Prim(Prim::Multiply), .. }) => true,
            Some(Step::Binary { op: Binary::Prim(Prim::Modulus), .. }) => true,
            _ => false,
        }
    }

    fn run_in<T: Lane>(self, sources: &[Source], len: usize) -> Result<Option<Data>> {
        let Some((&last, steps)) = self.steps.split_last() else { return Ok(None) };
        match last {
            Step::Binary { op: Binary::Prim(prim), w, x, .. } if is_comparison(prim) => {
                self.fill::<T, i8>(steps, sources, len, |slots, out| {
                    compare(prim, slots.get(w), slots.get(x), out)
                })
            }
            _ => self.fill::<T, T>(steps, sources, len, |slots, out| slots.apply(last, out)),
        }
    }

    /// Runs `steps` on each chunk, and then `finish` to write that chunk of the result.
    #[inline]
    fn fill<T: Lane, U: Lane>(
        self,
        steps: &[Step],
        sources: &[Source],
        len: usize,
        finish: impl Fn(&Slots<T>, &mut [U]) -> bool + Sync,
    ) -> Result<Option<Data>> {
        let mut result = Buffer::<U>::scratch(len)?;
        let chunk = CHUNK_BYTES / size_of::<T>();
        let bytes = len * size_of::<T>() * (1 + self.steps.len());
        let succeeded = all_parts(&mut result, chunk, bytes, &|start, part| {
            let width = chunk.min(part.len()).max(1);
            let mut memory: SmallVec<[T; 128]> = SmallVec::from_elem(T::default(), self.slots * width + 64);
            // Aligned registers keep a vector from straddling two cache lines.
            let aligned = memory.as_ptr().align_offset(64).min(64);
            let registers = memory[aligned..].chunks_exact_mut(width).take(self.slots).collect();
            let mut slots = Slots { sources, registers, start, len: 0 };
            for (source, register) in sources.iter().zip(&mut slots.registers) {
                if let Source::Constant(number) = source {
                    register.fill(T::convert(number));
                }
            }
            part.chunks_mut(width).all(|out| slots.advance(out.len(), steps) && finish(&slots, out))
        });
        Ok(succeeded.then(|| result.into()))
    }
}

/// The values of every slot for one chunk.
struct Slots<'a, T> {
    sources: &'a [Source<'a>],
    registers: SmallVec<[&'a mut [T]; 8]>,
    start: usize,
    len: usize,
}

impl<T: Lane> Slots<'_, T> {
    #[inline]
    fn get(&self, slot: usize) -> &[T] {
        if let Some(&Source::Each(flat)) = self.sources.get(slot)
            && let Some(elements) = T::borrow(flat)
        {
            return &elements[self.start..self.start + self.len];
        }
        &self.registers[slot][..self.len]
    }

    /// Moves on to the next `len` elements and runs the steps on them.
    fn advance(&mut self, len: usize, steps: &[Step]) -> bool {
        (self.start, self.len) = (self.start + self.len, len);
        for (source, register) in self.sources.iter().zip(&mut self.registers) {
            source.load(self.start, &mut register[..len]);
        }
        steps.iter().all(|&step| match step {
            Step::Unary { to, .. } | Step::Binary { to, .. } => {
                let register = std::mem::take(&mut self.registers[to]);
                let succeeded = self.apply(step, &mut register[..len]);
                self.registers[to] = register;
                succeeded
            }
            Step::Require { .. } => self.apply(step, &mut []),
        })
    }

    #[inline]
    fn apply(&self, step: Step, out: &mut [T]) -> bool {
        match step {
            Step::Unary { op, x, .. } => T::unary(op, self.get(x), out),
            Step::Binary { op, w, x, .. } => T::binary(op, self.get(w), self.get(x), out),
            Step::Require { condition } => {
                let truths = self.get(condition);
                simd!(truths.iter().fold(true, |all, &truth| all & (truth == T::ONE)))
            }
        }
    }
}

/// One function of one flat source.
pub(crate) fn unary(op: Unary, x: Source, shape: &[usize]) -> Result<Array> {
    let result = Code { steps: &[Step::Unary { op, x: 0, to: 1 }], slots: 1 }.run(&[x], shape)?;
    Ok(result.expect("floating-point lanes hold any result"))
}

/// One function of two flat sources.
pub(crate) fn binary(op: Binary, w: Source, x: Source, shape: &[usize]) -> Result<Array> {
    let result = Code { steps: &[Step::Binary { op, w: 0, x: 1, to: 2 }], slots: 2 }.run(&[w, x], shape)?;
    Ok(result.expect("floating-point lanes hold any result"))
}
