//! A derived term compiled to steps over registers.

mod agreement;
mod builtin;
mod cells;
mod compile;
mod diagnosis;
mod direct;
mod elements;
mod fuse;
mod guard;
mod inputs;
mod liveness;
mod mapped;
mod maps;
mod run;
mod selector;
#[cfg(test)]
mod tests;
mod through;
mod whole;

use std::rc::Rc;

use egg::Id;

pub(crate) use self::builtin::is_near;
pub(super) use self::builtin::leaf;
use self::direct::Direct;
use self::elements::Elementwise;
use self::mapped::Mapped;
use self::maps::Maps;
use self::selector::Selector;
use crate::array::{DerivedKind, Result, Value, fused};
use crate::eval::{Holder, Interpreter};
use crate::rules::term::Terms;
use crate::syntax::glyph::Prim;

pub(super) struct Plan {
    code: Code,
    direct: Direct,
    /// For a function in pieces.
    elementwise: Option<Elementwise>,
    /// For an inverse that ends in the final check.
    diagnosis: Option<Box<diagnosis::Diagnosis>>,
}

/// Straight-line code. Its first two registers are `𝕩` and `𝕨`, and each step fills the next.
struct Code {
    steps: Vec<Instruction>,
    result: Operand,
}

const ARGUMENTS: usize = 2;

// A tag of its own is quicker to match than one packed into a field.
#[derive(Clone)]
#[repr(u8)]
enum Operand {
    Constant(Value),
    /// A slot of the function, or a value that inner code has captured.
    Outer(usize),
    Register(usize),
    /// A register at its last use, whose array can then be changed in place.
    Last(usize),
}

struct Instruction {
    action: Action,
    inputs: Box<[Operand]>,
}

/// Inner code sees the inputs that its action does not use itself as its outer values.
#[repr(u8)]
enum Action {
    /// `[x]` or `[x, w]`
    Prim(Prim),
    /// `[x]` or `[x, w]`, for an inverse that the backend supplies.
    Native(Prim),
    /// `[x, f]` or `[x, f, w]`. An error in a definition is reported at the user's call.
    Call {
        is_defined: bool,
    },
    /// `[x, f]` or `[x, f, w]`
    Header {
        swapped: bool,
    },
    Derive(DerivedKind),
    /// `[k, f]`, for `k⊸F`
    Bind,
    List,
    /// `[list]`
    Item {
        index: usize,
        length: usize,
    },
    /// `[x]`, for `0<≡x` without finding the depth.
    IsArray,
    /// `[booleans]`
    All,
    /// `[condition, …]`
    Require(guard::Requirement),
    /// `[condition, …]`
    If {
        then: Box<Code>,
        otherwise: Box<Code>,
    },
    Closure {
        code: Rc<Code>,
        is_pure: bool,
    },
    /// A closure whose first outer value is itself.
    Recursive {
        code: Rc<Code>,
        is_pure: bool,
    },
    /// Scalar steps in one pass, and the same steps one by one for when that does not apply.
    Fused {
        program: fused::Program,
        plain: Box<Code>,
        /// Set if the program is one call of this, on `[x]` or `[x, w]`.
        prim: Option<Prim>,
    },
    /// The first major cell of an array, joined to a scalar program of each other one and the one
    /// before it. The inputs `later` and `earlier` are both that array.
    Neighbours {
        program: fused::Program,
        later: usize,
        earlier: usize,
        plain: Box<Code>,
    },
    Agreement(Box<agreement::Agreement>),
    /// `[x, w, right operand, …]`
    Mapped(Box<Mapped>),
    /// `[x, f, …]`
    Through(Box<Selection>),
    Fail(Rc<str>),
    Stuck,
}

/// The right operand of a structural Under.
struct Selection {
    /// The direct way, if there is one.
    selector: Option<Selector>,
    maps: Maps,
    /// Does to places what the function does to values.
    tracker: Code,
    /// Gives the function itself.
    function: Code,
}

/// The details of the error that a plan gives when it calls a part without an inverse.
pub(super) struct ReachedStuck;

impl Code {
    /// The one step, if the code is nothing else.
    #[inline(always)]
    fn only_step(&self) -> Option<&Instruction> {
        if let ([step], Operand::Last(ARGUMENTS)) = (&self.steps[..], &self.result) {
            Some(step)
        } else {
            None
        }
    }
}

impl Plan {
    fn new((code, elementwise): (Code, Option<Elementwise>)) -> Plan {
        Plan { direct: Direct::of(&code), code, elementwise, diagnosis: None }
    }

    /// For terms that end in a lambda.
    pub(super) fn of_function(terms: &Terms, interpreter: &mut Interpreter) -> Result<Plan> {
        compile::compile(terms, terms[terms.root()].children[0], Some(0), interpreter).map(Plan::new)
    }

    /// For a term without arguments.
    pub(super) fn of_constant(terms: &Terms, id: Id, interpreter: &mut Interpreter) -> Result<Plan> {
        compile::compile(terms, id, None, interpreter).map(Plan::new)
    }

    #[inline]
    pub(super) fn evaluate(&self, slots: &[Value], interpreter: &mut Interpreter) -> Result<Value> {
        match self.code.result {
            Operand::Outer(slot) if self.code.steps.is_empty() => Ok(slots[slot].clone()),
            _ => self.code.run(interpreter, slots, None, Value::ZERO, Holder::NONE),
        }
    }

    #[inline(always)]
    pub(super) fn run(
        &self,
        interpreter: &mut Interpreter,
        slots: &[Value],
        w: Option<Value>,
        x: Value,
        holder: Holder,
    ) -> Result<Value> {
        if let Some(diagnosis) = &self.diagnosis {
            return diagnosis.run(&self.code, interpreter, slots, w, x);
        }
        self.code.run(interpreter, slots, w, x, holder)
    }

    /// Turns `x` into the result, if that takes no more than arithmetic and picks. Says whether it did.
    #[inline(always)]
    pub(super) fn run_directly(
        &self,
        slots: &[Value],
        w: Option<&Value>,
        x: &mut Value,
        holder: Holder,
    ) -> bool {
        match &self.direct {
            Direct::Scalar(_) if let Some(number) = self.on_numbers(slots, w, x) => {
                *x = Value::number(number);
                true
            }
            Direct::Update(update) => update.apply(slots, x, holder),
            _ => false,
        }
    }

    /// The result, if this is a scalar function, everything is a number and its guards hold.
    #[inline(always)]
    fn on_numbers(&self, slots: &[Value], w: Option<&Value>, x: &Value) -> Option<f64> {
        let Direct::Scalar(single) = &self.direct else { return None };
        single
            .run(w.map_or(Some(0.0), Value::as_number)?, x.as_number()?, |slot| slots.get(slot)?.as_number())
    }

    /// `w F¨ x` in one call, if this is a scalar `F`.
    pub(super) fn each(&self, slots: &[Value], w: Option<&Value>, x: &Value) -> Option<Value> {
        self.code.scalar_each(slots, w, x).or_else(|| self.elementwise.as_ref()?.each(slots, w, x))
    }

    /// `w F⍟count x` in few passes, if this is a scalar `F`. It may leave some of the count.
    pub(super) fn repeat(
        &self,
        slots: &[Value],
        w: Option<&Value>,
        x: &mut Value,
        count: &mut u64,
        interpreter: &Interpreter,
    ) {
        while *count > 0
            && interpreter.check_interrupt().is_ok()
            && let Some(next) = self.on_numbers(slots, w, x)
        {
            (*x, *count) = (Value::number(next), *count - 1);
        }
        self.code.scalar_repeat(slots, w, x, count, interpreter);
    }
}
