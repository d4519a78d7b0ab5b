//! Modifiers with a primitive operand, done on flat data without a call for each element.
//!
//! Each kernel gives exactly what the modifier would, or `None`, which means: take the general
//! path. Errors and identity values always come from that path.
//!
//! | Kernel | Computes |
//! |---|---|
//! | [`fold`] | `w F´ x` |
//! | [`insert`] | `w F˝ x`, on the whole or on cells |
//! | [`scan`] | ``w F` x``, on the whole or on cells |
//! | [`table`] | `w F⌜ x` |
//! | [`each`] | `w F¨ x`, `≠¨ x`, `⌽¨ x`, `⊑¨ x` |
//! | [`each_list`] | `F¨ x` by way of `F˘` |
//! | [`cells`] | `F` or `w⊸F` on cells |
//! | [`pairs`] | Arithmetic, `∾`, `≍`, `≡` and `≢` between cells |
//! | [`untranspose`] | `⍉⁼` or `w⊸⍉⁼` on cells |
//!
//! A `frame` is the number of leading axes that lie outside the cells: 0 for the whole array.

mod pairs;
mod reduce;
mod rows;
mod scan;

use super::arithmetic::feed::Feed;
use super::arithmetic::lanes::Flat;
use super::arithmetic::pervade::{FlatArgument, flat_binary};
use super::arithmetic::scalar::{Binary, is_comparison, is_scalar_dyad, is_scalar_monad};
use super::booleans;
use super::kernel::strided::View;
use super::memory::buffer::PACKED_FROM;
use super::memory::storage::product;
use super::primitives::sort::Direction;
use super::primitives::{axes, replicate, reshape, select, slice};
use super::{Array, Buffer, Data, Kind, Result, Shape, Value, dyad, merge_results, monad};
use crate::syntax::glyph::Prim;
pub(crate) use pairs::pairs;
pub(crate) use reduce::{fold, insert};
pub(crate) use scan::scan;

/// Evaluates the body with a closure for a scalar primitive, compiled apart for the common ones.
macro_rules! with_dyad {
    ($prim:expr, $function:ident => $body:expr) => {
        with_dyad!($prim, $function => $body, Add Subtract Multiply Floor Ceiling)
    };
    ($prim:expr, $function:ident => $body:expr, $($common:ident)*) => {
        match $prim {
            $(Prim::$common => {
                let $function = |w, x| $crate::array::dyad_number(Prim::$common, w, x);
                $body
            })*
            prim => {
                let $function = |w, x| $crate::array::dyad_number(prim, w, x);
                $body
            }
        }
    };
}
use with_dyad;

/// A numeric array with elements, as runs of `length` cells of `size` elements along one axis.
struct Runs<'a> {
    array: &'a Array,
    flat: Flat<'a>,
    length: usize,
    size: usize,
}

impl Runs<'_> {
    fn along(x: &Value, axis: usize) -> Option<Runs<'_>> {
        let array = x.as_array().filter(|array| array.kind().is_number() && !array.is_empty())?;
        let length = *array.shape().get(axis)?;
        Some(Runs { array, flat: Flat::of(array.data())?, length, size: product(&array.shape()[axis + 1..]) })
    }
}

/// `w F⌜ x`
pub(crate) fn table(prim: Prim, w: &Value, x: &Value) -> Option<Value> {
    let (w, x) = (w.as_array()?, x.as_array()?);
    if !is_scalar_dyad(prim) || w.is_empty() || x.is_empty() {
        return None;
    }
    let are_flat = w.kind() != Kind::Boxed && x.kind() != Kind::Boxed;
    if are_flat && x.len() >= PACKED_FROM && is_comparison(prim) {
        // Rows of bits cost little to join, and an atom needs no register.
        return merge_results(w.shape(), |index| dyad(prim, w.get(index), x.clone().into())).ok();
    }
    let left =
        FlatArgument { source: Feed::Stretched(Flat::of(w.data())?, x.len()), is_char: w.kind().is_char() };
    let right =
        FlatArgument { source: Feed::Cycled(Flat::of(x.data())?, x.len()), is_char: x.kind().is_char() };
    let shape: Shape = w.shape().iter().chain(x.shape()).copied().collect();
    flat_binary(Binary::Prim(prim), left, right, &shape).ok()?.map(Value::Array)
}

/// `w F¨ x` or `F¨ x`
pub(crate) fn each(prim: Prim, w: Option<&Value>, x: &Value) -> Option<Value> {
    let has_elements = |value: &Value| value.as_array().is_some_and(|array| !array.is_empty());
    if let Some(w) = w {
        let applies = is_scalar_dyad(prim) && [w, x].iter().all(|side| side.is_atom() || has_elements(side));
        return (applies && !(w.is_atom() && x.is_atom())).then(|| dyad(prim, w.clone(), x.clone()).ok())?;
    }
    let array = x.as_array().filter(|array| !array.is_empty())?;
    match prim {
        _ if is_scalar_monad(prim) => monad(prim, x.clone()).ok(),
        Prim::NotEqual => {
            let length = |item: &Value| item.as_array().map_or(1, Array::length) as i32;
            let lengths = Buffer::collect(array.as_slice::<Value>()?.iter().map(length)).ok()?;
            super::arithmetic::lanes::narrowed(Array::new(array.shape(), lengths)).ok().map(Value::Array)
        }
        Prim::Reverse => {
            let items = array.as_slice::<Value>()?;
            let mut reversed = Buffer::<Value>::with_capacity(items.len()).ok()?;
            for item in items {
                super::check_headroom().ok()?;
                reversed.push(axes::reverse(item, 0).ok()?.into());
            }
            Some(Array::with_prototype(array.shape(), reversed.into(), None).into())
        }
        Prim::Pick => {
            let mut firsts = Buffer::with_capacity(array.len()).ok()?;
            for item in array.as_slice::<Value>()? {
                firsts.push(match item {
                    Value::Array(inner) => (!inner.is_empty()).then(|| inner.get(0))?,
                    atom => atom.clone(),
                });
            }
            Some(Array::from_boxed(array.shape(), firsts, None).into())
        }
        _ => None,
    }
}

/// `F` or `w⊸F` on each cell below the first `frame` axes: `w` goes whole to every call.
pub(crate) fn cells(prim: Prim, frame: usize, w: Option<&Value>, x: &Value) -> Option<Value> {
    let array = x.as_array().filter(|array| !array.is_empty() && array.rank() >= frame)?;
    let whole = array.clone();
    let result = match (prim, w) {
        (Prim::Right, _) | (Prim::Left, None) => Ok(whole),
        (_, None) if is_scalar_monad(prim) => return monad(prim, x.clone()).ok(),
        (_, Some(w)) if is_scalar_dyad(prim) && w.rank() == 0 => {
            return dyad(prim, w.clone(), x.clone()).ok();
        }
        (Prim::NotEqual | Prim::Equal, None) if frame > 0 => {
            let (frame, cell) = array.shape().split_at(frame);
            let measure = if prim == Prim::Equal { cell.len() } else { cell.first().copied().unwrap_or(1) };
            Data::repeat(&measure.into(), product(frame)).map(|data| Array::new(frame, data))
        }
        (Prim::And | Prim::Or | Prim::GradeUp | Prim::GradeDown, None) if array.rank() == frame + 1 => {
            let direction =
                if matches!(prim, Prim::And | Prim::GradeUp) { Direction::Up } else { Direction::Down };
            let kernel =
                if matches!(prim, Prim::And | Prim::Or) { rows::sort_rows } else { rows::grade_rows };
            Ok(kernel(array, direction)?)
        }
        (Prim::Select | Prim::Pick, None) if let Some(firsts) = booleans::rows::firsts(array, frame) => {
            Ok(firsts)
        }
        (Prim::IndexOf | Prim::Occurrence | Prim::MemberOf, None) if array.rank() == frame + 1 => {
            Ok(rows::search_rows(array, prim)?)
        }
        (Prim::Less, None) if frame > 0 => enclose_cells(array, frame),
        (Prim::Reshape, None) => reshape::deshape(whole, frame),
        (Prim::Couple, None) => reshape::solo(whole, frame),
        (Prim::Reverse, None) => axes::reverse(x, frame),
        (Prim::Transpose, None) => axes::transpose(whole, frame),
        (Prim::Select, None) => select::select(&Value::ZERO, x, frame),
        (Prim::ShiftBefore | Prim::ShiftAfter, None) => slice::nudge(x, frame, prim == Prim::ShiftAfter),
        (Prim::Pick, _) => pick_view(w, array, frame)?.read(array),
        (Prim::Take, Some(w)) => slice::take(w, whole, frame),
        (Prim::Drop, Some(w)) => slice::drop(w, whole, frame),
        (Prim::Reverse, Some(w)) => axes::rotate(w, whole, frame, false),
        (Prim::Transpose, Some(w)) => axes::reorder(w, array, frame),
        (Prim::Range, Some(w)) => axes::windows(w, array, frame),
        (Prim::Select, Some(w)) => select::select(w, x, frame),
        (Prim::Replicate, Some(w)) => replicate::replicate(w, whole, frame),
        (Prim::ShiftBefore | Prim::ShiftAfter, Some(w)) => {
            slice::shift(w.clone().into_array(), x, frame, prim == Prim::ShiftAfter)
        }
        _ => return None,
    };
    result.ok().map(Value::Array)
}

/// What `⊑` or `w⊑` selects from each cell of an array of atoms, when there is a frame.
pub(super) fn pick_view(w: Option<&Value>, x: &Array, frame: usize) -> Option<View> {
    if frame == 0 || x.is_empty() || x.kind() == Kind::Boxed || !w.is_none_or(select::is_one_index) {
        return None;
    }
    let position = w.map_or(Ok(0), |w| select::flat_position(w, &x.shape()[frame..])).ok()?;
    let whole = View::whole(x.shape());
    Some(View {
        offset: position as isize,
        shape: whole.shape[..frame].into(),
        strides: whole.strides[..frame].into(),
    })
}

fn enclose_cells(x: &Array, frame: usize) -> Result<Array> {
    let mut cells = Buffer::with_capacity(product(&x.shape()[..frame]))?;
    for index in 0..product(&x.shape()[..frame]) {
        cells.push(Value::Array(x.cell_in_frame(frame, index)?));
    }
    let prototype = cells.first().cloned();
    Ok(Array::from_boxed(&x.shape()[..frame], cells, prototype))
}

/// `⍉⁼` or `w⊸⍉⁼` on each cell below the first `frame` axes.
pub(crate) fn untranspose(frame: usize, w: Option<&Value>, x: &Value) -> Option<Value> {
    let array = x.as_array().filter(|array| !array.is_empty() && array.rank() >= frame)?;
    axes::untranspose(w, array, frame).ok().map(Value::Array)
}

/// `F¨ x` for many short flat lists, where `on_rows` computes `F˘` of a table.
pub(crate) fn each_list(x: &Array, on_rows: &mut dyn FnMut(Array) -> Option<Array>) -> Option<Value> {
    const BATCH: usize = if cfg!(test) { 64 } else { 4096 };
    const LONGEST: usize = 128;
    let items = x.as_slice::<Value>().filter(|items| items.len() >= 64)?;
    let mut results = Buffer::with_capacity(items.len()).ok()?;
    let mut by_length: Vec<Vec<(usize, &Array)>> = vec![Vec::new(); LONGEST + 1];
    for batch in items.chunks(BATCH) {
        for (index, item) in (results.len()..).zip(batch) {
            let list = item.as_array().filter(|list| list.rank() == 1 && !list.is_empty())?;
            by_length.get_mut(list.len())?.push((index, list));
        }
        results.extend(batch.iter().map(|_| Value::ZERO));
        for (length, lists) in by_length.iter_mut().enumerate().filter(|(_, lists)| !lists.is_empty()) {
            let kind = lists
                .iter()
                .map(|(_, list)| list.kind())
                .reduce(Kind::join)
                .filter(|&kind| kind != Kind::Boxed)?;
            let mut table = Data::with_capacity(kind, lists.len() * length).ok()?;
            lists.iter().for_each(|(_, list)| table.append(list.data(), 0..length));
            let rows = on_rows(Array::new(&[lists.len(), length], table))?;
            for (row, (index, _)) in lists.drain(..).enumerate() {
                results[index] = rows.cell(row).ok()?.into();
            }
        }
    }
    Some(Array::from_boxed(x.shape(), results, None).into())
}
