//! Continuous records. [`index_records`] notes where each stretch of each channel lies, and they are then read by time.

mod channels;
mod date;
mod fetch;
mod index;
mod miniseed;
mod orientations;

pub use date::{calendar, utc};
pub use fetch::RecordFiles;
pub use index::{Heading, Label};

use crate::bytes::Order;
use crate::input::Input;
use crate::report::ImportReport;
use crate::settings::ImportSettings;
use phasefront_core::noise::{Inventory, Span};
use phasefront_core::{Monitor, Result};
use std::sync::Arc;

pub struct RecordIndex {
    pub inventory: Inventory,
    /// Its components count channels.
    pub report: ImportReport,
    /// For each channel of the inventory.
    tracks: Vec<[Track; 4]>,
    /// Files that had to be unpacked or converted.
    held: Vec<Vec<u8>>,
    input_sizes: Vec<u64>,
}

/// Where one channel's samples lie.
#[derive(Default)]
struct Track {
    /// By their starts.
    blocks: Vec<Block>,
    /// For each block, the latest end up to it.
    reach: Vec<f64>,
    /// Whether its samples must change sign, as those of a vertical that points down.
    is_reversed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Store {
    Input(u32),
    Held(u32),
}

#[derive(Clone, Debug)]
struct Block {
    store: Store,
    offset: u64,
    span: Span,
    layout: Layout,
}

#[derive(Clone, Debug)]
enum Layout {
    /// Bare samples in one of SEG-Y's formats.
    Samples { order: Order, format: u16, count: u32, interval: f64 },
    /// Bytes of whole records, among which some have this identifier.
    Miniseed { length: u32, identifier: Arc<[u8]> },
}

/// Recognises every file by its content. A bad file is reported and skipped, so there may be no stations.
///
/// `horizontal_azimuth` is that of the channels 1, where no file gives it.
pub fn index_records(
    inputs: &[impl Input],
    station_table: Option<&dyn Input>,
    (settings, horizontal_azimuth): (&ImportSettings, Option<f64>),
    monitor: &dyn Monitor,
) -> Result<RecordIndex> {
    let inputs: Vec<&dyn Input> = inputs.iter().map(|input| input as &dyn Input).collect();
    let found = index::Found::in_files(&inputs, settings, monitor)?;
    channels::assemble(found, station_table, (settings, horizontal_azimuth), monitor)
}

impl RecordIndex {
    /// The memory that it takes, which is mostly files from archives.
    pub fn bytes(&self) -> f64 {
        let blocks: usize = self.tracks.iter().flatten().map(|track| track.blocks.len()).sum();
        self.held.iter().map(|file| file.len() as f64).sum::<f64>() + blocks as f64 * (size_of::<Block>() + 8) as f64
    }
}
