//! A block that calls itself becomes a function of its own, in which `Itself` stands for that call.

use egg::Id;

use super::{Dialect, Meaning, Problem, Translation, Translator, Untranslatable};
use crate::rules::term::{Call, Level, Op, Side};
use crate::syntax::span::Span;

/// A call of a block that is being translated. Each valence is a function apart.
#[derive(Clone, Copy)]
pub(super) struct Active {
    pub(super) closure: usize,
    dyadic: bool,
    /// That of its lambda, once it is known to call itself.
    level: Option<Level>,
}

impl<D: Dialect> Translator<D> {
    /// The result of running a block, on arguments if `x` is given. Its text is written out in place,
    /// unless that comes back to the same call.
    pub(super) fn inline(
        &mut self,
        closure: usize,
        w: Meaning,
        x: Option<Meaning>,
        span: Span,
    ) -> Translation<Meaning> {
        let dyadic = w != Meaning::Nothing;
        let call = Active { closure, dyadic, level: None };
        let again = Problem::Recursion { closure, dyadic };
        let f = match self.active.iter().find(|active| (active.closure, active.dyadic) == (closure, dyadic)) {
            Some(&Active { level: Some(level), .. }) => {
                let marker = self.terms.leaf(Op::Arg(level, Side::Right));
                self.terms.add(Op::Itself, &[marker])
            }
            Some(_) => return Err(Untranslatable { problem: again, span }),
            None => match self.written_out(call, w, x, span) {
                Err(failure) if failure.problem == again => self.recursive(call, span)?,
                result => return result,
            },
        };
        let w = dyadic.then(|| self.term_of(w, span)).transpose()?;
        let x = self.term_of(x.unwrap_or(Meaning::Nothing), span)?;
        Ok(Meaning::Term(self.terms.push(Call { f, w, x }.node())))
    }

    fn recursive(&mut self, call: Active, span: Span) -> Translation<Id> {
        let lambda = self.in_lambda(span, |this, level| {
            let [w, x] =
                [Side::Left, Side::Right].map(|side| Meaning::Term(this.terms.leaf(Op::Arg(level, side))));
            let w = if call.dyadic { w } else { Meaning::Nothing };
            let result = this.written_out(Active { level: Some(level), ..call }, w, Some(x), span)?;
            let body = this.term_of(result, span)?;
            Ok(this.terms.add(Op::Lambda(level), &[body]))
        })?;
        Ok(self.terms.add(Op::Recursive, &[lambda]))
    }
}
