//! The most that an import takes. Each limit is well above real surveys.

/// Layers of packing around a file; a tar.gz is two.
pub const MAX_NESTING: usize = 6;
/// Bytes unpacked per byte of an input, over all of its layers. Seismic data rarely shrinks tenfold.
pub const MAX_EXPANSION: u64 = 200;
/// Bytes that any input may unpack to, however small it is.
pub const FREE_EXPANSION: u64 = 64 << 20;
/// Bytes of a file that must be held whole. SEG-Y, SU, text and archives are streamed, and may be of any size.
pub const MAX_WHOLE_FILE: u64 = 256 << 20;
/// Samples in one correlation.
pub const MAX_SAMPLES: usize = 4_000_000;
/// Files, those in archives included.
pub const MAX_FILES: usize = 20_000_000;
/// Correlations of all components.
pub const MAX_CORRELATIONS: usize = 20_000_000;
/// Travel times at all periods.
pub const MAX_TIMES: usize = 30_000_000;
/// Periods in the travel-time tables.
pub const MAX_PERIODS: usize = 2_000;
/// Distinct names and positions that the files mention, used or not.
pub const MAX_SITES: usize = 500_000;
/// Bytes in a line of text.
pub const MAX_LINE: usize = 1 << 16;
/// Bytes of continuous records in zip and gzip files, which cannot be read by time and so are held.
pub const MAX_UNPACKED_RECORDS: u64 = 1 << 30;
/// Blocks in the index of continuous miniSEED. Where many channels take turns in a file, each record is one.
pub const MAX_MINISEED_BLOCKS: usize = if cfg!(target_pointer_width = "32") { 4_000_000 } else { 100_000_000 };
