//! Streams the records through the windows, and stacks their correlations.

use super::bursts::History;
use super::condition::{Conditioner, Rejection, Scratch};
use super::convergence::Convergence;
use super::plan::Plan;
use super::records::{FETCH_SAMPLES, Inventory, Records, Sensor, Span, Trace, each_station};
use super::stack::{Batch, Component, Layout, Pair, Stacker, Sums};
use crate::job::{Share, Unwatched};
use crate::survey::Waveform;
use crate::{Error, Monitor, Result};
use rayon::prelude::*;
use std::ops::Range;

/// Convergence is measured on this many pairs, or on as many as have this many lags in all.
const PROBES: usize = 128;
const PROBE_LAGS: usize = 500_000;

/// What became of a station's windows, counting each of its sensors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub used: usize,
    pub gaps: usize,
    pub flat: usize,
    pub bursts: usize,
    /// Times that a record could not be decoded.
    pub damaged: usize,
}

struct Station {
    batch: Batch,
    histories: [History; 3],
    tally: Tally,
}

pub struct Correlations {
    pub plan: Plan,
    substacks: Vec<Sums>,
    /// For each station.
    pub tallies: Vec<Tally>,
    pub convergence: Convergence,
}

/// The first component at one virtual source, part of the way through.
pub struct Glimpse {
    pub source: u32,
    pub windows: usize,
    /// Metres to each receiver, and its correlation.
    pub gather: Vec<(f64, Waveform)>,
}

impl Plan {
    /// The first of the stations with the most pairs.
    pub fn best_source(&self) -> u32 {
        let mut counts = vec![0; self.pairs().iter().map(|pair| pair.receiver as usize + 1).max().unwrap_or(0)];
        self.pairs().iter().flat_map(|pair| [pair.source, pair.receiver]).for_each(|end| counts[end as usize] += 1);
        (0..counts.len()).rev().max_by_key(|&station| counts[station]).unwrap_or(0) as u32
    }

    fn substack_windows(&self, substack: usize) -> Range<usize> {
        let edge = |number: usize| (number as u64 * self.starts.len() as u64 / self.substacks as u64) as usize;
        edge(substack)..edge(substack + 1)
    }

    /// Some pairs of `source`, to watch, and as many from all over the array.
    fn probes(&self, source: u32) -> Layout {
        let half = (PROBE_LAGS / self.layout.stride()).clamp(2, PROBES) / 2;
        let (own, others): (Vec<Pair>, Vec<Pair>) =
            self.pairs().iter().partition(|pair| pair.source == source || pair.receiver == source);
        let some = |pairs: Vec<Pair>| {
            let step = pairs.len().div_ceil(half).max(1);
            pairs.into_iter().step_by(step)
        };
        let Layout { lags, interval, .. } = self.layout;
        Layout {
            pairs: some(own).chain(some(others)).collect(),
            components: vec![self.components()[0]],
            lags,
            interval,
        }
    }

    /// Where the fetch that starts with window `first` ends, at `limit` at the latest.
    fn fetch_end(&self, first: usize, limit: usize, rate: f64) -> usize {
        let latest = self.starts[first] + FETCH_SAMPLES / rate - self.processing.duration();
        first + self.starts[first..limit].partition_point(|&start| start <= latest).max(1)
    }
}

/// Turns a correlation round, to run from its receiver to its source. R and T turn with it.
fn turned(mut waveform: Waveform, component: Component) -> Waveform {
    waveform.samples.reverse();
    let [first, second] = component.sensors().map(|sensor| sensor == Sensor::Horizontal);
    if first != second {
        waveform.samples.iter_mut().for_each(|sample| *sample = -*sample);
    }
    waveform
}

/// The correlations from `source` to every other station, nearest first.
fn gather(layout: &Layout, parts: &[Sums], source: u32, component: Component) -> Vec<(f64, Waveform)> {
    let find = |wanted: [u8; 2]| layout.components.iter().position(|known| known.0 == wanted);
    let [forwards, backwards] = [component.0, [component.0[1], component.0[0]]].map(find);
    let from_source = |(number, pair): (usize, &Pair)| {
        let waveform = match source {
            _ if pair.source == source => layout.waveform(parts, number, forwards?)?,
            _ if pair.receiver == source => turned(layout.waveform(parts, number, backwards?)?, component),
            _ => return None,
        };
        Some((f64::from(pair.distance), waveform))
    };
    let mut gather: Vec<_> = layout.pairs.iter().enumerate().filter_map(from_source).collect();
    gather.sort_by(|a, b| a.0.total_cmp(&b.0));
    gather
}

impl Correlations {
    fn parts(&self, substack: Option<usize>) -> &[Sums] {
        substack.map_or(&self.substacks, |number| &self.substacks[number..=number])
    }

    pub fn substack_count(&self) -> usize {
        self.substacks.len()
    }

    /// When a sub-stack starts and ends, and how many windows it has.
    pub fn substack_span(&self, substack: usize) -> (Span, usize) {
        let starts = &self.plan.starts[self.plan.substack_windows(substack)];
        (Span { start: starts[0], end: starts[starts.len() - 1] + self.plan.processing.duration() }, starts.len())
    }

    /// One of the plan's pairs and components, over a sub-stack or all; `None` if the two share no window.
    pub fn waveform(&self, pair: usize, component: usize, substack: Option<usize>) -> Option<Waveform> {
        self.plan.layout.waveform(self.parts(substack), pair, component)
    }

    /// Metres to each receiver, nearest first, and its correlation with positive lags leaving `source`.
    pub fn gather(&self, source: u32, component: Component, substack: Option<usize>) -> Vec<(f64, Waveform)> {
        gather(&self.plan.layout, self.parts(substack), source, component)
    }

    /// The pairs that share a window in any component.
    pub fn stacked_pairs(&self) -> usize {
        let has_weight = |sums: &Vec<f32>| sums.iter().step_by(self.plan.layout.stride()).any(|&weight| weight > 0.0);
        (0..self.plan.pairs().len()).filter(|&pair| self.substacks.iter().any(|part| has_weight(&part[pair]))).count()
    }
}

/// `preview` is offered a way to see the stack so far. Taking it changes no result.
pub fn correlate(
    records: &dyn Records,
    plan: Plan,
    monitor: &dyn Monitor,
    preview: &dyn Fn(&dyn Fn() -> Glimpse),
) -> Result<Correlations> {
    let inventory = records.inventory();
    let conditioner = Conditioner::new(plan.processing.clone());
    let new_station = |station: u32| {
        let sensors = plan.sensors.iter().copied().filter(|&sensor| inventory.has(station, sensor));
        let batch = Batch::new(&plan.processing, sensors, plan.batch);
        (station, Station { batch, histories: Default::default(), tally: Tally::default() })
    };
    let mut stations: Vec<_> = (0..inventory.stations.len() as u32).into_par_iter().map(new_station).collect();
    let source = plan.best_source();
    let probes = plan.probes(source);
    let [stacker, prober] = [&plan.layout, &probes].map(|layout| Stacker::new(layout, &plan.processing));
    let (mut substacks, mut probed, mut stages) = (Vec::new(), probes.empty_sums(), Vec::new());
    let (count, rate) = (plan.starts.len(), inventory.busiest_rate(&plan.sensors));
    // The share of the time that goes into reading and transforming, by the rough cost of each.
    let products = plan.pairs().len() as f64 * plan.components().len() as f64 * plan.processing.bins().len() as f64;
    let samples = 10.0 * stations.len() as f64 * rate * plan.processing.duration();
    let reading = samples / (samples + products);

    for substack in 0..plan.substacks {
        let (mut sums, windows) = (plan.layout.empty_sums(), plan.substack_windows(substack));
        for first in windows.clone().step_by(plan.batch) {
            let end = windows.end.min(first + plan.batch);
            let progress = Share::new(monitor, first as f64 / count as f64, end as f64 / count as f64);
            let (mut next, mut unprobed) = (first, 0);
            while next < end {
                let stage_end = (next + 1).next_power_of_two().min(count);
                let fetched = next..plan.fetch_end(next, end.min(stage_end), rate);
                let part = |window: usize| reading * (window - first) as f64 / (end - first) as f64;
                let share = Share::new(&progress, part(fetched.start), part(fetched.end));
                let starts = &plan.starts[fetched.clone()];
                let fetch =
                    Fetch { inventory, conditioner: &conditioner, sensors: &plan.sensors, starts, place: next - first };
                let wanted = (&plan.sensors[..], conditioner.needs(starts[0], fetch.length()));
                let work = |number, traces, station: &mut Station| fetch.transform(number, &traces, station);
                each_station(records, wanted, &mut stations, (&share, "Correlating"), &work)?;
                next = fetched.end;

                let batches: Vec<&Batch> = stations.iter().map(|(_, station)| &station.batch).collect();
                if next == stage_end || next == end {
                    prober.add(&batches, unprobed..next - first, &mut probed, &Unwatched)?;
                    unprobed = next - first;
                }
                if next == stage_end {
                    stages.push((next, probed.clone()));
                }
                preview(&|| {
                    let mut sums = [probed.clone()];
                    prober.add(&batches, unprobed..next - first, &mut sums[0], &Unwatched).expect("nothing cancels it");
                    Glimpse { source, windows: next, gather: gather(&probes, &sums, source, probes.components[0]) }
                });
                if next == end {
                    stacker.add(&batches, 0..end - first, &mut sums, &Share::new(&progress, reading, 1.0))?;
                }
            }
        }
        substacks.push(sums);
    }
    let tallies = stations.into_iter().map(|(_, station)| station.tally).collect();
    let convergence = Convergence::measure(&plan, &probes, &stages);
    let correlations = Correlations { plan, substacks, tallies, convergence };
    check(&correlations)?;
    Ok(correlations)
}

fn check(correlations: &Correlations) -> Result<()> {
    let total = |count: fn(&Tally) -> usize| correlations.tallies.iter().map(count).sum::<usize>();
    if correlations.stacked_pairs() == 0 {
        return Err(Error::invalid(format!(
            "No two stations share a usable window. Of the stations' windows, {} have gaps (see `max_missing` and \
             `window_length`), {} hold bursts (see `burst_limit`), and {} are flat.",
            total(|tally| tally.gaps),
            total(|tally| tally.bursts),
            total(|tally| tally.flat)
        )));
    }
    let is_finite = |sums: &Vec<f32>| sums.iter().fold(true, |all, sum| all & sum.is_finite());
    if !correlations.substacks.iter().flatten().all(is_finite) {
        return Err(Error::invalid(
            "The records hold samples so large that their products overflow. Lower `burst_limit`, or rescale them.",
        ));
    }
    Ok(())
}

/// Windows that are read together.
struct Fetch<'a> {
    inventory: &'a Inventory,
    conditioner: &'a Conditioner,
    sensors: &'a [Sensor],
    starts: &'a [f64],
    /// Of the first in its batch.
    place: usize,
}

impl Fetch<'_> {
    /// The sample at which a window starts.
    fn offset(&self, start: f64) -> usize {
        ((start - self.starts[0]) / self.conditioner.processing.interval).round() as usize
    }

    fn length(&self) -> usize {
        self.offset(self.starts[self.starts.len() - 1]) + self.conditioner.processing.window
    }

    fn transform(&self, number: u32, traces: &[Trace; 4], Station { batch, histories, tally }: &mut Station) {
        let (processing, mut scratch) = (&self.conditioner.processing, Scratch::default());
        tally.damaged += traces.iter().map(|trace| trace.damaged).sum::<usize>();
        for &sensor in self.sensors.iter().filter(|&&sensor| self.inventory.has(number, sensor)) {
            let recorded = (&self.inventory.channels[number as usize], traces);
            let series = self.conditioner.series(recorded, sensor, self.starts[0], self.length());
            for (place, &start) in (self.place..).zip(self.starts) {
                let window = &series[self.offset(start)..][..processing.window];
                let outcome = self.conditioner.transform(window, sensor, &mut histories[sensor as usize], &mut scratch);
                match outcome {
                    Ok(_) => tally.used += 1,
                    // Samples that are there but of no use are zeros, or too far apart for the band.
                    Err(Rejection::Absent) => {
                        let middle = start + processing.duration() / 2.0;
                        let samples = || traces[sensor.slots()].iter().map(|trace| trace.sample_at(middle));
                        if samples().any(|sample| sample == Some(0.0)) {
                            tally.flat += 1;
                        } else if samples().all(|sample| sample.is_some()) {
                            tally.gaps += 1;
                        }
                    }
                    Err(Rejection::Gap) => tally.gaps += 1,
                    Err(Rejection::Flat) => tally.flat += 1,
                    Err(Rejection::Burst) => tally.bursts += 1,
                }
                batch.set(place, sensor, outcome.ok(), processing.bins(), &scratch);
            }
        }
    }
}
