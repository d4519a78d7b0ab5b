//! Writes formulas in other languages. They differ only in the tables of `spellings`.

mod program;
mod spellings;

use std::f64::consts::PI;

use rustc_hash::FxHashMap;

pub(crate) use self::program::{Function, program};
use self::spellings::{CONSTANTS, spelling};
use crate::formula::graph::Operation::{self, *};
use crate::formula::graph::{Formulas, Node, Part};
use crate::limits::with_stack;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    /// What `obverse solve` reads.
    Formula,
    Python,
    JavaScript,
    C,
    Latex,
    /// With every bracket, for the engine to read.
    Bqn,
}

/// How tightly a piece of text holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Choice,
    Either,
    Both,
    Denial,
    Comparison,
    Sum,
    /// A product that starts with a minus sign.
    Signed,
    Product,
    Raised,
    Atom,
}

const GREEK: &str = "alpha α beta β gamma γ delta δ epsilon ε zeta ζ eta η theta θ iota ι kappa κ lambda λ mu μ \
    mu µ nu ν xi ξ rho ρ sigma σ tau τ upsilon υ phi φ chi χ psi ψ omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ \
    Sigma Σ Phi Φ Psi Ψ Omega Ω";

/// The binding of an operator's result, and the least that each argument needs to go without brackets.
fn bindings(operation: Operation) -> (Binding, [Binding; 3]) {
    use Binding::*;
    match operation {
        Choose => (Choice, [Either, Either, Choice]),
        // Compilers ask for brackets around `and` inside `or`.
        Or => (Either, [Denial; 3]),
        And => (Both, [Both; 3]),
        Not => (Denial, [Atom; 3]),
        Add | Subtract => (Sum, [Sum, Product, Atom]),
        Negate => (Signed, [Product; 3]),
        Multiply | Divide => (Product, [Signed, Raised, Atom]),
        Modulo => (Comparison, [Product, Raised, Atom]),
        Power | RealPower => (Raised, [Atom; 3]),
        _ => (Comparison, [Sum; 3]),
    }
}

/// The template with each `$n` filled in. What is put in is not looked at again.
fn filled(template: &str, arguments: &[&str]) -> String {
    let mut pieces = template.split('$');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| text + arguments[usize::from(piece.as_bytes()[0] - b'0')] + &piece[1..])
}

/// The stem, or else the first numbered form of it that is not taken.
pub(crate) fn unused(stem: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{stem}{number}"));
    [stem.to_owned()].into_iter().chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}

/// The fewest digits that give the number back, with an exponent only where it is large or small.
pub(crate) fn digits(number: f64) -> String {
    let is_moderate = number == 0.0 || (1e-4..1e15).contains(&number.abs());
    if is_moderate { format!("{}", number + 0.0) } else { format!("{number:e}") }
}

/// A name with its subscript digits as plain ones.
fn plain_digits(name: &str) -> String {
    let plain = |character| {
        ('₀'..='₉').zip('0'..='9').find(|pair| pair.0 == character).map_or(character, |pair| pair.1)
    };
    name.chars().map(plain).collect()
}

fn latex_name(name: &str) -> String {
    let name = plain_digits(name);
    let (stem, index) = name.split_once('_').filter(|(stem, _)| !stem.is_empty()).unwrap_or_else(|| {
        name.split_at(name.trim_end_matches(|character: char| character.is_ascii_digit()).len())
    });
    let word = |word: &str| {
        let letters: Vec<&str> = GREEK.split_whitespace().collect();
        match letters.chunks(2).find(|spellings| spellings.contains(&word)) {
            Some(spellings) => format!("\\{}", spellings[0]),
            None if word != "_"
                && (word.chars().count() == 1 || word.bytes().all(|byte| byte.is_ascii_digit())) =>
            {
                word.to_owned()
            }
            None => format!("\\mathrm{{{}}}", word.replace('_', "\\_")),
        }
    };
    if index.is_empty() { word(stem) } else { format!("{}_{{{}}}", word(stem), word(index)) }
}

struct Writer<'a> {
    graph: &'a Formulas,
    notation: Notation,
    /// The parts that are written as a name.
    names: &'a FxHashMap<Part, String>,
    /// Spellings that stand in for those of the table.
    instead: &'a [(Operation, &'static str)],
}

/// A part as one expression.
pub(crate) fn expression(
    graph: &Formulas,
    part: Part,
    notation: Notation,
    names: &FxHashMap<Part, String>,
) -> String {
    Writer { graph, notation, names, instead: &[] }.text(part).0
}

impl Writer<'_> {
    fn text(&self, part: Part) -> (String, Binding) {
        self.names.get(&part).map_or_else(|| self.spelled(part), |name| (name.clone(), Binding::Atom))
    }

    /// The part written out, even if it has a name.
    fn spelled(&self, part: Part) -> (String, Binding) {
        match &self.graph[part] {
            &Node::Number(bits) => self.number(f64::from_bits(bits)),
            Node::Name(name) if self.notation == Notation::Latex => (latex_name(name), Binding::Atom),
            Node::Name(name) => (name.to_string(), Binding::Atom),
            Node::Apply(operation, arguments) => with_stack(|| self.applied(*operation, arguments)),
            Node::Carried(..) | Node::Final(..) => unreachable!("a program names the variables of its loops"),
        }
    }

    fn number(&self, number: f64) -> (String, Binding) {
        let [pi, infinity, scientific] = CONSTANTS[self.notation as usize];
        let (size, plain) = (number.abs(), digits(number.abs()));
        let (text, binding) = match plain.split_once('e') {
            _ if size == PI => (pi.to_owned(), Binding::Atom),
            _ if size.is_infinite() => (infinity.to_owned(), Binding::Atom),
            _ if size.is_nan() => return (format!("({infinity} - {infinity})"), Binding::Atom),
            Some((mantissa, exponent)) => {
                let binding = if self.notation == Notation::Latex { Binding::Product } else { Binding::Atom };
                (filled(scientific, &[mantissa, exponent]), binding)
            }
            // C would divide whole numbers as integers.
            None if self.notation == Notation::C && size.fract() == 0.0 => (plain + ".0", Binding::Atom),
            None => (plain, Binding::Atom),
        };
        let (text, binding) =
            if number < 0.0 { (format!("-{text}"), Binding::Signed) } else { (text, binding) };
        if self.notation == Notation::Bqn {
            (text.replace('-', "¯"), Binding::Atom)
        } else {
            (text, binding)
        }
    }

    fn bracketed(&self, text: &str) -> String {
        if self.notation == Notation::Latex { format!("\\left({text}\\right)") } else { format!("({text})") }
    }

    fn template(&self, operation: Operation, arguments: &[Part]) -> &'static str {
        let is_harmless = operation == Divide && self.graph.value(arguments[1]).is_some_and(f64::is_normal);
        let instead = self.instead.iter().find(|(own, _)| *own == operation && !is_harmless);
        instead.map_or(spelling(operation, self.notation), |(_, template)| template)
    }

    /// Whether a reader would regroup `a + (b - c)` or `a*(b/c)`. A program must round as it was derived.
    fn regroups(&self, operation: Operation, argument: Part, text: &str) -> bool {
        let inner = self.graph.operation(argument);
        matches!(self.notation, Notation::Formula | Notation::Latex)
            && !text.starts_with('-')
            && matches!((operation, inner), (Add, Some(Add | Subtract)) | (Multiply, Some(Multiply | Divide)))
    }

    fn applied(&self, operation: Operation, arguments: &[Part]) -> (String, Binding) {
        let template = self.template(operation, arguments);
        let mut texts: Vec<(String, Binding)> =
            arguments.iter().map(|&argument| self.text(argument)).collect();
        if !template.contains('$') {
            let list = texts.into_iter().map(|(text, _)| text).collect::<Vec<_>>().join(", ");
            return (format!("{template}{}", self.bracketed(&list)), Binding::Atom);
        }
        let (mut binding, least) = bindings(operation);
        let mut is_enclosed = true;
        for (index, (text, own)) in texts.iter_mut().enumerate() {
            let (before, after) = template.split_once(&format!("${index}")).unwrap_or_default();
            let is_inside =
                (before.ends_with(['(', '{']) || before.ends_with(", ")) && after.starts_with([')', '}']);
            let needs_brackets = match self.notation {
                Notation::Bqn => !self.graph.arguments(arguments[index]).is_empty(),
                _ => {
                    !is_inside
                        && *own < least[index]
                        && !(index == 1 && self.regroups(operation, arguments[index], text))
                }
            };
            if needs_brackets {
                *text = self.bracketed(text);
            } else if binding == Binding::Product && *own == Binding::Signed {
                binding = Binding::Signed;
            }
            is_enclosed &= is_inside;
        }
        let texts: Vec<&str> = texts.iter().map(|(text, _)| text.as_str()).collect();
        let binding = match template {
            _ if !is_enclosed => binding,
            _ if template.starts_with('-') => Binding::Signed,
            _ if template.ends_with(['}', '!']) => Binding::Raised,
            _ => Binding::Atom,
        };
        (filled(template, &texts), binding)
    }
}
