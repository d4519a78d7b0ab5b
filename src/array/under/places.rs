//! Structural Under by tracking positions: the specification's method, which is always right.
//!
//! *Places* are ordinary values in which a positive number names a position inside `𝕩`. Running a
//! structural function on places shows where each part of its result came from. An opened array
//! has the fill of the real one, so whatever else turns up among places (0, a space, or an array
//! of those) is a fill that stands for itself.

use rustc_hash::FxHashMap;

use crate::array::fill::zeroed;
use crate::array::primitives::reshape::iota;
use crate::array::walk::{Identity, Walk};
use crate::array::{Array, Buffer, Error, Kind, Result, Value, dyad, same};
use crate::syntax::glyph::Prim;

/// Why new values cannot be put back.
#[derive(Debug)]
pub(crate) enum Mismatch {
    /// An array was selected, and came back in another shape or, with `found` absent, as an atom.
    Shape { expected: Vec<usize>, found: Option<Vec<usize>> },
    /// One part of `𝕩` was selected twice, itself or inside another, and the copies now differ.
    Copies { first: Value, second: Value },
    /// A fill, which has no place in `𝕩`, was changed.
    Fill { fill: Value, found: Value },
    /// A limit was reached.
    Failed(Error),
}

impl From<Error> for Mismatch {
    fn from(error: Error) -> Mismatch {
        Mismatch::Failed(error)
    }
}

/// The elements of one array inside `𝕩`, which have consecutive places.
struct Opened {
    first_place: usize,
    /// The place of the array itself.
    parent: usize,
    /// The array, or a unit that holds the atom that was opened.
    array: Array,
    places: Value,
    /// For an atom: whether it is enclosed only if an array is put in its place.
    stays_atom: bool,
}

/// Hands out the places inside one value.
pub(crate) struct Tracker {
    /// In order of place, so every array comes after the one that holds it. The first is `<𝕩`.
    opened: Vec<Opened>,
    by_parent: FxHashMap<usize, usize>,
}

/// The new elements of one opened array.
struct Patch {
    array: Array,
    written: Vec<bool>,
}

fn place_of(value: &Value) -> Option<usize> {
    value.as_usize().filter(|&place| place > 0)
}

impl Tracker {
    pub(crate) fn new(x: Value) -> Tracker {
        let root =
            Opened { first_place: 1, parent: 0, array: Array::unit(x), places: 1.into(), stays_atom: false };
        Tracker { opened: vec![root], by_parent: FxHashMap::default() }
    }

    /// The place of the whole value.
    pub(crate) fn root(&self) -> Value {
        self.opened[0].places.clone()
    }

    fn next_place(&self) -> usize {
        self.opened.last().map_or(1, |last| last.first_place + last.array.len())
    }

    /// The opened array that has this place, and the index in it.
    fn locate(&self, place: usize) -> Result<(usize, usize)> {
        if !(1..self.next_place()).contains(&place) {
            return Err(Error::new("⌾: the right operand computes new values, so it is not structural"));
        }
        let index = self.opened.partition_point(|opened| opened.first_place <= place) - 1;
        Ok((index, place - self.opened[index].first_place))
    }

    fn held_at(&self, place: usize) -> Result<Value> {
        self.locate(place).map(|(index, offset)| self.opened[index].array.get(offset))
    }

    /// Turns one place into the array of the places inside it; an array of places, or a fill, stays.
    ///
    /// The place of an atom gives another single place, and a value put there comes back enclosed,
    /// as befits a primitive that treats an atom as a unit.
    pub(crate) fn open(&mut self, places: &Value) -> Result<Value> {
        let Some(parent) = place_of(places) else { return Ok(places.clone()) };
        if let Some(&index) = self.by_parent.get(&parent) {
            return Ok(self.opened[index].places.clone());
        }
        let first_place = self.next_place();
        let (array, places) = match self.held_at(parent)? {
            Value::Array(array) => {
                let numbers = dyad(Prim::Add, first_place.into(), iota(array.len())?.into())?;
                let mut places = numbers.into_array().reshaped(array.shape())?;
                if !array.kind().is_number() {
                    places = places.to_kind(Kind::Boxed)?.refilled(array.fill())?;
                }
                (array, places.into())
            }
            atom => (Array::unit(atom), Value::from(first_place)),
        };
        self.opened.try_reserve(1)?;
        self.by_parent.try_reserve(1)?;
        self.by_parent.insert(parent, self.opened.len());
        self.opened.push(Opened { first_place, parent, array, places: places.clone(), stays_atom: false });
        Ok(places)
    }

    /// Like [`Tracker::open`], but the place of an atom stays as it is, so the atom stays one.
    pub(crate) fn open_array(&mut self, places: &Value) -> Result<Value> {
        match place_of(places) {
            Some(place) if self.held_at(place)?.is_atom() => Ok(places.clone()),
            _ => self.open(places),
        }
    }

    /// Like [`Tracker::open`], but an atom put in the place of an atom is not enclosed.
    pub(crate) fn open_cell(&mut self, places: &Value) -> Result<Value> {
        let (known, opened) = (self.opened.len(), self.open(places)?);
        if let Some(new) = self.opened.get_mut(known) {
            new.stays_atom = opened.is_atom();
        }
        Ok(opened)
    }

    /// The real values that the places name.
    pub(crate) fn value_at(&self, places: &Value) -> Result<Value> {
        self.resolve(places, &mut Walk::new())
    }

    fn resolve(&self, places: &Value, walk: &mut Walk<Identity, Value>) -> Result<Value> {
        let Value::Array(array) = places else {
            return place_of(places).map_or_else(|| Ok(places.clone()), |place| self.held_at(place));
        };
        walk.visit(places.is_worth_remembering().then(|| places.identity()), |walk| {
            let fill = self.fill_among(array)?;
            let mut values = Buffer::with_capacity(array.len())?;
            for item in array.iter() {
                values.push(if item.as_number() == Some(0.0) {
                    fill.clone()
                } else {
                    self.resolve(&item, walk)?
                });
            }
            let prototype = match array.prototype() {
                // Enclosing places makes them the prototype.
                Some(inner) if array.kind() == Kind::Boxed => {
                    walk.keep_alive([inner.clone()]);
                    Some(self.resolve(&inner, walk)?)
                }
                _ if array.kind() == Kind::Boxed => None,
                own => values.first().cloned().or(own),
            };
            Ok(Array::from_boxed(array.shape(), values, prototype).into())
        })
    }

    /// What a 0 stands for in an array of places. Flat storage has lost the real fill, which is
    /// then that of the neighbours.
    fn fill_among(&self, places: &Array) -> Result<Value> {
        if !places.kind().is_number() || places.iter().all(|item| place_of(&item).is_some()) {
            return Ok(Value::ZERO);
        }
        let neighbour = places.iter().find_map(|item| place_of(&item)).map(|place| self.held_at(place));
        Ok(neighbour.transpose()?.as_ref().and_then(zeroed).unwrap_or(Value::ZERO))
    }

    /// The whole value with `new` at the places, whose structure `new` must have.
    pub(crate) fn put_back(&self, places: &Value, new: &Value) -> Result<Value, Mismatch> {
        let patches = self.opened.iter().map(|_| None).collect();
        let mut writer = PlaceWriter { tracker: self, patches, mismatch: None };
        if let Err(error) = writer.distribute(places, new, &mut Walk::new()) {
            return Err(writer.mismatch.unwrap_or(Mismatch::Failed(error)));
        }
        writer.reconcile()?;
        writer.assemble()
    }
}

struct PlaceWriter<'a> {
    tracker: &'a Tracker,
    patches: Vec<Option<Patch>>,
    /// Why the walk stopped, which its own error type cannot say.
    mismatch: Option<Mismatch>,
}

impl PlaceWriter<'_> {
    fn distribute(&mut self, places: &Value, new: &Value, walk: &mut Walk<[Identity; 2], ()>) -> Result<()> {
        let Value::Array(array) = places else {
            return self.put_atom(places, &Value::ZERO, new).map_err(|mismatch| self.stop(mismatch));
        };
        let shared = places.is_worth_remembering() && new.is_worth_remembering();
        walk.visit(shared.then(|| [places.identity(), new.identity()]), |walk| {
            let new = same_shape(array.shape(), new).map_err(|mismatch| self.stop(mismatch))?;
            let fill = self.tracker.fill_among(array)?;
            array.iter().zip(new.iter()).try_for_each(|(place, new)| match place {
                Value::Array(_) => self.distribute(&place, &new, walk),
                _ => self.put_atom(&place, &fill, &new).map_err(|mismatch| self.stop(mismatch)),
            })
        })
    }

    fn stop(&mut self, mismatch: Mismatch) -> Error {
        self.mismatch = Some(mismatch);
        Error::new("⌾: the new values do not fit")
    }

    /// Puts a value at one place, or checks it against a fill, for which 0 means `zero_fill`.
    fn put_atom(&mut self, place: &Value, zero_fill: &Value, new: &Value) -> Result<(), Mismatch> {
        if let Some(place) = place_of(place) {
            let (index, offset) = self.tracker.locate(place)?;
            return self.write(index, offset, new);
        }
        let fill = if place.as_number().is_some() { zero_fill } else { place };
        if same(fill, new) { Ok(()) } else { Err(Mismatch::Fill { fill: fill.clone(), found: new.clone() }) }
    }

    fn write(&mut self, index: usize, offset: usize, new: &Value) -> Result<(), Mismatch> {
        let array = &self.tracker.opened[index].array;
        let patch = self.patches[index]
            .get_or_insert_with(|| Patch { array: array.clone(), written: vec![false; array.len()] });
        if !std::mem::replace(&mut patch.written[offset], true) {
            patch.array.data_mut(Kind::of(new))?.set(offset, new.clone());
            return Ok(());
        }
        let first = patch.array.get(offset);
        if same(&first, new) { Ok(()) } else { Err(Mismatch::Copies { first, second: new.clone() }) }
    }

    fn written(&self, index: usize, offset: usize) -> Option<Value> {
        self.patches[index]
            .as_ref()
            .filter(|patch| patch.written[offset])
            .map(|patch| patch.array.get(offset))
    }

    /// Where an array and something inside it were both replaced, checks that they agree.
    fn reconcile(&mut self) -> Result<(), Mismatch> {
        let opened = &self.tracker.opened;
        let mut touched: Vec<bool> = self.patches.iter().map(Option::is_some).collect();
        for index in (1..opened.len()).rev() {
            touched[self.tracker.locate(opened[index].parent)?.0] |= touched[index];
        }
        for index in (1..opened.len()).filter(|&index| touched[index]) {
            let (outer, offset) = self.tracker.locate(opened[index].parent)?;
            let Some(mut whole) = self.written(outer, offset) else { continue };
            if opened[index].places.is_atom() {
                whole = whole.into_array().into();
            }
            for (offset, element) in same_shape(opened[index].array.shape(), &whole)?.iter().enumerate() {
                self.write(index, offset, &element)?;
            }
        }
        Ok(())
    }

    /// Puts each changed array into the one that holds it, from the inside out.
    fn assemble(mut self) -> Result<Value, Mismatch> {
        for (index, opened) in self.tracker.opened.iter().enumerate().skip(1).rev() {
            let Some(patch) = self.patches[index].take() else { continue };
            let (outer, offset) = self.tracker.locate(opened.parent)?;
            if self.written(outer, offset).is_none() {
                let atom = opened.stays_atom.then(|| patch.array.get(0)).filter(Value::is_atom);
                self.write(outer, offset, &atom.map_or_else(|| patch.array.unboxed().map(Value::from), Ok)?)?;
            }
        }
        Ok(self.written(0, 0).unwrap_or_else(|| self.tracker.opened[0].array.get(0)))
    }
}

fn same_shape<'a>(shape: &[usize], new: &'a Value) -> Result<&'a Array, Mismatch> {
    let found = || new.as_array().map(|array| array.shape().to_vec());
    new.as_array()
        .filter(|array| array.shape() == shape)
        .ok_or_else(|| Mismatch::Shape { expected: shape.to_vec(), found: found() })
}
