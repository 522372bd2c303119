//! What NoisePy's two stores share: stacks by method and component, with the same parameters.

use super::content::{Component, Outcome, Reading, Trace, refuse};
use super::pair_name::component;
use super::site::{Position, Site};

pub const NOT_STACKED: &str = "It holds none of NoisePy's finished stacks (Allstack). Run its stacking step first.";

/// Of the stacking methods in a file, the linear one, else the first by name.
pub fn choose_stack<'a>(names: impl Iterator<Item = &'a str>, reading: &mut Reading) -> Outcome<&'a str> {
    let stacks: Vec<&str> = names.filter(|name| name.starts_with("Allstack")).collect();
    let Some(&chosen) = stacks.iter().min_by_key(|&&name| (!name.ends_with("linear"), name)) else {
        return refuse(NOT_STACKED);
    };
    if stacks.iter().any(|&name| name != chosen) {
        reading.assume(format!("Of NoisePy's stacking methods, {chosen} is used."), None);
    }
    Ok(chosen)
}

/// `ZZ_R` is the ZZ that rotation gives back, and serves only where there is no other.
pub fn component_of(name: &str, has_plain_zz: bool) -> Option<Component> {
    component(if name == "ZZ_R" && !has_plain_zz { "ZZ" } else { name })
}

pub fn trace(
    names: Option<[&str; 2]>,
    component: Component,
    parameter: impl Fn(&str) -> Option<f64>,
    samples: Vec<f32>,
    reading: &mut Reading,
) -> Outcome<Trace> {
    let Some(interval) = parameter("dt") else { return refuse("A stack has no sampling interval, dt.") };
    let [source, receiver] = [(0, "lonS", "latS"), (1, "lonR", "latR")].map(|(side, lon, lat)| {
        let position = parameter(lon).zip(parameter(lat)).and_then(|(lon, lat)| Position::degrees(lon, lat));
        Site::new(names.map(|names| names[side]), position)
    });
    if names.is_none() && (source.position.is_none() || receiver.position.is_none()) {
        return refuse(super::NO_PAIR);
    }
    // The parameter `maxlag` is cut to a whole number, so the length is trusted instead.
    let first_lag =
        reading.centre_lag(interval, samples.len(), "NoisePy's stacks have zero lag at their middle sample.");
    Ok(Trace {
        source,
        receiver,
        component: Some(component),
        waveform: reading.waveform(interval, first_lag, samples)?,
    })
}
