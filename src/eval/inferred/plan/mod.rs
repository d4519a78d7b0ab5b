//! A derived term compiled to steps over registers.

mod builtin;
mod cells;
mod compile;
mod fuse;
mod inputs;
mod liveness;
mod mapped;
mod run;
mod selector;
#[cfg(test)]
mod tests;
mod through;

use std::rc::Rc;

use egg::Id;
use smallvec::SmallVec;

pub(crate) use self::builtin::is_near;
pub(super) use self::builtin::leaf;
use self::mapped::Mapped;
use self::selector::Selector;
use crate::array::{DerivedKind, Result, Value, fused};
use crate::eval::{Holder, Interpreter};
use crate::rules::term::Terms;
use crate::syntax::glyph::Prim;

pub(super) struct Plan(Code);

/// Straight-line code. Its first two registers are `𝕩` and `𝕨`, and each step fills the next.
struct Code {
    steps: Vec<Step>,
    result: Operand,
}

const ARGUMENTS: usize = 2;

#[derive(Clone)]
enum Operand {
    Constant(Value),
    /// A slot of the function, or a value that inner code has captured.
    Outer(usize),
    Register(usize),
    /// A register at its last use, whose array can then be changed in place.
    Last(usize),
}

struct Step {
    action: Action,
    inputs: SmallVec<[Operand; 3]>,
}

/// Inner code sees the inputs that its action does not use itself as its outer values.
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
    /// `[condition]`
    Require(Rc<str>),
    /// `[condition, …]`
    If {
        then: Box<Code>,
        otherwise: Box<Code>,
    },
    Closure {
        code: Rc<Code>,
        is_pure: bool,
    },
    /// Scalar steps in one pass, and the same steps one by one for when that does not apply.
    Fused {
        program: fused::Program,
        plain: Box<Code>,
    },
    /// The first major cell of an array, joined to a scalar program of each other one and the one
    /// before it. The inputs `later` and `earlier` are both that array.
    Neighbours {
        program: fused::Program,
        later: usize,
        earlier: usize,
        plain: Box<Code>,
    },
    /// `[x, w, right operand, …]`
    Mapped(Mapped),
    /// `[x, f, …]`
    Through(Box<Selection>),
    Fail(Rc<str>),
    Stuck,
}

/// The right operand of a structural Under.
struct Selection {
    /// The direct way, if there is one.
    selector: Option<Selector>,
    /// Does to places what the function does to values.
    tracker: Code,
    /// Gives the function itself.
    function: Code,
}

/// The details of the error that a plan gives when it calls a part without an inverse.
pub(super) struct ReachedStuck;

impl Plan {
    /// For terms that end in a lambda.
    pub(super) fn of_function(terms: &Terms, interpreter: &mut Interpreter) -> Result<Plan> {
        compile::compile(terms, terms[terms.root()].children[0], Some(0), interpreter).map(Plan)
    }

    /// For a term without arguments.
    pub(super) fn of_constant(terms: &Terms, id: Id, interpreter: &mut Interpreter) -> Result<Plan> {
        compile::compile(terms, id, None, interpreter).map(Plan)
    }

    #[inline]
    pub(super) fn evaluate(&self, slots: &[Value], interpreter: &mut Interpreter) -> Result<Value> {
        match self.0.result {
            Operand::Outer(slot) if self.0.steps.is_empty() => Ok(slots[slot].clone()),
            _ => self.0.run(interpreter, slots, None, Value::ZERO, Holder::NONE),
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
        self.0.run(interpreter, slots, w, x, holder)
    }

    /// `w F¨ x` in one call, if this is a scalar `F`.
    pub(super) fn each(&self, slots: &[Value], w: Option<&Value>, x: &Value) -> Option<Value> {
        self.0.scalar_each(slots, w, x)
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
        self.0.scalar_repeat(slots, w, x, count, interpreter);
    }
}
