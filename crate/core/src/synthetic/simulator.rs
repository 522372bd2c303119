//! The picks that a model would give, one virtual source at a time.

use super::bending::BentRays;
use super::rays::{Front, Rays};
use super::waves::{Scattering, Waves};
use super::{Arrival, Model, within};
use crate::random::Random;
use crate::survey::{Bounds, Grid, Pick, Point, Stations, Status};
use crate::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::f64::consts::{FRAC_PI_4, TAU};
use std::sync::{Mutex, PoisonError};

/// Allows for a caller who measures the reach in another way, as along the sphere.
const REACH_ALLOWANCE: f64 = 1.01;
/// The most points that the waves of one experiment may transform: one to two minutes' work for one core.
const MAX_WORK: f64 = 2e9;
/// A displayed field's cells per wavelength, the limits on its cells across, and its greatest radius in wavelengths.
const DISPLAY_CELLS_PER_WAVELENGTH: f64 = 16.0;
const MIN_DISPLAY_CELLS: f64 = 120.0;
const MAX_DISPLAY_CELLS: f64 = 400.0;
const MAX_DISPLAY_WAVELENGTHS: f64 = 40.0;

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

/// The wave of one source, to draw. At time t its displacement is `real` cos(w t) + `imaginary` sin(w t).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SourceField {
    pub grid: Grid,
    /// Seconds: the first arrival of rays, or the phase time of waves.
    pub time: Vec<f32>,
    /// In the unit of the picks' amplitudes, so falling as 1 / sqrt(distance).
    pub real: Vec<f32>,
    pub imaginary: Vec<f32>,
}

/// One model under one array at one period. Any number of threads may share it.
pub struct Simulator {
    stations: Stations,
    period: f64,
    /// In the background (m).
    wavelength: f64,
    /// On the map (m).
    reach: f64,
    settings: SimulationSettings,
    seed: u64,
    solver: Solver,
}

enum Solver {
    Rays(Rays, Pool<Front>),
    Anisotropic(BentRays),
    Waves(Box<Waves>, Pool<Scattering>),
}

/// Working memory that no thread is using at present.
#[derive(Default)]
struct Pool<T>(Mutex<Vec<T>>);

impl<T: Default> Pool<T> {
    fn lend<U>(&self, work: impl FnOnce(&mut T) -> U) -> U {
        let idle = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut memory = idle().pop().unwrap_or_default();
        let result = work(&mut memory);
        idle().push(memory);
        result
    }
}

impl Simulator {
    /// `reach` is the longest distance (m) between a source and a receiver that will be asked for. It may be infinite,
    /// but a short one makes waves much quicker on a large array.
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
        let (bounds, frame) = (stations.bounds(), *stations.frame());
        let scale = stations.positions().iter().map(|&site| frame.scale(site)).fold(1.0, f64::max);
        let reach = reach * scale * REACH_ALLOWANCE;
        let solver = match (settings.physics, BentRays::through(model, bounds, &frame)?) {
            (Physics::Rays, Some(rays)) => Solver::Anisotropic(rays),
            (Physics::Waves, Some(_)) => {
                return Err(Error::invalid("Only rays can cross an anisotropic model. Set `physics` to rays."));
            }
            (Physics::Rays, None) => Solver::Rays(Rays::new(model, bounds, frame)?, Pool::default()),
            (Physics::Waves, None) => {
                Solver::Waves(Waves::new(model, bounds, frame, period, reach)?.into(), Pool::default())
            }
        };
        let [_, background, _] = model.velocities();
        let (stations, settings) = (stations.clone(), settings.clone());
        Ok(Self { stations, period, wavelength: background * period, reach, settings, seed, solver })
    }

    /// Refuses an experiment whose waves would take minutes, judging by one source in the middle of the array.
    pub fn check_effort(&self, sources: usize) -> Result<()> {
        let Solver::Waves(waves, pool) = &self.solver else { return Ok(()) };
        let work = pool.lend(|memory| waves.solve(self.stations.bounds().centre(), memory).map(|wave| wave.work))?;
        let affordable = (MAX_WORK / work as f64) as usize;
        if sources <= affordable {
            return Ok(());
        }
        Err(Error::invalid(format!(
            "Waves of {} s from {sources} sources would take minutes in this model. Use at most {affordable} sources, \
             lengthen the period, lower the contrast, or use rays.",
            self.period
        )))
    }

    /// One pick for each receiver, in their order. It does not depend on which other receivers are listed.
    ///
    /// Amplitudes are 1 / sqrt(distance) in a constant medium. A receiver so near the source that it has no positive
    /// time is [`Status::TooNear`], and one beyond the reach of waves [`Status::TooFar`]; all others are kept.
    pub fn picks(&self, source: u32, receivers: &[u32]) -> Result<Vec<Pick>> {
        let from = self.stations.position(source);
        let sites = receivers.iter().map(|&receiver| self.stations.position(receiver));
        match &self.solver {
            Solver::Rays(rays, pool) => {
                let slowness = pool.lend(|front| rays.mean_slowness(from, &sites.collect::<Vec<_>>(), front));
                let pick = |(&receiver, slowness)| {
                    self.noisy_pick(source, receiver, ray_arrival(self.stations.distance(source, receiver), slowness))
                };
                Ok(receivers.iter().zip(slowness).map(pick).collect())
            }
            Solver::Anisotropic(rays) => {
                let pick = |(&receiver, site)| self.noisy_pick(source, receiver, self.bent_arrival(rays, from, site));
                Ok(receivers.iter().zip(sites).map(pick).collect())
            }
            Solver::Waves(waves, pool) => pool.lend(|memory| {
                let wave = waves.solve(from, memory)?;
                let pick = |(&receiver, site): (&u32, Point)| {
                    if site.distance(from) > self.reach {
                        return rejected(source, receiver, Status::TooFar);
                    }
                    self.noisy_pick(source, receiver, wave.arrival(site))
                };
                Ok(receivers.iter().zip(sites).map(pick).collect())
            }),
        }
    }

    /// The noise-free wave of `source` over the part of the array within its reach, fine enough to animate.
    pub fn field(&self, source: u32) -> Result<SourceField> {
        let from = self.stations.position(source);
        let grid = self.display_grid(from);
        // The source itself is singular, so its cell shows the wave at the cell's edge.
        let aside = |point: Point| {
            if point.distance(from) < grid.step / 2.0 { from + Point::new(grid.step / 2.0, 0.0) } else { point }
        };
        let points: Vec<Point> = grid.centres().map(aside).collect();
        let arrivals: Vec<Arrival> = match &self.solver {
            Solver::Rays(rays, pool) => {
                let slowness = pool.lend(|front| rays.mean_slowness(from, &points, front));
                let distances = points.iter().map(|&point| self.stations.frame().range(from, point).0);
                distances.zip(slowness).map(|(distance, slowness)| ray_arrival(distance, slowness)).collect()
            }
            Solver::Anisotropic(rays) => points.iter().map(|&point| self.bent_arrival(rays, from, point)).collect(),
            Solver::Waves(waves, pool) => pool.lend(|memory| {
                waves.solve(from, memory).map(|wave| points.iter().map(|&point| wave.arrival(point)).collect())
            })?,
        };
        let parts = arrivals.iter().map(|arrival| {
            let (sin, cos) = libm::sincos(TAU * arrival.time / self.period + FRAC_PI_4);
            ((arrival.amplitude * cos) as f32, (arrival.amplitude * sin) as f32)
        });
        let (real, imaginary) = parts.unzip();
        Ok(SourceField { grid, time: arrivals.iter().map(|arrival| arrival.time as f32).collect(), real, imaginary })
    }

    /// Its centres stay within the array's bounds and the source's reach, where both solvers are valid.
    fn display_grid(&self, source: Point) -> Grid {
        let near = Bounds::around(&[source]).padded(self.reach.min(MAX_DISPLAY_WAVELENGTHS * self.wavelength));
        let array = self.stations.bounds();
        let origin = Point::new(near.min.x.max(array.min.x), near.min.y.max(array.min.y));
        let size = Point::new(near.max.x.min(array.max.x), near.max.y.min(array.max.y)) - origin;
        let extent = size.x.max(size.y).max(1e-3);
        let cells = (DISPLAY_CELLS_PER_WAVELENGTH * extent / self.wavelength)
            .clamp(MIN_DISPLAY_CELLS, MAX_DISPLAY_CELLS)
            .ceil();
        let [columns, rows] = [size.x, size.y].map(|side| (side / extent * cells) as usize + 1);
        Grid { origin, step: extent / cells, columns, rows }
    }

    fn bent_arrival(&self, rays: &BentRays, from: Point, to: Point) -> Arrival {
        Arrival { time: rays.time(from, to), amplitude: self.stations.frame().range(from, to).0.sqrt().recip() }
    }

    fn noisy_pick(&self, source: u32, receiver: u32, arrival: Arrival) -> Pick {
        let Arrival { mut time, mut amplitude } = arrival;
        let SimulationSettings { time_noise, amplitude_noise, .. } = self.settings;
        if time_noise > 0.0 || amplitude_noise > 0.0 {
            let pair = u64::from(source.min(receiver)) << 32 | u64::from(source.max(receiver));
            let mut random = Random::new(self.seed, pair);
            time += time_noise * random.normal();
            // Log-normal, so that amplitudes stay positive.
            amplitude *= libm::exp(amplitude_noise / 100.0 * random.normal());
        }
        if time > 0.0 && amplitude.is_finite() {
            Pick {
                source,
                receiver,
                time: time as f32,
                amplitude: amplitude as f32,
                snr: f32::NAN,
                status: Status::Kept,
            }
        } else {
            rejected(source, receiver, Status::TooNear)
        }
    }
}

fn ray_arrival(distance: f64, mean_slowness: f64) -> Arrival {
    Arrival { time: distance * mean_slowness, amplitude: distance.sqrt().recip() }
}

fn rejected(source: u32, receiver: u32, status: Status) -> Pick {
    Pick { source, receiver, time: f32::NAN, amplitude: f32::NAN, snr: f32::NAN, status }
}
