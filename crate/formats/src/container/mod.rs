//! Bytes in files, and files in archives.

mod buffered;
mod members;
mod source;
mod unpacked;
pub mod zip;

pub use buffered::Buffered;
pub use members::{for_each_member, is_litter, member_path, seekable_zip, tar_member, whole};
pub use source::Source;
pub use unpacked::{Allowance, Unpacked};
