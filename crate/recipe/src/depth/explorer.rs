//! The forward problem: a model that the user drags or types, and its curves.

use super::DepthView;
use super::charts::{DepthAxis, period_range, periods_between, three_figures};
use super::profile::model_files;
use crate::{Output, View, figure_files};
use phasefront_core::depth::{Layer, LayeredModel, Waveguide, valhall_model};
use phasefront_core::statistics::round_number;
use phasefront_core::survey::{Branch, CurvePoint, VelocityKind, Wave};
use phasefront_core::{Error, Result};
use phasefront_formats::{write_curves_csv, write_surf96};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::f64::consts::SQRT_2;

const MOST_PERIODS: usize = 20_000;
const HIGHEST_MODE: u32 = 999;
/// A press this close to an interface, as a share of the chart's height, takes hold of it.
const GRIP: f64 = 0.02;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ForwardSettings {
    /// Rayleigh waves become Scholte waves under water.
    #[schemars(title = "Wave")]
    pub wave: Wave,
    /// 0 is the fundamental, and 1 the first overtone.
    #[schemars(title = "Modes")]
    pub modes: Vec<u32>,
    /// The periods to solve at; figures run from the shortest to the longest.
    #[schemars(title = "Periods", extend("unit" = "s"))]
    pub periods: Vec<f64>,
    /// The period of the eigenfunctions and the depth sensitivity.
    #[schemars(title = "Eigenfunction period", range(min = 1e-4, max = 1e4), extend("unit" = "s"))]
    pub eigenfunction_period: Option<f64>,
    /// How far the receiver of the seismograms lies from the source.
    #[schemars(title = "Receiver distance", range(min = 0.01, max = 2e7), extend("unit" = "m"))]
    pub receiver_distance: Option<f64>,
}

impl Default for ForwardSettings {
    fn default() -> Self {
        Self {
            wave: Wave::Rayleigh,
            modes: vec![0],
            periods: Vec::new(),
            eigenfunction_period: None,
            receiver_distance: None,
        }
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum StartingModel {
    /// Soft sediment under 70 m of water.
    Valhall,
    /// The same water on a stiff sea floor, after Tomar et al. (2018), figure A1.
    NoSediment,
    Own(LayeredModel),
}

impl From<StartingModel> for LayeredModel {
    fn from(start: StartingModel) -> Self {
        match start {
            StartingModel::Valhall => valhall_model(),
            StartingModel::NoSediment => {
                let rock = |thickness, vp, vs, density| Layer { thickness, vp, vsv: vs, vsh: vs, density };
                let layers =
                    vec![Layer::water(70.0), rock(1500.0, 2600.0, 1400.0, 2200.0), rock(0.0, 4200.0, 2400.0, 2500.0)];
                Self { layers, spherical: false }
            }
            StartingModel::Own(model) => model,
        }
    }
}

/// Where on the profile a press began, and where it is now, in the chart's own units.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
pub struct Drag {
    from: [f64; 2],
    to: [f64; 2],
}

pub struct Exploration {
    pub(super) model: LayeredModel,
    /// With its modes and periods ascending, each once.
    pub(super) settings: ForwardSettings,
    pub(super) observed: Vec<CurvePoint>,
    /// The charts' ranges, which come from the model before a drag and so hold still during it.
    pub(super) band: [f64; 2],
    pub(super) depths: DepthAxis,
    pub(super) fastest: f64,
}

impl Exploration {
    pub fn new(model: LayeredModel, mut settings: ForwardSettings, observed: Vec<CurvePoint>) -> Result<Self> {
        model.check()?;
        if settings.periods.len() > MOST_PERIODS || settings.periods.iter().any(|period| !(1e-5..=1e5).contains(period))
        {
            return Err(Error::invalid(format!("Give up to {MOST_PERIODS} `periods`, each from 0.00001 to 100000 s.")));
        }
        if settings.modes.is_empty() || settings.modes.iter().any(|&mode| mode > HIGHEST_MODE) {
            return Err(Error::invalid(format!("Give one or more `modes` from 0 to {HIGHEST_MODE}.")));
        }
        crate::settings::check(&ForwardSettings { periods: Vec::new(), ..settings.clone() })?;
        settings.periods.sort_by(f64::total_cmp);
        settings.periods.dedup();
        settings.modes.sort();
        settings.modes.dedup();
        let solids = || model.layers.iter().filter(|layer| !layer.is_water());
        let crossing: f64 = solids().rev().skip(1).map(|layer| layer.thickness / layer.vsv).sum();
        let band = match settings.periods[..] {
            [] if observed.len() > 1 => period_range(observed.iter().map(|point| point.period)),
            [] if crossing > 0.0 => [0.25, 3.0].map(|factor| round_number(factor * crossing)),
            [] => [0.5, 2.0],
            _ => period_range(settings.periods.iter().copied()),
        };
        let band = if band[1] > 1.01 * band[0] { band } else { [band[0] / 2.0, band[0] * 2.0] };
        let fastest = solids().map(|layer| layer.vsv.max(layer.vsh)).fold(0.0, f64::max);
        let height = (model.half_space_depth() - model.water_depth()).max(0.2 * fastest * band[1]);
        let depths = DepthAxis::down_to(three_figures(model.water_depth() + 1.6 * height));
        Ok(Self { model, settings, observed, band, depths, fastest })
    }

    /// Moves the interface that was pressed, or else the shear velocity of the layer at that depth.
    pub(super) fn dragged(mut self, drag: Option<Drag>) -> Self {
        let Some(Drag { from, to }) = drag.filter(|drag| drag.to.iter().all(|value| value.is_finite())) else {
            return self;
        };
        let (pressed, reach) = (from[1] * self.depths.unit, GRIP * self.depths.bottom);
        let spans: Vec<[f64; 2]> = self.model.spans().map(|(span, _)| span).collect();
        let (layers, last) = (&mut self.model.layers, spans.len() - 1);
        let gap = |index: &usize| (spans[*index][1] - pressed).abs();
        let is_vertical =
            (to[1] - from[1]).abs() * self.depths.unit / self.depths.bottom > (to[0] - from[0]).abs() / self.fastest;
        let nearest = (0..last).min_by(|a, b| gap(a).total_cmp(&gap(b)));
        if let Some(index) = nearest.filter(|index| gap(index) < reach && is_vertical) {
            let ([top, _], [_, base]) = (spans[index], spans[index + 1]);
            let least = 0.02 * (base - top).min(self.depths.bottom);
            layers[index].thickness = three_figures((to[1] * self.depths.unit - top).clamp(least, base - top - least));
            if index + 1 < last {
                layers[index + 1].thickness = three_figures(base - top - layers[index].thickness);
            }
        } else if let Some((_, layer)) =
            spans.iter().zip(layers).find(|([_, bottom], layer)| pressed < *bottom && !layer.is_water())
        {
            let vs = three_figures(to[0].clamp((0.03 * self.fastest).max(2.0), 10_000.0));
            let ratio = vs / layer.shear_velocity(self.settings.wave);
            (layer.vsv, layer.vsh) = (three_figures(layer.vsv * ratio), three_figures(layer.vsh * ratio));
            layer.vp = layer.vp.max((SQRT_2 * layer.vsv).ceil());
        }
        self
    }

    /// For each mode, its phase and group velocities at those of `periods` where it exists.
    pub(super) fn curves_at(&self, periods: impl Iterator<Item = f64>) -> Vec<Vec<(CurvePoint, f64)>> {
        let ForwardSettings { wave, ref modes, .. } = self.settings;
        let (guide, mut curves) = (Waveguide::new(&self.model, wave), vec![Vec::new(); modes.len()]);
        for period in periods {
            let roots = guide.phase_velocities(period, modes[0]..modes[modes.len() - 1] + 1);
            for (&mode, curve) in modes.iter().zip(&mut curves) {
                let Some(&velocity) = roots.get((mode - modes[0]) as usize) else { break };
                let point = CurvePoint { branch: Branch::phase(wave, mode), period, velocity, sigma: None };
                curve.push((point, guide.group_velocity(period, velocity)));
            }
        }
        curves
    }

    /// The curves at the periods of the settings, as CSV or else as surf96, and how many periods have each mode.
    pub fn table(&self, as_surf96: bool) -> (Output<'static>, Vec<(u32, usize)>) {
        let curves = self.curves_at(self.settings.periods.iter().copied());
        let counts = self.settings.modes.iter().zip(&curves).map(|(&mode, curve)| (mode, curve.len())).collect();
        (curve_file(curves.concat(), as_surf96), counts)
    }

    pub fn period_count(&self) -> usize {
        self.settings.periods.len()
    }

    /// The model, and the curves as they are drawn.
    pub(super) fn files(&self) -> Vec<Output<'_>> {
        let curves = self.curves_at(periods_between(self.band).map(three_figures)).concat();
        model_files(&self.model).chain([false, true].map(|as_surf96| curve_file(curves.clone(), as_surf96))).collect()
    }

    pub(super) fn view(&self, seismograms: bool) -> DepthView {
        let mut view = View { panels: vec![self.profile_panel()], ..View::default() };
        if seismograms {
            self.add_seismograms(&mut view)
        } else {
            self.add_modes(&mut view)
        }
        DepthView { view, model: Some(self.model.clone()), ..DepthView::default() }
    }

    /// Gives `write` every figure as SVG.
    pub fn write_figures(&self, write: &mut dyn FnMut(Output) -> Result<()>) -> Result<()> {
        [false, true]
            .into_iter()
            .try_for_each(|seismograms| figure_files(&self.view(seismograms).view).try_for_each(&mut *write))
    }
}

fn curve_file(rows: Vec<(CurvePoint, f64)>, as_surf96: bool) -> Output<'static> {
    let (mut points, groups): (Vec<CurvePoint>, Vec<f64>) = rows.into_iter().unzip();
    if !as_surf96 {
        return Output::new("curves.csv", move |out| write_curves_csv(out, &points, &[("group_m_s", &groups)]));
    }
    // A negative group velocity cannot be read back as a measurement.
    for (index, velocity) in groups.into_iter().enumerate().filter(|&(_, velocity)| velocity > 0.0) {
        let branch = Branch { kind: VelocityKind::Group, ..points[index].branch };
        points.push(CurvePoint { branch, velocity, ..points[index] });
    }
    Output::new("curves.dsp", move |out| write_surf96(out, &points))
}
