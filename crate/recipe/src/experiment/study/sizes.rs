//! A sweep of checkerboard sizes, and the smallest that each place recovers.

use super::{NO_POINTS, ends, sorted, sweep_axis, with_curve};
use crate::experiment::board::Score;
use crate::experiment::trial::{Finding, Trial};
use crate::experiment::two_figures;
use crate::figures::{describe_range, field_map};
use crate::{Panel, Stat, View};
use phasefront_core::job::Share;
use phasefront_core::settings::Choices;
use phasefront_core::survey::VelocityMap;
use phasefront_core::synthetic::{Model, ModelKind, ModelSettings};
use phasefront_core::{Error, Monitor, Result};
use phasefront_plot::{Axis, Chart, ColourScale, Palette};

/// The automatic sizes, in gaps between stations.
const SIZES: [f64; 7] = [1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0];
/// The share of the pattern's variance that may be left in the error. A blank map leaves all of it.
const MAX_UNEXPLAINED: f64 = 0.5;
/// A wavelength needs this many cells to be drawn at all.
const MIN_CELLS: f64 = 4.0;

struct Swept {
    size: f64,
    score: Score,
    /// The percentage of the map's cells that resolve this size and all larger ones.
    resolved: f64,
}

pub fn run(trial: &Trial, monitor: &dyn Monitor) -> Result<Finding> {
    let setup = trial.setup;
    let sizes = sizes(trial)?;
    let step = |index: usize| Share::step(monitor, index, sizes.len() + 1);
    let mut smallest = vec![f32::NAN; trial.board.grid.cell_count()];
    let as_set = trial.as_set(&step(0), &|maps| view(trial, &maps[0], &sizes, &[], &smallest))?;
    let mut standing: Vec<usize> = as_set.map.resolved_cells().collect();
    let cells = standing.len() as f64;
    let mut sweep = Vec::new();
    // From the largest down, and a cell that fails once is out: a finer pattern can match by aliasing alone.
    for (index, &size) in sizes.iter().rev().enumerate() {
        let settings =
            ModelSettings { model: ModelKind::Checkerboard, size: Some(size), ..setup.experiment.model.clone() };
        let model = Model::new(&settings, &setup.whole, &mut Choices::default())?;
        let monitor = step(index + 1);
        let picks = setup.simulate(&model, trial.index, &setup.sources, &Share::new(&monitor, 0.0, 0.35))?;
        let map = trial.remap(picks, trial.settings(), &Share::new(&monitor, 0.35, 1.0))?;
        let truth = model.field(&map.grid);
        let unexplained = unexplained(&map, &truth, settings.velocity, size);
        standing.retain(|&cell| map.count[cell] > 0 && unexplained[cell] <= MAX_UNEXPLAINED);
        standing.iter().for_each(|&cell| smallest[cell] = size as f32);
        let resolved = 100.0 * standing.len() as f64 / cells;
        sweep.insert(0, Swept { size, score: Score::of(&map, &truth), resolved });
        trial.show(&|| view(trial, &as_set.map, &sizes, &sweep, &smallest));
    }
    let mut view = view(trial, &as_set.map, &sizes, &sweep, &smallest);
    if sweep[0].resolved > 50.0 {
        view.warnings.push("Most of the map resolves the smallest size tried. Add smaller `sizes`.".into());
    } else if sweep[sweep.len() - 1].resolved < 50.0 {
        view.warnings.push("Most of the map does not resolve even the largest size tried. Add larger `sizes`.".into());
    }
    let row = |&Swept { size, score, resolved }: &Swept| {
        let Score { correlation, rms_error } = score;
        vec![("size_m", size), ("resolved_pct", resolved), ("correlation", correlation), ("rms_m_s", rms_error)]
    };
    let (curve, columns) = (sweep.iter().map(row).collect(), vec![("smallest_size_m", smallest)]);
    Ok(Finding { curve, columns, view, ..as_set })
}

fn sizes(trial: &Trial) -> Result<Vec<f64>> {
    let (experiment, site) = (trial.setup.experiment, &trial.setup.site);
    if experiment.model.contrast == 0.0 {
        return Err(Error::invalid("A checkerboard with no contrast cannot be resolved. Set `contrast`, say to 5%."));
    }
    let least = MIN_CELLS * site.grid.step;
    let automatic = || SIZES.map(|gaps| two_figures(gaps * site.gap).max(least)).into();
    let sizes = sorted(experiment.study.sizes.clone().unwrap_or_else(automatic));
    if sizes[0] < least {
        return Err(Error::invalid(format!(
            "A checkerboard of {} m is too fine for cells of {} m. Give `sizes` of at least {least} m, or a smaller `grid`.",
            sizes[0], site.grid.step
        )));
    }
    Ok(sizes)
}

/// The squared error over the squared anomaly, within a square one wavelength wide around each cell.
fn unexplained(map: &VelocityMap, truth: &[f32], background: f64, size: f64) -> Vec<f64> {
    let radius = (size / 2.0 / map.grid.step).round() as usize;
    let power = |departure: &dyn Fn(usize) -> f64| {
        let square = |cell: usize| if map.count[cell] > 0 { departure(cell).powi(2) } else { 0.0 };
        map.grid.window_sums(&(0..truth.len()).map(square).collect::<Vec<_>>(), radius)
    };
    let error = power(&|cell| f64::from(map.velocity[cell] - truth[cell]));
    let anomaly = power(&|cell| f64::from(truth[cell]) - background);
    error.iter().zip(anomaly).map(|(error, anomaly)| error / anomaly).collect()
}

fn view(trial: &Trial, as_set: &VelocityMap, sizes: &[f64], sweep: &[Swept], smallest: &[f32]) -> View {
    let board = trial.board;
    let points: Vec<[f64; 2]> = sweep.iter().map(|one| [one.size, one.resolved]).collect();
    let summary = ends(&points).map_or(NO_POINTS.into(), |([least, fewest], [greatest, most])| {
        format!("{most:.0}% of the map resolves {greatest} m, and {fewest:.0}% resolves {least} m.")
    });
    let axes = (sweep_axis("Checkerboard size", "m", sizes), Axis::new("Share of the map", "%").range(-4.0, 104.0));
    let chart = with_curve(Chart::new(axes.0, axes.1), "", 0, points);
    let scale = ColourScale::new("Checkerboard size", "m", Palette::Sequential).range(sizes[0], sizes[sizes.len() - 1]);
    let map = field_map(board.stations, board.grid, smallest.to_vec(), scale);
    let described =
        format!("{} A size is two squares. Empty cells resolve none that was tried.", describe_range(smallest, "m"));
    let typical = sweep.iter().find(|one| one.resolved >= 50.0).map_or(f64::NAN, |one| one.size);

    View {
        panels: vec![
            board.input(),
            board.recovered(as_set),
            Panel::new("smallest-size", "Smallest size resolved", described, map),
            Panel::new("size-curve", "Share that resolves each size", summary, chart),
        ],
        stats: vec![
            Stat::new("resolved_size", "Size resolved", typical, "m", u8::from(typical < 10.0)),
            board.rms_stat("rms", "RMS error", as_set),
        ],
        ..View::default()
    }
}

#[cfg(test)]
mod tests {
    use phasefront_core::survey::Grid;

    #[test]
    fn window_sums_match_a_plain_sum() {
        let grid = Grid { origin: Default::default(), step: 1.0, columns: 7, rows: 5 };
        let values: Vec<f64> = (0..35).map(|cell| f64::from(cell * cell % 11)).collect();
        for (cell, sum) in grid.window_sums(&values, 2).into_iter().enumerate() {
            let near = (-2..=2).flat_map(|east| (-2..=2).filter_map(move |north| grid.neighbour(cell, east, north)));
            assert_eq!(sum, near.map(|other| values[other]).sum::<f64>());
        }
    }
}
