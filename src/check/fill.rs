//! A rule's terms as source text, with something in place of each variable.

use egg::Id;

use super::pools::{self, entries};
use super::samples::shuffled;
use crate::array::display;
use crate::limits::with_stack;
use crate::print::phrase::{Class, Phrase, quoted};
use crate::rules::fact::Fact;
use crate::rules::rule::{Form, Head, Test, VariableKind};
use crate::rules::set::RuleSet;
use crate::rules::term::{Call, Op};
use crate::syntax::glyph::Mod2;
use crate::syntax::parse::parse_expression;
use crate::syntax::tree::{ExprKind, Role};

/// What stands for each variable of a form. Those that conditions bind have nothing.
pub(super) struct Filling<'a> {
    form: &'a Form,
    rules: &'a RuleSet,
    values: Vec<Option<Phrase>>,
}

/// At most `most` fillings of the left side, in which each candidate for a variable has an even share.
pub(super) fn fillings<'a>(
    form: &'a Form,
    rules: &'a RuleSet,
    most: usize,
    random: &mut fastrand::Rng,
) -> Vec<Filling<'a>> {
    let held = form.terms.reachable([form.function].into_iter().chain(form.left_argument));
    let is_on_left = |variable: u32| {
        form.terms.nodes().iter().zip(&held).any(|(node, &held)| held && node.op == Op::Var(variable))
    };
    let candidates: Vec<Vec<Phrase>> = (0..form.variables.len() as u32)
        .map(|variable| if is_on_left(variable) { candidates(form, variable) } else { Vec::new() })
        .collect();
    let count = candidates.iter().fold(1usize, |count, each| count.saturating_mul(each.len().max(1)));
    let mut stride = 1;
    let mut column = |each: &Vec<Phrase>| -> Vec<Option<Phrase>> {
        if count <= most {
            let step = std::mem::replace(&mut stride, 0);
            stride = step * each.len().max(1);
            return (0..count).map(|row| each.get(row / step % each.len().max(1)).cloned()).collect();
        }
        let rounds = (0..most).flat_map(|_| shuffled(random, each.clone())).map(Some);
        rounds.chain(std::iter::repeat(None)).take(most).collect()
    };
    let columns: Vec<_> = candidates.iter().map(&mut column).collect();
    let row = |row: usize| Filling {
        form,
        rules,
        values: columns.iter().map(|column| column[row].clone()).collect(),
    };
    (0..count.min(most)).map(row).collect()
}

/// Source text with the parentheses that its outermost part asks for.
pub(super) fn phrase(text: &str) -> Phrase {
    let class =
        parse_expression(text, 1).map_or(Class::Expression, |expr| match expr.kind {
            _ if text.starts_with('(')
                && expr.children().iter().all(|child| child.span.end < expr.span.end) =>
            {
                if expr.role == Role::Function { Class::Function } else { Class::Atom }
            }
            ExprKind::Call { .. } => Class::Expression,
            ExprKind::List(_) if !text.starts_with('⟨') => Class::Strand,
            ExprKind::Apply1 { .. } | ExprKind::Apply2 { .. } => Class::Derived,
            ExprKind::Atop { .. } | ExprKind::Fork { .. } => Class::Train,
            _ if expr.role == Role::Function => Class::Function,
            _ => Class::Atom,
        });
    Phrase::new(text, class)
}

fn candidates(form: &Form, variable: u32) -> Vec<Phrase> {
    let pool = pool(form, variable);
    let mut texts: Vec<String> = entries(pool).map(String::from).collect();
    // A condition such as k=17 holds only for a number that the rule itself names.
    if [pools::CONSTANTS, pools::NUMBERS, pools::COUNTS, pools::LEFTS].contains(&pool) {
        let tests = form.conditions.iter().filter_map(|condition| match condition.test {
            Test::Expression(id) => Some(id),
            Test::Fact { .. } => None,
        });
        for number in numbers_in(form, tests).filter(|number| number.abs() <= 100.0).map(display::number) {
            texts.extend(Some(number).filter(|number| !texts.contains(number)));
        }
    }
    texts.iter().map(|text| phrase(text)).collect()
}

pub(super) fn numbers_in(form: &Form, roots: impl IntoIterator<Item = Id>) -> impl Iterator<Item = f64> {
    let held = form.terms.reachable(roots);
    form.terms.nodes().iter().zip(held).filter_map(|(node, held)| node.as_number().filter(|_| held))
}

/// Chooses by the variable's kind, by where it stands, and by what the conditions ask of it.
fn pool(form: &Form, variable: u32) -> &'static str {
    let terms = &form.terms;
    let is_it = |id: Id| terms[id].op == Op::Var(variable);
    let is_alone = |id: Id| is_it(id) || (terms[id].op == Op::Body && is_it(terms[id].children[0]));
    let asks = |facts: &[Fact]| {
        form.conditions.iter().any(|condition| match &condition.test {
            Test::Fact { fact, given, .. } => {
                !condition.negated && facts.contains(fact) && is_alone(given[0])
            }
            Test::Expression(_) => false,
        })
    };
    let held = terms.reachable([form.function]);
    let stands = |ops: &[Op], position: usize| {
        let mut nodes =
            terms.nodes().iter().zip(&held).filter(|(node, held)| **held && ops.contains(&node.op));
        nodes.any(|(node, _)| is_it(node.children[position]))
    };
    let is_amount = stands(&[Mod2::Repeat, Mod2::Rank, Mod2::Depth].map(Op::Mod2), 1);
    let is_tracked = super::under::is_track(&form.head);
    match form.variables[variable as usize].kind {
        _ if stands(&[Op::Guard], 1) => pools::MESSAGES,
        VariableKind::Function if asks(&[Fact::ShapeOnly]) => pools::MEASURES,
        VariableKind::Function if is_tracked || asks(&[Fact::Structural]) => pools::SELECTIONS,
        VariableKind::Function if stands(&[Op::Mod2(Mod2::Under)], 1) => pools::VIEWS,
        VariableKind::Function if form.head == Head::Under => pools::CHANGES,
        VariableKind::Function if is_amount => pools::COUNTS,
        VariableKind::Function if is_folded(form, variable) => pools::COMBINERS,
        VariableKind::Function => pools::FUNCTIONS,
        kind if kind.may_hold_unknown() => match () {
            _ if stands(&[Op::Guard, Op::If], 0) => pools::PREDICATES,
            _ if is_tracked && asks(&[Fact::ShapeOnly]) => pools::COUNTS,
            _ if is_tracked => pools::PARTS,
            _ if terms[form.function].children.iter().any(|&id| is_alone(id)) => pools::FORMULAS,
            _ => pools::EXPRESSIONS,
        },
        _ if asks(&[Fact::Character]) => pools::CHARACTERS,
        _ if is_amount => pools::COUNTS,
        _ if asks(&[Fact::Odd, Fact::Even, Fact::Positive, Fact::Negative]) => pools::NUMBERS,
        _ if form.left_argument.is_some_and(is_it) || is_tracked => pools::LEFTS,
        _ => pools::CONSTANTS,
    }
}

fn is_folded(form: &Form, variable: u32) -> bool {
    let folds = |op: &Op| matches!(Head::of(op), Some(Head::Fold | Head::Insert));
    let nodes = form.terms.nodes().iter().zip(form.terms.reachable([form.function]));
    let mut operands =
        nodes.filter(|(node, held)| *held && folds(&node.op)).map(|(node, _)| node.children[0]);
    operands.any(|operand| form.terms.any(operand, |op| *op == Op::Var(variable)))
}

impl Filling<'_> {
    /// `None` for a term that no program can spell.
    pub(super) fn source(&self, id: Id) -> Option<Phrase> {
        with_stack(|| self.spelled(id))
    }

    /// The function whose body is this expression in the unknown.
    fn block(&self, expression: Id) -> Option<Phrase> {
        let body = self.statements(expression)?;
        let lacks_argument = body.split(" ; ").any(|case| !case.contains('𝕩'));
        let header = if lacks_argument && !body.contains(" ; ") { "𝕊: " } else { "" };
        Some(Phrase::function(format!("{{{header}{body}}}")))
    }

    fn statements(&self, id: Id) -> Option<String> {
        let node = &self.form.terms[id];
        let rest = |id| with_stack(|| self.statements(id));
        Some(match (&node.op, &node.children[..]) {
            (Op::Guard, &[test, message, value]) => {
                let message = self.source(message).filter(|message| message.text != "\"\"");
                let assertion = Phrase::call(message, Phrase::function("!"), self.source(test)?);
                format!("{} ⋄ {}", assertion.text, rest(value)?)
            }
            (Op::If, &[test, then, otherwise]) => {
                format!("{} ? {} ; {}", self.source(test)?.text, rest(then)?, rest(otherwise)?)
            }
            _ => self.source(id)?.text,
        })
    }

    fn spelled(&self, id: Id) -> Option<Phrase> {
        let node = &self.form.terms[id];
        if let Some(Call { f, w, x }) = node.as_call() {
            let w = if let Some(w) = w { Some(self.source(w)?) } else { None };
            return Some(Phrase::call(w, self.source(f)?, self.source(x)?));
        }
        let part = |index: usize| self.source(node.children[index]);
        let parts = || (0..node.children.len()).map(part).collect::<Option<Vec<_>>>();
        Some(match &node.op {
            Op::Var(variable) => self.values[*variable as usize].clone()?,
            Op::Number(bits) => Phrase::atom(display::number(f64::from_bits(*bits))),
            Op::Char(0) => Phrase::atom("@"),
            Op::Char(code) => Phrase::atom(format!("'{}'", char::from_u32(*code)?)),
            Op::Text(text) => Phrase::atom(quoted(text)),
            Op::Prim(prim) => Phrase::function(prim.glyph()),
            Op::Bare1(modifier) => Phrase::new(modifier.glyph(), Class::Modifier),
            Op::Bare2(modifier) => Phrase::new(modifier.glyph(), Class::Modifier),
            Op::System(path) => {
                let (space, name) = path.split_at(path.rfind('.').map_or(0, |dot| dot + 1));
                Phrase::function(format!("•{space}{}{}", name.get(..1)?.to_ascii_uppercase(), name.get(1..)?))
            }
            Op::Defined(id) => {
                phrase(self.rules.definitions(id.file as usize)[id.index as usize].name.spelling.as_str())
            }
            Op::Unknown => Phrase::atom("𝕩"),
            Op::Mod1(modifier) => part(0)?.modified(&modifier.glyph().to_string()),
            Op::Mod2(modifier) => part(0)?.combined(&modifier.glyph().to_string(), part(1)?),
            Op::Atop | Op::Fork => Phrase::train(parts()?),
            Op::List => Phrase::list(parts()?),
            Op::Body => self.block(node.children[0])?,
            Op::Dynamic => part(0)?.into_function(),
            _ => return None,
        })
    }
}
