//! Few, large reads of an input, because each one is slow in the browser.

use super::source::{ReadAt, copy_from};
use crate::input::{Input, ReadSeek};
use std::cell::RefCell;
use std::io::{self, SeekFrom};

/// Reads start small after a jump, as when fetching one station's traces, and grow while they run on.
const SMALLEST_READ: u64 = 1 << 16;

pub struct Buffered<'a> {
    state: RefCell<State<'a>>,
    size: u64,
    largest_read: u64,
    /// Told the size of each read; it fails to cancel.
    watch: &'a dyn Fn(u64) -> io::Result<()>,
}

struct State<'a> {
    reader: Box<dyn ReadSeek + 'a>,
    start: u64,
    held: Vec<u8>,
}

impl<'a> Buffered<'a> {
    pub fn open(input: &'a dyn Input, watch: &'a dyn Fn(u64) -> io::Result<()>) -> io::Result<Self> {
        let state = RefCell::new(State { reader: input.open()?, start: 0, held: Vec::new() });
        Ok(Self { state, size: input.size(), largest_read: input.largest_read().max(SMALLEST_READ), watch })
    }
}

impl ReadAt for Buffered<'_> {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let State { reader, start, held } = &mut *self.state.borrow_mut();
        let end = *start + held.len() as u64;
        if offset >= self.size {
            return Ok(0);
        }
        if !(*start..end).contains(&offset) {
            let runs_on = (end..end + SMALLEST_READ / 16).contains(&offset);
            let wanted = if runs_on { 2 * held.len() as u64 } else { 0 };
            let count = wanted.max(buffer.len() as u64).clamp(SMALLEST_READ, self.largest_read).min(self.size - offset);
            (self.watch)(count)?;
            // After a failure nothing is held.
            let mut fresh = std::mem::take(held);
            fresh.resize(count as usize, 0);
            reader.seek(SeekFrom::Start(offset))?;
            reader.read_exact(&mut fresh)?;
            (*start, *held) = (offset, fresh);
        }
        Ok(copy_from(held, offset - *start, buffer))
    }
}
