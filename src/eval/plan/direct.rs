//! The plans that loops run most, in forms that need no registers.

use super::through::CAPTURED;
use super::{Action, Code, Instruction, Operand};
use crate::array::Value;
use crate::array::single::{Input, OnNumbers};
use crate::array::under::lens::Change;
use crate::eval::Holder;

pub(super) enum Direct {
    /// One scalar program, for single numbers.
    Scalar(OnNumbers),
    Update(Update),
    None,
}

/// An Under through picks whose indices are slots.
pub(super) struct Update {
    change: Operand,
    indices: Box<[Option<usize>]>,
}

impl Direct {
    pub(super) fn of(code: &Code) -> Direct {
        let Some(Instruction { action, inputs }) = code.only_step() else {
            return Direct::None;
        };
        let direct = match action {
            Action::Fused { program, .. } => {
                program.on_numbers(|index| input(&inputs[index])).map(Direct::Scalar)
            }
            Action::Through(selection) => selection
                .selector
                .as_ref()
                .and_then(|selector| Update::of(selector.picks()?, inputs))
                .map(Direct::Update),
            _ => None,
        };
        direct.unwrap_or(Direct::None)
    }
}

fn input(operand: &Operand) -> Option<Input> {
    Some(match *operand {
        Operand::Constant(ref value) => Input::Constant(value.as_number()?),
        Operand::Outer(slot) => Input::Other(slot),
        Operand::Register(0) | Operand::Last(0) => Input::Right,
        Operand::Register(_) | Operand::Last(_) => Input::Left,
    })
}

impl Update {
    fn of(picks: &[Option<usize>], inputs: &[Operand]) -> Option<Update> {
        let [
            Operand::Register(0) | Operand::Last(0),
            change @ (Operand::Outer(_) | Operand::Constant(_)),
            ..,
        ] = inputs
        else {
            return None;
        };
        let slot = |pick: &Option<usize>| match pick.map(|constant| &inputs[CAPTURED + constant]) {
            None => Some(None),
            Some(&Operand::Outer(slot)) => Some(Some(slot)),
            Some(_) => None,
        };
        Some(Update { change: change.clone(), indices: picks.iter().map(slot).collect::<Option<_>>()? })
    }

    /// Says whether it has made the change. `holder` may hold another reference to `x`.
    #[inline(never)]
    pub(super) fn apply(&self, slots: &[Value], x: &mut Value, holder: Holder) -> bool {
        let Some(change) = Change::of(self.change.get(slots, &[])) else { return false };
        holder.release(x);
        let is_done =
            change.apply(self.indices.iter().map(|index| index.map(|slot| &slots[slot])), x).is_some();
        if !is_done {
            holder.restore(x);
        }
        is_done
    }
}
