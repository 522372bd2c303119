//! Resolution as the correlation length of the sources' slownesses (Lin et al. 2009).

use crate::experiment::board::known;
use crate::experiment::trial::{Finding, Trial};
use crate::figures::{describe_range, field_map};
use crate::{Panel, Stat};
use phasefront_core::job::Share;
use phasefront_core::statistics::median;
use phasefront_core::{Monitor, Result};
use phasefront_plot::{ColourScale, Palette};

/// The longest length looked for, in gaps between stations or, if they are longer, in halves of the smoothing wavelength.
const REACH: f64 = 4.0;

pub fn run(trial: &Trial, monitor: &dyn Monitor) -> Result<Finding> {
    let mapped = trial.recover(&Share::new(monitor, 0.0, 0.85))?;
    let (map, stacked, gap) = (mapped.map(), &mapped.stacked[0], trial.setup.site.gap);
    let smoothing = stacked.report.choices.0.iter().find(|choice| choice.setting == "smoothing");
    let reach = REACH * smoothing.map_or(gap, |choice| gap.max(choice.value / 2.0));
    let (coarse, lengths) = stacked.stack.correlation_length(map, reach, &Share::new(monitor, 0.85, 1.0))?;
    let at_cell = |cell: usize| {
        let place = coarse.cell_at(map.grid.centre(cell)).filter(|_| map.count[cell] > 0);
        place.map_or(f32::NAN, |place| lengths[place])
    };
    let lengths: Vec<f32> = (0..map.grid.cell_count()).map(at_cell).collect();
    let typical = median(&mut known(&lengths));

    let mut view = trial.board.recovery(map);
    let scale = ColourScale::new("Correlation length", "m", Palette::Sequential);
    let figure = field_map(trial.board.stations, map.grid, lengths.clone(), scale);
    view.panels[2] = Panel::new("correlation-length", "Correlation length", describe_range(&lengths, "m"), figure);
    let decimals = u8::from(gap < 10.0);
    view.stats[0] = Stat::new("correlation_length", "Median length", typical, "m", decimals);
    view.stats.insert(1, Stat::new("gap", "Station gap", gap, "m", decimals));
    if typical.is_nan() {
        view.warnings.push(format!(
            "No cell has a correlation length below {reach:.0} m, or too few sources share its cells. Add `sources`."
        ));
    } else if trial.setup.experiment.simulation.time_noise == 0.0 {
        view.warnings.push(
            "With no `time_noise`, the sources differ only by their systematic errors, whose length this is.".into(),
        );
    }
    Ok(Finding { columns: vec![("correlation_length_m", lengths)], ..mapped.finding(view) })
}
