//! SAC: binary in either byte order or text, header version 6 or 7.

use super::content::{Component, Content, Document, Outcome, Reading, Trace, check_sample_count, refuse};
use super::pair_name::{PairName, component, component_or_pressure, orientation};
use super::site::{Position, Site};
use super::{MSNOISE_LAG, NO_PAIR, SINGLE_STATION, msnoise_name, seconds_since_1970};
use crate::bytes::{Order, any_text};
use crate::container::Source;
use crate::records::{Heading, Label};
use crate::report::LOST_AMPLITUDES;
use crate::sac_header::*;
use crate::text::{Line, Lines};

/// The header words that version 7 repeats in double precision after the samples, by their place there.
const FOOTER: [(usize, usize); 6] = [(0, DELTA), (1, B), (16, EVLO), (17, EVLA), (18, STLO), (19, STLA)];
const FOOTER_VALUES: usize = 22;
const SHORT_HEADER: &str = "It is cut short inside its SAC header. Copy it again.";

pub struct Sac {
    floats: [f32; FLOATS],
    integers: [i32; INTEGERS],
    text: Vec<u8>,
    footer: Vec<f64>,
    pub samples: Vec<f32>,
}

pub fn byte_order(head: &[u8]) -> Option<Order> {
    [Order::Little, Order::Big].into_iter().find(|order| {
        let integer = |index| order.i32(head, 4 * (FLOATS + index));
        let is_flag = matches!(integer(LEVEN), 0 | 1 | UNSET);
        matches!(integer(NVHDR), 6 | 7)
            && is_flag
            && matches!(integer(IFTYPE), 0..=51 | UNSET)
            && order.f32(head, 0) != 0.0
    })
}

/// Whether the header of binary SAC is that of one station's continuous record.
pub fn is_record(head: &[u8], order: Order) -> bool {
    head.get(..HEADER_BYTES).is_some_and(|header| Sac::of_header(header, order).is_record())
}

pub fn is_text(head: &[Line]) -> bool {
    let five_numbers = |line: &Line| line.numbers().is_some_and(|numbers| numbers.len() == 5);
    let version = head.get(15).and_then(Line::numbers).and_then(|numbers| numbers.get(1).copied());
    head.len() >= 30 && head[..22].iter().all(five_numbers) && matches!(version, Some(6.0 | 7.0))
}

fn cut_short<T>(found: usize, count: usize) -> Outcome<T> {
    refuse(format!("It is cut short: it has {found} of its {count} samples. Copy it again."))
}

impl Sac {
    fn of_header(header: &[u8], order: Order) -> Self {
        Self {
            floats: std::array::from_fn(|index| order.f32(header, 4 * index)),
            integers: std::array::from_fn(|index| order.i32(header, 4 * (FLOATS + index))),
            text: header[TEXT_START..].to_vec(),
            footer: Vec::new(),
            samples: Vec::new(),
        }
    }

    pub fn from_binary(bytes: &[u8], order: Order) -> Outcome<Self> {
        let Some((header, body)) = bytes.split_at_checked(HEADER_BYTES) else {
            return refuse(SHORT_HEADER);
        };
        let mut sac = Self::of_header(header, order);
        let count = sac.sample_count()?;
        let Some((samples, footer)) = body.split_at_checked(4 * count) else { return cut_short(body.len() / 4, count) };
        sac.samples = order.floats(samples);
        sac.footer = footer.chunks_exact(8).take(FOOTER_VALUES).map(|value| order.f64(value, 0)).collect();
        Ok(sac)
    }

    /// The header and the footer of a binary file.
    pub fn without_samples(source: Source, order: Order) -> Outcome<Self> {
        let header = source.load(0, HEADER_BYTES as u64)?;
        if header.len() < HEADER_BYTES {
            return refuse(SHORT_HEADER);
        }
        let mut sac = Self::of_header(&header, order);
        if sac.integers[NVHDR] == 7 {
            let end = HEADER_BYTES as u64 + 4 * sac.integers[NPTS].max(0) as u64;
            let footer = source.load(end, 8 * FOOTER_VALUES as u64)?;
            sac.footer = footer.chunks_exact(8).map(|value| order.f64(value, 0)).collect();
        }
        Ok(sac)
    }

    /// What the header says of it as a continuous record.
    pub fn heading(&self) -> Outcome<Heading> {
        if !self.is_time_series() {
            return refuse("It is a SAC spectrum or an unevenly sampled series, not a continuous record.");
        }
        let (interval, _, start) = self.timing();
        if start < -interval || (start <= interval && self.text(KEVNM).is_some()) {
            return refuse("It is a correlation, not a continuous record. Map it.");
        }
        if self.reference_time().is_none() {
            return refuse("It has no date, so it cannot be aligned with other records. Fill in nzyear to nzmsec.");
        }
        let position = self.position(STLO, STLA).filter(|&position| Some(position) != Position::degrees(0.0, 0.0));
        let [network, station, location, code] =
            [KNETWK, KSTNM, KHOLE, KCMPNM].map(|field| self.text(field).unwrap_or_default());
        if station.is_empty() && position.is_none() {
            return refuse("Its header has neither a station's name nor its coordinates. Fill in kstnm.");
        }
        let label = Label {
            site: Site::of_codes(&network, &station, position),
            location,
            code,
            azimuth: self.float(CMPAZ).map(|azimuth| (100.0 * azimuth).round() as i32),
            dip: self.float(CMPINC).map(|incidence| (incidence - 90.0).round() as i32),
            is_reversed: false,
        };
        // Single precision cannot hold 1/30 s, and over a day its error would add up.
        let rate = (1.0 / interval).round();
        let is_whole_rate = (rate * interval - 1.0).abs() < 2e-7 && self.integers[NVHDR] == 6;
        let interval = if is_whole_rate { 1.0 / rate } else { interval };
        Ok(Heading { label, start, interval, count: self.integers[NPTS].max(0) as u32 })
    }

    fn is_time_series(&self) -> bool {
        matches!(self.integers[IFTYPE], 0 | TIME_SERIES | UNSET) && self.integers[LEVEN] != 0
    }

    /// For text that [`is_text`] accepts.
    pub fn from_text(lines: &mut Lines) -> Outcome<Self> {
        let numbers: Vec<f64> = lines.head()[..22].iter().filter_map(Line::numbers).flatten().collect();
        let padded = |line: &Line| line.text.bytes().chain(std::iter::repeat(b' ')).take(24).collect::<Vec<_>>();
        let mut sac = Self {
            floats: std::array::from_fn(|index| numbers[index] as f32),
            integers: std::array::from_fn(|index| numbers[FLOATS + index] as i32),
            text: lines.head()[22..30].iter().flat_map(padded).collect(),
            footer: Vec::new(),
            samples: Vec::new(),
        };
        let count = sac.sample_count()?;
        lines.start_at(30);
        while let Some(line) = lines.next_line()?.filter(|_| sac.footer.len() < FOOTER_VALUES) {
            let Some(values) = line.numbers() else {
                return refuse(format!("Line {} should hold samples, but is not all numbers.", line.number));
            };
            let (samples, footer) = values.split_at(values.len().min(count - sac.samples.len()));
            sac.samples.extend(samples.iter().map(|&value| value as f32));
            sac.footer.extend(footer);
        }
        if sac.samples.len() < count { cut_short(sac.samples.len(), count) } else { Ok(sac) }
    }

    fn sample_count(&self) -> Outcome<usize> {
        if !self.is_time_series() {
            return refuse("It is a SAC spectrum or an unevenly sampled series, not a correlation against lag.");
        }
        let count = self.integers[NPTS].max(0);
        check_sample_count(count as u64)?;
        Ok(count as usize)
    }

    fn float(&self, word: usize) -> Option<f64> {
        let single = Some(self.floats[word]).filter(|&value| value != UNSET as f32 && value.is_finite())?;
        let place = FOOTER.iter().find(|&&(_, repeated)| repeated == word && self.integers[NVHDR] == 7);
        let double = place.and_then(|&(place, _)| self.footer.get(place).copied());
        // A program that knows only version 6 may have changed the header and left the footer.
        let double = double.filter(|double| (double - f64::from(single)).abs() <= 1e-6 * double.abs());
        // The shortest decimal is what the writer meant: an interval of 0.1 s, not 0.100000001 s.
        double.or_else(|| single.to_string().parse().ok())
    }

    fn text(&self, field: std::ops::Range<usize>) -> Option<String> {
        let bytes = self.text[field].split(|&byte| byte == 0).next().unwrap_or_default();
        // A name that was cut to fit may end inside a character.
        let whole =
            str::from_utf8(bytes).err().filter(|error| error.error_len().is_none() && bytes.last() != Some(&b' '));
        let text = any_text(&bytes[..whole.map_or(bytes.len(), |error| error.valid_up_to())]);
        Some(text.trim()).filter(|text| !text.is_empty() && !text.starts_with("-12345")).map(Into::into)
    }

    fn position(&self, lon: usize, lat: usize) -> Option<Position> {
        Position::degrees(self.float(lon)?, self.float(lat)?)
    }

    /// Seconds from 1970 to the reference time.
    fn reference_time(&self) -> Option<f64> {
        let [year, day, hour, minute, second, millisecond] = std::array::from_fn(|index| self.integers[NZYEAR + index]);
        (year != UNSET).then(|| seconds_since_1970(year, day, hour, minute, second) + f64::from(millisecond) / 1e3)
    }

    /// The interval (s), and the time of the first sample: from the reference time, and from 1970.
    fn timing(&self) -> (f64, f64, f64) {
        let [interval, begin] = [DELTA, B].map(|word| self.float(word).unwrap_or(0.0));
        (interval, begin, self.reference_time().unwrap_or(0.0) + begin)
    }

    /// A raw record has a real date, and a correlation's first sample lies before its reference time or at 1970.
    fn is_record(&self) -> bool {
        let (interval, begin, start) = self.timing();
        let source = self.position(EVLO, EVLA);
        let is_unplaced = source.is_none() || [source, self.position(STLO, STLA)] == [Position::degrees(0.0, 0.0); 2];
        self.text(KEVNM).is_none() && is_unplaced && begin >= -interval && start > interval
    }

    fn component(&self) -> (Option<Component>, Option<Component>) {
        let code = self.text(KCMPNM).unwrap_or_default().to_ascii_uppercase().replace(['-', '_', '.'], "");
        let channels = code.split_at_checked(3).and_then(|(a, b)| Some([orientation(a)?, orientation(b)?]));
        let single = orientation(&code).map(|letter| [letter; 2]).or_else(|| component(&code.repeat(2)));
        (component_or_pressure(&code).or(channels), single)
    }

    pub fn into_correlation(self, format: &'static str, reading: &mut Reading) -> Outcome<Document> {
        let path = reading.path.clone();
        let name = PairName::of(&path);
        let (interval, begin, start) = self.timing();
        let (source_name, receiver_name) = (self.text(KEVNM), self.text(KSTNM));
        let header_names = source_name.as_deref().zip(receiver_name.as_deref()).map(<[&str; 2]>::from);
        let confirmed = header_names.and_then(|names| name.completing(names));
        let mut positions = [self.position(EVLO, EVLA), self.position(STLO, STLA)];
        if positions == [Position::degrees(0.0, 0.0); 2] {
            positions = [None; 2];
        }

        let half_length = (self.samples.len() / 2) as f64 * interval;
        let starts_at_zero = begin.abs() <= interval;
        let has_source = source_name.is_some() || positions[0].is_some();
        if self.is_record() && reading.settings.zero_lag.is_none() {
            return refuse(SINGLE_STATION);
        }
        let has_event = begin > interval
            || (begin < -interval && self.float(EVDP).is_some_and(|depth| depth > 0.0))
            || self.float(O).is_some_and(|origin| origin != 0.0)
            || self.float(MAG).is_some_and(|size| size > 0.0);
        if has_event && confirmed.is_none() && (begin + half_length).abs() > interval {
            return refuse("Its header describes the record of an event at one station, not a correlation of two.");
        }
        let in_stacks = !has_source && path.contains("STACKS/");
        let is_msnoise = starts_at_zero && ((start + half_length).abs() <= interval || in_stacks);
        let is_msnoise_tomo = starts_at_zero
            && path.to_ascii_lowercase().ends_with("_sym.sac")
            && confirmed != header_names
            && confirmed.is_some_and(|names| names.iter().all(|name| name.contains('_')));
        if is_msnoise_tomo {
            reading.assume("Files from msnoise-tomo cross their headers: kevnm is the station at stla, stlo.", None);
            positions.reverse();
        }

        let in_folder =
            name.folder_and_file().filter(|[_, file]| receiver_name.as_deref().is_none_or(|name| name == *file));
        let unplaced = positions.contains(&None);
        let names = confirmed
            .or(header_names)
            .or(name.stations())
            .or(in_folder.filter(|_| unplaced || receiver_name.is_some()));
        if names.is_none() && unplaced {
            return refuse(NO_PAIR);
        }
        let [source, receiver] = [0, 1].map(|side| {
            let name = names.map(|names| names[side]);
            let dotted = name.filter(|_| is_msnoise || is_msnoise_tomo).map(msnoise_name);
            Site::new(dotted.as_deref().or(name), positions[side])
        });
        let first_lag = if is_msnoise { reading.centre_lag(interval, self.samples.len(), MSNOISE_LAG) } else { begin };
        let (both, single) = self.component();
        let component = both.or(name.component).or(single);
        if self.text(KUSER0).as_deref() == Some(NO_AMPLITUDE) {
            reading.assume(LOST_AMPLITUDES, None);
        }
        let waveform = reading.waveform(interval, first_lag, self.samples)?;
        Ok(Document { format, content: Content::Traces(vec![Trace { source, receiver, component, waveform }]) })
    }
}
