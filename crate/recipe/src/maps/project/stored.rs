//! The JSON sections of version 1. These types are the file format: they follow no change in those of the engine.
//!
//! Settings are stored as a recipe stores them, whose names are frozen too.

use super::sections::{Flaw, damaged};
use crate::experiment::StationEntry;
use crate::maps::{Findings, Survey};
use phasefront_core::measure::{AveragePoint, DirectionStrength, Quality};
use phasefront_core::settings::{self, Choices};
use phasefront_core::survey::{self, Fault, Point, StationFault, Stations, VelocityKind, VelocityMap, Wave};
use phasefront_core::tomography::{self, Counted, MAX_CELLS, MapReport, Screening, StationResidual, TradeOff};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Head {
    pub stations: Vec<StationEntry>,
    pub measured_with: Survey,
    /// The wave and the mode. The earliest projects have none.
    pub branch: Option<(Wave, u32)>,
    /// A pick's status is a position in this list of names.
    pub statuses: Vec<String>,
    pub periods: Vec<Period>,
    #[serde(default)]
    pub velocity_type: VelocityKind,
    pub warnings: Vec<String>,
    /// Absent if the times came from tables.
    pub correlations: Option<Correlations>,
}

#[derive(Serialize, Deserialize)]
pub struct Period {
    pub period_s: f64,
    pub picks: u32,
}

#[derive(Serialize, Deserialize)]
pub struct Work {
    pub settings: Survey,
    pub maps: Vec<Map>,
}

/// JSON has no NaN, so that is null.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Real(Option<f64>);

impl Real {
    fn get(self) -> f64 {
        self.0.unwrap_or(f64::NAN)
    }
}

fn real(value: f64) -> Real {
    Real(Some(value))
}

#[derive(Serialize, Deserialize)]
struct Choice {
    setting: String,
    value: Real,
    reason: String,
}

fn store_choices(choices: &Choices) -> Vec<Choice> {
    let store = |settings::Choice { setting, value, reason }| Choice { setting, value: real(value), reason };
    choices.0.iter().cloned().map(store).collect()
}

fn restore_choices(choices: Vec<Choice>) -> Choices {
    let restore = |Choice { setting, value, reason }| settings::Choice { setting, value: value.get(), reason };
    Choices(choices.into_iter().map(restore).collect())
}

#[derive(Serialize, Deserialize)]
struct Flag {
    station: String,
    fault: String,
    /// Seconds or cycles, as the fault has them.
    size: Real,
}

fn store_flags(faults: &[StationFault], stations: &Stations) -> Vec<Flag> {
    let store = |found: &StationFault| {
        let (fault, size) = match found.fault {
            Fault::Clock(seconds) => ("clock", seconds),
            Fault::Polarity => ("polarity", 0.0),
            Fault::CycleSkip(cycles) => ("cycle_skip", cycles.into()),
            Fault::Delay(seconds) => ("delay", seconds),
            Fault::Erratic => ("erratic", 0.0),
        };
        Flag { station: stations.name(found.station).into(), fault: fault.into(), size: real(size) }
    };
    faults.iter().map(store).collect()
}

fn restore_flags(flags: Vec<Flag>, stations: &Stations) -> Result<Vec<StationFault>, Flaw> {
    let restore = |Flag { station, fault, size }| {
        let fault = match fault.as_str() {
            "clock" => Fault::Clock(size.get()),
            "polarity" => Fault::Polarity,
            "cycle_skip" => Fault::CycleSkip(size.get().clamp(-1e9, 1e9) as i32),
            "delay" => Fault::Delay(size.get()),
            _ => Fault::Erratic,
        };
        Ok(StationFault { station: number(&station, stations)?, fault })
    };
    flags.into_iter().map(restore).collect()
}

fn number(name: &str, stations: &Stations) -> Result<u32, Flaw> {
    stations.index_of(name).ok_or_else(|| damaged(format!("it names a station {name} that it does not list")))
}

#[derive(Serialize, Deserialize)]
pub struct Correlations {
    choices: Vec<Choice>,
    flags: Vec<Flag>,
    /// Period (s), phase and group velocity (m/s), and the share of pairs that agree.
    dispersion: Vec<[Real; 4]>,
    directions_period_s: Real,
    /// Azimuth, the causal side's share, and pairs.
    directions: Vec<(Real, Real, u32)>,
    lag_offset_s: Option<f64>,
}

impl Correlations {
    pub fn store(Findings { choices, dispersion, faults, quality }: &Findings, stations: &Stations) -> Self {
        let point = |at: &AveragePoint| [at.period, at.phase_velocity, at.group_velocity, at.share].map(real);
        Self {
            choices: store_choices(choices),
            flags: store_flags(faults, stations),
            dispersion: dispersion.iter().map(point).collect(),
            directions_period_s: real(quality.period),
            directions: quality.directions.iter().map(|bin| (real(bin.azimuth), real(bin.share), bin.pairs)).collect(),
            lag_offset_s: quality.lag_offset,
        }
    }

    pub fn restore(self, stations: &Stations) -> Result<Findings, Flaw> {
        let point = |values: [Real; 4]| {
            let [period, phase_velocity, group_velocity, share] = values.map(Real::get);
            AveragePoint { period, phase_velocity, group_velocity, share }
        };
        let direction = |(azimuth, share, pairs): (Real, Real, u32)| DirectionStrength {
            azimuth: azimuth.get(),
            share: share.get(),
            pairs,
        };
        Ok(Findings {
            choices: restore_choices(self.choices),
            dispersion: self.dispersion.into_iter().map(point).collect(),
            faults: restore_flags(self.flags, stations)?,
            quality: Quality {
                period: self.directions_period_s.get(),
                directions: self.directions.into_iter().map(direction).collect(),
                lag_offset: self.lag_offset_s,
            },
        })
    }
}

#[derive(Serialize, Deserialize)]
struct Loss {
    of: String,
    count: u32,
    reason: String,
    setting: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Map {
    pub period_s: f64,
    /// The centre of the south-west cell.
    origin_m: [f64; 2],
    step_m: f64,
    columns: u32,
    rows: u32,
    pairs: u32,
    sources: u32,
    choices: Vec<Choice>,
    losses: Vec<Loss>,
    flags: Vec<Flag>,
    /// Station, median and typical residual (s), and sources.
    residuals: Vec<(String, Real, Real, u32)>,
    /// The names of the sections that follow its cells.
    #[serde(default)]
    pub attributes: Vec<String>,
    /// Smoothing (m), misfit (s) and roughness.
    #[serde(default)]
    trade_off: Vec<[Real; 3]>,
}

impl Map {
    pub fn store(map: &VelocityMap, report: &MapReport, stations: &Stations) -> Self {
        let VelocityMap { period, grid, attributes, .. } = map;
        let loss = |tomography::Loss { counted, count, reason, setting }| {
            let of = match counted {
                Counted::Pairs => "pairs",
                Counted::Sources => "sources",
                Counted::Cells => "cells",
            };
            Loss { of: of.into(), count, reason, setting }
        };
        let residual = |one: &StationResidual| {
            (stations.name(one.station).into(), real(one.median), real(one.typical), one.sources)
        };
        Self {
            period_s: *period,
            origin_m: [grid.origin.x, grid.origin.y],
            step_m: grid.step,
            columns: grid.columns as u32,
            rows: grid.rows as u32,
            pairs: report.pairs,
            sources: report.sources,
            choices: store_choices(&report.choices),
            losses: report.losses.iter().cloned().map(loss).collect(),
            flags: store_flags(&report.screening.faults, stations),
            residuals: report.screening.residuals.iter().map(residual).collect(),
            attributes: attributes.iter().map(|(attribute, _)| attribute.name().into()).collect(),
            trade_off: report.trade_off.iter().map(|at| [at.smoothing, at.misfit, at.roughness].map(real)).collect(),
        }
    }

    pub fn grid(&self) -> Result<survey::Grid, Flaw> {
        let (cells, [x, y]) = (u64::from(self.columns) * u64::from(self.rows), self.origin_m);
        if !((1..=MAX_CELLS as u64).contains(&cells) && (1e-6..1e9).contains(&self.step_m) && x.hypot(y) < 1e10) {
            return Err(damaged("a map has an impossible grid"));
        }
        let (columns, rows) = (self.columns as usize, self.rows as usize);
        Ok(survey::Grid { origin: Point::new(x, y), step: self.step_m, columns, rows })
    }

    pub fn report(self, stations: &Stations) -> Result<MapReport, Flaw> {
        let loss = |Loss { of, count, reason, setting }| {
            let counted = match of.as_str() {
                "pairs" => Counted::Pairs,
                "sources" => Counted::Sources,
                _ => Counted::Cells,
            };
            tomography::Loss { counted, count, reason, setting }
        };
        let residual = |(name, median, typical, sources): (String, Real, Real, u32)| {
            let station = number(&name, stations)?;
            Ok(StationResidual { station, median: median.get(), typical: typical.get(), sources })
        };
        let point = |values: [Real; 3]| {
            let [smoothing, misfit, roughness] = values.map(Real::get);
            TradeOff { smoothing, misfit, roughness }
        };
        Ok(MapReport {
            trade_off: self.trade_off.into_iter().map(point).collect(),
            choices: restore_choices(self.choices),
            losses: self.losses.into_iter().map(loss).collect(),
            screening: Screening {
                faults: restore_flags(self.flags, stations)?,
                residuals: self.residuals.into_iter().map(residual).collect::<Result<_, Flaw>>()?,
            },
            pairs: self.pairs,
            sources: self.sources,
        })
    }
}
