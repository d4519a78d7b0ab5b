//! Reads a tracker as a lens, where it is made only of steps that the backend can undo directly.

use std::rc::Rc;

use egg::Id;
use rustc_hash::FxHashSet;

use super::compile::Planner;
use super::{Action, Operand};
use crate::array::under::lens::Lens;
use crate::array::{Result, Value};
use crate::rules::term::{Builtin, Call, Level, Levels, Op, Side};
use crate::syntax::glyph::{Mod1, Mod2, Prim};

/// A longer selection goes by places.
const MOST_STAGES: usize = 24;

pub(super) struct Selector {
    stages: Stages,
    /// Its constants are the first so many captured values.
    constant_count: usize,
    /// The left argument of each pick before the first other stage.
    leading_picks: Box<[Option<usize>]>,
}

/// In the order in which they apply. Their constants are indices of captured values.
struct Stages(Vec<Stage>);

enum Stage {
    Instruction(Prim, Option<usize>),
    /// A left argument must be an atom, to go unchanged to each call of the operand.
    Modified {
        modifier: Modifier,
        left: Option<usize>,
        operand: Stages,
    },
}

#[derive(Clone, Copy)]
enum Modifier {
    Each,
    Cells,
    Rank(usize),
    Repeat(usize),
}

/// One lens after another, unless there are none.
fn in_turn(mut lenses: impl Iterator<Item = Option<Lens>>) -> Option<Lens> {
    let first = lenses.next()??;
    lenses.try_fold(first, |inner, outer| Some(Lens::Compose(Box::new(outer?), Box::new(inner))))
}

impl Selector {
    fn new(stages: Stages, constant_count: usize) -> Selector {
        let pick =
            |stage: &Stage| if let &Stage::Instruction(Prim::Pick, w) = stage { Some(w) } else { None };
        Selector { leading_picks: stages.0.iter().map_while(pick).collect(), stages, constant_count }
    }

    #[inline]
    pub(super) fn constant_count(&self) -> usize {
        self.constant_count
    }

    /// The left arguments, if every stage is a pick.
    #[inline]
    pub(super) fn picks(&self) -> Option<&[Option<usize>]> {
        Some(self.leading_picks()).filter(|picks| picks.len() == self.stages.0.len())
    }

    #[inline]
    pub(super) fn leading_picks(&self) -> &[Option<usize>] {
        &self.leading_picks
    }

    pub(super) fn lens_after_picks<'a>(&self, captured: &dyn Fn(usize) -> &'a Value) -> Option<Lens> {
        lens_of(&self.stages.0[self.leading_picks.len()..], captured)
    }

    /// The primitive and its left argument, if there is nothing else.
    #[inline]
    pub(super) fn as_step(&self) -> Option<(Prim, Option<usize>)> {
        match self.stages.0[..] {
            [Stage::Instruction(prim, w)] if !matches!(prim, Prim::Left | Prim::Right) => Some((prim, w)),
            _ => None,
        }
    }

    pub(super) fn lens<'a>(&self, captured: &dyn Fn(usize) -> &'a Value) -> Option<Lens> {
        lens_of(&self.stages.0, captured)
    }
}

fn lens_of<'a>(stages: &[Stage], captured: &dyn Fn(usize) -> &'a Value) -> Option<Lens> {
    in_turn(stages.iter().map(|stage| match *stage {
        Stage::Instruction(prim, w) => Some(Lens::Step(prim, w.map(captured).cloned())),
        Stage::Modified { modifier, left, ref operand } => {
            left.map(captured).is_none_or(Value::is_atom).then_some(())?;
            let inner = lens_of(&operand.0, captured)?;
            match modifier {
                Modifier::Each => Some(Lens::Each(inner.into())),
                Modifier::Cells => Some(Lens::Cells(1, inner.into())),
                Modifier::Rank(rank) => Some(Lens::Rank(captured(rank).as_integer()?, inner.into())),
                Modifier::Repeat(count) => {
                    // Nested repeats would multiply.
                    operand.0.iter().all(|stage| matches!(stage, Stage::Instruction(..))).then_some(())?;
                    let count = captured(count).as_usize().filter(|&count| count <= MOST_STAGES)?;
                    in_turn(std::iter::repeat_n(Some(inner), count))
                }
            }
        }
    }))
}

/// Where in the tracker a stage stands.
#[derive(Clone, Copy)]
struct Setting {
    /// The level of the tracker's own lambda.
    root: Option<Level>,
    /// The lambdas inside that one, on whose arguments no constant may depend.
    bound: Levels,
    /// The nearest lambda's level, and the constant that is its left argument.
    left: Option<(Level, usize)>,
}

impl Planner<'_> {
    /// `x` is the argument of the Under.
    pub(super) fn selector(
        &mut self,
        tracker: Id,
        x: &Operand,
        captured: &mut Vec<Operand>,
    ) -> Result<Option<Selector>> {
        let mut constants = Vec::new();
        let root = if let Op::Lambda(level) = self.terms[tracker].op { Some(level) } else { None };
        let setting = Setting { root, bound: 0, left: None };
        let stages = match root {
            Some(level) => self.stages(self.terms[tracker].children[0], level, setting, &mut constants),
            None => self.stage(tracker, None, setting, &mut constants).map(|stage| Stages(vec![stage])),
        };
        let Some(stages) = stages else { return Ok(None) };
        let selector = Selector::new(stages, constants.len());
        for constant in constants {
            captured.push(match root.filter(|&level| self.mentions(constant, level)) {
                Some(level) => self.of_argument(constant, level, x)?,
                None => self.value(constant)?,
            });
        }
        Ok(Some(selector))
    }

    /// Computes a term that looks at the value in the tracker's argument, which is `x`.
    fn of_argument(&mut self, id: Id, level: Level, x: &Operand) -> Result<Operand> {
        let (looks, mut captured) = (self.looks_at_argument(id, level).unwrap_or_default(), Vec::new());
        let code = self.inner(Some(level), &mut captured, |this| {
            looks.iter().for_each(|&look| this.provide(look, Operand::Register(0)));
            this.value(id)
        })?;
        let function = self.emit(Action::Closure { code: Rc::new(code), is_pure: true }, captured);
        Ok(self.emit(Action::Call { is_defined: false }, [x.clone(), function]))
    }

    /// The calls `Value 𝕩` within a term, unless it uses the arguments of this level in another way.
    fn looks_at_argument(&self, id: Id, level: Level) -> Option<Vec<Id>> {
        let (mut looks, mut pending, mut seen) = (Vec::new(), vec![id], FxHashSet::default());
        while let Some(id) = pending.pop() {
            let is_look = |call: Call| {
                self.terms[call.f].op == Op::Builtin(Builtin::Value)
                    && self.terms[call.x].op == Op::Arg(level, Side::Right)
            };
            match &self.terms[id] {
                _ if !self.mentions(id, level) || !seen.insert(id) => {}
                node if node.as_call().is_some_and(is_look) => looks.push(id),
                node if node.op == Op::Call => pending.extend(&node.children),
                _ => return None,
            }
        }
        Some(looks)
    }

    fn stages(&self, mut id: Id, level: Level, setting: Setting, constants: &mut Vec<Id>) -> Option<Stages> {
        let mut stages = Vec::new();
        while self.terms[id].op != Op::Arg(level, Side::Right) {
            let Call { f, w, x } =
                self.terms[id].as_call().filter(|_| stages.len() + constants.len() < MOST_STAGES)?;
            if self.terms[f].op != Op::Builtin(Builtin::Open) {
                let w = w.map_or(Some(None), |w| self.constant(w, setting, constants).map(Some))?;
                stages.push(self.stage(f, w, setting, constants)?);
            }
            id = x;
        }
        stages.reverse();
        Some(Stages(stages))
    }

    fn constant(&self, id: Id, setting: Setting, constants: &mut Vec<Id>) -> Option<usize> {
        if let Some((level, left)) = setting.left
            && self.terms[id].op == Op::Arg(level, Side::Left)
        {
            return Some(left);
        }
        let is_known = self.levels[usize::from(id)] & setting.bound == 0
            && setting.root.is_none_or(|level| self.looks_at_argument(id, level).is_some());
        constants.push(id);
        is_known.then_some(constants.len() - 1)
    }

    fn stage(&self, f: Id, left: Option<usize>, setting: Setting, constants: &mut Vec<Id>) -> Option<Stage> {
        let node = &self.terms[f];
        let modifier = match node.op {
            Op::Prim(prim) => return Some(Stage::Instruction(prim, left)),
            Op::Mod1(Mod1::Each | Mod1::Table) => Modifier::Each,
            Op::Mod1(Mod1::Cells) => Modifier::Cells,
            Op::Mod2(Mod2::Rank) => Modifier::Rank(self.constant(node.children[1], setting, constants)?),
            Op::Mod2(Mod2::Repeat) => {
                Modifier::Repeat(self.constant(node.children[1], setting, constants)?)
            }
            _ => return None,
        };
        let operand = &self.terms[node.children[0]];
        let operand = crate::limits::with_stack(|| match operand.op {
            Op::Lambda(level) => {
                let within = Setting {
                    bound: setting.bound | 1 << level,
                    left: left.map(|left| (level, left)),
                    ..setting
                };
                self.stages(operand.children[0], level, within, constants)
            }
            _ => Some(Stages(vec![self.stage(node.children[0], left, setting, constants)?])),
        })?;
        Some(Stage::Modified { modifier, left, operand })
    }
}
