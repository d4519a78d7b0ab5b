//! Source files and standard input as people save them.

mod support;

use pretty_assertions::assert_eq;
use support::{Folder, eval, obverse, obverse_with_input};

const PROGRAM: &str = "# Doubles\nF ← {\n\t2×𝕩\n}\n\n•Show\u{a0}F ≠\"a\u{a0}\tb\"\n";

fn utf16(text: &str, unit_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit_bytes).collect()
}

fn every_form(text: &str) -> Vec<Vec<u8>> {
    let endings =
        [text.to_owned(), text.replace('\n', "\r\n"), text.replace('\n', "\r"), text.trim_end().to_owned()];
    let marked = endings.iter().flat_map(|text| [text.clone(), format!("\u{feff}{text}")]);
    marked
        .flat_map(|text| [utf16(&text, u16::to_le_bytes), utf16(&text, u16::to_be_bytes), text.into_bytes()])
        .collect()
}

#[test]
fn a_file_means_the_same_in_every_form() {
    let folder = Folder::new("formes variées");
    for bytes in every_form(PROGRAM) {
        assert_eq!(obverse(&["run", &folder.file("prog ramme é.bqn", &bytes)]).success(), "8", "{bytes:?}");
    }
}

#[test]
fn standard_input_means_the_same_in_every_form() {
    for bytes in every_form(PROGRAM) {
        assert_eq!(obverse_with_input(&[], &bytes).success(), "(function block)\n8\n8", "{bytes:?}");
    }
}

#[test]
fn an_error_has_the_same_place_in_every_form() {
    let folder = Folder::new("error places");
    for bytes in every_form("a←1\n\n\t𝕊←a*2\n") {
        obverse(&["run", &folder.file("wrong.bqn", bytes)]).fails_with("wrong.bqn:3:5:");
    }
}

#[test]
fn literals_are_kept_as_typed() {
    assert_eq!(eval("@-˜\"\u{a0}\r\n*−Ã—\"").success(), "⟨ 160 13 10 42 8722 195 8212 ⟩");
    let with_null = Folder::new("null literal").file("null.bqn", "•Show '\0'-@ ");
    assert_eq!(obverse(&["run", &with_null]).success(), "0");
}

#[test]
fn text_from_the_wrong_code_page_is_named() {
    // `2×3`, `⌽a` and a byte-order mark, read as Windows-1252, IBM 437 or Mac Roman.
    for source in ["2Ã—3", "âŒ½a", "ï»¿1", "2├ù3", "2√ó3", "2\u{fffd}3"] {
        eval(source).fails_with("wrong code page");
    }
}

#[test]
fn bytes_that_are_not_unicode_are_placed() {
    let folder = Folder::new("not unicode");
    obverse(&["run", &folder.file("latin.bqn", b"1\n2\xD73\n")]).fails_with("byte 0xD7 at line 2, column 2");
    obverse(&["run", &folder.file("half.bqn", b"\xFF\xFE1\0\x35\xD8")]).fails_with("broken UTF-16");
    obverse_with_input(&[], b"2\xD73\n").fails_with("standard input is not Unicode");
}

#[test]
fn invisible_characters_are_named() {
    eval("1+\u{200b}2").fails_with("invisible character U+200B");
}

#[test]
fn a_path_that_is_no_file_is_named() {
    let folder = Folder::new("no file");
    obverse(&["run", folder.path()]).fails_with("is a folder, not a file");
    obverse(&["run", &format!("{}/absent.bqn", folder.path())]).fails_with("absent.bqn: no such file");
    obverse(&["run", &folder.file("empty.bqn", "# only a comment\n")]).fails_with("empty");
}
