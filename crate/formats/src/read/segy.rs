//! SEG-Y and Seismic Unix: one trace per pair, placed by its source and group coordinates.

use super::content::{Component, Content, Document, Outcome, Reading, Trace, refuse};
use super::pair_name::PairName;
use super::seconds_since_1970;
use super::site::{Position, Site};
use crate::bytes::Order;
use crate::container::Source;
use crate::records::{Heading, Label};
use crate::segy_header::*;
use crate::settings::CoordinateUnits;

#[derive(Clone, Copy)]
pub struct Layout {
    /// Where the first trace starts.
    pub start: u64,
    order: Order,
    format: u16,
    sample_count: usize,
    /// Microseconds, for traces that give none.
    interval: u16,
    /// Microseconds, for all traces.
    extended_interval: Option<f64>,
    /// Metres per unit of length, if the file says.
    length_unit: Option<f64>,
    /// Revision 0 and SU keep other things where revision 1 scales times.
    scales_times: bool,
    /// See [`POLARITY`]; 0 if the file does not say.
    polarity: u16,
}

/// Bytes per sample.
pub fn width(format: u16) -> Option<usize> {
    match format {
        1 | 2 | 5 => Some(4),
        3 => Some(2),
        6 => Some(8),
        8 => Some(1),
        _ => None,
    }
}

/// Sign, an exponent of 16 that is 64 too large, and a 24-bit fraction.
fn ibm_float(bits: u32) -> f32 {
    let power = f64::from_bits((1023 + 4 * u64::from(bits >> 24 & 0x7f) - 4 * 64 - 24) << 52);
    let magnitude = (f64::from(bits & 0xff_ffff) * power) as f32;
    if bits >> 31 == 1 { -magnitude } else { magnitude }
}

pub fn decode(order: Order, format: u16, data: &[u8]) -> Vec<f32> {
    match format {
        1 => data.chunks_exact(4).map(|word| ibm_float(order.u32(word, 0))).collect(),
        2 => data.chunks_exact(4).map(|word| order.i32(word, 0) as f32).collect(),
        3 => data.chunks_exact(2).map(|word| order.i16(word, 0).into()).collect(),
        6 => data.chunks_exact(8).map(|word| order.f64(word, 0) as f32).collect(),
        8 => data.iter().map(|&byte| (byte as i8).into()).collect(),
        _ => order.floats(data),
    }
}

/// A negative scalar divides.
fn scaled(value: f64, scalar: i16) -> f64 {
    if scalar < 0 { value / -f64::from(scalar) } else { value * f64::from(scalar.max(1)) }
}

impl Layout {
    pub fn find(head: &[u8], source: Source) -> Outcome<Option<Self>> {
        let orders = [Order::Big, Order::Little];
        for order in orders {
            if let Some(layout) = Self::segy(head, source, order)? {
                return Ok(Some(layout));
            }
        }
        let mut fitting = Vec::new();
        for order in orders {
            fitting.extend(Self::seismic_unix(head, source, order)?);
        }
        // A count such as 257 is the same both ways round, but intervals are round numbers.
        Ok(fitting.into_iter().min_by_key(|layout| (layout.interval % 50 != 0, layout.order == Order::Big)))
    }

    fn segy(head: &[u8], source: Source, order: Order) -> Outcome<Option<Self>> {
        let format = order.u16(head, SAMPLE_FORMAT);
        let in_file = order.u16(head, FILE_SAMPLE_COUNT);
        if head.len() < FILE_HEADER || !(1..=16).contains(&format) {
            return Ok(None);
        }
        let is_revised = matches!(head[REVISION..REVISION + 2], [1 | 2, _] | [0, 1 | 2]);
        let extra_headers = if is_revised { order.i16(head, EXTRA_TEXT_HEADERS).clamp(0, 100) } else { 0 };
        let start = (FILE_HEADER + TEXT_HEADER * extra_headers as usize) as u64;
        let in_trace = order.u16(&source.load(start, TRACE_HEADER as u64)?, SAMPLE_COUNT);
        // Writers often leave one count out. The header's text, in EBCDIC or ASCII, then vouches for the file.
        let has_text = matches!(head[0], 0xc3 | b'C' | 0x40 | b' ') || head[..80].iter().all(|&byte| byte == 0);
        if in_file.max(in_trace) == 0 || (in_file != in_trace && !has_text) {
            return Ok(None);
        }
        if width(format).is_none() {
            return refuse(format!("It is SEG-Y with sample format {format}. Save it with IEEE or IBM floats."));
        }
        Ok(Some(Self {
            start,
            order,
            format,
            sample_count: if in_trace == 0 { in_file } else { in_trace }.into(),
            interval: order.u16(head, FILE_INTERVAL),
            extended_interval: Some(order.f64(head, EXTENDED_INTERVAL))
                .filter(|&interval| head[REVISION] == 2 && interval > 0.0),
            length_unit: match order.u16(head, MEASUREMENT_SYSTEM) {
                1 => Some(1.0),
                2 => Some(0.3048),
                _ => None,
            },
            scales_times: is_revised,
            polarity: order.u16(head, POLARITY),
        }))
    }

    /// SU has no mark of its own: its first header must lead to a like one, or to the end of the file.
    fn seismic_unix(head: &[u8], source: Source, order: Order) -> Outcome<Option<Self>> {
        let (sample_count, interval) = (order.u16(head, SAMPLE_COUNT).into(), order.u16(head, INTERVAL));
        let layout = Self {
            start: 0,
            order,
            format: IEEE_FLOAT,
            sample_count,
            interval,
            extended_interval: None,
            length_unit: None,
            scales_times: false,
            polarity: 0,
        };
        if sample_count == 0 || interval == 0 {
            return Ok(None);
        }
        let from_last_byte = source.load(layout.trace_bytes() as u64 - 1, 1 + TRACE_HEADER as u64)?;
        let is_alike = from_last_byte.get(1 + SAMPLE_COUNT..1 + INTERVAL + 2) == head.get(SAMPLE_COUNT..INTERVAL + 2);
        let is_header = order.u16(head, COORDINATE_UNITS) <= 4 && order.i16(head, TRACE_KIND).unsigned_abs() < 64;
        Ok((is_header && (is_alike || from_last_byte.len() == 1)).then_some(layout))
    }

    pub fn trace_bytes(&self) -> usize {
        TRACE_HEADER + self.sample_count * width(self.format).unwrap_or(4)
    }

    /// False if a trace has another length, after which none can be found.
    pub fn fits(&self, trace: &[u8]) -> bool {
        [0, self.sample_count].contains(&self.order.u16(trace, SAMPLE_COUNT).into())
    }

    pub fn samples(&self, trace: &[u8]) -> Vec<f32> {
        decode(self.order, self.format, &trace[TRACE_HEADER..])
    }

    /// The byte order and the sample format.
    pub fn encoding(&self) -> (Order, u16) {
        (self.order, self.format)
    }

    /// The interval and the delay (s), and the source's and the receiver's positions.
    fn geometry(&self, trace: &[u8], reading: &mut Reading) -> Outcome<(f64, f64, [Option<Position>; 2])> {
        let interval = Some(self.order.u16(trace, INTERVAL)).filter(|&interval| interval > 0).unwrap_or(self.interval);
        let time_scalar = if self.scales_times { self.order.i16(trace, TIME_SCALAR) } else { 1 };
        let delay = scaled(self.order.i16(trace, DELAY).into(), time_scalar) / 1e3;
        let scalar = self.order.i16(trace, COORDINATE_SCALAR);
        if ![0, 1, 10, 100, 1000, 10_000].contains(&scalar.unsigned_abs()) {
            return refuse(format!(
                "Its coordinate scalar, {scalar}, is not a power of ten. Correct the trace headers."
            ));
        }
        Ok((self.extended_interval.unwrap_or(interval.into()) / 1e6, delay, self.positions(trace, scalar, reading)))
    }

    /// What a trace's header says of it as a continuous record; `None` if it is dead or auxiliary.
    pub fn heading(&self, trace: &[u8], reading: &mut Reading) -> Outcome<Option<Heading>> {
        let code = match self.order.i16(trace, TRACE_KIND) {
            0 | 1 => "",
            11 => "P",
            12 | 15 => "Z",
            13 => "2",
            14 => "1",
            16 => "T",
            17 => "R",
            _ => return Ok(None),
        };
        let [year, day, hour, minute, second] =
            std::array::from_fn(|field| self.order.i16(trace, DATE + 2 * field).into());
        if !(1..=366).contains(&day) {
            return refuse(
                "Its traces have no date. Write it in bytes 157 to 166, or map them if they are correlations.",
            );
        }
        let year = year + if year < 70 { 2000 } else { 1900 * i32::from(year < 200) };
        let (interval, delay, [_, position]) = self.geometry(trace, reading)?;
        let site = Site::new(None, position);
        let has_polarity = matches!(code, "" | "Z" | "P");
        if has_polarity && !matches!(self.polarity, 1 | 2) {
            reading
                .assume("SEG-Y or SU gives no polarity. Upward motion and more pressure are taken as positive.", None);
        }
        let is_reversed = has_polarity && self.polarity == 1;
        let label = Label { site, location: String::new(), code: code.into(), azimuth: None, dip: None, is_reversed };
        let start = seconds_since_1970(year, day, hour, minute, second) + delay;
        Ok(Some(Heading { label, start, interval, count: self.sample_count as u32 }))
    }

    fn positions(&self, trace: &[u8], scalar: i16, reading: &mut Reading) -> [Option<Position>; 2] {
        let value = |index: usize| scaled(self.order.i32(trace, COORDINATES + 4 * index).into(), scalar);
        let (units, chosen) = (self.order.u16(trace, COORDINATE_UNITS), reading.settings.coordinate_units);
        if units == 0 && chosen.is_none() && self.length_unit.is_none() {
            reading.assume(
                "Trace headers give no unit for their coordinates, which are taken as metres.",
                Some("coordinate_units"),
            );
        }
        [(value(0), value(1)), (value(2), value(3))].map(|(x, y)| match (units, chosen) {
            (UNITS_ARC_SECONDS, _) => Position::degrees(x / 3600.0, y / 3600.0),
            (UNITS_DEGREES, _) => Position::degrees(x, y),
            (4, _) => Position::degrees(from_sexagesimal(x), from_sexagesimal(y)),
            (0, Some(units)) => units.position(x, y),
            _ => CoordinateUnits::Metres
                .position(x * self.length_unit.unwrap_or(1.0), y * self.length_unit.unwrap_or(1.0)),
        })
    }

    /// The receiver's component, where the trace says; the source's is taken to be the same.
    fn component(&self, trace: &[u8]) -> Option<Component> {
        let letter = match self.order.i16(trace, TRACE_KIND) {
            12 | 15 => b'Z',
            13 => b'Y',
            14 => b'X',
            16 => b'T',
            17 => b'R',
            _ => return None,
        };
        Some([letter; 2])
    }

    /// Whole traces.
    pub fn read(&self, block: &[u8], reading: &mut Reading) -> Outcome<Document> {
        reading.assume("SEG-Y and SU traces are taken as correlations between their source and group positions.", None);
        let by_name = PairName::of(&reading.path).component;
        let traces = block.chunks_exact(self.trace_bytes()).map(|trace| {
            let (interval, first_lag, positions) = self.geometry(trace, reading)?;
            let [source, receiver] = positions.map(|position| Site::new(None, position));
            let waveform = reading.waveform(interval, first_lag, self.samples(trace))?;
            Ok(Trace { source, receiver, component: by_name.or(self.component(trace)), waveform })
        });
        let traces = traces.collect::<Outcome<Vec<_>>>()?;
        let origin = Position::metres(0.0, 0.0);
        if traces.iter().all(|trace| trace.source.position == origin && trace.receiver.position == origin) {
            return refuse("Its trace headers have no source and group coordinates. Write them there.");
        }
        Ok(Document {
            format: if self.start == 0 { "Seismic Unix" } else { "SEG-Y" },
            content: Content::Traces(traces),
        })
    }
}

/// Degrees from the digits DDDMMSS.
fn from_sexagesimal(value: f64) -> f64 {
    (value / 1e4).trunc() + (value % 1e4 / 100.0).trunc() / 60.0 + value % 100.0 / 3600.0
}
