//! Turns a derived inverse into arithmetic on single numbers, by running it on formulas in place of
//! values. Lists and functions are known while it runs, so they vanish, and methods come along.

mod methods;
mod primitives;

use std::cell::RefCell;
use std::rc::Rc;

use egg::Id;
use rustc_hash::FxHashMap;

use self::methods::Unit;
use super::graph::{Formulas, Loop, Node, Operation, Part};
use crate::array;
use crate::limits::{FLATTENING_STEPS, with_stack};
use crate::rules::set::RuleSet;
use crate::rules::term::{Call, DefinitionId, Level, Op, Side, Terms, UNKNOWN};
use crate::syntax::glyph::{Mod1, Mod2, Prim};

/// The inverse does something that is no arithmetic on numbers.
#[derive(Debug)]
pub(crate) struct NotArithmetic;

type Result<T> = std::result::Result<T, NotArithmetic>;

#[derive(Clone)]
enum Value {
    Number(Part),
    List(Vec<Value>),
    /// A term that is a function, and where its arguments come from.
    Function(Id, Rc<Frame>),
}

/// The call of a lambda or a method.
struct Frame {
    unit: Rc<Unit>,
    outer: Option<Rc<Frame>>,
    level: Option<Level>,
    /// `𝕩` and `𝕨`, or the operands of a method.
    arguments: Vec<Value>,
    /// Each value so far, with the checks that it needs.
    values: RefCell<FxHashMap<Id, (Value, Vec<Part>)>>,
}

/// The numbers that an inverse gives, and the tests that must hold for them to count.
pub(crate) struct Flat {
    pub(crate) values: Vec<Part>,
    pub(crate) checks: Vec<Part>,
}

pub(crate) struct Flattener<'a> {
    graph: &'a mut Formulas,
    rules: &'a RuleSet,
    slots: &'a [array::Value],
    /// Whether special functions stay calls, and are not written out.
    keeps_names: bool,
    units: FxHashMap<DefinitionId, Rc<Unit>>,
    checks: Vec<Part>,
    steps: usize,
}

impl Value {
    /// One number stands for itself, and any others make a list.
    fn of(parts: &[Part]) -> Value {
        match parts {
            &[only] => Value::Number(only),
            _ => Value::List(parts.iter().copied().map(Value::Number).collect()),
        }
    }

    fn number(&self) -> Result<Part> {
        if let Value::Number(part) = self { Ok(*part) } else { Err(NotArithmetic) }
    }

    fn items(&self) -> Result<&[Value]> {
        if let Value::List(items) = self { Ok(items) } else { Err(NotArithmetic) }
    }

    fn numbers(&self) -> Result<Vec<Part>> {
        match self {
            Value::List(items) => Ok(items.iter().map(Value::numbers).collect::<Result<Vec<_>>>()?.concat()),
            _ => Ok(vec![self.number()?]),
        }
    }

    /// The same lists around other numbers.
    fn filled(&self, parts: &mut impl Iterator<Item = Part>) -> Value {
        match self {
            Value::List(items) => Value::List(items.iter().map(|item| item.filled(parts)).collect()),
            _ => parts.next().map_or_else(|| self.clone(), Value::Number),
        }
    }
}

impl Frame {
    fn new(
        unit: Rc<Unit>,
        outer: Option<Rc<Frame>>,
        level: Option<Level>,
        arguments: Vec<Value>,
    ) -> Rc<Frame> {
        Rc::new(Frame { unit, outer, level, arguments, values: RefCell::default() })
    }
}

impl<'a> Flattener<'a> {
    pub(crate) fn new(
        graph: &'a mut Formulas,
        rules: &'a RuleSet,
        slots: &'a [array::Value],
        keeps_names: bool,
    ) -> Self {
        Flattener {
            graph,
            rules,
            slots,
            keeps_names,
            units: FxHashMap::default(),
            checks: Vec::new(),
            steps: 0,
        }
    }

    /// Calls the last of the terms. Without numbers in `w` the call is monadic.
    pub(crate) fn run(mut self, terms: &Terms, w: &[Part], x: &[Part]) -> Result<Flat> {
        let frame = Frame::new(Rc::new(Unit::of(terms.clone())), None, None, Vec::new());
        let w = (!w.is_empty()).then(|| Value::of(w));
        let values = self.call(&Value::Function(terms.root(), frame), w, Value::of(x))?.numbers()?;
        Ok(Flat { values, checks: self.checks })
    }

    fn constant(&mut self, number: f64) -> Value {
        Value::Number(self.graph.number(number))
    }

    fn require(&mut self, test: Part) {
        if self.graph.value(test) != Some(1.0) && !self.checks.contains(&test) {
            self.checks.push(test);
        }
    }

    fn all(&mut self, tests: &[Part]) -> Part {
        let truth = self.graph.number(1.0);
        tests.iter().fold(truth, |all, &test| self.graph.apply(Operation::And, &[all, test]))
    }

    /// The result of some work, and the checks that it needs, apart from those so far.
    fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, Vec<Part>)> {
        let earlier = std::mem::take(&mut self.checks);
        let result = work(self);
        let checks = std::mem::replace(&mut self.checks, earlier);
        Ok((result?, checks))
    }

    fn evaluate(&mut self, id: Id, mut frame: &Rc<Frame>) -> Result<Value> {
        while let (Some(level), Some(outer)) = (frame.level, &frame.outer)
            && !frame.unit.mentions(id, level)
        {
            frame = outer;
        }
        let known = frame.values.borrow().get(&id).cloned();
        let (value, checks) = match known {
            Some(known) => known,
            None => self.apart(|this| with_stack(|| this.compute(id, frame)))?,
        };
        checks.iter().for_each(|&check| self.require(check));
        // A function holds its frame, which must not hold it in turn.
        if value.numbers().is_ok() {
            frame.values.borrow_mut().insert(id, (value.clone(), checks));
        }
        Ok(value)
    }

    fn compute(&mut self, id: Id, frame: &Rc<Frame>) -> Result<Value> {
        let node = &frame.unit.terms[id];
        let argument = |index: usize| frame.arguments.get(index).cloned().ok_or(NotArithmetic);
        if let Some(Call { f, w, x }) = node.as_call() {
            let right = self.evaluate(x, frame)?;
            let (f, left) = (self.evaluate(f, frame)?, w.map(|w| self.evaluate(w, frame)).transpose()?);
            let result = self.call(&f, left, right)?;
            if let (Value::Number(part), Some(name)) = (&result, frame.unit.names.get(&id)) {
                self.graph.hints.entry(*part).or_insert_with(|| Rc::clone(name));
            }
            return Ok(result);
        }
        Ok(match (&node.op, &node.children[..]) {
            (&Op::Number(bits), _) => self.constant(f64::from_bits(bits)),
            (&Op::Slot(slot, _), _) => self.data(&self.slots[slot as usize])?,
            (Op::Arg(_, Side::Right) | Op::Unknown, _) => argument(0)?,
            (Op::Arg(_, Side::Left), _) => argument(1)?,
            (&Op::Var(operand), _) => argument(operand as usize)?,
            (&Op::Defined(definition), _) if !definition.is_function => {
                self.defined(definition, Vec::new())?
            }
            (Op::Dynamic, &[inner]) => self.evaluate(inner, frame)?,
            (Op::List, items) => {
                Value::List(items.iter().map(|&item| self.evaluate(item, frame)).collect::<Result<_>>()?)
            }
            (Op::Guard, &[condition, _, value]) => {
                let test = self.evaluate(condition, frame)?.number()?;
                self.require(test);
                self.evaluate(value, frame)?
            }
            (Op::If, &[condition, then, otherwise]) => {
                let test = self.evaluate(condition, frame)?.number()?;
                self.either(test, |this, holds| this.evaluate(if holds { then } else { otherwise }, frame))?
            }
            (Op::All, &[tests]) => {
                let tests = self.evaluate(tests, frame)?.numbers()?;
                Value::Number(self.all(&tests))
            }
            (Op::Succeeds, _) => self.constant(1.0),
            (Op::Error(_), _) => {
                let never = self.graph.number(0.0);
                self.require(never);
                Value::Number(never)
            }
            (op, _) if op.is_function() => Value::Function(id, Rc::clone(frame)),
            _ => return Err(NotArithmetic),
        })
    }

    fn data(&mut self, value: &array::Value) -> Result<Value> {
        match (value.as_number(), value.as_array().filter(|array| array.rank() == 1)) {
            (Some(number), _) => Ok(self.constant(number)),
            (_, Some(list)) => {
                list.iter().map(|item| self.data(&item)).collect::<Result<_>>().map(Value::List)
            }
            _ => Err(NotArithmetic),
        }
    }

    /// One of two branches, of which only the checks of the chosen one count.
    fn either(&mut self, test: Part, branch: impl Fn(&mut Self, bool) -> Result<Value>) -> Result<Value> {
        if let Some(truth) = self.graph.value(test) {
            return branch(self, truth == 1.0);
        }
        let (then, then_checks) = self.apart(|this| branch(this, true))?;
        let (otherwise, other_checks) = self.apart(|this| branch(this, false))?;
        let [then_holds, other_holds] = [then_checks, other_checks].map(|checks| self.all(&checks));
        let holds = self.graph.apply(Operation::Choose, &[test, then_holds, other_holds]);
        self.require(holds);
        match [then_holds, other_holds].map(|holds| self.graph.value(holds)) {
            [_, Some(0.0)] => Ok(then),
            [Some(0.0), _] => Ok(otherwise),
            _ => self.pervade(&[then, otherwise], &|graph, parts| {
                Ok(graph.apply(Operation::Choose, &[test, parts[0], parts[1]]))
            }),
        }
    }

    fn call(&mut self, f: &Value, w: Option<Value>, x: Value) -> Result<Value> {
        self.steps += 1;
        match f {
            _ if self.steps > FLATTENING_STEPS => Err(NotArithmetic),
            Value::Function(id, frame) => with_stack(|| self.call_term(*id, frame, w, x)),
            constant => Ok(constant.clone()),
        }
    }

    fn call_term(&mut self, id: Id, frame: &Rc<Frame>, w: Option<Value>, x: Value) -> Result<Value> {
        let node = &frame.unit.terms[id];
        let operand_is = |prim| frame.unit.terms[node.children[0]].op == Op::Prim(prim);
        let inner = |level| {
            let arguments = [x.clone()].into_iter().chain(w.clone()).collect();
            Frame::new(Rc::clone(&frame.unit), Some(Rc::clone(frame)), Some(level), arguments)
        };
        match node.op {
            Op::Lambda(level) => self.evaluate(node.children[0], &inner(level)),
            Op::Body => self.evaluate(node.children[0], &inner(UNKNOWN)),
            Op::Prim(prim) => self.primitive(prim, w, x),
            Op::System(ref path) => self.system(path, w, x),
            Op::Builtin(builtin) => self.builtin(builtin, w, x),
            Op::Item { index, length } if x.items()?.len() == length as usize => {
                Ok(x.items()?[index as usize].clone())
            }
            Op::Native | Op::Mod1(Mod1::Undo) if operand_is(Prim::Power) => self.logarithm(w, x),
            // `=˜` keeps the shape of its argument, and nothing else.
            Op::Mod1(Mod1::Swap) if w.is_none() && operand_is(Prim::Equal) => {
                self.pervade(&[x], &|graph, _| Ok(graph.number(1.0)))
            }
            Op::Defined(definition) => self.call_defined(definition, w, x),
            Op::Applied => {
                let operands = node.children[1..].iter().map(|&operand| self.evaluate(operand, frame));
                let operands = operands.collect::<Result<Vec<_>>>()?;
                match (&frame.unit.terms[node.children[0]].op, &operands[..]) {
                    (&Op::Defined(methods::WHILE), [step, goes_on]) => self.repeat_while(step, goes_on, w, x),
                    (&Op::Defined(definition), _) => {
                        let function = self.defined(definition, operands)?;
                        self.call(&function, w, x)
                    }
                    _ => Err(NotArithmetic),
                }
            }
            _ => {
                let operands = node.children.iter().map(|&operand| self.evaluate(operand, frame));
                let operands = operands.collect::<Result<Vec<_>>>()?;
                self.combinator(&node.op, &operands, w, x)
            }
        }
    }

    fn combinator(&mut self, op: &Op, operands: &[Value], w: Option<Value>, x: Value) -> Result<Value> {
        let left = w.clone().unwrap_or_else(|| x.clone());
        let (f, w, x) = match (op, operands) {
            (Op::Mod1(Mod1::Constant), [value]) => return Ok(value.clone()),
            (Op::Mod1(Mod1::Swap), [f]) => (f, Some(x), left),
            (Op::Mod1(modifier), [f]) => return self.iterate(*modifier, f, w, x),
            (Op::Atop | Op::Mod2(Mod2::Atop), [f, g]) => (f, None, self.call(g, w, x)?),
            (Op::Fork, [f, g, h]) => (g, Some(self.call(f, w.clone(), x.clone())?), self.call(h, w, x)?),
            (Op::Mod2(Mod2::Over), [f, g]) => {
                (f, w.map(|w| self.call(g, None, w)).transpose()?, self.call(g, None, x)?)
            }
            (Op::Mod2(Mod2::Before), [f, g]) => (g, Some(self.call(f, None, left)?), x),
            (Op::Mod2(Mod2::After), [f, g]) => (f, Some(left), self.call(g, None, x)?),
            (Op::Mod2(Mod2::Valences), [f, g]) => (if w.is_some() { g } else { f }, w, x),
            (Op::Mod2(Mod2::Depth), [f, _]) if left.number().and(x.number()).is_ok() => (f, w, x),
            (Op::Mod2(Mod2::Choose), [selector, Value::List(both)]) if both.len() == 2 => {
                let test = self.call(selector, w.clone(), x.clone())?.number()?;
                return self
                    .either(test, |this, holds| this.call(&both[usize::from(holds)], w.clone(), x.clone()));
            }
            (Op::Mod2(Mod2::Repeat), [f, count]) => {
                let count = self.call(count, w.clone(), x.clone())?;
                if self.graph.is_test(count.number()?) {
                    let once = |this: &mut Self, holds| {
                        if holds { this.call(f, w.clone(), x.clone()) } else { Ok(x.clone()) }
                    };
                    return self.either(count.number()?, once);
                }
                return (0..self.natural(&count)?).try_fold(x, |x, _| self.call(f, w.clone(), x));
            }
            _ => return Err(NotArithmetic),
        };
        self.call(f, w, x)
    }

    /// `step •_while_ goes_on`, which stays a loop.
    fn repeat_while(
        &mut self,
        step: &Value,
        goes_on: &Value,
        w: Option<Value>,
        start: Value,
    ) -> Result<Value> {
        let (index, initial) = (self.graph.loops.len(), start.numbers()?);
        self.graph.loops.push(Loop::default());
        let carried: Vec<Part> =
            (0..initial.len()).map(|place| self.graph.push(Node::Carried(index, place))).collect();
        let state = start.filled(&mut carried.iter().copied());
        let ((condition, next), checks) = self.apart(|this| {
            let condition = this.call(goes_on, w.clone(), state.clone())?.number()?;
            Ok((condition, this.call(step, w, state)?.numbers()?))
        })?;
        if next.len() != initial.len() || !checks.is_empty() {
            return Err(NotArithmetic);
        }
        let finals: Vec<Part> =
            (0..next.len()).map(|place| self.graph.push(Node::Final(index, place))).collect();
        self.graph.loops[index] = Loop { carried, initial, next, condition: Some(condition) };
        Ok(start.filled(&mut finals.into_iter()))
    }
}
