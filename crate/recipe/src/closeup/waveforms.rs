//! A virtual source's correlations with their window, and their spectral phase.

use super::Origin;
use crate::Panel;
use crate::figures::peak;
use crate::mapping::MapInput;
use crate::maps::Recordings;
use phasefront_core::measure::{MeasureSettings, PairSteps, Plan, pair_steps};
use phasefront_core::signal::PassBand;
use phasefront_core::survey::{Correlation, SignalKind};
use phasefront_core::synthetic::{CorrelationGenerator, NoiseField};
use phasefront_core::tomography::{Arrival, Gather};
use phasefront_core::{Error, Monitor, Result};
use phasefront_plot::{Axis, Chart, Ink, Mark, Trace};
use std::f64::consts::TAU;

const MOST_TRACES: usize = 50;
const MOST_PHASE_CURVES: usize = 12;
/// How many correlations are made from an experiment's times.
const SYNTHETIC_TRACES: usize = 150;

/// The figures, and a remark on where their waveforms come from.
pub(super) fn waveform_panels(
    input: &MapInput,
    period: f64,
    gather: &Gather,
    origin: Origin,
    source: u32,
    monitor: &dyn Monitor,
) -> Result<(Vec<Panel>, String)> {
    let figures = |plan: &Plan, correlations: &[Correlation]| {
        let steps = spaced(input, correlations, MOST_TRACES)
            .iter()
            .map(|pair| pair_steps(plan, &input.stations, pair, period))
            .collect::<Vec<_>>();
        if steps.is_empty() { Vec::new() } else { vec![gather_panel(&steps), phase_panel(&steps, period)] }
    };
    let made = match origin {
        Origin::Survey(recordings) => recordings(source, monitor).map(|found| match found {
            Some(Recordings { plan, correlations }) => (figures(plan, &correlations), ""),
            None => (Vec::new(), " These times came without their waveforms, so there is no gather to show."),
        }),
        Origin::Simulation(_) => synthetic(input, period, gather, source, monitor).map(|(plan, correlations)| {
            (figures(&plan, &correlations), " In an experiment the traces are made from the simulated times.")
        }),
    };
    match made {
        Ok((panels, remark)) => Ok((panels, remark.into())),
        Err(Error::Invalid(reason)) => Ok((Vec::new(), format!(" The gather cannot be shown. {reason}"))),
        Err(cancelled) => Err(cancelled),
    }
}

/// At most about `count` of the correlations, evenly spread in distance, nearest first.
fn spaced<'a>(input: &MapInput, correlations: &'a [Correlation], count: usize) -> Vec<&'a Correlation> {
    let mut pairs: Vec<(f64, &Correlation)> =
        correlations.iter().map(|pair| (input.stations.distance(pair.source, pair.receiver), pair)).collect();
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let step = pairs.first().zip(pairs.last()).map_or(0.0, |(near, far)| (far.0 - near.0) / count as f64);
    pairs.dedup_by(|next, kept| next.0 - kept.0 < step);
    pairs.into_iter().map(|(_, pair)| pair).collect()
}

/// Undispersed, noise-free correlations with the gather's times, and the plan that measures them.
fn synthetic(
    input: &MapInput,
    period: f64,
    gather: &Gather,
    source: u32,
    monitor: &dyn Monitor,
) -> Result<(Plan, Vec<Correlation>)> {
    let arrivals: Vec<&Arrival> = gather.kept().step_by(gather.0.len().div_ceil(SYNTHETIC_TRACES).max(1)).collect();
    let latest = arrivals.iter().map(|arrival| f64::from(arrival.time)).fold(0.0, f64::max);
    let band = PassBand { shortest: period / 1.5, longest: period * 1.5 };
    let field = NoiseField {
        interval: period / 16.0,
        max_lag: 2.0 * latest + 16.0 * period,
        band,
        noise: 0.0,
        unevenness: 0.0,
        strongest_azimuth: 0.0,
        seed: 0,
    };
    let pairs: Vec<(u32, u32)> = arrivals.iter().map(|arrival| (source, arrival.receiver())).collect();
    let correlations = CorrelationGenerator::new(field)?.generate(&input.stations, &pairs, |_, receiver| {
        let time = arrivals.iter().find(|arrival| arrival.receiver() == receiver).map_or(0.0, |arrival| arrival.time);
        move |_| f64::from(time)
    });
    let settings = MeasureSettings {
        reference_velocity: Some(gather.line().1.recip()),
        reference_period: Some(period),
        ..MeasureSettings::default()
    };
    let plan = Plan::derive(
        &input.stations,
        &correlations,
        input.preset,
        &[period],
        SignalKind::Correlation,
        &settings,
        monitor,
    )?;
    Ok((plan, correlations))
}

fn gather_panel(steps: &[PairSteps]) -> Panel {
    let last_lag = |pair: &PairSteps| pair.symmetric.len() as f64 * pair.interval;
    let end = steps.iter().map(|pair| (1.3 * pair.window.end).min(last_lag(pair))).fold(0.0, f64::max);
    let trace = |pair: &PairSteps| {
        let shown = &pair.band_passed[..pair.band_passed.len().min((end / pair.interval) as usize + 1)];
        let peak = peak(shown);
        Trace {
            offset: pair.distance,
            start: 0.0,
            step: pair.interval,
            samples: shown.iter().map(|sample| sample / peak).collect(),
        }
    };
    let (nearest, furthest) = (steps[0].distance, steps[steps.len() - 1].distance);
    let edge = |lag: fn(&PairSteps) -> f64| Mark::Line(steps.iter().map(|pair| [lag(pair), pair.distance]).collect());
    let gain = (furthest - nearest).max(0.1 * furthest) / steps.len() as f64;
    let chart = Chart::new(Axis::new("Lag", "s").range(0.0, end), Axis::new("Distance", "m"))
        .with("", Ink::Plain, Mark::Wiggles { traces: steps.iter().map(trace).collect(), gain })
        .with("Window", Ink::Highlight, edge(|pair| pair.window.start))
        .with("Window", Ink::Highlight, edge(|pair| pair.window.end));
    let summary = format!(
        "{} folded correlations from {nearest:.0} to {furthest:.0} m, filtered and scaled to their peaks.",
        steps.len()
    );
    Panel::new("source-gather", "Gather and its window", summary, chart)
}

fn phase_panel(steps: &[PairSteps], period: f64) -> Panel {
    let chart = Chart::new(Axis::new("Frequency", "Hz"), Axis::new("Unwrapped phase", "cycles"));
    let chart = steps.iter().step_by(steps.len().div_ceil(MOST_PHASE_CURVES)).fold(chart, |chart, pair| {
        let curve = pair.frequencies.iter().zip(&pair.phases).map(|(&frequency, phase)| [frequency, phase / TAU]);
        chart.with("", Ink::Series(0), Mark::Line(curve.collect()))
    });
    let summary =
        "A curve for each of a few receivers; further ones fall faster. Cycles over frequency is the phase time.";
    Panel::new(
        "source-phase",
        "Spectral phase",
        summary,
        chart.with(format!("{period} s"), Ink::Highlight, Mark::VerticalLine(period.recip())),
    )
}
