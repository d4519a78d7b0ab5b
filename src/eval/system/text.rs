//! Output, and conversions to and from text.

use std::io::{self, Write};

use super::SystemValue;
use super::function::{SystemFunction, string};
use crate::array::{Array, Buffer, Error, ErrorKind, Result, Value, bail, display};
use crate::eval::Interpreter;
use crate::syntax::decode::decode;

pub(super) fn entries() -> Vec<SystemValue> {
    let functions = [
        SystemFunction::monadic("•Out", |interpreter, x| {
            interpreter.print(&string("•Out", &x)?).map(|()| x)
        }),
        SystemFunction::new("•Show", |interpreter, _, x| {
            interpreter.print(&display::format(&x)?).map(|()| x)
        }),
        SystemFunction::monadic("•GetLine", |interpreter, _| get_line(interpreter)),
        SystemFunction::new("•Fmt", |_, _, x| text_value(&display::format(&x)?)).pure(),
        SystemFunction::monadic("•Repr", |_, x| text_value(&display::repr(&x)?)).pure(),
        SystemFunction::monadic("•ParseFloat", |_, x| parse_float(&string("•ParseFloat", &x)?)).pure(),
        SystemFunction::monadic("•ToUTF8", |_, x| bytes_value(string("•ToUTF8", &x)?.as_bytes())).pure(),
        SystemFunction::monadic("•FromUTF8", |_, x| from_utf8(&x)).pure(),
    ];
    functions.map(SystemFunction::into_field).into()
}

impl Interpreter {
    /// Writes a line to the output.
    pub(crate) fn print(&mut self, line: &str) -> Result<()> {
        writeln!(self.output, "{line}").map_err(output_error)
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        self.output.flush().map_err(output_error)
    }
}

/// A reader that has seen enough ends the program quietly.
fn output_error(cause: io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::BrokenPipe => Error::of_kind(ErrorKind::Exit(0), "the output was closed"),
        _ => Error::new(format!("cannot write the output: {cause}")),
    }
}

pub(super) fn text_value(text: &str) -> Result<Value> {
    Ok(Array::try_string(text)?.into())
}

/// One character for each byte.
pub(super) fn bytes_value(bytes: &[u8]) -> Result<Value> {
    Ok(Array::new(&[bytes.len()], Buffer::collect(bytes.iter().copied())?).into())
}

/// The next line of standard input, or `@` at its end.
fn get_line(interpreter: &mut Interpreter) -> Result<Value> {
    use io::BufRead;
    interpreter.flush()?;
    let mut bytes = Vec::new();
    match io::stdin().lock().read_until(b'\n', &mut bytes) {
        Ok(0) => Ok(Value::character(0)),
        Ok(_) => match decode(&bytes) {
            Ok(line) => text_value(line.trim_end_matches(['\n', '\r'])),
            Err(cause) => bail!("•GetLine: standard input {cause}"),
        },
        Err(cause) => bail!("•GetLine cannot read standard input: {cause}"),
    }
}

fn parse_float(text: &str) -> Result<Value> {
    // Rust also reads a leading plus, "inf" and "nan", which BQN does not.
    let starts_well =
        text.strip_prefix('-').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit() || c == '.');
    match text.parse::<f64>() {
        Ok(number) if starts_well => Ok(number.into()),
        _ => bail!("•ParseFloat needs a number written like -1.5e3"),
    }
}

fn from_utf8(x: &Value) -> Result<Value> {
    let byte = |element: Value| match element {
        Value::Char(code) => u8::try_from(code.get()).ok(),
        number => number.as_integer().filter(|byte| (-128..256).contains(byte)).map(|byte| byte as u8),
    };
    let list = x.as_array().filter(|array| array.rank() == 1);
    let Some(bytes) = list.and_then(|list| list.iter().map(byte).collect::<Option<Vec<u8>>>()) else {
        bail!("•FromUTF8 needs a list of bytes, as characters or numbers");
    };
    match std::str::from_utf8(&bytes) {
        Ok(text) => text_value(text),
        Err(cause) => bail!("•FromUTF8: the byte at index {} is not valid UTF-8", cause.valid_up_to()),
    }
}
