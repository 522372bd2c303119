//! Where the stations are and what was recorded between them: the types that pass from stage to stage.

mod attribute;
mod correlation;
mod curve;
mod frame;
mod grid;
mod picks;
mod point;
mod stations;
mod velocity_map;
mod volume;

pub use attribute::Attribute;
pub use correlation::{Correlation, SignalKind, Waveform};
pub use curve::{Branch, CurvePoint, VelocityKind, Wave};
pub use frame::{Frame, LonLat, Projection};
pub use grid::Grid;
pub use picks::{Fault, PeriodPicks, Pick, StationFault, Status};
pub use point::{Bounds, Point};
pub use stations::{MAX_STATIONS, Stations};
pub use velocity_map::VelocityMap;
pub use volume::{Section, Volume};
