//! Reads a tracker as a lens, where it is made only of steps that the backend can undo directly.

use egg::Id;

use super::Operand;
use super::compile::Compiler;
use crate::array::lens::Lens;
use crate::array::{Result, Value};
use crate::rules::term::{Builtin, Call, Level, Op, Side};
use crate::syntax::glyph::{Mod1, Mod2, Prim};

/// A longer selection goes by places.
const MOST_STAGES: usize = 24;

/// Stages in the order in which they apply. Their constants are indices of captured values.
pub(super) struct Selector(Vec<Stage>);

enum Stage {
    Step(Prim, Option<usize>),
    Each(Selector),
    Cells(Selector),
    Rank(usize, Selector),
}

impl Selector {
    /// The left arguments, if every stage is a pick.
    #[inline]
    pub(super) fn picks<'a>(
        &'a self,
        captured: &'a [Value],
    ) -> Option<impl Iterator<Item = Option<&'a Value>>> {
        let index =
            |stage: &Stage| if let Stage::Step(_, w) = stage { w.map(|w| &captured[w]) } else { None };
        self.0
            .iter()
            .all(|stage| matches!(stage, Stage::Step(Prim::Pick, _)))
            .then(|| self.0.iter().map(index))
    }

    pub(super) fn lens(&self, captured: &[Value]) -> Option<Lens> {
        let inner = |selector: &Selector| selector.lens(captured).map(Box::new);
        let mut lenses = self.0.iter().map(|stage| {
            Some(match stage {
                Stage::Step(prim, w) => Lens::Step(*prim, w.map(|w| captured[w].clone())),
                Stage::Each(selector) => Lens::Each(inner(selector)?),
                Stage::Cells(selector) => Lens::Cells(1, inner(selector)?),
                Stage::Rank(rank, selector) => Lens::Rank(captured[*rank].as_integer()?, inner(selector)?),
            })
        });
        let first = lenses.next()??;
        lenses.try_fold(first, |inner, outer| Some(Lens::Compose(Box::new(outer?), Box::new(inner))))
    }
}

impl Compiler<'_> {
    pub(super) fn selector(&mut self, tracker: Id, captured: &mut Vec<Operand>) -> Result<Option<Selector>> {
        let mut constants = Vec::new();
        let Some(selector) = self.stages_of_function(tracker, 0, &mut constants) else { return Ok(None) };
        for constant in constants {
            captured.push(self.value(constant)?);
        }
        Ok(Some(selector))
    }

    /// `bound` has a bit for each level of the lambdas around, on which no constant may depend.
    fn stages_of_function(&self, f: Id, bound: u64, constants: &mut Vec<Id>) -> Option<Selector> {
        match self.terms[f].op {
            Op::Lambda(level) => self.stages(self.terms[f].children[0], level, bound | 1 << level, constants),
            _ => Some(Selector(vec![self.stage(f, None, bound, constants)?])),
        }
    }

    fn stages(&self, mut id: Id, level: Level, bound: u64, constants: &mut Vec<Id>) -> Option<Selector> {
        let mut stages = Vec::new();
        while self.terms[id].op != Op::Arg(level, Side::Right) {
            let Call { f, w, x } =
                self.terms[id].as_call().filter(|_| stages.len() + constants.len() < MOST_STAGES)?;
            if self.terms[f].op != Op::Builtin(Builtin::Open) {
                stages.push(self.stage(f, w, bound, constants)?);
            }
            id = x;
        }
        stages.reverse();
        Some(Selector(stages))
    }

    fn stage(&self, f: Id, w: Option<Id>, bound: u64, constants: &mut Vec<Id>) -> Option<Stage> {
        let mut constant = |id: Id| {
            constants.push(id);
            (self.levels[usize::from(id)] & bound == 0).then_some(constants.len() - 1)
        };
        let node = &self.terms[f];
        let rank = match (&node.op, w) {
            (&Op::Prim(prim), None) => return Some(Stage::Step(prim, None)),
            (&Op::Prim(prim), Some(w)) => return Some(Stage::Step(prim, Some(constant(w)?))),
            (Op::Mod2(Mod2::Rank), None) => Some(constant(node.children[1])?),
            (Op::Mod1(Mod1::Each | Mod1::Table | Mod1::Cells), None) => None,
            _ => return None,
        };
        let inner =
            crate::limits::with_stack(|| self.stages_of_function(node.children[0], bound, constants))?;
        Some(match rank {
            Some(rank) => Stage::Rank(rank, inner),
            None if node.op == Op::Mod1(Mod1::Cells) => Stage::Cells(inner),
            None => Stage::Each(inner),
        })
    }
}
