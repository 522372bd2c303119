//! One unknown of a model, and its bounds.

use crate::survey::Wave;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    TopVelocity,
    Exponent,
    BaseDepth,
    DeepVelocity,
    DeepThickness,
    /// Of a free layer, counted from 0.
    Velocity(u32),
    Thickness(u32),
    /// Multiplies the thickness of every free layer, so that the cells of a volume can follow a dipping interface.
    Stretch,
    HalfSpace,
    ShallowAnisotropy,
    DeepAnisotropy,
    AnisotropyDepth,
    ChannelVelocity,
    ChannelDepth,
    ChannelWidth,
}

impl Role {
    /// The name and the unit.
    pub fn title(self) -> (String, &'static str) {
        let (name, unit) = match self {
            Self::Velocity(layer) => return (format!("Vs of layer {}", layer + 1), "m/s"),
            Self::Thickness(layer) => return (format!("Thickness of layer {}", layer + 1), "m"),
            Self::TopVelocity => ("Vs at the top", "m/s"),
            Self::Exponent => ("Exponent", ""),
            Self::BaseDepth => ("Base depth", "m"),
            Self::DeepVelocity => ("Vs of the deeper layer", "m/s"),
            Self::DeepThickness => ("Thickness of the deeper layer", "m"),
            Self::Stretch => ("The layers' thickness over its average", ""),
            Self::HalfSpace => ("Vs of the half-space", "m/s"),
            Self::ShallowAnisotropy => ("Shallow anisotropy", "%"),
            Self::DeepAnisotropy => ("Deep anisotropy", "%"),
            Self::AnisotropyDepth => ("Anisotropy boundary", "m"),
            Self::ChannelVelocity => ("Vs added by the channel", "m/s"),
            Self::ChannelDepth => ("Channel depth", "m"),
            Self::ChannelWidth => ("Channel width", "m"),
        };
        (name.into(), unit)
    }

    /// The setting that fixes this length.
    pub(in crate::depth) fn setting(self) -> Option<&'static str> {
        match self {
            Self::BaseDepth => Some("base_depth"),
            Self::AnisotropyDepth => Some("anisotropy_depth"),
            Self::ChannelDepth => Some("channel_depth"),
            Self::ChannelWidth => Some("channel_width"),
            _ => None,
        }
    }

    /// What to do about a result on the lower or the upper bound.
    pub(in crate::depth) fn remedy(self, is_upper: bool) -> String {
        match (self, self.setting()) {
            (_, Some(setting)) => format!("Set `{setting}` from what you know of the site"),
            (Self::Thickness(_), _) => "Try another number of `layers`".into(),
            (Self::Stretch, _) => "Map the deep and the shallow part of the site apart".into(),
            (Self::DeepThickness, _) => "Try another `base_depth`, or no `deep_layer`".into(),
            (Self::ShallowAnisotropy | Self::DeepAnisotropy, _) => "Raise `max_anisotropy`".into(),
            (Self::Exponent, _) if !is_upper => "Try free layers as the `profile`".into(),
            (Self::ChannelVelocity, _) => "Try a greater `channel_width`".into(),
            _ if is_upper => "Raise `max_vs`".into(),
            _ => "Lower `min_vs`".into(),
        }
    }

    pub(in crate::depth) fn is_length(self) -> bool {
        self.setting().is_some() || matches!(self, Self::Thickness(_) | Self::DeepThickness)
    }

    pub(in crate::depth) fn is_channel(self) -> bool {
        matches!(self, Self::ChannelVelocity | Self::ChannelDepth | Self::ChannelWidth)
    }

    pub(super) fn is_anisotropy(self) -> bool {
        matches!(self, Self::ShallowAnisotropy | Self::DeepAnisotropy | Self::AnisotropyDepth)
    }

    pub(super) fn affects(self, wave: Wave) -> bool {
        wave == Wave::Love || !self.is_anisotropy()
    }
}

/// The search works on positions from 0 to 1 between the bounds, where the prior is uniform.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameter {
    pub role: Role,
    pub low: f64,
    pub high: f64,
}

impl Parameter {
    /// Scales are as likely to be halved as doubled. What may be zero is spread evenly.
    fn is_logarithmic(&self) -> bool {
        self.low > 0.0
    }

    pub fn value(&self, position: f64) -> f64 {
        if self.is_logarithmic() {
            self.low * libm::exp(position * libm::log(self.high / self.low))
        } else {
            self.low + position * (self.high - self.low)
        }
    }

    pub(super) fn position(&self, value: f64) -> f64 {
        let position = if self.is_logarithmic() {
            libm::log(value / self.low) / libm::log(self.high / self.low)
        } else {
            (value - self.low) / (self.high - self.low)
        };
        position.clamp(0.0, 1.0)
    }
}
