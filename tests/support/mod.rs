//! Runs the built command, for the tests that go through it.
#![allow(dead_code, reason = "each test program uses only a part of this")]

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const BINARY: &str = env!("CARGO_BIN_EXE_obverse");

#[derive(Debug, PartialEq)]
pub struct Outcome {
    /// `None` if a signal ended the process.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// Checks for success with nothing but notes on standard error, and gives the output without its last line end.
    #[track_caller]
    pub fn success(&self) -> &str {
        let has_only_notes = self.stderr.lines().all(|line| line.starts_with("note: "));
        assert!(self.status == Some(0) && has_only_notes, "{self:?}");
        self.stdout.strip_suffix('\n').unwrap_or(&self.stdout)
    }

    /// Checks for exit status 1 and an error that says `cause`.
    #[track_caller]
    pub fn fails_with(&self, cause: &str) {
        assert_eq!(self.status, Some(1), "{self:?}");
        assert!(self.stderr.contains(cause), "the error does not say {cause:?}:\n{}", self.stderr);
    }

    /// Standard output as one JSON value.
    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|cause| panic!("{cause}: {self:?}"))
    }
}

pub fn finish(command: &mut Command, input: &[u8]) -> Outcome {
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().expect("the command starts");
    // A command that ends without reading its input closes the pipe, which is no fault.
    let _ = child.stdin.take().expect("the input is piped").write_all(input);
    let output = child.wait_with_output().expect("the command ends");
    let text = |bytes| String::from_utf8(bytes).expect("the output is UTF-8");
    Outcome { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

pub fn obverse(arguments: &[&str]) -> Outcome {
    obverse_with_input(arguments, b"")
}

pub fn obverse_with_input(arguments: &[&str], input: &[u8]) -> Outcome {
    finish(Command::new(BINARY).args(arguments).current_dir(project_path("")), input)
}

/// Runs the command with its address space capped, where the system can do that.
pub fn obverse_within(mebibytes: u32, arguments: &[&str]) -> Outcome {
    if !cfg!(target_os = "linux") {
        return obverse(arguments);
    }
    let script = format!("ulimit -v {} && exec \"$0\" \"$@\"", mebibytes * 1024);
    finish(Command::new("sh").args(["-c", &script, BINARY]).args(arguments), b"")
}

/// Whether expectations are to be rewritten instead of compared.
pub fn is_blessing() -> bool {
    std::env::var_os("OBVERSE_BLESS").is_some_and(|value| value == "1")
}

/// A path inside the project.
pub fn project_path(relative: &str) -> String {
    format!("{}/{relative}", env!("CARGO_MANIFEST_DIR"))
}

pub fn eval(source: &str) -> Outcome {
    obverse(&["eval", "--", source])
}

/// An empty folder for the files of one test.
pub struct Folder(PathBuf);

impl Folder {
    /// `name` must differ from that of every other test.
    pub fn new(name: &str) -> Folder {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        let _ = std::fs::remove_dir_all(&path);
        std::fs::create_dir_all(&path).expect("the folder can be made");
        Folder(path)
    }

    pub fn path(&self) -> &str {
        self.0.to_str().expect("the path is Unicode")
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.join(name)).expect("the file can be read")
    }

    /// Copies a file or a folder of the project to the same path in this one.
    pub fn copy(&self, relative: &str) {
        match std::fs::read_dir(project_path(relative)) {
            Ok(entries) => entries.for_each(|entry| {
                self.copy(&format!("{relative}/{}", entry.expect("it can be listed").file_name().display()));
            }),
            Err(_) => drop(self.file(relative, std::fs::read(project_path(relative)).expect("it exists"))),
        }
    }

    /// Writes a file and gives its path.
    pub fn file(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        let path = self.0.join(name);
        std::fs::create_dir_all(path.parent().expect("a file has a folder")).expect("the folder can be made");
        std::fs::write(&path, contents).expect("the file can be written");
        path.to_str().expect("the path is Unicode").to_owned()
    }
}
