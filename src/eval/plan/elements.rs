//! A function of single numbers, predicates and guards included, as one program for a whole array.
//!
//! Every branch is computed for every element, and a guard counts only where its branch is taken.

use egg::Id;
use rustc_hash::FxHashMap;

use super::Operand;
use super::compile::Planner;
use super::fuse::operation;
use super::inputs::Values;
use crate::array::{Result, Value, fused};
use crate::derive::scalar::is_comparison;
use crate::limits::with_stack;
use crate::rules::term::{Level, Op, Side};
use crate::syntax::glyph::Prim;

/// With more operations than this, computing every branch costs more than choosing one.
const MOST_OPERATIONS: usize = 200;

/// Its inputs are `𝕩`, `𝕨`, and then the operands.
pub(super) struct Elementwise {
    program: fused::Program,
    operands: Box<[Operand]>,
}

struct Translation<'c, 'a> {
    compiler: &'c Planner<'a>,
    level: Level,
    builder: fused::Builder,
    /// Each term under the test, if any, that holds where it is computed.
    nodes: FxHashMap<(Id, Option<fused::Wire>), fused::Wire>,
    outer: Vec<Id>,
}

impl Planner<'_> {
    /// For the body of the lambda whose code is being written.
    pub(super) fn elementwise(&mut self, body: Id, level: Level) -> Result<Option<Elementwise>> {
        let (builder, nodes, outer) = Default::default();
        let mut translation = Translation { compiler: self, level, builder, nodes, outer };
        let Some(result) = translation.node(body, None) else { return Ok(None) };
        let (program, outer) = (translation.builder.finish(result), translation.outer);
        let operands: Box<[Operand]> = outer.into_iter().map(|id| self.value(id)).collect::<Result<_>>()?;
        let is_outer = |operand: &Operand| matches!(operand, Operand::Outer(_) | Operand::Constant(_));
        Ok(operands.iter().all(is_outer).then_some(Elementwise { program, operands }))
    }
}

impl Translation<'_, '_> {
    fn node(&mut self, id: Id, taken: Option<fused::Wire>) -> Option<fused::Wire> {
        let key = (id, taken.filter(|_| self.compiler.is_pinned(id)));
        if let Some(&node) = self.nodes.get(&key) {
            return Some(node);
        }
        (self.nodes.len() < MOST_OPERATIONS).then_some(())?;
        let node = with_stack(|| self.translated(id, key.1))?;
        self.nodes.insert(key, node);
        Some(node)
    }

    fn translated(&mut self, id: Id, taken: Option<fused::Wire>) -> Option<fused::Wire> {
        let term = &self.compiler.terms[id];
        match (&term.op, &term.children[..]) {
            (&Op::Number(bits), _) => Some(self.builder.constant(f64::from_bits(bits))),
            (&Op::Arg(level, side), _) if level == self.level => {
                Some(self.builder.input(usize::from(side == Side::Left)))
            }
            _ if self.compiler.is_outer(id, self.level) => {
                self.outer.push(id);
                Some(self.builder.input(1 + self.outer.len()))
            }
            (Op::All, &[booleans]) => {
                let booleans = self.node(booleans, taken)?;
                self.is(booleans, 1.0)
            }
            (Op::Guard, &[condition, _, value]) => {
                let condition = self.test(condition, taken)?;
                self.require(condition, taken)?;
                self.node(value, taken)
            }
            (Op::Error(_), _) => {
                let never = self.builder.constant(0.0);
                self.require(never, taken).map(|()| never)
            }
            (Op::If, &[condition, then, otherwise]) => self.either(condition, [then, otherwise], taken),
            _ => {
                let call = self.compiler.fusable(id)?;
                let x = self.node(call.x, taken)?;
                let w = call.w.map_or(Some(None), |w| self.node(w, taken).map(Some))?;
                operation(&mut self.builder, &call.function, w, x)
            }
        }
    }

    /// A guard's condition, or a stricter one: where that fails, the general way judges.
    fn test(&mut self, condition: Id, taken: Option<fused::Wire>) -> Option<fused::Wire> {
        let Some((is_exact, w, x)) = self.compiler.comparison(condition) else {
            return self.node(condition, taken);
        };
        let (w, x) = (self.node(w, taken)?, self.node(x, taken)?);
        if is_exact { self.builder.dyad(Prim::Equal, w, x) } else { Some(self.builder.close(w, x)) }
    }

    fn either(&mut self, test: Id, branches: [Id; 2], taken: Option<fused::Wire>) -> Option<fused::Wire> {
        let holds = self.node(test, taken)?;
        let fails = self.is(holds, 0.0)?;
        let function = self.compiler.terms[test].as_call().map(|call| &self.compiler.terms[call.f].op);
        if !matches!(function, Some(&Op::Prim(prim)) if is_comparison(prim)) {
            let is_true = self.is(holds, 1.0)?;
            let is_boolean = self.builder.dyad(Prim::Add, is_true, fails)?;
            self.require(is_boolean, taken)?;
        }
        let mut branch = |id: Id, own: fused::Wire| {
            let both = taken.map_or(Some(own), |taken| self.builder.dyad(Prim::Multiply, taken, own))?;
            let value = self.node(id, Some(both))?;
            Some(self.builder.keep(own, value))
        };
        let (first, second) = (branch(branches[0], holds)?, branch(branches[1], fails)?);
        Some(self.builder.kept(first, second))
    }

    fn is(&mut self, node: fused::Wire, number: f64) -> Option<fused::Wire> {
        let number = self.builder.constant(number);
        self.builder.dyad(Prim::Equal, node, number)
    }

    fn require(&mut self, mut condition: fused::Wire, taken: Option<fused::Wire>) -> Option<()> {
        if let Some(taken) = taken {
            let (holds, counts) = (self.is(condition, 1.0)?, self.is(taken, 1.0)?);
            condition = self.builder.dyad(Prim::GreaterEqual, holds, counts)?;
        }
        self.builder.require(condition);
        Some(())
    }
}

impl Elementwise {
    fn inputs(&self, outer: &[Value], w: Option<&Value>, x: &Value) -> Option<Values> {
        x.as_array().filter(|x| x.rank() > 0 && !x.is_empty() && x.kind().is_number())?;
        let others = self.operands.iter().map(|operand| operand.get(outer, &[]));
        others.clone().all(|other| other.as_number().is_some()).then_some(())?;
        Some([x.clone(), w.cloned().unwrap_or_default()].into_iter().chain(others.cloned()).collect())
    }

    /// `w F¨ x`, on numbers.
    pub(super) fn each(&self, outer: &[Value], w: Option<&Value>, x: &Value) -> Option<Value> {
        let is_alike = |w: &Value| match w.as_array() {
            Some(w) => w.kind().is_number() && w.shape() == x.shape(),
            None => w.as_number().is_some(),
        };
        w.is_none_or(is_alike).then_some(())?;
        self.program.run(&self.inputs(outer, w, x)?).filter(|result| result.shape() == x.shape())
    }

    /// ``w F` x``, on a list of numbers.
    pub(super) fn scan(&self, outer: &[Value], w: Option<&Value>, x: &Value) -> Option<Value> {
        let start = match w {
            Some(w) if w.rank() == 0 => Some(w.clone().into_array().get(0).as_number()?),
            Some(_) => return None,
            None => None,
        };
        let list = x.as_array().filter(|list| list.rank() == 1)?;
        self.program.scan(&self.inputs(outer, None, x)?, start, list).map(Value::Array)
    }
}
