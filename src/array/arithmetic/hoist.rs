//! Taking the steps on constants out of scalar code, so that they run once.

use super::feed::Feed;
use super::stream::{Operator, Pass};

impl Pass<'_> {
    /// Steps, sources and the number of slots, where each step on constants alone has become a
    /// source. `None` if there is no such step before the last.
    pub(super) fn hoisted<'s>(self, sources: &[Feed<'s>]) -> Option<(Vec<Operator>, Vec<Feed<'s>>, usize)> {
        // Until the new sources are counted, they are numbered after the temporaries.
        let (&last, earlier) = self.steps.split_last().filter(|(_, earlier)| !earlier.is_empty())?;
        let (mut steps, mut all) = (Vec::new(), sources.to_vec());
        let mut names: Vec<usize> = (0..self.slots).collect();
        let temporaries = self.slots - sources.len();
        for step in earlier.iter() {
            let step = step.renamed(|slot| names[slot], |slot| slot);
            let known = |slot: usize| match sources
                .get(slot)
                .or_else(|| all.get(slot.checked_sub(temporaries).filter(|_| slot >= self.slots)?))
            {
                Some(&Feed::Constant(number)) => Some(number),
                _ => None,
            };
            let (to, number) = match step {
                Operator::Unary { op, x, to } => (to, known(x).map(|x| op.number(x))),
                Operator::Binary { op, w, x, to } => {
                    (to, known(w).zip(known(x)).map(|(w, x)| op.number(w, x)))
                }
                Operator::Require { condition } => {
                    steps.extend((known(condition) != Some(1.0)).then_some(step));
                    continue;
                }
            };
            names[to] = number.map_or(to, |_| all.len() + temporaries);
            match number {
                Some(number) => all.push(Feed::Constant(number)),
                None => steps.push(step),
            }
        }
        steps.push(last.renamed(|slot| names[slot], |slot| slot));
        let added = Some(all.len() - sources.len()).filter(|&added| added > 0)?;
        let place = |slot: usize| match slot {
            _ if slot < sources.len() => slot,
            _ if slot < self.slots => slot + added,
            _ => slot - temporaries,
        };
        Some((steps.iter().map(|step| step.renamed(place, place)).collect(), all, self.slots + added))
    }
}
