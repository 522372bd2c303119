//! Everything that decides the maps of a survey.

use super::{Exclusions, Fieldwork};
use crate::settings::GeneralSettings;
use phasefront_core::dispersion::ModeSettings;
use phasefront_core::job::Share;
use phasefront_core::measure::MeasureSettings;
use phasefront_core::survey::VelocityKind;
use phasefront_core::tomography::{MapSettings, Method};
use phasefront_core::{Error, Monitor, Result};
use phasefront_formats::{ImportSettings, Input, sha256};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Survey {
    pub general: GeneralSettings,
    pub import: ImportSettings,
    pub measure: MeasureSettings,
    pub modes: ModeSettings,
    pub map: MapSettings,
    pub exclusions: Exclusions,
    /// The input files; filled in when the recipe is saved.
    pub files: Vec<FileRecord>,
}

impl Survey {
    /// Group times have no wavefronts, so they go along straight rays whatever method is set.
    pub(super) fn map_settings(&self) -> MapSettings {
        let is_group = self.import.velocity_type == VelocityKind::Group;
        MapSettings { method: if is_group { Method::Straight } else { self.map.method }, ..self.map.clone() }
    }

    /// A warning for each setting that straight rays pass over.
    pub fn unheeded(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.map_settings().method != Method::Straight {
            return warnings;
        }
        if self.map.method == Method::Helmholtz {
            warnings.push("Group velocity is mapped along straight rays, so `method` helmholtz has no effect.".into());
        }
        if self.map.sources.is_some() {
            warnings
                .push("Straight rays use every station, so `sources` has no effect. `max_pairs` thins them.".into());
        }
        warnings
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct FileRecord {
    /// The path from the recipe's folder.
    pub name: String,
    pub sha256: String,
    /// It was the command line's `--stations`. The page has no such file, and takes it like any other.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[schemars(skip)]
    pub is_station_table: bool,
}

impl Fieldwork {
    /// Every file that is read.
    pub(super) fn file_records(&self, monitor: &dyn Monitor) -> Result<Vec<FileRecord>> {
        let mut records = FileRecord::of_all(&self.inputs, monitor)?;
        if let Some(table) = &self.station_table {
            records.push(FileRecord { is_station_table: true, ..FileRecord::of(table, monitor)? });
        }
        Ok(records)
    }
}

impl FileRecord {
    pub fn of(input: &dyn Input, monitor: &dyn Monitor) -> Result<Self> {
        Ok(Self { name: input.name().into(), sha256: sha256(input, monitor)?, is_station_table: false })
    }

    pub(crate) fn of_all(inputs: &[Box<dyn Input>], monitor: &dyn Monitor) -> Result<Vec<Self>> {
        let record = |(index, input): (usize, &dyn Input)| Self::of(input, &Share::step(monitor, index, inputs.len()));
        inputs.iter().map(Box::as_ref).enumerate().map(record).collect()
    }

    /// Fails if `input` is not the file that was recorded.
    pub fn verify(&self, input: &dyn Input, monitor: &dyn Monitor) -> Result<()> {
        if sha256(input, monitor)?.eq_ignore_ascii_case(&self.sha256) {
            return Ok(());
        }
        Err(Error::invalid(format!(
            "{} is not the file that the recipe was made with: its SHA-256 checksum differs. \
             Use the original file, or save a new recipe.",
            input.name()
        )))
    }
}
