//! Compiled programs: the syntax tree with names resolved and constants folded.

use std::cell::RefCell;
use std::rc::Rc;

use symbol_table::GlobalSymbol;

use super::Script;
use super::inferred::Site;
use crate::array::{Counted, Derived, DerivedKind, Value};
use crate::limits::with_stack;
use crate::syntax::glyph::Prim;
use crate::syntax::span::Span;
use crate::syntax::tree::{Block, Direction, Name, Special, Valence};

/// The slot of `𝕩`, or of `𝕗` in a modifier that takes no arguments.
pub(super) const FIRST_INPUT: usize = 0;
/// The slot of `𝕨`, or of `𝕘` in a modifier that takes no arguments.
pub(super) const SECOND_INPUT: usize = 1;

/// Where a running body finds a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    /// On the call's own stack: nothing else can see it.
    Slot(usize),
    /// Defined by this body, and shared with an inner block or a namespace.
    Own(usize),
    /// Defined outside the block, and captured when the block was made.
    Outer(usize),
}

/// A block's code, shared by every closure made from it.
pub(super) struct BlockCode {
    pub(super) id: u64,
    pub(super) syntax: Rc<Block>,
    pub(super) script: Rc<Script>,
    /// The first mention of each outer variable, in the order that `Place::Outer` counts them.
    pub(super) outer_names: Vec<Name>,
    pub(super) routine: Routine,
}

/// The bodies of a block, or the one body of a program.
pub(super) struct Routine {
    pub(super) cases: Vec<Case>,
    pub(super) slot_count: usize,
    /// Whether the inputs are `𝕩` and `𝕨` rather than operands.
    pub(super) takes_arguments: bool,
    pub(super) form: Routing,
}

/// What a call of a block function can do without.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Routing {
    /// One expression, with no variables but its inputs.
    Expression,
    /// One body that takes every call, with no header, predicate or shared variable, and few slots.
    Statements,
    General,
}

/// As many slots as a call keeps on the stack.
pub(super) const FEW_SLOTS: usize = 6;

impl Routine {
    pub(super) fn new(cases: Vec<Case>, slot_count: usize, takes_arguments: bool) -> Routine {
        let is_straight = |case: &Case| {
            let takes_every_call = case.valence == Valence::Either && case.direction == Direction::Forward;
            let has_predicate = case.steps.iter().any(|step| matches!(step, Statement::Predicate(..)));
            takes_every_call && !has_predicate && case.own_count == 0 && case.bindings.is_empty()
        };
        let form = match &cases[..] {
            [case] if is_straight(case) && slot_count <= 2 && case.steps.is_empty() => Routing::Expression,
            [case] if is_straight(case) && slot_count <= FEW_SLOTS => Routing::Statements,
            _ => Routing::General,
        };
        Routine { cases, slot_count, takes_arguments, form }
    }

    /// The one expression of a block that has nothing else.
    #[inline(always)]
    pub(super) fn lone_expression(&self) -> Option<&Node> {
        self.cases.first().filter(|_| self.form == Routing::Expression).map(|case| &case.result)
    }
}

pub(super) struct Case {
    pub(super) valence: Valence,
    pub(super) direction: Direction,
    /// How many `Place::Own` variables it makes.
    pub(super) own_count: usize,
    /// The header, and the special names that are not in the input slots.
    pub(super) bindings: Vec<(Special, Target)>,
    pub(super) steps: Vec<Statement>,
    pub(super) result: Node,
    /// Whether it may change an input and then fail a predicate, so that the inputs must be saved.
    pub(super) saves_inputs: bool,
    /// Whether an inner block changes one of its variables, which it may do after the call has ended.
    pub(super) is_changed_within: bool,
}

// A tag of its own is quicker to match than one packed into a field.
#[repr(u8)]
pub(super) enum Statement {
    Run(Node),
    /// A statement that only gives a slot its value.
    Define(usize, Node),
    Predicate(Node, Span),
    /// Empties a slot, so that a name which the header gave to its value is the only owner.
    Release(usize),
}

#[repr(u8)]
pub(super) enum Node {
    Constant(Value),
    /// Copies a slot. The span is for the one slot that may be empty, `𝕨`.
    Copy(usize, Span),
    /// The last read of a slot, which moves its value out.
    Take(usize, Span),
    Own(usize, Span),
    Outer(usize, Span),
    /// `·`
    Nothing,
    Field(Box<Node>, Name),
    List(Vec<Node>),
    Array(Vec<Node>, Span),
    /// A block, and where its outer variables are.
    Block(Rc<BlockCode>, Vec<Place>),
    Namespace(Rc<[GlobalSymbol]>, Vec<Place>),
    Monad(Prim, Box<Node>, Span),
    /// A primitive with a left argument, which may turn out to be Nothing.
    Dyad(Prim, Box<[Node; 2]>, Span),
    /// Scalar primitives on names and numbers, which may all turn out to be single numbers.
    Arithmetic(Box<Node>),
    Call(Box<Call>),
    /// A call whose right argument may be Nothing, in a place that allows that.
    OptionalCall(Box<Call>),
    Derive(Box<Derive>),
    Rebind(Box<Rebind>),
    /// An Undo or Under, as the function of a call or a modified assignment.
    Site(Box<Site>),
    Assign(Box<(Target, Node)>),
    Modify(Box<Modify>),
    Deep(Box<Deep>),
}

pub(super) struct Call {
    pub(super) w: Node,
    pub(super) f: Node,
    pub(super) x: Node,
    /// Of the function.
    pub(super) span: Span,
}

/// A modifier application or a train. The parts are laid out as in `Derived`.
pub(super) struct Derive {
    pub(super) kind: DerivedKind,
    pub(super) parts: [Node; 3],
    pub(super) spans: [Span; 3],
}

impl Derive {
    /// Whether it is a train, or applies a primitive modifier.
    pub(super) fn is_plain(&self) -> bool {
        self.kind.is_plain_with(self.parts[1].as_constant())
    }
}

/// A plain `Derive` with one part that is no constant, such as `𝕩⊸+`.
pub(super) struct Rebind {
    pub(super) derive: Derive,
    pub(super) varying: usize,
    /// The function that it gave last, which is used again once nothing else refers to it.
    pub(super) last: RefCell<Option<Counted<Derived>>>,
}

pub(super) struct Modify {
    pub(super) target: Target,
    pub(super) f: Node,
    pub(super) x: Node,
    /// Of the function.
    pub(super) span: Span,
}

/// Stands at intervals in a deep tree, so that other nodes need not check the stack.
pub(super) struct Deep(pub(super) Node);

impl Drop for Deep {
    fn drop(&mut self) {
        let inner = std::mem::replace(&mut self.0, Node::Nothing);
        with_stack(|| drop(inner));
    }
}

impl Node {
    #[inline]
    pub(super) fn as_constant(&self) -> Option<&Value> {
        if let Node::Constant(value) = self { Some(value) } else { None }
    }

    /// The parts, if the node derives a function.
    pub(super) fn as_derive(&self) -> Option<&Derive> {
        match self {
            Node::Derive(derive) => Some(derive),
            Node::Rebind(rebind) => Some(&rebind.derive),
            _ => None,
        }
    }

    /// Whether this can give Nothing, where that is allowed.
    pub(super) fn is_optional(&self) -> bool {
        match self {
            Node::Nothing | Node::OptionalCall(_) | Node::Copy(SECOND_INPUT, _) => true,
            Node::Deep(deep) => deep.0.is_optional(),
            _ => false,
        }
    }
}

/// A compiled pattern.
pub(super) struct Target {
    pub(super) kind: TargetKind,
    /// The field that it takes when a list pattern around it meets a namespace.
    pub(super) field: Option<Name>,
    pub(super) span: Span,
}

#[repr(u8)]
pub(super) enum TargetKind {
    Define(Place),
    /// The variable must have a value already.
    Change(Place),
    Skip,
    Literal(Value),
    /// `has_alias` rules out a list, leaving only a namespace.
    List {
        items: Vec<Target>,
        has_alias: bool,
    },
    Array(Vec<Target>),
}

impl Drop for Target {
    fn drop(&mut self) {
        let kind = std::mem::replace(&mut self.kind, TargetKind::Skip);
        with_stack(|| drop(kind));
    }
}
