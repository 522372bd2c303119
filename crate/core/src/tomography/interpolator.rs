//! Chooses the splines that carry each source's times and amplitudes onto the grid.

use super::cone::{Cone, mean_stretch};
use super::gather::Gather;
use super::local_surface::{LocalSurfaces, Smoother, amplitude_residual};
use super::noise::Trials;
use super::paper_surface::{MAX_RECEIVERS, PaperSurfaces};
use super::selection::Selection;
use super::wavefront::{Surfaces, WaveCell};
use super::{Anisotropy, Method, Problem, Wave, paper};
use crate::interpolate::Kernel;
use crate::job::{Error, Monitor, Result};
use crate::settings::{Choices, Preset};
use crate::survey::Point;
use std::f64::consts::TAU;

pub(super) enum Interpolator {
    Local(LocalSurfaces),
    Paper(PaperSurfaces),
}

impl Interpolator {
    pub fn new(problem: &Problem, selection: &Selection, choices: &mut Choices, monitor: &dyn Monitor) -> Result<Self> {
        match problem.preset {
            Preset::Auto => local(problem, selection, choices, monitor).map(Self::Local),
            Preset::Mordret2013 => whole(problem, selection, choices).map(Self::Paper),
        }
    }

    pub fn wavefront(&self, wave: &Wave, gather: &Gather, surfaces: Option<&mut Surfaces>) -> Vec<WaveCell> {
        match self {
            Self::Local(splines) => splines.wavefront(wave, gather, surfaces),
            Self::Paper(splines) => splines.wavefront(wave, gather, surfaces).unwrap_or_default(),
        }
    }
}

fn tension_length(Problem { site, settings, .. }: &Problem, choices: &mut Choices) -> f64 {
    choices.choose("tension_length", settings.tension_length, site.grid.step, "the grid step, as in GMT")
}

fn on_average(error: f64, unit: &str) -> String {
    if error.is_finite() { format!(", to {error:.1}{unit} on average") } else { String::new() }
}

fn local(
    problem: &Problem,
    selection: &Selection,
    choices: &mut Choices,
    monitor: &dyn Monitor,
) -> Result<LocalSurfaces> {
    let Problem { stations, site, settings, .. } = *problem;
    let gathers = selection.source_gathers();
    let origins = selection.sources.iter().map(|&source| stations.position(source));
    let sources: Vec<(Point, &Gather)> = origins.zip(gathers.iter().copied()).collect();
    let stretch =
        if settings.anisotropy == Anisotropy::None { Point::default() } else { mean_stretch(stations, &sources) };
    let tension = choices.choose("tension", settings.tension, 0.0, "none is needed once the cone is subtracted");
    let times = || {
        Trials::new(stations, site, &sources, &|source @ (_, gather)| {
            let cone = Cone::fitted(stations, source, stretch);
            gather.kept().map(|arrival| cone.residual(stations, arrival)).collect()
        })
    };
    let kernel = match (settings.tension, settings.spline_order) {
        (Some(_), _) => Some(Kernel::in_tension(tension, tension_length(problem, choices))),
        (None, Some(3)) => Some(Kernel::ThirdOrder),
        (None, Some(_)) => Some(Kernel::ThinPlate),
        (None, None) => None,
    };
    let (mut time, error) = match (kernel, settings.smoothing) {
        (Some(kernel), Some(wavelength)) => (Smoother { kernel, wavelength }, f64::NAN),
        (Some(kernel), None) => times().smoother(kernel),
        (None, _) => times().best_smoother(),
    };
    if settings.tension.is_none() {
        let order = if matches!(time.kernel, Kernel::ThirdOrder) { 3.0 } else { 2.0 };
        let reason = "3 only on an even array where it bridges gaps clearly better";
        choices.choose("spline_order", settings.spline_order.map(f64::from), order, reason);
    }
    let spline = match time.kernel {
        Kernel::ThinPlate => "a thin-plate spline",
        Kernel::ThirdOrder => "a third-order spline",
        Kernel::Tension(_) => "the spline in tension",
    };
    let reason = format!("with it, {spline} best predicts left-out times{}", on_average(error * 1e3, " ms"));
    time.wavelength = choices.choose("smoothing", settings.smoothing, time.wavelength, reason);
    let amplitude = (settings.method == Method::Helmholtz).then(|| {
        let residuals = |(_, gather): (Point, &Gather)| gather.kept().map(amplitude_residual).collect();
        let (best, error) = match settings.amplitude_smoothing {
            Some(wavelength) => (Smoother { kernel: Kernel::ThirdOrder, wavelength }, f64::NAN),
            None => Trials::new(stations, site, &sources, &residuals).smoother(Kernel::ThirdOrder),
        };
        let reason = format!("best predicts left-out amplitudes{}", on_average(error * 100.0, "%"));
        Smoother {
            wavelength: choices.choose("amplitude_smoothing", settings.amplitude_smoothing, best.wavelength, reason),
            ..best
        }
    });
    let max_gap =
        choices.choose("max_gap", settings.max_gap, site.bridged_gap(), "bridges one missing station or cable");

    let mut arrivals = vec![0u32; stations.len()];
    gathers.iter().flat_map(|gather| gather.kept()).for_each(|arrival| arrivals[arrival.receiver() as usize] += 1);
    let mut receivers: Vec<u32> =
        (0..stations.len() as u32).filter(|&station| arrivals[station as usize] > 0).collect();
    receivers.sort_by(|&a, &b| {
        let (first, second) = (stations.position(a), stations.position(b));
        arrivals[b as usize]
            .cmp(&arrivals[a as usize])
            .then(first.x.total_cmp(&second.x))
            .then(first.y.total_cmp(&second.y))
    });
    LocalSurfaces::new(stations, site, &receivers, (max_gap, stretch), (time, amplitude), monitor)
}

fn whole(problem: &Problem, selection: &Selection, choices: &mut Choices) -> Result<PaperSurfaces> {
    let Problem { site, settings, picks, .. } = *problem;
    let largest = selection.source_gathers().iter().map(|gather| gather.0.len()).max().unwrap_or(0);
    if largest > MAX_RECEIVERS {
        return Err(Error::invalid(format!(
            "At {} s a source has {largest} receivers, and the preset mordret2013 takes at most {MAX_RECEIVERS}. \
             Use the preset auto, or lower `max_distance`.",
            picks.period
        )));
    }
    let tension =
        (choices.choose("tension", settings.tension, paper::TENSION, paper::REASON), tension_length(problem, choices));
    let time = choices.choose("smoothing", settings.smoothing, 0.0, paper::REASON);
    let amplitude = (settings.method == Method::Helmholtz).then(|| {
        let damping = (1.0 / paper::AMPLITUDE_FIT_WEIGHT - 1.0) * site.grid.step.powi(2);
        let wavelength = TAU * (damping / site.density()).sqrt().sqrt();
        choices.choose(
            "amplitude_smoothing",
            settings.amplitude_smoothing,
            wavelength,
            "the paper's 0.5, with lengths in grid steps",
        )
    });
    let distances = selection.distances.clone();
    let max_gap =
        choices.choose("max_gap", settings.max_gap, 2.0 * distances.end(), "no limit, as in Mordret et al. (2013)");
    Ok(PaperSurfaces::new(site, tension, (time, amplitude), distances, max_gap))
}
