//! Standard input as lines of text, in any encoding that a source file may have.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read};

use crate::limits::MAX_SOURCE_BYTES;
use crate::syntax::decode::{describe_io_error, read_text};
use crate::syntax::token::{Token, tokenise};

/// Whether a source holds nothing but spaces and comments.
pub(super) fn is_blank(source: &str) -> bool {
    tokenise(source, 1).is_ok_and(|tokens| tokens.iter().all(Token::is_separator))
}

/// Gives each line as soon as it arrives, so that another program can hold a conversation.
#[derive(Default)]
pub(super) struct InputLines {
    decoded: VecDeque<String>,
    count: usize,
}

impl InputLines {
    fn read_more(&mut self) -> Result<(), String> {
        let name = if self.count == 0 {
            "standard input".to_owned()
        } else {
            format!("standard input after line {}", self.count)
        };
        let describe = |cause| describe_io_error(&name, &cause);
        let mut input = io::stdin().lock();
        // UTF-16 cannot be cut at a byte, so it is read whole. Each of its line ends has a zero byte.
        let may_be_utf16 = self.count == 0 && input.fill_buf().map_err(describe)?.contains(&0);
        let text = if may_be_utf16 {
            read_text(input, &name)?
        } else {
            let mut line = Vec::new();
            input.take(MAX_SOURCE_BYTES as u64 + 1).read_until(b'\n', &mut line).map_err(describe)?;
            read_text(line.as_slice(), &name)?
        };
        self.decoded.extend(text.replace("\r\n", "\n").split_terminator(['\n', '\r']).map(String::from));
        Ok(())
    }
}

impl Iterator for InputLines {
    /// A line without its end, or a whole message.
    type Item = Result<String, String>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.decoded.is_empty()
            && let Err(message) = self.read_more()
        {
            return Some(Err(message));
        }
        self.count += 1;
        self.decoded.pop_front().map(Ok)
    }
}
