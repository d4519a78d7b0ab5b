//! Matching a rule against a goal, and filling in its right side.

use egg::{Id, Language, Var};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Goal, Search};
use crate::derive::oracle::Property;
use crate::limits::with_stack;
use crate::rules::fact::Fact;
use crate::rules::pattern::{Hole, Matcher};
use crate::rules::rule::{Condition, Form, Test, VariableKind};
use crate::rules::term::{Call, Node, Op, Side};
use crate::syntax::glyph::{Mod1, Mod2};

/// What each variable of a rule stands for.
pub(crate) type Bindings = SmallVec<[Option<Id>; 8]>;

struct Filling<'f> {
    form: &'f Form,
    bindings: &'f Bindings,
    goal: &'f Goal,
    tidies: bool,
    done: FxHashMap<Id, Id>,
}

impl Search<'_, '_> {
    /// A quick test on the outermost operators.
    pub(super) fn could_match(&self, form: &Form, goal: &Goal) -> bool {
        form.dyadic == goal.left.is_some()
            && form.head == goal.head
            && self.outlines_agree(form, form.function, goal.function, 4)
    }

    fn outlines_agree(&self, form: &Form, pattern: Id, id: Id, depth: usize) -> bool {
        let (wanted, node) = (&form.terms[pattern], self.graph.node(id));
        let is_fixed = (wanted.op.is_function() && wanted.op != Op::Mod1(Mod1::Constant))
            || (wanted.op == Op::Call && node.op == Op::Call);
        let children_agree = || {
            wanted
                .children
                .iter()
                .zip(&node.children)
                .all(|(&a, &b)| self.outlines_agree(form, a, b, depth - 1))
        };
        depth == 0 || !is_fixed || (wanted.matches(node) && children_agree())
    }

    pub(super) fn match_form(&mut self, form: &Form, goal: &Goal) -> Option<Bindings> {
        let mut bindings: Bindings = smallvec![None; form.variables.len()];
        self.match_term(form, &form.matcher, goal.id, goal, &mut bindings)?;
        self.satisfy(form, &form.conditions, goal, bindings)
    }

    pub(crate) fn match_term(
        &mut self,
        form: &Form,
        matcher: &Matcher,
        id: Id,
        goal: &Goal,
        bindings: &mut Bindings,
    ) -> Option<()> {
        if let Op::Var(number) = form.terms[matcher.root].op {
            return self.bind(form, number, id, bindings);
        }
        let compiled = matcher.compiled(&form.terms);
        let found = self.graph.search(&compiled.pattern, id).into_iter().next()?;
        for (index, hole) in (0..).zip(&compiled.holes) {
            let id = found[Var::from_u32(index)];
            match *hole {
                Hole::Variable(number) => self.bind(form, number, id, bindings)?,
                Hole::Literal(literal) => {
                    let literal = self.instantiate(form, literal, bindings, goal, false);
                    let value = self.without_constant_mark(id);
                    self.graph.are_equal(value, literal).then_some(())?;
                }
                Hole::Anything => {}
            }
        }
        Some(())
    }

    pub(crate) fn without_constant_mark(&self, id: Id) -> Id {
        if *self.graph.op(id) == Op::Mod1(Mod1::Constant) { self.graph.child(id, 0) } else { id }
    }

    fn bind(&mut self, form: &Form, number: u32, id: Id, bindings: &mut Bindings) -> Option<()> {
        let kind = form.variables[number as usize].kind;
        let value = if matches!(kind, VariableKind::Function | VariableKind::Value) {
            id
        } else {
            self.without_constant_mark(id)
        };
        let is_called = kind == VariableKind::Constant && value == id && self.graph.op(id).is_function();
        if is_called || matches!(self.graph.op(id), Op::Error(_)) || !kind.admits(self.graph.has_unknown(id))
        {
            return None;
        }
        let known = *bindings[number as usize].get_or_insert(value);
        self.graph.are_equal(known, value).then_some(())
    }

    /// The first bindings under which every condition holds.
    pub(crate) fn satisfy(
        &mut self,
        form: &Form,
        conditions: &[Condition],
        goal: &Goal,
        bindings: Bindings,
    ) -> Option<Bindings> {
        self.options.note_match(form, conditions.first(), &bindings);
        let Some((condition, rest)) = conditions.split_first() else { return Some(bindings) };
        let (fact, given, found) = match &condition.test {
            Test::Expression(expression) => {
                let value = self.instantiate(form, *expression, &bindings, goal, false);
                let wanted = if condition.negated { Property::Zero } else { Property::One };
                return self.graph.is(value, wanted).then(|| self.satisfy(form, rest, goal, bindings))?;
            }
            Test::Fact { fact, given, found } => (*fact, given, found),
        };
        let given: SmallVec<[Id; 2]> =
            given.iter().map(|&id| self.instantiate(form, id, &bindings, goal, false)).collect();
        for candidate in self.candidates(fact, &given, goal) {
            let mut extended = bindings.clone();
            let fits = self.graph.spend()
                && self.bind_findings(fact, &given, candidate, (form, found), goal, &mut extended).is_some();
            match (fits, condition.negated) {
                (true, true) => return None,
                (true, false) => match self.satisfy(form, rest, goal, extended) {
                    None => {}
                    solved => return solved,
                },
                (false, _) => {}
            }
        }
        condition.negated.then(|| self.satisfy(form, rest, goal, bindings))?
    }

    fn bind_findings(
        &mut self,
        fact: Fact,
        given: &[Id],
        candidate: Id,
        (form, patterns): (&Form, &[Matcher]),
        goal: &Goal,
        bindings: &mut Bindings,
    ) -> Option<()> {
        // Most parts of an expression do not fit the pattern, and building the rest around one is slow.
        if fact == Fact::Holds {
            let part = self.graph.body(candidate);
            self.match_term(form, &patterns[0], part, goal, bindings)?;
        }
        let findings = self.findings(fact, given, candidate, goal)?;
        patterns
            .iter()
            .zip(findings)
            .try_for_each(|(pattern, id)| self.match_term(form, pattern, id, goal, bindings))
    }

    /// A term of the rule with its variables and arguments filled in. `tidies` folds its arithmetic.
    pub(crate) fn instantiate(
        &mut self,
        form: &Form,
        root: Id,
        bindings: &Bindings,
        goal: &Goal,
        tidies: bool,
    ) -> Id {
        self.fill(root, &mut Filling { form, bindings, goal, tidies, done: FxHashMap::default() })
    }

    fn fill(&mut self, id: Id, filling: &mut Filling) -> Id {
        let (template, goal) = (&filling.form.terms[id], filling.goal);
        match template.op {
            Op::Var(number) => {
                return filling.bindings[number as usize].unwrap_or_else(|| self.graph.leaf(Op::Stuck));
            }
            Op::Arg(0, Side::Left) if goal.left.is_some() => return goal.left.unwrap_or(id),
            Op::Arg(depth, side) => return self.graph.arg(goal.level.saturating_add(depth), side),
            _ if template.children.is_empty() => return self.graph.push(template.clone()),
            _ => {}
        }
        if let Some(&done) = filling.done.get(&id) {
            return done;
        }
        let mut node = template.clone().map_children(|child| with_stack(|| self.fill(child, filling)));
        if let Op::Lambda(depth) = node.op {
            node.op = Op::Lambda(goal.level.saturating_add(depth));
        }
        self.mark_constants(filling.form, template, &mut node);
        let filled = match node.as_call() {
            // A constant must stay known, for the conditions of the rules that come next.
            Some(Call { f, .. }) if self.graph.op(f).is_surely_data() => f,
            Some(Call { f, .. }) if *self.graph.op(f) == Op::Mod1(Mod1::Constant) => self.graph.child(f, 0),
            Some(Call { f, w, x }) if filling.tidies => self.graph.tidy_call(f, w, x, false),
            _ => self.graph.push(node),
        };
        if matches!(template.op, Op::Mod1(Mod1::Undo) | Op::Mod2(Mod2::Under | Mod2::Repeat)) {
            self.stated.push(filled);
        }
        filling.done.insert(id, filled);
        filled
    }

    /// A value that a rule uses as an operand stays a constant, even if it is a function.
    fn mark_constants(&mut self, form: &Form, template: &Node, node: &mut Node) {
        let operands = match node.op {
            Op::Mod1(Mod1::Constant) => 0,
            Op::Mod2(Mod2::Choose) => 1,
            Op::Mod1(_) | Op::Mod2(_) | Op::Atop | Op::Fork | Op::Goal(_) => 3,
            _ => 0,
        };
        for (child, &pattern) in node.children.iter_mut().zip(&template.children).take(operands) {
            let is_value = match form.terms[pattern].op {
                Op::Var(number) => form.variables[number as usize].kind != VariableKind::Function,
                Op::Arg(..) | Op::Call => true,
                _ => false,
            };
            if is_value {
                *child = self.graph.add(Op::Mod1(Mod1::Constant), &[*child]);
            }
        }
    }
}
