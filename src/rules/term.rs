//! The term language that rules, lowered functions and derived inverses share.

use std::sync::Arc;

use egg::{Id, Language};
use smallvec::SmallVec;

use crate::syntax::glyph::{Mod1, Mod2, Prim};
use crate::syntax::span::Span;

/// How deeply a block's arguments are nested: `𝕩` of level 1 belongs to a block inside that of level 0.
pub(crate) type Level = u8;

/// What a guard says when it has nothing more exact to say.
pub(crate) const NO_PREIMAGE: &str = "no argument gives this result";

/// What the final check says: where the inverse finds every argument that there is, and where it may not.
pub(crate) const OUT_OF_RANGE: &str = "out of range";
pub(crate) const NOT_FOUND: &str = "no argument found";

/// The index of the `Op::Recovered` that an explanation shows for the function's result.
pub(crate) const RESULT: u32 = 0;

/// Which arguments a term mentions: a bit for each level.
pub(crate) type Levels = u64;

/// The level that stands for the unknown in [`Levels`].
pub(crate) const UNKNOWN: Level = 63;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Op {
    /// The bits of a double.
    Number(u64),
    Char(u32),
    Text(Arc<str>),
    /// The message of a guard that the final check makes needless.
    Expected(Arc<str>),
    Prim(Prim),
    /// A modifier held as data, as in `2‿∘`.
    Bare1(Mod1),
    Bare2(Mod2),
    /// A pure system function or modifier by its normalised path, such as `math.sin`.
    System(Arc<str>),
    /// A value that the term leaves out, so that one derivation serves every function of a shape.
    Slot(u32, SlotKind),
    /// A definition of a rule file.
    Defined(DefinitionId),
    Builtin(Builtin),
    /// The function that takes item `index` from a list of exactly `length`, as destructuring does.
    Item {
        index: u32,
        length: u32,
    },
    Arg(Level, Side),
    /// What a `Body` is solved for.
    Unknown,
    /// Called on a goal's `𝕩`, it stands for a part that saturation has recovered.
    Recovered {
        index: u32,
        is_atom: bool,
    },
    /// `[parts…]`: a lambda that saturation does not look into, with the outer values that it uses.
    Sealed(u32),
    /// A variable of a rule.
    Var(u32),
    /// `[F]`
    Mod1(Mod1),
    /// `[F, G]`
    Mod2(Mod2),
    /// `[G, H]`
    Atop,
    /// `[F, G, H]`
    Fork,
    /// `[modifier, F]` or `[modifier, F, G]`, for a modifier that is no primitive.
    Applied,
    /// `[F]`: a property of F that rules derive as they do Undo, such as `_track`.
    Goal(Arc<str>),
    /// `[F]`: the inverse that every BQN supplies itself.
    Native,
    /// `[F, G, tracker]`: structural `F⌾G`, where the tracker does to places what G does to values.
    Through,
    /// `[value]` in the function role, where only the run tells whether it is a function.
    Dynamic,
    /// `[body]`: a function of the arguments of this level.
    Lambda(Level),
    /// `[lambda]`: a function that calls itself, in the one valence that it has.
    Recursive,
    /// `[𝕩]`: the recursive function to which that argument belongs.
    Itself,
    /// `[expression]`: a function of the `Unknown`.
    Body,
    /// `[F, x]` or `[F, w, x]`
    Call,
    List,
    /// `[condition, message, value]`
    Guard,
    /// `[condition, then, otherwise]`
    If,
    /// `[booleans]`: 1 if every atom is 1.
    All,
    /// `[value]`: 1, once the value is computed.
    Succeeds,
    /// `[a, b]`: either is a preimage, and later guards may rule one out. A third child is a serial number.
    Choice(Preference),
    /// A call that fails whatever its arguments.
    Error(Arc<str>),
    /// Stands for a part that has no inverse.
    Stuck,
    /// `[function]`: joins a solved goal's class. Being wrapped, two inverses never share a class.
    Answer(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Side {
    Left,
    Right,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Preference {
    First,
    Greatest,
    /// The greatest, where the first is known to be no less than the second.
    Above,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum SlotKind {
    Number,
    Char,
    /// An array, a namespace or a modifier.
    Data,
    /// A function that terms cannot look into.
    Function {
        pure: bool,
        headers: Headers,
    },
}

/// Which undo headers a block has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Headers {
    pub(crate) monadic: bool,
    pub(crate) dyadic: bool,
    pub(crate) swapped: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct DefinitionId {
    pub(crate) file: u32,
    pub(crate) index: u32,
    pub(crate) is_function: bool,
}

/// Functions that the backend supplies to derived terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Builtin {
    /// Turns a place into the places of its elements. With `𝕨` it goes that deep, and spares atoms.
    Open,
    /// The same for an argument of `∾` or `≍`, where an atom does as well as a unit that holds it.
    Cell,
    /// The value that stands at some places.
    Value,
    /// Match, within the tolerance of verified results.
    Near,
    /// The same for numbers that have been mixed, so that each may be off by a share of the largest.
    Close,
    /// `𝕩` where `𝕨` is 1, and `¯∞` elsewhere.
    Keep,
    /// `c Blend a‿b`: `a` where `c` is 1 and `b` elsewhere, element by element.
    Blend,
    /// Marks a value that is a whole number but for rounding.
    Whole,
    /// Marks the bound of a clamp that only takes back rounding.
    Edge,
    /// `a ForLists b` is `b`, which for a list is known to be `a`. The plain formula is for lists.
    ForLists,
    /// `a Plainly b` is `b`, which is `a` computed with more care for rounding.
    Plainly,
}

impl Op {
    pub(crate) fn number(value: f64) -> Op {
        Op::Number(value.to_bits())
    }

    pub(crate) fn is_function(&self) -> bool {
        match self {
            Op::Slot(_, kind) => matches!(kind, SlotKind::Function { .. }),
            Op::Defined(id) => id.is_function,
            Op::Prim(_) | Op::System(_) | Op::Builtin(_) | Op::Item { .. } => true,
            Op::Recovered { .. } | Op::Sealed(_) => true,
            Op::Mod1(_) | Op::Mod2(_) | Op::Atop | Op::Fork | Op::Applied | Op::Goal(_) => true,
            Op::Recursive | Op::Itself => true,
            Op::Native | Op::Through | Op::Dynamic | Op::Lambda(_) | Op::Body => true,
            _ => false,
        }
    }

    /// Whether the value is no function, whatever the run brings.
    pub(crate) fn is_surely_data(&self) -> bool {
        match self {
            Op::Slot(..) | Op::Defined(_) => !self.is_function(),
            _ => self.is_literal() || *self == Op::List,
        }
    }

    /// What a guard with this message says.
    pub(crate) fn message(&self) -> Option<&str> {
        if let Op::Text(text) | Op::Expected(text) = self { Some(text) } else { None }
    }

    /// Whether it repeats for as long as the values say.
    pub(crate) fn may_not_end(&self) -> bool {
        *self == Op::Recursive || matches!(self, Op::System(path) if &**path == "while")
    }

    pub(crate) fn is_literal(&self) -> bool {
        matches!(self, Op::Number(_) | Op::Char(_) | Op::Text(_) | Op::Bare1(_) | Op::Bare2(_))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Node {
    pub(crate) op: Op,
    pub(crate) children: SmallVec<[Id; 4]>,
}

impl Node {
    pub(crate) fn new(op: Op, children: &[Id]) -> Node {
        Node { op, children: SmallVec::from_slice(children) }
    }

    pub(crate) fn as_call(&self) -> Option<Call> {
        match (&self.op, &self.children[..]) {
            (Op::Call, &[f, x]) => Some(Call { f, w: None, x }),
            (Op::Call, &[f, w, x]) => Some(Call { f, w: Some(w), x }),
            _ => None,
        }
    }

    pub(crate) fn as_number(&self) -> Option<f64> {
        match self.op {
            Op::Number(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }
}

/// The children of a `Call` node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Call {
    pub(crate) f: Id,
    pub(crate) w: Option<Id>,
    pub(crate) x: Id,
}

impl Call {
    pub(crate) fn node(self) -> Node {
        match self.w {
            Some(w) => Node::new(Op::Call, &[self.f, w, self.x]),
            None => Node::new(Op::Call, &[self.f, self.x]),
        }
    }

    pub(crate) fn arguments(self) -> impl Iterator<Item = Id> {
        self.w.into_iter().chain([self.x])
    }
}

impl Language for Node {
    type Discriminant = std::mem::Discriminant<Op>;

    fn discriminant(&self) -> Self::Discriminant {
        std::mem::discriminant(&self.op)
    }

    fn matches(&self, other: &Self) -> bool {
        self.op == other.op && self.children.len() == other.children.len()
    }

    fn children(&self) -> &[Id] {
        &self.children
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.children
    }
}

/// Where the first three children of a node stand in the source.
pub(crate) type Places = [Span; 3];

/// Terms outside any e-graph. Children come before their parents.
#[derive(Clone, Debug, Default)]
pub(crate) struct Terms {
    nodes: Vec<Node>,
    places: Vec<(Id, Places)>,
}

impl Terms {
    pub(crate) fn push(&mut self, node: Node) -> Id {
        self.nodes.push(node);
        Id::from(self.nodes.len() - 1)
    }

    pub(crate) fn add(&mut self, op: Op, children: &[Id]) -> Id {
        self.push(Node::new(op, children))
    }

    pub(crate) fn leaf(&mut self, op: Op) -> Id {
        self.add(op, &[])
    }

    /// Adds a node whose children came from these spans.
    pub(crate) fn add_placed(&mut self, node: Node, spans: &[Span]) -> Id {
        let id = self.push(node);
        self.places.push((id, std::array::from_fn(|i| spans.get(i).copied().unwrap_or(Span::NONE))));
        id
    }

    pub(crate) fn call(&mut self, prim: Prim, w: Option<Id>, x: Id) -> Id {
        let f = self.leaf(Op::Prim(prim));
        self.push(Call { f, w, x }.node())
    }

    /// Puts one leaf in place of another, in the terms from `start` on.
    pub(crate) fn relabel(&mut self, start: usize, old: &Op, new: &Op) {
        self.nodes[start..].iter_mut().filter(|node| node.op == *old).for_each(|node| node.op = new.clone());
    }

    pub(crate) fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub(crate) fn places(&self) -> &[(Id, Places)] {
        &self.places
    }

    /// The term added last.
    pub(crate) fn root(&self) -> Id {
        Id::from(self.nodes.len().saturating_sub(1))
    }

    /// Marks, by index, the terms that the roots hold.
    pub(crate) fn reachable(&self, roots: impl IntoIterator<Item = Id>) -> Vec<bool> {
        let mut seen = vec![false; self.nodes.len()];
        let mut pending: Vec<Id> = roots.into_iter().collect();
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut seen[usize::from(id)], true) {
                pending.extend(&self[id].children);
            }
        }
        seen
    }

    /// The free arguments of each term, by index.
    pub(crate) fn levels(&self) -> Vec<Levels> {
        let mut levels: Vec<Levels> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let inner = node.children.iter().fold(0, |all, &child| all | levels[usize::from(child)]);
            levels.push(match node.op {
                Op::Arg(level, _) => 1 << level,
                Op::Unknown => 1 << UNKNOWN,
                Op::Lambda(level) => inner & !(1 << level),
                Op::Body => inner & !(1 << UNKNOWN),
                _ => inner,
            });
        }
        levels
    }

    /// Whether some node of the term passes the test.
    pub(crate) fn any(&self, root: Id, test: impl Fn(&Op) -> bool) -> bool {
        self.reachable([root]).iter().zip(&self.nodes).any(|(&held, node)| held && test(&node.op))
    }
}

impl std::ops::Index<Id> for Terms {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[usize::from(id)]
    }
}
