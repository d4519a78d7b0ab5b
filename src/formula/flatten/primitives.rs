//! BQN's primitives on numbers that are formulas, and on lists of a known length.

use super::{Flattener, NotArithmetic, Result, Value};
use crate::formula::graph::Operation::{self, *};
use crate::formula::graph::{Formulas, Part};
use crate::rules::term::Builtin;
use crate::syntax::glyph::{Mod1, Prim};

/// The greatest length or count that is written out.
const LONGEST: f64 = 1000.0;

#[rustfmt::skip]
const MATH: [(&str, Operation); 23] = [
    ("sin", Sin), ("cos", Cos), ("tan", Tan), ("asin", Asin), ("acos", Acos), ("atan", Atan), ("atan2", Atan2),
    ("sinh", Sinh), ("cosh", Cosh), ("tanh", Tanh), ("asinh", Asinh), ("acosh", Acosh), ("atanh", Atanh),
    ("cbrt", Cbrt), ("hypot", Hypot), ("log2", Log2), ("log10", Log10), ("log1p", Log1p), ("expm1", Expm1),
    ("erf", Erf), ("erfc", Erfc), ("fact", Factorial), ("logfact", LogFactorial),
];

type Arithmetic<'f> = &'f dyn Fn(&mut Formulas, &[Part]) -> Result<Part>;

fn monadic(graph: &mut Formulas, prim: Prim, x: Part) -> Result<Part> {
    let one = graph.number(1.0);
    let operation = match prim {
        Prim::Add => return Ok(x),
        Prim::Divide => return Ok(graph.apply(Divide, &[one, x])),
        Prim::Not if !graph.is_test(x) => return Ok(graph.apply(Subtract, &[one, x])),
        Prim::Not => Not,
        Prim::Subtract => Negate,
        Prim::Multiply => Sign,
        Prim::Power => Exp,
        Prim::Root => Sqrt,
        Prim::Floor => Floor,
        Prim::Ceiling => Ceil,
        Prim::Modulus => Abs,
        _ => return Err(NotArithmetic),
    };
    Ok(graph.apply(operation, &[x]))
}

fn dyadic(graph: &mut Formulas, prim: Prim, w: Part, x: Part) -> Result<Part> {
    let (one, two, are_tests) = (graph.number(1.0), graph.number(2.0), graph.is_test(w) && graph.is_test(x));
    let (operation, arguments) = match prim {
        Prim::And if are_tests => (And, [w, x]),
        Prim::Or if are_tests => (Or, [w, x]),
        Prim::Or => (Subtract, [graph.apply(Add, &[w, x]), graph.apply(Multiply, &[w, x])]),
        Prim::Not => (Add, [one, graph.apply(Subtract, &[w, x])]),
        Prim::Multiply if w == x => (Power, [x, two]),
        Prim::Root => (Power, [x, graph.apply(Divide, &[one, w])]),
        Prim::Modulus => (Modulo, [x, w]),
        Prim::Add => (Add, [w, x]),
        Prim::Subtract => (Subtract, [w, x]),
        Prim::Multiply | Prim::And => (Multiply, [w, x]),
        Prim::Divide => (Divide, [w, x]),
        Prim::Power => (Power, [w, x]),
        Prim::Floor => (Min, [w, x]),
        Prim::Ceiling => (Max, [w, x]),
        Prim::Less => (Less, [w, x]),
        Prim::LessEqual => (LessEqual, [w, x]),
        Prim::Greater => (Greater, [w, x]),
        Prim::GreaterEqual => (GreaterEqual, [w, x]),
        Prim::Equal => (Equal, [w, x]),
        Prim::NotEqual => (NotEqual, [w, x]),
        _ => return Err(NotArithmetic),
    };
    Ok(graph.apply(operation, &arguments))
}

fn depth(value: &Value) -> usize {
    value.items().map_or(0, |items| 1 + items.iter().map(depth).max().unwrap_or(0))
}

fn have_one_shape(a: &Value, b: &Value) -> bool {
    match (a.items(), b.items()) {
        (Ok(a), Ok(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| have_one_shape(a, b)),
        (a, b) => a.is_err() && b.is_err(),
    }
}

/// The items of a list, or an atom as the only one.
fn elements(value: Value) -> Vec<Value> {
    if let Value::List(items) = value { items } else { vec![value] }
}

/// The arguments side by side, each atom repeated; `None` if all are atoms.
fn side_by_side(arguments: &[Value]) -> Option<Result<Vec<Vec<Value>>>> {
    let lengths = || arguments.iter().flat_map(Value::items).map(<[Value]>::len);
    let length = lengths().next()?;
    let row = |index: usize| {
        arguments.iter().map(|value| value.items().map_or(value, |items| &items[index]).clone()).collect()
    };
    Some(lengths().all(|other| other == length).then(|| (0..length).map(row).collect()).ok_or(NotArithmetic))
}

impl Flattener<'_> {
    pub(super) fn pervade(&mut self, arguments: &[Value], arithmetic: Arithmetic) -> Result<Value> {
        match side_by_side(arguments) {
            Some(rows) => {
                rows?.iter().map(|row| self.pervade(row, arithmetic)).collect::<Result<_>>().map(Value::List)
            }
            None => {
                let parts = arguments.iter().map(Value::number).collect::<Result<Vec<_>>>()?;
                arithmetic(self.graph, &parts).map(Value::Number)
            }
        }
    }

    pub(super) fn scalar(&mut self, operation: Operation, arguments: &[Value]) -> Result<Value> {
        self.pervade(arguments, &|graph, parts| Ok(graph.apply(operation, parts)))
    }

    fn integer(&self, value: &Value) -> Result<isize> {
        let number = self.graph.value(value.number()?).filter(|n| n.fract() == 0.0 && n.abs() <= LONGEST);
        number.map(|number| number as isize).ok_or(NotArithmetic)
    }

    pub(super) fn natural(&self, value: &Value) -> Result<usize> {
        usize::try_from(self.integer(value)?).map_err(|_| NotArithmetic)
    }

    /// Whether two values have one shape, and the test holds between their numbers.
    fn agree(&mut self, test: Operation, w: Value, x: Value) -> Result<Part> {
        if !have_one_shape(&w, &x) {
            return Ok(self.graph.number(0.0));
        }
        let tests = self.scalar(test, &[w, x])?.numbers()?;
        Ok(self.all(&tests))
    }

    /// Whether numbers that have been mixed agree, each to within a share of the largest.
    fn close(&mut self, w: Value, x: Value) -> Result<Part> {
        if !have_one_shape(&w, &x) {
            return Ok(self.graph.number(0.0));
        }
        let [floor, share] = [1e-3, 1e-9].map(|number| self.graph.number(number));
        let sizes = self.scalar(Abs, std::slice::from_ref(&w))?.numbers()?;
        let largest = sizes.into_iter().fold(floor, |largest, size| self.graph.apply(Max, &[largest, size]));
        let tolerance = Value::Number(self.graph.apply(Multiply, &[share, largest]));
        let differences = self.scalar(Subtract, &[w, x])?;
        let misses = self.scalar(Abs, &[differences])?;
        let tests = self.scalar(Less, &[misses, tolerance])?.numbers()?;
        Ok(self.all(&tests))
    }

    pub(super) fn primitive(&mut self, prim: Prim, w: Option<Value>, x: Value) -> Result<Value> {
        let length = x.items().ok().map(<[Value]>::len);
        Ok(match (prim, w) {
            (Prim::Right, _) | (Prim::Left, None) => x,
            (Prim::Left, Some(w)) => w,
            (Prim::Pair, w) => Value::List(w.into_iter().chain([x]).collect()),
            (Prim::Join, Some(w)) => Value::List([elements(w), elements(x)].concat()),
            (Prim::Reshape, None) => Value::List(elements(x)),
            (Prim::Reverse, None) => Value::List(x.items()?.iter().rev().cloned().collect()),
            (Prim::Range, None) => {
                Value::List((0..self.natural(&x)?).map(|n| self.constant(n as f64)).collect())
            }
            (Prim::NotEqual, None) => self.constant(length.unwrap_or(1) as f64),
            (Prim::Equal, None) => self.constant(f64::from(u8::from(length.is_some()))),
            (Prim::Match, None) => self.constant(depth(&x) as f64),
            (Prim::Shape, None) => Value::List(length.map(|n| self.constant(n as f64)).into_iter().collect()),
            (Prim::Match, Some(w)) => Value::Number(self.agree(Equal, w, x)?),
            (Prim::Shape, Some(w)) if length.is_none() && w.number().is_ok() => {
                self.scalar(NotEqual, &[w, x])?
            }
            (Prim::Shape, Some(w)) => {
                let matches = self.agree(Equal, w, x)?;
                Value::Number(self.graph.apply(Not, &[matches]))
            }
            (Prim::Pick, Some(Value::Number(test)))
                if length == Some(2) && self.graph.is_test(test) && self.graph.value(test).is_none() =>
            {
                let both = x.items()?;
                self.scalar(Choose, &[Value::Number(test), both[1].clone(), both[0].clone()])?
            }
            (Prim::Pick, w) => {
                let (index, items) = (w.map_or(Ok(0), |w| self.integer(&w))?, elements(x));
                let index =
                    if index < 0 { items.len().checked_add_signed(index) } else { Some(index as usize) };
                index.and_then(|index| items.get(index)).cloned().ok_or(NotArithmetic)?
            }
            (Prim::Take | Prim::Drop, Some(w)) => {
                let (count, items) = (self.integer(&w)?, x.items()?);
                let cut =
                    if count < 0 { items.len().checked_add_signed(count) } else { Some(count as usize) };
                let (front, back) = cut.and_then(|cut| items.split_at_checked(cut)).ok_or(NotArithmetic)?;
                Value::List(if (prim == Prim::Take) == (count >= 0) { front } else { back }.to_vec())
            }
            (_, None) => self.pervade(&[x], &|graph, parts| monadic(graph, prim, parts[0]))?,
            (_, Some(w)) => self.pervade(&[w, x], &|graph, parts| dyadic(graph, prim, parts[0], parts[1]))?,
        })
    }

    pub(super) fn iterate(&mut self, modifier: Mod1, f: &Value, w: Option<Value>, x: Value) -> Result<Value> {
        match modifier {
            Mod1::Each => {
                let arguments: Vec<Value> = [x].into_iter().chain(w).collect();
                let rows = side_by_side(&arguments).ok_or(NotArithmetic)??;
                let results = rows.into_iter().map(|row| self.call(f, row.get(1).cloned(), row[0].clone()));
                results.collect::<Result<_>>().map(Value::List)
            }
            Mod1::Fold => {
                let mut items = x.items()?.iter().cloned().chain(w).rev();
                let last = items.next().ok_or(NotArithmetic)?;
                items.try_fold(last, |rest, item| self.call(f, Some(item), rest))
            }
            _ => Err(NotArithmetic),
        }
    }

    pub(super) fn logarithm(&mut self, base: Option<Value>, x: Value) -> Result<Value> {
        let Some(base) = base else { return self.scalar(Log, &[x]) };
        self.pervade(&[base, x], &|graph, parts| {
            Ok(match graph.value(parts[0]) {
                Some(2.0) => graph.apply(Log2, &parts[1..]),
                Some(10.0) => graph.apply(Log10, &parts[1..]),
                _ => {
                    let logarithms = [parts[1], parts[0]].map(|part| graph.apply(Log, &[part]));
                    graph.apply(Divide, &logarithms)
                }
            })
        })
    }

    pub(super) fn system(&mut self, path: &str, w: Option<Value>, x: Value) -> Result<Value> {
        match (MATH.iter().find(|(name, _)| path.strip_prefix("math.") == Some(name)), w) {
            (Some((_, Atan2)), Some(w)) => self.scalar(Atan2, &[x, w]),
            (Some((_, Hypot)), Some(w)) => self.scalar(Hypot, &[w, x]),
            (Some((_, Atan2 | Hypot)), None) | (None, _) | (_, Some(_)) => Err(NotArithmetic),
            (Some(&(_, operation)), None) => self.scalar(operation, &[x]),
        }
    }

    pub(super) fn builtin(&mut self, builtin: Builtin, w: Option<Value>, x: Value) -> Result<Value> {
        match (builtin, w) {
            (Builtin::Close, Some(w)) => self.close(w, x).map(Value::Number),
            (Builtin::Near, Some(w)) => self.agree(Near, w, x).map(Value::Number),
            (Builtin::Keep, Some(w)) => {
                let lowest = self.constant(f64::NEG_INFINITY);
                self.scalar(Choose, &[w, x, lowest])
            }
            (Builtin::Blend, Some(w)) if x.items()?.len() == 2 => {
                self.scalar(Choose, &[&[w], x.items()?].concat())
            }
            (Builtin::Whole | Builtin::Edge, None) => Ok(x),
            _ => Err(NotArithmetic),
        }
    }
}
