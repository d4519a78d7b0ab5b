//! The facts that a rule's condition can ask for. `docs/rules.md` describes each.

/// What a fact does with one of its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parameter {
    /// Takes a value.
    Value,
    /// Takes a function.
    Function,
    /// Gives a term, which the argument matches as a pattern.
    Found,
}

macro_rules! facts {
    ($($name:ident($($parameter:ident),*))*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Fact { $($name),* }

        impl Fact {
            pub(crate) const ALL: &[Fact] = &[$(Fact::$name),*];

            pub(crate) fn name(self) -> &'static str {
                match self { $(Fact::$name => stringify!($name)),* }
            }

            pub(crate) fn parameters(self) -> &'static [Parameter] {
                match self { $(Fact::$name => &[$(Parameter::$parameter),*]),* }
            }
        }
    };
}

facts! {
    // Values
    Constant(Value) Known(Value) Atom(Value) Array(Value) Number(Value) Character(Value) Integer(Value) Natural(Value)
    Positive(Value) Negative(Value) Nonzero(Value) Zero(Value) Odd(Value) Even(Value)

    // Kinds of function
    Header(Function) SwapHeader(Function) Structural(Function) Exact(Function) Unique(Function) Pure(Function)
    Scalar(Function) Uniform(Function) Spreads(Function) KeepsRank(Function) KeepsShape(Function)
    ShapeOnly(Function) Single(Function) Linear(Function) Repeats(Function) Boolean(Function)
    Increasing(Function) Same(Function, Function) Mentions(Function, Function)

    // Taking a function apart
    Body(Function, Found) Item(Function, Found, Found) Split(Function, Found, Found)
    Part(Function, Found) Holds(Function, Found, Found) Through(Function, Found, Found) Shaped(Function, Value, Found)
    Trial(Function, Value, Found) Items(Function, Found) Picks(Function, Found) Reused(Function, Value, Found)
    Isolated(Function, Found, Found, Found, Found)

    // Joins and codes
    Record(Function) Fields(Function, Found) Front(Function, Found, Found) Back(Function, Found, Found)
    OneCell(Function) Width(Function, Found) Padded(Function, Found, Found) Counted(Function, Found, Found, Found)
    Pieces(Function, Found, Found) Appends(Function, Found, Found)
    Elementwise(Function, Found) Piecewise(Function) Branches(Function) Letters(Function, Found)
    Stride(Function, Found) Runs(Function, Found) Filter(Function) Delayed(Function)
    Parity(Function) Bitwise(Function)

    // Recursion and loops
    Recursive(Function) Unfolded(Function, Function, Found) Edge(Function, Found, Found)
    Looped(Function, Found, Found, Found)
    Cases(Function, Found, Found, Found) Places(Function, Found, Found, Found) Horner(Function, Found)
    Moves(Function) Plain(Function) Calls(Function, Function)

    // Algebra
    Polynomial(Function, Found) Ratio(Function, Found, Found) RatioIn(Function, Function, Found, Found)
    Affine(Function, Found, Found) Cancels(Function, Found, Found) Powers(Function, Found, Found)
    Exponentials(Function, Found, Found) Radicals(Function, Found, Found) Simpler(Function, Found)
    Unrolled(Function, Found) Threshold(Function, Found, Found, Found) Reflected(Function, Found) Shifted(Function, Found, Found)
    Monotone(Function, Found, Found, Found) Stretches(Function, Found, Found, Found) Bounded(Function, Found, Found)
    Sinusoid(Function, Found, Found) Circular(Function, Found, Found) Turns(Function, Found, Found, Found)
    LineAndExponential(Function, Found, Found) Raised(Function, Found, Found) Logarithms(Function, Found, Found)

    // Systems
    Reduced(Function, Found) Eliminated(Function, Value, Found, Found, Found) Denominator(Function, Value, Found, Found)
    Substituted(Function, Value, Found, Found, Found, Found) Polar(Function, Value, Found, Found, Found, Found)
    Scaled(Function, Found, Found, Found, Found) Boxed(Function, Found, Found) Ended(Function, Found, Found)
}

impl Fact {
    pub(crate) fn named(spelling: &str) -> Option<Fact> {
        Fact::ALL.iter().copied().find(|fact| fact.name().eq_ignore_ascii_case(spelling))
    }
}
