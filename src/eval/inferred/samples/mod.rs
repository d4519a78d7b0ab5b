//! Runs a function on sample arguments. Samples only ever refute: they show that a function loses
//! information, or that an inverse does not work. No inverse is derived from them.

use rustc_hash::FxHashMap;

use super::inversion::source_of;
use crate::array::{Array, Result, Value, display, with_ceiling};
use crate::eval::Interpreter;
use crate::eval::lower::skeleton::Skeleton;
use crate::eval::lower::{Naming, lower};
use crate::limits::{SAMPLE_CALLS, SAMPLE_ELEMENTS, SAMPLING_CALLS, with_stack};
use crate::rules::term::{Op, SlotKind};

/// How many of a function's numbers, and of its characters, the samples are made from.
const MOST_CONSTANTS: usize = 8;

/// The most characters of a value that a message shows.
const LONGEST_SHOWN: usize = 60;

/// Left arguments to try where none is given.
const LEFTS: &str = "⟨2, 1, 1‿0‿1, 2‿0, 3‿5‿7, \"ab\", 1‿2‿3‿4⟩";

/// Two arguments that a function takes to one result, each as BQN source.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Witness {
    left: Option<String>,
    arguments: [String; 2],
    result: String,
}

impl Witness {
    /// The left argument of both calls, if they have one.
    pub fn left(&self) -> Option<&str> {
        self.left.as_deref()
    }

    /// The two right arguments, which differ.
    pub fn arguments(&self) -> [&str; 2] {
        self.arguments.each_ref().map(String::as_str)
    }

    /// What both calls give.
    pub fn result(&self) -> &str {
        &self.result
    }
}

impl std::fmt::Display for Witness {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        if let Some(left) = &self.left {
            write!(f, "with 𝕨←{}, ", shortened(left))?;
        }
        let [first, second] = self.arguments().map(shortened);
        write!(f, "{first} and {second} both give {}", shortened(&self.result))
    }
}

/// The programs that make samples, once they have been needed.
#[derive(Clone)]
pub(in crate::eval) struct Makers {
    families: Value,
    lefts: Value,
}

struct Family {
    is_text: bool,
    arguments: Array,
}

/// A function that can safely be run, with what to run it on.
pub(in crate::eval) struct Sampled<'a> {
    function: &'a Value,
    lefts: Vec<Option<Value>>,
    families: Vec<Family>,
    mentions_text: bool,
}

#[derive(Default)]
struct Ingredients {
    numbers: Vec<Value>,
    letters: Vec<Value>,
    has_function: bool,
}

impl Ingredients {
    fn add(&mut self, value: &Value) {
        let known = match value {
            Value::Number(number) if number.get().abs() < 1e9 => &mut self.numbers,
            Value::Char(_) => &mut self.letters,
            Value::Array(array) if array.as_slice::<Value>().is_some() => {
                return with_stack(|| array.iter().for_each(|item| self.add(&item)));
            }
            Value::Array(array) => return array.iter().take(MOST_CONSTANTS).for_each(|item| self.add(&item)),
            _ => return self.has_function |= value.type_number() == 3,
        };
        if known.len() < MOST_CONSTANTS && !known.contains(value) {
            known.push(value.clone());
        }
    }

    /// `None` if calling the function might have an effect.
    fn of(function: &Value, left: Option<&Value>, interpreter: &mut Interpreter) -> Option<Ingredients> {
        let mut skeleton = Skeleton::default();
        std::iter::once(function).chain(left).for_each(|value| skeleton.add(value, interpreter));
        let mut constants = Ingredients::default();
        for node in lower(&skeleton, Naming::Ignored, interpreter).terms.nodes() {
            match node.op {
                Op::Slot(_, SlotKind::Function { pure: false, .. }) => return None,
                Op::Slot(_, SlotKind::Function { .. }) => {}
                Op::Slot(slot, _) => constants.add(&skeleton.slots[slot as usize]),
                Op::Number(_) | Op::Char(_) | Op::Text(_) => constants.add(&super::plan::leaf(&node.op)?),
                _ => {}
            }
        }
        (!constants.has_function).then_some(constants)
    }
}

fn makers(interpreter: &mut Interpreter) -> Result<Makers> {
    if let Some(known) = &interpreter.inferred.sample_makers {
        return Ok(known.clone());
    }
    let (families, lefts) =
        (interpreter.evaluate(include_str!("arguments.bqn"))?, interpreter.evaluate(LEFTS)?);
    Ok(interpreter.inferred.sample_makers.insert(Makers { families, lefts }).clone())
}

/// Whether it is data with no infinity or NaN, which may stand for different results.
pub(super) fn is_ordinary(value: &Value) -> bool {
    match value {
        Value::Array(array) => with_stack(|| array.iter().all(|item| is_ordinary(&item))),
        Value::Number(number) => number.get().is_finite(),
        _ => value.as_code().is_some(),
    }
}

/// Runs all the samples of one function, within the limits on their size and work.
fn bounded<T>(
    interpreter: &mut Interpreter,
    work: impl FnOnce(&mut Interpreter) -> Result<T>,
) -> Result<Option<T>> {
    with_ceiling(SAMPLE_ELEMENTS, || interpreter.within(SAMPLING_CALLS, work))
}

fn source(value: &Value, interpreter: &mut Interpreter) -> String {
    source_of(interpreter, value).map_or_else(|_| value.type_name().to_owned(), |phrase| phrase.text)
}

fn shortened(text: &str) -> String {
    text.char_indices()
        .nth(LONGEST_SHOWN)
        .map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

/// A value in a message: source text on one line, cut short if it is long.
pub(in crate::eval) fn shown(value: &Value, interpreter: &mut Interpreter) -> String {
    match value.as_array().filter(|array| array.len() > LONGEST_SHOWN) {
        Some(array) => format!("an array of shape {}", display::shape(array.shape())),
        None => shortened(&source(value, interpreter)),
    }
}

impl<'a> Sampled<'a> {
    /// `None` for a function that might have an effect.
    pub(in crate::eval) fn of(
        function: &'a Value,
        (dyadic, left): (bool, Option<&Value>),
        interpreter: &mut Interpreter,
    ) -> Result<Option<Sampled<'a>>> {
        let Some(Ingredients { numbers, letters, .. }) = Ingredients::of(function, left, interpreter) else {
            return Ok(None);
        };
        let (makers, mentions_text) = (makers(interpreter)?, !letters.is_empty());
        let constants = Array::list([numbers, letters].map(|list| Value::from(Array::list(list))));
        let families = interpreter.call(&makers.families, None, constants.into())?.into_array();
        let families = families.iter().map(Value::into_array).map(|pair| Family {
            is_text: pair.get(0).as_bool() == Some(true),
            arguments: pair.get(1).into_array(),
        });
        let mut families: Vec<Family> = families.collect();
        families.sort_by_key(|family| family.is_text != mentions_text);
        let lefts = match left {
            None if dyadic => makers.lefts.into_array().iter().map(Some).collect(),
            _ => vec![left.cloned()],
        };
        Ok(Some(Sampled { function, lefts, families, mentions_text }))
    }

    fn result(&self, w: &Option<Value>, x: &Value, interpreter: &mut Interpreter) -> Result<Option<Value>> {
        let result =
            interpreter.within(SAMPLE_CALLS, |this| this.call(self.function, w.clone(), x.clone()))?;
        Ok(result.filter(is_ordinary))
    }

    /// Two arguments with one result. An empty result says little, and is taken only for want of another.
    pub(in crate::eval) fn witness(&self, interpreter: &mut Interpreter) -> Result<Option<Witness>> {
        let mut found = None;
        bounded(interpreter, |this| {
            for (w, family) in self.lefts.iter().flat_map(|w| self.families.iter().map(move |f| (w, f))) {
                let mut seen: FxHashMap<String, Value> = FxHashMap::default();
                for x in family.arguments.iter() {
                    let Some(y) = self.result(w, &x, this)? else { continue };
                    let Ok(key) = display::repr(&y) else { continue };
                    let is_telling = !y.shape().contains(&0);
                    let Some(first) = seen.insert(key, x.clone()).filter(|first| *first != x) else {
                        continue;
                    };
                    if is_telling || found.is_none() {
                        found = Some((w.clone(), [first, x], y));
                    }
                    if is_telling {
                        return Ok(());
                    }
                }
            }
            Ok(())
        })?;
        Ok(found.map(|(w, arguments, y)| Witness {
            left: w.map(|w| source(&w, interpreter)),
            arguments: arguments.map(|x| source(&x, interpreter)),
            result: source(&y, interpreter),
        }))
    }

    /// A result of the function, if `works` is false of it and of every other of its kind: text for a
    /// function that is about text, and otherwise numbers.
    pub(in crate::eval) fn failure(
        &self,
        interpreter: &mut Interpreter,
        mut works: impl FnMut(&mut Interpreter, Option<Value>, Value) -> Result<bool>,
    ) -> Result<Option<Value>> {
        let families = self.families.iter().filter(|family| family.is_text == self.mentions_text);
        let failure = bounded(interpreter, |this| {
            let mut failure = None;
            for (w, family) in self.lefts.iter().flat_map(|w| families.clone().map(move |f| (w, f))) {
                for x in family.arguments.iter() {
                    let Some(y) = self.result(w, &x, this)? else { continue };
                    if works(this, w.clone(), y.clone())? {
                        return Ok(None);
                    }
                    failure.get_or_insert(y);
                }
            }
            Ok(failure)
        })?;
        Ok(failure.flatten())
    }
}
