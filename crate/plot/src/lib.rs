//! Every figure of Phasefront, as plain data that is drawn once for canvas and SVG alike.
//!
//! This crate is internal: only the command line, the recipes and the tables are stable.

mod figure;

pub use figure::*;
