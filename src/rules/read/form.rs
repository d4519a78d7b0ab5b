//! Turns the pieces of a rule into terms, once for each valence.

use std::rc::Rc;

use egg::Id;

use super::definition::{self, free_names};
use super::dialect::{Part, RuleDialect, Surroundings};
use super::entry::{Format, span_of, split_arguments, split_before, word};
use super::{Pieces, parse, quoted, unquote};
use crate::rules::fact::{Fact, Parameter};
use crate::rules::pattern::Matcher;
use crate::rules::rule::{Condition, Definition, Form, Ground, Head, Outcome, Test, Tier, VariableKind};
use crate::rules::term::{Builtin, Call, NO_PREIMAGE, Op, Side};
use crate::rules::translate::{Meaning, Problem, ScopeId, Translator, Untranslatable};
use crate::syntax::error::{Result, SyntaxError};
use crate::syntax::glyph::{Mod1, Mod2, Prim};
use crate::syntax::span::Span;
use crate::syntax::token::{Token, TokenKind};
use crate::syntax::tree::{Expr, ExprKind, Name, PatternKind, Role, Special};

/// Also gives the definition that stands for a function pasted on the left side.
pub(super) fn read_forms(
    pieces: &Pieces,
    surroundings: Surroundings,
) -> Result<(Vec<Form>, Option<Definition>)> {
    if super::recovery::is_recovery(pieces, surroundings) {
        return Ok((vec![Reader::new(surroundings, false, false).recovery(pieces)?], None));
    }
    let left = parse(pieces.left, pieces.name, surroundings)?;
    let pasted = match undone(&left).filter(|operand| is_pasted(operand, surroundings)) {
        Some(block) => Some(definition::pasted(as_block(block), pieces.left, surroundings)?),
        None => None,
    };
    let named = match undone(&left).map(|operand| &operand.kind) {
        Some(ExprKind::Name(name)) if surroundings.format == Format::Two => surroundings.definition(name),
        _ => pasted.as_ref(),
    };
    let mut forms = of_each_valence(&left, pasted.as_ref().map(Operand::Defined), pieces, surroundings)?;
    // A block that is only a formula is matched as one too, and so in any spelling.
    let block = named.and_then(|named| named.expression.as_deref()).filter(|block| {
        matches!(block.kind, ExprKind::Block(_)) && (pasted.is_some() || free_names(block).is_empty())
    });
    let spelled = block
        .and_then(|block| of_each_valence(&left, Some(Operand::Block(block)), pieces, surroundings).ok());
    let is_formula = |form: &Form| {
        surroundings.format == Format::One
            || (!form.terms.any(form.function, |op| matches!(op, Op::Arg(..) | Op::Error(_)))
                && form.terms.any(form.function, |op| *op == Op::Unknown))
    };
    forms.extend(spelled.into_iter().flatten().filter(is_formula));
    Ok((forms, pasted))
}

/// What to read in place of the `F` in a left side `F⁼ 𝕩`.
#[derive(Clone, Copy)]
enum Operand<'a> {
    Defined(&'a Definition),
    Block(&'a Expr),
}

/// The `F` of a left side `F⁼ 𝕩`.
fn undone(left: &Expr) -> Option<&Expr> {
    let ExprKind::Call { f, .. } = &left.kind else { return None };
    match &f.kind {
        ExprKind::Apply1 { f, modifier } if matches!(modifier.kind, ExprKind::Mod1(Mod1::Undo)) => Some(f),
        _ => None,
    }
}

/// Whether this is a function of the user's, with no variable of a rule in it.
fn is_pasted(operand: &Expr, surroundings: Surroundings) -> bool {
    let is_defined =
        |name: &Name| surroundings.format == Format::Two && surroundings.definition(name).is_some();
    surroundings.tier == Tier::User
        && operand.role == Role::Function
        && matches!(operand.kind, ExprKind::Block(_))
        && free_names(operand).iter().all(is_defined)
}

fn as_block(expr: &Expr) -> Expr {
    let kind = if let ExprKind::Block(block) = &expr.kind {
        ExprKind::Block(Rc::clone(block))
    } else {
        ExprKind::Nothing
    };
    Expr { kind, role: expr.role, span: expr.span }
}

fn of_each_valence(
    left: &Expr,
    operand: Option<Operand>,
    pieces: &Pieces,
    surroundings: Surroundings,
) -> Result<Vec<Form>> {
    let has_left = matches!(left.kind, ExprKind::Call { w: Some(_), .. });
    if has_left && pieces.either_valence {
        return Err(SyntaxError::new(
            "𝕨? stands for the left argument, so no other can follow it",
            left.span,
        ));
    }
    let valences: &[bool] = if pieces.either_valence { &[false, true] } else { &[has_left] };
    let mut forms = Vec::new();
    for &dyadic in valences {
        let form =
            Reader::new(surroundings, dyadic, dyadic || pieces.either_valence).form(left, operand, pieces)?;
        let unbound = unbind(&form).filter(|_| !pieces.either_valence);
        forms.push(form);
        forms.extend(unbound);
    }
    Ok(forms)
}

/// A rule about `(1⊸↓)⁼ 𝕩` is also about `1 ↓⁼ 𝕩`, which is what `1↓⊢` and `{1↓𝕩}` lead to.
fn unbind(form: &Form) -> Option<Form> {
    let goal = &form.terms[form.function];
    let bound = &form.terms[*goal.children.first()?];
    let (constant, function, swapped) = match (&bound.op, &bound.children[..]) {
        (Op::Mod2(Mod2::Before), &[k, f]) => (k, f, false),
        (Op::Mod2(Mod2::After), &[f, k]) => (k, f, true),
        _ => return None,
    };
    let is_constant = match form.terms[constant].op {
        Op::Var(number) => form.variables[number as usize].kind == VariableKind::Constant,
        ref op => !op.is_function(),
    };
    let is_variable = matches!(form.terms[function].op, Op::Var(_));
    if form.dyadic || !matches!(form.head, Head::Undo | Head::Named(_)) || !is_constant || is_variable {
        return None;
    }
    let mut terms = form.terms.clone();
    let operand = if swapped { terms.add(Op::Mod1(Mod1::Swap), &[function]) } else { function };
    let function = terms.add(goal.op.clone(), &[operand]);
    let x = terms.leaf(Op::Arg(0, Side::Right));
    let matcher = Matcher::new(terms.push(Call { f: function, w: Some(constant), x }.node()));
    Some(Form {
        head: form.head.clone(),
        dyadic: true,
        terms,
        variables: form.variables.clone(),
        function,
        left_argument: Some(constant),
        matcher,
        conditions: form.conditions.clone(),
        outcome: form.outcome.clone(),
    })
}

pub(super) struct Reader<'a> {
    pub(super) translator: Translator<RuleDialect<'a>>,
    pub(super) surroundings: Surroundings<'a>,
    pub(super) scope: ScopeId,
    w: Option<Id>,
    pub(super) x: Id,
    /// False in a rule that is only monadic. Under `𝕨?` a missing `𝕨` vanishes, as it does in a block.
    knows_left: bool,
    /// A law is about values, so its conditions may name any of them without braces.
    pub(super) is_law: bool,
    /// The condition and message of each `!` in a `where` clause or the right side.
    assertions: Vec<(Id, Id)>,
}

impl<'a> Reader<'a> {
    fn new(surroundings: Surroundings<'a>, dyadic: bool, knows_left: bool) -> Self {
        let dialect = RuleDialect { surroundings, part: Part::Pattern, variables: Vec::new(), fault: None };
        let mut translator = Translator::new(dialect, 1);
        let scope = translator.new_scope(None);
        let x = translator.terms.leaf(Op::Arg(0, Side::Right));
        let w = dyadic.then(|| translator.terms.leaf(Op::Arg(0, Side::Left)));
        translator.set_special(scope, Special::X, Meaning::Term(x));
        translator.set_special(scope, Special::W, w.map_or(Meaning::Nothing, Meaning::Term));
        Reader { translator, surroundings, scope, w, x, knows_left, is_law: false, assertions: Vec::new() }
    }

    /// The `if` clauses, with the names of the `where` clauses between them.
    pub(super) fn conditions(&mut self, pieces: &Pieces) -> Result<Vec<Condition>> {
        let mut conditions = Vec::new();
        for clause in &pieces.clauses {
            for item in listed(clause) {
                match word(&clause[0]) {
                    Some("if") => conditions.push(self.condition(item, clause[0].span)?),
                    Some("where") => self.local(item, clause[0].span)?,
                    _ => {}
                }
            }
        }
        Ok(conditions)
    }

    fn form(mut self, left: &Expr, operand: Option<Operand>, pieces: &Pieces) -> Result<Form> {
        let (head, function, left_argument) = self.left_side(left, operand)?;
        self.is_law = head == Head::Law;
        let conditions = self.conditions(pieces)?;
        let outcome = self.outcome(pieces, &head, function, left_argument)?;
        let Reader { translator: Translator { mut terms, dialect, .. }, x, .. } = self;
        let root = if head == Head::Law {
            function
        } else {
            terms.push(Call { f: function, w: left_argument, x }.node())
        };
        Ok(Form {
            head,
            dyadic: left_argument.is_some(),
            terms,
            variables: dialect.variables,
            function,
            left_argument,
            matcher: Matcher::new(root),
            conditions,
            outcome,
        })
    }

    fn left_side(&mut self, left: &Expr, operand: Option<Operand>) -> Result<(Head, Id, Option<Id>)> {
        let misshapen = || {
            SyntaxError::new("the left side must be a call of an Undo, such as 𝕨 F⁼ 𝕩", left.span)
                .with_help("the other kinds are F⌾G 𝕩, F _track 𝕩, F´⟨⟩, F˝ 𝕩, and a law in braces")
        };
        let ExprKind::Call { w, f, x } = &left.kind else {
            if !matches!(left.kind, ExprKind::Block(_)) {
                return Err(misshapen());
            }
            let body = self.pattern(left)?;
            let expression = self.translator.terms[body].children[0];
            return match self.translator.terms[expression].op {
                Op::Call | Op::If => Ok((Head::Law, expression, None)),
                _ => Err(SyntaxError::new("the left side of a law must apply a function", left.span)),
            };
        };
        let operand = match operand {
            Some(Operand::Defined(definition)) => {
                Some(self.translator.terms.leaf(Op::Defined(definition.origin)))
            }
            Some(Operand::Block(block)) => Some(self.pattern(block)?),
            None => None,
        };
        let function = match operand {
            Some(operand) => self.translator.terms.add(Op::Mod1(Mod1::Undo), &[operand]),
            None => self.pattern(f)?,
        };
        let head = Head::of(&self.translator.terms[function].op).ok_or_else(misshapen)?;
        let fits = match &x.kind {
            ExprKind::List(items) => items.is_empty() && head == Head::Fold,
            ExprKind::Special(Special::X) => head != Head::Fold,
            _ => false,
        };
        if !fits {
            let wanted = if head == Head::Fold { "⟨⟩" } else { "𝕩" };
            return Err(SyntaxError::new(format!("the argument on the left side must be {wanted}"), x.span));
        }
        let left_argument = w.as_deref().map(|w| self.pattern(w)).transpose()?.or(self.w);
        Ok((head, function, left_argument))
    }

    /// Reads an expression in which new names are variables, and settles what each can stand for.
    pub(super) fn pattern(&mut self, expr: &Expr) -> Result<Id> {
        let known = self.translator.dialect.variables.len();
        let root = self.translate(expr, Part::Pattern)?;
        let Translator { terms, dialect, .. } = &mut self.translator;
        let mut pending = vec![(root, false, false)];
        while let Some((id, in_body, is_operand)) = pending.pop() {
            let node = &terms[id];
            if let Op::Var(number) = node.op
                && let Some(variable) =
                    dialect.variables[known..].get_mut((number as usize).wrapping_sub(known))
                && variable.kind == VariableKind::Value
            {
                let stem = variable.name.symbol.as_str().trim_end_matches(|c: char| c.is_ascii_digit());
                if in_body && ["t", "u", "v"].contains(&stem) {
                    variable.kind = VariableKind::Expression;
                } else if in_body && stem == "e" {
                    variable.kind = VariableKind::AnyExpression;
                } else if is_operand {
                    variable.kind = VariableKind::Constant;
                }
            }
            if node.op == Op::Mod1(Mod1::Constant)
                && let Op::Var(number) = terms[node.children[0]].op
                && dialect.variables[number as usize].kind == VariableKind::Function
            {
                dialect.variables[number as usize].kind = VariableKind::Constant;
            }
            let takes_operands = node.op.is_function() && node.op != Op::Body;
            pending.extend(
                node.children.iter().map(|&child| (child, in_body || node.op == Op::Body, takes_operands)),
            );
        }
        Ok(root)
    }

    fn translate(&mut self, expr: &Expr, part: Part) -> Result<Id> {
        if let Some(span) = left_argument_in(expr).filter(|_| !self.knows_left) {
            return Err(missing_left(span));
        }
        self.translator.dialect.part = part;
        let start = self.translator.terms.nodes().len();
        let translated = self.translator.term(expr, self.scope);
        if self.surroundings.format == Format::Two {
            // What `Provided` asks only chooses among candidates, and the final check does the rest.
            self.translator.terms.relabel(
                start,
                &Op::Text(NO_PREIMAGE.into()),
                &Op::Expected(NO_PREIMAGE.into()),
            );
        }
        if let Some(fault) = self.translator.dialect.fault.take() {
            return Err(fault);
        }
        let root = translated.map_err(|failure| self.explain(failure))?;
        let assertions = self.translator.take_assertions();
        if part != Part::Result && !assertions.is_empty() {
            let error = SyntaxError::new("! cannot be called in this part of a rule", expr.span);
            return Err(error.with_help("write the test as a condition, or as an assert clause"));
        }
        self.assertions.extend(assertions);
        if part == Part::Result || (part == Part::Question && !self.is_law) {
            self.refuse_loose_expressions(root, expr.span)?;
        }
        Ok(root)
    }

    fn refuse_loose_expressions(&self, root: Id, span: Span) -> Result<()> {
        let Translator { terms, dialect, .. } = &self.translator;
        let mut seen = vec![false; terms.nodes().len()];
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            match terms[id].op {
                Op::Var(number) if dialect.variables[number as usize].kind.may_hold_unknown() => {
                    let name = dialect.variables[number as usize].name.spelling;
                    return Err(SyntaxError::new(
                        format!("{name} holds the unknown, so it needs braces: {{{name}}}"),
                        span,
                    ));
                }
                Op::Body => {}
                _ if std::mem::replace(&mut seen[usize::from(id)], true) => {}
                _ => pending.extend(&terms[id].children),
            }
        }
        Ok(())
    }

    fn explain(&self, Untranslatable { problem, span }: Untranslatable) -> SyntaxError {
        match problem {
            Problem::Unbound(name) => SyntaxError::new(format!("unbound variable {name}"), span)
                .with_help("a name must appear on the left side, or come from a condition, a where clause or a definition above"),
            Problem::MissingLeft => missing_left(span),
            Problem::Recursion { .. } => SyntaxError::new("this calls itself without end", span),
            Problem::Unsupported(what) => SyntaxError::new(format!("this cannot stand in a rule: it {what}"), span)
                .with_help(match self.surroundings.format {
                    Format::One => "start the file with   format 2   and put it in a definition, Name ← …, above the rule",
                    Format::Two => "put it in a definition, Name ← …, above the rule",
                }),
        }
    }

    fn condition(&mut self, tokens: &[Token], keyword: Span) -> Result<Condition> {
        let (negated, span) = (tokens.first().and_then(word) == Some("not"), span_of(tokens));
        let tokens = &tokens[usize::from(negated)..];
        let test = match self.leading_fact(tokens)? {
            Some(fact) => self.fact(fact, tokens)?,
            None => {
                Test::Expression(self.subject(&parse(tokens, keyword, self.surroundings)?, Part::Question)?)
            }
        };
        Ok(Condition { negated, test, span })
    }

    /// The fact that a condition starts with, unless it starts as BQN does.
    fn leading_fact(&mut self, tokens: &[Token]) -> Result<Option<Fact>> {
        let Some(&Token { kind: TokenKind::Name(name), .. }) = tokens.first() else { return Ok(None) };
        let variables = self.translator.dialect.variables.iter().map(|variable| variable.name);
        let own: Vec<_> = variables.chain(self.surroundings.definitions.iter().map(|d| d.name)).collect();
        if own.iter().any(|known| known.symbol == name.symbol)
            || self.translator.lookup(name.symbol, self.scope).is_some()
        {
            return Ok(None);
        }
        let spelling = name.spelling.as_str();
        if let Some(fact) = Fact::named(spelling) {
            return Ok(Some(fact));
        }
        if name.role() == Role::Subject && spelling.len() <= 2 {
            return Ok(None);
        }
        let names = Fact::ALL.iter().map(|fact| fact.name());
        let names = names.chain(self.surroundings.definitions.iter().map(|d| d.name.spelling.as_str()));
        let distance =
            |other: &&str| strsim::damerau_levenshtein(&spelling.to_lowercase(), &other.to_lowercase());
        let nearest = names.min_by_key(distance).unwrap_or_default();
        Err(SyntaxError::new(format!("unknown condition {spelling}"), name.span)
            .with_help(format!("the nearest name is {nearest}")))
    }

    fn fact(&mut self, fact: Fact, tokens: &[Token]) -> Result<Test> {
        let (name, parameters) = (fact.name(), fact.parameters());
        let arguments =
            if parameters.len() == 1 { vec![&tokens[1..]] } else { split_arguments(&tokens[1..]) };
        if arguments.len() != parameters.len() {
            let message = format!("{name} takes {} arguments, not {}", parameters.len(), arguments.len());
            return Err(SyntaxError::new(message, span_of(tokens)));
        }
        let (mut given, mut found) = (Vec::new(), Vec::new());
        for (argument, parameter) in arguments.into_iter().zip(parameters) {
            let expr = parse(argument, tokens[0].span, self.surroundings)?;
            let is_function = expr.role == Role::Function || matches!(expr.kind, ExprKind::Block(_));
            match parameter {
                Parameter::Found => found.push(Matcher::new(self.pattern(&expr)?)),
                _ if is_function == (*parameter == Parameter::Function)
                    || matches!(fact, Fact::Constant | Fact::Known) =>
                {
                    given.push(self.translate(&expr, Part::Question)?);
                }
                _ => {
                    let wanted = if is_function { Role::Subject } else { Role::Function };
                    let role = if is_function { Role::Function } else { expr.role };
                    let (wanted, role) = (wanted.describe(), role.describe());
                    return Err(SyntaxError::new(
                        format!("role mismatch: {name} takes {wanted}, not {role}"),
                        expr.span,
                    ));
                }
            }
        }
        Ok(Test::Fact { fact, given, found })
    }

    /// One `name ← expression` of a where clause.
    fn local(&mut self, tokens: &[Token], keyword: Span) -> Result<()> {
        let expr = parse(tokens, keyword, self.surroundings)?;
        if !matches!(expr.kind, ExprKind::Assign { .. }) {
            return Err(SyntaxError::new("a where clause names a value: where x ← …", expr.span));
        }
        if let ExprKind::Assign { target, .. } = &expr.kind
            && let PatternKind::Name(name) = target.kind
            && self.translator.dialect.variables.iter().any(|variable| variable.name.symbol == name.symbol)
        {
            return Err(SyntaxError::new(
                format!("{} is already a variable of this rule", name.spelling),
                name.span,
            ));
        }
        self.translate(&expr, Part::Result).map(drop)
    }

    pub(super) fn subject(&mut self, expr: &Expr, part: Part) -> Result<Id> {
        if expr.role != Role::Subject {
            let message = format!("role mismatch: this is {}, but a value is needed", expr.role.describe());
            return Err(SyntaxError::new(message, expr.span).with_help("apply it to an argument, as in F 𝕩"));
        }
        self.translate(expr, part)
    }

    fn outcome(&mut self, pieces: &Pieces, head: &Head, function: Id, left: Option<Id>) -> Result<Outcome> {
        let clause = |keyword: &str| pieces.clauses.iter().find(|clause| word(&clause[0]) == Some(keyword));
        let ground = match pieces.right.first().and_then(word) {
            Some("loses") => Some(Ground::LosesInformation),
            Some("varies") => Some(Ground::DependsOnValues),
            _ => None,
        };
        if let Some(ground) = ground {
            let help = clause("help").map(|clause| quoted(clause, self.surroundings)).transpose()?;
            return Ok(Outcome::Refusal { ground, message: quoted(pieces.right, self.surroundings)?, help });
        }
        let right = parse(pieces.right, pieces.arrow, self.surroundings)?;
        if *head == Head::Law {
            if !matches!(right.kind, ExprKind::Block(_)) {
                return Err(SyntaxError::new(
                    "the right side of a law stands in braces, as the left does",
                    right.span,
                ));
            }
            let body = self.translate(&right, Part::Question)?;
            return Ok(Outcome::Result(self.translator.terms[body].children[0]));
        }
        let result = self.subject(&right, Part::Result)?;
        let verified = pieces.clauses.iter().filter(|clause| word(&clause[0]) == Some("verified"));
        let verified = verified.map(|clause| self.verification(clause, function, left, result));
        let verified = verified.collect::<Result<Vec<_>>>()?.pop().filter(|_| *head == Head::Undo);
        let guards = self.guards(pieces, verified)?;
        Ok(Outcome::Result(self.guarded(&guards, result)))
    }

    /// The condition and message of every guard, in order. `verified` is that clause's, where it has a meaning.
    pub(super) fn guards(&mut self, pieces: &Pieces, verified: Option<Id>) -> Result<Vec<(Id, Id)>> {
        let mut guards = Vec::new();
        for clause in &pieces.clauses {
            match (word(&clause[0]), verified) {
                (Some(keyword @ ("assert" | "expects")), _) => {
                    for item in listed(clause) {
                        let (condition, text) = self.assertion(item, clause[0].span)?;
                        let kind = if keyword == "assert" { Op::Text } else { Op::Expected };
                        guards.push((condition, self.translator.terms.leaf(kind(text.as_str().into()))));
                    }
                }
                (Some("verified"), Some(condition)) => {
                    guards.push((condition, self.translator.terms.leaf(Op::Text(NO_PREIMAGE.into()))));
                }
                (Some(keyword @ ("verified" | "help")), _) => {
                    let message = format!("{keyword} has no meaning in this kind of rule");
                    return Err(SyntaxError::new(message, clause[0].span));
                }
                _ => {}
            }
        }
        Ok([std::mem::take(&mut self.assertions), guards].concat())
    }

    pub(super) fn guarded(&mut self, guards: &[(Id, Id)], result: Id) -> Id {
        let terms = &mut self.translator.terms;
        guards
            .iter()
            .rev()
            .fold(result, |rest, &(condition, message)| terms.add(Op::Guard, &[condition, message, rest]))
    }

    /// `condition "message"`
    fn assertion(&mut self, tokens: &[Token], keyword: Span) -> Result<(Id, String)> {
        let [condition @ .., message @ Token { kind: TokenKind::Text, .. }] = tokens else {
            let error = SyntaxError::new("an assertion ends with its message", keyword.join(span_of(tokens)));
            return Err(error.with_help("as in   assert 𝕩≥0 \"a square is never negative\""));
        };
        let condition = self.subject(&parse(condition, keyword, self.surroundings)?, Part::Result)?;
        Ok((self.translator.terms.add(Op::All, &[condition]), unquote(message, self.surroundings)))
    }

    /// Runs the function forwards on the result and compares with the argument.
    fn verification(&mut self, clause: &[Token], function: Id, w: Option<Id>, result: Id) -> Result<Id> {
        let comparison = match &clause[1..] {
            [] => Op::Builtin(Builtin::Near),
            [next] if word(next) == Some("exactly") => Op::Prim(Prim::Match),
            rest => return Err(SyntaxError::new("only the word exactly can follow verified", span_of(rest))),
        };
        let terms = &mut self.translator.terms;
        let forwards = terms.push(Call { f: terms[function].children[0], w, x: result }.node());
        let f = terms.leaf(comparison);
        Ok(terms.push(Call { f, w: Some(self.x), x: forwards }.node()))
    }
}

/// The items after a clause's keyword, which commas separate.
fn listed(clause: &[Token]) -> impl Iterator<Item = &[Token]> {
    split_before(clause, Token::is_separator).into_iter().map(|item| &item[1..])
}

/// Where an expression mentions `𝕨`, outside any block.
fn left_argument_in(expr: &Expr) -> Option<Span> {
    let mut pending = vec![expr];
    while let Some(expr) = pending.pop() {
        if matches!(expr.kind, ExprKind::Special(Special::W)) {
            return Some(expr.span);
        }
        pending.extend(expr.children());
    }
    None
}

fn missing_left(span: Span) -> SyntaxError {
    SyntaxError::new("unbound variable 𝕨: this rule covers monadic calls", span)
        .with_help("start the left side with 𝕨 for dyadic calls, or with 𝕨? for both")
}
