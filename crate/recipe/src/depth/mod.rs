//! Shear velocity with depth: a model to explore, the curves of one place, or maps.

mod charts;
mod explorer;
mod holdings;
mod modes;
mod profile;
mod profile_figures;
mod sounding;
mod volume;
mod volume_figures;

pub use explorer::{Exploration, ForwardSettings};
pub use holdings::{Holding, Holdings};
pub use sounding::{Look, Outcome, Sounding, Source};

use crate::export::zipped;
use crate::maps::FileRecord;
use crate::session::Files;
use crate::{Host, Job, Output, Recipe, Reply, View};
use explorer::{Drag, StartingModel};
use phasefront_core::depth::LayeredModel;
use phasefront_core::survey::Branch;
use phasefront_core::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::rc::Rc;

#[derive(Deserialize, JsonSchema)]
#[serde(tag = "action", rename_all = "camelCase")]
pub enum DepthRequest {
    /// Replies with what the files on the shelf `depth` hold.
    Read,
    /// The modes of a model, beside the curves of `observed`.
    Explore {
        model: StartingModel,
        settings: ForwardSettings,
        drag: Option<Drag>,
        seismograms: bool,
        observed: Option<Source>,
    },
    /// A zip of a model and its curves, in every format.
    DownloadModes {
        model: LayeredModel,
        settings: ForwardSettings,
    },
    Run {
        sounding: Box<Sounding>,
        look: Look,
    },
    /// Another look at the last run from curves, or from maps.
    Show {
        volume: bool,
        look: Look,
    },
    /// One file of that run by its name, or else a zip of all.
    Download {
        volume: bool,
        look: Look,
        name: Option<String>,
    },
}

#[derive(Default, Serialize, JsonSchema)]
pub struct TextTable {
    pub title: String,
    pub heads: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

#[derive(Default, Serialize, JsonSchema)]
pub struct DepthView {
    pub view: View,
    /// What was inverted, in a sentence.
    pub description: String,
    /// The one explored, or the best of a profile.
    pub model: Option<LayeredModel>,
    pub tables: Vec<TextTable>,
    /// The curves that the input has, whether or not they were used, each with its name.
    pub branches: Vec<(Branch, String)>,
    /// The names of a profile's free parameters.
    pub parameters: Vec<String>,
    /// A volume's depths (m) or times (s), and the one shown.
    pub levels: Vec<f64>,
    pub level: f64,
    /// The files that can be downloaded.
    pub files: Vec<String>,
}

/// The Depth workspace's files, and its last finished profile and volume.
#[derive(Default)]
pub(crate) struct Sounder {
    read: Option<(Files, Holdings)>,
    last: [Option<(Files, Outcome)>; 2],
}

impl Sounder {
    fn holdings(&mut self, files: &Files, host: &dyn Host) -> Result<&Holdings> {
        let known = self.read.take().filter(|(known, _)| Rc::ptr_eq(known, files));
        let read = match known {
            Some(read) => read,
            None => (files.clone(), Holdings::read(files, host)?),
        };
        Ok(&self.read.insert(read).1)
    }

    fn last(&self, volume: bool) -> Result<&(Files, Outcome)> {
        self.last[usize::from(volume)]
            .as_ref()
            .ok_or_else(|| Error::invalid("No inversion has finished yet. Press Run."))
    }

    pub fn handle(&mut self, request: DepthRequest, files: Files, host: &dyn Host) -> Result<Reply> {
        let shown = |view| Ok(Reply::Depth(Box::new(view)));
        match request {
            DepthRequest::Read => Ok(Reply::Holdings { files: self.holdings(&files, host)?.files.clone() }),
            DepthRequest::Explore { model, settings, drag, seismograms, observed } => {
                let holdings = self.holdings(&files, host)?;
                let observed = observed.map(|source| source.curves(holdings)).unwrap_or_default();
                shown(Exploration::new(model.into(), settings, observed)?.dragged(drag).view(seismograms))
            }
            DepthRequest::DownloadModes { model, settings } => {
                let exploration = Exploration::new(model, settings, Vec::new())?;
                zipped("modes.zip", exploration.files()).into_download().map(Reply::Download)
            }
            DepthRequest::Run { sounding, look } => {
                let slot = usize::from(sounding.source.is_maps());
                let outcome = Outcome::run(*sounding, self.holdings(&files, host)?, host)?;
                shown(self.last[slot].insert((files, outcome)).1.view(&look)?)
            }
            DepthRequest::Show { volume, look } => shown(self.last(volume)?.1.view(&look)?),
            DepthRequest::Download { volume, look, name } => {
                let (files, outcome) = self.last(volume)?;
                let view = outcome.view(&look)?.view;
                let mut outputs = outcome.files(&view);
                if name.as_ref().is_none_or(|name| name == "recipe.json") {
                    let used = files.iter().filter(|file| outcome.inputs.iter().any(|name| name == file.name()));
                    let files = used.map(|file| FileRecord::of(file, host)).collect::<Result<_>>()?;
                    let sounding = Sounding { files, section: look.section, ..outcome.sounding.clone() };
                    outputs.push(Recipe::new(Job::Depth(sounding)).into_output());
                }
                let output: Option<Output> = match name {
                    Some(name) => outputs.into_iter().find(|output| output.name == name),
                    None => Some(zipped("depth.zip", outputs)),
                };
                output
                    .ok_or_else(|| Error::invalid("This result has no such file."))?
                    .into_download()
                    .map(Reply::Download)
            }
        }
    }
}
