//! From a heap of files to a survey.

mod catalog;
mod decode;
mod lags;
mod locate;
mod names;
mod picks;
mod place;
mod scan;
mod survey;
mod walk;

pub use catalog::{Catalog, Selection, fetch, stream};
pub use place::place;
pub use scan::scan;

/// Where a correlation lies, and between which stations.
#[derive(Clone, Copy, Debug)]
struct Entry {
    /// The file's number in the order of the walk, in which archives and their members both count.
    file: u32,
    /// The trace's number in the file.
    slot: u32,
    /// Numbers of sites during the scan, and of stations after it.
    pair: [u32; 2],
    component: crate::read::Component,
}
