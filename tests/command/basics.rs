//! The command's arguments, output, exit statuses and REPL.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::support::{BINARY, Folder, eval, obverse, obverse_with_input};
use pretty_assertions::assert_eq;

#[test]
fn eval_prints_the_last_value() {
    assert_eq!(eval("a←2⋄a×1‿¯2.5").success(), "⟨ 2 ¯5 ⟩");
    assert_eq!(
        eval("•Out\"first\"⋄⟨\"ab\",'c',+´,{𝕩},{n⇐1}⟩").success(),
        "first\n⟨ \"ab\" 'c' +´ (function block) {n⇐} ⟩"
    );
    assert_eq!(eval("2‿2⥊1‿20‿3‿4").success(), "┌─      \n╵ 1 20  \n  3  4  \n       ┘");
}

#[test]
fn a_source_may_start_with_a_minus() {
    assert_eq!(obverse(&["eval", "-3"]).success(), "¯3");
    assert_eq!(obverse(&["eval", "--3"]).success(), "3");
    assert_eq!(obverse(&["eval", "--", "-´1‿2"]).success(), "¯1");
}

#[test]
fn an_error_underlines_its_place() {
    let outcome = eval("total←1 ⋄ 2×totl");
    assert_eq!(outcome.status, Some(1));
    assert_eq!(
        outcome.stderr,
        "error: totl is not defined\n  total←1 ⋄ 2×totl\n              ^^^^\nhelp: did you mean total?\n"
    );
}

#[test]
fn an_error_in_a_train_points_at_the_part_that_failed() {
    assert_eq!(eval("F←1+\"no\"!⊢ ⋄ F 0").stderr, "error: no\n  F←1+\"no\"!⊢ ⋄ F 0\n          ^\n");
}

#[test]
fn an_error_in_an_imported_file_names_that_file() {
    let folder = Folder::new("imported error");
    folder.file("lib.bqn", "# Checks\nCheck ⇐ {\"too big\"!𝕩<3}\n");
    let main = folder.file("main.bqn", "⟨Check⟩ ← •Import \"lib.bqn\"\n•Show Check 1\nCheck 5\n");
    let outcome = obverse(&["run", &main]);
    outcome.fails_with("lib.bqn:2:19:");
    assert_eq!(outcome.stdout, "1\n");
}

#[test]
fn run_passes_arguments_and_prints_nothing_unasked() {
    let script = Folder::new("arguments").file("args.bqn", "•Show •name‿•args ⋄ 5");
    assert_eq!(obverse(&["run", &script, "a b", "-v"]).success(), "⟨ \"args.bqn\" ⟨ \"a b\" \"-v\" ⟩ ⟩");
    assert_eq!(obverse(&["run", &script, "--help"]).success(), "⟨ \"args.bqn\" ⟨ \"--help\" ⟩ ⟩");
}

#[test]
fn imports_are_relative_to_their_file_and_run_once() {
    let folder = Folder::new("imports");
    folder.file("lib/data.txt", "one\r\ntwo\n");
    folder.file("lib/load.bqn", "•Out \"loading\" ⋄ lines ⇐ •FLines \"data.txt\" ⋄ given ⇐ •args");
    let main = "a←•Import \"lib/load.bqn\" ⋄ •Show a≡•Import \"lib/../lib/load.bqn\"
                •Show a.lines ⋄ •Show (7 •Import \"lib/load.bqn\").given ⋄ •Show •file.List \"lib\"";
    let expected = "loading\n1\n⟨ \"one\" \"two\" ⟩\nloading\n7\n⟨ \"data.txt\" \"load.bqn\" ⟩";
    assert_eq!(obverse(&["run", &folder.file("main.bqn", main)]).success(), expected);
    obverse(&["run", &folder.file("loop.bqn", "•Import •name")]).fails_with("imports itself");
}

#[test]
fn nothing_writes_a_file_or_leaves_the_process() {
    let folder = Folder::new("read only");
    let kept = folder.file("kept.txt", "kept");
    for source in
        ["\"kept.txt\" •FChars \"lost\"", "•file.Remove \"kept.txt\"", "•SH ⟨\"true\"⟩", "@ •FFI \"\"‿\"f\""]
    {
        obverse(&["run", &folder.file("try.bqn", source)]).fails_with("is not provided");
    }
    assert_eq!(std::fs::read_to_string(kept).unwrap(), "kept");
}

#[test]
fn exit_passes_every_catch() {
    let outcome = eval("•Out \"before\" ⋄ •Exit⎊0 7 ⋄ •Out \"after\"");
    assert_eq!((outcome.status, outcome.stdout.as_str(), outcome.stderr.as_str()), (Some(7), "before\n", ""));
}

#[test]
fn wrong_usage_has_status_two() {
    for arguments in [
        &["eval"][..],
        &["frobnicate"],
        &["eval", "1", "2"],
        &["completions", "none"],
        &["explain"],
        &["rules"],
        &["rules", "sort"],
        &["invert", "--dyadc"],
        &["invert", "--dyadc", "+"],
        &["invert", "-", "--rules"],
        &["explain", "--dot", "--json", "-"],
    ] {
        let outcome = obverse(arguments);
        assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(2), ""), "{arguments:?}");
    }
}

#[test]
fn the_command_describes_itself() {
    assert_eq!(obverse(&["--version"]).success(), concat!("obverse ", env!("CARGO_PKG_VERSION")));
    assert!(obverse(&["--help"]).success().contains("Examples:"));
    for shell in ["bash", "zsh", "fish"] {
        assert!(obverse(&["completions", shell]).success().contains("eval"));
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let mut command = Command::new(BINARY);
    command.args(["eval", "•Out⎊⊢•_while_ 1 \"again\""]).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let first_line = BufReader::new(child.stdout.take().unwrap()).lines().next();
    assert_eq!(first_line.unwrap().unwrap(), "again");
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.as_slice()), (Some(0), &[][..]));
}

#[test]
fn the_repl_keeps_and_redefines_names() {
    let session = "a←1\nF←{\n  a+𝕩 # adds\n}\n\n# nothing\na←10\nF 1\n)exit\n99";
    assert_eq!(obverse_with_input(&[], session.as_bytes()).success(), "1\n(function block)\n10\n11");
}

#[test]
fn the_repl_goes_on_after_an_error() {
    let outcome = obverse_with_input(&[], "a←↕2\na+↩1‿2‿3\n{𝕊𝕩}0\n)nonsense\na\n(".as_bytes());
    assert_eq!(outcome.stdout, "⟨ 0 1 ⟩\n⟨ 0 1 ⟩\n");
    for cause in ["call depth limit", "no command )nonsense", "never closed"] {
        outcome.fails_with(cause);
    }
}

#[test]
fn the_repl_loads_a_file() {
    let library = Folder::new("repl load").file("my lib.bqn", "Double←2⊸×");
    assert_eq!(obverse_with_input(&[], format!(")load {library}\nDouble 4").as_bytes()).success(), "8");
}
