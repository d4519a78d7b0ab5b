//! A derived inverse, as text and as a function.

use std::fmt;

use super::{Value, notes};
use crate::array::{self, bail};
use crate::eval::Interpreter;
use crate::eval::inferred::inversion::Inversion;
use crate::eval::system::SystemFunction;

const MOST_CONDITIONS: usize = 12;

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
    plain: String,
    domain: Vec<String>,
    notes: Vec<String>,
    valence: Valence,
    function: Value,
}

impl Inverse {
    pub(super) fn of(
        interpreter: &mut Interpreter,
        original: &array::Value,
        inversion: Inversion,
        valence: Valence,
    ) -> array::Result<Inverse> {
        let source = inversion.text(interpreter)?;
        let plain = inversion.plain_text(interpreter)?;
        let domain = inversion.domain(interpreter, MOST_CONDITIONS);
        let notes = notes::of(original, &inversion, valence);
        let function = SystemFunction::new("(inverse)", move |interpreter, w, x| match (valence, &w) {
            (Valence::Monadic, Some(_)) => bail!("this inverse is monadic, so it takes no left argument"),
            (Valence::Dyadic, None) => bail!("this inverse is dyadic, so it needs a left argument"),
            _ => inversion.run(interpreter, w, x),
        });
        Ok(Inverse { source, plain, domain, notes, valence, function: Value(function.into()) })
    }

    /// One BQN function on one line, which runs on any implementation.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The formula alone, with no guard and no check. It agrees with [`Inverse::source`], to rounding,
    /// wherever its argument is a result of the function; elsewhere its value means nothing.
    ///
    /// ```
    /// use obverse::{Engine, Valence};
    ///
    /// let inverse = Engine::new().invert("{π×𝕩⋆2}", Valence::Monadic)?;
    /// assert_eq!((inverse.plain(), inverse.domain()), ("{√𝕩÷π}", &["𝕩≥0".to_owned()][..]));
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn plain(&self) -> &str {
        &self.plain
    }

    /// Tests in BQN that every result of the function passes: where [`Inverse::plain`] holds, as far as is known.
    pub fn domain(&self) -> &[String] {
        &self.domain
    }

    /// What the text does not say: a domain that was assumed, a root that was chosen, and how to choose another.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The kind of call that it undoes.
    pub fn valence(&self) -> Valence {
        self.valence
    }
}

/// A printed inverse on several lines, indented, with a line for each definition and step.
///
/// ```
/// assert_eq!(obverse::pretty("{a←𝕩-1 ⋄ a×a}"), "{\n  a←𝕩-1\n  a×a\n}");
/// ```
pub fn pretty(source: &str) -> String {
    crate::print::lines::laid_out(source)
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
