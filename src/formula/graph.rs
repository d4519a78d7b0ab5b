//! Arithmetic on single numbers, as a graph in which equal parts are one.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::Operation::*;

#[rustfmt::skip]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operation {
    Add, Subtract, Multiply, Divide, Negate, Power, Modulo,
    /// A power that is real whatever the rest: its exponent is whole, or its base positive.
    RealPower,
    Less, LessEqual, Greater, GreaterEqual, Equal, NotEqual, Near, And, Or, Not,
    /// `[condition, then, otherwise]`
    Choose,
    Abs, Sign, Floor, Ceil, Min, Max, Sqrt, Cbrt, Hypot,
    Exp, Expm1, Log, Log2, Log10, Log1p,
    Sin, Cos, Tan, Asin, Acos, Atan, Atan2, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh,
    Erf, Erfc, Factorial, LogFactorial, LambertW, LambertWLower, ErfInverse, ErfcInverse,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Part(pub(crate) usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// The bits of a double.
    Number(u64),
    Name(Rc<str>),
    Apply(Operation, Vec<Part>),
    /// A variable of a loop, by the indices of both, while the loop runs.
    Carried(usize, usize),
    /// The same once it has ended.
    Final(usize, usize),
}

#[derive(Clone, Default)]
pub(crate) struct Loop {
    pub(crate) carried: Vec<Part>,
    pub(crate) initial: Vec<Part>,
    pub(crate) next: Vec<Part>,
    pub(crate) condition: Option<Part>,
}

impl Loop {
    pub(crate) fn parts(&self) -> impl Iterator<Item = Part> {
        self.carried.iter().chain(&self.initial).chain(&self.next).chain(&self.condition).copied()
    }
}

/// A part comes after everything that it holds.
#[derive(Clone, Default)]
pub(crate) struct Formulas {
    nodes: Vec<Node>,
    /// How many nodes each part has when it is written out.
    sizes: Vec<usize>,
    known: FxHashMap<Node, Part>,
    pub(crate) loops: Vec<Loop>,
    /// The names that parts have in the methods that they come from.
    pub(crate) hints: FxHashMap<Part, Rc<str>>,
}

impl std::ops::Index<Part> for Formulas {
    type Output = Node;

    fn index(&self, part: Part) -> &Node {
        &self.nodes[part.0]
    }
}

impl Operation {
    pub(crate) fn is_comparison(self) -> bool {
        matches!(self, Less | LessEqual | Greater | GreaterEqual | Equal | NotEqual)
    }
}

impl Formulas {
    pub(crate) fn push(&mut self, node: Node) -> Part {
        if let Some(&part) = self.known.get(&node) {
            return part;
        }
        let part = Part(self.nodes.len());
        self.nodes.push(node.clone());
        self.known.insert(node, part);
        self.sizes
            .push(self.arguments(part).iter().fold(1, |size, inner| self.size(*inner).saturating_add(size)));
        part
    }

    pub(crate) fn ids(&self) -> impl DoubleEndedIterator<Item = Part> + ExactSizeIterator + use<> {
        (0..self.nodes.len()).map(Part)
    }

    pub(crate) fn size(&self, part: Part) -> usize {
        self.sizes[part.0]
    }

    pub(crate) fn number(&mut self, number: f64) -> Part {
        self.push(Node::Number((number + 0.0).to_bits()))
    }

    pub(crate) fn value(&self, part: Part) -> Option<f64> {
        if let Node::Number(bits) = self[part] { Some(f64::from_bits(bits)) } else { None }
    }

    pub(crate) fn name(&self, part: Part) -> Option<&Rc<str>> {
        if let Node::Name(name) = &self[part] { Some(name) } else { None }
    }

    pub(crate) fn operation(&self, part: Part) -> Option<Operation> {
        if let Node::Apply(operation, _) = self[part] { Some(operation) } else { None }
    }

    pub(crate) fn arguments(&self, part: Part) -> &[Part] {
        if let Node::Apply(_, arguments) = &self[part] { arguments } else { &[] }
    }

    /// Whether its form shows that it is true or false.
    pub(crate) fn is_test(&self, part: Part) -> bool {
        match self.operation(part) {
            Some(Choose) => self.arguments(part)[1..].iter().all(|&branch| self.is_test(branch)),
            Some(operation) => operation.is_comparison() || matches!(operation, Near | And | Or | Not),
            None => matches!(self.value(part), Some(0.0 | 1.0)),
        }
    }

    /// The parts that the roots hold, themselves and what loops need included, in order.
    pub(crate) fn within(&self, roots: impl IntoIterator<Item = Part>) -> Vec<Part> {
        let (mut is_held, mut pending) = (vec![false; self.nodes.len()], Vec::from_iter(roots));
        while let Some(part) = pending.pop() {
            match self[part] {
                _ if std::mem::replace(&mut is_held[part.0], true) => {}
                Node::Final(index, _) => pending.extend(self.loops[index].parts()),
                _ => pending.extend(self.arguments(part)),
            }
        }
        self.ids().filter(|part| is_held[part.0]).collect()
    }

    pub(crate) fn has_loop(&self, root: Part) -> bool {
        self.within([root]).into_iter().any(|part| matches!(self[part], Node::Final(..)))
    }

    /// The tests that must all hold for a condition to hold.
    pub(crate) fn conjuncts(&self, condition: Part) -> Vec<Part> {
        let (mut tests, mut pending) = (Vec::new(), vec![condition]);
        while let Some(part) = pending.pop() {
            match self.operation(part) {
                Some(And) => pending.extend(self.arguments(part).iter().rev()),
                _ => tests.push(part),
            }
        }
        tests
    }

    /// The operation as it is written.
    pub(crate) fn written(&mut self, operation: Operation, arguments: &[Part]) -> Part {
        self.push(Node::Apply(operation, arguments.to_vec()))
    }

    /// The operation, without what is left over when a method is written out for numbers that are known.
    pub(crate) fn apply(&mut self, operation: Operation, arguments: &[Part]) -> Part {
        let values: Vec<Option<f64>> = arguments.iter().map(|&part| self.value(part)).collect();
        let numbers: Option<Vec<f64>> = values.iter().copied().collect();
        if let Some(number) = numbers.and_then(|numbers| exact(operation, &numbers)) {
            return self.number(number);
        }
        match (operation, &values[..]) {
            (Add | Or, [Some(0.0), _]) | (Multiply | And, [Some(1.0), _]) => arguments[1],
            (Add | Subtract | Or, [_, Some(0.0)]) | (Multiply | Divide | Power | And, [_, Some(1.0)]) => {
                arguments[0]
            }
            (Multiply | And, [Some(0.0), _] | [_, Some(0.0)]) => self.number(0.0),
            (LessEqual, [Some(f64::NEG_INFINITY), _] | [_, Some(f64::INFINITY)])
            | (Or, [Some(1.0), _] | [_, Some(1.0)]) => self.number(1.0),
            (Subtract, [Some(0.0), _]) | (Multiply, [Some(-1.0), _]) => self.apply(Negate, &arguments[1..]),
            (Negate, _) if self.operation(arguments[0]) == Some(Negate) => self.arguments(arguments[0])[0],
            (NotEqual, [_, Some(0.0)]) | (Equal, [_, Some(1.0)]) if self.is_test(arguments[0]) => {
                arguments[0]
            }
            (Choose, [Some(truth), ..]) => arguments[if *truth == 0.0 { 2 } else { 1 }],
            (Choose, _) if arguments[1] == arguments[2] => arguments[1],
            (Choose, [_, _, Some(0.0)]) if self.is_test(arguments[1]) => self.apply(And, &arguments[..2]),
            (Power, [_, Some(exponent)]) if exponent.fract() == 0.0 => self.written(RealPower, arguments),
            (Power, [Some(base), _]) if *base > 0.0 => self.written(RealPower, arguments),
            _ => self.written(operation, arguments),
        }
    }
}

/// The result, where writing it in place of the operation loses nothing.
fn exact(operation: Operation, numbers: &[f64]) -> Option<f64> {
    let are_whole = numbers.iter().all(|number| number.fract() == 0.0);
    let truth = |holds: bool| f64::from(u8::from(holds));
    Some(match (operation, numbers) {
        (Add, [a, b]) if are_whole => a + b,
        (Subtract, [a, b]) if are_whole => a - b,
        (Multiply, [a, b]) if are_whole => a * b,
        (Exp, [0.0]) => 1.0,
        (Negate, [a]) => -a,
        (Abs, [a]) => a.abs(),
        (Sign, [a]) => truth(*a > 0.0) - truth(*a < 0.0),
        (Not, [a]) => 1.0 - a,
        (Min, [a, b]) => a.min(*b),
        (Max, [a, b]) => a.max(*b),
        (Less, [a, b]) | (Greater, [b, a]) => truth(a < b),
        (LessEqual, [a, b]) | (GreaterEqual, [b, a]) => truth(a <= b),
        (Equal, [a, b]) => truth(a == b),
        (NotEqual, [a, b]) => truth(a != b),
        _ => return None,
    })
}
