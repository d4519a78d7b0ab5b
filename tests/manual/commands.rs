//! Follows each page word for word in a folder of its own: saves its files, and types its commands.
//!
//! `OBVERSE_BLESS=1 cargo test --test manual` writes what the commands print into the pages.

use std::path::Path;
use std::process::Command;

use pretty_assertions::assert_eq;

use crate::page;
use crate::support::{BINARY, Folder, finish, is_blessing, project_path};

/// A fenced or indented block, and the prose before it.
struct Block {
    lead_in: String,
    indent: &'static str,
    text: String,
}

fn blocks(page: &str) -> Vec<Block> {
    let (mut blocks, mut prose, mut lines) = (Vec::new(), "", page.lines().peekable());
    while let Some(line) = lines.next() {
        let inside: Vec<&str> = if line.starts_with("```") {
            lines.by_ref().take_while(|line| !line.starts_with("```")).collect()
        } else if line.starts_with("    $ ") {
            let rest = std::iter::from_fn(|| lines.next_if(|line| line.starts_with("    ")));
            std::iter::once(line).chain(rest).map(|line| &line[4..]).collect()
        } else {
            prose = if line.is_empty() { prose } else { line };
            continue;
        };
        let indent = if line.starts_with("```") { "" } else { "    " };
        blocks.push(Block {
            lead_in: std::mem::take(&mut prose).to_owned(),
            indent,
            text: inside.join("\n") + "\n",
        });
    }
    blocks
}

/// The file that a sentence such as "Save this as `my.rules`:" names.
fn file_after<'a>(words: &str, lead_in: &'a str) -> Option<&'a str> {
    lead_in.split_once(words)?.1.strip_prefix(" `")?.strip_suffix("`:")
}

/// What the command prints. One that is shown with no output must succeed, and may print anything.
fn type_in(line: &str, shown: &str, folder: &Folder) -> String {
    let commands = Path::new(BINARY).parent().expect("the command is in a folder").display();
    let script = format!("PATH=\"{commands}:$PATH\"; exec 2>&1; {line}");
    let outcome = finish(Command::new("sh").args(["-c", &script]).current_dir(folder.path()), b"");
    let fails = shown.lines().any(|line| line.starts_with("error"));
    assert_eq!(outcome.status != Some(0), fails, "{line}: {outcome:?}");
    if shown.is_empty() { String::new() } else { outcome.stdout.trim_end().to_owned() }
}

/// Gives the number of commands. Those that build or install the project are left out.
fn follow(path: &str, folder: &Folder) -> usize {
    let (expected, mut count) = (page(path), 0);
    let mut actual = expected.clone();
    for Block { lead_in, indent, text } in blocks(&expected) {
        if let Some(name) = file_after("Save this as", &lead_in) {
            folder.file(name, text);
        } else if let Some(name) = file_after("Add this to", &lead_in) {
            folder.file(name, folder.read(name) + &text);
        } else {
            let text = format!("\n{text}");
            for command in text.split("\n$ ").skip(1).filter(|command| !command.starts_with("cargo ")) {
                let mut ends = command.match_indices('\n').map(|(end, _)| end);
                let end = ends.find(|&end| !command[..end].ends_with('\\')).unwrap_or(command.len());
                let (line, shown) = (&command[..end], command[end..].trim_matches('\n'));
                let in_page =
                    |output: &str| format!("{line}\n{output}").replace('\n', &format!("\n{indent}"));
                actual = actual.replacen(&in_page(shown), &in_page(&type_in(line, shown, folder)), 1);
                count += 1;
            }
        }
    }
    if is_blessing() {
        std::fs::write(project_path(path), actual).unwrap();
    } else {
        assert_eq!(expected, actual, "{path}; to accept this: OBVERSE_BLESS=1 cargo test --test manual");
    }
    count
}

#[test]
fn the_tutorial_works_in_an_empty_folder_and_ends_in_the_example() {
    let folder = Folder::new("tutorial");
    assert!(follow("docs/rules.md", &folder) >= 10, "the page has lost its commands");
    for name in ["lib.bqn", "my.rules"] {
        let code = |text: String| -> Vec<String> {
            text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).map(String::from).collect()
        };
        assert_eq!(code(folder.read(name)), code(page(&format!("examples/own-rules/{name}"))));
    }
}

#[test]
fn every_other_transcript_shows_what_the_command_prints() {
    let names = std::fs::read_dir(project_path("docs")).unwrap().map(|entry| entry.unwrap().file_name());
    let pages = names.map(|name| format!("docs/{}", name.display())).chain(["README.md".to_owned()]);
    let mut count = 0;
    for path in pages.filter(|path| path.ends_with(".md") && path != "docs/rules.md") {
        let folder = Folder::new("transcripts");
        folder.copy("examples");
        count += follow(&path, &folder);
    }
    assert!(count >= 10, "only {count} commands were found");
}

#[test]
fn the_reference_describes_every_condition() {
    let (reference, source) = (page("docs/rule-reference.md"), page("src/rules/fact.rs"));
    let table = source
        .split("\nfacts! {")
        .nth(1)
        .and_then(|rest| rest.split('}').next())
        .expect("the facts are listed");
    let names: Vec<&str> =
        table.split_whitespace().filter_map(|word| Some(word.split_once('(')?.0)).collect();
    assert!(names.len() > 40, "{names:?}");
    let missing: Vec<_> = names.iter().filter(|name| !reference.contains(&format!("`{name} "))).collect();
    assert!(missing.is_empty(), "{missing:?}");
}

#[test]
fn every_file_of_the_specification_is_mapped() {
    let map = page("docs/specification.md");
    for entry in std::fs::read_dir(project_path("rules/spec")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        assert!(map.contains(&name), "{name}");
    }
}
