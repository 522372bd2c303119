//! One station's record section, and one pair's frequency-time image.

use super::{Partner, Subject};
use crate::Panel;
use crate::figures::peak;
use crate::maps::Recordings;
use phasefront_core::measure::{Plan, frequency_time};
use phasefront_core::signal::{Fourier, PassBand};
use phasefront_core::survey::{Correlation, Pick};
use phasefront_plot::{Axis, Chart, ColourScale, Ink, Mark, Palette, Raster, Trace};
use std::collections::HashMap;

/// The section is divided into this many bands of distance, and shows one trace in each.
const TRACES: f64 = 50.0;
/// The filter passes periods within this factor of the one shown.
const BANDWIDTH: f64 = 1.4;
const SAMPLES_PER_PERIOD: f64 = 10.0;

pub(super) fn panels(
    subject: &Subject,
    recordings: &Recordings,
    station: u32,
    partners: &[Partner],
    chosen: Option<&Partner>,
) -> Vec<Panel> {
    let other = |one: &Correlation| if one.source == station { one.receiver } else { one.source };
    let by_partner: HashMap<u32, &Correlation> = recordings.correlations.iter().map(|one| (other(one), one)).collect();
    let recorded = partners.iter().filter_map(|partner| Some((partner, *by_partner.get(&partner.station)?)));
    let recorded: Vec<(&Partner, &Correlation)> = recorded.collect();
    let chosen = recorded.iter().find(|(partner, _)| chosen.is_some_and(|chosen| chosen.station == partner.station));
    let section = record_section(subject, recordings.plan, station, &recorded, chosen);
    let image = chosen.map(|&(partner, correlation)| image(subject, recordings.plan, station, partner, correlation));
    [section].into_iter().chain(image).collect()
}

fn record_section(
    subject: &Subject,
    plan: &Plan,
    station: u32,
    recorded: &[(&Partner, &Correlation)],
    chosen: Option<&(&Partner, &Correlation)>,
) -> Panel {
    let (period, stations) = (subject.picks.period, &subject.picked.stations);
    let furthest = recorded.last().map_or(0.0, |(partner, _)| partner.distance);
    // Groups can travel at half the phase velocity.
    let last_lag = 2.0 * furthest / plan.phase_velocity(period) + 4.0 * period;
    let mut fourier = Fourier::default();
    let mut trace = |&(partner, correlation): &(&Partner, &Correlation)| {
        let mut trace = filtered(&mut fourier, correlation, station, period, last_lag);
        trace.offset = partner.distance / subject.unit.1;
        trace
    };
    let band = |(partner, _): &(&Partner, &Correlation)| (TRACES * partner.distance / furthest) as u32;
    let (mut kept, mut rejected) = (Vec::new(), Vec::new());
    let bands = recorded.chunk_by(|a, b| band(a) == band(b)).map(|alike| &alike[0]);
    for shown in bands.filter(|shown| chosen.is_none_or(|chosen| band(chosen) != band(shown))) {
        if shown.0.pick.is_kept() { &mut kept } else { &mut rejected }.push(trace(shown));
    }
    let summary = format!(
        "{} of {} pairs, filtered about {period} s. Waves at positive lag leave {}.",
        kept.len() + rejected.len() + usize::from(chosen.is_some()),
        recorded.len(),
        stations.name(station)
    );
    let wiggles = |traces| Mark::Wiggles { traces, gain: 1.1 * furthest / subject.unit.1 / TRACES };
    let mut chart = Chart::new(Axis::new("Lag", "s"), Axis::new("Distance", subject.unit.0))
        .with("Rejected", Ink::Muted, wiggles(rejected))
        .with("Kept", Ink::Plain, wiggles(kept));
    if let Some(chosen) = chosen {
        chart = chart.with(stations.name(chosen.0.station), Ink::Highlight, wiggles(vec![trace(chosen)]));
    }
    Panel::new("record-section", format!("Record section of {}", stations.name(station)), summary, chart)
}

/// Within `last_lag` of zero, scaled to a peak of one, and turned so that positive lag leaves `station`.
fn filtered(fourier: &mut Fourier, correlation: &Correlation, station: u32, period: f64, last_lag: f64) -> Trace {
    let waveform = &correlation.waveform;
    let count = waveform.samples.len();
    let scale = peak(&waveform.samples);
    let padding = ((8.0 * period / waveform.interval) as usize).min(count);
    fourier.load(waveform.samples.iter().map(|sample| sample / scale), padding, waveform.interval);
    let passed = fourier.band_pass(PassBand { shortest: period, longest: period }.widened(BANDWIDTH));
    let stride = ((period / SAMPLES_PER_PERIOD / waveform.interval) as usize).max(1);
    let shown: Vec<usize> = (0..count).step_by(stride).filter(|&index| waveform.lag(index).abs() <= last_lag).collect();
    let mut samples: Vec<f32> = shown.iter().map(|&index| passed[index].re).collect();
    let scale = peak(&samples);
    samples.iter_mut().for_each(|sample| *sample /= scale);
    let lag = |index: Option<&usize>| index.map_or(0.0, |&index| waveform.lag(index));
    let mut start = lag(shown.first());
    if correlation.source != station && waveform.is_two_sided() {
        samples.reverse();
        start = -lag(shown.last());
    }
    Trace { offset: 0.0, start, step: stride as f64 * waveform.interval, samples }
}

fn image(subject: &Subject, plan: &Plan, station: u32, partner: &Partner, correlation: &Correlation) -> Panel {
    let (stations, period) = (&subject.picked.stations, subject.picks.period);
    let found = frequency_time(plan, stations, correlation);
    let (periods, lags) = (found.periods.len(), found.lags.len());
    let values = (0..periods * lags).map(|cell| found.envelopes[cell % periods * lags + cell / periods]).collect();
    let along = |lag: &dyn Fn(usize) -> f64| (0..periods).map(|index| [found.periods[index], lag(index)]).collect();

    // Measured picks are sorted, with the lower station as the source.
    let ends = (partner.pick.source, partner.pick.receiver);
    let (mut kept, mut rejected) = (Vec::new(), Vec::new());
    for measured in &subject.picked.periods {
        if let Ok(index) = measured.picks.binary_search_by_key(&ends, |pick: &Pick| (pick.source, pick.receiver)) {
            let pick = subject.excluded.marked(measured.picks[index]);
            if pick.is_kept() { &mut kept } else { &mut rejected }.push([measured.period, pick.time.into()]);
        }
    }
    let x = Axis::new("Period", "s").logarithmic().range(found.periods[0], found.periods[periods - 1]);
    let mut chart = Chart::new(x, Axis::new("Lag", "s").range(0.0, found.lags[lags - 1]))
        .image(
            Raster { x: found.periods.clone(), y: found.lags.clone(), values },
            ColourScale::new("Envelope", "", Palette::Sequential).range(0.0, 1.0),
        )
        .with("Window", Ink::Muted, Mark::DashedLine(along(&|index| found.windows[index].start)))
        .with("Window", Ink::Muted, Mark::DashedLine(along(&|index| found.windows[index].end)))
        .with("Group", Ink::Plain, Mark::Line(along(&|index| found.group_times[index].unwrap_or(f64::NAN))));
    let (kind, picks) = (subject.picked.branch.kind.name(), format!("{:?} picks", subject.picked.branch.kind));
    for (label, ink, points) in [("Rejected", Ink::Muted, rejected), (&picks, Ink::Highlight, kept)] {
        if points.iter().any(|point| point[1].is_finite()) {
            chart = chart.with(label, ink, Mark::Points(points));
        }
    }
    let (pick, (unit, metres)) = (partner.pick, subject.unit);
    let outcome = if pick.is_kept() {
        format!("the {kind} time is {:.3} s, or {:.0} m/s", pick.time, partner.distance / f64::from(pick.time))
    } else {
        format!("it is rejected: {}", pick.status.meaning())
    };
    let summary = format!("{:.1} {unit} apart. At {period} s {outcome}.", partner.distance / metres);
    let title = format!("Frequency–time of {} to {}", stations.name(station), stations.name(partner.station));
    Panel::new("frequency-time", title, summary, chart)
}
