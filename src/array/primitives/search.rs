//! The search functions. All rest on finding the first match of each cell, by table or by hash.

use super::arguments::{bounded, with_axis};
use super::cells::Cells;
use super::hash::HashTable;
use super::prefix::prefix_keys;
use super::replicate::replicate;
use super::reshape::advance;
use super::slice::major_cells;
use crate::array::arithmetic::lanes::{Flat, with_flat};
use crate::array::booleans;
use crate::array::compare::ranges_match;
use crate::array::kernel::bits::pack_where;
use crate::array::kernel::lookup::{REUSE, by_value, for_each_first};
use crate::array::kernel::simd::simd;
use crate::array::kernel::strided::View;
use crate::array::memory::buffer::PACKED_FROM;
use crate::array::memory::data::Element;
use crate::array::{Array, Buffer, Data, Kind, Result, Value, bail, dyad, element_count};
use crate::syntax::glyph::Prim;

/// With no more cells than this on one side, comparing all pairs beats building a table.
const FEW: usize = 4;
/// Up to this length, a pattern is found by one vector comparison for each of its elements.
const SHORT_PATTERN: usize = 32;

pub(super) fn filled<T: crate::array::memory::buffer::Plain>(value: T, len: usize) -> Result<Buffer<T>> {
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
        return table.find_all(wanted.len(), missing, |j| hash(wanted[j]), |i, j| known[i] == wanted[j]);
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
    table.find_all(needles.count, missing, |j| needles.hash(j), |i, j| haystack.matches(i, needles, j))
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
    if range < table[range] as usize / REUSE {
        for_each_first(known, low, range, &mut |index, offset| table[offset] = index as i32)?;
    } else {
        with_flat!(known, slice => slice.iter().enumerate().rev().for_each(|(index, key)| table[entry(key.to_i32())] = index as i32));
    }
    with_flat!(wanted, slice => Buffer::collect(slice.iter().map(|key| table[entry(key.to_i32())])))
}

fn own_first_matches(x: &Value) -> Result<Buffer<i32>> {
    let cells = Cells::major(with_axis(x, 0, "𝕩")?)?;
    first_matches(&rows_as_numbers(&cells).unwrap_or(cells), None)
}

/// A number for each short row of integers or characters, equal just for those that match.
fn rows_as_numbers(cells: &Cells) -> Option<Cells> {
    let is_flat = cells.array.kind() != Kind::Boxed;
    let (keys, _) = (is_flat && (2..32).contains(&cells.size))
        .then(|| prefix_keys(cells))?
        .filter(|&(_, are_whole)| are_whole)?;
    let used = keys.iter().fold(0, |used, key| used | key);
    let shift = used.trailing_zeros() % 64;
    let numbers: Data = match used >> shift {
        ..0x8000_0000 => Buffer::collect(keys.iter().map(|key| (key >> shift) as i32)).ok()?.into(),
        0x8000_0000..0x20_0000_0000_0000 => {
            Buffer::collect(keys.iter().map(|key| (key >> shift) as f64)).ok()?.into()
        }
        _ => return None,
    };
    Cells::major(&Array::new(&[cells.count], numbers)).ok()
}

/// `∊` of a list of integers or characters in a narrow range.
fn mark_firsts_by_table(x: &Value) -> Option<Array> {
    let list = x.as_array().filter(|list| list.rank() == 1 && list.len() > 64)?;
    let flat = Flat::of(list.data())?;
    let (low, high) =
        flat.integer_range().filter(|&(low, high)| (high.abs_diff(low) as usize) < 8 * list.len())?;
    let range = high.abs_diff(low) as usize + 1;
    if range < list.len() / REUSE {
        let mut outcome = Ok(());
        let marks = Array::from_bits(list.shape(), |words| {
            words.fill(0);
            outcome =
                for_each_first(flat, low, range, &mut |index, _| words[index / 64] |= 1 << (index % 64));
        });
        return outcome.and(marks).ok();
    }
    let (mut unseen, mut marks) = (filled(1i8, range).ok()?, Buffer::<i8>::scratch(list.len()).ok()?);
    let unseen = &mut unseen[..];
    with_flat!(flat, keys => for (mark, key) in marks.iter_mut().zip(keys) {
        *mark = std::mem::take(&mut unseen[key.to_i32().abs_diff(low) as usize]);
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
    // A table of bytes is as quick as a few comparisons.
    let most = if matches!(w.kind(), Kind::I8 | Kind::C8) && w.len() >= PACKED_FROM { 3 } else { 16 };
    let few = x.as_array().filter(|list| list.rank() == 1 && list.len() <= most && w.len() > 64)?;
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
