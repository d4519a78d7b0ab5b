//! A whole function in a language for programs: its checks, its loops, and a name for whatever is shared.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::spellings::{C, Grammar, JAVASCRIPT, PYTHON};
use super::{Notation, Writer, filled, plain_digits, unused};
use crate::formula::graph::{Formulas, Node, Operation, Part};

/// An expression of more parts than this gets a name, so that lines stay short.
const LONGEST_EXPRESSION: usize = 24;

const INDENT: &str = "    ";

/// What to write. The comment and the messages hold only formulas and plain words.
pub(crate) struct Function<'a> {
    pub(crate) comment: &'a str,
    pub(crate) parameters: &'a [Part],
    pub(crate) unknowns: &'a [Part],
    pub(crate) values: &'a [Part],
    /// Each test that must hold, and what to say if it does not.
    pub(crate) checks: &'a [(Part, String)],
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| !character.is_alphanumeric() && !"_.".contains(character))
}

fn indented(text: &str) -> String {
    text.lines()
        .map(|line| if line.is_empty() { "\n".to_owned() } else { format!("{INDENT}{line}\n") })
        .collect()
}

/// The names that are called in the text, but for fields such as `math.log`.
fn called(text: &str) -> impl Iterator<Item = &str> {
    let before_brackets = text.rsplit('(').skip(1);
    before_brackets
        .filter_map(|before| words(before).last())
        .filter(|name| !name.is_empty() && !name.contains('.'))
}

/// The helpers that the functions need, and every name that they call.
fn helpers(grammar: &Grammar, mut names: FxHashSet<&'static str>) -> (String, FxHashSet<&'static str>) {
    let is_needed =
        |helper: &&str, names: &FxHashSet<&str>| called(helper).last().is_some_and(|own| names.contains(own));
    let all = || grammar.helpers.split("\n\n");
    loop {
        let (count, needed) =
            (names.len(), all().filter(|helper| is_needed(helper, &names)).collect::<Vec<_>>());
        names.extend(needed.iter().flat_map(|helper| called(helper)));
        if names.len() == count {
            return (needed.iter().map(|helper| format!("{}\n\n", helper.trim_end())).collect(), names);
        }
    }
}

/// Which parts need a statement of their own, and in which loop it stands.
struct Layout {
    parts: Vec<Part>,
    homes: FxHashMap<Part, Option<usize>>,
    named: FxHashSet<Part>,
}

impl Layout {
    fn of(graph: &Formulas, roots: &[Part]) -> Layout {
        let parts = graph.within(roots.iter().copied());
        let mut inside: FxHashMap<Part, BTreeSet<usize>> = FxHashMap::default();
        for &part in &parts {
            let of = |inner: Part| inside[&inner].clone();
            let loops = match graph[part] {
                Node::Carried(index, _) => BTreeSet::from([index]),
                Node::Final(index, _) => {
                    graph.loops[index].parts().flat_map(of).filter(|&own| own < index).collect()
                }
                _ => graph.arguments(part).iter().copied().flat_map(of).collect(),
            };
            inside.insert(part, loops);
        }
        let homes: FxHashMap<_, _> =
            inside.iter().map(|(&part, loops)| (part, loops.last().copied())).collect();
        let mut uses: FxHashMap<Part, usize> = FxHashMap::default();
        let mut count = |part: Part, times: usize| *uses.entry(part).or_default() += times;
        roots.iter().for_each(|&root| count(root, 1));
        for &part in &parts {
            // What does not change in a loop is computed before it.
            graph
                .arguments(part)
                .iter()
                .for_each(|&inner| count(inner, 1 + usize::from(homes[&inner] != homes[&part])));
            if let Node::Carried(index, place) = graph[part] {
                let own = &graph.loops[index];
                count(own.initial[place], 1);
                count(own.next[place], 2);
                own.condition.filter(|_| place == 0).into_iter().for_each(|condition| count(condition, 1));
            }
        }
        let (mut named, mut sizes) = (FxHashSet::default(), FxHashMap::<Part, usize>::default());
        for &part in parts.iter().filter(|&&part| graph.operation(part).is_some()) {
            let size =
                1 + graph.arguments(part).iter().map(|inner| sizes.get(inner).unwrap_or(&1)).sum::<usize>();
            if uses[&part] > 1 || size > LONGEST_EXPRESSION {
                named.insert(part);
            } else {
                sizes.insert(part, size);
            }
        }
        Layout { parts, homes, named }
    }
}

struct Program<'a> {
    writer: Writer<'a>,
    grammar: &'a Grammar,
    layout: &'a Layout,
}

/// The function `inverse`, in a notation that has a grammar.
pub(crate) fn program(graph: &Formulas, function: &Function, notation: Notation) -> String {
    let grammar = match notation {
        Notation::JavaScript => &JAVASCRIPT,
        Notation::C => &C,
        _ => &PYTHON,
    };
    let roots: Vec<Part> =
        function.checks.iter().map(|check| check.0).chain(function.values.iter().copied()).collect();
    let layout = Layout::of(graph, &roots);
    // Without a choice or a loop, any step that has no value puts the result out of range.
    let may_discard = |&part: &Part| {
        matches!(
            graph[part],
            Node::Carried(..)
                | Node::Apply(Operation::Choose | Operation::Or | Operation::Max | Operation::Min, _)
        )
    };
    let instead = if layout.parts.iter().any(may_discard) { grammar.forgiving } else { &[] };
    let writer = Writer { graph, notation, names: &FxHashMap::default(), instead };
    let templates = layout
        .parts
        .iter()
        .filter_map(|&part| Some(writer.template(graph.operation(part)?, graph.arguments(part))));
    let (helpers, mut taken) = helpers(grammar, templates.flat_map(words).collect());
    taken.extend(grammar.reserved.split(' ').chain(["inverse"]));
    let names = &choose_names(graph, function, &layout, &taken);
    let list = |parts: &[Part], template: &str| {
        parts.iter().map(|part| filled(template, &[&names[part]])).collect::<Vec<_>>().join(", ")
    };
    let parameters = Some(list(function.parameters, grammar.parameter)).filter(|list| !list.is_empty());
    let body = Program { writer: Writer { names, ..writer }, grammar, layout: &layout }.body(function);
    let helpers = if grammar.helpers_are_inside { indented(&helpers) } else { helpers };
    let outline = if function.values.len() == 1 { grammar.one_result } else { grammar.several_results };
    let parameters = parameters.as_deref().unwrap_or(grammar.no_parameters);
    let text = filled(
        outline,
        &[function.comment, parameters, &helpers, &indented(&body), &list(function.unknowns, "$0")],
    );
    text.trim_end().to_owned()
}

/// The user's names stay as they are, unless the language or a helper has them.
fn choose_names(
    graph: &Formulas,
    function: &Function,
    layout: &Layout,
    reserved: &FxHashSet<&str>,
) -> FxHashMap<Part, String> {
    let (mut names, mut taken) = (FxHashMap::default(), FxHashSet::<String>::default());
    let mut own: Vec<(Part, String)> = (function.parameters.iter().chain(function.unknowns))
        .filter_map(|&part| Some((part, plain_digits(graph.name(part)?))))
        .collect();
    own.sort_by_key(|(_, name)| reserved.contains(name.as_str()));
    for (part, mut name) in own {
        while reserved.contains(name.as_str()) || !taken.insert(name.clone()) {
            name.push('_');
        }
        names.insert(part, name);
    }
    for &part in &layout.parts {
        let unknown =
            function.values.iter().position(|&value| value == part).map(|index| function.unknowns[index]);
        let name = match (&graph[part], unknown) {
            (&Node::Final(index, place), _) => names[&graph.loops[index].carried[place]].clone(),
            (_, Some(unknown)) if layout.named.contains(&part) => names[&unknown].clone(),
            (node, _) if layout.named.contains(&part) || matches!(node, Node::Carried(..)) => {
                let hint = graph.hints.get(&part).map_or("t", |hint| hint);
                unused(hint, |name| {
                    reserved.contains(name)
                        || taken.contains(name)
                        || taken.contains(&format!("{name}_before"))
                })
            }
            _ => continue,
        };
        taken.insert(name.clone());
        names.insert(part, name);
    }
    names
}

impl Program<'_> {
    fn text(&self, part: Part) -> String {
        self.writer.text(part).0
    }

    fn denied(&self, test: Part) -> String {
        self.writer.applied(Operation::Not, &[test]).0
    }

    /// The statements of a loop, or of the function, for the parts in a range.
    fn statements(&self, home: Option<usize>, is_wanted: impl Fn(Part) -> bool) -> String {
        let (graph, mut text) = (self.writer.graph, String::new());
        let mut written = FxHashSet::default();
        for &part in self.layout.parts.iter().filter(|part| self.layout.homes[part] == home) {
            match graph[part] {
                Node::Final(index, _) if written.insert(index) && is_wanted(part) => {
                    text += &self.repetition(index)
                }
                _ if self.layout.named.contains(&part) && is_wanted(part) => {
                    text += &filled(self.grammar.constant, &[&self.text(part), &self.writer.spelled(part).0]);
                    text.push('\n');
                }
                _ => {}
            }
        }
        text
    }

    fn repetition(&self, index: usize) -> String {
        let (own, grammar) = (&self.writer.graph.loops[index], self.grammar);
        let condition = own.condition.expect("a loop that has ended has a condition");
        let line = |template: &str, name: &str, value: &str| filled(template, &[name, value]) + "\n";
        let mut body = self.statements(Some(index), |part| part <= condition);
        let test = if body.is_empty() { self.text(condition) } else { grammar.always.to_owned() };
        if !body.is_empty() {
            body += &line(grammar.leave_if, &self.denied(condition), "");
        }
        body += &self.statements(Some(index), |part| part > condition);
        let (mut start, mut updates) = (String::new(), String::new());
        for (place, &carried) in own.carried.iter().enumerate() {
            let (name, mut next) = (self.text(carried), self.text(own.next[place]));
            start += &line(grammar.variable, &name, &self.text(own.initial[place]));
            // A variable that has already taken its next value is read from a copy.
            if own.carried[..place].contains(&own.next[place]) {
                body += &line(grammar.constant, &format!("{name}_before"), &next);
                next = format!("{name}_before");
            }
            updates += &if next == name { String::new() } else { line(grammar.assignment, &name, &next) };
        }
        let end = if grammar.end.is_empty() { String::new() } else { line(grammar.end, "", "") };
        start + &line(grammar.loop_while, &test, "") + &indented(&(body + &updates)) + &end
    }

    fn body(&self, function: &Function) -> String {
        let result = |items: Vec<String>| match &items[..] {
            [only] => only.clone(),
            _ => filled(self.grammar.tuple, &[&items.join(", ")]),
        };
        let nothing = result(vec!["NAN".to_owned(); function.values.len()]);
        let mut checks: Vec<&(Part, String)> = function.checks.iter().collect();
        checks.sort_by_key(|check| check.0);
        let (mut text, mut done) = (String::new(), None);
        for (test, message) in checks {
            text += &self.statements(None, |part| Some(part) > done && part <= *test);
            text += &(filled(self.grammar.fail_if, &[&self.denied(*test), message, &nothing]) + "\n");
            done = Some(*test);
        }
        let values = result(function.values.iter().map(|&value| self.text(value)).collect());
        text + &self.statements(None, |part| Some(part) > done) + &filled(self.grammar.give, &[&values])
    }
}
