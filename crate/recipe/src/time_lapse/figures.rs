//! The figures and numbers of one period's change, for real and synthetic data alike.

use super::PeriodChange;
use crate::figures::{describe_range, known, scale_for, station_dots, usual_range};
use crate::{Panel, Stat};
use phasefront_core::statistics::mean;
use phasefront_core::survey::{Branch, Frame, Stations};
use phasefront_plot::{Axis, Chart, ColourScale, Ink, Map, Mark, Palette};

/// A change is called significant below this p-value.
pub const LEVEL: f64 = 0.05;

pub struct Sheet<'a> {
    pub frame: &'a Frame,
    pub stations: Option<&'a Stations>,
    pub shown: &'a PeriodChange,
}

impl Sheet<'_> {
    fn map(&self, values: Vec<f32>, scale: ColourScale) -> Map {
        let map = Map::new(self.frame).field(self.shown.grid, values, scale);
        self.stations.into_iter().map(station_dots).fold(map, Map::with)
    }

    /// A map of changes, coloured up to `reach` (m/s) either way.
    pub fn changes(&self, id: &str, title: impl Into<String>, values: Vec<f32>, reach: f64) -> Panel {
        let scale = ColourScale::new("After − before", "m/s", Palette::Diverging).range(-reach, reach);
        Panel::new(id, title, describe_range(&values, "m/s"), self.map(values, scale))
    }

    /// The mean change, where it is significant, the p-values, the scatter, and the RMS differences.
    pub fn findings(&self, reach: f64) -> [Panel; 5] {
        let PeriodChange { period, change, .. } = self.shown;
        let kept =
            change.change.iter().zip(&change.p_value).map(|(&value, &p)| if p < LEVEL { value } else { f32::NAN });
        let logarithms = change.p_value.iter().map(|p| -(p + f64::MIN_POSITIVE).log10() as f32).collect();
        let summary = match change.share_below(LEVEL, &|_| true) {
            share if share.is_nan() => "The test needs two or more maps in each set.".into(),
            share => format!("{:.1}% of the cells have p < {LEVEL} (above 1.3 here); chance gives 5%.", 100.0 * share),
        };
        let surprise = ColourScale::new("−log₁₀ p", "", Palette::Sequential).range(0.0, 4.0);
        let scatter = ColourScale::new("Standard deviation", "m/s", Palette::Sequential);
        let described = describe_range(&change.sigma, "m/s");
        [
            self.changes("change", format!("Mean change at {period} s"), change.change.clone(), reach),
            self.changes("significant", format!("Change where p < {LEVEL}"), kept.collect(), reach),
            Panel::new("p-value", "Welch's test", summary, self.map(logarithms, surprise)),
            Panel::new("scatter", "Scatter of the differences", described, self.map(change.sigma.clone(), scatter)),
            self.rms_chart(),
        ]
    }

    pub fn panels(&self, branch: Branch) -> Vec<Panel> {
        let change = &self.shown.change;
        let [low, high] = usual_range(&change.change);
        let (title, summary) = (format!("{} before", branch.quantity()), describe_range(&change.before, "m/s"));
        let before = Panel::new("before", title, summary, self.map(change.before.clone(), scale_for(branch.kind)));
        let [mean, significant, test, scatter, rms] = self.findings(high.max(-low));
        vec![mean, significant, test, before, scatter, rms]
    }

    fn rms_chart(&self) -> Panel {
        let PeriodChange { change, counts: [before, after], .. } = self.shown;
        let values = [change.rms_within[0], change.rms_within[1], change.rms_between];
        let names = ["Within before", "Within after", "Between"].map(String::from).into();
        let bars = (0..).map(f64::from).zip(values).filter(|(_, rms)| rms.is_finite()).map(Into::into).collect();
        let chart = Chart::new(Axis::new("RMS difference", "m/s"), Axis::new("", "").categories(names).reversed());
        let [first, second, between] = values.map(|rms| if rms.is_nan() { "–".into() } else { format!("{rms:.2}") });
        let summary = format!(
            "Two maps differ by {first} m/s among the {before} before, {second} among the {after} after, \
             and {between} between the sets."
        );
        Panel::new("rms", "Differences between two maps", summary, chart.with("", Ink::Series(0), Mark::Bars(bars)))
    }

    pub fn stats(&self) -> Vec<Stat> {
        let PeriodChange { change, counts, .. } = self.shown;
        vec![
            Stat::new("mean_change", "Mean change", mean(&known(&change.change)), "m/s", 2),
            Stat::new("significant", "Cells with p < 0.05", 100.0 * change.share_below(LEVEL, &|_| true), "%", 1),
            Stat::new("rms_before", &format!("RMS in {} before", counts[0]), change.rms_within[0], "m/s", 2),
            Stat::new("rms_after", &format!("RMS in {} after", counts[1]), change.rms_within[1], "m/s", 2),
            Stat::new("rms_between", "RMS between", change.rms_between, "m/s", 2),
        ]
    }
}
