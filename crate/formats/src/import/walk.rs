//! Goes through the inputs and the archives in them, in the same order on every pass.

use super::Entry;
use super::decode::{Decoded, Decoder, Payload, Piece};
use crate::container::{
    Allowance, Buffered, Source, Unpacked, is_litter, member_path, seekable_zip, tar_member, whole, zip,
};
use crate::input::Input;
use crate::limits::{MAX_FILES, MAX_NESTING};
use crate::read::{HEAD_BYTES, Kind, Leaf, Reading, Refusal, read_text, recognise, segy};
use crate::settings::ImportSettings;
use flate2::read::MultiGzDecoder;
use phasefront_core::{Error, Result};
use std::cell::Cell;
use std::io::{self, Read};

/// Longer text is parsed as it is read, and a longer stored member of a zip is read in place.
const SMALL_FILE: u64 = 8 << 20;
/// Of SEG-Y traces that are decoded together.
const BLOCK_BYTES: usize = 1 << 19;

pub enum Goal<'a> {
    /// Every file. For each, this list gets the number of the first file that is not inside it.
    Everything(&'a mut Vec<u32>),
    /// These entries, in the order of the walk, with that list to leap over everything else.
    Only(&'a [Entry], &'a [u32]),
}

/// What ends the reading of a file.
enum Stop {
    Job(Error),
    File(Refusal),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Job(error)
    }
}

impl From<Refusal> for Stop {
    fn from(refusal: Refusal) -> Self {
        Self::File(refusal)
    }
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Self::File(error.into())
    }
}

type Step = std::result::Result<(), Stop>;

fn stop(reason: String) -> Step {
    Err(Stop::File(Refusal::Unusable(reason)))
}

/// A file being visited.
#[derive(Clone, Copy)]
struct Place<'a> {
    file: u32,
    path: &'a str,
    depth: usize,
    allowance: &'a Allowance,
}

struct Walker<'a, 'b> {
    settings: &'a ImportSettings,
    goal: Goal<'b>,
    next_file: u32,
    decoder: Decoder<'a, 'b>,
    is_station_table: bool,
    /// Why the monitor made a read fail.
    interruption: &'b Cell<Option<Error>>,
}

/// `inputs` are in the order of the walk. With `is_station_table`, they are what the user calls one.
pub fn walk<'a>(
    inputs: &[&dyn Input],
    settings: &'a ImportSettings,
    is_station_table: bool,
    goal: Goal,
    report: &dyn Fn(f64) -> Result<()>,
    deliver: &mut dyn FnMut(Vec<Decoded<'a>>) -> Result<()>,
) -> Result<()> {
    let total = inputs.iter().map(|input| input.size() as f64).sum::<f64>().max(1.0);
    let (interruption, mut done) = (Cell::new(None), 0.0);
    let decoder = Decoder::new(deliver);
    let mut walker = Walker { settings, goal, next_file: 0, decoder, is_station_table, interruption: &interruption };
    for input in inputs {
        let (size, read) = (input.size(), Cell::new(0));
        let watch = |count: u64| {
            let fraction = (done + read.replace(read.get() + count).min(size) as f64) / total;
            report(fraction).map_err(|error| interruption.set(Some(error))).map_err(|()| io::Error::other("stopped"))
        };
        let allowance = Allowance::for_input(size);
        walker.file(Place { file: 0, path: input.name(), depth: 0, allowance: &allowance }, |walker, place| {
            walker.visit(place, Source::new(&Buffered::open(*input, &watch)?, Some(size)))
        })?;
        done += size as f64;
    }
    walker.decoder.flush()
}

impl<'a> Walker<'a, '_> {
    /// Whether anything in this file is still wanted.
    fn wants(&self, file: u32) -> bool {
        match self.goal {
            Goal::Everything(_) => true,
            Goal::Only(wanted, ends) => {
                wanted.first().zip(ends.get(file as usize)).is_some_and(|(next, &end)| next.file < end)
            }
        }
    }

    /// Numbers a file, reads it if it is wanted, and records why it failed if it does.
    fn file(&mut self, place: Place, read: impl FnOnce(&mut Self, Place) -> Step) -> Result<()> {
        if is_litter(place.path) {
            return Ok(());
        }
        let place = Place { file: self.next_file, ..place };
        if place.file as usize == MAX_FILES {
            return Err(Error::invalid(format!("There are over {MAX_FILES} files, which is the limit. Add fewer.")));
        }
        self.next_file += 1;
        if let Goal::Everything(ends) = &mut self.goal {
            ends.push(0);
        }
        let outcome = if self.wants(place.file) { read(self, place) } else { Ok(()) };
        if let Some(error) = self.interruption.take() {
            return Err(error);
        }
        match outcome {
            Ok(()) => {}
            Err(Stop::Job(error)) => return Err(error),
            Err(Stop::File(refusal)) => self.add(place, 0, Payload::Done(Err(refusal)))?,
        }
        match &mut self.goal {
            Goal::Everything(ends) => ends[place.file as usize] = self.next_file,
            Goal::Only(wanted, ends) => {
                self.next_file = ends.get(place.file as usize).copied().unwrap_or(self.next_file);
                *wanted = &wanted[wanted.iter().take_while(|entry| entry.file < self.next_file).count()..];
            }
        }
        Ok(())
    }

    fn reading(&self, place: Place) -> Reading<'a> {
        Reading { is_station_table: self.is_station_table, ..Reading::new(place.path, self.settings) }
    }

    fn add(&mut self, place: Place, first_slot: u32, body: Payload) -> Result<()> {
        self.decoder.add(Piece { file: place.file, first_slot, reading: self.reading(place), body })
    }

    fn visit(&mut self, place: Place, source: Source) -> Step {
        let head = source.load(0, HEAD_BYTES as u64)?;
        let inner = Place { depth: place.depth + 1, ..place };
        match recognise(&head, source)? {
            Kind::Leaf(leaf) => self.leaf(place, leaf, source),
            Kind::Segy(layout) => self.traces(place, layout, source),
            _ if place.depth == MAX_NESTING => {
                stop(format!("It lies inside {MAX_NESTING} layers of archives, which is the limit. Unpack it first."))
            }
            Kind::Gzip => {
                self.visit(inner, Source::new(&Unpacked::new(MultiGzDecoder::new(source), place.allowance), None))
            }
            Kind::Tar => self.tar(inner, source),
            Kind::Zip => self.zip(inner, source),
        }
    }

    fn leaf(&mut self, place: Place, leaf: Leaf, source: Source) -> Step {
        if leaf != Leaf::Text {
            return Ok(self.add(place, 0, Payload::File(leaf, whole(source, "a file in its format")?))?);
        }
        let start = source.load(0, SMALL_FILE)?;
        if (start.len() as u64) < SMALL_FILE {
            return Ok(self.add(place, 0, Payload::File(leaf, start))?);
        }
        let mut reading = self.reading(place);
        let body = Payload::Done(read_text(start.chain(source.at(SMALL_FILE)), &start, &mut reading));
        Ok(self.decoder.add(Piece { file: place.file, first_slot: 0, reading, body })?)
    }

    fn zip(&mut self, place: Place, source: Source) -> Step {
        let mut held = Vec::new();
        let (archive, size) = seekable_zip(source, &mut held)?;
        let mut directory = zip::Directory::of(archive, size)?;
        while self.wants(place.file)
            && !place.allowance.is_spent()
            && let Some(member) = directory.next_member()?
        {
            self.file(Place { path: &member_path(place.path, &member.name), ..place }, |walker, place| {
                let packed = member.packed(archive)?;
                if member.is_stored() && member.size > SMALL_FILE {
                    // Many entries can point at the same bytes.
                    place.allowance.spend(member.size)?;
                    return walker.visit(place, packed);
                }
                walker.visit(
                    place,
                    Source::new(&Unpacked::new(member.unpack(packed), place.allowance), Some(member.size)),
                )
            })?;
        }
        Ok(())
    }

    fn tar(&mut self, place: Place, source: Source) -> Step {
        let mut archive = tar::Archive::new(source);
        let mut entries = archive.entries_with_seek()?;
        let mut end = 0;
        while self.wants(place.file)
            && let Some(entry) = entries.next()
        {
            let entry = entry?;
            end = entry.raw_file_position().saturating_add(entry.size());
            if let Some((path, member)) = tar_member(place.path, source, &entry) {
                self.file(Place { path: &path, ..place }, |walker, place| walker.visit(place, member))?;
            }
        }
        if matches!(self.goal, Goal::Everything(_)) {
            // The checksum of a gzip comes after the end of the tar.
            io::copy(&mut source.at(end).take(SMALL_FILE), &mut io::sink())?;
        }
        Ok(())
    }

    fn traces(&mut self, place: Place, layout: segy::Layout, source: Source) -> Step {
        let length = layout.trace_bytes();
        let per_block = (BLOCK_BYTES / length).max(1) as u32;
        let mut next = 0;
        while let Some((first, count)) = self.next_block(place.file, next, per_block) {
            let mut block =
                source.load(layout.start + u64::from(first) * length as u64, u64::from(count) * length as u64)?;
            let (read, fitting) =
                (block.len(), block.chunks_exact(length).take_while(|trace| layout.fits(trace)).count());
            next = first + fitting as u32;
            block.truncate(fitting * length);
            if fitting > 0 {
                self.add(place, first, Payload::Traces(layout, block))?;
            }
            match read - fitting * length {
                0 if next == 0 => return stop("It is SEG-Y with no traces.".into()),
                0 if fitting < count as usize => break,
                0 => {}
                rest if rest < length => {
                    return stop(format!("It is cut short in trace {}. The traces before it are used.", next + 1));
                }
                _ => {
                    return stop(format!(
                        "Trace {} has another length than the first, and is skipped with all after it.",
                        next + 1
                    ));
                }
            }
        }
        Ok(())
    }

    /// The first trace and the count of the next run to read, from trace `from` on.
    fn next_block(&mut self, file: u32, from: u32, most: u32) -> Option<(u32, u32)> {
        let Goal::Only(wanted, _) = &mut self.goal else { return Some((from, most)) };
        let first = wanted.first().filter(|entry| entry.file == file)?.slot;
        let is_near =
            |pair: &[Entry]| pair[1].file == file && pair[1].slot - first < most && pair[1].slot - pair[0].slot <= 8;
        let (run, rest) = wanted.split_at(1 + wanted.windows(2).take_while(|pair| is_near(pair)).count());
        *wanted = rest;
        Some((first, run[run.len() - 1].slot - first + 1))
    }
}
