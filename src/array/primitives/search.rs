//! The search functions. All rest on finding the first match of each cell, by table or by hash.

use super::arguments::{bounded, with_axis};
use super::cells::Cells;
use super::replicate::replicate;
use super::reshape::advance;
use super::slice::major_cells;
use crate::array::arithmetic::lanes::{Flat, with_flat};
use crate::array::booleans;
use crate::array::compare::ranges_match;
use crate::array::data::Element;
use crate::array::kernel::bits::pack_where;
use crate::array::kernel::lookup::by_value;
use crate::array::kernel::simd::simd;
use crate::array::kernel::strided::View;
use crate::array::{Array, Buffer, Kind, Result, Value, bail, dyad, element_count};
use crate::syntax::glyph::Prim;

/// With no more cells than this on one side, comparing all pairs beats building a table.
const FEW: usize = 4;
/// Up to this length, a pattern is found by one vector comparison for each of its elements.
const SHORT_PATTERN: usize = 32;

fn filled<T: crate::array::buffer::Plain>(value: T, len: usize) -> Result<Buffer<T>> {
    let mut buffer = Buffer::scratch(len)?;
    buffer.fill(value);
    Ok(buffer)
}

/// For each needle, the index of the first cell of the haystack that matches, or the number of
/// those cells. Without needles, each cell is sought in its own array and finds at worst itself.
fn first_matches(haystack: &Cells, needles: Option<&Cells>) -> Result<Buffer<i32>> {
    let sought = needles.unwrap_or(haystack);
    let missing = haystack.count as i32;
    if haystack.shape() != sought.shape() || haystack.count == 0 {
        return filled(missing, sought.count);
    }
    if needles.is_some()
        && sought.count <= FEW
        && haystack.shape().is_empty()
        && haystack.data().bits().is_some()
    {
        let find =
            |needle| booleans::search::index_of(&haystack.array, &needle).map_or(missing, |at| at as i32);
        return Buffer::collect(sought.array.iter().map(find));
    }
    if let (1, Some(known), Some(wanted)) =
        (haystack.size, Flat::of(haystack.data()), Flat::of(sought.data()))
    {
        let (known_kind, wanted_kind) = (haystack.array.kind(), sought.array.kind());
        if known_kind.is_char() != wanted_kind.is_char() {
            return filled(missing, sought.count);
        }
        if needles.is_some() && sought.count <= FEW {
            return Buffer::collect(
                sought.array.iter().map(|needle| with_flat!(known, slice => scan_for(slice, &needle))),
            );
        }
        if known_kind != Kind::F64
            && wanted_kind != Kind::F64
            && let Some((low, high)) = known.integer_range()
            && (high.abs_diff(low) as usize) < 256 + 4 * (haystack.count + sought.count)
        {
            return by_table(known, wanted, low, high.abs_diff(low) as usize + 1);
        }
        let (known, wanted) =
            (haystack.array.to_kind(Kind::F64)?, needles.map(|n| n.array.to_kind(Kind::F64)).transpose()?);
        let (known, wanted) =
            (known.as_slice::<f64>().unwrap_or(&[]), wanted.as_ref().and_then(Array::as_slice::<f64>));
        let hash = |number: f64| (number + 0.0).to_bits();
        let mut table = HashTable::new(known.len())?;
        let own = table.insert_all(
            known.len(),
            |i| (!known[i].is_nan()).then(|| hash(known[i])),
            |i, j| known[i] == known[j],
        )?;
        let Some(wanted) = wanted else { return Ok(own) };
        return Buffer::collect(
            wanted.iter().map(|&number| table.find(hash(number), |i| known[i] == number).unwrap_or(missing)),
        );
    }
    if haystack.count.min(sought.count) <= FEW {
        let find = |needle| (0..haystack.count).find(|&index| haystack.matches(index, sought, needle));
        let fallback = |needle| if needles.is_some() { haystack.count } else { needle };
        return Buffer::collect(
            (0..sought.count).map(|needle| find(needle).unwrap_or(fallback(needle)) as i32),
        );
    }
    let mut table = HashTable::new(haystack.count)?;
    let own = table.insert_all(
        haystack.count,
        |i| Some(haystack.hash(i)),
        |i, j| haystack.matches(i, haystack, j),
    )?;
    let Some(needles) = needles else { return Ok(own) };
    let find = |needle| table.find(needles.hash(needle), |index| haystack.matches(index, needles, needle));
    Buffer::collect((0..needles.count).map(|needle| find(needle).unwrap_or(missing)))
}

/// The first index of one atom among elements of its type, or their number.
fn scan_for<T: Element + Copy + PartialEq>(elements: &[T], needle: &Value) -> i32 {
    let wanted = T::from_value(needle);
    if wanted.to_value() != *needle {
        return elements.len() as i32;
    }
    let passed = simd!(
        elements
            .chunks(64)
            .take_while(|block| !block.iter().fold(false, |any, &e| any | (e == wanted)))
            .count()
    );
    (passed * 64..elements.len()).find(|&index| elements[index] == wanted).unwrap_or(elements.len()) as i32
}

fn by_table(known: Flat, wanted: Flat, low: i32, range: usize) -> Result<Buffer<i32>> {
    // The extra entry answers for everything out of range.
    let mut table = filled(with_flat!(known, slice => slice.len() as i32), range + 1)?;
    let table = &mut table[..];
    let entry = |key: i32| (key.wrapping_sub(low) as u32 as usize).min(range);
    with_flat!(known, slice => slice.iter().enumerate().rev().for_each(|(index, key)| table[entry(key.to_i32())] = index as i32));
    with_flat!(wanted, slice => Buffer::collect(slice.iter().map(|key| table[entry(key.to_i32())])))
}

/// An open-addressed set of cell indices. An entry holds 32 bits of hash above the index plus one.
struct HashTable {
    entries: Buffer<u64>,
    used: usize,
}

impl HashTable {
    fn new(expected: usize) -> Result<HashTable> {
        Ok(HashTable { entries: filled(0, (expected.min(1 << 12) * 4).next_power_of_two())?, used: 0 })
    }

    #[inline]
    fn tag(hash: u64) -> u64 {
        let mixed = (hash ^ hash >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (mixed ^ mixed >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32
    }

    /// The index in a matching entry, or else the free slot where it would go.
    #[inline]
    fn probe(&self, tag: u64, matches: impl Fn(usize) -> bool) -> Result<i32, usize> {
        let entries = &self.entries[..];
        let mut slot = ((tag * entries.len() as u64) >> 32) as usize;
        while entries[slot] != 0 {
            let index = entries[slot] as u32 - 1;
            if entries[slot] >> 32 == tag && matches(index as usize) {
                return Ok(index as i32);
            }
            slot = (slot + 1) & (entries.len() - 1);
        }
        Err(slot)
    }

    #[inline]
    fn find(&self, hash: u64, matches: impl Fn(usize) -> bool) -> Option<i32> {
        self.probe(Self::tag(hash), matches).ok()
    }

    /// Adds cells `0..count`, and gives the first match of each.
    #[inline]
    fn insert_all(
        &mut self,
        count: usize,
        hash: impl Fn(usize) -> Option<u64>,
        matches: impl Fn(usize, usize) -> bool,
    ) -> Result<Buffer<i32>> {
        let mut firsts = Buffer::scratch(count)?;
        for (index, first) in firsts.iter_mut().enumerate() {
            *first = index as i32;
            let Some(tag) = hash(index).map(Self::tag) else { continue };
            let collided = std::cell::Cell::new(false);
            match self.probe(tag, |earlier| {
                collided.set(true);
                matches(earlier, index)
            }) {
                Ok(earlier) => *first = earlier,
                // A cell with a NaN matches nothing, and many of them would make one long chain.
                Err(_) if collided.get() && !matches(index, index) => {}
                Err(slot) => {
                    self.entries[slot] = tag << 32 | (index as u64 + 1);
                    self.used += 1;
                    if self.used * 2 > self.entries.len() {
                        self.grow()?;
                    }
                }
            }
        }
        Ok(firsts)
    }

    fn grow(&mut self) -> Result<()> {
        let larger = filled(0, self.entries.len() * 4)?;
        for &entry in std::mem::replace(&mut self.entries, larger).iter().filter(|&&entry| entry != 0) {
            if let Err(slot) = self.probe(entry >> 32, |_| false) {
                self.entries[slot] = entry;
            }
        }
        Ok(())
    }
}

fn own_first_matches(x: &Value) -> Result<Buffer<i32>> {
    first_matches(&Cells::major(with_axis(x, 0, "𝕩")?)?, None)
}

/// `∊` of a list of integers or characters in a narrow range. It stops once it has met them all.
fn mark_firsts_by_table(x: &Value) -> Option<Array> {
    let list = x.as_array().filter(|list| list.rank() == 1 && list.len() > 64)?;
    let flat = Flat::of(list.data())?;
    let (low, high) =
        flat.integer_range().filter(|&(low, high)| (high.abs_diff(low) as usize) < 8 * list.len())?;
    let (mut unseen, mut marks) =
        (filled(1i8, high.abs_diff(low) as usize + 1).ok()?, filled(0i8, list.len()).ok()?);
    let (mut left, unseen) = (unseen.len(), &mut unseen[..]);
    with_flat!(flat, keys => for (marks, keys) in marks.chunks_mut(1024).zip(keys.chunks(1024)) {
        for (mark, key) in marks.iter_mut().zip(keys) {
            *mark = std::mem::take(&mut unseen[key.to_i32().abs_diff(low) as usize]);
            left -= *mark as usize;
        }
        if left == 0 {
            break;
        }
    });
    Some(Array::new(list.shape(), marks).packed())
}

/// `w∊x` for a flat `w` and a short flat list `x`: a vector comparison for each element of that.
fn member_of_few(w: &Array, x: &Value) -> Option<Array> {
    fn compare<T: Element + Copy + PartialEq>(elements: &[T], few: &Array, found: &mut [u64]) {
        const WORDS: usize = 32;
        let storable = few
            .iter()
            .map(|item| (T::from_value(&item), item))
            .filter(|(stored, item)| stored.to_value() == *item);
        let (few, mut equal): (Vec<T>, _) = (storable.map(|(stored, _)| stored).collect(), [0; WORDS]);
        for (found, elements) in found.chunks_mut(WORDS).zip(elements.chunks(64 * WORDS)) {
            found.fill(0);
            for &wanted in &few {
                pack_where(elements, &mut equal, |element| element == wanted);
                found.iter_mut().zip(&equal).for_each(|(word, equal)| *word |= equal);
            }
        }
    }
    let few = x.as_array().filter(|list| list.rank() == 1 && list.len() <= 16 && w.len() > 64)?;
    let flat = w.data().bits().is_none().then(|| Flat::of(w.data()))??;
    Array::from_bits(w.shape(), |words| with_flat!(flat, elements => compare(elements, few, words))).ok()
}

pub(super) fn mark_firsts(x: &Value) -> Result<Array> {
    if let Some(marks) =
        x.as_array().and_then(booleans::search::mark_firsts).or_else(|| mark_firsts_by_table(x))
    {
        return Ok(marks);
    }
    let firsts = own_first_matches(x)?;
    let marks = firsts.iter().zip(0..firsts.len() as i32).map(|(&first, index)| i8::from(first == index));
    Ok(Array::new(&[firsts.len()], simd!(Buffer::collect(marks))?).packed())
}

pub(super) fn deduplicate(x: &Value) -> Result<Array> {
    if let Some(distinct) = x.as_array().and_then(booleans::search::deduplicate) {
        return Ok(distinct);
    }
    replicate(&Array::unit(mark_firsts(x)?.into()).into(), x.clone().into_array(), 0)
}

pub(super) fn classify(x: &Value) -> Result<Array> {
    let list = x.as_array().filter(|list| list.rank() == 1);
    if let Some(classes) =
        list.and_then(|list| by_value(list, |values| index_of(&deduplicate(x)?.into(), &values)))
    {
        return Ok(classes);
    }
    let mut classes = own_first_matches(x)?;
    let (slots, mut count) = (&mut classes[..], 0);
    for index in 0..slots.len() {
        let first = slots[index] as usize;
        slots[index] = count;
        slots[index] = slots[first];
        count += i32::from(first == index);
    }
    bounded(&[classes.len()], classes, count as usize)
}

/// A list of integers or characters less the least of them, and a bound, if that is within its length.
fn small_keys(x: &Value) -> Option<(Buffer<i32>, usize)> {
    let list = x.as_array().filter(|list| list.rank() == 1 && list.len() > 64)?;
    let flat = Flat::of(list.data())?;
    let (low, high) =
        flat.integer_range().filter(|&(low, high)| (high.abs_diff(low) as usize) < list.len())?;
    let keys = with_flat!(flat, keys => simd!(Buffer::collect(keys.iter().map(|key| key.to_i32() - low))));
    Some((keys.ok()?, high.abs_diff(low) as usize + 1))
}

pub(super) fn occurrence_count(x: &Value) -> Result<Array> {
    let (mut counts, classes) =
        small_keys(x).map_or_else(|| own_first_matches(x).map(|firsts| (firsts, x.shape()[0])), Ok)?;
    let mut seen = filled(0, classes)?;
    let (seen, mut most) = (&mut seen[..], 0);
    for slot in counts.iter_mut() {
        let earlier = &mut seen[*slot as usize];
        (*slot, most) = (*earlier, most.max(*earlier));
        *earlier += 1;
    }
    bounded(&[counts.len()], counts, most as usize)
}

pub(super) fn index_of(w: &Value, x: &Array) -> Result<Array> {
    if w.rank() == 1
        && let Some(found) = by_value(x, |values| index_of(w, &values))
    {
        return Ok(found);
    }
    let haystack = Cells::major(with_axis(w, 0, "𝕨")?)?;
    let needles = haystack.alike(x)?;
    bounded(needles.frame(), first_matches(&haystack, Some(&needles))?, haystack.count)
}

pub(super) fn member_of(w: &Array, x: &Value) -> Result<Array> {
    let by_table = || (x.rank() == 1).then(|| by_value(w, |values| member_of(&values, x)))?;
    if let Some(found) = member_of_few(w, x).or_else(by_table) {
        return Ok(found);
    }
    let haystack = Cells::major(with_axis(x, 0, "𝕩")?)?;
    let needles = haystack.alike(w)?;
    let (firsts, missing) = (first_matches(&haystack, Some(&needles))?, haystack.count as i32);
    Array::from_bits(needles.frame(), |words| pack_where(&firsts, words, |first| first != missing))
}

pub(super) fn progressive_index_of(w: &Value, x: &Array) -> Result<Array> {
    let haystack = Cells::major(with_axis(w, 0, "𝕨")?)?;
    let needles = haystack.alike(x)?;
    // Chain the cells of each class in order: `unused` holds the heads and `next` the links.
    let mut unused = filled(haystack.count as i32, haystack.count + 1)?;
    let mut next = filled(haystack.count as i32, haystack.count + 1)?;
    for (index, &first) in first_matches(&haystack, None)?.iter().enumerate().rev() {
        next[index] = std::mem::replace(&mut unused[first as usize], index as i32);
    }
    let mut found = first_matches(&haystack, Some(&needles))?;
    for slot in found.iter_mut() {
        let head = &mut unused[*slot as usize];
        *slot = std::mem::replace(head, next[*head as usize]);
    }
    bounded(needles.frame(), found, haystack.count)
}

/// `w⍷x`
pub(super) fn find(w: &Array, x: &Array) -> Result<Array> {
    let Some(frame) = x.rank().checked_sub(w.rank()) else {
        bail!("𝕨 has rank {}, which is more than the rank {} of 𝕩", w.rank(), x.rank());
    };
    let mut corners = View::whole(x.shape());
    for (length, size) in corners.shape[frame..].iter_mut().zip(w.shape()) {
        *length = (*length + 1).saturating_sub(*size);
    }
    let len = element_count(&corners.shape)?;
    let are_flat = x.kind() != Kind::Boxed && w.kind() != Kind::Boxed;
    if x.rank() == 1 && (1..=SHORT_PATTERN).contains(&w.len()) && are_flat && len > 0 {
        let equal =
            |start: usize| dyad(Prim::Equal, w.get(start), major_cells(x.clone(), start, len)?.into());
        return Ok((1..w.len())
            .try_fold(equal(0)?, |all, start| dyad(Prim::Floor, all, equal(start)?))?
            .into_array());
    }
    let mut found = filled(1i8, len)?;
    if w.is_empty() || found.is_empty() {
        return Ok(Array::new(&corners.shape, found));
    }
    let offset = |index: &[usize], strides: &[isize]| {
        index.iter().zip(strides).map(|(&i, &stride)| i * stride as usize).sum::<usize>()
    };
    let (&row, leading) = w.shape().split_last().unwrap_or((&1, &[]));
    let mut index = vec![0; leading.len()];
    let row_starts = Buffer::collect((0..w.len() / row).map(|_| {
        let start = offset(&index, &corners.strides[frame..]);
        advance(&mut index, leading);
        start as i32
    }))?;
    let mut corner = vec![0; x.rank()];
    let first = w.get(0);
    for slot in found.iter_mut() {
        let start = offset(&corner, &corners.strides);
        let row_matches = |(n, &within): (usize, &i32)| {
            ranges_match(w.data(), n * row, x.data(), start + within as usize, row)
        };
        *slot = i8::from(x.get(start) == first && row_starts.iter().enumerate().all(row_matches));
        advance(&mut corner, &corners.shape);
    }
    Ok(Array::new(&corners.shape, found))
}
