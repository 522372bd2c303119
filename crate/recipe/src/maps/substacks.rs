//! The maps of two sets of sub-stacks, all made in the same way.

use super::dispersion::Recorded;
use super::picking::PickKey;
use super::{DEFAULT_MEMORY_LIMIT, MemoryNeed, Picked, Survey};
use crate::experiment::pinned;
use crate::mapping::MapInput;
use crate::settings::check;
use phasefront_core::job::Share;
use phasefront_core::tomography::{MapSettings, Method};
use phasefront_core::{Error, Monitor, Result};
use phasefront_formats::{Input, MapFile, Substacks};
use std::cell::Cell;

/// The settings that every map of one period is made with, from a first map of each set. A different smoothing would
/// pass for a change in the ground, so all take the lesser: the greater could hide a change that only one set has.
pub fn shared_settings(firsts: [MapInput; 2], monitor: &dyn Monitor) -> Result<MapSettings> {
    let mut chosen = Vec::new();
    for (set, input) in firsts.into_iter().enumerate() {
        let mapping = input.map(&Share::step(monitor, set, 2), &|_| ())?;
        chosen.push(pinned(&mapping.input.settings, &mapping.reports[0].choices)?);
    }
    let smoothing = |set: usize| {
        let MapSettings { method, smoothing, ray_smoothing, .. } = chosen[set];
        if method == Method::Straight { ray_smoothing } else { smoothing }.unwrap_or(f64::INFINITY)
    };
    Ok(chosen[usize::from(smoothing(1) < smoothing(0))].clone())
}

/// One set's files, and what a scan found in them.
pub type Set<'a> = (&'a [Box<dyn Input>], &'a Substacks);

/// What is left automatic in the measuring is decided by the first sub-stack, and holds for the rest.
pub struct SubstackMapper<'a> {
    survey: Survey,
    station_table: Option<&'a dyn Input>,
    pub warnings: Vec<String>,
}

impl<'a> SubstackMapper<'a> {
    pub fn new(survey: &Survey, station_table: Option<&'a dyn Input>) -> Result<Self> {
        check(&survey.map)?;
        let survey = Survey { map: survey.map_settings(), ..survey.clone() };
        survey.map.check_methods()?;
        Ok(Self { survey, station_table, warnings: Vec::new() })
    }

    /// Each set has a sub-stack.
    pub fn map(&mut self, sets: [Set; 2], monitor: &dyn Monitor) -> Result<[Vec<MapFile>; 2]> {
        let (steps, done) = (2 * sets.iter().map(|set| set.1.names.len()).sum::<usize>() + 1, Cell::new(0));
        let step = || Share::step(monitor, done.replace(done.get() + 1), steps);
        let first = self.pick(sets[0], 0, &step())?;
        self.pin_measuring(&first.0, first.1.site.grid.step);
        let firsts = [first, self.pick(sets[1], 0, &step())?];
        let (periods, deciding) = (firsts[0].1.picks.len(), step());
        let decide = |period| {
            let inputs = firsts.each_ref().map(|(_, input)| at_period(input, period, &self.survey.map));
            shared_settings(inputs, &Share::step(&deciding, period, periods))
        };
        let settings = (0..periods).map(decide).collect::<Result<Vec<_>>>()?;
        let mut files = [Vec::new(), Vec::new()];
        for ((set, first), files) in sets.into_iter().zip(firsts).zip(&mut files) {
            let mut first = Some(first);
            for (index, name) in set.1.names.iter().enumerate() {
                let (picked, input) = first.take().map_or_else(|| self.pick(set, index, &step()), Ok)?;
                let (mut maps, mut warnings, share) = (Vec::new(), picked.warnings.clone(), step());
                for (period, settings) in settings.iter().enumerate() {
                    let mut mapping =
                        at_period(&input, period, settings).map(&Share::step(&share, period, periods), &|_| ())?;
                    warnings.extend(mapping.warnings(0));
                    picked.name(&mut mapping.maps[0]);
                    maps.append(&mut mapping.maps);
                }
                self.warnings.extend(warnings.iter().map(|warning| format!("{name}: {warning}")));
                files.push(MapFile { name: name.clone(), frame: *picked.stations.frame(), maps });
            }
        }
        Ok(files)
    }

    fn pick(&self, (inputs, set): Set, index: usize, monitor: &dyn Monitor) -> Result<(Picked, MapInput)> {
        let picked = set.catalog(index, inputs, &Share::new(monitor, 0.0, 0.1)).and_then(|catalog| {
            let recorded = Recorded { inputs, station_table: self.station_table, catalog: &catalog };
            let memory = MemoryNeed::of(&catalog, &[], DEFAULT_MEMORY_LIMIT);
            let picked = Picked::measure(PickKey::of(&self.survey)?, recorded, memory, &Share::new(monitor, 0.1, 1.0))?;
            picked.map_input(&self.survey).map(|input| (picked, input))
        });
        picked.map_err(|error| match error {
            Error::Invalid(cause) => Error::invalid(format!("{}: {cause}", set.names[index])),
            cancelled => cancelled,
        })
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

fn at_period(input: &MapInput, period: usize, settings: &MapSettings) -> MapInput {
    MapInput { picks: vec![input.picks[period].clone()], settings: settings.clone(), ..input.clone() }
}
