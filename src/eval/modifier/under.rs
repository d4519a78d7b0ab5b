//! `F⌾G˘` and `F⌾G¨` as one Under, for an arithmetic `F`: that does to the whole of `G˘𝕩` what it
//! does to each part.

use super::Callee;
use super::purity::is_harmless;
use super::scalar::follows_argument;
use crate::array::{DerivedKind, ErrorKind, Kind, Result, Value};
use crate::eval::{Holder, Interpreter, inferred};
use crate::syntax::glyph::{Mod1, Mod2};
use crate::syntax::span::Span;

/// Fewer calls do not repay making a function.
const MANY_CALLS: usize = if cfg!(test) { 4 } else { 64 };

impl Interpreter {
    /// `None` leaves it to the loop, which also reports any error.
    #[inline(never)]
    pub(super) fn under_all_at_once(
        &mut self,
        modifier: Mod1,
        operand: Callee,
        x: &Value,
    ) -> Option<Result<Value>> {
        let Value::Derived(under) = operand.value else { return None };
        let (Mod2::Under, f, g) = under.as_mod2()? else { return None };
        let array = x.as_array().filter(|array| array.length() >= MANY_CALLS && !array.is_empty())?;
        let is_flat =
            |item: &Value| item.as_array().is_some_and(|item| item.kind() != Kind::Boxed && !item.is_empty());
        let has_flat_parts = match array.as_slice::<Value>() {
            Some(items) => modifier == Mod1::Each && items.iter().all(is_flat),
            None => modifier == Mod1::Cells && array.rank() > 1,
        };
        (has_flat_parts && follows_argument(f) && is_harmless(g)).then_some(())?;
        let on_parts =
            Value::derived(DerivedKind::Mod1, [g.clone(), modifier.into(), Value::ZERO], [Span::NONE; 3]);
        let whole = Value::derived(DerivedKind::Mod2, [f.clone(), Mod2::Under.into(), on_parts], under.spans);
        match inferred::under(self, &whole, None, x.clone(), Holder::NONE) {
            Err(error) if error.kind == ErrorKind::Ordinary => None,
            result => Some(result),
        }
    }
}
