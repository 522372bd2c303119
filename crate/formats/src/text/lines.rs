//! Lines of text in any encoding, with any line ending.

use super::numbers::plain_numbers;
use crate::limits::MAX_LINE;
use crate::settings::ImportSettings;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::io::{self, BufRead, BufReader, Read};

/// Formats are recognised from this many lines.
const HEAD_LINES: usize = 200;

/// UTF-16, by its mark or by the zeros beside its ASCII letters.
fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    let pairs = head[..head.len().min(256)].as_chunks::<2>().0;
    let mostly =
        |high: usize| 2 * pairs.iter().filter(|pair| pair[high] == 0 && pair[1 - high] != 0).count() > pairs.len() + 4;
    match head {
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ => mostly(1).then_some(UTF_16LE).or(mostly(0).then_some(UTF_16BE)),
    }
}

pub fn is_text(head: &[u8]) -> bool {
    let is_control = |byte: &&u8| **byte < b' ' && !b"\t\n\r\x0c\x1a\x1b".contains(byte);
    let few_controls = |bytes: &[u8]| bytes.iter().filter(is_control).count() <= 1 + bytes.len() / 50;
    match utf16(head) {
        Some(encoding) => few_controls(encoding.decode(head).0.as_bytes()),
        None => few_controls(head),
    }
}

/// The text as UTF-8 without a byte-order mark, if its encoding is marked or set; else as it is.
pub fn decoded<'a>(reader: impl Read + 'a, head: &[u8], settings: &ImportSettings) -> impl BufRead + 'a {
    // One setting serves all files, so those that are plainly UTF-8 stay so.
    let is_utf8 = !head.is_ascii() && str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none());
    let chosen = settings.text_encoding.as_ref().and_then(|label| Encoding::for_label(label.as_bytes()));
    let encoding = utf16(head).or(chosen.filter(|_| !is_utf8));
    let mut builder = DecodeReaderBytesBuilder::new();
    builder.encoding(encoding).bom_override(true).utf8_passthru(true).strip_bom(true);
    BufReader::with_capacity(1 << 16, builder.build(reader))
}

#[derive(Clone, Default)]
pub struct Line {
    /// From 1.
    pub number: u64,
    pub text: String,
    /// It was not UTF-8, and was read as Windows-1252.
    pub is_legacy: bool,
}

impl Line {
    /// `None` unless it is all numbers.
    pub fn numbers(&self) -> Option<Vec<f64>> {
        let mut numbers = Vec::new();
        plain_numbers(&self.text, &mut numbers).then_some(numbers)
    }

    /// What follows a leading `#`.
    pub fn comment(&self) -> Option<&str> {
        self.text.trim_start().strip_prefix('#')
    }
}

/// The lines that are not blank. The first of them can be looked at before any is taken.
pub struct Lines<'a> {
    reader: Box<dyn BufRead + 'a>,
    head: Vec<Line>,
    next_in_head: usize,
    current: Line,
    bytes: Vec<u8>,
    after_return: bool,
    /// The first line so far that starts with a spreadsheet's error, such as `#REF!`, and so looks like a comment.
    pub spreadsheet_error: Option<u64>,
}

impl<'a> Lines<'a> {
    pub fn new(reader: impl BufRead + 'a) -> io::Result<Self> {
        let (head, current, bytes) = Default::default();
        let mut lines = Self {
            reader: Box::new(reader),
            head,
            next_in_head: 0,
            current,
            bytes,
            after_return: false,
            spreadsheet_error: None,
        };
        while lines.head.len() < HEAD_LINES && lines.advance()? {
            lines.head.push(lines.current.clone());
        }
        Ok(lines)
    }

    pub fn head(&self) -> &[Line] {
        &self.head
    }

    /// Makes this line of the head the next one.
    pub fn start_at(&mut self, index: usize) {
        self.next_in_head = index;
    }

    pub fn next_line(&mut self) -> io::Result<Option<&Line>> {
        if self.next_in_head < self.head.len() {
            self.next_in_head += 1;
            return Ok(Some(&self.head[self.next_in_head - 1]));
        }
        Ok(self.advance()?.then_some(&self.current))
    }

    fn advance(&mut self) -> io::Result<bool> {
        while self.read_bytes()? {
            let line = &mut self.current;
            line.number += 1;
            line.text.clear();
            let text = str::from_utf8(&self.bytes);
            line.is_legacy = text.is_err();
            match text {
                Ok(text) => line.text.push_str(text.trim_start_matches('\u{feff}').trim_end_matches('\x1a')),
                Err(_) => line.text.push_str(&WINDOWS_1252.decode_without_bom_handling(&self.bytes).0),
            }
            let errors = ["DIV/0!", "N/A", "NAME?", "NUM!", "REF!", "VALUE!"];
            if line.comment().is_some_and(|text| errors.iter().any(|error| text.starts_with(error))) {
                self.spreadsheet_error.get_or_insert(line.number);
            }
            if !line.text.trim_start().is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Reads up to the next line ending; false at the end of the text.
    fn read_bytes(&mut self) -> io::Result<bool> {
        self.bytes.clear();
        loop {
            let buffer = self.reader.fill_buf()?;
            let Some(&first) = buffer.first() else { return Ok(!self.bytes.is_empty()) };
            if std::mem::take(&mut self.after_return) && first == b'\n' {
                self.reader.consume(1);
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            let length = end.unwrap_or(buffer.len());
            self.bytes.extend_from_slice(&buffer[..length]);
            self.after_return = buffer.get(length) == Some(&b'\r');
            self.reader.consume(length + usize::from(end.is_some()));
            if self.bytes.len() > MAX_LINE {
                let message =
                    format!("Line {} is over {MAX_LINE} bytes long, so this is no table.", self.current.number + 1);
                return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
            }
            if end.is_some() {
                return Ok(true);
            }
        }
    }
}
