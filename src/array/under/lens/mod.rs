//! Structural Under done directly: one gather, and one scatter that is in place when it can be.
//!
//! This is a fast path. Whatever is irregular (padding, atoms treated as units, copies that
//! disagree, a changed shape, any error) is declined with `𝕩` untouched, and left to
//! [`places`](super::places).

mod blend;
mod map;
mod path;
mod step;
mod update;

use crate::array::{Array, Buffer, Value};
use crate::syntax::glyph::Prim;
pub(crate) use blend::blend;
pub(crate) use map::Map;
pub(crate) use path::{Path, position};
pub(crate) use step::Selected;
pub(crate) use update::Change;

/// A structural function.
#[derive(Clone, Debug)]
pub(crate) enum Lens {
    /// A primitive, with its constant left argument if it has one.
    Step(Prim, Option<Value>),
    /// `outer∘inner`: the second is applied first.
    Compose(Box<Lens>, Box<Lens>),
    Each(Box<Lens>),
    /// On the cells below this many leading axes: 1 for `˘`.
    Cells(usize, Box<Lens>),
    /// `⎉` with this cell rank, which counts from the argument's rank if negative.
    Rank(i64, Box<Lens>),
}

/// Deeper lenses are declined, which bounds the recursion.
const DEEPEST: usize = 64;

/// What [`Lens::get`] learned about where the selected values came from.
pub(crate) struct Provenance(Trace);

enum Trace {
    Whole,
    Path(Path),
    Step(Box<Selected>),
    /// The outer trace, the value between the two, and the inner trace.
    Compose(Box<(Trace, Value, Trace)>),
    Each(Vec<Trace>),
    /// The same pick in each element.
    PickEach(Option<Value>),
}

impl Lens {
    /// The function's result on `x`, and the means to put a replacement back.
    pub(crate) fn get(&self, x: &Value) -> Option<(Value, Provenance)> {
        self.get_in(0, x, 0).map(|(selected, trace)| (selected, Provenance(trace)))
    }

    fn get_in(&self, frame: usize, x: &Value, depth: usize) -> Option<(Value, Trace)> {
        if depth > DEEPEST {
            return None;
        }
        let in_cells = |more: usize, lens: &Lens| {
            let has_cells = x.shape().get(..frame + more).is_some_and(|frame| !frame.contains(&0));
            (more > 0 && has_cells).then(|| lens.get_in(frame + more, x, depth + 1))?
        };
        match self {
            Lens::Step(Prim::Right, _) | Lens::Step(Prim::Left, None) if frame == 0 => {
                Some((x.clone(), Trace::Whole))
            }
            Lens::Step(Prim::Pick, w)
                if frame == 0
                    && let Some((selected, path)) = Path::get([w.as_ref()], x) =>
            {
                Some((selected, Trace::Path(path)))
            }
            Lens::Step(prim, w) => {
                let (selected, selection) = Selected::get(*prim, w.as_ref(), frame, x)?;
                Some((selected.into(), Trace::Step(Box::new(selection))))
            }
            Lens::Compose(outer, inner) => {
                let (between, inner) = inner.get_in(frame, x, depth + 1)?;
                // Cells of rank 0 may stand for atoms here, which the outer step must not take for units.
                if frame > 0 && between.rank() == frame {
                    return None;
                }
                let (selected, outer) = outer.get_in(frame, &between, depth + 1)?;
                Some((selected, Trace::Compose(Box::new((outer, between, inner)))))
            }
            Lens::Each(lens) => lens.get_each(x.as_array().filter(|array| !array.is_empty())?, depth),
            Lens::Cells(more, lens) => in_cells(*more, lens),
            Lens::Rank(rank, lens) => {
                let (available, size) = (x.rank() - frame, rank.unsigned_abs() as usize);
                in_cells(if *rank < 0 { size.min(available) } else { available.saturating_sub(size) }, lens)
            }
        }
    }

    fn get_each(&self, x: &Array, depth: usize) -> Option<(Value, Trace)> {
        let items = x.as_slice::<Value>()?;
        let mut selected = Buffer::with_capacity(items.len()).ok()?;
        let trace = if let Lens::Step(Prim::Pick, w) = self {
            for item in items {
                let item = item.as_array()?;
                selected.push(item.get(path::position(w.as_ref(), item)?));
            }
            Trace::PickEach(w.clone())
        } else {
            let mut traces = Vec::new();
            traces.try_reserve_exact(items.len()).ok()?;
            for item in items {
                let (part, trace) = self.get_in(0, item, depth + 1)?;
                selected.push(part);
                traces.push(trace);
            }
            Trace::Each(traces)
        };
        Some((Array::from_boxed(x.shape(), selected, None).into(), trace))
    }
}

impl Provenance {
    /// `x`, the value that `get` saw, with `new` in place of the selected values; or else `x` back.
    pub(crate) fn put(self, mut x: Value, new: &Value) -> Result<Value, Value> {
        match self.0.put(&mut x, new.clone()) {
            Some(()) => Ok(x),
            None => Err(x),
        }
    }
}

impl Trace {
    /// Leaves `x` as it was on failure.
    fn put(self, x: &mut Value, mut new: Value) -> Option<()> {
        match self {
            Trace::Whole => *x = new,
            Trace::Path(path) => path.put(x, new).ok()?,
            Trace::Step(selection) => selection.put(x, &mut new)?,
            Trace::Compose(parts) => {
                // If the inner step made copies, it checks that they still agree.
                let (outer, mut between, inner) = *parts;
                outer.put(&mut between, new)?;
                inner.put(x, between)?;
            }
            Trace::Each(traces) => {
                let mut traces = traces.into_iter();
                put_each(x, &new, |item, new| {
                    let mut item = item.clone();
                    traces.next()?.put(&mut item, new).map(|()| item)
                })?;
            }
            Trace::PickEach(w) => put_each(x, &new, |item, new| {
                let mut item = item.as_array()?.clone();
                let position = path::position(w.as_ref(), &item)?;
                path::replace(&mut item, position, new).ok().map(|()| item.into())
            })?,
        }
        Some(())
    }
}

fn put_each(x: &mut Value, new: &Value, mut put: impl FnMut(&Value, Value) -> Option<Value>) -> Option<()> {
    let (old, new) = (x.as_array()?, new.as_array().filter(|new| new.shape() == x.shape())?);
    let mut items = Buffer::with_capacity(old.len()).ok()?;
    for (item, new) in old.as_slice::<Value>()?.iter().zip(new.iter()) {
        items.push(put(item, new)?);
    }
    *x = Array::from_boxed(old.shape(), items, old.prototype()).into();
    Some(())
}
