//! The user's data: files to correlations, correlations to picks, picks to maps.

mod definition;
mod dispersion;
mod example;
mod exclusions;
mod fieldwork;
mod isolation;
mod memory;
mod picking;
pub mod project;
mod quality;
mod results;
mod review;
pub(crate) mod substacks;

pub use definition::{FileRecord, Survey};
pub use dispersion::{CurvePicking, Curves, DispersionView};
pub use exclusions::{Excluded, Exclusions};
pub use fieldwork::{Fieldwork, Recordings};
pub use memory::{DEFAULT_MEMORY_LIMIT, MemoryNeed};
pub use picking::{Findings, Picked};
pub use quality::{Focus, Inspection};
pub use results::SurveyMaps;
pub use review::Review;

use crate::closeup::Probe;
use crate::cube::Cut;
use crate::download::{download, download_in_parts};
use crate::experiment::StationEntry;
use crate::{Host, MapFormat, Reply};
use phasefront_core::Result;
use phasefront_formats::ImportSettings;
use schemars::JsonSchema;
use serde::Deserialize;
use std::sync::Arc;

/// Of the table of times, for the progress bar.
const BYTES_PER_ROW: f64 = 60.0;

#[derive(Deserialize, JsonSchema)]
#[serde(tag = "action", rename_all = "camelCase")]
pub enum MapsRequest {
    /// Reads the files added so far, and replies with what they hold.
    Import {
        settings: ImportSettings,
    },
    /// Forgets the files and their results.
    Clear,
    /// Takes the added file `name` as a project. Any other files must be those that it was made from.
    OpenProject {
        name: String,
        period: Option<f64>,
    },
    /// Warns if the added files are not those of a recipe.
    CompareFiles {
        files: Vec<FileRecord>,
    },
    /// The first half of a run, so that its picks can be saved before the second.
    Measure {
        survey: Box<Survey>,
    },
    /// Replies with a view of the period nearest to `period`.
    Run {
        survey: Box<Survey>,
        period: Option<f64>,
    },
    /// Another period of the last run.
    Show {
        period: f64,
    },
    /// One virtual source or one cell of the last run.
    Closeup(Probe),
    /// A slice and a section of the last run's maps.
    Cube(Cut),
    /// The dispersion images of the correlations, and their curves.
    Dispersion {
        picking: Box<CurvePicking>,
    },
    DownloadCurves {
        picking: Box<CurvePicking>,
    },
    DownloadCurvesRecipe {
        picking: Box<CurvePicking>,
    },
    /// The quality of the latest picks.
    Quality {
        focus: Focus,
    },
    /// The stations of the imported files, for an experiment.
    Stations {
        settings: ImportSettings,
    },
    /// A zip of noisy synthetic correlations, to add like any other file.
    Example,
    /// Replies with the recipe of a synthetic test of the last run's map at this period.
    Test {
        period: f64,
    },
    DownloadReport,
    DownloadMap {
        format: MapFormat,
    },
    /// The latest picks, at the periods and with the exclusions of `survey`.
    DownloadPicks {
        survey: Box<Survey>,
    },
    DownloadStations,
    DownloadRecipe,
    /// The first part of a project file: the latest picks.
    ProjectMeasurements,
    /// The rest of it: `survey`, and the maps if they are those of `survey`.
    ProjectWork {
        survey: Box<Survey>,
    },
}

impl Fieldwork {
    pub(crate) fn handle(&mut self, request: MapsRequest, host: &dyn Host) -> Result<Reply> {
        match request {
            MapsRequest::Import { settings } => Ok(Reply::Import(Box::new(self.review(&settings, host)?))),
            MapsRequest::Clear => {
                *self = Self::default();
                Ok(Reply::Done { warnings: Vec::new() })
            }
            MapsRequest::OpenProject { name, period } => {
                let survey = Box::new(self.open_added_project(&name, host)?);
                Ok(Reply::Project { survey, view: self.latest()?.1.map(|maps| maps.view(period)) })
            }
            MapsRequest::CompareFiles { files } => {
                Ok(Reply::Done { warnings: self.compare_files(&files, host)?.into_iter().collect() })
            }
            MapsRequest::Measure { survey } => {
                let before = self.latest().ok().map(|(picked, _)| Arc::downgrade(picked));
                let picked = Arc::downgrade(&self.pick(&survey, host)?);
                Ok(Reply::Measured { is_new: !before.is_some_and(|before| before.ptr_eq(&picked)) })
            }
            MapsRequest::Run { survey, period } => Ok(Reply::View(self.run(&survey, host)?.view(period))),
            MapsRequest::Show { period } => Ok(Reply::View(self.last()?.view(Some(period)))),
            MapsRequest::Closeup(probe) => self.closeup(probe, host).map(Reply::Closeup),
            MapsRequest::Cube(cut) => cut.view(&self.last()?.mapping).map(Reply::View),
            MapsRequest::Dispersion { picking } => Ok(Reply::Dispersion(Box::new(self.curves(&picking, host)?.view()))),
            MapsRequest::DownloadCurves { picking } => download(vec![self.curves(&picking, host)?.table()?]),
            MapsRequest::DownloadCurvesRecipe { picking } => {
                let picking = CurvePicking { files: self.file_records(host)?, ..*picking };
                download(vec![crate::Recipe::new(crate::Job::Dispersion(picking)).into_output()])
            }
            MapsRequest::Quality { focus } => Ok(Reply::Quality(Box::new(self.inspect(&focus, host)?))),
            MapsRequest::Stations { settings } => {
                let catalog = self.import(&settings, host)?;
                catalog.require_stations()?;
                Ok(Reply::Stations { stations: StationEntry::list(&catalog.stations) })
            }
            MapsRequest::Test { period } => Ok(crate::experiment::test_of(&self.last()?.mapping, period, host)?.into()),
            MapsRequest::DownloadReport => download(vec![crate::report(self.recipe(host)?, &self.last()?.views())]),
            MapsRequest::Example => example::archive(host).map(Reply::Download),
            MapsRequest::DownloadMap { format } => download(self.last()?.map_files(format)),
            MapsRequest::DownloadPicks { survey } => {
                let (picked, _) = self.latest()?;
                download_in_parts(picked.table(&survey)?, BYTES_PER_ROW * picked.count() as f64, host)
            }
            MapsRequest::DownloadStations => download(vec![self.latest()?.0.station_table()]),
            MapsRequest::DownloadRecipe => download(vec![self.recipe(host)?.into_output()]),
            MapsRequest::ProjectMeasurements => {
                let (picked, _) = self.latest()?;
                let bytes = picked.count() as f64 * project::PICK_BYTES as f64;
                download_in_parts(project::measurements(picked), bytes, host)
            }
            MapsRequest::ProjectWork { survey } => {
                let maps = self.latest()?.1.filter(|maps| maps.survey == *survey);
                download(vec![project::work(&survey, maps)])
            }
        }
    }
}
