//! A quick look at files, to tell which stage they are for.

use crate::container::{Source, for_each_member};
use crate::input::Input;
use crate::read::{CURVE, Content, Kind, Leaf, MAP, MODEL, Reading, Refusal, SINGLE_STATION, recognise, sac_is_record};
use crate::settings::ImportSettings;

/// Of each input, and of all together.
const MOST_MEMBERS: usize = 8;
const MOST_INPUTS: usize = 16;

/// In order of precedence, where files of several kinds come together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Contents {
    /// Correlations or travel times.
    Pairs,
    /// Continuous records.
    Records,
    /// Velocity maps, dispersion curves or layered models.
    Velocities,
}

/// What a sample of `inputs` holds. `None` if it could be for any stage, as station tables and SEG-Y can.
pub fn contents_of(inputs: &[impl Input]) -> Option<Contents> {
    let mut found = Vec::new();
    for input in inputs.iter().step_by(inputs.len().div_ceil(MOST_INPUTS).max(1)) {
        let mut seen = 0;
        // Whichever stage takes a damaged file will name it.
        let _ = for_each_member(input, &mut |path, head, source| {
            found.extend(of_file(path, head, source));
            seen += 1;
            Ok(seen < MOST_MEMBERS)
        });
    }
    found.into_iter().min()
}

fn of_file(path: &str, head: &[u8], source: Source) -> Option<Contents> {
    let by_reason = |refusal| match refusal {
        Refusal::Unusable(reason) if reason == SINGLE_STATION => Some(Contents::Records),
        Refusal::Unusable(reason) if [CURVE, MAP, MODEL].contains(&reason.as_str()) => Some(Contents::Velocities),
        _ => None,
    };
    match recognise(head, source) {
        Ok(Kind::Leaf(Leaf::Sac(order))) if sac_is_record(head, order) => Some(Contents::Records),
        Ok(Kind::Leaf(Leaf::Text)) => {
            match Leaf::Text.read(head.into(), &mut Reading::new(path, &ImportSettings::default())) {
                Ok(document) => {
                    matches!(document.content, Content::Traces(_) | Content::Times(_)).then_some(Contents::Pairs)
                }
                Err(refusal) => by_reason(refusal),
            }
        }
        Ok(Kind::Leaf(_)) => Some(Contents::Pairs),
        Ok(_) => None,
        Err(refusal) => by_reason(refusal),
    }
}
