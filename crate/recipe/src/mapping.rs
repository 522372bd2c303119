//! The map stage over every period, for synthetic and real picks alike.

use crate::maps::Excluded;
use crate::view::why_empty;
use crate::{Stat, View};
use phasefront_core::job::Share;
use phasefront_core::settings::Preset;
use phasefront_core::survey::{Fault, PeriodPicks, StationFault, Stations, VelocityMap};
use phasefront_core::tomography::{MapReport, MapSettings, Problem, Site, Stacked, Tomography};
use phasefront_core::{Error, Monitor, Result};
use std::borrow::Cow;
use std::sync::Arc;

/// What the map stage starts from.
#[derive(Clone)]
pub struct MapInput {
    pub stations: Arc<Stations>,
    pub site: Site,
    /// By ascending period, and before the exclusions: see [`MapInput::picks_at`].
    pub picks: Vec<Arc<PeriodPicks>>,
    pub excluded: Excluded,
    pub preset: Preset,
    pub settings: MapSettings,
}

/// Is offered each growing map, and calls the function only if it wants to show it.
pub(crate) type Watcher<'a> = &'a dyn Fn(&dyn Fn() -> VelocityMap);

impl MapInput {
    /// One period's picks, with those that the user excluded marked.
    pub fn picks_at(&self, index: usize) -> Cow<'_, PeriodPicks> {
        self.excluded.apply(&self.picks[index])
    }

    pub(crate) fn prepare(&self, index: usize, monitor: &dyn Monitor) -> Result<Tomography> {
        let Self { stations, site, preset, settings, .. } = self;
        Tomography::prepare(
            &Problem { stations, site, picks: &self.picks_at(index), preset: *preset, settings },
            monitor,
        )
    }

    pub(crate) fn map(self, monitor: &dyn Monitor, watch: Watcher) -> Result<Mapping> {
        let (mut maps, mut reports) = (Vec::new(), Vec::new());
        for index in 0..self.picks.len() {
            let monitor = Share::step(monitor, index, self.picks.len());
            let tomography = self.prepare(index, &Share::new(&monitor, 0.0, 0.25))?;
            let methods = [self.settings.method];
            let stacked = tomography
                .stack(&methods, &Share::new(&monitor, 0.25, 1.0), &|stacks| watch(&|| stacks[0].running_map()))?;
            for Stacked { map, report, .. } in stacked {
                maps.push(map);
                reports.push(report);
            }
        }
        Ok(Mapping { input: self, maps, reports })
    }
}

/// The maps of every period, with a report on each.
pub struct Mapping {
    pub input: MapInput,
    pub maps: Vec<VelocityMap>,
    pub reports: Vec<MapReport>,
}

impl Mapping {
    /// The map nearest in period to `wanted`; with none wanted, the one with the most cells.
    pub(crate) fn index_near(&self, wanted: Option<f64>) -> usize {
        let distance = |&index: &usize| match wanted {
            Some(period) => (self.maps[index].period - period).abs(),
            None => -(self.maps[index].resolved_cells().count() as f64),
        };
        (0..self.maps.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    }

    /// Fails, saying why, if no period has a resolved cell.
    pub fn require_cells(&self) -> Result<()> {
        let reasons: Option<Vec<String>> = (0..self.maps.len()).map(|index| self.why_empty(index)).collect();
        reasons.map_or(Ok(()), |reasons| Err(Error::invalid(reasons.join("\n"))))
    }

    fn why_empty(&self, index: usize) -> Option<String> {
        let map = &self.maps[index];
        map.resolved_cells().next().is_none().then(|| why_empty(map.period, &self.reports[index].losses))
    }

    /// What the user should know before trusting one period's map.
    pub fn warnings(&self, index: usize) -> Vec<String> {
        let period = self.maps[index].period;
        let faults = describe_faults(
            &self.reports[index].screening.faults,
            &self.input.stations,
            self.input.settings.keep_faulty,
        );
        self.why_empty(index).into_iter().chain(faults.map(|faults| format!("At {period} s: {faults}"))).collect()
    }

    /// A view of one period with everything but its panels.
    pub(crate) fn view(&self, index: usize) -> View {
        let (map, report) = (&self.maps[index], &self.reports[index]);
        View {
            periods: self.maps.iter().map(|map| map.period).collect(),
            period: map.period,
            panels: Vec::new(),
            stats: vec![
                Stat::new("cells", "Cells resolved", map.resolved_cells().count() as f64, "", 0),
                Stat::new("sources", "Virtual sources", report.sources.into(), "", 0),
                Stat::new("pairs", "Pairs used", report.pairs.into(), "", 0),
            ],
            choices: report.choices.clone(),
            losses: report.losses.clone(),
            warnings: self.warnings(index),
        }
    }
}

/// One sentence on the flagged stations, if there are any.
pub(crate) fn describe_faults(faults: &[StationFault], stations: &Stations, kept: bool) -> Option<String> {
    const MOST_NAMED: usize = 6;
    let describe = |found: &StationFault| format!("{} ({})", stations.name(found.station), describe_fault(found.fault));
    let mut named: Vec<String> = faults.iter().take(MOST_NAMED).map(describe).collect();
    if faults.len() > MOST_NAMED {
        named.push(format!("{} more", faults.len() - MOST_NAMED));
    }
    let outcome = if kept { "flagged but kept" } else { "flagged and left out" };
    (!faults.is_empty()).then(|| format!("{outcome}: {}.", named.join(", ")))
}

pub(crate) fn describe_fault(fault: Fault) -> String {
    let late_or_early = |late: bool| if late { "late" } else { "early" };
    match fault {
        Fault::Clock(ahead) => format!("clock {:.3} s {}", ahead.abs(), if ahead > 0.0 { "ahead" } else { "behind" }),
        Fault::Polarity => "reversed polarity".into(),
        Fault::CycleSkip(cycles @ (1 | -1)) => format!("a whole cycle {}", late_or_early(cycles > 0)),
        Fault::CycleSkip(cycles) => format!("{} whole cycles {}", cycles.abs(), late_or_early(cycles > 0)),
        Fault::Delay(delay) => format!("{:.3} s {} in both directions", delay.abs(), late_or_early(delay > 0.0)),
        Fault::Erratic => "times unlike its neighbours'; check its coordinates".into(),
    }
}
