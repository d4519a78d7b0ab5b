//! Structural Under: directly where the selection is a lens, and otherwise by tracking places.

use super::Selection;
use super::builtin::constant_function;
use super::inputs::Inputs;
use super::selector::Selector;
use crate::array::under::lens::{self, Change, Path};
use crate::array::under::places::{Mismatch, Tracker};
use crate::array::{Array, Error, Result, Value};
use crate::eval::inferred::{exact_undo, refusal};
use crate::eval::{Holder, Interpreter};
use crate::syntax::glyph::{Mod1, Prim};

/// The first input that is a captured value.
pub(super) const CAPTURED: usize = 2;

impl Selection {
    /// The inputs are `𝕩`, `𝔽` and the captured values.
    #[inline(never)]
    pub(super) fn under(
        &self,
        interpreter: &mut Interpreter,
        inputs: &mut Inputs,
        holder: Holder,
    ) -> Result<Value> {
        let mut x = inputs.take(0);
        let inputs = &*inputs;
        let picks = self.selector.as_ref().and_then(Selector::picks);
        let picks = picks.map(|picks| picks.iter().map(|w| w.map(|w| inputs.get(CAPTURED + w))));
        let Some((old, path)) = picks.and_then(|picks| Path::get(picks, &x)) else {
            return self.by_map(interpreter, inputs, x, holder);
        };
        let new = interpreter.call_inline(inputs.get(1), None, old)?;
        holder.release(&x);
        path.put(&mut x, new).inspect_err(|_| holder.restore(&x))?;
        Ok(x)
    }

    #[inline(never)]
    fn by_map(
        &self,
        interpreter: &mut Interpreter,
        inputs: &Inputs,
        mut x: Value,
        holder: Holder,
    ) -> Result<Value> {
        let captured = |index| inputs.get(CAPTURED + index);
        let Some(found) = self.selector.as_ref().and_then(
            #[inline(always)]
            |selector| {
                // These two move the whole array once each way, or not at all, which no map betters.
                let is_whole = matches!(selector.as_step(), Some((Prim::Reshape | Prim::Reverse, None)));
                (!is_whole).then_some(())?;
                let (path, inner) = match selector.leading_picks() {
                    [] => (None, None),
                    picks => Path::get(picks.iter().map(|w| w.map(captured)), &x)
                        .map(|(inner, path)| (Some(path), Some(inner)))?,
                };
                let array = inner.as_ref().unwrap_or(&x).as_array()?;
                let map = self.maps.find(selector, captured, array)?;
                Some((map.get(array)?, map, path.zip(inner)))
            },
        ) else {
            return self.by_lens(interpreter, inputs, inputs.get(1), x, holder);
        };
        let (old, map, mut within) = found;
        let new = interpreter.call_inline(inputs.get(1), None, old)?;
        holder.release(&x);
        if let Value::Array(array) = within.as_mut().map_or(&mut x, |(_, inner)| inner)
            && map.put(array, &new).is_some()
            && within.is_none_or(|(path, inner)| path.put(&mut x, inner).is_ok())
        {
            return Ok(x);
        }
        holder.restore(&x);
        self.by_lens(interpreter, inputs, &constant_function(new), x, holder)
    }

    #[inline(never)]
    fn by_lens(
        &self,
        interpreter: &mut Interpreter,
        inputs: &Inputs,
        f: &Value,
        mut x: Value,
        holder: Holder,
    ) -> Result<Value> {
        let captured = |index| inputs.get(CAPTURED + index);
        if let Some((Prim::Replicate, Some(mask))) = self.selector.as_ref().and_then(Selector::as_step)
            && let Value::Derived(each) = f
            && let Some((Mod1::Each, operand)) = each.as_mod1()
            && let Some(Change::To(atom)) = Change::of(operand)
            && let Some(result) = lens::blend(atom, captured(mask), &x)
        {
            return Ok(result);
        }
        let new;
        if let Some((prim, w)) = self.selector.as_ref().and_then(Selector::as_step)
            && let Some((old, selection)) = lens::Selected::get(prim, w.map(captured), 0, &x)
        {
            let mut changed = interpreter.call(f, None, old.into())?;
            holder.release(&x);
            if selection.put(&mut x, &mut changed).is_some() {
                return Ok(x);
            }
            new = changed;
        } else if let Some(lens) = self.selector.as_ref().and_then(|selector| selector.lens(&captured))
            && let Some((old, state)) = lens.get(&x)
        {
            new = interpreter.call(f, None, old)?;
            holder.release(&x);
            match state.put(x, &new) {
                Ok(result) => return Ok(result),
                Err(untouched) => x = untouched,
            }
        } else {
            return self.by_places(interpreter, &inputs.cloned_from(CAPTURED), x, |interpreter, old| {
                interpreter.call(f, None, old?)
            });
        }
        holder.restore(&x);
        self.by_places(interpreter, &inputs.cloned_from(CAPTURED), x, |_, _| Ok(new))
    }

    fn by_places(
        &self,
        interpreter: &mut Interpreter,
        captured: &[Value],
        x: Value,
        change: impl FnOnce(&mut Interpreter, Result<Value>) -> Result<Value>,
    ) -> Result<Value> {
        let track = self.tracker.evaluate(interpreter, captured)?;
        let tracker = Tracker::new(x);
        let root = tracker.root();
        interpreter.inferred.trackers.push(tracker);
        let places = interpreter.call(&track, None, root);
        let tracker = interpreter.inferred.trackers.pop().ok_or_else(untracked)?;
        let places = places?;
        let new = change(interpreter, tracker.value_at(&places))?;
        tracker.put_back(&places, &new).or_else(|mismatch| {
            // A function that loses nothing can take a result of any shape.
            if let Mismatch::Shape { .. } = mismatch {
                let selection = self.function.evaluate(interpreter, captured)?;
                if let Some(result) = exact_undo(interpreter, &selection, new)? {
                    return Ok(result);
                }
            }
            Err(refusal::of_mismatch(mismatch))
        })
    }
}

fn untracked() -> Error {
    Error::new("Open and Value work only in a rule for _track")
}

pub(super) fn open(interpreter: &mut Interpreter, depth: Option<Value>, places: Value) -> Result<Value> {
    let tracker = interpreter.inferred.trackers.last_mut().ok_or_else(untracked)?;
    match depth {
        None => tracker.open(&places),
        Some(depth) => open_deep(
            tracker,
            depth.as_number().ok_or_else(|| Error::new("Open needs a number of levels"))?,
            places,
        ),
    }
}

pub(super) fn open_cell(interpreter: &mut Interpreter, _: Option<Value>, places: Value) -> Result<Value> {
    interpreter.inferred.trackers.last_mut().ok_or_else(untracked)?.open_cell(&places)
}

fn open_deep(tracker: &mut Tracker, depth: f64, places: Value) -> Result<Value> {
    if depth < 1.0 {
        return Ok(places);
    }
    let opened = tracker.open_array(&places)?;
    let Some(array) = opened.as_array().filter(|array| depth >= 2.0 && !array.is_empty()) else {
        return Ok(opened);
    };
    let inner =
        array.iter().map(|place| crate::limits::with_stack(|| open_deep(tracker, depth - 1.0, place)));
    Ok(Array::from_values(array.shape(), inner.collect::<Result<Vec<_>>>()?)?
        .refilled(array.prototype())?
        .into())
}

pub(super) fn value_at(interpreter: &mut Interpreter, _: Option<Value>, places: Value) -> Result<Value> {
    interpreter.inferred.trackers.last().ok_or_else(untracked)?.value_at(&places)
}
