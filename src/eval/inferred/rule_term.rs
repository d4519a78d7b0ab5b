//! A term of a rule, made ready to run with values in place of its variables.

use egg::{Id, Language};
use rustc_hash::FxHashMap;

use crate::array::{Result, Value};
use crate::eval::Interpreter;
use crate::eval::plan::Plan;
use crate::rules::rule::{Form, VariableKind};
use crate::rules::term::{Builtin, Call, Headers, Op, SlotKind, Terms};
use crate::syntax::glyph::Prim;

pub(crate) struct RuleTerm(Plan);

impl RuleTerm {
    /// `None` if only a derivation can give the term a meaning.
    pub(crate) fn of(form: &Form, root: Id, interpreter: &mut Interpreter) -> Result<Option<RuleTerm>> {
        let (mut terms, mut copies) = (Terms::default(), FxHashMap::default());
        let held = form.terms.reachable([root]);
        for (index, node) in form.terms.nodes().iter().enumerate().filter(|&(index, _)| held[index]) {
            let node = node.clone().map_children(|child| copies[&child]);
            let copy = match node.op {
                Op::Var(number) if form.variables[number as usize].kind == VariableKind::Function => terms
                    .leaf(Op::Slot(number, SlotKind::Function { pure: true, headers: Headers::default() })),
                Op::Var(number) => terms.leaf(Op::Slot(number, SlotKind::Data)),
                Op::Unknown => terms.leaf(Op::Slot(form.variables.len() as u32, SlotKind::Data)),
                Op::Body | Op::Goal(_) | Op::Through | Op::Choice(_) | Op::Arg(0, _) => return Ok(None),
                _ => match node.as_call() {
                    Some(Call { f, w: Some(test), x }) if terms[f].op == Op::Builtin(Builtin::Blend) => {
                        let &[first, second] = &terms[x].children[..] else { return Ok(None) };
                        blended(&mut terms, test, first, second)
                    }
                    _ => terms.push(node),
                },
            };
            copies.insert(Id::from(index), copy);
        }
        Plan::of_constant(&terms, copies[&root], interpreter).map(|plan| Some(RuleTerm(plan)))
    }

    /// `values` has one for each variable, and then one for the unknown.
    pub(crate) fn evaluate(&self, values: &[Value], interpreter: &mut Interpreter) -> Result<Value> {
        self.0.evaluate(values, interpreter)
    }
}

/// `test Blend first‿second`, which fails unless the test is boolean.
fn blended(terms: &mut Terms, test: Id, first: Id, second: Id) -> Id {
    let (keep, other) = (terms.leaf(Op::Builtin(Builtin::Keep)), terms.call(Prim::Not, None, test));
    let [first, second] =
        [(test, first), (other, second)].map(|(w, x)| terms.push(Call { f: keep, w: Some(w), x }.node()));
    terms.call(Prim::Ceiling, Some(first), second)
}
