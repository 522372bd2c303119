//! A result as the user sees it: figures, headline numbers, and the account of how it was made.

use phasefront_core::settings::Choices;
use phasefront_core::tomography::{Counted, Loss, TradeOff};
use phasefront_plot::{Figure, Options};
use schemars::JsonSchema;
use serde::Serialize;
use serde_bytes::ByteBuf;
use std::io;

#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct View {
    /// Every period of the result (s).
    pub periods: Vec<f64>,
    /// The period shown (s).
    pub period: f64,
    pub panels: Vec<Panel>,
    pub stats: Vec<Stat>,
    pub choices: Choices,
    pub losses: Vec<Loss>,
    pub warnings: Vec<String>,
    /// The smoothings to choose from, if the map is of straight rays.
    pub trade_off: Vec<TradeOff>,
}

impl View {
    /// The headline numbers that have a value, on one line.
    pub fn stats_in_words(&self) -> String {
        self.stats.iter().filter_map(Stat::in_words).collect::<Vec<_>>().join("; ")
    }
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Panel {
    /// Also the name of its exported file.
    pub id: String,
    pub title: String,
    /// The figure in words.
    pub summary: String,
    /// Panels with the same link share their zoom and cursor.
    pub link: Option<String>,
    #[serde(with = "serde_bytes")]
    #[schemars(with = "Vec<u8>", extend("tsType" = "Uint8Array<ArrayBuffer>"))]
    pub figure: Vec<u8>,
    /// The figures of an animation that loops; none for a still figure.
    #[schemars(with = "Vec<Vec<u8>>", extend("tsType" = "Uint8Array<ArrayBuffer>[]"))]
    pub frames: Vec<ByteBuf>,
}

impl Panel {
    pub(crate) fn animated(self, frames: impl Iterator<Item = Figure>) -> Self {
        Self { frames: frames.map(|frame| frame.to_bytes().into()).collect(), ..self }
    }

    pub(crate) fn new(
        id: &str,
        title: impl Into<String>,
        summary: impl Into<String>,
        figure: impl Into<Figure>,
    ) -> Self {
        let figure = figure.into();
        let link = matches!(figure, Figure::Map(_)).then(|| "maps".into());
        Self {
            id: id.into(),
            title: title.into(),
            summary: summary.into(),
            link,
            figure: figure.to_bytes(),
            frames: Vec::new(),
        }
    }

    /// For print, under its title. The size is in CSS pixels.
    pub(crate) fn to_svg(&self, width: u32, height: u32) -> io::Result<String> {
        let options = Options { title: Some(self.title.clone()), ..Options::new(width, height) };
        Ok(Figure::from_bytes(&self.figure).map_err(io::Error::other)?.to_svg(&options))
    }

    /// With a zoom and a cursor of its own.
    pub(crate) fn unlinked(self) -> Self {
        Self { link: None, ..self }
    }
}

/// A headline number.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Stat {
    pub id: String,
    pub label: String,
    /// `None` where the result does not define it.
    pub value: Option<f64>,
    pub unit: String,
    /// How many to show.
    pub decimals: u8,
}

impl Stat {
    pub(crate) fn new(id: &str, label: &str, value: f64, unit: &str, decimals: u8) -> Self {
        let value = value.is_finite().then_some(value);
        Self { id: id.into(), label: label.into(), value, unit: unit.into(), decimals }
    }

    /// `None` if it has no value.
    fn in_words(&self) -> Option<String> {
        let Self { label, value, unit, decimals, .. } = self;
        Some(format!("{label}: {:.1$} {unit}", (*value)?, usize::from(*decimals)).trim_end().to_owned())
    }
}

/// Why the map of `period` is empty: a count for each reason, and the setting that would change it.
pub(crate) fn why_empty(period: f64, losses: &[Loss]) -> String {
    let describe = |loss: &Loss| {
        let counted = match loss.counted {
            Counted::Pairs => "pairs",
            Counted::Sources => "sources",
            Counted::Cells => "cells",
        };
        let setting = loss.setting.as_ref().map_or(String::new(), |setting| format!(" (see `{setting}`)"));
        format!("{} {counted}: {}{setting}", loss.count, loss.reason)
    };
    if losses.is_empty() {
        return format!(
            "No cell is resolved at {period} s, because no pair of stations has a time in the distance range."
        );
    }
    format!(
        "No cell is resolved at {period} s. Left out were {}.",
        losses.iter().map(describe).collect::<Vec<_>>().join("; ")
    )
}
