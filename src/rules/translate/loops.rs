//! Loops whose step changes local variables. Nothing outside can see that, so the variables become
//! part of the loop's state, and the step a pure function of it.

use std::rc::Rc;

use egg::Id;

use super::block::Closure;
use super::scope::Place;
use super::{Dialect, Meaning, ScopeId, Translation, Translator};
use crate::rules::term::{Call, Level, Op, Side};
use crate::syntax::glyph::{Mod1, Mod2, Prim};
use crate::syntax::span::Span;
use crate::syntax::tree::{Arrow, Block, Expr, ExprKind, Name, PatternKind, Role};

/// A modifier applied to a block that changes variables around it.
pub(super) struct Loop {
    step: usize,
    changed: Vec<(Name, Place)>,
    kind: Kind,
}

enum Kind {
    Each,
    Repeat(Id),
    While { modifier: Id, condition: Meaning },
}

/// The names that a block, or one inside it, gives new values.
fn changed_names(block: &Block) -> Vec<Name> {
    fn statements(block: &Block) -> impl Iterator<Item = &Expr> {
        block.bodies.iter().flat_map(|body| &body.statements).map(|statement| &statement.expr)
    }
    let (mut pending, mut targets): (Vec<&Expr>, _) = (statements(block).collect(), Vec::new());
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            ExprKind::Block(inner) => pending.extend(statements(inner)),
            ExprKind::Modify { target, .. } | ExprKind::Assign { target, arrow: Arrow::Change, .. } => {
                targets.push(&**target);
            }
            _ => {}
        }
        pending.extend(expr.children());
    }
    let mut names: Vec<Name> = Vec::new();
    while let Some(target) = targets.pop() {
        match target.kind {
            PatternKind::Name(name) if names.iter().all(|known| known.symbol != name.symbol) => {
                names.push(name)
            }
            _ => targets.extend(target.children()),
        }
    }
    names
}

impl<D: Dialect> Translator<D> {
    /// The function of a call as a loop, if it is one that changes variables.
    pub(super) fn as_loop(&mut self, f: &Expr, scope: ScopeId) -> Translation<Option<Loop>> {
        let (step, modifier, right) = match &f.kind {
            ExprKind::Apply1 { f, modifier } => (f, modifier, None),
            ExprKind::Apply2 { f, modifier, g } => (f, modifier, Some(g)),
            _ => return Ok(None),
        };
        let step = match &step.kind {
            ExprKind::Block(block) if changed_names(block).is_empty() => return Ok(None),
            ExprKind::Block(_) if step.role == Role::Function => self.meaning(step, scope)?,
            ExprKind::Name(name) => self.lookup(name.symbol, scope).unwrap_or(Meaning::Nothing),
            _ => return Ok(None),
        };
        let Meaning::Block(step) = step else { return Ok(None) };
        let Closure { block, scope: around, .. } = &self.closures[step];
        let names = changed_names(block).into_iter();
        let changed: Vec<_> =
            names.filter_map(|name| Some((name, self.place_of(name.symbol, *around)?))).collect();
        let kind = match (&modifier.kind, right) {
            _ if changed.is_empty() => return Ok(None),
            (ExprKind::Mod1(Mod1::Each), _) => Kind::Each,
            (ExprKind::Mod2(Mod2::Repeat), Some(count)) if count.role == Role::Subject => {
                Kind::Repeat(self.term(count, scope)?)
            }
            (ExprKind::System(name), Some(condition)) if name.symbol.as_str() == "while" => Kind::While {
                condition: self.meaning(condition, scope)?,
                modifier: self.term(modifier, scope)?,
            },
            _ => return Ok(None),
        };
        Ok(Some(Loop { step, changed, kind }))
    }

    /// The result of a loop. The variables are left with their last values.
    pub(super) fn run_loop(
        &mut self,
        looped: &Loop,
        (w, x): (Meaning, Id),
        scope: ScopeId,
        span: Span,
    ) -> Translation<Meaning> {
        let mut first = Vec::new();
        for (name, _) in &looped.changed {
            let value = self.read(name, scope)?;
            // This fails if the variable cannot be changed from here.
            self.change(name, value, scope)?;
            first.push(self.term_of(value, name.span)?);
        }
        let saved: Vec<_> = looped.changed.iter().map(|&(_, place)| self.variable(place).clone()).collect();
        let outcome = match looped.kind {
            Kind::Each => self.each(looped, &first, (w, x), span),
            _ => self.repeated(looped, &first, (w, x), span),
        };
        looped.changed.iter().zip(saved).for_each(|(&(_, place), variable)| *self.variable(place) = variable);
        let (result, last) = outcome?;
        for ((name, _), value) in looped.changed.iter().zip(last) {
            self.change(name, Meaning::Term(value), scope)?;
        }
        self.loop_results.push(result);
        Ok(Meaning::Term(result))
    }

    /// One turn, as the list of its result and the variables' new values.
    fn turn(&mut self, looped: &Loop, values: &[Id], (w, x): (Meaning, Id), span: Span) -> Translation<Id> {
        let carried: Rc<[_]> =
            looped.changed.iter().map(|&(_, place)| place).zip(values.iter().copied()).collect();
        self.closures
            .push(Closure { carried: Some((looped.step, carried)), ..self.closures[looped.step].clone() });
        let result = self.inline(self.closures.len() - 1, w, Some(Meaning::Term(x)), span)?;
        self.term_of(result, span)
    }

    fn items(&mut self, list: Id, length: usize) -> Vec<Id> {
        let length = length as u32;
        let item = |index| {
            let f = self.terms.leaf(Op::Item { index, length });
            self.terms.push(Call { f, w: None, x: list }.node())
        };
        (0..length).map(item).collect()
    }

    /// `⍟` and `•_while_`, on the list of `𝕩` and the variables.
    fn repeated(
        &mut self,
        looped: &Loop,
        first: &[Id],
        (w, x): (Meaning, Id),
        span: Span,
    ) -> Translation<(Id, Vec<Id>)> {
        let f = self.in_lambda(span, |this, level| {
            let state = this.terms.leaf(Op::Arg(level, Side::Right));
            let state = this.items(state, 1 + first.len());
            let turn = this.turn(looped, &state[1..], (w, state[0]), span)?;
            let step = this.terms.add(Op::Lambda(level), &[turn]);
            let (modifier, condition) = match looped.kind {
                Kind::While { modifier, condition } => (modifier, condition),
                Kind::Repeat(count) => {
                    let count = this.terms.add(Op::Mod1(Mod1::Constant), &[count]);
                    return Ok(this.terms.add(Op::Mod2(Mod2::Repeat), &[step, count]));
                }
                Kind::Each => unreachable!("¨ has a function of its own"),
            };
            for (&(_, place), &value) in looped.changed.iter().zip(&state[1..]) {
                this.variable(place).meaning = Meaning::Term(value);
            }
            let goes_on = this.called(condition, w, state[0], span)?;
            let condition = this.terms.add(Op::Lambda(level), &[goes_on]);
            Ok(this.terms.add(Op::Applied, &[modifier, step, condition]))
        })?;
        let start = self.terms.add(Op::List, &[&[x], first].concat());
        let end = self.terms.push(Call { f, w: None, x: start }.node());
        let mut last = self.items(end, 1 + first.len());
        Ok((last.remove(0), last))
    }

    fn called(&mut self, f: Meaning, w: Meaning, x: Id, span: Span) -> Translation<Id> {
        if let Meaning::Block(closure) = f {
            let result = self.inline(closure, w, Some(Meaning::Term(x)), span)?;
            return self.term_of(result, span);
        }
        let w = (w != Meaning::Nothing).then(|| self.term_of(w, span)).transpose()?;
        let f = self.term_of(f, span)?;
        Ok(self.terms.push(Call { f, w, x }.node()))
    }

    /// `¨` as a scan that gives the state before each element, and a fold that gives the last state.
    fn each(
        &mut self,
        looped: &Loop,
        first: &[Id],
        (w, mut list): (Meaning, Id),
        span: Span,
    ) -> Translation<(Id, Vec<Id>)> {
        if w != Meaning::Nothing {
            let (w, pair) = (self.term_of(w, span)?, self.terms.leaf(Op::Prim(Prim::Pair)));
            list = self.modified_call(Some(w), pair, Mod1::Each, list);
        }
        let (next, output) = self.in_lambda(span, |this, level| {
            let [state, element] =
                [Side::Left, Side::Right].map(|side| this.terms.leaf(Op::Arg(level, side)));
            let arguments = match this.items(element, 2)[..] {
                [left, right] if w != Meaning::Nothing => (Meaning::Term(left), right),
                _ => (w, element),
            };
            let values = this.unpacked(state, first.len());
            let turn = this.turn(looped, &values, arguments, span)?;
            Ok((this.part_of_turn(level, turn, 1..1 + first.len()), this.part_of_turn(level, turn, 0..1)))
        })?;
        let start = self.packed(first);
        let enclosed = self.terms.call(Prim::Less, None, start);
        let after = self.modified_call(Some(enclosed), next.0, Mod1::Scan, list);
        let before = self.terms.call(Prim::ShiftBefore, Some(enclosed), after);
        let result = self.modified_call(Some(before), output.0, Mod1::Each, list);
        let (swapped, backwards) =
            (self.terms.add(Op::Mod1(Mod1::Swap), &[next.0]), self.terms.call(Prim::Reverse, None, list));
        let end = self.modified_call(Some(start), swapped, Mod1::Fold, backwards);
        Ok((if output.1 == next.1 { after } else { result }, self.unpacked(end, first.len())))
    }

    /// Some items of a turn as a lambda, and its body.
    fn part_of_turn(&mut self, level: Level, turn: Id, items: std::ops::Range<usize>) -> (Id, Id) {
        let body = self.selected(turn, &items);
        (self.terms.add(Op::Lambda(level), &[body]), body)
    }

    fn selected(&mut self, turn: Id, items: &std::ops::Range<usize>) -> Id {
        let mut node = self.terms[turn].clone();
        let branches = match node.op {
            Op::List => return self.packed(&node.children[items.clone()]),
            Op::If => 1..3,
            Op::Guard => 2..3,
            _ => return turn,
        };
        for branch in &mut node.children[branches] {
            *branch = crate::limits::with_stack(|| self.selected(*branch, items));
        }
        self.terms.push(node)
    }

    /// One value stands for itself, and several make a list.
    fn packed(&mut self, values: &[Id]) -> Id {
        if let [only] = values { *only } else { self.terms.add(Op::List, values) }
    }

    fn unpacked(&mut self, state: Id, count: usize) -> Vec<Id> {
        if count == 1 { vec![state] } else { self.items(state, count) }
    }

    fn modified_call(&mut self, w: Option<Id>, f: Id, modifier: Mod1, x: Id) -> Id {
        let f = self.terms.add(Op::Mod1(modifier), &[f]);
        self.terms.push(Call { f, w, x }.node())
    }

    /// A system modifier with its operands. Terms call such operands with one argument, so a loop's
    /// left argument is bound to them.
    pub(crate) fn system_applied(&mut self, modifier: Id, operands: &[Id]) -> Id {
        let monadic = self.terms.add(Op::Applied, &[&[modifier], operands].concat());
        if !self.terms[modifier].op.may_not_end() {
            return monadic;
        }
        let [w, x] = [Side::Left, Side::Right].map(|side| self.terms.leaf(Op::Arg(self.level, side)));
        let w = self.terms.add(Op::Mod1(Mod1::Constant), &[w]);
        let mut parts = vec![modifier];
        parts.extend(operands.iter().map(|&f| self.terms.add(Op::Mod2(Mod2::Before), &[w, f])));
        let f = self.terms.add(Op::Applied, &parts);
        let call = self.terms.push(Call { f, w: None, x }.node());
        let dyadic = self.terms.add(Op::Lambda(self.level), &[call]);
        self.valences(monadic, dyadic)
    }

    /// A fold over functions that are listed in the text, as one call after another.
    pub(super) fn unrolled(&self, Call { f, w, x }: Call) -> Option<(Id, Id, Vec<Id>)> {
        let reversed = self.terms[x].as_call().filter(|call| call.w.is_none());
        let reversed = reversed.filter(|call| self.terms[call.f].op == Op::Prim(Prim::Reverse));
        let list = &self.terms[reversed.map_or(x, |call| call.x)];
        let has_function = list.children.iter().any(|&item| self.terms[item].op.is_function());
        (self.terms[f].op == Op::Mod1(Mod1::Fold) && list.op == Op::List && has_function).then_some(())?;
        let mut steps = list.children.to_vec();
        if reversed.is_none() {
            steps.reverse();
        }
        Some((self.terms[f].children[0], w?, steps))
    }
}
