//! The user's data: files to correlations, correlations to picks, picks to maps.

mod definition;
mod example;
mod fieldwork;
mod picking;
mod results;

pub use definition::{FileRecord, Survey};
pub use fieldwork::Fieldwork;
pub use picking::Picked;
pub use results::SurveyMaps;

use crate::experiment::StationEntry;
use crate::export::download;
use crate::{Host, MapFormat, Reply};
use phasefront_core::Result;
use phasefront_formats::ImportSettings;
use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(tag = "action", rename_all = "camelCase")]
pub enum MapsRequest {
    /// Reads the files added so far, and replies with what they hold.
    Import {
        settings: ImportSettings,
    },
    /// Forgets the files and their results.
    Clear,
    /// Replies with a view of the period nearest to `period`.
    Run {
        survey: Box<Survey>,
        period: Option<f64>,
    },
    /// Another period of the last run.
    Show {
        period: f64,
    },
    /// The stations of the imported files, for an experiment.
    Stations {
        settings: ImportSettings,
    },
    /// A zip of noisy synthetic correlations, to add like any other file.
    Example,
    DownloadMap {
        format: MapFormat,
    },
    DownloadPicks,
    DownloadRecipe,
}

impl Fieldwork {
    pub(crate) fn handle(&mut self, request: MapsRequest, host: &dyn Host) -> Result<Reply> {
        match request {
            MapsRequest::Import { settings } => Ok(Reply::Import(self.import(&settings, host)?.report.clone())),
            MapsRequest::Clear => {
                *self = Self::default();
                self.handle(MapsRequest::Import { settings: ImportSettings::default() }, host)
            }
            MapsRequest::Run { survey, period } => Ok(Reply::View(self.run(&survey, host)?.view(period))),
            MapsRequest::Show { period } => Ok(Reply::View(self.last()?.view(Some(period)))),
            MapsRequest::Stations { settings } => {
                let catalog = self.import(&settings, host)?;
                catalog.require_stations()?;
                Ok(Reply::Stations { stations: StationEntry::list(&catalog.stations) })
            }
            MapsRequest::Example => example::archive(host).map(Reply::Download),
            MapsRequest::DownloadMap { format } => download(self.last()?.map_files(format)),
            MapsRequest::DownloadPicks => download(vec![self.last()?.picked.table()]),
            MapsRequest::DownloadRecipe => download(vec![self.recipe(host)?.into_output()]),
        }
    }
}
