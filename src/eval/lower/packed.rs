//! The skeleton of a small function packed into one number, so that a loop which makes a function on
//! every turn finds its plan without hashing a list of tokens.

use super::skeleton::is_list_of_functions;
use crate::array::{DerivedKind, Value};
use crate::eval::Closure;
use crate::eval::inferred::Query;
use crate::eval::slots::Slots;

/// The first code of each kind of part. Primitive functions have those below.
const MOD1: u8 = 96;
const MOD2: u8 = 128;
const ATOP: u8 = 160;
const FORK: u8 = 161;
const NUMBER: u8 = 162;
const CHARACTER: u8 = 163;
const DATA: u8 = 164;
const SEALED: u8 = 165;
const BLOCK: u8 = 166;
const UNDER: u8 = 167;

/// Equal keys mean equal skeletons. The slots are those of the skeleton, in its order, unless a block
/// uses system values, which only the skeleton has.
pub(in crate::eval) struct PackedSkeleton {
    /// A byte for each part, in prefix order, after one for the valence.
    pub(in crate::eval) key: u128,
    slots: Slots,
}

impl PackedSkeleton {
    #[inline(always)]
    pub(in crate::eval) fn new() -> PackedSkeleton {
        PackedSkeleton { key: 0, slots: Slots::new(0) }
    }

    #[inline(always)]
    pub(in crate::eval) fn slots(&self) -> &[Value] {
        &self.slots
    }

    /// Fails for a function that is large, or has parts of other kinds.
    #[inline(always)]
    pub(in crate::eval) fn draw(&mut self, query: &Query) -> Option<()> {
        match (query.modifier, query.function) {
            _ if query.left.is_some() => None,
            (Some(modifier), f) => {
                self.key = self.part(push(1 + u128::from(query.dyadic), MOD1 + modifier as u8)?, f)?;
                Some(())
            }
            (None, Value::Derived(under)) => self.draw_under(&under.parts[0], &under.parts[2], query.dyadic),
            (None, _) => None,
        }
    }

    #[inline(always)]
    pub(in crate::eval) fn draw_under(&mut self, f: &Value, g: &Value, dyadic: bool) -> Option<()> {
        let key = push(1 + u128::from(dyadic), UNDER)?;
        let key = if let &Value::Prim(prim) = f { push(key, prim as u8) } else { self.slot(key, SEALED, f) }?;
        self.key = self.part(key, g)?;
        Some(())
    }

    #[inline(always)]
    fn slot(&mut self, key: u128, code: u8, value: &Value) -> Option<u128> {
        self.slots.push(value)?;
        push(key, code)
    }

    #[inline(always)]
    fn part(&mut self, key: u128, value: &Value) -> Option<u128> {
        match value {
            &Value::Prim(prim) => push(key, prim as u8),
            Value::Number(_) => self.slot(key, NUMBER, value),
            _ => self.compound(key, value),
        }
    }

    /// A key fills up after a few parts, which bounds the recursion.
    fn compound(&mut self, key: u128, value: &Value) -> Option<u128> {
        let derived = match value {
            Value::Derived(derived) => derived,
            Value::Char(_) => return self.slot(key, CHARACTER, value),
            Value::Array(array) if !is_list_of_functions(array) => return self.slot(key, DATA, value),
            _ => {
                let block = value.downcast::<Closure>().filter(|block| block.outer_variables().is_empty())?;
                let bytes = u32::try_from(block.code_id()).ok()?.to_le_bytes();
                return bytes.into_iter().try_fold(self.slot(key, BLOCK, value)?, push);
            }
        };
        let [f, middle, g] = &derived.parts;
        let (key, last) = match (derived.kind, middle) {
            (DerivedKind::Mod1, &Value::Mod1(modifier)) => (push(key, MOD1 + modifier as u8)?, f),
            (DerivedKind::Mod2, &Value::Mod2(modifier)) => {
                (self.part(push(key, MOD2 + modifier as u8)?, f)?, g)
            }
            (DerivedKind::Train2, _) => (self.part(push(key, ATOP)?, f)?, middle),
            (DerivedKind::Train3, _) => {
                let key = self.part(push(key, FORK)?, f)?;
                (self.part(key, middle)?, g)
            }
            _ => return None,
        };
        self.part(key, last)
    }
}

#[inline(always)]
fn push(key: u128, code: u8) -> Option<u128> {
    (key >> 120 == 0).then_some(key << 8 | u128::from(code))
}
