//! Variables that outlive a call, because a block or a namespace refers to them.

use std::cell::RefCell;
use std::rc::{Rc, Weak};

use rustc_hash::FxHashMap;
use symbol_table::GlobalSymbol;

use crate::array::{Kind, Value};

/// A shared variable. Cloning gives another handle to the same one.
#[derive(Clone, Default)]
pub(crate) struct Variable(Rc<RefCell<Option<Value>>>);

/// A handle that does not keep its variable alive.
pub(super) struct WeakVariable(Weak<RefCell<Option<Value>>>);

impl Variable {
    pub(crate) fn new(value: Value) -> Variable {
        Variable(Rc::new(RefCell::new(Some(value))))
    }

    /// The current value, or `None` before the definition has run.
    #[inline]
    pub(crate) fn get(&self) -> Option<Value> {
        self.0.borrow().clone()
    }

    #[inline]
    pub(super) fn number(&self) -> Option<f64> {
        self.0.borrow().as_ref()?.as_number()
    }

    /// Whether the value could lead to another variable.
    #[inline]
    pub(super) fn holds_references(&self) -> bool {
        match &*self.0.borrow() {
            Some(Value::Array(array)) => array.kind() == Kind::Boxed,
            value => matches!(value, Some(Value::Derived(_) | Value::Object(_))),
        }
    }

    #[inline]
    pub(super) fn is_set(&self) -> bool {
        self.0.borrow().is_some()
    }

    #[inline(always)]
    pub(super) fn set(&self, value: Value) {
        self.0.replace(Some(value));
    }

    pub(super) fn take(&self) -> Option<Value> {
        self.0.take()
    }

    pub(super) fn address(&self) -> usize {
        Rc::as_ptr(&self.0) as usize
    }

    pub(super) fn reference_count(&self) -> usize {
        Rc::strong_count(&self.0)
    }

    pub(super) fn downgrade(&self) -> WeakVariable {
        WeakVariable(Rc::downgrade(&self.0))
    }
}

impl WeakVariable {
    pub(super) fn upgrade(&self) -> Option<Variable> {
        self.0.upgrade().map(Variable)
    }
}

/// The variable that an argument came from, when the result will be assigned back to it.
///
/// In `a F⌾S↩` the variable must keep its value while `F` runs, since `F` may read it or fail.
/// It lets go only for the final write, which can then happen in place.
#[derive(Clone, Copy)]
pub(crate) struct Holder<'a>(pub(super) Option<&'a Variable>);

impl Holder<'_> {
    pub(crate) const NONE: Holder<'static> = Holder(None);

    /// Makes the variable let go of `argument`, if it still holds it. No BQN code may run between
    /// this and the return of the result; to fail instead, call [`Holder::restore`] first.
    #[inline(always)]
    pub(crate) fn release(self, argument: &Value) {
        let (Some(variable), Value::Array(argument)) = (self.0, argument) else { return };
        let is_same =
            |held: &mut Value| held.as_array().is_some_and(|held| held.address() == argument.address());
        variable.0.borrow_mut().take_if(is_same);
    }

    /// Gives back an argument that was released and is unchanged.
    pub(crate) fn restore(self, argument: &Value) {
        if let Some(variable) = self.0.filter(|variable| !variable.is_set()) {
            variable.set(argument.clone());
        }
    }
}

/// Top-level variables that last from one program to the next, as in a REPL.
#[derive(Clone, Default)]
pub(crate) struct Scope {
    pub(super) variables: FxHashMap<GlobalSymbol, Variable>,
    /// Whether `←` refuses a name that an earlier program defined.
    pub(super) strict: bool,
}

impl Scope {
    /// Normalised, and in no order.
    pub(crate) fn names(&self) -> impl Iterator<Item = &'static str> {
        self.variables.iter().filter(|(_, variable)| variable.is_set()).map(|(name, _)| name.as_str())
    }

    pub(crate) fn value(&self, name: GlobalSymbol) -> Option<Value> {
        self.variables.get(&name)?.get()
    }

    pub(crate) fn define(&mut self, name: GlobalSymbol, value: Value) {
        self.variables.entry(name).or_default().set(value);
    }
}
