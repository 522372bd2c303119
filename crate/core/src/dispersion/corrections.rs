//! The user's changes to the automatic picks.

use super::curve::{Curve, CurvePick};
use super::pursuit::{Ridge, continues, slope};
use super::spectra::SLOPES;
use super::{Dispersion, FREQUENCY_STEP, MAX_MODE, numbering};
use crate::{Error, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A click this near to a ridge, in log velocity, is on it.
const NEAR: f64 = 0.05;
/// A pick that is placed by hand has this relative error.
const HAND_ERROR: f64 = 0.02;
/// A ridge that the user points at is followed while it is this significant.
const FAINTEST: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Tool {
    /// The whole ridge through the point becomes the mode.
    Ridge,
    /// The mode has this velocity at this period.
    Point,
    /// Removes the mode's pick that is nearest in period.
    Erase,
    /// Removes the mode's picks from this period to the nearer end of its curve.
    Trim,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Correction {
    pub tool: Tool,
    pub mode: u32,
    pub period_s: f64,
    pub velocity_m_s: f64,
}

impl Dispersion {
    /// The curves after each of `corrections` in turn, by ascending mode, and a warning for each that did nothing.
    pub fn corrected(&self, corrections: &[Correction]) -> Result<(Vec<Curve>, Vec<String>)> {
        let mut modes = vec![Vec::new(); MAX_MODE as usize + 1];
        self.curves.iter().for_each(|curve| modes[curve.mode as usize] = curve.picks.clone());
        let mut warnings = Vec::new();
        for &Correction { tool, mode, period_s: period, velocity_m_s: velocity } in corrections {
            if !(mode <= MAX_MODE && (1e-6..1e6).contains(&period) && (1e-3..1e6).contains(&velocity)) {
                return Err(Error::invalid(format!(
                    "A correction gives mode {mode} at {period} s and {velocity} m/s. \
                     Give a mode from 0 to {MAX_MODE}, and a positive period and velocity."
                )));
            }
            let gap = |pick: &CurvePick| libm::log(pick.period / period).abs();
            let picks = &mut modes[mode as usize];
            let nearest = (0..picks.len()).min_by(|&a, &b| gap(&picks[a]).total_cmp(&gap(&picks[b])));
            match (tool, nearest) {
                (Tool::Point, _) => {
                    picks.retain(|pick| gap(pick) > 0.6 * FREQUENCY_STEP);
                    let place = picks.partition_point(|pick| pick.period < period);
                    picks.insert(place, CurvePick { period, velocity, sigma: HAND_ERROR * velocity });
                }
                (Tool::Erase, Some(nearest)) => drop(picks.remove(nearest)),
                (Tool::Trim, Some(nearest)) if 2 * nearest < picks.len() => drop(picks.drain(..=nearest)),
                (Tool::Trim, Some(nearest)) => picks.truncate(nearest),
                (Tool::Erase | Tool::Trim, None) => warnings.push(format!("Mode {mode} has no pick to remove.")),
                (Tool::Ridge, _) => match self.ridge_through(period, velocity) {
                    Some(ridge) => assign(&mut modes, mode as usize, ridge),
                    None => warnings.push(format!(
                        "No ridge passes through {velocity:.0} m/s at {period:.3} s. Place single picks there instead."
                    )),
                },
            }
        }
        let curves = (0..).zip(modes).filter(|(_, picks)| !picks.is_empty());
        Ok((curves.map(|(mode, picks)| Curve { mode, picks }).collect(), warnings))
    }

    /// One that was found already, or else the summits on either side of the point.
    fn ridge_through(&self, period: f64, velocity: f64) -> Option<Vec<CurvePick>> {
        let is_here = |pick: &CurvePick| {
            libm::log(pick.period / period).abs() < FREQUENCY_STEP && libm::log(pick.velocity / velocity).abs() < NEAR
        };
        let mut known = self.curves.iter().map(|curve| &curve.picks).chain(&self.set_aside);
        if let Some(picks) = known.find(|picks| picks.iter().any(is_here)) {
            return Some(picks.clone());
        }
        let spectra = &self.spectra;
        let summit = |column: usize, log_wavenumber: f64| {
            let fit = spectra.fit(spectra.columns.get(column)?, log_wavenumber)?;
            (fit.significance >= FAINTEST).then_some((column, fit))
        };
        let column = ((-libm::log(period) - spectra.log_frequency(0)) / FREQUENCY_STEP).round();
        let column = usize::try_from(column as i64).ok().filter(|&column| column < spectra.columns.len())?;
        let mut ridge: Ridge = vec![summit(column, spectra.log_frequency(column) - libm::log(velocity))?];
        let course =
            |end: &[_]| FREQUENCY_STEP * if end.len() < 3 { 1.2 } else { slope(end).clamp(SLOPES.0, SLOPES.1) };
        loop {
            let (last, step) = (ridge[ridge.len() - 1], course(&ridge[ridge.len().saturating_sub(5)..]));
            let next = summit(last.0 + 1, last.1.log_wavenumber + step).filter(|next| continues(&last, next));
            let (first, step) = (ridge[0], course(&ridge[..ridge.len().min(5)]));
            let before = summit(first.0.wrapping_sub(1), first.1.log_wavenumber - step);
            let before = before.filter(|before| continues(before, &first));
            if next.or(before).is_none() {
                return Some(numbering::picks(&ridge, spectra));
            }
            ridge = before.into_iter().chain(ridge).chain(next).collect();
        }
    }
}

/// The ridge leaves any other mode, and replaces this one's picks over its own periods.
fn assign(modes: &mut [Vec<CurvePick>], mode: usize, ridge: Vec<CurvePick>) {
    let is_on_ridge = |pick: &CurvePick| {
        ridge.iter().any(|on| on.period == pick.period && libm::log(on.velocity / pick.velocity).abs() < NEAR)
    };
    modes.iter_mut().for_each(|picks| picks.retain(|pick| !is_on_ridge(pick)));
    let periods = ridge[0].period..=ridge[ridge.len() - 1].period;
    let picks = &mut modes[mode];
    // Picks that ran beside the ridge were another wave, and so are those that continue them.
    if picks.iter().any(|pick| periods.contains(&pick.period)) {
        picks.clear();
    }
    picks.extend(ridge);
    picks.sort_by(|a, b| a.period.total_cmp(&b.period));
}
