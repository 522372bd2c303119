//! Figures of the whole array: signal against distance and period, the noise's directions, and the rejections.

use super::{Subject, selection};
use crate::Panel;
use phasefront_core::measure::Quality;
use phasefront_core::statistics::{median, quantile};
use phasefront_core::survey::{PeriodPicks, Pick, Status};
use phasefront_core::tomography::{Counted, Loss};
use phasefront_plot::{Axis, Chart, Ink, Mark};

pub(super) fn panels(subject: &Subject) -> Vec<Panel> {
    let directions = subject.picked.findings.as_ref().and_then(|findings| directions(&findings.quality));
    [snr_by_distance(subject), snr_by_period(subject), directions, Some(rejections(subject))]
        .into_iter()
        .flatten()
        .collect()
}

/// An even selection of the picks that have a signal-to-noise ratio.
fn rated(period: &PeriodPicks) -> impl Iterator<Item = &Pick> {
    selection(period, |pick| pick.snr > 0.0 && pick.snr.is_finite())
}

fn snr_chart(subject: &Subject, x: Axis) -> Chart {
    let chart = Chart::new(x, Axis::new("Signal-to-noise", "").logarithmic());
    let mut choices = subject.picked.findings.iter().flat_map(|findings| &findings.choices.0);
    match choices.find(|choice| choice.setting == "min_snr" && choice.value > 0.0) {
        Some(least) => chart.with("Limit", Ink::Highlight, Mark::HorizontalLine(least.value)),
        None => chart,
    }
}

fn snr_by_distance(subject: &Subject) -> Option<Panel> {
    let (mut kept, mut rejected, mut ratios) = (Vec::new(), Vec::new(), Vec::new());
    for pick in rated(subject.picks).map(|&pick| subject.excluded.marked(pick)) {
        let distance = subject.picked.stations.distance(pick.source, pick.receiver) / subject.unit.1;
        if pick.is_kept() { &mut kept } else { &mut rejected }.push([distance, pick.snr.into()]);
        ratios.push(pick.snr.into());
    }
    let summary = format!("The median ratio of {} pairs is {:.1}.", ratios.len(), median(&mut ratios));
    let chart = snr_chart(subject, Axis::new("Distance", subject.unit.0))
        .with("Rejected", Ink::Muted, Mark::Points(rejected))
        .with("Kept", Ink::Series(0), Mark::Points(kept));
    let title = format!("Signal by distance at {} s", subject.picks.period);
    (!ratios.is_empty()).then(|| Panel::new("snr-distance", title, summary, chart))
}

fn snr_by_period(subject: &Subject) -> Option<Panel> {
    const LABEL: &str = "Median and quartiles";
    let (mut medians, mut quartiles) = (Vec::new(), Vec::new());
    for period in &subject.picked.periods {
        let mut ratios: Vec<f64> = rated(period).map(|pick| pick.snr.into()).collect();
        if !ratios.is_empty() {
            medians.push([period.period, median(&mut ratios)]);
            quartiles.push([period.period, quantile(&mut ratios, 0.25), quantile(&mut ratios, 0.75)]);
        }
    }
    let [period, ratio] = *medians.iter().max_by(|a, b| a[1].total_cmp(&b[1]))?;
    let chart = snr_chart(subject, Axis::new("Period", "s"))
        .with(LABEL, Ink::Series(0), Mark::ErrorBars(quartiles))
        .with(LABEL, Ink::Series(0), Mark::Points(medians));
    let summary = format!("The median ratio is highest at {period} s, where it is {ratio:.1}.");
    Some(Panel::new("snr-period", "Signal by period", summary, chart))
}

fn directions(Quality { period, directions, .. }: &Quality) -> Option<Panel> {
    let ratios: Vec<[f64; 2]> = directions.iter().map(|bin| [bin.azimuth, bin.share / (1.0 - bin.share)]).collect();
    let [azimuth, ratio] = *ratios.iter().max_by(|a, b| a[1].total_cmp(&b[1]))?;
    let summary = format!(
        "The strongest noise comes from {:.0}°, {ratio:.1} times that from the other side, at {period:.2} s. Even noise gives 1.",
        (azimuth + 180.0) % 360.0
    );
    let x = Axis::new("Azimuth of the pair", "°").range(0.0, 360.0);
    let chart = Chart::new(x, Axis::new("Causal / acausal", "").logarithmic())
        .with("", Ink::Muted, Mark::HorizontalLine(1.0))
        .with("", Ink::Series(0), Mark::Line(ratios.clone()))
        .with("", Ink::Series(0), Mark::Points(ratios));
    Some(Panel::new("directions", "Noise by direction", summary, chart))
}

fn rejections(subject: &Subject) -> Panel {
    let words = |name: &str| name.replace("snr", "signal").replace('_', " ");
    // The tomography has limits of its own, which are no status.
    let of_loss = |loss: &Loss| {
        let status = Status::ALL.iter().find(|status| status.meaning() == loss.reason);
        let name = status.map(|status| status.name()).or(loss.setting.as_deref()).unwrap_or(&loss.reason);
        (words(name), f64::from(loss.count))
    };
    let counts: Vec<(String, f64)> = match &subject.report {
        Some(report) => {
            let lost = report.losses.iter().filter(|loss| loss.counted == Counted::Pairs).map(of_loss);
            [("used".into(), report.pairs.into())].into_iter().chain(lost).collect()
        }
        None => subject.picks.tally().into_iter().map(|(status, count)| (words(status.name()), count as f64)).collect(),
    };
    let summary = counts.iter().map(|(name, count)| format!("{count} {name}")).collect::<Vec<_>>().join(", ") + ".";
    let bars = |is_good: bool| {
        let chosen = counts.iter().zip(0..).filter(|((name, _), _)| matches!(&name[..], "used" | "kept") == is_good);
        Mark::Bars(chosen.map(|((_, count), row)| [f64::from(row), *count]).collect())
    };
    let reasons = Axis::new("", "").categories(counts.iter().map(|(name, _)| name.clone()).collect()).reversed();
    let chart = Chart::new(Axis::new("Pairs", ""), reasons).with("", Ink::Series(0), bars(true));
    let title = format!("Pairs by outcome at {} s", subject.picks.period);
    Panel::new("rejections", title, summary, chart.with("", Ink::Muted, bars(false)))
}
