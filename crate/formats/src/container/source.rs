//! A stretch of bytes, wherever it lies: in a file, in memory or in a stream being unpacked.

use std::io::{self, Read, Seek, SeekFrom};

pub fn damaged(message: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message.into())
}

pub trait ReadAt {
    /// Fills some of `buffer`; none of it only at the end.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize>;

    /// Whether reads may go back further than a few hundred kilobytes.
    fn can_seek(&self) -> bool {
        true
    }
}

/// Copies what `bytes` has at `offset`.
pub fn copy_from(bytes: &[u8], offset: u64, buffer: &mut [u8]) -> usize {
    let rest = &bytes[offset.min(bytes.len() as u64) as usize..];
    let count = rest.len().min(buffer.len());
    buffer[..count].copy_from_slice(&rest[..count]);
    count
}

impl ReadAt for Vec<u8> {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        Ok(copy_from(self, offset, buffer))
    }
}

/// A cursor over part of a [`ReadAt`]. Copies move independently.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    bytes: &'a dyn ReadAt,
    start: u64,
    position: u64,
    /// Unknown for gzip.
    pub size: Option<u64>,
}

impl<'a> Source<'a> {
    pub fn new(bytes: &'a dyn ReadAt, size: Option<u64>) -> Self {
        Self { bytes, start: 0, position: 0, size }
    }

    pub fn can_seek(&self) -> bool {
        self.bytes.can_seek()
    }

    /// Its offset in what it is a part of.
    pub fn start(&self) -> u64 {
        self.start
    }

    pub fn part(&self, offset: u64, size: u64) -> Self {
        Self { start: self.start.saturating_add(offset), position: 0, size: Some(size), ..*self }
    }

    pub fn at(&self, position: u64) -> Self {
        Self { position, ..*self }
    }

    /// `count` bytes from `offset`, or as many as there are.
    pub fn load(&self, offset: u64, count: u64) -> io::Result<Vec<u8>> {
        // A size may come from a damaged header, so it is trusted with little memory.
        let expected = self.size.map_or(1 << 13, |size| size.saturating_sub(offset)).min(count).min(1 << 22);
        let mut bytes = Vec::with_capacity(expected as usize);
        self.at(offset).take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let left = self.size.map_or(u64::MAX, |size| size.saturating_sub(self.position));
        let wanted = left.min(buffer.len() as u64) as usize;
        if wanted == 0 {
            return Ok(0);
        }
        let count = self.bytes.read_at(self.start.saturating_add(self.position), &mut buffer[..wanted])?;
        if count == 0 && self.size.is_some() {
            return Err(damaged("it is cut short"));
        }
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Source<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.size.and_then(|size| size.checked_add_signed(step)),
        };
        self.position = position.ok_or_else(|| damaged("it points outside itself"))?;
        Ok(self.position)
    }
}
