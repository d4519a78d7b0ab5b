//! Looking into values, and at the platform.

use super::SystemValue;
use super::function::{SystemFunction, string};
use crate::array::{self, Array, DerivedKind, Error, Result, Value, bail};
use crate::eval::{Closure, Namespace};
use crate::syntax::glyph::{Mod1, Mod2, Prim};
use crate::syntax::span::Span;
use crate::syntax::tree::{Name, normalise};

pub(super) fn entries() -> Vec<SystemValue> {
    let functions = [
        SystemFunction::monadic("•Type", |_, x| Ok(usize::from(x.type_number()).into())),
        SystemFunction::monadic("•Glyph", |_, x| glyph(&x)),
        SystemFunction::monadic("•Source", |_, x| source(&x)),
        SystemFunction::monadic("•Decompose", |_, x| Ok(decompose(x))),
        SystemFunction::dyadic("•Cmp", |w, x| Ok((array::compare(&w, &x)? as i32).into())),
        SystemFunction::new("•Hash", |_, w, x| Ok(hash(w, x))),
    ];
    let mut entries = Vec::from(functions.map(|function| function.pure().into_field()));
    entries.extend([
        ("ns", namespace_functions().into()),
        ("primitives", primitives()),
        ("platform", platform().into()),
    ]);
    entries
}

fn glyph(x: &Value) -> Result<Value> {
    match x {
        Value::Prim(prim) => Ok(prim.glyph().into()),
        Value::Mod1(modifier) => Ok(modifier.glyph().into()),
        Value::Mod2(modifier) => Ok(modifier.glyph().into()),
        _ => bail!("•Glyph needs a primitive"),
    }
}

fn source(x: &Value) -> Result<Value> {
    x.downcast::<Closure>()
        .map(|closure| closure.syntax().text().into())
        .ok_or_else(|| Error::new("•Source needs a block"))
}

fn decompose(x: Value) -> Value {
    let (code, parts) = match &x {
        Value::Prim(_) | Value::Mod1(_) | Value::Mod2(_) => (0, vec![x]),
        Value::Object(_) if x.type_number() != 6 => (1, vec![x]),
        Value::Derived(derived) => {
            let code = match derived.kind {
                DerivedKind::Train2 => 2,
                DerivedKind::Train3 => 3,
                DerivedKind::Mod1 => 4,
                DerivedKind::Mod2 => 5,
            };
            (code, derived.used_parts().to_vec())
        }
        _ => (-1, vec![x]),
    };
    [vec![Value::from(code)], parts].concat().into()
}

/// Two signed 32-bit integers. `w` is a seed.
fn hash(w: Option<Value>, x: Value) -> Value {
    let bits = array::hash(&vec![w.unwrap_or(Value::ZERO), x].into());
    let bits = super::random::mix(bits, 0x9e37_79b9_7f4a_7c15);
    vec![Value::from(bits as i32), Value::from((bits >> 32) as i32)].into()
}

fn namespace_functions() -> Namespace {
    fn namespace<'a>(name: &str, value: &'a Value) -> Result<&'a Namespace> {
        value
            .downcast()
            .ok_or_else(|| Error::new(format!("{name} needs a namespace, not {}", value.type_name())))
    }
    let functions = [
        SystemFunction::monadic("•ns.Keys", |_, x| {
            Ok(Array::list(namespace("•ns.Keys", &x)?.names.iter().map(|name| name.as_str().into())).into())
        }),
        SystemFunction::dyadic("•ns.Has", |w, x| {
            Ok(namespace("•ns.Has", &w)?.names.contains(&normalise(&string("•ns.Has", &x)?)).into())
        }),
        SystemFunction::dyadic("•ns.Get", |w, x| {
            let (namespace, name) =
                (namespace("•ns.Get", &w)?, Name::new(&string("•ns.Get", &x)?, Span::NONE));
            namespace.get(name.symbol).ok_or_else(|| namespace.missing(name))
        }),
    ];
    Namespace::of(functions.map(SystemFunction::into_field))
}

pub(super) fn primitives() -> Value {
    let functions = Prim::ALL.iter().map(|&prim| (prim.glyph(), Value::from(prim)));
    let mod1 = Mod1::ALL.iter().map(|&modifier| (modifier.glyph(), modifier.into()));
    let mod2 = Mod2::ALL.iter().map(|&modifier| (modifier.glyph(), modifier.into()));
    let pairs =
        functions.chain(mod1).chain(mod2).map(|(glyph, value)| Value::from(vec![glyph.into(), value]));
    pairs.collect::<Vec<_>>().into()
}

fn platform() -> Namespace {
    let architecture = std::env::consts::ARCH.replace('_', "-");
    let implementation = [("impl", "Obverse".into()), ("implVersion", env!("CARGO_PKG_VERSION").into())];
    Namespace::of([
        ("os", std::env::consts::OS.into()),
        ("environment", "native".into()),
        ("cpu", Namespace::of([("arch", architecture.into())]).into()),
        ("bqn", Namespace::of(implementation).into()),
    ])
}
