//! The files that a user hands over.

use phasefront_core::{Error, Monitor, Result};
use sha2::{Digest, Sha256};
use std::io::{self, Cursor, Read, Seek};

pub trait ReadSeek: Read + Seek {}

impl<T: Read + Seek> ReadSeek for T {}

/// One file. It is only ever read on the thread that started the job, in large pieces.
pub trait Input {
    /// The path as the user knows it, with `/` between folders. Some formats name their stations only there.
    fn name(&self) -> &str;
    /// Bytes.
    fn size(&self) -> u64;
    fn open(&self) -> io::Result<Box<dyn ReadSeek + '_>>;

    /// The most bytes worth reading at once. In the browser each read is slow, however small.
    fn largest_read(&self) -> u64 {
        1 << 22
    }
}

macro_rules! input_behind {
    ($($pointer:ty),*) => {$(
        impl<T: Input + ?Sized> Input for $pointer {
            fn name(&self) -> &str {
                (**self).name()
            }

            fn size(&self) -> u64 {
                (**self).size()
            }

            fn open(&self) -> io::Result<Box<dyn ReadSeek + '_>> {
                (**self).open()
            }

            fn largest_read(&self) -> u64 {
                (**self).largest_read()
            }
        }
    )*};
}

input_behind!(&T, Box<T>);

/// A file held in memory.
#[derive(Clone, Debug)]
pub struct MemoryInput {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl MemoryInput {
    pub fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), bytes: bytes.into() }
    }
}

impl Input for MemoryInput {
    fn name(&self) -> &str {
        &self.name
    }

    fn size(&self) -> u64 {
        self.bytes.len() as u64
    }

    fn open(&self) -> io::Result<Box<dyn ReadSeek + '_>> {
        Ok(Box::new(Cursor::new(&self.bytes)))
    }
}

/// The SHA-256 of a file in hexadecimal, as `sha256sum` prints it.
pub fn sha256(input: &dyn Input, monitor: &dyn Monitor) -> Result<String> {
    let unreadable = |error: io::Error| Error::invalid(format!("{} cannot be read: {error}.", input.name()));
    let mut reader = input.open().map_err(unreadable)?;
    let mut buffer = vec![0; input.size().clamp(1 << 12, 1 << 22) as usize];
    let (mut hash, mut done) = (Sha256::new(), 0);
    loop {
        monitor.report("Taking checksums", (done as f64 / input.size().max(1) as f64).min(1.0))?;
        let count = reader.read(&mut buffer).map_err(unreadable)?;
        if count == 0 {
            return Ok(hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect());
        }
        hash.update(&buffer[..count]);
        done += count as u64;
    }
}
