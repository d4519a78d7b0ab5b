//! Loops, errors, ending the program, and time.

use std::sync::LazyLock;
use std::time::{Duration, Instant, SystemTime};

use super::SystemValue;
use super::function::{SystemFunction, SystemModifier};
use crate::array::{Derived, Error, ErrorKind, Result, Value, bail};
use crate::eval::Interpreter;
use crate::eval::inferred::method;

static START: LazyLock<Instant> = LazyLock::new(Instant::now);

pub(super) fn entries() -> Vec<SystemValue> {
    let functions = [
        SystemFunction::monadic("•CurrentError", |interpreter, _| current_error(interpreter)),
        SystemFunction::monadic("•Exit", |_, x| Err(exit(&x))),
        SystemFunction::monadic("•MonoTime", |_, _| Ok(START.elapsed().as_secs_f64().into())),
        SystemFunction::monadic("•UnixTime", |_, _| Ok(unix_seconds(SystemTime::now()).into())),
        SystemFunction::monadic("•Delay", delay),
    ];
    let modifiers =
        [SystemModifier::new("•_while_", repeat_while).pure(), SystemModifier::new("•_timed", timed)];
    let modifiers = modifiers.map(SystemModifier::into_field);
    functions.map(SystemFunction::into_field).into_iter().chain(modifiers).collect()
}

fn repeat_while(
    interpreter: &mut Interpreter,
    derived: &Derived,
    w: Option<Value>,
    mut x: Value,
) -> Result<Value> {
    let (mut planned, mut turns) = (None, 0);
    loop {
        interpreter.check_interrupt()?;
        match interpreter.call_part(derived, 2, w.clone(), x.clone())?.as_bool() {
            Some(true) => {}
            Some(false) => return Ok(x),
            None => return Err(Error::new("the condition of •_while_ must give 0 or 1").at(derived.spans[2])),
        }
        // A state that starts as numbers has become arrays after the first turn.
        if turns < 2 {
            turns += 1;
            planned = planned.or_else(|| method::planned(&derived.parts[0], &x, interpreter));
        }
        x = match planned.as_ref().map(|step| interpreter.call(step, w.clone(), x.clone())) {
            Some(Err(error)) if error.kind != ErrorKind::Ordinary => return Err(error),
            Some(Ok(next)) => next,
            _ => interpreter.call_part(derived, 0, w.clone(), x)?,
        };
    }
}

fn timed(interpreter: &mut Interpreter, derived: &Derived, w: Option<Value>, x: Value) -> Result<Value> {
    let Some(count) = w.map_or(Some(1), |w| w.as_usize()).filter(|&count| count > 0) else {
        bail!("•_timed needs a positive whole number of calls as its left argument");
    };
    let start = Instant::now();
    for x in std::iter::repeat_n(x, count) {
        interpreter.check_interrupt()?;
        interpreter.call_part(derived, 0, None, x)?;
    }
    Ok((start.elapsed().as_secs_f64() / count as f64).into())
}

fn current_error(interpreter: &Interpreter) -> Result<Value> {
    let Some(error) = &interpreter.current_error else {
        bail!("•CurrentError has a value only within the right operand of ⎊");
    };
    Ok(error.payload.clone().unwrap_or_else(|| error.message.as_str().into()))
}

fn exit(x: &Value) -> Error {
    let status = x.as_integer().and_then(|status| i32::try_from(status).ok()).unwrap_or(0);
    Error::of_kind(ErrorKind::Exit(status), format!("the program ended with •Exit {status}"))
}

pub(super) fn unix_seconds(time: SystemTime) -> f64 {
    match time.duration_since(SystemTime::UNIX_EPOCH) {
        Ok(after) => after.as_secs_f64(),
        Err(before) => -before.duration().as_secs_f64(),
    }
}

fn delay(interpreter: &mut Interpreter, x: Value) -> Result<Value> {
    const BETWEEN_INTERRUPT_CHECKS: Duration = Duration::from_millis(20);
    let Some(wanted) = x.as_number().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()) else {
        bail!("•Delay needs a finite number of seconds that is not negative");
    };
    interpreter.flush()?;
    let start = Instant::now();
    while let Some(left) = wanted.checked_sub(start.elapsed()) {
        interpreter.check_interrupt()?;
        std::thread::sleep(left.min(BETWEEN_INTERRUPT_CHECKS));
    }
    Ok(start.elapsed().as_secs_f64().into())
}
