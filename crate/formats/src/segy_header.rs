//! Where SEG-Y (revision 1) keeps its fields, in bytes from zero.

pub const FILE_HEADER: usize = 3600;
pub const TEXT_HEADER: usize = 3200;
pub const TRACE_HEADER: usize = 240;

// In the file's header.
pub const FILE_INTERVAL: usize = 3216;
pub const FILE_SAMPLE_COUNT: usize = 3220;
pub const SAMPLE_FORMAT: usize = 3224;
pub const MEASUREMENT_SYSTEM: usize = 3254;
/// 1 if upward motion or more pressure gives a negative number, 2 if a positive one.
pub const POLARITY: usize = 3256;
/// Revision 2: microseconds in double precision, for intervals that do not fit the other fields.
pub const EXTENDED_INTERVAL: usize = 3272;
pub const REVISION: usize = 3500;
pub const FIXED_LENGTH: usize = 3502;
pub const EXTRA_TEXT_HEADERS: usize = 3504;

// In each trace's header.
pub const TRACE_NUMBER: usize = 0;
pub const TRACE_KIND: usize = 28;
pub const OFFSET: usize = 36;
pub const COORDINATE_SCALAR: usize = 70;
/// The source's x and y, then the receiver's.
pub const COORDINATES: usize = 72;
pub const COORDINATE_UNITS: usize = 88;
pub const DELAY: usize = 108;
pub const SAMPLE_COUNT: usize = 114;
pub const INTERVAL: usize = 116;
/// The year, its day, the hour, the minute and the second.
pub const DATE: usize = 156;
pub const TIME_SCALAR: usize = 214;

pub const IEEE_FLOAT: u16 = 5;
pub const UNITS_LENGTH: u16 = 1;
pub const UNITS_ARC_SECONDS: u16 = 2;
pub const UNITS_DEGREES: u16 = 3;
