//! A stream that is unpacked as it is read.

use super::source::{ReadAt, copy_from, damaged};
use crate::limits::{FREE_EXPANSION, MAX_EXPANSION};
use std::cell::{Cell, RefCell};
use std::io::{self, Read};

/// Enough to recognise a file and then start it again.
const LOOK_BACK: usize = 1 << 19;
const CHUNK: u64 = 1 << 16;

/// The bytes that one input may still unpack to.
pub struct Allowance(Cell<u64>);

impl Allowance {
    pub fn for_input(size: u64) -> Self {
        Self(Cell::new(size.saturating_mul(MAX_EXPANSION).saturating_add(FREE_EXPANSION)))
    }

    pub fn is_spent(&self) -> bool {
        self.0.get() == 0
    }

    pub fn spend(&self, bytes: u64) -> io::Result<()> {
        self.0.set(self.0.get().saturating_sub(bytes));
        if self.is_spent() {
            let message =
                format!("It unpacks to over {MAX_EXPANSION} times its size, which is the limit. Unpack it first.");
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
        }
        Ok(())
    }
}

pub struct Unpacked<'a> {
    state: RefCell<State<'a>>,
    allowance: &'a Allowance,
}

struct State<'a> {
    reader: Box<dyn Read + 'a>,
    start: u64,
    held: Vec<u8>,
    /// How the stream ended. A failure waits until the bytes before it have been used.
    end: Option<io::Result<()>>,
}

impl<'a> Unpacked<'a> {
    pub fn new(reader: impl Read + 'a, allowance: &'a Allowance) -> Self {
        Self {
            state: RefCell::new(State { reader: Box::new(reader), start: 0, held: Vec::new(), end: None }),
            allowance,
        }
    }
}

impl ReadAt for Unpacked<'_> {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let State { reader, start, held, end } = &mut *self.state.borrow_mut();
        if offset < *start {
            return Err(damaged("its parts are out of order"));
        }
        while offset >= *start + held.len() as u64 {
            match end {
                Some(Ok(())) => return Ok(0),
                Some(Err(error)) => return Err(io::Error::new(error.kind(), error.to_string())),
                None => {}
            }
            if held.len() > 4 * LOOK_BACK {
                *start += held.drain(..held.len() - LOOK_BACK).len() as u64;
            }
            let before = held.len();
            let outcome = reader.take(CHUNK).read_to_end(held);
            *end = match self.allowance.spend((held.len() - before) as u64).and(outcome) {
                Ok(count) => (count < CHUNK as usize).then_some(Ok(())),
                Err(error) => Some(Err(error)),
            };
        }
        Ok(copy_from(held, offset - *start, buffer))
    }

    fn can_seek(&self) -> bool {
        false
    }
}
