//! In which valence a modifier or a train calls its operands.

use smallvec::{SmallVec, smallvec};

use crate::rules::term::{Node, Op};
use crate::syntax::glyph::{Mod1, Mod2};

/// The children that a call of the function calls, each with whether it gets a left argument.
pub(crate) fn operands(function: &Node, dyadic: bool) -> SmallVec<[(usize, bool); 3]> {
    match function.op {
        Op::Mod1(Mod1::Each | Mod1::Table | Mod1::Cells) => smallvec![(0, dyadic)],
        Op::Mod1(Mod1::Swap | Mod1::Fold | Mod1::Insert | Mod1::Scan) => smallvec![(0, true)],
        Op::Atop | Op::Mod2(Mod2::Atop) => smallvec![(0, false), (1, dyadic)],
        Op::Mod2(Mod2::Over) => smallvec![(0, dyadic), (1, false)],
        Op::Mod2(Mod2::Before) => smallvec![(0, false), (1, true)],
        Op::Mod2(Mod2::After) => smallvec![(0, true), (1, false)],
        Op::Mod2(Mod2::Valences) => smallvec![(usize::from(dyadic), dyadic)],
        Op::Mod2(Mod2::Choose | Mod2::Rank | Mod2::Depth | Mod2::Repeat | Mod2::Catch) => {
            smallvec![(0, dyadic), (1, dyadic)]
        }
        Op::Fork => smallvec![(0, dyadic), (1, true), (2, dyadic)],
        Op::Through => smallvec![(0, false), (2, false)],
        // A modifier that a rule file defines calls its operands with one argument.
        Op::Applied => (1..function.children.len()).map(|index| (index, false)).collect(),
        _ => SmallVec::new(),
    }
}
