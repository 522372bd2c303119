//! From the curves of one place to its profile: a global search, a descent, and then a sample of the uncertainty.

pub(super) mod algebra;
mod appraisal;
mod bounds;
mod descent;
mod ensemble;
mod misfit;
mod neighbourhood;
mod parameter;
mod parametrisation;

pub use appraisal::FTest;
pub(super) use appraisal::depth_of_investigation;
pub(super) use bounds::Reach;
pub(super) use descent::descend;
pub use ensemble::Ensemble;
pub use misfit::Fit;
pub(super) use misfit::{Data, Misfit, Quadratic};
pub use parameter::{Parameter, Role};
pub use parametrisation::Parametrisation;

use super::{DepthSettings, LayeredModel, for_each_index};
use crate::job::Share;
use crate::settings::Choices;
use crate::survey::CurvePoint;
use crate::{Monitor, Result};
use neighbourhood::{best_of, explore, uniform_share};

/// A fit this many times worse than the stated errors is worth a warning, if it is also this many per cent off.
const POOR_FIT: [f64; 2] = [3.0, 3.0];

#[derive(Clone, Debug)]
pub struct Sample {
    /// From 0 to 1 between the bounds of each free parameter.
    pub position: Vec<f64>,
    pub cost: f64,
}

/// Every model tried, and the best that a descent reaches from the best of them, from other basins, and from `starts`.
pub(super) fn search(
    shape: &Parametrisation,
    data: &Data,
    (models, seed): (u32, u32),
    mut starts: Vec<Vec<f64>>,
    monitor: &dyn Monitor,
) -> Result<(Vec<Sample>, Sample)> {
    let tried = explore(shape, data, models as usize, seed.into(), &Share::new(monitor, 0.0, 0.7))?;
    let basins = best_of(&tried[..uniform_share(tried.len())], (tried.len() / 500).clamp(3, 12));
    starts.extend(best_of(&tried, 1).into_iter().chain(basins).map(|index| tried[index].position.clone()));
    let mut ends =
        for_each_index(&Share::new(monitor, 0.7, 1.0), "Refining the best models", starts.len(), 1, &|index| {
            vec![descend(&mut Misfit::new(shape, data), &starts[index], None, 1e-4)]
        })?
        .concat();
    let best = ends.swap_remove(best_of(&ends, 1)[0]);
    Ok((tried, best))
}

/// The fit of the best of `settings.models` models by the neighbourhood algorithm alone, as in the papers.
pub fn neighbourhood_search(
    shape: &Parametrisation,
    points: Vec<CurvePoint>,
    settings: &DepthSettings,
    monitor: &dyn Monitor,
) -> Result<Fit> {
    let data = Data::new(points, settings);
    let tried = explore(shape, &data, settings.models as usize, settings.seed.into(), monitor)?;
    Ok(Fit::of(&shape.model(&tried[best_of(&tried, 1)[0]].position), &data))
}

pub struct Inversion {
    pub shape: Parametrisation,
    /// Sorted, and each with the uncertainty that was used.
    pub points: Vec<CurvePoint>,
    /// The best model, as a position and as layers.
    pub best: Vec<f64>,
    pub model: LayeredModel,
    pub fit: Fit,
    /// What the neighbourhood algorithm tried.
    pub tried: Vec<Sample>,
    pub ensemble: Ensemble,
    /// The ensemble takes the errors to be this many times those stated.
    pub noise_scale: f64,
    /// Metres from the surface.
    pub depth_of_investigation: f64,
    pub tests: Vec<FTest>,
    pub choices: Choices,
    pub warnings: Vec<String>,
    loosened: Data,
}

impl Inversion {
    pub fn run(mut points: Vec<CurvePoint>, settings: &DepthSettings, monitor: &dyn Monitor) -> Result<Self> {
        // The order of rows and files must not decide the random search.
        points.sort_by(|a, b| {
            a.branch.cmp(&b.branch).then(a.period.total_cmp(&b.period)).then(a.velocity.total_cmp(&b.velocity))
        });
        let mut warnings = drop_repeats(&mut points);
        let mut choices = Choices::default();
        let shape = Parametrisation::new(&Reach::of(&points, settings)?, settings, &mut choices)?;
        let (data, effort) = (Data::new(points, settings), (settings.models, settings.seed));
        let (tried, mut best) = search(&shape, &data, effort, Vec::new(), &Share::new(monitor, 0.0, 0.35))?;

        let (rivals, testing) = (shape.simpler(), Share::new(monitor, 0.35, 0.55));
        let mut rival_fits = Vec::new();
        for (index, (_, rival)) in rivals.iter().enumerate() {
            let (start, effort) = (rival.position_of(&shape, &best.position), ((effort.0 / 5).max(200), effort.1));
            let (_, found) = search(rival, &data, effort, vec![start], &Share::step(&testing, index, rivals.len()))?;
            rival_fits.push(Fit::of(&rival.model(&found.position), &data));
            // The full model holds the simpler one, and so must never fit worse.
            let from_rival =
                descend(&mut Misfit::new(&shape, &data), &shape.position_of(rival, &found.position), None, 1e-4);
            if from_rival.cost < best.cost {
                best = from_rival;
            }
        }
        let (best, parameters) = (best.position, shape.free.len());
        let model = shape.model(&best);
        let fit = Fit::of(&model, &data);
        let test = |((feature, rival), rival_fit): ((String, Parametrisation), &Fit)| {
            FTest::new(feature, (rival_fit, rival.free.len()), (&fit, parameters))
        };
        let tests = rivals.into_iter().zip(&rival_fits).map(test).collect();

        let noise_scale = fit.noise_scale(parameters);
        let (points, loosened) = (data.points.clone(), data.loosened(noise_scale));
        let steps = 2 * settings.models as usize;
        let ensemble =
            Ensemble::draw(&shape, &loosened, &best, steps, effort.1.into(), &Share::new(monitor, 0.55, 1.0))?;
        shape.record_lengths(&best, "fitted to the curves", &mut choices);
        warnings.extend(fit_warnings(&fit).chain(shape.bound_warnings(&best)));
        warnings.extend(idle_settings(&shape, &best, settings));
        let depth_of_investigation = depth_of_investigation(&model, &loosened);
        Ok(Self {
            shape,
            points,
            best,
            model,
            fit,
            tried,
            ensemble,
            noise_scale,
            depth_of_investigation,
            tests,
            choices,
            warnings,
            loosened,
        })
    }

    /// The ensemble and the depth of investigation from the fundamental modes alone, with the same bounds and errors.
    /// `None` unless the data hold both kinds of mode.
    pub fn without_overtones(
        &self,
        settings: &DepthSettings,
        monitor: &dyn Monitor,
    ) -> Result<Option<(Ensemble, f64)>> {
        let all = self.loosened.points.iter().zip(&self.loosened.weights);
        let (points, weights) =
            all.filter(|(point, _)| point.branch.mode == 0).map(|(point, weight)| (*point, *weight)).unzip();
        let data = Data { points, weights };
        if data.count() == 0 || data.count() == self.points.len() {
            return Ok(None);
        }
        let best = descend(&mut Misfit::new(&self.shape, &data), &self.best, None, 1e-3).position;
        let ensemble =
            Ensemble::draw(&self.shape, &data, &best, 2 * settings.models as usize, settings.seed.into(), monitor)?;
        Ok(Some((ensemble, depth_of_investigation(&self.model, &data))))
    }
}

/// Keeps one of each run of equal velocities among sorted points, since a copy is no new measurement.
fn drop_repeats(points: &mut Vec<CurvePoint>) -> Vec<String> {
    // Wide enough for the rounding of a written file.
    let close = |a: f64, b: f64| (a - b).abs() <= 1e-4 * a;
    let same_period = |a: &CurvePoint, b: &CurvePoint| a.branch == b.branch && close(a.period, b.period);
    let given = points.len();
    points.dedup_by(|a, b| same_period(a, b) && close(a.velocity, b.velocity));
    let repeats = given - points.len();
    let rivals = points.windows(2).filter(|pair| same_period(&pair[0], &pair[1])).count();
    let mut warnings = Vec::new();
    if repeats > 0 {
        warnings.push(format!("{repeats} velocities repeat others, and are left out."));
    }
    if rivals > 0 {
        warnings.push(format!(
            "{rivals} velocities differ from another of the same mode and period. All are fitted as one place: \
             check that the files are not from several sites."
        ));
    }
    warnings
}

/// Warnings of settings, and of a fitted boundary, that have no effect on the model at `position`.
pub(super) fn idle_settings(shape: &Parametrisation, position: &[f64], settings: &DepthSettings) -> Vec<String> {
    let base = shape.value(Role::BaseDepth, position);
    let needs = [
        (settings.layers.is_some() && base.is_some(), "layers", "free layers as the `profile`"),
        (settings.base_depth.is_some() && base.is_none(), "base_depth", "a power law as the `profile`"),
        (settings.anisotropy_depth.is_some() && !settings.radial_anisotropy, "anisotropy_depth", "`radial_anisotropy`"),
        (settings.channel_depth.is_some() && !settings.channel, "channel_depth", "`channel`"),
        (settings.channel_width.is_some() && !settings.channel, "channel_width", "`channel`"),
    ];
    let mut warnings = Vec::new();
    for (is_idle, name, need) in needs {
        if is_idle {
            warnings.push(format!("`{name}` is ignored: it needs {need}."));
        }
    }
    for (role, name, feature) in [
        (Role::AnisotropyDepth, "anisotropy_depth", "deep anisotropy"),
        (Role::ChannelDepth, "channel_depth", "channel"),
    ] {
        if base.zip(shape.value(role, position)).is_some_and(|(base, depth)| depth >= base) {
            warnings.push(format!(
                "`{name}` lies below `base_depth`, so the values for the {feature} mean nothing. Set it above the base."
            ));
        }
    }
    warnings
}

pub(super) fn fit_warnings(fit: &Fit) -> impl Iterator<Item = String> + use<> {
    let missing = fit.predicted.iter().filter(|predicted| predicted.is_none()).count();
    let lacking = (missing > 0).then(|| {
        format!(
            "The best model lacks the mode of {missing} of the velocities. Check their mode numbers, or raise `max_vs`."
        )
    });
    let poor = (fit.misfit() > POOR_FIT[0] && fit.rms > POOR_FIT[1]).then(|| {
        format!(
            "The best model misses the curves by {:.1}%, which is {:.1} times their uncertainty. \
             Check `water_depth` and the mode numbers, or try another `profile`.",
            fit.rms,
            fit.misfit()
        )
    });
    lacking.into_iter().chain(poor)
}
