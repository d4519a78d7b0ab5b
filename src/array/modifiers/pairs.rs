//! Primitives between the cells of two flat arguments.

use crate::array::arithmetic::feed::Feed;
use crate::array::arithmetic::lanes::{Flat, with_flat};
use crate::array::arithmetic::pervade::{FlatArgument, flat_binary};
use crate::array::arithmetic::scalar::{Binary, is_scalar_dyad};
use crate::array::booleans::arrange;
use crate::array::kernel::parallel::all_parts;
use crate::array::kernel::simd::simd;
use crate::array::kernel::strided::{View, copy};
use crate::array::memory::buffer::Plain;
use crate::array::memory::data::Element;
use crate::array::memory::storage::product;
use crate::array::{Array, Buffer, Data, Kind, Shape, Value, element_count, monad};
use crate::syntax::glyph::Prim;

/// An argument with elements, which has the frame or else goes whole to every call.
struct PairedArgument {
    array: Array,
    frame: usize,
}

impl PairedArgument {
    fn of((value, frame): (&Value, usize)) -> Option<PairedArgument> {
        let array = value.clone().into_array();
        (array.kind() != Kind::Boxed && !array.is_empty()).then_some(PairedArgument { array, frame })
    }

    fn cell(&self) -> &[usize] {
        &self.array.shape()[self.frame..]
    }
}

/// `w F x` on each pair of cells. Each argument comes with the number of axes in its frame.
pub(crate) fn pairs(prim: Prim, w: (&Value, usize), x: (&Value, usize)) -> Option<Value> {
    let (w, x) = (PairedArgument::of(w)?, PairedArgument::of(x)?);
    let framed = if w.frame > x.frame { &w } else { &x };
    let frame = &framed.array.shape()[..framed.frame];
    let has_frame = |side: &PairedArgument| side.frame == 0 || side.array.shape()[..side.frame] == *frame;
    (!frame.is_empty() && has_frame(&w) && has_frame(&x)).then_some(())?;
    match prim {
        Prim::Join | Prim::Couple => join(prim, frame, &w, &x).map(Value::Array),
        Prim::Match | Prim::Shape if !w.cell().is_empty() => {
            let equal = arithmetic(Prim::Equal, framed, &w, &x)?;
            let rows: Shape = frame.iter().copied().chain([product(w.cell())]).collect();
            let all = super::insert(Prim::Floor, frame.len(), None, &equal.reshaped(&rows).ok()?.into())?;
            if prim == Prim::Match { Some(all) } else { monad(Prim::Not, all).ok() }
        }
        _ if is_scalar_dyad(prim) => arithmetic(prim, framed, &w, &x).map(Value::Array),
        _ => None,
    }
}

fn arithmetic(prim: Prim, framed: &PairedArgument, w: &PairedArgument, x: &PairedArgument) -> Option<Array> {
    fn operand(side: &PairedArgument) -> Option<FlatArgument<'_>> {
        let (data, is_char) = (side.array.data(), side.array.kind().is_char());
        let source =
            if side.frame > 0 { Feed::each(data)? } else { Feed::Cycled(Flat::of(data)?, data.len()) };
        Some(FlatArgument { source, is_char })
    }
    (w.cell() == x.cell()).then_some(())?;
    flat_binary(Binary::Prim(prim), operand(w)?, operand(x)?, framed.array.shape()).ok()?
}

fn join(prim: Prim, frame: &[usize], w: &PairedArgument, x: &PairedArgument) -> Option<Array> {
    let kind = Some(w.array.kind().join(x.array.kind())).filter(|&kind| kind != Kind::Boxed)?;
    let rank = w.cell().len().max(x.cell().len());
    let rank = if prim == Prim::Couple { rank + 1 } else { rank.max(1) };
    let view = |side: &PairedArgument| {
        let mut view = View::whole(side.array.shape());
        if side.frame == 0 {
            view = frame.iter().rev().fold(view, |view, &length| view.repeat(0, length));
        }
        match rank - side.cell().len() {
            0 => Some(view),
            1 => Some(view.repeat(frame.len(), 1)),
            _ => None,
        }
    };
    let (axis, left, right) = (frame.len(), view(w)?, view(x)?);
    (left.shape[axis + 1..] == right.shape[axis + 1..]).then_some(())?;
    let mut shape = left.shape.clone();
    shape[axis] += right.shape[axis];
    let len = element_count(&shape).ok()?;
    if w.frame == x.frame && len == 2 * product(frame) {
        return arrange::interleave(&shape, &w.array, &x.array).or_else(|| {
            let (w, x) = (w.array.to_kind(kind).ok()?, x.array.to_kind(kind).ok()?);
            Some(Array::new(&shape, with_flat!(Flat::of(w.data())?, w => interleave(w, x.as_slice()?))?))
        });
    }
    let (mut data, split) = (Data::blank(kind, len).ok()?, left.shape[axis]);
    copy(&mut data, &View::whole(&shape).narrow(axis, 0, split), w.array.data(), &left).ok()?;
    copy(&mut data, &View::whole(&shape).narrow(axis, split, shape[axis] - split), x.array.data(), &right)
        .ok()?;
    Some(Array::new(&shape, data))
}

fn interleave<T: Element + Plain>(w: &[T], x: &[T]) -> Option<Data> {
    let mut joined = Buffer::<T>::scratch(2 * w.len()).ok()?;
    all_parts(joined.as_chunks_mut::<2>().0, 64, 4 * size_of_val(w), &|start, pairs| {
        simd!(pairs.iter_mut().zip(&w[start..]).zip(&x[start..]).for_each(|((pair, &w), &x)| *pair = [w, x]));
        true
    });
    Some(joined.into())
}
