//! `•HashMap`.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::rc::{Rc, Weak};

use rustc_hash::FxHashMap;
use symbol_table::GlobalSymbol;

use super::SystemValue;
use super::function::SystemFunction;
use crate::array::{self, Array, Error, Result, Value, bail};
use crate::eval::{Namespace, Variable};

pub(super) fn entries() -> Vec<SystemValue> {
    vec![SystemFunction::dyadic("•HashMap", make).into_field()]
}

#[derive(PartialEq)]
struct HashedValue(Value);

impl Eq for HashedValue {}

impl Hash for HashedValue {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(array::hash(&self.0));
    }
}

#[derive(Default)]
struct Table {
    /// Each value, after a number that gives the order in which keys were added.
    entries: FxHashMap<HashedValue, (u64, Value)>,
    added: u64,
    /// The namespace of methods, which holds the map and so cannot be held by it.
    methods: Option<WeakNamespace>,
}

type WeakNamespace = (Rc<[GlobalSymbol]>, Weak<[Variable]>);
type Shared = Rc<RefCell<Table>>;

impl Table {
    fn set(&mut self, key: Value, value: Value) -> Result<()> {
        self.entries.try_reserve(1)?;
        self.added += 1;
        self.entries.entry(HashedValue(key)).or_insert((self.added, Value::ZERO)).1 = value;
        Ok(())
    }

    fn in_order(&self, pick: for<'a> fn(&'a Value, &'a Value) -> &'a Value) -> Value {
        let mut entries: Vec<_> = self.entries.iter().collect();
        entries.sort_unstable_by_key(|(_, (order, _))| *order);
        Array::list(entries.into_iter().map(|(key, (_, value))| pick(&key.0, value).clone())).into()
    }
}

fn make(keys: Value, values: Value) -> Result<Value> {
    if keys.rank() != 1 || keys.shape() != values.shape() {
        bail!("•HashMap needs a list of keys and a list of values, of one length");
    }
    let (keys, mut map) = (keys.into_array(), Table::default());
    keys.iter().zip(values.into_array().iter()).try_for_each(|(key, value)| map.set(key, value))?;
    if map.entries.len() < keys.len() {
        bail!("the keys given to •HashMap must all be different");
    }
    Ok(as_value(&Rc::new(RefCell::new(map))))
}

/// The namespace that stands for the map: the same one for as long as the program has it.
fn as_value(map: &Shared) -> Value {
    if let Some((names, variables)) = &map.borrow().methods
        && let Some(variables) = variables.upgrade()
    {
        return Namespace { names: names.clone(), variables, is_fixed: true }.into();
    }
    let namespace = methods(map);
    map.borrow_mut().methods = Some((namespace.names.clone(), Rc::downgrade(&namespace.variables)));
    namespace.into()
}

fn methods(map: &Shared) -> Namespace {
    let monadic = |name, method: fn(&Shared, Value) -> Result<Value>| {
        let map = map.clone();
        SystemFunction::monadic(name, move |_, x| method(&map, x))
    };
    let (for_get, for_set) = (map.clone(), map.clone());
    let functions = [
        SystemFunction::new("(hashmap).Get", move |_, default, key| {
            let found = for_get.borrow().entries.get(&HashedValue(key)).map(|(_, value)| value.clone());
            found.or(default).ok_or_else(no_such_key)
        }),
        monadic("(hashmap).Has", |map, key| Ok(map.borrow().entries.contains_key(&HashedValue(key)).into())),
        SystemFunction::dyadic("(hashmap).Set", move |key, value| {
            for_set.borrow_mut().set(key, value)?;
            Ok(as_value(&for_set))
        }),
        monadic("(hashmap).Delete", |map, key| {
            map.borrow_mut().entries.remove(&HashedValue(key)).ok_or_else(no_such_key)?;
            Ok(as_value(map))
        }),
        monadic("(hashmap).Count", |map, _| Ok(map.borrow().entries.len().into())),
        monadic("(hashmap).Keys", |map, _| Ok(map.borrow().in_order(|key, _| key))),
        monadic("(hashmap).Values", |map, _| Ok(map.borrow().in_order(|_, value| value))),
    ];
    Namespace::of(functions.map(SystemFunction::into_field))
}

fn no_such_key() -> Error {
    Error::new("the hash map has no such key")
}
