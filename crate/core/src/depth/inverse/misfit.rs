//! The cost of a model: its weighted squared residuals, and their slopes.

use super::parametrisation::{GRADED_LAYERS, Parametrisation};
use crate::depth::{DepthSettings, LayeredModel, Waveguide};
use crate::survey::{CurvePoint, VelocityKind, Wave};
use crate::vectors::dot;

/// No velocity is trusted to better than this fraction, so that one cannot outweigh all the others.
const LEAST_ERROR: f64 = 0.001;
/// A measured mode that a model lacks counts as this much further off than the cut-off is.
const MISSING_MODE_ERROR: f64 = 0.1;
const DERIVATIVE_STEP: f64 = 2e-5;

/// Velocities, each with the weight of its residual.
#[derive(Clone)]
pub struct Data {
    pub points: Vec<CurvePoint>,
    pub weights: Vec<f64>,
}

impl Data {
    /// Love and Rayleigh waves share the mean square as in Tomar et al. (2017), eq. 5.
    pub fn new(mut points: Vec<CurvePoint>, settings: &DepthSettings) -> Self {
        let loves = points.iter().filter(|point| point.branch.wave == Wave::Love).count() as f64 / points.len() as f64;
        let asked = settings.love_weight.or(settings.radial_anisotropy.then_some(0.4));
        let love_weight = asked.filter(|_| loves > 0.0 && loves < 1.0).unwrap_or(loves);
        let weigh = |point: &mut CurvePoint| {
            let sigma =
                point.sigma.filter(|&sigma| sigma > 0.0).unwrap_or(point.velocity * settings.data_error / 100.0);
            let sigma = *point.sigma.insert(sigma.max(LEAST_ERROR * point.velocity));
            let share =
                if point.branch.wave == Wave::Love { love_weight / loves } else { (1.0 - love_weight) / (1.0 - loves) };
            share.sqrt() / sigma
        };
        let weights = points.iter_mut().map(weigh).collect();
        Self { points, weights }
    }

    /// With every uncertainty `factor` times larger.
    pub fn loosened(mut self, factor: f64) -> Self {
        self.weights.iter_mut().for_each(|weight| *weight /= factor);
        self
    }

    pub fn count(&self) -> usize {
        self.points.len()
    }
}

/// How a model fits, by the solver that takes no guess.
#[derive(Clone, Debug)]
pub struct Fit {
    /// For each point (m/s); `None` where the model lacks the mode.
    pub predicted: Vec<Option<f64>>,
    pub chi_squared: f64,
    /// The unweighted root mean square of the relative residuals, in per cent.
    pub rms: f64,
}

fn missing_residual(cut_off: f64, point: &CurvePoint) -> f64 {
    -(cut_off - point.velocity).abs() - MISSING_MODE_ERROR * point.velocity
}

impl Fit {
    pub(in crate::depth) fn of(model: &LayeredModel, data: &Data) -> Self {
        let guides = [Wave::Rayleigh, Wave::Love].map(|wave| Waveguide::new(model, wave));
        let mut fit = Self { predicted: Vec::with_capacity(data.count()), chi_squared: 0.0, rms: 0.0 };
        for (point, weight) in data.points.iter().zip(&data.weights) {
            let guide = &guides[point.branch.wave as usize];
            let predicted = guide.velocity(point.period, point.branch.mode, point.branch.kind);
            let residual =
                predicted.map_or(missing_residual(guide.cut_off(), point), |velocity| velocity - point.velocity);
            fit.predicted.push(predicted);
            fit.chi_squared += (residual * weight).powi(2);
            fit.rms += (residual / point.velocity).powi(2);
        }
        Self { rms: 100.0 * (fit.rms / data.count() as f64).sqrt(), ..fit }
    }

    /// The root mean square of the residuals over their uncertainties.
    pub fn misfit(&self) -> f64 {
        (self.chi_squared / self.predicted.len() as f64).sqrt()
    }

    /// How much larger than stated the errors must be to explain the residuals; never less than 1.
    pub(in crate::depth) fn noise_scale(&self, parameters: usize) -> f64 {
        (self.chi_squared / self.predicted.len().saturating_sub(parameters).max(1) as f64).max(1.0).sqrt()
    }
}

/// The cost near a position is its value + 2 gradient · step + step · hessian · step.
#[derive(Clone)]
pub struct Quadratic {
    pub gradient: Vec<f64>,
    /// Row by row.
    pub hessian: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Prediction {
    phase: f64,
    /// Phase or group, as measured. Both meet the cut-off where the mode ends.
    velocity: f64,
    exists: bool,
}

/// Evaluates models of one parametrisation without allocating. Give each thread its own.
pub struct Misfit<'a> {
    pub shape: &'a Parametrisation,
    data: &'a Data,
    model: LayeredModel,
    guides: [Waveguide; 2],
    /// Of the last model that [`Misfit::cost`] saw. The residuals of the prior follow those of the data.
    predictions: Vec<Prediction>,
    residuals: Vec<f64>,
    jacobian: Vec<f64>,
}

impl<'a> Misfit<'a> {
    pub fn new(shape: &'a Parametrisation, data: &'a Data) -> Self {
        let (model, predictions, residuals, jacobian) = Default::default();
        let guides = [Wave::Rayleigh, Wave::Love].map(Waveguide::empty);
        Self { shape, data, model, guides, predictions, residuals, jacobian }
    }

    fn load(&mut self, position: &[f64]) {
        self.shape.build(position, GRADED_LAYERS, &mut self.model.layers);
        self.guides.iter_mut().for_each(|guide| guide.load(&self.model));
    }

    fn predict(&self, &CurvePoint { branch, period, .. }: &CurvePoint, guess: f64, spread: f64) -> Prediction {
        let guide = &self.guides[branch.wave as usize];
        let root = guide.phase_velocity_near(period, branch.mode, guess, spread);
        let phase = root.unwrap_or(guide.cut_off());
        let is_group = root.is_some() && branch.kind == VelocityKind::Group;
        Prediction {
            phase,
            velocity: if is_group { guide.group_velocity(period, phase) } else { phase },
            exists: root.is_some(),
        }
    }

    /// χ² plus the prior's share.
    pub fn cost(&mut self, position: &[f64]) -> f64 {
        self.load(position);
        self.predictions.clear();
        self.residuals.clear();
        for (point, weight) in self.data.points.iter().zip(&self.data.weights) {
            let predicted = self.predict(point, point.velocity, 0.03);
            let residual = if predicted.exists {
                predicted.velocity - point.velocity
            } else {
                missing_residual(predicted.phase, point)
            };
            self.residuals.push(residual * weight);
            self.predictions.push(predicted);
        }
        self.residuals.extend(self.shape.roughness(position));
        let cost: f64 = self.residuals.iter().map(|residual| residual * residual).sum();
        if cost.is_nan() { f64::INFINITY } else { cost }
    }

    /// The velocities (m/s) of the last model that [`Misfit::cost`] saw; NaN for a mode that it lacks.
    pub fn velocities(&self) -> impl Iterator<Item = f64> {
        self.predictions.iter().map(|predicted| if predicted.exists { predicted.velocity } else { f64::NAN })
    }

    /// Gauss and Newton's approximation at `position`, which must be the last that [`Misfit::cost`] saw.
    pub fn quadratic(&mut self, position: &[f64]) -> Quadratic {
        let (mut moved, mut jacobian) = (position.to_vec(), std::mem::take(&mut self.jacobian));
        jacobian.clear();
        for (index, parameter) in self.shape.free.iter().enumerate() {
            moved[index] += DERIVATIVE_STEP;
            self.load(&moved);
            for ((point, weight), before) in self.data.points.iter().zip(&self.data.weights).zip(&self.predictions) {
                let is_affected = parameter.role.affects(point.branch.wave);
                let after = if is_affected { self.predict(point, before.phase, 1.5e-4) } else { *before };
                jacobian.push((after.velocity - before.velocity) * weight / DERIVATIVE_STEP);
            }
            let priors = self.shape.roughness(&moved).zip(&self.residuals[self.data.count()..]);
            jacobian.extend(priors.map(|(after, before)| (after - before) / DERIVATIVE_STEP));
            moved[index] = position[index];
        }
        let columns = || jacobian.chunks_exact(self.residuals.len());
        let quadratic = Quadratic {
            gradient: columns().map(|column| dot(column, &self.residuals)).collect(),
            hessian: columns().flat_map(|row| columns().map(|column| dot(row, column))).collect(),
        };
        self.jacobian = jacobian;
        quadratic
    }
}
