//! Turns syntax trees into terms. Rules and users' blocks take the same way.

mod block;
mod loops;
mod recursion;
mod scope;

use std::rc::Rc;

use egg::Id;

pub(crate) use self::block::MISSING_LEFT;
pub(crate) use self::scope::{Meaning, ScopeId, system_key};
use self::{block::Closure, block::Preliminary, recursion::Active, scope::Scope};
use super::term::{Call, Level, NO_PREIMAGE, Node, Op, Preference, Terms};
use crate::limits::{BLOCK_TERMS, with_stack};
use crate::syntax::glyph::{Mod1, Mod2, Prim};
use crate::syntax::span::Span;
use crate::syntax::tree::{Block, Expr, ExprKind, Name, Role};

/// Why a tree has no term.
#[derive(Clone, Debug)]
pub(crate) struct Untranslatable {
    pub(crate) problem: Problem,
    pub(crate) span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Problem {
    Unbound(String),
    /// `𝕨` is needed as a value in a monadic call.
    MissingLeft,
    /// The block has come back to this call of itself. Its first call hears of that, and starts again.
    Recursion {
        closure: usize,
        dyadic: bool,
    },
    /// Completes "it …", as in "it calls itself".
    Unsupported(&'static str),
}

type Translation<T> = Result<T, Untranslatable>;

fn unsupported<T>(what: &'static str, span: Span) -> Translation<T> {
    Err(Untranslatable { problem: Problem::Unsupported(what), span })
}

/// What differs when the text is a rule.
pub(crate) trait Dialect {
    /// The meaning of a name that no scope holds.
    fn free_name(&mut self, _terms: &mut Terms, _name: &Name) -> Option<Meaning> {
        None
    }

    /// The meaning of a system name with its fields, as normalised names joined by dots.
    fn system(&mut self, _terms: &mut Terms, _path: &str, _span: Span) -> Option<Meaning> {
        None
    }

    /// Whether these braces hold an expression in the unknown, and not a block.
    fn is_body(&self, _block: &Block) -> bool {
        false
    }

    /// The meaning of a block that is not to be looked into.
    fn known_block(&self, _terms: &mut Terms, _block: &Block) -> Option<Meaning> {
        None
    }

    /// What to read in place of an operand of Undo.
    fn undone(&self, _operand: &Expr) -> Option<Rc<Expr>> {
        None
    }
}

pub(crate) struct Translator<D> {
    pub(crate) terms: Terms,
    pub(crate) dialect: D,
    scopes: Vec<Scope>,
    closures: Vec<Closure>,
    /// What the body being translated does before it gives its result.
    steps: Vec<Preliminary>,
    /// The blocks being translated, to notice recursion.
    active: Vec<Active>,
    /// These fail only if the variables that their loops change do.
    loop_results: Vec<Id>,
    /// The level that the next lambda takes.
    level: Level,
    /// Scopes below this belong outside the innermost lambda.
    lambda_scopes: usize,
    work: usize,
}

impl<D: Dialect> Translator<D> {
    /// `level` is the first that no argument outside the text uses.
    pub(crate) fn new(dialect: D, level: Level) -> Self {
        Translator {
            terms: Terms::default(),
            dialect,
            scopes: Vec::new(),
            closures: Vec::new(),
            steps: Vec::new(),
            active: Vec::new(),
            loop_results: Vec::new(),
            level,
            lambda_scopes: 0,
            work: 0,
        }
    }

    pub(crate) fn term(&mut self, expr: &Expr, scope: ScopeId) -> Translation<Id> {
        let meaning = self.meaning(expr, scope)?;
        self.term_of(meaning, expr.span)
    }

    pub(crate) fn term_of(&mut self, meaning: Meaning, span: Span) -> Translation<Id> {
        match meaning {
            Meaning::Term(id) => Ok(id),
            Meaning::Block(closure) => self.lambda(closure, span),
            Meaning::Nothing => Err(Untranslatable { problem: Problem::MissingLeft, span }),
            Meaning::Namespace(_) => unsupported("uses a namespace as a value", span),
            Meaning::Form(_) => unsupported("uses a word of the rule language without its arguments", span),
        }
    }

    pub(crate) fn meaning(&mut self, expr: &Expr, scope: ScopeId) -> Translation<Meaning> {
        self.work += 1;
        if self.work > BLOCK_TERMS {
            return unsupported("is too large to turn into a term", expr.span);
        }
        with_stack(|| self.meaning_unchecked(expr, scope))
    }

    fn meaning_unchecked(&mut self, expr: &Expr, scope: ScopeId) -> Translation<Meaning> {
        let op = match &expr.kind {
            ExprKind::Number(number) => Op::number(*number),
            ExprKind::Char(character) => Op::Char(u32::from(*character)),
            ExprKind::Text(text) => Op::Text(text.as_str().into()),
            ExprKind::Prim(prim) => Op::Prim(*prim),
            ExprKind::Mod1(modifier) => Op::Bare1(*modifier),
            ExprKind::Mod2(modifier) => Op::Bare2(*modifier),
            ExprKind::Nothing => return Ok(Meaning::Nothing),
            ExprKind::Name(name) => return self.read(name, scope),
            ExprKind::Special(special) => return self.read_special(*special, scope, expr.span),
            ExprKind::System(_) | ExprKind::Field { .. } => return self.read_path(expr, scope),
            ExprKind::List(items) => return self.list(items, scope).map(Meaning::Term),
            ExprKind::Array(items) => {
                let cells = self.list(items, scope)?;
                return Ok(Meaning::Term(self.terms.call(Prim::Greater, None, cells)));
            }
            ExprKind::Block(block) => return self.block(Rc::clone(block), scope),
            ExprKind::Call { w, f, x } => {
                let x_meaning = self.meaning(x, scope)?;
                return self.call(w.as_deref().map(Argument::Expr), f, Some((x_meaning, x.span)), scope);
            }
            ExprKind::Apply1 { f, modifier } => return self.modify(modifier, f, None, scope),
            ExprKind::Apply2 { f, modifier, g } => return self.modify(modifier, f, Some(g), scope),
            ExprKind::Atop { g, h } => return self.train(None, g, h, scope),
            ExprKind::Fork { f, g, h } => return self.train(Some(f), g, h, scope),
            ExprKind::Assign { target, arrow, value } => return self.assign(target, *arrow, value, scope),
            ExprKind::Modify { target, f, x } => return self.update(target, f, x.as_deref(), scope),
            ExprKind::Export(_) => return unsupported("makes a namespace", expr.span),
        };
        Ok(Meaning::Term(self.terms.leaf(op)))
    }

    fn list(&mut self, items: &[Expr], scope: ScopeId) -> Translation<Id> {
        let items = items.iter().map(|item| self.term(item, scope)).collect::<Translation<Vec<_>>>()?;
        Ok(self.terms.add(Op::List, &items))
    }

    fn call(
        &mut self,
        w: Option<Argument>,
        f: &Expr,
        x: Option<(Meaning, Span)>,
        scope: ScopeId,
    ) -> Translation<Meaning> {
        let looped = self.as_loop(f, scope)?;
        let function = if looped.is_some() { Meaning::Nothing } else { self.meaning(f, scope)? };
        let left = match w {
            Some(Argument::Expr(w)) => (self.meaning(w, scope)?, w.span),
            Some(Argument::Known(meaning, span)) => (meaning, span),
            None => (Meaning::Nothing, Span::NONE),
        };
        let Some((x, x_span)) = x.filter(|(x, _)| *x != Meaning::Nothing) else {
            return Ok(Meaning::Nothing);
        };
        if let Meaning::Block(closure) = function {
            return self.inline(closure, left.0, Some(x), f.span);
        }
        let x = self.term_of(x, x_span)?;
        if let Some(looped) = looped {
            return self.run_loop(&looped, (left.0, x), scope, f.span);
        }
        let w = if left.0 == Meaning::Nothing { None } else { Some(self.term_of(left.0, left.1)?) };
        if let (Meaning::Form(Form::Choice(preference)), Some(w)) = (function, w) {
            return Ok(Meaning::Term(self.terms.add(Op::Choice(preference), &[w, x])));
        }
        if let (Meaning::Form(Form::At), Some(f)) = (function, w) {
            return Ok(Meaning::Term(self.terms.push(Call { f, w: None, x }.node())));
        }
        if let (Meaning::Form(Form::Provided), Some(value)) = (function, w) {
            let (condition, message) =
                (self.terms.add(Op::All, &[x]), self.terms.leaf(Op::Text(NO_PREIMAGE.into())));
            return Ok(Meaning::Term(self.terms.add(Op::Guard, &[condition, message, value])));
        }
        let mut function = self.operand_of(function, f)?;
        if let (Op::Mod2(Mod2::Valences), None) = (&self.terms[function].op, w)
            && self.terms[self.terms[function].children[0]].op == Op::Applied
        {
            function = self.terms[function].children[0];
        }
        if let Some((f, start, steps)) = self.unrolled(Call { f: function, w, x }) {
            let turn = |x, step| self.terms.push(Call { f, w: Some(step), x }.node());
            return Ok(Meaning::Term(steps.into_iter().fold(start, turn)));
        }
        if self.terms[function].op == Op::Prim(Prim::Assert) {
            self.assert(x, w);
            return Ok(Meaning::Term(x));
        }
        let spans = if w.is_some() { [f.span, left.1, x_span] } else { [f.span, x_span, Span::NONE] };
        Ok(Meaning::Term(self.terms.add_placed(Call { f: function, w, x }.node(), &spans)))
    }

    /// The term for something that is called, or is a tine or an operand.
    fn operand_of(&mut self, meaning: Meaning, expr: &Expr) -> Translation<Id> {
        let id = self.term_of(meaning, expr.span)?;
        let op = &self.terms[id].op;
        let is_clear = op.is_function() || op.is_surely_data() || matches!(op, Op::Var(_));
        Ok(if is_clear || expr.role != Role::Function { id } else { self.terms.add(Op::Dynamic, &[id]) })
    }

    fn train(&mut self, f: Option<&Expr>, g: &Expr, h: &Expr, scope: ScopeId) -> Translation<Meaning> {
        let mut tines = Vec::new();
        let mut spans = Vec::new();
        for tine in [Some(h), Some(g), f].into_iter().flatten() {
            let meaning = self.meaning(tine, scope)?;
            if meaning == Meaning::Nothing && tines.len() == 2 {
                break;
            }
            tines.insert(0, self.operand_of(meaning, tine)?);
            spans.insert(0, tine.span);
        }
        let op = if tines.len() == 3 { Op::Fork } else { Op::Atop };
        Ok(Meaning::Term(self.terms.add_placed(Node::new(op, &tines), &spans)))
    }

    fn modify(
        &mut self,
        modifier: &Expr,
        f: &Expr,
        g: Option<&Expr>,
        scope: ScopeId,
    ) -> Translation<Meaning> {
        let right = g.map(|g| self.meaning(g, scope)).transpose()?;
        let meaning = self.meaning(modifier, scope)?;
        let left =
            match self.dialect.undone(f).filter(|_| matches!(modifier.kind, ExprKind::Mod1(Mod1::Undo))) {
                Some(definition) => {
                    let outermost = self.new_scope(None);
                    self.meaning(&definition, outermost)?
                }
                None => self.meaning(f, scope)?,
            };
        if let Meaning::Block(closure) = meaning {
            return self.give_operands(closure, left, right, modifier.span);
        }
        let mut operands = vec![self.operand_of(left, f)?];
        if let (Some(right), Some(g)) = (right, g) {
            operands.push(self.operand_of(right, g)?);
        }
        let op = match meaning {
            Meaning::Form(Form::Native) => Op::Native,
            Meaning::Form(Form::Goal(name)) => Op::Goal(name.as_str().into()),
            Meaning::Form(Form::Through) => {
                let Some(tracker) = operands.get(1).map(|&id| &self.terms[id]).filter(|node| is_goal(node))
                else {
                    return unsupported(
                        "gives _through_ a right operand that is not G _track",
                        modifier.span,
                    );
                };
                operands.insert(1, tracker.children[0]);
                Op::Through
            }
            _ => {
                let id = self.term_of(meaning, modifier.span)?;
                match (&self.terms[id].op, operands.len()) {
                    (Op::Bare1(modifier), 1) => Op::Mod1(*modifier),
                    (Op::Bare2(modifier), 2) => Op::Mod2(*modifier),
                    (Op::System(_), _) => return Ok(Meaning::Term(self.system_applied(id, &operands))),
                    (Op::Defined(_), _) => {
                        operands.insert(0, id);
                        Op::Applied
                    }
                    _ => {
                        return unsupported(
                            "applies a modifier that is only known when it runs",
                            modifier.span,
                        );
                    }
                }
            }
        };
        if op == Op::Mod1(Mod1::Constant) && self.terms[operands[0]].op == Op::Dynamic {
            operands[0] = self.terms[operands[0]].children[0];
        }
        let spans = [f.span, g.map_or(Span::NONE, |g| g.span)];
        Ok(Meaning::Term(self.terms.add_placed(Node::new(op, &operands), &spans)))
    }

    /// Joins the two valences of a block in one function.
    fn valences(&mut self, monadic: Id, dyadic: Id) -> Id {
        self.terms.add(Op::Mod2(Mod2::Valences), &[monadic, dyadic])
    }
}

fn is_goal(node: &Node) -> bool {
    matches!(node.op, Op::Goal(_))
}

enum Argument<'a> {
    Expr(&'a Expr),
    Known(Meaning, Span),
}

/// A word of the rule language that builds a node of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Choice(Preference),
    /// Calls braces that BQN would read as a value.
    At,
    /// Guards one candidate of a choice.
    Provided,
    Native,
    Through,
    Goal(symbol_table::GlobalSymbol),
}
