//! Streaming, fetching, limits and cancellation.

use crate::generated::{correlations, geographic, gzip, local, sac, segy, station_table, zip};
use crate::support::{assert_skipped, file, import, scratch, streamed};
use phasefront_core::job::Unwatched;
use phasefront_core::survey::MAX_STATIONS;
use phasefront_core::{Error, Monitor, Result};
use phasefront_formats::{
    FileInput, ImportSettings, Input, MemoryInput, ReadSeek, Selection, fetch, scan, sha256, stream,
};
use std::cell::Cell;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

/// Counts reads, and the bytes that they take.
struct Counted(MemoryInput, Cell<(usize, usize)>);

struct CountedReader<'a>(Cursor<&'a [u8]>, &'a Cell<(usize, usize)>);

impl Input for Counted {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn size(&self) -> u64 {
        self.0.size()
    }

    fn open(&self) -> io::Result<Box<dyn ReadSeek + '_>> {
        Ok(Box::new(CountedReader(Cursor::new(&self.0.bytes), &self.1)))
    }
}

impl Read for CountedReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.update(|(reads, bytes)| (reads + 1, bytes + buffer.len()));
        self.0.read(buffer)
    }
}

impl Seek for CountedReader<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn a_large_survey_streams_in_few_reads_and_one_pair_costs_little() {
    let stations = local(100);
    let pairs = correlations(&stations, 150);
    let mut samples = Vec::new();
    for survey in [segy(&stations, &pairs), zip(&sac(&stations, &pairs, "ZZ"))] {
        let inputs = [survey, station_table(&stations)].map(|input| Counted(input, Cell::default()));
        let (catalog, counts) = (import(&inputs), &inputs[0].1);
        counts.take();
        assert_eq!(streamed(&inputs, &catalog), pairs);
        assert!(counts.take().0 < 30);
        let found = fetch(&inputs, &catalog, Selection::Pair(99, 98), &Unwatched).unwrap();
        assert_eq!(found, pairs[pairs.len() - 1..]);
        assert!(counts.take().1 < inputs[0].size() as usize / 10);
        let gather: Vec<_> = pairs.iter().filter(|pair| [pair.source, pair.receiver].contains(&40)).cloned().collect();
        assert_eq!(fetch(&inputs, &catalog, Selection::Station(40), &Unwatched).unwrap(), gather);
        samples.push(catalog.sample);
    }
    assert!(samples[0].len() == 2000 && samples[0] == samples[1]);
}

#[test]
fn a_table_too_long_to_hold_is_read_as_it_comes() {
    let rows = (1..=900)
        .flat_map(|period| (1..100).map(move |receiver| format!("S000,S{receiver:03},{period},1.5,{:90}\n", "")));
    let table = file("times.csv", String::from("source,receiver,period_s,time_s,note\n") + &rows.collect::<String>());
    assert!(table.bytes.len() > 9 << 20);
    assert_eq!(import(&[table, station_table(&local(100))]).report.travel_times, 900 * 99);
}

#[test]
fn a_cut_segy_gives_its_whole_traces() {
    let stations = local(4);
    let mut survey = segy(&stations, &correlations(&stations, 20));
    survey.bytes.truncate(survey.bytes.len() - 10);
    let catalog = import(&[survey]);
    assert_skipped(&catalog, "survey.sgy", "cut short in trace 6");
    assert_eq!(catalog.sample.len(), 5);
}

#[test]
fn limits_are_stated_and_kept() {
    let nested = (0..7).fold(station_table(&local(3)), |inner, _| zip(&[inner]));
    assert_skipped(&import(&[nested]), "all.zip", "6 layers of archives");

    // Gzip members may follow one another, so this would unpack to 1 GB.
    let blank_lines = gzip(&file("blank", format!("{:999}\n", "").repeat(1000)));
    let bomb = gzip(&file("bomb.gz", blank_lines.bytes.repeat(1000)));
    assert_skipped(&import(&[bomb]), "bomb.gz.gz", "over 200 times its size");

    let rows: String = (0..=MAX_STATIONS).map(|index| format!("S{index},{index},0\n")).collect();
    let crowd = [file("stations.csv", format!("name,x_m,y_m\n{rows}"))];
    let error = scan(&crowd, None, &ImportSettings::default(), &Unwatched).unwrap_err();
    assert!(error.to_string().contains("the limit is 50000"));
}

struct CancelAfter(Cell<usize>);

impl Monitor for CancelAfter {
    fn report(&self, _stage: &str, fraction: f64) -> Result<()> {
        assert!((0.0..=1.0).contains(&fraction));
        self.0.get().checked_sub(1).map(|left| self.0.set(left)).ok_or(Error::Cancelled)
    }
}

#[test]
fn both_passes_can_be_cancelled_and_changed_files_are_noticed() {
    let stations = geographic(30);
    let mut inputs = [gzip(&zip(&sac(&stations, &correlations(&stations, 200), "ZZ")))];
    let cancelled = scan(&inputs, None, &ImportSettings::default(), &CancelAfter(2.into()));
    assert_eq!(cancelled.unwrap_err(), Error::Cancelled);
    let catalog = import(&inputs);
    assert_eq!(stream(&inputs, &catalog, &CancelAfter(2.into()), |_| Ok(())), Err(Error::Cancelled));
    assert_eq!(stream(&inputs, &catalog, &Unwatched, |_| Err(Error::invalid("full"))), Err(Error::invalid("full")));
    inputs[0].bytes[100_000..100_100].fill(0xff);
    assert!(stream(&inputs, &catalog, &Unwatched, |_| Ok(())).unwrap_err().to_string().contains("changed"));
}

#[test]
fn folders_are_walked_without_hidden_files() {
    let folder = scratch("walk");
    std::fs::create_dir_all(folder.join("a/b")).unwrap();
    for name in ["a/b/one", "a/.hidden", "two"] {
        std::fs::write(folder.join(name), "abc").unwrap();
    }
    #[cfg(unix)]
    std::os::unix::fs::symlink(&folder, folder.join("a/loop")).unwrap();
    let files = FileInput::walk(&[folder.clone(), folder.join("two")]).unwrap();
    assert_eq!(files.iter().map(FileInput::path).collect::<Vec<_>>(), [folder.join("a/b/one"), folder.join("two")]);
    // FIPS 180-2, appendix B.1.
    assert_eq!(
        sha256(&files[0], &Unwatched).unwrap(),
        "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
    );
    assert!(FileInput::walk(&[folder.join("three")]).unwrap_err().to_string().contains("three cannot be opened"));
}
