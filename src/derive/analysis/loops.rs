//! Recursions and loops: one level written out, and the state in which they end.

use egg::Id;
use smallvec::smallvec;

use super::Findings;
use crate::derive::graph::Graph;
use crate::derive::oracle::Property;
use crate::derive::scalar::{is_comparison, mirrored, opposite};
use crate::derive::substitute::Substitution;
use crate::rules::term::{Call, Op, Side};
use crate::syntax::glyph::Mod2;
use crate::syntax::glyph::Prim::*;

/// A loop with its state as the unknown. For `⍟` there is no condition, and a count.
struct Loop {
    first: Id,
    step: Id,
    turns: Turns,
    /// What the call gives for the last state.
    result: Id,
}

#[derive(Clone, Copy)]
enum Turns {
    While(Id),
    Count(Id),
}

impl Graph<'_> {
    /// One level of a call of a recursive function, with `stand_in` where it calls itself.
    pub(super) fn unfolded(&mut self, Call { f, w, x }: Call, stand_in: Id) -> Option<Id> {
        (*self.op(f) == Op::Recursive).then_some(())?;
        let lambda = self.child(f, 0);
        let &Op::Lambda(own) = self.op(lambda) else { return None };
        let argument = self.arg(own, Side::Right);
        let itself = self.add(Op::Itself, &[argument]);
        // By way of an argument, since substitution keeps the lambdas inside from capturing anything.
        let level = self.unused_level(lambda).max(self.summary(stand_in).next_level());
        let marker = self.arg(level, Side::Right);
        let marker = self.add(Op::Dynamic, &[marker]);
        let marked = self.replace(lambda, &[(itself, marker)]);
        let lambda = Substitution::of_arguments(level, None, stand_in).apply(self, marked);
        let body = self.open_call(lambda, w, x);
        Some(self.with_literals(body))
    }

    /// Whether the call is of a function that calls itself, and does more with the result than pass it on.
    pub(super) fn is_recursion(&mut self, u: Id) -> bool {
        let call = self.node(u).as_call().filter(|call| *self.op(call.f) == Op::Recursive);
        call.is_some_and(|call| self.tail_loop(call).is_none())
    }

    /// A part and its value, where a condition on whole numbers or on a length has only just come to be `holds`.
    pub(super) fn edge(&mut self, condition: Id, holds: bool) -> Option<(Id, Id)> {
        let condition = self.unguarded(condition);
        if *self.op(condition) == Op::If && holds {
            return self.edge(self.child(condition, 0), holds);
        }
        let (prim, w, x) = self.prim_call(condition)?;
        let (prim, part, bound) = match (prim, w) {
            (Not, None) => return self.edge(x, !holds),
            (And | Or, Some(w)) if holds == (prim == And) => {
                return self.edge(w, holds).or_else(|| self.edge(x, holds));
            }
            (_, Some(w)) if self.has_unknown(w) && !self.has_unknown(x) => (prim, w, x),
            (_, Some(w)) if self.has_unknown(x) && !self.has_unknown(w) => (mirrored(prim), x, w),
            _ => return None,
        };
        let prim = match prim {
            Match => Equal,
            Shape => NotEqual,
            _ => Some(prim).filter(|&prim| is_comparison(prim))?,
        };
        let one = self.number(1.0);
        let value = match if holds { prim } else { opposite(prim)? } {
            Less => self.tidy(Subtract, Some(bound), one),
            Greater => self.tidy(Add, Some(bound), one),
            NotEqual => return None,
            _ => bound,
        };
        let shape = self.monad_of(Shape, part);
        let value = if shape.is_some() { self.monad(Pick, value) } else { value };
        match self.monad_of(NotEqual, part).or(shape) {
            Some(list) => self.is(value, Property::Zero).then(|| (list, self.add(Op::List, &[]))),
            None => Some((part, value)),
        }
    }

    /// The unknown as the list of its items, if `like` is a list. Picks from it then become items.
    fn state_like(&mut self, like: Id) -> (Id, Vec<Id>) {
        let unknown = self.unknown();
        if *self.op(like) != Op::List {
            return (unknown, vec![unknown]);
        }
        let length = self.node(like).children.len() as u32;
        let item = |index| {
            let f = self.leaf(Op::Item { index, length });
            self.call(f, None, unknown)
        };
        let items: Vec<Id> = (0..length).map(item).collect();
        (self.add(Op::List, &items), items)
    }

    /// A function whose one call of itself is the last thing that it does, as a loop.
    fn tail_loop(&mut self, call: Call) -> Option<Loop> {
        let first = call.w.map_or(call.x, |w| self.add(Op::List, &[w, call.x]));
        let ((state, items), marker) = (self.state_like(first), self.leaf(Op::Stuck));
        let marker = self.add(Op::Native, &[marker]);
        let (w, x) = if call.w.is_some() { (Some(items[0]), items[1]) } else { (None, state) };
        let body = self.unfolded(Call { f: call.f, w, x }, marker)?;
        let body = self.node(self.unguarded(body)).clone();
        let (Op::If, &[test, then, otherwise]) = (&body.op, &body.children[..]) else { return None };
        let (goes_on, again, result) = match self.summary(then).has_stuck {
            true => (test, then, otherwise),
            false => (self.tidy(Not, None, test), otherwise, then),
        };
        let next = self.node(self.unguarded(again)).as_call().filter(|next| next.f == marker)?;
        let step = next.w.map_or(next.x, |w| self.add(Op::List, &[w, next.x]));
        let is_last = [step, result, test].iter().all(|&part| !self.summary(part).has_stuck);
        is_last.then_some(Loop { first, step, turns: Turns::While(goes_on), result })
    }

    fn as_loop(&mut self, u: Id) -> Option<Loop> {
        let call = self.node(u).as_call().filter(|call| !self.has_unknown(call.f))?;
        let node = self.node(call.f).clone();
        let (state, _) = self.state_like(call.x);
        let (step, turns) = match (&node.op, &node.children[..]) {
            (Op::Recursive, _) => return self.tail_loop(call),
            (Op::Applied, &[modifier, step, condition]) if self.op(modifier).may_not_end() => {
                (step, Turns::While(self.open_call(condition, None, state)))
            }
            (Op::Mod2(Mod2::Repeat), &[step, count]) if *self.op(call.x) == Op::List => {
                (step, Turns::Count(count))
            }
            _ => return None,
        };
        call.w.is_none_or(|w| !self.has_unknown(w)).then_some(())?;
        Some(Loop { first: call.x, step: self.open_call(step, call.w, state), turns, result: state })
    }

    /// The loop without the items of its state that nothing reads, such as the `@` that a `•_while_` is started on.
    fn without_idle_items(&mut self, whole: Loop) -> Loop {
        let (Turns::While(condition), Op::List, Op::List) =
            (whole.turns, self.op(whole.first), self.op(whole.step))
        else {
            return whole;
        };
        let (_, items) = self.state_like(whole.first);
        let is_read = |&at: &usize| {
            [whole.step, condition, whole.result].iter().any(|&term| self.holds(term, items[at]))
        };
        let kept: Vec<usize> = (0..items.len()).filter(is_read).collect();
        if self.node(whole.step).children.len() != items.len() {
            return whole;
        }
        let [first, step] = [whole.first, whole.step].map(|list| {
            let parts: Vec<Id> = kept.iter().map(|&at| self.child(list, at)).collect();
            self.add(Op::List, &parts)
        });
        let pairs: Vec<(Id, Id)> = kept.iter().map(|&at| items[at]).zip(self.state_like(first).1).collect();
        let [step, condition, result] =
            [step, condition, whole.result].map(|term| self.replace(term, &pairs));
        Loop { first, step, turns: Turns::While(condition), result }
    }

    /// What an item of the state is at the end: what the condition says, what it always was, or else 0.
    fn at_end(&mut self, item: Id, first: Id, step: Id, edge: Option<(Id, Id)>) -> Id {
        let (step, first) = (self.node(self.unguarded(step)), self.node(first));
        let mut pairs = step.children.iter().zip(&first.children).zip(0..);
        let kept = pairs.find(|&((&next, &start), at)| {
            let f = self.node(item).as_call().map(|call| self.op(call.f));
            next == item
                && !self.has_unknown(start)
                && matches!(f, Some(&Op::Item { index, .. }) if index == at)
        });
        let kept = kept.filter(|_| step.op == Op::List).map(|((_, &start), _)| start);
        edge.filter(|&(part, _)| part == item)
            .map(|(_, value)| value)
            .or(kept)
            .unwrap_or_else(|| self.number(0.0))
    }

    /// For an expression that is a function of a loop's last state: the loop; then that function, in a list
    /// after the parts of the state that it leaves out; and what those parts are if the loop used them up.
    pub(super) fn looped(&mut self, u: Id) -> Option<Findings> {
        let unknown = self.unknown();
        let mut parts = self.dominators(u, unknown).into_iter();
        let (call, Loop { first, step, turns, result }) =
            parts.find_map(|id| Some((id, self.as_loop(id)?)))?;
        let around = self.replace(u, &[(call, unknown)]);
        let around = self.body(around);
        let result = self.open_call(around, None, result);
        let Loop { first, step, turns, mut result } =
            self.without_idle_items(Loop { first, step, turns, result });
        let (_, items) = self.state_like(first);
        let edge = if let Turns::While(condition) = turns { self.edge(condition, false) } else { None };
        let left_out = items.iter().filter(|&&item| !self.holds(result, item));
        let mut left_out: Vec<Id> = left_out.copied().collect();
        let values: Vec<Id> = left_out.iter().map(|&item| self.at_end(item, first, step, edge)).collect();
        // What is compared with a bound is an atom, which a join could not tell otherwise.
        if let Some((part, _)) = edge.filter(|&(_, value)| *self.op(value) != Op::List) {
            let atom = self.monad(Add, part);
            result = if self.dyad_of(Join, result).is_some() {
                self.replace(result, &[(part, atom)])
            } else {
                result
            };
        }
        left_out.push(result);
        let (step, ending) = (self.with_literals(step), self.add(Op::List, &left_out));
        let step = self.body(step);
        let step = self.body_as_lambda(step);
        let function = match turns {
            Turns::Count(count) => self.add(Op::Mod2(Mod2::Repeat), &[step, count]),
            Turns::While(condition) => {
                let (modifier, condition) = (self.leaf(Op::System("while".into())), self.body(condition));
                let condition = self.body_as_lambda(condition);
                self.add(Op::Applied, &[modifier, step, condition])
            }
        };
        let whole = self.call(function, None, first);
        (whole != u && call != u || *self.op(self.node(call).children[0]) == Op::Recursive)
            .then(|| smallvec![self.body(whole), self.body(ending), self.add(Op::List, &values)])
    }
}
