//! The parts that the charts of models and curves share.

use phasefront_core::depth::{Layer, LayeredModel, Waveguide};
use phasefront_core::statistics::significant;
use phasefront_core::survey::{Branch, CurvePoint, VelocityKind, Wave};
use phasefront_plot::{Axis, Chart, Ink, Mark};

const CURVE_SAMPLES: u32 = 70;

pub fn three_figures(value: f64) -> f64 {
    significant(value, 3)
}

/// Downwards from the surface to `bottom` (m), in a unit that suits it.
#[derive(Clone, Copy)]
pub struct DepthAxis {
    pub bottom: f64,
    /// Metres.
    pub unit: f64,
}

impl DepthAxis {
    pub fn down_to(bottom: f64) -> Self {
        Self { bottom, unit: if bottom > 5000.0 { 1e3 } else { 1.0 } }
    }

    fn unit_name(self) -> &'static str {
        if self.unit > 1.0 { "km" } else { "m" }
    }

    pub fn axis(self) -> Axis {
        Axis::new("Depth", self.unit_name()).reversed().range(0.0, self.bottom / self.unit)
    }

    pub fn say(self, depth: f64) -> String {
        format!("{} {}", three_figures(depth / self.unit), self.unit_name())
    }

    /// With the model's water shaded.
    pub fn chart(self, across: Axis, model: &LayeredModel) -> Chart {
        let chart = Chart::new(across, self.axis());
        match model.water_depth() {
            0.0 => chart,
            depth => chart.with("Water", Ink::Series(0), Mark::SpanY([0.0, depth / self.unit])),
        }
    }

    /// The solid layers as a staircase.
    pub fn steps(self, model: &LayeredModel, quantity: fn(&Layer) -> f64) -> Vec<[f64; 2]> {
        let solid = model.spans().filter(|([top, _], layer)| !layer.is_water() && *top < self.bottom);
        solid
            .flat_map(|(span, layer)| span.map(|depth| [quantity(layer), depth.min(self.bottom) / self.unit]))
            .collect()
    }

    /// Vs, or Vsv and Vsh where they differ.
    pub fn with_profile(self, chart: Chart, model: &LayeredModel, label: &str) -> Chart {
        let vertical = Mark::Line(self.steps(model, |layer| layer.vsv));
        if !is_anisotropic(model) {
            return chart.with(label, Ink::Plain, vertical);
        }
        chart.with("Vsv", Ink::Plain, vertical).with(
            "Vsh",
            Ink::Highlight,
            Mark::Line(self.steps(model, |layer| layer.vsh)),
        )
    }
}

pub fn is_anisotropic(model: &LayeredModel) -> bool {
    model.layers.iter().any(|layer| layer.vsv != layer.vsh)
}

pub fn period_range(periods: impl Iterator<Item = f64>) -> [f64; 2] {
    periods.fold([f64::INFINITY, 0.0], |[low, high], period| [low.min(period), high.max(period)])
}

/// Evenly spaced in their logarithm.
pub fn periods_between([shortest, longest]: [f64; 2]) -> impl Iterator<Item = f64> + Clone {
    (0..=CURVE_SAMPLES)
        .map(move |step| shortest * (longest / shortest).powf(f64::from(step) / f64::from(CURVE_SAMPLES)))
}

pub fn period_axis([shortest, longest]: [f64; 2]) -> Axis {
    let axis = Axis::new("Period", "s");
    if longest > 8.0 * shortest { axis.logarithmic() } else { axis }
}

/// Measured curves with their uncertainties, and the lines of `model` through them.
pub fn fit_chart(points: &[CurvePoint], model: &LayeredModel) -> Chart {
    let has_group = points.iter().any(|point| point.branch.kind == VelocityKind::Group);
    let velocity = Axis::new(if has_group { "Velocity" } else { "Phase velocity" }, "m/s");
    let mut chart = Chart::new(period_axis(period_range(points.iter().map(|point| point.period))), velocity);
    let guides = [Wave::Rayleigh, Wave::Love].map(|wave| Waveguide::new(model, wave));
    for (index, curve) in points.chunk_by(|a, b| a.branch == b.branch).enumerate() {
        let (branch @ Branch { wave, mode, kind }, ink) = (curve[0].branch, Ink::Series(index as u8));
        let line = periods_between(period_range(curve.iter().map(|point| point.period)))
            .map(|period| [period, guides[wave as usize].velocity(period, mode, kind).unwrap_or(f64::NAN)]);
        let bars = curve
            .iter()
            .filter_map(|point| Some([point.period, point.velocity - point.sigma?, point.velocity + point.sigma?]));
        chart = chart
            .with("", ink, Mark::ErrorBars(bars.collect()))
            .with(
                branch.to_string(),
                ink,
                Mark::Points(curve.iter().map(|point| [point.period, point.velocity]).collect()),
            )
            .with(branch.to_string(), ink, Mark::Line(line.collect()));
    }
    chart
}
