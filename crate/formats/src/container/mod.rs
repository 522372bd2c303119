//! Bytes in files, and files in archives.

mod buffered;
mod source;
mod unpacked;
pub mod zip;

pub use buffered::Buffered;
pub use source::Source;
pub use unpacked::{Allowance, Unpacked};
