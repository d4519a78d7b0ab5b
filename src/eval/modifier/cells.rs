//! Cells (`˘`) and Rank (`⎉`).

use super::purity::is_harmless;
use super::scalar::acts_on_whole;
use super::{Callee, agreeing_frame, can_be_caught};
use crate::array::{self, Array, Data, DerivedKind, Kind, Result, Shape, Value, element_count, modifiers};
use crate::eval::Interpreter;
use crate::eval::call::is_data;
use crate::eval::tacit::is_scalar_primitive;
use crate::syntax::glyph::{Mod1, Mod2, Prim};

/// An argument seen as a frame of cells.
struct Framed {
    value: Value,
    frame_rank: usize,
}

impl Framed {
    /// A negative `cell_rank` counts the axes of the frame instead.
    fn new(value: Value, cell_rank: i64) -> Framed {
        let axes = usize::try_from(cell_rank.unsigned_abs()).unwrap_or(usize::MAX).min(value.rank());
        Framed { frame_rank: if cell_rank < 0 { axes } else { value.rank() - axes }, value }
    }

    fn frame(&self) -> &[usize] {
        &self.value.shape()[..self.frame_rank]
    }

    fn cell(&self, index: usize) -> Result<Value> {
        match &self.value {
            Value::Array(array) if self.frame_rank > 0 => {
                Ok(array.cell_in_frame(self.frame_rank, index)?.into())
            }
            whole => Ok(whole.clone()),
        }
    }

    /// A cell made of fill elements, to stand in when there is none.
    fn fill_cell(&self) -> Result<Value> {
        match &self.value {
            Value::Array(array) if self.frame_rank > 0 => {
                let shape = &array.shape()[self.frame_rank..];
                let fill = array.fill().unwrap_or(Value::ZERO);
                Ok(Array::with_prototype(shape, Data::repeat(&fill, element_count(shape)?)?, Some(fill))
                    .into())
            }
            whole => Ok(whole.clone()),
        }
    }
}

impl Interpreter {
    /// `ranks` are those of the cells of `w` and `x`.
    #[inline(never)]
    pub(super) fn cells(&mut self, f: Callee, ranks: [i64; 2], w: Option<Value>, x: Value) -> Result<Value> {
        let (w, x) = (w.map(|w| Framed::new(w, ranks[0])), Framed::new(x, ranks[1]));
        let frame = Shape::from_slice(agreeing_frame(w.as_ref().map_or(&[], Framed::frame), x.frame())?);
        if frame.is_empty() {
            return Ok(f.call(self, w.map(|w| w.value), x.value)?.into_array().into());
        }
        let count = element_count(&frame)?;
        if count == 0 {
            return self.no_cells(f, &frame, w.as_ref(), &x);
        }
        if w.as_ref().is_none_or(|w| cells_line_up(w, &x))
            && acts_on_whole(f.value, w.as_ref().map(|w| &w.value), &x.value)
        {
            return f.call(self, w.map(|w| w.value), x.value);
        }
        if w.as_ref().is_none_or(|w| w.frame_rank == 0)
            && let Some(result) = flat_cells(f.value, w.as_ref().map(|w| &w.value), &x)
        {
            return Ok(result);
        }
        if let Some(result) = paired_cells(f.value, w.as_ref(), &x) {
            return Ok(result);
        }
        let repeats = |argument: &Framed| count / argument.frame().iter().product::<usize>();
        let (left_repeats, right_repeats) = (w.as_ref().map_or(1, repeats), repeats(&x));
        array::merge_results(&frame, |index| {
            let left = w.as_ref().map(|w| w.cell(index / left_repeats)).transpose()?;
            f.call(self, left, x.cell(index / right_repeats)?)
        })
    }

    /// With no cells to call `f` on, its result on cells of fills gives the shape, if that is harmless to find.
    fn no_cells(&mut self, f: Callee, frame: &[usize], w: Option<&Framed>, x: &Framed) -> Result<Value> {
        let mut sample = || f.call(self, w.map(Framed::fill_cell).transpose()?, x.fill_cell()?);
        match is_harmless(f.value).then(&mut sample) {
            Some(Ok(cell)) => {
                let cell = cell.into_array();
                let shape: Shape = frame.iter().chain(cell.shape()).copied().collect();
                Ok(Array::empty(&shape, cell.prototype()).into())
            }
            Some(Err(error)) if !can_be_caught(&error) => Err(error),
            _ => Ok(Array::empty(frame, None).into()),
        }
    }
}

/// Whether pairing cells and then their elements is the same as pairing the arguments' elements.
fn cells_line_up(w: &Framed, x: &Framed) -> bool {
    let (left, right) = (w.value.shape(), x.value.shape());
    left.is_empty()
        || right.is_empty()
        || (w.frame_rank == x.frame_rank && left.iter().zip(right).all(|(a, b)| a == b))
}

/// The result from a kernel for a primitive with two arguments, either of which may be bound to it.
fn paired_cells(f: &Value, w: Option<&Framed>, x: &Framed) -> Option<Value> {
    let right = (&x.value, x.frame_rank);
    let left = w.map_or(right, |w| (&w.value, w.frame_rank));
    match f {
        &Value::Prim(prim) if w.is_some() => modifiers::pairs(prim, left, right),
        Value::Derived(derived) => match (derived.kind, &derived.parts) {
            (DerivedKind::Mod1, &[Value::Prim(prim), Value::Mod1(Mod1::Swap), _]) => {
                modifiers::pairs(prim, right, left)
            }
            (DerivedKind::Mod2, [bound, Value::Mod2(Mod2::Before), Value::Prim(prim)]) if is_data(bound) => {
                modifiers::pairs(*prim, (bound, 0), right).filter(|_| left.1 <= right.1)
            }
            (DerivedKind::Mod2, [Value::Prim(prim), Value::Mod2(Mod2::After), bound])
                if is_data(bound) && w.is_none() =>
            {
                modifiers::pairs(*prim, right, (bound, 0))
            }
            _ => None,
        },
        _ => None,
    }
}

/// The result from a kernel, if there is one for `f`. `w` goes whole to every call.
fn flat_cells(f: &Value, w: Option<&Value>, x: &Framed) -> Option<Value> {
    let (frame_rank, whole) = (x.frame_rank, &x.value);
    let derived = match f {
        &Value::Prim(prim) => return modifiers::cells(prim, frame_rank, w, whole),
        Value::Derived(derived) => derived,
        _ => return None,
    };
    let is_flat_list = whole.rank() == frame_rank + 1 && whole.as_array()?.kind() != Kind::Boxed;
    match (derived.kind, &derived.parts) {
        (DerivedKind::Mod2, [left, Value::Mod2(Mod2::Before), Value::Prim(prim)])
        | (DerivedKind::Train3, [left, Value::Prim(prim), Value::Prim(Prim::Right)])
            if is_data(left) =>
        {
            modifiers::cells(*prim, frame_rank, Some(left), whole)
        }
        (DerivedKind::Mod1, &[Value::Prim(prim), Value::Mod1(modifier), _]) if whole.rank() > frame_rank => {
            match modifier {
                Mod1::Insert => modifiers::insert(prim, frame_rank, w, whole),
                Mod1::Scan => modifiers::scan(prim, frame_rank, w, whole),
                Mod1::Fold
                    if is_flat_list && is_scalar_primitive(prim, true) && w.is_none_or(Value::is_atom) =>
                {
                    modifiers::insert(prim, frame_rank, w, whole)
                }
                _ => None,
            }
        }
        _ => None,
    }
}
