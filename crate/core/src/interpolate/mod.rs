//! Surfaces through scattered values.

pub(crate) mod cholesky;
mod cover;
mod cross_validation;
mod kernel;
mod patch;
mod spline;
mod surface;
#[cfg(test)]
mod tests;
mod tiling;

pub use cover::Triangles;
pub use cross_validation::{Neighbourhood, best_damping, gap_error};
pub use kernel::{Derivative, Kernel, KernelTable};
pub use patch::{Patch, PatchScratch};
pub use surface::Surface;
pub use tiling::{Tile, tiles};
