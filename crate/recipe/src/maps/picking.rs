//! The picks of a survey: measured from its correlations, or taken from its tables.

use super::Survey;
use crate::Output;
use crate::mapping::describe_faults;
use crate::settings::check;
use phasefront_core::job::Share;
use phasefront_core::measure::{MeasureSettings, Measurer, Plan};
use phasefront_core::settings::Preset;
use phasefront_core::survey::{PeriodPicks, Stations};
use phasefront_core::{Error, Monitor, Result};
use phasefront_formats::{Catalog, Input, stream, write_picks_csv};
use std::sync::Arc;

/// A table's period answers for a requested one this close to it, relatively: 0.333 for 1/3.
const PERIOD_TOLERANCE: f64 = 2e-3;

/// The settings that the picks depend on, beside those of the import.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct PickKey {
    periods: Vec<f64>,
    preset: Preset,
    measure: MeasureSettings,
    keep_faulty: bool,
}

impl PickKey {
    pub fn of(Survey { general, measure, map, .. }: &Survey) -> Result<Self> {
        check(measure)?;
        Ok(Self {
            periods: general.sorted_periods()?,
            preset: general.preset,
            measure: measure.clone(),
            keep_faulty: map.keep_faulty,
        })
    }
}

pub struct Picked {
    pub(super) key: PickKey,
    pub stations: Arc<Stations>,
    /// By ascending period.
    pub periods: Vec<Arc<PeriodPicks>>,
    /// How the correlations were measured; `None` for tables.
    pub plan: Option<Plan>,
    pub warnings: Vec<String>,
}

impl Picked {
    pub(super) fn new(
        key: PickKey,
        inputs: &[Box<dyn Input>],
        catalog: &Catalog,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        catalog.require_data()?;
        let stations = Arc::new(catalog.stations.clone());
        if catalog.report.correlations == 0 {
            let periods = from_tables(&catalog.picks, &key.periods)?;
            return Ok(Self { key, stations, periods, plan: None, warnings: Vec::new() });
        }
        let (kind, planning) = (catalog.settings.signal_kind, Share::new(monitor, 0.0, 0.15));
        let plan = Plan::derive(&stations, &catalog.sample, key.preset, &key.periods, kind, &key.measure, &planning)?;
        let mut measurer = Measurer::new(&plan, &stations);
        stream(inputs, catalog, &Share::new(monitor, 0.15, 0.8), |batch| measurer.add(&batch))?;
        let measured = measurer.finish(key.keep_faulty, &Share::new(monitor, 0.8, 1.0))?;
        let mut warnings = [plan.warnings.clone(), measured.warnings].concat();
        warnings.extend(
            describe_faults(&measured.faults, &stations, key.keep_faulty)
                .map(|faults| format!("From the correlations, {faults}")),
        );
        if !catalog.picks.is_empty() {
            warnings.push("The files hold both correlations and travel times. Only the correlations are used.".into());
        }
        let periods = measured.periods.into_iter().map(Arc::new).collect();
        Ok(Self { key, stations, periods, plan: Some(plan), warnings })
    }

    /// Every pick, kept or not.
    pub fn table(&self) -> Output<'_> {
        Output::new("times.csv", |out| write_picks_csv(out, &self.stations, &self.periods))
    }
}

/// The tables' periods that were asked for; all of them if none was.
fn from_tables(tables: &[PeriodPicks], wanted: &[f64]) -> Result<Vec<Arc<PeriodPicks>>> {
    let nearest = |&period: &f64| {
        let misfit = |index: usize| (tables[index].period / period - 1.0).abs();
        let best = (0..tables.len()).min_by(|&a, &b| misfit(a).total_cmp(&misfit(b)));
        best.filter(|&index| misfit(index) <= PERIOD_TOLERANCE).ok_or_else(|| {
            let available: Vec<String> = tables.iter().map(|table| table.period.to_string()).collect();
            Error::invalid(format!(
                "The tables have no times at {period} s. Choose `periods` from {} s.",
                available.join(", ")
            ))
        })
    };
    let mut chosen: Vec<usize> = if wanted.is_empty() {
        (0..tables.len()).collect()
    } else {
        wanted.iter().map(nearest).collect::<Result<_>>()?
    };
    chosen.dedup();
    Ok(chosen.into_iter().map(|index| Arc::new(tables[index].clone())).collect())
}
