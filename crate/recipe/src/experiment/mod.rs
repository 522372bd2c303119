//! Synthetic experiments: simulate picks through a known model, map them, and compare.

mod definition;
mod recovery;
mod simulation;

pub use definition::{Experiment, StationEntry};
pub use recovery::{Recovery, Score};

use crate::{Host, MapFormat, Reply};
use phasefront_core::{Error, Result};
use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(tag = "action", rename_all = "camelCase")]
pub enum ExperimentRequest {
    /// Replies with a view of the period nearest to `period`.
    Run {
        experiment: Box<Experiment>,
        period: Option<f64>,
    },
    /// Another period of the last run.
    Show {
        period: f64,
    },
    DownloadMap {
        format: MapFormat,
    },
    DownloadRecipe,
}

/// The Experiment workspace's last finished run.
#[derive(Default)]
pub(crate) struct Laboratory {
    last: Option<Recovery>,
}

impl Laboratory {
    pub fn handle(&mut self, request: ExperimentRequest, host: &dyn Host) -> Result<Reply> {
        match request {
            ExperimentRequest::Run { experiment, period } => {
                let recovery = Recovery::run(*experiment, self.last.as_ref(), host)?;
                Ok(Reply::View(self.last.insert(recovery).view(period)))
            }
            ExperimentRequest::Show { period } => Ok(Reply::View(self.last()?.view(Some(period)))),
            ExperimentRequest::DownloadMap { format } => crate::export::download(self.last()?.map_files(format)),
            ExperimentRequest::DownloadRecipe => crate::export::download(vec![self.last()?.recipe().into_output()]),
        }
    }

    fn last(&self) -> Result<&Recovery> {
        self.last.as_ref().ok_or_else(|| Error::invalid("No experiment has finished yet. Press Run."))
    }
}
