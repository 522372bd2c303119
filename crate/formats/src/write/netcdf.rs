//! Classic NetCDF by the CF conventions, one period to a file, since periods may have different grids.

use super::raster::Raster;
use phasefront_core::survey::{Frame, VelocityMap};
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

    /// The first two variables are the axes. The values follow in order from byte `start`.
    fn of(attributes: &[(&str, Values)], variables: &[Variable], mut start: usize) -> Vec<u8> {
        let mut header = Self(b"CDF\x01".into());
        header.words(&[0, DIMENSIONS, 2]);
        for axis in &variables[..2] {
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

/// The variables `velocity`, `sigma` and `count`, on `x` and `y`, or on `lon` and `lat` for geographic stations.
pub fn write_netcdf(mut out: impl Write, map: &VelocityMap, frame: &Frame) -> io::Result<()> {
    let Raster { origin, step, columns, rows, layers } = Raster::of(map, frame)?;
    let axis =
        |[name, standard_name, unit, letter]: [&'static str; 4], dimensions, first: f64, step: f64, count: usize| {
            let nodes: Vec<f64> = (0..count).map(|node| first + node as f64 * step).collect();
            let range = doubles(&[first, first + count.saturating_sub(1) as f64 * step]);
            let names = [("standard_name", standard_name), ("long_name", name), ("units", unit), ("axis", letter)];
            let attributes =
                names.into_iter().map(|(key, value)| (key, text(value))).chain([("actual_range", range)]).collect();
            Variable { name, dimensions, attributes, values: doubles(&nodes) }
        };
    let [east, north] = match frame {
        Frame::Local => [["x", "projection_x_coordinate", "m", "X"], ["y", "projection_y_coordinate", "m", "Y"]],
        Frame::Geographic(_) => [["lon", "longitude", "degrees_east", "X"], ["lat", "latitude", "degrees_north", "Y"]],
    };
    let mut variables = vec![axis(east, &[0], origin.x, step.x, columns), axis(north, &[1], origin.y, step.y, rows)];
    for layer in layers {
        let extreme = |pick: fn(f32, f32) -> f32| layer.values.iter().copied().fold(f32::NAN, pick);
        let attributes = vec![
            ("long_name", text(layer.meaning)),
            ("units", text(layer.unit)),
            ("_FillValue", floats(&[f32::NAN])),
            ("actual_range", floats(&[extreme(f32::min), extreme(f32::max)])),
            ("coordinates", text("period")),
        ];
        variables.push(Variable { name: layer.name, dimensions: &[1, 0], attributes, values: floats(&layer.values) });
    }
    let attributes = vec![("long_name", text("period")), ("units", text("s"))];
    variables.push(Variable { name: "period", dimensions: &[], attributes, values: doubles(&[map.period]) });
    let title = format!("Phase velocity at {} s", map.period);
    let attributes = [("Conventions", text("CF-1.8")), ("title", text(&title)), ("source", text("Phasefront"))];
    let length = Header::of(&attributes, &variables, 0).len();
    out.write_all(&Header::of(&attributes, &variables, length))?;
    variables.iter().try_for_each(|variable| out.write_all(&variable.values.2))
}
