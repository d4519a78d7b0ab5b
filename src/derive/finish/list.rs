//! Taking apart lists whose items are known.

use egg::Id;

use super::{Mode, Normalizer};
use crate::rules::term::Op;
use crate::syntax::glyph::Prim;

impl Normalizer<'_, '_> {
    fn items(&self, id: Id) -> Option<Vec<Id>> {
        (*self.graph.op(id) == Op::List).then(|| self.graph.node(id).children.to_vec())
    }

    pub(super) fn item_at(&mut self, list: Id, index: Id) -> Option<Id> {
        let items = self.items(list)?;
        let index = self.graph.value(index).filter(|index| index.fract() == 0.0)?;
        let position = if index < 0.0 { index + items.len() as f64 } else { index };
        items.get(usize::try_from(position as i64).ok()?).copied()
    }

    /// The result of a call that only builds or takes apart such lists.
    pub(super) fn on_lists(&mut self, f: Id, w: Option<Id>, x: Id) -> Option<Id> {
        let result = match (self.graph.op(f), w) {
            (&Op::Item { index, length }, _) => {
                return self
                    .items(x)
                    .filter(|items| items.len() == length as usize)
                    .map(|items| items[index as usize]);
            }
            (Op::Prim(Prim::Pick), Some(index)) => return self.item_at(x, index),
            (Op::Prim(Prim::Pick), None) => return self.items(x)?.first().copied(),
            (Op::Prim(Prim::NotEqual), None) => {
                return self.items(x).map(|items| self.graph.number(items.len() as f64));
            }
            (Op::Prim(Prim::Shape), None) => vec![self.graph.number(self.items(x)?.len() as f64)],
            (Op::Prim(Prim::Join), None) if self.mode == Mode::Open => {
                let items = self.items(x).filter(|items| items.len() > 1)?;
                return items.into_iter().rev().reduce(|rest, item| self.graph.dyad(item, Prim::Join, rest));
            }
            (Op::Prim(Prim::Pair), _) if self.mode == Mode::Open => w.into_iter().chain([x]).collect(),
            (Op::Prim(Prim::Reverse), None) => self.items(x)?.into_iter().rev().collect(),
            (Op::Prim(Prim::Join), Some(w)) => [self.items(w)?, self.items(x)?].concat(),
            (&Op::Prim(prim @ (Prim::Take | Prim::Drop)), Some(count)) => {
                let (items, count) = (self.items(x)?, self.graph.literal(count)?);
                let count = (count >= 0.0 && count.fract() == 0.0).then_some(count as usize)?;
                let (taken, left) = items.split_at_checked(count)?;
                if prim == Prim::Take { taken.to_vec() } else { left.to_vec() }
            }
            _ => return None,
        };
        Some(self.graph.add(Op::List, &result))
    }
}
