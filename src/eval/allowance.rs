//! A bound on the work of a call whose argument was not meant for the function, and so may never end.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Interpreter;
use crate::array::{Error, ErrorKind, Result};

/// While one is in force the interpreter's own flag stays raised, so that other work counts nothing.
pub(super) struct Allowance {
    calls: Cell<u64>,
    /// The flag that the user raises.
    interrupt: Arc<AtomicBool>,
}

impl Interpreter {
    /// Runs `work` for at most this many calls and turns of a loop.
    /// `None` if it fails or does not end; only the user's request to stop is an error.
    pub(crate) fn within<T>(
        &mut self,
        calls: u64,
        work: impl FnOnce(&mut Interpreter) -> Result<T>,
    ) -> Result<Option<T>> {
        let own = std::mem::replace(&mut self.interrupt, Arc::new(AtomicBool::new(true)));
        let interrupt = Arc::clone(self.allowance.as_ref().map_or(&own, |outer| &outer.interrupt));
        let outer = self.allowance.replace(Allowance { calls: Cell::new(calls), interrupt });
        let result = work(self);
        let left = std::mem::replace(&mut self.allowance, outer).map_or(0, |spent| spent.calls.get());
        self.interrupt = own;
        if let Some(outer) = &self.allowance {
            outer.calls.set(outer.calls.get().saturating_sub(calls - left));
        }
        self.check_interrupt().map(|()| result.ok())
    }

    /// What to do when the flag is raised.
    #[cold]
    pub(super) fn count_or_stop(&self) -> Result<()> {
        match &self.allowance {
            Some(Allowance { calls, interrupt }) if calls.get() > 0 && !interrupt.load(Ordering::Relaxed) => {
                calls.set(calls.get() - 1);
                Ok(())
            }
            _ => Err(Error::of_kind(ErrorKind::Interrupted, "interrupted")),
        }
    }
}
