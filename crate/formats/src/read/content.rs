//! What every reader gives back.

use super::site::Site;
use super::times::TimeTable;
use crate::limits::MAX_SAMPLES;
use crate::report::Question;
use crate::settings::{ImportSettings, ZeroLag};
use phasefront_core::survey::Waveform;
use std::borrow::Cow;
use std::io;

/// The components at the source and at the receiver, as capital letters or digits.
pub type Component = [u8; 2];

pub struct Trace {
    pub source: Site,
    pub receiver: Site,
    pub component: Option<Component>,
    pub waveform: Waveform,
}

pub enum Content {
    Traces(Vec<Trace>),
    /// Each with a name and a position.
    Stations(Vec<Site>),
    Times(TimeTable),
    PeriodLists(super::dsurftomo::PeriodLists),
}

pub struct Document {
    /// The format's name, for the user.
    pub format: &'static str,
    pub content: Content,
}

/// Why a file gave nothing.
#[derive(Debug)]
pub enum Refusal {
    /// Whole sentences, to follow the file's name.
    Unusable(String),
    Unclear(Question),
}

pub type Outcome<T> = Result<T, Refusal>;

pub fn refuse<T>(reason: impl Into<String>) -> Outcome<T> {
    Err(Refusal::Unusable(reason.into()))
}

pub fn ask<T>(text: String, setting: &str, options: &[&str]) -> Outcome<T> {
    Err(Refusal::Unclear(Question::new(text, setting, options)))
}

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Self {
        use io::ErrorKind::{FileTooLarge, InvalidData, InvalidInput, UnexpectedEof, Unsupported};
        Self::Unusable(match error.kind() {
            FileTooLarge | Unsupported => error.to_string(),
            UnexpectedEof => "It is cut short. Copy it again.".into(),
            InvalidData | InvalidInput => format!("It is damaged: {error}. Copy it again."),
            _ => format!("It cannot be read: {error}."),
        })
    }
}

/// One file being read, and the remarks made on the way.
pub struct Reading<'a> {
    pub path: String,
    pub settings: &'a ImportSettings,
    /// Whether the user named this file as the station table.
    pub is_station_table: bool,
    /// Sentences, each with the setting that changes it.
    pub assumptions: Vec<(Cow<'static, str>, Option<&'static str>)>,
    /// The reasons for the first few bad rows.
    pub bad_rows: Vec<String>,
    pub bad_row_count: usize,
}

impl<'a> Reading<'a> {
    pub fn new(path: &str, settings: &'a ImportSettings) -> Self {
        let (assumptions, bad_rows) = (Vec::new(), Vec::new());
        Self { path: path.into(), settings, is_station_table: false, assumptions, bad_rows, bad_row_count: 0 }
    }

    pub fn file_name(&self) -> &str {
        self.path.rsplit('/').next().unwrap_or_default()
    }

    pub fn assume(&mut self, text: impl Into<Cow<'static, str>>, setting: Option<&'static str>) {
        let assumption = (text.into(), setting);
        if !self.assumptions.contains(&assumption) {
            self.assumptions.push(assumption);
        }
    }

    pub fn skip_row(&mut self, line: u64, problem: &str) {
        self.skip_part(format!("Line {line} is skipped: {problem}."));
    }

    pub fn skip_part(&mut self, reason: String) {
        self.bad_row_count += 1;
        if self.bad_rows.len() < 20 {
            self.bad_rows.push(reason);
        }
    }

    /// Puts `samples` on the lag axis. `first_lag` is what the file implies; the settings may overrule it.
    pub fn waveform(&self, interval: f64, first_lag: f64, samples: Vec<f32>) -> Outcome<Waveform> {
        check_sample_count(samples.len() as u64)?;
        if !(1e-9..1e6).contains(&interval) || !first_lag.is_finite() {
            return refuse(format!("Its sampling interval ({interval} s) or first lag ({first_lag} s) is impossible."));
        }
        let mut waveform = Waveform { interval, first_lag, samples };
        if !waveform.is_two_sided() && self.settings.zero_lag == Some(ZeroLag::Centre) {
            waveform.first_lag = centred(interval, waveform.samples.len());
        }
        if waveform.is_two_sided() {
            waveform.first_lag -= self.settings.lag_offset.unwrap_or(0.0);
        }
        if waveform.last_lag() <= 0.0 {
            return refuse("It has no positive lags. Check the time of its first sample.");
        }
        Ok(waveform)
    }

    /// The first lag of a format that is two-sided without saying so.
    pub fn centre_lag(&mut self, interval: f64, count: usize, assumption: &'static str) -> f64 {
        if self.settings.zero_lag == Some(ZeroLag::Start) {
            return 0.0;
        }
        self.assume(assumption, Some("zero_lag"));
        centred(interval, count)
    }
}

/// With an even count, zero lag is where a shifted Fourier transform puts it.
fn centred(interval: f64, count: usize) -> f64 {
    -((count / 2) as f64) * interval
}

pub fn check_sample_count(count: u64) -> Outcome<()> {
    match count {
        0 => refuse("It holds no samples."),
        _ if count > MAX_SAMPLES as u64 => {
            refuse(format!("It has {count} samples, and the limit for a correlation is {MAX_SAMPLES}."))
        }
        _ => Ok(()),
    }
}
