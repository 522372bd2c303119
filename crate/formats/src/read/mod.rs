//! One reader per format.

mod asdf;
mod content;
pub mod curve_table;
pub mod dsurftomo;
pub mod map_table;
mod miniseed;
pub mod miniseed_record;
pub mod model_table;
mod noisepy;
mod noisepy_store;
mod pair_name;
mod path_table;
mod recognise;
pub mod sac;
pub mod segy;
mod site;
mod station_table;
pub mod station_xml;
mod steim;
mod time_table;
pub mod times;
mod yao;

pub use content::{Component, Content, Document, Outcome, Reading, Refusal, Trace, ask, refuse};
pub use map_table::MapFile;
pub use recognise::{CURVE, HEAD_BYTES, Kind, Leaf, MAP, MODEL, read_text, recognise};
pub use sac::is_record as sac_is_record;
pub use site::{Position, Site, Sites};

pub const SINGLE_STATION: &str =
    "It is a continuous record from one station, not a correlation of two. Correlate it first.";
const NO_PAIR: &str = "Neither its header nor its name gives two stations. Name it A_B, after its stations.";
const MSNOISE_LAG: &str = "MSNoise's files are two-sided, so zero lag is taken to be their middle sample.";

/// MSNoise writes `NET.STA` as `NET_STA`.
fn msnoise_name(name: &str) -> String {
    if name.contains('.') { name.into() } else { name.replacen('_', ".", 1) }
}

/// `day` is the day of the year, from 1.
pub fn seconds_since_1970(year: i32, day: i32, hour: i32, minute: i32, second: i32) -> f64 {
    let days_before = |year: f64| 365.0 * year + (year / 4.0).floor() - (year / 100.0).floor() + (year / 400.0).floor();
    let days = days_before(f64::from(year) - 1.0) - days_before(1969.0) + f64::from(day) - 1.0;
    ((days * 24.0 + f64::from(hour)) * 60.0 + f64::from(minute)) * 60.0 + f64::from(second)
}
