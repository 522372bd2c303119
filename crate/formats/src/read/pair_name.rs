//! Station names and components in the paths of correlation files.

use super::content::Component;

const PREFIXES: [&str; 7] = ["COR_", "CORR_", "CCF_", "NCF_", "EGF_", "GFCN.", "CFCN."];
const SUFFIXES: [&str; 16] = [
    ".GZ", ".TAR", ".TGZ", ".TXT", ".DAT", ".ASC", ".ASCII", ".SAC_S", ".SAC", ".MSEED", ".H5", ".ASDF", ".SGY",
    ".SEGY", ".SU", "_SYM",
];
/// SAC cuts the receiver's name to this many bytes.
const HEADER_NAME_BYTES: usize = 8;

/// Two component letters, such as `ZZ`.
pub fn component(text: &str) -> Option<Component> {
    component_or_pressure(text).filter(|letters| !letters.contains(&b'P'))
}

/// Also with P for pressure. Only for places where a network's code, such as `PR`, cannot stand.
pub fn component_or_pressure(text: &str) -> Option<Component> {
    text.as_bytes()
        .try_into()
        .ok()
        .filter(|letters: &Component| letters.iter().all(|letter| b"ZNERTP".contains(letter)))
}

/// The orientation of a SEED channel code, such as `BHZ`.
pub fn orientation(channel: &str) -> Option<u8> {
    match *channel.as_bytes() {
        [band, instrument, last] if b"BCDEFGHLMSV".contains(&band) && b"DHLNPX".contains(&instrument) => {
            b"ZNERT123H".contains(&last).then_some(last)
        }
        _ => None,
    }
}

fn strip_suffix<'a>(text: &'a str, suffix: &str) -> Option<&'a str> {
    let (rest, end) = text.split_at_checked(text.len().checked_sub(suffix.len())?)?;
    end.eq_ignore_ascii_case(suffix).then_some(rest)
}

fn strip_prefix<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    text.split_at_checked(prefix.len()).filter(|(start, _)| start.eq_ignore_ascii_case(prefix)).map(|(_, rest)| rest)
}

/// What the path of a correlation says about it.
pub struct PairName<'a> {
    /// The file's name without extensions, labels and component.
    stem: &'a str,
    folder: Option<&'a str>,
    pub component: Option<Component>,
}

impl<'a> PairName<'a> {
    pub fn of(path: &'a str) -> Self {
        let mut parts = path.rsplit('/');
        let mut stem = parts.next().unwrap_or_default();
        stem = SUFFIXES.iter().fold(stem, |stem, suffix| strip_suffix(stem, suffix).unwrap_or(stem));
        stem = PREFIXES.iter().find_map(|prefix| strip_prefix(stem, prefix)).unwrap_or(stem);
        let mut name = Self { stem, folder: parts.clone().next(), component: None };
        if let Some((rest, found)) = trailing_component(stem).or_else(|| leading_component(stem)) {
            (name.stem, name.component) = (rest, Some(found));
        }
        let channels = halves(name.stem).and_then(|pair| without_channels(pair).1);
        name.component = name.component.or(channels).or_else(|| parts.take(2).find_map(component));
        name
    }

    /// Both names, from `A_B` or `A-B`.
    pub fn stations(&self) -> Option<[&'a str; 2]> {
        halves(self.stem).map(|pair| without_channels(pair).0)
    }

    /// Both names, from `source/receiver`.
    pub fn folder_and_file(&self) -> Option<[&'a str; 2]> {
        self.folder.map(|folder| [folder, self.stem])
    }

    /// The names in the path that a header's names are short for, if it has them.
    pub fn completing(&self, header: [&str; 2]) -> Option<[&'a str; 2]> {
        let splits = self.stem.match_indices(['_', '-']).map(|(at, _)| [&self.stem[..at], &self.stem[at + 1..]]);
        let pairs = splits.flat_map(|pair| [without_channels(pair).0, pair]).chain(self.folder_and_file());
        pairs.flat_map(|[a, b]| [[a, b], [b, a]]).find(|pair| {
            let [source, receiver] = [0, 1].map(|side| completion(pair[side], header[side]));
            source.is_some() && source == receiver
        })
    }
}

/// If `short` stands for `full`, whether `full` adds a network.
fn completion(full: &str, short: &str) -> Option<bool> {
    let next_letter = full.strip_prefix(short).and_then(|rest| rest.chars().next());
    if full == short || next_letter.is_some_and(|letter| short.len() + letter.len_utf8() > HEADER_NAME_BYTES) {
        return Some(false);
    }
    let network = full.strip_suffix(short)?.strip_suffix(['.', '_'])?;
    (1..=2).contains(&network.len()).then_some(true)
}

fn halves(stem: &str) -> Option<[&str; 2]> {
    fn at_middle(text: &str, separator: char) -> Option<[&str; 2]> {
        let count = text.matches(separator).count();
        let (at, _) = text.match_indices(separator).nth(count / 2).filter(|_| count % 2 == 1)?;
        Some([&text[..at], &text[at + 1..]]).filter(|pair| pair.iter().all(|name| !name.is_empty()))
    }
    let alike = |[a, b]: &[&str; 2]| a.matches('-').count() == b.matches('-').count();
    let by_underscore = at_middle(stem, '_');
    by_underscore.filter(alike).or_else(|| stem.split('_').find_map(|word| at_middle(word, '-'))).or(by_underscore)
}

fn without_channels(pair: [&str; 2]) -> ([&str; 2], Option<Component>) {
    let split = pair.map(|name| {
        let (station, channel) = name.rsplit_once(['_', '.'])?;
        Some((station.trim_end_matches('.'), orientation(channel)?))
    });
    match split {
        [Some((source, first)), Some((receiver, second))] => ([source, receiver], Some([first, second])),
        _ => (pair, None),
    }
}

fn trailing_component(stem: &str) -> Option<(&str, Component)> {
    let (rest, last) = stem.rsplit_once(['_', '.', '-'])?;
    // Otherwise the letters are the second station's name.
    let motion = component(last).filter(|_| halves(rest).is_some() || halves(stem).is_none());
    // As they are in `XX.A_XX.PE`.
    let is_whole_pair = halves(rest).is_some_and(|[source, receiver]| !source.contains('.') || receiver.len() > 2);
    let may_be_pressure = is_whole_pair && stem[rest.len()..].starts_with('.');
    motion.or(component_or_pressure(last).filter(|_| may_be_pressure)).map(|found| (rest, found))
}

fn leading_component(stem: &str) -> Option<(&str, Component)> {
    let (first, rest) = stem.split_once(['_', '.'])?;
    let found = component(first).or_else(|| component(&first.repeat(2)))?;
    // NZ and NN are networks too, but then the two names are alike only with the letters left on.
    let [source, receiver] = halves(rest)?;
    (source.matches('.').count() == receiver.matches('.').count()).then_some((rest, found))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_give_stations_and_component() {
        for (path, stations, expected) in [
            ("x/COR_TA.M14A_TA.M17A.SAC", ["TA.M14A", "TA.M17A"], None),
            ("COR_TA.109C_BHZ_TA.R11A_BHN.SAC", ["TA.109C", "TA.R11A"], Some(*b"ZN")),
            ("CI.A_CI.B_TT.SAC", ["CI.A", "CI.B"], Some(*b"TT")),
            ("A_B.ZR.sac.gz", ["A", "B"], Some(*b"ZR")),
            ("PR/PR.AAA_PR.BBB.sac", ["PR.AAA", "PR.BBB"], None),
            ("XX.A_XX.PE.sac", ["XX.A", "XX.PE"], None),
            ("XX.A_XX.B.PZ.sac", ["XX.A", "XX.B"], Some(*b"PZ")),
            ("NZ.A_NZ.B.sac", ["NZ.A", "NZ.B"], None),
            ("STACKS/01/REF/RR/NN_A_NN_RT.MSEED", ["NN_A", "NN_RT"], Some(*b"RR")),
            ("Z.KMI-ES01.dat", ["KMI", "ES01"], Some(*b"ZZ")),
            ("TT_FD01-FD02_30d.dat", ["FD01", "FD02"], Some(*b"TT")),
            ("L1-01_L1-02.sac", ["L1-01", "L1-02"], None),
        ] {
            let name = PairName::of(path);
            assert_eq!((name.stations(), name.component), (Some(stations), expected), "{path}");
        }
    }

    #[test]
    fn paths_complete_short_headers_and_nothing_else() {
        let complete = |path, header| PairName::of(path).completing(header);
        assert_eq!(complete("TA.B_TA.A.sac", ["A", "B"]), Some(["TA.A", "TA.B"]));
        assert_eq!(complete("P_LINE_01_0042.sac", ["P", "LINE_01_"]), Some(["P", "LINE_01_0042"]));
        assert_eq!(complete("XX.A/XX.B.sac", ["A", "B"]), Some(["XX.A", "XX.B"]));
        assert_eq!(complete("v2_A_B.sac", ["A", "B"]), None);
    }
}
