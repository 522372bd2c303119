//! The figures of the inversion of one place's curves.

use super::Look;
use super::charts::{fit_chart, is_anisotropic};
use super::profile::Profile;
use crate::Panel;
use phasefront_core::depth::{Ensemble, Inversion, Layer};
use phasefront_core::statistics::{correlation, mean_and_deviation};
use phasefront_plot::{Axis, Chart, ColourScale, Ink, Mark, Palette};

/// Of the ensemble, as lines; and of the search, as dots.
const LINES_DRAWN: usize = 16;
const DOTS_DRAWN: usize = 2500;
/// The trade-off shows this many standard deviations either side of the probable models.
const SURROUNDINGS: f64 = 10.0;

impl Profile {
    fn band(&self, ensemble: &Ensemble, quantity: fn(&Layer) -> f64) -> Mark {
        let band = ensemble.band(&self.depths, quantity);
        let side =
            |side: usize| band.iter().zip(&self.depths).map(move |(both, depth)| [both[side], depth / self.axis.unit]);
        Mark::Area(side(0).chain(side(1).rev()).collect())
    }

    fn depth_chart(&self, across: Axis) -> Chart {
        let unknown = [self.inversion.depth_of_investigation, self.axis.bottom].map(|depth| depth / self.axis.unit);
        self.axis.chart(across, &self.inversion.model).with("Beyond the data", Ink::Muted, Mark::SpanY(unknown))
    }

    fn model_panel(&self) -> Panel {
        let Inversion { model, ensemble, depth_of_investigation, .. } = &self.inversion;
        let chart = self.depth_chart(Axis::new("Shear velocity", "m/s")).with(
            "90% of Vs",
            Ink::Series(2),
            self.band(ensemble, Layer::vs),
        );
        let summary = format!(
            "The best model, in the band of probable ones. Below {}, the data would not notice a change of 10%.",
            self.axis.say(*depth_of_investigation)
        );
        Panel::new("model", "Best model", summary, self.axis.with_profile(chart, model, "Best"))
    }

    fn ensemble_panel(&self) -> Panel {
        let Inversion { model, ensemble, noise_scale, .. } = &self.inversion;
        let drawn = ensemble.models.iter().step_by(ensemble.models.len().div_ceil(LINES_DRAWN));
        // One series, broken between the models.
        let lines = drawn.flat_map(|model| self.axis.steps(model, Layer::vs).into_iter().chain([[f64::NAN; 2]]));
        let chart = self.depth_chart(Axis::new("Vs", "m/s")).with(
            "Probable models",
            Ink::Series(2),
            Mark::Line(lines.collect()),
        );
        let errors = if *noise_scale > 1.05 {
            format!("{noise_scale:.1} times those stated, as the misfit implies")
        } else {
            "as stated".into()
        };
        let summary = format!(
            "{LINES_DRAWN} of {} models drawn from the posterior, with errors {errors}.",
            ensemble.models.len()
        );
        Panel::new(
            "ensemble",
            "Ensemble",
            summary,
            chart.with("Best", Ink::Plain, Mark::Line(self.axis.steps(model, Layer::vs))),
        )
    }

    fn anisotropy_panel(&self) -> Panel {
        let Inversion { model, ensemble, .. } = &self.inversion;
        let line = self.axis.steps(model, Layer::anisotropy);
        let (least, most) =
            line.iter().fold((0.0, 0.0), |(least, most), [value, _]| (value.min(least), value.max(most)));
        let chart = self
            .depth_chart(Axis::new("(Vsh − Vsv) / Vs", "%"))
            .with("", Ink::Muted, Mark::VerticalLine(0.0))
            .with("90%", Ink::Series(2), self.band(ensemble, Layer::anisotropy))
            .with("Best", Ink::Plain, Mark::Line(line));
        Panel::new(
            "anisotropy",
            "Radial anisotropy",
            format!("From {least:.1} to {most:.1}%. The half-space is isotropic."),
            chart,
        )
    }

    fn overtone_panel(&self, (alone, reach): &(Ensemble, f64)) -> Panel {
        let Inversion { ensemble, depth_of_investigation, .. } = &self.inversion;
        let chart = self
            .depth_chart(Axis::new("Vs", "m/s"))
            .with("Fundamental only", Ink::Series(1), self.band(alone, Layer::vs))
            .with("With overtones", Ink::Series(2), self.band(ensemble, Layer::vs))
            .with("", Ink::Series(1), Mark::HorizontalLine(reach / self.axis.unit));
        let [top, without, with] = [self.deep_top(), *reach, *depth_of_investigation].map(|depth| self.axis.say(depth));
        let [narrow, wide] = [ensemble, alone].map(|ensemble| self.deep_spread(ensemble));
        let summary = format!(
            "Below {top} the band is ±{narrow:.0} m/s with them, ±{wide:.0} without. The data reach {with}, against {without} (dashed)."
        );
        Panel::new("overtones", "What the overtones add", summary, chart)
    }

    fn trade_off_panel(&self, look: &Look) -> Panel {
        let Inversion { shape, best, points, tried, ensemble, .. } = &self.inversion;
        let pair = look.pair.unwrap_or([0, 1]).map(|index| index.min(shape.free.len() - 1));
        let place = |position: &[f64]| pair.map(|index| shape.free[index].value(position[index]));
        let drawn: Vec<[f64; 2]> = ensemble.positions.iter().map(|position| place(position)).collect();
        let [first, second] = [0, 1].map(|axis| drawn.iter().map(|point| point[axis]).collect::<Vec<_>>());
        let [across, up] = [(pair[0], &first), (pair[1], &second)].map(|(index, values)| {
            let (parameter, (centre, deviation)) = (shape.free[index], mean_and_deviation(values));
            let ((name, unit), margin) =
                (parameter.role.title(), 0.03 * (parameter.high - parameter.low).min(SURROUNDINGS * deviation));
            let [low, high] = [-1.0, 1.0].map(|side| {
                (centre + side * SURROUNDINGS * deviation).clamp(parameter.low, parameter.high) + side * margin
            });
            Axis::new(name, unit).range(low, high)
        });
        let is_within = |axis: &Axis, value: f64| axis.range.is_some_and(|[low, high]| (low..=high).contains(&value));
        let is_shown = |[x, y]: [f64; 2]| is_within(&across, x) && is_within(&up, y);
        let near: Vec<_> = tried.iter().filter(|sample| is_shown(place(&sample.position))).collect();
        let mut shown: Vec<_> = near.iter().step_by(near.len() / DOTS_DRAWN + 1).collect();
        shown.sort_by(|a, b| b.cost.total_cmp(&a.cost));
        let values: Vec<f32> =
            shown.iter().map(|sample| (0.5 * (sample.cost / points.len() as f64).log10()) as f32).collect();
        let summary = format!(
            "Among probable models the two correlate at {:.2}. The other dots are from the search of {} models.",
            correlation(&first, &second),
            tried.len()
        );
        let chart = Chart::new(across, up)
            .scale(ColourScale::new("log₁₀ of misfit / error", "", Palette::Sequential))
            .with(
                "",
                Ink::Muted,
                Mark::ColouredPoints { points: shown.iter().map(|sample| place(&sample.position)).collect(), values },
            )
            .with("Probable models", Ink::Highlight, Mark::Points(drawn))
            .with("", Ink::Plain, Mark::Marked { point: place(best), label: "Best".into() });
        Panel::new("trade-off", "Trade-off", summary, chart)
    }

    pub fn panels(&self, look: &Look) -> Vec<Panel> {
        let Inversion { points, model, fit, .. } = &self.inversion;
        let summary = format!(
            "The best model's lines miss the {} measured velocities by {:.2}% RMS, or {:.1} times their uncertainty.",
            points.len(),
            fit.rms,
            fit.misfit()
        );
        let mut panels = vec![Panel::new("fit", "Fit", summary, fit_chart(points, model)), self.model_panel()];
        panels.extend(is_anisotropic(model).then(|| self.anisotropy_panel()));
        panels.extend(self.without_overtones.as_ref().map(|alone| self.overtone_panel(alone)));
        panels.extend([self.ensemble_panel(), self.trade_off_panel(look)]);
        panels
    }
}
