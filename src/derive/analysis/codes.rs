//! The facts about joins, elements, loops and bits, by name.

use egg::Id;
use smallvec::smallvec;

use super::Findings;
use super::bits::Bits;
use super::elements::Layout;
use crate::derive::graph::Graph;
use crate::rules::fact::Fact;

impl Graph<'_> {
    /// `u` is the fact's first argument as an expression.
    pub(super) fn code_findings(&mut self, fact: Fact, u: Id, given: &[Id]) -> Option<Findings> {
        let holds = match fact {
            Fact::Front => return self.cut(u, false),
            Fact::Back => return self.cut(u, true),
            Fact::Fields => return self.fields(u),
            Fact::Width => return self.width(u),
            Fact::Padded => return self.padded_to(u),
            Fact::Counted => return self.counted(u),
            Fact::Pieces => return self.pieces(u),
            Fact::Appends => return self.appends(u),
            Fact::Elementwise => return self.on_one_element(u),
            Fact::Letters => return Some(self.letters(u)),
            Fact::Stride => return self.stride(u).map(|stride| smallvec![stride]),
            Fact::Runs => return self.on_runs(u),
            Fact::Looped => return self.looped(u),
            Fact::Edge => return self.edge(u, true).map(|(part, value)| smallvec![self.body(part), value]),
            Fact::Unfolded => {
                let level = self.unfolded(self.node(u).as_call()?, given[1])?;
                return Some(smallvec![self.body(level)]);
            }
            Fact::Delayed => self.is_delayed(u),
            Fact::Filter => self.is_filter(u),
            Fact::Record => self.record(u).is_some(),
            Fact::OneCell => self.is_cell(u),
            Fact::Branches => self.branches(u),
            Fact::Piecewise => self.layout(u) == Some(Layout::Stretches),
            Fact::Recursive => self.is_recursion(u),
            Fact::Parity => self.is_linear_in(u, Bits::Booleans),
            Fact::Bitwise => self.is_linear_in(u, Bits::Integers),
            _ => false,
        };
        holds.then(Findings::new)
    }
}
