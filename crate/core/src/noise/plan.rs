//! Settles the band, the windows and the pairs, and what they will cost, before any sample is read.

use super::condition::{FLANK, Processing};
use super::records::{FETCH_BYTES, Inventory, Sensor};
use super::resample::{Resampler, USABLE_BAND};
use super::schedule::{shared_spans, total_length, window_starts};
use super::settings::{Components, CorrelateSettings, Geophone, Normalisation};
use super::stack::{Batch, Component, Layout, Pair, Stacker};
use crate::settings::Choices;
use crate::signal::fast_length;
use crate::statistics::round_number;
use crate::survey::Stations;
use crate::{Error, Result};

/// The band is whole up to this fraction of the sampling rate at most.
const HIGHEST_BAND: f64 = 0.4;
/// Spectra are held for this many windows, or bytes, before their products are taken.
const BATCH_WINDOWS: f64 = 128.0;
const BATCH_BYTES: f64 = 400e6;
/// The program, its threads, and the stacks that are kept to measure convergence.
const BASE_BYTES: f64 = 150e6;
/// Samples in a window, before and after decimation.
const MAX_WINDOW: [f64; 2] = [100e6, 4e6];
const MAX_WINDOWS: f64 = 10e6;

#[derive(Clone, Debug)]
pub struct Plan {
    pub(super) processing: Processing,
    pub(super) layout: Layout,
    pub(super) sensors: Vec<Sensor>,
    /// When each window starts.
    pub(super) starts: Vec<f64>,
    /// Windows in a batch.
    pub(super) batch: usize,
    pub(super) substacks: usize,
    /// Bytes at the peak.
    pub memory: f64,
    pub choices: Choices,
    pub warnings: Vec<String>,
}

/// Seconds that the slowest likely waves take over `distance`, with time to spare. Larger arrays see deeper, faster
/// rock: it allows 60 m/s over 200 m, 170 m/s over 5 km and 1 km/s over 1,000 km.
pub(super) fn crossing_time(distance: f64) -> f64 {
    libm::cbrt(distance.max(10.0)).powi(2) / 10.0
}

/// The band (Hz) in which an array of this size is likely to be of use.
pub(super) fn likely_band(inventory: &Inventory, distance: f64) -> [f64; 2] {
    let time = crossing_time(distance);
    let highest = round_number(250.0 / time).min(to_digits(HIGHEST_BAND / inventory.usual_interval(), 4));
    [round_number((5.0 / time).min(highest / 10.0)), highest]
}

/// Rounded to so many significant digits.
pub(super) fn to_digits(value: f64, digits: usize) -> f64 {
    format!("{value:.0$e}", digits - 1).parse().unwrap_or(value)
}

/// The interval (s) to decimate to for a band up to `highest` (Hz), and where the band's upper flank ends.
pub(super) fn decimation(inventory: &Inventory, highest: f64, setting: &str) -> Result<(f64, f64)> {
    let recorded = to_digits(inventory.usual_interval(), 4);
    if highest * recorded > 1.001 * HIGHEST_BAND {
        return Err(Error::invalid(format!(
            "The records have {} samples a second, which hold frequencies up to {} Hz, and the band reaches {} Hz. \
             Lower `{setting}`.",
            to_digits(1.0 / recorded, 4),
            to_digits(HIGHEST_BAND / recorded, 3),
            to_digits(highest, 3)
        )));
    }
    let decade = libm::exp10(libm::log10(4.0 * highest).floor());
    let rates = [1.0, 2.0, 2.5, 4.0, 5.0, 8.0].map(|digits| digits * decade);
    let rate = rates.into_iter().find(|&rate| rate >= 3.999 * highest).unwrap_or(10.0 * decade);
    let interval = to_digits(1.0 / rate, 4).max(recorded);
    Ok((interval, (FLANK * highest).min(USABLE_BAND / interval)))
}

/// Refuses a window (s) that has too many samples.
pub(super) fn check_window(inventory: &Inventory, window: f64, interval: f64, fix: &str) -> Result<()> {
    let samples = [window * inventory.busiest_rate(&Sensor::ALL), window / interval];
    match samples.into_iter().zip(MAX_WINDOW).find(|(count, most)| count > most) {
        Some((count, most)) => Err(Error::invalid(format!(
            "A window of {window:.0} s has {count:.0} samples, and the limit is {most}. {fix}."
        ))),
        None => Ok(()),
    }
}

fn components(inventory: &Inventory, wanted: Components) -> Result<Vec<Component>> {
    let is_shared = |letter: &u8| inventory.stations_with(Component([*letter; 2]).sensors()[0]).len() >= 2;
    let letters = if wanted == Components::Vertical { &b"Z"[..] } else { b"ZRTP" };
    let letters: Vec<u8> = letters.iter().copied().filter(is_shared).collect();
    let mut all: Vec<_> = letters.iter().flat_map(|&a| letters.iter().map(move |&b| Component([a, b]))).collect();
    all.sort_by_key(|Component([a, b])| a != b);
    all.truncate(if wanted == Components::Full { all.len() } else { letters.len() });
    if all.is_empty() {
        return Err(Error::invalid(
            "Fewer than two stations have the components to correlate. Add more stations, or change `components`.",
        ));
    }
    Ok(all)
}

/// Each pair within `reach`, with its distance.
fn pairs_within(stations: &Stations, reach: f64) -> impl Iterator<Item = (u32, u32, f64)> {
    let count = stations.len() as u32;
    let all = (0..count).flat_map(move |source| (source + 1..count).map(move |receiver| (source, receiver)));
    let distance = |a, b| stations.frame().range(stations.position(a), stations.position(b)).0;
    all.map(move |(a, b)| (a, b, distance(a, b))).filter(move |&(.., distance)| distance <= reach)
}

fn fail_if(is_wrong: bool, message: impl Fn() -> String) -> Result<()> {
    if is_wrong { Err(Error::invalid(message())) } else { Ok(()) }
}

impl Plan {
    pub fn new(
        inventory: &Inventory,
        settings: &CorrelateSettings,
        geophone: Option<Geophone>,
        memory_limit: f64,
    ) -> Result<Self> {
        let (stations, mut choices) = (&inventory.stations, Choices::default());
        let components = components(inventory, settings.components)?;
        let is_used = |sensor: &Sensor| components.iter().any(|component| component.sensors()[0] == *sensor);
        let sensors: Vec<Sensor> = Sensor::ALL.into_iter().filter(is_used).collect();
        let reach = settings.max_pair_distance.unwrap_or(f64::INFINITY);
        let (pair_count, longest) =
            pairs_within(stations, reach).fold((0.0, 0.0), |(count, longest), pair| (count + 1.0, pair.2.max(longest)));
        fail_if(pair_count == 0.0, || format!("No two stations are within {reach} m. Raise `max_pair_distance`."))?;
        choices.choose("max_pair_distance", settings.max_pair_distance, longest.ceil(), "all pairs");
        let spans = shared_spans(inventory, &sensors, 2);
        let shared = total_length(&spans);
        fail_if(spans.is_empty(), || "No two stations record at the same time. Check the records' dates.".into())?;

        let [lowest, highest] = band(inventory, settings, longest, &mut choices)?;
        let (interval, top) = decimation(inventory, highest, "max_frequency")?;
        let longest_span = spans.iter().map(|span| span.length()).fold(0.0, f64::max);
        let room = settings.window_length.unwrap_or(longest_span);
        let automatic = round_number(crossing_time(longest).min(room / 4.0));
        let lag = choices.choose("max_lag", settings.max_lag, automatic, "time for slow waves to cross the array");
        // What is left after the last whole window is lost, so a short record gets shorter ones.
        let shortest = (7.5 * lag).max(15.0 / lowest);
        let automatic = round_number((shared / 24.0).clamp(shortest, 2.0 * shortest));
        let automatic = automatic.min(to_digits(0.95 * longest_span.max(shared / 8.0), 2));
        let reason = "long beside the lag and the periods, within what was recorded";
        let window = choices.choose("window_length", settings.window_length, automatic, reason);
        fail_if(window < 2.0 * lag || window < 2.0 / lowest, || {
            format!(
                "Windows of {window} s are too short for lags of {lag} s and periods of {} s: they must be twice as \
                 long as both. Lower `max_lag`, or raise `min_frequency` or `window_length`.",
                to_digits(1.0 / lowest, 3)
            )
        })?;
        fail_if(lag < interval, || format!("A lag of {lag} s is under one sample ({interval} s). Raise `max_lag`."))?;
        check_window(inventory, window, interval, "Lower `window_length` or `max_frequency`")?;

        let [samples, lags] = [window, lag].map(|seconds| (seconds / interval).round() as usize);
        let processing = Processing {
            interval,
            window: samples,
            padded: fast_length(samples + lags + 1),
            corners: [lowest / FLANK, lowest, highest, top],
            whitening: settings.whiten.then_some(1.0 / lag),
            normalisation: settings.normalisation,
            burst_limit: settings.burst_limit,
            least_coverage: 1.0 - settings.max_missing / 100.0,
            geophone,
        };
        let step = (samples as f64 * (1.0 - settings.window_overlap / 100.0)).ceil() * interval;
        fail_if(shared / step > MAX_WINDOWS, || {
            format!("There are over {MAX_WINDOWS} windows. Raise `window_length`.")
        })?;
        let starts = window_starts(&spans, processing.duration(), step, processing.least_coverage);
        fail_if(starts.is_empty(), || {
            format!(
                "No window of {window} s fits: two stations record together for at most {longest_span:.0} s without \
                 a gap. Lower `window_length`, or raise `max_missing`."
            )
        })?;
        let substacks = settings.substacks as usize;
        fail_if(substacks > starts.len(), || {
            format!(
                "{substacks} sub-stacks cannot be made of {} windows. Lower `substacks` or `window_length`.",
                starts.len()
            )
        })?;

        let mut layout = Layout { pairs: Vec::new(), components, lags, interval };
        let channels = sensors.iter().map(|&sensor| inventory.stations_with(sensor).len() * sensor.slots().len());
        let window_bytes = channels.sum::<usize>() as f64 * Batch::bytes(&processing);
        let batch = (BATCH_BYTES / window_bytes).floor().clamp(1.0, BATCH_WINDOWS);
        let per_thread = 12.0 * window * inventory.busiest_rate(&sensors)
            + 48.0 * processing.padded as f64
            + Stacker::held(&processing) as f64 * Batch::bytes(&processing);
        let per_pair = 32.0 + substacks as f64 * (40.0 + 4.0 * layout.stride() as f64 * layout.components.len() as f64);
        let memory = BASE_BYTES
            + FETCH_BYTES
            + batch * window_bytes
            + rayon::current_num_threads() as f64 * per_thread
            + pair_count * per_pair;
        fail_if(memory > memory_limit, || {
            format!(
                "Correlating {pair_count} pairs would need about {:.2} GB of memory, and the limit is {} GB. Lower \
                 `max_pair_distance`, `max_lag`, `max_frequency` or `substacks`, choose fewer `components`, or {}.",
                memory / 1e9,
                memory_limit / 1e9,
                if usize::BITS == 32 { "use the command line" } else { "raise `max_memory`" }
            )
        })?;
        layout.pairs.extend(pairs_within(stations, reach).map(|(a, b, distance)| Pair::new(stations, a, b, distance)));
        layout.pairs.sort_unstable_by_key(|pair| Pair::order(pair.source, pair.receiver));
        let warnings = warnings(inventory, settings, &processing, &sensors);
        let batch = (batch as usize).min(starts.len());
        Ok(Self { processing, layout, sensors, starts, batch, substacks, memory, choices, warnings })
    }

    pub fn pairs(&self) -> &[Pair] {
        &self.layout.pairs
    }

    pub fn keeps_amplitudes(&self) -> bool {
        self.processing.whitening.is_none() && self.processing.normalisation == Normalisation::None
    }

    pub fn components(&self) -> &[Component] {
        &self.layout.components
    }

    /// Samples in a correlation.
    pub fn lag_count(&self) -> usize {
        2 * self.layout.lags + 1
    }

    pub fn window_count(&self) -> usize {
        self.starts.len()
    }

    /// Where the band is whole (Hz).
    pub fn band(&self) -> [f64; 2] {
        [self.processing.corners[1], self.processing.corners[2]]
    }
}

fn band(inventory: &Inventory, settings: &CorrelateSettings, longest: f64, choices: &mut Choices) -> Result<[f64; 2]> {
    let [lowest, highest] = likely_band(inventory, longest);
    let most = to_digits(HIGHEST_BAND / inventory.usual_interval(), 4);
    let highest = settings.min_frequency.map_or(highest, |given| highest.max(4.0 * given).min(most));
    let reason = if highest == most { "as high as the sampling rate allows" } else { "to suit the array's size" };
    let highest = choices.choose("max_frequency", settings.max_frequency, highest, reason);
    let lowest = lowest.min(round_number(highest / 4.0));
    let lowest = choices.choose("min_frequency", settings.min_frequency, lowest, "to suit the array's size");
    fail_if(lowest >= highest, || {
        format!("The band from {lowest} to {highest} Hz is empty. Lower `min_frequency`, or raise `max_frequency`.")
    })?;
    Ok([lowest, highest])
}

fn warnings(
    inventory: &Inventory,
    settings: &CorrelateSettings,
    processing: &Processing,
    sensors: &[Sensor],
) -> Vec<String> {
    let mut warnings = Vec::new();
    let culprit = match (settings.whiten, settings.normalisation != Normalisation::None) {
        (true, true) => Some("`whiten` and `normalisation` destroy"),
        (true, false) => Some("`whiten` destroys"),
        (false, true) => Some("`normalisation` destroys"),
        (false, false) => None,
    };
    warnings.extend(culprit.map(|culprit| {
        format!(
            "{culprit} the amplitudes that Helmholtz tomography needs. Map these correlations by the eikonal method."
        )
    }));
    let resampler = Resampler::new(processing.interval, processing.corners[3]);
    let is_slow = |station: &u32| {
        let channels = sensors.iter().flat_map(|sensor| &inventory.channels[*station as usize][sensor.slots()]);
        channels.flatten().any(|channel| !resampler.accepts(channel.interval))
    };
    let slow: Vec<u32> = (0..inventory.stations.len() as u32).filter(is_slow).collect();
    warnings.extend(slow.first().map(|&first| {
        format!(
            "Channels at {} of the stations, such as {}, are sampled too slowly for the band, and are left out. \
             Lower `max_frequency` to use them.",
            slow.len(),
            inventory.stations.name(first)
        )
    }));
    warnings
}
