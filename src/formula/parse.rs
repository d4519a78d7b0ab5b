//! Reads formulas with Python's precedence.

use std::f64::consts::{E, PI, TAU};

use super::functions::{self, Meaning};
use super::graph::Operation::{self, *};
use super::graph::{Formulas, Node, Part};
use super::mistake;
use super::token::{Kind, Token, tokens};
use crate::array::{Error, Result};
use crate::limits::{FORMULA_NESTING, FORMULA_SIZE, with_stack};
use crate::syntax::span::Span;

/// A part, and where it stands in the text.
#[derive(Clone, Copy)]
pub(super) struct Placed {
    pub(super) part: Part,
    pub(super) span: Span,
}

pub(super) struct Equation {
    /// `None` for a bare formula.
    pub(super) left: Option<Placed>,
    pub(super) right: Placed,
}

/// What was read, and every part of it in the order of the text.
pub(super) type Reading<T> = (T, Vec<Placed>);

struct Parser<'a> {
    graph: &'a mut Formulas,
    text: &'a str,
    base: u32,
    tokens: Vec<Token<'a>>,
    next: usize,
    depth: usize,
    places: Vec<Placed>,
    /// What `a`, `b` and `c` stand for in the formula of a function.
    arguments: &'a [Part],
}

const COMPARISONS: [(&str, Operation); 6] =
    [("<", Less), ("<=", LessEqual), (">", Greater), (">=", GreaterEqual), ("==", Equal), ("!=", NotEqual)];

/// `base` is the position of the text's first byte.
pub(super) fn equations(graph: &mut Formulas, text: &str, base: u32) -> Result<Reading<Vec<Equation>>> {
    let (mut parser, mut equations) = (Parser::new(graph, text, base, &[])?, Vec::new());
    loop {
        match parser.peek().kind {
            Kind::End if equations.is_empty() => {
                return Err(parser.expected("an equation, such as y = 2*x + 1"));
            }
            Kind::End => return Ok((equations, parser.places)),
            Kind::Break => parser.next += 1,
            _ => equations.push(parser.equation()?),
        }
    }
}

pub(super) fn condition(graph: &mut Formulas, text: &str, base: u32) -> Result<Reading<Placed>> {
    let mut parser = Parser::new(graph, text, base, &[])?;
    let condition = parser.formula()?;
    match parser.peek().kind {
        Kind::End if parser.graph.is_test(condition.part) => Ok((condition, parser.places)),
        Kind::End => Err(mistake("a condition must compare, as 0 <= x < 1 does", condition.span)),
        Kind::Sign(",") | Kind::Break => {
            Err(parser.expected("an operator").with_help("join conditions with and"))
        }
        Kind::Sign("=") => {
            Err(parser.expected("a comparison").with_help("to give a name a value, use --set"))
        }
        _ => Err(parser.expected("an operator")),
    }
}

impl<'a> Parser<'a> {
    fn new(graph: &'a mut Formulas, text: &'a str, base: u32, arguments: &'a [Part]) -> Result<Self> {
        let tokens = tokens(text, base)?;
        Ok(Parser { graph, text, base, tokens, next: 0, depth: 0, places: Vec::new(), arguments })
    }

    fn peek(&self) -> Token<'a> {
        self.tokens[self.next]
    }

    fn text_at(&self, span: Span) -> &'a str {
        &self.text[(span.start - self.base) as usize..(span.end - self.base) as usize]
    }

    fn accept(&mut self, sign: &'static str) -> Option<Span> {
        let token = Some(self.peek()).filter(|token| token.kind == Kind::Sign(sign))?;
        self.next += 1;
        Some(token.span)
    }

    fn accept_any(&mut self, signs: &[(&'static str, Operation)]) -> Option<Operation> {
        signs.iter().find_map(|&(sign, operation)| self.accept(sign).map(|_| operation))
    }

    fn expected(&self, what: &str) -> Error {
        let Token { kind, span } = self.peek();
        match kind {
            Kind::End | Kind::Break => mistake(format!("expected {what}, but the formula ends here"), span),
            Kind::Sign("|") => {
                mistake("bars are not read as an absolute value", span).with_help("write abs(x)")
            }
            _ => mistake(format!("expected {what}, but found {}", self.text_at(span)), span),
        }
    }

    fn placed(&mut self, part: Part, span: Span) -> Result<Placed> {
        if self.graph.size(part) > FORMULA_SIZE {
            return Err(
                Error::limit(format!("the formula is past the limit of {FORMULA_SIZE} parts")).at(span)
            );
        }
        self.places.push(Placed { part, span });
        Ok(Placed { part, span })
    }

    fn joined(&mut self, operation: Operation, arguments: &[Placed], span: Span) -> Result<Placed> {
        let parts: Vec<Part> = arguments.iter().map(|argument| argument.part).collect();
        let part = match (operation, self.graph.value(parts[0])) {
            (Negate, Some(number)) => self.graph.number(-number),
            _ => self.graph.written(operation, &parts),
        };
        self.placed(part, arguments.iter().fold(span, |span, argument| span.join(argument.span)))
    }

    fn nested(&mut self, read: fn(&mut Self) -> Result<Placed>) -> Result<Placed> {
        if self.depth == FORMULA_NESTING {
            let message = format!("the formula is nested past the limit of {FORMULA_NESTING} levels");
            return Err(Error::limit(message).at(self.peek().span));
        }
        self.depth += 1;
        let placed = with_stack(|| read(self));
        self.depth -= 1;
        placed
    }

    fn equation(&mut self) -> Result<Equation> {
        let first = self.formula()?;
        let equation = match self.accept("=") {
            Some(_) => Equation { left: Some(first), right: self.formula()? },
            None if self.graph.operation(first.part) == Some(Equal) => {
                return Err(mistake("an equation has one =, not ==", first.span));
            }
            None => Equation { left: None, right: first },
        };
        match self.peek().kind {
            Kind::End | Kind::Break => Ok(equation),
            Kind::Sign(",") => Err(self.expected("an operator").with_help(COMMA_HELP)),
            Kind::Sign("=") => Err(self.expected("an operator").with_help("separate equations with ;")),
            Kind::Sign(")") => Err(mistake("this bracket closes nothing", self.peek().span)),
            _ => Err(self.expected("an operator")),
        }
    }

    fn formula(&mut self) -> Result<Placed> {
        let then = self.disjunction()?;
        let Some(span) = self.accept("if") else { return Ok(then) };
        let condition = self.disjunction()?;
        let condition = self.test(condition)?;
        self.accept("else").ok_or_else(|| self.expected("else"))?;
        let otherwise = self.nested(Self::formula)?;
        self.joined(Choose, &[condition, then, otherwise], span)
    }

    fn test(&self, placed: Placed) -> Result<Placed> {
        let wrong = || mistake("this must be a comparison, such as x > 0", placed.span);
        self.graph.is_test(placed.part).then_some(placed).ok_or_else(wrong)
    }

    fn series(
        &mut self,
        signs: &[(&'static str, Operation)],
        item: fn(&mut Self) -> Result<Placed>,
    ) -> Result<Placed> {
        let mut left = item(self)?;
        while let Some(operation) = self.accept_any(signs) {
            let right = item(self)?;
            left = match operation {
                And | Or => self.joined(operation, &[self.test(left)?, self.test(right)?], left.span)?,
                Floor => {
                    let quotient = self.joined(Divide, &[left, right], left.span)?;
                    self.joined(Floor, &[quotient], left.span)?
                }
                _ => self.joined(operation, &[left, right], left.span)?,
            };
        }
        Ok(left)
    }

    fn disjunction(&mut self) -> Result<Placed> {
        self.series(&[("or", Or)], |this| this.series(&[("and", And)], Self::negation))
    }

    fn negation(&mut self) -> Result<Placed> {
        let Some(span) = self.accept("not") else { return self.comparison() };
        let inner = self.nested(Self::negation)?;
        self.joined(Not, &[self.test(inner)?], span)
    }

    fn comparison(&mut self) -> Result<Placed> {
        let (mut left, mut chain) = (self.sum()?, None);
        while let Some(operation) = self.accept_any(&COMPARISONS) {
            let right = self.sum()?;
            let link = self.joined(operation, &[left, right], left.span)?;
            chain = Some(chain.map_or(Ok(link), |chain| self.joined(And, &[chain, link], link.span))?);
            left = right;
        }
        Ok(chain.unwrap_or(left))
    }

    fn sum(&mut self) -> Result<Placed> {
        const PRODUCTS: [(&str, Operation); 4] =
            [("*", Multiply), ("/", Divide), ("//", Floor), ("%", Modulo)];
        self.series(&[("+", Add), ("-", Subtract)], |this| this.series(&PRODUCTS, Self::signed))
    }

    fn signed(&mut self) -> Result<Placed> {
        let span = self.peek().span;
        match self.accept_any(&[("+", Add), ("-", Negate), ("√", Sqrt)]) {
            Some(Add) => self.nested(Self::signed),
            Some(operation) => {
                let inner = self.nested(Self::signed)?;
                self.joined(operation, &[inner], span)
            }
            None => self.power(),
        }
    }

    fn power(&mut self) -> Result<Placed> {
        let mut base = self.atom()?;
        if let Token { kind: Kind::Raised(number), span } = self.peek() {
            self.next += 1;
            let exponent = Placed { part: self.graph.number(number), span };
            base = self.joined(Power, &[base, exponent], span)?;
        }
        if let Kind::Number(_) | Kind::Name(_) | Kind::Library(_) | Kind::Sign("(" | "√") = self.peek().kind
        {
            return Err(self.missing_operator(base));
        }
        if self.accept("**").is_none() {
            return Ok(base);
        }
        let exponent = self.nested(Self::signed)?;
        self.joined(Power, &[base, exponent], base.span)
    }

    fn missing_operator(&self, before: Placed) -> Error {
        let next = self.peek();
        let (first, second) = (self.text_at(before.span), self.text_at(next.span));
        let second = if next.kind == Kind::Sign("(") { "(…)" } else { second };
        let help = match functions::named(first).next() {
            Some(_) => format!("write {first}({second})"),
            None => format!("to multiply, write {first}*{second}"),
        };
        mistake("an operator is missing", before.span.join(next.span)).with_help(help)
    }

    fn atom(&mut self) -> Result<Placed> {
        let Token { kind, span } = self.peek();
        let node = match kind {
            Kind::Number(number) => Node::Number(number.to_bits()),
            Kind::Name(name) | Kind::Library(name) if self.tokens[self.next + 1].kind == Kind::Sign("(") => {
                return self.call(name, span);
            }
            Kind::Name("pi") | Kind::Library("pi" | "PI") => Node::Number(PI.to_bits()),
            Kind::Library("e" | "E") => Node::Number(E.to_bits()),
            Kind::Library("tau") => Node::Number(TAU.to_bits()),
            Kind::Library("inf") => Node::Number(f64::INFINITY.to_bits()),
            Kind::Library(_) => return Err(mistake(format!("{} is no constant", self.text_at(span)), span)),
            Kind::Name(name) => {
                match ["a", "b", "c"].iter().zip(self.arguments).find(|(own, _)| **own == name) {
                    Some((_, &argument)) => self.graph[argument].clone(),
                    None => Node::Name(name.into()),
                }
            }
            Kind::Sign("(") => {
                self.next += 1;
                let inner = self.nested(Self::formula)?;
                return Ok(Placed { span: span.join(self.close(span)?), ..inner });
            }
            _ => return Err(self.expected("a number, a name or a bracket")),
        };
        self.next += 1;
        let part = self.graph.push(node);
        self.placed(part, span)
    }

    fn close(&mut self, open: Span) -> Result<Span> {
        self.accept(")").ok_or_else(|| match self.peek().kind {
            Kind::End | Kind::Break => mistake("this bracket is never closed", open),
            Kind::Sign(",") => self.expected("an operator or )").with_help(COMMA_HELP),
            _ => self.expected("an operator or )"),
        })
    }

    fn call(&mut self, name: &str, span: Span) -> Result<Placed> {
        let Some((least, usual)) = functions::named(name).next() else {
            let help = match functions::resembling(name) {
                Some(known) => format!("did you mean {known}?"),
                None => format!("to multiply, write {name}*(…); a result is a bare name, as in y = 2*x"),
            };
            return Err(mistake(format!("{name} is no function"), span).with_help(help));
        };
        let open = self.tokens[self.next + 1].span;
        self.next += 2;
        let mut arguments = vec![self.nested(Self::formula)?];
        while self.accept(",").is_some() {
            arguments.push(self.nested(Self::formula)?);
        }
        let whole = span.join(self.close(open)?);
        match (functions::named(name).find(|&(count, _)| count == arguments.len()), usual) {
            (Some((_, Meaning::Operation(operation))), _) => self.joined(operation, &arguments, whole),
            (Some((_, Meaning::Formula(formula))), _) => {
                let parts: Vec<Part> = arguments.iter().map(|argument| argument.part).collect();
                let meaning = Parser::new(self.graph, formula, 1, &parts)?.formula();
                let part = meaning.map_err(|error| Error::limit(error.message.clone()).at(whole))?.part;
                self.placed(part, whole)
            }
            (None, Meaning::Operation(operation @ (Min | Max | Hypot))) if arguments.len() > least => {
                arguments[1..]
                    .iter()
                    .try_fold(arguments[0], |all, &next| self.joined(operation, &[all, next], whole))
            }
            (None, _) => {
                let plural = if least == 1 { "" } else { "s" };
                Err(mistake(format!("{name} takes {least} argument{plural}, not {}", arguments.len()), whole))
            }
        }
    }
}

const COMMA_HELP: &str = "a number has a decimal point, as in 1.5, and equations are separated by ;";
