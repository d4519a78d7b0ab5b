//! A rule as it is held once its file has been read.

use std::rc::Rc;
use std::sync::Arc;

use egg::Id;
use symbol_table::GlobalSymbol;

use super::fact::Fact;
use super::pattern::Matcher;
use super::term::{DefinitionId, Op, Terms};
use crate::syntax::glyph::{Mod1, Mod2};
use crate::syntax::span::Span;
use crate::syntax::tree::{Expr, Name};

/// Where a rule comes from, which decides when it is tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Tier {
    Spec,
    User,
    Extended,
}

/// How an answer is computed. An earlier one is preferred.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Method {
    #[default]
    Formula,
    Special,
    Matrix,
    Numeric,
}

impl Method {
    pub(crate) fn cheaper(self) -> Option<Method> {
        match self {
            Method::Formula => None,
            Method::Special => Some(Method::Formula),
            Method::Matrix => Some(Method::Special),
            Method::Numeric => Some(Method::Matrix),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Rule {
    pub(crate) name: String,
    pub(crate) tier: Tier,
    /// Its place among the loaded files.
    pub(crate) file: u32,
    pub(crate) name_span: Span,
    pub(crate) left_span: Span,
    /// Everything after the colon.
    pub(crate) span: Span,
    /// One for each valence that the rule covers.
    pub(crate) forms: Vec<Form>,
    /// The rule of the specification that gives way to this one when a derivation goes beyond it.
    pub(crate) replaces: Option<String>,
    /// Whether it is tried before all others, and is the only one tried where it applies.
    pub(crate) overrides: bool,
    /// Whether its assumption is made only once no other recovery has anything to give.
    pub(crate) is_default: bool,
    pub(crate) method: Method,
    /// The domain on which the function is taken to be one-to-one.
    pub(crate) assuming: Option<String>,
    /// Which of several preimages it gives, or by what method.
    pub(crate) taking: Option<String>,
    /// Forward calls on which to check the rule.
    pub(crate) examples: Vec<Example>,
}

/// The source text of a call's three parts.
#[derive(Clone, Debug)]
pub(crate) struct Example {
    pub(crate) w: Option<String>,
    pub(crate) f: String,
    pub(crate) x: String,
}

#[derive(Debug)]
pub(crate) struct Form {
    pub(crate) head: Head,
    pub(crate) dyadic: bool,
    /// Every side and condition. The rule's own `𝕨` and `𝕩` are the arguments of level 0.
    pub(crate) terms: Terms,
    pub(crate) variables: Vec<Variable>,
    /// The left side's function, such as `(F∘G)⁼`; for a law, its expression.
    pub(crate) function: Id,
    pub(crate) left_argument: Option<Id>,
    pub(crate) matcher: Matcher,
    pub(crate) conditions: Vec<Condition>,
    pub(crate) outcome: Outcome,
}

impl Form {
    /// The terms that must match: the left side, or each known part of a recovery.
    pub(crate) fn patterns(&self) -> Vec<Id> {
        match &self.outcome {
            Outcome::Recovered { given, .. } => given.iter().map(|&(_, pattern)| pattern).collect(),
            _ => std::iter::once(self.function).chain(self.left_argument).collect(),
        }
    }
}

/// What a rule is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Head {
    Undo,
    Under,
    /// The identity for `´`.
    Fold,
    /// The identity for `˝`.
    Insert,
    /// A goal that rules name themselves, such as `_track`.
    Named(Arc<str>),
    /// An equality between expressions.
    Law,
    /// How an unknown part follows from known ones.
    Recovery,
}

/// The goal whose answers move places as a structural function moves values.
pub(crate) const TRACK: &str = "track";

impl Head {
    pub(crate) fn of(op: &Op) -> Option<Head> {
        match op {
            Op::Mod1(Mod1::Undo) => Some(Head::Undo),
            Op::Mod1(Mod1::Fold) => Some(Head::Fold),
            Op::Mod1(Mod1::Insert) => Some(Head::Insert),
            Op::Mod2(Mod2::Under) => Some(Head::Under),
            Op::Goal(name) => Some(Head::Named(Arc::clone(name))),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub(crate) name: Name,
    pub(crate) kind: VariableKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum VariableKind {
    /// Any operand.
    Function,
    /// An argument that is free of the unknown.
    Value,
    /// An operand that is data or `𝔽˙`. It stands for that value.
    Constant,
    /// An argument that holds the unknown.
    Expression,
    /// An argument, with or without the unknown.
    AnyExpression,
}

impl VariableKind {
    pub(crate) fn may_hold_unknown(self) -> bool {
        matches!(self, VariableKind::Expression | VariableKind::AnyExpression)
    }

    pub(crate) fn admits(self, has_unknown: bool) -> bool {
        self == VariableKind::AnyExpression || has_unknown == (self == VariableKind::Expression)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub(crate) negated: bool,
    pub(crate) test: Test,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Test {
    Fact {
        fact: Fact,
        given: Vec<Id>,
        found: Vec<Matcher>,
    },
    /// BQN on known constants, which must give 1.
    Expression(Id),
}

#[derive(Clone, Debug)]
pub(crate) enum Outcome {
    /// The right side inside its guards.
    Result(Id),
    Recovered {
        /// The variable that names each known part, and that part's pattern.
        given: Vec<(u32, Id)>,
        /// Each part that becomes known, and its value inside the rule's guards.
        found: Vec<(Id, Id)>,
    },
    Refusal {
        ground: Ground,
        message: String,
        help: Option<String>,
    },
}

/// Why a refusal row refuses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ground {
    LosesInformation,
    DependsOnValues,
}

/// `Name ← expression` in a rule file, for the lines below it.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    /// Where it is written, which for an imported one is another file.
    pub(crate) origin: DefinitionId,
    pub(crate) name: Name,
    /// The expression.
    pub(crate) span: Span,
    /// Every name in the expression, some of which may be earlier definitions.
    pub(crate) mentions: Vec<GlobalSymbol>,
    pub(crate) source: Source,
    /// The expression of a user's definition, where a rule may read it in place of the name.
    pub(crate) expression: Option<Rc<Expr>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    Written,
    /// By a BQN file.
    Exported,
    /// A block on a left side. Its name is made up.
    Pasted,
}
