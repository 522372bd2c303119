//! Decodes files in parallel, in batches of bounded size.

use crate::read::{Document, Leaf, Outcome, Reading, segy};
use phasefront_core::Result;
use rayon::prelude::*;

const BATCH_BYTES: usize = 16 << 20;
const BATCH_PIECES: usize = 4096;

pub enum Payload {
    File(Leaf, Vec<u8>),
    Traces(segy::Layout, Vec<u8>),
    /// Refused, or decoded as it was read.
    Done(Outcome<Document>),
}

/// A file, or a run of the traces in one.
pub struct Piece<'a, T> {
    pub file: u32,
    pub first_slot: u32,
    pub reading: Reading<'a>,
    pub body: T,
}

pub type Decoded<'a> = Piece<'a, Outcome<Document>>;

pub struct Decoder<'a, 'b> {
    waiting: Vec<Piece<'a, Payload>>,
    bytes: usize,
    deliver: &'b mut dyn FnMut(Vec<Decoded<'a>>) -> Result<()>,
}

impl<'a, 'b> Decoder<'a, 'b> {
    /// `deliver` gets the pieces in the order in which they were added.
    pub fn new(deliver: &'b mut dyn FnMut(Vec<Decoded<'a>>) -> Result<()>) -> Self {
        Self { waiting: Vec::new(), bytes: 0, deliver }
    }

    pub fn add(&mut self, piece: Piece<'a, Payload>) -> Result<()> {
        self.bytes += match &piece.body {
            // HDF5 may be compressed inside.
            Payload::File(Leaf::Asdf, bytes) => bytes.len().max(BATCH_BYTES / 32),
            Payload::File(_, bytes) | Payload::Traces(_, bytes) => bytes.len(),
            Payload::Done(Ok(_)) => BATCH_BYTES,
            Payload::Done(Err(_)) => 0,
        };
        self.waiting.push(piece);
        if self.bytes >= BATCH_BYTES || self.waiting.len() >= BATCH_PIECES { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<()> {
        self.bytes = 0;
        let decoded = self.waiting.par_drain(..).map(|Piece { file, first_slot, mut reading, body }| {
            let body = match body {
                Payload::File(leaf, bytes) => leaf.read(bytes, &mut reading),
                Payload::Traces(layout, bytes) => layout.read(&bytes, &mut reading),
                Payload::Done(outcome) => outcome,
            };
            Piece { file, first_slot, reading, body }
        });
        (self.deliver)(decoded.collect())
    }
}
