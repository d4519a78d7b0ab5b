//! A derived inverse, as text and as a function.

use std::fmt;

use super::Value;
use crate::array::{self, bail};
use crate::eval::Interpreter;
use crate::eval::inferred::inversion::Inversion;
use crate::eval::system::SystemFunction;

/// Whether a function is called with a left argument. The two calls have different inverses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Valence {
    /// `F 𝕩`
    Monadic,
    /// `𝕨 F 𝕩`. The inverse takes the same `𝕨`, and gives `𝕩` back.
    Dyadic,
}

impl Valence {
    pub(super) fn is_dyadic(self) -> bool {
        self == Valence::Dyadic
    }
}

/// The inverse of a function, for [`Engine::apply`](super::Engine::apply) or to print.
///
/// It stays as it was derived, even if the rules or the function's variables change later.
#[derive(Clone)]
pub struct Inverse {
    source: String,
    valence: Valence,
    function: Value,
}

impl Inverse {
    pub(super) fn of(
        interpreter: &mut Interpreter,
        inversion: Inversion,
        valence: Valence,
    ) -> array::Result<Inverse> {
        let source = inversion.text(interpreter)?;
        let function = SystemFunction::new("(inverse)", move |interpreter, w, x| match (valence, &w) {
            (Valence::Monadic, Some(_)) => bail!("this inverse is monadic, so it takes no left argument"),
            (Valence::Dyadic, None) => bail!("this inverse is dyadic, so it needs a left argument"),
            _ => inversion.run(interpreter, w, x),
        });
        Ok(Inverse { source, valence, function: Value(function.into()) })
    }

    /// One BQN function on one line, which runs on any implementation.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The kind of call that it undoes.
    pub fn valence(&self) -> Valence {
        self.valence
    }
}

impl AsRef<Value> for Inverse {
    fn as_ref(&self) -> &Value {
        &self.function
    }
}

impl fmt::Display for Inverse {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.source)
    }
}

impl fmt::Debug for Inverse {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Inverse").field("source", &self.source).field("valence", &self.valence).finish()
    }
}

impl serde::Serialize for Inverse {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.source)
    }
}
