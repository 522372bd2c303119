//! A user's file, read a slice at a time so that it never has to fit in memory.

use js_sys::Uint8Array;
use phasefront_formats::{Input, ReadSeek};
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use wasm_bindgen::prelude::*;
use web_sys::{Blob, FileReaderSync};

/// Every read is a round trip to the browser's own process, so small ones are pooled up to this size.
const BUFFER_BYTES: u64 = 256 << 10;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(typescript_type = "{ path: string; file: Blob }")]
    pub type NamedFile;

    #[wasm_bindgen(method, getter)]
    fn path(this: &NamedFile) -> String;
    #[wasm_bindgen(method, getter)]
    fn file(this: &NamedFile) -> Blob;
}

pub struct BrowserFile {
    path: String,
    blob: Blob,
    size: u64,
}

impl From<NamedFile> for BrowserFile {
    fn from(named: NamedFile) -> Self {
        let blob = named.file();
        Self { path: named.path(), size: blob.size() as u64, blob }
    }
}

impl Input for BrowserFile {
    fn name(&self) -> &str {
        &self.path
    }

    fn size(&self) -> u64 {
        self.size
    }

    fn open(&self) -> io::Result<Box<dyn ReadSeek + '_>> {
        let slices = Slices { file: self, reader: FileReaderSync::new().map_err(unreadable)?, position: 0 };
        Ok(Box::new(BufReader::with_capacity(self.size.min(BUFFER_BYTES) as usize, slices)))
    }
}

fn unreadable(_exception: JsValue) -> io::Error {
    io::Error::other("the browser cannot read it; if it was changed or moved, add it again")
}

struct Slices<'a> {
    file: &'a BrowserFile,
    reader: FileReaderSync,
    position: u64,
}

impl Read for Slices<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let end = self.position.saturating_add(buffer.len() as u64).min(self.file.size);
        if end <= self.position {
            return Ok(0);
        }
        let slice = self.file.blob.slice_with_f64_and_f64(self.position as f64, end as f64).map_err(unreadable)?;
        let bytes = Uint8Array::new(&self.reader.read_as_array_buffer(&slice).map_err(unreadable)?.into());
        let count = bytes.length() as usize;
        bytes.copy_to(&mut buffer[..count]);
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Slices<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.file.size.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
