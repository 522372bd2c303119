//! The correlations as a record section, and how they converge.

use super::timeline::in_words;
use super::{NoiseFocus, NoiseView, duration, rounded, time_unit};
use crate::figures::{names, peak, station_dots};
use crate::{Panel, Stat, View};
use phasefront_core::noise::{Component, Convergence, Correlations, Glimpse, Plan, Tally};
use phasefront_core::statistics::two_figures;
use phasefront_core::survey::{Stations, Waveform};
use phasefront_plot::{Axis, Chart, ColourScale, Ink, Map, Mark, Overlay, Palette, Trace, length_unit};

/// The section is divided into this many bands of distance, and shows one trace in each.
const TRACES: f64 = 36.0;

/// Scaled to a peak of one.
fn wiggle(waveform: &Waveform, offset: f64) -> Trace {
    let peak = peak(&waveform.samples);
    let samples = waveform.samples.iter().map(|sample| sample / peak).collect();
    Trace { offset, start: waveform.first_lag, step: waveform.interval, samples }
}

fn lag_axis(waveform: Option<&Waveform>) -> Axis {
    let last = waveform.map_or(1.0, Waveform::last_lag);
    Axis::new("Lag", "s").range(-last, last)
}

/// `gather` is sorted by distance. Also gives the percentage of the energy shown that is at positive lag.
fn section(source: &str, component: Component, gather: &[(f64, Waveform)], stacked: &str) -> (Panel, f64) {
    let furthest = gather.last().map_or(1.0, |(distance, _)| distance.max(1.0));
    let (unit, metres) = length_unit(furthest);
    let (mut traces, mut next) = (Vec::new(), 0.0);
    for (distance, waveform) in gather {
        if *distance >= next {
            traces.push(wiggle(waveform, distance / metres));
            next = distance + 0.7 * furthest / TRACES;
        }
    }
    let energy = |samples: &[f32]| samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>();
    let share = |Trace { samples, .. }: &Trace| energy(&samples[samples.len() / 2..]) / energy(samples);
    let outgoing = 100.0 * traces.iter().map(share).sum::<f64>() / traces.len() as f64;
    let summary = if traces.is_empty() {
        format!("{source} has no {component} correlation in {stacked}.")
    } else {
        format!(
            "{} of {} pairs over {stacked}, each scaled to its peak. Waves at positive lag leave {source}, and have {outgoing:.0}% of the energy.",
            traces.len(),
            gather.len()
        )
    };
    let distances = Axis::new("Distance", unit).range(0.0, 1.05 * furthest / metres);
    let wiggles = Mark::Wiggles { traces, gain: 1.2 * furthest / metres / TRACES };
    let chart =
        Chart::new(lag_axis(gather.first().map(|(_, waveform)| waveform)), distances).with("", Ink::Plain, wiggles);
    (Panel::new("gather", format!("{component} gather of {source}"), summary, chart), outgoing)
}

/// What a preview needs to know.
pub(super) struct Early<'a> {
    stations: &'a Stations,
    component: Component,
    windows: usize,
}

impl<'a> Early<'a> {
    pub fn of(stations: &'a Stations, plan: &Plan) -> Self {
        Self { stations, component: plan.components()[0], windows: plan.window_count() }
    }

    pub fn view(&self, Glimpse { source, windows, gather }: Glimpse) -> NoiseView {
        let stacked = format!("{windows} of {} windows", self.windows);
        let (panel, _) = section(self.stations.name(source), self.component, &gather, &stacked);
        let stats = vec![Stat::new("windows", "Windows", windows as f64, "", 0)];
        NoiseView { view: View { panels: vec![panel], stats, ..View::default() }, ..NoiseView::default() }
    }
}

fn emergence(stations: &Stations, Convergence { lengths, example, .. }: &Convergence) -> Option<Panel> {
    let (pair, stacks) = example.as_ref()?;
    let traces =
        stacks.iter().zip(0..).filter_map(|(stack, row)| Some(wiggle(stack.as_ref()?, f64::from(row)))).collect();
    let rows = Axis::new("", "").categories(lengths.iter().map(|&length| duration(length)).collect());
    let chart = Chart::new(lag_axis(stacks.iter().flatten().next()), rows).with(
        "",
        Ink::Plain,
        Mark::Wiggles { traces, gain: 0.55 },
    );
    let ([source, receiver], (unit, metres)) =
        ([pair.source, pair.receiver].map(|station| stations.name(station)), length_unit(pair.distance.into()));
    let distance = rounded(f64::from(pair.distance) / metres);
    let summary = format!("{source} to {receiver}, {distance} {unit} apart, from one window up to the whole record.");
    Some(Panel::new("emergence", "One pair as the stack grows", summary, chart))
}

/// `curves` are for ranges in a unit, which has a name and a size.
fn convergence(by: &str, lengths: &[f64], curves: &[([f64; 2], Vec<f64>)], (unit, size): (&str, f64)) -> Option<Panel> {
    let [.., _, whole] = *lengths else { return None };
    let (time_name, seconds) = time_unit(whole);
    let along = |values: &[f64]| lengths.iter().zip(values).map(|(length, &value)| [length / seconds, value]).collect();
    let label = |[low, high]: [f64; 2]| format!("{}–{} {unit}", two_figures(low / size), two_figures(high / size));
    let chance: Vec<f64> = lengths.iter().map(|length| (length / whole).sqrt()).collect();
    let mut chart =
        Chart::new(Axis::new("Stack length", time_name).logarithmic(), Axis::new("Likeness", "").range(0.0, 1.02))
            .with("Noise alone", Ink::Muted, Mark::DashedLine(along(&chance)));
    for (index, (range, values)) in curves.iter().enumerate() {
        chart = chart.with(label(*range), Ink::Series(index as u8), Mark::Line(along(values)));
    }
    // The longest stack that is at most half of the whole.
    let half = lengths.iter().rposition(|&length| length <= 0.5 * whole).unwrap_or(0);
    let listed: Vec<String> =
        curves.iter().map(|(range, values)| format!("{:.2} at {}", values[half], label(*range))).collect();
    let summary =
        format!("After {}, its correlation with the whole is {}.", duration(lengths[half]), listed.join(", "));
    Some(Panel::new(&format!("convergence-{by}"), format!("Convergence by {by}"), summary, chart))
}

fn lost(tally: &Tally) -> usize {
    tally.gaps + tally.flat + tally.bursts
}

fn usage(stations: &Stations, tallies: &[Tally]) -> Panel {
    let share = |tally: &Tally| {
        if tally.used == 0 { 0.0 } else { 100.0 * tally.used as f32 / (tally.used + lost(tally)) as f32 }
    };
    let map = Map::new(stations.frame())
        .scale(ColourScale::new("Used", "%", Palette::Sequential).range(0.0, 100.0))
        .with(station_dots(stations))
        .with(Overlay::Values {
            positions: stations.positions().to_vec(),
            values: tallies.iter().map(share).collect(),
        });
    let total = |count: fn(&Tally) -> usize| tallies.iter().map(count).sum::<usize>();
    let summary = format!(
        "{} of the sensors' windows are used. Left out: {} with bursts, {} with gaps, {} flat.",
        total(|tally| tally.used),
        total(|tally| tally.bursts),
        total(|tally| tally.gaps),
        total(|tally| tally.flat)
    );
    Panel::new("windows", "Windows used", summary, map).unlinked()
}

fn warnings(stations: &Stations, tallies: &[Tally]) -> Vec<String> {
    let sentence = |applies: fn(&Tally) -> bool, text: &str| {
        let named: Vec<&str> =
            (0..).zip(tallies).filter(|(_, tally)| applies(tally)).map(|(station, _)| stations.name(station)).collect();
        let more = if named.len() > 5 { format!(" and {} more", named.len() - 5) } else { String::new() };
        (!named.is_empty()).then(|| format!("{text}: {}{more}.", named[..named.len().min(5)].join(", ")))
    };
    let sentences = [
        sentence(|tally| tally.used + lost(tally) == 0, "These stations have nothing to correlate"),
        sentence(
            |tally| 2 * tally.bursts > tally.used,
            "These stations lose many windows to bursts (see `burst_limit`)",
        ),
        sentence(|tally| 2 * tally.gaps > tally.used, "These stations lose many windows to gaps (see `max_missing`)"),
        sentence(|tally| 2 * tally.flat > tally.used, "These stations are flat in many windows"),
        sentence(|tally| tally.damaged > 0, "These stations have damaged miniSEED records, which count as gaps"),
    ];
    sentences.into_iter().flatten().collect()
}

pub(super) fn view(stations: &Stations, correlations: &Correlations, focus: &NoiseFocus) -> NoiseView {
    let Correlations { plan, tallies, convergence: converging, .. } = correlations;
    let components: Vec<String> = plan.components().iter().map(Component::to_string).collect();
    let component =
        plan.components()[components.iter().position(|name| Some(name) == focus.component.as_ref()).unwrap_or(0)];
    let source = focus.station_among(stations).unwrap_or_else(|| plan.best_source());
    let substacks = Some(correlations.substack_count()).filter(|&count| count > 1).unwrap_or(0);
    let part = focus.part.filter(|&part| part < substacks);
    let windows = part.map_or(plan.window_count(), |part| correlations.substack_span(part).1);
    let gather = correlations.gather(source, component, part);
    let (gather, outgoing) = section(stations.name(source), component, &gather, &format!("{windows} windows"));

    let longest = converging.by_distance.last().map_or(0.0, |(range, _)| range[1]);
    let panels = [
        Some(gather),
        emergence(stations, converging),
        Some(usage(stations, tallies)),
        convergence("distance", &converging.lengths, &converging.by_distance, length_unit(longest)),
        convergence("frequency", &converging.lengths, &converging.by_frequency, ("Hz", 1.0)),
    ];
    let view = View {
        panels: panels.into_iter().flatten().collect(),
        stats: vec![
            Stat::new("pairs", "Pairs", correlations.stacked_pairs() as f64, "", 0),
            Stat::new("windows", "Windows", windows as f64, "", 0),
            Stat::new("outgoing", "At positive lag", outgoing, "%", 0),
        ],
        choices: plan.choices.clone(),
        warnings: [plan.warnings.clone(), warnings(stations, tallies)].concat(),
        ..View::default()
    };
    let label = |part: usize| format!("{}: from {}", part + 1, in_words(correlations.substack_span(part).0.start));
    let (station, parts) = (Some(stations.name(source).into()), (0..substacks).map(label).collect());
    NoiseView { view, review: None, stations: names(stations), station, components, parts }
}
