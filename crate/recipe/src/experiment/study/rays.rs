//! Straight rays against the wavefronts, which bend, from the same times.

use crate::View;
use crate::experiment::board::{Score, difference};
use crate::experiment::trial::{Finding, Trial};
use phasefront_core::job::Share;
use phasefront_core::survey::VelocityMap;
use phasefront_core::tomography::{Anisotropy, MapReport, MapSettings, Method, Stack};
use phasefront_core::{Monitor, Result};

const METHODS: [Method; 3] = [Method::Straight, Method::Eikonal, Method::Helmholtz];
const NAMES: [(&str, &str); 3] = [("straight", "Straight-ray"), ("eikonal", "Eikonal"), ("helmholtz", "Helmholtz")];

pub fn run(trial: &Trial, monitor: &dyn Monitor) -> Result<Finding> {
    let (board, settings) = (trial.board, trial.settings());
    let (picks, start) = trial.picks(&METHODS, monitor, &|maps| view(trial, maps))?;
    let straight = trial.along_straight_rays(&picks, settings, &Share::new(monitor, start, 0.7))?;
    let watch = |stacks: &[Stack]| {
        trial.show(&|| view(trial, &[straight.0.clone(), stacks[0].running_map(), stacks[1].running_map()]));
    };
    let isotropic = &MapSettings { anisotropy: Anisotropy::None, ..settings.clone() };
    let bent = trial.stack(picks.clone(), isotropic, &METHODS[1..], &Share::new(monitor, 0.7, 1.0), &watch)?.stacked;
    let found: Vec<(VelocityMap, MapReport)> =
        [straight].into_iter().chain(bent.into_iter().map(|one| (one.map, one.report))).collect();
    let maps: Vec<VelocityMap> = found.iter().map(|(map, _)| map.clone()).collect();

    let errors = maps.iter().map(|map| Score::of(map, &board.truth).rms_error);
    let curve = vec![["straight_rms_m_s", "eikonal_rms_m_s", "helmholtz_rms_m_s"].into_iter().zip(errors).collect()];
    let velocities = maps.iter().map(|map| map.velocity.clone());
    let columns = ["straight_m_s", "eikonal_m_s", "helmholtz_m_s"].into_iter().zip(velocities).collect();
    let as_set = found[METHODS.iter().position(|&method| method == settings.method).unwrap_or(0)].clone();
    let mut finding = Finding { curve, columns, ..Finding::new(picks, as_set, view(trial, &maps)) };
    found.into_iter().for_each(|(_, report)| finding.report.choices.adopt(report.choices));
    Ok(finding)
}

/// `maps` are in the order of the methods. Each has its error below it, and the input comes last.
fn view(trial: &Trial, maps: &[VelocityMap]) -> View {
    let (board, mut view) = (trial.board, View::default());
    let mut errors = Vec::new();
    for ((id, name), map) in NAMES.into_iter().zip(maps) {
        view.panels.push(board.velocities(id, format!("{name} map at {} s", trial.period()), &map.velocity));
        let (title, error) = (format!("{name} error"), difference(&map.velocity, &board.truth));
        errors.push(board.differences(&format!("{id}-error"), title, "Recovered − input", error, board.swing / 5.0));
        view.stats.push(board.rms_stat(&format!("{id}_rms"), &format!("{name} error"), map));
    }
    view.panels.extend(errors.into_iter().chain([board.input()]));
    view
}
