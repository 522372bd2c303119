//! Finds a station in a list that may write its name another way.

use std::collections::{BTreeSet, HashMap};

/// A name in capitals with dots between its parts, and without the zeros that a spreadsheet drops from a number.
fn tidied(name: &str) -> String {
    if name.bytes().all(|digit| digit.is_ascii_digit()) {
        return name.trim_start_matches('0').into();
    }
    name.to_uppercase().replace('_', ".").trim_end_matches(['.', '-']).into()
}

/// The network and the station code in a tidied `NET.STA` or `NET.STA.LOC`.
fn parts(name: &str) -> Option<(&str, &str)> {
    match name.split('.').collect::<Vec<_>>()[..] {
        [network, code] | [network, code, _] if network.len() <= 2 => Some((network, code)),
        _ => None,
    }
}

pub struct Names {
    exact: HashMap<String, usize>,
    /// `None` where several stations share the key.
    by_tidied: HashMap<String, Option<usize>>,
    by_code: HashMap<String, Option<usize>>,
    /// The networks with which the data use each code.
    networks: HashMap<String, BTreeSet<String>>,
}

impl Names {
    /// `wanted` are all the names that will be looked up.
    pub fn new<'a>(listed: impl Iterator<Item = &'a str>, wanted: impl Iterator<Item = &'a str>) -> Self {
        let (exact, by_tidied, by_code, networks) = Default::default();
        let mut names = Self { exact, by_tidied, by_code, networks };
        for (index, name) in listed.enumerate() {
            let tidy = tidied(name);
            if let Some((_, code)) = parts(&tidy) {
                names.by_code.entry(code.into()).and_modify(|shared| *shared = None).or_insert(Some(index));
            }
            names.by_tidied.entry(tidy).and_modify(|shared| *shared = None).or_insert(Some(index));
            names.exact.insert(name.into(), index);
        }
        for tidy in wanted.map(tidied) {
            if let Some((network, code)) = parts(&tidy) {
                names.networks.entry(code.into()).or_default().insert(network.into());
            }
        }
        names
    }

    /// A network may be missing on either side, as long as that leaves no doubt.
    pub fn find(&self, name: &str) -> Option<usize> {
        if let Some(&index) = self.exact.get(name) {
            return Some(index);
        }
        let tidy = tidied(name);
        let listed = |key: &str| self.by_tidied.get(key).copied().flatten();
        listed(&tidy).or_else(|| match parts(&tidy) {
            Some((network, code)) => {
                let is_only_network = self.networks.get(code).is_some_and(|networks| networks.len() == 1);
                listed(&format!("{network}.{code}")).or(listed(code).filter(|_| is_only_network))
            }
            None => self.by_code.get(&tidy).copied().flatten(),
        })
    }
}
