//! Themes and colour scales. The tables are Fabio Crameri's; see colours/LICENSE.

use crate::{ColourScale, Ink, Palette};
use phasefront_core::statistics::quantile;
use plotters::style::RGBAColor;
use serde::Deserialize;

pub type Colour = RGBAColor;

const fn hex(rgb: u32) -> Colour {
    RGBAColor((rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8, 1.0)
}

pub fn faded(colour: Colour, opacity: f64) -> Colour {
    RGBAColor(colour.0, colour.1, colour.2, colour.3 * opacity)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Theme {
    #[default]
    Light,
    Dark,
}

impl Theme {
    fn either(self, light: u32, dark: u32) -> Colour {
        hex(if self == Self::Light { light } else { dark })
    }

    /// The same as the page's `--panel`.
    pub(crate) fn paper(self) -> Colour {
        self.either(0xffffff, 0x161b22)
    }

    pub(crate) fn text(self) -> Colour {
        self.either(0x1b232d, 0xe4e9ef)
    }

    pub(crate) fn tick_text(self) -> Colour {
        self.either(0x4a5563, 0xa7b1bd)
    }

    pub(crate) fn frame(self) -> Colour {
        self.either(0x7b8694, 0x66717f)
    }

    pub(crate) fn grid(self) -> Colour {
        self.either(0xe7eaee, 0x262d37)
    }

    /// The series follow Okabe and Ito's palette for colour blindness.
    pub(crate) fn ink(self, ink: Ink) -> Colour {
        const LIGHT: [u32; 6] = [0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9];
        const DARK: [u32; 6] = [0x56b4e9, 0xf0883e, 0x2fc79b, 0xe091bd, 0xf0e442, 0x4f83e0];
        match ink {
            Ink::Plain => self.text(),
            Ink::Muted => self.either(0x98a1ad, 0x737e8c),
            Ink::Highlight => self.either(0xd81b60, 0xff5c93),
            Ink::Series(index) => self.either(LIGHT[index as usize % 6], DARK[index as usize % 6]),
        }
    }
}

/// A colour scale whose range is settled.
pub struct Colours<'a> {
    pub scale: &'a ColourScale,
    pub range: [f64; 2],
    /// Whether any value lies below the range, and above it.
    pub exceeded: [bool; 2],
}

impl<'a> Colours<'a> {
    pub fn new(scale: &'a ColourScale, values: &[&[f32]]) -> Self {
        let finite = || values.iter().copied().flatten().filter(|value| value.is_finite()).map(|&value| value as f64);
        let [mut low, mut high] = scale.range.filter(|[low, high]| (high - low).is_finite()).unwrap_or_else(|| {
            let mut sample: Vec<f64> = finite().collect();
            let mut range = [0.01, 0.99].map(|fraction| quantile(&mut sample, fraction));
            if range[0] == range[1] {
                range = [0.0, 1.0].map(|fraction| quantile(&mut sample, fraction));
            }
            let reach = range[0].abs().max(range[1].abs());
            match scale.palette {
                _ if sample.is_empty() => [0.0, 1.0],
                Palette::Diverging => [-reach, reach],
                _ => range,
            }
        });
        // Stretching the rounding errors of a constant over the whole palette would show structure that is not there.
        if high - low <= 1e-5 * high.abs() {
            let margin = if high == 0.0 { 1.0 } else { 0.01 * high.abs() };
            (low, high) = (high - margin, high + margin);
        }
        let slack = (high - low) / 256.0;
        let exceeded = [finite().any(|value| value < low - slack), finite().any(|value| value > high + slack)];
        Self { scale, range: [low, high], exceeded }
    }

    /// `None` for NaN.
    pub fn of(&self, value: f32) -> Option<Colour> {
        let fraction = (value as f64 - self.range[0]) / (self.range[1] - self.range[0]);
        (!value.is_nan()).then(|| self.at(fraction))
    }

    /// The colour at `fraction` of the way along the bar.
    pub fn at(&self, fraction: f64) -> Colour {
        let (table, fraction): (&[u8; 768], f64) = match self.scale.palette {
            Palette::Velocity => (include_bytes!("../colours/roma.rgb"), fraction),
            // Its very ends are too dark to tell apart.
            Palette::Diverging => (include_bytes!("../colours/vik.rgb"), 0.92 - 0.84 * fraction.clamp(0.0, 1.0)),
            Palette::Sequential => (include_bytes!("../colours/batlow.rgb"), fraction),
        };
        let start = 3 * ((fraction * 256.0) as usize).min(255);
        RGBAColor(table[start], table[start + 1], table[start + 2], 1.0)
    }
}
