//! The user's files and the last result of each stage, so that only stages after a change run again.

use super::picking::{PickKey, Picked};
use super::results::{SurveyMaps, preview};
use super::{FileRecord, Survey};
use crate::mapping::MapInput;
use crate::settings::check;
use crate::{Host, Job, Recipe, Reply};
use phasefront_core::job::Share;
use phasefront_core::tomography::Site;
use phasefront_core::{Error, Monitor, Result};
use phasefront_formats::{Catalog, ImportSettings, Input, scan};
use std::collections::HashSet;
use std::sync::Arc;

#[derive(Default)]
pub struct Fieldwork {
    inputs: Vec<Box<dyn Input>>,
    station_table: Option<Box<dyn Input>>,
    catalog: Option<Arc<Catalog>>,
    picked: Option<Arc<Picked>>,
    last: Option<SurveyMaps>,
}

impl Fieldwork {
    /// `station_table` overrides every other source of coordinates.
    pub fn new(inputs: Vec<Box<dyn Input>>, station_table: Option<Box<dyn Input>>) -> Self {
        Self { inputs, station_table, ..Self::default() }
    }

    pub(crate) fn add_inputs(&mut self, inputs: Vec<Box<dyn Input>>) {
        let names: HashSet<&str> = inputs.iter().map(|input| input.name()).collect();
        self.inputs.retain(|earlier| !names.contains(earlier.name()));
        self.inputs.extend(inputs);
        (self.catalog, self.picked, self.last) = (None, None, None);
    }

    pub fn import(&mut self, settings: &ImportSettings, monitor: &dyn Monitor) -> Result<Arc<Catalog>> {
        if let Some(catalog) = self.catalog.as_ref().filter(|catalog| catalog.settings == *settings) {
            return Ok(catalog.clone());
        }
        check(settings)?;
        let catalog = Arc::new(scan(&self.inputs, self.station_table.as_deref(), settings, monitor)?);
        (self.catalog, self.picked) = (Some(catalog.clone()), None);
        Ok(catalog)
    }

    /// Measures the correlations, or takes the times of the tables.
    pub fn pick(&mut self, survey: &Survey, monitor: &dyn Monitor) -> Result<Arc<Picked>> {
        let catalog = self.import(&survey.import, &Share::new(monitor, 0.0, 0.05))?;
        let key = PickKey::of(survey)?;
        if let Some(picked) = self.picked.as_ref().filter(|picked| picked.key == key) {
            return Ok(picked.clone());
        }
        let picked = Arc::new(Picked::new(key, &self.inputs, &catalog, &Share::new(monitor, 0.05, 1.0))?);
        Ok(self.picked.insert(picked).clone())
    }

    pub fn run(&mut self, survey: &Survey, host: &dyn Host) -> Result<&SurveyMaps> {
        check(&survey.map)?;
        let measuring = self.import(&survey.import, &Share::new(host, 0.0, 0.0))?.report.correlations > 0;
        let mapping_starts = if measuring { 0.5 } else { 0.0 };
        let picked = self.pick(survey, &Share::new(host, 0.0, mapping_starts))?;
        let (stations, preset, settings) = (picked.stations.clone(), survey.general.preset, survey.map.clone());
        let site =
            Site::of_picks(&stations, &picked.periods.iter().map(Arc::as_ref).collect::<Vec<_>>(), preset, &settings)?;
        let input = MapInput { stations, site, picks: picked.periods.clone(), preset, settings };
        let mapping = input.map(&Share::new(host, mapping_starts, 1.0), &|make| {
            host.preview(&|| Reply::View(preview(&picked.stations, &make())));
        })?;
        Ok(self.last.insert(SurveyMaps { survey: survey.clone(), picked, mapping }))
    }

    pub(super) fn last(&self) -> Result<&SurveyMaps> {
        self.last.as_ref().ok_or_else(|| Error::invalid("There are no maps yet. Add files and press Run."))
    }

    /// The recipe of the last run, with the checksum of every file.
    pub(super) fn recipe(&self, monitor: &dyn Monitor) -> Result<Recipe> {
        let record = |(index, input): (usize, &dyn Input)| {
            FileRecord::of(input, &Share::step(monitor, index, self.inputs.len()))
        };
        let files = self.inputs.iter().map(Box::as_ref).enumerate().map(record).collect::<Result<_>>()?;
        Ok(Recipe::new(Job::Maps(Survey { files, ..self.last()?.survey.clone() })))
    }
}
