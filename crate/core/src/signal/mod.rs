//! Filters, tapers and spectra.

mod fourier;
mod sides;
mod window;

pub use fourier::{Envelope, Fourier, PassBand, Peak, fast_length, summit_offset};
pub use sides::Sides;
pub use window::Window;
