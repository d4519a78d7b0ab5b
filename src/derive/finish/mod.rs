//! Writes a function out as an expression in its arguments, with its guards gathered in front.

mod check;
mod choice;
mod conclude;
mod guard;
mod list;
mod other;
mod range;

use egg::Id;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::choice::Candidate;
pub(crate) use self::conclude::{Checking, Conclusion, Doubts};
pub(crate) use self::guard::Guard;
pub(crate) use self::other::Others;
use super::graph::Graph;
use super::oracle::{Property, Question, Reply};
use super::substitute::Substitution;
use crate::limits::with_stack;
use crate::rules::term::{Call, Level, Op, Side, SlotKind};
use crate::syntax::glyph::{Mod1, Mod2, Prim};
use crate::syntax::span::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// For a forward function that rules will take apart. Operands stay as they were written.
    Open,
    /// For an answer that will be run or printed.
    Finish,
}

/// A stretch of code that runs whole or not at all.
struct Region {
    serial: usize,
    guards: Vec<Guard>,
    /// The serial numbers of the choices made here.
    choices: Vec<Id>,
}

struct Normalizer<'g, 'a> {
    graph: &'g mut Graph<'a>,
    mode: Mode,
    regions: Vec<Region>,
    serials: usize,
    /// Whether a candidate is kept even if an earlier one is always valid.
    keeps_candidates: bool,
    operands: FxHashMap<(Id, bool), Id>,
    /// Results so far. A lambda that has captured one need not evaluate it again.
    evaluated: FxHashSet<Id>,
}

/// The body of one function being evaluated.
struct Frame {
    substitution: Substitution,
    /// Each value with the region that holds its guards.
    values: FxHashMap<Id, (Id, usize)>,
}

/// An argument, and where it stands in the source if it is a constant.
type Placed = (Id, Span);

impl Graph<'_> {
    /// `w F unknown` as an expression.
    pub(crate) fn open(&mut self, function: Id, w: Option<Id>) -> Id {
        let x = self.unknown();
        if *self.op(function) == Op::Body && !self.summary(self.child(function, 0)).reducible {
            return self.child(function, 0);
        }
        let expression = self.open_call(function, w, x);
        if self.summary(expression).unknowns > 1 { self.with_literals(expression) } else { expression }
    }

    /// The same with its constants left unread.
    pub(crate) fn open_as_written(&mut self, function: Id, w: Option<Id>) -> Id {
        let x = self.unknown();
        self.open_call(function, w, x)
    }

    pub(crate) fn open_call(&mut self, function: Id, w: Option<Id>, x: Id) -> Id {
        let w = w.map(|w| (w, Span::NONE));
        Normalizer::new(self, Mode::Open).region(|this| this.apply((function, Span::NONE), w, x))
    }

    /// An answer as one lambda of this level, with every answer inside it written out.
    pub(crate) fn finish(&mut self, function: Id, level: Level, dyadic: bool) -> Id {
        let (w, x) =
            (dyadic.then(|| (self.arg(level, Side::Left), Span::NONE)), self.arg(level, Side::Right));
        let body =
            Normalizer::new(self, Mode::Finish).region(|this| this.apply((function, Span::NONE), w, x));
        self.add(Op::Lambda(level), &[body])
    }

    /// The same for a call on terms that are finished already.
    pub(super) fn finish_call(&mut self, function: Id, w: Option<Id>, x: Id) -> Id {
        Normalizer::new(self, Mode::Finish)
            .region(|this| this.apply((function, Span::NONE), w.map(|w| (w, Span::NONE)), x))
    }

    /// Algebra must see equal constants as one term, whichever slots they came in.
    pub(crate) fn with_literals(&mut self, expression: Id) -> Id {
        let mut pairs = Vec::new();
        let mut arrays: Vec<Id> = Vec::new();
        for id in self.subterms(expression, |_| true) {
            if !matches!(self.op(id), Op::Slot(..) | Op::Call) || self.op(id).is_function() {
                continue;
            }
            if let Reply::Atom(op) = self.ask(id, Question::Atom) {
                // In `𝕩-'a'-3` the letter that was written tells where the alphabet starts.
                if matches!(op, Op::Char(_)) && self.scalar_call(id).is_some() {
                    continue;
                }
                let literal = if let Op::Number(bits) = op {
                    self.spelled_as(f64::from_bits(bits), id)
                } else {
                    self.leaf(op)
                };
                pairs.push((id, literal));
            } else if matches!(self.op(id), Op::Slot(_, SlotKind::Data)) {
                match arrays.iter().take(16).find(|&&earlier| self.are_equal(earlier, id)) {
                    Some(&earlier) => pairs.push((id, earlier)),
                    None => arrays.push(id),
                }
            }
        }
        self.replace(expression, &pairs)
    }
}

impl<'g, 'a> Normalizer<'g, 'a> {
    fn new(graph: &'g mut Graph<'a>, mode: Mode) -> Self {
        let (regions, operands, evaluated) = Default::default();
        Normalizer { graph, mode, regions, serials: 0, keeps_candidates: false, operands, evaluated }
    }

    fn enter(&mut self, work: impl FnOnce(&mut Self) -> Id) -> (Region, Id) {
        self.serials += 1;
        self.regions.push(Region { serial: self.serials, guards: Vec::new(), choices: Vec::new() });
        let value = work(self);
        (self.regions.pop().expect("the region was just pushed"), value)
    }

    /// Runs `work` in a region of its own, and gives its value inside the region's guards.
    fn region(&mut self, work: impl FnOnce(&mut Self) -> Id) -> Id {
        let (mut region, value) = self.enter(work);
        let value = self.settle_choices(&mut region, value);
        self.guarded(&region.guards, value)
    }

    fn current(&mut self) -> &mut Region {
        self.regions.last_mut().expect("evaluation runs inside a region")
    }

    fn run(&mut self, body: Id, substitution: Substitution) -> Id {
        self.evaluate(body, &mut Frame { substitution, values: FxHashMap::default() })
    }

    fn evaluate(&mut self, id: Id, frame: &mut Frame) -> Id {
        let node = self.graph.node(id);
        if node.op.is_function() || node.children.is_empty() {
            return frame.substitution.apply(self.graph, id);
        }
        if let Some(&(value, serial)) = frame.values.get(&id)
            && self.regions.iter().any(|region| region.serial == serial)
        {
            return value;
        }
        if self.evaluated.contains(&id) && !frame.substitution.touches(self.graph, id) {
            return id;
        }
        let value = with_stack(|| self.evaluate_compound(id, frame));
        self.evaluated.insert(value);
        frame.values.insert(id, (value, self.current().serial));
        value
    }

    fn evaluate_compound(&mut self, id: Id, frame: &mut Frame) -> Id {
        let node = self.graph.node(id).clone();
        if let Some(Call { f, w, x }) = node.as_call() {
            let [f_span, w_span, _] = self.graph.places.get(&id).copied().unwrap_or_default();
            let x = self.evaluate(x, frame);
            let f = self.evaluate_function(f, frame);
            let w = w.map(|w| (self.evaluate(w, frame), w_span));
            return self.apply((f, f_span), w, x);
        }
        match (node.op, &node.children[..]) {
            (Op::Guard, &[condition, message, value]) => {
                let (condition, message) = (self.evaluate(condition, frame), self.evaluate(message, frame));
                self.require(Guard { condition, message });
                self.evaluate(value, frame)
            }
            (Op::If, &[condition, then, otherwise]) => {
                let condition = self.evaluate(condition, frame);
                if let Some(holds) = self.truth(condition) {
                    return self.evaluate(if holds { then } else { otherwise }, frame);
                }
                let [then, otherwise] =
                    [then, otherwise].map(|branch| self.region(|this| this.evaluate(branch, frame)));
                self.graph.add(Op::If, &[condition, then, otherwise])
            }
            (op @ Op::Choice(_), &[first, second, ..]) => self.choice(op, [first, second], frame),
            (op, children) => {
                let children: Vec<Id> = children.iter().map(|&child| self.evaluate(child, frame)).collect();
                self.graph.add(op, &children)
            }
        }
    }

    /// Computes the values that a function is built from, so that their guards are not lost inside it.
    fn evaluate_function(&mut self, id: Id, frame: &mut Frame) -> Id {
        let node = self.graph.node(id);
        let is_built =
            matches!(node.op, Op::Mod1(_) | Op::Mod2(_) | Op::Atop | Op::Fork | Op::Applied | Op::Dynamic);
        if !is_built || !frame.substitution.touches(self.graph, id) {
            return self.evaluate(id, frame);
        }
        if let Some(&(value, serial)) = frame.values.get(&id)
            && serial == self.current().serial
        {
            return value;
        }
        let node = self.graph.node(id).clone();
        let parts: Vec<Id> =
            node.children.iter().map(|&part| with_stack(|| self.evaluate_function(part, frame))).collect();
        let mut next = parts.into_iter();
        let function = self.graph.rebuild(id, |_, part| next.next().unwrap_or(part));
        frame.values.insert(id, (function, self.current().serial));
        function
    }

    fn apply(&mut self, f: Placed, w: Option<Placed>, x: Id) -> Id {
        if !self.graph.spend() {
            return x;
        }
        with_stack(|| self.apply_unchecked(f, w, x))
    }

    /// Applies a tine or an operand, and keeps its place for a refusal to underline.
    fn apply_placed(&mut self, f: Placed, w: Option<Placed>, x: Id) -> Placed {
        (self.apply(f, w, x), f.1)
    }

    fn apply_unchecked(&mut self, (f, span): Placed, w: Option<Placed>, x: Id) -> Id {
        let node = self.graph.node(f).clone();
        let places = self.graph.places.get(&f).copied().unwrap_or_default();
        let part =
            |index: usize| (node.children[index], if places[index].is_none() { span } else { places[index] });
        let (left, right) = (w.map(|w| w.0), (x, Span::NONE));
        match node.op {
            Op::Prim(Prim::Right) => x,
            Op::Prim(Prim::Left) => left.unwrap_or(x),
            Op::Prim(Prim::Assert) => {
                let message = left.filter(|&w| matches!(self.graph.op(w), Op::Text(_)));
                let message = message.unwrap_or_else(|| self.graph.text(""));
                self.require(Guard { condition: x, message });
                x
            }
            Op::Mod1(Mod1::Constant) => node.children[0],
            // `×˜x` stays whole: it mentions `x` once, which decides the root that its inverse takes.
            Op::Mod1(Mod1::Swap)
                if w.is_some()
                    || !matches!(self.graph.op(node.children[0]), Op::Prim(p) if is_arithmetic(*p)) =>
            {
                self.apply_swapped(part(0), w, x)
            }
            Op::Atop | Op::Mod2(Mod2::Atop) => {
                let inner = self.apply(part(1), w, x);
                self.apply(part(0), None, inner)
            }
            Op::Fork => {
                let right = self.apply_placed(part(2), w, x);
                let left = self.apply_placed(part(0), w, x);
                self.apply(part(1), Some(left), right.0)
            }
            Op::Mod2(Mod2::Over) => {
                let x = self.apply(part(1), None, x);
                let w = left.map(|w| (self.apply(part(1), None, w), Span::NONE));
                self.apply(part(0), w, x)
            }
            Op::Mod2(Mod2::Before) => {
                let w = self.apply_placed(part(0), None, left.unwrap_or(x));
                self.apply(part(1), Some(w), x)
            }
            Op::Mod2(Mod2::After) => {
                let inner = self.apply(part(1), None, x);
                self.apply(part(0), Some(w.unwrap_or(right)), inner)
            }
            Op::Mod2(Mod2::Valences) => self.apply(part(usize::from(w.is_some())), w, x),
            Op::Lambda(level) => self.run(node.children[0], Substitution::of_arguments(level, left, x)),
            Op::Body => self.run(node.children[0], Substitution::of_unknown(x)),
            Op::Mod2(Mod2::Choose) => self.choose((f, span), w, x),
            Op::Mod2(modifier @ (Mod2::Repeat | Mod2::Rank | Mod2::Depth)) => {
                let amount = self.apply(part(1), w, x);
                match (modifier, self.graph.literal(amount)) {
                    (Mod2::Repeat, Some(0.0)) => x,
                    (Mod2::Repeat, Some(1.0)) => self.apply(part(0), w, x),
                    _ => {
                        let operand = self.operand(node.children[0], w.is_some());
                        let amount = self.graph.add(Op::Mod1(Mod1::Constant), &[amount]);
                        let f = self.graph.add(node.op.clone(), &[operand, amount]);
                        self.graph.places.entry(f).or_insert(places);
                        self.emit((f, span), w, x)
                    }
                }
            }
            _ if !node.op.is_function() => f,
            _ => self.apply_whole((f, span), w, x),
        }
    }

    fn apply_swapped(&mut self, f: Placed, w: Option<Placed>, x: Id) -> Id {
        self.apply(f, Some((x, Span::NONE)), w.map_or(x, |w| w.0))
    }

    /// `F◶list`, which is just one of the list if the index is a constant.
    fn choose(&mut self, (f, span): Placed, w: Option<Placed>, x: Id) -> Id {
        let (selector, list) = (self.graph.child(f, 0), self.graph.child(f, 1));
        let index = self.apply((selector, span), w, x);
        if let Some(chosen) = self.item_at(list, index) {
            return self.apply((chosen, span), w, x);
        }
        let selector = self.graph.add(Op::Mod1(Mod1::Constant), &[index]);
        let list = match self.graph.op(list) {
            Op::List => {
                let items = self.graph.node(list).children.clone();
                let items: Vec<Id> = items.iter().map(|&item| self.operand(item, w.is_some())).collect();
                self.graph.add(Op::List, &items)
            }
            _ => list,
        };
        let f = self.graph.add(Op::Mod2(Mod2::Choose), &[selector, list]);
        self.emit((f, span), w, x)
    }

    /// A call that stays a call.
    fn apply_whole(&mut self, (f, span): Placed, w: Option<Placed>, x: Id) -> Id {
        if let Some(result) = self.on_lists(f, w.map(|w| w.0), x) {
            return result;
        }
        if self.mode == Mode::Open {
            return self.emit((f, span), w, x);
        }
        let mut node = self.graph.node(f).clone();
        for (index, dyadic) in super::valence::operands(&node, w.is_some()) {
            node.children[index] = self.operand(node.children[index], dyadic);
        }
        // A tacit selection stays as it is, for Undo to look into if the result changes its shape.
        if node.op == Op::Through && self.has_lambda(node.children[1]) {
            node.children[1] = self.operand(node.children[1], false);
        }
        // A scalar function reaches every element by itself.
        if let Op::Mod1(modifier @ (Mod1::Each | Mod1::Table | Mod1::Cells)) = node.op
            && (w.is_none() || modifier == Mod1::Each)
            && self.is_known_array(x, modifier == Mod1::Cells)
            && self.is_uniform_function(node.children[0], w.is_some())
        {
            return self.apply((node.children[0], span), w, x);
        }
        let f = self.graph.push(node);
        self.emit((f, span), w, x)
    }

    fn has_lambda(&self, function: Id) -> bool {
        let parts = self.graph.subterms(function, |id| self.graph.op(id).is_function());
        parts.into_iter().any(|id| matches!(self.graph.op(id), Op::Lambda(_) | Op::Body))
    }

    /// An operand written out for the one valence in which it is called.
    fn operand(&mut self, f: Id, dyadic: bool) -> Id {
        if self.mode == Mode::Open
            || self.graph.node(f).children.is_empty()
            || !self.graph.op(f).is_function()
        {
            return f;
        }
        if let Some(&known) = self.operands.get(&(f, dyadic)) {
            return known;
        }
        let level = self.graph.summary(f).next_level();
        let (w, x) = (dyadic.then(|| self.graph.arg(level, Side::Left)), self.graph.arg(level, Side::Right));
        // What is known outside is about other arguments, which may have the same level.
        let outside = std::mem::take(&mut self.regions);
        let body = self.region(|this| this.apply((f, Span::NONE), w.map(|w| (w, Span::NONE)), x));
        self.regions = outside;
        let result = match self
            .graph
            .node(body)
            .as_call()
            .filter(|call| !self.graph.summary(call.f).mentions_level(level))
        {
            Some(call) if (call.w, call.x) == (w, x) => call.f,
            Some(call) if dyadic && (call.w, Some(call.x)) == (Some(x), w) => {
                self.graph.add(Op::Mod1(Mod1::Swap), &[call.f])
            }
            _ if body == x => self.graph.leaf(Op::Prim(Prim::Right)),
            _ => self.graph.add(Op::Lambda(level), &[body]),
        };
        self.operands.insert((f, dyadic), result);
        result
    }

    fn emit(&mut self, (f, span): Placed, w: Option<Placed>, x: Id) -> Id {
        let call = self.graph.call(f, w.map(|w| w.0), x);
        if self.mode == Mode::Open && !span.is_none() {
            self.graph.places.entry(call).or_insert([span, w.map_or(Span::NONE, |w| w.1), Span::NONE]);
        }
        call
    }

    fn truth(&mut self, condition: Id) -> Option<bool> {
        [(Property::One, true), (Property::Zero, false)]
            .into_iter()
            .find(|&(property, _)| self.graph.is(condition, property))
            .map(|(_, holds)| holds)
    }
}

fn is_arithmetic(prim: Prim) -> bool {
    super::scalar::is_scalar(prim, true)
}
