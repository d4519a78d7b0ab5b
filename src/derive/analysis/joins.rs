//! An expression as parts that are joined end to end, and how long a part is.

use egg::Id;
use smallvec::smallvec;

use super::Findings;
use crate::derive::graph::Graph;
use crate::derive::oracle::Property;
use crate::limits::with_stack;
use crate::rules::term::{Call, Op};
use crate::syntax::glyph::Prim::{self, *};
use crate::syntax::glyph::{Mod1, Mod2};

/// How many cells a part adds to a join, if the unknown is an atom wherever arithmetic is done on it.
#[derive(Clone, Copy)]
enum Extent {
    Atom,
    Length(Id),
}

/// `length↑inner`, with `fill` joined to `inner` beforehand if there is one.
struct Padding {
    length: Id,
    fill: Option<Id>,
    inner: Id,
}

impl Graph<'_> {
    pub(super) fn unguarded(&self, mut u: Id) -> Id {
        while *self.op(u) == Op::Guard {
            u = self.child(u, 2);
        }
        u
    }

    pub(super) fn monad_of(&self, prim: Prim, u: Id) -> Option<Id> {
        self.prim_call(u).filter(|&(own, w, _)| own == prim && w.is_none()).map(|(_, _, x)| x)
    }

    pub(super) fn dyad_of(&self, prim: Prim, u: Id) -> Option<(Id, Id)> {
        self.prim_call(u).filter(|&(own, ..)| own == prim).and_then(|(_, w, x)| Some((w?, x)))
    }

    /// A call of this modifier, with the operand as its function.
    pub(super) fn modified_by(&self, modifier: Mod1, u: Id) -> Option<Call> {
        let call = self.node(u).as_call().filter(|call| *self.op(call.f) == Op::Mod1(modifier))?;
        Some(Call { f: self.child(call.f, 0), ..call })
    }

    /// The parts in order, however they are bracketed. Constants that touch are one part.
    fn parts(&mut self, u: Id) -> Vec<Id> {
        let (mut parts, mut pending): (Vec<Id>, _) = (Vec::new(), vec![u]);
        while let Some(id) = pending.pop() {
            let id = self.unguarded(id);
            match (self.prim_call(id), parts.last()) {
                (_, Some(&last)) if !self.has_unknown(id) && !self.has_unknown(last) => {
                    *parts.last_mut().expect("there is a last part") = self.dyad(last, Join, id);
                }
                _ if !self.has_unknown(id) => parts.push(id),
                (Some((Join, Some(w), x)), _) => pending.extend([x, w]),
                (Some((Join, None, list)), _) if *self.op(list) == Op::List => {
                    pending.extend(self.node(list).children.iter().rev());
                }
                (Some((Join, None, list)), _) if let Some(items) = self.paired(list, None) => {
                    pending.extend(items.iter().rev());
                }
                (Some((Drop, Some(count), whole)), _) if let Some(kept) = self.without_end(count, whole) => {
                    pending.extend(kept.iter().rev());
                }
                _ => parts.push(id),
            }
        }
        parts
    }

    /// The parts of `count↓whole`, if that drops only from a constant at one end.
    fn without_end(&mut self, count: Id, whole: Id) -> Option<Vec<Id>> {
        let (amount, mut parts) = (self.literal(count)?, with_stack(|| self.parts(whole)));
        let at = if amount < 0.0 { parts.len().checked_sub(1)? } else { 0 };
        let length =
            parts.get(at).filter(|&&end| !self.has_unknown(end)).map(|&end| self.monad(NotEqual, end))?;
        match self.value(length)? - amount.abs() {
            0.0 => _ = parts.remove(at),
            1.0.. => parts[at] = self.dyad(count, Drop, parts[at]),
            _ => return None,
        }
        Some(parts).filter(|parts| parts.len() > 1)
    }

    /// The items of a list that `¨` makes by pairing with a short constant list, or that has this `length`.
    fn paired(&mut self, list: Id, length: Option<usize>) -> Option<Vec<Id>> {
        const MOST_ITEMS: f64 = 32.0;
        let each = self.modified_by(Mod1::Each, list).filter(|call| !self.has_unknown(call.f));
        let Some(call) = each.filter(|_| self.has_unknown(list)) else {
            let item = |index: usize| match self.op(list) {
                Op::List => self.node(list).children.get(index).copied(),
                _ if self.has_unknown(list) => {
                    let f = self.leaf(Op::Item { index: index as u32, length: length? as u32 });
                    Some(self.call(f, None, list))
                }
                _ => self.only_element(list).or_else(|| {
                    let index = self.number(index as f64);
                    Some(self.dyad(index, Pick, list))
                }),
            };
            return (0..length?).map(item).collect();
        };
        let fixed = call.arguments().find(|&side| !self.has_unknown(side));
        let fixed =
            fixed.filter(|&side| self.only_element(side).is_none()).map(|side| self.monad(NotEqual, side));
        let own = fixed.and_then(|count| self.value(count)).filter(|&count| count <= MOST_ITEMS);
        let written = call.arguments().find(|&side| *self.op(side) == Op::List && self.has_unknown(side));
        let length = length.or(written.map(|list| self.node(list).children.len()));
        let mut inner = || call.arguments().find_map(|side| with_stack(|| self.paired(side, None)));
        let length =
            length.or(own.map(|count| count as usize)).or_else(|| inner().map(|items| items.len()))?;
        let right = with_stack(|| self.paired(call.x, Some(length)))?;
        let left = call.w.map_or(Some(Vec::new()), |w| with_stack(|| self.paired(w, Some(length))))?;
        Some(
            (0..length).map(|index| self.open_call(call.f, left.get(index).copied(), right[index])).collect(),
        )
    }

    /// The parts joined, as a function of the unknown.
    fn joined(&mut self, parts: &[Id]) -> Id {
        let joined = parts.iter().rev().copied().reduce(|rest, part| self.dyad(part, Join, rest));
        let joined = joined.unwrap_or_else(|| self.add(Op::List, &[]));
        self.body(joined)
    }

    /// The first part and the others; or, `from_end`, the others and the last part.
    pub(super) fn cut(&mut self, u: Id, from_end: bool) -> Option<Findings> {
        let parts = Some(self.parts(u)).filter(|parts| parts.len() > 1)?;
        let (first, second) = parts.split_at(if from_end { parts.len() - 1 } else { 1 });
        Some(smallvec![self.joined(first), self.joined(second)])
    }

    /// The list of the parts that hold the unknown, without their padding. A list gives those of its items.
    pub(super) fn fields(&mut self, u: Id) -> Option<Findings> {
        let u = self.unguarded(u);
        let items = if *self.op(u) == Op::List { self.node(u).children.to_vec() } else { vec![u] };
        let (mut fields, mut has_join) = (Vec::new(), false);
        for item in items {
            let Some(parts) = self.record(item) else {
                fields.push(item);
                continue;
            };
            has_join = true;
            for part in parts.into_iter().filter(|&part| self.has_unknown(part)).collect::<Vec<_>>() {
                fields.push(self.padding(part).map_or(part, |padding| padding.inner));
            }
        }
        let list = self.add(Op::List, &fields);
        has_join.then(|| smallvec![self.body(list)])
    }

    /// The parts of a join. Taking alone may as well cut a list short, so it counts only as padding of text.
    pub(super) fn record(&mut self, u: Id) -> Option<Vec<Id>> {
        let parts = self.parts(u);
        let is_text =
            |this: &Self, id| this.node(id).as_call().is_some_and(|call| this.writes_number(call.f));
        let is_padded =
            self.padding(*parts.first()?).is_some_and(|p| p.fill.is_some() || is_text(self, p.inner));
        (parts.len() > 1 || is_padded).then_some(parts)
    }

    fn writes_number(&self, f: Id) -> bool {
        matches!(self.op(f), Op::System(path) if ["repr", "fmt"].contains(&&**path))
    }

    fn padding(&mut self, u: Id) -> Option<Padding> {
        let (length, inner) = self.dyad_of(Take, u).filter(|&(length, _)| !self.has_unknown(length))?;
        // One cell is a pick, and no field.
        self.literal(length).is_none_or(|length| length.abs() > 1.0).then_some(())?;
        let (fill, inner) = match self.dyad_of(Join, inner) {
            Some((fill, text)) if !self.has_unknown(fill) && !self.is(length, Property::Positive) => {
                (Some(fill), text)
            }
            Some((text, fill)) if !self.has_unknown(fill) && !self.is(length, Property::Negative) => {
                (Some(fill), text)
            }
            _ => (None, inner),
        };
        self.has_unknown(inner).then_some(Padding { length, fill, inner })
    }

    /// The signed length that a part is padded to, and a list of the fill, empty for the array's own.
    pub(super) fn padded_to(&mut self, u: Id) -> Option<Findings> {
        let Padding { length, fill, .. } = self.padding(self.unguarded(u))?;
        Some(smallvec![length, fill.unwrap_or_else(|| self.add(Op::List, &[]))])
    }

    /// For `G∾v∾H`, where `G` holds nothing but the length of `v`: `G`, `G` as a function of that length, and `H`.
    pub(super) fn counted(&mut self, u: Id) -> Option<Findings> {
        let parts = self.parts(u);
        let at = (1..parts.len()).find(|&index| self.has_unknown(parts[index]))?;
        let (header, mut field) = (self.joined(&parts[..at]), parts[at]);
        let mut length = self.monad(NotEqual, field);
        // The count may be of what the field is made from, element by element.
        while !self.holds(header, length)
            && let Some(call) = self.scalar_call(field)
        {
            field = call.arguments().find(|&side| self.has_unknown(side))?;
            length = self.monad(NotEqual, field);
        }
        let (expression, unknown, nothing) = (self.child(header, 0), self.unknown(), self.number(0.0));
        let without = self.replace(expression, &[(length, nothing)]);
        (self.has_unknown(expression) && !self.has_unknown(without)).then_some(())?;
        let of_length = self.replace(expression, &[(length, unknown)]);
        Some(smallvec![header, self.body(of_length), self.joined(&parts[at + 1..])])
    }

    pub(super) fn is_cell(&mut self, u: Id) -> bool {
        matches!(self.extent(u, false), Some(Extent::Atom))
    }

    pub(super) fn width(&mut self, u: Id) -> Option<Findings> {
        let extent = self.extent(u, false)?;
        Some(smallvec![self.count(extent)])
    }

    fn count(&mut self, extent: Extent) -> Id {
        if let Extent::Length(length) = extent { length } else { self.number(1.0) }
    }

    /// `in_arithmetic` says that the unknown, or an item of it, is to be taken for an atom.
    fn extent(&mut self, u: Id, in_arithmetic: bool) -> Option<Extent> {
        let u = self.unguarded(u);
        if !self.has_unknown(u) {
            let is_atom =
                self.is_atom(u) || self.is(u, Property::Atom) || (in_arithmetic && self.is_amount(u));
            return Some(if is_atom { Extent::Atom } else { Extent::Length(self.monad(NotEqual, u)) });
        }
        self.spend().then_some(())?;
        with_stack(|| self.extent_of_node(u, in_arithmetic))
    }

    /// Whether it is arithmetic on atoms and arguments alone.
    fn is_amount(&self, u: Id) -> bool {
        match self.scalar_call(u) {
            Some(call) => call.arguments().all(|id| with_stack(|| self.is_amount(id))),
            None => {
                let picks = |call: Call| matches!(self.op(call.f), Op::Prim(Pick) | Op::Item { .. });
                self.is_atom(u)
                    || matches!(self.op(u), Op::Arg(..))
                    || self.node(u).as_call().is_some_and(picks)
            }
        }
    }

    fn extent_of_node(&mut self, u: Id, in_arithmetic: bool) -> Option<Extent> {
        if let Some(call) = self.scalar_call(u) {
            let extents: Vec<_> = call.arguments().map(|id| self.extent(id, true)).collect();
            let list = extents.iter().flatten().find(|extent| matches!(extent, Extent::Length(_)));
            return list.copied().or_else(|| extents.iter().all(Option::is_some).then_some(Extent::Atom));
        }
        let node = self.node(u).clone();
        let Some(Call { f, w, x }) = node.as_call() else {
            return match node.op {
                Op::Unknown if in_arithmetic => Some(Extent::Atom),
                Op::List => Some(Extent::Length(self.number(node.children.len() as f64))),
                Op::If => {
                    let [a, b] = [1, 2].map(|branch| self.extent(node.children[branch], in_arithmetic));
                    let (first, second) = (self.count(a?), self.count(b?));
                    self.are_equal(first, second).then_some(a?)
                }
                _ => None,
            };
        };
        let left = w.filter(|&w| !self.has_unknown(w));
        match (self.op(f).clone(), w) {
            (Op::Item { .. }, _) if in_arithmetic => Some(Extent::Atom),
            (Op::Prim(NotEqual), None) => Some(Extent::Atom),
            (Op::Mod1(Mod1::Fold), _)
                if *self.op(self.child(f, 0)) != Op::Prim(Join) && self.is_single(u) =>
            {
                Some(Extent::Atom)
                    .filter(|_| in_arithmetic || matches!(self.op(self.child(f, 0)), Op::Prim(_)))
            }
            (Op::Prim(Pick), Some(_)) if !self.has_unknown(x) => {
                let (depth, one) = (self.monad(Match, x), self.number(1.0));
                let is_flat = self.dyad(one, Equal, depth);
                (in_arithmetic || !self.is(is_flat, Property::Zero)).then_some(Extent::Atom)
            }
            (Op::Prim(Pick), _) => Some(Extent::Atom),
            (Op::Prim(Select), Some(index)) if !self.has_unknown(x) => {
                let (extent, row) = (self.extent(index, true)?, self.monad(Select, x));
                let rank = self.monad(Equal, row);
                let is_row = matches!(extent, Extent::Atom) && self.is(rank, Property::Positive);
                Some(if is_row { Extent::Length(self.monad(NotEqual, row)) } else { extent })
            }
            (Op::Prim(Take | Reshape), _) if let Some(length) = left.filter(|&w| self.is_amount(w)) => {
                Some(Extent::Length(self.tidy(Modulus, None, length)))
            }
            (Op::Prim(Join), Some(w)) => {
                let [a, b] = [w, x].map(|side| self.extent(side, false).map(|extent| self.count(extent)));
                Some(Extent::Length(self.tidy(Add, Some(a?), b?)))
            }
            (Op::Prim(Reshape), None) | (Op::Prim(Reverse) | Op::Mod1(Mod1::Scan | Mod1::Each), _) => {
                let extent = self.extent(x, in_arithmetic && *self.op(f) == Op::Prim(Reshape))?;
                Some(Extent::Length(self.count(extent)))
            }
            (Op::Mod2(Mod2::Repeat), None)
                if !self.has_unknown(f) && !self.op(self.child(f, 1)).is_function() =>
            {
                let counts = self.child(f, 1);
                (!self.is_amount(counts)).then(|| Extent::Length(self.monad(NotEqual, counts)))
            }
            _ => None,
        }
    }

    /// `G` and `v` of `∾G¨v`, with as much as possible in `G`.
    pub(super) fn pieces(&mut self, u: Id) -> Option<Findings> {
        let u = self.unguarded(u);
        let is_join = |call: &Call| call.w.is_none() && *self.op(call.f) == Op::Prim(Join);
        let list = (self.monad_of(Join, u))
            .or_else(|| self.modified_by(Mod1::Fold, u).filter(is_join).map(|call| call.x))
            .or_else(|| self.monad_of(Greater, self.monad_of(Reshape, u)?))?;
        let rows = self.monad_of(Reshape, list).and_then(|rows| self.modified_by(Mod1::Cells, rows));
        let (piece, source) = match rows.filter(|call| *self.op(call.f) == Op::Prim(Couple)) {
            Some(call) => {
                let f = self.leaf(Op::Prim(Join));
                self.each_with(Call { f, ..call })?
            }
            None => self.each_with(self.modified_by(Mod1::Each, list)?)?,
        };
        let piece = self.with_literals(piece);
        let piece = self.picks_as_items(piece).map_or(piece, |items| self.child(items[0], 0));
        Some(smallvec![self.body(piece), self.body(source)])
    }

    /// What a call under `¨` does to one element, and the list that the element is from.
    fn each_with(&mut self, Call { f, w, x }: Call) -> Option<(Id, Id)> {
        let (list, fixed) = match w {
            _ if self.has_unknown(f) => return None,
            None => (x, None),
            Some(w) if self.has_unknown(w) && self.has_unknown(x) => return self.each_with_pairs(f, [w, x]),
            Some(w) if self.has_unknown(w) => (w, Some(self.only_element(x)?)),
            Some(w) => (x, Some(self.only_element(w)?)),
        };
        let inner = self.modified_by(Mod1::Each, list).and_then(|call| with_stack(|| self.each_with(call)));
        let (element, source) = inner.unwrap_or_else(|| (self.unknown(), list));
        let piece = match fixed {
            Some(fixed) if list != x => self.open_call(f, Some(element), fixed),
            _ => self.open_call(f, fixed, element),
        };
        Some((piece, source))
    }

    /// The same for two lists side by side, as one list of pairs.
    fn each_with_pairs(&mut self, f: Id, lists: [Id; 2]) -> Option<(Id, Id)> {
        let (unknown, mut sides, mut sources) = (self.unknown(), Vec::new(), Vec::new());
        for (list, item) in lists.into_iter().zip(self.items_of(unknown, 2)) {
            let inner = self.modified_by(Mod1::Each, list).filter(|call| call.w.is_none());
            // What only measures a group is for the rules about groups.
            let inner = inner.filter(|call| !matches!(self.op(call.f), Op::Prim(NotEqual | Pick)));
            let is_filtered = self.dyad_of(Replicate, list).is_some();
            sides.push(match inner {
                Some(call) => self.open_call(call.f, None, item),
                // Arithmetic marks an element of a flat list as one cell of a join.
                None if is_filtered => {
                    let nothing = self.number(0.0);
                    self.dyad(nothing, Add, item)
                }
                None => item,
            });
            sources.push(inner.map_or(list, |call| call.x));
        }
        let pair = self.leaf(Op::Prim(Pair));
        let zip = self.add(Op::Mod1(Mod1::Each), &[pair]);
        Some((self.open_call(f, Some(sides[0]), sides[1]), self.call(zip, Some(sources[0]), sources[1])))
    }

    /// The element of a constant that has no axis.
    fn only_element(&mut self, k: Id) -> Option<Id> {
        if self.has_unknown(k) {
            return None;
        }
        if let Some(element) = self.monad_of(Less, k) {
            return Some(element);
        }
        if self.is(k, Property::Atom) {
            return Some(k);
        }
        let rank = self.monad(Equal, k);
        (matches!(self.op(k), Op::Arg(..)) || self.is(rank, Property::Zero)).then(|| self.monad(Pick, k))
    }

    /// For a fold that joins a piece for each element to its result so far: the piece as a function of the
    /// element, and the elements in the order of their pieces.
    pub(super) fn appends(&mut self, u: Id) -> Option<Findings> {
        let call = self.modified_by(Mod1::Fold, u).filter(|call| !self.has_unknown(call.f))?;
        // Something that holds the unknown, so as to stay a part by itself, and that no function has.
        let (unknown, marker) = (self.unknown(), self.leaf(Op::Stuck));
        let marker = self.add(Op::Native, &[marker]);
        let so_far = self.call(marker, None, unknown);
        let joined = self.open_call(call.f, Some(unknown), so_far);
        let (piece, list) = match self.parts(joined)[..] {
            [ref piece @ .., last] if last == so_far => (piece.to_vec(), call.x),
            [first, ref piece @ ..] if first == so_far => {
                let reversed = self.monad_of(Reverse, call.x);
                (piece.to_vec(), reversed.unwrap_or_else(|| self.monad(Reverse, call.x)))
            }
            _ => return None,
        };
        let piece = self.joined(&piece);
        (!self.summary(piece).has_stuck).then(|| smallvec![piece, self.body(list)])
    }
}
