//! Decides whether a goal goes to the tables, or to saturation.

use egg::Id;

use super::{Certainty, Goal, Quality, Search, Solution};
use crate::rules::rule::{Head, Method, Rule, Tier};
use crate::rules::set::Reach;
use crate::rules::term::Op;
use crate::syntax::glyph::Prim;

/// From this height a chain is peeled, which is linear in its length.
const LONG_CHAIN: u32 = 64;

impl Search<'_, '_> {
    /// The `u` of `{u}⁼`.
    fn expression_of(&self, function: Id) -> Option<Id> {
        let operand = self.graph.child(function, 0);
        let is_undo = Head::of(self.graph.op(function)) == Some(Head::Undo);
        (is_undo && *self.graph.op(operand) == Op::Body).then(|| self.graph.child(operand, 0))
    }

    pub(super) fn is_for_tables(&self, function: Id) -> bool {
        self.expression_of(function).zip(self.for_tables.last()).is_some_and(|(expression, &outer)| {
            let node = self.graph.node(outer);
            let is_link = node.op == Op::Call && *self.graph.op(expression) != Op::List;
            expression == outer || (is_link && node.children.contains(&expression))
        })
    }

    pub(super) fn routed(&mut self, goal: &Goal, is_for_tables: bool) -> Solution {
        let expression = self
            .expression_of(goal.function)
            .filter(|_| self.reach == Reach::Extended && goal.left.is_none());
        let Some(expression) = expression.filter(|_| self.book().can_solve()) else {
            return self.try_rules(goal, |_| true);
        };
        let summary = self.graph.summary(expression);
        let mut body = expression;
        while *self.graph.op(body) == Op::Guard {
            body = self.graph.child(body, 2);
        }
        let is_long = summary.height > LONG_CHAIN;
        let is_step = || {
            self.graph.node(body).children.iter().filter(|&&child| self.graph.has_unknown(child)).count() == 1
        };
        if is_for_tables
            || summary.unknowns == 0
            || summary.impure
            || (is_long && summary.unknowns == 1 && body == expression)
        {
            return self.by_tables(goal, expression);
        }
        // Each piece, and the inside of a long chain, is saturated by itself.
        if (*self.graph.op(body) == Op::If && self.graph.has_unknown(self.graph.child(body, 0)))
            || (is_long && body == expression && is_step())
        {
            return self.try_rules(goal, |_| true);
        }
        let is_chain = summary.unknowns == 1 && body == expression;
        let is_users = |rule: &Rule| rule.tier == Tier::User || rule.overrides;
        let recovered = self.recovered;
        let first =
            if is_chain { self.by_tables(goal, expression) } else { self.try_quietly(goal, is_users) };
        let quality = first.step.filter(|_| first.blame.is_none()).map(|step| self.quality(step));
        // The tables may have reached an assumption by a detour, where a recovery is written for the whole form.
        let is_detour = is_chain && self.recovered > recovered;
        let ceiling = match quality {
            Some(Quality { method, certainty: Certainty::Assumed }) if is_detour => method,
            Some(Quality { method, .. }) => match method.cheaper().filter(|_| is_chain) {
                Some(cheaper) => cheaper,
                None => return first,
            },
            None => self.ceiling,
        };
        let outer = std::mem::replace(&mut self.ceiling, ceiling);
        self.failed_guard = self.failed_guard.filter(|_| self.saturation_depth > 0);
        self.saturation_depth += 1;
        let saturated = self.saturated(goal, expression);
        (self.ceiling, self.saturation_depth) = (outer, self.saturation_depth - 1);
        let progress = match saturated {
            Ok(solution) => return self.searched_whole(goal, body, &solution).unwrap_or(solution),
            Err(progress) => progress,
        };
        // The tables know which step of the function as it was written is at fault.
        let guard = self.failed_guard.map(|message| self.graph.op(message).clone());
        let is_told = self.explains && self.saturation_depth == 0 && !is_chain;
        let mut last = if is_told { self.by_tables_after_guards(goal, body) } else { first };
        last.blame = last.blame.map(|blame| blame.informed(goal, progress, guard.as_ref()));
        last
    }

    /// A search of the whole, in place of one that starts from a choice of roots or has to reach a pole.
    /// Only that finds the greatest root, and the result 0 of a quotient.
    fn searched_whole(&mut self, goal: &Goal, body: Id, solution: &Solution) -> Option<Solution> {
        let graph = &self.graph;
        (self.quality(solution.step?).method == Method::Numeric && graph.is_scalar(body)).then_some(())?;
        let divisor = |id: Id| graph.prim_call(id).filter(|call| call.0 == Prim::Divide).map(|call| call.2);
        let has_pole = |id: Id| divisor(id).is_some_and(|divisor| graph.has_unknown(divisor));
        let mut divisors = graph.unknown_parts(body).into_iter().filter_map(divisor);
        let is_better = graph.summary(solution.function).has_choice
            || divisors.any(|divisor| graph.unknown_parts(divisor).into_iter().any(has_pole));
        is_better.then_some(())?;
        Some(self.try_quietly(goal, |rule| rule.method == Method::Numeric))
            .filter(|whole| whole.blame.is_none())
    }

    fn by_tables(&mut self, goal: &Goal, expression: Id) -> Solution {
        self.for_tables.push(expression);
        let solution = self.try_rules(goal, |_| true);
        self.for_tables.pop();
        solution
    }

    /// Only to find the blame: an answer for the body alone would ignore the assertions.
    fn by_tables_after_guards(&mut self, goal: &Goal, body: Id) -> Solution {
        let function = self.graph.rebuild(goal.function, |graph, _| graph.body(body));
        if function == goal.function {
            return self.by_tables(goal, body);
        }
        self.for_tables.push(body);
        let inner = self.solve(function, None);
        self.for_tables.pop();
        let blame = self.blame(goal, inner.blame.into_iter().collect());
        self.unsolved(blame)
    }

    fn try_quietly(&mut self, goal: &Goal, admits: fn(&Rule) -> bool) -> Solution {
        let explains = std::mem::take(&mut self.explains);
        let solution = self.try_rules(goal, admits);
        self.explains = explains;
        solution
    }
}
