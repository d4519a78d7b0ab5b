//! Source files and standard input as people save them.

use crate::support::{Folder, eval, obverse, obverse_with_input};
use pretty_assertions::assert_eq;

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

const RULES: &str = "# Padding\n\nundrop:\u{a0}(1⊸↓)⁼ 𝕩\t→ 0∾𝕩\n\tassert 1==𝕩 \"a\u{a0}list\"\n";

#[test]
fn a_rule_file_means_the_same_in_every_form() {
    let folder = Folder::new("règles variées");
    let inverse =
        |bytes: &[u8]| obverse(&["invert", "--rules", &folder.file("mes règles.rules", bytes), "1⊸↓"]);
    let expected = inverse(RULES.as_bytes());
    assert!(expected.success().contains("\"a\u{a0}list\""), "{expected:?}");
    for bytes in every_form(RULES) {
        assert_eq!(inverse(&bytes), expected, "{bytes:?}");
    }
}

#[test]
fn functions_on_standard_input_mean_the_same_in_every_form() {
    for bytes in every_form("# Two\n\t3\u{a0}-⊢\n\n⌽\n") {
        assert_eq!(obverse_with_input(&["invert"], &bytes).success(), "{3-𝕩}\n{⌽𝕩}", "{bytes:?}");
    }
}

#[test]
fn a_rule_file_that_cannot_be_read_is_named() {
    let folder = Folder::new("unreadable rules");
    let cases = [
        (folder.path().to_owned(), "holds no .rules file"),
        (format!("{}/absent.rules", folder.path()), "absent.rules: no such file"),
        (folder.file("latin.txt", b"half: 2\xD7"), "byte 0xD7 at line 1, column 8"),
        (folder.file("miscoded.txt", "half: (2âŠ¸Ã—)â\u{81}¼ ð\u{9d}•© â†’ ð\u{9d}•©Ã·2"), "wrong code page"),
        (folder.file("star.txt", "double: (÷⟜2)⁼ 𝕩 → 2*𝕩"), "×"),
        (folder.file("plain.txt", "double: (÷⟜2)⁼ x → 2×x"), "𝕩"),
    ];
    for (path, cause) in cases {
        let outcome = obverse(&["--rules", &path, "eval", "1"]);
        assert!(outcome.status == Some(2) && outcome.stderr.contains(cause), "{cause}: {outcome:?}");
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
    eval("\x1b[32m1+2\x1b[0m").fails_with("escape code");
}

#[test]
fn a_path_that_is_no_file_is_named() {
    let folder = Folder::new("no file");
    obverse(&["run", folder.path()]).fails_with("is a folder, not a file");
    obverse(&["run", &format!("{}/absent.bqn", folder.path())]).fails_with("absent.bqn: no such file");
    obverse(&["run", &folder.file("empty.bqn", "# only a comment\n")]).fails_with("empty");
}
