//! What the page asks of the engine, and what it gets back. The TypeScript types are generated from these.

use crate::closeup::Closeup;
use crate::depth::{DepthRequest, DepthView, Holding};
use crate::experiment::{Experiment, ExperimentRequest, StationEntry};
use crate::maps::{DispersionView, Inspection, MapsRequest, Review, Survey};
use crate::noise::{NoiseRequest, NoiseView};
use crate::time_lapse::TimeLapseRequest;
use crate::{Recipe, View};
use phasefront_core::{Monitor, Result};
use phasefront_formats::Input;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "camelCase")]
pub enum Request {
    Depth(DepthRequest),
    Experiment(ExperimentRequest),
    Maps(MapsRequest),
    Noise(NoiseRequest),
    /// Compares the files on the shelves `before` and `after`.
    TimeLapse(TimeLapseRequest),
    /// Replies with the workspace that the files on the shelf `arrivals` are for.
    Sort,
    /// Checks the text of a recipe file and replies with the recipe.
    ReadRecipe {
        text: String,
    },
    /// Checks a link to an experiment and replies with its recipe.
    ReadLink {
        link: String,
    },
    WriteLink {
        experiment: Box<Experiment>,
    },
}

#[derive(Serialize, JsonSchema)]
#[serde(tag = "type", rename_all = "camelCase")]
pub enum Reply {
    View(View),
    Closeup(Closeup),
    Depth(Box<DepthView>),
    /// What the Depth workspace's files hold.
    Holdings {
        files: Vec<Holding>,
    },
    Download(Download),
    Import(Box<Review>),
    Quality(Box<Inspection>),
    Noise(Box<NoiseView>),
    Dispersion(Box<DispersionView>),
    /// `is_new` if the picks are not those that the session held before.
    Measured {
        is_new: bool,
    },
    /// `view` if the project holds maps.
    Project {
        survey: Box<Survey>,
        view: Option<View>,
    },
    /// Nothing to say but, perhaps, some warnings.
    Done {
        warnings: Vec<String>,
    },
    /// In lower case; none if the files could be for any.
    Sorted {
        workspace: Option<String>,
    },
    Stations {
        stations: Vec<StationEntry>,
    },
    Recipe {
        recipe: Box<Recipe>,
    },
    /// What follows the `#` of an address; nothing if the experiment is too large for one.
    Link {
        link: Option<String>,
    },
}

#[derive(Serialize, JsonSchema)]
pub struct Download {
    pub name: String,
    pub media_type: String,
    #[serde(with = "serde_bytes")]
    #[schemars(with = "Vec<u8>", extend("tsType" = "Uint8Array<ArrayBuffer>"))]
    pub bytes: Vec<u8>,
}

/// A session, as the page's worker drives it.
pub trait Handler {
    fn handle(&mut self, request: Request, host: &dyn Host) -> Result<Reply>;

    /// Files with no shelf are added to those of Maps.
    fn take_files(&mut self, inputs: Vec<Box<dyn Input>>, shelf: Option<&str>);
}

/// Whoever runs a job: the page's worker or the command line.
pub trait Host: Monitor {
    /// Offers a partial result. The host calls `make` only when it wants one.
    fn preview(&self, make: &dyn Fn() -> Reply);

    /// Offers the next part of a large download, so that the engine need not hold it whole. Returns whether the host
    /// took it; what it does not take comes with the reply.
    fn deliver(&self, _part: &Reply) -> bool {
        false
    }
}

impl Host for phasefront_core::job::Unwatched {
    fn preview(&self, _make: &dyn Fn() -> Reply) {}
}

/// One JSON Schema whose definitions hold every request, reply and settings struct.
pub fn schema() -> serde_json::Value {
    #[derive(JsonSchema)]
    #[expect(dead_code, reason = "only its schema is used")]
    struct Protocol {
        request: Request,
        reply: Reply,
    }
    schemars::schema_for!(Protocol).to_value()
}
