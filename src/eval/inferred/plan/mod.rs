//! A derived term compiled to steps over registers.

mod builtin;
mod compile;
mod fuse;
mod liveness;
mod run;
mod selector;
mod through;

use std::rc::Rc;

use egg::Id;
use smallvec::SmallVec;

pub(crate) use self::builtin::is_near;
pub(super) use self::builtin::leaf;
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
        self.0.run(interpreter, slots, None, Value::ZERO, Holder::NONE)
    }

    #[inline]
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

    /// Whether a monadic call acts on each number of `𝕩` alone.
    pub(super) fn is_scalar(&self, slots: &[Value]) -> bool {
        let [Step { action: Action::Fused { .. }, inputs }] = &self.0.steps[..] else { return false };
        let is_argument = |operand: &Operand| matches!(operand, Operand::Register(0) | Operand::Last(0));
        let is_atom = |operand: &Operand| match operand {
            Operand::Constant(value) => value.is_atom(),
            Operand::Outer(slot) => slots[*slot].is_atom(),
            _ => is_argument(operand),
        };
        matches!(self.0.result, Operand::Last(ARGUMENTS))
            && inputs.iter().any(is_argument)
            && inputs.iter().all(is_atom)
    }
}
