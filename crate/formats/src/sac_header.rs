//! Where the SAC header keeps its fields, under the names that the SAC manual gives them.

use std::ops::Range;

pub const FLOATS: usize = 70;
pub const INTEGERS: usize = 40;
pub const TEXT_START: usize = 4 * (FLOATS + INTEGERS);
pub const HEADER_BYTES: usize = TEXT_START + 192;
pub const UNSET: i32 = -12345;
/// The `IFTYPE` of samples against time.
pub const TIME_SERIES: i32 = 1;

// Among the floats.
pub const DELTA: usize = 0;
pub const B: usize = 5;
pub const E: usize = 6;
pub const O: usize = 7;
pub const STLA: usize = 31;
pub const STLO: usize = 32;
pub const EVLA: usize = 35;
pub const EVLO: usize = 36;
pub const EVDP: usize = 38;
pub const MAG: usize = 39;
pub const DIST: usize = 50;
pub const CMPAZ: usize = 57;
pub const CMPINC: usize = 58;

// Among the integers.
pub const NZYEAR: usize = 0;
pub const NVHDR: usize = 6;
pub const NPTS: usize = 9;
pub const IFTYPE: usize = 15;
pub const LEVEN: usize = 35;

// Bytes of the text.
pub const KSTNM: Range<usize> = 0..8;
pub const KEVNM: Range<usize> = 8..24;
pub const KHOLE: Range<usize> = 24..32;
pub const KUSER0: Range<usize> = 136..144;
pub const KCMPNM: Range<usize> = 160..168;
pub const KNETWK: Range<usize> = 168..176;

/// Our `KUSER0` for a correlation of whitened or normalised noise.
pub const NO_AMPLITUDE: &str = "NO-AMP";
