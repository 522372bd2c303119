//! Continuous records: their spectra, their directions and their correlations (de Ridder 2014, chapters 2 and 3).

mod balance;
mod beam;
mod bursts;
mod condition;
mod convergence;
mod correlate;
mod detrend;
mod generator;
mod plan;
mod records;
mod resample;
mod schedule;
mod settings;
mod spectra;
mod stack;

pub use beam::{BeamPeak, Beams};
pub use convergence::Convergence;
pub use correlate::{Correlations, Glimpse, Tally, correlate};
pub use generator::{EXAMPLE_MODES, Generator, Mode};
pub use plan::Plan;
pub use records::{Channel, Inventory, Parcel, Records, Sensor, Span, Trace};
pub use settings::{BeamSettings, Components, CorrelateSettings, ExampleSettings, Geophone, Normalisation};
pub use spectra::Spectra;
pub use stack::{Component, Pair};
