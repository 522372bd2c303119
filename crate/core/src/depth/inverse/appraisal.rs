//! What the data support: extra parameters, and depth.

use super::misfit::{Data, Fit};
use crate::depth::{Layer, LayeredModel};

/// The change of velocity that the data must notice below a depth, for them to say anything about it.
const NOTICEABLE_CHANGE: f64 = 1.1;

/// Whether more parameters fit better than chance would have them (Tomar et al. 2017, eq. 9).
#[derive(Clone, Debug)]
pub struct FTest {
    /// What the simpler model lacks.
    pub feature: String,
    pub extra_parameters: usize,
    /// The simpler model's misfit, in per cent.
    pub simpler_rms: f64,
    /// Both NaN if the data are too few for a test.
    pub statistic: f64,
    pub p_value: f64,
}

impl FTest {
    /// Each fit comes with its number of free parameters.
    pub fn new(feature: String, (simpler, fewer): (&Fit, usize), (fuller, more): (&Fit, usize)) -> Self {
        let (extra, left) = ((more - fewer) as f64, fuller.predicted.len() as f64 - more as f64);
        let gain = (simpler.chi_squared - fuller.chi_squared).max(0.0);
        let statistic = if left > 0.0 { gain / extra / (fuller.chi_squared.max(1e-12) / left) } else { f64::NAN };
        let p_value = if statistic.is_finite() {
            puruspe::betai(left / 2.0, extra / 2.0, left / (left + extra * statistic))
        } else {
            f64::NAN
        };
        Self { feature, extra_parameters: more - fewer, simpler_rms: simpler.rms, statistic, p_value }
    }
}

fn stiffened_below(model: &LayeredModel, depth: f64) -> LayeredModel {
    let mut layers = Vec::new();
    for ([top, bottom], &layer) in model.spans() {
        let cut = if depth > bottom - 1e-4 * layer.thickness { bottom } else { depth.max(top) };
        let [vp, vsv, vsh] = [layer.vp, layer.vsv, layer.vsh].map(|velocity| velocity * NOTICEABLE_CHANGE);
        layers.extend((cut > top + 1e-4 * layer.thickness).then_some(Layer { thickness: cut - top, ..layer }));
        layers.extend((cut < bottom).then_some(Layer { thickness: bottom - cut, vp, vsv, vsh, ..layer }));
    }
    LayeredModel { layers, spherical: false }
}

/// The depth (m) below which making everything 10% faster moves the curves by a χ² of less than 1.
pub fn depth_of_investigation(model: &LayeredModel, data: &Data) -> f64 {
    let own = Fit::of(model, data).predicted;
    let is_noticed = |depth: &f64| {
        let changed = Fit::of(&stiffened_below(model, *depth), data).predicted;
        let moves = own.iter().zip(changed).zip(&data.weights);
        moves.filter_map(|((own, changed), weight)| Some(((changed? - (*own)?) * weight).powi(2))).sum::<f64>() > 1.0
    };
    let longest = data.points.iter().map(|point| point.velocity * point.period).fold(0.0, f64::max);
    let floor = model.water_depth();
    let upwards = (0..32).map(|step| floor + 3.0 * longest * 0.85f64.powi(step));
    let Some(noticed) = upwards.clone().find(is_noticed) else { return floor };
    let halve = |[above, below]: [f64; 2], _| {
        let middle = 0.5 * (above + below);
        if is_noticed(&middle) { [middle, below] } else { [above, middle] }
    };
    (0..5).fold([noticed, floor + (noticed - floor) / 0.85], halve)[0]
}
