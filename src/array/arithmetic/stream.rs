//! Runs straight-line scalar code over flat arrays, one cache-sized chunk at a time.

use smallvec::SmallVec;

use super::feed::Feed;
use super::lanes::{Flat, Lane, compare, narrowed, store, with_lane};
use super::scalar::{Binary, Unary, is_comparison};
use super::{logic, relation, text};
use crate::array::kernel::bits::pack;
use crate::array::kernel::parallel::all_parts;
use crate::array::kernel::run::{UNCACHED_BYTES, uncached};
use crate::array::kernel::simd::simd;
use crate::array::memory::buffer::{PACKED_FROM, Plain};
use crate::array::memory::data::Element;
use crate::array::{Array, Buffer, Data, Kind, Result, element_count};
use crate::syntax::glyph::Prim;

/// The size of one register. Several fit in the nearest cache.
const CHUNK_BYTES: usize = 4096;
/// How many results are computed ahead to guess the storage of all.
const SAMPLE: usize = 256;

/// One operation. Operands and results are slots: first the sources, then the temporaries.
#[derive(Clone, Copy, Debug)]
pub(super) enum Operator {
    Unary { op: Unary, x: usize, to: usize },
    Binary { op: Binary, w: usize, x: usize, to: usize },
    Require { condition: usize },
}

/// Steps of which the last computes the result. No step writes to a slot that it reads.
#[derive(Clone, Copy)]
pub(super) struct Pass<'a> {
    pub(super) steps: &'a [Operator],
    /// How many slots there are, with the sources.
    pub(super) slots: usize,
}

impl Operator {
    /// The same operation on other slots.
    pub(super) fn renamed(self, read: impl Fn(usize) -> usize, write: impl Fn(usize) -> usize) -> Operator {
        match self {
            Operator::Unary { op, x, to } => Operator::Unary { op, x: read(x), to: write(to) },
            Operator::Binary { op, w, x, to } => {
                Operator::Binary { op, w: read(w), x: read(x), to: write(to) }
            }
            Operator::Require { condition } => Operator::Require { condition: read(condition) },
        }
    }

    /// About how many copies of its elements take as long as the step.
    fn weight(&self) -> usize {
        match *self {
            Operator::Unary { op: Unary::Log | Unary::Prim(Prim::Power), .. } => 8,
            Operator::Unary { op: Unary::Map(_), .. }
            | Operator::Binary { op: Binary::Map(_) | Binary::Prim(Prim::Power | Prim::Root), .. } => 32,
            _ => 1,
        }
    }

    fn keeps_integers(&self) -> bool {
        match *self {
            Operator::Unary { op: Unary::Prim(prim), .. }
            | Operator::Binary { op: Binary::Prim(prim), .. } => {
                !matches!(prim, Prim::Divide | Prim::Power | Prim::Root)
            }
            Operator::Require { .. } => true,
            _ => false,
        }
    }
}

/// Writes one chunk of the result, after the steps have run on it.
type Finish<'a, T, U> = &'a (dyn Fn(&Chunk<T>, &mut [U]) -> bool + Sync);

impl Pass<'_> {
    /// The result for sources that cover `shape`, or `None` if a requirement fails.
    pub(super) fn run(self, sources: &[Feed], shape: &[usize]) -> Result<Option<Array>> {
        let len = element_count(shape)?;
        if len > SAMPLE
            && let Some((steps, sources, slots)) = self.hoisted(sources)
        {
            return Pass { steps: &steps, slots }.run(&sources, shape);
        }
        if len >= PACKED_FROM
            && let Some(result) = logic::run(self, sources, shape)
        {
            return Ok(Some(result));
        }
        for lane in self.lanes(sources) {
            let narrows = self.often_narrows(lane);
            if narrows && len > 8 * SAMPLE {
                let Some(sample) = self.run_as(lane, lane, sources, SAMPLE)? else { continue };
                let range = Flat::of(&sample).and_then(Flat::integer_range);
                if range.is_some_and(|(low, high)| low >= 0 && high <= 1)
                    && let Some(data) = with_lane!(lane, T => self.run_packed::<T>(sources, len))?
                {
                    return Ok(Some(Array::new(shape, data)));
                }
                let kind = range.map_or(lane, |(low, high)| Kind::of_range(low.into(), high.into()));
                if kind < lane
                    && let Some(data) = self.run_as(lane, kind, sources, len)?
                {
                    return Ok(Some(Array::new(shape, data)));
                }
            }
            if let Some(data) = self.run_as(lane, lane, sources, len)? {
                let result = Array::new(shape, data);
                return Ok(Some(if narrows { narrowed(result)? } else { result }));
            }
        }
        Ok(None)
    }

    /// The lanes to try, narrowest first.
    fn lanes(self, sources: &[Feed]) -> impl Iterator<Item = Kind> + use<> {
        let narrowest = match self.steps.iter().all(Operator::keeps_integers) {
            true => sources.iter().map(Feed::lane).max().unwrap_or(Kind::I8),
            false => Kind::F64,
        };
        [Kind::I8, Kind::I16, Kind::I32, Kind::F64].into_iter().filter(move |&lane| lane >= narrowest)
    }

    fn often_narrows(self, lane: Kind) -> bool {
        match self.steps.last() {
            Some(Operator::Unary { op: Unary::Prim(Prim::Floor | Prim::Ceiling), .. }) => lane == Kind::F64,
            Some(Operator::Unary { op: Unary::Prim(Prim::Multiply), .. }) => true,
            Some(Operator::Binary { op: Binary::Prim(Prim::Modulus), .. }) => true,
            _ => false,
        }
    }

    /// Computes in one `lane`, and stores as that or a narrower `kind`; comparisons give bytes anyway.
    fn run_as(self, lane: Kind, kind: Kind, sources: &[Feed], len: usize) -> Result<Option<Data>> {
        with_lane!(lane, T => self.run_in::<T>(kind, sources, len))
    }

    fn run_in<T: Lane>(self, kind: Kind, sources: &[Feed], len: usize) -> Result<Option<Data>> {
        let Some((&last @ (Operator::Unary { to, .. } | Operator::Binary { to, .. }), steps)) =
            self.steps.split_last()
        else {
            return Ok(None);
        };
        macro_rules! stored {
            ($type:ty) => {
                self.fill::<T, $type>(self.steps, sources, len, &|slots, out| store(slots.get(to), out))
            };
        }
        match (last, kind) {
            (Operator::Binary { op: Binary::Prim(prim), .. }, _)
                if is_comparison(prim) && len >= PACKED_FROM =>
            {
                self.run_packed::<T>(sources, len)
            }
            (Operator::Binary { op: Binary::Prim(prim), w, x, .. }, _) if is_comparison(prim) => self
                .fill::<T, i8>(steps, sources, len, &|slots, out| {
                    compare(prim, slots.get(w), slots.get(x), out)
                }),
            _ if kind == T::KIND => {
                self.fill::<T, T>(steps, sources, len, &|slots, out| slots.apply(last, out))
            }
            (_, Kind::I8) => stored!(i8),
            (_, Kind::I16) => stored!(i16),
            (_, Kind::C8) => stored!(u8),
            (_, Kind::C32) => stored!(u32),
            _ => stored!(i32),
        }
    }

    /// The result as bits, if it holds only zeros and ones.
    fn run_packed<T: Lane>(self, sources: &[Feed], len: usize) -> Result<Option<Data>> {
        let Some((&last, earlier)) = self.steps.split_last() else { return Ok(None) };
        let (chunk, mut succeeded) = (CHUNK_BYTES / size_of::<T>(), false);
        let result = Buffer::from_bits(len, |words| {
            succeeded = all_parts(words, chunk / 64, self.bytes_moved::<T>(len), &|start, part| {
                let mut memory = vec![T::default(); self.slots * chunk + 64];
                let mut slots = Chunk::new(sources, &mut memory, chunk, 64 * start);
                part.chunks_mut(chunk / 64).all(|out| {
                    let count = chunk.min(len - slots.start - slots.len);
                    match last {
                        Operator::Binary { op: Binary::Prim(prim), w, x, .. } if is_comparison(prim) => {
                            slots.advance(count, earlier) && {
                                relation::compare(prim, slots.get(w), slots.get(x), out);
                                true
                            }
                        }
                        Operator::Unary { to, .. } | Operator::Binary { to, .. } => {
                            slots.advance(count, self.steps) && pack(slots.get(to), out)
                        }
                        Operator::Require { .. } => false,
                    }
                })
            });
        })?;
        Ok(succeeded.then(|| result.into()))
    }

    fn bytes_moved<T>(self, len: usize) -> usize {
        len.saturating_mul(size_of::<T>() * (1 + self.steps.iter().map(Operator::weight).sum::<usize>()))
    }

    /// Runs `steps` on each chunk, and then `finish`.
    fn fill<T: Lane, U: Element + Plain>(
        self,
        steps: &[Operator],
        sources: &[Feed],
        len: usize,
        finish: Finish<T, U>,
    ) -> Result<Option<Data>> {
        let mut result = Buffer::<U>::scratch(len)?;
        let is_uncached = len * size_of::<U>() >= UNCACHED_BYTES;
        // Shorter chunks keep more reads from memory under way while the steps compute.
        let chunk = CHUNK_BYTES / size_of::<T>() / if is_uncached { 2 } else { 1 };
        let succeeded = all_parts(&mut result, chunk, self.bytes_moved::<T>(len), &|start, part| {
            let width = chunk.min(part.len()).max(1);
            let mut memory: SmallVec<[T; 128]> = SmallVec::from_elem(T::default(), self.slots * width + 64);
            let mut slots = Chunk::new(sources, &mut memory, width, start);
            if !is_uncached {
                return part
                    .chunks_mut(width)
                    .all(|out| slots.advance(out.len(), steps) && finish(&slots, out));
            }
            let (mut staged, len) = (vec![U::default(); width + 64], part.len());
            let aligned = staged.as_ptr().align_offset(64).min(64);
            uncached(part, |target| {
                (0..len).step_by(width).all(|done| {
                    let staged = &mut staged[aligned..aligned + width.min(len - done)];
                    let succeeded = slots.advance(staged.len(), steps) && finish(&slots, staged);
                    target.push(staged);
                    succeeded
                })
            })
        });
        Ok(succeeded.then(|| result.into()))
    }
}

/// The values of every slot for one chunk.
struct Chunk<'a, T> {
    sources: &'a [Feed<'a>],
    registers: SmallVec<[&'a mut [T]; 8]>,
    start: usize,
    len: usize,
}

impl<'a, T: Lane> Chunk<'a, T> {
    fn new(sources: &'a [Feed<'a>], memory: &'a mut [T], width: usize, start: usize) -> Self {
        // Aligned registers keep a vector from straddling two cache lines.
        let aligned = memory.as_ptr().align_offset(64).min(64);
        let count = (memory.len() - 64) / width;
        let registers = memory[aligned..].chunks_exact_mut(width).take(count).collect();
        let mut slots = Chunk { sources, registers, start, len: 0 };
        for (source, register) in sources.iter().zip(&mut slots.registers) {
            if let Feed::Constant(number) = source {
                register.fill(T::convert(number));
            }
        }
        slots
    }

    #[inline]
    fn get(&self, slot: usize) -> &[T] {
        let in_place = self.sources.get(slot).and_then(|source| source.in_place(self.start));
        &in_place.unwrap_or(self.registers[slot])[..self.len]
    }

    /// Moves on to the next `len` elements and runs the steps on them.
    fn advance(&mut self, len: usize, steps: &[Operator]) -> bool {
        (self.start, self.len) = (self.start + self.len, len);
        for (source, register) in self.sources.iter().zip(&mut self.registers) {
            source.load(self.start, &mut register[..len]);
        }
        steps.iter().all(|&step| match step {
            Operator::Unary { to, .. } | Operator::Binary { to, .. } => {
                let register = std::mem::take(&mut self.registers[to]);
                let succeeded = self.apply(step, &mut register[..len]);
                self.registers[to] = register;
                succeeded
            }
            Operator::Require { .. } => self.apply(step, &mut []),
        })
    }

    #[inline]
    fn apply(&self, step: Operator, out: &mut [T]) -> bool {
        match step {
            Operator::Unary { op, x, .. } => T::unary(op, self.get(x), out),
            Operator::Binary { op, w, x, .. } => T::binary(op, self.get(w), self.get(x), out),
            Operator::Require { condition } => {
                let truths = self.get(condition);
                simd!(truths.iter().fold(true, |all, &truth| all & (truth == T::ONE)))
            }
        }
    }
}

/// One function of one flat source.
pub(crate) fn unary(op: Unary, x: Feed, shape: &[usize]) -> Result<Array> {
    let result = Pass { steps: &[Operator::Unary { op, x: 0, to: 1 }], slots: 2 }.run(&[x], shape)?;
    Ok(result.expect("floating-point lanes hold any result"))
}

/// One function of two flat sources.
pub(crate) fn binary(op: Binary, w: Feed, x: Feed, shape: &[usize]) -> Result<Array> {
    if let Some(truths) = relation::in_own_type(op, w, x, shape) {
        return Ok(truths);
    }
    if let Some(distances) = text::to_distances(op, w, x) {
        return Ok(Array::new(shape, distances));
    }
    let result =
        Pass { steps: &[Operator::Binary { op, w: 0, x: 1, to: 2 }], slots: 3 }.run(&[w, x], shape)?;
    Ok(result.expect("floating-point lanes hold any result"))
}

/// The same as characters, unless some result is no code point.
pub(crate) fn characters(op: Binary, w: Feed, x: Feed, shape: &[usize]) -> Result<Option<Array>> {
    let (code, len) =
        (Pass { steps: &[Operator::Binary { op, w: 0, x: 1, to: 2 }], slots: 3 }, element_count(shape)?);
    if let Some(moved) = text::to_characters(op, w, x) {
        return Ok(Some(Array::new(shape, moved)));
    }
    let narrowest = w.lane().max(x.lane());
    if narrowest == Kind::F64 && [w, x].iter().any(Feed::has_fraction) {
        return Ok(None);
    }
    for (lane, kind) in [(narrowest, Kind::C8), (narrowest.max(Kind::I32), Kind::C32)] {
        if let Some(data) = code.run_as(lane, kind, &[w, x], len)? {
            return Ok(Some(Array::new(shape, data)));
        }
    }
    Ok(None)
}
