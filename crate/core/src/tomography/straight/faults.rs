//! Stations whose rays fit no smooth model. In a small array one of them has more rays than the worst few per cent.

use super::Ray;
use crate::statistics::median;
use crate::survey::{Fault, StationFault};
use crate::tomography::{Problem, Screening, StationResidual};

/// A station is flagged if its typical misfit is this many times that of most stations.
const TIMES_USUAL: f64 = 4.0;
/// A misfit below this many cycles is never a fault, however clean the other times are.
const LEAST_FAULT: f64 = 0.15;
const MIN_RAYS: usize = 5;

/// `delays` are each ray's measured less predicted time (s).
pub fn screen(problem: &Problem, rays: &[Ray], delays: impl Iterator<Item = f64>) -> Screening {
    let mut by_station = vec![Vec::new(); problem.stations.len()];
    for (ray, delay) in rays.iter().zip(delays) {
        ray.stations.iter().for_each(|&station| by_station[station as usize].push(delay));
    }
    let judge = |(station, mut delays): (u32, Vec<f64>)| {
        let middle = median(&mut delays);
        // A clock error makes a pair late or early by the direction that it is listed in, so the sign tells nothing.
        delays.iter_mut().for_each(|delay| *delay = delay.abs());
        StationResidual { station, median: middle, typical: median(&mut delays), sources: delays.len() as u32 }
    };
    let mut residuals: Vec<_> =
        (0..).zip(by_station).filter(|(_, delays)| delays.len() >= MIN_RAYS).map(judge).collect();
    let usual = median(&mut residuals.iter().map(|residual| residual.typical).collect::<Vec<_>>());
    let limit = (TIMES_USUAL * usual).max(LEAST_FAULT * problem.picks.period);
    let faulty = residuals.iter().filter(|residual| residual.typical > limit);
    let faults = faulty.map(|residual| StationFault { station: residual.station, fault: Fault::Erratic }).collect();
    residuals.sort_by(|a, b| b.typical.total_cmp(&a.typical));
    Screening { faults, residuals }
}
