//! Continuous records: what they hold, what the noise is like, and their correlations.

mod beams;
mod definition;
mod files;
mod observatory;
mod spectra;
mod stacks;
mod timeline;

pub use definition::{Campaign, SensorSettings};
pub use files::{correlation_files, example_files, substack_folder, substack_table};
pub use observatory::Observatory;

use crate::download::{download, download_in_parts};
use crate::export::archive;
use crate::maps::{FileRecord, Review};
use crate::session::Files;
use crate::{Host, Job, Output, Recipe, Reply, View};
use phasefront_core::Result;
use phasefront_core::survey::Stations;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Each request brings the whole campaign, and what the session already holds for it is not made again.
#[derive(Deserialize, JsonSchema)]
pub struct NoiseRequest {
    campaign: Box<Campaign>,
    step: NoiseStep,
    focus: NoiseFocus,
}

#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum NoiseStep {
    Records,
    Spectra,
    Beam,
    Correlations,
    /// A zip of the stack or the sub-stack in focus, as Maps reads it.
    DownloadStack,
    /// A zip with a folder for each sub-stack.
    DownloadSubstacks,
    DownloadExample,
    DownloadRecipe,
}

/// What to show of a result. What is absent, or not in the result, is chosen.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct NoiseFocus {
    station: Option<String>,
    component: Option<String>,
    /// One of the times of the beam, or one of the sub-stacks.
    part: Option<usize>,
}

impl NoiseFocus {
    fn station_among(&self, stations: &Stations) -> Option<u32> {
        stations.index_of(self.station.as_deref()?)
    }
}

/// Figures and numbers, with what else there is to choose from.
#[derive(Default, Serialize, JsonSchema)]
pub struct NoiseView {
    pub view: View,
    pub review: Option<Review>,
    stations: Vec<String>,
    /// The one that is shown.
    station: Option<String>,
    components: Vec<String>,
    parts: Vec<String>,
}

impl From<NoiseView> for Reply {
    fn from(view: NoiseView) -> Self {
        Self::Noise(Box::new(view))
    }
}

/// Three significant digits, or a whole number.
fn rounded(value: f64) -> String {
    let decimals = (2.0 - value.abs().log10().floor()).clamp(0.0, 9.0) as usize;
    let text = format!("{value:.decimals$}");
    if decimals > 0 { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
}

/// The name and the seconds of a unit that suits this many seconds.
fn time_unit(seconds: f64) -> (&'static str, f64) {
    let units = [("days", 86_400.0), ("h", 3600.0), ("min", 60.0)];
    units.into_iter().find(|(_, length)| seconds >= 3.0 * length).unwrap_or(("s", 1.0))
}

fn duration(seconds: f64) -> String {
    let (unit, length) = time_unit(seconds);
    format!("{} {unit}", rounded(seconds / length))
}

impl Observatory {
    pub(crate) fn handle(&mut self, request: NoiseRequest, inputs: Files, host: &dyn Host) -> Result<Reply> {
        let NoiseRequest { campaign, step, focus } = request;
        self.use_inputs(inputs.clone());
        let (name, outputs, bytes): (String, Box<dyn Iterator<Item = Output>>, f64) = match step {
            NoiseStep::Records => return Ok(self.timeline(&campaign, host)?.into()),
            NoiseStep::Spectra => return Ok(self.spectra(&campaign, &focus, host)?.into()),
            NoiseStep::Beam => return Ok(self.beams(&campaign, &focus, host)?.into()),
            NoiseStep::Correlations => return Ok(self.stacks(&campaign, &focus, host)?.into()),
            NoiseStep::DownloadStack => {
                let (stations, correlations) = self.correlate(&campaign, host)?;
                let part = focus.part.filter(|&part| part < correlations.substack_count());
                let name = part.map_or("correlations".into(), substack_folder);
                (name, Box::new(correlation_files(stations, correlations, part)), files::bytes(correlations))
            }
            NoiseStep::DownloadSubstacks => {
                let (stations, correlations) = self.correlate(&campaign, host)?;
                let bytes = files::bytes(correlations) * correlations.substack_count() as f64;
                ("substacks".into(), Box::new(files::substack_files(stations, correlations)), bytes)
            }
            NoiseStep::DownloadExample => {
                let settings = campaign.example.unwrap_or_default();
                let bytes = 3600.0 * settings.hours * f64::from(settings.recorders) * files::EXAMPLE_BYTES_PER_SECOND;
                ("noise-example".into(), Box::new(example_files(&settings)?), bytes)
            }
            NoiseStep::DownloadRecipe => {
                let used = if campaign.example.is_some() { &[] } else { &inputs[..] };
                let files = FileRecord::of_all(used, host)?;
                return download(vec![Recipe::new(Job::Noise(Campaign { files, ..*campaign })).into_output()]);
            }
        };
        download_in_parts(archive(&format!("{name}.zip"), outputs, true), bytes, host)
    }
}
