//! The syntax tree. Names in it are not yet resolved to variables.

use std::rc::Rc;

use symbol_table::GlobalSymbol;

use super::glyph::{Mod1, Mod2, Prim};
use super::span::Span;
use crate::limits::with_stack;

/// How the grammar sees an expression, whatever its value turns out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Subject,
    Function,
    Mod1,
    Mod2,
    /// `·`, or a function applied to it.
    Nothing,
}

impl Role {
    /// The role that the spelling of a name gives it.
    pub(crate) fn of_spelling(spelling: &str) -> Role {
        match spelling.chars().next() {
            Some('_') if spelling.ends_with('_') => Role::Mod2,
            Some('_') => Role::Mod1,
            Some(first) if first.is_uppercase() => Role::Function,
            _ => Role::Subject,
        }
    }

    pub(crate) fn describe(self) -> &'static str {
        match self {
            Role::Subject => "a subject",
            Role::Function => "a function",
            Role::Mod1 => "a 1-modifier",
            Role::Mod2 => "a 2-modifier",
            Role::Nothing => "Nothing (·)",
        }
    }
}

/// An identifier. `myName`, `My_Name` and `_myname` share one `symbol`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Name {
    /// Lower case, without underscores.
    pub(crate) symbol: GlobalSymbol,
    /// As it was typed, without the `•` of a system name.
    pub(crate) spelling: GlobalSymbol,
    pub(crate) span: Span,
}

impl Name {
    pub(crate) fn new(spelling: &str, span: Span) -> Name {
        Name { symbol: normalise(spelling), spelling: GlobalSymbol::from(spelling), span }
    }

    pub(crate) fn role(&self) -> Role {
        Role::of_spelling(self.spelling.as_str())
    }
}

/// The symbol that every spelling of a name shares.
pub(crate) fn normalise(spelling: &str) -> GlobalSymbol {
    GlobalSymbol::from(spelling.replace('_', "").to_ascii_lowercase())
}

/// A block's input, in any role: `X` is both `𝕩` and `𝕏`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Special {
    W,
    X,
    /// `𝕤`, the function itself.
    S,
    F,
    G,
    /// `𝕣`, the modifier itself.
    R,
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) role: Role,
    /// Includes any parentheses around the expression.
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Number(f64),
    /// A character literal, or `@`.
    Char(char),
    Text(String),
    Nothing,
    Prim(Prim),
    Mod1(Mod1),
    Mod2(Mod2),
    Name(Name),
    Special(Special),
    /// `•name`
    System(Name),
    /// `namespace.name`
    Field {
        namespace: Box<Expr>,
        name: Name,
    },
    /// `⟨a, b⟩` or `a‿b`
    List(Vec<Expr>),
    /// `[a, b]`
    Array(Vec<Expr>),
    Block(Rc<Block>),
    /// `w F x`. A left argument that is a bare `·` is left out.
    Call {
        w: Option<Box<Expr>>,
        f: Box<Expr>,
        x: Box<Expr>,
    },
    /// `F _m`
    Apply1 {
        f: Box<Expr>,
        modifier: Box<Expr>,
    },
    /// `F _c_ G`
    Apply2 {
        f: Box<Expr>,
        modifier: Box<Expr>,
        g: Box<Expr>,
    },
    /// The train `G H`, also spelled `·G H`.
    Atop {
        g: Box<Expr>,
        h: Box<Expr>,
    },
    /// The train `F G H`.
    Fork {
        f: Box<Expr>,
        g: Box<Expr>,
        h: Box<Expr>,
    },
    Assign {
        target: Box<Pattern>,
        arrow: Arrow,
        value: Box<Expr>,
    },
    /// `target F↩ x`, or `target F↩`
    Modify {
        target: Box<Pattern>,
        f: Box<Expr>,
        x: Option<Box<Expr>>,
    },
    /// The statement `names⇐`, or a lone `⇐`.
    Export(Option<Box<Pattern>>),
}

impl Expr {
    /// The expressions directly inside this one, in order of evaluation. Blocks are not entered.
    pub(crate) fn children(&self) -> Vec<&Expr> {
        match &self.kind {
            ExprKind::Field { namespace, .. } => vec![namespace],
            ExprKind::List(items) | ExprKind::Array(items) => items.iter().collect(),
            ExprKind::Call { w, f, x } => [&**x, &**f].into_iter().chain(w.as_deref()).collect(),
            ExprKind::Apply1 { f, modifier } => vec![modifier, f],
            ExprKind::Apply2 { f, modifier, g } => vec![g, modifier, f],
            ExprKind::Atop { g, h } => vec![h, g],
            ExprKind::Fork { f, g, h } => vec![h, g, f],
            ExprKind::Assign { value, .. } => vec![value],
            ExprKind::Modify { f, x, .. } => x.as_deref().into_iter().chain([&**f]).collect(),
            _ => Vec::new(),
        }
    }
}

impl Drop for Expr {
    fn drop(&mut self) {
        // A long train is as deep as it is long.
        let kind = std::mem::replace(&mut self.kind, ExprKind::Nothing);
        with_stack(|| drop(kind));
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arrow {
    /// `←`
    Define,
    /// `⇐`
    Export,
    /// `↩`
    Change,
}

/// The target of an assignment, or an input in a header.
#[derive(Debug)]
pub(crate) struct Pattern {
    pub(crate) kind: PatternKind,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum PatternKind {
    Name(Name),
    /// In a header, the input's own name; elsewhere the target of `↩`.
    Special(Special),
    /// `·`
    Skip,
    /// A number, character or string, which only a header may hold.
    Literal(Expr),
    /// `⟨a, b⟩` or `a‿b`, for a list or a namespace.
    List(Vec<Pattern>),
    /// `[a, b]`, for major cells.
    Array(Vec<Pattern>),
    /// `target⇐field`, only directly inside a `List`.
    Alias {
        target: Box<Pattern>,
        field: Name,
    },
}

impl Pattern {
    /// The patterns directly inside this one.
    pub(crate) fn children(&self) -> &[Pattern] {
        match &self.kind {
            PatternKind::List(items) | PatternKind::Array(items) => items,
            PatternKind::Alias { target, .. } => std::slice::from_ref(target),
            _ => &[],
        }
    }
}

impl Drop for Pattern {
    fn drop(&mut self) {
        let kind = std::mem::replace(&mut self.kind, PatternKind::Skip);
        with_stack(|| drop(kind));
    }
}

#[derive(Debug)]
pub(crate) struct Block {
    pub(crate) kind: BlockKind,
    pub(crate) bodies: Vec<Body>,
    /// From `{` to `}`.
    pub(crate) span: Span,
    /// The whole source that holds the block, and the offset at which that starts.
    pub(crate) source: Rc<str>,
    pub(crate) source_base: u32,
}

impl Block {
    /// The block as it was typed, with its braces.
    pub(crate) fn text(&self) -> &str {
        self.text_at(self.span)
    }

    /// The text of a span inside the block.
    pub(crate) fn text_at(&self, span: Span) -> &str {
        &self.source[(span.start - self.source_base) as usize..(span.end - self.source_base) as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BlockKind {
    /// Runs where it stands.
    Immediate,
    Function,
    /// A `deferred` modifier waits for arguments; any other runs once it has its operands.
    Mod1 {
        deferred: bool,
    },
    Mod2 {
        deferred: bool,
    },
}

impl BlockKind {
    pub(crate) fn role(self) -> Role {
        match self {
            BlockKind::Immediate => Role::Subject,
            BlockKind::Function => Role::Function,
            BlockKind::Mod1 { .. } => Role::Mod1,
            BlockKind::Mod2 { .. } => Role::Mod2,
        }
    }

    pub(crate) fn takes_arguments(self) -> bool {
        matches!(
            self,
            BlockKind::Function | BlockKind::Mod1 { deferred: true } | BlockKind::Mod2 { deferred: true }
        )
    }
}

/// One case of a block, or a whole program.
#[derive(Debug)]
pub(crate) struct Body {
    pub(crate) header: Option<Header>,
    pub(crate) statements: Vec<Statement>,
    /// The calls that try this body, from its header or its place among the general bodies.
    pub(crate) valence: Valence,
    pub(crate) direction: Direction,
    /// Whether it uses `⇐`, and so gives a namespace.
    pub(crate) exports: bool,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Statement {
    pub(crate) expr: Expr,
    /// Followed by `?`.
    pub(crate) is_predicate: bool,
}

/// `w F _label_ G x:`, of which any part may be absent.
#[derive(Debug, Default)]
pub(crate) struct Header {
    /// The block's name for itself, unless that is `𝕊` or `𝕣`.
    pub(crate) label: Option<Name>,
    pub(crate) f: Option<Pattern>,
    pub(crate) g: Option<Pattern>,
    pub(crate) w: Option<Pattern>,
    pub(crate) x: Option<Pattern>,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Valence {
    Monadic,
    Dyadic,
    Either,
}

impl Valence {
    pub(crate) fn accepts(self, dyadic: bool) -> bool {
        self != if dyadic { Valence::Monadic } else { Valence::Dyadic }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    /// `𝕊⁼`
    Undo,
    /// `𝕊˜⁼`
    SwappedUndo,
}
