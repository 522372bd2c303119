//! Checks where the files put zero lag against what the waveforms show.

use crate::report::{ImportReport, Question};
use crate::settings::ImportSettings;
use phasefront_core::statistics::mean_and_deviation;
use phasefront_core::survey::{Correlation, Stations, Waveform};

/// A common offset is sought this many half samples either way.
const REACH: i64 = 8;

pub fn review(sample: &[Correlation], stations: &Stations, settings: &ImportSettings, report: &mut ImportReport) {
    let (two_sided, mut one_sided): (Vec<_>, Vec<_>) = sample.iter().partition(|pair| pair.waveform.is_two_sided());
    if !two_sided.is_empty() {
        report.assume(
            "In two-sided correlations, positive lag is taken as a wave from the first station to the second.",
            None,
        );
    }
    if let Some(offset) = common_offset(&two_sided) {
        let total = offset + settings.lag_offset.unwrap_or(0.0);
        let text = format!(
            "The correlations are most symmetric about a lag of {offset:.4} s, not zero. A lag offset of {total:.4} s would correct that; it is not applied."
        );
        report.assume(&text, Some("lag_offset"));
    }
    if one_sided.is_empty() || settings.zero_lag.is_some() {
        return;
    }
    // Between near stations the wave comes soon after zero lag.
    let distance = |pair: &Correlation| stations.position(pair.source).distance(stations.position(pair.receiver));
    one_sided.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    let nearest = &one_sided[..one_sided.len().div_ceil(4)];
    if 4 * nearest.iter().filter(|pair| peaks_near_middle(&pair.waveform)).count() >= 3 * nearest.len() {
        let text = "The headers put zero lag at the first sample, but the nearest pairs are strongest near the middle one, \
                    as two-sided correlations are. Where is zero lag?";
        report.ask(Question::new(text.into(), "zero_lag", &["start", "centre"]));
    } else {
        report.assume("Correlations whose headers give no negative lag are taken as one-sided.", Some("zero_lag"));
    }
}

fn peaks_near_middle(waveform: &Waveform) -> bool {
    let peak = waveform.samples.iter().enumerate().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    peak.is_some_and(|(sample, _)| (0.3..0.7).contains(&(sample as f64 / waveform.samples.len() as f64)))
}

/// How alike a waveform is to its mirror image about `half_samples` after zero lag, from -1 to 1.
fn symmetry(waveform: &Waveform, half_samples: i64) -> f64 {
    let samples = &waveform.samples;
    let index_sum = (-2.0 * waveform.first_lag / waveform.interval).round() as i64 + half_samples;
    let last = samples.len() as i64 - 1;
    let overlap =
        samples.get((index_sum - last).max(0) as usize..=index_sum.clamp(0, last) as usize).unwrap_or_default();
    let product: f64 = overlap.iter().zip(overlap.iter().rev()).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum();
    product / overlap.iter().map(|&value| f64::from(value).powi(2)).sum::<f64>().max(f64::MIN_POSITIVE)
}

/// The lag (s) about which the correlations are most symmetric, if that is clearly not zero.
fn common_offset(two_sided: &[&Correlation]) -> Option<f64> {
    let interval = two_sided.first()?.waveform.interval;
    let alike = two_sided.iter().map(|pair| &pair.waveform).filter(|waveform| waveform.interval == interval);
    let waveforms: Vec<&Waveform> = alike.step_by(two_sided.len().div_ceil(200)).collect();
    let scores = |shift| waveforms.iter().map(|waveform| symmetry(waveform, shift)).collect::<Vec<_>>();
    let at_zero = scores(0);
    let gains = (-REACH..=REACH).map(|shift| {
        let gains: Vec<f64> = scores(shift).iter().zip(&at_zero).map(|(score, base)| score - base).collect();
        (shift, mean_and_deviation(&gains))
    });
    let (shift, (gain, deviation)) = gains.max_by(|a, b| a.1.0.total_cmp(&b.1.0))?;
    let is_clear = waveforms.len() >= 10 && gain > 5.0 * deviation / (waveforms.len() as f64).sqrt();
    // A best shift at the edge of the search is no peak, as with Green's functions, whose sides are opposite.
    let is_peak = shift.abs() < REACH && at_zero.iter().sum::<f64>() / waveforms.len() as f64 + gain > 0.1;
    (is_clear && is_peak).then_some(shift as f64 * interval / 2.0)
}
