//! Marks the last use of each register.

use super::{ARGUMENTS, Code, Operand};

pub(super) fn mark_last_uses(code: &mut Code) {
    let mut is_needed = vec![false; ARGUMENTS + code.steps.len()];
    let inputs = code.steps.iter_mut().rev().flat_map(|step| step.inputs.iter_mut().rev());
    for operand in std::iter::once(&mut code.result).chain(inputs) {
        if let Operand::Register(register) = *operand
            && !std::mem::replace(&mut is_needed[register], true)
        {
            *operand = Operand::Last(register);
        }
    }
}
