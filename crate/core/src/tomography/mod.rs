//! Velocity maps from travel times and amplitudes.
//!
//! Both presets take one path: select, interpolate each source, differentiate, stack.

mod anisotropy;
mod cone;
mod correlation_length;
mod dealing;
mod gather;
mod interpolator;
mod local_surface;
mod nearest;
mod noise;
mod paper;
mod paper_surface;
mod period;
mod regularise;
mod report;
mod screen;
mod selection;
mod settings;
mod site;
mod stack;
pub mod straight;
mod wavefront;

pub use gather::{Arrival, Gather};
use period::Wave;
pub use period::{Problem, Stacked, Tomography};
pub use report::{Counted, Loss, MapReport, TradeOff};
pub use screen::{Screening, StationResidual};
pub use settings::{Anisotropy, MapSettings, Method};
pub use site::{MAX_CELLS, Site, spread_order};
pub use stack::{Measurement, Stack};
pub use wavefront::{Surfaces, WaveCell};
