//! Bytes to text, for files as people save them.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use crate::limits::MAX_SOURCE_BYTES;

/// Reads a source or rule file. The error is a whole message, with the path in it.
pub(crate) fn read_file(path: &Path) -> Result<String, String> {
    let name = path.display().to_string();
    if path.is_dir() {
        return Err(format!("{name} is a folder, not a file"));
    }
    match File::open(path) {
        Ok(file) => read_text(file, &name),
        Err(error) => Err(describe_io_error(&name, &error)),
    }
}

/// The path itself, or if it is a folder, the files with this extension in it and below it, in order.
pub(crate) fn files_at(path: &Path, extension: &str) -> Result<Vec<PathBuf>, String> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut paths = Vec::new();
    find_files(path, extension, 0, &mut paths)?;
    if paths.is_empty() {
        return Err(format!("the folder {} holds no .{extension} file", path.display()));
    }
    paths.sort();
    Ok(paths)
}

fn find_files(folder: &Path, wanted: &str, depth: usize, found: &mut Vec<PathBuf>) -> Result<(), String> {
    const DEEPEST: usize = 16;
    if depth > DEEPEST {
        return Err(format!(
            "{} is more than {DEEPEST} folders deep; is a link going round?",
            folder.display()
        ));
    }
    let describe = |error| describe_io_error(&folder.display().to_string(), &error);
    for entry in std::fs::read_dir(folder).map_err(describe)? {
        let path = entry.map_err(describe)?.path();
        // Editors and macOS leave hidden copies beside a file.
        if path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")) {
            continue;
        }
        if path.is_dir() {
            find_files(&path, wanted, depth + 1, found)?;
        } else if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted)) {
            found.push(path);
        }
    }
    Ok(())
}

/// Reads a stream such as standard input to its end. `name` is for messages.
pub(crate) fn read_text(stream: impl Read, name: &str) -> Result<String, String> {
    let mut bytes = Vec::new();
    let mut limited = stream.take(MAX_SOURCE_BYTES as u64 + 1);
    limited.read_to_end(&mut bytes).map_err(|error| describe_io_error(name, &error))?;
    if bytes.len() > MAX_SOURCE_BYTES {
        return Err(format!("{name} is longer than the source size limit of {} MiB", MAX_SOURCE_BYTES >> 20));
    }
    decode(&bytes).map_err(|cause| format!("{name} {cause}"))
}

pub(crate) fn describe_io_error(name: &str, error: &std::io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => format!("cannot read {name}: no such file or folder"),
        ErrorKind::IsADirectory => format!("{name} is a folder, not a file"),
        ErrorKind::NotADirectory => format!("cannot read {name}: part of the path is not a folder"),
        ErrorKind::PermissionDenied => format!("cannot read {name}: permission denied"),
        _ => format!("cannot read {name}: {error}"),
    }
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark. The error reads on from a file's name.
///
/// Text that was saved after a wrong decoding is still Unicode and may be meant so inside a
/// string, so that is left to the lexer, which asks `looks_miscoded`.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, String> {
    match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => decode_utf8(rest),
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Err("is UTF-32; save it as UTF-8".to_owned()),
        [0xFF, 0xFE, rest @ ..] => decode_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => decode_utf16(rest, u16::from_be_bytes),
        _ => decode_unmarked(bytes),
    }
}

/// Without a mark, UTF-16 shows in the zero byte beside every ASCII character.
fn decode_unmarked(bytes: &[u8]) -> Result<String, String> {
    let utf8 = decode_utf8(bytes);
    let zeros = bytes.iter().filter(|&&byte| byte == 0).count();
    // A null character in a literal is legal UTF-8 source, but rare.
    if !bytes.len().is_multiple_of(2) || (utf8.is_ok() && zeros * 8 < bytes.len()) {
        return utf8;
    }
    let candidates = [decode_utf16(bytes, u16::from_le_bytes), decode_utf16(bytes, u16::from_be_bytes)];
    let likely = |text: &String| text.chars().filter(|&c| is_likely_in_bqn(c)).count();
    match candidates.into_iter().flatten().max_by_key(likely) {
        Some(text) if likely(&text) * 2 > text.chars().count() => Ok(text),
        _ => utf8,
    }
}

fn is_likely_in_bqn(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='~')
        || "×÷⋆√⌊⌈¬∧∨≠≤≥≡≢⊣⊢⥊∾≍⋈↑↓↕«»⌽⍉⍋⍒⊏⊑⊐⊒∊⍷⊔˙˜˘¨⌜⁼´˝∘○⊸⟜⌾⊘◶⎉⚇⍟⎊𝕨𝕩𝕗𝕘𝕤𝕣𝕎𝕏𝔽𝔾𝕊←⇐↩→⟨⟩‿·⋄•¯∞π"
            .contains(character)
}

fn decode_utf8(bytes: &[u8]) -> Result<String, String> {
    std::str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
        let before = String::from_utf8_lossy(&bytes[..error.valid_up_to()]);
        format!(
            "is not Unicode text: the byte 0x{:02X} at {} is not UTF-8; \
             if it was saved in a code page such as Windows-1252, save it as UTF-8",
            bytes[error.valid_up_to()],
            place_after(&before),
        )
    })
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let mut text = String::new();
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match character {
            Ok(character) => text.push(character),
            Err(_) => {
                return Err(format!("is broken UTF-16: half a surrogate pair at {}", place_after(&text)));
            }
        }
    }
    if odd.is_empty() {
        Ok(text)
    } else {
        Err("is broken UTF-16: it ends in the middle of a character".to_owned())
    }
}

fn place_after(text: &str) -> String {
    let (line, column) = super::sources::line_and_column(text);
    format!("line {line}, column {column}")
}

/// The upper halves of the code pages in which UTF-8 is most often misread.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
const IBM_437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
    └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";
const MAC_ROMAN: &str = "ÄÅÇÉÑÖÜáàâäãåçéèêëíìîïñóòôöõúùûü†°¢£§•¶ß®©™´¨≠ÆØ∞±≤≥¥µ∂∑∏π∫ªºΩæø\
    ¿¡¬√ƒ≈∆«»…\u{a0}ÀÃÕŒœ–—“”‘’÷◊ÿŸ⁄€‹›ﬁﬂ‡·‚„‰ÂÊÁËÈÍÎÏÌÓÔ\u{f8ff}ÒÚÛÙıˆ˜¯˘˙˚¸˝˛ˇ";

/// Whether `text` starts with the UTF-8 bytes of one BQN glyph, each read as a character of a code page.
pub(crate) fn looks_miscoded(text: &str) -> bool {
    [WINDOWS_1252, IBM_437, MAC_ROMAN].iter().any(|page| {
        let byte = |character: char| match page.chars().position(|other| other == character) {
            Some(index) => Some(0x80 + index as u8),
            // The rest of Windows-1252 is Latin-1.
            None => u8::try_from(character).ok().filter(|_| *page == WINDOWS_1252),
        };
        let bytes: Vec<u8> = text.chars().take(4).map_while(byte).collect();
        let first = bytes.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
        first.is_some_and(|glyph| {
            !glyph.is_ascii() && (is_likely_in_bqn(glyph) || "\u{a0}\u{feff}".contains(glyph))
        })
    })
}
