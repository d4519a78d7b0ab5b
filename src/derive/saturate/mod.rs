//! Equality saturation: solves `y = F 𝕩` for `𝕩`, and simplifies what comes of it.
//!
//! Laws and recoveries are both true wherever `y` is a result of the function, so they may merge
//! classes. A choice among roots is not, and stays inside a leaf that no law looks into.

mod book;
mod classes;
mod collect;
mod conditions;
mod domain;
mod equations;
pub(crate) mod extract;
mod facts;
mod laws;
mod lists;
mod matching;
mod piece;
mod recover;
mod simplify;
mod solve;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use egg::Id;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::book::Book;
use self::classes::Classes;
use self::extract::{Aim, Extraction};
use self::laws::Firing;
use self::matching::Match;
pub(crate) use self::simplify::Simplifier;
pub(crate) use self::solve::Progress;
use super::directed::{Goal, Search};
use super::scalar::Scalar;
use crate::rules::term::Op;
use crate::syntax::glyph::Prim;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Solving,
    /// The unknown is then the inverse's own argument.
    Simplifying {
        reads_slots: bool,
    },
}

struct Saturation<'s, 'a, 'r> {
    search: &'s mut Search<'a, 'r>,
    goal: Goal,
    book: Rc<Book>,
    purpose: Purpose,
    classes: Classes,
    unknown: Id,
    /// As of the last change to the classes.
    extractions: FxHashMap<Aim, Extraction>,
    /// The constant classes whose values the oracle has been asked for.
    read: FxHashSet<Id>,
    /// The laws, by their place in the book, that have been tried on a node in one way.
    tried: FxHashSet<(usize, Id, Match)>,
    firings: Vec<Firing>,
    /// The nodes on lists that have been written out.
    related: FxHashSet<Id>,
    /// Whether a part may have no value where another piece is taken, so that it bounds nothing outside.
    has_pieces: bool,
}

impl<'s, 'a, 'r> Saturation<'s, 'a, 'r> {
    fn new(search: &'s mut Search<'a, 'r>, goal: &Goal, purpose: Purpose) -> Self {
        let (book, mut classes) = (search.book(), Classes::default());
        let unknown = search.graph.unknown();
        let unknown = classes.import(&mut search.graph, unknown);
        let (extractions, read, tried, firings, related) = Default::default();
        let goal = goal.clone();
        Saturation {
            search,
            goal,
            book,
            purpose,
            classes,
            unknown,
            extractions,
            read,
            tried,
            firings,
            related,
            has_pieces: false,
        }
    }

    fn import(&mut self, term: Id) -> Id {
        self.classes.import(&mut self.search.graph, term)
    }

    fn extraction(&mut self, aim: Aim) -> &Extraction {
        self.extractions.entry(aim).or_insert_with(|| Extraction::new(&self.classes, aim))
    }

    /// The best term for a class. For a known class it does not hold the unknown.
    fn term(&mut self, class: Id, aim: Aim) -> Id {
        let extraction = self.extractions.entry(aim).or_insert_with(|| Extraction::new(&self.classes, aim));
        extraction.term(&self.classes, &mut self.search.graph, class)
    }

    fn term_of_node(&mut self, node: Id, aim: Aim) -> Id {
        let extraction = self.extractions.entry(aim).or_insert_with(|| Extraction::new(&self.classes, aim));
        extraction.term_of_node(&self.classes, &mut self.search.graph, node)
    }

    /// A term that imports as this class, even if the class is too new to have been extracted.
    fn stand_in(&mut self, class: Id) -> Id {
        match self.extraction(Aim::Easy).chosen(class) {
            Some(_) => self.term(class, Aim::Easy),
            None => self.classes.newest_term(&mut self.search.graph, class),
        }
    }

    fn is_solving(&self) -> bool {
        self.purpose == Purpose::Solving
    }

    /// Brings the facts up to date, with the values of new constants.
    fn refresh(&mut self) {
        let reads_slots = self.purpose != Purpose::Simplifying { reads_slots: false };
        while self.classes.is_stale {
            self.classes.rebuild();
            self.classes.analyse(reads_slots, self.is_solving());
            self.extractions.clear();
            self.search.graph.spend_many(self.classes.len() / 16);
            if self.read_constants() {
                self.classes.analyse(reads_slots, self.is_solving());
            }
            self.fold_constants();
        }
    }

    /// Asks the oracle about constants that arithmetic alone does not settle. Says whether there were any.
    fn read_constants(&mut self) -> bool {
        let mut has_read = false;
        for index in 0..self.classes.distinct.len() {
            let id = self.classes.distinct[index];
            let (class, op) = (self.classes.find(id), &self.classes.node(id).op);
            let facts = self.classes.of(class);
            let is_value = matches!(op, Op::Call | Op::Slot(..) | Op::Defined(_)) && !op.is_function();
            if is_value && facts.is_constant && facts.number.is_none() && self.read.insert(class) {
                let term = self.term(class, Aim::Easy);
                let facts = facts::of_constant(&mut self.search.graph, term);
                facts.number.inspect(|&number| _ = self.search.graph.spelled_as(number, term));
                has_read |= self.classes.learn(class, facts);
            }
        }
        has_read
    }

    /// Gives each class of one number its literal. In an equation, that includes a test that the domain decides.
    fn fold_constants(&mut self) {
        for index in 0..self.classes.distinct.len() {
            let id = self.classes.distinct[index];
            let class = self.classes.find(id);
            let facts = self.classes.of(class);
            let is_decided = self.is_solving()
                && !facts.is_known
                && self.classes.scalar_call(self.classes.node(id)).is_some_and(|call| {
                    // `0×u` is there for its shape.
                    call.function != Scalar::Prim(Prim::Multiply)
                        || call.arguments().all(|id| self.classes.of(id).number != Some(0.0))
                });
            let decided = facts.range.as_point().filter(|_| is_decided && facts.is_whole);
            if let Some(number) = facts.number.or(decided).filter(|number| !number.is_nan()) {
                let literal = self.classes.number(number);
                self.classes.union(class, literal);
            }
        }
    }
}
