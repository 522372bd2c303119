//! NoisePy's stacks in ASDF (HDF5): `AuxiliaryData/Allstack_linear/ZZ` and so on.

use super::content::{Content, Document, Outcome, Reading, Refusal, check_sample_count, refuse};
use super::noisepy;
use super::pair_name::PairName;

impl From<hdf5_pure::Error> for Refusal {
    fn from(error: hdf5_pure::Error) -> Self {
        Self::Unusable(format!("It is an HDF5 file that cannot be read: {error}."))
    }
}

pub fn read(bytes: Vec<u8>, reading: &mut Reading) -> Outcome<Document> {
    let file = hdf5_pure::File::from_bytes(bytes)?;
    if !file.root().groups()?.iter().any(|name| name == "AuxiliaryData") {
        return refuse("It is an HDF5 file, but not ASDF with NoisePy's correlations in AuxiliaryData.");
    }
    let auxiliary = file.group("AuxiliaryData")?;
    let methods = auxiliary.groups()?;
    let stack = auxiliary.group(noisepy::choose_stack(methods.iter().map(String::as_str), reading)?)?;
    let mut names = stack.datasets()?;
    names.sort();
    names.dedup();
    let path = reading.path.clone();
    let stations = PairName::of(&path).stations();
    let has_plain_zz = names.iter().any(|name| name == "ZZ");
    let mut traces = Vec::new();
    for name in &names {
        // The attribute `comp` can be wrong; the dataset's name is not.
        let Some(component) = noisepy::component_of(name, has_plain_zz) else { continue };
        let dataset = stack.dataset(name)?;
        let shape = dataset.shape()?;
        let (&[count] | &[1, count]) = &shape[..] else { return refuse(noisepy::NOT_STACKED) };
        check_sample_count(count)?;
        let chunk = dataset.chunk_shape()?.unwrap_or_default();
        check_sample_count(chunk.iter().fold(1, |product: u64, &length| product.saturating_mul(length)))?;
        if !matches!(dataset.element_size()?, 4 | 8) {
            return refuse("Its samples are neither single nor double precision.");
        }
        let attributes = dataset.attrs()?;
        let parameter = |key: &str| {
            attributes.get(key).and_then(|value| value.as_f64().or(value.as_i64().map(|whole| whole as f64)))
        };
        traces.push(noisepy::trace(stations, component, parameter, dataset.read_f32()?, reading)?);
    }
    if traces.is_empty() {
        return refuse(noisepy::NOT_STACKED);
    }
    Ok(Document { format: "NoisePy ASDF", content: Content::Traces(traces) })
}
