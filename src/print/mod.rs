//! Writes terms as BQN that a person would write, and that runs on any implementation.

mod block;
mod function;
pub(crate) mod language;
pub(crate) mod lines;
pub(crate) mod names;
pub(crate) mod phrase;

use egg::Id;
use rustc_hash::{FxHashMap, FxHashSet};

use self::block::Scope;
use self::names::Names;
use self::phrase::{Class, Phrase};
use crate::limits::{PRINTED_BYTES, with_stack};
use crate::rules::term::{Builtin, Call, Level, Levels, Op, Preference, RESULT, Side, Terms, UNKNOWN};

/// An expression longer than this gets a name, so that a long chain reads as a series of steps.
const LONGEST_EXPRESSION: usize = 160;

/// An explanation leaves out what lies deeper in a term than this.
const DEEPEST_NOTE: usize = 20;

/// The same tests as the backend's.
const NEAR: &str = "{𝕨≡𝕩 ? 1 ; 0<𝕨⌊○≡𝕩 ? 𝕨≡○≢𝕩 ? ∧´⥊𝕨𝕊¨𝕩 ; 1‿1≡•Type¨𝕨‿𝕩 ? (|𝕨-𝕩)≤1e¯12+1e¯9×𝕨⌊○|𝕩 ; 0}";
const CLOSE: &str = "{𝕨≡𝕩 ? 1 ; 𝕨≡○(=˜)𝕩 ? =˜⊸≡(|𝕨-𝕩)<1e¯9×1e¯3⌈⌈´∘⥊⚇1⍟≡|𝕨}";
const KEEP: &str = "{𝕨 ? 𝕩 ; ¯∞}⚇0";

/// What only the evaluator knows: how values are written.
pub(crate) trait Spelling {
    /// A literal, a slot, a definition or a system value.
    fn leaf(&mut self, op: &Op) -> Phrase;

    /// The name that a definition has in its rule file.
    fn name(&mut self, op: &Op) -> Option<&'static str>;

    /// The value of a term without arguments, if it can be computed and is data.
    fn computed(&mut self, terms: &Terms, id: Id) -> Option<Phrase>;
}

pub(crate) struct Printer<'a> {
    terms: &'a Terms,
    spelling: &'a mut dyn Spelling,
    levels: Vec<Levels>,
    scopes: Vec<Scope>,
    taken: FxHashSet<String>,
    names: Names,
    /// For explanations, which show the rule language and leave definitions unspoken.
    is_note: bool,
    /// The function of the call that a note is about.
    whole_call: Option<Id>,
    computed: FxHashMap<Id, Option<Phrase>>,
    /// Whether an enclosing term is being tried as a literal.
    is_folding: bool,
    room: usize,
    depth: usize,
}

impl<'a> Printer<'a> {
    pub(crate) fn new(terms: &'a Terms, spelling: &'a mut dyn Spelling) -> Self {
        let levels = terms.levels();
        let (scopes, taken, computed, names) = Default::default();
        Printer {
            terms,
            spelling,
            levels,
            scopes,
            taken,
            names,
            is_note: false,
            whole_call: None,
            computed,
            is_folding: false,
            room: 0,
            depth: 0,
        }
    }

    pub(crate) fn with_names(self, names: &Names) -> Self {
        Printer { names: names.clone(), ..self }
    }

    /// A derived function as one block; `None` if that is past the limit on its length.
    pub(crate) fn inverse(&mut self, lambda: Id) -> Option<String> {
        self.start(false, PRINTED_BYTES);
        self.whole_call = None;
        let text = self.with_definitions(lambda);
        (self.room > 0).then_some(text)
    }

    /// The same, with a header if it starts by taking its only argument apart. It then takes no `𝕨`.
    pub(crate) fn formula(&mut self, lambda: Id) -> Option<String> {
        let text = self.inverse(lambda)?;
        let is_pattern = |start: &str| start.chars().all(|c| c.is_ascii_alphanumeric() || "‿·_".contains(c));
        let is_simple = !self.terms.any(lambda, |op| *op == Op::If);
        Some(match text[1..].split_once("←𝕩 ⋄ ") {
            Some((start, rest)) if is_simple && start.contains('‿') && is_pattern(start) => {
                format!("{{𝕊{start}: {rest}")
            }
            _ => text,
        })
    }

    /// Any term, for an explanation, cut short if it is long.
    pub(crate) fn note(&mut self, id: Id) -> String {
        const LONGEST_NOTE: usize = 200;
        self.start(true, 8 * LONGEST_NOTE);
        self.whole_call = self.terms[id].as_call().map(|call| call.f);
        let text = self.bodies(id, None).text;
        match text.char_indices().nth(LONGEST_NOTE) {
            Some((end, _)) => format!("{}…", &text[..end]),
            None => text,
        }
    }

    fn start(&mut self, is_note: bool, room: usize) {
        (self.is_note, self.room) = (is_note, room);
        self.taken.clear();
    }

    fn mentions(&self, id: Id, level: Level) -> bool {
        self.levels[usize::from(id)] & (1 << level) != 0
    }

    fn value(&mut self, id: Id) -> Phrase {
        self.term(id, None)
    }

    /// `dyadic` says how the term is called, if that is known.
    fn term(&mut self, id: Id, dyadic: Option<bool>) -> Phrase {
        if let Some(name) = self.name_of(id) {
            return name;
        }
        let is_leaf = self.terms[id].children.is_empty();
        if self.room == 0 || (self.is_note && self.depth > DEEPEST_NOTE && !is_leaf) {
            return if self.terms[id].op.is_function() {
                Phrase::function("…")
            } else {
                Phrase::atom("…")
            };
        }
        self.depth += 1;
        let phrase = with_stack(|| self.folded(id, dyadic));
        self.depth -= 1;
        self.room = self.room.saturating_sub(if is_leaf { phrase.text.len() } else { 1 });
        let is_brief = phrase.text.chars().count() <= if self.levels[usize::from(id)] == 0 { 24 } else { 1 };
        let is_long =
            phrase.text.len() > LONGEST_EXPRESSION && phrase.class == Class::Expression && !self.is_note;
        match self.name_of(id) {
            Some(name) => name,
            None if is_long || (self.is_shared(id) && !is_brief) => self.bind(id, phrase, None),
            None => phrase,
        }
    }

    /// A constant as its value, where that is no longer than the way to compute it.
    fn folded(&mut self, id: Id, dyadic: Option<bool>) -> Phrase {
        let op = &self.terms[id].op;
        if self.levels[usize::from(id)] != 0 || *op != Op::Call || self.is_folding {
            return self.spelled(id, dyadic);
        }
        if !self.computed.contains_key(&id) {
            let literal = self.spelling.computed(self.terms, id);
            let is_plain = !self.terms.any(id, |op| matches!(op, Op::Defined(_) | Op::Lambda(_) | Op::Body));
            let is_short = |this: &mut Self, literal: &Phrase| {
                literal.text.chars().count() <= this.unfolded_length(id) + 2
            };
            let literal = literal.filter(|literal| !is_plain || is_short(self, literal));
            self.computed.insert(id, literal);
        }
        self.computed[&id].clone().unwrap_or_else(|| self.spelled(id, dyadic))
    }

    fn unfolded_length(&mut self, id: Id) -> usize {
        let scopes = std::mem::replace(&mut self.scopes, vec![Scope::default()]);
        let (taken, room) = (self.taken.clone(), self.room);
        self.is_folding = true;
        let length = self.spelled(id, None).text.chars().count();
        (self.scopes, self.taken, self.room, self.is_folding) = (scopes, taken, room, false);
        length
    }

    fn spelled(&mut self, id: Id, dyadic: Option<bool>) -> Phrase {
        let node = &self.terms[id];
        if let Some(Call { f, w, x }) = node.as_call() {
            if let Op::Item { index, length } = self.terms[f].op {
                return self.item(index, length, x);
            }
            if let Op::Recovered { index, .. } = self.terms[f].op {
                return Phrase::atom(if index == RESULT { "y" } else { "…" });
            }
            let x = self.value(x);
            let f = self.term(f, Some(w.is_some()));
            return Phrase::call(w.map(|w| self.value(w)), f, x);
        }
        match &node.op {
            &Op::Arg(level, side) => self.argument(id, level, side),
            Op::Unknown => self.argument(id, UNKNOWN, Side::Right),
            Op::List => Phrase::list(node.children.iter().map(|&item| self.value(item)).collect()),
            Op::Guard => {
                self.guard(id);
                self.value(node.children[2])
            }
            Op::If => self.conditional(id),
            // Unlike ∧´⥊, this reaches into nested arrays.
            Op::All => Phrase::call(None, Phrase::new("=˜⊸≡", Class::Derived), self.value(node.children[0])),
            Op::Succeeds => {
                Phrase::call(Some(Phrase::atom("1")), Phrase::function("⊣"), self.value(node.children[0]))
            }
            Op::Error(message) => Phrase::new(format!("{}!0", phrase::quoted(message)), Class::Expression),
            Op::Stuck | Op::Var(_) | Op::Answer(_) => Phrase::new("\"no inverse\"!0", Class::Expression),
            Op::Choice(preference) => {
                let word = match preference {
                    Preference::First => "Else",
                    Preference::Greatest => "Greatest",
                    Preference::Above => "Above",
                };
                let (first, second) = (self.value(node.children[0]), self.value(node.children[1]));
                Phrase::call(Some(first), Phrase::function(word), second)
            }
            Op::Builtin(builtin) => self.builtin(id, *builtin),
            op @ Op::Defined(_) => match self.spelling.name(op) {
                Some(name) if self.is_note => Phrase::new(name, function::class_of_name(name)),
                name => {
                    let phrase = self.spelling.leaf(op);
                    self.bind(id, phrase, name)
                }
            },
            op @ (Op::Slot(..) | Op::System(_)) => self.spelling.leaf(op),
            op if op.is_function() => self.function(id, dyadic),
            op => self.spelling.leaf(op),
        }
    }

    fn builtin(&mut self, id: Id, builtin: Builtin) -> Phrase {
        let (name, definition) = match builtin {
            Builtin::Open => ("Open", None),
            Builtin::Cell => ("Cell", None),
            Builtin::Value => ("Value", None),
            Builtin::Close if !self.is_note => return Phrase::function(CLOSE),
            Builtin::Close => ("Near", None),
            Builtin::Blend => ("Blend", None),
            Builtin::Whole => ("Whole", None),
            Builtin::ForLists => ("ForLists", None),
            Builtin::Plainly => ("Plainly", None),
            Builtin::Edge => ("Edge", None),
            Builtin::Near => ("Near", Some(NEAR)),
            Builtin::Keep => ("Keep", Some(KEEP)),
        };
        match definition.filter(|_| !self.is_note) {
            Some(text) => self.bind(id, Phrase::new(text, Class::Derived), Some(name)),
            None => Phrase::function(name),
        }
    }
}
