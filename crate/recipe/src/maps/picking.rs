//! The picks of a survey: measured from its correlations, or taken from its tables.

use super::{Excluded, MemoryNeed, Survey};
use crate::Output;
use crate::mapping::describe_faults;
use crate::settings::check;
use phasefront_core::job::Share;
use phasefront_core::measure::{AveragePoint, MeasureSettings, Measurer, Plan, Quality};
use phasefront_core::settings::{Choices, Preset};
use phasefront_core::survey::{PeriodPicks, StationFault, Stations, VelocityKind};
use phasefront_core::{Error, Monitor, Result};
use phasefront_formats::{Catalog, ImportSettings, Input, stream, write_picks_csv};
use std::sync::{Arc, OnceLock};

/// A table's period answers for a requested one this close to it, relatively: 0.333 for 1/3.
const PERIOD_TOLERANCE: f64 = 2e-3;
const ROWS_AT_A_TIME: usize = 1 << 16;

/// The settings that the picks depend on.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct PickKey {
    pub import: ImportSettings,
    pub periods: Vec<f64>,
    pub preset: Preset,
    pub measure: MeasureSettings,
    pub keep_faulty: bool,
}

impl PickKey {
    pub fn of(Survey { general, import, measure, map, .. }: &Survey) -> Result<Self> {
        check(measure)?;
        Ok(Self {
            import: import.clone(),
            periods: general.sorted_periods()?,
            preset: general.preset,
            measure: measure.clone(),
            keep_faulty: map.keep_faulty,
        })
    }

    pub fn plan(&self, catalog: &Catalog, monitor: &dyn Monitor) -> Result<Plan> {
        let Self { import, periods, preset, measure, .. } = self;
        let plan =
            Plan::derive(&catalog.stations, &catalog.sample, *preset, periods, import.signal_kind, measure, monitor)?;
        Ok(if import.velocity_type == VelocityKind::Group { plan.for_group_times(measure) } else { plan })
    }
}

/// What measuring correlations finds beside the picks.
pub struct Findings {
    pub choices: Choices,
    pub dispersion: Vec<AveragePoint>,
    pub faults: Vec<StationFault>,
    pub quality: Quality,
}

pub struct Picked {
    pub(super) key: PickKey,
    pub stations: Arc<Stations>,
    /// By ascending period, and never none. A run may map only some of them.
    pub periods: Vec<Arc<PeriodPicks>>,
    /// What the times measure.
    pub kind: VelocityKind,
    /// `None` for tables.
    pub findings: Option<Findings>,
    /// Empty for tables, and for a project until [`super::Fieldwork::recordings`] has derived it again.
    pub plan: OnceLock<Plan>,
    pub warnings: Vec<String>,
}

impl Picked {
    pub(super) fn from_tables(key: PickKey, catalog: &Catalog, periods: Vec<Arc<PeriodPicks>>) -> Self {
        const ONLY_PHASE: &str = "The tables do not say that they hold group times, so they are mapped as phase times. \
            If they do, set `table_velocity` to group.";
        let (stations, kind) = (Arc::new(catalog.stations.clone()), catalog.table_kind);
        let warnings = (kind != key.import.velocity_type).then(|| ONLY_PHASE.into()).into_iter().collect();
        Self { key, stations, periods, kind, findings: None, plan: OnceLock::new(), warnings }
    }

    pub(super) fn measure(
        key: PickKey,
        inputs: &[Box<dyn Input>],
        catalog: &Catalog,
        memory: MemoryNeed,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let stations = Arc::new(catalog.stations.clone());
        let plan = key.plan(catalog, &Share::new(monitor, 0.0, 0.15))?;
        memory.check(plan.periods.len())?;
        let mut measurer = Measurer::new(&plan, &stations);
        stream(inputs, catalog, &Share::new(monitor, 0.15, 0.8), |batch| measurer.add(&batch))?;
        let measured = measurer.finish(key.keep_faulty, &Share::new(monitor, 0.8, 1.0))?;
        let mut warnings = [plan.warnings.clone(), measured.warnings].concat();
        warnings.extend(describe_faults(&measured.faults, &stations, key.keep_faulty).map(|faults| {
            format!("From the correlations, {faults} Clock and polarity faults can pass for each other.")
        }));
        if catalog.report.travel_times > 0 {
            warnings.push("The files hold both correlations and travel times. Only the correlations are used.".into());
        }
        let findings = Some(Findings {
            choices: plan.choices.clone(),
            dispersion: plan.dispersion.clone(),
            faults: measured.faults,
            quality: measured.quality,
        });
        let periods = measured.periods.into_iter().map(Arc::new).collect();
        Ok(Self { kind: key.import.velocity_type, key, stations, periods, findings, plan: plan.into(), warnings })
    }

    /// Whether measuring with `key` would give nothing that these picks lack.
    pub(super) fn serves(&self, key: &PickKey) -> bool {
        let is_measured = |period: &f64| self.periods.iter().any(|picks| picks.period == *period);
        let has_periods =
            self.key.periods == key.periods || (!key.periods.is_empty() && key.periods.iter().all(is_measured));
        match self.findings {
            None => self.key.import == key.import,
            Some(_) => has_periods && self.key == PickKey { periods: self.key.periods.clone(), ..key.clone() },
        }
    }

    /// The periods that `survey` asks for; all of them if it asks for none.
    pub fn chosen(&self, survey: &Survey) -> Result<Vec<Arc<PeriodPicks>>> {
        let wanted = survey.general.sorted_periods()?;
        if wanted.is_empty() {
            return Ok(self.periods.clone());
        }
        let nearest = |period: f64| {
            let picks = self.nearest(period);
            if (picks.period / period - 1.0).abs() <= PERIOD_TOLERANCE {
                return Ok(picks.clone());
            }
            let available: Vec<String> = self.periods.iter().map(|picks| picks.period.to_string()).collect();
            Err(Error::invalid(format!(
                "There are no times at {period} s. Choose `periods` from {} s.",
                available.join(", ")
            )))
        };
        let mut chosen = wanted.into_iter().map(nearest).collect::<Result<Vec<_>>>()?;
        chosen.dedup_by(|a, b| Arc::ptr_eq(a, b));
        Ok(chosen)
    }

    pub(super) fn nearest(&self, period: f64) -> &Arc<PeriodPicks> {
        let gap = |picks: &Arc<PeriodPicks>| (picks.period - period).abs();
        self.periods.iter().fold(&self.periods[0], |best, picks| if gap(picks) < gap(best) { picks } else { best })
    }

    pub(super) fn count(&self) -> usize {
        self.periods.iter().map(|period| period.picks.len()).sum()
    }

    /// The measurement's warnings, and whether a project's picks were made with other settings than those of `survey`.
    pub fn warnings_for(&self, survey: &Survey) -> Vec<String> {
        let differing = [
            ("preset", self.key.preset != survey.general.preset),
            ("keep_faulty", self.key.keep_faulty != survey.map.keep_faulty),
        ];
        let differing = differing.into_iter().filter(|&(_, differs)| differs && self.findings.is_some());
        let warning = |(setting, _)| {
            format!(
                "The project's times were measured with another value of `{setting}`, so only the mapping follows it."
            )
        };
        self.warnings.iter().cloned().chain(differing.map(warning)).collect()
    }

    /// Every pick at the periods of `survey`, kept or not.
    pub fn table(&self, survey: &Survey) -> Result<Output<'_>> {
        let (periods, excluded): (_, Excluded) = (self.chosen(survey)?, survey.exclusions.among(&self.stations)?);
        Ok(Output::new("times.csv", move |out| {
            // A block at a time, so that marking the exclusions copies little.
            let mut text = Vec::new();
            write_picks_csv(&mut text, &self.stations, &periods[..0])?;
            let time = if self.kind == VelocityKind::Group { "group_time_s" } else { "time_s" };
            out.write_all(String::from_utf8_lossy(&text).replace("time_s", time).as_bytes())?;
            let header = text.len();
            for period in &periods {
                for block in period.picks.chunks(ROWS_AT_A_TIME) {
                    let picks = block.iter().map(|&pick| excluded.marked(pick)).collect();
                    text.clear();
                    write_picks_csv(&mut text, &self.stations, &[PeriodPicks { period: period.period, picks }])?;
                    out.write_all(&text[header..])?;
                }
            }
            Ok(())
        }))
    }
}
