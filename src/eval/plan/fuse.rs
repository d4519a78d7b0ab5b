//! Joins scalar calls, and the guards on them, into one pass over the data.

use egg::Id;
use rustc_hash::FxHashMap;

use super::compile::Planner;
use super::{Action, Code, Operand};
use crate::array::{Result, fused};
use crate::derive::scalar::{Scalar, ScalarCall, scalar_call};
use crate::eval::system::{SystemFunction, lookup};
use crate::rules::term::Op;
use crate::syntax::glyph::Prim;

/// The most calls in one pass.
const LARGEST_GROUP: usize = 512;

/// Terms that run as one program.
pub(super) struct Group {
    /// Children first.
    members: Vec<Id>,
    pub(super) inputs: Vec<Id>,
}

fn math_function(path: &str) -> Option<fn(f64) -> f64> {
    SystemFunction::of(&lookup(path)?)?.scalar()
}

impl Planner<'_> {
    pub(super) fn fusable(&self, id: Id) -> Option<ScalarCall> {
        scalar_call(|id| &self.terms[id], id).filter(|call| match &call.function {
            Scalar::Math(path) => call.w.is_none() && math_function(path).is_some(),
            _ => true,
        })
    }

    /// What a member of a group reads; `None` for a term that cannot be one.
    fn reads(&self, id: Id) -> Option<Vec<Id>> {
        let node = &self.terms[id];
        match (&node.op, &node.children[..]) {
            (Op::Guard, &[condition, _, value]) if self.terms[condition].op == Op::All => {
                Some(vec![condition, value])
            }
            (Op::All, &[booleans]) => Some(vec![booleans]),
            _ if self.tested_for_array(id).is_some() => None,
            _ => self.fusable(id).and(node.as_call()).map(|call| call.arguments().collect()),
        }
    }

    /// The largest group below `root` whose members nothing outside it needs.
    pub(super) fn group(&self, root: Id) -> Group {
        let mut readers: FxHashMap<Id, u32> = FxHashMap::default();
        let mut pending = std::collections::BTreeSet::from([root]);
        let mut group = Group { members: Vec::new(), inputs: Vec::new() };
        while let Some(id) = pending.pop_last() {
            let is_own = id == root
                || (readers[&id] == self.uses[usize::from(id)]
                    && self.levels[usize::from(id)] != 0
                    && !self.is_computed(id)
                    && !self.belongs_outside(id));
            match self.reads(id).filter(|_| is_own && group.members.len() < LARGEST_GROUP) {
                Some(reads) => {
                    group.members.push(id);
                    reads.iter().for_each(|&read| *readers.entry(read).or_default() += 1);
                    pending.extend(reads);
                }
                None => group.inputs.push(id),
            }
        }
        group.members.reverse();
        group.inputs.reverse();
        group
    }

    /// One step for the term and the scalar calls that it is made of, if it is scalar.
    pub(super) fn fused(&mut self, root: Id) -> Result<Option<Operand>> {
        if !self.optimises
            || self.terms[root].op == Op::All
            || self.levels[usize::from(root)] == 0
            || self.reads(root).is_none()
        {
            return Ok(None);
        }
        let mut group = self.group(root);
        let prim = self.terms[root]
            .as_call()
            .filter(|call| group.members.len() == 1 && call.w != Some(call.x))
            .and_then(|call| {
                let Op::Prim(prim) = self.terms[call.f].op else { return None };
                group.inputs = [call.x].into_iter().chain(call.w).collect();
                Some(prim)
            });
        // A guard must run before whatever it protects, so it can wait only for what is at hand.
        let is_at_hand = |&id: &Id| {
            self.terms[id].children.is_empty() || self.levels[usize::from(id)] == 0 || self.is_computed(id)
        };
        let is_guarded = self.terms[root].op == Op::Guard;
        let is_worthwhile =
            group.members.len() > 1 || group.inputs.iter().all(|&id| self.terms[id].children.is_empty());
        if (is_guarded && !group.inputs.iter().all(is_at_hand)) || !is_worthwhile {
            return Ok(None);
        }
        let inputs: Vec<Operand> =
            group.inputs.iter().map(|&input| self.value(input)).collect::<Result<_>>()?;
        let Some(program) = self.program(&group, root) else { return Ok(None) };
        let plain = self.plain(root, &group.inputs)?;
        Ok(plain.map(|plain| self.emit(Action::Fused { program, plain, prim }, inputs)))
    }

    /// Code that computes `root` call by call, with these terms as its outer values.
    /// `None` if it would need others too, such as a part that an earlier step has computed.
    pub(super) fn plain(&mut self, root: Id, inputs: &[Id]) -> Result<Option<Box<Code>>> {
        self.optimises = false;
        let mut others = Vec::new();
        let plain = self.inner(None, &mut others, |this| {
            inputs.iter().enumerate().for_each(|(index, &input)| this.provide(input, Operand::Outer(index)));
            this.value(root)
        });
        self.optimises = true;
        plain.map(|plain| others.is_empty().then(|| Box::new(plain)))
    }

    /// The arguments, if the term calls this primitive with two.
    fn arguments_of(&self, prim: Prim, id: Id) -> Option<(Id, Id)> {
        let call = self.terms[id].as_call().filter(|call| self.terms[call.f].op == Op::Prim(prim))?;
        Some((call.w?, call.x))
    }

    /// Reads `0<≡y` as `y`.
    pub(super) fn tested_for_array(&self, id: Id) -> Option<Id> {
        let (zero, depth) = self.arguments_of(Prim::Less, id)?;
        let depth = self.terms[depth].as_call().filter(|call| call.w.is_none())?;
        (self.terms[zero].as_number() == Some(0.0) && self.terms[depth.f].op == Op::Prim(Prim::Match))
            .then_some(depth.x)
    }

    /// Reads `((1⌊≠y)↑y)∾rest` as `y` and `rest`.
    fn after_first_cell(&self, id: Id) -> Option<(Id, Id)> {
        let (first, rest) = self.arguments_of(Prim::Join, id)?;
        let (count, array) = self.arguments_of(Prim::Take, first)?;
        let (one, length) = self.arguments_of(Prim::Floor, count)?;
        let length = self.terms[length].as_call().filter(|call| call.w.is_none() && call.x == array)?;
        (self.terms[length.f].op == Op::Prim(Prim::NotEqual) && self.terms[one].as_number() == Some(1.0))
            .then_some((array, rest))
    }

    /// One step for the first cell of `y` joined to scalar calls on `1↓y` and `¯1↓y`.
    pub(super) fn neighbours(&mut self, root: Id) -> Result<Option<Operand>> {
        let found =
            self.after_first_cell(root).filter(|&(_, rest)| self.optimises && self.fusable(rest).is_some());
        let Some((array, rest)) = found else { return Ok(None) };
        let mut group = self.group(rest);
        let dropping = |count: f64| {
            let is_drop = |(w, x): (Id, Id)| x == array && self.terms[w].as_number() == Some(count);
            group.inputs.iter().position(|&input| self.arguments_of(Prim::Drop, input).is_some_and(is_drop))
        };
        let (Some(later), Some(earlier), Some(program)) =
            (dropping(1.0), dropping(-1.0), self.program(&group, rest))
        else {
            return Ok(None);
        };
        (group.inputs[later], group.inputs[earlier]) = (array, array);
        let inputs: Vec<Operand> =
            group.inputs.iter().map(|&input| self.value(input)).collect::<Result<_>>()?;
        let plain = self.plain(root, &group.inputs)?;
        Ok(plain.map(|plain| self.emit(Action::Neighbours { program, later, earlier, plain }, inputs)))
    }

    fn program(&self, group: &Group, root: Id) -> Option<fused::Program> {
        self.program_then(group, root, |_, result| Some(result))
    }

    /// The group's program, with more steps on its result.
    pub(super) fn program_then(
        &self,
        group: &Group,
        root: Id,
        more: impl FnOnce(&mut fused::Builder, fused::Wire) -> Option<fused::Wire>,
    ) -> Option<fused::Program> {
        let mut builder = fused::Builder::new();
        let mut nodes: FxHashMap<Id, fused::Wire> = FxHashMap::default();
        for (index, &input) in group.inputs.iter().enumerate() {
            let node = match self.terms[input].as_number() {
                Some(number) => builder.constant(number),
                None => builder.input(index),
            };
            nodes.insert(input, node);
        }
        for &id in &group.members {
            let node = &self.terms[id];
            let made = match node.op {
                Op::All => *nodes.get(&node.children[0])?,
                Op::Guard => {
                    group
                        .members
                        .contains(&node.children[0])
                        .then(|| builder.require(nodes[&node.children[0]]))?;
                    nodes[&node.children[2]]
                }
                _ => {
                    let call = self.fusable(id)?;
                    let is_reduced = |id: Id| self.terms[id].op == Op::All;
                    (!call.arguments().any(is_reduced)).then_some(())?;
                    operation(&mut builder, &call.function, call.w.map(|w| nodes[&w]), nodes[&call.x])?
                }
            };
            nodes.insert(id, made);
        }
        let result = more(&mut builder, nodes[&root])?;
        Some(builder.finish(result))
    }
}

pub(super) fn operation(
    builder: &mut fused::Builder,
    function: &Scalar,
    w: Option<fused::Wire>,
    x: fused::Wire,
) -> Option<fused::Wire> {
    match (function, w) {
        (Scalar::Prim(prim), None) => builder.monad(*prim, x),
        (Scalar::Prim(prim), Some(w)) => builder.dyad(*prim, w, x),
        (Scalar::Log, None) => Some(builder.log(x)),
        (Scalar::Log, Some(base)) => {
            let (above, below) = (builder.log(x), builder.log(base));
            builder.dyad(Prim::Divide, above, below)
        }
        (Scalar::Math(path), _) => Some(builder.map(math_function(path)?, x)),
        (Scalar::Keep, w) => Some(builder.keep(w?, x)),
    }
}
