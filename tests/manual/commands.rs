//! Follows the commands in the README and the guide to rules, in an empty folder.

use std::process::Command;

use pretty_assertions::assert_eq;

use crate::page;
use crate::support::{BINARY, Folder, finish};

/// The contents of each fenced block of this language.
fn blocks<'a>(text: &'a str, language: &str) -> Vec<&'a str> {
    text.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .collect()
}

/// Words as a shell splits them, where only single quotes are used.
fn words(line: &str) -> Vec<&str> {
    let pieces = line.split('\'').enumerate();
    pieces
        .flat_map(
            |(index, piece)| if index % 2 == 1 { vec![piece] } else { piece.split_whitespace().collect() },
        )
        .collect()
}

/// Runs each command. One that shows no output must succeed, whatever it prints.
fn follow(text: &str, folder: &Folder) {
    let commands: Vec<&str> =
        blocks(text, "console").into_iter().flat_map(|block| block.split("$ obverse ").skip(1)).collect();
    assert!(commands.len() >= 3, "the page has lost its commands");
    for command in commands {
        let (line, shown) = command.split_once('\n').expect("a command ends its line");
        let outcome = finish(Command::new(BINARY).args(words(line)).current_dir(folder.path()), b"");
        assert_eq!(outcome.status, Some(i32::from(shown.starts_with("error"))), "{line}: {outcome:?}");
        if !shown.trim().is_empty() {
            assert_eq!((outcome.stdout + &outcome.stderr).trim_end(), shown.trim_end(), "{line}");
        }
    }
}

#[test]
fn the_guide_leads_from_a_refusal_to_a_checked_rule() {
    let (text, folder) = (page("docs/rules.md"), Folder::new("guide"));
    folder.file("my.rules", blocks(&text, "bqn")[0]);
    follow(&text, &folder);
}

#[test]
fn the_readme_shows_what_the_command_prints() {
    follow(&page("README.md"), &Folder::new("readme"));
}

#[test]
fn the_guide_describes_every_condition() {
    let (guide, source) = (page("docs/rules.md"), page("src/rules/fact.rs"));
    let table = source
        .split("\nfacts! {")
        .nth(1)
        .and_then(|rest| rest.split('}').next())
        .expect("the facts are listed");
    let names: Vec<&str> =
        table.split_whitespace().filter_map(|word| Some(word.split_once('(')?.0)).collect();
    assert!(names.len() > 40, "{names:?}");
    let missing: Vec<_> = names.iter().filter(|name| !guide.contains(&format!("`{name} "))).collect();
    assert!(missing.is_empty(), "{missing:?}");
}

#[test]
fn every_file_of_the_specification_is_mapped() {
    let map = page("docs/specification.md");
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/rules/spec")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        assert!(map.contains(&name), "{name}");
    }
}
