//! The command on a pseudo-terminal: the REPL, colour and the progress bar.

use std::fs::File;
use std::io::{Read, Write};
use std::process::{Child, Command};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use nix::pty::{Winsize, openpty};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::support::{BINARY, Folder};

/// Only so that a fault ends the test instead of hanging it.
const PATIENCE: Duration = Duration::from_secs(120);

/// The line editor turns bracketed paste on when it is ready for a line.
const READY: &str = "\x1b[?2004h";

struct Terminal {
    child: Child,
    keyboard: File,
    output: Receiver<Vec<u8>>,
    unread: Vec<u8>,
}

impl Terminal {
    fn start(arguments: &[&str], folder: &Folder, no_color: &str) -> Terminal {
        let pty = openpty(&Winsize { ws_row: 24, ws_col: 200, ws_xpixel: 0, ws_ypixel: 0 }, None).unwrap();
        let end = || pty.slave.try_clone().unwrap();
        let mut command = Command::new(BINARY);
        command.args(arguments).stdin(end()).stdout(end()).stderr(end());
        command.env("TERM", "xterm").env("NO_COLOR", no_color).env("XDG_STATE_HOME", folder.path());
        let (child, keyboard) = (command.spawn().unwrap(), File::from(pty.master));
        let (mut screen, (sender, output)) = (keyboard.try_clone().unwrap(), channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = screen.read(&mut buffer)
                && sender.send(buffer[..count].to_vec()).is_ok()
            {}
        });
        Terminal { child, keyboard, output, unread: Vec::new() }
    }

    /// Everything up to the next time that `text` appears.
    #[track_caller]
    fn read_until(&mut self, text: &str) -> String {
        loop {
            if let Some(start) = self.unread.windows(text.len()).position(|window| window == text.as_bytes())
            {
                return String::from_utf8_lossy(self.unread.drain(..start + text.len()).as_slice())
                    .into_owned();
            }
            let more = self.output.recv_timeout(PATIENCE);
            let seen = String::from_utf8_lossy(&self.unread).into_owned();
            self.unread.extend(more.unwrap_or_else(|_| panic!("{text:?} does not appear in {seen:?}")));
        }
    }

    #[track_caller]
    fn enter(&mut self, keys: &str, answer: &str) {
        self.read_until(READY);
        write!(self.keyboard, "{keys}\r").unwrap();
        self.read_until(answer);
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[test]
fn a_session_has_glyph_keys_history_reloading_and_ctrl_c() {
    let folder = Folder::new("terminal session");
    let rules = folder.file("mine.rules", "undrop: (1⊸↓)⁼ 𝕩 → 0∾𝕩");
    let mut terminal = Terminal::start(&["--rules", &rules], &folder, "1");
    terminal.enter(r"a\[ 100+\3 1000", "900\r\n");
    terminal.enter(r")invert 1\h\c", "0∾𝕩");
    folder.file("mine.rules", "undrop: (1⊸↓)⁼ 𝕩 → 7∾𝕩");
    terminal.enter(")rules", "rules loaded");
    terminal.enter("\x1b[A\x1b[A", "7∾𝕩");
    terminal.enter("•Out ⌽\"gninnur\" ⋄ ⊢•_while_ 1 0", "running");
    kill(Pid::from_raw(terminal.child.id() as i32), Signal::SIGINT).unwrap();
    terminal.read_until("interrupted");
    terminal.enter("a+11", "911");
}

#[test]
fn tab_completes_commands_names_and_fields() {
    let mut terminal = Terminal::start(&[], &Folder::new("terminal completion"), "1");
    terminal.enter("Fahrenheit←32+1.8×⊢ ⋄ 6×7", "42\r\n");
    terminal.enter(")inv\t Fah\t", "{(𝕩-32)÷1.8}");
    terminal.enter("•mat\t.Fac\t 6", "720\r\n");
}

#[test]
fn a_golden_difference_is_coloured() {
    let folder = Folder::new("terminal difference");
    let file = folder.file("cases.golden", "function -\nright 1\nundone 2");
    let shown = Terminal::start(&["test", &file], &folder, "").read_until("1 failed");
    assert!(shown.contains("31m- undone    2") && shown.contains("32m+ undone    1"), "{shown:?}");
}

#[test]
fn colour_appears_on_a_terminal_unless_it_is_refused() {
    let folder = Folder::new("terminal colour");
    for (arguments, last) in [(["invert", "⌊"], "^"), (["explain", "⌽"], "{⌽𝕩}")] {
        assert!(Terminal::start(&arguments, &folder, "").read_until(last).contains("\x1b["));
        assert!(!Terminal::start(&arguments, &folder, "1").read_until(last).contains("\x1b["));
    }
}

#[test]
fn the_check_shows_its_progress() {
    let folder = Folder::new("terminal progress");
    let rules = folder.file("mine.rules", "negate: -⁼ 𝕩 → -𝕩\nreverse: ⌽⁼ 𝕩 → ⌽𝕩");
    let mut terminal =
        Terminal::start(&["rules", "check", "--no-builtin-rules", "--rules", &rules], &folder, "1");
    assert!(terminal.read_until("2 confirmed").contains("] 1/2"));
}
