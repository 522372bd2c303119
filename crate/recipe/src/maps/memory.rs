//! What a job will need, known before it starts.

use phasefront_core::measure::Measurer;
use phasefront_core::survey::Pick;
use phasefront_core::{Error, Result};
use phasefront_formats::Catalog;
use schemars::JsonSchema;
use serde::Serialize;

/// Bytes. WebAssembly addresses 4.29 GB, and freed memory comes back in pieces.
pub const DEFAULT_MEMORY_LIMIT: f64 = if usize::BITS == 32 { 3.2e9 } else { 16e9 };
/// The program, its threads, and one batch of files both packed and decoded.
const BASE_BYTES: f64 = 150e6;
const INDEX_BYTES_PER_CORRELATION: f64 = 20.0;
/// A period's gathers, their misfits, and its picks with the exclusions marked.
const MAPPING_BYTES_PER_PAIR: f64 = 120.0;

/// The peak memory of a run. The stack of a map comes on top; it depends on the grid, and has a check of its own.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct MemoryNeed {
    pub fixed_bytes: f64,
    /// For each period that is measured; none for tables.
    pub bytes_per_period: f64,
    pub limit_bytes: f64,
}

impl MemoryNeed {
    /// `pick_counts` are the sizes of the periods that are already held, in tables or from an earlier run.
    pub(super) fn of(catalog: &Catalog, pick_counts: &[usize], limit_bytes: f64) -> Self {
        let (stations, correlations) = (catalog.stations.len(), catalog.report.correlations);
        let measuring = |periods| Measurer::memory_estimate(stations, correlations as u64, periods) as f64;
        let sample: usize = catalog.sample.iter().map(|one| size_of_val(&one.waveform.samples[..])).sum();
        let held = pick_counts.iter().map(|&count| count as f64).sum::<f64>() * size_of::<Pick>() as f64;
        let pairs = pick_counts.iter().copied().fold(correlations, usize::max) as f64;
        let working = measuring(0).max(MAPPING_BYTES_PER_PAIR * pairs);
        Self {
            fixed_bytes: BASE_BYTES
                + sample as f64
                + INDEX_BYTES_PER_CORRELATION * correlations as f64
                + held
                + working,
            bytes_per_period: measuring(1) - measuring(0),
            limit_bytes,
        }
    }

    pub fn bytes(&self, periods: usize) -> f64 {
        self.fixed_bytes + self.bytes_per_period * periods as f64
    }

    pub(super) fn check(&self, periods: usize) -> Result<()> {
        if self.bytes(periods) <= self.limit_bytes {
            return Ok(());
        }
        let fitting = ((self.limit_bytes - self.fixed_bytes) / self.bytes_per_period).floor();
        let fewer = if fitting >= 1.0 {
            format!("Choose at most {fitting} `periods` at a time")
        } else {
            "Add only a part of the data".into()
        };
        let more = if usize::BITS == 32 { "use the command line" } else { "raise `max_memory`" };
        Err(Error::invalid(format!(
            "This job would need about {:.2} GB of memory, and the limit is {} GB. {fewer}, or {more}.",
            self.bytes(periods) / 1e9,
            self.limit_bytes / 1e9
        )))
    }
}
