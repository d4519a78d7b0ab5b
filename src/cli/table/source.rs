//! The rows of a file, each with the very bytes that it was read from.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};

use csv::{ByteRecord, Reader, ReaderBuilder};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::limits::{ROW_BYTES, TABLE_SAMPLE_BYTES};

pub(super) const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// A stream, and a copy of its start from which to tell how it is laid out.
pub(super) struct Sampled {
    pub(super) sample: Vec<u8>,
    pub(super) stream: Box<dyn Read>,
    /// Whether it began with the byte-order mark of UTF-8, which is in neither of the others.
    pub(super) is_marked: bool,
}

fn split_start(mut stream: Box<dyn Read>) -> io::Result<(Vec<u8>, Box<dyn Read>)> {
    let mut start = Vec::new();
    stream.by_ref().take(TABLE_SAMPLE_BYTES as u64).read_to_end(&mut start)?;
    Ok((start, stream))
}

/// Without a mark, UTF-16 shows in the zero byte beside each digit and delimiter.
fn wide_encoding(start: &[u8]) -> Option<&'static Encoding> {
    let zeros = |offset: usize| start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    match Encoding::for_bom(start) {
        Some((encoding, _)) => Some(encoding).filter(|&encoding| encoding != UTF_8),
        None if 8 * zeros(0).max(zeros(1)) <= start.len() => None,
        None => Some(if zeros(1) > zeros(0) { UTF_16LE } else { UTF_16BE }),
    }
}

impl Sampled {
    /// UTF-16 becomes UTF-8. Every other encoding has the digits and delimiters of ASCII, and stays as it is.
    pub(super) fn of(stream: Box<dyn Read>) -> io::Result<Sampled> {
        let (mut sample, mut rest) = split_start(stream)?;
        if let Some(encoding) = wide_encoding(&sample) {
            let mut decoder = DecodeReaderBytesBuilder::new();
            decoder.encoding(Some(encoding)).strip_bom(true);
            (sample, rest) = split_start(Box::new(decoder.build(Cursor::new(sample).chain(rest))))?;
        }
        let is_marked = sample.starts_with(BYTE_ORDER_MARK);
        sample.drain(..if is_marked { BYTE_ORDER_MARK.len() } else { 0 });
        let cause = match &sample[..] {
            [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => {
                "it is a workbook or an archive; save the sheet as CSV"
            }
            [0x1F, 0x8B, ..] => "it is compressed; unpack it first",
            // Exports of fixed width pad their cells with zeros, but a heading has none.
            _ if sample.iter().take(1024).take_while(|&&byte| byte != b'\n').any(|&byte| byte == 0) => {
                "it is not text in UTF-8, UTF-16 or a code page"
            }
            _ => {
                return Ok(Sampled {
                    stream: Box::new(Cursor::new(sample.clone()).chain(rest)),
                    sample,
                    is_marked,
                });
            }
        };
        Err(io::Error::other(cause))
    }
}

/// A cell as text without the spaces around it, to compare or to read as a number.
pub(super) fn text_of(cell: &[u8]) -> Cow<'_, str> {
    let trimmed = |text| str::trim(str::trim(text).trim_matches(['"', '\0']));
    match std::str::from_utf8(cell) {
        Ok(text) => Cow::Borrowed(trimmed(text)),
        Err(_) => Cow::Owned(WINDOWS_1252.decode_without_bom_handling(cell).0.trim().to_owned()),
    }
}

/// Keeps what it has read, from `start` on.
struct Recorder<R> {
    stream: R,
    kept: Vec<u8>,
    start: usize,
}

impl<R: Read> Read for Recorder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.kept.drain(..std::mem::take(&mut self.start));
        if self.kept.len() > ROW_BYTES {
            let message =
                format!("a row is longer than {} MiB; a quote may never be closed", ROW_BYTES >> 20);
            return Err(io::Error::other(message));
        }
        let count = self.stream.read(buffer)?;
        self.kept.extend_from_slice(&buffer[..count]);
        Ok(count)
    }
}

pub(super) struct Rows<R> {
    reader: Reader<Recorder<R>>,
    cells: ByteRecord,
    /// The line on which the next byte stands.
    pub(super) line: u64,
    follows_return: bool,
}

/// `before`, `text` and `after` are all of its bytes. The outer two hold only line ends.
pub(super) struct Row<'a> {
    pub(super) line: u64,
    pub(super) cells: &'a ByteRecord,
    pub(super) before: &'a [u8],
    pub(super) text: &'a [u8],
    pub(super) after: &'a [u8],
}

impl<R: Read> Rows<R> {
    pub(super) fn new(stream: R, delimiter: u8) -> Rows<R> {
        let recorder = Recorder { stream, kept: Vec::new(), start: 0 };
        let reader =
            ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(recorder);
        Rows { reader, cells: ByteRecord::new(), line: 1, follows_return: false }
    }

    pub(super) fn next_row(&mut self) -> io::Result<Option<Row<'_>>> {
        let position = self.reader.position().byte();
        if !self.reader.read_byte_record(&mut self.cells)? {
            return Ok(None);
        }
        let length = (self.reader.position().byte() - position) as usize;
        let recorder = self.reader.get_mut();
        recorder.start += length;
        let bytes = &recorder.kept[recorder.start - length..recorder.start];
        let is_text = |byte: &u8| !matches!(byte, b'\r' | b'\n');
        let (before, rest) = bytes.split_at(bytes.iter().position(is_text).unwrap_or(0));
        let (text, after) = rest.split_at(rest.iter().rposition(is_text).map_or(0, |last| last + 1));
        let mut pass = |bytes: &[u8]| {
            for &byte in bytes {
                self.line += u64::from(byte == b'\r' || byte == b'\n' && !self.follows_return);
                self.follows_return = byte == b'\r';
            }
            self.line
        };
        let line = pass(before);
        pass(rest);
        Ok(Some(Row { line, cells: &self.cells, before, text, after }))
    }

    /// The line ends after the last row.
    pub(super) fn remainder(&self) -> &[u8] {
        let recorder = self.reader.get_ref();
        &recorder.kept[recorder.start..]
    }
}

impl Row<'_> {
    /// Whether a quote that is never closed has taken the following lines for one cell.
    pub(super) fn runs_on(&self) -> bool {
        self.cells.as_slice().iter().any(|byte| matches!(byte, b'\r' | b'\n'))
            && self.text.iter().filter(|&&byte| byte == b'"').count() % 2 == 1
    }
}
