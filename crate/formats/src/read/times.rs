//! Travel times as read, before the stations are known.

use super::content::{Outcome, Reading, ask, refuse};
use super::site::Sites;
use crate::limits::{MAX_PERIODS, MAX_TIMES};
use crate::settings::{VelocityKind, VelocityUnit, Wave};
use phasefront_core::statistics::median;
use phasefront_core::survey::{Pick, Status};
use std::collections::BTreeMap;

/// What was measured. Series that differ in it are never mixed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Measured {
    pub wave: Option<Wave>,
    pub kind: VelocityKind,
    /// 0 is the fundamental.
    pub mode: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Period {
    /// The bits of a positive number of seconds, which sort as the numbers do.
    Seconds(u64),
    /// From 1, in a list that another file holds.
    Listed(usize),
}

impl Period {
    pub fn seconds(period: f64) -> Self {
        Self::Seconds(period.to_bits())
    }
}

#[derive(Default)]
pub struct TimeTable {
    pub sites: Sites,
    /// The picks' stations are numbers in `sites`.
    pub series: BTreeMap<(Measured, Period), Vec<Pick>>,
    /// If set, each pick's `time` is a velocity, and this is its unit in m/s.
    pub velocity_unit: Option<f64>,
    /// The first few distances that the table gives, to check the stations against.
    pub stated_distances: Vec<([u32; 2], f64)>,
    /// Those are metres; otherwise they may be kilometres too.
    pub has_distance_unit: bool,
    pub count: usize,
}

/// A bare time or velocity.
pub fn plain_pick([source, receiver]: [u32; 2], value: f64) -> Pick {
    Pick { source, receiver, time: value as f32, amplitude: f32::NAN, snr: f32::NAN, status: Status::Kept }
}

/// Whether a period, time or velocity is above zero and fits single precision.
pub fn is_measurement(value: f64) -> bool {
    (1e-30..1e30).contains(&value)
}

impl TimeTable {
    pub fn push(&mut self, measured: Measured, period: Period, pick: Pick) -> Outcome<()> {
        self.series.entry((measured, period)).or_default().push(pick);
        self.count += 1;
        if self.count > MAX_TIMES {
            return refuse(format!("It has over {MAX_TIMES} travel times, which is the limit. Split it by period."));
        }
        if self.series.len() > MAX_PERIODS {
            return refuse(format!(
                "It has over {MAX_PERIODS} periods, which is the limit. Give pairs common periods."
            ));
        }
        Ok(())
    }

    /// Marks the values as velocities of no stated unit. No surface wave is slower than 10 m/s or faster than 10 km/s.
    pub fn find_velocity_unit(&mut self, reading: &mut Reading) {
        let unit = reading.settings.velocity_unit.unwrap_or_else(|| {
            let values = self.series.values().flatten().map(|pick| f64::from(pick.time));
            if median(&mut values.filter(|value| value.is_finite()).take(10_000).collect::<Vec<_>>()) < 10.0 {
                reading.assume("Velocities with no unit that are below 10 are taken as km/s.", Some("velocity_unit"));
                VelocityUnit::KilometresPerSecond
            } else {
                reading.assume("Velocities with no unit that are above 10 are taken as m/s.", Some("velocity_unit"));
                VelocityUnit::MetresPerSecond
            }
        });
        self.velocity_unit = Some(if unit == VelocityUnit::KilometresPerSecond { 1e3 } else { 1.0 });
    }
}

/// What a table measures, going by the words in its title or name, when its columns do not say.
pub fn measured_by_title(title: &str, reading: &mut Reading) -> Measured {
    let text = format!("{title} {}", reading.file_name()).to_lowercase();
    let has = |wanted: &str| text.split(|letter: char| !letter.is_alphabetic()).any(|word| word == wanted);
    let wave = match (has("rayleigh") || has("scholte"), has("love")) {
        (true, false) => Some(Wave::Rayleigh),
        (false, true) => Some(Wave::Love),
        _ => None,
    };
    let kind = reading.settings.table_velocity.unwrap_or_else(|| {
        if has("group") && !has("phase") {
            let text = format!("{} is taken to hold group measurements, going by its name or title.", reading.path);
            reading.assume(text, Some("table_velocity"));
            return VelocityKind::Group;
        }
        VelocityKind::Phase
    });
    Measured { wave, kind, mode: 0 }
}

/// The period of a table that has no such column: from a name like `input_5.00s.txt`, else from the settings.
pub fn period_by_name(reading: &mut Reading) -> Outcome<f64> {
    let name = reading.file_name().to_lowercase();
    let mut periods = name.split(['_', ' ', '-']).filter_map(|word| {
        let (number, rest) = word.trim_start_matches(['t', 'p']).split_once('s')?;
        let is_unit = rest.is_empty() || rest.starts_with('.') || rest.starts_with("ec");
        number.parse().ok().filter(|&period| is_unit && is_measurement(period))
    });
    match (periods.next(), periods.next(), reading.settings.table_period) {
        (Some(period), None, _) => {
            reading.assume("Tables with no period column take their period from the file's name.", None);
            Ok(period)
        }
        (_, _, Some(period)) => Ok(period),
        _ => ask(format!("{} gives no period. What is it, in seconds?", reading.path), "table_period", &[]),
    }
}
