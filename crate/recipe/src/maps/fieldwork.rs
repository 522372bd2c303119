//! The user's files and the last result of each stage, so that only stages after a change run again.

use super::dispersion::{Imaging, Recorded};
use super::picking::{PickKey, Picked};
use super::results::{SurveyMaps, preview};
use super::{DEFAULT_MEMORY_LIMIT, FileRecord, MemoryNeed, Review, Survey, project};
use crate::closeup::{Closeup, Magnifier, Origin, Probe};
use crate::settings::check;
use crate::{Host, Job, Recipe, Reply};
use phasefront_core::job::Share;
use phasefront_core::measure::Plan;
use phasefront_core::survey::{Correlation, PeriodPicks, VelocityKind};
use phasefront_core::{Error, Monitor, Result};
use phasefront_formats::{Catalog, ImportSettings, Input, Selection, fetch, scan};
use std::collections::HashSet;
use std::sync::Arc;

#[derive(Default)]
pub struct Fieldwork {
    /// Bytes; `None` for the default.
    pub memory_limit: Option<f64>,
    pub(super) inputs: Vec<Box<dyn Input>>,
    pub(super) station_table: Option<Box<dyn Input>>,
    /// Its picks are in `tables`, where they can be shared.
    catalog: Option<Arc<Catalog>>,
    tables: Vec<Arc<PeriodPicks>>,
    /// The latest. They are newer than those of `last` if mapping them failed or was cancelled.
    picked: Option<Arc<Picked>>,
    last: Option<SurveyMaps>,
    magnifier: Magnifier,
    /// The correlations of the station that was looked at last.
    gather: Option<(u32, Arc<Vec<Correlation>>)>,
    pub(super) imaging: Imaging,
}

/// One station's correlations, in whichever direction they are stored, and how they were measured.
pub struct Recordings<'a> {
    pub plan: &'a Plan,
    pub correlations: Arc<Vec<Correlation>>,
}

fn no_maps() -> Error {
    Error::invalid("There are no maps yet. Add files and press Run.")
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
        *self = Self::new(std::mem::take(&mut self.inputs), None);
    }

    /// Takes the measurements of a project, and its maps if it has any. Returns its settings.
    ///
    /// The files that are held, if any, must be those that it was made from.
    pub fn open_project(&mut self, file: &dyn Input, monitor: &dyn Monitor) -> Result<Survey> {
        let project::Opened { survey, picked, maps } = project::read(file, self.limit(), monitor)?;
        self.picked = Some(picked);
        if maps.is_some() {
            (self.last, self.magnifier) = (maps, Magnifier::default());
        }
        Ok(survey)
    }

    /// Opens a project that was added as a file. It stays among the inputs if that is cancelled, to be tried again.
    pub(super) fn open_added_project(&mut self, name: &str, monitor: &dyn Monitor) -> Result<Survey> {
        let index = self.inputs.iter().rposition(|input| input.name() == name);
        let file = self.inputs.remove(index.ok_or_else(|| Error::invalid(format!("{name} has not been added.")))?);
        let opened = self.open_project(&file, monitor);
        if opened == Err(Error::Cancelled) {
            self.inputs.push(file);
        }
        opened
    }

    pub fn import(&mut self, settings: &ImportSettings, monitor: &dyn Monitor) -> Result<Arc<Catalog>> {
        if let Some(catalog) = self.catalog.as_ref().filter(|catalog| catalog.settings == *settings) {
            return Ok(catalog.clone());
        }
        check(settings)?;
        (self.catalog, self.tables, self.gather) = (None, Vec::new(), None);
        let mut catalog = scan(&self.inputs, self.station_table.as_deref(), settings, monitor)?;
        self.tables = catalog.picks.drain(..).map(Arc::new).collect();
        Ok(self.catalog.insert(Arc::new(catalog)).clone())
    }

    pub fn review(&mut self, settings: &ImportSettings, monitor: &dyn Monitor) -> Result<Review> {
        let catalog = self.import(settings, monitor)?;
        Ok(Review::new(&catalog, self.memory_need(&catalog)))
    }

    fn limit(&self) -> f64 {
        self.memory_limit.unwrap_or(DEFAULT_MEMORY_LIMIT)
    }

    fn memory_need(&self, catalog: &Catalog) -> MemoryNeed {
        let earlier = self.picked.iter().chain(self.last.as_ref().map(|last| &last.picked));
        let mut held: Vec<_> = earlier.flat_map(|picked| &picked.periods).chain(&self.tables).collect();
        held.sort_unstable_by_key(|period| Arc::as_ptr(period));
        held.dedup_by_key(|period| Arc::as_ptr(period));
        MemoryNeed::of(catalog, &held.iter().map(|period| period.picks.len()).collect::<Vec<_>>(), self.limit())
    }

    /// The picks that are held, if `key` calls for no others. A project with no files has no others to give.
    fn held_picks(&self, key: &PickKey) -> Result<Option<Arc<Picked>>> {
        let mut held = self.picked.iter().chain(self.last.as_ref().map(|last| &last.picked));
        if let Some(picked) = held.find(|picked| picked.serves(key)) {
            return Ok(Some(picked.clone()));
        }
        let Some(picked) = self.picked.as_ref().filter(|_| self.inputs.is_empty()) else { return Ok(None) };
        if picked.key.import == key.import && picked.key.measure == key.measure && picked.key.modes == key.modes {
            return Ok(Some(picked.clone()));
        }
        if picked.key.import.velocity_type == VelocityKind::Phase && key.import.velocity_type == VelocityKind::Group {
            return Err(Error::invalid(
                "This project holds phase times, and group times can only come from the original files. \
                 Start from those, or map its phase velocity with `method` straight (the map command).",
            ));
        }
        Err(Error::invalid(
            "A project holds measurements, not the files that they came from, so the settings for reading and \
             measuring cannot change. Put them back, or start from the original files.",
        ))
    }

    /// Measures the correlations, or takes the times of the tables.
    pub fn pick(&mut self, survey: &Survey, monitor: &dyn Monitor) -> Result<Arc<Picked>> {
        // What is wrong with the later settings should not come out only after the measuring.
        check(&survey.map)?;
        survey.map_settings().check_methods()?;
        let key = PickKey::of(survey)?;
        if let Some(picked) = self.held_picks(&key)? {
            picked.check_mode(&key)?;
            return Ok(self.picked.insert(picked).clone());
        }
        let catalog = self.import(&survey.import, &Share::new(monitor, 0.0, 0.05))?;
        catalog.require_data()?;
        survey.exclusions.among(&catalog.stations)?;
        let memory = self.memory_need(&catalog);
        memory.check(key.periods.len().max(1))?;
        let picked = if catalog.report.correlations == 0 {
            Picked::from_tables(key, &catalog, self.tables.clone())?
        } else {
            let recorded =
                Recorded { inputs: &self.inputs, station_table: self.station_table.as_deref(), catalog: &catalog };
            Picked::measure(key, recorded, memory, &Share::new(monitor, 0.05, 1.0))?
        };
        Ok(self.picked.insert(Arc::new(picked)).clone())
    }

    pub fn run(&mut self, survey: &Survey, host: &dyn Host) -> Result<&SurveyMaps> {
        let is_measured = self.held_picks(&PickKey::of(survey)?)?.is_some()
            || self.catalog.as_ref().is_some_and(|catalog| catalog.report.correlations == 0);
        let mapping_starts = if is_measured { 0.0 } else { 0.5 };
        let picked = self.pick(survey, &Share::new(host, 0.0, mapping_starts))?;
        if !self.last.as_ref().is_some_and(|last| last.survey == *survey && Arc::ptr_eq(&last.picked, &picked)) {
            self.magnifier = Magnifier::default();
            let mut mapping = picked.map_input(survey)?.map(&Share::new(host, mapping_starts, 1.0), &|make| {
                host.preview(&|| Reply::View(preview(&picked, make())));
            })?;
            mapping.maps.iter_mut().for_each(|map| picked.name(map));
            self.last = Some(SurveyMaps { survey: survey.clone(), picked, mapping });
        }
        self.last()
    }

    pub fn last(&self) -> Result<&SurveyMaps> {
        self.last.as_ref().ok_or_else(no_maps)
    }

    pub fn closeup(&mut self, probe: Probe, monitor: &dyn Monitor) -> Result<Closeup> {
        // They are lent out, because reading the waveforms changes the rest.
        let (last, mut magnifier) = (self.last.take().ok_or_else(no_maps)?, std::mem::take(&mut self.magnifier));
        let mut recordings = |station, monitor: &dyn Monitor| self.recordings(&last.picked, station, monitor);
        let reply = magnifier.inspect(&last.mapping, Origin::Survey(&mut recordings), probe, monitor);
        (self.last, self.magnifier) = (Some(last), magnifier);
        reply
    }

    /// The latest picks, and their maps if they have been mapped.
    pub(super) fn latest(&self) -> Result<(&Arc<Picked>, Option<&SurveyMaps>)> {
        let picked = self.picked.as_ref().ok_or_else(|| Error::invalid("Nothing is measured yet. Press Run."))?;
        Ok((picked, self.last.as_ref().filter(|last| Arc::ptr_eq(&last.picked, picked))))
    }

    /// The waveforms behind `picked` at one station. `None` for tables, and for a project without its files.
    pub fn recordings<'a>(
        &mut self,
        picked: &'a Picked,
        station: u32,
        monitor: &dyn Monitor,
    ) -> Result<Option<Recordings<'a>>> {
        if picked.findings.is_none() || self.inputs.is_empty() {
            return Ok(None);
        }
        let catalog = self.import(&picked.key.import, monitor)?;
        if catalog.stations != *picked.stations || picked.key.modes.isolated().is_some() && picked.isolation.is_none() {
            return Ok(None);
        }
        let plan = match picked.plan.get() {
            Some(plan) => plan,
            None => {
                let derived = picked.key.plan(&catalog, monitor)?;
                picked.plan.get_or_init(|| derived)
            }
        };
        let correlations = match self.gather.take().filter(|(held, _)| *held == station) {
            Some((_, correlations)) => correlations,
            None => Arc::new(fetch(&self.inputs, &catalog, Selection::Station(station), monitor)?),
        };
        self.gather = Some((station, correlations.clone()));
        let filtered = picked.isolation.as_ref().map(|filter| filter.gather(&picked.stations, station, &correlations));
        Ok(Some(Recordings { plan, correlations: filtered.map_or(correlations, Arc::new) }))
    }

    /// The recipe of the last run, with the checksum of every file. A project that was opened alone has none.
    pub fn recipe(&self, monitor: &dyn Monitor) -> Result<Recipe> {
        let survey = self.last()?.survey.clone();
        let files = self.file_records(monitor)?;
        Ok(Recipe::new(Job::Maps(Survey { files, ..survey })))
    }

    /// A warning if the files are not those that a recipe recorded. Only their contents count, not their folders.
    pub(super) fn compare_files(&self, recorded: &[FileRecord], monitor: &dyn Monitor) -> Result<Option<String>> {
        let mut held = HashSet::new();
        for (index, input) in self.inputs.iter().enumerate() {
            held.insert(FileRecord::of(input, &Share::step(monitor, index, self.inputs.len()))?.sha256);
        }
        let missing: Vec<_> = recorded.iter().filter(|record| !held.contains(&record.sha256.to_lowercase())).collect();
        let cause = match missing[..] {
            [] if self.inputs.len() <= recorded.len() => return Ok(None),
            [] => "There are more files than the recipe was made with".into(),
            [only] => format!("The recipe's file {} is missing or has changed", only.name),
            [first, ..] => {
                format!("{} of the recipe's files, such as {}, are missing or have changed", missing.len(), first.name)
            }
        };
        Ok(Some(format!("{cause}, so the maps may differ from the recipe's.")))
    }
}
