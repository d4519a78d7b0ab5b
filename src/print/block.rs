//! Blocks: their statements, their names, and their predicates.

use egg::Id;
use rustc_hash::{FxHashMap, FxHashSet};

use super::function::class_of_name;
use super::names::of_item;
use super::phrase::{Class, Phrase, spaced};
use super::{Printer, UNKNOWN};
use crate::rules::term::{Builtin, Level, Op, Side};

/// One body of a block.
#[derive(Default)]
pub(super) struct Scope {
    /// Whose arguments `𝕨` and `𝕩` mean here. An immediate block has none.
    level: Option<Level>,
    /// The statements so far, each with what follows it.
    text: String,
    names: FxHashMap<Id, Phrase>,
    uses: FxHashMap<Id, u32>,
    /// The names of the items of each list that has been taken apart.
    items: FxHashMap<(Id, u32), Vec<String>>,
    /// The items that the body uses: the list, its length and the index.
    wanted: Vec<(Id, u32, u32)>,
    spells_argument: bool,
    /// The user's names for the items of the body's result.
    wishes: Vec<(Id, &'static str)>,
    /// For each conditional, the terms inside it that the body computes anyway, and so names first.
    reused: FxHashMap<Id, Vec<Id>>,
}

/// What makes two spellings one name.
fn identity(name: &str) -> String {
    name.replace('_', "").to_ascii_lowercase()
}

impl Printer<'_> {
    /// The outermost block, which starts with the definitions that it uses.
    pub(super) fn with_definitions(&mut self, lambda: Id) -> String {
        self.scopes.push(Scope::default());
        let block = self.block(lambda).text;
        let definitions = self.scopes.pop().unwrap_or_default().text;
        let body = self.terms[lambda].children[0];
        // Each body has its own names, so a block with several goes inside one that holds the definitions.
        match (definitions.is_empty(), self.spine(body).2.is_some() || block.starts_with("{𝕊:")) {
            (true, _) => block,
            (false, false) => format!("{{{definitions}{}", &block[1..]),
            (false, true) => format!("{{{definitions}𝕨{block}𝕩}}"),
        }
    }

    /// A lambda, or an expression in the unknown, in braces.
    pub(super) fn block(&mut self, id: Id) -> Phrase {
        let level = if let Op::Lambda(level) = self.terms[id].op { level } else { UNKNOWN };
        let bodies = self.bodies(self.terms[id].children[0], Some(level));
        let header = if bodies.class == Class::Function || self.is_note { "" } else { "𝕊: " };
        Phrase::function(format!("{{{header}{}}}", bodies.text))
    }

    /// What goes between the braces. It is a function if it spells an argument.
    pub(super) fn bodies(&mut self, root: Id, level: Option<Level>) -> Phrase {
        let (mut texts, mut spells_argument, mut next) = (Vec::new(), false, Some(root));
        while let Some(root) = next.filter(|_| self.room > 0) {
            let scope = self.surveyed(root, level);
            self.scopes.push(scope);
            let (result, otherwise) = self.body(root);
            let scope = self.scopes.pop().unwrap_or_default();
            spells_argument |= scope.spells_argument;
            texts.push(scope.text + &result.text);
            next = otherwise;
        }
        Phrase::new(texts.join(" ; "), if spells_argument { Class::Function } else { Class::Expression })
    }

    /// The guards and predicates that a body starts with, its result, and the body to try if they fail.
    fn spine(&self, mut id: Id) -> (Vec<Id>, Id, Option<Id>) {
        let (mut checks, mut otherwise): (Vec<Id>, _) = (Vec::new(), None);
        let is_tested = |checks: &[Id], id: Id| {
            let tests = checks
                .iter()
                .filter(|&&check| self.terms[check].op == Op::Guard)
                .map(|&check| self.terms[check].children[0]);
            tests.clone().any(|test| test > id) && self.terms.reachable(tests)[usize::from(id)]
        };
        loop {
            let node = &self.terms[id];
            let rest = match node.op {
                Op::Guard => node.children[2],
                Op::If if is_tested(&checks, id) => return (checks, id, otherwise),
                Op::If if *otherwise.get_or_insert(node.children[2]) == node.children[2] => node.children[1],
                _ => return (checks, id, otherwise),
            };
            checks.push(id);
            id = rest;
        }
    }

    /// The tests of a condition that is `{a ? b ; 0}`, which make a row of predicates.
    fn conjuncts(&self, mut condition: Id) -> Vec<Id> {
        let mut tests = Vec::new();
        while let (Op::If, &[test, rest, otherwise]) =
            (&self.terms[condition].op, &self.terms[condition].children[..])
            && self.terms[otherwise].as_number() == Some(0.0)
        {
            tests.push(test);
            condition = rest;
        }
        tests.push(condition);
        tests
    }

    fn body(&mut self, root: Id) -> (Phrase, Option<Id>) {
        let (checks, result, otherwise) = self.spine(root);
        for check in checks {
            if self.terms[check].op == Op::Guard {
                self.guard(check);
            } else {
                for test in self.conjuncts(self.terms[check].children[0]) {
                    let predicate = self.value(test).into_subject();
                    self.write(self.scopes.len() - 1, &predicate.text, " ? ");
                }
            }
        }
        (self.value(result), otherwise)
    }

    /// Counts how often the body mentions each term, without looking into the blocks inside it.
    fn surveyed(&self, root: Id, level: Option<Level>) -> Scope {
        let mut scope = Scope { level, ..Scope::default() };
        let (checks, result, _) = self.spine(root);
        if let (Some(0), Op::List) = (level, &self.terms[result].op) {
            let items = &self.terms[result].children;
            let name = |(index, &item)| Some((item, of_item(&self.names.argument, index, items.len())?));
            scope.wishes = items.iter().enumerate().filter_map(name).collect();
        }
        let mut pending: Vec<Id> = checks
            .iter()
            .flat_map(|&check| self.conjuncts(self.terms[check].children[0]))
            .chain([result])
            .collect();
        // An explanation shows only the start of a large term.
        while let Some(id) = pending.pop().filter(|_| !self.is_note || scope.uses.len() < self.room) {
            let (node, uses) = (&self.terms[id], scope.uses.entry(id).or_default());
            *uses += 1;
            if *uses > 1 || matches!(node.op, Op::Lambda(_) | Op::Body | Op::If) {
                continue;
            }
            match node.as_call().map(|call| (&self.terms[call.f].op, call.x)) {
                Some((&Op::Item { index, length }, list)) => {
                    if !scope.wanted.iter().any(|&(known, count, _)| (known, count) == (list, length)) {
                        pending.push(list);
                    }
                    scope.wanted.push((list, length, index));
                }
                _ => pending.extend(&node.children),
            }
        }
        if !self.is_note && checks.iter().all(|&check| self.terms[check].op == Op::Guard) {
            self.find_reused(&mut scope);
        }
        scope
    }

    fn find_reused(&self, scope: &mut Scope) {
        let mut conditionals: Vec<Id> =
            scope.uses.keys().copied().filter(|&id| self.terms[id].op == Op::If).collect();
        conditionals.sort_unstable();
        for conditional in conditionals {
            // Its first condition always runs too, so what that shares with the body can be named outside.
            let (mut pending, mut seen, mut reused) =
                (self.terms[conditional].children.to_vec(), FxHashSet::default(), Vec::new());
            while let Some(id) = pending.pop() {
                let node = &self.terms[id];
                match scope.uses.get_mut(&id) {
                    _ if !seen.insert(id) || node.op.is_function() || self.levels[usize::from(id)] == 0 => {}
                    Some(uses) if !node.children.is_empty() => {
                        *uses += 1;
                        reused.push(id);
                    }
                    _ => pending.extend(&node.children),
                }
            }
            reused.sort_unstable();
            scope.reused.insert(conditional, reused);
        }
    }

    /// A conditional as a value: a block that is called on `𝕩` where it needs no other name, or else an immediate one.
    pub(super) fn conditional(&mut self, id: Id) -> Phrase {
        let scope = self.scopes.last_mut();
        let (reused, level) = scope.map_or((None, None), |scope| (scope.reused.remove(&id), scope.level));
        reused.iter().flatten().for_each(|&part| _ = self.value(part));
        let own = |side| {
            level
                .and_then(|level| self.terms.nodes().iter().position(|node| node.op == Op::Arg(level, side)))
                .filter(|&index| self.terms.reachable([id])[index])
        };
        if let (Some(x), w, true) =
            (own(Side::Right), own(Side::Left), reused.is_some_and(|reused| reused.is_empty()))
        {
            let (x, w) = (self.value(Id::from(x)), w.map(|w| self.value(Id::from(w))));
            return Phrase::call(w, Phrase::function(format!("{{{}}}", self.bodies(id, level).text)), x);
        }
        Phrase::atom(format!("{{{}}}", self.bodies(id, None).text))
    }

    pub(super) fn is_shared(&self, id: Id) -> bool {
        let is_small_function = self.terms[id].op.is_function()
            && self.terms[id].children.iter().all(|&child| self.terms[child].children.is_empty());
        let is_block = matches!(self.terms[id].op, Op::Slot(..));
        (is_block || !is_small_function)
            && !(self.is_note && self.terms[id].op.is_function())
            && self.scopes.last().and_then(|scope| scope.uses.get(&id)).is_some_and(|&uses| uses > 1)
    }

    fn write(&mut self, scope: usize, statement: &str, separator: &str) {
        self.scopes[scope].text.extend([statement, separator]);
    }

    pub(super) fn guard(&mut self, guard: Id) {
        let &[condition, message, _] = &self.terms[guard].children[..] else { return };
        let node = &self.terms[condition];
        let message =
            Some(message).filter(|&id| !matches!(&self.terms[id].op, Op::Text(text) if text.is_empty()));
        // This test fails by itself where the shapes differ, so no message could be relied on.
        let is_close =
            node.as_call().is_some_and(|call| self.terms[call.f].op == Op::Builtin(Builtin::Close));
        let message = message.filter(|_| !is_close).map(|id| self.spelling.leaf(&self.terms[id].op));
        let assert = Phrase::function("!");
        let statement = match node.op {
            Op::Succeeds => self.value(node.children[0]),
            Op::All => {
                let assert = message.map_or(assert.clone(), |message| message.combined("⊸", assert));
                Phrase::call(None, assert.combined("⚇", Phrase::atom("0")), self.value(node.children[0]))
            }
            _ => Phrase::call(message, assert, self.value(condition)),
        };
        self.write(self.scopes.len() - 1, &statement.text, " ⋄ ");
    }

    /// The name that a term has here, unless a block between hides an argument that it mentions.
    pub(super) fn name_of(&self, id: Id) -> Option<Phrase> {
        for (depth, scope) in self.scopes.iter().rev().enumerate() {
            let is_own_argument =
                depth == 0 && matches!(self.terms[id].op, Op::Arg(level, _) if Some(level) == scope.level);
            match scope.names.get(&id) {
                Some(name) if !is_own_argument => return Some(name.clone()),
                _ if scope.level.is_some_and(|level| self.mentions(id, level)) => break,
                _ => {}
            }
        }
        None
    }

    fn fresh(&mut self, wish: Option<&str>) -> String {
        const LETTERS: &[u8] = b"abcdefghjkmnpqrstuvz";
        let letter = |n: usize| (char::from(LETTERS[n % LETTERS.len()]).to_string(), n / LETTERS.len());
        let start = if wish.is_some() { 0 } else { self.taken.len().saturating_sub(4) };
        let numbered = (start..)
            .map(|n| wish.map_or_else(|| letter(n), |wish| (wish.trim_end_matches('_').to_owned(), n)));
        let suffix = if wish.is_some_and(|wish| wish.ends_with('_')) { "_" } else { "" };
        let mut names =
            numbered.map(|(stem, n)| if n == 0 { stem + suffix } else { format!("{stem}{n}{suffix}") });
        let users: Vec<String> = self.names.all().map(identity).collect();
        let is_free = |name: &String| !users.contains(&identity(name)) && self.taken.insert(identity(name));
        names.find(is_free).unwrap_or_default()
    }

    /// The user's name, unless something has it already.
    fn users_or_fresh(&mut self, name: Option<&str>) -> String {
        let name = name.filter(|name| self.taken.insert(identity(name)));
        name.map_or_else(|| self.fresh(None), str::to_owned)
    }

    /// Gives the term a name: in this body, or at the top if it is a definition with a name of its own.
    pub(super) fn bind(&mut self, id: Id, phrase: Phrase, wish: Option<&str>) -> Phrase {
        let scope = if wish.is_some() { 0 } else { self.scopes.len() - 1 };
        self.bind_in(scope, id, phrase, wish)
    }

    fn bind_in(&mut self, scope: usize, id: Id, phrase: Phrase, wish: Option<&str>) -> Phrase {
        if phrase.class == Class::Modifier && wish.is_none() {
            return phrase;
        }
        let users = self.scopes[scope].wishes.iter().find(|wish| wish.0 == id).map(|wish| wish.1);
        let name = if wish.is_some() { self.fresh(wish) } else { self.users_or_fresh(users) };
        let name = if phrase.is_subject() || wish.is_some() { name } else { name.to_ascii_uppercase() };
        self.write(scope, &format!("{name}←{}", phrase.text), " ⋄ ");
        let named = Phrase::new(&name, class_of_name(&name));
        self.scopes[scope].names.insert(id, named.clone());
        named
    }

    /// `𝕨` or `𝕩`, or a name for it where an inner block would hide it.
    pub(super) fn argument(&mut self, id: Id, level: Level, side: Side) -> Phrase {
        let (special, name) = if side == Side::Left { ("𝕨", "w") } else { ("𝕩", "x") };
        let Some(owner) = self.scopes.iter().rposition(|scope| scope.level == Some(level)) else {
            // The arguments of a step. Inside braces its 𝕩 is the y of y = F x.
            let is_hidden = side == Side::Right && self.scopes.iter().any(|scope| scope.level.is_some());
            return Phrase::atom(if is_hidden { "y" } else { special });
        };
        self.scopes[owner].spells_argument = true;
        if owner == self.scopes.len() - 1 {
            return Phrase::atom(special);
        }
        self.bind_in(owner, id, Phrase::atom(special), Some(name))
    }

    /// `𝕊`, or a name for it where an inner block would hide it.
    pub(super) fn itself(&mut self, id: Id) -> Phrase {
        let is_owner = |scope: &Scope| scope.level.is_some_and(|level| self.mentions(id, level));
        let owner = self.scopes.iter().rposition(is_owner);
        owner.inspect(|&owner| self.scopes[owner].spells_argument = true);
        match owner.filter(|owner| owner + 1 < self.scopes.len()) {
            Some(owner) => self.bind_in(owner, id, Phrase::function("𝕊"), Some("Itself")),
            None => Phrase::function("𝕊"),
        }
    }

    /// An item of a list, which is taken apart when the first of them is needed.
    pub(super) fn item(&mut self, index: u32, length: u32, list: Id) -> Phrase {
        let scope = self.scopes.len() - 1;
        let users = match self.terms[list].op {
            Op::Unknown => self.names.argument.clone(),
            // In a note, braces hold the function itself.
            Op::Arg(0, Side::Right)
                if self.is_note && self.scopes.iter().any(|scope| scope.level == Some(0)) =>
            {
                self.names.argument.clone()
            }
            Op::Arg(0, Side::Right) => self.names.result.clone(),
            _ => Vec::new(),
        };
        let users = |index: u32| of_item(&users, index as usize, length as usize);
        if self.is_note {
            let place = Some(Phrase::atom(index.to_string()));
            let picked = |this: &mut Self| Phrase::call(place, Phrase::function("⊑"), this.value(list));
            return users(index).map_or_else(|| picked(self), Phrase::atom);
        }
        if self.scopes[scope].items.get(&(list, length)).is_none_or(|names| names[index as usize] == "·") {
            let value = self.value(list).into_subject();
            let mut names = Vec::new();
            for position in 0..length {
                let is_used =
                    position == index || self.scopes[scope].wanted.contains(&(list, length, position));
                names.push(if is_used { self.users_or_fresh(users(position)) } else { "·".to_owned() });
            }
            let targets = Phrase::list(names.iter().map(Phrase::atom).collect());
            self.write(scope, &spaced(&[&targets.text, "←", &value.text]), " ⋄ ");
            self.scopes[scope].items.insert((list, length), names);
        }
        Phrase::atom(&self.scopes[scope].items[&(list, length)][index as usize])
    }
}
