//! The records and the last result of each step, so that only what a change touches is made again.

use super::{Campaign, NoiseFocus, NoiseView, beams, spectra, stacks, timeline};
use crate::Host;
use crate::maps::{DEFAULT_MEMORY_LIMIT, MemoryNeed, Review};
use crate::session::Files;
use crate::settings::check;
use phasefront_core::job::Share;
use phasefront_core::noise::{
    BeamSettings, Beams, CorrelateSettings, Correlations, ExampleSettings, Generator, Geophone, Inventory, Parcel,
    Plan, Records, Sensor, Span, Spectra, correlate,
};
use phasefront_core::survey::Stations;
use phasefront_core::{Monitor, Result};
use phasefront_formats::{ImportReport, ImportSettings, Input, RecordFiles, RecordIndex, index_records};
use std::rc::Rc;

/// What decides the records, beside the files.
type Origin = (Option<ExampleSettings>, ImportSettings, Option<f64>);

enum Source {
    Example(Generator),
    Files(RecordIndex, Files),
}

impl Records for Source {
    fn inventory(&self) -> &Inventory {
        match self {
            Self::Example(generator) => generator.inventory(),
            Self::Files(index, _) => &index.inventory,
        }
    }

    fn fetch(&self, station: u32, sensors: &[Sensor], span: Span) -> Result<Parcel> {
        match self {
            Self::Example(generator) => generator.fetch(station, sensors, span),
            Self::Files(index, inputs) => RecordFiles { index, inputs }.fetch(station, sensors, span),
        }
    }
}

impl Source {
    fn bytes(&self) -> f64 {
        if let Self::Files(index, _) = self { index.bytes() } else { 0.0 }
    }
}

/// Each result is kept with the settings that it was made with.
struct Opened {
    origin: Origin,
    source: Source,
    spectra: Option<(Option<Geophone>, Spectra)>,
    beams: Option<((Option<Geophone>, BeamSettings), Beams)>,
    correlations: Option<((Option<Geophone>, CorrelateSettings), Correlations)>,
}

#[derive(Default)]
pub struct Observatory {
    /// Bytes; `None` for the default.
    memory_limit: Option<f64>,
    inputs: Files,
    station_table: Option<Box<dyn Input>>,
    opened: Option<Opened>,
}

/// What `slot` holds for `key`, which `make` gives if it does not. If that fails, the slot stays as it was.
fn cached<Key: PartialEq, T>(slot: &mut Option<(Key, T)>, key: Key, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    if slot.as_ref().is_none_or(|(held, _)| *held != key) {
        *slot = Some((key, make()?));
    }
    Ok(&slot.as_ref().expect("it has just been filled").1)
}

impl Observatory {
    /// `station_table` overrides every other source of coordinates.
    pub fn new(inputs: Vec<Box<dyn Input>>, station_table: Option<Box<dyn Input>>, memory_limit: Option<f64>) -> Self {
        Self { memory_limit, inputs: inputs.into(), station_table, opened: None }
    }

    pub(super) fn use_inputs(&mut self, inputs: Files) {
        if !Rc::ptr_eq(&self.inputs, &inputs) {
            (self.inputs, self.opened) = (inputs, None);
        }
    }

    fn limit(&self) -> f64 {
        self.memory_limit.unwrap_or(DEFAULT_MEMORY_LIMIT)
    }

    fn open(&mut self, campaign: &Campaign, monitor: &dyn Monitor) -> Result<&mut Opened> {
        check(&campaign.sensors)?;
        let Campaign { example, import, sensors, .. } = campaign.clone();
        let origin = (example, import, sensors.horizontal_azimuth);
        if let Some(opened) = self.opened.take().filter(|opened| opened.origin == origin) {
            return Ok(self.opened.insert(opened));
        }
        let source = match &origin {
            (Some(example), ..) => Source::Example(check(example).and_then(|()| Generator::new(example))?),
            (None, import, azimuth) => {
                let index = index_records(&self.inputs, self.station_table.as_deref(), (import, *azimuth), monitor)?;
                Source::Files(index, self.inputs.clone())
            }
        };
        Ok(self.opened.insert(Opened { origin, source, spectra: None, beams: None, correlations: None }))
    }

    /// Fails, saying why, if a question is open or there are no records.
    fn usable(&mut self, campaign: &Campaign, monitor: &dyn Monitor) -> Result<&mut Opened> {
        let opened = self.open(campaign, monitor)?;
        if let Source::Files(index, _) = &opened.source {
            index.report.require(index.inventory.all_channels().next().is_some(), "continuous records")?;
        }
        Ok(opened)
    }

    /// What the records hold. It fails only as an import does, so that there may be none.
    pub fn timeline(&mut self, campaign: &Campaign, monitor: &dyn Monitor) -> Result<NoiseView> {
        let limit_bytes = self.limit();
        let Opened { source, .. } = self.open(campaign, monitor)?;
        let report = if let Source::Files(index, _) = source { index.report.clone() } else { ImportReport::default() };
        let memory = MemoryNeed { fixed_bytes: source.bytes(), bytes_per_period: 0.0, limit_bytes };
        let review = Review::of_report(report, &source.inventory().stations, memory);
        Ok(NoiseView { view: timeline::view(source.inventory()), review: Some(review), ..NoiseView::default() })
    }

    pub fn spectra(&mut self, campaign: &Campaign, focus: &NoiseFocus, monitor: &dyn Monitor) -> Result<NoiseView> {
        check(&campaign.beam)?;
        let (Opened { source, spectra, .. }, geophone) = (self.usable(campaign, monitor)?, campaign.sensors.geophone());
        let measured = cached(spectra, geophone, || Spectra::measure(source, geophone, monitor))?;
        spectra::view(source.inventory(), measured, &campaign.beam, focus)
    }

    pub fn beams(&mut self, campaign: &Campaign, focus: &NoiseFocus, monitor: &dyn Monitor) -> Result<NoiseView> {
        check(&campaign.beam)?;
        let (Opened { source, spectra, beams, .. }, geophone) =
            (self.usable(campaign, monitor)?, campaign.sensors.geophone());
        let middle = if spectra.as_ref().is_some_and(|(held, _)| *held == geophone) { 0.0 } else { 0.4 };
        let spectra =
            cached(spectra, geophone, || Spectra::measure(source, geophone, &Share::new(monitor, 0.0, middle)))?;
        let steer = || Beams::steer(source, spectra, &campaign.beam, &Share::new(monitor, middle, 1.0));
        Ok(beams::view(source.inventory(), cached(beams, (geophone, campaign.beam.clone()), steer)?, focus))
    }

    pub fn correlate(&mut self, campaign: &Campaign, host: &dyn Host) -> Result<(&Stations, &Correlations)> {
        check(&campaign.correlate)?;
        let (limit, key) = (self.limit(), (campaign.sensors.geophone(), campaign.correlate.clone()));
        let Opened { source, correlations, .. } = self.usable(campaign, host)?;
        let (inventory, room) = (source.inventory(), limit - source.bytes());
        if correlations.as_ref().is_none_or(|(held, _)| *held != key) {
            let plan = Plan::new(inventory, &key.1, key.0, room)?;
            // The last result outlives a cancelled run, where there is room for both.
            correlations.take_if(|(_, last)| last.plan.memory + plan.memory > room);
            let early = stacks::Early::of(&inventory.stations, &plan);
            let made = correlate(source, plan, host, &|glimpse| host.preview(&|| early.view(glimpse()).into()))?;
            *correlations = Some((key, made));
        }
        let (_, correlations) = correlations.as_ref().expect("they have just been made");
        Ok((&inventory.stations, correlations))
    }

    pub fn stacks(&mut self, campaign: &Campaign, focus: &NoiseFocus, host: &dyn Host) -> Result<NoiseView> {
        let (stations, correlations) = self.correlate(campaign, host)?;
        Ok(stacks::view(stations, correlations, focus))
    }
}
