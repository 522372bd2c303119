//! The picks that a model would give, one virtual source at a time.

use super::rays::{Front, Rays};
use super::{Model, within};
use crate::random::Random;
use crate::survey::{Pick, Point, Stations, Status};
use crate::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::{Mutex, PoisonError};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Physics {
    /// First-arrival times of rays, as in the limit of short periods. Amplitudes fall with distance alone.
    #[default]
    #[schemars(title = "Rays")]
    Rays,
    /// Phase and amplitude of the full wavefield, with its focusing, scattering and healing.
    #[schemars(title = "Waves")]
    Waves,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct SimulationSettings {
    /// How the times and amplitudes are computed; only waves carry an amplitude term.
    #[schemars(title = "Physics")]
    pub physics: Physics,
    /// Standard deviation of the random error added to each time.
    #[schemars(title = "Time noise", range(min = 0.0, max = 100.0), extend("unit" = "s"))]
    pub time_noise: f64,
    /// Standard deviation of the random error in each amplitude.
    #[schemars(title = "Amplitude noise", range(min = 0.0, max = 100.0), extend("unit" = "%"))]
    pub amplitude_noise: f64,
}

/// One model under one array at one period. Any number of threads may share it.
pub struct Simulator {
    stations: Stations,
    settings: SimulationSettings,
    seed: u64,
    rays: Rays,
    /// Working memory that no thread is using at present.
    idle: Mutex<Vec<Front>>,
}

impl Simulator {
    /// `reach` is the longest distance (m) between a source and a receiver that will be asked for; it may be infinite.
    pub fn new(
        stations: &Stations,
        model: &Model,
        period: f64,
        reach: f64,
        settings: &SimulationSettings,
        seed: u64,
    ) -> Result<Self> {
        within("period", period, 1e-4, 1e4, "s")?;
        within("longest distance", reach, 0.0, f64::INFINITY, "m")?;
        within("time noise", settings.time_noise, 0.0, 100.0, "s")?;
        within("amplitude noise", settings.amplitude_noise, 0.0, 100.0, "%")?;
        if settings.physics == Physics::Waves {
            return Err(Error::invalid("This version cannot simulate waves. Use rays."));
        }
        let rays = Rays::new(model, stations.bounds(), *stations.frame())?;
        Ok(Self { stations: stations.clone(), settings: settings.clone(), seed, rays, idle: Mutex::default() })
    }

    /// One pick for each receiver, in their order. It does not depend on which other receivers are listed.
    ///
    /// Amplitudes are 1 / sqrt(distance) in a constant medium. A receiver on the source's site, or so near that
    /// noise leaves it no positive time, is [`Status::TooNear`]; all others are kept.
    pub fn picks(&self, source: u32, receivers: &[u32]) -> Result<Vec<Pick>> {
        let sites: Vec<Point> = receivers.iter().map(|&receiver| self.stations.position(receiver)).collect();
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let mut front = idle().pop().unwrap_or_default();
        let mean_slowness = self.rays.mean_slowness(self.stations.position(source), &sites, &mut front);
        idle().push(front);
        let pick = |(&receiver, slowness): (&u32, f64)| {
            let distance = self.stations.distance(source, receiver);
            self.noisy_pick(source, receiver, slowness * distance, distance.sqrt().recip())
        };
        Ok(receivers.iter().zip(mean_slowness).map(pick).collect())
    }

    fn noisy_pick(&self, source: u32, receiver: u32, mut time: f64, mut amplitude: f64) -> Pick {
        let SimulationSettings { time_noise, amplitude_noise, .. } = self.settings;
        if time_noise > 0.0 || amplitude_noise > 0.0 {
            let pair = u64::from(source.min(receiver)) << 32 | u64::from(source.max(receiver));
            let mut random = Random::new(self.seed, pair);
            time += time_noise * random.normal();
            // Log-normal, so that amplitudes stay positive.
            amplitude *= libm::exp(amplitude_noise / 100.0 * random.normal());
        }
        let (time, amplitude, status) = if time > 0.0 && amplitude.is_finite() {
            (time as f32, amplitude as f32, Status::Kept)
        } else {
            (f32::NAN, f32::NAN, Status::TooNear)
        };
        Pick { source, receiver, time, amplitude, snr: f32::NAN, status }
    }
}
