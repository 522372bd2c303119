//! The tomography of one period.

use super::interpolator::Interpolator;
use super::report::{Counted, MapReport};
use super::selection::{OUTLIER_SIGMAS, Selection};
use super::stack::{Layer, Rejection, Sample, Stack, typical_count};
use super::wavefront::{Surfaces, WaveCell};
use super::{Gather, MapSettings, Method, Site, paper};
use crate::job::{Error, Monitor, Result, Share};
use crate::settings::Preset;
use crate::survey::{Grid, PeriodPicks, Point, Stations, VelocityMap};
use rayon::prelude::*;
use std::f64::consts::{PI, TAU};

/// The most that the stack and the splines may take: half of what WebAssembly can address.
const MAX_BYTES: f64 = 2e9;
/// A cell's share of the splines: up to 104 weights for each of five derivatives, and its place in the stack.
const BYTES_PER_CELL: f64 = 2200.0;

/// Everything that decides one period's map.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub stations: &'a Stations,
    pub site: &'a Site,
    pub picks: &'a PeriodPicks,
    pub preset: Preset,
    pub settings: &'a MapSettings,
}

/// One source's wave, as the interpolators need it.
pub(super) struct Wave<'a> {
    pub stations: &'a Stations,
    pub grid: &'a Grid,
    pub origin: Point,
    angular_frequency: f64,
    /// Metres per second.
    velocity: f64,
}

impl Wave<'_> {
    /// The amplitude term (s^2/m^2) from the amplitude's Laplacian over itself; NaN beyond the squared slowness.
    pub fn amplitude_term(&self, relative_laplacian: f64) -> f64 {
        let term = relative_laplacian / self.angular_frequency.powi(2);
        if term.abs() <= self.velocity.powi(-2) { term } else { f64::NAN }
    }
}

/// One method's map, with what went into it.
pub struct Stacked {
    pub map: VelocityMap,
    pub report: MapReport,
    pub stack: Stack,
}

/// One period's selected gathers and splines, ready to give any source's wavefront or the stack of them all.
pub struct Tomography {
    stations: Stations,
    grid: Grid,
    period: f64,
    preset: Preset,
    settings: MapSettings,
    selection: Selection,
    interpolator: Interpolator,
    report: MapReport,
}

impl Tomography {
    pub fn prepare(problem: &Problem, monitor: &dyn Monitor) -> Result<Self> {
        let Problem { stations, site, picks, preset, settings } = *problem;
        let mut kept = picks.picks.iter().filter(|pick| pick.is_kept()).peekable();
        if settings.method == Method::Helmholtz && kept.peek().is_some() && !kept.any(|pick| pick.amplitude > 0.0) {
            return Err(Error::invalid(format!(
                "Helmholtz tomography needs amplitudes, and the times at {} s have none. \
                 Add an `amplitude` column, or correlate without whitening or normalisation, or use the method eikonal.",
                picks.period
            )));
        }
        let mut report = MapReport { choices: site.choices.clone(), ..MapReport::default() };
        let selection = Selection::new(problem, &mut report, &Share::new(monitor, 0.0, 0.5))?;
        check_memory(problem, &selection)?;
        let interpolator = Interpolator::new(problem, &selection, &mut report.choices, &Share::new(monitor, 0.5, 1.0))?;
        // With no data, the automatic values are not numbers.
        report.choices.0.retain(|choice| choice.value.is_finite());
        let (stations, settings) = (stations.clone(), settings.clone());
        Ok(Self { stations, grid: site.grid, period: picks.period, preset, settings, selection, interpolator, report })
    }

    /// The stations that serve as virtual sources, in the order that they are stacked.
    pub fn sources(&self) -> &[u32] {
        &self.selection.sources
    }

    /// The arrivals from any station, whether or not it is stacked.
    pub fn gather(&self, source: u32) -> &Gather {
        &self.selection.gathers[source as usize]
    }

    /// The wave from `source` at each cell that it constrains, and the surfaces behind it.
    pub fn inspect(&self, source: u32) -> (Vec<WaveCell>, Surfaces) {
        let mut surfaces = Surfaces::empty(self.grid.cell_count());
        (self.wavefront(source, Some(&mut surfaces)), surfaces)
    }

    fn wavefront(&self, source: u32, surfaces: Option<&mut Surfaces>) -> Vec<WaveCell> {
        let wave = Wave {
            stations: &self.stations,
            grid: &self.grid,
            origin: self.stations.position(source),
            angular_frequency: TAU / self.period,
            velocity: if self.preset == Preset::Mordret2013 { paper::VELOCITY } else { self.selection.velocity },
        };
        self.interpolator.wavefront(&wave, self.gather(source), surfaces)
    }

    /// Stacks every source by each of `methods`, showing the stacks to `watch` as they grow.
    ///
    /// The eikonal map comes free with a tomography prepared for Helmholtz's method; the reverse has no amplitudes.
    pub fn stack(&self, methods: &[Method], monitor: &dyn Monitor, watch: &dyn Fn(&[Stack])) -> Result<Vec<Stacked>> {
        let mut report = self.report.clone();
        let given = self.settings.outlier_sigmas;
        let (rejection, per_thread) = match self.preset {
            Preset::Auto => {
                let reason = "robust deviations from the neighbouring times, and from a cell's median";
                (Rejection::ByCell(report.choices.choose("outlier_sigmas", given, OUTLIER_SIGMAS, reason)), 16)
            }
            Preset::Mordret2013 => (
                Rejection::BySource(report.choices.choose("outlier_sigmas", given, paper::CELL_SIGMAS, paper::REASON)),
                3,
            ),
        };
        let empty = |&method: &Method| Stack::new(method, self.period, self.grid, self.stations.len(), rejection);
        let mut stacks: Vec<Stack> = methods.iter().map(empty).collect();
        let layers_of = |&source: &u32| {
            let wavefront = self.wavefront(source, None);
            methods.iter().map(|&method| Layer::new(source, &wavefront, method)).collect()
        };
        let (count, mut added) = (self.sources().len() as f64, 0);
        let mut waiting: Vec<Vec<Layer>> = Vec::new();
        // One batch is added while the next is computed, so that no thread waits for the adding.
        for batch in self.sources().chunks(per_thread * rayon::current_num_threads()).chain([&[][..]]) {
            monitor.report("Stacking the virtual sources", added as f64 / count.max(1.0))?;
            added += waiting.len();
            let add = || {
                for (method, stack) in stacks.iter_mut().enumerate() {
                    stack.add(&waiting.iter().map(|layers| &layers[method]).collect::<Vec<_>>(), added as f64 / count);
                }
            };
            waiting = rayon::join(add, || batch.par_iter().with_max_len(1).map(layers_of).collect()).1;
            if added > 0 {
                watch(&stacks);
            }
        }
        Ok(stacks.into_iter().map(|stack| self.finish(stack, report.clone())).collect())
    }

    /// Rejects the outliers, and empties the cells that are seen too seldom or too poorly.
    fn finish(&self, mut stack: Stack, mut report: MapReport) -> Stacked {
        report.lose(
            stack.close(),
            Counted::Sources,
            "the mean velocity is over one deviation from the map's",
            Some("preset"),
        );
        let mut map = stack.unlimited_map();
        let ([min_sources, max_sigma], [count_reason, sigma_reason]) = match self.preset {
            Preset::Mordret2013 => ([paper::MIN_SOURCES, paper::MAX_SIGMA], [paper::REASON; 2]),
            Preset::Auto => (
                [(typical_count(&map) / 5.0).round().max(3.0), 0.05 * self.selection.velocity],
                ["a fifth of the typical count, and at least 3", "5% of the typical velocity"],
            ),
        };
        let min_sources =
            report.choices.choose("min_sources", self.settings.min_sources.map(f64::from), min_sources, count_reason);
        let max_sigma = report.choices.choose("max_sigma", self.settings.max_sigma, max_sigma, sigma_reason);
        report.choices.0.retain(|choice| choice.value.is_finite());
        let (mut seldom, mut uncertain) = (0, 0);
        for cell in 0..map.count.len() {
            if f64::from(map.count[cell]) < min_sources {
                seldom += usize::from(!stack.samples[cell].is_empty());
            } else if f64::from(map.sigma[cell]) < max_sigma {
                continue;
            } else {
                uncertain += 1;
            }
            (map.velocity[cell], map.sigma[cell], map.count[cell]) = (f32::NAN, f32::NAN, 0);
        }
        if stack.samples.iter().all(Vec::is_empty) {
            report.lose(self.sources().len(), Counted::Sources, "the receivers surround no cell", Some("max_gap"));
        }
        report.lose(seldom, Counted::Cells, "seen by too few sources", Some("min_sources"));
        report.lose(uncertain, Counted::Cells, "too uncertain", Some("max_sigma"));
        Stacked { map, report, stack }
    }
}

fn check_memory(Problem { site, picks, .. }: &Problem, selection: &Selection) -> Result<()> {
    let cells_per_station = (site.spacing / site.grid.step).powi(2);
    let cells = (selection.gathers.len() as f64 * cells_per_station).min(site.grid.cell_count() as f64);
    let in_range = (PI * (selection.distances.end() / site.grid.step).powi(2)).min(cells);
    let seen = |gather: &&Gather| (1.5 * gather.0.len() as f64 * cells_per_station).min(in_range);
    let bytes =
        selection.source_gathers().iter().map(seen).sum::<f64>() * size_of::<Sample>() as f64 + cells * BYTES_PER_CELL;
    if bytes > MAX_BYTES {
        return Err(Error::invalid(format!(
            "The map at {} s would need about {:.1} GB, and the limit is {} GB. Set a larger `grid` than {} m, or fewer `sources`.",
            picks.period,
            bytes / 1e9,
            MAX_BYTES / 1e9,
            site.grid.step
        )));
    }
    Ok(())
}
