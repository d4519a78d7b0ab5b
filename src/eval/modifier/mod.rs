//! The primitive modifiers.

mod cells;
mod depth;
mod each;
mod purity;
mod reduce;
mod repeat;
mod results;
mod scalar;
mod under;

use super::block::Lone;
use super::call::is_data;
use super::{Closure, Holder, Interpreter, inferred};
use crate::array::{self, Derived, Error, ErrorKind, Result, Value, bail};
use crate::syntax::glyph::{Mod1, Mod2, Prim};
use crate::syntax::span::Span;

/// Indices into the parts of a derived function.
const F: usize = 0;
const MODIFIER: usize = 1;
const G: usize = 2;

/// A function that a modifier calls many times, and where it was written.
#[derive(Clone, Copy)]
struct Callee<'a> {
    value: &'a Value,
    span: Span,
    /// The value, if it is a block function.
    block: Option<&'a Closure>,
    lone: Option<Lone<'a>>,
}

impl<'a> Callee<'a> {
    fn of(derived: &'a Derived) -> Callee<'a> {
        let value = &derived.parts[F];
        let block = Closure::of_function(value);
        Callee { value, span: derived.spans[F], block, lone: block.and_then(Closure::lone) }
    }

    #[inline(always)]
    fn call(self, interpreter: &mut Interpreter, w: Option<Value>, x: Value) -> Result<Value> {
        interpreter.check_interrupt()?;
        array::check_headroom()?;
        match (self.lone, self.block) {
            (Some(lone), _) => interpreter.call_lone(lone, w, x),
            (_, Some(block)) => interpreter.call_with_steps(block, self.value, w, x),
            _ => interpreter.call(self.value, w, x),
        }
        .map_err(|error| error.at(self.span))
    }

    fn prim(self) -> Option<Prim> {
        if let &Value::Prim(prim) = self.value { Some(prim) } else { None }
    }

    /// The modifier and operand, if this applies a primitive 1-modifier.
    fn as_mod1(self) -> Option<(Mod1, &'a Value)> {
        if let Value::Derived(derived) = self.value { derived.as_mod1() } else { None }
    }
}

impl Interpreter {
    pub(super) fn call_mod1(
        &mut self,
        modifier: Mod1,
        derived: &Derived,
        w: Option<Value>,
        x: Value,
    ) -> Result<Value> {
        let f = Callee::of(derived);
        let result = match modifier {
            Mod1::Constant => return Ok(f.value.clone()),
            Mod1::Swap => {
                let right = w.unwrap_or_else(|| x.clone());
                return self.call_part(derived, F, Some(x), right);
            }
            Mod1::Undo => return inferred::undo(self, f.value, w, x),
            Mod1::Each | Mod1::Cells
                if w.is_none()
                    && let Some(result) = self.under_all_at_once(modifier, f, &x) =>
            {
                result
            }
            Mod1::Each => self.each(f, w, x),
            Mod1::Table => self.table(f, w, x),
            Mod1::Cells => self.cells(f, [-1, -1], w, x),
            Mod1::Fold => self.fold(f, w, x),
            Mod1::Insert => self.insert(f, w, x),
            Mod1::Scan => self.scan(f, w, x),
        };
        result.map_err(|error| error.at(f.span.join(derived.spans[MODIFIER])))
    }

    /// `whole` is the value that holds `derived`.
    pub(super) fn call_mod2(
        &mut self,
        modifier: Mod2,
        whole: &Value,
        derived: &Derived,
        w: Option<Value>,
        x: Value,
    ) -> Result<Value> {
        match modifier {
            Mod2::Atop => {
                let right = self.call_part(derived, G, w, x)?;
                self.call_part(derived, F, None, right)
            }
            Mod2::Over => {
                let right = self.call_part(derived, G, None, x)?;
                let left = w.map(|w| self.call_part(derived, G, None, w)).transpose()?;
                self.call_part(derived, F, left, right)
            }
            Mod2::Before => {
                let left = match &derived.parts[F] {
                    constant if is_data(constant) => constant.clone(),
                    _ => self.call_part(derived, F, None, w.unwrap_or_else(|| x.clone()))?,
                };
                self.call_part(derived, G, Some(left), x)
            }
            Mod2::After => {
                let left = w.unwrap_or_else(|| x.clone());
                let right = self.call_part(derived, G, None, x)?;
                self.call_part(derived, F, Some(left), right)
            }
            Mod2::Valences => self.call_part(derived, if w.is_some() { G } else { F }, w, x),
            Mod2::Under => inferred::under(self, whole, w, x, Holder::NONE),
            Mod2::Choose => self.choose(derived, w, x),
            Mod2::Catch => self.catch(derived, w, x),
            Mod2::Rank | Mod2::Depth | Mod2::Repeat => self.call_with_numbers(modifier, derived, w, x),
        }
    }

    /// The modifiers whose right operand gives numbers.
    #[inline(never)]
    fn call_with_numbers(
        &mut self,
        modifier: Mod2,
        derived: &Derived,
        w: Option<Value>,
        x: Value,
    ) -> Result<Value> {
        let f = Callee::of(derived);
        let numbers = self.call_part(derived, G, w.clone(), x.clone())?;
        let levels = || levels(modifier, &numbers, w.is_some()).map_err(|error| error.at(derived.spans[G]));
        let result = match modifier {
            Mod2::Rank => self.cells(f, levels()?, w, x),
            Mod2::Depth => self.depth(f, levels()?, w, x),
            _ => self.repeat(f, numbers, w, x),
        };
        result.map_err(|error| error.at(f.span.join(derived.spans[G])))
    }

    #[inline(never)]
    fn choose(&mut self, derived: &Derived, w: Option<Value>, x: Value) -> Result<Value> {
        let index = self.call_part(derived, F, w.clone(), x.clone())?;
        let chosen = match (index.as_usize(), &derived.parts[G]) {
            (Some(index), Value::Array(list)) if list.rank() == 1 && index < list.len() => list.get(index),
            (_, choices) => array::dyad(Prim::Pick, index, choices.clone()).map_err(|cause| {
                Error::new(format!("◶ cannot pick a function with the result of 𝔽: {cause}"))
                    .at(derived.spans[MODIFIER])
            })?,
        };
        self.call_at(&chosen, derived.spans[G], w, x)
    }

    #[inline(never)]
    fn catch(&mut self, derived: &Derived, w: Option<Value>, x: Value) -> Result<Value> {
        match self.call_part(derived, F, w.clone(), x.clone()) {
            Err(error) if can_be_caught(&error) => {
                let outer_error = self.current_error.replace(error);
                let result = self.call_part(derived, G, w, x);
                self.current_error = outer_error;
                result
            }
            result => result,
        }
    }
}

/// A request to stop passes every `⎊`.
fn can_be_caught(error: &Error) -> bool {
    !matches!(error.kind, ErrorKind::Interrupted | ErrorKind::Exit(_))
}

/// The ranks or depths for `𝕨` and `𝕩`, from the one to three numbers that `⎉` or `⚇` takes.
fn levels(modifier: Mod2, numbers: &Value, dyadic: bool) -> Result<[i64; 2]> {
    let glyph = modifier.glyph();
    let level = |value: Value| match value.as_number() {
        Some(number) if number.floor() == number => Ok(number as i64),
        _ => bail!("{glyph} needs whole numbers as its right operand"),
    };
    let Value::Array(list) = numbers else { return level(numbers.clone()).map(|level| [level; 2]) };
    if list.rank() > 1 || !(1..=3).contains(&list.len()) {
        bail!("{glyph} needs a number, or a list of one to three, as its right operand");
    }
    let mut levels = [0; 3];
    for (index, slot) in levels.iter_mut().rev().enumerate() {
        *slot = level(list.get(list.len() - 1 - index % list.len()))?;
    }
    let [monadic, left, right] = levels;
    Ok(if dyadic { [left, right] } else { [monadic; 2] })
}

/// The longer of two frames, of which the shorter must be a prefix.
fn agreeing_frame<'a>(left: &'a [usize], right: &'a [usize]) -> Result<&'a [usize]> {
    let (short, long) = if left.len() < right.len() { (left, right) } else { (right, left) };
    if !long.starts_with(short) {
        bail!(
            "the arguments do not agree along their leading axes: {} and {}",
            shape_text(left),
            shape_text(right)
        );
    }
    Ok(long)
}

fn shape_text(shape: &[usize]) -> String {
    let lengths: Vec<String> = shape.iter().map(usize::to_string).collect();
    if lengths.len() < 2 { format!("⟨{}⟩", lengths.concat()) } else { lengths.join("‿") }
}
