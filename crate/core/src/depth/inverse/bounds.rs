//! The parametrisation that the settings ask for, with bounds from the data.

use super::{Parameter, Parametrisation, Role};
use crate::depth::rock::{Rock, power_law};
use crate::depth::{DepthSettings, Profile, VpRelation};
use crate::settings::Choices;
use crate::statistics::median;
use crate::survey::{CurvePoint, Wave};
use crate::{Error, Result};

/// Waves typically faster than this (m/s) travel in rock, not in sediment.
const ROCK_VELOCITY: f64 = 1400.0;
const MOST_VELOCITIES: usize = 5000;

/// What the data span.
pub struct Reach {
    /// Metres per second.
    pub slowest: f64,
    pub fastest: f64,
    typical: f64,
    /// Metres.
    shortest_wave: f64,
    longest_wave: f64,
    count: usize,
}

impl Reach {
    pub fn of(points: &[CurvePoint], settings: &DepthSettings) -> Result<Self> {
        if !(3..=MOST_VELOCITIES).contains(&points.len()) {
            return Err(Error::invalid(format!(
                "An inversion needs from 3 to {MOST_VELOCITIES} velocities for a place, and there are {}. \
                 Give curves or maps at several periods.",
                points.len()
            )));
        }
        let is_sound =
            |point: &&CurvePoint| (10.0..=12_000.0).contains(&point.velocity) && (1e-4..=1e4).contains(&point.period);
        if let Some(CurvePoint { velocity, period, .. }) = points.iter().find(|point| !is_sound(point)) {
            return Err(Error::invalid(format!("{velocity} m/s at {period} s is no surface wave. Check the units.")));
        }
        let has = |wave| points.iter().any(|point| point.branch.wave == wave);
        if settings.radial_anisotropy && !(has(Wave::Love) && has(Wave::Rayleigh)) {
            return Err(Error::invalid(
                "Radial anisotropy shows only between Love and Rayleigh waves, and the data lack one of them. \
                 Add it, or turn off `radial_anisotropy`.",
            ));
        }
        let range = |of: fn(&CurvePoint) -> f64| {
            points.iter().map(of).fold((f64::INFINITY, 0.0), |(low, high), value| (value.min(low), value.max(high)))
        };
        let (slowest, fastest) = range(|point| point.velocity);
        let (shortest_wave, longest_wave) = range(|point| point.velocity * point.period);
        let typical = median(&mut points.iter().map(|point| point.velocity).collect::<Vec<_>>());
        Ok(Self { slowest, fastest, typical, shortest_wave, longest_wave, count: points.len() })
    }
}

fn rock_for(reach: &Reach, settings: &DepthSettings, choices: &mut Choices) -> Rock {
    let automatic = match () {
        () if settings.vp_vs.is_some() => VpRelation::Ratio,
        () if reach.typical > ROCK_VELOCITY => VpRelation::Brocher,
        () if settings.water_depth > 0.0 => VpRelation::Castagna,
        () => VpRelation::Ratio,
    };
    match settings.vp_relation.unwrap_or(automatic) {
        VpRelation::Castagna => Rock::Mudrock,
        VpRelation::Brocher => Rock::Crust,
        VpRelation::Ratio => {
            Rock::Ratio(choices.choose("vp_vs", settings.vp_vs, 2.0, "usual in soil above the water table"))
        }
    }
}

fn profile_for(reach: &Reach, settings: &DepthSettings) -> Result<Profile> {
    let needs_power_law = settings.deep_layer || settings.channel || settings.base_depth.is_some();
    let is_marine_sediment = settings.water_depth > 0.0 && reach.typical <= ROCK_VELOCITY && settings.layers.is_none();
    match settings.profile {
        Some(Profile::Layers) if settings.deep_layer || settings.channel => Err(Error::invalid(
            "`deep_layer` and `channel` add to a power law. Choose that `profile`, or turn them off and use more `layers`.",
        )),
        Some(profile) => Ok(profile),
        None => Ok(if needs_power_law || is_marine_sediment { Profile::PowerLaw } else { Profile::Layers }),
    }
}

/// The exponent at which the power law has grown by `ratio` at `depth`.
fn exponent_reaching(ratio: f64, depth: f64, water_depth: f64) -> f64 {
    let halve = |[low, high]: [f64; 2], _| {
        let middle = 0.5 * (low + high);
        if power_law(depth, water_depth, middle) < ratio { [middle, high] } else { [low, middle] }
    };
    (0..12).fold([0.0, 4.0], halve)[1]
}

impl Parametrisation {
    pub(in crate::depth) fn new(reach: &Reach, settings: &DepthSettings, choices: &mut Choices) -> Result<Self> {
        let (rock, water_depth) = (rock_for(reach, settings, choices), settings.water_depth);
        let headroom = if reach.typical > ROCK_VELOCITY { 1.4 } else { 2.5 };
        let slow =
            choices.choose("min_vs", settings.min_vs, (0.4 * reach.slowest).round(), "0.4 of the slowest velocity");
        let reason = format!("{headroom} times the fastest velocity");
        let fast = choices.choose("max_vs", settings.max_vs, (headroom * reach.fastest).round().min(9000.0), reason);
        if fast <= slow {
            return Err(Error::invalid(format!(
                "`max_vs` is {fast} m/s and `min_vs` {slow} m/s. Make the first larger."
            )));
        }
        let depths = [
            ("base_depth", settings.base_depth),
            ("anisotropy_depth", settings.anisotropy_depth),
            ("channel_depth", settings.channel_depth),
        ];
        if let Some((name, _)) =
            depths.iter().find(|(_, depth)| depth.is_some_and(|depth| depth <= water_depth + 0.005))
        {
            return Err(Error::invalid(format!(
                "`{name}` lies in the {water_depth} m of water. Give it from sea level, below the sea floor."
            )));
        }
        let (mut free, mut fixed) = (Vec::new(), Vec::new());
        let mut add = |role, given: Option<f64>, [low, high]: [f64; 2]| match given {
            Some(value) => fixed.push((role, value)),
            None => free.push(Parameter { role, low, high }),
        };
        // A surface wave is most sensitive at about a third of its length.
        let sensed = reach.longest_wave / 3.0;
        let below_floor = |fractions: [f64; 2]| fractions.map(|fraction| water_depth + fraction * sensed);
        if profile_for(reach, settings)? == Profile::PowerLaw {
            let lowest_top = if water_depth > 0.0 || settings.min_vs.is_some() { slow } else { 0.5 * slow };
            add(Role::TopVelocity, None, [lowest_top, fast]);
            add(Role::Exponent, None, [0.0, exponent_reaching(fast / slow, water_depth + sensed, water_depth)]);
            add(Role::BaseDepth, settings.base_depth, below_floor([0.4, 2.5]));
        } else {
            let automatic = (reach.count / 4).clamp(2, 5) as f64;
            let count = choices.choose(
                "layers",
                settings.layers.map(f64::from),
                automatic,
                "one for every 4 velocities, from 2 to 5",
            );
            for layer in 0..count as u32 {
                let thickest = 0.6 * reach.longest_wave * f64::from(layer + 1) / count;
                add(Role::Velocity(layer), None, [slow, fast]);
                add(Role::Thickness(layer), None, [(reach.shortest_wave / 8.0).min(thickest / 8.0), thickest]);
            }
        }
        if settings.deep_layer {
            add(Role::DeepVelocity, None, [slow, fast]);
            add(Role::DeepThickness, None, [0.2 * sensed, 2.5 * sensed]);
        }
        add(Role::HalfSpace, None, [slow, fast]);
        if settings.radial_anisotropy {
            let either_way = [-settings.max_anisotropy, settings.max_anisotropy];
            add(Role::ShallowAnisotropy, None, either_way);
            add(Role::DeepAnisotropy, None, either_way);
            add(Role::AnisotropyDepth, settings.anisotropy_depth, below_floor([0.1, 0.8]));
        }
        if settings.channel {
            add(Role::ChannelVelocity, None, [-0.6 * reach.typical, 0.6 * reach.typical]);
            add(Role::ChannelDepth, settings.channel_depth, below_floor([0.1, 1.0]));
            add(Role::ChannelWidth, settings.channel_width, [0.08 * sensed, 0.4 * sensed]);
        }
        Ok(Self { free, fixed, water_depth, rock })
    }

    /// Records the lengths at `position` beside the settings that would fix them.
    pub(in crate::depth) fn record_lengths(&self, position: &[f64], reason: &str, choices: &mut Choices) {
        for (parameter, &position) in self.free.iter().zip(position) {
            if let Some(setting) = parameter.role.setting() {
                choices.choose(setting, None, parameter.value(position), reason);
            }
        }
    }

    pub(in crate::depth) fn bound_warnings(&self, position: &[f64]) -> impl Iterator<Item = String> {
        self.on_bounds(position).map(|(parameter, is_upper)| {
            let ((name, unit), remedy) = (parameter.role.title(), parameter.role.remedy(is_upper));
            let (side, bound) = if is_upper { ("upper", parameter.high) } else { ("lower", parameter.low) };
            let bound = format!("{bound:.0$} {unit}", if bound.abs() < 10.0 { 2 } else { 0 });
            format!("{name} sits on its {side} bound of {}, so the bound decides it. {remedy}.", bound.trim_end())
        })
    }
}
