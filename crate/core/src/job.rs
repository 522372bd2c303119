//! Failure, progress and cancellation, as every stage shares them.

use rayon::prelude::*;
use std::fmt;

/// Why a job stopped.
#[derive(Clone, Debug, PartialEq)]
pub enum Error {
    Cancelled,
    /// Whole sentences for the user: what is wrong, and how to fix it.
    Invalid(String),
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn invalid(message: impl Into<String>) -> Self {
        Self::Invalid(message.into())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Cancelled => "Cancelled.",
            Self::Invalid(message) => message,
        })
    }
}

impl std::error::Error for Error {}

/// Hears how far a job has come, and may stop it.
///
/// It is only ever called on the thread that started the job, because the browser's callbacks cannot cross threads.
pub trait Monitor {
    /// `fraction` runs from 0 to 1 over the whole call that was given this monitor; `stage` is a few words for the
    /// user. Returns [`Error::Cancelled`] to stop the job.
    fn report(&self, stage: &str, fraction: f64) -> Result<()>;
}

/// A monitor that shows nothing and never cancels.
pub struct Unwatched;

impl Monitor for Unwatched {
    fn report(&self, _stage: &str, _fraction: f64) -> Result<()> {
        Ok(())
    }
}

/// The share of a larger job's progress from `start` to `end`.
pub struct Share<'a> {
    whole: &'a dyn Monitor,
    start: f64,
    end: f64,
}

impl<'a> Share<'a> {
    pub fn new(whole: &'a dyn Monitor, start: f64, end: f64) -> Self {
        Self { whole, start, end }
    }

    /// Step `index` of `count` equal steps.
    pub fn step(whole: &'a dyn Monitor, index: usize, count: usize) -> Self {
        Self::new(whole, index as f64 / count as f64, (index + 1) as f64 / count as f64)
    }
}

impl Monitor for Share<'_> {
    fn report(&self, stage: &str, fraction: f64) -> Result<()> {
        self.whole.report(stage, self.start + (self.end - self.start) * fraction)
    }
}

/// Applies `work` to every item in parallel, keeping their order, and reports after every `per_thread` items a thread.
pub fn map_watched<T: Sync, U: Send>(
    monitor: &dyn Monitor,
    stage: &str,
    items: &[T],
    per_thread: usize,
    work: impl Fn(&T) -> U + Sync,
) -> Result<Vec<U>> {
    let mut results = Vec::with_capacity(items.len());
    for batch in items.chunks(per_thread * rayon::current_num_threads()) {
        monitor.report(stage, results.len() as f64 / items.len() as f64)?;
        results.par_extend(batch.par_iter().map(&work));
    }
    Ok(results)
}
