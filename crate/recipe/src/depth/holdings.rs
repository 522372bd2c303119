//! The curves, maps and models among a user's files.

use phasefront_core::depth::LayeredModel;
use phasefront_core::survey::{Branch, CurvePoint};
use phasefront_core::{Monitor, Result};
use phasefront_formats::{Input, MapFile, MemoryInput, for_each_file, read_curves, read_maps, read_model};
use schemars::JsonSchema;
use serde::Serialize;

/// What one file or archive holds.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct Holding {
    pub name: String,
    /// Velocities on curves.
    pub points: usize,
    pub maps: usize,
    pub model: Option<LayeredModel>,
    /// Its curves and maps in words; empty if it has none.
    pub description: String,
    /// Why it cannot be read. Nothing of it is then used.
    pub problem: Option<String>,
}

#[derive(Default)]
pub struct Holdings {
    pub files: Vec<Holding>,
    pub(super) curves: Vec<CurvePoint>,
    pub(super) maps: Vec<MapFile>,
}

fn describe(mut periods: Vec<(Branch, f64)>) -> String {
    periods.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let curves = periods.chunk_by(|a, b| a.0 == b.0).map(|curve| {
        let [shortest, longest] = [curve[0].1, curve[curve.len() - 1].1].map(super::charts::three_figures);
        let range = if shortest == longest { format!("{shortest}") } else { format!("{shortest} to {longest}") };
        format!("{}, {range} s", curve[0].0)
    });
    curves.collect::<Vec<_>>().join("; ")
}

impl Holdings {
    pub fn read(inputs: &[Box<dyn Input>], monitor: &dyn Monitor) -> Result<Self> {
        let mut all = Self::default();
        for (index, input) in inputs.iter().enumerate() {
            monitor.report("Reading files", index as f64 / inputs.len() as f64)?;
            let (mut curves, mut maps, mut model) = (Vec::new(), Vec::new(), None);
            let outcome = for_each_file(input, &mut |file: MemoryInput| {
                if let Some(found) = read_maps(&file)? {
                    maps.push(found);
                } else if let Some(found) = read_curves(&file)? {
                    curves.extend(found);
                } else if let Some(found) = read_model(&file)? {
                    model.get_or_insert(found);
                }
                Ok(())
            });
            let name = input.name().into();
            if let Err(error) = outcome {
                all.files.push(Holding { name, problem: Some(error.to_string()), ..Holding::default() });
                continue;
            }
            let mut periods: Vec<_> =
                maps.iter().flat_map(|file| &file.maps).map(|map| (map.branch, map.period)).collect();
            let map_count = periods.len();
            periods.extend(curves.iter().map(|point| (point.branch, point.period)));
            let description = describe(periods);
            all.files.push(Holding { name, points: curves.len(), maps: map_count, model, description, problem: None });
            all.curves.extend(curves);
            all.maps.extend(maps);
        }
        Ok(all)
    }
}
