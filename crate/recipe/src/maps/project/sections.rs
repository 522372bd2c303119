//! The framing of a project file: a signature, a version, and sections that each carry their length and checksum.

use phasefront_core::Error;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::io::{self, Read, Write};

/// As in PNG, the first byte is not text, and the line ending shows a transfer that rewrote it.
pub const SIGNATURE: &[u8; 14] = b"\x89PHASEFRONT\r\n\x1a";
/// Raise it only with a reader for every earlier one, and keep a fixture of each.
pub const VERSION: u16 = 1;

pub type Tag = &'static [u8; 4];

/// Why a project cannot be opened.
pub enum Flaw {
    /// Words that follow "is damaged: ".
    Damaged(String),
    Other(Error),
}

impl From<Error> for Flaw {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

pub fn damaged(cause: impl Into<String>) -> Flaw {
    Flaw::Damaged(cause.into())
}

pub fn write_section(out: &mut dyn Write, tag: Tag, body: &[u8]) -> io::Result<()> {
    let length = u32::try_from(body.len()).map_err(io::Error::other)?;
    [&tag[..], &length.to_le_bytes(), body, &crc32fast::hash(body).to_le_bytes()]
        .into_iter()
        .try_for_each(|bytes| out.write_all(bytes))
}

pub fn write_json(out: &mut dyn Write, tag: Tag, value: &impl Serialize) -> io::Result<()> {
    write_section(out, tag, &serde_json::to_vec(value)?)
}

pub struct Sections<R> {
    reader: R,
    /// Bytes of the file that are still unread. No length that it states is believed beyond them.
    pub left: u64,
    body: Vec<u8>,
}

impl<R: Read> Sections<R> {
    pub fn new(reader: R, size: u64) -> Self {
        Self { reader, left: size, body: Vec::new() }
    }

    pub fn bytes(&mut self, count: u64) -> Result<&[u8], Flaw> {
        self.left = self.left.checked_sub(count).ok_or_else(|| damaged("it ends early"))?;
        let count = usize::try_from(count).unwrap_or(usize::MAX);
        self.body.clear();
        self.body.try_reserve_exact(count).map_err(|_| damaged("a section is too long"))?;
        self.body.resize(count, 0);
        self.reader.read_exact(&mut self.body).map_err(|error| damaged(format!("reading it fails ({error})")))?;
        Ok(&self.body)
    }

    /// The body of the next section, which must have this tag.
    pub fn section(&mut self, tag: Tag) -> Result<&[u8], Flaw> {
        let name = String::from_utf8_lossy(tag);
        let head = self.bytes(8)?;
        if !head.starts_with(tag) {
            return Err(damaged(format!("its {name} section is missing")));
        }
        let length = word(head, 1);
        let bytes = self.bytes(u64::from(length) + 4)?;
        let (body, checksum) = bytes.split_at(length as usize);
        if crc32fast::hash(body) != word(checksum, 0) {
            return Err(damaged(format!("its {name} section fails its checksum")));
        }
        Ok(body)
    }

    pub fn json<T: DeserializeOwned>(&mut self, tag: Tag) -> Result<T, Flaw> {
        serde_json::from_slice(self.section(tag)?).map_err(|error| damaged(error.to_string()))
    }
}

/// Little-endian word number `index` of `bytes`.
pub fn word(bytes: &[u8], index: usize) -> u32 {
    u32::from_le_bytes(std::array::from_fn(|byte| bytes[4 * index + byte]))
}
