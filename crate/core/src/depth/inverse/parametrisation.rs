//! How a few numbers become a layered model.

use super::{Parameter, Role};
use crate::depth::rock::{Rock, bell, power_law};
use crate::depth::{Layer, LayeredModel};

/// The power law is cut into this many layers, the thinnest on top.
pub const GRADED_LAYERS: u32 = 14;
/// For a volume, whose slices would otherwise show where the steps happen to fall.
const FINE_LAYERS: u32 = 64;
/// The prior's standard deviation for the logarithm of a rise, and of a fall, from one free layer to the next.
const USUAL_RISE: f64 = 1.0;
const USUAL_FALL: f64 = 0.25;
/// Likewise for the logarithm of [`Role::Stretch`], and its bound either way.
const USUAL_STRETCH: f64 = 0.5;
const MOST_STRETCH: f64 = 3.0;

/// What is neither free nor fixed is absent, so that taking a parameter away gives a simpler model.
#[derive(Clone, Debug, PartialEq)]
pub struct Parametrisation {
    pub free: Vec<Parameter>,
    pub(super) fixed: Vec<(Role, f64)>,
    pub(super) water_depth: f64,
    pub(super) rock: Rock,
}

impl Parametrisation {
    /// `position` has a number from 0 to 1 for each free parameter.
    pub fn value(&self, role: Role, position: &[f64]) -> Option<f64> {
        let free = self.free.iter().zip(position).find(|(parameter, _)| parameter.role == role);
        let fixed = || self.fixed.iter().find(|(known, _)| *known == role).map(|(_, value)| *value);
        free.map(|(parameter, &position)| parameter.value(position)).or_else(fixed)
    }

    pub(in crate::depth) fn has(&self, role: Role) -> bool {
        self.free.iter().any(|parameter| parameter.role == role) || self.fixed.iter().any(|(known, _)| *known == role)
    }

    /// Its place among the free parameters.
    pub(in crate::depth) fn index_of(&self, role: Role) -> Option<usize> {
        self.free.iter().position(|parameter| parameter.role == role)
    }

    fn free_layers(&self) -> u32 {
        (0..).find(|&layer| !self.has(Role::Velocity(layer))).unwrap_or_default()
    }

    pub fn model(&self, position: &[f64]) -> LayeredModel {
        let mut model = LayeredModel::default();
        self.build(position, GRADED_LAYERS, &mut model.layers);
        model
    }

    /// The same power law, in steps too small to see.
    pub(in crate::depth) fn smooth_model(&self, position: &[f64]) -> LayeredModel {
        let mut model = LayeredModel::default();
        self.build(position, FINE_LAYERS, &mut model.layers);
        model.layers.shrink_to_fit();
        model
    }

    pub(super) fn build(&self, position: &[f64], graded_layers: u32, layers: &mut Vec<Layer>) {
        let value = |role| self.value(role, position);
        let or_zero = |role| value(role).unwrap_or_default();
        layers.clear();
        layers.extend((self.water_depth > 0.0).then(|| Layer::water(self.water_depth)));
        let boundary = or_zero(Role::AnisotropyDepth);
        let zones = [Role::ShallowAnisotropy, Role::DeepAnisotropy].map(or_zero);
        let mut add = |top: f64, bottom: f64, vs: f64| {
            // A layer is split at the boundary, so that the model changes smoothly as the boundary moves.
            let cut = boundary.max(top).min(bottom);
            let parts = [cut - top, bottom - cut].into_iter().zip(zones);
            let parts = parts.filter(|(thickness, _)| *thickness > 1e-4 * (bottom - top));
            layers.extend(
                parts.map(|(thickness, anisotropy)| self.rock.layer(thickness, vs).with_anisotropy(anisotropy)),
            );
        };
        let mut top = self.water_depth;
        if let Some(top_velocity) = value(Role::TopVelocity) {
            let (exponent, height) = (or_zero(Role::Exponent), or_zero(Role::BaseDepth) - self.water_depth);
            let channel =
                value(Role::ChannelVelocity).map(|peak| (peak, [Role::ChannelDepth, Role::ChannelWidth].map(or_zero)));
            for layer in 1..=graded_layers {
                let fraction = f64::from(layer) / f64::from(graded_layers);
                let bottom = self.water_depth + height * fraction * fraction.sqrt();
                let middle = 0.5 * (top + bottom);
                let vs = top_velocity * power_law(middle, self.water_depth, exponent);
                let added = channel.map_or(0.0, |(peak, [depth, width])| peak * bell((middle - depth) / width));
                add(std::mem::replace(&mut top, bottom), bottom, (vs + added).max(0.3 * vs));
            }
        }
        let stretch = value(Role::Stretch).unwrap_or(1.0);
        for layer in 0..self.free_layers() {
            let bottom = top + stretch * or_zero(Role::Thickness(layer));
            add(std::mem::replace(&mut top, bottom), bottom, or_zero(Role::Velocity(layer)));
        }
        layers.extend(value(Role::DeepVelocity).map(|vs| self.rock.layer(or_zero(Role::DeepThickness), vs)));
        layers.push(self.rock.layer(0.0, or_zero(Role::HalfSpace)));
    }

    /// Residuals of a weak prior, which keeps free layers from zigzagging or stretching where the data do not mind.
    pub(super) fn roughness(&self, position: &[f64]) -> impl Iterator<Item = f64> {
        let rises = (0..self.free_layers()).map(move |layer| {
            let value = |role| self.value(role, position);
            let below = value(Role::Velocity(layer + 1)).or(value(Role::HalfSpace));
            let rise = libm::log(below.zip(value(Role::Velocity(layer))).map_or(1.0, |(below, above)| below / above));
            rise / if rise > 0.0 { USUAL_RISE } else { USUAL_FALL }
        });
        rises.chain(self.value(Role::Stretch, position).map(|stretch| libm::log(stretch) / USUAL_STRETCH))
    }

    pub(in crate::depth) fn without(&self, is_dropped: &dyn Fn(Role) -> bool) -> Self {
        let mut simpler = self.clone();
        simpler.free.retain(|parameter| !is_dropped(parameter.role));
        simpler.fixed.retain(|(role, _)| !is_dropped(*role));
        simpler
    }

    /// The models that this one holds as special cases, each with the name of what it lacks.
    pub(in crate::depth) fn simpler(&self) -> Vec<(String, Self)> {
        let mut all = Vec::new();
        let mut offer = |name: &str, is_dropped: &dyn Fn(Role) -> bool| {
            let simpler = self.without(is_dropped);
            all.extend((simpler.free.len() < self.free.len()).then(|| (name.into(), simpler)));
        };
        offer("Channel layer", &Role::is_channel);
        offer("Radial anisotropy", &Role::is_anisotropy);
        offer("Shallow anisotropy", &|role| role == Role::ShallowAnisotropy);
        offer("Deeper layer", &|role| matches!(role, Role::DeepVelocity | Role::DeepThickness));
        let count = self.free_layers();
        let is_last = |role| matches!(role, Role::Velocity(layer) | Role::Thickness(layer) if layer + 1 == count);
        offer(&format!("Layer {count}"), &is_last);
        if all.is_empty() {
            all.push(("Rise with depth".into(), self.without(&|role| role == Role::Exponent)));
        }
        all
    }

    /// Fixes the lengths that `other` has at `position`.
    pub(in crate::depth) fn with_lengths_of(&self, other: &Self, position: &[f64]) -> Self {
        let mut pinned = self.clone();
        pinned.free.retain(|&Parameter { role, .. }| {
            let length = other.value(role, position).filter(|_| role.is_length());
            pinned.fixed.extend(length.map(|length| (role, length)));
            length.is_none()
        });
        pinned
    }

    /// Lets the free layers, if there are any, thicken and thin together.
    pub(in crate::depth) fn stretchable(mut self) -> Self {
        let stretch = Parameter { role: Role::Stretch, low: MOST_STRETCH.recip(), high: MOST_STRETCH };
        self.free.extend((self.free_layers() > 0).then_some(stretch));
        self
    }

    pub(in crate::depth) fn with_fixed(&self, role: Role, value: f64) -> Self {
        let mut pinned = self.without(&|known| known == role);
        pinned.fixed.push((role, value));
        pinned
    }

    /// The position that comes closest to a model of another parametrisation.
    pub(in crate::depth) fn position_of(&self, other: &Self, position: &[f64]) -> Vec<f64> {
        let place = |parameter: &Parameter| {
            let neutral = || match parameter.role {
                Role::Velocity(_) | Role::DeepVelocity => other.value(Role::HalfSpace, position),
                Role::Stretch => Some(1.0),
                role => (!role.is_length()).then_some(0.0),
            };
            other.value(parameter.role, position).or_else(neutral).map_or(0.5, |value| parameter.position(value))
        };
        self.free.iter().map(place).collect()
    }

    /// The parameters that sit on a bound, each with whether it is the upper one.
    pub(in crate::depth) fn on_bounds(&self, position: &[f64]) -> impl Iterator<Item = (&Parameter, bool)> {
        let at_edge = self.free.iter().zip(position).filter(|(_, position)| (**position - 0.5).abs() > 0.498);
        at_edge.map(|(parameter, &position)| (parameter, position > 0.5))
    }

    pub fn describe(&self) -> String {
        let shape = match self.free_layers() {
            0 => "A power law".into(),
            1 => "One free layer".into(),
            count => format!("{count} free layers"),
        };
        let water =
            if self.water_depth > 0.0 { format!("under {} m of water", self.water_depth) } else { "on land".into() };
        format!("{shape} {water}, with {}.", self.rock.describe())
    }
}
