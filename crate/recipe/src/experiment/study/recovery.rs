//! The input model against its map, with whatever else the method finds.

use crate::experiment::trial::{Finding, Trial};
use crate::rays::RayPanels;
use phasefront_core::{Monitor, Result};

pub fn run(trial: &Trial, monitor: &dyn Monitor) -> Result<Finding> {
    let board = trial.board;
    let found = trial.as_set(monitor, &|maps| board.recovery(&maps[0]))?;
    let mut view = board.recovery(&found.map);
    board.fabric.judge(&mut view, board.stations, &found.map);
    if let Some(RayPanels { coverage, l_curve, residual, .. }) =
        RayPanels::of(board.stations, &found.map, &found.report)
    {
        view.panels.extend([coverage, l_curve, residual]);
    }
    Ok(Finding { view, ..found })
}
