//! One period of an experiment: what every study starts from, and what it hands back.

use super::board::Board;
use super::pilot::pilot;
use super::simulation::Setup;
use crate::{Host, Reply, View};
use phasefront_core::job::Share;
use phasefront_core::survey::{PeriodPicks, VelocityMap};
use phasefront_core::tomography::{MapReport, MapSettings, Method, Stack, Stacked, Tomography};
use phasefront_core::{Error, Monitor, Result};
use std::sync::Arc;

pub struct Trial<'a> {
    pub setup: &'a Setup<'a>,
    pub board: &'a Board<'a>,
    /// Of the period.
    pub index: usize,
    /// Those of an earlier run, if only the map stage differs from it.
    pub earlier_picks: Option<Arc<PeriodPicks>>,
    pub host: &'a dyn Host,
}

/// The experiment as it is set, simulated and mapped.
pub struct Mapped {
    pub picks: Arc<PeriodPicks>,
    pub tomography: Tomography,
    /// One for each method asked for.
    pub stacked: Vec<Stacked>,
}

/// What a study found at one period.
pub struct Finding {
    pub picks: Arc<PeriodPicks>,
    /// The map of the experiment as it is set, whatever else the study tried.
    pub map: VelocityMap,
    pub report: MapReport,
    /// The study's own panels, numbers and warnings.
    pub view: View,
    /// More columns for the map's table, each with a value for every cell.
    pub columns: Vec<(&'static str, Vec<f32>)>,
    /// The points of the study's chart, as rows of named numbers.
    pub curve: Vec<Vec<(&'static str, f64)>>,
}

impl Mapped {
    pub fn map(&self) -> &VelocityMap {
        &self.stacked[0].map
    }

    /// With the first of the stacked maps.
    pub fn finding(mut self, view: View) -> Finding {
        let Stacked { map, report, .. } = self.stacked.swap_remove(0);
        Finding::new(self.picks, (map, report), view)
    }
}

impl Finding {
    pub fn new(picks: Arc<PeriodPicks>, (map, report): (VelocityMap, MapReport), view: View) -> Self {
        Self { picks, map, report, view, columns: Vec::new(), curve: Vec::new() }
    }
}

impl Trial<'_> {
    pub fn period(&self) -> f64 {
        self.setup.periods[self.index]
    }

    pub fn settings(&self) -> &MapSettings {
        &self.setup.experiment.map
    }

    /// Offers a partial result to the host.
    pub fn show(&self, make: &dyn Fn() -> View) {
        self.host.preview(&|| Reply::View(View { period: self.period(), ..make() }));
    }

    /// Maps the model by the method that is set, showing the recovery as it grows.
    pub fn recover(&self, monitor: &dyn Monitor) -> Result<Mapped> {
        self.map(&[self.settings().method], monitor, &|maps| self.board.recovery(&maps[0]))
    }

    /// Maps the model by each of `methods`. `draft` makes a view of their maps as they grow.
    pub fn map(
        &self,
        methods: &[Method],
        monitor: &dyn Monitor,
        draft: &dyn Fn(&[VelocityMap]) -> View,
    ) -> Result<Mapped> {
        if self.settings().method == Method::Straight {
            return Err(Error::invalid(
                "This study looks at wavefronts, and straight rays have none. Set `method` to eikonal or helmholtz.",
            ));
        }
        let (picks, start) = self.picks(methods, monitor, draft)?;
        let watch = |stacks: &[Stack]| self.show(&|| draft(&stacks.iter().map(Stack::running_map).collect::<Vec<_>>()));
        self.stack(picks, self.settings(), methods, &Share::new(monitor, start, 1.0), &watch)
    }

    /// The map by the method that is set, even if that is straight rays. The finding's view is empty.
    pub fn as_set(&self, monitor: &dyn Monitor, draft: &dyn Fn(&[VelocityMap]) -> View) -> Result<Finding> {
        let methods = [self.settings().method];
        if methods != [Method::Straight] {
            return Ok(self.map(&methods, monitor, draft)?.finding(View::default()));
        }
        let (picks, start) = self.picks(&methods, monitor, draft)?;
        let found = self.along_straight_rays(&picks, self.settings(), &Share::new(monitor, start, 1.0))?;
        Ok(Finding::new(picks, found, View::default()))
    }

    pub fn along_straight_rays(
        &self,
        picks: &Arc<PeriodPicks>,
        settings: &MapSettings,
        monitor: &dyn Monitor,
    ) -> Result<(VelocityMap, MapReport)> {
        self.setup.map_input(vec![picks.clone()], settings.clone()).along_straight_rays(0, monitor)
    }

    /// The experiment's picks, and the share of the progress that simulating them took.
    pub fn picks(
        &self,
        methods: &[Method],
        monitor: &dyn Monitor,
        draft: &dyn Fn(&[VelocityMap]) -> View,
    ) -> Result<(Arc<PeriodPicks>, f64)> {
        let Setup { model, sources, .. } = self.setup;
        Ok(match &self.earlier_picks {
            Some(picks) => (picks.clone(), 0.0),
            None => {
                // A later period leaves the last one's map in sight until it has one of its own.
                if self.index == 0 {
                    let blank = || vec![VelocityMap::unresolved(self.period(), self.board.grid); methods.len()];
                    self.show(&|| draft(&pilot(self, methods).unwrap_or_else(blank)));
                }
                (self.setup.simulate(model, self.index, sources, &Share::new(monitor, 0.0, 0.35))?, 0.35)
            }
        })
    }

    /// The map of other picks or settings than the experiment's own.
    pub fn remap(&self, picks: Arc<PeriodPicks>, settings: &MapSettings, monitor: &dyn Monitor) -> Result<VelocityMap> {
        if settings.method == Method::Straight {
            return Ok(self.along_straight_rays(&picks, settings, monitor)?.0);
        }
        Ok(self.stack(picks, settings, &[settings.method], monitor, &|_| ())?.stacked.swap_remove(0).map)
    }

    pub fn stack(
        &self,
        picks: Arc<PeriodPicks>,
        settings: &MapSettings,
        methods: &[Method],
        monitor: &dyn Monitor,
        watch: &dyn Fn(&[Stack]),
    ) -> Result<Mapped> {
        let input = self.setup.map_input(vec![picks.clone()], serving(settings, methods));
        let tomography = input.prepare(0, &Share::new(monitor, 0.0, 0.4))?;
        let stacked = input.stack((0, &tomography), methods, &Share::new(monitor, 0.4, 1.0), watch)?;
        Ok(Mapped { picks, tomography, stacked })
    }
}

/// `settings`, with the method whose preparation serves all of `methods`.
pub fn serving(settings: &MapSettings, methods: &[Method]) -> MapSettings {
    let method = if methods.contains(&Method::Helmholtz) { Method::Helmholtz } else { Method::Eikonal };
    MapSettings { method, ..settings.clone() }
}
