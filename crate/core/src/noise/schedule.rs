//! When there is something to work on.

use super::records::{Inventory, Sensor, Span};

/// The times at which at least `least` stations record on one of `sensors`, in order and apart.
pub(super) fn shared_spans(inventory: &Inventory, sensors: &[Sensor], least: usize) -> Vec<Span> {
    let mut changes: Vec<(f64, usize, i32)> = Vec::new();
    for (station, channels) in inventory.channels.iter().enumerate() {
        let first_channels = sensors.iter().filter_map(|sensor| channels[sensor.slots().start].as_ref());
        for span in first_channels.flat_map(|channel| &channel.spans) {
            changes.extend([(span.start, station, 1), (span.end, station, -1)]);
        }
    }
    changes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut running, mut stations, mut spans) = (vec![0; inventory.channels.len()], 0, Vec::<Span>::new());
    for (time, station, change) in changes {
        let was_shared = stations >= least;
        stations -= usize::from(running[station] > 0);
        running[station] += change;
        stations += usize::from(running[station] > 0);
        match spans.last_mut() {
            Some(last) if was_shared => last.end = time,
            _ if stations >= least => spans.push(Span { start: time, end: time }),
            _ => {}
        }
    }
    spans.retain(|span| span.length() > 0.0);
    spans
}

pub(super) fn total_length(spans: &[Span]) -> f64 {
    spans.iter().map(Span::length).sum()
}

/// The starts of windows `step` apart that `spans` cover by the fraction `least`. After a break they start afresh.
pub(super) fn window_starts(spans: &[Span], length: f64, step: f64, least: f64) -> Vec<f64> {
    let (mut starts, mut next) = (Vec::new(), f64::NEG_INFINITY);
    for span in spans {
        let first = next.max(span.start);
        let count = ((span.end - first) / step).ceil().max(0.0);
        for start in (0..count as u64).map(|number| first + number as f64 * step) {
            if (Span { start, end: start + length }).covered_by(spans) >= least * length {
                starts.push(start);
                next = start + step;
            }
        }
    }
    starts
}

/// Up to `most` stretches of `length`, spread evenly over the time that `spans` cover.
pub(super) fn spread(spans: &[Span], length: f64, most: usize) -> Vec<Span> {
    let total = total_length(spans);
    let count = ((total / length) as usize).clamp(1, most);
    let (mut chosen, mut before) = (Vec::<Span>::new(), 0.0);
    let mut middles = (0..count).map(|number| (number as f64 + 0.5) * total / count as f64).peekable();
    for span in spans {
        while let Some(middle) = middles.next_if(|&middle| middle < before + span.length()) {
            let start = (span.start + middle - before - 0.5 * length).min(span.end - length).max(span.start);
            if chosen.last().is_none_or(|last| last.start < start) {
                chosen.push(Span { start, end: start + length });
            }
        }
        before += span.length();
    }
    chosen
}
