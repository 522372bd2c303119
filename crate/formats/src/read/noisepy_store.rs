//! NoisePy's default store: `SOURCE/RECEIVER/span.tar.gz`, holding `array.npy` and `params.json`.

use super::content::{Content, Document, Outcome, Reading, refuse};
use super::noisepy;
use crate::bytes::Order;
use serde_json::{Map, Value};
use std::io::Read;

const ARRAY: &str = "array.npy";
const PARAMETERS: &str = "params.json";

#[derive(serde::Deserialize)]
struct Parameters {
    /// For each row of the array: its component, its stacking method and its parameters.
    metadata: Vec<(String, String, Map<String, Value>)>,
}

/// Whether a tar starts with one of the two members, perhaps after an extended header.
pub fn matches(head: &[u8]) -> bool {
    let first = &head[if head.get(156) == Some(&b'x') { head.len().min(1024) } else { 0 }..];
    [ARRAY, PARAMETERS]
        .iter()
        .any(|name| first.strip_prefix(name.as_bytes()).is_some_and(|rest| rest.starts_with(&[0])))
}

/// The rows of a two-dimensional array of floats in NumPy's format.
fn rows(npy: &[u8]) -> Option<impl ExactSizeIterator<Item = Vec<f32>>> {
    let (header, data) = match npy.strip_prefix(b"\x93NUMPY")? {
        [1, _, low, high, rest @ ..] => rest.split_at_checked(u16::from_le_bytes([*low, *high]).into())?,
        [_, _, _, _, _, _, rest @ ..] => rest.split_at_checked(Order::Little.u32(npy, 8) as usize)?,
        _ => return None,
    };
    let header = str::from_utf8(header).ok()?.replace(' ', "");
    let after = |key: &str| header.split_once(key).map(|(_, rest)| rest);
    let (order, width) = match after("'descr':'")?.get(..3)? {
        "<f4" => (Order::Little, 4),
        "<f8" => (Order::Little, 8),
        ">f4" => (Order::Big, 4),
        ">f8" => (Order::Big, 8),
        _ => return None,
    };
    let (count, length) = after("'shape':(")?.split_once(')')?.0.split_once(',')?;
    let (count, length): (usize, usize) = (count.parse().ok()?, length.parse().ok().filter(|&length| length > 0)?);
    let data = data.get(..count.checked_mul(length)?.checked_mul(width)?)?;
    let (row_step, sample_step) = if after("'fortran_order':True").is_some() { (1, count) } else { (length, 1) };
    let value = move |at: usize| if width == 4 { order.f32(data, 4 * at) } else { order.f64(data, 8 * at) as f32 };
    Some((0..count).map(move |row| (0..length).map(|sample| value(row * row_step + sample * sample_step)).collect()))
}

pub fn read(bytes: &[u8], reading: &mut Reading) -> Outcome<Document> {
    let (mut array, mut json) = (Vec::new(), Vec::new());
    for entry in tar::Archive::new(bytes).entries()? {
        let mut entry = entry?;
        // A sparse member could claim any size.
        let into = match (str::from_utf8(&entry.path_bytes()), entry.header().entry_type().is_file()) {
            (Ok(ARRAY), true) => &mut array,
            (Ok(PARAMETERS), true) => &mut json,
            _ => continue,
        };
        entry.read_to_end(into)?;
    }
    // Python writes NaN, which JSON lacks.
    let json = String::from_utf8_lossy(&json).replace(": NaN", ": null");
    let Ok(Parameters { metadata }) = serde_json::from_str(&json) else { return refuse(noisepy::NOT_STACKED) };
    let stack = noisepy::choose_stack(metadata.iter().map(|(_, method, _)| method.as_str()), reading)?;
    let Some(rows) = rows(&array).filter(|rows| rows.len() == metadata.len()) else {
        return refuse("Its array.npy is not one row of floats for each stack in params.json.");
    };
    let path = reading.path.clone();
    let mut folders = path.rsplit('/').skip(1);
    let stations = folders.next().zip(folders.next()).map(|(receiver, source)| [source, receiver]);
    // Stations there are NET.STA. Other folders mean that the file was moved, and its coordinates must serve.
    let stations = stations.filter(|names| names.iter().all(|name| name.contains('.') && !name.ends_with('.')));
    let has_plain_zz = metadata.iter().any(|(name, method, _)| name == "ZZ" && method == stack);
    let mut traces = Vec::new();
    for ((name, method, parameters), mut samples) in metadata.iter().zip(rows) {
        let Some(component) = noisepy::component_of(name, has_plain_zz).filter(|_| method == stack) else { continue };
        // Short rows are padded with NaN.
        if let Some(last) = samples.iter().rposition(|sample| !sample.is_nan()) {
            samples.truncate(last + 1);
        }
        traces.push(noisepy::trace(stations, component, |key| parameters.get(key)?.as_f64(), samples, reading)?);
    }
    if traces.is_empty() {
        return refuse(noisepy::NOT_STACKED);
    }
    Ok(Document { format: "NoisePy store", content: Content::Traces(traces) })
}
