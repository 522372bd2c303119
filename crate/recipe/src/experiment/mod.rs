//! Synthetic experiments: simulate picks through a known model, map them, and compare.

mod board;
mod coverage;
mod definition;
mod edit;
mod fabric;
mod outcome;
mod pilot;
mod simulation;
mod study;
mod trial;

pub use board::Score;
pub(crate) use coverage::pinned;
pub use coverage::{Coverage, test_of};
pub use definition::{Experiment, StationEntry};
pub use edit::Edit;
pub use outcome::Outcome;
pub use study::{Study, StudySettings};

use crate::closeup::{Magnifier, Origin, Probe};
use crate::cube::Cut;
use crate::download::download;
use crate::{Host, Job, MapFormat, Recipe, Reply, View};
use phasefront_core::statistics::two_figures;
use phasefront_core::{Error, Result};
use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Deserialize, JsonSchema)]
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
    /// One virtual source or one cell of the last run.
    Closeup(Probe),
    /// A slice and a section of the last run's maps.
    Cube(Cut),
    /// A view of the input model alone, quick enough to follow a brush.
    Sketch {
        experiment: Box<Experiment>,
    },
    /// Replies with the recipe of the edited experiment.
    Edit {
        experiment: Box<Experiment>,
        edit: Edit,
    },
    DownloadMap {
        format: MapFormat,
    },
    /// The simulated times and amplitudes with their stations, as tables that `map` reads.
    DownloadPicks,
    /// The numbers behind the study's chart.
    DownloadCurve,
    DownloadRecipe,
    DownloadReport,
}

/// The Experiment workspace's last finished run.
#[derive(Default)]
pub(crate) struct Laboratory {
    last: Option<Outcome>,
    magnifier: Magnifier,
}

impl Laboratory {
    pub fn handle(&mut self, request: ExperimentRequest, host: &dyn Host) -> Result<Reply> {
        match request {
            ExperimentRequest::Run { experiment, period } => {
                self.magnifier = Magnifier::default();
                let outcome = Outcome::run(*experiment, self.last.as_ref(), host)?;
                Ok(Reply::View(self.last.insert(outcome).view(period)))
            }
            ExperimentRequest::Show { period } => Ok(Reply::View(self.last()?.view(Some(period)))),
            ExperimentRequest::Closeup(probe) => {
                let mut magnifier = std::mem::take(&mut self.magnifier);
                let last = self.last()?;
                let reply = magnifier.inspect(&last.mapping, Origin::Simulation(&last.truth), probe, host);
                self.magnifier = magnifier;
                reply.map(Reply::Closeup)
            }
            ExperimentRequest::Cube(cut) => cut.view(&self.last()?.mapping).map(Reply::View),
            ExperimentRequest::Sketch { experiment } => {
                let setup = simulation::Setup::new(&experiment)?;
                Ok(Reply::View(View { panels: vec![board::Board::new(&setup).input()], ..View::default() }))
            }
            ExperimentRequest::Edit { experiment, edit } => Ok(edit.apply(*experiment)?.into()),
            ExperimentRequest::DownloadMap { format } => download(self.last()?.map_files(format)),
            ExperimentRequest::DownloadPicks => {
                download(vec![crate::export::zipped("times.zip", self.last()?.pick_tables())])
            }
            ExperimentRequest::DownloadCurve => {
                download(vec![self.last()?.curve_table().ok_or_else(|| Error::invalid("This study has no chart."))?])
            }
            ExperimentRequest::DownloadRecipe => download(vec![self.last()?.recipe().into_output()]),
            ExperimentRequest::DownloadReport => {
                let last = self.last()?;
                download(vec![crate::report(last.recipe(), &last.views)])
            }
        }
    }

    pub fn last(&self) -> Result<&Outcome> {
        self.last.as_ref().ok_or_else(|| Error::invalid("No experiment has finished yet. Press Run."))
    }
}

impl From<Experiment> for Reply {
    fn from(experiment: Experiment) -> Self {
        Self::Recipe { recipe: Box::new(Recipe::new(Job::Experiment(experiment))) }
    }
}
