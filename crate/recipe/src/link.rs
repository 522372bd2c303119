//! A recipe as the end of the page's address: `experiment=`, a version, a point, and its JSON in zlib and base64url.

use crate::Recipe;
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use flate2::Compression;
use flate2::read::{ZlibDecoder, ZlibEncoder};
use phasefront_core::{Error, Result};
use std::io::Read;

const KEY: &str = "experiment=";
/// Of the encoding; the recipe inside has its own.
const VERSION: u32 = 1;
/// Every current browser keeps an address of this length.
const MAX_CHARACTERS: usize = 32_000;
/// Of the JSON, which a short link could otherwise inflate a thousandfold.
const MAX_BYTES: usize = 1_000_000;

impl Recipe {
    /// What follows the `#`; `None` if the recipe is too large for an address.
    pub fn to_link(&self) -> Option<String> {
        let json = serde_json::to_vec(self).ok().filter(|json| json.len() <= MAX_BYTES)?;
        let mut packed = Vec::new();
        ZlibEncoder::new(json.as_slice(), Compression::best()).read_to_end(&mut packed).ok()?;
        let value = format!("{VERSION}.{}", BASE64_URL_SAFE_NO_PAD.encode(packed));
        (value.len() <= MAX_CHARACTERS).then(|| format!("{KEY}{value}"))
    }

    /// Reads a whole address, or what follows its `#`. `None` if `address` is no link to an experiment.
    pub fn from_link(address: &str) -> Option<Result<Self>> {
        let fragment = address.trim().rsplit('#').next()?;
        fragment.split('&').find_map(|part| part.strip_prefix(KEY)).map(decode)
    }
}

fn decode(value: &str) -> Result<Recipe> {
    let oversized =
        || Error::invalid("The link is too large to be one that Phasefront made. Ask for the recipe file instead.");
    let damaged = || {
        Error::invalid(
            "The link is damaged: part of it is missing or changed, as when a message breaks a long line. \
             Copy the whole address again, or ask for the recipe file.",
        )
    };
    if value.len() > MAX_CHARACTERS {
        return Err(oversized());
    }
    let (version, data) = value.split_once('.').ok_or_else(damaged)?;
    match version.parse().map_err(|_| damaged())? {
        VERSION => {}
        0 => return Err(damaged()),
        newer => {
            return Err(Error::invalid(format!(
                "The link is of version {newer}, and this Phasefront reads up to {VERSION}. Update Phasefront."
            )));
        }
    }
    // The full stop of a sentence often comes along.
    let packed = BASE64_URL_SAFE_NO_PAD.decode(data.trim_end_matches(['.', ',', ')'])).map_err(|_| damaged())?;
    let mut json = Vec::new();
    ZlibDecoder::new(packed.as_slice()).take(MAX_BYTES as u64 + 1).read_to_end(&mut json).map_err(|_| damaged())?;
    if json.len() > MAX_BYTES {
        return Err(oversized());
    }
    let text = String::from_utf8(json).ok().filter(|text| text.ends_with('}')).ok_or_else(damaged)?;
    Recipe::parse("The link", &text)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Job;
    use crate::experiment::{Experiment, StationEntry};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    fn recipe(seed: u32, stations: u32) -> Recipe {
        let station = |index: u32| {
            let (x_m, y_m) = f64::from(index).sin_cos();
            StationEntry::Local { name: format!("é<{index}>"), x_m, y_m }
        };
        let stations = (0..stations).map(station).collect();
        Recipe::new(Job::Experiment(Experiment { seed, stations, ..Experiment::default() }))
    }

    fn refusal(link: &str) -> String {
        Recipe::from_link(link).unwrap().unwrap_err().to_string()
    }

    #[test]
    fn a_link_cut_anywhere_is_called_damaged_or_is_still_whole() {
        let link = recipe(7, 3).to_link().unwrap();
        for length in KEY.len()..link.len() {
            match Recipe::from_link(&link[..length]).unwrap() {
                Ok(read) => assert_eq!(read, recipe(7, 3)),
                Err(error) => assert!(error.to_string().contains("damaged"), "{length}: {error}"),
            }
        }
    }

    #[test]
    fn links_are_bounded_both_ways() {
        assert_eq!(recipe(0, 5000).to_link(), None);
        assert!(refusal(&format!("{KEY}1.{}", "A".repeat(MAX_CHARACTERS))).contains("too large"));
        let mut packed = Vec::new();
        ZlibEncoder::new(&vec![b' '; 2 * MAX_BYTES][..], Compression::best()).read_to_end(&mut packed).unwrap();
        assert!(refusal(&format!("{KEY}1.{}", BASE64_URL_SAFE_NO_PAD.encode(packed))).contains("too large"));
        assert!(refusal("experiment=2.AAAA").contains("Update Phasefront"));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_link_reads_back_and_never_as_another_experiment(seed: u32, place: prop::sample::Index, letter in "[ -~]") {
            let mut link = recipe(seed, 2).to_link().unwrap();
            prop_assert_eq!(Recipe::from_link(&format!("page/?threads=2#{link}&lesson=stack")), Some(Ok(recipe(seed, 2))));
            let place = place.index(link.len());
            link.replace_range(place..=place, &letter);
            if let Some(Ok(read)) = Recipe::from_link(&link) {
                prop_assert_eq!(read, recipe(seed, 2));
            }
        }
    }
}
