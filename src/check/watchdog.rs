//! Stops a sample that does not end, as one from a rule with an endless loop in it would not.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;

use crate::array::{Error, Result};
use crate::eval::Interpreter;
use crate::limits::CHECK_CASE_SECONDS;

pub(super) struct Watchdog {
    signs_of_life: Sender<()>,
    interrupt: Arc<AtomicBool>,
}

impl Watchdog {
    /// Its thread ends when it is dropped.
    pub(super) fn start(interpreter: &Interpreter) -> Result<Watchdog> {
        let (signs_of_life, receiver) = channel();
        let interrupt = Arc::clone(&interpreter.interrupt);
        let watch = move || {
            loop {
                match receiver.recv_timeout(Duration::from_secs(CHECK_CASE_SECONDS)) {
                    Ok(()) => {}
                    Err(RecvTimeoutError::Timeout) => interrupt.store(true, Ordering::Relaxed),
                    Err(RecvTimeoutError::Disconnected) => return,
                }
            }
        };
        let started = std::thread::Builder::new().spawn(watch);
        started.map_err(|cause| Error::new(format!("cannot start a thread: {cause}")))?;
        Ok(Watchdog { signs_of_life, interrupt: Arc::clone(&interpreter.interrupt) })
    }

    /// Gives the next piece of work the full time.
    pub(super) fn restart(&self) {
        // Sending fails only if the thread is gone, and then there is nothing to hold back.
        let _ = self.signs_of_life.send(());
        self.interrupt.store(false, Ordering::Relaxed);
    }
}
