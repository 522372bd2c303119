//! Settles which streams are each station's vertical, horizontals and hydrophone.

use super::index::{Found, Label, Stream};
use super::orientations::Orientations;
use super::{RecordIndex, Track};
use crate::bytes::contains;
use crate::import::place;
use crate::input::Input;
use crate::limits::MAX_WHOLE_FILE;
use crate::report::{ImportReport, some_of, tally};
use crate::settings::ImportSettings;
use phasefront_core::noise::{Channel, Inventory, Sensor, Span};
use phasefront_core::{Monitor, Result};
use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;

/// The sine of the least angle between two horizontals.
const LEAST_ANGLE: f64 = 0.5;
/// Sensitivities that differ by more than this factor bring a warning.
const GAIN_TOLERANCE: f64 = 1.05;

/// A channel's place among a station's four, by its code and its dip; or why it has none.
fn slot(label: &Label) -> std::result::Result<usize, &'static str> {
    const OTHER_KIND: &str = "of a kind that is not correlated";
    let letter = match *label.code.to_ascii_uppercase().as_bytes() {
        [] => b' ',
        [_, b'D', b'H' | b'G'] | [b'H' | b'P'] => return Ok(3),
        [_, b'H' | b'L' | b'P' | b'N' | b'X' | b'G', letter] | [letter] | [_, letter] => letter,
        _ => return Err(OTHER_KIND),
    };
    match (letter, label.dip.map(i32::unsigned_abs)) {
        (b'Z' | b' ', None) | (b'Z' | b' ' | b'1'..=b'3', Some(81..=99)) => Ok(0),
        (b'N' | b'1', None | Some(0..=9)) | (b'3', Some(0..=9)) => Ok(1),
        (b'E' | b'2', None | Some(0..=9)) => Ok(2),
        (b' ', Some(0..=9)) => {
            let is_eastward = label.azimuth.is_some_and(|azimuth| (4500..13_500).contains(&azimuth.rem_euclid(18_000)));
            Ok(1 + usize::from(is_eastward))
        }
        (b'Z' | b'N' | b'E' | b' ' | b'1'..=b'3', Some(_)) => Err("whose dip is oblique or contradicts their code"),
        _ => Err(OTHER_KIND),
    }
}

/// The code without its orientation, such as `BH`.
fn instrument(label: &Label) -> &str {
    label.code.char_indices().last().map_or("", |(last, _)| &label.code[..last])
}

/// The streams of one station that have the same codes and orientation.
struct Candidate {
    label: Label,
    channel: Channel,
    track: Track,
    slot: std::result::Result<usize, &'static str>,
    /// Their sizes, in each epoch of StationXML that gives one.
    sensitivities: Vec<f64>,
    has_overlaps: bool,
    has_slower_stretches: bool,
    /// StationXML lists it, but for other times.
    lacks_epoch: bool,
}

impl Candidate {
    fn new(streams: Vec<Stream>, orientations: &Orientations) -> Self {
        let mut label = streams[0].label.clone();
        let (mut blocks, mut pieces) = (Vec::new(), Vec::new());
        for stream in streams {
            blocks.extend(stream.blocks);
            pieces.extend(stream.spans);
        }
        blocks.sort_by(|a, b| a.span.start.total_cmp(&b.span.start));
        pieces.sort_by(|a, b| a.0.start.total_cmp(&b.0.start));
        let (_, interval) =
            pieces.iter().fold(pieces[0], |best, &next| if next.0.length() > best.0.length() { next } else { best });
        let has_slower_stretches = pieces.iter().any(|piece| piece.1 > 1.01 * interval);
        let (mut spans, mut has_overlaps) = (Vec::<Span>::new(), false);
        for (span, interval) in pieces {
            match spans.last_mut().filter(|last| span.start <= last.end + 0.5 * interval) {
                Some(last) => {
                    (has_overlaps, last.end) =
                        (has_overlaps || span.start < last.end - 1.5 * interval, last.end.max(span.end))
                }
                None => spans.push(span),
            }
        }
        let codes = [label.site.name.as_deref().unwrap_or_default(), &label.location, &label.code];
        let listed = orientations.during(codes, &spans);
        let lacks_epoch = listed.as_ref().is_some_and(Vec::is_empty);
        let epochs = listed.unwrap_or_default();
        if let Some(epoch) = epochs.first() {
            label.azimuth = epoch.azimuth.map(|azimuth| (100.0 * azimuth).round() as i32).or(label.azimuth);
            label.dip = epoch.dip.map(|dip| dip.round() as i32).or(label.dip);
            label.is_reversed |= epoch.is_reversed();
        }
        let sensitivities: Vec<f64> = epochs.iter().filter_map(|epoch| epoch.sensitivity).map(f64::abs).collect();
        let slot = if epochs.iter().all(|one| epochs.iter().all(|other| one.points_as(other))) {
            slot(&label)
        } else {
            Err("whose orientation or polarity changes during the records (correlate each epoch apart)")
        };
        let points_down = slot == Ok(0) && label.dip.is_some_and(|dip| dip > 0);
        let mut latest = f64::NEG_INFINITY;
        let reach = blocks.iter().map(|block| {
            latest = latest.max(block.span.end);
            latest
        });
        let track = Track { reach: reach.collect(), blocks, is_reversed: label.is_reversed != points_down };
        let channel = Channel { interval, azimuth: 0.0, spans };
        Self { label, channel, track, slot, sensitivities, has_overlaps, has_slower_stretches, lacks_epoch }
    }

    fn seconds(&self) -> f64 {
        self.channel.spans.iter().map(Span::length).sum()
    }
}

/// The azimuths of two horizontals: their own, else those of their letters, else the user's.
fn azimuths([first, second]: [&Label; 2], given: Option<f64>) -> Option<[f64; 2]> {
    let own =
        first.azimuth.zip(second.azimuth).map(|both| <[i32; 2]>::from(both).map(|azimuth| f64::from(azimuth) / 100.0));
    let is_named = first.code.ends_with(['N', 'n']) && second.code.ends_with(['E', 'e']);
    // The user's azimuth is that of a channel 1, which a 3 or a channel with no code is not.
    let given = given.filter(|_| first.code.ends_with(['1', 'N', 'n']));
    let implied = if is_named { Some(0.0) } else { given }.map(|azimuth| [azimuth, azimuth + 90.0]);
    own.filter(|[a, b]| (b - a).to_radians().sin().abs() >= LEAST_ANGLE).or(implied)
}

/// Takes the best channel or two for `sensor` out of `candidates`, which are sorted with the best first.
fn choose(
    candidates: &mut Vec<Candidate>,
    sensor: Sensor,
    given: Option<f64>,
    report: &mut ImportReport,
) -> Vec<Candidate> {
    let in_slot =
        |wanted: usize| (0..candidates.len()).filter(|&one| candidates[one].slot == Ok(wanted)).collect::<Vec<_>>();
    let firsts = in_slot(sensor.slots().start);
    if sensor != Sensor::Horizontal {
        return firsts.first().map(|&first| candidates.remove(first)).into_iter().collect();
    }
    let seconds = in_slot(2);
    for (first, second) in firsts.iter().flat_map(|&first| seconds.iter().map(move |&second| (first, second))) {
        let labels = [first, second].map(|one| &candidates[one].label);
        if labels[0].location != labels[1].location || instrument(labels[0]) != instrument(labels[1]) {
            continue;
        }
        let Some(azimuths) = azimuths(labels, given) else {
            let text = "Horizontals called 1 and 2, or in-line and cross-line, are left out unless their azimuths are known. \
                        Add StationXML, or give the azimuth of the first.";
            report.assume(text, Some("horizontal_azimuth"));
            continue;
        };
        let mut both = vec![candidates.remove(first), candidates.remove(second - usize::from(first < second))];
        both.iter_mut().zip(azimuths).for_each(|(candidate, azimuth)| candidate.channel.azimuth = azimuth);
        return both;
    }
    Vec::new()
}

fn orientations(found: &Found, station_table: Option<&dyn Input>) -> Orientations {
    let (mut orientations, mut named) = (Orientations::default(), Vec::new());
    // A table that cannot be read has been refused by now.
    let _ = station_table.map(|table| table.open()?.take(MAX_WHOLE_FILE).read_to_end(&mut named));
    let tables = [&named].into_iter().chain(found.tables.iter().map(|table| &table.bytes));
    tables
        .filter(|bytes| contains(&bytes[..bytes.len().min(1024)], "FDSNStationXML"))
        .for_each(|xml| orientations.add(xml));
    orientations
}

pub(super) fn assemble(
    mut found: Found,
    station_table: Option<&dyn Input>,
    (settings, horizontal_azimuth): (&ImportSettings, Option<f64>),
    monitor: &dyn Monitor,
) -> Result<RecordIndex> {
    let mut report = std::mem::take(&mut found.report);
    let sites: Vec<_> = found.streams.iter().map(|stream| (&stream.label.site, stream.first_path.as_str())).collect();
    let (stations, numbers) = place(&sites, (&found.tables, station_table), settings, &mut report, monitor)?;
    let orientations = orientations(&found, station_table);

    let mut alike: BTreeMap<_, Vec<Stream>> = BTreeMap::new();
    for (stream, number) in found.streams.into_iter().zip(numbers) {
        let Label { location, code, azimuth, dip, is_reversed, .. } = stream.label.clone();
        match number {
            Some(station) => {
                alike.entry((station, code, location, azimuth, dip, is_reversed)).or_default().push(stream)
            }
            None => tally(&mut report.left_out, "channels of stations with no coordinates", 1),
        }
    }
    let mut by_station: Vec<Vec<Candidate>> = (0..stations.len()).map(|_| Vec::new()).collect();
    let mut users: BTreeMap<String, BTreeSet<u32>> = BTreeMap::new();
    for ((station, ..), streams) in alike {
        users.entry(instrument(&streams[0].label).into()).or_default().insert(station);
        by_station[station as usize].push(Candidate::new(streams, &orientations));
    }

    let (mut channels, mut tracks, mut overlapping, mut kinds) = (Vec::new(), Vec::new(), Vec::new(), BTreeSet::new());
    let (mut slower, mut undescribed) = (Vec::<&str>::new(), Vec::<&str>::new());
    // Of motion, and of pressure.
    let mut sensitivities: [Vec<f64>; 2] = Default::default();
    for (station, mut candidates) in (0..).zip(by_station) {
        // Seismometers before accelerometers, then what most stations have, the highest rate, and the longest record.
        let rank = |one: &Candidate| {
            let kind = instrument(&one.label);
            (
                kind.ends_with('N'),
                std::cmp::Reverse(users[kind].len()),
                one.channel.interval.log2().round() as i32,
                // Some writers leave cmpinc at 0 on every channel.
                one.slot == Ok(0) && !one.label.code.ends_with(['Z', 'z']),
                -one.seconds() as i64,
            )
        };
        candidates.sort_by_cached_key(rank);
        let (mut own_channels, mut own_tracks): ([Option<Channel>; 4], [Track; 4]) = Default::default();
        for sensor in Sensor::ALL {
            for (slot, chosen) in sensor.slots().zip(choose(&mut candidates, sensor, horizontal_azimuth, &mut report)) {
                if chosen.label.code.is_empty() && chosen.label.dip.is_none() {
                    report.assume("Records that name no component are taken as vertical.", None);
                }
                overlapping.extend(chosen.has_overlaps.then(|| stations.name(station)));
                slower.extend(chosen.has_slower_stretches.then(|| stations.name(station)));
                undescribed.extend(chosen.lacks_epoch.then(|| stations.name(station)));
                sensitivities[usize::from(sensor == Sensor::Pressure)].extend(chosen.sensitivities);
                kinds.extend((sensor != Sensor::Pressure).then(|| instrument(&chosen.label).to_owned()));
                tally(&mut report.components, sensor.name(), 1);
                (own_channels[slot], own_tracks[slot]) = (Some(chosen.channel), chosen.track);
            }
        }
        for Candidate { label, slot, .. } in candidates {
            let why = match slot {
                Err(why) => why,
                Ok(slot) if own_channels[slot].is_some() => "where the station has a better one",
                Ok(_) => "that lack a second horizontal or an azimuth",
            };
            tally(&mut report.left_out, &format!("{} channels {why}", label.code), 1);
        }
        channels.push(own_channels);
        tracks.push(own_tracks);
    }
    for (mut names, what, consequence) in [
        (overlapping, "Records overlap", "The one that starts first is used."),
        (slower, "Some stretches have a slower rate", "Those that are too slow for the band are left out, uncounted."),
        (undescribed, "StationXML has no epoch for the records", "Orientations come from their headers or codes."),
    ] {
        names.dedup();
        if !names.is_empty() {
            report.assume(&format!("{what} at {}. {consequence}", some_of(&names)), None);
        }
    }
    for sizes in sensitivities {
        let least = sizes.iter().copied().fold(f64::INFINITY, f64::min);
        let most = sizes.iter().copied().fold(0.0, f64::max);
        if most > GAIN_TOLERANCE * least {
            let text = format!(
                "StationXML gives sensitivities from {least} to {most}, and only their signs are applied. Divide the \
                 records by them first, or Helmholtz maps and rotated components can be wrong."
            );
            report.assume(&text, None);
        }
    }
    kinds.remove("");
    if kinds.len() > 1 {
        let kinds = some_of(&Vec::from_iter(kinds));
        let text = format!(
            "The channels are of several kinds ({kinds}). If their responses differ, remove them first, or phases will be wrong."
        );
        report.assume(&text, None);
    }
    let inventory = Inventory { stations, channels };
    Ok(RecordIndex { inventory, report, tracks, held: found.held, input_sizes: found.input_sizes })
}
