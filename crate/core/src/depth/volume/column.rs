//! One cell's velocities with depth, and how they follow its parameters.

use super::shear_model::Column;
use crate::depth::inverse::algebra::form;
use crate::depth::rock::bell;
use crate::depth::{Fit, Layer, Parametrisation, Role};
use crate::vectors::add_scaled;

const STEP: f64 = 1e-5;
/// About a tenth of the depths. A moving interface changes the velocity at a depth all at once, or not at all.
const INTERFACE_STEP: f64 = 0.045;
/// The standard deviations at which the interfaces are tried.
const SHIFTS: [f64; 6] = [-2.5, -1.5, -0.5, 0.5, 1.5, 2.5];

/// For each free parameter, the derivative of `quantity` at each depth.
pub fn velocity_slopes(
    shape: &Parametrisation,
    position: &[f64],
    depths: &[f64],
    quantity: fn(&Layer) -> f64,
) -> Vec<Vec<f64>> {
    let here = shape.smooth_model(position);
    let slopes = |index: usize| {
        let moved = |step: f64| {
            let mut moved = position.to_vec();
            moved[index] += step;
            shape.smooth_model(&moved)
        };
        let (from, to, step) = match shape.free[index].role {
            Role::Stretch => (&moved(-INTERFACE_STEP), moved(INTERFACE_STEP), 2.0 * INTERFACE_STEP),
            _ => (&here, moved(STEP), STEP),
        };
        to.at(depths).zip(from.at(depths)).map(|(to, from)| (quantity(to) - quantity(from)) / step).collect()
    };
    (0..position.len()).map(slopes).collect()
}

/// The variance of Vs at each depth that comes with the interfaces' own, and which is far from linear in it.
/// It is taken out of `covariance`.
fn interface_variances(shape: &Parametrisation, position: &[f64], covariance: &mut [f64], depths: &[f64]) -> Vec<f64> {
    let (size, mut variances) = (position.len(), vec![0.0; depths.len()]);
    let Some(index) = shape.index_of(Role::Stretch).filter(|index| covariance[index * (size + 1)] > 0.0) else {
        return variances;
    };
    // How every parameter moves as the interfaces move by one standard deviation.
    let deviation = covariance[index * (size + 1)].sqrt();
    let along: Vec<f64> = covariance[index * size..][..size].iter().map(|entry| entry / deviation).collect();
    covariance.chunks_exact_mut(size).zip(&along).for_each(|(row, part)| add_scaled(row, -part, &along));
    let (best, total) = (shape.smooth_model(position), SHIFTS.map(bell).iter().sum::<f64>());
    for shift in SHIFTS {
        let mut moved = position.to_vec();
        add_scaled(&mut moved, shift, &along);
        let model = shape.smooth_model(&moved);
        for (variance, (there, here)) in variances.iter_mut().zip(model.at(depths).zip(best.at(depths))) {
            *variance += bell(shift) / total * (there.vs() - here.vs()).powi(2);
        }
    }
    variances
}

pub fn column(shape: &Parametrisation, position: &[f64], covariance: &[f64], fit: Fit, depths: &[f64]) -> Column {
    let mut covariance = covariance.to_vec();
    let of_interfaces = interface_variances(shape, position, &mut covariance, depths);
    let (slopes, mut at_depth) = (velocity_slopes(shape, position, depths, Layer::vs), position.to_vec());
    let sigma = |level: usize| {
        at_depth.iter_mut().zip(&slopes).for_each(|(value, slopes)| *value = slopes[level]);
        (form(&covariance, &at_depth) + of_interfaces[level]).sqrt() as f32
    };
    Column { model: shape.smooth_model(position), fit, sigma: (0..depths.len()).map(sigma).collect() }
}
