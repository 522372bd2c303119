//! Classic NetCDF by the CF conventions: one map, or a volume.

use super::raster::{Layer, Raster};
use super::unfit;
use phasefront_core::survey::{Frame, VelocityMap, Volume};
use std::io::{self, Write};

// The format's tags for lists and types.
const DIMENSIONS: u32 = 10;
const VARIABLES: u32 = 11;
const ATTRIBUTES: u32 = 12;
const CHAR: u32 = 2;
const FLOAT: u32 = 5;
const DOUBLE: u32 = 6;

/// A type, a count and the big-endian values.
struct Values(u32, usize, Vec<u8>);

fn text(text: &str) -> Values {
    Values(CHAR, text.len(), text.into())
}

fn floats(values: &[f32]) -> Values {
    Values(FLOAT, values.len(), values.iter().flat_map(|value| value.to_be_bytes()).collect())
}

fn doubles(values: &[f64]) -> Values {
    Values(DOUBLE, values.len(), values.iter().flat_map(|value| value.to_be_bytes()).collect())
}

struct Variable {
    name: &'static str,
    dimensions: &'static [u32],
    attributes: Vec<(&'static str, Values)>,
    values: Values,
}

#[derive(Default)]
struct Header(Vec<u8>);

impl Header {
    fn words(&mut self, words: &[u32]) {
        self.0.extend(words.iter().flat_map(|word| word.to_be_bytes()));
    }

    fn counted(&mut self, count: usize, bytes: &[u8]) {
        self.words(&[count as u32]);
        self.0.extend(bytes);
        self.0.resize(self.0.len().next_multiple_of(4), 0);
    }

    fn name(&mut self, name: &str) {
        self.counted(name.len(), name.as_bytes());
    }

    fn attributes(&mut self, attributes: &[(&str, Values)]) {
        self.words(&[ATTRIBUTES, attributes.len() as u32]);
        for (name, Values(kind, count, bytes)) in attributes {
            self.name(name);
            self.words(&[*kind]);
            self.counted(*count, bytes);
        }
    }

    /// The variables begin with the axes, which alone have one dimension. The values follow in order from byte `start`.
    fn of(attributes: &[(&str, Values)], variables: &[Variable], mut start: usize) -> Vec<u8> {
        let mut header = Self(b"CDF\x01".into());
        let axes = variables.iter().take_while(|variable| variable.dimensions.len() == 1);
        header.words(&[0, DIMENSIONS, axes.clone().count() as u32]);
        for axis in axes {
            header.name(axis.name);
            header.words(&[axis.values.1 as u32]);
        }
        header.attributes(attributes);
        header.words(&[VARIABLES, variables.len() as u32]);
        for Variable { name, dimensions, attributes, values: Values(kind, _, bytes) } in variables {
            header.name(name);
            header.words(&[dimensions.len() as u32]);
            header.words(dimensions);
            header.attributes(attributes);
            header.words(&[*kind, bytes.len() as u32, start as u32]);
            start += bytes.len();
        }
        header.0
    }
}

fn axis(name: &'static str, dimensions: &'static [u32], names: &[(&'static str, &str)], nodes: &[f64]) -> Variable {
    let range = doubles(&[nodes.first(), nodes.last()].map(|end| end.copied().unwrap_or(0.0)));
    let attributes = names.iter().map(|&(key, value)| (key, text(value))).chain([("actual_range", range)]).collect();
    Variable { name, dimensions, attributes, values: doubles(nodes) }
}

/// `x` and `y`, or `lon` and `lat` for geographic stations.
fn map_axes(raster: &Raster, frame: &Frame) -> Vec<Variable> {
    let even = |[name, standard_name, unit, letter]: [&'static str; 4], dimensions, first: f64, step: f64, count| {
        let names = [("standard_name", standard_name), ("long_name", name), ("units", unit), ("axis", letter)];
        axis(name, dimensions, &names, &(0..count).map(|node| first + node as f64 * step).collect::<Vec<_>>())
    };
    let [east, north] = match frame {
        Frame::Local => [["x", "projection_x_coordinate", "m", "X"], ["y", "projection_y_coordinate", "m", "Y"]],
        Frame::Geographic(_) => [["lon", "longitude", "degrees_east", "X"], ["lat", "latitude", "degrees_north", "Y"]],
    };
    let Raster { origin, step, columns, rows, .. } = *raster;
    vec![even(east, &[0], origin.x, step.x, columns), even(north, &[1], origin.y, step.y, rows)]
}

fn field(layer: Layer, dimensions: &'static [u32]) -> Variable {
    let extreme = |pick: fn(f32, f32) -> f32| layer.values.iter().copied().fold(f32::NAN, pick);
    let attributes = vec![
        ("long_name", text(&layer.meaning)),
        ("units", text(layer.unit)),
        ("_FillValue", floats(&[f32::NAN])),
        ("actual_range", floats(&[extreme(f32::min), extreme(f32::max)])),
    ];
    Variable { name: layer.name, dimensions, attributes, values: floats(&layer.values) }
}

fn write_file(out: &mut dyn Write, title: &str, reach: Option<f64>, variables: &[Variable]) -> io::Result<()> {
    let mut attributes = vec![("Conventions", text("CF-1.8")), ("title", text(title)), ("source", text("Phasefront"))];
    attributes.extend(reach.map(|reach| ("depth_of_investigation_m", doubles(&[reach]))));
    let length = Header::of(&attributes, variables, 0).len();
    out.write_all(&Header::of(&attributes, variables, length))?;
    variables.iter().try_for_each(|variable| out.write_all(&variable.values.2))
}

/// The variables `velocity`, `sigma` and `count`.
pub fn write_netcdf(mut out: impl Write, map: &VelocityMap, frame: &Frame) -> io::Result<()> {
    let raster = Raster::over(map.grid, frame)?;
    let mut variables = map_axes(&raster, frame);
    for layer in raster.layers(map) {
        let mut variable = field(layer, &[1, 0]);
        variable.attributes.push(("coordinates", text("period")));
        variables.push(variable);
    }
    let attributes = vec![("long_name", text("period")), ("units", text("s"))];
    variables.push(Variable { name: "period", dimensions: &[], attributes, values: doubles(&[map.period]) });
    write_file(&mut out, &format!("{} at {} s", map.branch.quantity(), map.period), None, &variables)
}

/// The third axis of a volume.
#[derive(Clone, Copy)]
pub enum Levels {
    Period,
    /// With the depth (m) below which the data say nothing.
    Depth {
        reach: f64,
    },
    TwoWayTime,
}

pub struct VolumeLayer<'a> {
    pub name: &'static str,
    pub meaning: &'a str,
    /// As CF spells it, such as `m s-1`.
    pub unit: &'static str,
    pub volume: &'a Volume,
}

/// A variable for each of `layers`, which share their grid and their levels.
pub fn write_volume_netcdf(
    out: &mut dyn Write,
    title: &str,
    frame: &Frame,
    levels: Levels,
    layers: &[VolumeLayer],
) -> io::Result<()> {
    /// The format's offsets have 31 bits, and the browser holds the file twice.
    const MAX_VALUES: f64 = 150e6;
    let Volume { grid, levels: nodes, .. } = layers.first().ok_or_else(|| unfit("The volume is empty."))?.volume;
    let raster = Raster::over(*grid, frame)?;
    if (raster.columns * raster.rows) as f64 * (nodes.len() * layers.len()) as f64 > MAX_VALUES {
        return Err(unfit("The volume has too many cells for one file. Use a coarser grid."));
    }
    let (name, unit, meaning) = match levels {
        Levels::Period => ("period", "s", "period"),
        Levels::Depth { .. } => ("depth", "m", "depth"),
        Levels::TwoWayTime => ("two_way_time", "s", "two-way time"),
    };
    let mut variables = map_axes(&raster, frame);
    let names = [("long_name", meaning), ("units", unit), ("axis", "Z"), ("positive", "down")];
    variables.push(axis(name, &[2], &names, nodes));
    for &VolumeLayer { name, meaning, unit, volume } in layers {
        let slices = (0..nodes.len()).map(|level| volume.slice(level));
        let values = slices.flat_map(|slice| raster.sample(move |cell| slice[cell])).collect();
        variables.push(field(Layer { name, meaning: meaning.into(), unit, values }, &[2, 1, 0]));
    }
    write_file(out, title, if let Levels::Depth { reach } = levels { Some(reach) } else { None }, &variables)
}
