//! Every figure of Phasefront, as plain data that is drawn once for canvas and SVG alike.
//!
//! [`Figure::draw`] lays a figure out as a [`Scene`], which any plotters backend can paint.
//! This crate is internal: only the command line, the recipes and the tables are stable.

mod colour;
mod draw;
mod figure;
mod layout;
mod number;
mod read_out;
mod scale;
mod scene;
mod svg;

pub use colour::Theme;
pub use draw::Options;
pub use figure::*;
pub use layout::{Layout, View};
pub use number::length_unit;
pub use scene::{Bitmap, Layer, Rect, SUBPIXELS, Scene, Shapes};
