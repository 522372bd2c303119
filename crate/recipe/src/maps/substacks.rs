//! The maps of two sets of sub-stacks, all made in the same way.

use super::dispersion::Recorded;
use super::picking::PickKey;
use super::{DEFAULT_MEMORY_LIMIT, MemoryNeed, Picked, Survey};
use crate::experiment::pinned;
use crate::mapping::MapInput;
use crate::settings::check;
use phasefront_core::job::Share;
use phasefront_core::tomography::MapSettings;
use phasefront_core::{Error, Monitor, Result};
use phasefront_formats::{Input, MapFile, Substacks};

/// Maps sub-stacks one after another. What is left automatic is decided by the first, and holds for the rest: a
/// different smoothing or grid would pass for a change in the ground.
pub struct SubstackMapper<'a> {
    survey: Survey,
    station_table: Option<&'a dyn Input>,
    /// For each period, once the first sub-stack is mapped.
    settings: Vec<MapSettings>,
    pub warnings: Vec<String>,
}

impl<'a> SubstackMapper<'a> {
    pub fn new(survey: &Survey, station_table: Option<&'a dyn Input>) -> Result<Self> {
        check(&survey.map)?;
        Ok(Self { survey: survey.clone(), station_table, settings: Vec::new(), warnings: Vec::new() })
    }

    /// `inputs` are those that `set` was scanned from.
    pub fn map(&mut self, inputs: &[Box<dyn Input>], set: &Substacks, monitor: &dyn Monitor) -> Result<Vec<MapFile>> {
        let mut files = Vec::new();
        for (index, name) in set.names.iter().enumerate() {
            let file = self.map_one(inputs, set, index, &Share::step(monitor, index, set.names.len()));
            files.push(file.map_err(|error| match error {
                Error::Invalid(cause) => Error::invalid(format!("{name}: {cause}")),
                cancelled => cancelled,
            })?);
        }
        Ok(files)
    }

    fn map_one(
        &mut self,
        inputs: &[Box<dyn Input>],
        set: &Substacks,
        index: usize,
        monitor: &dyn Monitor,
    ) -> Result<MapFile> {
        let (name, catalog) = (set.names[index].clone(), &set.catalog(index, inputs, &Share::new(monitor, 0.0, 0.05))?);
        let recorded = Recorded { inputs, station_table: self.station_table, catalog };
        let memory = MemoryNeed::of(catalog, &[], DEFAULT_MEMORY_LIMIT);
        let picked = Picked::measure(PickKey::of(&self.survey)?, recorded, memory, &Share::new(monitor, 0.05, 0.6))?;
        self.warnings.extend(picked.warnings.iter().map(|warning| format!("{name}: {warning}")));
        let whole = picked.map_input(&self.survey)?;
        let is_first = self.settings.is_empty();
        if is_first {
            self.pin_measuring(&picked, whole.site.grid.step);
        }
        let mut maps = Vec::new();
        for (period, picks) in whole.picks.iter().enumerate() {
            let settings = self.settings.get(period).unwrap_or(&self.survey.map).clone();
            let input = MapInput { picks: vec![picks.clone()], settings, ..whole.clone() };
            let share = Share::new(monitor, 0.6, 1.0);
            let mut mapping = input.map(&Share::step(&share, period, whole.picks.len()), &|_| ())?;
            if is_first {
                self.settings.push(pinned(&self.survey.map, &mapping.reports[0].choices)?);
            }
            self.warnings.extend(mapping.warnings(0).iter().map(|warning| format!("{name}: {warning}")));
            picked.name(&mut mapping.maps[0]);
            maps.append(&mut mapping.maps);
        }
        Ok(MapFile { name, frame: *catalog.stations.frame(), maps })
    }

    fn pin_measuring(&mut self, picked: &Picked, step: f64) {
        let Survey { general, measure, modes, map, .. } = &mut self.survey;
        let choices = || picked.findings.iter().flat_map(|findings| &findings.choices.0);
        let chosen = |setting: &str| choices().find(|choice| choice.setting == setting).map(|choice| choice.value);
        general.periods = picked.periods.iter().map(|picks| picks.period).collect();
        (measure.max_wavelengths, measure.min_snr) = (chosen("max_wavelengths"), chosen("min_snr"));
        map.grid = Some(step);
        if let Some(isolation) = &picked.isolation {
            (modes.guides, modes.stack_radius) = (isolation.guides.clone(), chosen("stack_radius"));
        }
    }
}
