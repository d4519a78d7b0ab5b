//! The functions that a rule is tried on: its left side filled in, and its examples.

use super::fill::{fillings, numbers_in, phrase};
use super::samples::shuffled;
use super::trial::Tester;
use super::under::is_track;
use crate::array::{Array, Result, Value, display};
use crate::eval::inferred::State;
use crate::print::phrase::Phrase;
use crate::rules::rule::{Example, Form, Head, Tier};
use crate::rules::term::Op;
use crate::syntax::token::{TokenKind, tokenise};

/// Fillings of one form. Built-in rules are many and have been checked before; a user's are neither.
const FILLINGS: usize = 26;
const USER_FILLINGS: usize = 700;
/// Most fillings of an extended rule miss its conditions, each at the cost of a whole refusal.
const FILLINGS_BESIDE_EXAMPLES: usize = 6;

/// The common arguments that a case gets if it is one of many for a built-in rule.
const DRAWN_ARGUMENTS: usize = 14;

/// Copies of an example with other numbers in them.
const VARIANTS: usize = 3;

/// The longest list that is made because a rule names its length.
const LONGEST_LIST: f64 = 10_000.0;

pub(super) struct Case {
    pub(super) text: Phrase,
    /// What is undone, or the whole of `F⌾G`, `F´` or `F˝`.
    pub(super) function: Value,
    pub(super) left: Left,
    pub(super) arguments: Vec<Value>,
    /// The arguments of the example, if this is one as it was written.
    pub(super) stated: Option<(Option<Value>, Value)>,
}

impl Case {
    pub(super) fn is_stated(&self, w: Option<&Value>, x: &Value) -> bool {
        self.stated.as_ref().is_some_and(|(left, right)| (left.as_ref(), right) == (w, x))
    }
}

#[derive(Clone)]
pub(super) enum Left {
    Absent,
    /// The common left arguments, after these.
    Any(Vec<Value>),
    /// The rule is about this one.
    Fixed(Value),
}

impl Tester<'_> {
    pub(super) fn cases_of_form(&mut self, form: &Form) -> Result<Vec<Case>> {
        // A helper goal is tried by its examples, which alone tell what it is for, and an equation on values.
        if matches!(form.head, Head::Named(_) | Head::Law | Head::Recovery) && !is_track(&form.head) {
            return Ok(Vec::new());
        }
        let arguments = fitting_arguments(form);
        let mut cases = Vec::new();
        let rules = State::rules(self.interpreter);
        let most = match self.rule.tier {
            Tier::User => USER_FILLINGS,
            Tier::Extended if !self.rule.examples.is_empty() => FILLINGS_BESIDE_EXAMPLES,
            _ => FILLINGS,
        };
        let fillings = fillings(form, &rules, most, &mut self.random);
        let is_one_of_many = fillings.len() >= most.min(13);
        for filling in fillings {
            let operand = || filling.source(form.terms[form.function].children[0]);
            let fixed = form.left_argument.filter(|&w| !matches!(form.terms[w].op, Op::Arg(..)));
            let mut add = |this: &mut Self, text: Option<Phrase>, left: Left| -> Result<()> {
                cases.extend(this.case(text, left, &arguments, is_one_of_many)?);
                Ok(())
            };
            let left = match fixed.map(|w| filling.source(w)) {
                Some(text) => match self.value(text.as_ref())? {
                    Some(value) => Left::Fixed(value),
                    None => continue,
                },
                None if form.dyadic => Left::Any(Vec::new()),
                None => Left::Absent,
            };
            match &form.head {
                Head::Undo => add(self, operand(), left)?,
                Head::Under | Head::Fold | Head::Insert => add(self, filling.source(form.function), left)?,
                _ => {
                    for selection in self.selections(operand(), &left, form.variables.is_empty())? {
                        add(self, Some(Phrase::function("-").combined("⌾", selection)), Left::Absent)?;
                    }
                }
            }
        }
        Ok(cases)
    }

    /// Monadic selections that ask for `S _track` with the rule's left argument.
    fn selections(&mut self, s: Option<Phrase>, left: &Left, takes_all: bool) -> Result<Vec<Phrase>> {
        let Some(s) = s else { return Ok(Vec::new()) };
        let lefts = match left {
            Left::Absent => return Ok(vec![s]),
            Left::Fixed(w) => vec![w.clone()],
            Left::Any(_) if takes_all => self.samples.lefts.clone(),
            // The first few are counts, which most selections take.
            Left::Any(_) => vec![self.samples.lefts[self.random.usize(..4)].clone()],
        };
        lefts.iter().map(|w| Ok(self.phrase(w).combined("⊸", s.clone()))).collect()
    }

    /// The example itself, and then copies of it with other numbers in its function.
    pub(super) fn cases_of_example(&mut self, example: &Example) -> Result<Vec<Case>> {
        let call = format!("{} {} {}", example.w.as_deref().unwrap_or_default(), example.f, example.x);
        if let Err(error) = self.evaluate(&call) {
            self.obstacle = Some(format!("its example {} fails: {}", call.trim(), error.message));
        }
        let left = match &example.w {
            Some(w) => Left::Any(self.varied_values(w)?),
            None => Left::Absent,
        };
        let arguments = self.varied_values(&example.x)?;
        let mut cases = Vec::new();
        // An undo header is right only for the numbers that it was written with.
        let has_header = example.f.contains('⁼') && example.f.contains(':');
        let texts = if has_header { vec![example.f.clone()] } else { self.varied(&example.f) };
        for (index, text) in texts.iter().enumerate() {
            cases.extend(self.case(Some(phrase(text)), left.clone(), &arguments, index > 0)?);
        }
        if let (Some(case), Some(x)) = (cases.first_mut(), arguments.first()) {
            let w = if let Left::Any(own) = &left { own.first().cloned() } else { None };
            case.stated = Some((w, x.clone()));
        }
        Ok(cases)
    }

    fn case(
        &mut self,
        text: Option<Phrase>,
        left: Left,
        own: &[Value],
        is_one_of_many: bool,
    ) -> Result<Option<Case>> {
        let common = &self.samples.arguments;
        let mut drawn: Vec<usize> = (0..common.len()).collect();
        if is_one_of_many && self.rule.tier != Tier::User {
            drawn = shuffled(&mut self.random, drawn);
            drawn.truncate(DRAWN_ARGUMENTS);
            drawn.sort_unstable();
        }
        let arguments = drawn.iter().map(|&index| &common[index]).chain(own).cloned().collect();
        let function = self.value(text.as_ref())?;
        Ok(text.zip(function).map(|(text, function)| Case { text, function, left, arguments, stated: None }))
    }

    fn varied_values(&mut self, text: &str) -> Result<Vec<Value>> {
        let texts = self.varied(text);
        texts.iter().filter_map(|text| self.value(Some(&Phrase::atom(text))).transpose()).collect()
    }

    fn varied(&mut self, text: &str) -> Vec<String> {
        let tokens = tokenise(text, 0).unwrap_or_default();
        let mut variants = vec![text.to_owned()];
        for _ in 0..VARIANTS {
            let mut variant = text.to_owned();
            for token in tokens.iter().rev() {
                if let TokenKind::Number(number) = token.kind
                    && self.random.usize(..3) > 0
                {
                    let step = 1.0 + self.random.usize(..3) as f64;
                    let other = if number.fract() == 0.0 {
                        number + step.copysign(number)
                    } else {
                        number / 2.0 * step
                    };
                    variant.replace_range(
                        token.span.start as usize..token.span.end as usize,
                        &display::number(other),
                    );
                }
            }
            variants.extend(Some(variant).filter(|variant| !variants.contains(variant)));
        }
        variants
    }
}

/// Arguments that suit the constants on a left side: `12⊸↓` shows nothing on a short list.
fn fitting_arguments(form: &Form) -> Vec<Value> {
    let roots = || [form.function].into_iter().chain(form.left_argument);
    let lengths = numbers_in(form, roots())
        .map(f64::abs)
        .filter(|&n| n.fract() == 0.0 && (3.0..=LONGEST_LIST).contains(&n));
    let lengths = lengths.take(8).flat_map(|n| [n as usize, 2 * n as usize]);
    let lists = lengths.map(|length| Array::list((0..length).map(|index| (index * 7 % 11).into())).into());
    let nodes = form.terms.nodes().iter().zip(form.terms.reachable(roots()));
    let texts = nodes.filter_map(|(node, held)| match &node.op {
        Op::Text(text) if held && !text.is_empty() => Some(text.chars().rev().collect::<String>().into()),
        _ => None,
    });
    lists.chain(texts).collect()
}
