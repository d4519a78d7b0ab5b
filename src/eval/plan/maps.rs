//! Remembers a selection's positions for the short arrays and constants that it keeps meeting.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::inputs::Values;
use super::selector::Selector;
use crate::array::under::lens::Map;
use crate::array::{Array, Shape, Value, same_shape};

/// Functions of one shape share a plan, and a loop may alternate between several.
const MOST_MAPS: usize = 4;
/// A map costs as much to make as a few selections without one.
const USES_BEFORE_MAP: u32 = 4;

#[derive(Default)]
pub(super) struct Maps {
    known: RefCell<Vec<KeptMap>>,
    next_to_replace: Cell<usize>,
}

struct KeptMap {
    shape: Shape,
    /// Holding an array keeps it from changing, so its address stands for its value.
    constants: Values,
    uses: u32,
    map: Option<Rc<Map>>,
}

impl Maps {
    /// The map of the stages after the leading picks, on `x`, if it has one and is used enough. `constant` gives its constants.
    #[inline(always)]
    pub(super) fn find<'a>(
        &self,
        selector: &Selector,
        constant: impl Fn(usize) -> &'a Value,
        x: &Array,
    ) -> Option<Rc<Map>> {
        Map::suits(x).then_some(())?;
        let mut all = self.known.borrow_mut();
        let is_same = |known: &&mut KeptMap| {
            same_shape(&known.shape, x.shape())
                && known.constants.iter().enumerate().all(|(index, held)| is_identical(held, constant(index)))
        };
        let Some(known) = all.iter_mut().find(is_same) else {
            self.note(&mut all, selector, &constant, x);
            return None;
        };
        if known.uses < USES_BEFORE_MAP {
            known.count_use(selector, x);
        }
        known.map.clone()
    }

    #[inline(never)]
    fn note<'a>(
        &self,
        all: &mut Vec<KeptMap>,
        selector: &Selector,
        constant: &dyn Fn(usize) -> &'a Value,
        x: &Array,
    ) {
        let constants = || (0..selector.constant_count()).map(constant);
        // Nothing else has the address of an array with one owner, and a large one must not be kept.
        let may_return = |value: &Value| match value {
            Value::Array(array) => array.is_shared() && Map::suits(array),
            other => other.as_number().is_some(),
        };
        if !constants().all(may_return) {
            return;
        }
        let known = KeptMap {
            shape: x.shape().into(),
            constants: constants().cloned().collect(),
            uses: 1,
            map: None,
        };
        match all.get_mut(self.next_to_replace.replace((self.next_to_replace.get() + 1) % MOST_MAPS)) {
            Some(oldest) => *oldest = known,
            None => all.push(known),
        }
    }
}

impl KeptMap {
    #[inline(never)]
    fn count_use(&mut self, selector: &Selector, x: &Array) {
        self.uses += 1;
        if self.uses == USES_BEFORE_MAP {
            let lens = selector.lens_after_picks(&|index| &self.constants[index]);
            self.map = lens.and_then(|lens| Map::of(&lens, x)).map(Rc::new);
        }
    }
}

#[inline(always)]
fn is_identical(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => a.get() == b.get(),
        (Value::Array(a), Value::Array(b)) => a.address() == b.address(),
        _ => false,
    }
}
