//! From a layered model to its modes.

mod eigenfunction;
mod roots;
mod seismogram;
mod stiffness;
mod waveguide;

pub use eigenfunction::{Eigenfunction, SlicedModel};
pub use seismogram::{Response, Seismograms};
pub use waveguide::Waveguide;
