//! One structural primitive, forwards and back.

use crate::array::arithmetic::lanes::{Flat, with_flat};
use crate::array::booleans::Mask;
use crate::array::booleans::arrange::{Piece, splice};
use crate::array::kernel::gather::{gather, scatter};
use crate::array::kernel::mask::expand;
use crate::array::kernel::run::{LONG_RUN, copy_run};
use crate::array::kernel::strided::{View, copy};
use crate::array::memory::buffer::Plain;
use crate::array::memory::data::{Element, with_buffer};
use crate::array::memory::storage::{product, same_shape, to_shape};
use crate::array::modifiers::{cells, pick_view};
use crate::array::primitives::arguments::{Positions, position};
use crate::array::primitives::group::Grouping;
use crate::array::primitives::replicate::{repeated_indices, under_mask};
use crate::array::primitives::select::Places;
use crate::array::primitives::{axes, join, reshape, select, slice};
use crate::array::{Array, Buffer, Data, Kind, Result, Shape, Value, monad, same};
use crate::syntax::glyph::Prim;

/// Where the elements of a result came from, and the shape that a replacement must have.
pub(crate) struct Selected {
    shape: Shape,
    origin: Taken,
}

enum Taken {
    /// Every element, in order.
    Reshaped,
    Enclosed,
    /// Neighbouring elements, from this one on.
    Run(usize),
    /// The major cells of each cell below this many axes, last first.
    Reversed(usize),
    /// Elements, none of them twice.
    Elements(Places),
    View(Box<View>),
    Rotated {
        amounts: Value,
        frame: usize,
    },
    Indices {
        axis: usize,
        positions: Positions,
    },
    /// A list of zeros and ones, over a flat list.
    Mask(Array),
    /// The groups of a list.
    Groups(Box<Grouping>),
    /// The elements of each element in turn.
    Concatenated,
}

impl Selected {
    /// `prim` or `w⊸prim` on each cell below the first `frame` axes, where that is no single pick.
    #[inline]
    pub(crate) fn get(prim: Prim, w: Option<&Value>, frame: usize, x: &Value) -> Option<(Array, Selected)> {
        let (selected, origin) = match (prim, w) {
            (Prim::Less, None) if frame == 0 => (Array::unit(x.clone()), Taken::Enclosed),
            _ => select(prim, w, frame, x)?,
        };
        let selection = Selected { shape: to_shape(selected.shape()), origin };
        Some((selected, selection))
    }

    /// Leaves both values as they were on failure. On success `new` may have been used up.
    pub(crate) fn put(&self, x: &mut Value, new: &mut Value) -> Option<()> {
        if let (Taken::Reshaped | Taken::Reversed(0), Value::Array(old), Value::Array(unique)) =
            (&self.origin, &mut *x, &*new)
            && same_shape(unique.shape(), &self.shape)
            && unique.kind() != Kind::Boxed
            && !unique.is_shared()
            && unique.data().bits().is_none()
            && (unique.rank() == 1 || matches!(self.origin, Taken::Reshaped))
        {
            // With one owner, neither of these allocates, and so neither can fail.
            let new = std::mem::take(new);
            *old = match self.origin {
                Taken::Reshaped => new.into_array().reshaped(old.shape()).ok()?,
                _ => axes::into_reversed(new).ok()?,
            };
            return Some(());
        }
        let whole = &*new;
        let new = whole.as_array()?;
        if !same_shape(new.shape(), &self.shape) {
            return None;
        }
        let old = match (&self.origin, x) {
            (Taken::Enclosed, x) => {
                *x = new.get(0);
                return Some(());
            }
            (_, Value::Array(old)) => old,
            _ => return None,
        };
        if new.is_empty() && !matches!(self.origin, Taken::Concatenated) {
            return Some(());
        }
        let was_boxed = old.kind() == Kind::Boxed;
        match &self.origin {
            Taken::Enclosed => return None,
            Taken::Reshaped => replace_all(old, new.clone().reshaped(old.shape())).ok()?,
            Taken::Rotated { amounts, frame } => {
                replace_all(old, axes::rotate(amounts, new.clone(), *frame, true)).ok()?
            }
            &Taken::Run(start) => put_run(old, start, new).ok()?,
            &Taken::Reversed(frame) => replace_all(old, axes::reverse(whole, frame)).ok()?,
            Taken::Elements(places) => {
                let data = old.data_mut(new.kind()).ok()?;
                places.iter().zip(new.iter()).for_each(|(&place, element)| data.set(place as usize, element));
            }
            Taken::View(view) => put_view(old, view, new).ok()?,
            Taken::Indices { axis, positions } => put_indices(old, *axis, positions.as_slice(), new)?,
            Taken::Mask(mask) => put_mask(old, mask, new)?,
            Taken::Groups(grouping) => put_groups(old, grouping, new)?,
            Taken::Concatenated => *old = split_like(old, new).ok()?,
        }
        if !was_boxed
            && old.kind() == Kind::Boxed
            && let Ok(flat) = old.clone().unboxed()
        {
            *old = flat;
        }
        Some(())
    }
}

fn select(prim: Prim, w: Option<&Value>, frame: usize, x: &Value) -> Option<(Array, Taken)> {
    let array = x.as_array().filter(|array| !array.is_empty())?;
    let shape = array.shape();
    let whole = || View::whole(shape);
    let by_indices = |positions: Positions| {
        Some((
            select::select_along(array, frame, &positions).ok()?,
            Taken::Indices { axis: frame, positions },
        ))
    };
    if frame == 0
        && let Some(found) = select_directly(prim, w, array)
    {
        return Some(found);
    }
    let view = match (prim, w) {
        (Prim::Right, _) | (Prim::Left | Prim::Reshape | Prim::Couple, None) => {
            return Some((cells(prim, frame, w, x)?.into_array(), Taken::Reshaped));
        }
        (Prim::Reverse, Some(w)) => {
            let rotated = axes::rotate(w, array.clone(), frame, false).ok()?;
            return Some((rotated, Taken::Rotated { amounts: w.clone(), frame }));
        }
        (Prim::Greater | Prim::Join, None) if frame == 0 && (prim == Prim::Greater || array.rank() == 1) => {
            array.as_slice::<Value>()?.iter().all(|item| !item.is_atom()).then_some(())?;
            return Some((monad(prim, x.clone()).ok()?.into_array(), Taken::Concatenated));
        }
        (Prim::Select, Some(Value::Array(indices))) => {
            return by_indices(Positions::read(indices, *shape.get(frame)?).ok()?);
        }
        (Prim::Replicate, Some(Value::Array(counts))) if counts.shape() == shape.get(frame..=frame)? => {
            if array.rank() == 1
                && array.kind() != Kind::Boxed
                && let Some(mask) = Mask::of(counts)
            {
                return Some((under_mask(&mask, array).ok()?, Taken::Mask(counts.clone())));
            }
            let indices = repeated_indices::<i32>(counts).ok()?;
            return by_indices(Positions::read(&Array::new(&[indices.len()], indices), shape[frame]).ok()?);
        }
        (Prim::Group, Some(Value::Array(keys))) if frame == 0 && array.rank() == 1 && keys.rank() == 1 => {
            (keys.len() == array.len() || keys.len() == array.len() + 1).then_some(())?;
            let grouping = Grouping::new(keys, array.len()).ok()?;
            let groups = grouping.split(array, &[]).ok()?;
            let prototype = Array::empty(&[0], array.prototype());
            return Some((
                Array::from_boxed(&[groups.len()], groups, Some(prototype.into())),
                Taken::Groups(grouping.into()),
            ));
        }
        (Prim::Reshape, Some(w)) => {
            let size = product(&shape[frame..]);
            let (cell, _) = reshape::target_shape(w, size).ok()?;
            if frame == 0 && product(&cell) == size {
                return Some((reshape::reshape(w, array.clone()).ok()?, Taken::Reshaped));
            }
            (crate::array::element_count(&cell).ok()? <= size).then_some(())?;
            let (mut view, within) = (whole(), View::whole(&cell));
            view.shape = shape[..frame].iter().chain(&cell).copied().collect();
            view.strides = view.strides[..frame].iter().chain(&within.strides).copied().collect();
            view
        }
        (Prim::Select, _) => whole().at(frame, position(w.unwrap_or(&Value::ZERO), *shape.get(frame)?).ok()?),
        (Prim::Pick, _) => pick_view(w, array, frame)?,
        (Prim::Reverse, None) => return Some((axes::reverse(x, frame).ok()?, Taken::Reversed(frame))),
        (Prim::Transpose, _) => axes::reorder_view(w, shape, frame).ok()?,
        (Prim::Drop, Some(w)) => slice::drop_view(w, shape, frame).ok()?,
        (Prim::Take, Some(w)) => {
            slice::take_view(w, shape, frame).ok().filter(|(kept, all)| kept.shape == *all)?.0
        }
        _ => return None,
    };
    Some((view.read(array).ok()?, Taken::View(view.into())))
}

/// The selections that need neither a view nor an array of indices.
#[inline]
fn select_directly(prim: Prim, w: Option<&Value>, x: &Array) -> Option<(Array, Taken)> {
    let (&length, cell) = x.shape().split_first()?;
    let size = product(cell);
    match (prim, w) {
        (Prim::Take | Prim::Drop, Some(w)) => {
            let count = w.as_integer()?;
            let (amount, is_take) = (count.unsigned_abs() as usize, prim == Prim::Take);
            let rest = length.checked_sub(amount)?;
            let kept = if is_take { amount } else { rest };
            let start = if (count < 0) == is_take { length - kept } else { 0 };
            let mut shape = to_shape(x.shape());
            shape[0] = kept;
            Some((x.part(&shape, start * size, kept * size).ok()?, Taken::Run(start * size)))
        }
        (Prim::Select, Some(Value::Array(indices))) => {
            let places = select::few_positions(indices, x)?;
            (1..places.len())
                .all(|index| places[..index].iter().all(|&place| place != places[index]))
                .then_some(())?;
            Some((select::elements_at(x, indices.shape(), &places).ok()?, Taken::Elements(places)))
        }
        (Prim::Select, _) => {
            let start = position(w.unwrap_or(&Value::ZERO), length).ok()? * size;
            Some((x.part(cell, start, size).ok()?, Taken::Run(start)))
        }
        (Prim::Pick, Some(Value::Array(indices))) if !indices.is_empty() => {
            let place = |index: &Value| {
                (!index.is_atom() && select::is_one_index(index)).then_some(())?;
                select::flat_position(index, x.shape()).ok().map(|place| place as i32)
            };
            let places: Places = indices.as_slice::<Value>()?.iter().map(place).collect::<Option<_>>()?;
            are_distinct(&places, x.len())?.then_some(())?;
            Some((select::elements_at(x, indices.shape(), &places).ok()?, Taken::Elements(places)))
        }
        _ => None,
    }
}

fn put_run(old: &mut Array, start: usize, new: &Array) -> Result<()> {
    let (kind, end) = (old.kind().join(new.kind()), start + new.len());
    if new.len() == old.len() {
        return replace_all(old, new.clone().reshaped(old.shape()));
    }
    if old.data().bits().is_some() && (old.is_shared() || new.len() >= old.len() / 8) {
        let pieces =
            [Piece::Run(old, 0..start), Piece::Run(new, 0..new.len()), Piece::Run(old, end..old.len())];
        if let Some(spliced) = splice(old.shape(), pieces.map(Some)) {
            *old = spliced;
            return Ok(());
        }
    }
    if new.len() < LONG_RUN || (kind == old.kind() && !old.is_shared()) {
        copy_run(old.data_mut(kind)?, start, new.data(), 0..new.len());
        return Ok(());
    }
    let mut data = Data::blank(kind, old.len())?;
    copy_run(&mut data, 0, old.data(), 0..start);
    copy_run(&mut data, start, new.data(), 0..new.len());
    copy_run(&mut data, end, old.data(), end..old.len());
    *old = Array::with_prototype(old.shape(), data, old.prototype());
    Ok(())
}

fn replace_all(old: &mut Array, new: Result<Array>) -> Result<()> {
    *old = new?.refilled(old.prototype())?;
    Ok(())
}

fn put_view(old: &mut Array, view: &View, new: &Array) -> Result<()> {
    let all_new = View::whole(new.shape());
    if new.len() == old.len() {
        let mut data = Data::blank(new.kind(), new.len())?;
        copy(&mut data, view, new.data(), &all_new)?;
        *old = Array::with_prototype(old.shape(), data, old.prototype());
        return Ok(());
    }
    let new = new.to_kind(old.kind().join(new.kind()))?;
    copy(old.data_mut(new.kind())?, view, new.data(), &all_new)
}

fn put_indices(old: &mut Array, axis: usize, indices: &[i32], new: &Array) -> Option<()> {
    let new = new.to_kind(old.kind().join(new.kind())).ok()?;
    let (length, cell) = (old.shape()[axis], product(&old.shape()[axis + 1..]));
    if is_one_integer(&new) || are_distinct(indices, length)? {
        scatter(old.data_mut(new.kind()).ok()?, length, cell, indices, new.data());
        return Some(());
    }
    // Copies agree exactly when reading them back gives what was written.
    let mut changed = old.clone();
    scatter(changed.data_mut(new.kind()).ok()?, length, cell, indices, new.data());
    let read_back = gather(&changed, axis, indices, &[indices.len()]).ok()?.reshaped(new.shape()).ok()?;
    same(&read_back.into(), &new.into()).then(|| *old = changed)
}

/// Copies of such an array agree wherever they land.
fn is_one_integer(array: &Array) -> bool {
    let starts_so =
        array.len() > 8 && (1..8).all(|index| array.get(index).as_number() == array.get(0).as_number());
    starts_so && Flat::of(array.data()).and_then(Flat::integer_range).is_some_and(|(low, high)| low == high)
}

fn are_distinct(indices: &[i32], length: usize) -> Option<bool> {
    if indices.len() > length {
        return Some(false);
    }
    if indices.is_sorted_by(|a, b| a < b) {
        return Some(true);
    }
    // A few indices into a long axis must not cost as much as the axis.
    if indices.len() < length / 1024 {
        let mut sorted = Buffer::collect(indices.iter().copied()).ok()?;
        sorted.sort_unstable();
        return Some(sorted.is_sorted_by(|a, b| a < b));
    }
    let mut seen = Buffer::<u64>::scratch(length.div_ceil(64)).ok()?;
    let seen = &mut seen[..];
    seen.fill(0);
    indices.iter().for_each(|&index| seen[index as usize / 64] |= 1 << (index % 64));
    Some(seen.iter().map(|word| word.count_ones() as usize).sum::<usize>() == indices.len())
}

fn put_mask(old: &mut Array, mask: &Array, new: &Array) -> Option<()> {
    fn put<T: Element + Plain>(old: &mut Array, mask: &[u64], new: &[T]) -> Option<()> {
        if old.kind() != T::KIND || !old.is_shared() {
            expand(T::buffer_mut(old.data_mut(T::KIND).ok()?)?, None, mask, new);
            return Some(());
        }
        let mut merged = Buffer::scratch(old.len()).ok()?;
        expand(&mut merged, old.as_slice(), mask, new);
        *old = Array::new(old.shape(), merged);
        Some(())
    }
    let new = new.to_kind(old.kind().join(new.kind())).ok()?;
    match Flat::of(new.data()) {
        Some(flat) => with_flat!(flat, new => put(old, &Mask::of(mask)?, new)),
        None => put_indices(old, 0, &repeated_indices::<i32>(mask).ok()?, &new),
    }
}

fn put_groups(old: &mut Array, grouping: &Grouping, new: &Array) -> Option<()> {
    fn put<T: Element>(target: &mut [T], grouping: &Grouping, joined: &Data) -> Result<()> {
        let joined = T::slice(joined).expect("the storage types were made equal");
        let left_out = target.len() - joined.len();
        grouping.for_each_place(|index, place| {
            if let Some(element) = joined.get(place.wrapping_sub(left_out)) {
                target[index] = element.clone();
            }
        })
    }
    let groups = new.as_slice::<Value>()?;
    groups
        .iter()
        .zip(grouping.sizes())
        .all(|(group, &size)| group.shape() == [size as usize])
        .then_some(())?;
    let joined = join::join_elements(&new.clone().into()).ok()?;
    if !joined.is_empty() {
        let joined = joined.to_kind(old.kind().join(joined.kind())).ok()?;
        with_buffer!(old.data_mut(joined.kind()).ok()?, target => put(target, grouping, joined.data()))
            .ok()?;
    }
    Some(())
}

/// Cuts the elements of `new` into arrays of the shapes that the elements of `old` have.
fn split_like(old: &Array, new: &Array) -> Result<Array> {
    let mut pieces = Buffer::with_capacity(old.len())?;
    let mut start = 0;
    for part in old.as_slice::<Value>().unwrap_or(&[]).iter().filter_map(Value::as_array) {
        let piece = match part.len() {
            0 => part.clone(),
            len if new.kind() == Kind::Boxed => {
                Array::with_prototype(part.shape(), new.data().slice(start..start + len)?, part.prototype())
                    .unboxed()?
            }
            len => new.part(part.shape(), start, len)?,
        };
        pieces.push(piece.into());
        start += part.len();
    }
    Ok(old.like(old.shape(), Data::Boxed(pieces)))
}
