//! Everything that decides a depth inversion, and its result.

use super::profile::Profile;
use super::volume::Cube;
use super::{DepthView, Holding, Holdings};
use crate::maps::FileRecord;
use crate::{Output, View, result_files};
use phasefront_core::depth::{DepthSettings, LocalCurves, ValhallLike, valhall_curves};
use phasefront_core::job::Share;
use phasefront_core::survey::{Branch, CurvePoint, Frame, VelocityMap};
use phasefront_core::{Error, Monitor, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The synthetic example's size in cells from west to east, and its noise in per cent.
const EXAMPLE_COLUMNS: usize = 40;
const EXAMPLE_NOISE: f64 = 2.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(rename = "DepthSource")]
pub enum Source {
    /// The curves in the files.
    #[default]
    Curves,
    /// The maps in the files.
    Maps,
    /// The average curves at Valhall, from de Ridder (2014).
    Valhall,
    /// Noisy maps of an invented Valhall-like field.
    Synthetic,
}

impl Source {
    pub(super) fn is_maps(self) -> bool {
        matches!(self, Self::Maps | Self::Synthetic)
    }

    pub(super) fn curves(self, holdings: &Holdings) -> Vec<CurvePoint> {
        match self {
            Self::Curves => holdings.curves.clone(),
            Self::Valhall => valhall_curves(),
            Self::Maps | Self::Synthetic => Vec::new(),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Sounding {
    pub source: Source,
    pub inversion: DepthSettings,
    /// Curves of the input that are not to be fitted.
    pub leave_out: Vec<Branch>,
    /// The x and y of the two ends of a volume's section (m); none for one across the middle.
    pub section: Vec<f64>,
    /// The input files; filled in when the recipe is saved.
    pub files: Vec<FileRecord>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(rename = "DepthField")]
pub enum Field {
    #[default]
    Vs,
    /// Vs less its mean at each depth.
    Anomaly,
    Vsv,
    Vsh,
    Anisotropy,
    Uncertainty,
    PseudoP,
}

/// Which part of a result shows.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(rename = "DepthLook")]
pub struct Look {
    /// The two parameters of a profile's trade-off, by index.
    pub pair: Option<[usize; 2]>,
    pub field: Field,
    /// A depth (m), or a time (s) for pseudo-P.
    pub level: Option<f64>,
    pub section: Vec<f64>,
    /// A place (m) whose cell is shown in detail.
    pub place: Option<[f64; 2]>,
}

enum Found {
    Profile(Box<Profile>),
    Volume(Box<Cube>),
}

pub struct Outcome {
    pub sounding: Sounding,
    /// The names of the files that it was made from.
    pub inputs: Vec<String>,
    branches: Vec<Branch>,
    found: Found,
}

impl Outcome {
    pub fn run(sounding: Sounding, holdings: &Holdings, monitor: &dyn Monitor) -> Result<Self> {
        let (settings, source) = (&sounding.inversion, sounding.source);
        crate::settings::check(settings)?;
        let is_used = |branch: Branch, period: f64| {
            !sounding.leave_out.contains(&branch) && settings.fit_up_to.is_none_or(|longest| period <= longest)
        };
        let (mut branches, found): (Vec<Branch>, _) = if source.is_maps() {
            let truth = (source == Source::Synthetic).then(|| ValhallLike::new(EXAMPLE_COLUMNS));
            let simulate =
                |truth: &ValhallLike| truth.maps(EXAMPLE_NOISE, settings.seed, &Share::new(monitor, 0.0, 0.02));
            let simulated = truth.as_ref().map(simulate).transpose()?;
            let mut maps: Vec<(&Frame, &VelocityMap)> = match &simulated {
                Some(maps) => maps.iter().map(|map| (&Frame::Local, map)).collect(),
                None => holdings.maps.iter().flat_map(|file| file.maps.iter().map(|map| (&file.frame, map))).collect(),
            };
            let branches = maps.iter().map(|(_, map)| map.branch).collect();
            maps.retain(|(_, map)| is_used(map.branch, map.period));
            let cube = Cube::run(LocalCurves::new(maps)?, truth, settings, &Share::new(monitor, 0.02, 1.0))?;
            (branches, Found::Volume(Box::new(cube)))
        } else {
            if settings.lateral {
                return Err(Error::invalid(
                    "`lateral` ties the cells of maps together, and these are the curves of one place. Give maps, or turn it off.",
                ));
            }
            let mut points = source.curves(holdings);
            let branches = points.iter().map(|point| point.branch).collect();
            points.retain(|point| is_used(point.branch, point.period));
            (branches, Found::Profile(Box::new(Profile::run(points, settings, monitor)?)))
        };
        branches.sort();
        branches.dedup();
        let is_input = |file: &&Holding| {
            (source == Source::Curves && file.points > 0) || (source == Source::Maps && file.maps > 0)
        };
        let inputs = holdings.files.iter().filter(is_input).map(|file| file.name.clone()).collect();
        Ok(Self { sounding, inputs, branches, found })
    }

    pub fn view(&self, look: &Look) -> Result<DepthView> {
        let view = match &self.found {
            Found::Profile(profile) => profile.view(look),
            Found::Volume(cube) => cube.view(look)?,
        };
        let branches = self.branches.iter().map(|&branch| (branch, branch.to_string())).collect();
        Ok(DepthView { branches, files: self.tables().into_iter().map(|output| output.name).collect(), ..view })
    }

    fn tables(&self) -> Vec<Output<'_>> {
        match &self.found {
            Found::Profile(profile) => profile.files(),
            Found::Volume(cube) => cube.files(),
        }
    }

    /// The results, with the figures and numbers of `view`.
    pub fn files<'a>(&'a self, view: &'a View) -> Vec<Output<'a>> {
        self.tables().into_iter().chain(result_files(std::slice::from_ref(view))).collect()
    }
}
