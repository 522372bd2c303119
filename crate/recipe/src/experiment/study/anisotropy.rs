//! The 2-psi fit against elliptical tomography, from the same wavefronts (de Ridder 2014, chapter 7).

use crate::anisotropy::{Fabric, size_panel};
use crate::experiment::trial::{Finding, Trial};
use crate::{Stat, View};
use phasefront_core::job::Share;
use phasefront_core::survey::{Attribute, VelocityMap};
use phasefront_core::tomography::{Anisotropy, MapReport, MapSettings, Method, Stack};
use phasefront_core::{Error, Monitor, Result};

/// Each with its id, its name, and its columns of the map's table.
const FITS: [(&str, &str, [&str; 2]); 2] = [
    ("two_psi", "2-psi", ["two_psi_pct", "two_psi_azimuth_deg"]),
    ("elliptical", "Elliptical", ["elliptical_pct", "elliptical_azimuth_deg"]),
];

pub fn run(trial: &Trial, monitor: &dyn Monitor) -> Result<Finding> {
    let (board, settings) = (trial.board, trial.settings());
    if settings.method == Method::Straight {
        return Err(Error::invalid("Straight rays find no anisotropy. Set `method` to eikonal or helmholtz."));
    }
    let with = |anisotropy: Anisotropy| MapSettings {
        anisotropy,
        four_psi: settings.four_psi && anisotropy == Anisotropy::TwoPsi,
        ..settings.clone()
    };
    let draft =
        |maps: &[VelocityMap]| View { panels: vec![board.input(), board.recovered(&maps[0])], ..View::default() };
    let (picks, start) = trial.picks(&[settings.method], monitor, &draft)?;
    let watch = |stacks: &[Stack]| trial.show(&|| draft(&[stacks[0].running_map()]));
    let stacking = Share::new(monitor, start, 0.7);
    let input = trial.setup.map_input(vec![picks.clone()], with(Anisotropy::TwoPsi));
    let tomography = input.prepare(0, &Share::new(&stacking, 0.0, 0.4))?;
    let isotropic = &tomography.stack(&[settings.method], &Share::new(&stacking, 0.4, 1.0), &watch)?[0];
    let fit = |anisotropy: Anisotropy, from: f64, to: f64| -> Result<(VelocityMap, MapReport)> {
        let input = trial.setup.map_input(Vec::new(), with(anisotropy));
        isotropic.with_anisotropy(&input.problem(&picks), &Share::new(monitor, from, to))
    };
    let [two_psi, elliptical] = [fit(Anisotropy::TwoPsi, 0.7, 0.8)?, fit(Anisotropy::Elliptical, 0.8, 1.0)?];

    let mut view = View { panels: vec![board.input()], ..View::default() };
    let mut second_row: Vec<_> = size_panel(board.stations, &two_psi.0, Attribute::OnePsi).into_iter().collect();
    let mut columns = Vec::new();
    for ((id, name, names), (map, _)) in FITS.into_iter().zip([&two_psi, &elliptical]) {
        let Some(found) = Fabric::of(map) else { continue };
        let file = id.replace('_', "-");
        view.panels.push(board.with_ticks(&file, format!("{name} at {} s", map.period), map));
        second_row.push(board.fabric.panel(
            &format!("{file}-strength"),
            &format!("{name} anisotropy"),
            board.stations,
            found,
        ));
        let score = board.fabric.score(found);
        let label = if board.fabric.greatest > 0.0 { name.into() } else { format!("{name}, false") };
        view.stats.push(Stat::new(id, &label, score.strength, "%", 2));
        if board.fabric.greatest > 0.0 {
            view.stats.push(Stat::new(
                &format!("{id}_direction_error"),
                "Its direction error",
                score.direction_error,
                "°",
                1,
            ));
        }
        columns.extend(names.into_iter().zip([found.strength.to_vec(), found.azimuth.to_vec()]));
    }
    view.panels.extend(second_row);
    if two_psi.0.resolved_cells().next().is_none() {
        view.warnings.push("No cell is seen from enough directions. Add `sources`, or widen `max_azimuth_gap`.".into());
    }
    let choices = elliptical.1.choices.clone();
    let (map, report) = match settings.anisotropy {
        Anisotropy::None => (isotropic.map.clone(), isotropic.report.clone()),
        Anisotropy::TwoPsi => two_psi,
        Anisotropy::Elliptical => elliptical,
    };
    let mut finding = Finding { columns, ..Finding::new(picks, (map, report), view) };
    finding.report.choices.adopt(choices);
    Ok(finding)
}
