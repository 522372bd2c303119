//! A model's anisotropy, and how well a map recovers it.

use crate::anisotropy::{Fabric, size_panel};
use crate::{Panel, Stat, View};
use phasefront_core::statistics::{mean, median, two_figures};
use phasefront_core::survey::{Attribute, Grid, Stations, VelocityMap};
use phasefront_core::synthetic::{Ellipse, Model};

/// What the key shows (%) in an isotropic model.
const FALSE_SCALE: f64 = 2.0;

pub struct TrueFabric {
    /// With no attributes for an isotropic model.
    map: VelocityMap,
    /// Percent.
    pub greatest: f64,
}

/// Against the truth, over a map's resolved cells.
pub struct FabricScore {
    /// The medians where the truth is at least half of its greatest: the strength (%), and the error in direction.
    pub strength: f64,
    pub direction_error: f64,
    /// Of the difference between the two ticks (%), which counts both strength and direction.
    pub rms_error: f64,
}

impl TrueFabric {
    pub fn new(model: &Model, grid: Grid) -> Self {
        let mut map = VelocityMap::unresolved(0.0, grid);
        let ellipses: Vec<Ellipse> = grid.centres().map_while(|centre| model.ellipse(centre)).collect();
        if !ellipses.is_empty() {
            let field = |value: fn(&Ellipse) -> f64| ellipses.iter().map(|ellipse| value(ellipse) as f32).collect();
            map.attributes = vec![
                (Attribute::Anisotropy, field(Ellipse::strength)),
                (Attribute::FastAzimuth, field(|ellipse| ellipse.azimuth)),
                (Attribute::AnisotropySigma, field(|_| 0.0)),
            ];
        }
        Self { map, greatest: ellipses.iter().map(Ellipse::strength).fold(0.0, f64::max) }
    }

    /// `None` for an isotropic model.
    pub fn drawn(&self) -> Option<Fabric<'_>> {
        Fabric::of(&self.map)
    }

    pub fn key(&self) -> f64 {
        if self.greatest > 0.0 { two_figures(self.greatest) } else { FALSE_SCALE }
    }

    /// For the map's table.
    pub fn columns(&self) -> Vec<(&'static str, Vec<f32>)> {
        let columns = |truth: Fabric| {
            [("true_anisotropy_pct", truth.strength.to_vec()), ("true_fast_azimuth_deg", truth.azimuth.to_vec())]
        };
        self.drawn().into_iter().flat_map(columns).collect()
    }

    pub fn score(&self, found: Fabric) -> FabricScore {
        let (mut strengths, mut turns, mut squares) = (Vec::new(), Vec::new(), Vec::new());
        let truth = self.drawn();
        for cell in found.map.resolved_cells() {
            let of = |fabric: Fabric| [fabric.strength[cell], fabric.azimuth[cell]].map(f64::from);
            let ([strength, azimuth], [true_strength, true_azimuth]) = (of(found), truth.map_or([0.0; 2], of));
            let turn = ((azimuth - true_azimuth + 90.0).rem_euclid(180.0) - 90.0).abs();
            let along = 2.0 * strength * true_strength * (2.0 * turn).to_radians().cos();
            squares.push((strength * strength + true_strength * true_strength - along).max(0.0));
            if true_strength >= self.greatest / 2.0 {
                strengths.push(strength);
                turns.extend((true_strength > 0.0).then_some(turn));
            }
        }
        let (strength, direction_error) = (median(&mut strengths), median(&mut turns));
        FabricScore { strength, direction_error, rms_error: mean(&squares).sqrt() }
    }

    /// A map of the strength that was found, on the truth's scale.
    pub fn panel(&self, id: &str, title: &str, stations: &Stations, found: Fabric) -> Panel {
        let error = self.score(found).rms_error;
        let summary = if self.greatest > 0.0 {
            format!("It differs from the true anisotropy by {error:.2}%, RMS.")
        } else {
            format!("The model has none, so all of this is false: {error:.2}%, RMS.")
        };
        Panel::new(
            id,
            title,
            summary,
            found.strength_map(stations, (1.25 * self.greatest).max(2.0 * FALSE_SCALE), self.key()),
        )
    }

    /// Adds what `map` found of the anisotropy to its recovery.
    pub fn judge(&self, view: &mut View, stations: &Stations, map: &VelocityMap) {
        let Some(found) = Fabric::of(map) else {
            let is_missed = self.greatest > 0.0;
            view.warnings.extend(is_missed.then(|| {
                "The model is anisotropic. Set `anisotropy`, with `method` eikonal, to look for that.".into()
            }));
            return;
        };
        view.panels.push(self.panel("anisotropy", "Anisotropy", stations, found));
        let last = if map.attribute(Attribute::FourPsi).is_some() { Attribute::FourPsi } else { Attribute::OnePsi };
        view.panels
            .extend([Attribute::AnisotropySigma, last].into_iter().filter_map(|one| size_panel(stations, map, one)));
        let FabricScore { strength, direction_error, .. } = self.score(found);
        if self.greatest > 0.0 {
            // The velocity is constant, and has nothing to correlate with.
            view.stats[0] = Stat::new("direction_error", "Direction error", direction_error, "°", 1);
        }
        let label = if self.greatest > 0.0 { "Median anisotropy" } else { "False anisotropy" };
        view.stats.insert(0, Stat::new("anisotropy", label, strength, "%", 2));
    }
}
