//! The map stage over every period, for synthetic and real picks alike.

use crate::maps::Excluded;
use crate::view::why_empty;
use crate::{Stat, View, anisotropy};
use phasefront_core::job::Share;
use phasefront_core::settings::Preset;
use phasefront_core::survey::{Fault, PeriodPicks, StationFault, Stations, VelocityKind, VelocityMap};
use phasefront_core::tomography::straight::straight_ray_map;
use phasefront_core::tomography::{
    Anisotropy, Counted, MapReport, MapSettings, Method, Problem, Site, Stack, Stacked, Tomography,
};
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
    pub kind: VelocityKind,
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

    pub(crate) fn problem<'a>(&'a self, picks: &'a PeriodPicks) -> Problem<'a> {
        Problem { stations: &self.stations, site: &self.site, picks, preset: self.preset, settings: &self.settings }
    }

    pub(crate) fn prepare(&self, index: usize, monitor: &dyn Monitor) -> Result<Tomography> {
        Tomography::prepare(&self.problem(&self.picks_at(index)), monitor)
    }

    /// Stacks a prepared period by each of `methods`, and fits the anisotropy that is set.
    pub(crate) fn stack(
        &self,
        (index, tomography): (usize, &Tomography),
        methods: &[Method],
        monitor: &dyn Monitor,
        watch: &dyn Fn(&[Stack]),
    ) -> Result<Vec<Stacked>> {
        let stacking = if self.settings.anisotropy == Anisotropy::None { 1.0 } else { 0.6 };
        let mut stacked = tomography.stack(methods, &Share::new(monitor, 0.0, stacking), watch)?;
        let fitting = Share::new(monitor, stacking, 1.0);
        for (step, one) in stacked.iter_mut().enumerate() {
            let monitor = Share::step(&fitting, step, methods.len());
            (one.map, one.report) = one.with_anisotropy(&self.problem(&self.picks[index]), &monitor)?;
        }
        Ok(stacked)
    }

    pub(crate) fn along_straight_rays(&self, index: usize, monitor: &dyn Monitor) -> Result<(VelocityMap, MapReport)> {
        let (mut map, report) = straight_ray_map(&self.problem(&self.picks_at(index)), monitor)?;
        map.branch.kind = self.kind;
        Ok((map, report))
    }

    pub(crate) fn map(self, monitor: &dyn Monitor, watch: Watcher) -> Result<Mapping> {
        let (mut maps, mut reports) = (Vec::new(), Vec::new());
        for index in 0..self.picks.len() {
            let monitor = Share::step(monitor, index, self.picks.len());
            if self.settings.method == Method::Straight {
                let (map, report) = self.along_straight_rays(index, &monitor)?;
                maps.push(map);
                reports.push(report);
                continue;
            }
            let tomography = self.prepare(index, &Share::new(&monitor, 0.0, 0.25))?;
            let (methods, rest) = ([self.settings.method], Share::new(&monitor, 0.25, 1.0));
            let stacked =
                self.stack((index, &tomography), &methods, &rest, &|stacks| watch(&|| stacks[0].running_map()))?;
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
        let losses = &self.reports[index].losses;
        // With times to spare, it is the wavefronts that failed.
        let is_sparse = self.input.settings.method != Method::Straight
            && losses.iter().any(|loss| loss.counted != Counted::Pairs)
            && !losses.iter().any(|loss| loss.setting.as_deref() == Some("max_azimuth_gap"));
        let advice = if is_sparse {
            " An array too sparse for wavefronts may still be mapped with `method` straight."
        } else {
            ""
        };
        map.resolved_cells().next().is_none().then(|| why_empty(map.period, losses) + advice)
    }

    /// What the user should know before trusting one period's map.
    pub fn warnings(&self, index: usize) -> Vec<String> {
        let period = self.maps[index].period;
        let faults = describe_faults(
            &self.reports[index].screening.faults,
            &self.input.stations,
            self.input.settings.keep_faulty,
        );
        let faults = faults.map(|faults| format!("At {period} s: {faults}"));
        [self.why_empty(index), faults, anisotropy::warning(&self.maps[index])].into_iter().flatten().collect()
    }

    /// A view of one period with everything but its panels.
    pub(crate) fn view(&self, index: usize) -> View {
        let (map, report) = (&self.maps[index], &self.reports[index]);
        let sources = if self.input.settings.method == Method::Straight { "Stations" } else { "Virtual sources" };
        View {
            periods: self.maps.iter().map(|map| map.period).collect(),
            period: map.period,
            panels: Vec::new(),
            stats: vec![
                Stat::new("cells", "Cells resolved", map.resolved_cells().count() as f64, "", 0),
                Stat::new("sources", sources, report.sources.into(), "", 0),
                Stat::new("pairs", "Pairs used", report.pairs.into(), "", 0),
            ],
            choices: report.choices.clone(),
            losses: report.losses.clone(),
            warnings: self.warnings(index),
            trade_off: report.trade_off.iter().skip(1).copied().collect(),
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
