//! Zip archives (PKWARE's APPNOTE, with Zip64).
//!
//! The directory is streamed, since that of a survey with millions of files would not fit the browser's memory.

use super::source::{Source, damaged};
use crate::bytes::{Order::Little, any_text};
use flate2::read::DeflateDecoder;
use std::io::{self, BufReader, Read};

const END_RECORD: usize = 22;
const ZIP64_LOCATOR: usize = 20;
const STORED: u16 = 0;
const DEFLATED: u16 = 8;

pub struct Directory<'a> {
    entries: BufReader<Source<'a>>,
    bytes_left: u64,
}

pub struct Member {
    pub name: String,
    pub size: u64,
    packed_size: u64,
    header_offset: u64,
    method: u16,
    encrypted: bool,
    checksum: u32,
}

impl<'a> Directory<'a> {
    pub fn of(archive: Source<'a>, size: u64) -> io::Result<Self> {
        let reach = (ZIP64_LOCATOR + END_RECORD + usize::from(u16::MAX)) as u64;
        let tail = archive.load(size.saturating_sub(reach), reach)?;
        let end = tail.windows(END_RECORD).rposition(|record| record.starts_with(b"PK\x05\x06"));
        let end = end.ok_or_else(|| damaged("the list of files at the end of the zip is missing"))?;
        let (mut length, mut offset) = (Little.u32(&tail, end + 12).into(), Little.u32(&tail, end + 16).into());
        if let Some(locator) = end.checked_sub(ZIP64_LOCATOR).filter(|&at| tail[at..].starts_with(b"PK\x06\x07")) {
            let record = archive.load(Little.u64(&tail, locator + 8), 56)?;
            if !record.starts_with(b"PK\x06\x06") {
                return Err(damaged("the zip's list of files cannot be found"));
            }
            (length, offset) = (Little.u64(&record, 40), Little.u64(&record, 48));
        }
        let entries = BufReader::with_capacity(length.min(1 << 20) as usize, archive.part(offset, length));
        Ok(Self { entries, bytes_left: length })
    }

    pub fn next_member(&mut self) -> io::Result<Option<Member>> {
        if self.bytes_left == 0 {
            return Ok(None);
        }
        let mut fixed = [0; 46];
        self.entries.read_exact(&mut fixed)?;
        if !fixed.starts_with(b"PK\x01\x02") {
            return Err(damaged("the zip's list of files is garbled"));
        }
        let [name, extra, comment] = [28, 30, 32].map(|offset| usize::from(Little.u16(&fixed, offset)));
        let mut rest = vec![0; name + extra + comment];
        self.entries.read_exact(&mut rest)?;
        self.bytes_left = self.bytes_left.saturating_sub((fixed.len() + rest.len()) as u64);
        let mut wide = zip64_field(&rest[name..name + extra]).chunks_exact(8);
        let [size, packed_size, header_offset] = [24, 20, 42].map(|offset| match Little.u32(&fixed, offset) {
            u32::MAX => wide.next().map_or(u32::MAX.into(), |value| Little.u64(value, 0)),
            narrow => narrow.into(),
        });
        Ok(Some(Member {
            name: any_text(&rest[..name]).replace('\\', "/"),
            size,
            packed_size,
            header_offset,
            method: Little.u16(&fixed, 10),
            encrypted: Little.u16(&fixed, 8) & 1 != 0,
            checksum: Little.u32(&fixed, 16),
        }))
    }
}

fn zip64_field(mut extra: &[u8]) -> &[u8] {
    while let Some((field, rest)) = extra.split_at_checked(4 + usize::from(Little.u16(extra, 2))) {
        if Little.u16(field, 0) == 1 {
            return &field[4..];
        }
        extra = rest;
    }
    &[]
}

impl Member {
    pub fn is_stored(&self) -> bool {
        self.method == STORED
    }

    /// The member's bytes as they lie in the archive.
    pub fn packed<'a>(&self, archive: Source<'a>) -> io::Result<Source<'a>> {
        let unsupported = |message: &str| Err(io::Error::new(io::ErrorKind::Unsupported, message));
        if self.encrypted {
            return unsupported("It is locked with a password. Unpack it first.");
        }
        if ![STORED, DEFLATED].contains(&self.method) {
            return unsupported("It is packed by a method other than Deflate. Unpack it first.");
        }
        let mut header = [0; 30];
        archive.at(self.header_offset).read_exact(&mut header)?;
        if !header.starts_with(b"PK\x03\x04") {
            return Err(damaged("it is not where the zip's list says"));
        }
        let length = 30 + u64::from(Little.u16(&header, 26)) + u64::from(Little.u16(&header, 28));
        Ok(archive.part(self.header_offset + length, self.packed_size))
    }

    /// Unpacks `packed`, and fails in place of the last bytes if the checksum is wrong.
    pub fn unpack<'a>(&self, packed: Source<'a>) -> impl Read + 'a {
        let reader: Box<dyn Read> =
            if self.is_stored() { Box::new(packed) } else { Box::new(DeflateDecoder::new(packed)) };
        Checked { reader, hasher: crc32fast::Hasher::new(), bytes_left: self.size, checksum: self.checksum }
    }
}

struct Checked<R> {
    reader: R,
    hasher: crc32fast::Hasher,
    bytes_left: u64,
    checksum: u32,
}

impl<R: Read> Read for Checked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.by_ref().take(self.bytes_left).read(buffer)?;
        self.hasher.update(&buffer[..count]);
        self.bytes_left -= count as u64;
        if self.bytes_left == 0 && self.hasher.clone().finalize() != self.checksum {
            return Err(damaged("its checksum is wrong"));
        }
        Ok(count)
    }
}
