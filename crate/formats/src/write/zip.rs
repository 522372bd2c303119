//! Zip archives of any size, written without seeking. The same files always give the same bytes.

use super::unfit;
use flate2::Compression;
use flate2::write::DeflateEncoder;
use std::io::{self, Write};

/// Of the format: the first with Zip64.
const VERSION: u64 = 45;
const NAMES_ARE_UTF8: u64 = 1 << 11;
/// 1 January 1980, the earliest that a zip can hold.
const DATE: u64 = 0x21;
const FULL: u64 = u32::MAX as u64;

pub struct ZipWriter<W> {
    out: W,
    written: u64,
    directory: Vec<u8>,
    count: u64,
    encoder: DeflateEncoder<Vec<u8>>,
}

/// Little-endian values, each with its width in bytes.
fn fields(values: &[(u64, usize)]) -> Vec<u8> {
    values.iter().flat_map(|&(value, width)| value.to_le_bytes().into_iter().take(width)).collect()
}

impl<W: Write> ZipWriter<W> {
    pub fn new(out: W) -> Self {
        Self {
            out,
            written: 0,
            directory: Vec::new(),
            count: 0,
            encoder: DeflateEncoder::new(Vec::new(), Compression::fast()),
        }
    }

    /// `name` has `/` between folders.
    pub fn add(&mut self, name: &str, bytes: &[u8]) -> io::Result<()> {
        self.encoder.write_all(bytes)?;
        let deflated = self.encoder.reset(Vec::new())?;
        // Waveforms hardly shrink, and are quicker to read when stored.
        self.write(name, bytes, Some(&deflated[..]).filter(|deflated| deflated.len() < bytes.len() / 8 * 7))
    }

    /// As `add`, without trying to shrink it.
    pub fn store(&mut self, name: &str, bytes: &[u8]) -> io::Result<()> {
        self.write(name, bytes, None)
    }

    fn write(&mut self, name: &str, bytes: &[u8], deflated: Option<&[u8]>) -> io::Result<()> {
        if name.len() > u16::MAX.into() || bytes.len() as u64 >= FULL {
            return Err(unfit(format!("{name:.80} is too large for a zip, or its name is too long.")));
        }
        let (method, body) = deflated.map_or((0, bytes), |deflated| (8, deflated));
        let (checksum, packed, size) = (crc32fast::hash(bytes).into(), body.len() as u64, bytes.len() as u64);
        let shared = fields(&[
            (VERSION, 2),
            (NAMES_ARE_UTF8, 2),
            (method, 2),
            (0, 2),
            (DATE, 2),
            (checksum, 4),
            (packed, 4),
            (size, 4),
            (name.len() as u64, 2),
        ]);
        let header = [b"PK\x03\x04", &shared[..], &[0, 0], name.as_bytes()].concat();
        self.out.write_all(&header)?;
        self.out.write_all(body)?;

        let wide_offset = if self.written >= FULL { fields(&[(1, 2), (8, 2), (self.written, 8)]) } else { Vec::new() };
        let rest = fields(&[(wide_offset.len() as u64, 2), (0, 6), (0, 4), (self.written.min(FULL), 4)]);
        self.directory.extend(
            [b"PK\x01\x02", &fields(&[(VERSION, 2)])[..], &shared, &rest, name.as_bytes(), &wide_offset].concat(),
        );
        self.written += header.len() as u64 + packed;
        self.count += 1;
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<W> {
        let (count, length, offset) = (self.count, self.directory.len() as u64, self.written);
        self.out.write_all(&self.directory)?;
        if count >= u16::MAX.into() || offset + length >= FULL {
            let record = fields(&[
                (44, 8),
                (VERSION, 2),
                (VERSION, 2),
                (0, 8),
                (count, 8),
                (count, 8),
                (length, 8),
                (offset, 8),
            ]);
            let locator = fields(&[(0, 4), (offset + length, 8), (1, 4)]);
            self.out.write_all(&[b"PK\x06\x06", &record[..], b"PK\x06\x07", &locator].concat())?;
        }
        let count = count.min(u16::MAX.into());
        let end = fields(&[(0, 4), (count, 2), (count, 2), (length.min(FULL), 4), (offset.min(FULL), 4), (0, 2)]);
        self.out.write_all(&[b"PK\x05\x06", &end[..]].concat())?;
        self.out.flush()?;
        Ok(self.out)
    }
}
