//! The figures and warnings of an anisotropic map.

use crate::figures::{describe_range, field_map, known, scale_of, usual_range};
use crate::{Panel, Stat, View};
use phasefront_core::statistics::{median, quantile, round_number};
use phasefront_core::survey::{Attribute, Stations, VelocityMap};
use phasefront_plot::{ColourScale, Field, Map, Overlay, Palette, Ticks};

/// Anisotropy is significant from this many standard errors. It is a length, so noise alone passes two in 14% of cells.
const SIGMAS: f32 = 3.0;
/// A 1-psi term counts as large if it exceeds the cell's anisotropy and this percentage.
const LARGE_ONE_PSI: f32 = 1.0;
/// The share of cells with a large 1-psi term that earns a warning.
const DOUBTFUL_SHARE: f64 = 0.25;

/// A map's anisotropy, with a value for every cell in each part.
#[derive(Clone, Copy)]
pub struct Fabric<'a> {
    pub map: &'a VelocityMap,
    /// Percent.
    pub strength: &'a [f32],
    pub azimuth: &'a [f32],
    sigma: &'a [f32],
}

impl<'a> Fabric<'a> {
    /// `None` for an isotropic map.
    pub fn of(map: &'a VelocityMap) -> Option<Self> {
        let (strength, azimuth) = (map.attribute(Attribute::Anisotropy)?, map.attribute(Attribute::FastAzimuth)?);
        Some(Self { map, strength, azimuth, sigma: map.attribute(Attribute::AnisotropySigma)? })
    }

    /// A round strength (%) for the key, which few cells exceed. Below 1%, ticks stay short.
    pub fn key(&self) -> f64 {
        round_number(quantile(&mut known(self.strength), 0.9).max(1.0))
    }

    fn median_strength(&self) -> f64 {
        median(&mut known(self.strength))
    }

    pub fn ticks(&self, key: f64) -> Overlay {
        let is_significant = self.strength.iter().zip(self.sigma).map(|(&value, &sigma)| value >= SIGMAS * sigma);
        Overlay::Ticks(Ticks {
            strength: Field { grid: self.map.grid, values: self.strength.to_vec() },
            azimuth: self.azimuth.to_vec(),
            is_significant: is_significant.collect(),
            key,
        })
    }

    /// The strength in colour up to `most` (%), under its ticks.
    pub fn strength_map(&self, stations: &Stations, most: f64, key: f64) -> Map {
        let scale = ColourScale::new("Anisotropy", "%", Palette::Sequential).range(0.0, most);
        field_map(stations, self.map.grid, self.strength.to_vec(), scale).with(self.ticks(key))
    }

    /// The size and the prevailing direction, in words.
    pub fn summary(&self) -> String {
        let (mut cos, mut sin, mut total) = (0.0, 0.0, 0.0);
        for cell in self.map.resolved_cells() {
            let (strength, angle) = (f64::from(self.strength[cell]), 2.0 * f64::from(self.azimuth[cell]).to_radians());
            (cos, sin, total) = (cos + strength * angle.cos(), sin + strength * angle.sin(), total + strength);
        }
        if total == 0.0 {
            return "No cell has any anisotropy.".into();
        }
        let direction = if cos.hypot(sin) > total / 2.0 {
            format!("mostly fast at {:.0}°", (sin.atan2(cos).to_degrees() / 2.0).round().rem_euclid(180.0))
        } else {
            "with no one fast direction".into()
        };
        format!("The median anisotropy is {:.1}%, {direction}.", self.median_strength())
    }
}

/// An attribute that is never negative, coloured from zero.
pub fn size_panel(stations: &Stations, map: &VelocityMap, attribute: Attribute) -> Option<Panel> {
    let (id, title, name, unit, remark) = match attribute {
        Attribute::AnisotropySigma => ("anisotropy-sigma", "Anisotropy's random error", "Standard error", "%", ""),
        Attribute::FastAzimuthSigma => ("azimuth-sigma", "Fast direction's error", "Standard error", "°", ""),
        Attribute::OnePsi => ("one-psi", "1-psi term: a sign of bias", "1-psi term", "%", " No medium has any."),
        Attribute::FourPsi => ("four-psi", "4-psi term", "4-psi term", "%", ""),
        _ => return None,
    };
    let values = map.attribute(attribute)?;
    let scale = ColourScale::new(name, unit, Palette::Sequential).range(0.0, usual_range(values)[1].max(1.0));
    Some(Panel::new(
        id,
        title,
        describe_range(values, unit) + remark,
        field_map(stations, map.grid, values.to_vec(), scale),
    ))
}

/// Gives the view of a survey's map its ticks, and puts the anisotropy's figures in the best places after it.
pub fn arrange(view: &mut View, stations: &Stations, map: &VelocityMap) {
    let Some(fabric) = Fabric::of(map) else { return };
    let (key, panel) = (fabric.key(), |attribute| size_panel(stations, map, attribute));
    let figure = field_map(stations, map.grid, map.velocity.clone(), scale_of(map)).with(fabric.ticks(key));
    let Panel { id, title, summary, .. } = &view.panels[0];
    let summary = format!("{summary} Ticks lie along the fast direction; faint ones are under three standard errors.");
    view.panels[0] = Panel::new(id, title, summary, figure);
    let figure = fabric.strength_map(stations, usual_range(fabric.strength)[1].max(1.0), key);
    let strength = Panel::new("anisotropy", "Anisotropy", fabric.summary(), figure);
    let displaced: Vec<Panel> =
        view.panels.splice(1..3, [strength].into_iter().chain(panel(Attribute::AnisotropySigma))).collect();
    view.panels
        .extend([Attribute::OnePsi, Attribute::FastAzimuthSigma, Attribute::FourPsi].into_iter().filter_map(panel));
    view.panels.extend(displaced);
    view.stats.insert(0, Stat::new("anisotropy", "Median anisotropy", fabric.median_strength(), "%", 1));
}

/// Waves that go opposite ways have one velocity in any medium, so a difference between them measures the bias.
pub fn warning(map: &VelocityMap) -> Option<String> {
    let (strength, one_psi) = (map.attribute(Attribute::Anisotropy)?, map.attribute(Attribute::OnePsi)?);
    let large = one_psi.iter().zip(strength).filter(|&(&one_psi, &strength)| one_psi > strength.max(LARGE_ONE_PSI));
    let share = large.count() as f64 / known(one_psi).len() as f64;
    (share > DOUBTFUL_SHARE).then(|| {
        format!(
            "At {} s the 1-psi term exceeds the anisotropy in {:.0}% of the cells that show both. It comes from noise, \
             gaps or scattering, never from the ground, so distrust the anisotropy there.",
            map.period,
            100.0 * share
        )
    })
}

/// The velocity (m/s) that the map gives one cell at each azimuth, and a sentence on it.
pub fn against_azimuth(map: &VelocityMap, cell: usize) -> Option<(Vec<[f64; 2]>, String)> {
    let value = |attribute| map.attribute(attribute).map(|values| f64::from(values[cell]));
    let (strength, fast) = (value(Attribute::Anisotropy)?, value(Attribute::FastAzimuth)?);
    let (four_psi, its_fast) = value(Attribute::FourPsi).zip(value(Attribute::FourPsiAzimuth)).unwrap_or_default();
    let point = |step: u32| {
        let azimuth = 3.0 * f64::from(step);
        let term = |size: f64, order: f64, fast: f64| size / 200.0 * (order * (azimuth - fast)).to_radians().cos();
        [azimuth, f64::from(map.velocity[cell]) * (1.0 + term(strength, 2.0, fast) + term(four_psi, 4.0, its_fast))]
    };
    let (sigma, turn) = (value(Attribute::AnisotropySigma)?, value(Attribute::FastAzimuthSigma)?);
    let words = format!(" The anisotropy is {strength:.1} ± {sigma:.1}%, fast at {fast:.0} ± {turn:.0}°.");
    Some(((0..=120).map(point).collect(), words))
}
