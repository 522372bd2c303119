//! The picks of a survey: measured from its correlations, or taken from its tables.

use super::dispersion::{Recorded, wave_of};
use super::isolation::Isolation;
use super::{Exclusions, MemoryNeed, Survey};
use crate::Output;
use crate::mapping::describe_faults;
use crate::settings::{check, is_same_period};
use phasefront_core::dispersion::ModeSettings;
use phasefront_core::job::Share;
use phasefront_core::measure::{AveragePoint, MeasureSettings, Measurer, Plan, Quality};
use phasefront_core::settings::{Choices, Preset};
use phasefront_core::survey::{Branch, PeriodPicks, StationFault, Stations, VelocityKind, VelocityMap};
use phasefront_core::{Error, Monitor, Result};
use phasefront_formats::{Catalog, ImportSettings, stream, write_branch_picks_csv};
use std::sync::{Arc, OnceLock};

/// The settings that the picks depend on.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct PickKey {
    pub import: ImportSettings,
    pub periods: Vec<f64>,
    pub preset: Preset,
    pub measure: MeasureSettings,
    pub modes: ModeSettings,
    pub keep_faulty: bool,
    /// Those that the mode filter heeds; none without one, so that excluding then measures nothing again.
    pub exclusions: Exclusions,
}

impl PickKey {
    pub fn of(Survey { general, import, measure, modes, map, exclusions, .. }: &Survey) -> Result<Self> {
        check(measure)?;
        check(modes)?;
        Ok(Self {
            import: import.clone(),
            periods: general.sorted_periods()?,
            preset: general.preset,
            measure: measure.clone(),
            modes: modes.clone(),
            keep_faulty: map.keep_faulty,
            exclusions: modes.isolated().map(|_| exclusions.clone()).unwrap_or_default(),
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
    /// What the times measure.
    pub branch: Branch,
    /// The filter that the correlations went through, if any; a project does not keep it.
    pub(super) isolation: Option<Isolation>,
    /// By ascending period, and never none. A run may map only some of them.
    pub periods: Vec<Arc<PeriodPicks>>,
    /// `None` for tables.
    pub findings: Option<Findings>,
    /// Empty for tables, and for a project until [`super::Fieldwork::recordings`] has derived it again.
    pub plan: OnceLock<Plan>,
    pub warnings: Vec<String>,
}

const STILL_FILTERED: &str = " Flagged stations still pass through the mode filter, where a faulty one can shift the \
    velocities around it by several percent. Exclude them, and run again.";

impl Picked {
    pub(super) fn from_tables(key: PickKey, catalog: &Catalog, periods: Vec<Arc<PeriodPicks>>) -> Result<Self> {
        const ONLY_PHASE: &str = "The tables do not say that they hold group times, so they are mapped as phase times. \
            If they do, set `table_velocity` to group.";
        let (stations, branch) = (Arc::new(catalog.stations.clone()), catalog.table_branch);
        let warnings = (branch.kind != key.import.velocity_type).then(|| ONLY_PHASE.into()).into_iter().collect();
        let plan = OnceLock::new();
        let picked = Self { key, stations, branch, isolation: None, periods, findings: None, plan, warnings };
        picked.check_mode(&picked.key).map(|()| picked)
    }

    /// No filter can turn the times of one mode into those of another.
    pub(super) fn check_mode(&self, key: &PickKey) -> Result<()> {
        match key.modes.mode.filter(|&mode| mode != self.branch.mode) {
            None => Ok(()),
            Some(mode) => Err(Error::invalid(format!(
                "The times are those of the {}, and only correlations can be filtered for mode {mode}. \
                 Clear `mode`, or give the table a column called mode. Only its lowest mode is read, so keep the \
                 rows of mode {mode} alone.",
                self.branch
            ))),
        }
    }

    /// Marks a map of these picks with their wave and mode.
    pub(super) fn name(&self, map: &mut VelocityMap) {
        map.branch = self.branch;
    }

    pub(super) fn measure(key: PickKey, recorded: Recorded, memory: MemoryNeed, monitor: &dyn Monitor) -> Result<Self> {
        let Recorded { inputs, catalog, .. } = recorded;
        let stations = Arc::new(catalog.stations.clone());
        let mode = key.modes.isolated();
        let (planning, reading) = (Share::new(monitor, 0.0, 0.15), Share::new(monitor, 0.15, 0.8));
        let isolation = mode.map(|mode| Isolation::new(recorded, mode, &key, &planning)).transpose()?;
        let plan = match &isolation {
            None => key.plan(catalog, &planning)?,
            Some(isolation) => isolation.plan(recorded, &key, &Share::new(monitor, 0.15, 0.15))?,
        };
        // A filtered pair is measured from both of its ends.
        memory.check(plan.periods.len() * (1 + usize::from(mode.is_some())))?;
        let mut measurer = Measurer::new(&plan, &stations);
        match &isolation {
            None => stream(inputs, catalog, &reading, |batch| measurer.add(&batch))?,
            Some(isolation) => isolation.stream(recorded, &reading, &mut |batch| measurer.add(&batch))?,
        }
        let mut measured = measurer.finish(key.keep_faulty, &Share::new(monitor, 0.8, 1.0))?;
        if catalog.report.has_lost_amplitudes() {
            measured.periods.iter_mut().flat_map(|period| &mut period.picks).for_each(|pick| pick.amplitude = f32::NAN);
        }
        let mut warnings = [plan.warnings.clone(), measured.warnings].concat();
        let excluded = key.exclusions.among(&stations)?;
        let has_spread = mode.is_some() && measured.faults.iter().any(|found| !excluded.has_station(found.station));
        warnings.extend(describe_faults(&measured.faults, &stations, key.keep_faulty).map(|faults| {
            let spread = if has_spread { STILL_FILTERED } else { "" };
            format!("From the correlations, {faults} Clock and polarity faults can pass for each other.{spread}")
        }));
        if mode.is_none() && catalog.report.component.as_deref() == Some("RR") {
            warnings.push("On RR the strongest wave may be an overtone. Set `mode` to be sure which is mapped.".into());
        }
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
        let wave = wave_of(catalog.report.component.as_deref());
        let branch = Branch { wave, mode: mode.unwrap_or(0), kind: key.import.velocity_type };
        Ok(Self { key, stations, branch, isolation, periods, findings, plan: plan.into(), warnings })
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
            if is_same_period(picks.period, period) {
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
        let (is_filtered, filtered, asked) =
            (self.key.modes.isolated().is_some(), &self.key.exclusions, &survey.exclusions);
        let differing = [
            ("preset", self.key.preset != survey.general.preset),
            ("keep_faulty", self.key.keep_faulty != survey.map.keep_faulty),
            ("exclude_stations", is_filtered && filtered.exclude_stations != asked.exclude_stations),
            ("exclude_pairs", is_filtered && filtered.exclude_pairs != asked.exclude_pairs),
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
        let (periods, excluded) = (self.chosen(survey)?, survey.exclusions.among(&self.stations)?);
        Ok(Output::new("times.csv", move |out| {
            let periods: Vec<&PeriodPicks> = periods.iter().map(Arc::as_ref).collect();
            write_branch_picks_csv(out, &self.stations, &periods, self.branch, &|pick| excluded.marked(pick))
        }))
    }
}
