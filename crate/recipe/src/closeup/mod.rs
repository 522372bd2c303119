//! Looks inside a finished map: each step from one virtual source, or every measurement at one cell.

mod cell;
mod rays;
mod source;
mod waveforms;

use crate::Panel;
use crate::mapping::{MapInput, Mapping};
use crate::maps::Recordings;
use phasefront_core::job::Share;
use phasefront_core::survey::Point;
use phasefront_core::tomography::{Method, Stack, Tomography};
use phasefront_core::{Error, Monitor, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Target {
    Source,
    Cell,
}

/// A click on a map.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
pub struct Probe {
    /// Metres in the map plane.
    pub position: [f64; 2],
    pub period: f64,
    /// With none, a click on a station follows that station, and any other shows its cell.
    pub target: Option<Target>,
}

#[derive(Serialize, JsonSchema)]
pub struct Closeup {
    pub target: Target,
    pub title: String,
    pub steps: Vec<Step>,
}

/// A few figures and what to see in them.
#[derive(Serialize, JsonSchema)]
pub struct Step {
    pub title: String,
    pub text: String,
    pub panels: Vec<Panel>,
}

/// Gives a station's waveforms. As a function, it keeps the readers out of the first screen's module.
pub type RecordingsOf<'a> = &'a mut dyn FnMut(u32, &dyn Monitor) -> Result<Option<Recordings<'a>>>;

/// Where a result's picks came from.
pub enum Origin<'a> {
    /// With the true velocity of each cell.
    Simulation(&'a [f32]),
    /// With the files that they were read or measured from.
    Survey(RecordingsOf<'a>),
}

/// One period's tomography, which a finished run does not keep.
struct Detail {
    index: usize,
    tomography: Tomography,
    stack: Option<Stack>,
}

impl Detail {
    /// With amplitudes wherever there are some, so that the amplitude term shows even beside an eikonal map.
    fn new(input: &MapInput, index: usize, monitor: &dyn Monitor) -> Result<Self> {
        let mut with_amplitudes = input.clone();
        if input.picks[index].picks.iter().any(|pick| pick.is_kept() && pick.amplitude > 0.0) {
            with_amplitudes.settings.method = Method::Helmholtz;
        }
        Ok(Self { index, tomography: with_amplitudes.prepare(index, monitor)?, stack: None })
    }
}

/// Serves one result: replace it when the maps change.
#[derive(Default)]
pub struct Magnifier {
    detail: Option<Detail>,
}

impl Magnifier {
    pub fn inspect(
        &mut self,
        mapping: &Mapping,
        origin: Origin,
        probe: Probe,
        monitor: &dyn Monitor,
    ) -> Result<Closeup> {
        let (input, index) = (&mapping.input, mapping.index_near(Some(probe.period)));
        let clicked = Point::new(probe.position[0], probe.position[1]);
        let stations = &input.stations;
        let station = stations.nearest(clicked, 0..stations.len() as u32);
        // A few pixels, but never so much that the stations leave no room to click between them.
        let reach = (0.25 * input.site.gap).min(0.012 * input.site.grid.bounds().size().length());
        let on_station = station.is_some_and(|station| stations.position(station).distance(clicked) <= reach);
        if input.settings.method == Method::Straight {
            let station = station.filter(|_| probe.target.map_or(on_station, |target| target == Target::Source));
            return Ok(rays::describe(mapping, index, station, clicked));
        }
        let detail = match self.detail.take().filter(|detail| detail.index == index) {
            Some(detail) => detail,
            None => Detail::new(input, index, &Share::new(monitor, 0.0, 0.3))?,
        };
        let Detail { tomography, stack, .. } = self.detail.insert(detail);
        let monitor = Share::new(monitor, 0.3, 1.0);
        Ok(match (probe.target, on_station) {
            (Some(Target::Source), _) | (None, true) => {
                // An experiment simulates only its virtual sources.
                let source = match origin {
                    Origin::Simulation(_) => stations.nearest(clicked, tomography.sources().iter().copied()),
                    Origin::Survey(_) => station,
                };
                let source =
                    source.ok_or_else(|| Error::invalid("No station serves as a virtual source at this period."))?;
                source::follow(input, index, tomography, origin, source, &monitor)?
            }
            (Some(Target::Cell), _) | (None, false) => {
                if stack.is_none() {
                    *stack = tomography
                        .stack(&[input.settings.method], &monitor, &|_| ())?
                        .pop()
                        .map(|stacked| stacked.stack);
                }
                cell::describe(mapping, index, stack.as_ref(), &origin, clicked)
            }
        })
    }
}
